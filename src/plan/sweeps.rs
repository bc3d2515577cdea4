//! Expands sweeps into points and schemes.

use super::Lowering;
use super::draw::Setup;
use super::grid::{Dimension, Grid, SCHEME};
use super::scenario;
use super::schemes::{self, Choice};
use super::variables::{Variables, distinct, require_let};
use crate::lang::ast::{Block, Setting};
use crate::lang::{Diagnostic, Kind, Notation, Scope, Unit, Value, schema};
use crate::limits;
use crate::solver::{Metric, Mobility, Problem, Start, Termination};
use std::collections::HashSet;
use std::mem::take;
use std::rc::Rc;
use std::sync::Arc;

const USUAL_DROPS: usize = 8;

/// One row of the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub sweep: usize,
    pub cell: usize,
    pub drop: usize,
}

pub(crate) struct Sweep {
    pub grid: Grid,
    pub drops: usize,
    /// The dimensions that change the task, as the SNR and the users do, and not the design.
    pub conditions: Vec<usize>,
    /// The scenario and the scheme of each cell. The schemes of a point share a scenario, unless they have `let`s of their own.
    pub(super) cases: Vec<(Arc<Setup>, Choice)>,
}

impl Sweep {
    pub(crate) fn case(&self, cell: usize) -> (&Setup, &Choice) {
        let (setup, choice) = &self.cases[cell];
        (setup, choice)
    }

    /// Its scenarios, in the order of the cells.
    pub(super) fn setups(&self) -> impl Iterator<Item = &Setup> + Clone {
        setups(&self.cases)
    }

    pub(crate) fn scheme_name(&self, cell: usize) -> &str {
        let schemes = &self.grid.dimensions[self.grid.dimensions.len() - 1].labels;
        &schemes[cell % schemes.len()].text
    }

    /// Whether another drop poses another problem, as far as `metric` goes. The seeded starts of
    /// `joint` belong to the search, and do not count.
    pub(crate) fn is_random(&self, cell: usize, metric: Metric) -> bool {
        use Metric::{Freedoms, PerturbedLow, PerturbedRate, PerturbedSpread, RetunedRate};
        let (setup, choice) = self.case(cell);
        let draws_users = setup.draw.draws_channels();
        let draws_ports = (!setup.draw.random_planes.is_empty() && setup.draw.saved.is_none())
            || (choice.scheme.motion.start == Start::Random
                && choice.scheme.motion.feed != Mobility::Fixed);
        match metric {
            Freedoms => false,
            PerturbedRate | PerturbedSpread | PerturbedLow | RetunedRate => true,
            _ => {
                draws_users
                    || draws_ports
                    || choice.scheme.belief.pilots.is_some()
                    || choice.scheme.loads == Termination::Random
            }
        }
    }

    pub(crate) fn problem(&self, cell: usize, drop: usize) -> Result<Problem, String> {
        let (setup, choice) = self.case(cell);
        Ok(choice.problem(setup, setup.draw.scenario(&setup.scenario, drop)?))
    }
}

fn setups(cases: &[(Arc<Setup>, Choice)]) -> impl Iterator<Item = &Setup> + Clone {
    let is_new = |&cell: &usize| cell == 0 || !Arc::ptr_eq(&cases[cell].0, &cases[cell - 1].0);
    (0..cases.len()).filter(is_new).map(|cell| &*cases[cell].0)
}

/// A sweep whose axes are known and whose points are not yet read.
struct Outline<'s> {
    grid: Grid,
    variables: Variables<'s>,
    drops: usize,
}

pub(super) fn lower<'s>(lowering: &mut Lowering<'s>) -> Vec<(Sweep, Variables<'s>)> {
    let study = lowering.study;
    let mut blocks: Vec<Option<&Block>> = study.all("sweep").map(Some).collect();
    if blocks.is_empty()
        && (study.all("curve").next().is_none() || study.all("scheme").next().is_some())
    {
        blocks.push(None);
    }
    for binding in study.all("scheme").flat_map(|scheme| &scheme.lets) {
        let declared = require_let(lowering, "scheme", binding);
        lowering.diagnostics.keep(declared);
    }
    let (mut cases, mut jobs, mut outlines) = (0.0, 0.0, Vec::new());
    for block in blocks {
        let outline = outline(lowering, block);
        let cells: f64 =
            outline.variables.axes.iter().map(|(_, values)| values.len() as f64).product();
        (cases, jobs) = (cases + cells, jobs + cells * outline.drops as f64);
        let passed =
            [(jobs, limits::JOBS, "jobs"), (cases, limits::CASES, "sweep points times schemes")]
                .into_iter()
                .find(|(count, limit, _)| *count > *limit as f64);
        if let Some((count, limit, what)) = passed {
            let span = block.or(study.block("study", "")).map(Block::span);
            let message =
                format!("the study has at least {count:.0} {what}, more than the limit of {limit}");
            lowering.diagnostics.push(
                Diagnostic::limit(span, message)
                    .hint("use fewer values or drops, or split the study"),
            );
            return Vec::new();
        }
        outlines.push(outline);
    }
    outlines.into_iter().map(|outline| expand(lowering, outline)).collect()
}

fn outline<'s>(lowering: &mut Lowering<'s>, block: Option<&'s Block>) -> Outline<'s> {
    let study = lowering.study;
    let name = block.map_or("main", Block::label_text);
    let (mut variables, mut dimensions) = Variables::read(lowering, block);
    let scope = variables.at(|_| None);

    let declared: Vec<Value> =
        study.all("scheme").map(|block| Value::word(block.label_text())).collect();
    let usual = if study.block("design", "").is_some() { "GIVEN" } else { "MIMO" };
    let default: Rc<[Value]> =
        if declared.is_empty() { [Value::word(usual)].into() } else { declared.into() };
    let is_scheme = |value: &Value| matches!(value, Value::Word(name) if schema::SCHEMES.contains(&&**name) || study.block("scheme", name).is_some());
    let listed = |value: &Value| {
        let schemes = distinct(value.one_or_more()?)?;
        let stranger = schemes.iter().find(|value| !is_scheme(value));
        stranger.map_or(Ok(schemes.clone()), |value| {
            Err(value.mismatch(
                "a scheme",
                "declare it with `scheme`, or use one of the paper's".to_owned(),
            ))
        })
    };
    let mut reader = lowering.reader(&scope, format!("sweep {name}"), block);
    let schemes = reader.stated("schemes", listed).unwrap_or(default);
    let sweep_drops = reader.stated("drops", |value| value.whole(1, usize::MAX));
    // Listed users on listed ports are the same in every drop.
    let usual_drops = if super::users::are_drawn(study) { USUAL_DROPS } else { 1 };
    let drops = match sweep_drops.filter(|_| !study.overridden.contains("study.drops")) {
        Some(drops) => drops,
        None => lowering.single(&scope, "study").whole("drops", usual_drops, 1, usize::MAX),
    };
    let stated =
        |key| block.and_then(|block| block.setting(key)).filter(|setting| !setting.is_axis);
    let stated_drops = stated("drops")
        .filter(|_| !study.overridden.contains("study.drops"))
        .or_else(|| study.block("study", "")?.setting("drops"));
    for setting in stated("schemes").into_iter().chain(stated_drops) {
        if let Some(warning) = variables.unsettled(&setting.name.text, &setting.value, |_| false) {
            lowering.diagnostics.push(warning);
        }
    }
    dimensions.push(Dimension::new(SCHEME, &schemes, &Notation::default()));
    variables.axes.push((SCHEME, schemes));
    Outline { grid: Grid { name: name.to_owned(), dimensions }, variables, drops }
}

/// Tries one point and keeps nothing. Sweeps mostly grow, so trying the last one first spares
/// the large points below a limit.
fn exceeds_a_limit(lowering: &mut Lowering, scope: &Scope) -> bool {
    let kept = (take(&mut lowering.diagnostics), take(&mut lowering.used));
    scenario::read(lowering, scope);
    let exceeds = lowering.diagnostics.list.iter().any(|fault| fault.kind == Kind::Limit);
    (lowering.diagnostics, lowering.used) = kept;
    exceeds
}

fn expand<'s>(
    lowering: &mut Lowering,
    Outline { grid, variables, drops }: Outline<'s>,
) -> (Sweep, Variables<'s>) {
    let ((_, schemes), swept) = variables.axes.split_last().expect("the scheme is a dimension");
    let (mut cases, mut failed, mut ports) = (Vec::new(), 0, 0);
    let scope_at = |cell: usize| {
        let at = grid.coordinates(cell);
        variables.checked_at(|d| Some(at[d]))
    };
    let last = grid.cells() - schemes.len();
    let first = if last > 0 && exceeds_a_limit(lowering, &scope_at(last).0) { last } else { 0 };
    for cell in (first..grid.cells()).step_by(schemes.len()) {
        let (errors, known) = (lowering.diagnostics.errors(), lowering.diagnostics.list.len());
        let mut shared = None;
        for (index, name) in schemes.iter().map(Value::to_string).enumerate() {
            let (own, known) = (variables.binding_scheme(index), lowering.diagnostics.list.len());
            let mut read = || {
                let (scope, faults) = scope_at(cell + index);
                faults.into_iter().for_each(|fault| lowering.diagnostics.push(fault));
                let setup = scenario::read(lowering, &scope).map(Arc::new);
                ports += setup.as_ref().map_or(0, |setup| setup.scenario.scene.stack.ports());
                Rc::new((scope, setup))
            };
            let (scope, setup) =
                &*if own.is_some() { read() } else { shared.get_or_insert_with(read).clone() };
            if let Some(own) = own {
                let new = lowering.diagnostics.list[known..].iter_mut();
                new.for_each(|diagnostic| {
                    diagnostic.message += &format!(" (in the scheme {name})")
                });
                record_lets(lowering, scope, &name, own);
            }
            let choice = schemes::read(lowering, scope, &name, setup.as_deref());
            cases.extend(setup.clone().map(|setup| (setup, choice)));
        }
        if cell > 0 {
            let place = grid.describe_along(&grid.coordinates(cell), 0..swept.len());
            lowering.diagnostics.list[known..]
                .iter_mut()
                .for_each(|diagnostic| diagnostic.message += &format!(" (at {place})"));
        }
        if ports > limits::SWEPT_PORTS {
            let message = format!(
                "the points of `{}` have more than the limit of {} ports between them",
                grid.name,
                limits::SWEPT_PORTS
            );
            lowering.diagnostics.push(Diagnostic::limit(None, message).hint("split the sweep"));
            break;
        }
        // Later points mostly repeat the same faults, and a refusal should be quick.
        failed += usize::from(lowering.diagnostics.errors() > errors);
        if failed >= 20 {
            break;
        }
    }
    super::measured::check_sweep(lowering, &grid.name, setups(&cases));
    let drops = settle_drops(lowering, &grid, &cases, drops);
    if lowering.diagnostics.errors() == 0 {
        setups(&cases).for_each(|setup| scenario::check_drops(lowering, setup, drops));
    }
    (Sweep { grid, drops, conditions: conditions(&variables), cases }, variables)
}

/// Lists a scheme's own variables among its settings.
fn record_lets(lowering: &mut Lowering, scope: &Scope, name: &str, scheme: &Block) {
    let written = |binding: &Setting| {
        format!("{} = {}", binding.name.text, scope.study.written(binding.value.span))
    };
    let all = Vec::from_iter(scheme.lets.iter().map(written)).join(", ");
    lowering.used.record(&format!("scheme {name}"), "let", &Value::word(&all), true);
}

/// The axes that act anywhere but on the hardware and its search. The scheme is one, if a scheme's `let` does.
fn conditions(variables: &Variables) -> Vec<usize> {
    const DESIGN: [&str; 8] =
        ["aperture", "lines", "plane", "slab", "ground", "network", "scheme", "solver"];
    let blocks = variables.study.blocks.iter().filter(|block| schema::is_scenario(block));
    let settings = blocks.flat_map(|block| {
        let is_task = !DESIGN.contains(&block.kind.text.as_str());
        let of_task = move |setting: &&Setting| {
            is_task || matches!(setting.name.text.as_str(), "link" | "path_loss")
        };
        block.settings.iter().chain(&block.repeat).filter(of_task)
    });
    let read: HashSet<usize> =
        settings.flat_map(|setting| variables.axes_of(&setting.value)).collect();
    let varies = |d: &usize| variables.axes[*d].1.len() > 1;
    (0..variables.axes.len()).filter(|d| read.contains(d)).filter(varies).collect()
}

/// The number of drops, once the points show what is random. Unless the study states it, it is that of the
/// shortest file of channels, or else the usual one wherever a channel fades or loads are random.
fn settle_drops(
    lowering: &mut Lowering,
    grid: &Grid,
    cases: &[(Arc<Setup>, Choice)],
    drops: usize,
) -> usize {
    let blocks = [lowering.study.block("sweep", &grid.name), lowering.study.block("study", "")];
    let is_stated = blocks
        .into_iter()
        .flatten()
        .any(|block| block.setting("drops").is_some_and(|setting| !setting.is_axis));
    let file = setups(cases)
        .filter_map(|setup| setup.draw.shortest_file())
        .min_by_key(|(rows, _)| rows.drops);
    let draws = |(setup, choice): &(Arc<Setup>, Choice)| {
        setup.draw.fades()
            || choice.scheme.loads == Termination::Random
            || choice.scheme.belief.pilots.is_some()
    };
    let usual = match file {
        Some((rows, span)) if is_stated && drops > rows.drops => {
            lowering.diagnostics.push(Diagnostic { span, ..rows.file.too_few(drops, rows.drops) });
            return drops;
        }
        _ if is_stated => return drops,
        Some((rows, _)) => rows.drops,
        None if cases.iter().any(draws) => USUAL_DROPS,
        None => return drops,
    };
    if grid.cells().saturating_mul(usual) > limits::JOBS {
        let message = format!(
            "with {usual} drops the study has more than the limit of {} jobs",
            limits::JOBS
        );
        lowering.diagnostics.push(
            Diagnostic::limit(file.and_then(|(_, span)| span), message).hint("state fewer `drops`"),
        );
    }
    lowering.used.0.shift_remove(&("study".to_owned(), "drops"));
    lowering.used.record("study", "drops", &Value::real(usual as f64, Unit::One), false);
    usual
}
