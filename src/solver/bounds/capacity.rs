//! The weighted sum capacity of a downlink, through its dual uplink.
//!
//! With the users in order of falling weight, it is the maximum over powers p ≥ 0, Σ p = 1, of
//! Σ_k (α_k − α_{k+1}) log₂ det(I + Σ_{j≤k} p_j h_j h_jᴴ). That is concave, so its tangent plane at
//! any p bounds it.

use crate::C64;
use ndarray::{Array1, Array2, ArrayRef2};
use std::f64::consts::LN_2;

/// The bound holds wherever the iteration stops; stopping early only widens its gap.
const MOST_STEPS: usize = 600;

pub(crate) struct Capacity {
    /// An upper bound on the capacity.
    pub bound: f64,
    /// How far `bound` is above a rate that dirty-paper coding reaches.
    pub gap: f64,
    /// The powers of the dual uplink, in order of falling weight. Empty unless each user has one antenna.
    pub powers: Vec<f64>,
}

/// Bounds the weighted sum capacity. `gram` is H Hᴴ of the channel whitened to unit power and unit noise.
pub(crate) fn sum_capacity(gram: &ArrayRef2<C64>, weights: &[f64]) -> Capacity {
    let users = weights.len();
    let mut order: Vec<usize> = (0..users).collect();
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let gram = Array2::from_shape_fn((users, users), |(a, b)| gram[[order[a], order[b]]]);
    let steps: Vec<f64> = (0..users)
        .map(|k| (weights[order[k]] - order.get(k + 1).map_or(0.0, |&next| weights[next])) / LN_2)
        .collect();

    let mut powers: Vec<f64> = (0..users).map(|k| f64::from(k == 0)).collect();
    let (mut value, mut gradient) = uplink(&gram, &steps, &powers);
    let gap = |powers: &[f64], gradient: &[f64]| {
        let steepest = gradient.iter().copied().fold(0.0, f64::max);
        powers.iter().zip(gradient).map(|(p, derivative)| p * (steepest - derivative)).sum::<f64>()
    };
    // Each step moves power from the powered user with the least derivative to the user with the
    // greatest. The secant method finds the amount that brings the two derivatives together.
    for _ in 0..MOST_STEPS {
        if gap(&powers, &gradient) < 1e-9 {
            break;
        }
        let compare = |a: &usize, b: &usize| gradient[*a].total_cmp(&gradient[*b]);
        let to = (0..users).max_by(compare).unwrap_or(0);
        let from = (0..users).filter(|&k| powers[k] > 0.0).min_by(compare).unwrap_or(0);
        let (before, lead) = (powers.clone(), gradient[to] - gradient[from]);
        let mut shift = before[from];
        for _ in 0..60 {
            (powers[to], powers[from]) = (before[to] + shift, before[from] - shift);
            (value, gradient) = uplink(&gram, &steps, &powers);
            let left = gradient[to] - gradient[from];
            if left > -0.1 * lead {
                break;
            }
            shift *= (lead / (lead - left)).max(0.25);
        }
    }
    let gap = gap(&powers, &gradient);
    Capacity { bound: value + gap, gap, powers }
}

/// The uplink's weighted sum rate, and its gradient by the powers. Users join one at a time, each as a
/// rank-one update of hᴴ(I + …)⁻¹h, and those without power cost no work.
fn uplink(gram: &Array2<C64>, steps: &[f64], powers: &[f64]) -> (f64, Vec<f64>) {
    let mut heard: Vec<f64> = gram.diag().iter().map(|g| g.re).collect();
    let mut updates: Vec<Array1<C64>> = Vec::new();
    let (mut log_det, mut value, mut gradient) = (0.0, 0.0, vec![0.0; powers.len()]);
    for (k, &power) in powers.iter().enumerate() {
        if power > 0.0 {
            let mut column = gram.column(k).to_owned();
            updates.iter().for_each(|earlier| column.scaled_add(-earlier[k].conj(), earlier));
            let gain = heard[k].max(0.0);
            column *= C64::from((power / (1.0 + power * gain)).sqrt());
            heard.iter_mut().zip(&column).for_each(|(heard, update)| *heard -= update.norm_sqr());
            // User k's entry is set by a division, since the subtraction above would lose its digits.
            heard[k] = gain / (1.0 + power * gain);
            log_det += (power * gain).ln_1p();
            updates.push(column);
        }
        if steps[k] > 0.0 {
            value += steps[k] * log_det;
            (0..=k).for_each(|j| gradient[j] += steps[k] * heard[j]);
        }
    }
    (value, gradient)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn orthogonal_users_get_weighted_water_filling() {
        let gram = Array2::from_diag(&array![8.0, 4.0, 0.01].mapv(C64::from));
        // p_k = α_k·level − 1/g_k for the two strong users, and nothing for the third.
        let level: f64 = (1.0 + 1.0 / 8.0 + 1.0 / 4.0) / 3.0;
        let expected = (8.0 * level).log2() + 2.0 * (8.0 * level).log2();
        let capacity = sum_capacity(&gram, &[1.0, 2.0, 1.5]);
        assert!((capacity.bound - expected).abs() < 1e-8 && capacity.gap < 1e-8);
    }

    #[test]
    fn one_antenna_gets_the_best_superposition_code() {
        let h = array![[C64::new(3.0, 4.0)], [C64::new(0.0, 2.0)]];
        let weights = [1.0, 1.4];
        let superposed = |p: f64| {
            (1.0 + 25.0 * p).log2() + 1.4 * (1.0 + 4.0 * (1.0 - p) / (1.0 + 4.0 * p)).log2()
        };
        let best = (0..=100_000).map(|i| superposed(f64::from(i) / 1e5)).fold(0.0, f64::max);
        let capacity = sum_capacity(&h.dot(&crate::linalg::adjoint(&h)), &weights);
        assert!((capacity.bound - best).abs() < 1e-7, "{} against {best}", capacity.bound);
    }
}
