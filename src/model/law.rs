//! The general form of a network: A v = B i, between the voltages across its ports and the currents into them.
//!
//! An impedance matrix is A = 1 and B = M. An open port has a row with A = 0, and a through connection has
//! v₁ = v₂ and i₁ = −i₂. Neither has an impedance matrix, and both are ordinary here
//! (Belevitch, Classical Network Theory, 1968).

use super::Loads;
use crate::C64;
use crate::linalg::solve;
use ndarray::Array2;

pub(crate) struct Law {
    /// A. It is `None` for the identity, which needs no products.
    pub on_voltages: Option<Array2<C64>>,
    /// B.
    pub on_currents: Array2<C64>,
}

impl Law {
    /// The law of `networks` in series, on so many `atoms`.
    pub(crate) fn of(networks: &[&Loads], atoms: usize) -> Self {
        let mut law = Self { on_voltages: None, on_currents: Array2::zeros((atoms, atoms)) };
        for entry in networks.iter().flat_map(|loads| &loads.entries) {
            let (row, column) = entry.place();
            law.on_currents[[row, column]] += entry.impedance;
            law.on_currents[[column, row]] = law.on_currents[[row, column]];
        }
        for &atom in networks.iter().flat_map(|loads| loads.open()) {
            law.on_voltages.get_or_insert_with(|| Array2::eye(atoms))[[atom, atom]] = C64::ZERO;
            law.on_currents.row_mut(atom).fill(C64::ZERO);
            law.on_currents[[atom, atom]] = C64::ONE;
        }
        law
    }

    /// S against a real `reference`. With v = a + b and i = (a − b)/R, the law reads (B + RA) b = (B − RA) a.
    pub(crate) fn scattering(&self, reference: f64) -> Option<Array2<C64>> {
        let scaled =
            self.on_voltages.clone().unwrap_or_else(|| Array2::eye(self.on_currents.nrows()))
                * reference;
        solve(&(&self.on_currents + &scaled), &(&self.on_currents - &scaled))
    }
}
