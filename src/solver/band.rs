//! A design over a band: one set of loads and ports, and a narrowband design at each subcarrier.

use super::objective::Objective;
use super::precoder::precode;
use super::wiring::loads_at;
use super::wmmse::Effort;
use super::{Design, DesignError, Job, Metric, Outcome, score};
use crate::C64;
use ndarray::Array2;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The share of the centre's rate that counts as kept.
pub(crate) const KEPT: f64 = 0.9;
/// The offsets from the centre, in per cent, at which its end is sought besides the subcarriers. All jobs share the kernels' tables there.
const OFFSETS: [f64; 17] =
    [0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.5, 8.0, 10.0, 12.5, 15.0, 20.0, 25.0, 30.0, 40.0];

/// The narrowband job and design at `ratio` times the centre frequency.
fn at(
    job: &Job,
    design: &Design,
    ratio: f64,
    precoder: &Array2<C64>,
) -> Result<(Job, Design), DesignError> {
    let loads =
        loads_at(job, &design.loads, &design.components, ratio).ok_or(DesignError::Singular)?;
    let sites = design.sites.clone();
    Ok((
        job.at(ratio),
        Design {
            sites,
            loads,
            components: Vec::new(),
            precoder: precoder.clone(),
            precoders: Vec::new(),
        },
    ))
}

/// What `work` makes of each subcarrier's job and design. They share the threads.
pub(crate) fn each<T: Send>(
    job: &Job,
    design: &Design,
    work: impl Fn(&Job, &Design) -> Result<T, DesignError> + Sync,
) -> Result<Vec<T>, DesignError> {
    if super::interrupt::is_raised() {
        return Err(DesignError::Invalid("the job was stopped".into()));
    } else if job.samples.count() == 1 {
        return Ok(vec![work(job, design)?]);
    }
    let one = |(index, ratio): (usize, f64)| {
        let (job, design) =
            at(job, design, ratio, design.precoders.get(index).unwrap_or(&design.precoder))?;
        work(&job, &design)
    };
    job.samples
        .ratios()
        .into_par_iter()
        .enumerate()
        .map(one)
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}

pub(super) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The scheme's precoder for a narrowband design, under the scheme's model.
fn precoder(job: &Job, design: &Design, effort: Effort) -> Result<Array2<C64>, DesignError> {
    let circuit = score::solved(&job.multiport(&design.sites, job.belief.model), &design.loads)?;
    let objective = Objective::of_precoder(job, job.belief.power);
    Ok(precode(&objective, &circuit, Some(&design.precoder), effort)
        .ok_or(DesignError::Singular)?
        .1)
}

/// Gives `design` the precoders that its search left out: those of the subcarriers, or that of a centre between two.
pub(super) fn complete(job: &Job, design: &mut Design) -> Result<(), DesignError> {
    let count = job.samples.count();
    if design.precoders.is_empty() && count > 1 {
        design.precoders =
            each(job, design, |job, design| precoder(job, design, Effort::Thorough))?;
    }
    design.precoder = match job.given_precoders().and(job.network.given_precoder.as_ref()) {
        _ if count == 1 => return Ok(()),
        _ if count % 2 == 1 => design.precoders[count / 2].clone(),
        Some(given) => given.clone(),
        None => precoder(&job.at(1.0), design, Effort::Thorough)?,
    };
    Ok(())
}

/// [`score::rate`], as the mean over the subcarriers.
pub(super) fn rate(job: &Job, design: &Design) -> Result<f64, DesignError> {
    Ok(mean(each(job, design, score::rate)?.into_iter()))
}

/// [`score::score`] over the subcarriers.
pub(crate) fn score(job: &Job, design: &mut Design) -> Result<Outcome, DesignError> {
    if job.samples.count() == 1 {
        return score::score(job, design);
    }
    let scored = each(job, design, |job, design| {
        let mut design = design.clone();
        Ok((score::score(job, &mut design)?, design.precoder))
    })?;
    let outcomes: Vec<Outcome>;
    (outcomes, design.precoders) = scored.into_iter().unzip();
    score::scale(&job.at(1.0), design)?;

    let over_band = |&metric: &Metric| {
        let values = outcomes
            .iter()
            .map(|own| own.metrics.get(&metric).copied())
            .collect::<Option<Vec<f64>>>()?
            .into_iter();
        let value = match metric {
            Metric::PeakVoltage | Metric::PeakCurrent => values.fold(0.0, f64::max),
            Metric::TargetMet | Metric::Freedoms => values.fold(f64::INFINITY, f64::min),
            _ if metric.unit() == "dB" => {
                10.0 * mean(values.map(|level| 10f64.powf(level / 10.0))).log10()
            }
            _ => mean(values),
        };
        Some((metric, value))
    };
    let mut metrics = BTreeMap::from_iter(outcomes[0].metrics.keys().filter_map(over_band));
    let user_rates = Vec::from_iter(
        (0..outcomes[0].user_rates.len())
            .map(|user| mean(outcomes.iter().map(|own| own.user_rates[user]))),
    );
    // A user may be served on some subcarriers only.
    let least = user_rates.iter().copied().fold(f64::INFINITY, f64::min);
    if metrics.insert(Metric::MinRate, least) == metrics.get(&Metric::PromisedMinRate).copied() {
        metrics.insert(Metric::PromisedMinRate, least);
    }
    Ok(Outcome {
        user_rates,
        subcarrier_rates: outcomes.iter().map(Outcome::rate).collect(),
        ..Outcome::new(metrics, Vec::new())
    })
}

/// The mean rate midway between the subcarriers, each with its own precoder. A design with many freedoms can
/// tune itself to a few subcarriers. `None` where a file does not hold those frequencies.
pub(super) fn between(job: &Job, design: &Design) -> Result<Option<f64>, DesignError> {
    let ratios =
        Vec::from_iter(job.samples.ratios().windows(2).map(|pair| (pair[0] + pair[1]) / 2.0));
    if ratios.is_empty() || !job.knows(1.0 + 1e-7) {
        return Ok(None);
    }
    let rate = |(&ratio, warm): (&f64, &Array2<C64>)| {
        Ok(retuned(job, design, ratio, warm, Effort::Thorough)?.0)
    };
    let rates: Vec<Result<f64, DesignError>> =
        ratios.par_iter().zip(&design.precoders).map(rate).collect();
    Ok(Some(mean(rates.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter())))
}

/// The rate at one frequency, and the precoder that is made for it.
fn retuned(
    job: &Job,
    design: &Design,
    ratio: f64,
    warm: &Array2<C64>,
    effort: Effort,
) -> Result<(f64, Array2<C64>), DesignError> {
    let (job, mut design) = at(job, design, ratio, warm)?;
    design.precoder = precoder(&job, &design, effort)?;
    Ok((score::rate(&job, &design)?, design.precoder))
}

/// The rate at the centre, and the width over which most of it is kept. Each frequency gets its own precoder.
pub(super) fn width(job: &Job, design: &Design) -> Result<[(Metric, f64); 2], DesignError> {
    let centre = score::rate(&job.at(1.0), design)?;
    let mut offsets = Vec::from_iter(
        job.samples.ratios().into_iter().map(|ratio| ratio - 1.0).filter(|offset| *offset > 0.0),
    );
    offsets.extend(OFFSETS.iter().filter(|_| job.knows(1.0 + 1e-7)).map(|percent| percent / 100.0));
    offsets.sort_by(f64::total_cmp);
    let reach = |side: f64| {
        let (mut last, mut warm) = ((0.0, centre), design.precoder.clone());
        for &offset in offsets.iter().take_while(|&offset| job.knows(1.0 + side * offset)) {
            let (rate, precoder) = retuned(job, design, 1.0 + side * offset, &warm, Effort::Block)?;
            if rate < KEPT * centre {
                return Ok(last.0 + (offset - last.0) * (last.1 - KEPT * centre) / (last.1 - rate));
            }
            (last, warm) = ((offset, rate), precoder);
        }
        Ok::<_, DesignError>(last.0)
    };
    let (below, above) = rayon::join(|| reach(-1.0), || reach(1.0));
    Ok([(Metric::CentreRate, centre), (Metric::Bandwidth, below? + above?)])
}
