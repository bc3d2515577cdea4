//! Fills a document from a study's results.

mod account;
mod best;
mod depict;
mod distributions;
mod gains;
mod heat_maps;
mod labels;
mod method;
mod objectives;
mod overview;
mod pictures;
mod plots;
pub(crate) mod review;
mod tables;
mod textbook;

use super::document::{Block, Cell, Column, Document, Table, Tone, Width};
use crate::lang::Used;

use crate::plan::Plan;
use crate::plan::present::{self, Item, View};

use crate::results::Results;
use indexmap::IndexSet;
use std::path::Path;

const ONE_DROP: &str = "One random drop, so there is no confidence interval.";

pub(crate) fn document(results: &Results) -> Document {
    let plan = results.plan;
    let mut blocks = overview::blocks(results);
    if !plan
        .items
        .iter()
        .find(|item| !matches!(item, Item::Text(_)))
        .is_some_and(|item| matches!(item, Item::Section(_)))
    {
        blocks.push(Block::Heading("Results".into()));
    }
    for run in runs(plan) {
        match &run[0] {
            Item::Section(title) => blocks.push(Block::Heading(title.clone())),
            Item::Text(text) => blocks.extend(paragraphs(text).map(Block::Paragraph)),
            Item::Plot(plot) => blocks.push(plots::figure(results, plot)),
            Item::Distribution(plot) => blocks.push(distributions::figure(results, plot)),
            Item::HeatMap(map) => blocks.push(heat_maps::figure(results, map)),
            Item::Table(table) => blocks.push(Block::Table(tables::results(results, table))),
            Item::Picture(picture) => blocks.extend(pictures::figures(results, picture)),
            Item::Claim(_) => blocks.push(Block::Table(tables::claims(results, run))),
        }
    }
    blocks.push(Block::Heading("Method and settings".into()));
    blocks.extend(method::blocks(plan));
    blocks.extend(plan.certificates().map(|table| Block::Table(tables::results(results, &table))));
    blocks.extend(gains::blocks(results));
    blocks.push(Block::Table(settings(&plan.used)));
    if !plan.readings.is_empty() {
        blocks.push(Block::Paragraph("The data files were read as follows.".into()));
        blocks.push(Block::Bullets(plan.readings.clone()));
    }
    blocks.push(Block::Heading("The study".into()));
    let folder = plan
        .sources
        .first()
        .and_then(|main| Path::new(&main.name).parent())
        .unwrap_or(Path::new(""));
    blocks.extend(plan.sources.iter().map(|source| {
        let path = Path::new(&source.name);
        Block::Listing {
            name: path.strip_prefix(folder).unwrap_or(path).display().to_string(),
            text: source.text.clone(),
        }
    }));
    Document { title: plan.title.clone(), facts: facts(plan), blocks }
}

/// The items, with neighbouring claims of one kind together, since they share a table.
fn runs(plan: &Plan) -> impl Iterator<Item = &[Item]> {
    plan.items.chunk_by(|a, b| matches!((a, b), (Item::Claim(a), Item::Claim(b)) if a.is_expectation == b.is_expectation))
}

/// The study's own tables and claims.
fn stated_tables(results: &Results) -> Vec<Table> {
    let table = |run: &[Item]| match &run[0] {
        Item::Table(table) => Some(tables::results(results, table)),
        Item::Claim(_) => Some(tables::claims(results, run)),
        _ => None,
    };
    runs(results.plan).filter_map(table).collect()
}

/// The tables for a terminal: one for every sweep and curve that the study gives none, and then the
/// study's tables and claims.
pub(crate) fn summary(results: &Results) -> Vec<Table> {
    let untabled = results.plan.untabled().map(|table| tables::results(results, &table));
    untabled.chain(stated_tables(results)).collect()
}

fn facts(plan: &Plan) -> Vec<(String, String)> {
    let by_outputs =
        plan.used.0.get(&("study".to_owned(), "seed")).map(|usage| usage.values.join(", "));
    let jobs = Some(plan.job_count()).filter(|&jobs| jobs > 0).map(|jobs| jobs.to_string());
    let facts = [
        ("sfm", Some(env!("CARGO_PKG_VERSION").to_owned())),
        ("Seed", by_outputs),
        ("Jobs", jobs),
        ("Study hash", Some(plan.hash.clone())),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

/// Splits a text into paragraphs at empty lines. Other line ends become spaces.
fn paragraphs(text: &str) -> impl Iterator<Item = String> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    lines
        .split(|line| line.is_empty())
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join(" "))
        .collect::<Vec<_>>()
        .into_iter()
}

/// The title, the user's caption, what the view fixes, and `notes`, as sentences.
fn caption(
    results: &Results,
    title: &str,
    user_caption: Option<&str>,
    view: &View,
    notes: &[String],
) -> String {
    let grid = results.plan.grid(view.origin);
    let fixed =
        grid.dimensions.iter().zip(&view.selection).filter(|(_, indices)| indices.len() == 1);
    let fixed: Vec<String> = fixed.map(|(dimension, indices)| dimension.show(indices[0])).collect();
    let place = if fixed.is_empty() { String::new() } else { format!(" ({})", fixed.join(", ")) };
    let head = format!("{}{place}", title.trim_end_matches('.'));
    let head = if head.ends_with(['?', '!']) { head } else { head + "." };
    std::iter::once(head)
        .chain(user_caption.into_iter().flat_map(paragraphs))
        .chain(notes.iter().cloned())
        .collect::<Vec<_>>()
        .join(" ")
}

fn width(stated: Option<present::Width>) -> Option<Width> {
    stated.map(|width| match width {
        present::Width::Column => Width::Column,
        present::Width::Page => Width::Page,
    })
}

fn settings(used: &Used) -> Table {
    let mut blocks: IndexSet<&String> = used.0.keys().map(|(block, _)| block).collect();
    blocks.sort_by_key(|block| block.split(' ').next().and_then(crate::lang::schema::rank));
    let row = |block: &String| {
        let of_block = used.0.iter().filter(move |((owner, _), _)| owner == block);
        let list = |stated: bool| {
            let items = of_block.clone().filter(|(_, usage)| usage.stated == stated).map(
                |((_, name), usage)| {
                    let more = if usage.values.len() > Used::SHOWN { " | …" } else { "" };
                    format!(
                        "{name} = {}{more}",
                        usage.values[..usage.values.len().min(Used::SHOWN)].join(" | ")
                    )
                },
            );
            items.collect::<Vec<_>>().join("; ")
        };
        vec![block.as_str().into(), list(true).into(), Cell::toned(list(false), Tone::Muted)]
    };
    Table {
        caption: "Every setting used. A bar separates the values of a setting that varies.".into(),
        columns: ["Block", "Set by the study", "Left at the default"].map(Column::left).into(),
        rows: blocks.into_iter().map(row).collect(),
        footnotes: Vec::new(),
        width: None,
    }
}
