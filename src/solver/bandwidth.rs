//! How a design fares at frequencies that are not its subcarriers.

use super::criterion::mean;
use super::misleading::NO_RATE;
use super::wmmse::Effort;
use super::{Caution, Design, DesignError, Metric, Outcome, Problem, Withheld, samples, score};
use crate::C64;
use ndarray::Array2;
use rayon::prelude::*;

/// The share of the centre's rate that counts as kept.
pub(crate) const KEPT: f64 = 0.9;
/// The offsets from the centre, in per cent, at which the end of the bandwidth is sought besides the subcarriers. All jobs share the kernels' tables there.
const OFFSETS: [f64; 17] =
    [0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.5, 8.0, 10.0, 12.5, 15.0, 20.0, 25.0, 30.0, 40.0];

/// Adds the metrics that only a problem with a band has.
pub(super) fn analyse(
    problem: &Problem,
    design: &Design,
    outcome: &mut Outcome,
) -> Result<(), DesignError> {
    outcome.metrics.extend(between(problem, design)?.map(|rate| (Metric::BetweenRate, rate)));
    let (narrowband, at_centre) = samples::at(problem, design, 1.0, design.precoder())?;
    let centre = score::rate(&narrowband, &at_centre)?;
    outcome.metrics.insert(Metric::CentreRate, centre);
    if centre < NO_RATE {
        outcome.withheld.insert(Withheld::Bandwidth);
        return Ok(());
    }
    let (width, is_open) = width(problem, design, centre)?;
    outcome.metrics.insert(Metric::Bandwidth, width);
    outcome.cautions.extend(is_open.then_some(Caution::OpenBandwidth));
    Ok(())
}

/// The mean rate midway between the subcarriers, each with its own precoder. A design with many freedoms can
/// tune itself to a few subcarriers. `None` where a file does not hold those frequencies.
fn between(problem: &Problem, design: &Design) -> Result<Option<f64>, DesignError> {
    let ratios =
        Vec::from_iter(problem.samples.ratios().windows(2).map(|pair| (pair[0] + pair[1]) / 2.0));
    if ratios.is_empty() || !problem.knows(1.0 + 1e-7) {
        return Ok(None);
    }
    let rate = |(&ratio, warm): (&f64, &Array2<C64>)| {
        Ok(retuned(problem, design, ratio, warm, Effort::Thorough)?.0)
    };
    let rates: Vec<Result<f64, DesignError>> =
        ratios.par_iter().zip(&design.precoders).map(rate).collect();
    Ok(Some(mean(rates.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter())))
}

/// The rate at one frequency, and the precoder that is made for it.
fn retuned(
    problem: &Problem,
    design: &Design,
    ratio: f64,
    warm: &Array2<C64>,
    effort: Effort,
) -> Result<(f64, Array2<C64>), DesignError> {
    let (problem, mut design) = samples::at(problem, design, ratio, warm)?;
    design.precoders = vec![samples::precoder(&problem, &design, Some(warm), effort)?];
    Ok((score::rate(&problem, &design)?, design.precoders.remove(0)))
}

/// The width over which most of the `centre`'s rate is kept, and whether the search ended before the rate fell.
/// Each frequency gets its own precoder.
fn width(problem: &Problem, design: &Design, centre: f64) -> Result<(f64, bool), DesignError> {
    let mut offsets = Vec::from_iter(
        problem
            .samples
            .ratios()
            .into_iter()
            .map(|ratio| ratio - 1.0)
            .filter(|offset| *offset > 0.0),
    );
    offsets.extend(
        OFFSETS.iter().filter(|_| problem.knows(1.0 + 1e-7)).map(|percent| percent / 100.0),
    );
    offsets.sort_by(f64::total_cmp);
    let reach = |side: f64| {
        let (mut last, mut warm) = ((0.0, centre), design.precoder().clone());
        for &offset in offsets.iter().take_while(|&offset| problem.knows(1.0 + side * offset)) {
            let (rate, precoder) =
                retuned(problem, design, 1.0 + side * offset, &warm, Effort::Block)?;
            if rate < KEPT * centre {
                let further = (offset - last.0) * (last.1 - KEPT * centre) / (last.1 - rate);
                return Ok((last.0 + further, false));
            }
            (last, warm) = ((offset, rate), precoder);
        }
        Ok::<_, DesignError>((last.0, true))
    };
    let (below, above) = rayon::join(|| reach(-1.0), || reach(1.0));
    let (below, above) = (below?, above?);
    Ok((below.0 + above.0, below.1 || above.1))
}
