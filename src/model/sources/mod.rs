//! Where the couplings of a scene come from, besides the kernel between parallel planes.

pub(super) mod angled;
mod block;
mod channel;
pub(crate) mod covariance;
mod fading;
mod hop;
mod measured;
mod waves;

pub(crate) use block::Block;
pub(crate) use channel::{Channel, Field, Port};
pub(crate) use fading::{Fading, Scattering};
pub(crate) use hop::{Hop, onwards};
pub(crate) use measured::{Imported, Measured, Subcarrier};
pub(crate) use waves::{Wave, Waves};
