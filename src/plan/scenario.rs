//! Reads the scenario at one sweep point.

use super::draw::{Draw, Place, Setup};
use super::{Lowering, band, budget, measured, network, planes, saved, states, users, wires};
use crate::solver::fault::{Fault, Subject};
use crate::solver::{Problem, Samples, Tolerance};
use crate::solver::{check, layer_faults};

use crate::lang::{Diagnostic, Layout, Reader, Scope, Unit, Value};
use crate::model::band::Band;
use crate::model::{Model, Pattern, Plane, Scene, Stack};
use crate::record::SavedDesign;

pub(super) fn read(lowering: &mut Lowering, scope: &Scope) -> Option<Setup> {
    let errors = lowering.diagnostics.errors();
    let mut reader = lowering.single(scope, "study");
    let seed = reader.whole("seed", 1, 0, 1 << 53) as u64;
    let mut frequency =
        reader.stated("frequency", |value| value.within(Unit::Frequency, 1.0, 1e18));
    let frequency_span = reader.span("frequency");
    let mut saved = saved::read(lowering, scope);
    if let Some(saved) = &saved {
        frequency = saved.frequency(&mut lowering.diagnostics, frequency, frequency_span);
    }
    let record = saved.as_ref().map(|saved| &*saved.design);
    let placed = planes::read(lowering, scope, record);
    let stack = placed.as_ref().map(|placed| &placed.stack);
    let budget = budget::read(
        lowering.single(scope, "budget"),
        record.map(|saved| saved.scenario.criterion.budget),
    );
    let saved_errors = record.and_then(|record| record.scenario.analyses.tolerance);
    let tolerance = match lowering.study.block("tolerance", "") {
        Some(_) => Some(read_tolerance(lowering.single(scope, "tolerance"), saved_errors)),
        None => saved_errors,
    };
    let saved_band = record.and_then(|record| record.scenario.samples.band);
    let band = band::read(
        lowering,
        scope,
        frequency,
        stack.map(|stack| stack.element.profile),
        saved_band,
    );
    let ratios = Vec::from_iter(band.iter().flat_map(Band::ratios).filter(|ratio| *ratio != 1.0));
    let level = read_level(lowering.single(scope, "element"), record, stack);
    let imported = placed
        .as_ref()
        .and_then(|placed| measured::read(lowering, scope, frequency, band, level, placed));
    let radiation_resistance = imported
        .as_ref()
        .map(|imported| imported.resistance)
        .or(level.resistance)
        .unwrap_or_else(|| usual_resistance(stack));
    if lowering.single(scope, "element").setting("radiation_resistance").is_none() {
        lowering.used.record(
            "element",
            "radiation_resistance",
            &Value::real(radiation_resistance, Unit::Resistance),
            false,
        );
    }
    let (matrix_origin, imported) =
        imported.map(|imported| (imported.origin.clone(), imported.sources.clone())).unzip();
    if let Some(saved) = saved.as_mut().filter(|_| lowering.diagnostics.errors() == errors) {
        saved.complete(lowering, imported.as_ref());
    }
    let matrix = imported
        .as_ref()
        .map(|imported| imported.matrix.clone())
        .or_else(|| saved.as_ref()?.design.scenario.scene.matrix.clone());
    let scene = placed.as_ref().map(|placed| Scene {
        matrix,
        layers: placed.layers.clone(),
        ..Scene::new(placed.stack.clone(), Vec::new())
    });
    let self_impedance =
        &|| scene.as_ref().map_or(1.0.into(), |scene| scene.typical_atom(Model::Exact));
    let scale = states::Scale {
        frequency,
        ratios: &ratios,
        resistance: radiation_resistance,
        self_impedance,
    };
    let network = network::read(lowering, scope, stack.map(Stack::atoms), saved.as_ref(), scale);
    let users = users::read(lowering, scope, stack, budget.noise.is_some(), frequency);
    let ((placed, scene), users) = placed.zip(scene).zip(users)?;
    let user_spans: Vec<_> = users
        .iter()
        .map(|user| user.span)
        .chain(saved.as_ref().map(|saved| Some(saved.block_span)))
        .collect();

    if let Some(saved) = &saved {
        let fitted = saved::fit(&saved.design, &placed.stack, Some(saved.block_span));
        lowering.diagnostics.keep(fitted)?;
    }
    let random_planes = (0..placed.layouts.len())
        .filter(|&plane| matches!(placed.layouts[plane], Layout::Random(_)))
        .collect();
    let mut scenario = Problem { network, samples: Samples { band }, seed, ..Problem::new(scene) };
    (scenario.criterion.budget, scenario.analyses.tolerance) = (budget, tolerance);
    let mut ports = saved.as_ref().map_or(Vec::new(), |saved| {
        saved.adopt(lowering, &users, placed.link.is_some(), &mut scenario)
    });
    measured::adopt(lowering, scope, imported, saved.as_ref(), &users, &mut scenario, &mut ports);
    if !placed.has_modes && scenario.scene.matrix.as_ref().is_none() {
        let doubt = wires::doubt_of_one_mode(
            &scenario.scene.stack,
            &scenario.scene.layers,
            lowering.single(scope, "element").span("profile"),
        );
        doubt.into_iter().for_each(|doubt| lowering.diagnostics.push(doubt));
    }
    let draw = Draw {
        users,
        ports,
        random_planes,
        link: placed.link,
        saved: saved.map(|saved| saved.design),
    };
    let mut faults = check::network_faults(&scenario);
    faults.extend(
        unlike_sheets(&scenario.network.pattern, &placed.stack).filter(|_| draw.saved.is_none()),
    );
    // A setting that could not be read stands at its default, and would only cause false alarms.
    if lowering.diagnostics.errors() > errors {
        return None;
    }
    let setup = Setup {
        scenario,
        draw,
        plane_names: placed.names,
        plane_heights: placed.heights,
        frequency,
        radiation_resistance,
        matrix_origin,
        regions: Default::default(),
    };
    // A probe's job is only compared, and never solved.
    if scope.probe.is_some() {
        return faults.is_empty().then_some(setup);
    }
    let Setup { scenario, draw, .. } = &setup;
    let first = draw
        .scenario(scenario, 0)
        .map_err(|message| Diagnostic::new(user_spans.first().copied().flatten(), message));
    let first = lowering.diagnostics.keep(first)?;
    for (index, user) in draw.users.iter().enumerate() {
        if let Place::Drawn { heights, .. } = user.place {
            faults.extend(layer_faults::of_user(&scenario.scene.layers, index, heights));
        }
    }
    faults.extend(check::user_faults(&first.scene));
    // The margin leaves room for ports that move, and for other frequencies.
    faults.extend(check::hop_fault(&first.scene, if draw.fades() { 3.0 } else { 1.0 }));
    for fault in faults {
        let span = match fault.subject {
            Subject::User(k) => {
                user_spans.get(k).or(user_spans.first()).copied().flatten().or(["ground", "slab"]
                    .iter()
                    .find_map(|kind| Some(lowering.study.all(kind).next()?.span())))
            }
            Subject::Weights => user_spans.first().copied().flatten(),
            Subject::Link => draw.link.and_then(|link| link.span),
            Subject::Pattern => lowering.single(scope, "network").span("pattern"),
            Subject::Given => lowering.single(scope, "network").span("reactance"),
            _ => lowering.single(scope, "network").span(""),
        };
        lowering.report(span, fault);
    }
    let is_flat = draw
        .users
        .iter()
        .filter(|_| !ratios.is_empty())
        .find(|user| user.reception.rows.as_ref().is_some_and(|rows| !rows.has_delays()));
    if let Some(user) = is_flat {
        let warning = Diagnostic::new(
            user.reception.span,
            "a file's channels have no delays, so over the band they fade no more than at its centre",
        );
        lowering.diagnostics.push(warning.hint("for a channel that does, give a ray tracer's paths a `delay` in seconds and the study its `frequency`, use `paths(6)` or `rayleigh`, or make the users ports of a Touchstone file").warning());
    }
    (lowering.diagnostics.errors() == errors).then_some(setup)
}

/// Refuses a fading link that would supply power in any of the `drops`.
pub(super) fn check_drops(lowering: &mut Lowering, setup: &Setup, drops: usize) {
    let Some(link) = setup.draw.link.filter(|link| link.fading.is_some()) else { return };
    let scenes = (0..drops)
        .filter_map(|drop| Some((drop, setup.draw.scenario(&setup.scenario, drop).ok()?.scene)));
    let fault = scenes
        .take_while(|(_, scene)| !check::are_hops_faint(scene))
        .find_map(|(drop, scene)| Some((drop, check::hop_fault(&scene, 1.0)?)));
    if let Some((drop, fault)) = fault {
        let message = format!("in drop {drop}, {}", fault.message);
        lowering.report(link.span, Fault { message, ..fault });
    }
}

/// R_r in ohms where nothing else gives it.
fn usual_resistance(stack: Option<&Stack>) -> f64 {
    stack
        .and_then(|stack| stack.element.profile.radiator().self_impedance())
        .map_or(50.0, |(ohms, _)| ohms)
}

/// A saved design keeps its R_r, since that is the unit of its loads.
fn read_level(
    mut reader: Reader,
    saved: Option<&SavedDesign>,
    stack: Option<&Stack>,
) -> measured::Level {
    let stated =
        reader.stated("radiation_resistance", |value| value.within(Unit::Resistance, 1e-9, 1e9));
    let has_levels = |saved: &SavedDesign| {
        saved.is_complete
            && saved.scenario.scene.matrix.as_ref().is_none_or(|matrix| !matrix.levels.is_empty())
    };
    measured::Level {
        resistance: stated.or(saved
            .map(|saved| saved.radiation_resistance.unwrap_or_else(|| usual_resistance(stack)))),
        follows_ports: stated.is_none() && saved.is_none_or(has_levels),
    }
}

pub(super) fn unlike_sheets(pattern: &Pattern, stack: &Stack) -> Option<Fault> {
    let alike = |pair: &[Plane]| {
        let [a, b] = [&pair[0].ports, &pair[1].ports].map(|ports| ports.as_flattened());
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9)
    };
    let is_vertical = matches!(pattern, Pattern::Vertical | Pattern::VerticalFull);
    (is_vertical && !stack.planes[1..].windows(2).all(alike)).then(|| check::unlike_sheets(pattern))
}

fn read_tolerance(mut reader: Reader, saved: Option<Tolerance>) -> Tolerance {
    if saved.is_none() && reader.setting("loads").or(reader.setting("positions")).is_none() {
        let warning = Diagnostic::new(reader.span("loads"), "this block states no errors");
        reader.diagnostics.push(warning.hint("add one, as in `loads = 5%`").warning());
    }
    let usual = saved.unwrap_or(Tolerance { loads: 0.0, positions: 0.0, trials: 100 });
    Tolerance {
        loads: reader.quantity("loads", usual.loads, Unit::One, [0.0, 1.0]),
        positions: reader.quantity("positions", usual.positions, Unit::Length, [0.0, 0.5]),
        trials: reader.whole("trials", usual.trials.max(2), 2, crate::limits::TRIALS),
    }
}
