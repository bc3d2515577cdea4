//! Pictures that explain one design. Lengths are in wavelengths.

/// All that the pictures show of a design.
#[derive(Clone, Debug, Default)]
pub(crate) struct Portrait {
    /// In order of z, the feed first.
    pub planes: Vec<Plane>,
    /// Any number of them: only the strongest are drawn.
    pub links: Vec<Link>,
    pub users: Vec<[f64; 3]>,
    /// One for each stream, in the order of the users.
    pub beams: Vec<Beam>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plane {
    pub name: String,
    pub z: f64,
    /// The aperture's width and height.
    pub size: [f64; 2],
    pub centre: [f64; 2],
    pub ports: Vec<Port>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Port {
    /// Where the study put it.
    pub placed: [f64; 2],
    /// Where the design left it.
    pub position: [f64; 2],
    /// The rms current over all streams, in any one unit.
    pub current: f64,
    pub open: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The plane and the port in that plane, of each end.
    pub ends: [(usize, usize); 2],
    /// The link's strength is the magnitude of this.
    pub weight: f64,
}

/// The far field of one stream.
#[derive(Clone, Debug, Default)]
pub(crate) struct Beam {
    /// The number of samples of each direction sine, from −1 to 1 with both ends. 41 to 61 is enough.
    pub side: usize,
    /// Gain in dBi at `[iv * side + iu]`. Samples outside the unit disc are ignored.
    pub gain: Vec<f64>,
    /// The direction sines (u, v) of the stream's user.
    pub user: [f64; 2],
}
