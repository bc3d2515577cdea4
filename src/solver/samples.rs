//! A design at each of its samples: one set of loads and ports, and a narrowband design for each.

use super::criterion::Scorer;
use super::forward::Bare;
use super::precoder::precode;
use super::wiring::tuning_at;
use super::wmmse::Effort;
use super::{Design, DesignError, Job};
use crate::C64;

use ndarray::Array2;
use rayon::prelude::*;

/// The narrowband problem and design at `ratio` times the centre frequency.
pub(super) fn at(
    job: &Job,
    design: &Design,
    ratio: f64,
    precoder: &Array2<C64>,
) -> Result<(Job, Design), DesignError> {
    let tuning = tuning_at(job, &design.tuning, ratio).ok_or(DesignError::Singular)?;
    let (sites, precoders) = (design.sites.clone(), vec![precoder.clone()]);
    Ok((job.at(ratio), Design { sites, tuning, precoders, centre: None }))
}

/// What `work` makes of each sample's problem and design. Several samples share the threads.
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
    let of_sample = |(ratio, precoder)| {
        let (job, design) = at(job, design, ratio, precoder)?;
        work(&job, &design)
    };
    // All are collected first, so that the error of the first sample wins whatever the threads do.
    let results: Vec<_> =
        job.samples.ratios().into_par_iter().zip(&design.precoders).map(of_sample).collect();
    results.into_iter().collect()
}

/// The problem's kind of precoder for the loads of `design` at the centre frequency, under the model of the search.
pub(super) fn precoder(
    job: &Job,
    design: &Design,
    warm: Option<&Array2<C64>>,
    effort: Effort,
) -> Result<Array2<C64>, DesignError> {
    let scorer = Scorer::of_precoder(job, job.belief.power);
    let found = Bare::new(job, &design.sites, job.belief.model)
        .tuned(&design.tuning, |transfer| precode(&scorer, transfer, warm, effort))?;
    Ok(found.ok_or(DesignError::NoPower)?.1)
}

/// Gives `design` the precoders that its search left out: those of the samples, or that of a centre between two.
pub(super) fn complete(job: &Job, design: &mut Design) -> Result<(), DesignError> {
    let (count, warm) = (job.samples.count(), design.precoder().clone());
    let designed =
        |job: &Job, design: &Design| precoder(job, design, Some(&warm), Effort::Thorough);
    if design.precoders.len() != count {
        design.precoders = vec![warm.clone(); count];
        design.precoders = each(job, design, designed)?;
    }
    if count.is_multiple_of(2) {
        let given = job.given_precoders().and(job.network.given_precoder.clone());
        design.centre = Some(given.map_or_else(|| designed(job, design), Ok)?);
    }
    Ok(())
}
