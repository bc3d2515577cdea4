//! Limited-memory BFGS ascent with a weak Wolfe line search.

use pulp::{Arch, Simd, WithSimd};
use std::collections::VecDeque;

/// The length of the history. It is halved above `MANY_COORDINATES`, where the history would cost more
/// time than the trial points.
const MOST_PAIRS: usize = 48;
const MANY_COORDINATES: usize = 1000;
/// The largest factor by which a coordinate's learnt scale may differ from 1.
const WIDEST_SCALE: f32 = 100.0;
/// The history never takes more than this many numbers, however large the network.
const MOST_STORED: usize = 24_000_000;
const LINE_SEARCH_TRIALS: usize = 24;

/// A function to maximize: it fills the gradient, and gives a non-finite value where it is undefined.
pub(super) trait Function {
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64;
}

/// One step and the fall of the gradient over it. Single precision is plenty for a direction,
/// and halves the memory traffic that dominates on dense patterns.
struct Pair {
    step: Vec<f32>,
    fall: Vec<f32>,
    curvature: f32,
}

pub(super) struct Lbfgs {
    pub x: Vec<f64>,
    pub value: f64,
    /// The diagonal of the inverse Hessian that the history starts from.
    pub scales: Vec<f32>,
    gradient: Vec<f64>,
    history: VecDeque<Pair>,
    direction: Vec<f32>,
    /// A gradient in single precision.
    narrowed: Vec<f32>,
    trial: Vec<f64>,
    trial_gradient: Vec<f64>,
}

impl Lbfgs {
    pub(super) fn new(function: &mut impl Function, x: Vec<f64>) -> Self {
        let mut gradient = vec![0.0; x.len()];
        Self {
            value: function.evaluate(&x, &mut gradient),
            scales: vec![1.0; x.len()],
            history: VecDeque::new(),
            direction: vec![0.0; x.len()],
            narrowed: vec![0.0; x.len()],
            trial: x.clone(),
            trial_gradient: gradient.clone(),
            gradient,
            x,
        }
    }

    /// Takes one step up; `false` if there is none to take.
    pub(super) fn step(&mut self, function: &mut impl Function) -> bool {
        if !self.value.is_finite() {
            return false;
        }
        if self.search_line(function) {
            return true;
        }
        let had_history = !self.history.is_empty();
        self.history.clear();
        had_history && self.search_line(function)
    }

    fn search_line(&mut self, function: &mut impl Function) -> bool {
        let slope = f64::from(Arch::new().dispatch(SetDirection(self)));
        if !(slope.is_finite() && slope > 1e-15 * self.value.abs()) {
            return false;
        }
        let (mut low, mut high, mut length) = (0.0, f64::INFINITY, 1.0);
        for attempt in 0..LINE_SEARCH_TRIALS {
            for ((trial, x), d) in self.trial.iter_mut().zip(&self.x).zip(&self.direction) {
                *trial = x + length * f64::from(*d);
            }
            let gain = function.evaluate(&self.trial, &mut self.trial_gradient) - self.value;
            if !(gain.is_finite() && gain >= 1e-4 * length * slope) {
                high = length;
                // The top of the parabola through what is known, kept well inside the bracket.
                let top = if gain.is_finite() {
                    0.5 * length * length * slope / (length * slope - gain)
                } else {
                    0.0
                };
                length = top.clamp(low + 0.1 * (high - low), low + 0.5 * (high - low));
            } else if attempt < 4 && high.is_infinite() && self.trial_slope() > 0.9 * slope {
                low = length;
                length *= 3.0;
            } else {
                self.accept(gain);
                return true;
            }
        }
        false
    }

    fn accept(&mut self, gain: f64) {
        let size = self.x.len();
        let most = if size > MANY_COORDINATES { MOST_PAIRS / 2 } else { MOST_PAIRS };
        let full = self.history.len() >= (MOST_STORED / (2 * size)).clamp(3, most);
        let oldest = if full { self.history.pop_front() } else { None };
        let mut pair = oldest.unwrap_or_else(|| Pair {
            step: vec![0.0; size],
            fall: vec![0.0; size],
            curvature: 0.0,
        });
        pair.step
            .iter_mut()
            .zip(self.trial.iter().zip(&self.x))
            .for_each(|(s, (new, old))| *s = narrow(new - old));
        pair.fall
            .iter_mut()
            .zip(self.gradient.iter().zip(&self.trial_gradient))
            .for_each(|(y, (old, new))| *y = narrow(old - new));
        pair.curvature = dot(&pair.step, &pair.fall);
        if pair.curvature.is_normal() && pair.curvature > 0.0 {
            self.rescale(&pair);
            self.history.push_back(pair);
        }
        std::mem::swap(&mut self.x, &mut self.trial);
        std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
        self.value += gain;
    }

    /// Keeps the diagonal of a BFGS update (Gilbert and Lemaréchal, Math. Program. 45, 1989, eq. 4.9, up to a factor).
    /// That learns the curvature of each load and position from the steps, under any objective.
    fn rescale(&mut self, Pair { step, fall, .. }: &Pair) {
        let (scales, falls, steps) = (&mut self.scales, &mut self.narrowed, &mut self.direction);
        falls
            .iter_mut()
            .zip(fall.iter().zip(&*scales))
            .for_each(|(scaled, (y, scale))| *scaled = y * scale);
        steps
            .iter_mut()
            .zip(step.iter().zip(&*scales))
            .for_each(|(scaled, (s, scale))| *scaled = s / scale);
        let [per_fall, per_step] = [dot(falls, fall), dot(steps, step)].map(f32::recip);
        if !(per_fall.is_normal() && per_step.is_normal()) {
            return;
        }
        let shares = falls.iter().zip(fall).zip(steps.iter().zip(step));
        for (scale, ((dy, y), (ds, s))) in scales.iter_mut().zip(shares) {
            let stiffening = (1.0 + dy * y * per_fall - ds * s * per_step).max(0.25);
            *scale = (*scale / stiffening).clamp(WIDEST_SCALE.recip(), WIDEST_SCALE);
        }
    }

    fn trial_slope(&mut self) -> f64 {
        self.narrowed.iter_mut().zip(&self.trial_gradient).for_each(|(n, g)| *n = narrow(*g));
        dot(&self.narrowed, &self.direction).into()
    }
}

/// Sets the direction by the two-loop recursion, and gives the slope along it. Without a history
/// the direction is a short step up the gradient.
struct SetDirection<'a>(&'a mut Lbfgs);

impl WithSimd for SetDirection<'_> {
    type Output = f32;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f32 {
        let Lbfgs { direction, narrowed, gradient, history, scales, .. } = self.0;
        for (narrowed, g) in narrowed.iter_mut().zip(gradient) {
            *narrowed = narrow(*g);
        }
        let last = history.back().map_or(&*narrowed, |last| &last.fall);
        for ((d, y), diagonal) in direction.iter_mut().zip(last).zip(&*scales) {
            *d = y * diagonal;
        }
        let square = Dot(direction, last).with_simd(simd);
        let scale = history.back().map_or(0.1 / square.sqrt(), |last| last.curvature / square);
        direction.copy_from_slice(narrowed);
        let mut shares = [0.0; MOST_PAIRS];
        for (pair, share) in history.iter().zip(&mut shares).rev() {
            *share = Dot(&pair.step, direction).with_simd(simd) / pair.curvature;
            add_scaled(direction, -*share, &pair.fall);
        }
        for (d, diagonal) in direction.iter_mut().zip(scales) {
            *d *= scale * *diagonal;
        }
        for (pair, share) in history.iter().zip(shares) {
            let correction = share - Dot(&pair.fall, direction).with_simd(simd) / pair.curvature;
            add_scaled(direction, correction, &pair.step);
        }
        Dot(narrowed, direction).with_simd(simd)
    }
}

/// Converts to single precision. Tiny values become 0, since their products would be subnormal, and
/// arithmetic on subnormal numbers is many times slower.
#[inline(always)]
fn narrow(x: f64) -> f32 {
    if x.abs() < 1e-16 { 0.0 } else { x as f32 }
}

#[inline(always)]
fn add_scaled(target: &mut [f32], factor: f32, source: &[f32]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    Arch::new().dispatch(Dot(a, b))
}

struct Dot<'a>(&'a [f32], &'a [f32]);

impl WithSimd for Dot<'_> {
    type Output = f32;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f32 {
        // Four sums at once hide the latency of each addition.
        let whole = self.0.len() - self.0.len() % (4 * size_of::<S::f32s>() / size_of::<f32>());
        let (a, b) = (S::as_simd_f32s(&self.0[..whole]).0, S::as_simd_f32s(&self.1[..whole]).0);
        let mut sums = [simd.splat_f32s(0.0); 4];
        for (a, b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
            for i in 0..4 {
                sums[i] = simd.mul_add_e_f32s(a[i], b[i], sums[i]);
            }
        }
        let mut sum = simd.reduce_sum_f32s(
            simd.add_f32s(simd.add_f32s(sums[0], sums[1]), simd.add_f32s(sums[2], sums[3])),
        );
        for (a, b) in self.0[whole..].iter().zip(&self.1[whole..]) {
            sum += a * b;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Valley;

    impl Function for Valley {
        fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
            let (bend, run) = (x[1] - x[0] * x[0], 1.0 - x[0]);
            gradient.copy_from_slice(&[400.0 * bend * x[0] + 2.0 * run, -200.0 * bend]);
            -100.0 * bend * bend - run * run
        }
    }

    struct Bowl;

    impl Function for Bowl {
        fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
            let curvature = |i: usize| 1000f64.powf(i as f64 / x.len() as f64);
            (0..x.len()).for_each(|i| gradient[i] = -2.0 * curvature(i) * x[i]);
            x.iter().zip(gradient).map(|(x, slope)| x * *slope / 2.0).sum()
        }
    }

    #[test]
    fn learnt_scales_shorten_a_badly_scaled_climb() {
        let [learning, forgetting] = [false, true].map(|forgets| {
            let mut search = Lbfgs::new(&mut Bowl, vec![1.0; 200]);
            let mut step = || {
                search.scales.iter_mut().filter(|_| forgets).for_each(|scale| *scale = 1.0);
                search.step(&mut Bowl) && search.value < -1e-8
            };
            (0..1000).take_while(|_| step()).count()
        });
        assert!(4 * learning < 3 * forgetting, "{learning} steps against {forgetting}");
    }

    #[test]
    fn climbs_rosenbrocks_ridge_to_its_top() {
        let mut search = Lbfgs::new(&mut Valley, vec![-1.2, 1.0]);
        let steps = (0..100).take_while(|_| search.step(&mut Valley)).count();
        assert!(
            search.x.iter().all(|x| (x - 1.0).abs() < 1e-6),
            "{:?} after {steps} steps",
            search.x
        );
    }
}
