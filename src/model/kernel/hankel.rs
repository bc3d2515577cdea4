//! The kernel between two Gaussian ports, evaluated directly. `docs/model.md` derives both routes.

use super::point::{Radial, radial_continued};
use crate::C64;
use crate::model::KAPPA;
use crate::model::quadrature::{hermite, panels};
use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

/// Beyond this many σ the two profiles no longer overlap, to e^{-49}.
const APART: f64 = 14.0;

/// P and Q at the squared planar offset `s` and the axial offset `h`.
pub(super) fn values(sigma: f64, s: f64, h: f64) -> [C64; 2] {
    if s + h * h >= (APART * sigma).powi(2) {
        apart(sigma, s, h).value
    } else {
        spectral(sigma, s.sqrt(), h)
    }
}

/// The taper e^{-σ²ϱ²} is e^{-σ²κ²} e^{σ²k_z²}, and the last factor is a Gaussian mean over
/// imaginary shifts of h. So ports that do not overlap couple by a mean of point kernels.
pub(super) fn apart(sigma: f64, s: f64, h: f64) -> Radial {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| hermite(24));
    let taper = (-(sigma * KAPPA).powi(2)).exp();
    let mut sum = Radial::default();
    for &(t, weight) in RULE.iter() {
        let r = (C64::new(h, 2.0 * sigma * t).powi(2) + s).sqrt();
        for point in [radial_continued(r), radial_continued(r.conj())] {
            for i in 0..2 {
                sum.value[i] += point.value[i] * (weight * taper);
                sum.slope[i] += point.slope[i] * (weight * taper);
            }
        }
    }
    sum
}

/// The Hankel transforms of the tapered spectrum, over the visible disc and the evanescent ring.
pub(super) fn spectral(sigma: f64, tau: f64, h: f64) -> [C64; 2] {
    let disc = panels(0.0, FRAC_PI_2, 2 + (KAPPA * (tau + h) / 10.0) as usize).map(|(theta, w)| {
        let rho = KAPPA * theta.sin();
        (rho, C64::cis(KAPPA * theta.cos() * h) * (w * rho))
    });
    let top = (6.0 / sigma).min(40.0 / h);
    let ring = panels(0.0, top, 2 + (top * (tau / 14.0 + h / 20.0)) as usize)
        .map(|(nu, w)| (KAPPA.hypot(nu), C64::new(0.0, -w * (-nu * h).exp())));
    let mut sum = [C64::default(); 2];
    for (rho, weight) in disc.chain(ring) {
        let weight = weight * (1.5 / KAPPA * (-(sigma * rho).powi(2)).exp());
        let q = rho * rho / (2.0 * KAPPA * KAPPA);
        let x = rho * tau;
        let j0 = libm::j0(x);
        let j2_over_square = if x < 0.1 {
            0.125 - x * x / 96.0 + x.powi(4) / 3072.0 - x.powi(6) / 184_320.0
        } else {
            (2.0 * libm::j1(x) / x - j0) / (x * x)
        };
        sum[0] += weight * ((1.0 - q) * j0 - q * j2_over_square * x * x);
        sum[1] += weight * (2.0 * q * j2_over_square * rho * rho);
    }
    sum
}
