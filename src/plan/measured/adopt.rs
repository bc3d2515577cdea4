//! Fits the rest of a scenario to a matrix from a file.

use super::request::kind;
use crate::lang::{Diagnostic, Propagation, Scope, Span, Value};
use crate::model::sources::{Channel, Imported, Measured};
use crate::model::{Element, Scene};
use crate::number::{significant, towards};
use crate::plan::Lowering;
use crate::plan::draw::{Planned, Setup, Users};
use crate::plan::reception::Level;
use crate::plan::saved::Saved;
use crate::solver::Problem;
use std::collections::HashMap;
use std::sync::Arc;

/// By how much `loss` may exceed what a file has room for.
pub(super) const LOSS_SLACK: f64 = 1e-6;

/// Gives `scenario` the `imported` matrix, and `ports` the channels of the users that are ports of it. Fits the element to any matrix from a file that it then has.
pub(in crate::plan) fn adopt(
    lowering: &mut Lowering,
    scope: &Scope,
    imported: Option<Imported>,
    saved: Option<&Saved>,
    users: &Users,
    scenario: &mut Problem,
    ports: &mut Vec<Channel>,
) {
    let study = lowering.study;
    let mut reader = lowering.single(scope, kind(study));
    let mut file = saved.map(|saved| (saved.file.clone(), saved.file_span));
    if let Some(imported) = imported {
        let channels = &imported.channels;
        file = reader.stated("file", Value::text).zip(reader.span("file"));
        let listed = if users.is_empty() {
            scenario.scene.antenna_count()
        } else {
            users.iter().filter_map(|user| user.place.fixed()).count()
        };
        if !channels.is_empty() && channels.len() != listed {
            let error = Diagnostic::new(
                reader.span("users"),
                "each of these ports needs its own `user` block",
            );
            reader.diagnostics.push(
                error.hint("write one for each and no more, as in `user { at = (0, 0, 10λ) }`; it gives the weight, and the position for the pictures"),
            );
        }
        // A saved gain suits a port only if it was normalized on a line of sight, or was a port's.
        let suits = |channel: &Channel| match channel {
            Channel::Measured(_) => true,
            _ => *channel == Channel::LineOfSight && scenario.criterion.budget.noise.is_none(),
        };
        if users.is_empty() && !scenario.scene.channels().take(channels.len()).all(suits) {
            let error = Diagnostic::new(
                reader.span("users"),
                "the saved users' gains and channels are not those of these ports",
            );
            reader.diagnostics.push(
                error.hint("write a `user` block for each port, with its `at` and its `gain`"),
            );
        }
        scenario.scene.import(&imported);
        *ports = imported.channels;
    }
    if users.len() == ports.len() {
        for setting in study.all("user").filter_map(|block| block.setting("polarization")) {
            let warning = Diagnostic::new(
                setting.name.span,
                "`polarization` has no effect: the file gives this user's channel",
            );
            reader.diagnostics.push(warning.hint("leave it out").warning());
        }
    }
    for Planned { reception, span, .. } in users.iter().take(ports.len()) {
        let (message, hint) = if reception.channel != Propagation::LineOfSight
            || reception.antennas.len() > 1
        {
            (
                "this user is one port of the file, which gives its channel",
                "leave out `channel` and `antennas`",
            )
        } else if matches!(reception.level, Level::Physical { .. }) {
            (
                "this user is a port of the file, so a link budget needs the factor from its voltage to its signal",
                "give it a `gain`: 0.5 for a matched port whose resistance is R_r",
            )
        } else {
            continue;
        };
        reader.diagnostics.push(Diagnostic::new(*span, message).hint(hint));
    }
    if let Some((measured, (file, span))) = scenario.scene.matrix.clone().zip(file) {
        fit_element(lowering, scope, &measured, (&file, span), &mut scenario.scene.stack.element);
    }
}

/// Fits the element to a matrix from the `file` named at `span`. That already holds the loss, so ε only
/// says how much of the power drawn is heat.
fn fit_element(
    lowering: &mut Lowering,
    scope: &Scope,
    measured: &Measured,
    (file, span): (&str, Span),
    element: &mut Element,
) {
    let least = measured.least_resistance;
    let reader = lowering.single(scope, "element");
    if element.loss > least + LOSS_SLACK {
        element.loss = 0.0;
        let message =
            format!("{file} has at most {} R_r of ohmic loss in every port", significant(least, 3));
        let most = towards(least, 3, f64::floor);
        let diagnostic = match reader.setting("loss") {
            Some(_) => Diagnostic::new(reader.span("loss"), message).hint(format!("`loss` is not added to a file's matrix: it says what part of that is heat; lower it to `loss = {most}` or less")),
            None => Diagnostic::new(span, message + ", so the efficiency counts none").hint(format!("set `loss = {most}` or less in `element`")).warning(),
        };
        reader.diagnostics.push(diagnostic);
        reader.used.0.shift_remove(&("element".to_owned(), "loss"));
    }
    if measured.first > 0 {
        return;
    }
    if reader.setting("reactance").is_some_and(|setting| setting.name.span.source == span.source) {
        reader.diagnostics.push(
            Diagnostic::new(
                reader.span("reactance"),
                "`reactance` has no effect: the file gives the self-impedances",
            )
            .hint("leave it out")
            .warning(),
        );
    }
    reader.used.0.shift_remove(&("element".to_owned(), "reactance"));
}

/// Refuses a sweep that moves what one file has fixed: it would look like a curve against geometry.
pub(in crate::plan) fn check_sweep<'a>(
    lowering: &mut Lowering,
    name: &str,
    points: impl Iterator<Item = &'a Setup>,
) {
    let mut geometries = HashMap::new();
    for setup in points {
        let file = setup
            .draw
            .users
            .iter()
            .filter_map(|user| user.reception.rows.as_ref())
            .find(|rows| rows.file.is_listed());
        let matrix = setup.scenario.scene.matrix.as_ref();
        let origin = matrix.map(|matrix| {
            setup.matrix_origin.clone().unwrap_or(format!("{:p}", Arc::as_ptr(matrix)))
        });
        let Some(source) = origin.or(file.map(|rows| format!("{:p}", Arc::as_ptr(&rows.file))))
        else {
            continue;
        };
        // A feed that the file does not cover may go anywhere.
        let is_free = matrix.is_some_and(|matrix| matrix.first > 0) && file.is_none();
        let planes = &setup.scenario.scene.stack.planes[usize::from(is_free)..];
        let base = if is_free { planes[0].z } else { 0.0 };
        let mut geometry: Vec<f64> = planes
            .iter()
            .flat_map(|plane| plane.ports.as_flattened().iter().copied().chain([plane.z - base]))
            .collect();
        if !setup.draw.ports.is_empty() || file.is_some() {
            geometry
                .extend(setup.draw.users.iter().filter_map(|user| user.place.fixed()).flatten());
        }
        // These would change Z, and leave the file's channels as they are.
        let Scene { layers, stack, .. } = &setup.scenario.scene;
        let surroundings =
            file.map(|_| (layers, stack.element.profile, stack.element.polarization));
        let (first, first_surroundings) =
            geometries.entry(source).or_insert_with(|| (geometry.clone(), surroundings));
        let is_moved = first.len() != geometry.len()
            || first.iter().zip(&geometry).any(|(a, b)| (a - b).abs() > 1e-9);
        if is_moved || *first_surroundings != surroundings {
            let span = lowering.study.block("sweep", name).map(|block| block.span());
            let error = Diagnostic::new(
                span,
                format!(
                    "this sweep {} that the {} has fixed",
                    if is_moved {
                        "moves ports or users"
                    } else {
                        "changes a ground, a slab or an element"
                    },
                    if matrix.is_some() { "matrix's file" } else { "file of channels" }
                ),
            );
            return lowering
                .diagnostics
                .push(error.hint("a file holds one geometry; sweep over files, one for each"));
        }
    }
}
