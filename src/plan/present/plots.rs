//! Reads plots.

use super::reader::ItemReader;
use super::{Abscissa, Intervals, Item, Named, Plot, Style, distributions, heat_maps};
use crate::lang::ast::ExprKind;
use crate::lang::{Checked, Diagnostic, Value};
use crate::plan::Scheme;
use crate::plan::quantity::{Column, Quantity};
use crate::plan::{Grid, Selection, Sweep};
use crate::solver::Metric;

/// The axis with the most selected values, or the scheme if there is no other.
pub(super) fn longest(grid: &Grid, selection: &Selection) -> usize {
    let length =
        |&d: &usize| if grid.dimensions[d].is_scheme() { 3 } else { 2 * selection[d].len() };
    (0..selection.len()).max_by_key(length).unwrap_or(0)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Means(Style),
    Distribution,
    HeatMap,
}

const STYLES: &[(&str, Kind)] = &[
    ("lines", Kind::Means(Style::Lines)),
    ("bars", Kind::Means(Style::Bars)),
    ("locus", Kind::Means(Style::Locus)),
    ("cdf", Kind::Distribution),
    ("heat_map", Kind::HeatMap),
];

pub(super) fn read(item: &mut ItemReader) -> Checked<Item> {
    let kind = item.reader.choice("style", Kind::Means(Style::Lines), STYLES);
    if let Some(value) = item.block.setting("value").filter(|_| kind != Kind::HeatMap) {
        let axis = if kind == Kind::Distribution { "x" } else { "y" };
        return Err(Diagnostic::new(
            value.name.span,
            "only a plot with `style = heat_map` has a `value`",
        )
        .hint(format!("give the quantity as `{axis}`")));
    }
    match kind {
        Kind::HeatMap => heat_maps::read(item).map(Item::HeatMap),
        Kind::Means(style) => means(item, style).map(Item::Plot),
        Kind::Distribution => distributions::read(item).map(Item::Distribution),
    }
}

fn means(item: &mut ItemReader, style: Style) -> Checked<Plot> {
    let (grid, selection) = (item.words.grid, &item.view.selection);
    let (y, series) = (item.values("y")?, item.dimensions("series")?);
    let x = match item.expr("x") {
        None => Abscissa::Dimension(longest(grid, selection)),
        Some(expr) => match &expr.kind {
            ExprKind::Name(name) if let Some(dimension) = item.words.dimension(name) => {
                Abscissa::Dimension(dimension)
            }
            ExprKind::Name(name) if name == "round" && item.words.outputs.is_none() => {
                Abscissa::Round
            }
            _ => {
                let free = |d: &usize| !series.contains(d) && !grid.dimensions[*d].is_scheme();
                let x = item.named(expr)?;
                let fit =
                    |&d: &usize| (x.quantity.varying(selection).contains(&d), selection[d].len());
                let along = (0..selection.len()).filter(free).max_by_key(fit);
                Abscissa::Quantity(x, along.into_iter().collect())
            }
        },
    };
    match x {
        Abscissa::Round if let Some(sweep) = item.sweep => check_rounds(item, sweep, &y)?,
        Abscissa::Dimension(d) if series.contains(&d) => {
            return Err(Diagnostic::new(
                item.reader.span("series"),
                "this axis is already along x",
            )
            .hint("choose another, or leave `series` out"));
        }
        _ => {}
    }
    let counts_freedoms = matches!(&x, Abscissa::Quantity(named, _) if named.quantity.columns() == [Column::Metric(Metric::Freedoms)]);
    let logarithmic = item.scales(counts_freedoms);
    let (title, width, reader) = (item.title(), item.width(), &mut item.reader);
    let plot = Plot {
        caption: reader.stated("caption", Value::text),
        labels: [reader.stated("x_label", Value::text), reader.stated("y_label", Value::text)],
        logarithmic,
        style,
        intervals: reader.choice(
            "intervals",
            Intervals::Paired,
            &[
                ("true", Intervals::Paired),
                ("false", Intervals::Hidden),
                ("separate", Intervals::Separate),
            ],
        ),
        width,
        view: item.view.clone(),
        title,
        x,
        y,
        series,
    };
    let has_names = matches!(plot.x, Abscissa::Dimension(d) if !grid.dimensions[d].is_numeric());
    if (plot.logarithmic[0] && has_names)
        || (plot.style != Style::Lines && plot.logarithmic.contains(&true))
    {
        let span = item.reader.span(if plot.logarithmic[0] { "x_scale" } else { "y_scale" });
        return Err(Diagnostic::new(span, "a log scale needs an axis of numbers, drawn as lines")
            .hint("leave the scale out"));
    }
    if plot.style == Style::Bars && !matches!(plot.x, Abscissa::Dimension(_)) {
        return Err(Diagnostic::new(
            item.reader.span("x"),
            "bars stand along an axis of the sweep, or along `scheme`",
        ));
    }
    Ok(plot)
}

/// A search records its objective alone, and one axis has room for one of those.
fn check_rounds(item: &ItemReader, sweep: &Sweep, y: &[Named]) -> Checked<()> {
    let schemes = sweep.schemes(&item.view.selection);
    let metric = schemes.first().map_or(Metric::Rate, |first| first.objective.metric());
    if let Some(other) = schemes.iter().find(|scheme| scheme.objective.metric() != metric) {
        let message = format!(
            "these searches record different things round by round: `{}` and `{}`",
            metric.name(),
            other.objective.metric().name()
        );
        return Err(Diagnostic::new(item.reader.span("x"), message)
            .hint("keep one objective, with a filter such as `scheme = …`"));
    }
    let is_recorded = |column: &Column| match *column {
        Column::Metric(shown) => shown == metric || Some(shown) == metric.promised(),
        other => other == Column::ScoredRate,
    };
    if matches!(y, [Named { quantity: Quantity::Measure { column, pins }, .. }] if pins.is_empty() && is_recorded(column))
    {
        return Ok(());
    }
    let are_textbook = !schemes.is_empty() && schemes.iter().all(Scheme::is_textbook);
    let name = if are_textbook { schemes[0].ranking_metric() } else { metric }.name();
    let message = format!("only the {} is recorded round by round", metric.label().to_lowercase());
    Err(Diagnostic::new(item.reader.span("y"), message).hint(format!("use `y = {name}`")))
}
