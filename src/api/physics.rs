//! The electromagnetic model of `docs/model.md`.
//!
//! Lengths are in wavelengths, impedances in units of the radiation resistance R_r, and time
//! runs as e^{-iωt}, so a positive reactance is capacitive.

use super::mask;
use crate::C64;
use crate::model::emitters::Emitters;
use crate::model::sources::Channel;
use crate::model::{self, Antenna, Scene, far_field};
use ndarray::{Array2, ArrayRef2};
use serde::{Deserialize, Serialize};

pub use crate::model::{
    Aperture, Element, KAPPA, Kernel, Loads, Model, Pattern, PowerBalance, Profile, Response, Site,
    central, grid, wavenumber,
};

/// One plane of ports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    /// Its height.
    pub z: f64,
    /// Where its ports may be.
    pub aperture: Aperture,
    /// Its ports, in the order in which matrices number them.
    pub ports: Vec<Site>,
}

/// The driven plane, followed by the passive sheets in order of height.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stack {
    /// The radiator at every port.
    pub element: Element,
    /// The feed first.
    pub planes: Vec<Plane>,
}

impl Stack {
    /// N₀, the number of driven ports.
    pub fn feed_ports(&self) -> usize {
        self.working().feed_ports()
    }

    /// N_s, the number of passive ports.
    pub fn atoms(&self) -> usize {
        self.working().atoms()
    }

    /// The number of ports on each sheet.
    pub fn sheet_sizes(&self) -> Vec<usize> {
        self.working().sheet_sizes()
    }

    pub(crate) fn working(&self) -> model::Stack {
        let plane = |Plane { z, aperture, ports }: Plane| model::Plane::level(z, aperture, ports);
        model::Stack {
            element: self.element,
            planes: self.planes.iter().cloned().map(plane).collect(),
        }
    }

    pub(crate) fn scene(&self, users: &[User]) -> Scene {
        Scene::new(self.working(), users.iter().map(User::working).collect())
    }

    pub(crate) fn released(stack: model::Stack) -> Self {
        let plane = |model::Plane { z, aperture, ports, .. }| Plane { z, aperture, ports };
        Self { element: stack.element, planes: stack.planes.into_iter().map(plane).collect() }
    }
}

/// A single-antenna user, on any side of the stack.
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
        let polarization = polarization.map(|p| p / length);
        let user = Self { position, polarization, gain: 1.0, weight: 1.0 };
        let gain =
            Channel::LineOfSight.normalizing_gain(&stack.working(), &user.working().antennas, 0)?;
        Some(Self { gain, ..user })
    }

    pub(crate) fn working(&self) -> model::User {
        let Self { position, polarization, gain, weight } = *self;
        model::User::single(Antenna { gain, ..Antenna::at(position, polarization) }, weight)
    }
}

/// The impedance matrix of all ports, the feed's first, and their channels to the users.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Multiport {
    /// Z, N × N. Under the exact model it is complex symmetric, not Hermitian.
    pub impedance: Array2<C64>,
    /// The channels g, K × N.
    pub channel: Array2<C64>,
    /// N₀.
    pub feed_ports: usize,
    /// The model whose couplings Z holds.
    pub model: Model,
}

impl Multiport {
    /// Samples the kernel at the ports of `stack`, which has at least its feed.
    pub fn new(stack: &Stack, users: &[User], model: Model) -> Self {
        let scene = stack.scene(users);
        if model.is_textbook() {
            return Self::released(mask::multiport(&scene, model));
        }
        Self::released(scene.multiport(&scene.stack.sites(), model))
    }

    pub(crate) fn released(multiport: model::Multiport) -> Self {
        let model::Multiport { impedance, channel, feed_ports, model, .. } = multiport;
        Self { impedance, channel, feed_ports, model }
    }

    /// Solves for the induced currents. `None` if `loads` has another size, or Z_ss + M is singular,
    /// which takes lossless elements.
    pub fn terminate(&self, loads: &Loads) -> Option<Response> {
        let Self { impedance, channel, feed_ports, model } = self.clone();
        model::Multiport { impedance, channel, feed_ports, model, lattice: None }.terminate(
            &if model == Model::IdealMask { mask::unlinked(loads) } else { loads.clone() },
        )
    }
}

/// 4π times the power that each column of `currents` sends into a unit solid angle around each
/// unit vector of `directions`. Over the power drawn it is the gain, and its mean over the sphere
/// is the radiated power. `currents` has a row for every port.
pub fn radiation_pattern(
    stack: &Stack,
    currents: &ArrayRef2<C64>,
    directions: &[[f64; 3]],
) -> Vec<Vec<f64>> {
    far_field::pattern(&Emitters::new(&stack.scene(&[]), currents), directions)
}
