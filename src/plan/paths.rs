//! A ray tracer's paths, from the arrays `gain`, `direction` and `polarization`, and `delay` if there is one.

use crate::C64;
use crate::files::FileError;
use crate::files::arrays::axes::{Axes, shown};
use crate::files::arrays::{self, ArrayFile};
use crate::lang::DataFile;
use crate::limits;
use crate::model::sources::Wave;
use ndarray::{Array3, ArrayD};

const NAMES: [&str; 3] = ["gain", "direction", "polarization"];

/// What stands before the names of the arrays, if the file is to be read as paths: nothing, or a struct's name and a dot.
pub(super) fn prefix(stored: &ArrayFile, file: &DataFile) -> Option<String> {
    let has_paths =
        |prefix: &&str| NAMES.iter().all(|name| stored.get(&format!("{prefix}{name}")).is_some());
    if let Some(variable) = &file.variable {
        return Some(format!("{variable}.")).filter(|prefix| has_paths(&prefix.as_str()));
    }
    let prefixes = stored.arrays.iter().filter_map(|(name, _)| name.strip_suffix(NAMES[0]));
    match Vec::from_iter(
        prefixes.filter(|prefix| prefix.is_empty() || prefix.ends_with('.')).filter(has_paths),
    )[..]
    {
        ref several if several.contains(&"") => Some(String::new()),
        // A file's only array outside any struct goes first.
        [only] if stored.choose(None, None).is_err() => Some(only.into()),
        _ => None,
    }
}

/// The paths as drops × antennas × paths under e^{-iωt} with their delays in seconds, and how they were read.
pub(super) fn read(
    stored: &ArrayFile,
    file: &DataFile,
    prefix: &str,
    antennas: usize,
) -> Result<(Array3<Wave>, String), FileError> {
    const HINT: &str =
        "gain must be drops × users × paths, and the other two drops × users × paths × 3";
    let found =
        NAMES.map(|name| stored.get(&format!("{prefix}{name}")).expect("the prefix has all three"));
    NAMES.iter().zip(found).try_for_each(|(name, array)| arrays::check_finite(name, array))?;
    let misshapen = || {
        let shapes = found.map(|array| shown(array.shape())).join(", ");
        FileError::new(format!("gain, direction and polarization have the shapes {shapes}"))
            .hint(HINT)
    };
    let shape = found[1].shape();
    if found[2].shape() != shape || found[0].len() * 3 != found[1].len() {
        return Err(misshapen());
    }
    let wanted = [("drops", None), ("antennas", Some(antennas)), ("paths", None), ("xyz", Some(3))];
    let stated = file
        .axes
        .as_ref()
        .map(|axes| if axes.contains("xyz") { axes.clone() } else { format!("{axes}, xyz") });
    let axes = Axes::find(shape, &wanted, stated.as_deref(), true).map_err(|error| {
        FileError { message: format!("in `direction`, {}", error.message), ..error }.or_hint(HINT)
    })?;
    let arranged = |array: &ArrayD<C64>| {
        // An array of one number for each path has the axes of `direction`, but for that of x, y and z.
        let mut lengths = shape.to_vec();
        axes.source(3)
            .into_iter()
            .filter(|_| array.len() < found[1].len())
            .for_each(|xyz| lengths[xyz] = 1);
        let long =
            |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&length| length != 1));
        let view = array
            .view()
            .into_shape_with_order(&lengths[..])
            .ok()
            .filter(|_| long(array.shape()) == long(&lengths))?;
        Some(
            axes.arrange(view)
                .mapv_into(|value| if file.is_engineering { value.conj() } else { value }),
        )
    };
    let [Some(gain), Some(direction), Some(polarization)] = found.map(arranged) else {
        return Err(misshapen());
    };
    let (drops, paths) = (gain.shape()[0], gain.shape()[2]);
    if paths > limits::PATHS {
        return Err(FileError::new(format!(
            "it has {paths} paths for a user, more than the limit of {}",
            limits::PATHS
        ))
        .limit());
    }
    let [directions, polarizations] = [&direction, &polarization]
        .map(|array| array.as_slice().expect("the layout is standard").as_chunks::<3>().0);
    // Padding may have any delay, and Sionna gives it −1.
    let is_time = |(delay, gain): (&C64, &C64)| {
        *gain == C64::ZERO || delay.im == 0.0 && (0.0..1.0).contains(&delay.re)
    };
    let delay = stored.get(&format!("{prefix}delay")).map(|delay| {
        arranged(delay)
            .filter(|delay| delay.len() == gain.len() && delay.iter().zip(&gain).all(is_time))
    });
    let delays = delay.as_ref().and_then(|delay| delay.as_ref()?.as_slice());
    let of_delay = match delay {
        None => "",
        Some(None) => ", `delay` is not used, since it is not a time below 1 s for each `gain`",
        Some(Some(_)) => ", `delay` is in seconds",
    };
    let wave = |(index, gain): (usize, &C64)| {
        wave(
            *gain,
            &directions[index],
            &polarizations[index],
            delays.map_or(0.0, |delays| delays[index].re),
        )
        .ok_or_else(|| {
            let place = [index / paths / antennas, index / paths % antennas, index % paths];
            FileError::new(format!(
                "the direction of path {place:?}, counted from 0, is not a real unit vector"
            ))
            .hint(
                "give (sin θ cos φ, sin θ sin φ, cos θ), and a gain of 0 to a path that is padding",
            )
        })
    };
    let waves = gain.iter().enumerate().map(wave).collect::<Result<Vec<_>, _>>()?;
    let waves = Array3::from_shape_vec((drops, antennas, paths), waves).expect("the shapes agree");
    Ok((waves, format!("paths, whose `{prefix}direction` is {}{of_delay}", axes.described(shape))))
}

/// `None` if `direction` is no real unit vector.
fn wave(gain: C64, direction: &[C64; 3], polarization: &[C64; 3], delay: f64) -> Option<Wave> {
    let length = crate::linalg::energy(direction).sqrt();
    if gain == C64::ZERO {
        return Some(Wave { direction: [0.0, 0.0, 1.0], field: [C64::ZERO; 3], delay: 0.0 });
    } else if (length - 1.0).abs() > 1e-3 || direction.iter().any(|part| part.im != 0.0) {
        return None;
    }
    let direction = direction.map(|part| part.re / length);
    let along: C64 = polarization.iter().zip(direction).map(|(part, axis)| part * axis).sum();
    // A point port has 1.5 times the gain of an isotropic antenna.
    let field =
        [0, 1, 2].map(|axis| (polarization[axis] - along * direction[axis]) * gain * 1.5f64.sqrt());
    Some(Wave { direction, field, delay })
}
