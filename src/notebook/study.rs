//! A study and its results, held for as long as a caller likes.

use super::{Array, Watch, deep};
use crate::plan::{Plan, Slot};
use crate::report::{compose, html};
use crate::results::export::{arrays, tree};
use crate::results::{Results, Row};
use crate::run::cache::Cache;
use crate::run::{self, Options, memory};
use std::path::Path;
use std::sync::Arc;

/// A sound study.
#[derive(Clone)]
pub struct Study(pub(super) Arc<Plan>);

/// Its rows, with their designs.
pub struct Solved {
    study: Study,
    rows: Vec<Vec<Row>>,
}

impl Study {
    /// Reads the file at `path`, or takes `text` as if it stood there. The `overrides` are those of `--set`.
    pub fn load(path: &Path, text: Option<&str>, overrides: &[String]) -> Result<Self, String> {
        deep(|| {
            let plan = text.map_or_else(
                || Plan::load(path, overrides),
                |text| Plan::from_text(path, text, overrides),
            );
            plan.map(|plan| Self(Arc::new(plan)))
                .map_err(|rejection| rejection.render(false).trim_end().to_owned())
        })
    }

    /// As the command prints them.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings.iter().map(|warning| warning.render(&self.0.sources, false)).collect()
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.0.job_count()
    }

    pub(super) fn slot(&self, row: usize) -> Result<Slot, String> {
        self.0.slots().nth(row).ok_or_else(|| {
            format!("there is no row {row}: the study has {}, counted from 0", self.size())
        })
    }

    /// Solves every row, on one thread for each core unless `threads` says otherwise.
    pub fn solve(
        &self,
        threads: Option<usize>,
        cache: Option<&Path>,
        watch: &Watch,
    ) -> Result<Solved, String> {
        deep(|| {
            let threads = threads
                .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
            let (workers, cache) =
                (memory::Forecast::new(&self.0).workers(threads), cache.map(Cache::new));
            let options = Options {
                threads,
                workers,
                cache: cache.as_ref(),
                keep_design: &|_| true,
                watch: Some(watch),
            };
            Ok(Solved { rows: run::solve(&self.0, &options)?.0.into_rows(), study: self.clone() })
        })
    }
}

impl Solved {
    fn with<T: Send>(
        &self,
        work: impl FnOnce(&Results) -> Result<T, String> + Send,
    ) -> Result<T, String> {
        deep(|| work(&Results::new(&self.study.0, self.rows.clone())))
    }

    /// What `sfm run --json` prints.
    pub fn json(&self, designs: bool) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.with(|results| {
            tree::json(results, designs, &mut bytes).map_err(|error| error.to_string())
        })?;
        Ok(bytes)
    }

    /// Each failed job, and each number that is withheld or cannot be trusted.
    pub fn warnings(&self) -> Result<Vec<String>, String> {
        self.with(|results| {
            let failures = results
                .failures()
                .map(|(slot, why)| format!("{} failed: {why}", results.plan.describe(slot)));
            Ok(failures.chain(results.cautions()).collect())
        })
    }

    /// The variables of `sfm export FILE.npz` for one row.
    pub fn arrays(&self, row: usize) -> Result<Vec<(String, Array)>, String> {
        let slot = self.study.slot(row)?;
        self.with(|results| {
            arrays::of_row(results, slot)
                .ok_or_else(|| format!("{} has no design", results.plan.describe(slot)))
        })
    }

    /// The report as one web page.
    pub fn html(&self) -> Result<String, String> {
        self.with(|results| {
            html::html(&compose::document(results)).map_err(|error| error.to_string())
        })
    }

    /// Writes what `sfm report` does to a folder that exists, and gives the name that the files share.
    pub fn report(&self, folder: &Path) -> Result<String, String> {
        self.with(|results| {
            crate::cli::write_files(results, folder).map(|()| results.plan.name.clone())
        })
    }
}
