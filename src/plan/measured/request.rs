//! Reads the settings of a `touchstone` or a `matrix` block.

use crate::C64;
use crate::files::order::{ORDERS, Order};
use crate::files::parameters::{Parameter, WaveDefinition};
use crate::lang::{Converted, Diagnostic, Layout, Reader, Scope, Span, Study, Unit, Value};
use crate::limits;
use crate::model::Stack;
use crate::plan::Lowering;
use crate::plan::planes::Placed;

#[derive(Debug)]
pub(super) struct Request {
    pub file: String,
    pub span: Span,
    /// `None` for a Touchstone file.
    pub array: Option<ArraySettings>,
    pub frequency: Option<f64>,
    pub interpolates: bool,
    pub is_engineering: bool,
    pub waves: Option<WaveDefinition>,
    /// The first plane that the file covers.
    pub first_plane: usize,
    /// The file's ports for those planes, from 0; `None` for all but the users'.
    pub ports: Option<Vec<usize>>,
    pub order: Order,
    /// For each plane, its columns and rows if it is a grid. Empty if the study places no planes.
    pub grids: Vec<Option<[usize; 2]>>,
    /// The file's port of each user.
    pub users: Vec<usize>,
    /// What ends the other ports, in ohms and the file's time convention; open if the inner one is `None`.
    pub unused: Option<Option<C64>>,
    pub max_asymmetry: f64,
    pub max_activity: f64,
    pub uncertainty: f64,
}

/// The settings that only `matrix` has, since an array has no header to state them.
#[derive(Debug)]
pub(super) struct ArraySettings {
    pub variable: Option<String>,
    pub axes: Option<String>,
    pub kind: Option<Parameter>,
    pub reference: C64,
    pub frequencies: Option<Vec<f64>>,
}

pub(super) const WAVES: &[(&str, WaveDefinition)] = &[
    ("travelling", WaveDefinition::Travelling),
    ("power", WaveDefinition::Power),
    ("pseudo", WaveDefinition::Pseudo),
];

/// The kind of block that names the study's file.
pub(in crate::plan) fn kind(study: &Study) -> &'static str {
    if study.block("matrix", "").is_some() { "matrix" } else { "touchstone" }
}

fn port_numbers(value: &Value) -> Converted<Vec<usize>> {
    value.one_or_more()?.iter().map(|port| Ok(port.whole(1, limits::PORTS)? - 1)).collect()
}

pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    frequency: Option<f64>,
    placed: &Placed,
) -> Option<Request> {
    let (study, errors) = (lowering.study, lowering.diagnostics.errors());
    let block = study.block(kind(study), "")?;
    let is_array = kind(study) == "matrix";
    let mut reader = lowering.single(scope, kind(study));
    if is_array && study.block("touchstone", "").is_some() {
        let error =
            Diagnostic::new(block.span(), "the matrix is given twice: here, and by `touchstone`");
        reader.diagnostics.push(error.hint("keep one of the two"));
    }
    let file =
        reader.required("file", if is_array { "\"z.mat\"" } else { "\"stack.s22p\"" }, Value::text);
    let first_plane = reader.choice("covers", 0, &[("all", 0), ("sheets", 1)]);
    let users = reader.stated("users", port_numbers).unwrap_or_default();
    if first_plane > 0 && (!users.is_empty() || placed.stack.atoms() == 0) {
        let (message, hint) = match users.is_empty() {
            true => ("the stack has no sheets for the file to cover", "leave out `covers`"),
            false => (
                "a file of the sheets alone does not say how the feed reaches its users",
                "leave out `users`, and their channels come from their positions",
            ),
        };
        reader.diagnostics.push(Diagnostic::new(reader.span("covers"), message).hint(hint));
    }
    let grid =
        |layout: &Layout| if let Layout::Grid(counts, _) = layout { Some(*counts) } else { None };
    let mut grids = Vec::from_iter(
        placed.layouts.iter().map(grid).filter(|_| study.all("plane").next().is_some()),
    );
    // A saved design's planes are placed, and are no grids.
    grids.extend(placed.stack.planes.iter().filter(|_| placed.layouts.is_empty()).map(|_| None));
    let order = reader.choice("order", Order::Serpentine, ORDERS);
    if order != Order::Serpentine
        && placed.layouts.iter().skip(first_plane).all(|layout| grid(layout).is_none())
    {
        let error = Diagnostic::new(
            reader.span("order"),
            "`order` is for grids, and the study states none",
        );
        reader
            .diagnostics
            .push(error.hint("leave it out, and list the file's ports with `planes`"));
    } else if order != Order::Serpentine {
        grids = placed.layouts.iter().map(grid).collect();
    }
    let both = reader.stated("max_defect", |value| value.within(Unit::One, 0.0, 1.0));
    let path = file.as_ref().zip(reader.span("file")).map(|(file, span)| study.path(file, span));
    let is_export = is_array && path.is_some_and(|path| study.is_export(&path));
    let request = Request {
        array: is_array.then(|| read_array(&mut reader)),
        interpolates: reader.flag("interpolate", false),
        is_engineering: reader.choice("time", !is_export, Value::TIMES),
        waves: reader.stated("waves", |value| value.choice(WAVES)),
        ports: read_planes(&mut reader, &placed.stack, first_plane),
        unused: reader.stated("unused", |value| match value {
            Value::Number(..) => value.ohms().map(Some),
            _ => value
                .choice(&[("open", None), ("short", Some(C64::ZERO))])
                .map_err(|_| value.mismatch("open, short or a load such as 50 ohm", None)),
        }),
        max_asymmetry: reader.quantity(
            "max_asymmetry",
            both.unwrap_or(0.02),
            Unit::One,
            [0.0, 1.0],
        ),
        max_activity: reader.quantity("max_activity", both.unwrap_or(1e-3), Unit::One, [0.0, 1.0]),
        uncertainty: reader
            .stated("uncertainty", |value| value.within(Unit::One, 0.0, 1.0))
            .unwrap_or(0.0),
        span: reader.span("file")?,
        file: file?,
        frequency,
        first_plane,
        order,
        grids,
        users,
    };
    (lowering.diagnostics.errors() == errors).then_some(request)
}

fn read_array(reader: &mut Reader) -> ArraySettings {
    let kind = reader.stated("kind", |value| value.choice(Parameter::WORDS));
    let reference = match kind {
        Some(Parameter::S) => {
            reader.get("reference", Value::real(50.0, Unit::Resistance), Value::reference)
        }
        _ => C64::ONE,
    };
    if let Some(stated) = reader.setting("reference").filter(|_| kind != Some(Parameter::S)) {
        let error = Diagnostic::new(stated.name.span, "only S parameters have a reference");
        reader.diagnostics.push(error.hint("leave it out, or set `kind = scattering`"));
    }
    let hertz = |value: &Value| value.within(Unit::Frequency, 1.0, 1e18);
    ArraySettings {
        variable: reader.stated("variable", Value::text),
        axes: reader.stated("axes", Value::text),
        frequencies: reader
            .stated("frequencies", |value| value.one_or_more()?.iter().map(hertz).collect()),
        kind,
        reference,
    }
}

fn read_planes(reader: &mut Reader, stack: &Stack, first_plane: usize) -> Option<Vec<usize>> {
    let planes = reader.stated("planes", |value| value.each(port_numbers))?;
    let sizes = Vec::from_iter(stack.planes[first_plane..].iter().map(|plane| plane.ports.len()));
    let given = Vec::from_iter(planes.iter().map(Vec::len));
    if given != sizes {
        let error = Diagnostic::new(
            reader.span("planes"),
            format!("these lists have {given:?} ports, but the planes have {sizes:?}"),
        );
        let lists = crate::model::geometry::spans(sizes)
            .into_iter()
            .map(|span| format!("{}..{}", span.start + 1, span.end));
        let example = Vec::from_iter(lists).join(", ");
        reader.diagnostics.push(
            error.hint(format!("list the file's port numbers plane by plane, as in `[{example}]`")),
        );
    }
    Some(planes.concat())
}
