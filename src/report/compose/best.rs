//! The best design of each sweep, among those that can be compared.

use super::objectives::{achievement, name};

use crate::number::counted;
use crate::plan::present::{Origin, View};
use crate::plan::quantity::Quantity;
use crate::plan::{Grid, Sweep};
use crate::results::Results;
use crate::results::estimate::{Estimate, Missing};
use crate::results::evaluate::Paired;
use crate::solver::Objective;

/// What designs must share to compete, besides their task.
#[derive(PartialEq)]
struct Class {
    objective: Objective,

    is_textbook: bool,
}

/// The coordinates of some cells.
type Cells = Vec<Vec<usize>>;

/// Designs compete only on the same task. Of several tasks or targets, the first and the last are told.
pub(super) fn best_designs(results: &Results, index: usize) -> Vec<String> {
    let Sweep { grid, conditions, .. } = &results.plan.sweeps[index];
    let view = View { origin: Origin::Sweep(index), selection: grid.everything() };
    let mut tasks = Grid::combinations(&vec![0; view.selection.len()], conditions, &view.selection);
    let count = tasks.len();
    tasks.drain(1..(count - 1).max(1));
    let is_free = |d: &usize| !conditions.contains(d) && view.selection[*d].len() > 1;
    let free: Vec<usize> = (0..view.selection.len()).filter(is_free).collect();
    let mut lines = Vec::new();
    for task in &tasks {
        let place = grid.show_along(task, conditions.iter().copied());
        let place = match count {
            1 => String::new(),
            2 => format!(" at {place}"),
            _ => format!(" at {place} (one of {count} settings)"),
        };
        let classes = classes(results, index, Grid::combinations(task, &free, &view.selection));
        for (position, (class, cells)) in classes.iter().enumerate() {
            let is_akin = |(other, _): &&(Class, Cells)| {
                (other.objective.metric(), other.is_textbook)
                    == (class.objective.metric(), class.is_textbook)
            };
            let [earlier, later] = [&classes[..position], &classes[position + 1..]]
                .map(|others| others.iter().filter(is_akin).count());
            if earlier > 0 && later > 0 {
                continue;
            }
            let mut head = format!("Sweep {}{place}", grid.name);
            if classes.len() > 1 || class.objective != Objective::SumRate {
                head += &format!(", for {}", name(&class.objective));
            }
            if earlier + later > 0 {
                head += &format!(" (one of {} targets)", earlier + later + 1);
            }
            if class.is_textbook {
                head += ", in the textbook model";
            }
            let text = comparison(results, index, &view, &free, class, cells);
            lines.extend(text.map(|text| format!("{head}: {text}")));
        }
    }
    lines
}

fn classes(results: &Results, index: usize, cells: Cells) -> Vec<(Class, Cells)> {
    let (sweep, mut classes) = (&results.plan.sweeps[index], Vec::<(Class, Cells)>::new());
    for at in cells {
        let scheme = sweep.scheme(sweep.grid.cell(&at));
        let class = Class { is_textbook: scheme.is_textbook(), objective: scheme.objective };
        match classes.iter_mut().find(|(known, _)| *known == class) {
            Some((_, cells)) => cells.push(at),
            None => classes.push((class, vec![at])),
        }
    }
    classes
}

/// `None` if `cells` are all bounds, or their jobs failed.
fn comparison(
    results: &Results,
    index: usize,
    view: &View,
    free: &[usize],
    class: &Class,
    cells: &Cells,
) -> Option<String> {
    let (sweep, estimator) = (&results.plan.sweeps[index], results.estimator(view));
    let grid = &sweep.grid;
    let (bounds, cells): (Vec<_>, Vec<_>) =
        cells.iter().partition(|at| sweep.case(grid.cell(at)).1.bound);
    let metric = sweep.scheme(grid.cell(cells.first()?)).ranking_metric();
    // More of a merit is always better.
    let merit = match sweep.named(metric).quantity {
        quantity if metric.sign() < 0.0 => Quantity::Constant(0.0).minus(quantity),
        quantity => quantity,
    };
    let metrics: Vec<_> = cells.iter().map(|at| estimator.paired(&merit, at)).collect();
    let mut designs: Vec<(&Vec<usize>, &Paired)> = cells
        .iter()
        .zip(&metrics)
        .filter_map(|(at, merit)| Some((*at, merit.as_ref().ok()?)))
        .collect();
    designs.sort_by(|a, b| estimator.alone(b.1).value.total_cmp(&estimator.alone(a.1).value));
    let lacking = |test: fn(&Missing) -> bool| {
        metrics.iter().filter(|merit| merit.as_ref().is_err_and(test)).count()
    };
    let unmet = lacking(|why| matches!(why, Missing::Partial(_) | Missing::Unmet(_)));
    let failed = lacking(|why| *why == Missing::Failed);
    let kind = if class.is_textbook { "textbook design" } else { "design" };
    let Some(&(at, best)) = designs.first() else {
        return (unmet > 0).then(|| format!("no {kind} meets the target in every drop."));
    };
    let (name, label) = (
        grid.show_along(at, free.iter().copied()),
        class.objective.metric().label().to_lowercase(),
    );
    let ours = estimator.alone(best);
    let decimals = Estimate::decimals([ours].into_iter());
    let reached =
        achievement(&class.objective, &ours.per(metric.sign()).text(decimals), sweep.unit(metric));
    let mut sentences = vec![match designs.len() {
        1 if free.is_empty() => format!("the only {kind} {reached}."),
        1 => format!("the only {kind} ({name}) {reached}."),
        compared => format!("the best {kind} of {compared} by mean {label} ({name}) {reached}."),
    }];

    // These two objectives read like a guarantee, which a mean over the drops is not.
    if matches!(class.objective, Objective::MinRate | Objective::LeastPower(_))
        && ours.sides.is_some_and(|sides| sides != [0.0; 2])
    {
        let worst = estimator.samples(&merit, at).into_iter().flatten().fold(ours.value, f64::min);
        let worst = Estimate { value: worst, sides: None }.per(metric.sign()).text(decimals);
        let worst = achievement(&class.objective, &worst, sweep.unit(metric));
        sentences.push(format!("That is the mean over the drops; in the worst drop it {worst}."));
    }

    // Points that hold the very same design, by a fallback or an idle axis, are no rivals.
    designs.dedup_by(|a, b| {
        let difference = estimator.difference(a.1, b.1);
        difference.value == 0.0 && difference.sides.is_none_or(|sides| sides == [0.0; 2])
    });
    let equals =
        metrics.iter().flatten().filter(|merit| estimator.alone(merit).value == ours.value);
    if let equals @ 2.. = equals.count() {
        sentences.push(format!("The same {label} is reached by {}.", counted(equals - 1, "other")));
    }
    if let Some(&(next, second)) = designs.get(1) {
        let lead = estimator.difference(best, second);
        let change = grid.show_along(next, free.iter().copied().filter(|&d| next[d] != at[d]));
        // A good fit's error is decades below the next one's.
        let decimals = if class.objective.target().is_some() {
            Estimate::decimals([lead].into_iter())
        } else {
            decimals
        };
        sentences
            .push(format!("Its paired lead over the next ({change}) is {}.", lead.text(decimals)));
        let rivals = estimator.rivals(&designs.iter().map(|(_, merit)| *merit).collect::<Vec<_>>());
        if rivals.len() > 1 && lead.sides.is_some() {
            let others = counted(rivals.len() - 1, "other");
            sentences.push(format!("These drops cannot tell it from {others}."));
        }
    }
    sentences.extend(ours.sides.is_none().then(|| super::ONE_DROP.to_owned()));
    sentences.extend((!bounds.is_empty()).then(|| "Bounds are not counted as designs.".into()));
    for (count, why) in [(failed, "a job failed"), (unmet, "a drop misses the target")] {
        sentences.extend(
            (count > 0).then(|| format!("Left out because {why}: {}.", counted(count, kind))),
        );
    }
    Some(sentences.join(" "))
}
