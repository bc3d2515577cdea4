//! A design at each of its samples: one set of loads and ports, and a narrowband design for each.

use super::criterion::Scorer;
use super::forward::Bare;
use super::precoder::precode;
use super::wiring::tuning_at;
use super::wmmse::Effort;
use super::{Design, DesignError, Problem};
use crate::C64;

use ndarray::Array2;
use rayon::prelude::*;

/// The narrowband problem and design at `ratio` times the centre frequency.
pub(super) fn at(
    problem: &Problem,
    design: &Design,
    ratio: f64,
    precoder: &Array2<C64>,
) -> Result<(Problem, Design), DesignError> {
    let tuning = tuning_at(problem, &design.tuning, ratio).ok_or(DesignError::Singular)?;
    let (sites, precoders) = (design.sites.clone(), vec![precoder.clone()]);
    Ok((problem.at(ratio), Design { sites, tuning, precoders, centre: None }))
}

/// What `work` makes of each sample's problem and design. Several samples share the threads.
pub(crate) fn each<T: Send>(
    problem: &Problem,
    design: &Design,
    work: impl Fn(&Problem, &Design) -> Result<T, DesignError> + Sync,
) -> Result<Vec<T>, DesignError> {
    if super::interrupt::is_raised() {
        return Err(DesignError::Invalid("the job was stopped".into()));
    } else if problem.samples.count() == 1 {
        return Ok(vec![work(problem, design)?]);
    }
    let of_sample = |(ratio, precoder)| {
        let (problem, design) = at(problem, design, ratio, precoder)?;
        work(&problem, &design)
    };
    // All are collected first, so that the error of the first sample wins whatever the threads do.
    let results: Vec<_> =
        problem.samples.ratios().into_par_iter().zip(&design.precoders).map(of_sample).collect();
    results.into_iter().collect()
}

/// The problem's kind of precoder for the loads of `design` at the centre frequency, under the model of the search.
pub(super) fn precoder(
    problem: &Problem,
    design: &Design,
    warm: Option<&Array2<C64>>,
    effort: Effort,
) -> Result<Array2<C64>, DesignError> {
    let scorer = Scorer::of_precoder(problem, problem.belief.power);
    let found = Bare::new(problem, &design.sites, problem.belief.model)
        .tuned(&design.tuning, |transfer| precode(&scorer, transfer, warm, effort))?;
    Ok(found.ok_or(DesignError::NoPower)?.1)
}

/// Gives `design` the precoders that its search left out: those of the samples, or that of a centre between two.
pub(super) fn complete(problem: &Problem, design: &mut Design) -> Result<(), DesignError> {
    let (count, warm) = (problem.samples.count(), design.precoder().clone());
    let designed = |problem: &Problem, design: &Design| {
        precoder(problem, design, Some(&warm), Effort::Thorough)
    };
    if design.precoders.len() != count {
        design.precoders = vec![warm.clone(); count];
        design.precoders = each(problem, design, designed)?;
    }
    if count.is_multiple_of(2) {
        let given = problem.given_precoders().and(problem.network.given_precoder.clone());
        design.centre = Some(given.map_or_else(|| designed(problem, design), Ok)?);
    }
    Ok(())
}
