//! Opens a file of a load's states: a table, a Touchstone file or an array.

use crate::files::arrays::axes::Axes;
use crate::files::cells::{self, CellTable};
use crate::files::{FileError, arrays, touchstone};
use crate::lang::{DataFile, Frequencies, Study};
use crate::limits;
use ndarray::Ix2;
use std::rc::Rc;

/// `text` is the file's, if the study names it with `csv`.
pub(super) fn read(
    study: &Study,
    file: &DataFile,
    text: Option<&str>,
) -> Result<Rc<CellTable>, FileError> {
    let is_touchstone = touchstone::has_its_extension(&file.path);
    if is_touchstone {
        file.check_arguments("a Touchstone file", &["reference", "interpolate"])?;
    } else {
        file.check_arguments(
            "states",
            &["variable", "axes", "kind", "reference", "frequencies", "interpolate", "columns"],
        )?;
    }
    let key = (
        &file.path,
        &file.columns,
        &file.variable,
        &file.axes,
        file.kind,
        &file.frequencies,
        text.is_some(),
    );
    study.inputs.once(key, || {
        let table = match text {
            _ if is_touchstone => cells::of_touchstone(&*study.touchstone(&file.path)?),
            Some(text) => cells::parse(text, file.columns.as_deref(), limits::TABLE_ROWS),
            None => of_array(study, file),
        };
        table.map(Rc::new)
    })
}

fn of_array(study: &Study, file: &DataFile) -> Result<CellTable, FileError> {
    let stored = study.arrays(&file.path).map_err(|error| {
        match file.path.is_file() && !arrays::is_array_file(&file.path) {
            true => error.hint("for a table, write `csv` in place of `file`"),
            false => error,
        }
    })?;
    let (hertz, beside) = match &file.frequencies {
        Some(Frequencies::Variable(name)) => {
            let (_, array) =
                stored.choose(Some(name), None).map_err(|error| error.hint(stored.names()))?;
            let is_vector = array.shape().iter().filter(|&&length| length > 1).count() <= 1;
            if !is_vector
                || !array.iter().all(|hertz| hertz.im == 0.0 && (1e3..1e18).contains(&hertz.re))
            {
                return Err(FileError::new(format!("`{name}` is not a list of frequencies in hertz"))
                    .hint("save it in hertz, or list them, as in `frequencies = linspace(27 GHz, 29 GHz, 201)`"));
            }
            (Some(Vec::from_iter(array.iter().map(|hertz| hertz.re))), Some(name.as_str()))
        }
        Some(Frequencies::Hertz(list)) => (Some(list.clone()), None),
        None => (None, None),
    };
    let (name, array) = stored.choose(file.variable.as_deref(), beside)?;
    arrays::check_finite(name, array)?;
    let wanted = [("states", None), ("frequencies", Some(hertz.as_ref().map_or(1, Vec::len)))];
    let axes = Axes::find(array.shape(), &wanted, file.axes.as_deref(), false).map_err(|error| {
        error.or_hint("give a complex value for each state, and for a second axis its `frequencies`: a list, or the name of an array in hertz")
    })?;
    let values =
        axes.arrange(array.view()).into_dimensionality::<Ix2>().expect("two axes are wanted");
    let reading = format!("{} is {}", arrays::called(name), axes.described(array.shape()));
    cells::of_array(values.view(), file.kind, hertz.as_deref(), reading)
}
