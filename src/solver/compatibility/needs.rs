//! What needs which properties.

use super::properties::Property::{self, *};
use super::{Case, Need};
use crate::model::Model;
use crate::model::pattern::on_different_sheets;
use crate::solver::fault::Subject;
use crate::solver::{Domain, Method, Mobility, Powers, Precoding, Problem, Termination};

const fn need(name: &'static str, requires: &'static [Property], instead: &'static str) -> Need {
    Need { name, requires, instead }
}

pub(crate) const PROJECTION: Need = need(
    "`start = projection`",
    &[Modal, Kernel, FreeSpace, Circuit],
    "set `start = placed` or `start = random`",
);
/// A solution without the dense Z.
pub(crate) const LATTICE: Need = need("a lattice", &[FixedFeed, FixedAtoms, Kernel, OneMode], "");
pub(crate) const NEC_DECK: Need =
    need("a NEC deck", &[Wire, Circuit, Conducting, FeedApart, AtomsApart], "");

const FIXED_PORTS: &str = "use a scheme with fixed ports, such as MIMO";

/// A need, the setting that its error points at, and whether a case has it.
type Row = (Need, Subject, fn(&Case) -> bool);

/// Of several needs that one part stands in the way of, the first is reported.
#[rustfmt::skip]
pub(super) const OF_STUDIES: &[Row] = &[
    (need("the HUB", &[FollowsPorts, Kernel, FreeSpace, Modal, Lossy, Circuit, OneFrequency], "run no scheme with `bound = true`, such as HUB"),
        Subject::Feed, |case| case.bound),
    (need("a feed that moves", &[FollowsPorts, FeedApart], FIXED_PORTS),
        Subject::Feed, |case| case.problem.motion.feed != Mobility::Fixed),
    (need("atoms that move", &[FollowsPorts, AtomsApart, Circuit], "leave out `atoms`"),
        Subject::Atoms, |case| case.problem.moves_atoms()),
    (PROJECTION,
        Subject::Start, |case| case.problem.motion.projection().is_some()),
    (need("`random` ports", &[AnyGeometry], "list the file's own positions with `grid`, `at` or `csv`"),
        Subject::RandomPorts, |case| case.random_ports),
    (need("a `tolerance` block", &[Circuit], "leave that out, or give the textbook model a study of its own"),
        Subject::Model, |case| case.problem.analyses.tolerance.is_some()),
    (need("a tolerance on `positions`", &[FollowsPorts, FeedApart, AtomsApart], "leave out `positions`, and analyse errors in the `loads` alone"),
        Subject::Displacement, |case| case.problem.analyses.tolerance.is_some_and(|errors| errors.positions > 0.0)),
    (need("`anchor`", &[Circuit, SumRate], "leave out `anchor`, and run a scheme with `pattern = stackwide`"),
        Subject::Anchor, |case| case.problem.analyses.anchor),
    (need("`certify`", &[Circuit], "leave out `certify`"),
        Subject::Model, |case| case.problem.analyses.certify),

    (need("a `link`", &[Computed], "leave out the plane's `link` and `path_loss`"),
        Subject::Link, |case| !case.problem.scene.hops.is_empty()),
    (need("a `slab` or a `ground`", &[Field], "leave out the `slab` and `ground` blocks"),
        Subject::Layers, |case| !case.problem.scene.layers.is_empty()),
    (need("several `modes`", &[EveryMode], "set `modes = 1`"),
        Subject::Profile, |case| case.problem.scene.stack.element.profile.modes() > 1),
    (need("a `band`", &[Detunes], ""),
        Subject::Band, |case| case.problem.samples.band.is_some()),
    (need("`pilots`", &[FixedFeed, FixedAtoms, OneFrequency, Covariance], "leave out `knowledge`"),
        Subject::Knowledge, |case| case.problem.belief.pilots.is_some()),
    (need("a phase mask or a textbook model", &[Computed, FreeSpace], "use a scheme with `model = exact`"),
        Subject::Model, |case| case.problem.belief.model == Model::PhaseMask || case.problem.belief.is_textbook()),
    (need("an ideal surface", &[OneMode], "use a scheme with `model = exact`"),
        Subject::Model, |case| case.problem.belief.model == Model::IdealSurface),
    (need("`phase_bits`", &[OwnPhase], "leave out `phase_bits`"),
        Subject::Pattern, |case| case.problem.network.phase_bits.is_some()),

    (need("open, resonant or given loads", &[Circuit], "set `loads = optimized` or `loads = random`"),
        Subject::Loads, |case| !matches!(case.problem.network.termination, Termination::Optimized | Termination::Random) && !has_phases(case.problem)),
    (need("the saved phases of a textbook model", &[Phases], ""),
        Subject::Model, |case| has_phases(case.problem)),
    (need("links between sheets", &[BetweenSheets], "use a pattern that stays within each sheet, such as `full_layer`"),
        Subject::Pattern, |case| joins_sheets(case.problem)),
    (need("`quality` with `sparse_in = susceptance`", &[Components], "leave out `sparse_in`; if another scheme needs it, leave out `quality`"),
        Subject::Loads, |case| case.problem.network.domain == Domain::Susceptance && case.problem.network.quality.is_some()),
    (need("`states`", &[AnyLoad, Unlinked], "set `states = none`"),
        Subject::States, |case| case.problem.network.states.is_some()),
    (need("`lines`", &[Admittances, FixedAtoms], "leave out `lines`"),
        Subject::Lines, |case| case.problem.has_lines()),

    (need("`max_voltage` or `max_current`", &[Circuit, AtTheBudget], "leave out the limit"),
        Subject::Limits, |case| case.problem.criterion.budget.has_peak_limits()),
    (need("a search by `method = alternating`", &[Smooth], "set `method = joint` in the scheme"),
        Subject::Objective, |case| case.problem.searches() && case.problem.solver.method == Method::Alternating),
    (need("a user with several antennas", &[JointReception], "leave out `antennas`"),
        Subject::Objective, |case| case.problem.scene.antenna_count() > case.problem.scene.users.len()),
    (need("`mrt`, `zf` or `rzf`", &[StreamForEachAntenna], "leave out `precoder`"),
        Subject::Precoder, |case| case.problem.criterion.precoding.is_formula()),
    (need("`zf` or `power_only`", &[PortForEachStream], "use `precoder = rzf`"),
        Subject::Precoder, |case| matches!(case.problem.criterion.precoding, Precoding::Zf(_) | Precoding::PowerOnly)),
    (need("`water_filling`", &[MaySilence], "leave out `powers`"),
        Subject::Precoder, |case| case.problem.criterion.precoding.powers() == Some(Powers::WaterFilling)),
];

fn has_phases(problem: &Problem) -> bool {
    problem.saved_loads().is_some_and(|saved| saved.textbook.is_some())
}

fn joins_sheets(problem: &Problem) -> bool {
    let sheets = problem.scene.stack.sheet_sizes();
    match (problem.network.termination, &problem.network.given) {
        (Termination::Given, Some(given)) => given
            .entries
            .iter()
            .any(|entry| on_different_sheets(entry.place().0, entry.place().1, &sheets)),
        _ => problem.pattern().is_some_and(|pattern| pattern.joins_sheets(&sheets)),
    }
}
