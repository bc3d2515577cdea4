//! The table of features, and the study that some of them make. A new setting needs only a choice here.

/// A study takes one choice from each line, by default the first, and the choices for one block add up to that block.
/// Each choice that is not empty is a feature. The files that they name are made to fit the study.
#[rustfmt::skip]
pub const CHOICES: &[(&str, &[&str])] = &[
    ("let", &["depth = 2", "depth = 1", "depth = 0"]),
    // At the first frequency the users are over 1 m away, where an `exponent` begins to act.
    ("study", &["frequency = 2.4 GHz, drops = 2", "frequency = 28 GHz, drops = 2, seed = 7, pictures = false"]),
    ("element", &["", "profile = point", "profile = point, quality = 5", "profile = dipole(0.3λ, 0.001λ)", "profile = gaussian(0.2λ)", "profile = dipole(0.4λ, 0.001λ, modes = 3)", "profile = dipole(λ/2, 0.001λ, modes = 1)"]),
    ("element", &["", "loss = 0", "loss = 2, reactance = -50", "polarization = 30 deg, radiation_resistance = 70 ohm"]),
    ("aperture a", &["size = 2.5λ", "size = (3λ, 2λ), center = (0.3λ, 0), min_spacing = 0.2λ"]),
    ("plane feed", &["ports = grid(2, 1), aperture = a", "ports = grid(1, 1), aperture = a", "ports = central(4), aperture = a", "ports = random(2), aperture = a"]),
    ("plane s[l in 1..depth]", &["ports = grid(2, 2), aperture = a", "ports = grid(1, 1)", "z = l * 0.3λ, ports = central(3)", "z = λ/2 + l * 0.02λ, ports = random(2)"]),
    ("plane far", &["", "z = 40λ, ports = grid(2, 1), link = rayleigh, path_loss = 60 dB", "z = 40λ, ports = grid(1, 1), link = rician(0 dB)", "z = 9λ, ports = grid(2, 2), link = rayleigh(correlation = none), path_loss = 70 dB"]),
    ("slab", &["", "z = 0.5λ..0.56λ, permittivity = 3.55, loss_tangent = 0.01", "z = -0.2λ..-0.05λ, permittivity = 10"]),
    ("ground", &["", "z = -λ/4", "z = 1.1λ"]),
    ("network", &["", "pattern = diagonal", "pattern = full_layer", "pattern = stackwide", "pattern = vertical", "pattern = tree", "pattern = group(2)", "pattern = forest(3)"]),
    ("network", &["", "sparse_in = susceptance"]),
    ("network", &["", "range = -6..5", "range = 0..4", "range = 0..4, bits = 1", "range = -2..-1, bits = 3"]),
    ("network", &["", "quality = 30", "resistance = 0.1", "resistance = 0.1, quality = 5"]),
    ("network", &["", "states = [0.1 - 0.4i, 0.02 + 3.6i]", "states = [open, 0, 0.3 - 1i]", "states = phases(4)", "states = [series(5 ohm, 30 pH), parallel(10 kohm, 25 fF)]", "states = [file(\"cell.s1p\", interpolate = true), 0.1 - 1i]", "states = file(\"states.npy\", kind = impedance)"]),
    ("network", &["", "reactance = 0", "reactance = -1.5"]),
    ("lines", &["", "velocity = 0.7, attenuation = 0.1 dB", "impedance = 120 ohm, length = 150%"]),
    ("band", &["", "width = 10%, subcarriers = 2", "width = 600 MHz, subcarriers = 3, delay_spread = 2λ"]),
    // A choice that begins with `at` lists one `user`, who then takes the next four lines.
    ("users", &["count = 2", "count = 3", "count = 2, range = [8λ..9λ, -60λ..-50λ]", "count = 1, half_width = 0", "weights = [0, 5], range = 0.1λ", "count = 2, beyond = 0, range = -9λ..-8λ, polarization = (1, 1i, 0)", "count = 2, at = (9λ, 2λ, 0.2λ), weight = 2, gain = 3", "at = (0, 90λ, 2λ), polarization = random", "at = (1λ, 0, -9λ), weight = 3, gain = 20"]),
    ("users", &["", "channel = line_of_sight", "channel = paths(3)", "channel = rayleigh", "channel = rician(3 dB)", "channel = rayleigh(correlation = sinc)", "channel = rayleigh(correlation = none)", "channel = file(\"h.npy\", order = rows, axes = \"drops, antennas, ports\")", "channel = file(\"paths.npz\")"]),
    ("users", &["", "sees = sheets", "sees = last"]),
    ("users", &["", "antennas = grid(2, 1)", "antennas = central(3), streams = 1"]),
    ("users", &["", "path_loss = exponent(3), antenna_gain = 5 dB", "path_loss = 70 dB"]),
    ("budget", &["", "snr = -40 dB", "snr = 60 dB", "power = 20 dBm, noise = -40 dBm", "power = 1 W, noise = -130 dBW"]),
    ("budget", &["", "max_voltage = 2", "max_voltage = 0.1, max_current = 1e-3"]),
    ("solver", &["evaluations = 80", "evaluations = 2, starts = 1", "method = alternating, rounds = 2", "method = alternating, load_steps = 0, position_steps = 2"]),
    ("solver", &["", "first_loads = resonant", "first_loads = 0, tolerance = 0.1", "fallback = false"]),
    ("scheme x", &["loads = optimized", "loads = resonant", "loads = given", "loads = random"]),
    ("scheme x", &["", "objective = sum_rate", "objective = min_rate", "objective = least_power(3 dB)", "objective = fit(identity)"]),
    ("scheme x", &["", "precoder = optimized", "precoder = mrt", "precoder = zf", "precoder = rzf", "precoder = rzf(regularizer = 0.05)", "precoder = zf(powers = water_filling)", "precoder = mrt(powers = water_filling)", "precoder = power_only"]),
    ("scheme x", &["", "feed = movable", "feed = fluid(λ/2), start = random", "feed = movable, start = placed"]),
    ("scheme x", &["", "atoms = movable", "atoms = fluid(λ/4)"]),
    ("scheme x", &["", "model = exact", "model = forward", "model = cascade", "model = cascade_direct", "model = uncoupled_cascade", "model = phase_mask", "model = uncoupled", "model = free_space", "model = ideal_mask", "model = ideal_mask, phase_bits = 2", "model = ideal_surface"]),
    ("scheme x", &["", "power = norm"]),
    // The other schemes then get a sheet more than the first line says.
    ("scheme x", &["", "let depth = depth - 1"]),
    ("scheme x", &["", "pattern = diagonal", "anchor = true", "bound = true"]),
    ("scheme x", &["", "certify = true"]),
    ("scheme x", &["", "designed_for = centre", "knowledge = pilots(3)", "knowledge = pilots(20, snr = 30 dB)"]),
    ("tolerance", &["", "loads = 5%, trials = 3", "loads = 5%, positions = 0.01λ, trials = 3"]),
    ("touchstone", &["", "file = \"z.ts\", max_defect = 0.01", "file = \"z.ts\", uncertainty = 0.003, max_activity = 0.1, max_asymmetry = 0, order = rows, time = physics, interpolate = true"]),
    ("matrix", &["", "file = \"sheets.npy\", covers = sheets, kind = impedance, max_activity = 0.5"]),
    ("design", &["", "file = \"saved.json\", row = 1"]),
    // A study with a plot or a table gets its report.
    ("plot \"p\"", &["", "x = round", "x = efficiency, y = [rate, 1 / (rate - rate)], y_scale = log"]),
    ("table \"t\"", &["", "value = [max(rate), ceiling_gap], versus = DIRECT"]),
    // No block: the stack is solved by the iteration for lattices, small as it is.
    ("lattice", &["", "iterated"]),
];

type Condition = fn(&Case) -> bool;

/// What some features need to take effect, where `sfm check` does not warn of it. They are named as for [`Case::has`].
#[rustfmt::skip]
const CONDITIONS: &[(&[&str], Condition)] = &[
    (&["plane s", "network:", "lines:", "x: atoms", "x: loads", "x: pattern", "x: anchor", "first_loads"], |case| !case.has("depth = 0")),
    (&["network: pattern", "x: pattern", "first_loads"], |case| case.tunes_loads()),
    (&["network: pattern"], |case| !case.has("x: pattern") && !case.has("_mask")),
    (&["pattern = vertical", "pattern = stackwide"], |case| !case.has("depth = 1")),
    (&["pattern = full_layer", "pattern = tree", "pattern = group", "pattern = forest"], |case| !case.has("depth]: ports = grid(1, 1)")),
    (&["method = alternating"], |case| case.tunes_loads() && !case.has("depth = 0") || case.has("x: feed") || case.has("x: atoms")),
    (&["design:"], |case| case.has("loads = given") && !case.has("network: reactance")),
];

/// Two of these together take seconds, since the kernel's tables are made again for each frequency and each mode.
const COSTLY: &[&str] = &["slab:", "ground:", "band:", "modes = 3"];

/// One choice of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Feature {
    pub line: usize,
    choice: usize,
}

impl Feature {
    pub fn all() -> Vec<Self> {
        let of_line =
            |line: usize| (0..CHOICES[line].1.len()).map(move |choice| Self { line, choice });
        (0..CHOICES.len()).flat_map(of_line).filter(|feature| !feature.text().is_empty()).collect()
    }

    fn text(self) -> &'static str {
        CHOICES[self.line].1[self.choice]
    }

    pub fn is_costly(self) -> bool {
        COSTLY.iter().any(|name| self.to_string().contains(name))
    }

    /// Whether it replaces something that every study has, such as its feed.
    pub fn replaces_a_default(self) -> bool {
        self.choice > 0 && !CHOICES[self.line].1[0].is_empty()
    }
}

impl std::fmt::Display for Feature {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}: {}", CHOICES[self.line].0, self.text())
    }
}

/// Some features, each of another line.
#[derive(Clone, Default)]
pub struct Case {
    pub features: Vec<Feature>,
    names: String,
}

impl Case {
    /// `None` if two of them are different choices of one line.
    pub fn of(features: impl IntoIterator<Item = Feature>) -> Option<Self> {
        let mut features = Vec::from_iter(features);
        features.sort();
        features.dedup();
        features.windows(2).all(|pair| pair[0].line != pair[1].line).then(|| Self {
            names: features.iter().map(|feature| format!("{feature}\n")).collect(),
            features,
        })
    }

    pub fn with(&self, more: impl IntoIterator<Item = Feature>) -> Option<Self> {
        Self::of(self.features.iter().copied().chain(more))
    }

    pub fn without(&self, feature: Feature) -> Self {
        Self::of(self.features.iter().copied().filter(|&other| other != feature)).unwrap()
    }

    /// Whether one of its features, written as `block: choice`, contains `text`.
    pub fn has(&self, text: &str) -> bool {
        self.names.contains(text)
    }

    fn tunes_loads(&self) -> bool {
        !self.has("x: loads") || self.has("loads = optimized")
    }

    pub fn meets_its_conditions(&self) -> bool {
        CONDITIONS
            .iter()
            .all(|(names, holds)| !names.iter().any(|name| self.has(name)) || holds(self))
    }

    /// The blocks whose heads are wanted.
    pub fn blocks(&self, is_wanted: impl Fn(&str) -> bool) -> String {
        let mut lines = Vec::from_iter(CHOICES.iter().map(|(block, choices)| (*block, choices[0])));
        self.features.iter().for_each(|feature| lines[feature.line].1 = feature.text());
        lines.retain(|(block, text)| !text.is_empty() && is_wanted(block));
        let block = |lines: &[(&str, &str)]| {
            let settings = Vec::from_iter(lines.iter().map(|line| line.1)).join(", ");
            match lines[0].0 {
                "let" if self.has("x: let") && is_wanted("scheme x") => {
                    format!("let {settings} + 1\n")
                }
                "let" => format!("let {settings}\n"),
                "lattice" => format!("# Run with {}=1.\n", sfm::internals::SMALL_LATTICES),
                "users" if settings.starts_with("at") => format!("user {{ {settings} }}\n"),
                head => format!("{head} {{ {settings} }}\n"),
            }
        };
        lines.chunk_by(|a, b| a.0 == b.0).map(block).collect()
    }

    /// With the scheme `x` first, and then `others`, each after a comma.
    pub fn study(&self, others: &str) -> String {
        format!("{}sweep s {{ schemes = [x{others}] }}\n", self.blocks(|_| true))
    }

    /// With no scheme that it can do without, since another could hide that a setting does nothing to `x`.
    pub fn least_study(&self) -> String {
        self.study(if self.has("DIRECT") { ", DIRECT" } else { "" })
    }
}
