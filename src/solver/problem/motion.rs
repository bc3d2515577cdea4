//! Where the ports may go.

use serde::Serialize;

/// The pitch of the grid on which a movable feed is projected, which is that of the paper's fluid antenna.
pub(crate) const PROJECTION_PITCH: f64 = 0.125;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Motion {
    pub feed: Mobility,
    pub atoms: Mobility,
    pub start: Start,
}

impl Motion {
    /// Whether any port may leave its place.
    pub(crate) fn moves(&self) -> bool {
        self.feed != Mobility::Fixed || self.atoms != Mobility::Fixed
    }

    /// The pitch of the grid on which the feed's start is projected, if it is.
    pub(crate) fn projection(&self) -> Option<f64> {
        match (self.feed, self.start) {
            (Mobility::Fluid(pitch), Start::Projection) => Some(pitch),
            (Mobility::Movable, Start::Projection) => Some(PROJECTION_PITCH),
            _ => None,
        }
    }
}

/// Where a plane's ports may go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Mobility {
    /// Nowhere.
    #[default]
    Fixed,
    /// To the sites of a square grid of this pitch.
    Fluid(f64),
    /// Anywhere in the aperture.
    Movable,
}

/// The first positions of a feed that moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Start {
    /// The matching-pursuit projection of the holographic solution.
    #[default]
    Projection,
    /// Where the scenario places them.
    Placed,
    /// Drawn from the problem's seed.
    Random,
}
