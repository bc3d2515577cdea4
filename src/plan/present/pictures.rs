//! Reads pictures, and supplies the usual one.

use super::reader::ItemReader;
use super::{Drawing, Origin, Picture};
use crate::lang::ast::{Expr, ExprKind};
use crate::lang::{Checked, Diagnostic, suggest};
use crate::model::Model;
use crate::plan::grid::SCHEME;
use crate::plan::variables::Variables;
use crate::plan::{Grid, Slot, Sweep};
use crate::solver::Termination;

const DRAWINGS: &[(&str, Drawing)] = &[
    ("stack", Drawing::Stack),
    ("ports", Drawing::Ports),
    ("currents", Drawing::Currents),
    ("beams", Drawing::Beams),
    ("power", Drawing::Power),
    ("convergence", Drawing::Convergence),
    ("phases", Drawing::Phases),
    ("field", Drawing::Field),
    ("band", Drawing::Band),
];

/// Why a cell's design cannot have this picture.
fn obstacle(sweep: &Sweep, cell: usize, drawing: Drawing) -> Option<&'static str> {
    let is_textbook = sweep.scheme(cell).is_textbook();
    Some(match drawing {
        Drawing::Currents if is_textbook => "a textbook model has no currents to draw",
        Drawing::Beams if is_textbook => {
            "a textbook model keeps no balance of power, so its beams have no gain"
        }
        Drawing::Power if is_textbook => "a textbook model keeps no balance of power",
        Drawing::Field if sweep.scheme(cell).belief.model == Model::IdealSurface => {
            "an ideal surface gives channels, and no field between its planes"
        }
        Drawing::Field
            if sweep.problem(cell, 0).is_ok_and(|problem| problem.scene.far_plane().is_some()) =>
        {
            "a `link` gives the coupling of two planes, and no field between them"
        }
        Drawing::Band if sweep.case(cell).0.scenario.samples.count() < 2 => {
            "the rate against frequency needs a `band` of some width"
        }
        _ => return None,
    })
}

/// What a picture shows unless it says.
fn usual_drawings(sweep: &Sweep, cell: usize) -> Vec<Drawing> {
    use Drawing::*;
    let all: &[Drawing] = match sweep.scheme(cell).is_textbook() {
        true => &[Stack, Band, Phases, Field],
        false => &[Stack, Band, Ports, Currents, Beams, Power, Convergence],
    };
    all.iter().copied().filter(|&drawing| obstacle(sweep, cell, drawing).is_none()).collect()
}

/// `None` if `--set` or `--drops` leaves its design out.
pub(super) fn read(
    item: &mut ItemReader,
    sweeps: &[(Sweep, Variables)],
) -> Checked<Option<Picture>> {
    let Origin::Sweep(index) = item.view.origin else {
        return Err(Diagnostic::new(item.reader.span("from"), "a curve has no design to draw"));
    };
    let sweep = &sweeps[index].0;
    let drawing = |expr: &Expr| {
        let name = if let ExprKind::Name(name) = &expr.kind { name.as_str() } else { "" };
        let found = DRAWINGS.iter().find(|(known, _)| *known == name).map(|(_, drawing)| *drawing);
        found.ok_or_else(|| {
            Diagnostic::new(expr.span, "there is no such picture")
                .hint(suggest(name, DRAWINGS.iter().map(|(name, _)| *name)))
        })
    };
    let names = item.expr("show").map(|expr| match &expr.kind {
        ExprKind::List(items) => items.clone(),
        _ => vec![expr.clone()],
    });
    let named = names.iter().flatten().map(drawing).collect::<Checked<Vec<_>>>()?;
    let width = item.width();
    let fewer_drops = item.reader.scope.study.overridden.contains("study.drops");
    let drop = item.reader.whole("drop", 0, 0, usize::MAX);
    if drop >= sweep.drops && !fewer_drops {
        return Err(Diagnostic::new(item.reader.span("drop"), "there is no such drop")
            .hint(format!("drops are counted from 0 to {}", sweep.drops - 1)));
    }
    let Some(cell) = Grid::first(&item.view.selection).map(|cell| sweep.grid.cell(&cell)) else {
        return Ok(None);
    };
    // A sweep with errors lacks points, and the study will be refused anyway.
    if item.reader.diagnostics.errors() > 0 || drop >= sweep.drops {
        return Ok(None);
    }
    if sweep.case(cell).1.bound {
        return Err(Diagnostic::new(
            item.reader.span(SCHEME),
            "the holographic bound has no design to draw",
        )
        .hint("choose another `scheme`, and list it in the sweep's `schemes`"));
    }
    for (name, &drawing) in names.iter().flatten().zip(&named) {
        let hint = format!("leave `{}` out of `show`", name.name().unwrap_or_default());
        if let Some(why) = obstacle(sweep, cell, drawing) {
            return Err(Diagnostic::new(name.span, why).hint(hint));
        }
        if drawing == Drawing::Phases && sweep.case(cell).0.scenario.scene.stack.atoms() == 0 {
            let warning = Diagnostic::new(name.span, "this design has no sheets, and so no phases");
            let hint = format!("choose another point with a filter, or {hint}");
            item.reader.diagnostics.push(warning.hint(hint).warning());
        }
    }
    let show = if names.is_some() { named } else { usual_drawings(sweep, cell) };
    Ok(Some(Picture {
        title: item.block.label.as_ref().map(|label| label.text.clone()),
        slot: Slot { sweep: index, cell, drop },
        show,
        width,
    }))
}

/// The first design of the first sweep whose stack does something.
pub(super) fn usual(sweep: &Sweep) -> Option<Picture> {
    let designs = || (0..sweep.grid.cells()).filter(|&cell| !sweep.case(cell).1.bound);
    let is_active = |&cell: &usize| {
        let (setup, choice) = sweep.case(cell);
        choice.scheme.loads != Termination::Open && setup.scenario.scene.stack.atoms() > 0
    };
    let cell = designs().find(is_active).or(designs().next())?;
    Some(Picture {
        title: None,
        slot: Slot { sweep: 0, cell, drop: 0 },
        show: usual_drawings(sweep, cell),
        width: None,
    })
}
