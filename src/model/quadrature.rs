//! Gaussian quadrature rules.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Nodes and weights of the `order`-point Gauss–Legendre rule on [-1, 1].
pub(crate) fn legendre(order: usize) -> Vec<(f64, f64)> {
    let n = order as f64;
    let value_and_slope = |x: f64| {
        let (mut previous, mut value) = (1.0, x);
        for k in 2..=order {
            let k = k as f64;
            (previous, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k);
        }
        (value, n * (x * value - previous) / (x * x - 1.0))
    };
    (0..order)
        .map(|i| {
            let mut x = -libm::cos(PI * (i as f64 + 0.75) / (n + 0.5));
            for _ in 0..6 {
                let (value, slope) = value_and_slope(x);
                x -= value / slope;
            }
            (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
        })
        .collect()
}

/// Nodes and weights on [`from`, `to`], cut into `count` equal panels of 16 points.
pub(crate) fn panels(from: f64, to: f64, count: usize) -> impl Iterator<Item = (f64, f64)> {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| legendre(16));
    let half = (to - from) / (2 * count) as f64;
    (0..count).flat_map(move |panel| {
        let middle = from + (2 * panel + 1) as f64 * half;
        RULE.iter().map(move |&(x, w)| (middle + half * x, half * w))
    })
}

/// The positive nodes of the Gauss–Hermite rule of even `order`, for the weight e^{-t²}/√π.
pub(crate) fn hermite(order: usize) -> Vec<(f64, f64)> {
    let last_two = |t: f64| {
        let (mut previous, mut value) = (0.0, 1.0);
        for k in 1..=order {
            let k = k as f64;
            let next = t * (2.0 / k).sqrt() * value - ((k - 1.0) / k).sqrt() * previous;
            (previous, value) = (value, next);
        }
        (previous, value)
    };
    // Zeros lie below √(2n+1) and more than π/√(2n+1) apart, so these steps bracket each one.
    let top = (2.0 * order as f64 + 1.0).sqrt();
    let step = 1.0 / top;
    (0..=2 * order)
        .map(|i| (i as f64 * step, (i + 1) as f64 * step))
        .filter(|&(low, high)| last_two(low).1 * last_two(high).1 < 0.0)
        .map(|(low, high)| {
            let mut t = (low + high) / 2.0;
            for _ in 0..8 {
                let (previous, value) = last_two(t);
                t -= value / ((2.0 * order as f64).sqrt() * previous);
            }
            (t, 1.0 / (order as f64 * last_two(t).0.powi(2)))
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn panels_integrate_a_sine() {
        let sum: f64 = panels(0.0, 20.0, 3).map(|(x, w)| w * x.sin()).sum();
        assert!((sum - (1.0 - 20f64.cos())).abs() < 1e-13);
    }

    #[test]
    fn hermite_rule_gives_the_gaussian_characteristic_function() {
        let rule = hermite(24);
        assert_eq!(rule.len(), 12);
        let sum: f64 = rule.iter().map(|(t, w)| 2.0 * w * (2.0 * t).cos()).sum();
        assert!((sum - (-1f64).exp()).abs() < 1e-14);
    }
}
