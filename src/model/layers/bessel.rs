//! Bessel functions near the positive real axis, to about ten digits.

use crate::C64;
use std::f64::consts::{FRAC_PI_4, PI};

/// J₀(x), J₁(x)/x and J₂(x)/x².
pub(super) fn first_three(x: C64) -> [C64; 3] {
    if x.norm_sqr() < 144.0 {
        // The power series (Abramowitz and Stegun, 9.1.10).
        let (step, mut term, mut sums) = (-x * x / 4.0, C64::ONE, [C64::ZERO; 3]);
        for k in (1..40).map(f64::from) {
            let inverse = k.recip();
            sums = [
                sums[0] + term,
                sums[1] + term * (0.5 * inverse),
                sums[2] + term * (0.25 * inverse / (k + 1.0)),
            ];
            term *= step * (inverse * inverse);
            if term.norm_sqr() < 1e-30 {
                break;
            }
        }
        return sums;
    }
    // Hankel's expansions (9.2.7 and 9.2.8), cut at their least term.
    let (inverse, wave) = (x.inv(), (C64::I * (x - FRAC_PI_4)).exp());
    let scale = super::line::root(inverse / (2.0 * PI));
    let [j0, j1] = [(0.0, wave), (4.0, -C64::I * wave)].map(|(order, wave)| {
        let (mut term, mut sums) = (C64::ONE, [C64::ZERO; 2]);
        for k in 1..24 {
            sums[(k + 1) % 2] += term;
            term *= C64::I * inverse * ((order - ((2 * k - 1).pow(2)) as f64) / (8 * k) as f64);
            if term.norm_sqr() < 1e-26 {
                break;
            }
        }
        scale * ((sums[0] + sums[1]) * wave + (sums[0] - sums[1]) / wave)
    });
    [j0, j1 * inverse, (2.0 * j1 * inverse - j0) * inverse * inverse]
}
