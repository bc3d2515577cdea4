//! The mutual impedance of two ports, and its gradient.

mod dipole;
mod gaussian;
mod hankel;
mod layered;
mod point;
mod profile;
mod radiator;
mod table;
mod wire;

pub(crate) use point::{Radial, radial};
pub use profile::Profile;
pub(crate) use radiator::{Coupling, CurrentModes, Footprint};

use super::KAPPA;
use super::layers::Layers;
use super::rotation::Rotation;
use crate::C64;
use radiator::Radiator;
use std::sync::Arc;

/// The impedance kernel ϑ of one element profile and polarization.
///
/// ```
/// use sfm::physics::{Kernel, Profile};
///
/// let kernel = Kernel::new(Profile::Gaussian { sigma: 0.05 }, 0.0);
/// let facing = kernel.mutual(0.0, 0.0, 1.0 / 16.0);
/// assert!((facing.im - 1.924).abs() < 1e-3);
/// ```
#[derive(Clone)]
pub struct Kernel {
    radiator: Arc<dyn Radiator>,
    pub(crate) rotation: Rotation,
    layers: Option<Arc<Layers>>,
}

impl Kernel {
    /// The kernel of elements polarized at the angle `polarization` from x, in radians.
    pub fn new(profile: Profile, polarization: f64) -> Self {
        Self { radiator: profile.radiator(), rotation: Rotation::new(polarization), layers: None }
    }

    /// The mutual impedance at the planar offset (`dx`, `dy`) and the axial offset `h`.
    pub fn mutual(&self, dx: f64, dy: f64, h: f64) -> C64 {
        self.across(h).at::<false>(self.rotation.enter([dx, dy]))[0]
    }

    /// The derivatives of [`mutual`](Self::mutual) with respect to `dx` and `dy`.
    pub fn gradient(&self, dx: f64, dy: f64, h: f64) -> [C64; 2] {
        let [_, along, across] = self.across(h).at::<true>(self.rotation.enter([dx, dy]));
        self.rotation.leave([along, across])
    }

    /// The radiation self-resistance: ρ_σ(0) for a Gaussian element, and 1 for the others.
    pub fn self_resistance(&self) -> f64 {
        self.radiator.self_resistance()
    }

    /// The modes of the element's current and the kernel between two modes, if the element has several.
    pub(crate) fn modes(&self) -> Option<(CurrentModes, Self)> {
        let modes = self.radiator.modes()?;
        let kernel = Self { radiator: modes.radiator.clone(), ..self.clone() };
        Some((modes, kernel))
    }

    /// The kernel between two planes `h` apart.
    pub(crate) fn across(&self, h: f64) -> Coupling {
        self.radiator.across(h)
    }

    /// The Rayleigh–Sommerfeld coefficient across `h`, scaled to meet the kernel at broadside.
    pub(crate) fn scalar_across(&self, h: f64) -> Coupling {
        diffraction(h, self.mutual(0.0, 0.0, h) / rayleigh_sommerfeld(h * h).0)
    }

    /// What one element gives to a plane wave along `direction` whose transverse vector is `field`.
    pub(crate) fn far_field(&self, [x, y, z]: [f64; 3], field: &[C64; 3]) -> C64 {
        let [along, across] = self.rotation.enter([x, y]);
        self.rotation.enter([field[0], field[1]])[0] * self.radiator.pattern([along, across, z])
    }

    /// Evaluates a `field` that is defined in the element's axes, with its arguments and its gradient
    /// in the stack's axes.
    fn aligned_field(
        &self,
        [x, y, z]: [f64; 3],
        polarization: &[C64; 3],
        field: impl Fn([f64; 3], [C64; 3]) -> [C64; 3],
    ) -> [C64; 3] {
        let [along, across] = self.rotation.enter([x, y]);
        let [psi_along, psi_across] =
            self.rotation.enter([polarization[0].conj(), polarization[1].conj()]);
        let psi = [psi_along, psi_across, polarization[2].conj()];
        let [value, by_along, by_across] = field([along, across, z], psi);
        let [by_x, by_y] = self.rotation.leave([by_along, by_across]);
        [value, by_x, by_y]
    }
}

/// `scale` times the scalar propagator across `h`.
pub(super) fn diffraction(h: f64, scale: C64) -> Coupling {
    Coupling::computed(move |[along, across]| {
        let (value, slope) = rayleigh_sommerfeld(along * along + across * across + h * h);
        [value, slope * (2.0 * along), slope * (2.0 * across)].map(|v| v * scale)
    })
}

/// (1/R³ − iκ/R²) e^{iκR}, the scalar propagator up to a constant, and its derivative by R².
fn rayleigh_sommerfeld(square: f64) -> (C64, C64) {
    let r = square.sqrt();
    let (x, wave) = (KAPPA * r, C64::cis(KAPPA * r) / (square * r));
    (wave * C64::new(1.0, -x), wave * C64::new(x * x - 3.0, 3.0 * x) / (2.0 * square))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_agree_with_the_hankel_transforms_near_and_far() {
        for sigma in [0.01, 0.05, 0.2, 0.5] {
            let kernel = Kernel::new(Profile::Gaussian { sigma }, 0.0);
            for h in [0.0, 0.001, 0.0625, 0.7, 9.0] {
                for step in 0..30 {
                    let tau = if step == 0 { 0.0 } else { 0.004 * 1.35f64.powi(step) };
                    let [p, q] = hankel::spectral(sigma, tau, h);
                    let expected = p + q * (0.6 * tau).powi(2);
                    let error = (kernel.mutual(0.6 * tau, 0.8 * tau, h) - expected).norm();
                    assert!(
                        error < 1e-9 * expected.norm().max(1.0),
                        "σ {sigma}, τ {tau}, h {h}: {error:e}"
                    );
                }
            }
        }
    }

    #[test]
    fn table_gradients_agree_with_differences_of_the_hankel_transforms() {
        for sigma in [0.02, 0.05, 0.2] {
            let kernel = Kernel::new(Profile::Gaussian { sigma }, 0.0);
            for (h, step) in
                [0.0, 0.125].into_iter().flat_map(|h| (0..28).map(move |step| (h, step)))
            {
                let tau = 0.01 * 1.33f64.powi(step);
                let at = |x: f64| {
                    let [p, q] = hankel::spectral(sigma, x.abs(), h);
                    p + q * x * x
                };
                let e = sigma / 200.0;
                let expected = (8.0 * (at(tau + e) - at(tau - e)) - at(tau + 2.0 * e)
                    + at(tau - 2.0 * e))
                    / (12.0 * e);
                let error = (kernel.gradient(tau, 0.0, h)[0] - expected).norm();
                assert!(
                    error < 1e-7 * expected.norm().max(1.0),
                    "σ {sigma}, τ {tau}, h {h}: {error:e}"
                );
            }
        }
    }
}
