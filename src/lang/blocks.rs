//! The blocks of the language and their settings: the table that checks studies, and that `sfm explain` prints.

/// How a block is told from others of its kind.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Identity {
    /// A study has one. It takes no name, but `study` takes a title.
    Single,
    /// By a name that other blocks can refer to.
    Named,
    /// It is not: each stands for itself, in order.
    Listed,
}

pub(crate) struct Kind {
    /// How one begins, with its name first.
    pub head: &'static str,
    pub(super) identity: Identity,
    /// Whether it also takes settings named after variables, which only lowering can check.
    pub(super) open: bool,
    pub meaning: &'static str,
    pub settings: &'static [Setting],
}

pub(crate) struct Setting {
    pub name: &'static str,
    /// Empty if it has none.
    pub default: &'static str,
    pub meaning: &'static str,
    /// The inside of a block that uses it.
    pub example: &'static str,
}

impl Kind {
    pub(crate) fn name(&self) -> &'static str {
        self.head.split_once(' ').map_or(self.head, |(name, _)| name)
    }
}

const fn kind(
    head: &'static str,
    identity: Identity,
    open: bool,
    meaning: &'static str,
    settings: &'static [Setting],
) -> Kind {
    Kind { head, identity, open, meaning, settings }
}

const fn setting(
    name: &'static str,
    default: &'static str,
    meaning: &'static str,
    example: &'static str,
) -> Setting {
    Setting { name, default, meaning, example }
}

/// In a study's usual order.
#[rustfmt::skip]
pub(crate) const KINDS: &[Kind] = &[
    kind("study \"Title\"", Identity::Single, false, "The title, and what all sweeps share.", &[
        setting("seed", "1", "Fixes every random number.", "seed = 7"),
        setting("drops", "8, or 1 if the users are listed and nothing fades or has random loads or pilots", "How many times users, channels and random ports are drawn. With a file of channels, that file's.", "drops = 32"),
        setting("frequency", "", "Needed for metric lengths, and for files in ohms.", "frequency = 28 GHz"),
        setting("pictures", "true", "Whether a report without a `picture` draws its first design.", "pictures = false"),
    ]),
    kind("element", Identity::Single, false, "What is at every port.", &[
        setting("profile", "gaussian(λ/20)", "`point`, `gaussian(sigma)` or `dipole(length, radius, modes = 1)`.", "profile = dipole(0.3λ, 0.001λ)"),
        setting("loss", "0.05", "The ohmic resistance ε, in R_r.", "loss = 0.1"),
        setting("reactance", "0.58, or a dipole's own", "The self-reactance ζ_A. A positive one is capacitive.", "reactance = 0"),
        setting("polarization", "0", "The angle of the current from x.", "polarization = 90 deg"),
        setting("radiation_resistance", "50 ohm, a dipole's own, or a file's", "R_r, for files, lines and exports.", "radiation_resistance = 73 ohm"),
        setting("quality", "", "The Q of a point, which says how it detunes over a band.", "profile = point, quality = 5"),
    ]),
    kind("aperture panel", Identity::Named, false, "Where the ports of a plane may be.", &[
        setting("size", "(4λ, 4λ)", "One length makes a square. A size that is not stated grows, by half wavelengths, to hold the ports.", "size = (6λ, 3λ)"),
        setting("center", "(0, 0)", "Its middle.", "center = (1λ, 0)"),
        setting("min_spacing", "0.15λ, or 0.05λ between wires", "d_min, the least distance between two ports or wires.", "min_spacing = λ/4"),
    ]),
    kind("plane sheet", Identity::Named, false, "A plane of ports. The first is driven. With none, a study has the feed and two sheets; `plane sheet[l in 1..4]` makes several.", &[
        setting("z", "0, then λ/2 higher, then λ/4 higher each", "Its height, which must rise from plane to plane.", "z = 1λ"),
        setting("aperture", "the default aperture", "The name of an `aperture`.", "aperture = panel"),
        setting("ports", "grid(2, 2) for the feed, grid(5, 5) for a sheet", "`grid(nx, ny, pitch = λ/2)` in serpentine order, `central(n, pitch = λ/2)`, `at([(x, y), …])`, `csv(\"ports.csv\")` or `random(n)`.", "ports = grid(8, 4, pitch = (λ/2, λ/4))"),
        setting("link", "", "A channel in place of the kernel, between the planes below and the planes from this one on.", "z = 100λ, link = rayleigh, path_loss = 80 dB"),
        setting("path_loss", "free_space", "The loss of that link: `free_space`, `exponent(n)` or a level.", "z = 100λ, link = rayleigh, path_loss = 80 dB"),
    ]),
    kind("slab", Identity::Listed, false, "A dielectric layer, infinite across.", &[
        setting("z", "", "Its two faces. One of no thickness is left out.", "z = 0.5λ..0.55λ, permittivity = 3.55"),
        setting("permittivity", "", "Relative, from 1 to 100.", "z = 0.5λ..0.55λ, permittivity = 3.55"),
        setting("loss_tangent", "0", "Of its material.", "z = 0.5λ..0.55λ, permittivity = 3.55, loss_tangent = 0.0027"),
    ]),
    kind("ground", Identity::Single, false, "A perfect conductor, infinite across.", &[
        setting("z", "", "Below the feed or above the last plane; `none` leaves it out.", "z = -λ/4"),
    ]),
    kind("network", Identity::Single, false, "What terminates the atoms.", &[
        setting("pattern", "full_layer, or diagonal with `states`", "Which atoms are joined: `diagonal`, `group(n)`, `forest(n)`, `tree`, `vertical`, `vertical_full`, `full_layer`, `stackwide`, a list with one for each sheet, or `links([(1, 26), …])`, whose ends may be ranges.", "pattern = [tree, diagonal]"),
        setting("resistance", "0", "The fixed R_M: one number, one for each atom, or a matrix.", "resistance = 0.02"),
        setting("reactance", "", "The X of a scheme with `loads = given`, such as GIVEN: one number, one for each atom, or a matrix. A list may hold `open`.", "reactance = -0.58"),
        setting("sparse_in", "reactance, or susceptance with `lines`", "Whether the pattern is that of X, as in the paper, or of B = −X⁻¹, as for a circuit of that shape.", "sparse_in = susceptance"),
        setting("range", "none", "The values that a component can take, in R_r or 1/R_r.", "range = -6..5"),
        setting("bits", "none", "A component takes 2^bits values, evenly spaced over the range with both ends.", "range = -6..5, bits = 3"),
        setting("quality", "none", "Each component has a resistance, or a conductance, of its size over this Q.", "quality = 50"),
        setting("states", "none", "The impedances that each atom can switch among: `phases(n)` for n lossless ones with evenly spaced phases, in R_r, in ohms under e^{+jωt}, `open`, `series(…)` or `parallel(…)` of ohms, nH and pF, a table `csv(\"cell.csv\")`, or `file(…)` with an array or one Touchstone port.", "states = [0.1 - 0.4i, 0.02 + 3.6i]"),
    ]),
    kind("lines", Identity::Single, false, "Makes each link its component at the middle of a transmission line.", &[
        setting("impedance", "50 ohm", "The characteristic impedance.", "impedance = 75 ohm"),
        setting("velocity", "0.7", "Over that of light.", "velocity = 0.66"),
        setting("attenuation", "0 dB", "For each free-space wavelength.", "attenuation = 0.1 dB"),
        setting("length", "100%", "Of a line, over the distance between its atoms; 0 leaves the lines out.", "length = 120%"),
    ]),
    kind("band", Identity::Single, false, "One set of loads for several subcarriers.", &[
        setting("width", "", "As a share of the centre frequency, or in hertz.", "width = 5%"),
        setting("subcarriers", "9", "Each lies at the middle of its equal slice.", "width = 400 MHz, subcarriers = 16"),
        setting("delay_spread", "10λ", "The mean and the spread of a fading's exponential delays, as a length or a time.", "width = 5%, delay_spread = 20 ns"),
    ]),
    kind("users", Identity::Single, false, "Users that are drawn anew in each drop.", &[
        setting("count", "3, or as many as `weights`", "How many.", "count = 4"),
        setting("half_width", "4λ", "x and y are uniform within it.", "half_width = 1λ"),
        setting("range", "8λ..14λ", "z is uniform over `beyond` plus this; a negative one is before the last plane. The users take a list of ranges in turn.", "range = 20λ..40λ"),
        setting("beyond", "the last plane's z", "Pin it to keep the users in place as the stack changes.", "beyond = 2λ"),
        setting("polarization", "random", "The direction of the user's antenna: `random`, or a vector, which is normalized.", "polarization = (1, 0.5i, 0)"),
        setting("weights", "all 1", "One for each user, in the sum rate.", "weights = [1, 2]"),
        setting("at", "", "One place for all of them, in place of a region.", "count = 2, at = (0, 0, 10λ), channel = rayleigh"),
        setting("weight", "1", "The same weight for all.", "weight = 2"),
        setting("gain", "that of the normalization or of the link budget", "The whole factor on the channel, in place of the normalization or of `antenna_gain` and `path_loss`.", "gain = 40"),
        setting("channel", "line_of_sight", "`line_of_sight`, `paths(n)`, `rayleigh`, `rician(k_factor)` or `file(\"h.npy\")`.", "channel = rician(3 dB)"),
        setting("sees", "all", "The planes that reach the user: `sheets` blocks the direct link, and `last` leaves the last plane alone.", "sees = sheets"),
        setting("antenna_gain", "0 dB", "Under a link budget.", "antenna_gain = 5 dB"),
        setting("path_loss", "free_space", "The loss under a link budget: `free_space`, a level, or `exponent(n)`, which is free space up to 1 m. Distance counts from the centre of the last plane, on each side of a link.", "path_loss = exponent(3.5)"),
        setting("antennas", "grid(1, 1)", "A `grid`, `central`, `at` or `csv`, around the user and parallel to the planes.", "antennas = grid(2, 1)"),
        setting("streams", "the antennas, or the feed's ports if fewer", "The streams that the user receives.", "antennas = grid(2, 1), streams = 1"),
    ]),
    kind("user", Identity::Listed, false, "One user at a stated place. Listed users replace drawn ones.", &[
        setting("at", "", "Its (x, y, z).", "at = (0, 0, 10λ)"),
        setting("polarization", "(1, 0, 0)", "A vector, which is normalized, or `random`.", "at = (0, 0, 10λ), polarization = (1, 0.5i, 0)"),
        setting("weight", "1", "In the sum rate.", "at = (0, 0, 10λ), weight = 2"),
        setting("gain", "that of the normalization or of the link budget", "The whole factor on the channel, in place of the normalization or of `antenna_gain` and `path_loss`.", "at = (0, 0, 10λ), gain = 40"),
        setting("channel", "line_of_sight", "`line_of_sight`, `paths(n)`, `rayleigh`, `rician(k_factor)` or `file(\"h.npy\")`.", "at = (0, 0, 10λ), channel = rician(3 dB)"),
        setting("sees", "all", "The planes that reach the user: `sheets` blocks the direct link, and `last` leaves the last plane alone.", "at = (0, 0, 10λ), sees = sheets"),
        setting("antenna_gain", "0 dB", "Under a link budget.", "at = (0, 0, 10λ), antenna_gain = 5 dB"),
        setting("path_loss", "free_space", "The loss under a link budget: `free_space`, a level, or `exponent(n)`, which is free space up to 1 m. Distance counts from the centre of the last plane, on each side of a link.", "at = (0, 0, 10λ), path_loss = exponent(3.5)"),
        setting("antennas", "grid(1, 1)", "A `grid`, `central`, `at` or `csv`, around the user and parallel to the planes.", "at = (0, 0, 10λ), antennas = grid(2, 1)"),
        setting("streams", "the antennas, or the feed's ports if fewer", "The streams that the user receives.", "at = (0, 0, 10λ), antennas = grid(2, 1), streams = 1"),
    ]),
    kind("budget", Identity::Single, false, "What the feed may use.", &[
        setting("snr", "10 dB", "The power drawn over the noise, with each user's channel normalized.", "snr = 20 dB"),
        setting("power", "", "With `noise`, a link budget in place of `snr`: nothing is normalized.", "power = 15 dBm, noise = -104 dBm"),
        setting("noise", "", "At each antenna.", "power = 15 dBm, noise = -104 dBm"),
        setting("max_voltage", "none", "At each feed port, root-sum-squared over the streams.", "max_voltage = 2"),
        setting("max_current", "none", "At each atom, root-sum-squared over the streams.", "max_current = 0.5"),
    ]),
    kind("solver", Identity::Single, false, "How hard every scheme searches.", &[
        setting("method", "joint", "`joint` climbs on loads, precoders and positions together; `alternating` is the paper's Algorithm 1.", "method = alternating"),
        setting("rounds", "8", "The rounds of `method = alternating`. The default method has none.", "method = alternating, rounds = 4"),
        setting("load_steps", "10", "The steps on the loads in each round of `alternating`.", "method = alternating, load_steps = 5"),
        setting("position_steps", "10", "The steps on the positions in each round of `alternating`.", "method = alternating, position_steps = 5"),
        setting("first_loads", "best_uniform", "The reactance at which every load begins: the best of seven, `resonant`, or a number.", "first_loads = resonant"),
        setting("starts", "4", "The starts of `joint`. They share its trial points, and more find higher peaks.", "starts = 8"),
        setting("evaluations", "automatic", "The most trial points of `joint`, its starts and levels included; loads with `bits` take two at least.", "evaluations = 15000"),
        setting("tolerance", "0.001", "A round that gains less, in bit/s/Hz, ends the search as converged. Below a rate of 1 it is a share of the rate, and for a power or a fit it is in dB.", "tolerance = 0.01"),
        setting("fallback", "true", "Whether a design gives way to a nested one that scores higher.", "fallback = false"),
    ]),
    kind("scheme mine", Identity::Named, false, "One way to design, which may also set anything that `solver` sets. With `let name = value` it has its own value of a variable, and so its own hardware. MIMO, MA, FAS, NPM, CAS, DIRECT, GIVEN and HUB are predefined.", &[
        setting("feed", "fixed", "How the feed's ports move: `fixed`, `fluid(pitch)` on a grid, or `movable`.", "feed = fluid(λ/8)"),
        setting("atoms", "fixed", "How the atoms move: `fixed`, `fluid(pitch)` or `movable`.", "atoms = movable"),
        setting("loads", "optimized", "`optimized`, `open`, `resonant`, `given` by the network or a saved design, or `random`.", "loads = random"),
        setting("model", "exact", "What the search believes: `exact`, `forward`, `cascade_direct`, `cascade`, `uncoupled_cascade`, `phase_mask`, `uncoupled` or `free_space`, all of which are scored exactly; or a textbook model, `ideal_mask` or `ideal_surface`.", "model = cascade"),
        setting("power", "exact", "The power that the search believes: `exact`, or the precoder's squared `norm`.", "power = norm"),
        setting("start", "projection", "Where a feed that moves begins: `projection`, `placed` or `random`. With dipoles, layers, a link or a textbook model it starts `placed`.", "feed = movable, start = placed"),
        setting("pattern", "the network's", "This scheme's own pattern.", "pattern = tree"),
        setting("anchor", "false", "Also search with every atom joined, for `anchor_rate`.", "anchor = true"),
        setting("bound", "false", "Report the holographic bound at this scheme's design, in place of the design.", "bound = true"),
        setting("objective", "sum_rate", "`sum_rate`, `min_rate`, `least_power(sinr)` or `fit(target)`.", "objective = least_power(10 dB)"),
        setting("precoder", "optimized", "`optimized`, `mrt`, `zf`, `rzf` or `power_only`. The three formulas take `powers = water_filling`, and `rzf` takes a `regularizer`.", "precoder = zf"),
        setting("phase_bits", "none", "The phases of an ideal mask or surface take 2^bits evenly spaced values.", "model = ideal_mask, phase_bits = 2"),
        setting("designed_for", "band", "Whether the search sees the whole `band` or only its `centre`.", "designed_for = centre"),
        setting("knowledge", "perfect", "The channels are known, or estimated from `pilots(n, snr)`.", "knowledge = pilots(32, snr = 10 dB)"),
        setting("certify", "false", "Also bound every network of the pattern, for `certificate`.", "certify = true"),
    ]),
    kind("tolerance", Identity::Single, false, "Scores each design again under Gaussian errors.", &[
        setting("loads", "0", "The relative deviation of each component, or entry of X.", "loads = 5%"),
        setting("positions", "0", "The deviation of each port's x and y.", "positions = 0.01λ"),
        setting("trials", "100", "How many times.", "loads = 5%, trials = 400"),
    ]),
    kind("touchstone", Identity::Single, false, "A Touchstone file's Z, in place of the kernel.", &[
        setting("file", "", "The file, relative to the study.", "file = \"stack.ts\""),
        setting("planes", "the file's order", "The file's ports for each plane, counted from 1.", "file = \"stack.ts\", planes = [1..4, 5..29, 30..54]"),
        setting("users", "", "The ports that stand for the `user` blocks, in order. A user's signal is its open-circuit voltage.", "file = \"wires.s16p\", planes = [1..2, 3..8, 9..14], users = [15, 16]"),
        setting("order", "serpentine", "How the file counts a grid: `serpentine`, `rows` with x fastest, or `columns`.", "file = \"stack.ts\", order = rows"),
        setting("time", "engineering, or physics for arrays that sfm wrote", "The file's time convention: `engineering` for e^{+jωt}, or `physics`.", "file = \"stack.ts\", time = physics"),
        setting("waves", "the file's", "For complex references: `travelling`, `power` or `pseudo`.", "file = \"stack.ts\", waves = power"),
        setting("unused", "open, with a warning", "What ends the ports that are not mapped: `open`, `short`, or a load in the file's time convention.", "file = \"stack.ts\", unused = 50 ohm"),
        setting("interpolate", "false", "Go on straight lines between the stored frequencies. Steps over 30 % get a warning.", "file = \"stack.ts\", interpolate = true"),
        setting("covers", "all", "With `sheets`, the feed and its couplings come from the kernel, and the whole must be passive.", "file = \"stack.ts\", covers = sheets, planes = [5..29, 30..54]"),
        setting("max_defect", "", "Sets both `max_asymmetry` and `max_activity`.", "file = \"stack.ts\", max_defect = 0.01"),
        setting("max_asymmetry", "0.02", "The most ‖Z − Zᵀ‖/‖Z‖ that is repaired.", "file = \"stack.ts\", max_asymmetry = 0.05"),
        setting("max_activity", "0.001", "The most negative eigenvalue of Re Z, over the largest resistance, that is repaired.", "file = \"stack.ts\", max_activity = 0.01"),
        setting("uncertainty", "0", "The rms error of an entry in R_r, if you know it.", "file = \"stack.ts\", uncertainty = 0.003"),
    ]),
    kind("matrix", Identity::Single, false, "The same from a .mat, .npy, .npz or CSV file, with all settings of `touchstone`.", &[
        setting("variable", "the only one", "The array's name.", "file = \"stack.npz\", variable = \"Z\", kind = impedance"),
        setting("kind", "impedance, with a warning if it looks like S", "`impedance`, `admittance` or `scattering`.", "file = \"stack.npz\", variable = \"Z\", kind = impedance"),
        setting("reference", "50 ohm", "Of S parameters.", "file = \"s.npy\", kind = scattering, reference = 75 ohm"),
        setting("frequencies", "", "One for each matrix along one axis.", "file = \"z.npy\", kind = impedance, frequencies = [27 GHz, 28 GHz]"),
        setting("axes", "the only order that fits", "The array's axes, in its order.", "file = \"z.npy\", kind = impedance, frequencies = [27 GHz, 28 GHz], axes = \"frequencies, ports, ports\""),
    ]),
    kind("design", Identity::Single, false, "A saved design, which the scheme GIVEN scores.", &[
        setting("file", "", "What `sfm export STUDY results.json` wrote.", "file = \"results.json\""),
        setting("row", "the first with a design", "Counted from 0.", "file = \"results.json\", row = 1"),
    ]),
    kind("sweep t", Identity::Named, true, "The product of its axes, for every scheme and drop. `name in values` is an axis, and `name = value` binds a `let` for this sweep.", &[
        setting("schemes", "the declared ones, or MIMO", "Those that it runs.", "gap in [λ/8, λ/4], schemes = [MIMO, DIRECT]"),
        setting("drops", "the study's", "For this sweep.", "drops = 2"),
    ]),
    kind("curve c", Identity::Named, true, "Expressions over axes, with no drops and no solving, as in `curve c { h in [λ/8, λ/4], x = imag(kernel(0, 0, h)) }`.", &[]),
    kind("plot \"Title\"", Identity::Listed, true, "A figure. Any other setting is a filter on the axis of its name.", &[
        setting("from", "the only sweep", "The sweep or curve that it shows.", "x = gap, from = s"),
        setting("x", "", "An axis, `scheme`, a quantity, or `round` for the objective after each round.", "x = gap"),
        setting("y", "the objective, or the rate where objectives differ", "One quantity or a list.", "x = gap, y = [rate, ceiling]"),
        setting("value", "the objective", "The quantity of a heat map.", "style = heat_map, x = gap, y = scheme, value = rate"),
        setting("series", "", "The axes that lead the legend. Every other axis splits the series too.", "x = gap, series = scheme"),
        setting("x_label", "", "One that names λ, Hz or degrees keeps the axis in that unit.", "x = gap, x_label = \"Gap (λ)\""),
        setting("y_label", "", "Likewise.", "x = gap, y_label = \"Sum rate\""),
        setting("x_scale", "linear", "Or `log`.", "x = gap, x_scale = log"),
        setting("y_scale", "linear", "Or `log`.", "x = gap, y_scale = log"),
        setting("style", "lines", "Or `bars` with the quantities stacked, `locus` with equal scales, `cdf` or `heat_map`.", "style = cdf, x = user_rates"),
        setting("intervals", "true", "`false` hides the error bars, and `separate` gives each point its own interval.", "x = gap, intervals = separate"),
        setting("caption", "", "More text under it.", "x = gap, caption = \"At 10 dB.\""),
        setting("width", "column, if that fits", "`column` or `page` of a two-column paper. Claims that share a table take the widest.", "x = gap, width = page"),
    ]),
    kind("table \"Title\"", Identity::Listed, true, "A table. Any other setting is a filter.", &[
        setting("from", "the only sweep", "The sweep or curve that it shows.", "from = s"),
        setting("rows", "", "Axes. Those that are not named are placed for you.", "rows = gap"),
        setting("columns", "", "Likewise.", "columns = scheme"),
        setting("value", "the objective, or the rate where objectives differ", "One quantity or a list.", "value = [rate, efficiency]"),
        setting("versus", "", "A scheme: adds each other scheme's paired difference from it.", "versus = DIRECT"),
        setting("digits", "as many as the interval warrants", "Decimals, from 0 to 15.", "digits = 3"),
        setting("caption", "", "More text under it.", "caption = \"At 10 dB.\""),
        setting("width", "column, if that fits", "`column` or `page` of a two-column paper. Claims that share a table take the widest.", "width = page"),
    ]),
    kind("picture \"Title\"", Identity::Listed, true, "Pictures of the first design that its filters leave.", &[
        setting("from", "the only sweep", "The sweep or curve that it shows.", "from = s"),
        setting("drop", "0", "Counted from 0.", "drop = 1"),
        setting("show", "all but `phases` and `field`; for a textbook model those and `stack`", "Any of `stack`, `ports`, `currents`, `beams`, `power`, `convergence`, `band`, `phases` and `field`.", "show = [stack, field]"),
        setting("width", "column, if that fits", "`column` or `page` of a two-column paper. Claims that share a table take the widest.", "width = page"),
    ]),
    kind("published \"Claim\"", Identity::Listed, true, "Sets a paper's number or ordering beside ours, with a verdict.", &[
        setting("from", "the only sweep", "The sweep or curve that it shows.", "value = max(rate), paper = 12, from = s"),
        setting("value", "", "Our quantity.", "value = max(rate), paper = 12"),
        setting("paper", "", "The published number or range.", "value = max(rate), paper = 11..13"),
        setting("within", "half its last digit", "How far the published number may be off.", "value = max(rate), paper = 12, within = 0.5"),
        setting("that", "", "An ordering, in place of a value.", "that = rate(scheme = MIMO) > rate(scheme = DIRECT)"),
        setting("note", "", "A footnote.", "value = max(rate), paper = 12, note = \"Read off a figure.\""),
        setting("paper_drops", "", "The published number is itself a mean of so many other drops.", "value = max(rate), paper = 12, paper_drops = 8"),
        setting("width", "column, if that fits", "`column` or `page` of a two-column paper. Claims that share a table take the widest.", "value = max(rate), paper = 12, width = page"),
    ]),
    kind("expect \"Claim\"", Identity::Listed, true, "A condition that `sfm test` enforces.", &[
        setting("from", "the only sweep", "The sweep or curve that it shows.", "that = rate > 0, from = s"),
        setting("that", "", "It must hold for the means at every point.", "that = rate(scheme = MIMO) >= rate(scheme = DIRECT)"),
        setting("every_drop", "false", "It must hold in each drop.", "that = rate > 0, every_drop = true"),
        setting("width", "column, if that fits", "`column` or `page` of a two-column paper. Claims that share a table take the widest.", "that = rate > 0, width = page"),
    ]),
    kind("section \"Title\"", Identity::Listed, false, "Starts a section of the report.", &[]),
    kind("text \"Prose.\"", Identity::Listed, false, "Adds a paragraph to the report.", &[]),
];
