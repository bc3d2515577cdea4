//! The command line. Results go to standard output, and everything else to standard error.

mod arguments;
mod cache;
mod explain;
mod export;
mod new;
mod parts;
mod report;
mod run;
mod snapshots;
mod submit;

pub(crate) use report::write_files;

use crate::files::atomic;
use crate::lang::Rejection;
use crate::number::counted;
use crate::plan::{Plan, Slot};
use crate::results::Results;
use crate::run::cache::Cache;
use crate::run::{Options, Tally, memory};
use arguments::{Arguments, Command, Solving};
use clap::{CommandFactory, Parser};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

/// Deeply nested studies need more stack than some systems give the main thread.
pub(crate) const STACK_BYTES: usize = 64 << 20;
/// More failed jobs than this are counted and not listed.
const LISTED_FAILURES: usize = 20;

/// The script that runs the program, if this process is an interpreter.
static SCRIPT: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();

/// Why a command did not succeed.
enum Failure {
    Study(Box<Rejection>),
    Input(String),
    Run(String),
}

type Done = Result<(), Failure>;

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        Self::Study(Box::new(rejection))
    }
}

impl Failure {
    /// Prints the failure, and gives the exit status.
    fn tell(&self) -> u8 {
        match self {
            Self::Study(rejection) => note(rejection.render(has_colour()).trim_end()),
            Self::Input(message) | Self::Run(message) => note(format_args!("error: {message}")),
        }
        if matches!(self, Self::Run(_)) { 1 } else { 2 }
    }
}

/// Runs the `sfm` program on the arguments of this process.
pub fn command_line() -> ExitCode {
    ExitCode::from(execute(Arguments::parse().command))
}

/// Runs the `sfm` program for a script, on `arguments` that begin with the script's path.
pub(crate) fn from_script(arguments: Vec<std::ffi::OsString>) -> u8 {
    SCRIPT.get_or_init(|| arguments.first().map(Into::into).unwrap_or_default());
    execute(Arguments::parse_from(arguments).command)
}

/// The path of this program, or of the script that runs it.
fn program() -> io::Result<PathBuf> {
    SCRIPT.get().map_or_else(std::env::current_exe, std::path::absolute)
}

fn execute(command: Command) -> u8 {
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(|| dispatch(command).map_or_else(|failure| failure.tell(), |()| 0));
    thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(1)
}

fn dispatch(command: Command) -> Done {
    match command {
        Command::Report(arguments) => report::report(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(input) => run::check(&input),
        Command::Export(arguments) => export::export(&arguments),
        Command::Test(arguments) => snapshots::test(&arguments),
        Command::Review(arguments) => snapshots::review(&arguments),
        Command::Submit(arguments) => submit::submit(&arguments),
        Command::New { name, like } => new::study(&name, like.as_deref()),
        Command::Explain { name } => explain::explain(name.as_deref()),
        Command::Cache(arguments) => cache::cache(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sfm", &mut script);
            print(|out| out.write_all(&script))
        }
    }
}

fn has_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none()
}

/// Prints a line on standard error, which may be closed or full without harm.
fn note(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Done {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

fn save(path: &Path, bytes: &[u8]) -> Done {
    atomic::write(path, bytes)
        .map_err(|error| Failure::Run(format!("cannot write {}: {error}", path.display())))
}

/// Saves what `write` produces.
fn save_with(path: &Path, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Done {
    let mut bytes = Vec::new();
    write(&mut bytes)
        .map_err(|error| Failure::Run(format!("cannot make {}: {error}", path.display())))?;
    save(path, &bytes)
}

impl Solving {
    fn overrides(&self) -> Vec<String> {
        self.set
            .iter()
            .cloned()
            .chain(self.drops.map(|drops| format!("study.drops = {drops}")))
            .collect()
    }

    /// The study's plan, after printing its warnings.
    fn plan(&self, study: &Path) -> Result<Plan, Failure> {
        let plan = Plan::load(study, &self.overrides())?;
        plan.warnings.iter().for_each(|warning| note(warning.render(&plan.sources, has_colour())));
        Ok(plan)
    }

    fn threads(&self) -> usize {
        self.jobs.map_or_else(
            || std::thread::available_parallelism().map_or(1, usize::from),
            usize::from,
        )
    }

    fn cache(&self) -> Option<Cache> {
        (!self.no_cache).then(|| Cache::new(&self.cache.cache_dir))
    }

    /// Runs `work`, and says on standard error what it did.
    fn supervise<T>(
        &self,
        plan: &Plan,
        cache: Option<&Cache>,
        keep_design: &(dyn Fn(Slot) -> bool + Sync),
        work: impl FnOnce(&Options) -> Result<(T, Tally), String>,
    ) -> Result<T, Failure> {
        let forecast = memory::Forecast::new(plan);
        let (threads, workers) = (self.threads(), forecast.workers(self.threads()));
        if let Some(available) =
            forecast.available.filter(|_| workers < threads.min(plan.job_count()))
        {
            let [each, available] = [forecast.largest_job, available].map(memory::size);
            note(format_args!(
                "a job may need {each} and {available} is free, so running {} at once",
                counted(workers, "job")
            ));
        }
        let begun = Instant::now();
        let (done, tally) = work(&Options { threads, workers, cache, keep_design, watch: None })
            .map_err(Failure::Run)?;
        let failed =
            if tally.failed > 0 { format!(", {} failed", tally.failed) } else { String::new() };
        if plan.job_count() > 0 {
            note(format_args!(
                "{} solved, {} cached{failed}, in {:.1} s",
                counted(tally.solved, "job"),
                tally.cached,
                begun.elapsed().as_secs_f64()
            ));
        }
        if let Some(damaged) = cache.map(Cache::damaged).filter(|&damaged| damaged > 0) {
            note(format_args!(
                "warning: solved again because the cache's copy was damaged: {}",
                counted(damaged, "job")
            ));
        }
        cache.and_then(Cache::write_error).inspect(|error| {
            note(format_args!("warning: {error}; some jobs will be solved again next time"))
        });
        Ok(done)
    }

    fn solve<'p>(
        &self,
        plan: &'p Plan,
        keep_design: &(dyn Fn(Slot) -> bool + Sync),
    ) -> Result<Results<'p>, Failure> {
        self.solve_with(plan, self.cache().as_ref(), keep_design)
    }

    fn solve_with<'p>(
        &self,
        plan: &'p Plan,
        cache: Option<&Cache>,
        keep_design: &(dyn Fn(Slot) -> bool + Sync),
    ) -> Result<Results<'p>, Failure> {
        let results =
            self.supervise(plan, cache, keep_design, |options| crate::run::solve(plan, options))?;
        results.cautions().for_each(|warning| note(format_args!("warning: {warning}")));
        Ok(results)
    }
}

/// Fails if any job failed, with a message that lists those jobs.
fn require_success<'a>(plan: &Plan, failures: impl Iterator<Item = (Slot, &'a str)>) -> Done {
    let lines: Vec<String> =
        failures.map(|(slot, why)| format!("\n  {}: {why}", plan.describe(slot))).collect();
    let more = if lines.len() > LISTED_FAILURES { "\n  …" } else { "" };
    let message = format!(
        "{} failed:{}{more}",
        counted(lines.len(), "job"),
        lines[..lines.len().min(LISTED_FAILURES)].concat()
    );
    if lines.is_empty() { Ok(()) } else { Err(Failure::Run(message)) }
}
