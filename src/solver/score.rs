//! Scores a design over all samples under the exact model, whatever it was designed with. Only a textbook model scores its own.

use super::criterion::{Observed, Scorer, mean};
use super::forward::{Bare, solved};
use super::precoder::precode;
use super::rate::user_rates;
use super::wmmse::Effort;
use super::{
    Belief, Caution, Design, DesignError, Metric, Objective, Outcome, PowerModel, Precoding,
    Problem, Withheld, bounds, excess, misleading, noise, power, samples,
};
use crate::C64;
use crate::linalg::{Cholesky, adjoint, energy, product, relative_error};
use crate::model::Transfer;

use crate::model::{Model, Response};
use ndarray::Array2;
use std::collections::BTreeMap;

/// The design's scene under the model of the score.
fn scored(problem: &Problem, design: &Design) -> Bare {
    Bare::new(problem, &design.sites, problem.belief.scored_model())
}

/// The design's sum rate, with its precoders scaled to the tightest limit.
pub(super) fn rate(problem: &Problem, design: &Design) -> Result<f64, DesignError> {
    let scorer = Scorer::exact_rate(problem);
    let observe = |problem: &Problem, design: &Design| {
        scored(problem, design)
            .tuned(&design.tuning, |transfer| scorer.observe(transfer, design.precoder()))
    };
    Ok(scorer.utility.value(&samples::each(problem, design, observe)?))
}

/// That of a narrowband design, in dB.
pub(super) fn channel_gain(problem: &Problem, design: &Design) -> Option<f64> {
    let service = |transfer: &dyn Transfer| {
        Service::new(problem, transfer, design.precoder(), PowerModel::Exact)
    };
    scored(problem, design).tuned(&design.tuning, service).ok()?.channel_gain
}

/// The rate of an exact `circuit` once the scheme's kind of precoder is designed for it, from `warm`.
pub(super) fn redesigned(
    problem: &Problem,
    circuit: &dyn Transfer,
    warm: &Array2<C64>,
    effort: Effort,
) -> Result<f64, DesignError> {
    let scorer = Scorer::of_precoder(problem, PowerModel::Exact);
    let (value, precoder) =
        precode(&scorer, circuit, Some(warm), effort).ok_or(DesignError::NoPower)?;
    let rate = |precoder| Scorer::exact_rate(problem).value_alone(circuit, precoder);
    Ok(match scorer.objective {
        Objective::SumRate if scorer.frees_precoder() => value.max(rate(warm)),
        _ => rate(&precoder),
    })
}

/// What the users get in one sample, under one model and one measure of power.
#[derive(Clone)]
struct Service {
    /// For each of the [`objectives`].
    observed: Vec<Observed>,
    /// In dB. A channel of 0 has none.
    channel_gain: Option<f64>,
}

/// Every design reports the sum rate and the least rate, besides its own objective.
fn objectives(problem: &Problem, power: PowerModel) -> [Scorer; 3] {
    [Objective::SumRate, Objective::MinRate, problem.criterion.objective.clone()]
        .map(|objective| Scorer::new(problem, objective, Precoding::Optimized, power))
}

impl Service {
    fn new(
        problem: &Problem,
        circuit: &dyn Transfer,
        precoder: &Array2<C64>,
        power: PowerModel,
    ) -> Self {
        let scorers = objectives(problem, power);
        let channel_gain = Cholesky::new(&scorers[0].power_matrix(circuit)).map(|factor| {
            let heard = energy(&factor.whiten(&adjoint(circuit.channel())))
                / circuit.channel().nrows() as f64;
            10.0 * (heard / problem.criterion.budget.power).log10()
        });
        Self {
            observed: scorers.iter().map(|scorer| scorer.observe(circuit, precoder)).collect(),
            channel_gain: channel_gain.filter(|gain| gain.is_finite()),
        }
    }

    /// The metrics of all samples together, by the very functions that a search climbs.
    fn metrics(problem: &Problem, samples: &[&Self], power: PowerModel) -> Vec<(Metric, f64)> {
        let measure = |(index, Scorer { objective, utility, .. }): (usize, Scorer)| {
            let observed =
                Vec::from_iter(samples.iter().map(|sample| sample.observed[index].clone()));
            (objective.metric(), utility.report(utility.value(&observed)))
        };
        let mut metrics =
            Vec::from_iter(objectives(problem, power).into_iter().enumerate().map(measure));
        // No power may be enough for a target.
        metrics.retain(|(metric, value)| value.is_finite() || *metric != Metric::PowerNeeded);
        let gains: Option<Vec<f64>> = samples.iter().map(|sample| sample.channel_gain).collect();
        metrics.extend(
            gains.map(|gains| (Metric::ChannelGain, Metric::ChannelGain.over_samples(&gains))),
        );
        metrics
    }

    /// The same under the search's measure of power, by the names of promises.
    fn promises(
        problem: &Problem,
        samples: &[&Self],
    ) -> impl Iterator<Item = (Metric, f64)> + use<> {
        let metrics = Self::metrics(problem, samples, problem.belief.power).into_iter();
        metrics.filter_map(|(metric, value)| Some((metric.promised()?, value)))
    }
}

/// The score of one sample.
struct Scored {
    /// Scaled to its tightest limit.
    precoder: Array2<C64>,
    served: Service,
    /// What the model of the search says of it.
    promised: Service,
    user_rates: Vec<f64>,
    /// The metrics of the hardware, which a textbook model does not have.
    metrics: BTreeMap<Metric, f64>,
    withheld: Option<Withheld>,
    cautions: Vec<Caution>,
}

fn scaled(
    problem: &Problem,
    circuit: &dyn Transfer,
    precoder: &Array2<C64>,
) -> Result<Array2<C64>, DesignError> {
    let usage = Scorer::exact_rate(problem).usage(circuit, precoder);
    Ok(precoder / C64::from(usage.is_normal().then(|| usage.sqrt()).ok_or(DesignError::NoPower)?))
}

/// Scales the design's precoders to their tightest limits, and measures the result.
pub(crate) fn score(problem: &Problem, design: &mut Design) -> Result<Outcome, DesignError> {
    let each = samples::each(problem, design, score_sample)?;
    design.precoders = each.iter().map(|sample| sample.precoder.clone()).collect();
    if let Some(centre) = &design.centre {
        design.centre = Some(
            scored(problem, design)
                .tuned(&design.tuning, |transfer| scaled(problem, transfer, centre))??,
        );
    }

    let over_samples = |&metric: &Metric| {
        let values: Option<Vec<f64>> =
            each.iter().map(|sample| sample.metrics.get(&metric).copied()).collect();
        Some((metric, metric.over_samples(&values?)))
    };
    let mut metrics = BTreeMap::from_iter(each[0].metrics.keys().filter_map(over_samples));
    let (served, promised): (Vec<_>, Vec<_>) =
        each.iter().map(|sample| (&sample.served, &sample.promised)).unzip();
    metrics.extend(Service::metrics(problem, &served, PowerModel::Exact));
    metrics.extend(Service::promises(problem, &promised));
    metrics.insert(Metric::Freedoms, problem.freedoms() as f64);
    if let Objective::LeastPower(_) = problem.criterion.objective {
        metrics.insert(Metric::TargetMet, metrics.contains_key(&Metric::PowerNeeded).into());
    }
    if problem.belief.is_textbook() {
        metrics.remove(&Metric::Rate);
    }

    let sum_rate = Scorer::exact_rate(problem).utility;
    let of_user = |user: usize| mean(each.iter().map(|sample| sample.user_rates[user]));
    let mut cautions = Vec::from_iter(each.iter().flat_map(|sample| sample.cautions.clone()));
    cautions.extend(misleading::of_metrics(problem, &metrics, &cautions));
    Ok(Outcome {
        cautions: cautions.into_iter().collect(),
        withheld: each.iter().filter_map(|sample| sample.withheld).collect(),
        user_rates: (0..problem.scene.users.len()).map(of_user).collect(),
        subcarrier_rates: served
            .iter()
            .filter(|_| each.len() > 1)
            .map(|sample| sum_rate.value(&sample.observed[..1]))
            .collect(),
        ..Outcome::new(metrics, Vec::new())
    })
}

/// Puts in place of the outcome's promises those that the design makes in the problem that was `believed`.
pub(super) fn promise(
    believed: &Problem,
    design: &Design,
    outcome: &mut Outcome,
) -> Result<(), DesignError> {
    let Belief { model, power, .. } = believed.belief;
    let each = samples::each(believed, design, |problem, design| {
        Bare::new(problem, &design.sites, model).tuned(&design.tuning, |transfer| {
            Service::new(problem, transfer, design.precoder(), power)
        })
    })?;
    let is_promise =
        |metric: Metric| Metric::ALL.iter().any(|other| other.promised() == Some(metric));
    outcome.metrics.retain(|metric, _| !is_promise(*metric));
    outcome.metrics.extend(Service::promises(believed, &Vec::from_iter(&each)));
    Ok(())
}

impl Scored {
    /// As far as every model has it. `bare` is the channel from every port.
    fn new(
        problem: &Problem,
        bare: &Array2<C64>,
        transfer: &dyn Transfer,
        precoder: &Array2<C64>,
    ) -> Result<Self, DesignError> {
        let precoder = scaled(problem, transfer, precoder)?;
        let served = Service::new(problem, transfer, &precoder, PowerModel::Exact);
        Ok(Self {
            promised: if problem.belief.is_exact() {
                served.clone()
            } else {
                Service::new(problem, transfer, &precoder, problem.belief.power)
            },
            user_rates: user_rates(
                &product(transfer.channel(), &precoder),
                1.0,
                &problem.receivers(),
            ),
            metrics: BTreeMap::new(),
            withheld: None,
            cautions: misleading::of_sample(problem, bare, transfer, &precoder),
            precoder,
            served,
        })
    }
}

fn score_sample(problem: &Problem, design: &Design) -> Result<Scored, DesignError> {
    let multiport = match scored(problem, design) {
        Bare::Multiport(multiport) => multiport,
        mut textbook => {
            let bare = textbook.channel();
            return textbook.tuned(&design.tuning, |transfer| {
                Scored::new(problem, &bare, transfer, design.precoder())
            })?;
        }
    };
    let (belief, loads) = (&problem.belief, design.loads()?);
    let circuit = solved(&multiport, loads)?;
    let mut scored = Scored::new(problem, &multiport.channel, &circuit, design.precoder())?;
    let Scored { precoder, served, promised, metrics, .. } = &mut scored;
    let effort = if belief.is_exact() { Effort::Block } else { Effort::Thorough };
    metrics.insert(Metric::RedesignedRate, redesigned(problem, &circuit, precoder, effort)?);
    let response = Response::new(&circuit, loads.open());
    // The factors are as large as Z, and the ceiling needs as much room again.
    drop(circuit);
    metrics.extend(power::balance(problem, &design.sites, loads, &response, precoder));

    let excess =
        excess::gain(&problem.scene, &design.sites, &multiport, &response.currents(precoder));
    metrics.extend(excess.map(|gain| (Metric::ExcessGain, gain)));

    let mut errors = [0.0; 2];
    if belief.model != Model::Exact {
        let reduced = solved(&problem.multiport(&design.sites, belief.model), loads)?;
        *promised = Service::new(problem, &reduced, precoder, belief.power);
        let believed = Response::new(&reduced, loads.open());
        errors = [
            relative_error(&believed.induction, &response.induction),
            relative_error(&believed.channel, &response.channel),
        ];
    }
    metrics.extend([Metric::CurrentError, Metric::ChannelError].into_iter().zip(errors));
    let rate = Scorer::exact_rate(problem).utility.value(&served.observed[..1]);
    metrics.extend(
        noise::error(problem, &multiport, loads, precoder, rate)
            .map(|error| (Metric::NoiseError, error)),
    );
    let ceiling = bounds::ceiling(problem, multiport);
    metrics.extend(ceiling.map(|ceiling| (Metric::Ceiling, ceiling)));
    scored.withheld = ceiling.err();
    Ok(scored)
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
