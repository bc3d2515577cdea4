//! The holographic upper bound (HUB), and the projection of its solution onto ports.

use super::{require_above, sum_capacity};
use crate::C64;
use crate::linalg::{Cholesky, adjoint, energy, inner, product};
use crate::model::Site;
use crate::model::geometry::Placement;
use crate::model::holographic::ModalFeed;
use crate::solver::rate::{sum_rate, user_rates};
use crate::solver::wmmse::{Downlink, Effort};
use crate::solver::{Design, DesignError, Metric, Outcome, Problem, Withheld, score};
use ndarray::{Array2, Axis};
use std::collections::BTreeMap;

/// A projection only needs a sensible direction, so lossless elements borrow this much loss for it.
const LEAST_LOSS: f64 = 1e-3;

/// The paper's problem (P2) at the atoms' positions and loads of `at`, an outcome of `problem`.
///
/// Its rate is WMMSE's value, an estimate of the bound; [`Metric::Capacity`] is a proven one, and
/// is left out where the modes miss the design of `at` by more than its lead.
pub(crate) fn holographic_bound(problem: &Problem, at: &Outcome) -> Result<Outcome, DesignError> {
    crate::solver::check::all(problem, true)?;
    let design = at
        .design
        .as_ref()
        .ok_or_else(|| DesignError::Invalid("the bound needs a design to start from".into()))?;
    let (scene, receivers, power) = (
        problem.scene.moved_to(&design.sites),
        problem.receivers(),
        problem.criterion.budget.power,
    );
    let modal = ModalFeed::new(&scene, design.loads()?).ok_or(DesignError::Singular)?;
    let downlink = Downlink::new(&modal.channel, &(&modal.power / power), &receivers)
        .ok_or(DesignError::Singular)?;

    let image = product(&modal.codewords(&scene.stack.planes[0].ports), design.precoder());
    let (rate, precoder) = downlink.precode(Some(&image), Effort::Thorough);
    let user_rates = user_rates(&product(&modal.channel, &precoder), 1.0, &receivers);
    let capacity = sum_capacity(&downlink.gram(), &receivers);
    let power_ratio =
        inner(&image, &product(&modal.power, &image)) / (power * at.metrics[&Metric::PowerUsed]);
    let modal_rate = sum_rate(&product(&modal.channel, &image), power_ratio, &receivers);

    let mut metrics = BTreeMap::from([
        (Metric::Rate, rate),
        (Metric::HubShare, if rate > 0.0 { at.rate() / rate } else { 1.0 }),
        (Metric::PowerResidual, (power_ratio - 1.0).abs()),
        (Metric::RateResidual, (modal_rate - at.rate()).abs()),
    ]);
    metrics.insert(Metric::Freedoms, at.metrics[&Metric::Freedoms]);
    if let Ok(capacity) = &capacity {
        require_above(Metric::Capacity, capacity.bound, rate.max(modal_rate))?;
    }
    // The bound is proven for the modes, and holds for ports only as far as the modes describe them.
    let capacity = capacity.and_then(|capacity| {
        let holds = capacity.bound - metrics[&Metric::RateResidual] >= at.rate();
        holds.then_some(capacity).ok_or(Withheld::Capacity)
    });
    if let Ok(capacity) = &capacity {
        metrics.extend([(Metric::Capacity, capacity.bound), (Metric::DualityGap, capacity.gap)]);
    }
    let withheld = capacity.err().into_iter().collect();
    score::finite(Outcome { withheld, user_rates, ..Outcome::new(metrics, Vec::new()) })
}

/// Feed positions on the grid of `pitch`, by matching pursuit on the solution of (P2) at the
/// loads of `design`: once in the plain metric and once in that of the power.
pub(crate) fn project(
    problem: &Problem,
    design: &Design,
    pitch: f64,
) -> Result<Vec<Vec<Site>>, DesignError> {
    let mut scene = problem.scene.moved_to(&design.sites);
    scene.stack.element.loss = scene.stack.element.loss.max(LEAST_LOSS);
    let receivers = problem.receivers();
    let modal = ModalFeed::new(&scene, design.loads()?).ok_or(DesignError::Singular)?;
    let power_matrix = Cholesky::new(&(&modal.power / problem.criterion.budget.power))
        .ok_or(DesignError::Singular)?;
    let root = power_matrix.root();
    let (_, target) = Downlink::factorized(&modal.channel, power_matrix, &receivers)
        .precode(None, Effort::Thorough);

    let placement = scene.stack.placement(0);
    let grid = placement.fluid_grid(pitch);
    let codewords = modal.codewords(&grid);
    let pursue = |atoms: &Array2<C64>, target: Array2<C64>| {
        pursue(atoms, target, &grid, &placement, scene.stack.feed_ports())
    };
    let found = [
        pursue(&codewords, target.clone()),
        pursue(&product(&root, &codewords), product(&root, &target)),
    ];
    Ok(found.into_iter().flatten().collect())
}

/// Simultaneous orthogonal matching pursuit that keeps d_min; `None` if it runs out of sites.
fn pursue(
    atoms: &Array2<C64>,
    target: Array2<C64>,
    grid: &[Site],
    placement: &Placement,
    count: usize,
) -> Option<Vec<Site>> {
    // Only inner products are deflated, so a pick costs one pass over the dictionary.
    let mut overlaps = product(&adjoint(&target), atoms);
    let mut lengths = atoms.fold_axis(Axis(0), 0.0, |sum, entry| sum + entry.norm_sqr());
    let floor = 1e-12 * lengths[0];
    let mut units: Vec<ndarray::Array1<C64>> = Vec::new();
    let mut chosen: Vec<Site> = Vec::new();
    while chosen.len() < count {
        let free =
            (0..grid.len()).filter(|&n| chosen.iter().all(|&site| placement.apart(site, grid[n])));
        let fits = free.map(|n| (n, energy(overlaps.column(n)) / lengths[n].max(floor)));
        let (pick, _) =
            fits.reduce(|best, next| if next.1 > best.1 * (1.0 + 1e-9) { next } else { best })?;
        let mut unit =
            product(&adjoint(&atoms.column(pick).insert_axis(Axis(1))), atoms).remove_axis(Axis(0));
        units.iter().for_each(|earlier| unit.scaled_add(-earlier[pick].conj(), earlier));
        let norm = lengths[pick].max(floor).sqrt();
        unit.mapv_inplace(|entry| entry / norm);
        for mut stream in overlaps.rows_mut() {
            let along = stream[pick] / norm;
            stream.scaled_add(-along, &unit);
        }
        lengths.zip_mut_with(&unit, |length, entry| *length -= entry.norm_sqr());
        units.push(unit);
        chosen.push(grid[pick]);
    }
    Some(chosen)
}
