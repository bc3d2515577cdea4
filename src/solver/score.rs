//! Scores a design under the exact model, whatever it was designed with. Only an ideal mask keeps its own.

use super::objective::Objective;
use super::precoder::precode;
use super::rate::user_rates;
use super::wmmse::Effort;
use super::{Aim, Design, DesignError, Job, Metric, Outcome, PowerModel, Precoding, bounds, noise};
use crate::C64;
use crate::linalg::{Cholesky, adjoint, energy, product, relative_error};
use crate::model::circuit::Circuit;
use crate::model::emitters::Emitters;
use crate::model::{Loads, Model, Multiport, slab_losses};
use ndarray::{Array2, ArrayRef2};
use std::collections::BTreeMap;

/// The circuit of the ports that `loads` does not leave open.
pub(super) fn solved(multiport: &Multiport, loads: &Loads) -> Result<Circuit, DesignError> {
    Circuit::terminated(multiport, loads).ok_or(DesignError::Singular)
}

/// The design's rate, with its precoder scaled to the tightest limit.
pub(super) fn rate(job: &Job, design: &Design) -> Result<f64, DesignError> {
    let circuit = solved(&job.multiport(&design.sites, job.belief.scored_model()), &design.loads)?;
    Ok(Objective::exact_rate(job).value(&circuit, &design.precoder))
}

/// The rate of an exact `circuit` once the scheme's kind of precoder is designed for it, from `warm`.
pub(super) fn redesigned(
    job: &Job,
    circuit: &Circuit,
    warm: &Array2<C64>,
    effort: Effort,
) -> Result<f64, DesignError> {
    let objective = Objective::of_precoder(job, PowerModel::Exact);
    let (value, precoder) =
        precode(&objective, circuit, Some(warm), effort).ok_or(DesignError::Singular)?;
    let rate = |precoder| Objective::exact_rate(job).value(circuit, precoder);
    Ok(match objective.aim {
        Aim::SumRate if objective.frees_precoder() => value.max(rate(warm)),
        _ => rate(&precoder),
    })
}

/// What the users get from a circuit, with its power measured as `power` says.
fn service(
    job: &Job,
    circuit: &Circuit,
    precoder: &Array2<C64>,
    power: PowerModel,
) -> Vec<(Metric, f64)> {
    let objective = |aim| Objective::new(job, aim, Precoding::Optimized, power);
    let measure = |aim: Aim| {
        let (objective, ports) = (objective(aim.clone()), Array2::eye(precoder.nrows()));
        let value =
            objective.value(circuit, if aim.target().is_some() { &ports } else { precoder });
        (aim.metric(), objective.goal.report(value))
    };
    let mut metrics =
        Vec::from([Aim::SumRate, Aim::MinRate, job.criterion.objective.clone()].map(measure));
    if let Some(factor) = Cholesky::new(&objective(Aim::SumRate).power_matrix(circuit)) {
        let heard =
            energy(&factor.whiten(&adjoint(&circuit.channel))) / circuit.channel.nrows() as f64;
        metrics.push((Metric::ChannelGain, 10.0 * (heard / job.criterion.budget.power).log10()));
    }
    // A target can be out of reach, and a channel can be 0.
    metrics.retain(|(metric, value)| value.is_finite() || metric.unit() != "dB");
    metrics
}

/// The same numbers under the names of what a model promises.
fn promised(service: Vec<(Metric, f64)>) -> impl Iterator<Item = (Metric, f64)> {
    service.into_iter().filter_map(|(metric, value)| Some((metric.promised()?, value)))
}

/// Scales the design's precoder to its tightest limit.
pub(super) fn scale(job: &Job, design: &mut Design) -> Result<(), DesignError> {
    scale_on(
        job,
        &solved(&job.multiport(&design.sites, job.belief.scored_model()), &design.loads)?,
        design,
    )
}

fn scale_on(job: &Job, circuit: &Circuit, design: &mut Design) -> Result<(), DesignError> {
    let usage = Objective::exact_rate(job).usage(circuit, &design.precoder);
    design.precoder /=
        C64::from(usage.is_normal().then(|| usage.sqrt()).ok_or(DesignError::Singular)?);
    Ok(())
}

/// The same, and measures the result.
pub(super) fn score(job: &Job, design: &mut Design) -> Result<Outcome, DesignError> {
    let multiport = job.multiport(&design.sites, job.belief.scored_model());
    let circuit = solved(&multiport, &design.loads)?;
    scale_on(job, &circuit, design)?;
    let precoder = &design.precoder;
    let served = service(job, &circuit, precoder, PowerModel::Exact);
    let mut metrics = BTreeMap::from_iter(served.iter().copied());
    metrics.insert(Metric::Freedoms, job.freedoms() as f64);
    if let Aim::LeastPower(_) = job.criterion.objective {
        metrics.insert(Metric::TargetMet, metrics.contains_key(&Metric::PowerNeeded).into());
    }
    let user_rates = user_rates(&product(&circuit.channel, precoder), 1.0, &job.receivers());
    let promise = |circuit: &Circuit| promised(service(job, circuit, precoder, job.belief.power));
    if job.belief.is_exact() {
        metrics.extend(promised(served));
    } else if job.belief.model == job.belief.scored_model() {
        metrics.extend(promise(&circuit));
    }
    if job.belief.is_textbook() {
        metrics.remove(&Metric::Rate);
        return Ok(Outcome { user_rates, ..Outcome::new(metrics, Vec::new()) });
    }

    let response = circuit.response(&design.loads);
    let balance = response.balance(precoder, job.scene.stack.element.loss, &design.loads);
    let peak = |rows: &ArrayRef2<_>| {
        rows.rows().into_iter().map(energy).fold(0.0, f64::max).sqrt()
            * job.criterion.budget.amplitude()
    };
    let effort = if job.belief.is_exact() { Effort::Block } else { Effort::Thorough };
    metrics.extend([
        (Metric::RedesignedRate, redesigned(job, &circuit, precoder, effort)?),
        (Metric::CurrentError, 0.0),
        (Metric::ChannelError, 0.0),
        (Metric::Efficiency, balance.efficiency()),
        (Metric::PowerUsed, balance.drawn() / job.criterion.budget.power),
        (Metric::FeedLoss, balance.feed_loss / balance.drawn()),
        (Metric::SheetLoss, balance.sheet_loss / balance.drawn()),
        (Metric::NetworkLoss, balance.network_loss / balance.drawn()),
        (Metric::PeakVoltage, peak(&product(&response.input_impedance, precoder))),
        (Metric::PeakCurrent, peak(&product(&response.induction, precoder))),
        (Metric::Induction, energy(&response.induction).sqrt()),
    ]);
    drop(circuit);
    if !job.scene.layers.slabs.is_empty() {
        let emitters =
            Emitters::new(&job.scene.moved_to(&design.sites), &response.currents(precoder));
        let lost = slab_losses::split(&emitters, &job.scene.layers, balance.radiated);
        let radiated = balance.radiated - lost.surface_waves - lost.dielectric;
        let powers = [
            (Metric::Efficiency, radiated),
            (Metric::SurfaceWaveLoss, lost.surface_waves),
            (Metric::DielectricLoss, lost.dielectric),
        ];
        metrics.extend(powers.map(|(metric, power)| (metric, power / balance.drawn())));
    }

    if job.belief.model != Model::Exact {
        let reduced = solved(&job.multiport(&design.sites, job.belief.model), &design.loads)?;
        metrics.extend(promise(&reduced));
        metrics.extend([
            (
                Metric::CurrentError,
                relative_error(&reduced.response(&design.loads).induction, &response.induction),
            ),
            (Metric::ChannelError, relative_error(&reduced.channel, &response.channel)),
        ]);
    }
    let noise_error = noise::error(job, design, &multiport, metrics[&Metric::Rate]);
    metrics.extend(noise_error.map(|error| (Metric::NoiseError, error)));
    metrics.extend(bounds::ceiling(job, multiport).map(|ceiling| (Metric::Ceiling, ceiling)));
    Ok(Outcome { user_rates, ..Outcome::new(metrics, Vec::new()) })
}

/// Lets no NaN or infinity out, and no negative zero from an empty sum.
pub(super) fn finite(mut outcome: Outcome) -> Result<Outcome, DesignError> {
    if let Some((metric, _)) = outcome.metrics.iter().find(|(_, value)| !value.is_finite()) {
        return Err(DesignError::NotFinite(metric.name()));
    }
    outcome.metrics.values_mut().for_each(|value| *value += 0.0);
    outcome.trace.retain(|rate| rate.is_finite());
    Ok(outcome)
}
