//! What a multiport does once its stack is terminated.

use super::circuit::Circuit;
use super::{Loads, Multiport, Transfer};
use crate::C64;
use crate::linalg::{energy, inner, product};
use ndarray::{Array2, ArrayRef2, Axis, s};

impl Response {
    /// The response of `transfer`, with a row of zeros for each of the `open` atoms that it leaves out.
    pub(crate) fn new(transfer: &dyn Transfer, open: &[usize]) -> Self {
        let of_live = transfer.induction();
        let mut induction = Array2::zeros((of_live.nrows() + open.len(), of_live.ncols()));
        let live = (0..induction.nrows()).filter(|atom| open.binary_search(atom).is_err());
        for (atom, row) in live.zip(of_live.rows()) {
            induction.row_mut(atom).assign(&row);
        }
        Self {
            induction,
            input_impedance: transfer.input_impedance().clone(),
            channel: transfer.channel().clone(),
        }
    }
}

impl Multiport {
    /// Solves for the induced currents. `None` if `loads` has another size, or Z_ss + M is singular,
    /// which takes lossless elements.
    pub(crate) fn terminate(&self, loads: &Loads) -> Option<Response> {
        if loads.size() + self.feed_ports != self.impedance.nrows() {
            return None;
        }
        Some(Response::new(&Circuit::terminated(self, loads)?, loads.open()))
    }
}

/// The terminated stack as the feed and the users see it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Response {
    /// B, N_s × N₀: the feed currents ι₀ induce the atom currents −B ι₀.
    pub induction: Array2<C64>,
    /// Z_in, N₀ × N₀. Its real part C_in gives the power drawn.
    pub input_impedance: Array2<C64>,
    /// The effective channels g̃ᵀ, K × N₀.
    pub channel: Array2<C64>,
}

impl Response {
    /// The current at every port for each column of `precoder`, N × K.
    pub fn currents(&self, precoder: &ArrayRef2<C64>) -> Array2<C64> {
        let induced = -product(&self.induction, precoder);
        ndarray::concatenate![Axis(0), precoder.view(), induced]
    }

    /// Where the power of `precoder` goes, for elements of ohmic resistance `loss` ended on `loads`.
    pub fn balance(&self, precoder: &ArrayRef2<C64>, loss: f64, loads: &Loads) -> PowerBalance {
        let currents = self.currents(precoder);
        let induced = currents.slice(s![precoder.nrows().., ..]);
        let drawn = inner(precoder, &product(&self.input_impedance, precoder));
        let (feed_loss, sheet_loss) = (loss * energy(precoder), loss * energy(induced));
        let network_loss = loads.dissipation(&induced.t());
        PowerBalance {
            radiated: drawn - feed_loss - sheet_loss - network_loss,
            feed_loss,
            sheet_loss,
            network_loss,
        }
    }
}

/// The four terms of the power that the generators supply (the paper's Lemma 1), in the units of P.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerBalance {
    /// Radiated into both half-spaces.
    pub radiated: f64,
    /// Heat in the feed's elements.
    pub feed_loss: f64,
    /// Heat in the atoms.
    pub sheet_loss: f64,
    /// Heat in the network.
    pub network_loss: f64,
}

impl PowerBalance {
    /// The power drawn from the generators.
    pub fn drawn(&self) -> f64 {
        self.radiated + self.feed_loss + self.sheet_loss + self.network_loss
    }

    /// The radiated share η.
    pub fn efficiency(&self) -> f64 {
        self.radiated / self.drawn()
    }
}
