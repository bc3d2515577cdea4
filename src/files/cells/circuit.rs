//! A load made of resistors, inductors and capacitors, as a data sheet models a diode.

use crate::C64;
use crate::number::significant;
use std::f64::consts::TAU;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Circuit {
    /// In ohms.
    Resistor(f64),
    /// In henries.
    Inductor(f64),
    /// In farads.
    Capacitor(f64),
    Series(Vec<Circuit>),
    Parallel(Vec<Circuit>),
}

impl Circuit {
    /// In ohms and under e^{+jωt}; `None` if it is open.
    pub(crate) fn impedance(&self, hertz: f64) -> Option<C64> {
        let inverse = |value: C64| Some(value.inv()).filter(|inverse| inverse.is_finite());
        match self {
            Self::Resistor(ohms) => Some(ohms.into()),
            Self::Inductor(henries) => Some(C64::new(0.0, TAU * hertz * henries)),
            Self::Capacitor(farads) => inverse(C64::new(0.0, TAU * hertz * farads)),
            Self::Series(parts) => parts.iter().map(|part| part.impedance(hertz)).sum(),
            Self::Parallel(parts) => {
                let closed = parts.iter().filter_map(|part| part.impedance(hertz));
                // A branch without an admittance is a short circuit.
                closed.map(inverse).sum::<Option<C64>>().map_or(Some(C64::ZERO), inverse)
            }
        }
    }

    /// How many components and groups of them it has.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Series(parts) | Self::Parallel(parts) => {
                1 + parts.iter().map(Self::size).sum::<usize>()
            }
            _ => 1,
        }
    }
}

/// As a study writes it.
impl fmt::Display for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |parts: &[Self]| Vec::from_iter(parts.iter().map(Self::to_string)).join(", ");
        match self {
            Self::Resistor(ohms) => write!(f, "{} Ω", significant(*ohms, 6)),
            Self::Inductor(henries) => write!(f, "{} nH", significant(henries * 1e9, 6)),
            Self::Capacitor(farads) => write!(f, "{} pF", significant(farads * 1e12, 6)),
            Self::Series(parts) => write!(f, "series({})", list(parts)),
            Self::Parallel(parts) => write!(f, "parallel({})", list(parts)),
        }
    }
}
