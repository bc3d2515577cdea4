//! A file's impedance matrix at the study's frequency.

use super::request::{ArraySettings, Request, WAVES};
use crate::C64;
use crate::files::arrays::axes::{Axes, shown};
use crate::files::arrays::{self, ArrayFile};
use crate::files::parameters::{Parameter, Parameters, WaveDefinition};
use crate::files::{FileError, frequencies, matrix, touchstone};
use crate::lang::{Checked, Diagnostic, Reference, Study, time_clause};
use crate::limits;
use crate::number::counted;
use ndarray::{Array2, Axis, Ix3};
use std::path::Path;
use std::rc::Rc;

/// In ohms and in our time convention.
pub(super) fn impedance(
    study: &Study,
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Array2<C64>> {
    let Request { file, span, .. } = request;
    let (path, in_file) =
        (study.path(file, *span), |error| Diagnostic::in_file(*span, file, error));
    let is_table = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    let (parameters, layout, touchstone) = match &request.array {
        Some(settings) => {
            let (parameters, layout) =
                of_array(&*open_arrays(study, &path, request)?, settings, request, warnings)?;
            (parameters, layout, None)
        }
        None if is_table || arrays::is_array_file(&path) => {
            return Err(Diagnostic::new(*span, format!("{file} is not a Touchstone file"))
                .hint("write `matrix` in place of `touchstone`"));
        }
        None => {
            let data = study.touchstone(&path).map_err(in_file)?;
            warnings.extend(data.doubt.clone().map(|doubt| in_file(doubt).about("end")));
            let (stored, load) =
                (data.frequencies(), |index| data.parameters(index).map_err(in_file));
            let parameters = at_frequency(&stored, load, request, warnings)?;
            let layout = counted(parameters.matrix.nrows(), "port");
            (parameters, layout, Some(data))
        }
    };
    let named_waves = touchstone.as_ref().and_then(|data| data.waves);
    warnings.extend(doubt_of_waves(&parameters, named_waves, request));
    let waves = request.waves.or(named_waves).unwrap_or(WaveDefinition::Travelling);
    let impedance = parameters.impedance(waves).map_err(in_file)?;

    let has_port_impedances = touchstone.is_some_and(|data| data.has_port_impedances());
    let has_grids = request.grids.iter().skip(request.first_plane).any(Option::is_some);
    let order = [
        request.ports.as_ref().map(|_| "the ports that `planes` lists".to_owned()),
        has_grids.then(|| format!("order = {}", request.order.word())),
    ];
    let order = Vec::from_iter(order.into_iter().flatten()).join(", ");
    let values = described(&parameters, has_port_impedances, waves);
    study.inputs.note(file, [layout, values, order, time_clause(request.is_engineering)]);
    Ok(if request.is_engineering { impedance.mapv_into(|z| z.conj()) } else { impedance })
}

/// What the numbers are. The references of a file that `has_port_impedances` change with the frequency.
fn described(parameters: &Parameters, has_port_impedances: bool, waves: WaveDefinition) -> String {
    let references = &parameters.references;
    let reference = match parameters.kind {
        Parameter::Z => return "impedances in ohms".into(),
        Parameter::Y => return "admittances in siemens".into(),
        _ if has_port_impedances => "its `Port Impedance` comments".into(),
        _ if references.iter().any(|ohms| *ohms != references[0]) => {
            "its impedance for each port".into()
        }
        _ => Reference::Ohms(references[0]).to_string(),
    };
    let word = WAVES
        .iter()
        .find(|(_, definition)| *definition == waves)
        .filter(|_| references.iter().any(|ohms| ohms.im != 0.0));
    format!(
        "S parameters, referred to {reference}{}",
        word.map_or(String::new(), |(word, _)| format!(", waves = {word}"))
    )
}

/// A table counts as a file of one array.
fn open_arrays(
    study: &Study,
    path: &Path,
    Request { file, span, .. }: &Request,
) -> Checked<Rc<ArrayFile>> {
    let in_file = |error| Diagnostic::in_file(*span, file, error);
    if arrays::is_array_file(path) {
        return study.arrays(path).map_err(in_file);
    } else if touchstone::has_its_extension(path) {
        return Err(Diagnostic::new(*span, format!("{file} is a Touchstone file"))
            .hint("write `touchstone` in place of `matrix`"));
    }
    let text = study.data(file, *span, limits::DATA_BYTES)?;
    let table = study.inputs.once(("matrix", path), || {
        let arrays = vec![(String::new(), matrix::parse(&text, limits::PORTS)?.into_dyn())];
        Ok::<_, FileError>(Rc::new(ArrayFile {
            arrays,
            skipped: Vec::new(),
            digest: String::new(),
        }))
    });
    table.map_err(in_file)
}

fn at_frequency(
    stored: &[f64],
    load: impl Fn(usize) -> Checked<Parameters>,
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Parameters> {
    let Request { file, span, .. } = request;
    let ((Some(hertz), _) | (None, &[hertz])) = (request.frequency, stored) else {
        let example = frequencies::text(stored.last().copied().unwrap_or(1e9));
        let error = Diagnostic::new(*span, format!("{file} has {} frequencies", stored.len()));
        return Err(error.hint(format!("choose one in `study`, as in `frequency = {example}`")));
    };
    let ([low, high], share) = frequencies::locate(stored, hertz, request.interpolates)
        .map_err(|error| Diagnostic::in_file(*span, file, error))?;
    if low == high {
        return load(low);
    }
    let (below, above) = (load(low)?, load(high)?);
    let doubt = frequencies::coarse_step([stored[low], stored[high]], below.step_to(&above));
    warnings.extend(doubt.map(|doubt| Diagnostic::in_file(*span, file, doubt).about("step")));
    Ok(below.towards(&above, share))
}

/// The parameters at the study's frequency, and a clause that names the array and its axes.
fn of_array(
    stored: &ArrayFile,
    array: &ArraySettings,
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<(Parameters, String)> {
    let Request { file, span, .. } = request;
    let fault = |message: String, hint: String| Diagnostic::new(*span, message).hint(hint);
    let in_file = |error| Diagnostic::in_file(*span, file, error);
    let (name, values) = stored.choose(array.variable.as_deref(), None).map_err(in_file)?;
    let count = array.frequencies.as_ref().map_or(1, Vec::len);
    let ports = ("ports", Some((values.len() / count.max(1)).isqrt()));
    let axes = Axes::find(
        values.shape(),
        &[("frequencies", Some(count)), ports, ports],
        array.axes.as_deref(),
        false,
    );
    let axes = axes.map_err(|error| match error.hint {
        Some(_) => in_file(error),
        None => fault(
            format!(
                "{file} has the shape {}, and is not {}",
                shown(values.shape()),
                counted(count, "square array")
            ),
            "give one complex matrix, or one for each of `frequencies = […]` along a third axis"
                .into(),
        ),
    })?;
    let load = |index: usize| {
        let mut view = values.view();
        axes.source(0).into_iter().for_each(|axis| view.collapse_axis(Axis(axis), index));
        let matrices =
            axes.arrange(view).into_dimensionality::<Ix3>().expect("three axes are wanted");
        let matrix = matrices.index_axis_move(Axis(0), 0);
        if !(1..=limits::PORTS).contains(&matrix.nrows())
            || !matrix.iter().all(|z| z.norm_sqr() < 1e100)
        {
            return Err(fault(
                format!("the matrix in {file} is empty, too large or not finite"),
                "save it again, with a finite value for each pair of ports".into(),
            ));
        }
        let references = vec![array.reference; matrix.nrows()];
        Ok(Parameters { kind: array.kind.unwrap_or(Parameter::Z), matrix, references, line: None })
    };
    let parameters = match &array.frequencies {
        Some(stored) => at_frequency(stored, load, request, warnings)?,
        None if request.interpolates => {
            return Err(fault(
                format!("{file} has no frequencies to interpolate between"),
                "leave out `interpolate`".into(),
            ));
        }
        None => load(0)?,
    };
    if array.kind.is_none() && parameters.matrix.iter().all(|z| z.norm_sqr() <= 1.0) {
        let hint = "say what it is, with `kind = scattering`, `admittance` or `impedance`";
        warnings.push(
            fault(format!("{file} is read as impedances, and has none above 1 Ω"), hint.into())
                .about("kind"),
        );
    }
    Ok((parameters, format!("{} is {}", arrays::called(name), axes.described(values.shape()))))
}

/// The three definitions differ only for complex references, and then by about the references' phase.
fn doubt_of_waves(
    parameters: &Parameters,
    named: Option<WaveDefinition>,
    request: &Request,
) -> Option<Diagnostic> {
    let is_complex = |least: f64| {
        parameters.kind == Parameter::S
            && parameters.references.iter().any(|z| z.im.abs() > least * z.re.abs())
    };
    let (problem, hint) = match (request.waves, named) {
        (None, None) if is_complex(1e-3) => (
            "has complex references and does not say which waves they define, so it is read as travelling waves",
            "state them, as with `waves = power` for ADS or scikit-rf, `travelling` for HFSS, or `pseudo`",
        ),
        (Some(_), _) if !is_complex(0.0) => {
            ("has no complex references, so `waves` has no effect", "leave it out")
        }
        (Some(stated), Some(named)) if stated != named => {
            ("names other waves than `waves` does", "leave out `waves`, unless the file is wrong")
        }
        _ => return None,
    };
    Some(
        Diagnostic::new(request.span, format!("{} {problem}", request.file))
            .hint(hint)
            .about("waves"),
    )
}
