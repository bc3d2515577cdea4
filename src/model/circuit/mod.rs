//! The terminated multiport inside an optimizer: one factorization gives its response and every
//! derivative of a function of that response, by the adjoint method of `docs/model.md`.

mod exact;
mod general;
mod iterative;

use super::{ByOutputs, Loads, Multiport, Sensitivity, Transfer};
use crate::C64;
use crate::linalg::{Bordered, Symmetric};
use ndarray::{Array2, ArrayRef2, Axis, concatenate, s};

/// The residuals to which a lattice is solved: for a trial point, and for a finished design.
const ROUGH: f64 = 1e-5;
const FINE: f64 = 1e-11;

/// One way to solve with Z_ss + M. [`Circuit::new`] chooses among them.
trait System: Send {
    /// Terminates the stack on the networks `loads` in series; `false` if that is singular.
    fn solve(&mut self, multiport: &Multiport, loads: &[&Loads]) -> bool;

    /// The solved system, whose inputs are Z_s0 and whose outputs are Z_0s and the users' channels.
    fn solved(&self) -> &dyn Bordered;

    /// Turns weights of the matrix that it solved with into weights of the entries of `loads`.
    fn pull_back(&self, _loads: &Loads, _weights: &mut [C64]) {}
}

pub(crate) struct Circuit {
    system: Box<dyn System>,
    pub input_impedance: Array2<C64>,
    pub channel: Array2<C64>,
}

impl Circuit {
    /// For the trial points of a search.
    pub(crate) fn new(multiport: &Multiport) -> Self {
        Self::within(multiport, ROUGH)
    }

    /// For results.
    pub(crate) fn fine(multiport: &Multiport) -> Self {
        Self::within(multiport, FINE)
    }

    fn within(multiport: &Multiport, tolerance: f64) -> Self {
        let (feed, (users, ports)) = (multiport.feed_ports, multiport.channel.dim());
        Self {
            system: match &multiport.lattice {
                Some(lattice) => Box::new(iterative::Iterative::new(multiport, lattice, tolerance)),
                None if multiport.model.is_whole() => {
                    Box::new(Symmetric::new(ports - feed, feed, feed + users))
                }
                None => Box::new(general::General::default()),
            },
            input_impedance: Array2::zeros((feed, feed)),
            channel: Array2::zeros((users, feed)),
        }
    }

    /// The solved circuit of the ports that `loads` does not leave open; `None` if it is singular.
    pub(crate) fn terminated(multiport: &Multiport, loads: &Loads) -> Option<Self> {
        let live = (!loads.open().is_empty()).then(|| multiport.keeping(&loads.live()));
        let multiport = live.as_ref().unwrap_or(multiport);
        let mut circuit = Self::fine(multiport);
        circuit.solve(multiport, &[&loads.without_open()]).then_some(circuit)
    }

    /// Terminates the stack on the networks `loads` in series; `false` if that is singular.
    pub(crate) fn solve(&mut self, multiport: &Multiport, loads: &[&Loads]) -> bool {
        if !self.system.solve(multiport, loads) {
            return false;
        }
        let (z, g, feed) = (&multiport.impedance, &multiport.channel, multiport.feed_ports);
        let transfer = self.system.solved().transfer();
        self.input_impedance = &z.slice(s![..feed, ..feed]) - &transfer.slice(s![..feed, ..]);
        self.channel = &g.slice(s![.., ..feed]) - &transfer.slice(s![feed.., ..]);
        transfer.iter().all(|entry| entry.is_finite())
    }

    /// Under the exact model, the atoms' currents for a unit current at each feed port, and then for each user's channel as their voltages.
    pub(crate) fn solutions(&self) -> Array2<C64> {
        -self
            .system
            .solved()
            .respond_adjoint(&Array2::eye(self.channel.nrows() + self.channel.ncols()), None)
    }

    /// T times `sources`, under the exact model, whose T is symmetric.
    pub(crate) fn solve_stack(&self, sources: &ArrayRef2<C64>) -> Array2<C64> {
        let none = Array2::zeros((self.channel.nrows() + self.channel.ncols(), sources.ncols()));
        self.system
            .solved()
            .respond_adjoint(&none, Some(sources.t().as_standard_layout().into_owned()))
            .reversed_axes()
    }

    /// Writes the weight of each entry of `loads`, whose mirror image moves with it.
    pub(crate) fn by_loads(
        &self,
        sensitivity: &Sensitivity,
        loads: &Loads,
        weights: &mut Vec<C64>,
    ) {
        sensitivity.by_loads(loads, weights);
        self.system.pull_back(loads, weights);
    }
}

impl Transfer for Circuit {
    fn channel(&self) -> &Array2<C64> {
        &self.channel
    }

    fn input_impedance(&self) -> &Array2<C64> {
        &self.input_impedance
    }

    fn induced(&self, precoder: &ArrayRef2<C64>) -> Array2<C64> {
        -self.system.solved().respond(precoder)
    }

    fn adjoint(&self, ByOutputs { by_signal, by_voltage, by_current }: &ByOutputs) -> Array2<C64> {
        let weights = concatenate![Axis(0), by_voltage.view(), by_signal.view()];
        -self.system.solved().respond_adjoint(&weights, by_current.clone())
    }
}
