//! What a study can call for as an objective, where a word does not say it all.

use super::DataFile;
use crate::number::significant;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ObjectiveCall {
    /// The least power that gives every user this SINR, in dB.
    LeastPower(f64),
    Fit(Target),
}

/// What an effective channel is fitted to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Identity,
    /// The two-dimensional DFT of a grid with these sides.
    Dft([usize; 2]),
    File(std::sync::Arc<DataFile>),
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Identity => f.write_str("identity"),
            Self::Dft([nx, ny]) => write!(f, "dft({nx}, {ny})"),
            Self::File(file) => write!(f, "{file}"),
        }
    }
}

impl fmt::Display for ObjectiveCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LeastPower(sinr) => write!(f, "least_power(sinr = {} dB)", significant(*sinr, 6)),
            Self::Fit(target) => write!(f, "fit({target})"),
        }
    }
}
