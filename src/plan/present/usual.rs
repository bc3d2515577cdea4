//! The plots and tables that a study gets without asking.

use super::plots::longest;
use super::reader::outputs;
use super::{Abscissa, Intervals, Item, Named, Offer, Origin, Plot, Style, Table, View};
use crate::lang::ast::Operator;
use crate::plan::Scheme;
use crate::plan::quantity::{Along, Quantity, Reduction};
use crate::plan::{Grid, Plan, Sweep};
use crate::solver::{Metric, Objective};
use std::collections::BTreeSet;

impl Plan {
    /// A table of each sweep and curve that the study gives none.
    pub(crate) fn untabled(&self) -> impl Iterator<Item = Table> + '_ {
        let sweeps = self.sweeps.iter().enumerate();
        let sweeps = sweeps.map(|(i, sweep)| table(Origin::Sweep(i), &sweep.grid, scores(sweep)));
        let curves = self.curves.iter().enumerate();
        let curves =
            curves.map(|(i, curve)| table(Origin::Curve(i), &curve.grid, outputs(&curve.outputs)));
        let has_table = |origin: Origin| {
            self.items
                .iter()
                .any(|item| matches!(item, Item::Table(table) if table.view.origin == origin))
        };
        sweeps.chain(curves).filter(move |table| !has_table(table.view.origin))
    }

    /// For each sweep, how far its schemes are from their ceilings and from convergence.
    pub(crate) fn certificates(&self) -> impl Iterator<Item = Table> + '_ {
        self.sweeps
            .iter()
            .enumerate()
            .map(|(index, sweep)| certificates(Origin::Sweep(index), sweep))
    }
}

/// A plot of a curve's outputs or of each of a sweep's objectives, and a table.
pub(super) fn items(offer: &Offer) -> Vec<Item> {
    let (grid, view) =
        (offer.grid, View { origin: offer.origin, selection: offer.grid.everything() });
    let (subjects, values) = match offer.sweep {
        Some(sweep) => {
            let objectives = sweep.objectives(&view.selection).into_iter();
            (
                objectives.map(|objective| (objective.label.clone(), vec![objective])).collect(),
                scores(sweep),
            )
        }
        None => {
            let values = outputs(offer.outputs.unwrap_or_default());
            (vec![(grid.name.clone(), values.clone())], values)
        }
    };
    let x = longest(grid, &view.selection);
    let plot = |(subject, y)| {
        Item::Plot(Plot {
            title: format!("{subject} against {}", grid.dimensions[x].name),
            caption: None,
            view: view.clone(),
            x: Abscissa::Dimension(x),
            y,
            series: Vec::new(),
            labels: [None, None],
            logarithmic: [false; 2],
            intervals: Intervals::Paired,
            width: None,
            style: Style::Lines,
        })
    };
    let mut items: Vec<Item> =
        subjects.into_iter().filter(|_| grid.cells() > 1).map(plot).collect();
    if offer.outputs.is_none() || grid.cells() <= 25 {
        items.push(Item::Table(table(offer.origin, grid, values)));
    }
    items
}

/// The objectives and what goes with them. A table leaves out those that no row has.
fn scores(sweep: &Sweep) -> Vec<Named> {
    let everything = sweep.grid.everything();
    let schemes = sweep.schemes(&everything);
    // The ceiling bounds the sum rate alone.
    let has_ceiling = schemes.iter().any(|scheme| scheme.objective == Objective::SumRate);
    let has_target = schemes.iter().any(|scheme| scheme.ranking_metric() == Metric::PowerNeeded);
    let others = (has_target.then_some(Metric::TargetMet).into_iter())
        .chain([Metric::Efficiency])
        .chain(has_ceiling.then_some(Metric::Ceiling));
    sweep
        .objectives(&everything)
        .into_iter()
        .chain(others.map(|metric| sweep.named(metric)))
        .collect()
}

fn table(origin: Origin, grid: &Grid, values: Vec<Named>) -> Table {
    let title =
        if grid.name == "main" { "Results".into() } else { format!("Results of {}", grid.name) };
    let (rows, view) =
        ((0..grid.dimensions.len()).collect(), View { origin, selection: grid.everything() });
    Table {
        title,
        caption: None,
        view,
        rows,
        columns: Vec::new(),
        values,
        digits: None,
        width: None,
    }
}

fn certificates(origin: Origin, sweep: &Sweep) -> Table {
    let (grid, scheme) = (&sweep.grid, sweep.grid.dimensions.len() - 1);
    let schemes: Vec<Scheme> = (0..grid.cells()).map(|cell| sweep.scheme(cell)).collect();
    let metrics = BTreeSet::from_iter(schemes.iter().map(Scheme::ranking_metric));
    // Shows `metric` only for the schemes that seek `merit`, by adding a 0 that is undefined for the others.
    let where_it_is = |merit: Metric, metric: Metric| {
        let zeros = Along {
            dimensions: grid
                .dimensions
                .iter()
                .map(|dimension| dimension.labels.len())
                .enumerate()
                .collect(),
            values: schemes
                .iter()
                .map(|scheme| (scheme.ranking_metric() == merit).then_some(0.0))
                .collect(),
        };
        let named = sweep.named(metric);
        let sum = vec![(Operator::Add, Quantity::Variable(zeros))];
        Named { quantity: Quantity::Chain(Box::new(named.quantity), sum), ..named }
    };
    let over_points = |named: Named| Named {
        quantity: Quantity::Reduce {
            how: Reduction::Mean,
            over: (0..scheme).collect(),
            inner: Box::new(named.quantity),
        },
        ..named
    };
    let values = metrics.iter().map(|&merit| where_it_is(merit, merit)).chain([
        sweep.named(Metric::TargetMet),
        where_it_is(Metric::Rate, Metric::CeilingGap),
        sweep.named(Metric::Converged),
    ]);
    let notes = [
        (grid.cells() > grid.dimensions[scheme].labels.len(), "Averaged over the sweep's points."),
        (
            metrics.iter().any(|&merit| merit != Metric::Rate),
            "Only the sum rate of real loads has a ceiling.",
        ),
    ];
    let notes: Vec<&str> = notes.iter().filter(|note| note.0).map(|note| note.1).collect();
    Table {
        title: format!("How far the designs of {} can be from the best", grid.name),
        caption: Some(notes.join(" ")),
        view: View { origin, selection: grid.everything() },
        rows: vec![scheme],
        columns: Vec::new(),
        values: values.map(over_points).collect(),
        digits: None,
        width: None,
    }
}
