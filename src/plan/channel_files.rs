//! Users' channels from files: a value for each port, or a ray tracer's paths. The target of a fit is read alike.
//!
//! This is where e^{+jωt} becomes e^{-iωt}.

use super::{Lowering, paths};
use crate::C64;
use crate::files::FileError;
use crate::files::arrays::axes::{Axes, Wanted, shown};
use crate::files::arrays::{self, ArrayFile};
use crate::files::order::{Group, ORDERS, Order};
use crate::lang::{DataFile, Diagnostic, Span, time_clause};
use crate::linalg::energy;
use crate::model::sources::{Channel, Wave};
use ndarray::{Array2, Array3, ArrayD, ArrayView1, Axis, Ix2, Ix3, s};
use std::sync::Arc;

pub(super) struct Channels {
    name: String,
    data: Data,
}

/// In sfm's order of antennas and ports, and in its time convention.
enum Data {
    /// Drops × antennas × ports.
    Listed(Array3<C64>),
    /// Drops × antennas × paths, with their delays in seconds.
    Traced(Array3<Wave>),
}

/// The antennas of each user that a file is for, and the ports of each plane.
#[derive(Debug)]
pub(super) struct Ends {
    pub antennas: Vec<Group>,
    pub ports: Vec<Group>,
}

/// What was made of a file, how, and the warnings about it with their topics.
#[derive(Clone)]
struct Loaded<T> {
    value: T,
    reading: Vec<String>,
    warnings: Vec<(&'static str, FileError)>,
}

/// The channels in `file`, which the study names at `span`.
pub(super) fn channels(
    lowering: &mut Lowering,
    file: &DataFile,
    span: Option<Span>,
    ends: &Ends,
) -> Option<Arc<Channels>> {
    load(lowering, file, span, ends, |stored| {
        let Loaded { value: data, reading, warnings } = match paths::prefix(stored, file) {
            Some(prefix) => {
                let (waves, reading) = paths::read(stored, file, &prefix, count(&ends.antennas))?;
                let order = check_order(file, &ends.antennas)?;
                let waves = waves.select(Axis(1), &places(file, &ends.antennas));
                Loaded {
                    value: Data::Traced(waves),
                    reading: vec![reading, order],
                    warnings: Vec::new(),
                }
            }
            None => listed(stored, file, ends)?,
        };
        Ok(Loaded {
            value: Arc::new(Channels { name: file.name.clone(), data }),
            reading,
            warnings,
        })
    })
}

/// The matrix in `file`, with a row for each antenna and a column for each feed port.
pub(super) fn target(
    lowering: &mut Lowering,
    file: &DataFile,
    span: Option<Span>,
    ends: &Ends,
) -> Option<Array2<C64>> {
    const HINT: &str =
        "it needs a row for each antenna and a column for each feed port, and not only zeros";
    load(lowering, file, span, ends, |stored| {
        let (values, _, reading) = arranged(stored, file, ends, &[], HINT)?;
        if !energy(&values).is_normal() {
            return Err(FileError::new("the target is zero").hint(HINT));
        }
        let value = values.into_dimensionality::<Ix2>().expect("two axes are wanted");
        Ok(Loaded { value, reading, warnings: Vec::new() })
    })
}

fn load<T: Clone + 'static>(
    lowering: &mut Lowering,
    file: &DataFile,
    span: Option<Span>,
    ends: &Ends,
    read: impl FnOnce(&ArrayFile) -> Result<Loaded<T>, FileError>,
) -> Option<T> {
    let (study, in_file) = (lowering.study, |error| Diagnostic::in_file(span, &file.name, error));
    let stored = study
        .arrays(&file.path)
        .map_err(|error| Diagnostic::in_file(span, &file.path.display().to_string(), error));
    let stored = lowering.diagnostics.keep(stored)?;
    let loaded = study.inputs.once((file, ends), || {
        file.check_arguments("channels or a target", &["variable", "order", "axes"])?;
        read(&stored)
    });
    let Loaded { value, reading, warnings } = lowering.diagnostics.keep(loaded.map_err(in_file))?;
    study.inputs.note(&file.name, reading.into_iter().chain([time_clause(file.is_engineering)]));
    warnings.into_iter().for_each(|(topic, doubt)| {
        lowering.diagnostics.push(in_file(doubt).about(topic).warning())
    });
    Some(value)
}

fn count(groups: &[Group]) -> usize {
    groups.iter().map(|(count, _)| count).sum()
}

fn places(file: &DataFile, groups: &[Group]) -> Vec<usize> {
    file.order.unwrap_or(Order::Serpentine).places(groups.iter().copied())
}

/// The clause that gives the order of `groups`, or an error if the study states one and they have none.
fn check_order(file: &DataFile, groups: &[Group]) -> Result<String, FileError> {
    let has_rows = groups.iter().any(|(_, grid)| grid.is_some_and(|[nx, ny]| nx.min(ny) > 1));
    match file.order {
        order if has_rows => Ok(format!("order = {}", order.unwrap_or(Order::Serpentine).word())),
        Some(Order::Rows | Order::Columns) if groups.iter().all(|(_, grid)| grid.is_none()) => {
            Err(FileError::new("`order` is for grids, and the study states none")
                .hint("leave it out, and list the ports in the file's order"))
        }
        _ => Ok(String::new()),
    }
}

/// The file's array with the `leading` axes, the antennas and the ports; its axes; and how it was read.
fn arranged(
    stored: &ArrayFile,
    file: &DataFile,
    ends: &Ends,
    leading: &[Wanted],
    hint: &str,
) -> Result<(ArrayD<C64>, Axes, Vec<String>), FileError> {
    let (name, array) = stored.choose(file.variable.as_deref(), None)?;
    arrays::check_finite(name, array)?;
    let wanted = [
        leading,
        &[("antennas", Some(count(&ends.antennas))), ("ports", Some(count(&ends.ports)))],
    ]
    .concat();
    let axes = Axes::find(array.shape(), &wanted, file.axes.as_deref(), true)
        .map_err(|error| error.or_hint(hint))?;
    let order = check_order(file, &[&ends.antennas[..], &ends.ports].concat())?;
    let mut values = axes.arrange(array.view());
    for (axis, groups) in
        [&ends.antennas, &ends.ports].into_iter().enumerate().filter(|_| file.order.is_some())
    {
        values = values.select(Axis(leading.len() + axis), &places(file, groups));
    }
    if file.is_engineering {
        values.mapv_inplace(|value| value.conj());
    }
    let reading =
        vec![format!("{} is {}", arrays::called(name), axes.described(array.shape())), order];
    Ok((values, axes, reading))
}

fn listed(stored: &ArrayFile, file: &DataFile, ends: &Ends) -> Result<Loaded<Data>, FileError> {
    let hint = "one axis has each antenna of each user that names this file, and one has the feed's ports and then each sheet's";
    let (values, axes, reading) = arranged(stored, file, ends, &[("drops", None)], hint)?;
    let values = values.into_dimensionality::<Ix3>().expect("three axes are wanted");
    let mut warnings = Vec::new();
    if axes.has_rival {
        let message = format!(
            "two of its axes have the same length, and it is read with `{}`",
            axes.setting()
        );
        warnings.push((
            "axes",
            FileError::new(message).hint("state `axes` in `file(…)`, in the array's order"),
        ));
    }
    if let Some(order) = file.order.is_none().then(|| better_order(&values, &ends.ports)).flatten()
    {
        let message = format!(
            "its channels fit the ports' positions far better with `order = {}`, so these results are likely wrong",
            order.word()
        );
        let hint = "state `order` in `file(…)`: `rows` if x runs fastest, `columns` if y does, or `serpentine`";
        warnings.push(("order", FileError::new(message).hint(hint)));
    }
    Ok(Loaded { value: Data::Listed(values), reading, warnings })
}

/// An order in which the channels look clearly more like a few plane waves than in serpentine order.
fn better_order(values: &Array3<C64>, planes: &[Group]) -> Option<Order> {
    const SAMPLES: usize = 16;
    let (drops, antennas, _) = values.dim();
    let (mut sums, mut ports, mut first) = ([0.0; 3], 0.0, 0);
    for &(count, grid) in planes {
        for row in (0..drops * antennas).step_by((drops * antennas).div_ceil(SAMPLES)) {
            let channel = values.slice(s![row / antennas, row % antennas, first..first + count]);
            let Some(grid) = grid.filter(|_| energy(channel).is_normal()) else { continue };
            ports += count as f64;
            sums.iter_mut().zip(ORDERS).for_each(|(sum, &(_, order))| {
                *sum += count as f64 * coherence(channel, grid, order)
            });
        }
        first += count;
    }
    // Rows and columns of a square grid differ by rounding alone, and the first is the usual one.
    let best = if sums[2] > 1.001 * sums[1] { 2 } else { 1 };
    // For independent ports, the difference of two sums has a deviation of 1 to 1.4 times √ports.
    (sums[best] > 1.25 * sums[0] && sums[best] - sums[0] > 7.0 * f64::sqrt(ports))
        .then_some(ORDERS[best].1)
}

/// Σ |R(d)|² / R(0)² over near offsets d ≠ 0, where R is the autocorrelation of a grid's channel. A plane wave makes it greatest.
fn coherence(channel: ArrayView1<C64>, [nx, ny]: [usize; 2], order: Order) -> f64 {
    const REACH: isize = 5;
    let at = |x: usize, y: usize| channel[order.place([nx, ny], [x, y])];
    let power = energy(channel);
    let squared = |(dx, dy): (isize, isize)| {
        let pair = |port: usize| {
            let (x, y) = ((port % nx).checked_add_signed(dx)?, (port / nx).checked_add_signed(dy)?);
            (x < nx && y < ny).then(|| at(x, y) * at(port % nx, port / nx).conj())
        };
        ((0..nx * ny).filter_map(pair).sum::<C64>() / power).norm_sqr()
    };
    let offsets = (0..=REACH).flat_map(|dx| (-REACH..=REACH).map(move |dy| (dx, dy)));
    2.0 * offsets.filter(|&offset| offset > (0, 0)).map(squared).sum::<f64>()
}

impl Channels {
    pub(super) fn is_listed(&self) -> bool {
        matches!(self.data, Data::Listed(_))
    }

    pub(super) fn drops(&self) -> usize {
        match &self.data {
            Data::Listed(values) => values.dim().0,
            Data::Traced(waves) => waves.dim().0,
        }
    }

    /// Whether these antennas have no channel in any drop.
    pub(super) fn is_silent(&self, rows: std::ops::Range<usize>) -> bool {
        match &self.data {
            Data::Listed(values) => {
                values.slice(s![.., rows, ..]).iter().all(|value| *value == C64::ZERO)
            }
            Data::Traced(waves) => {
                waves.slice(s![.., rows, ..]).iter().all(|wave| wave.field == [C64::ZERO; 3])
            }
        }
    }

    /// For a study that needs more drops than it has.
    pub(super) fn too_few(&self, drops: usize, has: usize) -> Diagnostic {
        let shape = match &self.data {
            Data::Listed(values) => format!("antennas × ports, {}", shown(values.shape())),
            Data::Traced(waves) => format!("antennas × paths, {}", shown(waves.shape())),
        };
        let message =
            format!("{} has drops × {shape}, and the study needs {drops} drops", self.name);
        Diagnostic::new(None, message).hint(format!("set `drops = {has}`"))
    }

    pub(super) fn has_delays(&self) -> bool {
        matches!(&self.data, Data::Traced(waves) if waves.iter().any(|wave| wave.delay > 0.0))
    }

    /// The channel of the antenna with the index `row`. Its delays are dropped unless there is a `frequency`.
    pub(super) fn channel(&self, drop: usize, row: usize, frequency: Option<f64>) -> Channel {
        match &self.data {
            Data::Listed(values) => Channel::Listed(values.slice(s![drop, row, ..]).to_vec()),
            Data::Traced(waves) => {
                let waves = waves.slice(s![drop, row, ..]);
                let in_periods =
                    |wave: &Wave| Wave { delay: wave.delay * frequency.unwrap_or(0.0), ..*wave };
                Channel::Traced(
                    waves
                        .iter()
                        .filter(|wave| wave.field != [C64::ZERO; 3])
                        .map(in_periods)
                        .collect(),
                )
            }
        }
    }
}
