//! Users' channels from files: a value for each port, or a ray tracer's paths.
//!
//! This is where e^{+jωt} becomes e^{-iωt}.

use super::Lowering;
use crate::C64;
use crate::files::arrays::{self, ArrayFile};
use crate::lang::{ChannelFile, Checked, Diagnostic, Span, suggest};
use crate::limits;
use crate::model::sources::{Channel, Wave};
use ndarray::{Array2, Array3, ArrayD, Dimension, s};
use std::collections::HashMap;
use std::sync::Arc;

/// Each file that has been read, or why it could not be.
pub(super) type Store = HashMap<ChannelFile, Checked<Arc<Channels>>>;

pub(super) struct Channels {
    name: String,
    /// As the file has it.
    shape: Vec<usize>,
    data: Data,
}

enum Data {
    Listed(ArrayD<C64>),
    /// Drops × rows × paths.
    Traced(Array3<Wave>),
}

const PATH_ARRAYS: [&str; 3] = ["gain", "direction", "polarization"];

fn shown(shape: &[usize]) -> String {
    if shape.is_empty() {
        "()".into()
    } else {
        Vec::from_iter(shape.iter().map(usize::to_string)).join(" × ")
    }
}

pub(super) fn load(
    lowering: &mut Lowering,
    file: &ChannelFile,
    span: Option<Span>,
) -> Option<Arc<Channels>> {
    let study = lowering.study;
    let loaded = lowering.channel_files.entry(file.clone()).or_insert_with(|| {
        let stored = arrays::read(&file.path);
        study.depends_on(&file.path, stored.as_ref().ok().map(|stored| stored.digest.as_str()));
        let stored = stored
            .map_err(|error| Diagnostic::in_file(None, &file.path.display().to_string(), error))?;
        Channels::new(file, stored).map(Arc::new)
    });
    lowering.diagnostics.keep(loaded.clone().map_err(|error| Diagnostic { span, ..error }))
}

impl Channels {
    fn new(file: &ChannelFile, ArrayFile { mut arrays, skipped, .. }: ArrayFile) -> Checked<Self> {
        let (name, has) = (&file.name, |wanted: &str| arrays.iter().any(|(own, _)| own == wanted));
        let wanted: Vec<String> = match (&file.variable, &arrays[..]) {
            (Some(variable), _) if has(variable) => vec![variable.clone()],
            (None, _) if PATH_ARRAYS.into_iter().all(has) => PATH_ARRAYS.map(str::to_owned).into(),
            (None, [(only, _)]) => vec![only.clone()],
            (variable, _) => {
                let message = match variable {
                    Some(variable) if skipped.contains(variable) => {
                        format!("`{variable}` in {name} is not an array of numbers")
                    }
                    Some(variable) => format!("{name} has no array `{variable}`"),
                    None => format!("{name} has {} arrays of numbers", arrays.len()),
                };
                let names = suggest(
                    "",
                    arrays.iter().map(|(own, _)| own.as_str()).filter(|own| !own.is_empty()),
                );
                let hint = match &arrays[..] {
                    [] => "store the channels in it as an array of numbers".to_owned(),
                    [_] => "it has one array of numbers, so leave out `variable`".to_owned(),
                    _ => format!(
                        "name the channels with `variable = \"…\"`, or store paths as gain, direction and polarization; {names}"
                    ),
                };
                return Err(Diagnostic::new(None, message).hint(hint));
            }
        };
        arrays.retain(|(own, _)| wanted.contains(own));
        arrays.sort_by_key(|(own, _)| wanted.iter().position(|name| name == own));
        for (own, array) in &mut arrays {
            if let Some((index, value)) =
                array.indexed_iter().find(|(_, value)| value.is_nan() || value.norm_sqr() > 1e100)
            {
                let (what, shape) = (
                    if value.is_nan() { "NaN" } else { "an infinite or huge value" },
                    shown(array.shape()),
                );
                let message = format!(
                    "{}, of shape {shape}, has {what} at {:?}, counted from 0",
                    format!("{name} {own}").trim_end(),
                    index.slice()
                );
                return Err(Diagnostic::new(None, message)
                    .hint("every value must be finite; a blocked path is 0"));
            }
            if file.is_engineering {
                array.mapv_inplace(|value| value.conj());
            }
        }
        let (shape, mut arrays) =
            (arrays[0].1.shape().to_vec(), arrays.into_iter().map(|(_, array)| array));
        let data = match [(); 3].map(|()| arrays.next()) {
            [Some(gain), Some(direction), Some(polarization)] if wanted.len() == 3 => {
                Data::Traced(traced(name, gain, [direction, polarization])?)
            }
            [values, ..] => Data::Listed(values.expect("one array is wanted")),
        };
        Ok(Self { name: name.clone(), shape, data })
    }

    pub(super) fn is_listed(&self) -> bool {
        matches!(self.data, Data::Listed(_))
    }

    pub(super) fn described(&self) -> String {
        format!("{} has the shape {}", self.name, shown(&self.shape))
    }

    /// Its values, if they are one matrix of this shape.
    pub(super) fn matrix(&self, (rows, columns): (usize, usize)) -> Option<Array2<C64>> {
        let Data::Listed(values) = &self.data else { return None };
        let is_vector = rows.min(columns) == 1 && self.shape == [rows * columns];
        (is_vector || self.shape == [rows, columns])
            .then(|| values.to_shape((rows, columns)).ok())?
            .map(|matrix| matrix.into_owned())
    }

    /// Its number of drops, if it has the channels of `rows` antennas to `ports` ports.
    pub(super) fn drops(&self, rows: usize, ports: usize) -> Checked<usize> {
        let (drops, wanted) = match (&self.data, &self.shape[..]) {
            (Data::Traced(waves), _) => {
                ((waves.dim().1 == rows).then_some(waves.dim().0), "paths".to_owned())
            }
            (_, &[drops, a, b]) => (([a, b] == [rows, ports]).then_some(drops), ports.to_string()),
            (_, &[a, b]) if [a, b] == [rows, ports] => (Some(1), String::new()),
            // MATLAB leaves out a last axis of length 1.
            (_, &[drops, a]) if [a, 1] == [rows, ports] => (Some(drops), String::new()),
            _ => (None, ports.to_string()),
        };
        let hint = "the second axis has each antenna of each user that names this file; ports are the feed's, then each sheet's";
        drops.filter(|&drops| drops > 0).ok_or_else(|| {
            let message =
                format!("{}, and the study needs drops × {rows} × {wanted}", self.described());
            Diagnostic::new(None, message).hint(hint)
        })
    }

    /// For a study that needs more drops than it has.
    pub(super) fn too_few(&self, drops: usize, has: usize) -> Diagnostic {
        let rest = shown(&self.shape[usize::from(self.shape.len() > 2 || has > 1)..]);
        let message = format!("{}, and {drops} drops need {drops} × {rest}", self.described());
        Diagnostic::new(None, message).hint(format!("set `drops = {has}`"))
    }

    /// One of `rows` antennas, of a file that has `ports` ports.
    pub(super) fn channel(&self, drop: usize, row: usize, [rows, ports]: [usize; 2]) -> Channel {
        match &self.data {
            Data::Listed(values) => {
                let values = values.as_slice().expect("the layout is standard");
                Channel::Listed(values[(drop * rows + row) * ports..][..ports].to_vec())
            }
            Data::Traced(waves) => {
                let waves = waves.slice(s![drop, row, ..]);
                Channel::Traced(
                    waves.iter().filter(|wave| wave.field != [C64::ZERO; 3]).copied().collect(),
                )
            }
        }
    }
}

fn traced(name: &str, gain: ArrayD<C64>, vectors: [ArrayD<C64>; 2]) -> Checked<Array3<Wave>> {
    let misshapen = || {
        let found = [&gain, &vectors[0], &vectors[1]].map(|array| shown(array.shape()));
        let message = format!(
            "in {name}, gain, direction and polarization have the shapes {}",
            found.join(", ")
        );
        Diagnostic::new(None, message)
            .hint("gain must be drops × users × paths, and the other two drops × users × paths × 3")
    };
    let &[drops, rows, paths, 3] = vectors[0].shape() else { return Err(misshapen()) };
    let is_shaped =
        gain.shape() == [drops, rows, paths] || (paths == 1 && gain.shape() == [drops, rows]);
    if !is_shaped || vectors[1].shape() != vectors[0].shape() {
        return Err(misshapen());
    }
    if paths > limits::PATHS {
        return Err(Diagnostic::limit(
            None,
            format!(
                "{name} has {paths} paths for a user, more than the limit of {}",
                limits::PATHS
            ),
        ));
    }
    let [directions, polarizations] = vectors
        .each_ref()
        .map(|array| array.as_slice().expect("the layout is standard").as_chunks::<3>().0);
    let wave = |(index, gain): (usize, &C64)| {
        let (direction, polarization) = (&directions[index], &polarizations[index]);
        let length = crate::linalg::energy(direction).sqrt();
        if *gain == C64::ZERO {
            return Ok(Wave { direction: [0.0, 0.0, 1.0], field: [C64::ZERO; 3] });
        }
        if (length - 1.0).abs() > 1e-3 || direction.iter().any(|part| part.im != 0.0) {
            let place = [index / paths / rows, index / paths % rows, index % paths];
            let message = format!(
                "in {name}, the direction of path {place:?}, counted from 0, is not a real unit vector"
            );
            return Err(Diagnostic::new(None, message).hint(
                "give (sin θ cos φ, sin θ sin φ, cos θ), and a gain of 0 to a path that is padding",
            ));
        }
        let direction = direction.map(|part| part.re / length);
        let along: C64 = polarization.iter().zip(direction).map(|(part, axis)| part * axis).sum();
        // A point port has 1.5 times the gain of an isotropic antenna.
        Ok(Wave {
            direction,
            field: [0, 1, 2]
                .map(|axis| (polarization[axis] - along * direction[axis]) * gain * 1.5f64.sqrt()),
        })
    };
    let waves = gain.iter().enumerate().map(wave).collect::<Checked<Vec<_>>>()?;
    Ok(Array3::from_shape_vec((drops, rows, paths), waves).expect("the shapes agree"))
}
