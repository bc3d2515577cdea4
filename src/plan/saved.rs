//! Loads a saved design as given loads and ports.

use super::Lowering;
use super::draw::{Planned, Setup, Users};
use crate::lang::ast::ExprKind;
use crate::lang::{Checked, Diagnostic, Diagnostics, Propagation, Scope, Span, Study, Unit, Value};
use crate::model::sources::{Channel, Imported, Measured};
use crate::model::{Antenna, Stack};
use crate::number::{counted, significant};
use crate::record::{DesignRecord, FORMAT, SavedDesign};
use crate::solver::{Problem, Termination};
use serde::Deserialize;
use std::collections::HashMap;
use std::sync::Arc;

/// One row of a results file.
#[derive(Deserialize)]
struct Row {
    design: Option<DesignRecord>,
    #[serde(default)]
    metrics: HashMap<String, f64>,
}

#[derive(Default)]
pub(super) struct Store {
    /// The rows of each file that has been read.
    files: HashMap<String, Vec<Row>>,
    /// The design of each row that a study has named, by its file and its row.
    opened: HashMap<(String, usize), Result<Arc<SavedDesign>, String>>,
    /// What [`Saved::complete`] found for a design and a study's matrix.
    completed: HashMap<(*const SavedDesign, Option<*const Measured>), Completed>,
}

/// The design, and its rate if that is not the one that it was saved with.
type Completed = (Arc<SavedDesign>, Option<f64>);

/// The design that a study loads.
pub(super) struct Saved {
    pub design: Arc<SavedDesign>,
    metrics: HashMap<String, f64>,
    pub file: String,
    pub file_span: Span,
    pub block_span: Span,
}

pub(super) fn read(lowering: &mut Lowering, scope: &Scope) -> Option<Saved> {
    let study = lowering.study;
    let block_span = study.block("design", "")?.span();
    let mut reader = lowering.single(scope, "design");
    let (file, row) = (
        reader.required("file", "\"results.json\"", Value::text),
        reader.stated("row", |value| value.whole(0, usize::MAX)),
    );
    let (file, file_span, row_span) = (file?, reader.span("file")?, reader.span("row"));
    if !lowering.saved.files.contains_key(&file) {
        let rows = lowering.diagnostics.keep(parse(study, &file, file_span))?;
        lowering.saved.files.insert(file.clone(), rows);
    }
    let Store { files, opened, .. } = &mut lowering.saved;
    let rows = &files[&file];
    let with_design = |index: usize| Some((index, rows.get(index)?.design.as_ref()?));
    let design = match row {
        Some(row) => with_design(row).ok_or_else(|| {
            let hint = format!(
                "it has {}, counted from 0; bounds and failed jobs have no design",
                counted(rows.len(), "row")
            );
            Diagnostic::new(row_span, format!("{file} has no design in row {row}")).hint(hint)
        }),
        None => (0..rows.len()).find_map(with_design).ok_or_else(|| {
            Diagnostic::new(file_span, format!("{file} holds no design"))
                .hint("save one with `sfm export STUDY FILE.json`, or `sfm run --json --designs`")
        }),
    };
    let sound = design.and_then(|(index, record)| {
        let design = opened
            .entry((file.clone(), index))
            .or_insert_with(|| record.clone().open().map(Arc::new));
        design.clone().map(|design| (design, rows[index].metrics.clone())).map_err(|flaw| {
            Diagnostic::new(file_span, format!("the design in {file} is damaged: {flaw}"))
                .hint("save it again with `sfm export STUDY FILE.json`")
        })
    });
    let (design, metrics) = lowering.diagnostics.keep(sound)?;
    Some(Saved { design, metrics, file, file_span, block_span })
}

impl Saved {
    pub(super) fn metric(&self, name: &str) -> Option<f64> {
        self.metrics.get(name).copied()
    }

    /// The frequency of the study, which is the design's own unless one is `stated` at `span`.
    pub(super) fn frequency(
        &self,
        diagnostics: &mut Diagnostics,
        stated: Option<f64>,
        span: Option<Span>,
    ) -> Option<f64> {
        let hertz = |frequency| Value::real(frequency, Unit::Frequency);
        match (self.design.frequency, stated) {
            (Some(saved), Some(stated)) if (saved - stated).abs() > 1e-6 * saved => {
                let message = format!(
                    "the design in {} was made for {}, and its loads and lengths are not the same at {}",
                    self.file,
                    hertz(saved),
                    hertz(stated)
                );
                diagnostics.push(Diagnostic::new(span, message).hint(format!(
                    "set `frequency = {}`, and score it at others with a `band`",
                    hertz(saved)
                )));
            }
            (None, Some(_)) => {
                let message = format!(
                    "{} has no frequency, so its design is scaled with the wavelength and scores the same at any",
                    self.file
                );
                diagnostics.push(
                    Diagnostic::new(span, message)
                        .hint("save it again from a study that states its `frequency`")
                        .warning(),
                );
            }
            _ => {}
        }
        stated.or(self.design.frequency)
    }

    /// Gives `scenario` what the study leaves to the design: its sources, and its users unless there are `stated` ones.
    /// Returns the channels of the stated users that are ports of the design's matrix.
    pub(super) fn adopt(
        &self,
        lowering: &mut Lowering,
        stated: &Users,
        has_link: bool,
        scenario: &mut Problem,
    ) -> Vec<Channel> {
        let design = &self.design.scenario;
        (scenario.scene.matrix, scenario.scene.hops) =
            (design.scene.matrix.clone(), design.scene.hops.clone());
        let study = lowering.study;
        if study.all("plane").next().is_some()
            && !std::mem::take(&mut scenario.scene.hops).is_empty()
            && !has_link
        {
            let warning = Diagnostic::new(
                self.file_span,
                "this design has a link, which the study's planes leave out",
            );
            lowering.diagnostics.push(
                warning.hint("leave the planes out, and the design's own are used").warning(),
            );
        }
        let refuse = |lowering: &mut Lowering, message: &str, hint: &str| {
            lowering.diagnostics.push(Diagnostic::new(self.file_span, message).hint(hint))
        };
        if stated.is_empty() {
            scenario.scene.users = design.scene.users.clone();
            if design.criterion.budget.noise.is_some() != scenario.criterion.budget.noise.is_some()
            {
                let settings = if design.criterion.budget.noise.is_some() {
                    "`power` and `noise`"
                } else {
                    "`snr`"
                };
                refuse(
                    lowering,
                    "the gains of this design's users are for another kind of budget",
                    &format!("give only {settings} in `budget`, or state the users"),
                );
            }
            return Vec::new();
        }
        if let Some(block) = study.block("users", "").filter(|block| {
            super::users::are_drawn(study)
                && !block.settings.is_empty()
                && ["count", "weights", "at", "range"]
                    .iter()
                    .all(|name| block.setting(name).is_none())
        }) {
            let message = "these users replace those of the saved design, and have the default number and places";
            let hint =
                "state their `count` and `range`, or leave out `users` to keep the design's own";
            lowering.diagnostics.push(Diagnostic::new(block.span(), message).hint(hint).warning());
        }
        // Only users that are ports of the design's matrix keep their channels, and only if they stay.
        let mut channels =
            Vec::from_iter(design.scene.channels().filter_map(Channel::measured).cloned());
        let are_ports = !channels.is_empty()
            && stated.iter().all(|user| user.reception.channel == Propagation::LineOfSight);
        let stays = |(ours, saved): (&Planned, &Antenna)| {
            ours.place
                .fixed()
                .is_some_and(|at| (0..3).all(|axis| (at[axis] - saved.position[axis]).abs() < 1e-9))
        };
        if !are_ports {
            channels.clear();
        } else if ["touchstone", "matrix"].iter().all(|kind| study.block(kind, "").is_none())
            && !(stated.len() == design.scene.antenna_count()
                && stated.iter().zip(design.scene.antennas()).all(stays))
        {
            refuse(
                lowering,
                "this design's users are ports of the file that it was made on, so it can have no others",
                "leave the users out, and the design's own are used",
            );
        }
        channels
    }

    /// Works out what a design of version 0.1 leaves open, and warns if the study's `imported` sources do not give it its rate.
    pub(super) fn complete(&mut self, lowering: &mut Lowering, imported: Option<&Imported>) {
        let Some(saved_rate) = self.metric("rate").filter(|_| !self.design.is_complete) else {
            return;
        };

        let key =
            (Arc::as_ptr(&self.design), imported.map(|imported| Arc::as_ptr(&imported.matrix)));
        let (design, other_rate) = lowering
            .saved
            .completed
            .entry(key)
            .or_insert_with(|| {
                let (design, other_rate) = self.design.with_true_gains(saved_rate, imported);
                (Arc::new(design), other_rate)
            })
            .clone();
        self.design = design;
        if let Some(rate) = other_rate {
            let [then, now] = [saved_rate, rate].map(|rate| significant(rate, 4));
            let message = format!(
                "{} does not hold the matrix that its design was made on: it was saved with a rate of {then}, and has {now} here",
                self.file
            );
            let hint = "state the `touchstone` block and the `radiation_resistance` of its study, or save it again";
            lowering
                .diagnostics
                .push(Diagnostic::new(self.file_span, message).hint(hint).warning());
        }
    }
}

/// Warns if `problem` chooses new loads for a design whose file does not say what they could be.
pub(super) fn warn_of_lost_choices(
    lowering: &mut Lowering,
    setup: &Setup,
    problem: &Problem,
    states_pattern: bool,
) {
    let Some((saved, block)) = setup.draw.saved.as_ref().zip(lowering.study.block("design", ""))
    else {
        return;
    };
    let chooses =
        matches!(problem.network.termination, Termination::Optimized | Termination::Random);
    let states_range = lowering
        .study
        .block("network", "")
        .is_some_and(|network| network.setting("range").is_some());
    let lost = [
        (!saved.loads.has_pattern() && !states_pattern, "`pattern`"),
        (saved.loads.may_lack_tuning() && !states_range, "`range` and `bits`"),
    ];
    let lost = Vec::from_iter(lost.iter().filter(|(is_lost, _)| *is_lost).map(|(_, name)| *name));
    if chooses && !problem.belief.is_textbook() && !lost.is_empty() {
        let message = format!(
            "this older file does not hold its design's {}, so new loads do not keep to them",
            lost.join(", ")
        );
        let hint = "state them in `network`, with `range = none` if there was no range; or save the design again";
        lowering.diagnostics.push(Diagnostic::new(block.span(), message).hint(hint).warning());
    }
}

/// The frequency of the study's saved design, if that is the same at every point of every sweep.
pub(super) fn fixed_frequency(lowering: &mut Lowering) -> Option<f64> {
    let study = lowering.study;
    let named = &study.block("design", "")?.setting("file")?.value;
    let ExprKind::Text(file) = &named.kind else { return None };
    let rows = parse(study, file, named.span).ok()?;
    let rows = lowering.saved.files.entry(file.clone()).or_insert(rows);
    let mut frequencies = rows.iter().filter_map(|row| Some(row.design.as_ref()?.frequency));
    let first = frequencies.next()?;
    first.filter(|hertz| (1.0..=1e18).contains(hertz) && frequencies.all(|other| other == first))
}

fn parse(study: &Study, file: &str, span: Span) -> Checked<Vec<Row>> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    #[derive(Deserialize)]
    struct Results {
        rows: Vec<Row>,
    }
    let text = study.data(file, span, crate::limits::DATA_BYTES)?;
    let unreadable = |error: serde_json::Error| {
        Diagnostic::new(span, format!("{file} is not a results file of sfm: {error}"))
            .hint("save one with `sfm export STUDY FILE.json`")
    };
    let Version { format } = serde_json::from_str(&text).map_err(unreadable)?;
    if format != FORMAT {
        return Err(Diagnostic::new(
            span,
            format!("{file} has format {format}, and this sfm reads format {FORMAT}"),
        )
        .hint("update sfm"));
    }
    let Results { rows } = serde_json::from_str(&text).map_err(unreadable)?;
    Ok(rows)
}

/// The stack with the design's ports in place of its own; an error if its planes are not the design's.
pub(super) fn fit(saved: &SavedDesign, stack: &Stack, span: Option<Span>) -> Checked<Stack> {
    let planes = &saved.scenario.scene.stack.planes;
    let alike = planes.len() == stack.planes.len()
        && planes
            .iter()
            .zip(&stack.planes)
            .all(|(a, b)| a.ports.len() == b.ports.len() && (a.z - b.z).abs() < 1e-9);
    if !alike {
        let shape: Vec<String> = planes
            .iter()
            .map(|plane| {
                format!(
                    "{} at z = {}",
                    counted(plane.ports.len(), "port"),
                    Value::real(plane.z, Unit::Length)
                )
            })
            .collect();
        let error = Diagnostic::new(
            span,
            format!(
                "the study's planes are not those of the saved design, which has {}",
                shape.join(", ")
            ),
        );
        return Err(error.hint("leave the planes out, and the design's own are used"));
    }
    let moved = stack.moved_to(&saved.scenario.scene.stack.sites());
    let fault = crate::solver::check::stack_faults(&moved).into_iter().next();
    fault.map_or(Ok(moved), |fault| {
        Err(Diagnostic::new(span, format!("in the saved design, {}", fault.message))
            .hint(fault.hint))
    })
}
