//! Turns a `plot` with `style = cdf` into a chart.

use super::account::Account;
use super::labels::{common_label, size, splits};
use super::textbook;
use crate::number::counted;
use crate::plan::Grid;
use crate::plan::present::{Distribution, Named};
use crate::plan::quantity::Column;
use crate::report::chart::{Axis, Chart, DataPoint, Kind, LineStyle, Scale, Series};
use crate::report::document::{Block, Figure};
use crate::results::Results;
use crate::results::estimate::Missing;

pub(super) fn figure(results: &Results, plot: &Distribution) -> Block {
    let (figure, view) = (&plot.figure, &plot.figure.view);
    let (grid, estimator) = (results.plan.grid(view.origin), results.estimator(view));
    let first = Grid::first(&view.selection).unwrap_or_default();
    let (mut account, mut series, mut gaps) = (Account::default(), Vec::new(), Vec::new());
    for (index, x) in plot.x.iter().enumerate() {
        let splits = splits(&view.selection, &figure.series, |d| x.quantity.depends_on(d));
        let cells = Grid::combinations(&first, &splits, &view.selection);
        for (group, cell) in cells.iter().enumerate() {
            let samples = estimator.samples(&x.quantity, cell);
            if samples.iter().all(|sample| *sample == Err(Missing::Undefined)) {
                account.pass_over(results, view.origin, cell, &x.quantity);
                continue;
            }
            if samples.contains(&Err(Missing::Failed)) {
                account.failed += 1;
                continue;
            }
            account.visit(results, view.origin, cell);
            let mut name = grid.name_along(cell, splits.iter().copied());
            name.splice(0..0, (plot.x.len() > 1).then(|| x.label.clone()));
            let (name, is_textbook) = (name.join(", "), estimator.is_textbook(&x.quantity, cell));
            account.has_textbook |= is_textbook;
            gaps.extend(gap(&name, &samples));
            let size = size(x.unit, &figure.labels[0]);
            let values: Vec<f64> = samples.iter().flatten().map(|value| value / size).collect();
            if let off @ 1.. =
                values.iter().filter(|&&value| plot.logarithmic[0] && value <= 0.0).count()
            {
                gaps.push(format!(
                    "Off the log scale{}, but counted: {}.",
                    of(&name),
                    counted(off, "value")
                ));
            }
            // Two quantities of the same series share its colour, solid and dashed.
            let paired = plot.x.len() == 2 && cells.len() > 1;
            series.push(Series {
                name: textbook::mark(&name, [is_textbook]),
                points: steps(values, samples.len()),
                line: if paired && index == 1 { LineStyle::Dashed } else { LineStyle::Auto },
                group: paired.then_some(group),
                ..Series::default()
            });
        }
    }
    // A curve that stays below 1 is extended to the right end of the plot, so that the shortfall can be seen.
    let ends = series.iter().filter_map(|series| series.points.last());
    let end = ends.map(|point| point.x).fold(f64::NEG_INFINITY, f64::max);
    for Series { points, .. } in &mut series {
        points.extend(
            points.last().filter(|last| last.y < 1.0).map(|&last| DataPoint { x: end, ..last }),
        );
    }

    let is_of_users = |x: &Named| x.quantity.columns() == [Column::UserRates];
    let drops = counted(results.drop_count(view.origin), "drop");
    let over = match plot.x.iter().filter(|x| is_of_users(x)).count() {
        0 => format!("Over {drops}."),
        all if all == plot.x.len() => format!("Over the users of {drops}."),
        _ => format!("Over {drops}, and for a user's rate over their users."),
    };
    let usual = [common_label(&plot.x), "Cumulative share".into()];
    let [x, y] = [0, 1].map(|axis| Axis {
        label: figure.labels[axis].as_ref().unwrap_or(&usual[axis]).clone(),
        scale: if plot.logarithmic[axis] { Scale::Log } else { Scale::Linear },
    });
    let width = super::width(figure.width);
    let notes = [vec![over], gaps, account.remarks("curve")].concat();
    Block::Figure(Figure {
        caption: super::caption(results, &figure.title, figure.caption.as_deref(), view, &notes),
        drawing: Chart { x, y, series, kind: Kind::Distribution, width, ..Chart::default() }.draw(),
    })
}

/// The corners of the step curve that gives the share of `count` samples which are at most x. Samples
/// without a value are never counted, so they keep the curve below 1.
fn steps(mut values: Vec<f64>, count: usize) -> Vec<DataPoint> {
    values.sort_by(f64::total_cmp);
    let corner = |x: f64, rank: usize| DataPoint { x, y: rank as f64 / count as f64, error: 0.0 };
    values
        .into_iter()
        .enumerate()
        .flat_map(|(rank, x)| [corner(x, rank), corner(x, rank + 1)])
        .collect()
}

fn of(name: &str) -> String {
    if name.is_empty() { String::new() } else { format!(" for {name}") }
}

/// A sentence on the drops that have no value.
fn gap(name: &str, samples: &[Result<f64, Missing>]) -> Option<String> {
    let missing: Vec<Missing> = samples.iter().filter_map(|sample| sample.err()).collect();
    let are_unmet = missing.iter().all(|why| matches!(why, Missing::Unmet(_)));
    let what = if are_unmet { "The target is not met" } else { "There is no number" };
    let result = if missing.len() == samples.len() {
        "there is no curve"
    } else {
        "the curve stays below 1"
    };
    let all = counted(samples.len(), "drop");
    (!missing.is_empty())
        .then(|| format!("{what}{} in {} of {all}, so {result}.", of(name), missing.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drop_with_no_value_keeps_the_curve_below_one() {
        let corners =
            Vec::from_iter(steps(vec![5.0, 2.0, 3.0], 4).iter().map(|point| (point.x, point.y)));
        assert_eq!(
            corners,
            [(2.0, 0.0), (2.0, 0.25), (3.0, 0.25), (3.0, 0.5), (5.0, 0.5), (5.0, 0.75)]
        );
    }
}
