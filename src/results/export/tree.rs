//! Results as JSON and YAML.

use crate::plan::{Grid, Slot};
use crate::record::{DesignRecord, FORMAT};
use crate::results::Results;
use crate::solver::Metric;
use indexmap::IndexMap;
use serde::{Serialize, Serializer};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::{self, Write};

pub(crate) fn json(results: &Results, designs: bool, mut out: impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut out, &tree(results, designs))?;
    writeln!(out)
}

pub(crate) fn yaml(results: &Results, designs: bool, out: impl Write) -> io::Result<()> {
    super::yaml::write(&tree(results, designs), out)
}

/// A list whose items are made as they are written, so that only one design is ever expanded.
struct Lazy<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

#[derive(Serialize)]
struct Tree<'a, R, C> {
    format: u32,
    sfm: &'static str,
    title: &'a str,
    study_hash: &'a str,
    rows: R,
    curves: C,
}

#[derive(Serialize)]
struct Row<'a> {
    sweep: &'a str,
    point: IndexMap<&'a str, Value>,
    scheme: &'a str,
    drop: usize,
    metrics: BTreeMap<Metric, Value>,
    user_rates: &'a [f64],
    #[serde(skip_serializing_if = "<[f64]>::is_empty")]
    subcarrier_rates: &'a [f64],
    trace: &'a [f64],
    #[serde(skip_serializing_if = "Option::is_none")]
    fallback: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    withheld: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    untrusted: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cautions: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    design: Option<DesignRecord>,
}

#[derive(Serialize)]
struct CurvePoint<'a> {
    curve: &'a str,
    point: IndexMap<&'a str, Value>,
    values: IndexMap<&'a str, Option<f64>>,
}

fn tree<'a>(results: &'a Results, designs: bool) -> impl Serialize + 'a {
    let plan = results.plan;
    let curves = move || {
        plan.curves.iter().flat_map(|curve| {
            curve.values.iter().enumerate().map(move |(cell, values)| CurvePoint {
                curve: &curve.grid.name,
                point: point(&curve.grid, cell),
                values: curve
                    .outputs
                    .iter()
                    .map(String::as_str)
                    .zip(values.iter().copied())
                    .collect(),
            })
        })
    };
    Tree {
        format: FORMAT,
        sfm: env!("CARGO_PKG_VERSION"),
        title: &plan.title,
        study_hash: &plan.hash,
        rows: Lazy(move || plan.slots().map(move |slot| row(results, slot, designs))),
        curves: Lazy(curves),
    }
}

fn row<'a>(results: &'a Results, slot: Slot, designs: bool) -> Row<'a> {
    let grid = &results.plan.sweeps[slot.sweep].grid;
    let solved = results.row(slot).as_ref();
    let metric = |(&metric, &value): (&Metric, &f64)| {
        let is_count = matches!(
            metric,
            Metric::Freedoms | Metric::Converged | Metric::Evaluations | Metric::TargetMet
        );
        (metric, if is_count { Value::from(value as u64) } else { value.into() })
    };
    Row {
        sweep: &grid.name,
        point: point(grid, slot.cell),
        scheme: results.plan.sweeps[slot.sweep].scheme_name(slot.cell),
        drop: slot.drop,
        metrics: solved.iter().flat_map(|solved| &solved.metrics).map(metric).collect(),
        user_rates: solved.map_or(&[], |solved| &solved.user_rates),
        subcarrier_rates: solved.map_or(&[], |solved| &solved.subcarrier_rates),
        trace: solved.map_or(&[], |solved| &solved.trace),
        fallback: solved
            .ok()
            .and_then(|solved| Some(results.describe_fallback(slot.sweep, solved.fallback?))),
        withheld: solved.ok().filter(|solved| !solved.withheld.is_empty()).map(|solved| {
            Vec::from_iter(solved.withheld.iter().map(|cause| cause.reason())).join("; also, ")
        }),
        untrusted: solved.ok().and_then(|solved| solved.distrust()),
        cautions: solved
            .iter()
            .flat_map(|solved| &solved.cautions)
            .map(|caution| caution.reason())
            .collect(),
        error: solved.err().map(String::as_str),
        design: designs.then(|| super::design::record(results, slot)).flatten(),
    }
}

/// The value of each axis: a number in the axis's unit, or else its text.
pub(super) fn point(grid: &Grid, cell: usize) -> IndexMap<&str, Value> {
    let along = grid
        .dimensions
        .iter()
        .zip(grid.coordinates(cell))
        .filter(|(dimension, _)| !dimension.is_scheme());
    let values = along.map(|(dimension, index)| {
        let label = &dimension.labels[index];
        let value = match label.number {
            Some(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                Value::from(number as i64)
            }
            Some(number) => number.into(),
            None => label.text.as_str().into(),
        };
        (dimension.name.as_str(), value)
    });
    values.collect()
}
