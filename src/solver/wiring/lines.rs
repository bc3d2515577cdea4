//! Links with a length: a component in series, at the middle of a transmission line between two atoms.
//!
//! With t = tanh(γl/2), each end sees the admittance Y₀t if both are driven alike, and Y₀(2y + Y₀t)/(Y₀ + 2yt) if they
//! are driven oppositely (Pozar, Microwave Engineering, §2.7). So the link is a shunt Y₀t at each atom, and a
//! component y(1 − t²)/(1 + 2yt/Y₀) between them.

use crate::C64;
use crate::linalg::portable;
use crate::model::KAPPA;
use serde::Serialize;
use std::sync::Arc;

/// Lossless lines of half a wavelength have no admittances. This much less than a pole changes a current as little as rounding then does.
const NEAREST_POLE: f64 = 1e-8;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Lines {
    /// In R_r.
    pub impedance: f64,
    /// Over that of light.
    pub velocity: f64,
    /// In dB for each free-space wavelength of line.
    pub attenuation: f64,
    /// Of a line, over the distance between its atoms.
    pub length: f64,
    /// Where the atoms are.
    #[serde(skip)]
    pub atoms: Arc<[[f64; 3]]>,
}

/// One link.
#[derive(Clone, Copy)]
pub(super) struct TransmissionLine {
    impedance: f64,
    tanh: C64,
}

impl Lines {
    pub(crate) fn is_sound(&self) -> bool {
        self.impedance > 0.0 && self.velocity > 0.0 && self.attenuation >= 0.0 && self.length >= 0.0
    }

    /// In wavelengths.
    pub(crate) fn span(&self, (a, b): (usize, usize)) -> f64 {
        let square: f64 =
            (0..3).map(|axis| (self.atoms[a][axis] - self.atoms[b][axis]).powi(2)).sum();
        square.sqrt() * self.length
    }

    /// Whether a line is too near a pole for its component to matter. A search would only tune against rounding.
    pub(crate) fn is_at_pole(&self, atoms: (usize, usize), ratio: f64) -> bool {
        self.between(atoms, ratio).tanh.l1_norm() > 1e5
    }

    /// Between two atoms, at `ratio` times the centre frequency.
    pub(super) fn between(&self, atoms: (usize, usize), ratio: f64) -> TransmissionLine {
        let propagation =
            C64::new(self.attenuation * std::f64::consts::LN_10 / 20.0, -KAPPA / self.velocity);
        let trip = portable::exp(-propagation * (self.span(atoms) * ratio));
        let tanh = match (1.0 + trip).norm_sqr() < NEAREST_POLE.powi(2) {
            true => C64::new(0.0, -2.0 / NEAREST_POLE),
            false => (1.0 - trip) / (1.0 + trip),
        };
        TransmissionLine {
            impedance: self.impedance,
            tanh: if self.attenuation == 0.0 { C64::new(0.0, tanh.im) } else { tanh },
        }
    }
}

impl TransmissionLine {
    pub(super) fn shunt(self) -> C64 {
        self.tanh / self.impedance
    }

    /// What a component of this `admittance` amounts to between the atoms, and the derivative of that.
    pub(super) fn series(self, admittance: C64) -> (C64, C64) {
        let (through, divisor) =
            (1.0 - self.tanh * self.tanh, 1.0 + 2.0 * admittance * self.tanh * self.impedance);
        (admittance * through / divisor, through / (divisor * divisor))
    }

    /// The susceptance around which that changes fastest, and how wide the change is.
    pub(super) fn knob(self) -> (f64, f64) {
        let (slope, through) = (-2.0 * self.tanh.im * self.impedance, 1.0 + self.tanh.norm_sqr());
        let square = slope * slope + through * through;
        (-slope / square, through / square)
    }
}
