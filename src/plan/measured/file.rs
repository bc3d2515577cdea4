//! A file's impedance matrix at the study's frequency. Each file is opened once, whatever is swept.

use super::request::{ArraySettings, Request};
use crate::C64;
use crate::files::parameters::{Parameter, Parameters, WaveDefinition};
use crate::files::touchstone::{self, Touchstone};
use crate::files::{arrays, frequencies, matrix};
use crate::lang::{Checked, Diagnostic, Study, suggest};
use crate::limits;
use crate::number::{counted, significant};
use ndarray::{Array2, ArrayD, Axis, Ix2};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// Neighbours that differ by this much, as a turn of 0.3 rad does, put a line between them 1 % off.
const COARSE: f64 = 0.3;

type Named = Vec<(String, ArrayD<C64>)>;

#[derive(Default)]
pub(super) struct Store {
    touchstones: HashMap<PathBuf, Checked<Touchstone>>,
    arrays: HashMap<PathBuf, Checked<Named>>,
}

/// In ohms and in our time convention.
pub(super) fn impedance(
    study: &Study,
    store: &mut Store,
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Array2<C64>> {
    let Request { file, span, .. } = request;
    let (path, in_file) =
        (study.path(file, *span), |error| Diagnostic::in_file(*span, file, error));
    let (parameters, own_waves) = match &request.array {
        Some(array) => {
            let stored = store
                .arrays
                .entry(path.clone())
                .or_insert_with(|| open_arrays(study, &path, request));
            (of_array(stored.as_ref().map_err(Clone::clone)?, array, request, warnings)?, None)
        }
        None if is_array(&path) || has_extension(&path, &["csv"]) => {
            return Err(Diagnostic::new(*span, format!("{file} is not a Touchstone file"))
                .hint("write `matrix` in place of `touchstone`"));
        }
        None => {
            let data = store.touchstones.entry(path.clone()).or_insert_with(|| {
                let opened = touchstone::open(&path, limits::PORTS);
                study.depends_on(&path, opened.as_ref().ok().map(|own| &*own.fingerprint));
                opened.map_err(in_file)
            });
            let data = data.as_ref().map_err(Clone::clone)?;
            warnings.extend(data.doubt.clone().map(|doubt| in_file(doubt).about("end")));
            (
                at_frequency(
                    &data.frequencies(),
                    |index| data.parameters(index).map_err(in_file),
                    request,
                    warnings,
                )?,
                data.waves,
            )
        }
    };
    warnings.extend(doubt_of_waves(&parameters, own_waves, request));
    let impedance = parameters
        .impedance(request.waves.or(own_waves).unwrap_or(WaveDefinition::Travelling))
        .map_err(in_file)?;
    Ok(if request.is_engineering { impedance.mapv_into(|z| z.conj()) } else { impedance })
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|own| known.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

fn is_array(path: &Path) -> bool {
    has_extension(path, &["mat", "npy", "npz"])
}

fn open_arrays(study: &Study, path: &Path, Request { file, span, .. }: &Request) -> Checked<Named> {
    let in_file = |error| Diagnostic::in_file(*span, file, error);
    if is_array(path) {
        let stored = arrays::read(path);
        study.depends_on(path, stored.as_ref().ok().map(|own| own.digest.as_str()));
        return Ok(stored.map_err(in_file)?.arrays);
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    if extension.eq_ignore_ascii_case("ts") || touchstone::ports_in_extension(&extension).is_some()
    {
        return Err(Diagnostic::new(*span, format!("{file} is a Touchstone file"))
            .hint("write `touchstone` in place of `matrix`"));
    }
    let table = matrix::parse(&study.data(file, *span, limits::DATA_BYTES)?, limits::PORTS);
    Ok(vec![(String::new(), table.map_err(in_file)?.into_dyn())])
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
    let step = below.step_to(&above);
    if step > COARSE {
        let [from, to] = [low, high].map(|index| frequencies::text(stored[index]));
        let message = format!(
            "{file} changes by {} % from {from} to {to}, so what lies between is a guess",
            significant(100.0 * step, 2)
        );
        warnings.push(
            Diagnostic::new(*span, message)
                .hint("use a stored frequency, or export finer steps")
                .about("step"),
        );
    }
    Ok(below.towards(&above, share))
}

fn of_array(
    stored: &[(String, ArrayD<C64>)],
    array: &ArraySettings,
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Parameters> {
    let Request { file, span, .. } = request;
    let fault = |message: String, hint: String| Diagnostic::new(*span, message).hint(hint);
    let names = || {
        suggest("", stored.iter().map(|(name, _)| name.as_str()).filter(|name| !name.is_empty()))
    };
    let values = match (&array.variable, stored) {
        (None, [(_, only)]) => only,
        (Some(variable), _)
            if let Some((_, own)) = stored.iter().find(|(name, _)| name == variable) =>
        {
            own
        }
        (Some(variable), [_]) => {
            return Err(fault(
                format!("{file} has no array `{variable}`"),
                "it has one array of numbers, so leave out `variable`".into(),
            ));
        }
        (Some(variable), _) => {
            return Err(fault(format!("{file} has no array `{variable}`"), names()));
        }
        (None, _) => {
            return Err(fault(
                format!("{file} has {} arrays of numbers", stored.len()),
                format!("name the matrix with `variable = \"…\"`; {}", names()),
            ));
        }
    };
    let shape = Vec::from_iter(values.shape().iter().map(usize::to_string)).join(" × ");
    let count = array.frequencies.as_ref().map_or(1, Vec::len);
    // MATLAB keeps frequencies on the last axis, and scikit-rf on the first.
    let axis = match *values.shape() {
        [a, b] if a == b && count == 1 => None,
        [a, b, c] if a == b && b == c && c > 1 => {
            return Err(fault(
                format!("{file} has the shape {shape}, and any axis could be the frequency"),
                "save it with one frequency less".into(),
            ));
        }
        [a, b, c] if a == b && c == count => Some(2),
        [a, b, c] if b == c && a == count => Some(0),
        _ => {
            let message = format!(
                "{file} has the shape {shape}, and is not {}",
                counted(count, "square array")
            );
            return Err(fault(message, "give one complex matrix, or one for each of `frequencies = […]` along the first or the last axis".into()));
        }
    };
    let load = |index: usize| {
        let view = axis.map_or(values.view(), |axis| values.index_axis(Axis(axis), index));
        let matrix = view.into_dimensionality::<Ix2>().expect("two axes are left");
        if !(1..=limits::PORTS).contains(&matrix.nrows())
            || !matrix.iter().all(|z| z.norm_sqr() < 1e100)
        {
            return Err(fault(
                format!("the matrix in {file} is empty, too large or not finite"),
                "save it again, with a finite value for each pair of ports".into(),
            ));
        }
        let references = vec![array.reference; matrix.nrows()];
        Ok(Parameters {
            kind: array.kind.unwrap_or(Parameter::Z),
            matrix: matrix.as_standard_layout().into_owned(),
            references,
            line: None,
        })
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
    Ok(parameters)
}

/// The three definitions differ only for complex references, and then by about the references' phase.
fn doubt_of_waves(
    parameters: &Parameters,
    own: Option<WaveDefinition>,
    request: &Request,
) -> Option<Diagnostic> {
    let is_complex = |least: f64| {
        parameters.kind == Parameter::S
            && parameters.references.iter().any(|z| z.im.abs() > least * z.re.abs())
    };
    let (problem, hint) = match (request.waves, own) {
        (None, None) if is_complex(1e-3) => (
            "has complex references and does not say which waves they define, so it is read as travelling waves",
            "state them, as with `waves = power` for ADS or scikit-rf, `travelling` for HFSS, or `pseudo`",
        ),
        (Some(_), _) if !is_complex(0.0) => {
            ("has no complex references, so `waves` has no effect", "leave it out")
        }
        (Some(stated), Some(own)) if stated != own => {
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
