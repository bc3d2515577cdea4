//! The Fourier modes of a rectangular aperture.

use super::{Spectrum, cell_average};
use crate::C64;
use crate::model::{Aperture, KAPPA, Site};

/// The modes φ_i = e^{i k_i·s}/√|S| within some reach of the origin, with s from the aperture's centre.
///
/// They are ordered so that reversing the list negates every wavevector.
pub struct Modes {
    pub(crate) size: [f64; 2],
    pub(crate) center: Site,
    /// (i_x, i_y) of each mode.
    pub(crate) indices: Vec<[i64; 2]>,
    /// The greatest index along each axis.
    pub(crate) top: [i64; 2],
}

impl Modes {
    /// The modes of `aperture` with ‖k_i‖ ≤ `reach` κ.
    pub fn new(aperture: &Aperture, reach: f64) -> Self {
        let top = aperture.size.map(|side| (reach * side + 1e-9) as i64);
        let mut modes =
            Self { size: aperture.size, center: aperture.center, indices: Vec::new(), top };
        let all = (-top[0]..=top[0]).flat_map(|a| (-top[1]..=top[1]).map(move |b| [a, b]));
        modes.indices = all
            .filter(|&index| {
                modes.wavevector(index).iter().map(|k| k * k).sum::<f64>() <= reach * reach + 1e-9
            })
            .collect();
        modes
    }

    fn wavevector(&self, index: [i64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| index[axis] as f64 / self.size[axis])
    }

    /// k_i/κ of each mode.
    pub fn wavevectors(&self) -> impl ExactSizeIterator<Item = [f64; 2]> + '_ {
        self.indices.iter().map(|&index| self.wavevector(index))
    }

    /// One entry of a port's constant-modulus codeword: the conjugate mode at its site.
    pub fn codeword_entry(&self, index: [i64; 2], site: Site) -> C64 {
        let k = self.wavevector(index);
        let phase: f64 = (0..2).map(|axis| k[axis] * (site[axis] - self.center[axis])).sum();
        C64::from_polar((self.size[0] * self.size[1]).sqrt().recip(), -KAPPA * phase)
    }

    /// The mutual impedance of two ports as a sum over the modes: the pullback of Proposition 2.
    /// It tends to the port kernel as the aperture and the reach grow.
    pub fn lattice_sum(&self, spectrum: &Spectrum, offset: [f64; 2], h: f64) -> C64 {
        self.sum_of(spectrum, offset, &|k| spectrum.propagated(k, h))
    }

    /// [`lattice_sum`](Self::lattice_sum) for any medium, in which `propagated` gives a mode's mutual impedance.
    pub(crate) fn sum_of(
        &self,
        spectrum: &Spectrum,
        offset: [f64; 2],
        propagated: &dyn Fn([f64; 2]) -> Option<C64>,
    ) -> C64 {
        let cell = self.size.map(f64::recip);
        let term = |k: [f64; 2]| {
            cell_average(k, cell, propagated)
                * C64::from_polar(
                    spectrum.taper(k).powi(2),
                    KAPPA * (k[0] * offset[0] + k[1] * offset[1]),
                )
        };
        self.wavevectors().map(term).sum::<C64>() * cell[0] * cell[1]
    }
}
