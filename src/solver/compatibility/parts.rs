//! The parts of a problem, and the properties that each provides.

use super::Part;
use super::properties::Aspect::{self, *};
use super::properties::Property::{self, *};
use crate::model::sources::{self, Scattering};
use crate::model::{self, Profile};
use crate::solver::{Domain, Mobility, Objective, Problem, Termination};

const fn part(
    name: &'static str,
    aspect: Aspect,
    provides: &'static [Property],
    instead: &'static str,
) -> Part {
    Part { name, aspect, provides, instead }
}

macro_rules! parts {
    ($($constant:ident = $part:expr;)*) => {
        $(const $constant: Part = $part;)*
        /// All that a study can state.
        pub(super) const OF_STUDIES: &[Part] = &[$($constant),*];
    };
}

const ANGLED: Part = part(
    "planes at an angle",
    Coupling,
    &[FollowsPorts, AnyGeometry, Computed],
    "make them parallel",
);

#[rustfmt::skip]
parts! {
    KERNEL = part("the kernel", Coupling, &[FollowsPorts, AnyGeometry, Computed, Kernel, FreeSpace, Field, EveryMode, Conducting], "");
    MATRIX = part("a matrix from a file", Coupling, &[FreeSpace, EveryMode, Conducting], "");
    HOP = part("a `link`", Coupling, &[FollowsPorts, AnyGeometry, Computed, FreeSpace, EveryMode], "");
    CORRELATED_HOP = part("a link's `correlation`", Coupling, &[AnyGeometry, Computed, FreeSpace],
        "leave out `correlation`");
    SLAB = part("a `slab`", Coupling, &[FollowsPorts, AnyGeometry, Computed, Kernel, Field, EveryMode],
        "leave out the `slab` blocks");
    GROUND = part("a `ground`", Coupling, &[FollowsPorts, AnyGeometry, Computed, Kernel, Field, EveryMode, Conducting],
        "leave out the `ground`");

    SIGHT = part("a line of sight", Channel, &[FollowsPorts, AnyGeometry, Field, Covariance], "");
    WAVES = part("a fading of plane waves", Channel, &[FollowsPorts, AnyGeometry, Field, Covariance], "");
    TRACED = part("a ray tracer's paths", Channel, &[FollowsPorts, AnyGeometry, Field],
        "use a line of sight or a fading");
    CORRELATED = part("a user's `correlation`", Channel, &[AnyGeometry, Covariance],
        "use a channel of plane waves: `paths(6)`, plain `rayleigh` or a ray tracer's paths");
    LISTED = part("channels from a file", Channel, &[Field], "use a line of sight or a fading");

    PATCH = part("point or Gaussian elements", Element, &[Modal, OneMode, Lossy, FeedApart, AtomsApart, Detunes],
        "set `profile = dipole(0.47λ, 0.001λ, modes = 5)` in `element`");
    DIPOLE = part("dipoles", Element, &[Wire, OneMode, Lossy, FeedApart, AtomsApart, Detunes],
        "set `profile = gaussian(λ/20)` in `element`");
    MODES = part("dipoles of several `modes`", Element, &[Wire, Lossy, FeedApart, AtomsApart, Detunes],
        "set `profile = gaussian(λ/20)` in `element`");
    LOSSLESS = part("`loss = 0`", Element, &[Modal, Wire, OneMode, FeedApart, AtomsApart, Detunes],
        "set `loss = 0.05` in `element`");
    TOUCHING_FEED = part("wires of the feed that touch", Element, &[Modal, Wire, OneMode, Lossy, AtomsApart, Detunes],
        "leave a gap between their ends, with a wider `pitch` or a shorter wire");
    TOUCHING_ATOMS = part("atoms that touch", Element, &[Modal, Wire, OneMode, Lossy, FeedApart, Detunes],
        "leave a gap between their ends, with a wider `pitch` or a shorter wire");
    BARE_POINTS = part("points with no `quality`", Element, &[Modal, Wire, OneMode, Lossy, FeedApart, AtomsApart],
        "give the element one, as with `quality = 5` in `element`");

    ALL_SHEETS = part("a model that is no mask and no cascade", Model, &[Circuit, BetweenSheets],
        "leave out `model`");
    CASCADE = part("a cascade or a phase mask", Model, &[Circuit],
        "use a scheme with `model = exact` or `model = forward`");
    TEXTBOOK = part("an ideal mask or surface", Model, &[Phases], "leave out `model`");

    REACTANCES = part("links that are reactances", Network, &[Components, Unlinked, OwnPhase, AnyLoad],
        "optimize the loads with `sparse_in = susceptance`");
    GIVEN = part("a given `reactance`", Network, &[Unlinked, OwnPhase, AnyLoad], "");
    LINKED = part("a pattern with links", Network, &[Admittances, Components, AnyLoad],
        "set `pattern = diagonal`");
    COMPONENTS = part("`range`, `bits`, `quality` or `sparse_in`", Network, &[Admittances, Components, Unlinked, OwnPhase],
        "leave those out, or set them to `none` if a saved design brings them");

    MOVING_FEED = part("a feed that moves", Motion, &[FixedAtoms], "leave out `feed`");
    MOVING_ATOMS = part("atoms that move", Motion, &[FixedFeed], "leave out `atoms`");

    BAND = part("a `band`", Samples, &[], "leave out the `band`");

    SUM_RATE = part("`sum_rate`", Objective, &[SumRate, MaySilence, Smooth, AtTheBudget, JointReception], "");
    MIN_RATE = part("`min_rate`", Objective, &[AtTheBudget, JointReception], "");
    LEAST_POWER = part("`least_power`", Objective, &[], "use `objective = sum_rate`");
    FIT = part("`fit`", Objective, &[MaySilence, Smooth, AtTheBudget, JointReception], "");

    SPARE_ANTENNAS = part("fewer streams than antennas", Users, &[PortForEachStream],
        "give each user as many `streams` as antennas");
    CROWD = part("more streams than feed ports", Users, &[StreamForEachAntenna],
        "give the feed more ports");
}

/// The matches name every variant, so that a new one does not compile until it has its part.
pub(super) fn of(problem: &Problem) -> Vec<&'static Part> {
    let (scene, stack, network) = (&problem.scene, &problem.scene.stack, &problem.network);
    let mut parts = vec![
        if scene.matrix.is_some() { &MATRIX } else { &KERNEL },
        match stack.element.profile {
            Profile::Point | Profile::Gaussian { .. } => &PATCH,
            Profile::Dipole { .. } | Profile::Wire { modes: 1, .. } => &DIPOLE,
            Profile::Wire { .. } => &MODES,
        },
        match problem.belief.model {
            model::Model::Exact
            | model::Model::FreeSpace
            | model::Model::Forward
            | model::Model::Uncoupled => &ALL_SHEETS,
            model::Model::CascadeDirect
            | model::Model::Cascade
            | model::Model::UncoupledCascade
            | model::Model::PhaseMask => &CASCADE,
            model::Model::IdealMask | model::Model::IdealSurface => &TEXTBOOK,
        },
        match problem.criterion.objective {
            Objective::SumRate => &SUM_RATE,
            Objective::MinRate => &MIN_RATE,
            Objective::LeastPower(_) => &LEAST_POWER,
            Objective::Fit(_) => &FIT,
        },
    ];
    parts.extend(
        scene.hops.iter().map(|hop| if hop.follows_ports() { &HOP } else { &CORRELATED_HOP }),
    );
    scene.channels().for_each(|channel| of_channel(channel, &mut parts));

    let is_of_kernel = scene.matrix.as_ref().is_none_or(|matrix| matrix.first > 0)
        && !problem.belief.is_textbook();
    let has_no_quality = problem.samples.band.is_some_and(|band| band.quality.is_none());
    let is_given = network.termination == Termination::Given
        && !problem.saved_loads().is_some_and(|saved| saved.is_whole);
    let is_built = network.domain == Domain::Susceptance
        || network.quality.is_some()
        || network.range.is_some();
    let optional = [
        (&ANGLED, !stack.is_parallel()),
        (&SLAB, !scene.layers.slabs.is_empty()),
        (&GROUND, scene.layers.ground.is_some()),
        (&LOSSLESS, stack.element.loss < 1e-9),
        (&TOUCHING_FEED, stack.placement(0).may_touch),
        (&TOUCHING_ATOMS, (1..stack.planes.len()).any(|plane| stack.placement(plane).may_touch)),
        (&BARE_POINTS, stack.element.profile == Profile::Point && is_of_kernel && has_no_quality),
        (&GIVEN, is_given),
        (&REACTANCES, problem.domain() == Domain::Reactance && !is_given),
        // A link among fixed loads has its value already.
        (&LINKED, problem.is_linked() && network.termination != Termination::Given),
        (&COMPONENTS, is_built),
        (&MOVING_FEED, problem.motion.feed != Mobility::Fixed),
        (&MOVING_ATOMS, problem.moves_atoms()),
        (&BAND, problem.samples.band.is_some()),
        (&SPARE_ANTENNAS, scene.stream_count() < scene.antenna_count()),
        (&CROWD, scene.stream_count() > stack.feed_ports()),
    ];
    parts.extend(optional.into_iter().filter(|(_, is_there)| *is_there).map(|(part, _)| part));
    parts
}

fn of_channel(channel: &sources::Channel, parts: &mut Vec<&'static Part>) {
    let part = match channel {
        sources::Channel::Sum(terms) => {
            return terms.iter().for_each(|(_, term)| of_channel(term, parts));
        }
        sources::Channel::Through(_, channel) => return of_channel(channel, parts),
        sources::Channel::LineOfSight => &SIGHT,
        sources::Channel::Listed(_) | sources::Channel::Measured(_) => &LISTED,
        sources::Channel::Traced(_) => &TRACED,
        sources::Channel::Fading { fading, .. } => match fading.scattering {
            Scattering::Paths(_) | Scattering::Rayleigh => &WAVES,
            Scattering::Sinc | Scattering::Independent => &CORRELATED,
        },
    };
    if !parts.contains(&part) {
        parts.push(part);
    }
}
