//! What does not work with what. Any pair of features that is not listed here works.

use super::fault::{Fault, Subject};
use super::{Aim, Domain, Job, Method, Mobility, Precoding, Start, Termination};
use crate::model::pattern::on_different_sheets;
use crate::model::sources::Channel;
use crate::model::{Model, Profile};

/// A job, and what a study asks of it besides.
pub(crate) struct Case<'a> {
    pub job: &'a Job,
    pub bound: bool,
    pub random_ports: bool,
}

struct Feature {
    /// As the manual names it.
    name: &'static str,
    /// The setting that asks for it.
    subject: Subject,
    is_used: fn(&Case) -> bool,
}

const fn feature(name: &'static str, subject: Subject, is_used: fn(&Case) -> bool) -> Feature {
    Feature { name, subject, is_used }
}

const MOVING_FEED: Feature =
    feature("a feed that moves", Subject::Feed, |case| case.job.motion.feed != Mobility::Fixed);
const MOVING_ATOMS: Feature =
    feature("atoms that move", Subject::Atoms, |case| case.job.moves_atoms());
const RANDOM_PORTS: Feature = feature("`random` ports", Subject::File, |case| case.random_ports);
const DISPLACED: Feature = feature("a tolerance on `positions`", Subject::Displacement, |case| {
    case.job.analyses.tolerance.is_some_and(|tolerance| tolerance.positions > 0.0)
});
const PROJECTION: Feature = feature("`start = projection`", Subject::Start, |case| {
    case.job.motion.feed != Mobility::Fixed && case.job.motion.start == Start::Projection
});
const BOUND: Feature = feature("the HUB", Subject::Feed, |case| case.bound);
const CASCADE: Feature =
    feature("a cascade or a phase mask", Subject::Model, |case| case.job.belief.model.is_cascade());
const MASK: Feature = feature("a phase mask or an ideal mask", Subject::Model, |case| {
    matches!(case.job.belief.model, Model::PhaseMask | Model::IdealMask)
});
const IDEAL: Feature =
    feature("an ideal mask", Subject::Model, |case| case.job.belief.is_textbook());
const NOT_IDEAL: Feature =
    feature("any other model", Subject::Model, |case| !case.job.belief.is_textbook());
const PHASES: Feature = feature("the saved phases of an ideal mask", Subject::Model, |case| {
    case.job.saved_loads().is_some_and(|saved| saved.phases.is_some())
});
const REAL_LOADS: Feature = feature("open, resonant or given loads", Subject::Loads, |case| {
    !matches!(case.job.network.termination, Termination::Optimized | Termination::Random)
        && !(PHASES.is_used)(case)
});
const LIMITS: Feature = feature("`max_voltage` or `max_current`", Subject::Model, |case| {
    let budget = case.job.criterion.budget;
    budget.max_voltage.or(budget.max_current).is_some()
});
const TOLERANCE: Feature =
    feature("a `tolerance` block", Subject::Model, |case| case.job.analyses.tolerance.is_some());
const CERTIFIED: Feature = feature("`anchor`, `bound` or `certify`", Subject::Model, |case| {
    case.bound || case.job.analyses.anchor || case.job.analyses.certify
});
const ANCHOR: Feature = feature("`anchor`", Subject::Model, |case| case.job.analyses.anchor);
const OTHER_AIM: Feature =
    feature("an objective other than `sum_rate`", Subject::Objective, |case| {
        case.job.criterion.objective != Aim::SumRate
    });
const WORST_USER: Feature = feature("`min_rate` or `least_power`", Subject::Objective, |case| {
    matches!(case.job.criterion.objective, Aim::MinRate | Aim::LeastPower(_))
});
const LEAST_POWER: Feature = feature("`least_power`", Subject::Objective, |case| {
    matches!(case.job.criterion.objective, Aim::LeastPower(_))
});
const ALTERNATING: Feature =
    feature("a search by `method = alternating`", Subject::Objective, |case| {
        let job = case.job;
        let searches = job.network.termination == Termination::Optimized
            || job.motion.feed != Mobility::Fixed
            || job.moves_atoms();
        searches && job.solver.method == Method::Alternating
    });
const ANTENNAS: Feature = feature("a user with several antennas", Subject::Objective, |case| {
    !case.job.receivers().are_single()
});
const FORMULA: Feature = feature("`mrt`, `zf` or `rzf`", Subject::Precoder, |case| {
    case.job.criterion.precoding.is_formula()
});
const SPARE_ANTENNAS: Feature = feature("fewer streams than antennas", Subject::Precoder, |case| {
    case.streams() < case.job.scene.antenna_count()
});
const PORT_EACH: Feature = feature("`zf` or `power_only`", Subject::Precoder, |case| {
    matches!(case.job.criterion.precoding, Precoding::Zf | Precoding::PowerOnly)
});
const CROWD: Feature = feature("more streams than feed ports", Subject::Precoder, |case| {
    case.streams() > case.job.scene.stack.feed_ports()
});
const GIVEN: Feature = feature("a given `reactance`", Subject::Loads, |case| {
    case.job.network.termination == Termination::Given
        && !case.job.saved_loads().is_some_and(|saved| saved.is_whole)
});
const MEASURED: Feature =
    feature("a matrix from a file", Subject::File, |case| case.job.scene.matrix.as_ref().is_some());
const LINK: Feature =
    feature("a `link`", Subject::Link, |case| case.job.scene.far_plane().is_some());
const FIXED_CHANNEL: Feature =
    feature("a `correlation`, or channels from a file", Subject::Channel, |case| {
        let scene = &case.job.scene;
        !(scene.channels().all(Channel::follows_ports)
            && scene.hops.iter().all(|hop| hop.follows_ports()))
    });
const LISTED_CHANNEL: Feature = feature("channels from a file", Subject::Channel, |case| {
    case.job.scene.channels().any(Channel::is_listed)
});
const WIRES: Feature =
    feature("dipoles", Subject::Profile, |case| !case.job.scene.stack.element.profile.is_modal());
const LAYERS: Feature =
    feature("a `slab` or a `ground`", Subject::Model, |case| !case.job.scene.layers.is_empty());
const MODES: Feature = feature("several `modes`", Subject::Profile, |case| {
    case.job.scene.stack.element.profile.modes() > 1
});
const CORRELATED: Feature = feature("a user's `correlation`", Subject::Channel, |case| {
    case.job.scene.channels().any(|own| !own.follows_ports() && !own.is_listed())
});
const CORRELATED_LINK: Feature = feature("a link's `correlation`", Subject::Link, |case| {
    case.job.scene.hops.iter().any(|hop| !hop.follows_ports())
});
const TOUCHING_FEED: Feature = feature("wires of the feed that touch", Subject::Feed, |case| {
    case.job.scene.stack.placement(0).may_touch
});
const TOUCHING_ATOMS: Feature = feature("atoms that touch", Subject::Atoms, |case| {
    let stack = &case.job.scene.stack;
    (1..stack.planes.len()).any(|plane| stack.placement(plane).may_touch)
});
const TOUCHING: Feature = feature("wires that touch", Subject::Profile, |case| {
    (TOUCHING_FEED.is_used)(case) || (TOUCHING_ATOMS.is_used)(case)
});
const LOSSLESS: Feature =
    feature("`loss = 0`", Subject::Profile, |case| case.job.scene.stack.element.loss < 1e-9);
const LOSSY_SUSCEPTANCES: Feature =
    feature("`quality` with `sparse_in = susceptance`", Subject::Network, |case| {
        let network = &case.job.network;
        network.domain == Domain::Susceptance && network.quality.is_some()
    });
const STATES: Feature =
    feature("`states`", Subject::States, |case| case.job.network.states.is_some());
const COMPONENTS: Feature =
    feature("`range`, `bits`, `quality` or `sparse_in`", Subject::Network, |case| {
        let network = &case.job.network;
        network.domain == Domain::Susceptance
            || network.quality.is_some()
            || network.range.is_some()
    });
const LINKED: Feature = feature("a pattern with links", Subject::Pattern, |case| {
    case.job.states().is_some() && case.job.is_linked()
});
const BAND: Feature = feature("a `band`", Subject::Band, |case| case.job.samples.band.is_some());
const BARE_POINTS: Feature = feature("points with no `quality`", Subject::Profile, |case| {
    let (scene, band) = (&case.job.scene, case.job.samples.band);
    let is_of_kernel =
        scene.matrix.as_ref().is_none_or(|own| own.first > 0) && !case.job.belief.is_textbook();
    is_of_kernel
        && scene.stack.element.profile == Profile::Point
        && band.is_some_and(|band| band.quality.is_none())
});
const LINES: Feature = feature("`lines`", Subject::Lines, |case| case.job.has_lines());
const REACTANCES: Feature = feature("links that are reactances", Subject::Network, |case| {
    case.job.domain() == Domain::Reactance || (GIVEN.is_used)(case)
});
const PILOTS: Feature =
    feature("`pilots`", Subject::Knowledge, |case| case.job.belief.pilots.is_some());
const UNKNOWN_STATISTICS: Feature =
    feature("a channel or its paths from a file", Subject::Channel, |case| {
        case.job.scene.channels().any(Channel::is_from_file)
    });
const JOINED_SHEETS: Feature = feature("links between sheets", Subject::Pattern, |case| {
    let (network, sheets) = (&case.job.network, case.job.scene.stack.sheet_sizes());
    match (case.job.network.termination, &network.given) {
        (Termination::Given, Some(given)) => {
            given.entries.iter().any(|e| on_different_sheets(e.place().0, e.place().1, &sheets))
        }
        _ => case.job.pattern().is_some_and(|pattern| pattern.joins_sheets(&sheets)),
    }
});

/// Two features, the reason, and a hint. The error points at the first feature's setting.
type Conflict = (Feature, Feature, &'static str, &'static str);

const STILL: &str = "ports cannot move when the impedance matrix comes from a file";
const FIXED_PORTS: &str =
    "the file holds one geometry; use a scheme with fixed ports, such as MIMO";
const UNPLACED: &str =
    "this channel has a value for each port and not for each place, so ports cannot leave theirs";
const PHYSICAL: &str = "use a scheme with fixed ports, such as MIMO, or a channel of plane waves: `paths(6)`, plain `rayleigh` or a ray tracer's paths";
const NO_BOUND: &str = "run no scheme with `bound = true`, such as HUB";
const APART: &str = "leave that out, or give the ideal mask a study of its own";
const OVERLAP: &str = "wires that touch end to end would overlap if they moved";
const GAP: &str = "leave a gap between their ends, with a wider `pitch` or a shorter wire";
const ESTIMATED: &str =
    "an estimate has a value for each port and not for each place, so ports cannot move";
const KNOWN: &str = "leave out `knowledge`, or keep the ports fixed";
const NO_LAYERS: &str = "leave out the `slab` and `ground` blocks";
const OTHER_START: &str = "set `start = placed` or `start = random`";

#[rustfmt::skip]
const CONFLICTS: &[Conflict] = &[
    (MOVING_FEED, MEASURED, STILL, FIXED_PORTS),
    (MOVING_ATOMS, MEASURED, STILL, FIXED_PORTS),
    (RANDOM_PORTS, MEASURED, "a file holds one geometry, so no plane can have random ports",
        "list the file's own positions with `grid`, `at` or `csv`"),
    (DISPLACED, MEASURED, "a file holds one geometry, so its ports cannot be displaced",
        "leave out `positions`, and analyse errors in the `loads` alone"),
    (MASK, MEASURED, "the phase mask replaces the couplings, so it cannot use those of a file",
        "use a scheme with `model = exact`, such as MIMO"),
    (BOUND, MEASURED, "the holographic bound needs the kernel, not a matrix from a file",
        NO_BOUND),
    (LINK, MEASURED, "the file holds every coupling, so no link can replace some", "leave out the plane's `link` and `path_loss`"),
    (MOVING_FEED, FIXED_CHANNEL, UNPLACED, PHYSICAL),
    (MOVING_ATOMS, FIXED_CHANNEL, UNPLACED, PHYSICAL),
    (DISPLACED, FIXED_CHANNEL, UNPLACED,
        "leave out `positions`, or use `paths(6)`, plain `rayleigh` or a ray tracer's paths"),
    (BOUND, FIXED_CHANNEL, UNPLACED,
        "run no scheme with `bound = true`, or use `paths(6)`, plain `rayleigh` or a ray tracer's paths"),
    (LISTED_CHANNEL, RANDOM_PORTS, "a file's channels are for one geometry, so no plane can have random ports",
        "list the file's own positions with `grid`, `at` or `csv`"),
    (BOUND, LINK, "the holographic bound couples the feed's modes to the sheets by the kernel, which a link replaces",
        NO_BOUND),
    (PROJECTION, LINK, "the projection couples the feed's modes to the sheets by the kernel, which a link replaces",
        OTHER_START),
    (BOUND, WIRES, "the holographic bound expands the feed in modes, which describe point and Gaussian elements but not wires",
        "set `profile = gaussian(λ/20)` in `element`, or run no scheme with `bound = true`, such as HUB"),
    (BOUND, LOSSLESS, "lossless elements have no finite holographic bound: superdirective currents cost them nothing",
        "set `loss = 0.05` in `element`, or run no scheme with `bound = true`, such as HUB"),
    (PROJECTION, WIRES, "the projection expands the feed in modes, which describe point and Gaussian elements but not wires",
        OTHER_START),
    (MOVING_FEED, TOUCHING_FEED, OVERLAP, GAP),
    (MOVING_ATOMS, TOUCHING_ATOMS, OVERLAP, GAP),
    (DISPLACED, TOUCHING, OVERLAP, GAP),
    (CORRELATED_LINK, MODES, "such a link has a value for each pair of ports, and none for a wire's further modes", "leave out `correlation`, or set `modes = 1`"),
    (MEASURED, LAYERS, "the file holds whatever its solver had around the ports, so no layers can be added", NO_LAYERS),
    (LINK, LAYERS, "a link joins two distant places, and slabs and the ground have no edge to keep them to one", NO_LAYERS),
    (CORRELATED, LAYERS, "a stated correlation is no field, and cannot pass through layers", "leave out `correlation`"),
    (MASK, LAYERS, "a mask's hops are those of free space", "use a scheme with `model = exact` or `model = free_space`"),
    (BOUND, LAYERS, "the holographic bound couples the feed's modes through free space", NO_BOUND),
    (PROJECTION, LAYERS, "the projection couples the feed's modes through free space", OTHER_START),
    (CASCADE, JOINED_SHEETS, "a cascade cannot model links between sheets: it passes the wave through one sheet at a time, and such a link carries current back",
        "use a pattern that stays within each sheet, such as `full_layer`, or a scheme with `model = exact` or `model = forward`"),
    (GIVEN, LOSSY_SUSCEPTANCES, "given reactances have no susceptance components for `quality` to apply to",
        "leave out `sparse_in`; if another scheme needs it, leave out `quality`"),
    (STATES, COMPONENTS, "the states say all that a load can be, and what it loses", "leave out `range`, `bits`, `quality` and `sparse_in`, or set `states = none`"),
    (LINKED, STATES, "a state is the load of one atom, and gives a link no value", "set `pattern = diagonal`, or give the network `range` and `bits` in place of `states`"),
    (BAND, BARE_POINTS, "a point has no reactance of its own, so nothing says how fast it detunes", "give the element one, as with `quality = 5` in `element`"),
    (BOUND, BAND, "the holographic bound is for one frequency", NO_BOUND),
    (LINES, REACTANCES, "a line runs between the ports of a circuit, which a matrix of reactances is not", "optimize the loads with `sparse_in = susceptance`, or leave out `lines`"),
    (MOVING_ATOMS, LINES, "a line has one length, so the atoms at its ends cannot move", "leave out `atoms`, or `lines`"),
    (PILOTS, MOVING_FEED, ESTIMATED, KNOWN),
    (PILOTS, MOVING_ATOMS, ESTIMATED, KNOWN),
    (PILOTS, BAND, "the estimator knows one frequency, and not how subcarriers are correlated", "leave out `knowledge`, or the `band`"),
    (PILOTS, UNKNOWN_STATISTICS, "a file gives a channel, and not the covariance that the estimator needs", "leave out `knowledge`, or use a line of sight or a fading"),
    (IDEAL, MOVING_ATOMS, "the atoms of an ideal mask are the cells of its lattice, and cannot move", "leave out `atoms`"),
    (IDEAL, REAL_LOADS, "an ideal mask has phases and no loads", "set `loads = optimized` or `loads = random`, or leave out `model`"),
    (IDEAL, LIMITS, "an ideal mask has no voltages and no currents to limit", APART),
    (IDEAL, TOLERANCE, "an ideal mask has no parts to build with errors", APART),
    (IDEAL, CERTIFIED, "an ideal mask is no passive network, so none of these compares with it", "leave out `anchor`, `bound` and `certify`, or `model`"),
    (PROJECTION, IDEAL, "the projection couples the feed's modes to real loads, which an ideal mask lacks", OTHER_START),
    (PHASES, NOT_IDEAL, "no loads realize the phases of an ideal mask", "leave out `model`"),
    (WORST_USER, ALTERNATING, "Algorithm 1 holds the precoder while the loads move, and so stalls where the users are level", "set `method = joint` in the scheme"),
    (LEAST_POWER, LIMITS, "the least power is sought with no other limit, which could bind at any power", "leave out `max_voltage` and `max_current`, or use `scorer = min_rate`"),
    (LEAST_POWER, ANTENNAS, "a user with several antennas has no one SINR", "leave out `antennas`, or use `scorer = min_rate`"),
    (OTHER_AIM, ANCHOR, "the anchor compares sum rates", "leave out `anchor`, and run a scheme with `pattern = stackwide`"),
    (FORMULA, SPARE_ANTENNAS, "these precoders aim one stream at each antenna", "give each user as many `streams` as antennas, or leave out `precoder`"),
    (PORT_EACH, CROWD, "this precoder needs a feed port for each stream", "give the feed more ports, or use `precoder = rzf`"),
];

impl Case<'_> {
    fn streams(&self) -> usize {
        self.job.scene.stream_count()
    }

    pub(crate) fn conflicts(&self) -> Vec<Fault> {
        let met = CONFLICTS.iter().filter(|(a, b, ..)| (a.is_used)(self) && (b.is_used)(self));
        met.map(|(first, _, reason, hint)| Fault::new(first.subject, *reason, *hint)).collect()
    }
}

/// Each pair of features that is refused, and the reason.
pub(crate) fn pairs() -> impl Iterator<Item = [&'static str; 3]> {
    CONFLICTS.iter().map(|(a, b, reason, _)| [a.name, b.name, reason])
}
