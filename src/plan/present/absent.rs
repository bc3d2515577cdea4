//! Warns of metrics that a report reads and no row will have.

use crate::lang::Diagnostic;
use crate::lang::ast::Block;
use crate::plan::{Lowering, Sweep};
use crate::solver::Metric;

/// Warns if a block of the report reads a metric that no row of its sweep will have.
pub(super) fn warn(lowering: &mut Lowering, sweep: &Sweep, metrics: &[Metric], block: &Block) {
    use Metric::*;
    let cases = || sweep.cases.iter();
    let aims = |at: Metric| cases().any(|(_, choice)| choice.scheme.objective.metric() == at);
    let of_any_design = [
        PromisedRate,
        PromisedMinRate,
        PromisedGain,
        MinRate,
        ChannelGain,
        Converged,
        Evaluations,
        FeedTravel,
        AtomTravel,
        CentreRate,
        BetweenRate,
        Bandwidth,
        EstimateError,
        Certificate,
        CertificateGap,
    ];
    for metric in metrics {
        let (is_given, need) = match metric {
            Freedoms => continue,
            PowerNeeded | TargetMet | PromisedPower => {
                (aims(PowerNeeded), "a scheme with `objective = least_power(sinr = 10 dB)`")
            }
            FitError | PromisedFitError => {
                (aims(FitError), "a scheme with `objective = fit(identity)`")
            }
            StartRate => (aims(Rate), "a scheme with `objective = sum_rate`"),
            _ if !of_any_design.contains(metric)
                && cases().all(|(_, choice)| choice.scheme.is_textbook()) =>
            {
                (false, "real loads; a textbook model has `promised_rate`")
            }
            Rate => continue,
            Capacity | DualityGap | HubShare | PowerResidual | RateResidual => (
                cases().any(|(_, choice)| choice.bound),
                "the scheme HUB, or one with `bound = true`",
            ),
            Certificate | CertificateGap => {
                (cases().any(|(_, choice)| choice.scheme.certify), "a scheme with `certify = true`")
            }
            AnchorRate | AnchorGap => {
                (cases().any(|(_, choice)| choice.scheme.anchor), "a scheme with `anchor = true`")
            }
            RoundedRate => (
                cases().any(|(setup, _)| {
                    setup.scenario.network.bits.is_some() || setup.scenario.network.states.is_some()
                }),
                "`bits` or `states` in `network`",
            ),
            SurfaceWaveLoss | DielectricLoss => (
                cases().any(|(setup, _)| !setup.scenario.scene.layers.slabs.is_empty()),
                "a `slab`",
            ),
            CentreRate | BetweenRate | Bandwidth => {
                (cases().any(|(setup, _)| setup.scenario.samples.band.is_some()), "a `band`")
            }
            EstimateError => (
                cases().any(|(_, choice)| choice.scheme.belief.pilots.is_some()),
                "a scheme with `knowledge = pilots(32)`",
            ),
            NoiseError => (
                cases().any(|(setup, _)| {
                    setup.scenario.scene.matrix.as_ref().is_some_and(|matrix| matrix.noise > 0.0)
                }),
                "a matrix from a file that shows noise, or whose `uncertainty` is stated",
            ),
            PerturbedRate | PerturbedSpread | PerturbedLow | RetunedRate => (
                cases().any(|(setup, _)| setup.scenario.analyses.tolerance.is_some()),
                "a `tolerance` block",
            ),
            _ => (cases().any(|(_, choice)| !choice.bound), "a scheme that is not a bound"),
        };
        if !is_given && lowering.diagnostics.errors() == 0 {
            let warning = Diagnostic::new(
                block.span(),
                format!("no row of `{}` has `{}`", sweep.grid.name, metric.name()),
            );
            lowering.diagnostics.push(warning.hint(format!("it needs {need}")).warning());
        }
    }
}
