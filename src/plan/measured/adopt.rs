//! Takes the impedance matrix from a Touchstone file, in place of the kernel.
//!
//! This is where e^{+jωt} becomes e^{-iωt}, and ohms become units of R_r.

use super::Lowering;
use super::draw::{Planned, Setup, Users};
use super::reception::Level;
use super::saved::Saved;
use crate::design::Scenario;

use crate::C64;
use crate::files::touchstone;
use crate::lang::{Checked, Diagnostic, Diagnostics, Propagation, Scope, Span, Study, Unit, Value};
use crate::limits;
use crate::linalg::{least_eigenvalue, relative_error};
use crate::number::{significant, towards};
use crate::physics::sources::{Channel, Impedance, Measured, Sources};
use crate::physics::{Element, Stack};
use ndarray::{Array2, Axis};
use std::collections::HashMap;
use std::sync::Arc;

/// Defects below this are the rounding of a written file.
const ROUNDING: f64 = 1e-9;

/// What each request has given.
pub(super) type Imports = HashMap<String, Sources>;

#[derive(Debug)]
struct Request {
    file: String,
    span: Span,
    frequency: Option<f64>,
    resistance: f64,
    /// The file's port for each of the stack's, from 0; `None` for the file's own order.
    ports: Option<Vec<usize>>,
    count: usize,
    /// The file's port of each user.
    users: Vec<usize>,
    max_defect: f64,
}

/// The sources that the `touchstone` block gives, if there is a sound one.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    frequency: Option<f64>,
    resistance: f64,
    stack: &Stack,
) -> Option<Sources> {
    let study = lowering.study;
    study.block("touchstone", "")?;
    let errors = lowering.diagnostics.errors();
    let numbers = |value: &Value| {
        value
            .one_or_more()?
            .iter()
            .map(|port| Ok(port.whole(1, limits::PORTS)? - 1))
            .collect::<Result<Vec<_>, _>>()
    };
    let mut reader = lowering.single(scope, "touchstone");
    let file = reader.required("file", "\"stack.s22p\"", Value::text);
    let planes = reader.stated("planes", |value| value.each(numbers));
    let users = reader.stated("users", numbers).unwrap_or_default();
    let max_defect = reader.quantity("max_defect", 1e-3, Unit::One, [0.0, 1.0]);

    let sizes: Vec<usize> = stack.planes.iter().map(|plane| plane.ports.len()).collect();
    if let Some(given) = planes
        .as_ref()
        .map(|planes| planes.iter().map(Vec::len).collect::<Vec<_>>())
        .filter(|given| *given != sizes)
    {
        let error = Diagnostic::new(
            reader.span("planes"),
            format!("these lists have {given:?} ports, but the planes have {sizes:?}"),
        );
        let lists = stack.spans().into_iter().map(|own| format!("{}..{}", own.start + 1, own.end));
        let example = Vec::from_iter(lists).join(", ");
        reader.diagnostics.push(
            error.hint(format!("list the file's port numbers plane by plane, as in `[{example}]`")),
        );
    }
    let (file, span) = (file?, reader.span("file")?);
    if lowering.diagnostics.errors() > errors {
        return None;
    }
    let request = Request {
        file,
        span,
        frequency,
        resistance,
        ports: planes.map(|planes| planes.concat()),
        count: sizes.iter().sum(),
        users,

        max_defect,
    };
    let key = format!("{request:?}");
    if !lowering.imports.contains_key(&key) {
        let loaded = load(study, &request, &mut lowering.diagnostics);
        lowering.imports.insert(key.clone(), lowering.diagnostics.keep(loaded)?);
    }
    Some(lowering.imports[&key].clone())
}

/// Gives `scenario` the `imported` sources, and fits the element to any matrix from a file that it then has.
pub(super) fn adopt(
    lowering: &mut Lowering,
    scope: &Scope,
    imported: Option<Sources>,
    saved: Option<&Saved>,
    users: &Users,
    scenario: &mut Scenario,
) {
    let mut reader = lowering.single(scope, "touchstone");
    let mut file = saved.map(|saved| (saved.file.clone(), saved.file_span));
    if let Some(Sources { impedance, channels, .. }) = imported {
        file = reader.stated("file", Value::text).zip(reader.span("file"));
        let listed = if users.is_empty() {
            scenario.users.len()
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
        let suits = |k: usize| match scenario.sources.channel(k) {
            Channel::Measured(_) => true,
            own => *own == Channel::LineOfSight && scenario.budget.noise.is_none(),
        };
        if users.is_empty() && !(0..channels.len()).all(suits) {
            let error = Diagnostic::new(
                reader.span("users"),
                "the saved users' gains and channels are not those of these ports",
            );
            reader.diagnostics.push(
                error.hint("write a `user` block for each port, with its `at` and its `gain`"),
            );
        }
        scenario.sources.impedance = impedance;
        if !(channels.is_empty() && users.is_empty()) {
            scenario.sources.channels = channels;
        }
    }
    for Planned { reception, span, .. } in users.iter().take(scenario.sources.channels.len()) {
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
    if let Some((measured, (file, span))) = scenario.sources.impedance.measured().zip(file) {
        fit_element(lowering, scope, measured, (&file, span), &mut scenario.stack.element);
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
    if element.loss > least + 1e-6 {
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
pub(super) fn check_sweep<'a>(
    lowering: &mut Lowering,
    name: &str,
    points: impl Iterator<Item = &'a Setup>,
) {
    let mut geometries = HashMap::new();
    for setup in points {
        let sources = &setup.scenario.sources;
        let file = setup
            .draw
            .users
            .iter()
            .filter_map(|user| user.reception.rows.as_ref())
            .find(|rows| rows.file.is_listed());
        let matrix = sources.impedance.measured().map(|measured| Arc::as_ptr(measured).addr());
        let Some(source) = matrix.or(file.map(|rows| Arc::as_ptr(&rows.file).addr())) else {
            continue;
        };
        let mut geometry: Vec<f64> = setup
            .scenario
            .stack
            .planes
            .iter()
            .flat_map(|plane| plane.ports.as_flattened().iter().chain([&plane.z]))
            .copied()
            .collect();
        if !sources.channels.is_empty() || file.is_some() {
            geometry
                .extend(setup.draw.users.iter().filter_map(|user| user.place.fixed()).flatten());
        }
        if *geometries.entry(source).or_insert_with(|| geometry.clone()) != geometry {
            let span = lowering.study.block("sweep", name).map(|block| block.span());
            let error = Diagnostic::new(
                span,
                format!(
                    "this sweep moves ports or users that the {} has fixed",
                    if matrix.is_some() { "Touchstone file" } else { "file of channels" }
                ),
            );
            return lowering
                .diagnostics
                .push(error.hint("a file holds one geometry; sweep over files, one for each"));
        }
    }
}

/// The file's Z in ohms at the study's frequency.
fn matrix(study: &Study, request: &Request) -> Checked<Array2<C64>> {
    let Request { file, span, .. } = request;
    let in_file = |error| Diagnostic::in_file(*span, file, error);
    let ports =
        file.rsplit_once('.').and_then(|(_, extension)| touchstone::ports_in_extension(extension));
    let data =
        touchstone::parse(&study.data(file, *span, limits::DATA_BYTES)?, ports, limits::PORTS)
            .map_err(in_file)?;
    let frequency = match (request.frequency, &data.frequencies()[..]) {
        (Some(frequency), _) | (None, &[frequency]) => frequency,
        (None, all) => {
            let hint = format!(
                "choose one in `study`, as in `frequency = {}`",
                Value::real(all.last().copied().unwrap_or(1e9), Unit::Frequency)
            );
            return Err(
                Diagnostic::new(*span, format!("{file} has {} frequencies", all.len())).hint(hint)
            );
        }
    };
    data.impedance_at(frequency).map_err(in_file)
}

fn load(study: &Study, request: &Request, diagnostics: &mut Diagnostics) -> Checked<Sources> {
    let Request { file, span, count, .. } = request;
    let whole = matrix(study, request)?.mapv(|z| z.conj() / request.resistance);
    let (available, user_ports) = (whole.nrows(), &request.users);
    let ports = request
        .ports
        .clone()
        .unwrap_or_else(|| (0..available).filter(|port| !user_ports.contains(port)).collect());
    let mut named = [ports.clone(), user_ports.clone()].concat();
    named.sort_unstable();
    let fault = if let Some(port) = named.last().filter(|&&port| port >= available) {
        Some(format!("{file} has {available} ports, and so no port {}", port + 1))
    } else if let Some(pair) = named.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(format!("port {} of {file} is mapped twice", pair[0] + 1))
    } else {
        (ports.len() != *count)
            .then(|| format!("{file} has {} ports for the planes, which have {count}", ports.len()))
    };
    if let Some(message) = fault {
        let hint = if available < count + user_ports.len() {
            "the file needs a port for each of the planes' ports and each of `users`; state the planes that it was made for"
        } else {
            "map the file's ports with `planes` and `users`, counting from 1"
        };
        return Err(Diagnostic::new(*span, message).hint(hint));
    }

    let measured = whole.select(Axis(0), &ports).select(Axis(1), &ports);
    let mut impedance =
        Array2::from_shape_fn(measured.dim(), |(a, b)| (measured[[a, b]] + measured[[b, a]]) / 2.0);
    let unreciprocal = relative_error(&measured.t(), &measured);
    let resistance = impedance.mapv(|z| C64::from(z.re));
    let least = least_eigenvalue(&resistance);
    let active =
        -least / resistance.diag().iter().map(|r| r.re.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let mut notes = Vec::from_iter((named.len() < available).then(|| {
        format!("{} of its ports are not mapped, and are left open", available - named.len())
    }));
    let defects = [
        (
            unreciprocal,
            format!("not reciprocal: ‖Z − Zᵀ‖/‖Z‖ is {}", significant(unreciprocal, 2)),
            "its symmetric part is used",
        ),
        (
            active,
            format!(
                "not passive: Re Z has the eigenvalue {} Ω, which is {} of its largest self-resistance",
                significant(least * request.resistance, 2),
                significant(active, 2)
            ),
            "that much is added to every self-resistance",
        ),
    ];
    for (size, defect, repair) in
        defects.into_iter().filter(|(size, ..)| size.is_nan() || *size > ROUNDING)
    {
        if size.is_nan() || size > request.max_defect {
            let mut hint = "check the file and its reference impedances".to_owned();
            // It must let both defects pass, and is at most 1.
            let enough = unreciprocal.max(active) * 1.001;
            if !size.is_nan() && enough <= 1.0 {
                hint +=
                    &format!("; with `max_defect = {}`, {repair}", towards(enough, 2, f64::ceil));
            }
            return Err(Diagnostic::new(*span, format!("{file} is {defect}")).hint(hint));
        }
        notes.push(format!("it is {defect}, so {repair}"));
    }
    if !notes.is_empty() {
        diagnostics.push(Diagnostic::new(*span, format!("{file}: {}", notes.join("; "))).warning());
    }
    if active > ROUNDING {
        impedance.diag_mut().mapv_inplace(|z| z - least);
    }

    // A user is an open port: its signal is the voltage that the currents induce there.
    let channel =
        |&user: &usize| Channel::Measured(ports.iter().map(|&port| whole[[user, port]]).collect());
    let matrix = impedance.rows().into_iter().map(|row| row.to_vec()).collect();
    Ok(Sources {
        impedance: Impedance::Measured(Arc::new(Measured {
            matrix,
            least_resistance: least.max(0.0),
        })),
        link: None,
        channels: user_ports.iter().map(channel).collect(),
    })
}
