//! The figures that explain one design.

use super::labels::with_unit;
use super::{depict, objectives, textbook};
use crate::number::{counted, significant};
use crate::plan::Scheme;
use crate::plan::Sweep;
use crate::plan::present::{Drawing, Picture};
use crate::report::chart::{Axis, Chart, DataPoint, Kind, Scale, Series};
use crate::report::document::{self, Block, Figure};
use crate::report::picture::DesignPicture;
use crate::results::{Fallback, Results, Solved};
use crate::solver::{Metric, Objective};

const REFLECTION: &str = "The reflection is (M − Z*)/(M + Z), where M is the atom's own entry of the network and Z its self-impedance: ±180° at resonance, and 0 when open. Links are not shown.";
const FIELD: &str =
    "0\u{a0}dB is the greatest that is at least λ/5 from every element, and lines mark the planes.";

pub(super) fn figures(results: &Results, picture: &Picture) -> Vec<Block> {
    let (slot, sweep) = (picture.slot, &results.plan.sweeps[picture.slot.sweep]);
    let (Ok(row), Some((_, design)), Ok(problem)) =
        (results.row(slot), results.design(slot), results.plan.problem(slot))
    else {
        return Vec::new();
    };
    let (width, scheme) = (super::width(picture.width), sweep.scheme(slot.cell));
    let depicted = depict::design(&problem, design, sweep.case(slot.cell).0);
    let unit = sweep.case(slot.cell).0.user_unit();
    let depicted = DesignPicture {
        width,
        model: scheme.is_textbook().then_some(textbook::NAME),
        user_unit: Some((unit.symbol, unit.size)),
        ..depicted.unwrap_or_default()
    };
    let source = row.fallback.map_or(String::new(), |fallback| {
        let donor = match fallback {
            Fallback::Cell(cell) => sweep.grid.show(cell),
            other => results.describe_fallback(slot.sweep, other),
        };
        format!(" It is the design of {donor}.")
    });
    let mut remark = format!(" This design {}.{source}", achievement(sweep, &scheme, row));
    let aim = sweep.named(scheme.objective.metric());
    let after_rounds = format!("The {} after each round of the search", aim.label.to_lowercase());
    let mut blocks = Vec::from_iter(picture.title.clone().map(Block::Subheading));
    for drawing in &picture.show {
        let mut notes = Vec::<String>::new();
        let (drawn, caption) = match drawing {
            Drawing::Stack => {
                (Some(depicted.stack()), "The stack, with its ports, links and users")
            }
            Drawing::Ports => {
                (depicted.moves(), "Where the ports were placed, and where they ended")
            }
            Drawing::Currents if problem.scene.far_plane().is_some() => (
                depicted.currents(),
                "The current in every port, against the strongest on its side of the link",
            ),
            Drawing::Currents => {
                (depicted.currents(), "The current in every port, over all streams")
            }
            Drawing::Beams => (
                depicted.beam_maps(),
                "The far-field gain of each stream, with the direction of its user",
            ),
            Drawing::Power => {
                (Some(power_budget(results, picture)), "Where the power goes under each scheme")
            }
            Drawing::Band => {
                notes.push(format!(
                    "Means of {}, with 95\u{a0}% confidence intervals.",
                    counted(sweep.drops, "drop")
                ));
                (Some(over_band(results, picture)), "The rate of each subcarrier under each scheme")
            }
            Drawing::Convergence => {
                let is_power = matches!(scheme.objective, Objective::LeastPower(_));
                notes.extend(is_power.then(|| objectives::LATE_ROUNDS.into()));
                // A fit's error falls by decades.
                let is_log = scheme.objective.target().is_some() && !row.trace.contains(&0.0);
                let scale = if is_log { Scale::Log } else { Scale::Linear };
                let label =
                    textbook::mark(&with_unit(&aim.label, aim.unit), [scheme.is_textbook()]);
                let y = Axis { label, scale };
                (convergence(row, y, width), after_rounds.as_str())
            }
            Drawing::Phases if scheme.is_textbook() => {
                (depicted.phases(), "The phase that each atom adds")
            }
            Drawing::Phases => {
                notes.push(REFLECTION.into());
                (depicted.phases(), "The phase of the reflection at each atom's load")
            }
            Drawing::Field => {
                let Some((cut, y)) = depict::cut(&problem, design) else { continue };
                let y = significant((y * 1e3).round() / 1e3, 6).replace('-', "−");
                notes
                    .push(format!("Shown is its magnitude over all streams, at y = {y}λ. {FIELD}"));
                (Some(depicted.field(&cut)), "The field in a cut through the stack")
            }
        };
        notes.extend(scheme.is_textbook().then(|| textbook::NOTE.into()));
        let notes: String = notes.iter().map(|note| format!(" {note}")).collect();
        let at = sweep.grid.coordinates(slot.cell);
        // The power budget and the band show every scheme, which is the last dimension.
        let place = sweep.grid.name_along(
            &at,
            0..at.len() - usize::from(matches!(drawing, Drawing::Power | Drawing::Band)),
        );
        let place = place
            .into_iter()
            .chain((*drawing != Drawing::Band).then(|| format!("drop\u{a0}{}", slot.drop)))
            .collect::<Vec<_>>()
            .join(", ");
        let place = if place.is_empty() { place } else { format!(" ({place})") };
        let remark = if *drawing == Drawing::Band {
            String::new()
        } else if drawn.is_some() {
            std::mem::take(&mut remark)
        } else {
            continue;
        };
        blocks.extend(drawn.map(|drawing| {
            Block::Figure(Figure { caption: format!("{caption}{place}.{remark}{notes}"), drawing })
        }));
    }
    blocks
}

fn achievement(sweep: &Sweep, scheme: &Scheme, row: &Solved) -> String {
    let metric = scheme.ranking_metric();
    let number = match row.metrics.get(&metric) {
        None => return "does not meet its target at any power".into(),
        Some(&error) if metric == Metric::FitError => significant(error, 3),
        Some(value) => format!("{value:.2}"),
    };
    objectives::achievement(&scheme.objective, &number.replace('-', "−"), sweep.unit(metric))
}

/// The cell of each scheme at the picture's sweep point.
fn rivals(results: &Results, picture: &Picture) -> impl Iterator<Item = usize> + use<> {
    let (cell, grid) = (picture.slot.cell, &results.plan.sweeps[picture.slot.sweep].grid);
    let schemes = grid.dimensions.last().map_or(1, |dimension| dimension.labels.len());
    (0..schemes).map(move |scheme| cell - cell % schemes + scheme)
}

/// A chart of the rate over the band, with one curve for each scheme at the picture's sweep point.
fn over_band(results: &Results, picture: &Picture) -> document::Drawing {
    let sweep = &results.plan.sweeps[picture.slot.sweep];
    let setup = sweep.case(picture.slot.cell).0;
    let (label, place) = (
        if setup.frequency.is_some() { "Frequency (GHz)" } else { "Offset from the centre (%)" },
        |ratio: f64| setup.frequency.map_or(100.0 * (ratio - 1.0), |hertz| ratio * hertz / 1e9),
    );
    let series = |cell: usize| {
        let rates = setup
            .scenario
            .samples
            .ratios()
            .into_iter()
            .zip(results.subcarrier_rates(picture.slot.sweep, cell)?);
        let points =
            rates.map(|(ratio, (y, error))| DataPoint { x: place(ratio), y, error }).collect();
        Some(Series {
            name: textbook::mark(sweep.scheme_name(cell), [sweep.scheme(cell).is_textbook()]),
            points,
            ..Series::default()
        })
    };
    Chart {
        x: Axis { label: label.into(), scale: Scale::Linear },
        y: Axis {
            label: with_unit(Metric::Rate.label(), sweep.unit(Metric::Rate)),
            scale: Scale::Linear,
        },
        series: rivals(results, picture).filter_map(series).collect(),
        width: super::width(picture.width),
        ..Chart::default()
    }
    .draw()
}

/// A chart of where the power goes, with one bar for each scheme at the picture's sweep point.
fn power_budget(results: &Results, picture: &Picture) -> document::Drawing {
    let (slot, sweep) = (picture.slot, &results.plan.sweeps[picture.slot.sweep]);
    let rows = rivals(results, picture)
        .filter_map(|cell| Some((cell, results.drops(slot.sweep, cell)[slot.drop].as_ref().ok()?)));
    let rows: Vec<_> =
        rows.filter(|(_, row)| row.metrics.contains_key(&Metric::Efficiency)).collect();
    let parts = [
        ("Radiated", Metric::Efficiency),
        ("Feed loss", Metric::FeedLoss),
        ("Sheet loss", Metric::SheetLoss),
        ("Network loss", Metric::NetworkLoss),
        ("Surface waves", Metric::SurfaceWaveLoss),
        ("Dielectric loss", Metric::DielectricLoss),
    ];
    let is_there = |(_, metric): &(&str, Metric)| {
        *metric <= Metric::NetworkLoss
            || rows.iter().any(|(_, row)| row.metrics.contains_key(metric))
    };
    let series = parts.into_iter().filter(is_there).map(|(name, metric)| {
        let points = rows.iter().enumerate().map(|(x, (_, row))| DataPoint {
            x: x as f64,
            y: 100.0 * row.metrics.get(&metric).unwrap_or(&0.0),
            error: 0.0,
        });
        Series { name: name.into(), points: points.collect(), ..Series::default() }
    });
    Chart {
        x: Axis {
            label: "Scheme".into(),
            scale: Scale::Category(
                rows.iter().map(|(cell, _)| sweep.scheme_name(*cell).to_owned()).collect(),
            ),
        },
        y: Axis { label: "Share of the power drawn (%)".into(), scale: Scale::Linear },
        series: series.collect(),
        kind: Kind::StackedBars,
        width: super::width(picture.width),
        ..Chart::default()
    }
    .draw()
}

fn convergence(row: &Solved, y: Axis, width: Option<document::Width>) -> Option<document::Drawing> {
    let points = row.trace.iter().enumerate().map(|(round, &value)| DataPoint {
        x: round as f64,
        y: value,
        error: 0.0,
    });
    let chart = Chart {
        x: Axis { label: "Round".into(), scale: Scale::Linear },
        y,
        series: vec![Series { points: points.collect(), ..Series::default() }],
        width,
        ..Chart::default()
    };
    (row.trace.len() > 2).then(|| chart.draw())
}
