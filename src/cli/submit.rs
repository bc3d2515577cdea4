//! `sfm submit`.

use super::arguments::Submit;
use super::{Done, Failure, note, print};
use crate::number::counted;
use crate::run::slurm::{self, Submission};
use std::path::Path;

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

    let submission = describe(arguments, &plan.name)?;
    let array = (!shards.is_empty()).then(|| submission.array(&shards, count));
    if arguments.dry_run {
        let report = submission.report(array.as_ref().map(|_| slurm::ARRAY_ID));
        return print(|out| {
            array.iter().chain([&report]).try_for_each(|batch| writeln!(out, "{}\n", batch.shown()))
        });
    }
    // Slurm does not make the folder of a log, and a job without one fails in silence.
    std::fs::create_dir_all(&submission.logs)
        .map_err(|error| Failure::Run(format!("cannot make {}: {error}", submission.logs)))?;
    let array = array.map(|array| array.submit()).transpose().map_err(Failure::Run)?;
    array.iter().try_for_each(|id| print(|out| writeln!(out, "array job {id}")))?;
    let report = submission.report(array.as_deref()).submit().map_err(Failure::Run)?;
    print(|out| writeln!(out, "report job {report}, with logs in {}", submission.logs))
}

/// Slurm starts a job in the folder that it was sent from, so relative paths keep their meaning.
fn describe(arguments: &Submit, name: &str) -> Result<Submission, Failure> {
    let solving = &arguments.input.solving;
    let text = |path: &Path| {
        path.to_str()
            .map(str::to_owned)
            .ok_or_else(|| Failure::Input(format!("{} is not valid Unicode", path.display())))
    };
    let program = std::env::current_exe()
        .map_err(|error| Failure::Run(format!("cannot find the path of sfm itself: {error}")))?;
    let logs = text(&arguments.out.join("logs"))?;
    if logs.contains('\\') {
        return Err(Failure::Input("Slurm cannot number its logs in a folder whose name has a backslash; choose another --out".into()));
    }
    let threads = solving.jobs.unwrap_or(1);
    let mut flags = vec![
        format!("--jobs={threads}"),
        format!("--cache-dir={}", text(&solving.cache.cache_dir)?),
    ];
    flags.extend(
        solving
            .overrides()
            .iter()
            .map(|setting| format!("--set={setting}"))
            .chain(["--".into(), text(&arguments.input.study)?]),
    );
    let resources =
        [("partition", &arguments.partition), ("time", &arguments.time), ("mem", &arguments.mem)];
    let resources = resources
        .into_iter()
        .filter_map(|(option, value)| Some(format!("--{option}={}", value.as_ref()?)));
    let options = [format!("--cpus-per-task={threads}")]
        .into_iter()
        .chain(resources)
        .chain(arguments.sbatch.iter().cloned())
        .collect();
    Ok(Submission {
        name: name.to_owned(),
        program: text(&program)?,
        arguments: flags,
        out: text(&arguments.out)?,
        logs,
        options,
    })
}
