//! How the power of a link falls with its length.

use std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PathLoss {
    FreeSpace,
    /// Free space up to one `metre`, given in wavelengths, and this power of the distance beyond.
    Exponent {
        exponent: f64,
        metre: f64,
    },
    /// A fixed loss in dB, at any distance.
    Level(f64),
}

impl PathLoss {
    /// The path gain between isotropic antennas this many wavelengths apart (Friis, 1946).
    pub(crate) fn gain(self, distance: f64) -> f64 {
        match self {
            Self::Exponent { exponent, metre } if distance > metre => {
                Self::FreeSpace.gain(metre) * libm::pow(metre / distance, exponent)
            }
            Self::Level(decibels) => libm::pow(10.0, -decibels / 10.0),
            _ => (4.0 * PI * distance).powi(-2),
        }
    }

    /// The factor on the amplitude of a line-of-sight channel, which already includes the loss of free space.
    pub(crate) fn excess(self, distance: f64) -> f64 {
        if self == Self::FreeSpace {
            1.0
        } else {
            (self.gain(distance) / Self::FreeSpace.gain(distance)).sqrt()
        }
    }
}
