//! A network of components: one at each atom, and one on each link.

use super::lines::TransmissionLine;
use super::{ByLoads, Realization, Wiring};
use crate::C64;
use crate::model::Loads;

/// Components whose values add up to a sparse matrix. As a [`Realization`], that matrix is M.
pub(super) struct Components {
    /// 1/Q.
    pub damping: f64,
    /// For each place, if links have lines.
    pub lines: Vec<TransmissionLine>,
}

impl Components {
    fn part(&self, value: f64) -> C64 {
        C64::new(value.abs() * self.damping, value)
    }

    pub(super) fn is_lossless(&self) -> bool {
        self.damping == 0.0 && self.lines.iter().all(|line| line.shunt().re == 0.0)
    }

    /// The entry at each place. A component on the link (n, m) adds its value times (e_n − e_m)(e_n − e_m)ᵀ.
    pub(super) fn matrix(&self, wiring: &Wiring, values: &[f64]) -> Vec<C64> {
        let mut matrix = vec![C64::default(); values.len()];
        for (i, (&(row, column), &value)) in wiring.places.iter().zip(values).enumerate() {
            let mut part = self.part(value);
            if let Some(line) = self.lines.get(i).filter(|_| row != column) {
                [row, column]
                    .iter()
                    .for_each(|&atom| matrix[wiring.diagonal[atom]] += line.shunt());
                part = line.series(part).0;
            }
            matrix[wiring.diagonal[row]] += part;
            if row != column {
                matrix[wiring.diagonal[column]] += part;
                matrix[i] = -part;
            }
        }
        matrix
    }

    /// Appends the slope by each value, from the weights of the entries of that matrix.
    pub(super) fn gradient(
        &self,
        wiring: &Wiring,
        values: &[f64],
        by_place: &[C64],
        gradient: &mut Vec<f64>,
    ) {
        let slope = |(i, (&(row, column), &value)): (usize, (&(usize, usize), &f64))| {
            let by_diagonal = |atom: usize| by_place[wiring.diagonal[atom]];
            let weight = if row == column {
                by_diagonal(row)
            } else {
                by_diagonal(row) + by_diagonal(column) - by_place[i]
            };
            let weight = self
                .lines
                .get(i)
                .filter(|_| row != column)
                .map_or(weight, |line| weight * line.series(self.part(value)).1);
            (weight * C64::new(if value == 0.0 { 0.0 } else { self.damping * value.signum() }, 1.0))
                .re
        };
        gradient.extend(wiring.places.iter().zip(values).enumerate().map(slope));
    }
}

impl Realization for Components {
    fn realize(&self, wiring: &Wiring, values: &[f64], loads: &mut Loads) -> bool {
        loads
            .entries
            .iter_mut()
            .zip(self.matrix(wiring, values))
            .for_each(|(entry, m)| entry.impedance = m);
        true
    }

    fn pull_back(
        &self,
        wiring: &Wiring,
        values: &[f64],
        _: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    ) {
        self.gradient(wiring, values, weights.by_entry, gradient);
    }
}
