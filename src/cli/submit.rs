//! `sfm submit`.

use super::arguments::Submit;
use super::{Done, Failure, note, print};
use crate::number::counted;
use crate::run::sbatch::Wishes;
use crate::run::slurm::{self, Sent, Submission};
use std::path::{Path, PathBuf};

const USUAL_SHARDS: usize = 64;

pub(super) fn submit(arguments: &Submit) -> Done {
    let (study, solving) = (&arguments.input.study, &arguments.input.solving);
    let cache = solving.cache().ok_or_else(|| {
        Failure::Input(
            "the shards hand their results over through the cache, so --no-cache cannot work here"
                .into(),
        )
    })?;
    let plan = solving.plan(study)?;
    let (submission, logs) = describe(arguments, &plan.name)?;
    let census = crate::run::census(&plan, Some(&cache));
    let (wanted, most) =
        (arguments.shards.map_or(USUAL_SHARDS, usize::from), slurm::most_shards().max(1));
    let count = wanted.min(most).min(census.len()).max(1);
    if arguments.shards.is_some() && count < wanted {
        note(format_args!(
            "using {}: the study has {} of related jobs, and Slurm allows {most}",
            counted(count, "shard"),
            counted(census.len(), "group")
        ));
    }
    let is_unfinished = |shard: &usize| {
        census.iter().skip(shard - 1).step_by(count).any(|(rows, cached)| cached < rows)
    };
    let shards: Vec<usize> = (1..=count).filter(is_unfinished).collect();
    let missing: usize = census.iter().map(|(rows, cached)| rows - cached).sum();
    note(format_args!(
        "{} of {} to solve, in {}",
        missing,
        counted(plan.job_count(), "job"),
        counted(shards.len(), "array task")
    ));

    let array = (!shards.is_empty()).then(|| submission.array(&shards, count));
    if arguments.dry_run {
        let sent = Sent { id: slurm::ARRAY_ID.into(), cluster: None, has_failed: false };
        let report = submission.report(array.as_ref().map(|_| &sent));
        return print(|out| {
            array.iter().chain([&report]).try_for_each(|batch| writeln!(out, "{}\n", batch.shown()))
        });
    }
    // Slurm does not make the folder of a log, and a job without one fails in silence.
    for folder in &logs {
        std::fs::create_dir_all(folder)
            .map_err(|error| Failure::Run(format!("cannot make {}: {error}", folder.display())))?;
    }
    let array = array.map(|array| array.submit()).transpose().map_err(Failure::Run)?;
    array.iter().try_for_each(|array| print(|out| writeln!(out, "array job {}", array.id)))?;
    let report = submission.report(array.as_ref()).submit().map_err(|why| {
        let rest = "; the array was sent, so run `sfm report` when it has ended";
        Failure::Run(why + if array.is_some() { rest } else { "" })
    })?;
    let line = format!("report job {}, with logs in {}", report.id, logs[0].display());
    if report.has_failed {
        return Err(Failure::Run(format!("{line}, has failed")));
    }
    print(|out| writeln!(out, "{line}"))
}

fn text(path: &Path) -> Result<String, Failure> {
    let text = path.to_str().map(str::to_owned);
    text.ok_or_else(|| Failure::Input(format!("{} is not valid Unicode", path.display())))
}

fn log_pattern(folder: &Path) -> Result<String, Failure> {
    let whole = std::path::absolute(folder)
        .map_err(|error| Failure::Run(format!("cannot find {}: {error}", folder.display())))?;
    slurm::pattern(&text(&whole)?).map_err(Failure::Input)
}

/// Makes the user's own name for a log absolute, and gives its folder.
fn anchor_log(name: &mut String, start: &Path) -> Result<PathBuf, Failure> {
    let folder = text(Path::new(name).parent().unwrap_or(Path::new("")))?;
    // Only Slurm can expand a pattern such as %u, so the folder is cut before the first one.
    let parts =
        folder.split_inclusive('/').take_while(|part| !part.replace("%%", "").contains('%'));
    let folder = start.join(parts.collect::<String>().replace("%%", "%"));
    if Path::new(name).is_relative() {
        *name = format!("{}/{name}", log_pattern(start)?.trim_end_matches('/'));
    }
    Ok(folder)
}

/// The submission, and the folders of its logs.
fn describe(arguments: &Submit, name: &str) -> Result<(Submission, Vec<PathBuf>), Failure> {
    let (study, solving) = (&arguments.input.study, &arguments.input.solving);
    let mut wishes = Wishes::read(&arguments.sbatch).map_err(Failure::Input)?;
    // Slurm starts a job in the folder that it was sent from, so relative paths keep their meaning.
    let start = PathBuf::from(wishes.folder.as_deref().unwrap_or("."));
    let is_elsewhere = start.canonicalize().ok() != Path::new(".").canonicalize().ok();
    let paths = [study, &solving.cache.cache_dir, &arguments.out];
    if let Some(path) = paths.iter().find(|path| is_elsewhere && path.is_relative()) {
        return Err(Failure::Input(format!(
            "with --chdir for sbatch, the jobs would look for {} in {}; leave it out, or give the study, --cache-dir and --out as absolute paths",
            path.display(),
            start.display()
        )));
    }
    let default_logs = arguments.out.join("logs");
    let (logs, first) = match &mut wishes.output {
        Some(name) => (String::new(), anchor_log(name, &start)?),
        None => (log_pattern(&default_logs)?, default_logs),
    };
    let second = wishes.error.as_mut().map(|name| anchor_log(name, &start)).transpose()?;

    let program = super::program()
        .map_err(|error| Failure::Run(format!("cannot find the path of sfm itself: {error}")))?;
    let threads = solving.jobs.or(wishes.cpus).unwrap_or(1);
    let mut flags = vec![
        format!("--jobs={threads}"),
        format!("--cache-dir={}", text(&solving.cache.cache_dir)?),
    ];
    flags.extend(solving.overrides().iter().map(|setting| format!("--set={setting}")));
    flags.extend(["--".into(), text(study)?]);
    let resources = [
        slurm::option("cpus-per-task", wishes.cpus.or(Some(threads))),
        slurm::option("partition", arguments.partition.as_ref()),
        slurm::option("time", arguments.time.as_ref()),
        slurm::option("mem", arguments.mem.as_ref()),
    ];
    let submission = Submission {
        name: name.to_owned(),
        program: text(&program)?,
        arguments: flags,
        out: text(&arguments.out)?,
        logs,
        resources: resources.into_iter().flatten().collect(),
        wishes,
    };
    Ok((submission, std::iter::once(first).chain(second).collect()))
}
