//! Warns of each stated setting that no job reads, and of each axis that changes no job.
//!
//! There is no list of such settings. The study is read again with another value in place of the stated one. If every
//! job is then the same [as the solver reads it](Problem::as_read), the setting has no effect.

use super::variables::Variables;
use super::{Lowering, Setup, Sweep, scenario, schemes};
use crate::lang::ast::{Block, Setting};
use crate::lang::{Diagnostic, Probe, Span, schema};
use crate::solver::Problem;
use crate::solver::unread::Unread;
use std::cell::OnceCell;
use std::mem::take;

/// These give the ports and name the files. Every job reads them, and to read them again could take long.
const ALWAYS_READ: [&str; 8] =
    ["study", "aperture", "plane", "slab", "ground", "touchstone", "matrix", "design"];
/// How many other values are tried for a setting.
const TRIES: usize = 3;
/// In a sweep's first cells, jobs that seem alike are compared in so many drops. A path loss may act in only some.
const DROPS: usize = 64;

type Case<'a> = (&'a Setup, &'a schemes::Choice);

/// All that decides a row in one drop, and its exports.
struct Job {
    problem: Problem,
    is_bound: bool,
    /// The frequency, and R_r.
    units: (Option<f64>, f64),
    unread: Vec<Unread>,
}

impl Job {
    fn new((setup, choice): Case, drop: usize) -> Option<Self> {
        let problem = choice.problem(setup, setup.draw.scenario(&setup.scenario, drop).ok()?);
        let (problem, unread) = problem.as_read(choice.bound);
        Some(Self {
            problem,
            is_bound: choice.bound,
            units: (setup.frequency, setup.radiation_resistance),
            unread,
        })
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.is_bound, self.units, &self.problem) == (other.is_bound, other.units, &other.problem)
    }
}

/// A cell of a sweep.
struct Cell<'a> {
    sweep: &'a Sweep,
    variables: &'a Variables<'a>,
    index: usize,
    /// Kept only in a sweep's first cells, which decide most settings.
    job: Option<OnceCell<Option<Job>>>,
}

impl Cell<'_> {
    fn with_job<T>(&self, read: impl FnOnce(&Job) -> T) -> Option<T> {
        self.job
            .as_ref()
            .unwrap_or(&OnceCell::new())
            .get_or_init(|| Job::new(self.sweep.case(self.index), 0))
            .as_ref()
            .map(read)
    }

    /// Whether `other` has the same jobs as this cell in the drops after the first.
    fn stays_like(&self, other: Case) -> bool {
        let case = self.sweep.case(self.index);
        let is_drawn = self.job.is_some() && case.0.draw.draws_channels();
        (1..if is_drawn { self.sweep.drops.min(DROPS) } else { 0 }).all(|drop| {
            Job::new(case, drop).zip(Job::new(other, drop)).is_none_or(|(a, b)| a.is_like(&b))
        })
    }

    /// The job with the `index`th other value for `setting`, and whether it is like this cell's in every drop. `None` if
    /// there is no such value here, and an error if the study is refused with it.
    fn probed(
        &self,
        lowering: &mut Lowering,
        block: &Block,
        setting: &Setting,
        index: usize,
    ) -> Option<Result<(Job, bool), ()>> {
        let at = self.sweep.grid.coordinates(self.index);
        let mut scope = self.variables.at(|d| Some(at[d]));
        scope.probe = Some(Probe { span: setting.value.span, index, is_taken: false.into() });
        let kept = (take(&mut lowering.diagnostics), take(&mut lowering.used));
        let is_of_scheme = matches!(block.kind.text.as_str(), "scheme" | "solver");
        let fresh = (!is_of_scheme).then(|| scenario::read(lowering, &scope));
        let setup = fresh.as_ref().map_or(Some(self.sweep.case(self.index).0), Option::as_ref);
        let choice = schemes::read(lowering, &scope, self.sweep.scheme_name(self.index), setup);
        let job = setup.filter(|_| lowering.diagnostics.errors() == 0).and_then(|setup| {
            let other = Job::new((setup, &choice), 0)?;
            let is_alike = self.with_job(|job| job.is_like(&other)) == Some(true)
                && (is_of_scheme || self.stays_like((setup, &choice)));
            Some((other, is_alike))
        });
        (lowering.diagnostics, lowering.used) = kept;
        scope.probe?.is_taken.get().then(|| job.ok_or(()))
    }
}

/// The hint, if no job reads `setting`, and what it states is not in effect anyway.
fn why_unread(
    lowering: &mut Lowering,
    cells: &[Cell],
    block: &Block,
    setting: &Setting,
) -> Option<String> {
    let (study, kind, name) =
        (lowering.study, block.kind.text.as_str(), setting.name.text.as_str());
    let is_replaced = |cell: &Cell| {
        let scheme = study.block("scheme", cell.sweep.scheme_name(cell.index));
        matches!(kind, "solver" | "network")
            && scheme.is_some_and(|scheme| scheme.setting(name).is_some())
    };
    if cells.iter().all(is_replaced) {
        return Some("every scheme sets its own".into());
    }
    // States also set the default pattern, so another value would change jobs that take no states.
    let leaves_states = |cell: &Cell| {
        cell.sweep.case(cell.index).0.scenario.network.states.is_some()
            && cell.sweep.case(cell.index).1.scheme.is_textbook()
    };
    if (kind, name) == ("network", "states") && cells.iter().all(leaves_states) {
        return Some("a textbook model has phases and no states; give its scheme `phase_bits`, and leave this out".into());
    }
    let runs_it = |cell: &&Cell| {
        kind != "scheme"
            || ["HUB", block.label_text()].contains(&cell.sweep.scheme_name(cell.index))
    };
    let (mut reason, mut is_in_effect, mut is_tried) = (None, false, false);
    for cell in cells.iter().filter(runs_it).filter(|cell| !is_replaced(cell)) {
        for index in 0..TRIES {
            let Some(other) = cell.probed(lowering, block, setting, index) else { break };
            // A check that refuses the other value has read the setting.
            let Ok((other, is_alike)) = other else {
                is_in_effect = true;
                continue;
            };
            let compare = |job: &Job| {
                let dropped = job.unread.iter().find(|unread| !other.unread.contains(unread));
                is_alike.then(|| (dropped.map(|unread| unread.reason), job.unread != other.unread))
            };
            let (dropped, is_held) = cell.with_job(compare)??;
            // Only the other value was dropped, so the stated one is the one in effect.
            is_in_effect |= is_held && dropped.is_none();
            (reason, is_tried) = (reason.or(dropped), true);
        }
    }
    let from_manual = || {
        let (kind, meaning) = schema::meaning(kind, name)?;
        Some(format!(
            "no scheme here reads it, so leave it out; `sfm explain {kind}.{name}` says: {meaning}"
        ))
    };
    reason.map(String::from).or_else(|| from_manual().filter(|_| is_tried && !is_in_effect))
}

/// Whether every cell has the job of the cell that has the first value on this `axis`.
fn is_idle(cells: &[Cell], axis: usize) -> bool {
    cells.iter().all(|cell| {
        let (grid, mut at) = (&cell.sweep.grid, cell.sweep.grid.coordinates(cell.index));
        let is_like_first = |first: &Cell| {
            cell.with_job(|job| first.with_job(|first| job.is_like(first))) == Some(Some(true))
                && cell.stays_like(first.sweep.case(first.index))
        };
        take(&mut at[axis]) == 0 || is_like_first(&cells[grid.cell(&at)])
    })
}

pub(super) fn warn(lowering: &mut Lowering, sweeps: &[(Sweep, Variables)]) {
    let study = lowering.study;
    let cells = Vec::from_iter(sweeps.iter().flat_map(|(sweep, variables)| {
        (0..sweep.grid.cells()).map(move |index| Cell {
            sweep,
            variables,
            index,
            job: (index < 8).then(OnceCell::new),
        })
    }));
    if cells.is_empty() {
        return;
    }
    let kept = study.warnings.take();
    let warn = |lowering: &mut Lowering, span: Span, name: &str, hint: String| {
        lowering.diagnostics.push(
            Diagnostic::new(span, format!("`{name}` has no effect here")).hint(hint).warning(),
        );
    };
    // A shared scenario may well set what one of its studies does not need.
    let is_local = |span: Span| span.source == 0 || study.sources[span.source].name == "--set";
    let mut unread = Vec::new();
    let blocks = || study.blocks.iter().filter(|block| schema::is_scenario(block));
    for block in blocks().filter(|block| !ALWAYS_READ.contains(&block.kind.text.as_str())) {
        if let Some(hint) = why_idle(&cells, block).filter(|_| is_local(block.span())) {
            warn(lowering, block.span(), &block.kind.text, hint.into());
            continue;
        }
        // A listed user must have a place, whatever its channel.
        let is_optional =
            |setting: &&Setting| (&*block.kind.text, &*setting.name.text) != ("user", "at");
        for setting in
            block.settings.iter().filter(|setting| is_local(setting.name.span)).filter(is_optional)
        {
            if let Some(hint) = why_unread(lowering, &cells, block, setting) {
                warn(lowering, setting.name.span, &setting.name.text, hint);
                unread.push(setting.name.span);
            }
        }
    }
    for cells in cells.chunk_by(|a, b| std::ptr::eq(a.sweep, b.sweep)) {
        let variables = cells[0].variables;
        for (axis, (name, _)) in
            variables.axes.iter().enumerate().filter(|(_, (_, values))| values.len() > 1)
        {
            let settings = blocks().flat_map(|block| block.settings.iter().chain(&block.repeat));
            let mut uses = settings.filter(|setting| {
                !unread.contains(&setting.name.span)
                    && variables.axes_of(&setting.value).contains(&axis)
            });
            if let Some(written) = variables.block.and_then(|block| block.setting(name))
                && uses.next().is_some()
                && is_idle(cells, axis)
            {
                let hint = "every job is the same along this axis, since none of this sweep's schemes reads what it changes";
                warn(lowering, written.name.span, name, hint.into());
            }
        }
    }
    study.warnings.replace(kept);
}

/// The hint, for a block that acts by being there, if no job has it.
fn why_idle(cells: &[Cell], block: &Block) -> Option<&'static str> {
    let (acts, hint): (fn(&Problem) -> bool, _) = match block.kind.text.as_str() {
        "lines" => {
            (Problem::has_lines, "they are the links of a pattern, and no scheme here has any")
        }
        "tolerance" => (
            |problem| problem.analyses.tolerance.is_some(),
            "it acts on designs, and no scheme here reports one",
        ),
        _ => return None,
    };
    cells.iter().all(|cell| cell.with_job(|job| acts(&job.problem)) == Some(false)).then_some(hint)
}
