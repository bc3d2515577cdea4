//! Confidence intervals over drops.

use std::f64::consts::{FRAC_PI_2, PI};

/// Half the width of the 95 % interval of a statistic, from its values with each drop left out.
///
/// For a mean this jackknife is exactly Student's interval; it also serves ratios and extremes
/// of means, and keeps the pairing of the drops.
pub(super) fn half_width(left_out: &[f64]) -> f64 {
    let count = left_out.len() as f64;
    let mean = left_out.iter().sum::<f64>() / count;
    let squares: f64 = left_out.iter().map(|value| (value - mean).powi(2)).sum();
    let half_width =
        student_quantile(left_out.len() - 1) * (squares * (count - 1.0) / count).sqrt();
    // Equal drops differ here by the rounding of their sum.
    if half_width < 1e-12 * count * mean.abs() { 0.0 } else { half_width }
}

/// The t that a Student variable of `freedom` degrees exceeds in size with probability 0.05.
fn student_quantile(freedom: usize) -> f64 {
    if freedom > 200 {
        let (z, n) = (1.959_963_984_540_054_f64, freedom as f64);
        return z
            + (z.powi(3) + z) / (4.0 * n)
            + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * n * n);
    }
    // With t = √ν tan θ the probability of a smaller size is a finite series in cos θ.
    let inside = |theta: f64| {
        let (sin, cos) = theta.sin_cos();
        let (mut term, mut sum) = (if freedom % 2 == 1 { cos } else { 1.0 }, 0.0);
        for power in (freedom % 2..freedom - 1).step_by(2) {
            sum += term;
            term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
        }
        if freedom % 2 == 1 { 2.0 / PI * (theta + sin * sum) } else { sin * sum }
    };
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        if inside(middle) < 0.95 { low = middle } else { high = middle }
    }
    (freedom as f64).sqrt() * low.tan()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_meet_the_tables() {
        for (freedom, t) in [
            (1, 12.7062),
            (2, 4.3027),
            (7, 2.3646),
            (30, 2.0423),
            (63, 1.9983),
            (200, 1.9719),
            (1000, 1.9623),
        ] {
            assert!((student_quantile(freedom) - t).abs() < 1e-4, "{freedom}");
        }
    }

    #[test]
    fn the_jackknife_of_a_mean_is_students_interval() {
        let drops = [2.0, 4.0, 9.0];
        let standard_error = (13.0f64 / 3.0).sqrt();
        assert!(
            (half_width(&drops.map(|drop| (15.0 - drop) / 2.0)) - 4.302_653 * standard_error).abs()
                < 1e-5
        );
    }
}
