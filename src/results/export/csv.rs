//! Results as one CSV table: a row for each job, and one for each point of a curve.

use super::tree::point;
use crate::results::Results;
use crate::solver::Metric;
use indexmap::IndexSet;
use serde_json::Value;
use std::io::{self, Write};

const FIXED: [&str; 5] = ["sweep", "scheme", "drop", "fallback", "error"];

/// A spreadsheet runs a cell that starts like a formula; the apostrophe keeps it text.
pub(super) fn text(cell: &str) -> String {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']) {
        format!("'{cell}")
    } else {
        cell.to_owned()
    }
}

fn cell(value: Option<&Value>) -> String {
    match value {
        Some(Value::String(string)) => text(string),
        Some(number) => number.to_string(),
        None => String::new(),
    }
}

fn number(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| Value::from(value).to_string())
}

pub(crate) fn write(results: &Results, out: impl Write) -> io::Result<()> {
    let plan = results.plan;
    let grids = plan
        .sweeps
        .iter()
        .map(|sweep| &sweep.grid)
        .chain(plan.curves.iter().map(|curve| &curve.grid));
    let axes: IndexSet<&str> = grids
        .flat_map(|grid| &grid.dimensions)
        .filter(|d| !d.is_scheme())
        .map(|d| d.name.as_str())
        .collect();
    let is_reported = |metric: &&Metric| {
        plan.slots().any(|slot| {
            results.row(slot).as_ref().is_ok_and(|row| row.metrics.contains_key(metric))
        })
    };
    let metrics: Vec<Metric> = Metric::ALL.iter().filter(is_reported).copied().collect();
    let outputs: IndexSet<&str> =
        plan.curves.iter().flat_map(|curve| &curve.outputs).map(String::as_str).collect();

    // No two columns share a header: a study's own names give way to our first ones, and our later ones to those.
    let is_ours = |name: &str| {
        FIXED.contains(&name) || Metric::named(name).is_some_and(|metric| !metric.is_later())
    };
    let of_metric = |metric: &Metric| match metric.name() {
        name if metric.is_later() && (axes.contains(name) || outputs.contains(name)) => {
            format!("metric.{name}")
        }
        name => name.to_owned(),
    };
    let mut header = vec!["sweep".to_owned()];
    header.extend(
        axes.iter().map(|axis| if is_ours(axis) { format!("point.{axis}") } else { text(axis) }),
    );
    header.extend(
        ["scheme", "drop"].map(str::to_owned).into_iter().chain(metrics.iter().map(of_metric)),
    );
    header.extend(outputs.iter().map(|output| {
        if is_ours(output) || axes.contains(output) {
            format!("curve.{output}")
        } else {
            text(output)
        }
    }));
    header.extend(["fallback", "error"].map(str::to_owned));
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&header)?;

    let place = |grid: &crate::plan::Grid, index: usize| {
        let point = point(grid, index);
        std::iter::once(text(&grid.name))
            .chain(axes.iter().map(|axis| cell(point.get(axis))))
            .collect::<Vec<_>>()
    };
    for slot in plan.slots() {
        let (sweep, row) = (&plan.sweeps[slot.sweep], results.row(slot).as_ref());
        let mut record = place(&sweep.grid, slot.cell);
        record.extend([text(sweep.scheme_name(slot.cell)), slot.drop.to_string()]);
        record.extend(
            metrics
                .iter()
                .map(|metric| number(row.ok().and_then(|row| row.metrics.get(metric).copied()))),
        );
        record.extend(outputs.iter().map(|_| String::new()));
        let fallback = row
            .ok()
            .and_then(|row| row.fallback)
            .map(|fallback| results.describe_fallback(slot.sweep, fallback));
        record.extend(
            [fallback.as_ref(), row.err()]
                .map(|note| note.map_or(String::new(), |note| text(note))),
        );
        writer.write_record(&record)?;
    }
    for curve in &plan.curves {
        for (index, values) in curve.values.iter().enumerate() {
            let mut record = place(&curve.grid, index);
            record.resize(record.len() + 2 + metrics.len(), String::new());
            record.extend(outputs.iter().map(|output| {
                number(
                    curve.outputs.iter().position(|name| name == output).and_then(|at| values[at]),
                )
            }));
            record.resize(header.len(), String::new());
            writer.write_record(&record)?;
        }
    }
    writer.flush()
}
