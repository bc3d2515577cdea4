//! The users, whose antennas listen and carry no current.

use super::sources::Channel;
use crate::C64;
use serde::Serialize;

/// One receiver of data, on any side of the stack.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct User {
    /// Each has a row of the channel matrix.
    pub antennas: Vec<Antenna>,
    /// Each has a column of the precoder.
    pub streams: usize,
    /// Its weight α in the sum rate.
    pub weight: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Antenna {
    pub position: [f64; 3],
    /// The unit vector ψ of its dipole.
    pub polarization: [C64; 3],
    /// The factor on its channel.
    pub gain: f64,
    pub channel: Channel,
}

impl User {
    /// A user with one antenna and one stream.
    pub(crate) fn single(antenna: Antenna, weight: f64) -> Self {
        Self { antennas: vec![antenna], streams: 1, weight }
    }

    /// The mean position of its antennas.
    pub(crate) fn centre(&self) -> [f64; 3] {
        let sum =
            |axis: usize| self.antennas.iter().map(|antenna| antenna.position[axis]).sum::<f64>();
        [0, 1, 2].map(|axis| sum(axis) / self.antennas.len() as f64)
    }
}

impl Antenna {
    /// An antenna on a line of sight, with a gain of 1.
    pub(crate) fn at(position: [f64; 3], polarization: [C64; 3]) -> Self {
        Self { position, polarization, gain: 1.0, channel: Channel::LineOfSight }
    }
}
