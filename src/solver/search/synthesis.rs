//! From wanted currents to the loads that induce them.

use super::evaluator::{Evaluator, Point};
use crate::C64;
use crate::linalg::I;
use crate::solver::bounds::single_link::SingleLink;
use crate::solver::wiring::Wiring;
use crate::solver::wmmse::Effort;
use crate::solver::{Domain, PowerModel};

use ndarray::s;
use std::collections::VecDeque;

/// For one port and one user on a pattern that connects all atoms: the global optimum at the
/// ports of `near`, realized on a spanning tree of the pattern.
pub(super) fn single_link_point(evaluator: &mut Evaluator, near: &Point) -> Option<Point> {
    let problem = evaluator.problem;
    if !problem.belief.model.is_whole()
        || near.values.is_empty()
        || problem.samples.count() > 1
        || problem.has_lines()
        || problem.is_beyond_dense()
        || (near.precoders[0].len(), problem.scene.antenna_count()) != (1, 1)
    {
        return None;
    }
    let tree = spanning_forest(&evaluator.wiring.places, evaluator.wiring.diagonal.len());
    (tree.roots.len() == 1).then_some(())?;
    evaluator.visit(&near.sites, &near.values);
    let mut multiport = problem.scene.multiport(&near.sites, problem.belief.model);
    problem.absorb_resistance(&mut multiport);
    let currents =
        SingleLink::new(&multiport)?.best_currents(problem.belief.power == PowerModel::Norm);
    let voltages = multiport.impedance.slice(s![1.., 1..]).dot(&currents)
        + multiport.impedance.slice(s![1.., 0]);
    // The terminal law v = −iXι, or ι = −iBv, as a real matrix that takes `from` to `to`.
    let (from, to) = match evaluator.wiring.domain {
        Domain::Reactance => (currents, voltages * I),
        Domain::Susceptance => (voltages, currents * I),
    };
    let entries = solve_on_forest(&evaluator.wiring, &tree, from.as_slice()?, to.to_vec());
    let values = evaluator
        .wiring
        .values_of(entries)
        .into_iter()
        .map(|value| evaluator.wiring.clamp(value))
        .collect();
    evaluator.precoded(near.sites.clone(), values, None, Effort::Block)
}

/// Enough links of a pattern to join whatever it joins.
pub(super) struct Forest {
    roots: Vec<usize>,
    /// (atom, its parent, the index of their link), with parents first.
    branches: Vec<(usize, usize, usize)>,
}

pub(super) fn spanning_forest(places: &[(usize, usize)], atoms: usize) -> Forest {
    let mut neighbours = vec![Vec::new(); atoms];
    for (index, &(row, column)) in places.iter().enumerate().filter(|(_, place)| place.0 != place.1)
    {
        neighbours[row].push((column, index));
        neighbours[column].push((row, index));
    }
    let mut reached = vec![false; atoms];
    let mut forest = Forest { roots: Vec::new(), branches: Vec::new() };
    for root in 0..atoms {
        if std::mem::replace(&mut reached[root], true) {
            continue;
        }
        forest.roots.push(root);
        let mut waiting = VecDeque::from([root]);
        while let Some(parent) = waiting.pop_front() {
            for &(atom, index) in &neighbours[parent] {
                if !std::mem::replace(&mut reached[atom], true) {
                    forest.branches.push((atom, parent, index));
                    waiting.push_back(atom);
                }
            }
        }
    }
    forest
}

/// From the leaves in: each atom's two real equations fix its own entry and the link to its parent.
/// A root's second equation is the power balance, which the optimum already meets.
pub(super) fn solve_on_forest(
    wiring: &Wiring,
    forest: &Forest,
    from: &[C64],
    mut to: Vec<C64>,
) -> Vec<f64> {
    let mut entries = vec![0.0; wiring.places.len()];
    let cross = |a: C64, b: C64| (a.conj() * b).im;
    for &(atom, parent, link) in forest.branches.iter().rev() {
        let area = cross(from[atom], from[parent]);
        entries[link] = cross(from[atom], to[atom]) / area;
        entries[wiring.diagonal[atom]] = cross(to[atom], from[parent]) / area;
        to[parent] -= from[atom] * entries[link];
    }
    forest
        .roots
        .iter()
        .for_each(|&root| entries[wiring.diagonal[root]] = (to[root] / from[root]).re);
    entries
}
