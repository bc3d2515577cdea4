//! How a finished design fares when it is built with errors.

use super::criterion::{Scorer, mean};
use super::forward::solved;
use super::score::redesigned;
use super::wiring::built;
use super::wmmse::Effort;
use super::{Design, DesignError, Metric, Problem, Tolerance, Tuning, samples};
use crate::model::Model;
use crate::random::{Purpose, Random};

pub(super) fn analyse(
    problem: &Problem,
    design: &Design,
    tolerance: Tolerance,
) -> Result<[(Metric, f64); 4], DesignError> {
    let scorer = Scorer::exact_rate(problem);
    let mut random = Random::new(problem.seed, problem.drop, Purpose::Tolerance);
    let (mut rates, mut retuned) = (Vec::new(), 0.0);
    for _ in 0..tolerance.trials.max(2) {
        let sites: Vec<_> = design
            .sites
            .iter()
            .map(|site| site.map(|u| u + tolerance.positions * random.normal()))
            .collect();
        let tuning = perturbed(problem, design, || 1.0 + tolerance.loads * random.normal())
            .ok_or(DesignError::Singular)?;
        let trial = samples::each(
            problem,
            &Design { sites, tuning, ..design.clone() },
            |problem, built| {
                let circuit =
                    solved(&problem.multiport(&built.sites, Model::Exact), built.loads()?)?;
                Ok([
                    scorer.value_alone(&circuit, built.precoder()),
                    redesigned(problem, &circuit, built.precoder(), Effort::Block)?,
                ])
            },
        )?;
        rates.push(mean(trial.iter().map(|rates| rates[0])));
        retuned += mean(trial.iter().map(|rates| rates[1]));
    }
    let count = rates.len() as f64;
    let mean = mean(rates.iter().copied());
    let variance = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / (count - 1.0);
    rates.sort_by(f64::total_cmp);
    Ok([
        (Metric::PerturbedRate, mean),
        (Metric::PerturbedSpread, variance.sqrt()),
        (Metric::PerturbedLow, rates[rates.len() / 20]),
        (Metric::RetunedRate, retuned / count),
    ])
}

/// The network with each component, or else each entry of X, multiplied by its own `factor()`.
fn perturbed(
    problem: &Problem,
    design: &Design,
    mut factor: impl FnMut() -> f64,
) -> Option<Tuning> {
    let (mut loads, mut components) =
        (design.tuning.loads()?.clone(), design.tuning.components().to_vec());
    if components.is_empty() {
        loads.entries.iter_mut().for_each(|entry| entry.impedance.im *= factor());
        return Some(loads.into());
    }
    components.iter_mut().for_each(|part| part.value *= factor());
    let loads = problem.network.with_resistance(built(
        &components,
        problem.domain(),
        &problem.network,
        loads.size(),
        1.0,
    )?);
    Some(Tuning::Network { loads, components })
}
