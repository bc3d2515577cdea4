//! Designs precoders, loads and positions for a problem, and scores them.

pub(crate) mod bandwidth;
mod bounds;
mod caution;
pub(crate) mod check;
pub(crate) mod compatibility;
pub(crate) mod criterion;
mod excess;
pub(crate) mod fault;
pub(crate) mod forward;
pub(crate) mod interrupt;
pub(crate) mod layer_faults;
mod metric;
mod misleading;
pub(crate) mod nesting;
pub(crate) mod noise;
mod outcome;
pub(crate) mod pilots;
mod power;
mod precoder;
mod problem;
pub(crate) mod rate;
pub(crate) mod receivers;
pub(crate) mod samples;
pub(crate) mod scale;
pub(crate) mod score;
pub(crate) mod search;
mod tolerance;
pub(crate) mod unread;
pub(crate) mod wiring;
pub(crate) mod wmmse;

pub(crate) use bounds::holographic::holographic_bound;
pub(crate) use caution::Caution;
pub use metric::Metric;
pub use outcome::{Component, DesignError};
pub(crate) use outcome::{Design, Outcome, Tuning, Withheld};
pub(crate) use problem::{
    Analyses, Belief, Budget, Criterion, Motion, Network, Objective, PROJECTION_PITCH, Pilots,
    Powers, Precoding, Problem, Regions, Samples, SavedLoads,
};
pub use problem::{Domain, Method, Mobility, PowerModel, Solver, Start, Termination, Tolerance};

use crate::model::Pattern;

/// Finds the problem's design and scores it. The same problem gives the same bits on one machine.
pub(crate) fn solve(problem: &Problem) -> Result<Outcome, DesignError> {
    check::all(problem, false)?;
    let estimate = problem
        .belief
        .pilots
        .as_ref()
        .map(|pilots| pilots::estimate(problem, pilots))
        .transpose()?;
    let found =
        search::find(estimate.as_ref().map_or(problem, |estimate| &estimate.problem), None)?;
    let mut design = found.design;
    let mut outcome = score::score(problem, &mut design)?;
    // The promise of a textbook model is its only score, and so stays that on the true channel.
    if let Some(estimate) = estimate.as_ref().filter(|_| !problem.belief.is_textbook()) {
        score::promise(&estimate.problem, &design, &mut outcome)?;
    }
    let mut searched = found.metrics;
    searched.extend(estimate.map(|estimate| (Metric::EstimateError, estimate.error)));
    if let Some(&own_rate) = outcome.metrics.get(&Metric::Rate) {
        let rounded_rate =
            found.rounded.map(|rounded| score::rate(problem, &rounded)).transpose()?;
        searched.push((Metric::OwnRate, own_rate));
        searched.extend(rounded_rate.map(|rate| (Metric::RoundedRate, rate)));
    }
    if nesting::may_fall_back(problem)
        && nesting::can_disconnect(problem)
        && problem.scene.stack.atoms() > 0
    {
        let (inert, value) = inert_design(problem, &design)?;
        if problem.ranking_metric().standing(Some(&value)) > problem.standing(&outcome) {
            design = inert;
            outcome = Outcome { fell_back_to_open: true, ..score::score(problem, &mut design)? };
        }
    }
    outcome.metrics.extend(searched);
    conclude(problem, Outcome { trace: found.trace, ..outcome }, design)
}

impl Problem {
    /// The number by which two of its outcomes compare; more is better.
    pub(crate) fn standing(&self, outcome: &Outcome) -> f64 {
        let metric = self.ranking_metric();
        metric.standing(outcome.metrics.get(&metric))
    }
}

/// The outcome of a design that was found elsewhere.
fn assess(problem: &Problem, mut design: Design, trace: Vec<f64>) -> Result<Outcome, DesignError> {
    let outcome = score::score(problem, &mut design)?;
    conclude(problem, Outcome { trace, ..outcome }, design)
}

/// Adds the analyses that a problem asks for.
fn conclude(
    problem: &Problem,
    mut outcome: Outcome,
    design: Design,
) -> Result<Outcome, DesignError> {
    if let Some(tolerance) = problem.analyses.tolerance {
        outcome.metrics.extend(tolerance::analyse(problem, &design, tolerance)?);
    }
    if problem.samples.band.is_some() {
        bandwidth::analyse(problem, &design, &mut outcome)?;
    }
    if is_weak_fit(problem, &design, &outcome) {
        outcome.cautions.insert(Caution::WeakFit);
    }
    if problem.analyses.certify && outcome.metrics.contains_key(&Metric::Ceiling) {
        let each = samples::each(problem, &design, |problem, design| {
            Ok(bounds::certificate::certificate(problem, design))
        })?;
        let each: Result<Vec<f64>, Withheld> = each.into_iter().collect();
        let certificate = each.map(|each| criterion::mean(each.into_iter()));
        outcome.metrics.extend(certificate.map(|bound| (Metric::Certificate, bound)));
        outcome.withheld.extend(certificate.err());
    }
    if problem.analyses.anchor {
        outcome.metrics.insert(Metric::AnchorRate, anchor_rate(problem, &design)?);
    }
    bounds::settle(score::finite(Outcome { design: Some(design), ..outcome })?)
}

/// Whether a fit has ended far below the channel gain of loads that nobody chose.
fn is_weak_fit(problem: &Problem, design: &Design, outcome: &Outcome) -> bool {
    const DECIBELS: f64 = 10.0;
    let Some(fitted) = outcome.metrics.get(&Metric::ChannelGain) else { return false };
    let is_stronger = |termination| {
        let mut plain = problem.at(1.0);
        plain.network.termination = termination;
        let design = Design { tuning: wiring::fixed_tuning(&plain), ..design.clone() };
        score::channel_gain(&plain, &design).is_some_and(|gain| gain > fitted + DECIBELS)
    };
    problem.criterion.objective.target().is_some()
        && problem.network.termination == Termination::Optimized
        && [Termination::Open, Termination::Random].into_iter().any(is_stronger)
}

/// The problem with its ports fixed where `design` has them, under the exact model.
fn frozen_at(problem: &Problem, design: &Design, loads: Termination) -> Problem {
    Problem {
        network: Network { termination: loads, ..problem.network.clone() },
        samples: problem.samples,
        criterion: problem.criterion.clone(),
        solver: problem.solver,
        seed: problem.seed,
        drop: problem.drop,
        ..Problem::new(problem.scene.moved_to(&design.sites))
    }
}

/// The open stack has no gradient, so no search can find it: it is compared at the end.
fn inert_design(problem: &Problem, design: &Design) -> Result<(Design, f64), DesignError> {
    let found = search::find(&frozen_at(problem, design, Termination::Open), None)?;
    let value = found.trace[found.trace.len() - 1];
    Ok((found.design, value))
}

/// The search again, from `design`, with an ideal network that joins every atom.
fn anchor_rate(problem: &Problem, design: &Design) -> Result<f64, DesignError> {
    let mut anchor = frozen_at(problem, design, Termination::Optimized);
    anchor.network = Network {
        pattern: Pattern::Stackwide,
        resistance: problem.network.resistance.clone(),
        ..Network::default()
    };
    let trace = search::find(&anchor, design.tuning.loads())?.trace;
    Ok(trace[trace.len() - 1])
}
