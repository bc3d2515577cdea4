//! Components that add up to the admittance matrix, as in a circuit of the pattern's shape.

use super::components::Components;
use super::{ByLoads, OPEN, Realization, Wiring};
use crate::C64;
use crate::linalg::{I, inverse, product};
use crate::model::Loads;
use crate::model::pattern::clusters;
use ndarray::{Array2, Axis};

/// A greater impedance would take more than nine of a double's digits. A lone atom is then open.
const MOST: f64 = 1e9;
/// Linked atoms that float together get this susceptance to ground. It changes their currents by as
/// little as rounding then does. The last serves a network that the other happens to make singular.
const LEAKS: [f64; 3] = [0.0, 1e-8, -1e-8];

pub(super) struct Susceptances {
    parts: Components,
    /// The sets of atoms that the pattern connects.
    clusters: Vec<Vec<usize>>,
}

impl Susceptances {
    pub(super) fn new(parts: Components, size: usize, places: &[(usize, usize)]) -> Self {
        Self { parts, clusters: clusters(size, places) }
    }

    /// dM = −M dY M. The voltages M ι are formed first, since they stay accurate where M is huge.
    fn through_inverse(&self, wiring: &Wiring, loads: &Loads, weights: &ByLoads) -> Vec<C64> {
        let mut by_place = vec![C64::default(); wiring.places.len()];
        for atoms in &self.clusters {
            let mut impedance = Array2::zeros((atoms.len(), atoms.len()));
            for (b, &atom) in atoms.iter().enumerate() {
                for (a, i) in (b..).zip(loads.column_span(atom)) {
                    impedance[[a, b]] = loads.entries[i].impedance;
                    impedance[[b, a]] = loads.entries[i].impedance;
                }
            }
            if let [atom] = atoms[..] {
                let (m, weight) =
                    (impedance[[0, 0]], weights.by_entry[loads.column_span(atom).start]);
                by_place[wiring.diagonal[atom]] = -(m * weight * m);
                continue;
            }
            let [adjoint, voltages] =
                weights.factors.map(|rows| product(&rows.select(Axis(1), atoms), &impedance));
            let outer = product(&adjoint.t(), &voltages);
            for (i, a, b) in places_in(wiring, atoms) {
                by_place[i] = -if a == b { outer[[a, a]] } else { outer[[a, b]] + outer[[b, a]] };
            }
        }
        by_place
    }
}

impl Realization for Susceptances {
    fn lone_value(&self, reactance: f64) -> f64 {
        (-1.0 / reactance).clamp(-1e3, 1e3)
    }

    fn centre(&self, self_reactance: f64) -> f64 {
        self_reactance / (1.0 + self_reactance.powi(2))
    }

    fn filled(&self, _: &Wiring) -> Vec<(usize, usize)> {
        let within = |atoms: &Vec<usize>| -> Vec<_> {
            (0..atoms.len())
                .flat_map(|b| atoms[b..].iter().map(move |&atom| (atom, atoms[b])))
                .collect()
        };
        self.clusters.iter().flat_map(within).collect()
    }

    fn realize(&self, wiring: &Wiring, values: &[f64], loads: &mut Loads) -> bool {
        let (matrix, is_lossless) = (self.parts.matrix(wiring, values), self.parts.is_lossless());
        for atoms in &self.clusters {
            let Some(impedance) = invert(gather(wiring, atoms, &matrix)) else { return false };
            for (b, &atom) in atoms.iter().enumerate() {
                let span = loads.column_span(atom);
                let lossless = |m: C64| if is_lossless { I * m.im } else { m };
                loads.entries[span]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(a, e)| e.impedance = lossless(impedance[[a + b, b]]));
            }
        }
        true
    }

    fn pull_back(
        &self,
        wiring: &Wiring,
        values: &[f64],
        loads: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    ) {
        self.parts.gradient(
            wiring,
            values,
            &self.through_inverse(wiring, loads, weights),
            gradient,
        );
    }
}

/// Each place inside a cluster: its index, and its row and column within the cluster.
fn places_in<'s>(
    wiring: &'s Wiring,
    atoms: &'s [usize],
) -> impl Iterator<Item = (usize, usize, usize)> + 's {
    atoms.iter().enumerate().flat_map(move |(b, &atom)| {
        let column = (wiring.diagonal[atom]..wiring.places.len())
            .take_while(move |&i| wiring.places[i].1 == atom);
        column.map(move |i| (i, atoms.partition_point(|&other| other < wiring.places[i].0), b))
    })
}

fn gather(wiring: &Wiring, atoms: &[usize], by_place: &[C64]) -> Array2<C64> {
    let mut block = Array2::zeros((atoms.len(), atoms.len()));
    for (i, a, b) in places_in(wiring, atoms) {
        block[[a, b]] = by_place[i];
        block[[b, a]] = by_place[i];
    }
    block
}

/// The impedance matrix of a cluster, which is infinite where its admittance is singular.
fn invert(mut admittance: Array2<C64>) -> Option<Array2<C64>> {
    let is_cut_off =
        |atom: &usize| admittance.row(*atom).iter().all(|y| y.norm_sqr() * MOST.powi(2) <= 1.0);
    let open: Vec<usize> = (0..admittance.nrows()).filter(is_cut_off).collect();
    for &atom in &open {
        admittance.row_mut(atom).fill(C64::default());
        admittance.column_mut(atom).fill(C64::default());
        admittance[[atom, atom]] = I;
    }
    let finite = |leak: &f64| {
        let mut leaky = admittance.clone();
        leaky.diag_mut().mapv_inplace(|y| y + I * leak);
        let impedance =
            if leaky.len() == 1 { leaky.mapv_into(|y| y.inv()) } else { inverse(&leaky)? };
        impedance.iter().all(|m| m.norm_sqr() < MOST.powi(2)).then_some(impedance)
    };
    let mut impedance = LEAKS.iter().find_map(finite)?;
    open.iter().for_each(|&atom| impedance[[atom, atom]] = OPEN);
    Some(impedance)
}
