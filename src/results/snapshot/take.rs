//! Which numbers a snapshot pins, and how tightly. `docs/snapshots.md` gives the reasons.

use super::{Candidate, Fresh, Numbers, insert};
use crate::plan::{Grid, Sweep};
use crate::results::Results;
use crate::solver::{Method, Metric, Mobility};

/// For numbers that no search of loads or positions has touched, in units of the number's size.
const DIRECT: f64 = 1e-6;
const ALTERNATING: f64 = 1e-5;
/// A quasi-Newton path is chaotic: a last bit can lead one drop to another local optimum.
const JOINT: f64 = 5e-2;
/// What rounding can leave of a difference of numbers of size 1.
const NOISE: f64 = 1e-12;

/// How far a number may move.
#[derive(Clone, Copy, PartialEq)]
enum Tolerance {
    /// By this share of its size.
    Tight(f64),
    /// As far as a mean of chaotic searches does.
    Chaotic,
}

impl Tolerance {
    fn share(self, drops: usize) -> f64 {
        match self {
            Self::Tight(share) => share,
            Self::Chaotic => JOINT / (drops as f64).sqrt(),
        }
    }
}

impl Candidate {
    /// The means over the drops, of results without failures.
    pub(crate) fn new(results: &Results) -> Self {
        let mut numbers = Numbers::new();
        let mut pin = |grid: &Grid, cell: usize, name: &str, fresh: Fresh| {
            let at = grid.coordinates(cell);
            let last = grid.dimensions.iter().rposition(|dimension| !dimension.is_scheme());
            let series = grid.describe_along(&at, (0..at.len()).filter(|&d| Some(d) != last));
            insert(
                &mut numbers,
                [&grid.name, &series, &grid.describe_along(&at, last), name],
                fresh,
            );
        };
        for (sweep, sums) in results.plan.sweeps.iter().zip(&results.sums) {
            for (cell, sums) in sums.iter().enumerate() {
                let mean = |sum: &f64| sum / sweep.drops as f64;
                let rate = sums.as_ref().and_then(|sums| sums.get(&Metric::Rate)).map_or(0.0, mean);
                for (&metric, sum) in sums.iter().flatten() {
                    if let Some(tolerance) = tolerance(sweep, cell, metric) {
                        let share = tolerance.share(sweep.drops);
                        let fresh = Fresh {
                            value: mean(sum),
                            share: if metric.unit() == "dB" { 0.0 } else { share },
                            noise: noise(metric, rate, share),
                            is_metric: true,
                            is_chaotic: tolerance == Tolerance::Chaotic,
                        };
                        pin(&sweep.grid, cell, metric.name(), fresh);
                    }
                }
            }
        }
        for curve in &results.plan.curves {
            // An output's zeros are differences of numbers about as large as its others, or of 1.
            let noise = |output: usize| {
                let sizes = curve.values.iter().filter_map(|values| values[output]).map(f64::abs);
                (NOISE * sizes.fold(1.0, f64::max)).min(DIRECT)
            };
            let noises: Vec<f64> = (0..curve.outputs.len()).map(noise).collect();
            for (cell, values) in curve.values.iter().enumerate() {
                for ((name, value), &noise) in curve.outputs.iter().zip(values).zip(&noises) {
                    let Some(value) = *value else { continue };
                    let fresh =
                        Fresh { value, share: DIRECT, noise, is_metric: false, is_chaotic: false };
                    pin(&curve.grid, cell, name, fresh);
                }
            }
        }
        let is_joint = |sweep: &Sweep| {
            (0..sweep.grid.cells())
                .map(|cell| sweep.case(cell).1)
                .any(|choice| choice.searches() && choice.solver.method == Method::Joint)
        };
        Self {
            numbers,
            search: results
                .plan
                .sweeps
                .iter()
                .any(is_joint)
                .then_some(crate::solver::search::GENERATION),
        }
    }
}

/// The size below which a metric is zero but for rounding, or a change of it is of no account.
fn noise(metric: Metric, rate: f64, share: f64) -> f64 {
    let size = match metric {
        // A level has no zero. It may move by about twice the share of its power.
        _ if metric.unit() == "dB" => return 10.0 * share,
        // A good fit falls by decades for as long as the search goes on.
        Metric::FitError | Metric::PromisedFitError => return share / 10.0,
        Metric::CurrentError | Metric::ChannelError => 1.0,
        Metric::PerturbedSpread => rate,
        _ => 0.0,
    };
    // A rate is log₂(1 + SINR), and the sum keeps the SINR to the last bit of 1.
    (NOISE * size).max(NOISE / 100.0)
}

/// `None` for a metric that is not pinned.
fn tolerance(sweep: &Sweep, cell: usize, metric: Metric) -> Option<Tolerance> {
    let (setup, choice) = sweep.case(cell);
    let is_reduced = !choice.scheme.belief.is_exact();
    let has_levels = setup.scenario.network.bits.or(choice.scheme.phase_bits).is_some();
    let is_searched = choice.searches() || metric == Metric::AnchorRate;
    let is_chaotic = is_searched && (choice.solver.method == Method::Joint || has_levels);
    let usual = match (is_searched, is_chaotic) {
        (_, true) => Tolerance::Chaotic,
        (true, _) => Tolerance::Tight(ALTERNATING),
        _ => Tolerance::Tight(DIRECT),
    };
    let moves = choice.scheme.motion.feed != Mobility::Fixed
        || choice.scheme.motion.atoms != Mobility::Fixed;
    let aim = choice.scheme.objective.metric();
    match metric {
        Metric::StartRate if choice.searches() => Some(Tolerance::Tight(DIRECT)),
        Metric::Ceiling if !moves => Some(Tolerance::Tight(DIRECT)),
        Metric::Certificate if !moves => Some(Tolerance::Tight(1e-3)),
        _ if is_reduced && Some(metric) == aim.promised() => Some(usual),
        // Designs that a wrong model rates alike can differ widely in truth.
        _ if is_reduced && is_chaotic => None,
        _ if metric == aim || metric == Metric::TargetMet => Some(usual),
        // So can the sum rates of designs that are alike by another objective.
        _ if aim != Metric::Rate && is_chaotic => None,
        Metric::CurrentError | Metric::ChannelError | Metric::RedesignedRate if is_reduced => {
            Some(usual)
        }
        Metric::Rate
        | Metric::Efficiency
        | Metric::Capacity
        | Metric::AnchorRate
        | Metric::PerturbedRate
        | Metric::PerturbedSpread => Some(usual),
        _ => None,
    }
}
