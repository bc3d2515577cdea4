//! The wavenumber domain: the paper's Section III.
//!
//! Planar wavevectors are in units of κ, so the light circle is ‖k‖ = 1.

mod ladder;
mod modes;
mod uniform;

pub use ladder::{Ladder, Line};
pub use modes::Modes;
pub use uniform::{Scattering, UniformStack};

use super::rotation::Rotation;
use super::{Element, KAPPA, layers};
use crate::C64;
use crate::linalg::I;
use std::f64::consts::PI;

/// k_z/κ, on the branch that leaves or decays away from a plane.
fn axial([x, y]: [f64; 2]) -> C64 {
    let square = 1.0 - x * x - y * y;
    if square >= 0.0 { square.sqrt().into() } else { I * (-square).sqrt() }
}

/// The spectrum of the kernel for point and Gaussian elements.
#[derive(Clone, Copy)]
pub struct Spectrum {
    rotation: Rotation,
    sigma: f64,
}

impl Spectrum {
    /// The spectrum for the polarization and the profile of `element`.
    pub fn new(element: &Element) -> Self {
        Self { rotation: Rotation::new(element.polarization), sigma: element.profile.sigma() }
    }

    /// ξ̂(k), which is 1 at the origin.
    pub fn taper(&self, [x, y]: [f64; 2]) -> f64 {
        (-0.5 * (self.sigma * KAPPA).powi(2) * (x * x + y * y)).exp()
    }

    /// The transmission line of one mode; `None` on the light circle, where its impedance is infinite.
    pub fn line(&self, k: [f64; 2]) -> Option<Line> {
        let axial = axial(k);
        let impedance =
            6.0 * PI / (KAPPA * KAPPA) * (1.0 - self.rotation.enter(k)[0].powi(2)) / axial;
        (axial.norm() > 1e-7).then_some(Line { impedance, wavenumber: axial * KAPPA })
    }

    /// ζ̂(k; h) of Theorem 2, without the taper and the ohmic term, in R_r λ².
    pub fn propagated(&self, k: [f64; 2], h: f64) -> Option<C64> {
        self.line(k).map(|line| line.mutual(h))
    }

    /// [`propagated`](Self::propagated), averaged on an 8 × 8 sub-grid if the light circle cuts the
    /// cell of this `size` around `k`.
    pub fn cell_averaged(&self, k: [f64; 2], size: [f64; 2], h: f64) -> C64 {
        cell_average(k, size, |k| self.propagated(k, h))
    }

    /// [`propagated`](Self::propagated) along a line through layers; `None` at a pole.
    pub(crate) fn layered(&self, k: [f64; 2], line: &layers::EquivalentLine) -> Option<C64> {
        let square = k[0] * k[0] + k[1] * k[1];
        let [te, tm] = line.whole((KAPPA * KAPPA * (1.0 - square)).into()).voltages;
        let share = self.rotation.enter(k)[0].powi(2) / square.max(f64::MIN_POSITIVE);
        Some(6.0 * PI / (KAPPA * KAPPA) * (te + (tm - te) * share))
            .filter(|value| value.norm() < 1e6)
    }
}

/// [`Spectrum::cell_averaged`] of any `spectrum`.
pub(crate) fn cell_average(
    k: [f64; 2],
    size: [f64; 2],
    spectrum: impl Fn([f64; 2]) -> Option<C64>,
) -> C64 {
    let corner = |sign: f64| [0, 1].map(|a| (k[a].abs() + sign * size[a] / 2.0).max(0.0));
    let is_cut = axial(corner(-1.0)).im == 0.0 && axial(corner(1.0)).re == 0.0;
    let side = if is_cut { 8 } else { 1 };
    let offset = |i: u32| (f64::from(i) + 0.5) / f64::from(side) - 0.5;
    let samples = (0..side * side)
        .map(|i| [k[0] + offset(i / side) * size[0], k[1] + offset(i % side) * size[1]]);
    samples.filter_map(spectrum).sum::<C64>() / f64::from(side * side)
}

/// The reactance of two facing point elements `h` apart, as its propagating and its evanescent
/// part: χ_pr and χ_ev of Corollary 2.
pub fn axial_split(h: f64) -> [f64; 2] {
    let x = KAPPA * h.abs();
    // The closed form of the disc's part cancels for a small gap, where its integral is easy.
    let propagating = if x < 1.0 {
        super::quadrature::panels(0.0, 1.0, 1)
            .map(|(u, weight)| weight * 0.75 * (1.0 + u * u) * (x * u).sin())
            .sum()
    } else {
        1.5 * ((0.5 - x.cos()) / x + x.sin() / (x * x) + (x.cos() - 1.0) / x.powi(3))
    };
    [propagating, 1.5 * (x.powi(-3) - 0.5 / x)]
}

/// The response of a lone point atom loaded by `reactance`, which traces the Lorentz circle.
pub fn lorentz_response(element: &Element, reactance: f64) -> C64 {
    -C64::new(1.0 + element.loss, element.reactance + reactance).inv()
}

#[cfg(test)]
mod tests;
