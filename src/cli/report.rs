//! `sfm report`.

use super::arguments::Report;
use super::{Done, Failure, note, print, require_success, save, save_with};
use crate::plan::{Plan, Slot};

use crate::report::{RenderError, compose, html, pdf};
use crate::results::Results;
use crate::results::export::{csv, tree};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const POLL: Duration = Duration::from_millis(200);

impl From<RenderError> for Failure {
    fn from(error: RenderError) -> Self {
        Self::Run(error.to_string())
    }
}

pub(super) fn report(arguments: &Report) -> Done {
    let (study, solving) = (&arguments.input.study, &arguments.input.solving);
    if !arguments.watch {
        return write(arguments, &solving.plan(study)?);
    }
    loop {
        // The study's time stamp is taken before it is read, and those of its other files before
        // solving, so that no edit is missed.
        let study_stamp = stamp(study);
        let plan = solving.plan(study);
        let files: &[PathBuf] = match &plan {
            Ok(plan) => &plan.files,
            Err(Failure::Study(rejection)) => &rejection.files,
            Err(_) => &[],
        };
        let watched: Vec<_> = files
            .iter()
            .map(|file| (file.clone(), stamp(file)))
            .chain([(study.clone(), study_stamp)])
            .collect();
        if let Err(failure) = plan.and_then(|plan| write(arguments, &plan)) {
            failure.tell();
        }
        note("watching for changes; Ctrl-C stops");
        while watched.iter().all(|(file, then)| stamp(file) == *then) {
            std::thread::sleep(POLL);
        }
        // Editors save a file in several steps, so wait for the last one.
        std::thread::sleep(POLL);
    }
}

fn stamp(file: &Path) -> Option<(SystemTime, u64)> {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn write(arguments: &Report, plan: &Plan) -> Done {
    // Better to learn of a folder that cannot be made before solving than after.
    std::fs::create_dir_all(&arguments.out).map_err(|error| {
        Failure::Run(format!("cannot make {}: {error}", arguments.out.display()))
    })?;
    let pictured: HashSet<Slot> = plan.pictured().collect();
    let results = arguments.input.solving.solve(plan, &|slot| pictured.contains(&slot))?;
    write_all(&results, &arguments.out)?;
    let path = |extension: &str| arguments.out.join(format!("{}.{extension}", plan.name));
    let parts = arguments.out.join(format!("{}-parts", plan.name));
    print(|out| {
        writeln!(out, "{}\n{}", path("html").display(), path("pdf").display())?;
        writeln!(
            out,
            "{} (also .json and .yaml)\n{} (figures as SVG and PDF, tables as LaTeX)",
            path("csv").display(),
            parts.display()
        )
    })?;
    require_success(plan, results.failures())
}

fn write_all(results: &Results, folder: &Path) -> Done {
    let path = |extension: &str| folder.join(format!("{}.{extension}", results.plan.name));
    save_with(&path("csv"), |out| csv::write(results, out))?;
    save_with(&path("json"), |out| tree::json(results, false, out))?;
    save_with(&path("yaml"), |out| tree::yaml(results, false, out))?;
    let document = compose::document(results);
    save(&path("html"), html::html(&document)?.as_bytes())?;
    save(&path("pdf"), &pdf::pdf(&document)?)?;
    super::parts::write(&document, &folder.join(format!("{}-parts", results.plan.name)))
}

/// Writes the report and its parts to a folder that exists.
pub(crate) fn write_files(results: &Results, folder: &Path) -> Result<(), String> {
    write_all(results, folder).map_err(|failure| match failure {
        Failure::Study(rejection) => rejection.render(false),
        Failure::Input(message) | Failure::Run(message) => message,
    })
}
