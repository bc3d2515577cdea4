//! A page of pending snapshot changes: old against new.

use crate::number::significant;
use crate::report::chart::{Axis, Chart, DataPoint, LineStyle, Scale, Series};
use crate::report::document::{Block, Column, Document, Figure, Table};
use crate::results::snapshot::Snapshot;
use indexmap::IndexSet;

/// `pending` holds each study's name with its old and its new snapshot.
pub(crate) fn document<'a>(
    pending: impl Iterator<Item = (&'a str, &'a Snapshot, &'a Snapshot)>,
) -> Document {
    let mut blocks = Vec::new();
    for (study, old, new) in pending {
        blocks.push(Block::Heading(study.to_owned()));
        for group in old.results.keys().chain(new.results.keys()).collect::<IndexSet<_>>() {
            let points = [old, new]
                .into_iter()
                .filter_map(|snapshot| snapshot.results.get(group))
                .flat_map(|all| all.values())
                .flat_map(|points| points.values());
            let names: IndexSet<&String> = points.flat_map(|named| named.keys()).collect();
            blocks.extend(names.into_iter().filter_map(|name| figure(group, name, [old, new])));
        }
        let number = |value: Option<f64>| {
            value.map_or("absent".into(), |value| significant(value, 10)).into()
        };
        let rows = old
            .changes(new)
            .into_iter()
            .map(|change| vec![change.place.into(), number(change.old), number(change.new)]);
        let columns = vec![Column::left("Number"), Column::right("Old"), Column::right("New")];
        blocks.push(Block::Table(Table {
            caption: format!("What moved in {study}."),
            columns,
            rows: rows.collect(),
            footnotes: Vec::new(),
            width: None,
        }));
    }
    if blocks.is_empty() {
        blocks.push(Block::Paragraph("No snapshot is pending.".into()));
    }
    Document {
        title: "Pending snapshots".into(),
        facts: vec![("sfm".into(), env!("CARGO_PKG_VERSION").into())],
        blocks,
    }
}

/// The numbers of labels such as `20 MHz`, if they all have the same unit.
fn in_one_unit(labels: &[&str]) -> Option<Vec<f64>> {
    let first = labels.first()?;
    let unit = &first[first.trim_end_matches(|c: char| !c.is_ascii_digit()).len()..];
    labels.iter().map(|label| label.strip_suffix(unit)?.parse().ok()).collect()
}

/// A figure of the series of one sweep in which the number `name` moved; `None` if there are none.
fn figure(group: &str, name: &str, snapshots: [&Snapshot; 2]) -> Option<Block> {
    let groups = snapshots.map(|snapshot| snapshot.results.get(group));
    let titles: IndexSet<&String> = groups.iter().flatten().flat_map(|all| all.keys()).collect();
    let places: IndexSet<&String> = groups
        .iter()
        .flatten()
        .flat_map(|all| all.values())
        .flat_map(|points| points.keys())
        .collect();
    let (axis, labels): (Vec<&str>, Vec<&str>) =
        places.iter().map(|place| place.split_once(" = ").unwrap_or(("", place))).unzip();
    let numbers = in_one_unit(&labels);

    let mut series = Vec::new();
    for title in titles {
        let values = groups.map(|all| {
            places
                .iter()
                .map(|place| all?.get(title)?.get(*place)?.get(name).copied())
                .collect::<Vec<_>>()
        });
        if values[0] == values[1] {
            continue;
        }
        let pair = series.len() / 2;
        for (values, (age, line)) in
            values.into_iter().zip([("old", LineStyle::Dashed), ("new", LineStyle::Auto)])
        {
            let x = |index: usize| numbers.as_ref().map_or(index as f64, |numbers| numbers[index]);
            let mut points: Vec<DataPoint> = values
                .into_iter()
                .enumerate()
                .filter_map(|(index, y)| Some(DataPoint { x: x(index), y: y?, error: 0.0 }))
                .collect();
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            series.push(Series {
                name: format!("{title} {age}").trim().to_owned(),
                points,
                line,
                group: Some(pair),
                ..Series::default()
            });
        }
    }
    let scale = if numbers.is_some() {
        Scale::Linear
    } else {
        Scale::Category(labels.iter().map(|&label| label.to_owned()).collect())
    };
    let chart = Chart {
        x: Axis { label: (*axis.first()?).to_owned(), scale },
        y: Axis { label: name.to_owned(), scale: Scale::Linear },
        series,
        ..Chart::default()
    };
    (!chart.series.is_empty()).then(|| {
        Block::Figure(Figure {
            caption: format!("{group}: {name}, old dashed and new solid."),
            drawing: chart.draw(),
        })
    })
}

#[test]
fn labels_of_several_units_are_no_numbers() {
    assert_eq!(in_one_unit(&["-5 dB", "0.5 dB"]), Some(vec![-5.0, 0.5]));
    assert_eq!(in_one_unit(&["15 dBm", "0.5 W"]), None);
}
