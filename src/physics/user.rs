//! The receivers.

use super::{Kernel, Stack};
use crate::C64;
use serde::{Deserialize, Serialize};

/// A single-antenna user beyond the stack.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    /// Its (x, y, z).
    pub position: [f64; 3],
    /// The unit vector ψ of its dipole.
    pub polarization: [C64; 3],
    /// The factor on its channel.
    pub gain: f64,
    /// Its weight α in the sum rate.
    pub weight: f64,
}

impl User {
    /// A user of weight 1 whose channel has a mean square of 1 over the feed's ports.
    ///
    /// `None` if the feed does not reach it: it sits in a null of every port.
    pub fn facing(stack: &Stack, position: [f64; 3], polarization: [C64; 3]) -> Option<Self> {
        let length = crate::linalg::energy(&polarization).sqrt();
        let mut user = Self {
            position,
            polarization: polarization.map(|p| p / length),
            gain: 1.0,
            weight: 1.0,
        };
        let kernel = Kernel::new(stack.element.profile, stack.element.polarization);
        let feed = stack.planes.first()?;
        let heard: f64 =
            feed.ports.iter().map(|&site| user.channel(&kernel, site, feed.z)[0].norm_sqr()).sum();
        user.gain = (heard / feed.ports.len() as f64).sqrt().recip();
        // Nine digits below free-space spreading, what is left of the field is rounding.
        let distance = position[0].hypot(position[1]).hypot(position[2] - feed.z);
        (user.gain > 0.0 && user.gain < 1e9 * distance).then_some(user)
    }

    /// The channel from a port at `site` and height `z`, and its derivatives by the port's x and y.
    pub(crate) fn channel(&self, kernel: &Kernel, site: [f64; 2], z: f64) -> [C64; 3] {
        let offset = [self.position[0] - site[0], self.position[1] - site[1], self.position[2] - z];
        let [value, by_x, by_y] = kernel.field(offset, &self.polarization);
        [value * self.gain, by_x * -self.gain, by_y * -self.gain]
    }
}
