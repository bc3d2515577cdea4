//! Designs precoders, loads and positions for a problem, and scores them.

pub(crate) mod bandwidth;
mod bounds;
pub(crate) mod check;
pub(crate) mod compatibility;
pub(crate) mod criterion;
pub(crate) mod fault;
pub(crate) mod forward;
pub(crate) mod interrupt;
pub(crate) mod layer_faults;
mod metric;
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
pub(crate) mod wiring;
pub(crate) mod wmmse;

pub(crate) use bounds::holographic::holographic_bound;
pub use metric::Metric;
pub use outcome::{Component, DesignError};
pub(crate) use outcome::{Design, Outcome, Tuning, Withheld};
pub(crate) use problem::{
    Aim, Analyses, Belief, Budget, Criterion, Job, Motion, Network, PROJECTION_PITCH, Pilots,
    Precoding, Regions, Samples, SavedLoads,
};
pub use problem::{Domain, Method, Mobility, PowerModel, Solver, Start, Termination, Tolerance};

use crate::model::Pattern;

/// Finds the job's design and scores it. The same job gives the same bits on one machine.
pub(crate) fn solve(job: &Job) -> Result<Outcome, DesignError> {
    check::all(job, false)?;
    let estimate =
        job.belief.pilots.as_ref().map(|pilots| pilots::estimate(job, pilots)).transpose()?;
    let found = search::find(estimate.as_ref().map_or(job, |estimate| &estimate.job), None)?;
    let mut design = found.design;
    let mut outcome = score::score(job, &mut design)?;
    let mut searched = found.metrics;
    searched.extend(estimate.map(|estimate| (Metric::EstimateError, estimate.error)));
    if let Some(&own_rate) = outcome.metrics.get(&Metric::Rate) {
        let rounded_rate = found.rounded.map(|rounded| score::rate(job, &rounded)).transpose()?;
        searched.push((Metric::OwnRate, own_rate));
        searched.extend(rounded_rate.map(|rate| (Metric::RoundedRate, rate)));
    }
    if nesting::may_fall_back(job) && nesting::can_disconnect(job) && job.scene.stack.atoms() > 0 {
        let (inert, value) = inert_design(job, &design)?;
        if job.ranking_metric().merit(Some(&value)) > job.merit(&outcome) {
            design = inert;
            outcome = Outcome { fell_back_to_open: true, ..score::score(job, &mut design)? };
        }
    }
    outcome.metrics.extend(searched);
    conclude(job, Outcome { trace: found.trace, ..outcome }, design)
}

impl Job {
    /// The number by which two of its outcomes compare; more is better.
    pub(crate) fn merit(&self, outcome: &Outcome) -> f64 {
        let metric = self.ranking_metric();
        metric.merit(outcome.metrics.get(&metric))
    }
}

/// The outcome of a design that was found elsewhere.
fn assess(job: &Job, mut design: Design, trace: Vec<f64>) -> Result<Outcome, DesignError> {
    let outcome = score::score(job, &mut design)?;
    conclude(job, Outcome { trace, ..outcome }, design)
}

/// Adds the analyses that a job asks for.
fn conclude(job: &Job, mut outcome: Outcome, design: Design) -> Result<Outcome, DesignError> {
    if let Some(tolerance) = job.analyses.tolerance {
        outcome.metrics.extend(tolerance::analyse(job, &design, tolerance)?);
    }
    if job.samples.band.is_some() {
        outcome.metrics.extend(bandwidth::analyse(job, &design)?);
    }
    if job.analyses.certify && outcome.metrics.contains_key(&Metric::Ceiling) {
        let each = samples::each(job, &design, |job, design| {
            Ok(bounds::certificate::certificate(job, design))
        })?;
        let each: Result<Vec<f64>, Withheld> = each.into_iter().collect();
        let certificate = each.map(|each| criterion::mean(each.into_iter()));
        outcome.metrics.extend(certificate.map(|bound| (Metric::Certificate, bound)));
        outcome.withheld.extend(certificate.err());
    }
    if job.analyses.anchor {
        outcome.metrics.insert(Metric::AnchorRate, anchor_rate(job, &design)?);
    }
    bounds::settle(score::finite(Outcome { design: Some(design), ..outcome })?)
}

/// The job with its ports fixed where `design` has them, under the exact model.
fn frozen_at(job: &Job, design: &Design, loads: Termination) -> Job {
    Job {
        network: Network { termination: loads, ..job.network.clone() },
        samples: job.samples,
        criterion: job.criterion.clone(),
        solver: job.solver,
        seed: job.seed,
        drop: job.drop,
        ..Job::new(job.scene.moved_to(&design.sites))
    }
}

/// The open stack has no gradient, so no search can find it: it is compared at the end.
fn inert_design(job: &Job, design: &Design) -> Result<(Design, f64), DesignError> {
    let found = search::find(&frozen_at(job, design, Termination::Open), None)?;
    let value = found.trace[found.trace.len() - 1];
    Ok((found.design, value))
}

/// The search again, from `design`, with an ideal network that joins every atom.
fn anchor_rate(job: &Job, design: &Design) -> Result<f64, DesignError> {
    let mut anchor = frozen_at(job, design, Termination::Optimized);
    anchor.network = Network {
        pattern: Pattern::Stackwide,
        resistance: job.network.resistance.clone(),
        ..Network::default()
    };
    let trace = search::find(&anchor, design.tuning.loads())?.trace;
    Ok(trace[trace.len() - 1])
}
