//! What a search and a score need of a model, once its loads or its phases are set.

use super::Sensitivity;
use crate::C64;
use ndarray::{Array2, ArrayRef2, s};

/// The linear map from the feed's currents to the users' signals, the feed's voltages and the atoms' currents.
pub(crate) trait Transfer {
    /// The effective channels g̃ᵀ, antennas × feed ports.
    fn channel(&self) -> &Array2<C64>;

    /// Z_in, whose real part gives the power drawn.
    fn input_impedance(&self) -> &Array2<C64>;

    /// The currents of the atoms that are not open, one row for each stream.
    fn induced(&self, precoder: &ArrayRef2<C64>) -> Array2<C64>;

    /// The atoms' part of a [`Sensitivity`]'s adjoint.
    fn adjoint(&self, by_outputs: &ByOutputs) -> Array2<C64>;

    /// B, atoms × feed ports: the feed currents w induce the currents −Bw.
    fn induction(&self) -> Array2<C64> {
        -self.induced(&Array2::eye(self.channel().ncols())).reversed_axes()
    }

    /// Carries `seeds` back to all couplings. `induced` is that of `precoder`.
    fn sensitivity(
        &self,
        precoder: &ArrayRef2<C64>,
        induced: &ArrayRef2<C64>,
        by_outputs: ByOutputs,
    ) -> Sensitivity {
        let feed = precoder.nrows();
        let joined = |on_feed: &ArrayRef2<C64>, on_atoms: &ArrayRef2<C64>| {
            let mut rows = Array2::zeros((on_atoms.nrows(), feed + on_atoms.ncols()));
            rows.slice_mut(s![.., ..feed]).assign(&on_feed.t());
            rows.slice_mut(s![.., feed..]).assign(on_atoms);
            rows
        };
        Sensitivity {
            adjoint: joined(&by_outputs.by_voltage, &self.adjoint(&by_outputs)),
            currents: joined(precoder, induced),
            by_signal: by_outputs.by_signal,
            feed,
        }
    }
}

/// How a real function F changes, as dF = Re Σ weight · d(quantity), with one column or row per stream.
pub(crate) struct ByOutputs {
    /// By the signal of each stream at each user, K × K.
    pub by_signal: Array2<C64>,
    /// By the feed's voltages, N₀ × K.
    pub by_voltage: Array2<C64>,
    /// By the atoms' currents, K × N_s.
    pub by_current: Option<Array2<C64>>,
}
