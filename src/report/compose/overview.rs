//! The summary that opens a report: the best designs, the claims that fail, and every warning.

use super::best::best_designs;
use crate::number::counted;
use crate::plan::present::{Claim, Statement};
use crate::report::document::{Block, Cell, Column, Severity, Table, Tone};
use crate::results::Results;
use crate::results::claims::{Judgement, Verdict};

/// More failures than this are counted and not listed.
const LISTED_FAILURES: usize = 50;

pub(super) fn blocks(results: &Results) -> Vec<Block> {
    let (expected, published): (Vec<_>, Vec<_>) =
        results.claims().partition(|(claim, _)| claim.is_expectation);
    let sweeps = 0..results.plan.sweeps.len();
    let mut findings: Vec<String> = sweeps.flat_map(|sweep| best_designs(results, sweep)).collect();
    findings.extend(tally(&published));
    let mut blocks = Vec::from_iter((!findings.is_empty()).then_some(Block::Bullets(findings)));
    let broken = expected.iter().filter(|(_, judgement)| !judgement.verdict.passes());
    blocks.extend(broken.map(|(claim, judgement)| {
        Block::Notice(Severity::Failure, format!("Expected {}.", account(claim, judgement)))
    }));
    blocks.extend(warnings(results).map(|text| Block::Notice(Severity::Warning, sentence(&text))));
    blocks.extend(failures(results));
    if !blocks.is_empty() {
        blocks.insert(0, Block::Heading("Summary".into()));
    }
    blocks
}

/// Every warning of a report, whether found before solving or after, comes through here.
fn warnings(results: &Results) -> impl Iterator<Item = String> {
    let planned = results.plan.warnings.iter().map(|warning| match &warning.hint {
        Some(hint) => format!("{} ({hint})", warning.message),
        None => warning.message.clone(),
    });
    planned.chain(results.cautions())
}

/// The text with a capital first letter and a full stop.
fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().map(|first| first.to_ascii_uppercase());
    let stop = if text.ends_with(['.', '?', '!']) { "" } else { "." };
    first.into_iter().chain(letters).chain(stop.chars()).collect()
}

/// A claim with its verdict and evidence: "“Chain at λ/8”: ours is higher, 11.15 ± 0.62 against 9.12".
fn account(claim: &Claim, judgement: &Judgement) -> String {
    let (head, evidence) =
        (format!("“{}”: {}", claim.title, judgement.verdict.text()), judgement.evidence(claim));
    match (&claim.statement, judgement.estimate) {
        (_, Err(_)) => format!("{head} {evidence}").trim_end().to_owned(),
        (Statement::Order { .. }, _) => format!("{head}, {evidence}"),
        _ => format!("{head}, {evidence} against {}", claim.written.replace("..", " to ")),
    }
}

/// A sentence that counts the published claims by verdict, and then one for each claim that is not met.
fn tally(claims: &[(&Claim, Judgement)]) -> Vec<String> {
    let is_met = |verdict| matches!(verdict, Verdict::Agrees | Verdict::Holds);
    let count = |test: &dyn Fn(Verdict) -> bool| {
        claims.iter().filter(|(_, judgement)| test(judgement.verdict)).count()
    };
    let (met, open) = (count(&is_met), count(&Verdict::is_open));
    let missing = count(&|verdict| matches!(verdict, Verdict::Missing(_)));
    let parts = [
        (met, "met"),
        (open, "undecided for want of drops"),
        (missing, "without a number"),
        (claims.len() - met - open - missing, "not met"),
    ];
    let parts = parts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<String> = parts.map(|(count, what)| format!("{count} {what}")).collect();
    let head = format!("{}: {}.", counted(claims.len(), "published claim"), parts.join(", "));
    let failed = claims
        .iter()
        .filter(|(_, judgement)| !is_met(judgement.verdict) && !judgement.verdict.is_open());
    let failed = failed.map(|(claim, judgement)| account(claim, judgement) + ".");
    (!claims.is_empty()).then_some(head).into_iter().chain(failed).collect()
}

fn failures(results: &Results) -> Vec<Block> {
    let count = results.failures().count();
    if count == 0 {
        return Vec::new();
    }
    let summary = format!(
        "{count} of {} failed. A mean that would need one of them is left out, and is never taken over the other drops alone.",
        counted(results.plan.job_count(), "job")
    );
    let rows = results.failures().take(LISTED_FAILURES).map(|(slot, why)| {
        let grid = &results.plan.sweeps[slot.sweep].grid;
        let problem = format!("{}: {}, drop {}", grid.name, grid.show(slot.cell), slot.drop);
        vec![problem.into(), Cell::toned(why, Tone::Bad)]
    });
    let footnotes = (count > LISTED_FAILURES)
        .then(|| format!("The first {LISTED_FAILURES} are shown; the data files list all."))
        .into_iter()
        .collect();
    let table = Table {
        caption: "Failed jobs.".into(),
        columns: vec![Column::left("Job"), Column::left("Why")],
        rows: rows.collect(),
        footnotes,
        width: None,
    };
    vec![Block::Notice(Severity::Failure, summary), Block::Table(table)]
}
