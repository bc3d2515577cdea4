//! From wanted currents to the loads that induce them.

use super::evaluator::{Evaluator, Point};
use crate::C64;
use crate::linalg::I;
use crate::solver::bounds::single_link::SingleLink;
use crate::solver::wmmse::Effort;
use crate::solver::{Domain, PowerModel};

use ndarray::s;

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
    let tree = spanning_tree(&evaluator.wiring.places, evaluator.wiring.diagonal.len())?;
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
    let entries = solve_on_tree(evaluator, &tree, from.as_slice()?, to.to_vec());
    let values = evaluator
        .wiring
        .values_of(entries)
        .into_iter()
        .map(|value| evaluator.wiring.clamp(value))
        .collect();
    evaluator.precoded(near.sites.clone(), values, None, Effort::Block)
}

/// (atom, its parent, the index of their link) with parents first; `None` if some atom is cut off.
fn spanning_tree(places: &[(usize, usize)], atoms: usize) -> Option<Vec<(usize, usize, usize)>> {
    let mut neighbours = vec![Vec::new(); atoms];
    for (index, &(row, column)) in places.iter().enumerate().filter(|(_, place)| place.0 != place.1)
    {
        neighbours[row].push((column, index));
        neighbours[column].push((row, index));
    }
    let mut reached = vec![false; atoms];
    let mut order = vec![(0, 0, 0)];
    reached[0] = true;
    let mut next = 0;
    while let Some(&(parent, ..)) = order.get(next) {
        for &(atom, index) in &neighbours[parent] {
            if !std::mem::replace(&mut reached[atom], true) {
                order.push((atom, parent, index));
            }
        }
        next += 1;
    }
    (order.len() == atoms).then(|| order.split_off(1))
}

/// From the leaves in: each atom's two real equations fix its own entry and the link to its parent.
/// The root's second equation is the power balance, which the optimum already meets.
fn solve_on_tree(
    evaluator: &Evaluator,
    tree: &[(usize, usize, usize)],
    from: &[C64],
    mut to: Vec<C64>,
) -> Vec<f64> {
    let mut entries = vec![0.0; evaluator.wiring.places.len()];
    let cross = |a: C64, b: C64| (a.conj() * b).im;
    for &(atom, parent, link) in tree.iter().rev() {
        let area = cross(from[atom], from[parent]);
        entries[link] = cross(from[atom], to[atom]) / area;
        entries[evaluator.wiring.diagonal[atom]] = cross(to[atom], from[parent]) / area;
        to[parent] -= from[atom] * entries[link];
    }
    entries[evaluator.wiring.diagonal[0]] = (to[0] / from[0]).re;
    entries
}
