//! The hops of an ideal mask are a formula, which at small gaps gives out more power than it takes in.

use super::{Lowering, Sweep};
use crate::lang::Diagnostic;
use crate::model::textbook::diffraction;
use crate::model::{Model, Plane};
use crate::number::significant;

fn are_alike(a: &[Plane], b: &[Plane]) -> bool {
    (0..2).all(|end| a[end].ports == b[end].ports)
        && (a[1].z - a[0].z - b[1].z + b[0].z).abs() < 1e-9
}

/// Warns of the hop of a sweep that has the most gain.
pub(super) fn warn(lowering: &mut Lowering, sweep: &Sweep) {
    let mut hops: Vec<(&[Plane], usize)> = Vec::new();
    for cell in (0..sweep.grid.cells())
        .filter(|&cell| sweep.case(cell).1.scheme.belief.model == Model::IdealMask)
    {
        let setup = sweep.case(cell).0;
        let link = setup.link_plane();
        for (from, hop) in setup.scenario.scene.stack.planes.windows(2).enumerate() {
            if link != Some(from + 1)
                && !hops.iter().rev().take(16).any(|(known, _)| are_alike(known, hop))
            {
                hops.push((hop, cell));
            }
        }
    }
    let gains =
        hops.into_iter().map(|(hop, cell)| (diffraction::greatest_gain(&hop[1], &hop[0]), cell));
    let Some((gain, cell)) =
        gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(gain, _)| *gain > 1.005)
    else {
        return;
    };
    let message = format!(
        "a hop of the ideal mask has a power gain of {}, which no passive gap can have (at {})",
        significant(gain, 3),
        sweep.grid.describe(cell)
    );
    let span = lowering.study.block("scheme", sweep.scheme_name(cell)).map(|block| block.span());
    let hint = "its results may owe something to that; widen the gaps, or use `model = exact`";
    lowering.diagnostics.push(Diagnostic::new(span, message).hint(hint).warning());
}
