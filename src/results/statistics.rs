//! Means over the drops, and arithmetic on them that carries their 95 % intervals along.
//! `docs/reports.md` gives the coverage that `coverage.rs` measures for each kind.

use super::student::quantile;

/// How often an interval may miss.
const MISS: f64 = 0.05;

/// How many drops an interval is for.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// The variance of one drop, over that of the mean.
    drops: f64,
    freedom: usize,
    t: f64,
}

impl Precision {
    /// For an interval that holds the true mean; or, given `others`, one that holds a second mean
    /// of that many drops with the same spread.
    pub(super) fn new(drops: usize, others: Option<usize>) -> Self {
        let freedom = (drops - 1).max(1);
        let variance = 1.0 / drops as f64 + others.map_or(0.0, |others| 1.0 / others as f64);
        Self { drops: 1.0 / variance, freedom, t: quantile(freedom, MISS) }
    }
}

/// A number that is made of means.
#[derive(Clone, Debug)]
pub(super) struct Statistic {
    pub value: f64,
    /// How far its interval reaches below and above it, which may be without end.
    pub sides: [f64; 2],
    /// What each drop adds to its error, to first order; their norm is the standard error. This
    /// is what keeps the drops paired.
    errors: Vec<f64>,
}

/// The greatest of some statistics.
pub(super) struct Contest {
    pub best: usize,
    /// The best, and all that the drops cannot tell from it.
    pub rivals: Vec<usize>,
    /// The greatest mean, with an interval that allows for any rival being the true best.
    pub greatest: Statistic,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Statistic {
    pub(super) fn exact(value: f64) -> Self {
        Self::between(value, value, value)
    }

    pub(super) fn between(low: f64, value: f64, high: f64) -> Self {
        Self { value, sides: [value - low, high - value], errors: Vec::new() }
    }

    /// The mean of `drops`, with Student's interval. That of a single random drop has no end.
    pub(super) fn mean(drops: &[f64], is_random: bool, precision: Precision) -> Self {
        let count = drops.len() as f64;
        let mut mean = Self::exact(drops.iter().sum::<f64>() / count);
        if drops.len() == 1 && is_random {
            mean.sides = [f64::INFINITY; 2];
        } else if drops.iter().any(|drop| (drop - drops[0]).abs() > 1e-12 * drop.abs()) {
            let scale = ((count - 1.0) * precision.drops).sqrt();
            mean.errors = drops.iter().map(|drop| (drop - mean.value) / scale).collect();
            mean.sides = [precision.t * mean.error(); 2];
        }
        mean
    }

    /// The mean of drops that are 0 or 1, where eight ones do not prove a share of 1. This is
    /// Wilson's score interval, with the continuity correction.
    pub(super) fn share(drops: &[f64], precision: Precision) -> Self {
        const Z: f64 = 1.959_963_984_540_054;
        let (mean, n) = (Self::mean(drops, true, precision), precision.drops);
        let reach = |share: f64| {
            let p = share - 0.5 / n;
            let root = Z * (p * (1.0 - p) / n + (0.5 * Z / n).powi(2)).sqrt();
            share - if p > 0.0 { (p + 0.5 * Z * Z / n - root) / (1.0 + Z * Z / n) } else { 0.0 }
        };
        Self { sides: [reach(mean.value), reach(1.0 - mean.value)], ..mean }
    }

    pub(super) fn error(&self) -> f64 {
        dot(&self.errors, &self.errors).sqrt()
    }

    /// Whether its interval is Student's, as that of a mean or of a difference is.
    pub(super) fn is_plain(&self, precision: Precision) -> bool {
        self.sides
            .iter()
            .all(|side| (side - precision.t * self.error()).abs() <= 1e-9 * side.min(1e300))
    }

    /// `value`, which changes with each of `terms` by the slope beside it. Errors that the terms
    /// share cancel. What a term's interval has beyond them is taken to add up.
    pub(super) fn linear(value: f64, terms: &[(f64, &Self)], precision: Precision) -> Self {
        let (mut sum, mut beyond, mut worst) = (Self::exact(value), [0.0; 2], [0.0; 2]);
        for &(slope, term) in terms.iter().filter(|(slope, _)| *slope != 0.0) {
            sum.errors.resize(sum.errors.len().max(term.errors.len()), 0.0);
            sum.errors.iter_mut().zip(&term.errors).for_each(|(sum, error)| *sum += slope * error);
            let plain = precision.t * term.error();
            for side in 0..2 {
                let reach = term.sides[if slope > 0.0 { side } else { 1 - side }];
                beyond[side] += slope.abs() * (reach - plain).max(0.0);
                worst[side] += slope.abs() * reach;
            }
        }
        let plain = precision.t * sum.error();
        Self { sides: [0, 1].map(|side| (plain + beyond[side]).min(worst[side])), ..sum }
    }

    pub(super) fn minus(&self, other: &Self, precision: Precision) -> Self {
        Self::linear(self.value - other.value, &[(1.0, self), (-1.0, other)], precision)
    }

    pub(super) fn negated(&self) -> Self {
        let errors = self.errors.iter().map(|error| -error).collect();
        Self { value: -self.value, sides: [self.sides[1], self.sides[0]], errors }
    }

    pub(super) fn average(all: &[Self], precision: Precision) -> Self {
        let count = all.len() as f64;
        let terms: Vec<_> = all.iter().map(|one| (1.0 / count, one)).collect();
        Self::linear(all.iter().map(|one| one.value).sum::<f64>() / count, &terms, precision)
    }

    /// With Fieller's interval: every r for which `self` − r · `other` may be 0.
    pub(super) fn over(&self, other: &Self, precision: Precision) -> Self {
        let (value, slope) = (self.value / other.value, 1.0 / other.value);
        let mut ratio = Self::linear(value, &[(slope, self), (-value * slope, other)], precision);
        let (t, plain) = (precision.t, precision.t * ratio.error());
        // The ends are value + x, where (1 − g) x² + 2 c x = plain².
        let g = (t * other.error() * slope).powi(2);
        let c = t * t * dot(&ratio.errors, &other.errors) * slope;
        let may_be_zero = g >= 1.0 || other.sides[usize::from(slope < 0.0)] >= other.value.abs();
        if may_be_zero && ratio.sides != [0.0; 2] {
            ratio.sides = [f64::INFINITY; 2];
        } else if g > 0.0 && plain > 0.0 {
            let root = (c * c + (1.0 - g) * plain * plain).sqrt();
            for (side, exact) in ratio.sides.iter_mut().zip([root + c, root - c]) {
                *side *= exact / (1.0 - g) / plain;
            }
        }
        ratio
    }

    /// `function` of this number and of its interval. It must be monotonic on each side of 0.
    pub(super) fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        let value = function(self.value);
        let (low, high) = (self.value - self.sides[0], self.value + self.sides[1]);
        let zeros = [-0.0, 0.0].into_iter().filter(|_| low < 0.0 && high > 0.0);
        // `min` and `max` pass over an end at which the function is not defined.
        let images = [low, high].into_iter().chain(zeros).map(&function);
        let (low, high) = (images.clone().fold(value, f64::min), images.fold(value, f64::max));
        let step = 1e-6 * self.value.abs();
        let slope = (function(self.value + step) - function(self.value - step)) / (2.0 * step);
        let errors = self.errors.iter().filter(|_| slope.is_finite()).map(|error| slope * error);
        Self { errors: errors.collect(), ..Self::between(low, value, high) }
    }

    /// Finds the greatest of `all`, which must not be empty. Of equal ones the last is the best.
    pub(super) fn contest(all: &[Self], precision: Precision) -> Contest {
        let best =
            (0..all.len()).max_by(|&a, &b| all[a].value.total_cmp(&all[b].value)).unwrap_or(0);
        let top = &all[best];
        // Bonferroni: each of several comparisons takes a part of the misses.
        let widening =
            |parts: f64| quantile(precision.freedom, MISS / parts.max(1.0)) - precision.t;
        // The true best is lost only if one of the others beats it, which is a one-sided risk.
        let wider = widening((all.len() - 1) as f64 / 2.0);
        let (mut rivals, mut by_leads) = (Vec::new(), [0.0_f64; 2]);
        for (index, other) in all.iter().enumerate() {
            let lead = top.minus(other, precision);
            if index == best {
                rivals.push(index);
            } else if lead.value <= lead.sides[0] + wider * lead.error() {
                rivals.push(index);
                by_leads =
                    [by_leads[0].max(lead.value), by_leads[1].max(lead.sides[0] - lead.value)];
            }
        }
        // The best of several is likely to have been lucky. Two bounds allow for that: its own
        // interval, stretched by its leads, and the rivals' intervals, made to hold all at once.
        let wider = widening(rivals.len() as f64);
        let end = |side: usize, sign: f64| {
            let ends = rivals
                .iter()
                .map(|&rival| &all[rival])
                .map(|rival| rival.value + sign * (rival.sides[side] + wider * rival.error()));
            sign * (ends.fold(f64::NEG_INFINITY, f64::max) - top.value)
        };
        let sides = [(0, -1.0), (1, 1.0)]
            .map(|(side, sign)| (top.sides[side] + by_leads[side]).min(end(side, sign)));
        Contest { best, rivals, greatest: Self { sides, ..top.clone() } }
    }
}
