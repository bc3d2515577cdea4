//! Tables of results and of claims.

use super::labels::with_unit;
use crate::number::counted;
use crate::plan::Grid;
use crate::plan::present::{self, Item, Named};
use crate::plan::quantity::{self, Quantity};
use crate::report::document::{Cell, Column, Table, Tone};
use crate::results::Results;
use crate::results::claims::Verdict;
use crate::results::estimate::{Estimate, Missing};
use crate::solver::Metric;

const FALLBACK: (&str, &str) = (
    "†",
    "In some drops the design is that of a smaller scheme, pattern or stack, which scored higher.",
);
const UNCONVERGED: (&str, &str) =
    ("‡", "In some drops the search was still gaining when it stopped.");
const TEXTBOOK: (&str, &str) = ("§", super::textbook::NOTE);

/// One column of numbers.
struct Numbers<'t> {
    value: &'t Named,
    /// The column's coordinates, to be combined with a row's.
    across: Vec<usize>,
    header: String,
}

pub(super) fn results(results: &Results, table: &present::Table) -> Table {
    let (view, grid) = (&table.view, results.plan.grid(table.view.origin));
    let first = Grid::first(&view.selection).unwrap_or_default();
    let down = Grid::combinations(&first, &table.rows, &view.selection);
    let mut columns: Vec<Column> =
        table.rows.iter().map(|&d| Column::left(&grid.dimensions[d].name)).collect();
    let label = |at: &Vec<usize>| {
        table.rows.iter().map(|&d| Cell::from(&grid.dimensions[d].labels[at[d]].shown)).collect()
    };
    let mut rows: Vec<Vec<Cell>> = down.iter().map(label).collect();

    let (estimator, mut is_one_drop) = (results.estimator(view), false);
    let mut marks = [(FALLBACK, false), (UNCONVERGED, false), (TEXTBOOK, false)];
    for column in number_columns(grid, table, &first) {
        let cells: Vec<Vec<usize>> = down
            .iter()
            .map(|row| {
                (0..row.len())
                    .map(|d| if table.columns.contains(&d) { column.across[d] } else { row[d] })
                    .collect()
            })
            .collect();
        let Named { quantity, unit, .. } = column.value;
        let estimate = |at: &Vec<usize>| {
            estimator.estimate(quantity, at).map(|estimate| estimate.per(unit.size))
        };
        let estimates: Vec<_> = cells.iter().map(estimate).collect();
        is_one_drop |= estimates.iter().flatten().any(|estimate| estimate.sides.is_none());
        if estimates.iter().all(|estimate| matches!(estimate, Err(Missing::Undefined))) {
            continue;
        }
        let decimals =
            table.digits.unwrap_or_else(|| Estimate::decimals(estimates.iter().flatten().copied()));
        // The marks for fallbacks and convergence describe this cell's designs, so only its first value
        // gets them, and only if that value is not taken from another cell.
        let is_marked = std::ptr::eq(column.value, &table.values[0])
            && matches!(&column.value.quantity, Quantity::Measure { pins, .. } if pins.is_empty());
        let is_bandwidth = matches!(quantity, Quantity::Measure { column: quantity::Column::Metric(Metric::Bandwidth), pins } if pins.is_empty());
        for (row, (at, estimate)) in cells.iter().zip(estimates).enumerate() {
            let remarks = results.remarks(view.origin, at);
            let mut suffix = String::new();
            let applies = [
                is_marked && remarks.fallbacks > 0,
                is_marked && remarks.unconverged > 0,
                estimator.is_textbook(quantity, at),
            ];
            for (applies, ((mark, _), is_used)) in applies.into_iter().zip(&mut marks) {
                if applies && estimate.is_ok() {
                    suffix += mark;
                    *is_used = true;
                }
            }
            rows[row].push(match estimate {
                Ok(estimate) if is_bandwidth && remarks.has_open_bandwidth => {
                    format!("≥\u{a0}{}{suffix}", estimate.text(decimals)).into()
                }
                Ok(estimate) => (estimate.text(decimals) + &suffix).into(),
                Err(Missing::Failed) => Cell::toned("failed", Tone::Bad),
                Err(Missing::Undefined) => Cell::toned("–", Tone::Muted),
                Err(why) => Cell::toned(why.text(), Tone::Bad),
            });
        }
        columns.push(Column::right(column.header));
    }

    let drops = results.drop_count(view.origin);
    let subject = (table.values.len() == 1 && !table.columns.is_empty())
        .then(|| format!("{}.", with_unit(&table.values[0].label, table.values[0].unit)));
    let notes: Vec<String> = subject
        .into_iter()
        .chain(
            (drops > 1)
                .then(|| format!("Means of {drops} drops, with 95\u{a0}% confidence intervals.")),
        )
        .chain(is_one_drop.then(|| super::ONE_DROP.to_owned()))
        .collect();
    let footnotes = marks
        .iter()
        .filter(|(_, is_used)| *is_used)
        .map(|((mark, meaning), _)| format!("{mark} {meaning}"))
        .collect();
    Table {
        caption: super::caption(results, &table.title, table.caption.as_deref(), view, &notes),
        columns,
        rows,
        footnotes,
        width: super::width(table.width),
    }
}

fn number_columns<'t>(grid: &Grid, table: &'t present::Table, first: &[usize]) -> Vec<Numbers<'t>> {
    let mut numbers = Vec::new();
    for value in &table.values {
        let dimensions: Vec<usize> =
            table.columns.iter().copied().filter(|&d| value.quantity.depends_on(d)).collect();
        for across in Grid::combinations(first, &dimensions, &table.view.selection) {
            let name = (table.values.len() > 1 || dimensions.is_empty())
                .then(|| with_unit(&value.label, value.unit));
            let place = (!dimensions.is_empty())
                .then(|| grid.name_along(&across, dimensions.iter().copied()).join(", "));
            numbers.push(Numbers {
                value,
                header: place.into_iter().chain(name).collect::<Vec<_>>().join(": "),
                across,
            });
        }
    }
    numbers
}

/// One table for a run of `published` blocks, or of `expect` blocks.
pub(super) fn claims(results: &Results, items: &[Item]) -> Table {
    let claims: Vec<_> = items
        .iter()
        .filter_map(|item| if let Item::Claim(claim) = item { Some(claim) } else { None })
        .collect();
    let mut footnotes = Vec::new();
    let mut row = |claim: &present::Claim| {
        let judgement = results.judge(claim);
        let tone = match judgement.verdict {
            Verdict::Agrees | Verdict::Holds => Tone::Good,
            Verdict::Higher | Verdict::Lower | Verdict::HoldsInTheseDrops => Tone::Plain,
            Verdict::Missing(Missing::Undefined) => Tone::Muted,
            Verdict::Fails | Verdict::Missing(_) => Tone::Bad,
            Verdict::TooWide | Verdict::Unresolved | Verdict::OneDrop => Tone::Muted,
        };
        let mut title = claim.title.clone();
        if let Some(note) = &claim.note {
            footnotes.push(format!("[{}] {note}", footnotes.len() + 1));
            title += &format!(" [{}]", footnotes.len());
        }
        let stated = match &claim.statement {
            present::Statement::Value { paper, .. } => {
                let drops = paper.drops.map(|drops| format!(" ({})", counted(drops, "drop")));
                claim.written.replace("..", " to ") + &drops.unwrap_or_default()
            }
            present::Statement::Order { .. } if claim.is_expectation => claim.written.clone(),
            present::Statement::Order { .. } => "yes".into(),
        };
        vec![
            title.into(),
            stated.into(),
            judgement.evidence(claim).into(),
            Cell::toned(judgement.conclusion(), tone),
        ]
    };
    let rows = claims.iter().map(|claim| row(claim)).collect();
    let headers = match claims.iter().all(|claim| claim.is_expectation) {
        true => ["Expectation", "Condition", "Computed", "Verdict"],
        false => ["Claim", "Published", "Computed", "Verdict"],
    };
    Table {
        caption: claims_caption(&claims),
        columns: headers.map(Column::left).into(),
        rows,
        footnotes,
        width: super::width(claims.iter().filter_map(|claim| claim.width).max()),
    }
}

/// Explains the kinds of verdict that these claims can get.
fn claims_caption(claims: &[&present::Claim]) -> String {
    if claims.iter().all(|claim| claim.is_expectation) {
        return "Expectations, which sfm test enforces. A margin is by how much a condition holds where it is tightest.".into();
    }
    let papers = || {
        claims.iter().filter_map(|claim| match &claim.statement {
            present::Statement::Value { paper, .. } => Some(paper),
            present::Statement::Order { .. } => None,
        })
    };
    let sentences = [
        (true, "Published against computed."),
        (
            papers().count() > 0,
            "A value agrees if it lies in our 95\u{a0}% confidence interval, up to its rounding, and that interval is \
             no wider than ±5\u{a0}% of it (0.5\u{a0}dB for a level), or than its own range.",
        ),
        (
            papers().any(|paper| paper.drops.is_some()),
            "Where it is itself a mean of some drops, the interval is widened by their error, and four \
             times as many of ours are enough.",
        ),
        (
            papers().count() < claims.len(),
            "An ordering holds if the interval of its least margin is above zero, and is unresolved \
             if that contains zero.",
        ),
    ];
    let apt = sentences.into_iter().filter(|(applies, _)| *applies);
    apt.map(|(_, sentence)| sentence).collect::<Vec<_>>().join(" ")
}
