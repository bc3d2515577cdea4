//! Turns a `plot` with `style = heat_map` into panels of cells.

use super::account::Account;
use super::labels::{axis_name, splits, with_unit};
use super::textbook;
use crate::number::counted;
use crate::plan::Grid;
use crate::plan::present;
use crate::report::document::{Block, Figure};
use crate::report::heat_map::{Cell, HeatMap, Panel, Side};
use crate::results::Results;
use crate::results::estimate::{Estimate, Missing};

/// One cell of a panel.
struct Found {
    estimate: Result<Estimate, Missing>,
    is_textbook: bool,
}

pub(super) fn figure(results: &Results, map: &present::HeatMap) -> Block {
    let (figure, view, value) = (&map.figure, &map.figure.view, &map.value);
    let (grid, estimator) = (results.plan.grid(view.origin), results.estimator(view));
    let mut selection = view.selection.clone();
    for d in map.axes.into_iter().filter(|&d| grid.dimensions[d].is_numeric()) {
        let number = |index: usize| grid.dimensions[d].labels[index].number.unwrap_or(0.0);
        selection[d].sort_by(|&a, &b| number(a).total_cmp(&number(b)));
    }
    let splits = splits(&selection, &figure.series, |d| {
        !map.axes.contains(&d) && value.quantity.depends_on(d)
    });
    let (mut account, mut panels) = (Account::default(), Vec::<(String, Vec<Found>)>::new());
    for base in
        Grid::combinations(&Grid::first(&selection).unwrap_or_default(), &splits, &selection)
    {
        let find = |at: Vec<usize>| {
            let estimate = estimator
                .estimate(&value.quantity, &at)
                .map(|estimate| estimate.per(value.unit.size));
            let is_textbook = estimator.is_textbook(&value.quantity, &at);
            account.visit(results, view.origin, &at);
            account.count(estimate.as_ref().err());
            account.has_textbook |= is_textbook;
            if matches!(estimate, Err(Missing::Undefined)) {
                account.pass_over(results, view.origin, &at, &value.quantity);
            }
            Found { estimate, is_textbook }
        };
        let cells = Grid::combinations(&base, &[map.axes[1], map.axes[0]], &selection);
        panels.push((
            grid.name_along(&base, splits.iter().copied()).join(", "),
            cells.into_iter().map(find).collect(),
        ));
    }
    let applies = |cells: &[Found]| {
        cells.iter().any(|cell| !matches!(cell.estimate, Err(Missing::Undefined)))
    };
    if panels.iter().any(|(_, cells)| applies(cells)) {
        panels.retain(|(_, cells)| applies(cells));
    }

    let columns = selection[map.axes[0]].len();
    let side = |axis: usize| {
        let dimension = &grid.dimensions[map.axes[axis]];
        // A panel with only the textbook model's numbers says so in its title, so only the other panels
        // decide which ticks are marked.
        let mixed =
            panels.iter().filter(|(_, cells)| models(cells).any(|is_textbook| !is_textbook));
        let name = |(place, &index): (usize, &usize)| {
            let cells = mixed.clone().flat_map(|(_, cells)| cells.iter().enumerate());
            let here = cells.filter(|(cell, _)| [cell % columns, cell / columns][axis] == place);
            textbook::mark(&dimension.labels[index].shown, models(here.map(|(_, cell)| cell)))
        };
        Side {
            label: figure.labels[axis].clone().unwrap_or_else(|| axis_name(&dimension.name)),
            names: selection[map.axes[axis]].iter().enumerate().map(name).collect(),
        }
    };
    let cells = panels.iter().flat_map(|(_, cells)| cells);
    let estimates = cells.clone().filter_map(|cell| cell.estimate.ok());
    let decimals = Estimate::decimals(estimates.clone());
    let cell = |found: &Found| {
        let estimate = Estimate { sides: None, ..found.estimate.ok()? };
        Some(Cell { value: estimate.value, text: estimate.text(decimals) })
    };
    let panel = |(name, cells): &(String, Vec<Found>)| Panel {
        title: textbook::mark(name, models(cells)),
        cells: cells.iter().map(cell).collect(),
    };
    let drawing = HeatMap {
        sides: [0, 1].map(side),
        panels: panels.iter().map(panel).collect(),
        label: with_unit(&value.label, value.unit),
        width: super::width(figure.width),
    }
    .draw();

    let drops = results.drop_count(view.origin);
    account.is_one_drop = estimates.clone().any(|estimate| estimate.sides.is_none());
    let reach = estimates.map(Estimate::reach).fold(0.0, f64::max);
    let widest = Estimate { value: reach, sides: None }.text(decimals);
    let means = match reach {
        0.0 => format!("Means of {drops} drops."),
        f64::INFINITY => {
            format!("Means of {drops} drops; some 95\u{a0}% confidence intervals have no end.")
        }
        _ => format!(
            "Means of {drops} drops, with 95\u{a0}% confidence intervals of up to ±{widest}."
        ),
    };
    let crosses = cells.filter(|cell| cell.estimate.is_err()).count();
    let crosses = (crosses > 0)
        .then(|| format!("A cross marks a cell with no number: {}.", counted(crosses, "cell")));
    let notes = Vec::from_iter(
        (drops > 1).then_some(means).into_iter().chain(crosses).chain(account.remarks("cell")),
    );
    Block::Figure(Figure {
        caption: super::caption(results, &figure.title, figure.caption.as_deref(), view, &notes),
        drawing,
    })
}

/// For each of these cells that has a number, whether that is the textbook model's.
fn models<'f>(cells: impl IntoIterator<Item = &'f Found>) -> impl Iterator<Item = bool> {
    cells.into_iter().filter(|cell| cell.estimate.is_ok()).map(|cell| cell.is_textbook)
}
