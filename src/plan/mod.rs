//! Lowers a study to plain jobs, curves and a description of its report.

mod band;
mod budget;
mod channel_files;
mod curves;
mod draw;
mod expressions;
mod formulas;
mod grid;
mod hops;
mod layers;
mod link;
mod measured;
mod network;
mod normalization;
mod objective;
mod paths;
mod planes;
pub(crate) mod present;
mod propagate;
pub(crate) mod quantity;
mod reception;
mod saved;
mod scenario;
mod scheme;
mod schemes;
mod solver;
mod state_files;
mod states;
mod sweeps;
mod unread;
mod unused;
mod users;
mod variables;
mod vocabulary;
mod wires;

pub(crate) use curves::Curve;
pub(crate) use draw::Setup;
pub(crate) use grid::{Grid, Selection};
pub(crate) use scheme::Scheme;
pub(crate) use sweeps::{Slot, Sweep};

use crate::lang::ast::Block;
use crate::lang::{
    Diagnostic, Diagnostics, Override, Reader, Rejection, Scope, Source, Span, Study, Used, Value,
};
use crate::solver::fault::Fault;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

/// Everything that running and reporting a study needs, with no trace of its syntax.
pub(crate) struct Plan {
    /// The stem of the study's file, which names its outputs.
    pub name: String,
    pub title: String,
    pub sources: Vec<Source>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// A line for each data file, which says how it was read.
    pub readings: Vec<String>,
    /// Of the text of those files and of the overrides.
    pub hash: String,
    pub sweeps: Vec<Sweep>,
    pub curves: Vec<Curve>,
    pub items: Vec<present::Item>,
    pub used: Used,
    pub warnings: Vec<Diagnostic>,
}

impl Plan {
    pub(crate) fn load(path: &Path, overrides: &[Override]) -> Result<Self, Rejection> {
        Self::lower(path, Study::load(path, overrides)?)
    }

    pub(crate) fn from_text(
        path: &Path,
        text: &str,
        overrides: &[Override],
    ) -> Result<Self, Rejection> {
        Self::lower(path, Study::from_text(path, text, overrides)?)
    }

    fn lower(path: &Path, study: Study) -> Result<Self, Rejection> {
        let mut lowering = Lowering::new(&study);
        study.saved_frequency.set(saved::fixed_frequency(&mut lowering));
        let mut sweeps = sweeps::lower(&mut lowering);
        let mut curves = curves::lower(&mut lowering);
        let items = present::lower(&mut lowering, &sweeps, &curves);
        unused::warn(&mut lowering, sweeps.iter().map(|(sweep, _)| sweep));
        // Taken now, since the search for unread settings reads the files again in other ways.
        let readings = study.inputs.readings();
        if lowering.diagnostics.errors() == 0 {
            unread::warn(&mut lowering, &sweeps);
        }
        for (sweep, _) in &sweeps {
            normalization::warn(&mut lowering, sweep);
            if lowering.diagnostics.errors() == 0 {
                hops::warn(&mut lowering, sweep);
            }
        }
        let Lowering { mut diagnostics, used, .. } = lowering;
        study.warnings.take().list.into_iter().for_each(|warning| diagnostics.push(warning));
        if diagnostics.errors() > 0 {
            return Err(Rejection::new(study, diagnostics));
        }
        let name =
            path.file_stem().map_or("study".into(), |stem| stem.to_string_lossy().into_owned());
        let title = study
            .block("study", "")
            .map(Block::label_text)
            .filter(|title| !title.trim().is_empty());
        let files = study.files.take();
        let mut hash = Sha256::new();
        for text in study
            .sources
            .iter()
            .map(|source| source.text.as_str())
            .chain(files.values().flatten().map(|text| &**text))
        {
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        Ok(Self {
            title: title.unwrap_or(&name).to_owned(),
            files: files.into_keys().collect(),
            readings,
            hash: crate::number::hex(&hash.finalize()[..8]),
            sweeps: sweeps.drain(..).map(|(sweep, _)| sweep).collect(),
            curves: curves.drain(..).map(|(curve, _)| curve).collect(),
            warnings: diagnostics.list,
            sources: study.sources,
            name,
            items,
            used,
        })
    }

    /// Every row of the results, in order.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> + '_ {
        self.sweeps.iter().enumerate().flat_map(|(index, sweep)| {
            (0..sweep.grid.cells()).flat_map(move |cell| {
                (0..sweep.drops).map(move |drop| Slot { sweep: index, cell, drop })
            })
        })
    }

    pub(crate) fn job_count(&self) -> usize {
        self.sweeps.iter().map(|sweep| sweep.grid.cells() * sweep.drops).sum()
    }

    /// A row, as a message names it.
    pub(crate) fn describe(&self, slot: Slot) -> String {
        let grid = &self.sweeps[slot.sweep].grid;
        format!("{}: {}, drop {}", grid.name, grid.describe(slot.cell), slot.drop)
    }

    /// The job of one row; an error if this drop's random ports or users cannot be drawn.
    pub(crate) fn problem(&self, slot: Slot) -> Result<crate::solver::Problem, String> {
        self.sweeps[slot.sweep].problem(slot.cell, slot.drop)
    }
}

/// The state of one pass over a study.
struct Lowering<'s> {
    study: &'s Study,
    diagnostics: Diagnostics,
    used: Used,
    measured: measured::Store,
    saved: saved::Store,
}

impl<'s> Lowering<'s> {
    fn new(study: &'s Study) -> Self {
        Self {
            study,
            diagnostics: study.faults.clone(),
            used: Used::default(),
            measured: Default::default(),
            saved: Default::default(),
        }
    }

    /// Reads these blocks under `title` in the list of settings.
    fn reader<'r>(
        &'r mut self,
        scope: &'r Scope<'r>,
        title: impl Into<String>,
        blocks: impl IntoIterator<Item = &'r Block>,
    ) -> Reader<'r> {
        Reader {
            scope,
            diagnostics: &mut self.diagnostics,
            used: &mut self.used,
            title: title.into(),
            blocks: blocks.into_iter().collect(),
        }
    }

    fn report(&mut self, span: Option<Span>, fault: Fault) {
        self.diagnostics.push(Diagnostic::new(span, fault.message).hint(fault.hint));
    }

    /// Each copy of a block that may be repeated, with its index.
    fn copies(
        &mut self,
        scope: &Scope,
        block: &Block,
        limit: usize,
    ) -> Vec<Option<(String, Value)>> {
        let Some(repeat) = &block.repeat else { return vec![None] };
        let values =
            self.diagnostics.keep(scope.convert(&repeat.value, Value::items)).unwrap_or_default();
        values
            .iter()
            .take(limit + 1)
            .map(|value| Some((repeat.name.text.clone(), value.clone())))
            .collect()
    }

    /// Reads the one block of a kind, which may be absent.
    fn single<'r>(&'r mut self, scope: &'r Scope<'r>, kind: &str) -> Reader<'r> {
        let block = self.study.block(kind, "");
        self.reader(scope, kind, block)
    }
}
