//! The users, whose antennas listen and carry no current.

use super::sources::{Channel, Field, Port};
use super::{Kernel, Plane, Stack};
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

    /// What reaches it from each port of `stack`, before its gain.
    pub(crate) fn field(&self, kernel: &Kernel, stack: &Stack) -> Field {
        self.channel.field(kernel, stack, (self.position, self.polarization))
    }
}

impl Channel {
    /// The mean of |g|² over the ports of one plane, for `antenna` at a gain of 1.
    pub(crate) fn mean_square(&self, stack: &Stack, antenna: &Antenna, plane: usize) -> f64 {
        let kernel = Kernel::new(stack.element.profile, stack.element.polarization);
        let (field, Plane { z, ports, .. }) = (
            self.field(&kernel, stack, (antenna.position, antenna.polarization)),
            &stack.planes[plane],
        );
        let heard = stack.spans().swap_remove(plane).zip(ports).map(|(index, &[x, y])| {
            field(Port { index, plane, position: [x, y, *z] })[0].norm_sqr()
        });
        heard.sum::<f64>() / ports.len() as f64
    }

    /// The gain that gives a user's `antennas` a mean square of 1 over the ports of `plane`; `None` if those do not reach them.
    pub(crate) fn normalizing_gain(
        &self,
        stack: &Stack,
        antennas: &[Antenna],
        plane: usize,
    ) -> Option<f64> {
        let z = stack.planes.get(plane)?.z;
        let heard: f64 =
            antennas.iter().map(|antenna| self.mean_square(stack, antenna, plane)).sum();
        let gain = (heard / antennas.len() as f64).sqrt().recip();
        let [x, y, height] = antennas[0].position;
        // Nine digits below free-space spreading, what is left of a field is rounding.
        let most = if *self == Self::LineOfSight {
            1e9 * libm::hypot(libm::hypot(x, y), height - z)
        } else {
            f64::INFINITY
        };
        (gain > 0.0 && gain < most).then_some(gain)
    }
}
