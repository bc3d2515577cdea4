//! Reads the element, the apertures and the planes, and checks their geometry.

use super::{Lowering, layers, link, wires};

use crate::lang::ast::Block;
use crate::lang::{Diagnostic, Layout, Reader, Scope, Span, Unit, Value};
use crate::limits;
use crate::model::geometry::{Placement, SLACK};
use crate::model::layers::Layers;
use crate::model::{Aperture, Element, Plane, Profile, Site, Stack};
use crate::record::SavedDesign;
use crate::solver::check;
use crate::solver::fault::Subject;

/// Below this distance the point kernel is more than 20 % off the paper's Gaussian one.
const POINT_KERNEL_REACH: f64 = 0.25;

/// A stack as the study places it, and where each part was written.
pub(super) struct Placed {
    pub stack: Stack,
    pub names: Vec<String>,
    /// Each stated plane's z, in the study's own unit.
    pub heights: Vec<String>,
    pub layouts: Vec<Layout>,
    pub link: Option<link::Planned>,
    pub layers: Layers,
    /// Whether the study, or its saved design, says how many modes a wire has.
    pub has_modes: bool,
    /// Each plane's `z` and `ports`.
    spans: Vec<[Option<Span>; 2]>,
}

fn read_element(mut reader: Reader, saved: Option<Element>) -> Element {
    let default = saved.unwrap_or_default();
    let profile = reader.get("profile", Value::Profile(default.profile), |value| match value {
        Value::Profile(profile) => Ok(*profile),
        _ if value.is_word("point") => Ok(Profile::Point),
        _ => Err(value.mismatch(
            "a profile",
            format!(
                "the profiles are {} and point",
                Vec::from_iter(Profile::FORMS.iter().map(|form| form.0)).join(", ")
            ),
        )),
    });
    let sound = check::profile_fault(profile).is_none();
    let self_reactance = (sound && saved.is_none())
        .then(|| profile.radiator().self_impedance())
        .flatten()
        .map(|(_, reactance)| reactance);
    let angle = reader.quantity(
        "polarization",
        default.polarization.to_degrees(),
        Unit::Angle,
        [-360.0, 360.0],
    );
    Element {
        profile,
        loss: reader.quantity("loss", default.loss, Unit::One, [0.0, 1e6]),
        reactance: reader.quantity(
            "reactance",
            self_reactance.unwrap_or(default.reactance),
            Unit::One,
            [-1e9, 1e9],
        ),
        polarization: if reader.setting("polarization").is_some() {
            angle.to_radians()
        } else {
            default.polarization
        },
    }
}

/// The aperture and its fixed ports. Without a `size` it grows to hold them, by half wavelengths.
fn read_aperture(mut reader: Reader, element: &Element, layout: &Layout) -> (Aperture, Vec<Site>) {
    let default = Aperture::default();
    let pair = |pair: [f64; 2]| Value::pair(pair, Unit::Length);

    let center = reader.get("center", pair(default.center), |value| value.tuple(Value::length));
    let sites = layout.sites(center);
    let reach = Placement::new(&default, element).reach;
    let usual = [0, 1].map(|axis| {
        let excess = sites
            .iter()
            .map(|site| (site[axis] - center[axis]).abs() - reach[axis] - SLACK)
            .fold(0.0, f64::max);
        (default.size[axis] + (4.0 * excess).ceil() / 2.0).min(limits::LENGTH)
    });
    let size = reader.get("size", pair(usual), Value::extent);
    let spacing = wires::usual_spacing(element, &sites).unwrap_or(default.min_spacing);
    let least = if element.profile.radiator().footprint().may_touch { 0.0 } else { 1e-6 };
    let min_spacing =
        reader.quantity("min_spacing", spacing, Unit::Length, [least, limits::LENGTH]);
    (Aperture { size, center, min_spacing }, sites)
}

/// The element and the planes, if they are sound.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    saved: Option<&SavedDesign>,
) -> Option<Placed> {
    let (study, errors) = (lowering.study, lowering.diagnostics.errors());
    let mut element = read_element(
        lowering.single(scope, "element"),
        saved.map(|saved| saved.scenario.scene.stack.element),
    );
    let has_modes = matches!(element.profile, Profile::Wire { .. })
        || saved.is_some_and(|saved| saved.scenario.scene.stack.element.profile == element.profile);
    if let Profile::Wire { length, radius, modes: 1 } = element.profile {
        element.profile = Profile::Dipole { length, radius };
    }
    let mut placed = Placed {
        stack: Stack { element, planes: Vec::new() },
        names: Vec::new(),
        heights: Vec::new(),
        layouts: Vec::new(),
        link: None,
        layers: Layers::default(),
        has_modes,
        spans: Vec::new(),
    };
    for block in study.all("plane") {
        for index in lowering.copies(scope, block, limits::PLANES) {
            let name = index.as_ref().map_or(block.label_text().to_owned(), |(_, value)| {
                format!("{} {value}", block.label_text())
            });
            scope.with_index(index, || {
                read_plane(lowering, scope, Some(block), name, &mut placed)
            })?;
        }
    }
    if study.all("plane").next().is_none() {
        match saved {
            Some(saved) => {
                placed.stack.planes = saved.scenario.scene.stack.planes.clone();
                placed.names = (0..placed.stack.planes.len()).map(usual_name).collect();
                placed.spans =
                    vec![[study.block("design", "").map(Block::span); 2]; placed.names.len()];
            }
            None => (0..3).try_for_each(|plane| {
                read_plane(lowering, scope, None, usual_name(plane), &mut placed)
            })?,
        }
    }
    if placed.stack.planes.is_empty() {
        let span = study.all("plane").next().map(Block::span);
        lowering.diagnostics.push(
            Diagnostic::new(span, "the study has no planes here")
                .hint("the first plane is the feed, and must exist"),
        );
    }
    if lowering.diagnostics.errors() > errors {
        return None;
    }
    for fault in check::stack_faults(&placed.stack) {
        let span = match fault.subject {
            Subject::Height(plane) => placed.spans[plane][0],
            Subject::Ports(plane) => placed.spans[plane][1],
            _ => lowering.single(scope, "element").span("profile"),
        };
        lowering.report(span, fault);
    }
    let saved_layers = saved.map(|saved| &saved.scenario.scene.layers);
    placed.layers = layers::read(lowering, scope, &placed.stack, saved_layers);
    if let Some(distance) =
        (element.profile == Profile::Point).then(|| closest_ports(&placed.stack)).flatten()
    {
        let message = format!(
            "the point kernel overstates the reactance of close ports, and two here are {} apart",
            Value::real(distance, Unit::Length)
        );
        let hint = "against gaussian(λ/20) it is 1.2 times too high at λ/4 and 12 times at λ/16; use `profile = gaussian(λ/20)`";
        let warning = Diagnostic::new(lowering.single(scope, "element").span("profile"), message)
            .hint(hint)
            .warning();
        lowering.diagnostics.push(warning);
    }
    (lowering.diagnostics.errors() == errors).then_some(placed)
}

fn usual_name(plane: usize) -> String {
    if plane == 0 { "feed".into() } else { format!("sheet {plane}") }
}

/// Adds one plane; `None` once a limit is passed.
fn read_plane(
    lowering: &mut Lowering,
    scope: &Scope,
    block: Option<&Block>,
    name: String,
    placed: &mut Placed,
) -> Option<()> {
    let (study, index) = (lowering.study, placed.stack.planes.len());
    let title = format!("plane {}", block.map_or(name.as_str(), Block::label_text));
    let mut reader = lowering.reader(scope, title, block);
    let usual_z = placed
        .stack
        .planes
        .last()
        .map_or(0.0, |below| below.z + if index == 1 { 0.5 } else { 0.25 });
    let z = reader.quantity("z", usual_z, Unit::Length, [-limits::LENGTH, limits::LENGTH]);
    let layout = reader.get(
        "ports",
        Value::Ports(Layout::Grid([if index == 0 { 2 } else { 5 }; 2], [0.5; 2])),
        Value::layout,
    );
    let notation =
        reader.setting("z").map(|setting| scope.notation(&setting.value)).unwrap_or_default();
    placed.heights.push(notation.show(&Value::real(z, Unit::Length)));
    let spans = [reader.span("z"), reader.span("ports")];
    link::read(&mut reader, index, &mut placed.link);
    let named = reader.stated("aperture", |value| {
        let block =
            if let Value::Word(name) = value { study.block("aperture", name) } else { None };
        block.ok_or_else(|| {
            value.mismatch(
                "the name of an aperture",
                "declare one with `aperture panel { size = (4λ, 4λ) }`, and write `aperture = panel` here".to_owned(),
            )
        })
    });
    let ports =
        placed.layouts.iter().map(Layout::count).sum::<usize>().saturating_add(layout.count());
    if let Some((limit, what)) =
        [(index + 1, limits::PLANES, "planes"), (ports, limits::LATTICE_PORTS, "ports")]
            .into_iter()
            .find_map(|(count, limit, what)| (count > limit).then_some((limit, what)))
    {
        lowering.diagnostics.push(Diagnostic::limit(
            spans[1],
            format!("with this plane the stack has more than the limit of {limit} {what}"),
        ));
        return None;
    }
    let title = format!("aperture {}", named.map_or("(default)", Block::label_text));
    let (aperture, sites) = scope.with_index(None, || {
        read_aperture(lowering.reader(scope, title, named), &placed.stack.element, &layout)
    });

    let ports = match &layout {
        Layout::File(name, _, Some(listed)) if (listed - z).abs() > 1e-6 => {
            let message = format!(
                "{name} puts its ports at z = {}, but this plane is at z = {}",
                Value::real(*listed, Unit::Length),
                Value::real(z, Unit::Length)
            );
            lowering.diagnostics.push(Diagnostic::new(spans[1], message).hint(format!(
                "set `z = {}λ`, or remove the file's z column",
                crate::number::significant(*listed, 12)
            )));
            Vec::new()
        }
        Layout::Random(count) => {
            let drawn = super::draw::random_ports(
                &Plane::level(z, aperture, Vec::new()),
                &placed.stack.element,
                *count,
                0,
                0,
                index,
            );
            lowering
                .diagnostics
                .keep(drawn.map_err(|message| Diagnostic::new(spans[1], message)))
                .unwrap_or_default()
        }
        _ => sites,
    };
    placed.stack.planes.push(Plane::level(z, aperture, ports));
    placed.names.push(name);
    placed.layouts.push(layout);
    placed.spans.push(spans);
    Some(())
}

/// The least distance between two ports, if it is too small for the point kernel.
fn closest_ports(stack: &Stack) -> Option<f64> {
    let ports: Vec<[f64; 3]> = stack.positions();
    let square =
        |a: &[f64; 3], b: &[f64; 3]| (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>();
    let least = (0..ports.len())
        .flat_map(|n| ports[..n].iter().map(move |other| (n, other)))
        .map(|(n, other)| square(&ports[n], other))
        .fold(f64::INFINITY, f64::min)
        .sqrt();
    (least < POINT_KERNEL_REACH - 1e-9).then_some(least)
}
