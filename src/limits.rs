//! The largest input that sfm accepts. `docs/language.md` lists these for users.

/// Bytes of one study file.
pub(crate) const STUDY_BYTES: u64 = 4 << 20;
/// Bytes of one Touchstone file that can be read line by line.
pub(crate) const TOUCHSTONE_BYTES: u64 = 16 << 30;
/// Bytes of a Touchstone file that is read whole, or of one table, results file or snapshot.
pub(crate) const DATA_BYTES: u64 = 256 << 20;
/// Bytes of one file of arrays.
pub(crate) const ARRAY_BYTES: u64 = 512 << 20;
/// Numbers in all the arrays of one file, after decompression. Each takes 16 bytes, real or complex.
pub(crate) const ARRAY_NUMBERS: usize = 30_000_000;
/// Variables in one file of arrays, numeric or not.
pub(crate) const ARRAY_VARIABLES: usize = 10_000;
/// The depth to which brackets and operators may nest.
pub(crate) const NESTING: usize = 48;
/// Files that one study includes.
pub(crate) const INCLUDES: usize = 64;
/// Items of one list, counting those of the lists inside it.
pub(crate) const LIST_ITEMS: usize = 1_000_000;
pub(crate) const PLANES: usize = 256;
/// Ports on all planes together.
pub(crate) const PORTS: usize = 10_000;
/// Ports on all planes together, if they are solved as a lattice.
pub(crate) const LATTICE_PORTS: usize = 50_000;
/// Ports on all planes together, if a certificate is computed.
pub(crate) const CERTIFIED_PORTS: usize = 2_000;
pub(crate) const SLABS: usize = 64;
/// The height in wavelengths that all planes, slabs and the ground may span, if there is a slab.
pub(crate) const LAYERED_HEIGHT: f64 = 100.0;
/// Modes of the current on one wire.
pub(crate) const WIRE_MODES: usize = 15;
pub(crate) const USERS: usize = 256;
/// Sweep points times schemes times drops, and the points of curves.
pub(crate) const JOBS: usize = 1_000_000;
/// Sweep points times schemes, each of which is checked before solving.
pub(crate) const CASES: usize = 100_000;
/// Fourier modes of the feed's aperture, for the projection and the holographic bound.
pub(crate) const MODES: usize = 6_000;
/// The side of the feed's aperture in wavelengths, if it is expanded in Fourier modes.
pub(crate) const MODAL_SIDE: f64 = 64.0;
/// Sites of one fluid grid.
pub(crate) const GRID_SITES: usize = 100_000;
/// Modes times grid sites in the projection.
pub(crate) const CODEWORD_ENTRIES: usize = 120_000_000;
/// Any length, in wavelengths. Beyond it a phase has lost the digits that the kernel promises.
pub(crate) const LENGTH: f64 = 1e7;
/// The ports of all points of one sweep, whose positions the plan holds.
pub(crate) const SWEPT_PORTS: usize = 20_000_000;
/// Modes in the square of indices over which a curve sums.
pub(crate) const SUMMED_MODES: usize = 4_000_000;
/// The draws of a tolerance analysis.
pub(crate) const TRIALS: usize = 100_000;
pub(crate) const SUBCARRIERS: usize = 256;
/// The load settings under which pilots are sent for one channel estimate.
pub(crate) const PILOTS: usize = 10_000;
/// The ports times the plane waves that make a fading's covariance.
pub(crate) const COVARIANCE_ENTRIES: usize = 30_000_000;
/// The states of a load.
pub(crate) const STATES: usize = 4096;
/// The rows of a unit cell's table, each of which takes about 100 bytes.
pub(crate) const TABLE_ROWS: usize = 10_000_000;
/// Its columns. HFSS writes two for each state.
pub(crate) const TABLE_COLUMNS: usize = 10_000;
/// The components of one state, and their groups.
pub(crate) const CIRCUIT_PARTS: usize = 100;
/// The paths of one channel.
pub(crate) const PATHS: usize = 10_000;
/// The α of `rzf`.
pub(crate) const REGULARIZER: f64 = 1e12;
