//! Rows that depend on each other.
//!
//! Every job is first solved alone, so its cache entry holds whatever else the sweep contains.
//! Then each row takes the best design among the jobs nested in its own, and a bound is taken at
//! that design. Those steps are cached under the keys of the jobs that they combine.

use super::cache::{Cache, Key};
use crate::plan::{Plan, Slot};
use crate::results::{Row, Solved};
use crate::solver::{self, DesignError, Outcome, Problem, nesting};
use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The rows of each group: one drop of one sweep, with the same users, budget and solver.
pub(super) fn split(plan: &Plan) -> Vec<Vec<Slot>> {
    let mut groups: Vec<Vec<Slot>> = Vec::new();
    for (index, sweep) in plan.sweeps.iter().enumerate() {
        for drop in 0..sweep.drops {
            let mut known = HashMap::new();
            for slot in (0..sweep.grid.cells()).map(|cell| Slot { sweep: index, cell, drop }) {
                let key =
                    plan.problem(slot).ok().map(|problem| Key::of(&nesting::common_part(&problem)));
                let group = *known.entry(key).or_insert(groups.len());
                groups.resize_with(groups.len().max(group + 1), Vec::new);
                groups[group].push(slot);
            }
        }
    }
    groups
}

pub(super) struct Runner<'a> {
    pub cache: Option<&'a Cache>,
    pub keep_design: &'a (dyn Fn(Slot) -> bool + Sync),
}

/// An outcome, and whether it came from the cache.
type Step = Result<(Outcome, bool), String>;

impl Runner<'_> {
    fn step(&self, key: Key, compute: impl FnOnce() -> Result<Outcome, DesignError>) -> Step {
        if let Some(outcome) = self.cache.and_then(|cache| cache.get(key)) {
            return Ok((outcome, true));
        }
        // A defect in one job must not take the finished work of the others with it.
        let computed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(compute));
        let outcome = computed
            .map_err(|_| {
                "the solver stopped on an internal error; please report this study".to_owned()
            })?
            .map_err(|error| error.to_string())?;
        self.cache
            .filter(|_| !solver::interrupt::is_raised())
            .inspect(|cache| cache.put(key, &outcome));
        Ok((outcome, false))
    }
}

struct Task {
    problem: Result<Problem, String>,
    key: Key,
    /// The rows that show this job, and whether each is its bound.
    rows: Vec<(Slot, bool)>,
    outcome: OnceLock<Step>,
}

pub(super) struct Group {
    tasks: Vec<Task>,
    unsolved: AtomicUsize,
}

impl Group {
    pub(super) fn new(plan: &Plan, slots: &[Slot]) -> Self {
        let (mut tasks, mut known) = (Vec::<Task>::new(), HashMap::new());
        for &slot in slots {
            let problem = plan.problem(slot);
            let key = Key::of(&problem);
            let task = *known.entry(key).or_insert(tasks.len());
            if task == tasks.len() {
                tasks.push(Task { problem, key, rows: Vec::new(), outcome: OnceLock::new() });
            }
            tasks[task].rows.push((slot, plan.sweeps[slot.sweep].case(slot.cell).1.bound));
        }
        Self { unsolved: AtomicUsize::new(tasks.len()), tasks }
    }

    pub(super) fn tasks(&self) -> usize {
        self.tasks.len()
    }

    pub(super) fn rows_of(&self, task: usize) -> usize {
        self.tasks[task].rows.len()
    }

    /// Solves one job alone, and says whether it was the last.
    pub(super) fn solve(&self, task: usize, runner: &Runner) -> bool {
        let task = &self.tasks[task];
        task.outcome.get_or_init(|| {
            task.problem
                .as_ref()
                .map_err(String::clone)
                .and_then(|problem| runner.step(task.key, || solver::solve(problem)))
        });
        self.unsolved.fetch_sub(1, Ordering::AcqRel) == 1
    }

    /// The solved job nested in `task`'s that scores highest, if it beats `task`, and the cell of its row.
    fn donor(&self, task: &Task) -> Option<(&Task, &Outcome, usize)> {
        let (problem, alone) = task.solved()?;
        let mut best = None;
        let mut highest = problem.standing(alone);
        for other in &self.tasks {
            let shown = other.rows.iter().find(|(_, is_bound)| !is_bound);
            if let Some(((smaller, outcome), (slot, _))) = other.solved().zip(shown)
                && problem.standing(outcome) > highest
                && nesting::nests(smaller, problem)
            {
                (best, highest) = (Some((other, outcome, slot.cell)), problem.standing(outcome));
            }
        }
        best
    }

    /// Every row once all jobs are solved, and whether the cache held all that it needed.
    pub(super) fn conclude(&self, runner: &Runner) -> Vec<(Slot, Row, bool)> {
        let mut rows = Vec::new();
        for task in &self.tasks {
            let donor = self.donor(task);
            let keys = task.later_keys(donor.map(|(donor, ..)| donor));
            let solved = task.outcome.get().expect("every job of the group is solved");
            let adopted = task.solved().zip(donor).map(|((problem, alone), (_, better, _))| {
                runner.step(keys.0, || nesting::adopt(problem, alone, better))
            });
            for &(slot, is_bound) in &task.rows {
                let row = || {
                    let (problem, (outcome, was_cached)) = (
                        task.problem.as_ref().map_err(String::clone)?,
                        adopted.as_ref().unwrap_or(solved).as_ref().map_err(String::clone)?,
                    );
                    let was_cached =
                        *was_cached && solved.as_ref().is_ok_and(|(_, was_cached)| *was_cached);
                    if !is_bound {
                        return Ok::<_, String>((
                            Solved::new(
                                outcome,
                                donor.map(|(.., cell)| cell),
                                (runner.keep_design)(slot),
                            ),
                            was_cached,
                        ));
                    }
                    let (bound, bound_was_cached) =
                        runner.step(keys.1, || solver::holographic_bound(problem, outcome))?;
                    Ok((Solved::new(&bound, None, false), was_cached && bound_was_cached))
                };
                rows.push(match row() {
                    Ok((solved, was_cached)) => (slot, Ok(solved), was_cached),
                    Err(why) => (slot, Err(why), false),
                });
            }
        }
        rows
    }

    /// How many rows a run would take from the cache without computing anything.
    pub(super) fn count_cached(&self, cache: &Cache) -> usize {
        for task in &self.tasks {
            task.outcome.get_or_init(|| {
                cache.get(task.key).map(|outcome| (outcome, true)).ok_or_else(String::new)
            });
        }
        let count = |task: &Task| {
            let donor = self.donor(task).map(|(donor, ..)| donor);
            let (adoption, bound) = task.later_keys(donor);
            let has_design =
                task.solved().is_some() && (donor.is_none() || cache.get(adoption).is_some());
            task.rows
                .iter()
                .filter(|(_, is_bound)| has_design && (!is_bound || cache.get(bound).is_some()))
                .count()
        };
        self.tasks.iter().map(count).sum()
    }
}

impl Task {
    fn solved(&self) -> Option<(&Problem, &Outcome)> {
        Some((self.problem.as_ref().ok()?, &self.outcome.get()?.as_ref().ok()?.0))
    }

    /// The keys of this job with the donor's design, and of the bound at its final design.
    fn later_keys(&self, donor: Option<&Self>) -> (Key, Key) {
        let donor = donor.map(|donor| donor.key);
        (Key::of(&("adopt", self.key, donor)), Key::of(&("bound", self.key, donor)))
    }
}
