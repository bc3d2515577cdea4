//! What the tests of the writers share.

use super::chart::{Axis, Chart, DataPoint, Scale, Series};
use super::document::{Block, Cell, Column, Document, Figure, Severity, Table, Tone};

/// A document with one block of each kind, and this text wherever text can go.
pub(super) fn every_block_saying(text: &str) -> Document {
    let text = || text.to_string();
    let chart = Chart {
        x: Axis { label: text(), scale: Scale::Category(vec![text()]) },
        y: Axis { label: text(), scale: Scale::Linear },
        series: vec![Series {
            name: text(),
            points: vec![DataPoint::default()],
            ..Series::default()
        }],
        ..Chart::default()
    };
    let table = Table {
        caption: text(),
        columns: vec![Column::left(text()), Column::right(text())],
        rows: vec![vec![text().into(), Cell::toned(text(), Tone::Bad)], Vec::new()],
        footnotes: vec![text()],
        width: None,
    };
    let blocks = vec![
        Block::Heading(text()),
        Block::Subheading(text()),
        Block::Paragraph(text()),
        Block::Notice(Severity::Warning, text()),
        Block::Bullets(vec![text()]),
        Block::Figure(Figure { caption: text(), drawing: chart.draw() }),
        Block::Table(table),
        Block::Listing { name: text(), text: text() },
    ];
    Document { title: text(), facts: vec![(text(), text())], blocks }
}
