//! Solves a plan's jobs: threads, the cache, shards and progress.

pub(crate) mod cache;
mod group;
pub(crate) mod memory;
pub(crate) mod prune;
pub(crate) mod sbatch;
pub(crate) mod slurm;

use crate::plan::{Plan, Slot};
use crate::results::{Results, Row};
use crate::solver::interrupt;
use cache::Cache;
use group::{Group, Runner};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The stack of a worker thread; the linear algebra keeps its panels there.
const STACK_BYTES: usize = 16 << 20;

pub(crate) struct Options<'a> {
    pub threads: usize,
    /// How many jobs run at once. The other threads share the tiles of large factorizations.
    pub workers: usize,
    pub cache: Option<&'a Cache>,
    /// The rows whose designs are kept.
    pub keep_design: &'a (dyn Fn(Slot) -> bool + Sync),
    /// Lets another thread follow the run. Without it, a progress bar is drawn if standard error is a terminal.
    pub watch: Option<&'a Watch>,
}

/// How another thread follows a run, and stops it.
#[derive(Default)]
pub struct Watch {
    /// The rows whose jobs have ended.
    pub done: AtomicUsize,
    /// Once this is set, the run ends soon, and its results are void.
    pub stop: Arc<AtomicBool>,
}

/// One of `count` shares of a study. Share `count` is share 0, so users may count from 0 or from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

/// What a run did.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// Rows for which something had to be computed.
    pub solved: usize,
    pub cached: usize,
    pub failed: usize,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Solves every row.
pub(crate) fn solve<'p>(plan: &'p Plan, options: &Options) -> Result<(Results<'p>, Tally), String> {
    let unsolved = |count| std::iter::repeat_with(|| Err(String::new())).take(count).collect();
    let mut rows: Vec<Vec<Row>> =
        plan.sweeps.iter().map(|sweep| unsolved(sweep.grid.cells() * sweep.drops)).collect();
    let tally = work(plan, &group::split(plan), options, |slot, row| {
        rows[slot.sweep][slot.cell * plan.sweeps[slot.sweep].drops + slot.drop] = row;
    })?;
    Ok((Results::new(plan, rows), tally))
}

/// Solves one share into the cache, and gives the rows that failed.
pub(crate) fn solve_shard(
    plan: &Plan,
    shard: Shard,
    options: &Options,
) -> Result<(Vec<(Slot, String)>, Tally), String> {
    let groups: Vec<Vec<Slot>> = group::split(plan)
        .into_iter()
        .skip((shard.index + shard.count - 1) % shard.count)
        .step_by(shard.count)
        .collect();
    let mut failures = Vec::new();
    let tally = work(plan, &groups, options, |slot, row| {
        failures.extend(row.err().map(|why| (slot, why)))
    })?;
    failures.sort_by_key(|(slot, _)| (slot.sweep, slot.cell, slot.drop));
    Ok((failures, tally))
}

/// For each group of rows that depend on each other: how many rows it has, and how many of them the cache holds.
pub(crate) fn census(plan: &Plan, cache: Option<&Cache>) -> Vec<(usize, usize)> {
    let cached =
        |slots: &[Slot]| cache.map_or(0, |cache| Group::new(plan, slots).count_cached(cache));
    group::split(plan).iter().map(|slots| (slots.len(), cached(slots))).collect()
}

/// Workers take single jobs, group after group, so only a few groups are in memory at once
/// and a group of long jobs still fills every thread.
fn work(
    plan: &Plan,
    groups: &[Vec<Slot>],
    options: &Options,
    deliver: impl FnMut(Slot, Row) + Send,
) -> Result<Tally, String> {
    let rows: usize = groups.iter().map(Vec::len).sum();
    let bar = if options.watch.is_none() {
        indicatif::ProgressBar::new(rows as u64)
    } else {
        indicatif::ProgressBar::hidden()
    };
    let style = indicatif::ProgressStyle::with_template("{wide_bar} {pos}/{len} jobs, {eta} left");
    bar.set_style(style.map_err(|error| error.to_string())?);

    let queue = Mutex::new(groups.iter().flat_map(|slots| {
        let group = Arc::new(Group::new(plan, slots));
        (0..group.tasks()).map(move |task| (group.clone(), task))
    }));
    let (deliver, counts) = (Mutex::new(deliver), [(); 3].map(|()| AtomicUsize::new(0)));
    let runner = Runner { cache: options.cache, keep_design: options.keep_design };
    let worker = || {
        options.watch.inspect(|watch| interrupt::heed(&watch.stop));
        // The queue's lock must be gone before the job starts, so it is not taken in a loop's head.
        let next = || lock(&queue).next().filter(|_| !interrupt::is_raised());
        while let Some((group, task)) = next() {
            let is_last = group.solve(task, &runner);
            bar.inc(group.rows_of(task) as u64);
            options.watch.inspect(|watch| _ = watch.done.fetch_add(group.rows_of(task), Relaxed));
            for (slot, row, was_cached) in
                if is_last { group.conclude(&runner) } else { Vec::new() }
            {
                counts[if row.is_err() { 2 } else { usize::from(was_cached) }]
                    .fetch_add(1, Relaxed);
                lock(&deliver)(slot, row);
            }
        }
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads)
        .stack_size(STACK_BYTES)
        .build();
    let workers = options.workers;
    let pool =
        pool.map_err(|error| format!("cannot start {} threads: {error}", options.threads))?;
    let useful = |scenario: &crate::solver::Problem| {
        crate::linalg::useful_threads(scenario.scene.stack.atoms()).max(scenario.samples.count())
    };
    let shares = plan
        .sweeps
        .iter()
        .flat_map(|sweep| (0..sweep.grid.cells()).map(|cell| useful(&sweep.case(cell).0.scenario)));
    let helpers = shares.max().unwrap_or(1) - 1;
    let (busy, idle) = (AtomicUsize::new(workers), AtomicUsize::new(0));
    pool.broadcast(|thread| {
        if thread.index() < workers {
            let finished = std::panic::catch_unwind(std::panic::AssertUnwindSafe(worker));
            busy.fetch_sub(1, Relaxed);
            finished.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        // A few idle threads stay awake for tiles and subcarriers, since a sleeping one wakes too late to help.
        let is_helper = idle.fetch_add(1, Relaxed) < helpers * workers;
        while is_helper && busy.load(Relaxed) > 0 {
            if rayon::yield_now() != Some(rayon::Yield::Executed) {
                std::thread::yield_now();
            }
        }
    });
    bar.finish_and_clear();
    let [solved, cached, failed] = counts.map(AtomicUsize::into_inner);
    Ok(Tally { solved, cached, failed })
}
