//! Turns a `plot` into a chart.

use super::account::Account;
use super::labels::{axis_name, common_label, size, splits, with_unit};
use super::textbook;
use crate::lang::ShownUnit;
use crate::plan::Grid;
use crate::plan::present::{Abscissa, Intervals, Named, Plot, Style};
use crate::plan::quantity::{Column, Quantity};
use crate::report::chart::{Axis, Chart, DataPoint, Kind, LineStyle, Reference, Scale, Series};
use crate::report::document::{Block, Figure};
use crate::results::Results;
use crate::results::estimate::{Estimate, Missing};
use crate::results::evaluate::{Estimator, Paired};
use crate::solver::Metric;

/// A series with more points than this leaves them unnamed.
const NAMED_POINTS: usize = 12;

/// A series whose error bars are not yet chosen.
struct Draft {
    name: Vec<String>,
    series: Series,
    /// The size of the unit along y.
    size: f64,
    points: Vec<Found>,
}

impl Draft {
    /// For each point that has a number, whether that number is the textbook model's.
    fn models(&self) -> impl Iterator<Item = bool> {
        self.points.iter().filter(|point| point.y.is_ok()).map(|point| point.is_textbook)
    }
}

struct Found {
    x: f64,
    y: Result<Paired, Missing>,
    name: String,
    is_textbook: bool,
}

pub(super) fn figure(results: &Results, plot: &Plot) -> Block {
    let (grid, estimator) = (results.plan.grid(plot.view.origin), results.estimator(&plot.view));
    let mut account = Account::default();
    let drafts = drafts(results, plot, &mut account);
    let found = drafts.iter().flat_map(|draft| &draft.points);
    let numbers: Vec<&Paired> = found.filter_map(|point| point.y.as_ref().ok()).collect();
    let mut estimates = estimates(&estimator, plot, &numbers, &mut account).into_iter();
    let ([mut x, y], mut all) = (axes(grid, plot), Vec::new());
    if let Scale::Category(names) = &mut x.scale {
        let mixed = drafts.iter().filter(|draft| draft.models().any(|is_textbook| !is_textbook));
        for (place, name) in names.iter_mut().enumerate() {
            let points = mixed.clone().flat_map(|draft| &draft.points);
            let here = points.filter(|point| point.x == place as f64 && point.y.is_ok());
            *name = textbook::mark(name, here.map(|point| point.is_textbook));
        }
    }
    for draft in drafts {
        let models: Vec<bool> = draft.models().collect();
        let Draft { mut name, mut series, size, points } = draft;
        account.has_textbook |= models.contains(&true);
        let is_mixed = models.contains(&false);
        let last = textbook::mark(&name.pop().unwrap_or_default(), models);
        name.extend((!last.is_empty()).then_some(last));
        for Found { x, y, name, is_textbook } in points {
            let name = textbook::mark(&name, [is_textbook && is_mixed && !name.is_empty()]);
            let estimate = y.ok().and_then(|_| estimates.next()).map(|estimate| estimate.per(size));
            let error = estimate.map_or(0.0, |estimate| bar(plot, estimate, &mut account));
            series.points.push(DataPoint {
                x,
                y: estimate.map_or(f64::NAN, |estimate| estimate.value),
                error,
            });
            series.point_names.push(name);
        }
        if series.points.iter().any(|point| point.y.is_finite()) {
            add(&mut all, name, series);
        }
    }
    let all: Vec<Series> =
        all.into_iter().map(|(name, series)| Series { name: name.join(", "), ..series }).collect();
    let kind = match plot.style {
        Style::Lines => Kind::Curves,
        Style::Bars => Kind::StackedBars,
        Style::Locus => Kind::Locus,
    };
    // A series that x does not affect becomes a flat reference line, unless all series are flat.
    let has_slope = kind == Kind::Curves && !all.iter().all(is_flat);
    let (flat, series): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|series| has_slope && is_flat(series));

    let is_off = |scale: usize, value: f64| plot.logarithmic[scale] && value <= 0.0;
    let points = series.iter().flat_map(|series| &series.points);
    account.off_scale = points.filter(|point| is_off(0, point.x) || is_off(1, point.y)).count()
        + flat.iter().flat_map(|flat| &flat.points).filter(|point| is_off(1, point.y)).count();
    let level = |flat: Series| Reference {
        name: flat.name,
        y: flat.points[0].y,
        error: flat.points[0].error,
    };
    let references = flat.into_iter().map(level).collect();
    let drawing = Chart { x, y, series, references, kind, width: super::width(plot.width) }.draw();
    let mut notes = account.notes(results.drop_count(plot.view.origin));
    let is_power = |column: &Column| {
        matches!(column, Column::Metric(Metric::PowerNeeded | Metric::PromisedPower))
    };
    if matches!(plot.x, Abscissa::Round) && plot.y[0].quantity.columns().iter().any(is_power) {
        notes.push(super::objectives::LATE_ROUNDS.into());
    }
    Block::Figure(Figure {
        caption: super::caption(results, &plot.title, plot.caption.as_deref(), &plot.view, &notes),
        drawing,
    })
}

fn drafts(results: &Results, plot: &Plot, account: &mut Account) -> Vec<Draft> {
    let (grid, selection) = (results.plan.grid(plot.view.origin), &plot.view.selection);
    let (along, x) = match &plot.x {
        Abscissa::Dimension(d) => (vec![*d], None),
        Abscissa::Quantity(x, along) => (along.clone(), Some(x)),
        Abscissa::Round => (Vec::new(), None),
    };
    let mut drafts = Vec::new();
    for (index, y) in plot.y.iter().enumerate() {
        let varies = |d: usize| {
            !along.contains(&d)
                && [y].into_iter().chain(x).any(|named| named.quantity.depends_on(d))
        };
        let splits = splits(selection, &plot.series, varies);
        let cells =
            Grid::combinations(&Grid::first(selection).unwrap_or_default(), &splits, selection);
        for (group, cell) in cells.iter().enumerate() {
            let mut name = grid.name_along(cell, splits.iter().copied());
            name.splice(0..0, (plot.y.len() > 1).then(|| y.label.clone()));
            // Two quantities of the same series share its colour, solid and dashed.
            let paired = plot.y.len() == 2 && cells.len() > 1 && plot.style == Style::Lines;
            let line = match plot.x {
                // No line joins the points, since nothing lies between two schemes.
                Abscissa::Dimension(d) if grid.dimensions[d].is_scheme() => LineStyle::None,
                _ if paired && index == 1 => LineStyle::Dashed,
                _ => LineStyle::Auto,
            };
            drafts.push(Draft {
                name,
                series: Series { line, group: paired.then_some(group), ..Series::default() },
                size: size(y.unit, &plot.labels[1]),
                points: points(
                    results,
                    plot,
                    y,
                    Grid::combinations(cell, &along, selection),
                    account,
                ),
            });
        }
    }
    drafts
}

/// The numbers with the intervals that suit the plot.
fn estimates(
    estimator: &Estimator,
    plot: &Plot,
    numbers: &[&Paired],
    account: &mut Account,
) -> Vec<Estimate> {
    let separate: Vec<Estimate> = numbers.iter().map(|number| estimator.alone(number)).collect();
    // Paired intervals are only for plain metrics. A difference or a ratio is already a comparison, and
    // is read against 0 or 1.
    let metric = |y: &Named| match y.quantity {
        Quantity::Measure { column: Column::Metric(metric), .. } => Some(metric),
        Quantity::Measure { column: Column::ScoredRate, .. } => Some(Metric::Rate),
        _ => None,
    };
    let is_like_first = |y: &Named| {
        metric(y).zip(metric(&plot.y[0])).is_some_and(|(metric, first)| {
            metric == first || (metric.unit() == first.unit() && !metric.unit().is_empty())
        })
    };
    let suits = plot.intervals == Intervals::Paired
        && !plot.logarithmic[1]
        && plot.y.iter().all(is_like_first);
    let length = |all: &[Estimate]| all.iter().map(|estimate| estimate.reach()).sum::<f64>();
    let paired = suits.then(|| estimator.among(numbers)).flatten();
    let paired = paired.filter(|paired| length(paired) < length(&separate));
    account.are_paired = paired.is_some();
    paired.unwrap_or(separate)
}

/// Half the length of a point's error bar.
fn bar(plot: &Plot, estimate: Estimate, account: &mut Account) -> f64 {
    let Some([below, above]) = estimate.sides else {
        account.is_one_drop = true;
        return 0.0;
    };
    if plot.intervals == Intervals::Hidden || plot.style == Style::Bars {
        return 0.0;
    }
    if estimate.reach().is_infinite() {
        account.unbounded += 1;
        return 0.0;
    }
    account.has_intervals |= estimate.reach() > 0.0;
    account.lopsided += usize::from(below != above);
    estimate.reach()
}

/// Adds a series to `all`. Series of one kind that coincide, as the direct link does under every
/// pattern, are drawn once, under the part of their names that they share.
fn add(all: &mut Vec<(Vec<String>, Series)>, name: Vec<String>, series: Series) {
    let coincides = |other: &Series| {
        other.points.iter().map(|p| (p.x, p.y)).eq(series.points.iter().map(|p| (p.x, p.y)))
    };
    match all
        .iter_mut()
        .find(|(other_name, other)| other_name.last() == name.last() && coincides(other))
    {
        Some((other_name, _)) => other_name.retain(|part| name.contains(part)),
        None => all.push((name, series)),
    }
}

fn is_flat(series: &Series) -> bool {
    series.points.len() > 2
        && series
            .points
            .iter()
            .all(|point| (point.y - series.points[0].y).abs() <= 1e-9 * point.y.abs())
}

fn is_categorical(grid: &Grid, plot: &Plot) -> bool {
    matches!(plot.x, Abscissa::Dimension(d) if !grid.dimensions[d].is_numeric() || plot.style == Style::Bars)
}

fn points(
    results: &Results,
    plot: &Plot,
    y: &Named,
    cells: Vec<Vec<usize>>,
    account: &mut Account,
) -> Vec<Found> {
    let (grid, estimator) = (results.plan.grid(plot.view.origin), results.estimator(&plot.view));
    let mut found = Vec::new();
    for (place, cell) in cells.iter().enumerate() {
        account.visit(results, plot.view.origin, cell);
        let (mut name, is_textbook) = (String::new(), results.is_textbook(plot.view.origin, cell));
        let x = match &plot.x {
            Abscissa::Round => {
                let rounds = estimator.convergence(cell);
                account.count(rounds.as_ref().err());
                let rounds = rounds.into_iter().flatten().enumerate();
                found.extend(rounds.map(|(x, y)| Found {
                    x: x as f64,
                    y: Ok(y),
                    name: String::new(),
                    is_textbook,
                }));
                continue;
            }
            Abscissa::Quantity(x, along) => {
                if (2..=NAMED_POINTS).contains(&cells.len()) {
                    name = grid.name_along(cell, along.iter().copied()).join(", ");
                }
                estimator
                    .estimate(&x.quantity, cell)
                    .map(|estimate| estimate.value / size(x.unit, &plot.labels[0]))
            }
            Abscissa::Dimension(d) if !is_categorical(grid, plot) => {
                let dimension = &grid.dimensions[*d];
                let number = dimension.labels[cell[*d]].number.ok_or(Missing::Undefined);
                number.map(|number| number / size(dimension.shown_unit, &plot.labels[0]))
            }
            Abscissa::Dimension(_) => Ok(place as f64),
        };
        let is_textbook = estimator.is_textbook(&y.quantity, cell)
            || matches!(&plot.x, Abscissa::Quantity(x, _) if estimator.is_textbook(&x.quantity, cell));
        let (quantity, y) = (&y.quantity, x.and_then(|_| estimator.paired(&y.quantity, cell)));
        if matches!(y, Err(Missing::Undefined)) {
            account.pass_over(results, plot.view.origin, cell, quantity);
        }
        account.count(y.as_ref().err());
        found.push(Found { x: x.unwrap_or(f64::NAN), y, name, is_textbook });
    }
    if plot.style != Style::Locus {
        found.sort_by(|a, b| a.x.total_cmp(&b.x));
    }
    found
}

fn axes(grid: &Grid, plot: &Plot) -> [Axis; 2] {
    let x = match &plot.x {
        Abscissa::Dimension(d) => {
            let dimension = &grid.dimensions[*d];
            let unit =
                if is_categorical(grid, plot) { ShownUnit::NONE } else { dimension.shown_unit };
            with_unit(&axis_name(&dimension.name), unit)
        }
        Abscissa::Round => "Round".into(),
        Abscissa::Quantity(named, _) => with_unit(&named.label, named.unit),
    };
    let y = common_label(&plot.y);
    let scale = |logarithmic| if logarithmic { Scale::Log } else { Scale::Linear };
    let x_scale = match plot.x {
        Abscissa::Dimension(d) if is_categorical(grid, plot) => Scale::Category(
            plot.view.selection[d]
                .iter()
                .map(|&index| grid.dimensions[d].labels[index].shown.clone())
                .collect(),
        ),
        _ => scale(plot.logarithmic[0]),
    };
    let [stated_x, stated_y] = plot.labels.clone();
    [
        Axis { label: stated_x.unwrap_or(x), scale: x_scale },
        Axis { label: stated_y.unwrap_or(y), scale: scale(plot.logarithmic[1]) },
    ]
}
