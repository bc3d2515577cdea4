//! How a user receives: its antennas, its channel and its level.

use super::Lowering;
use super::channel_files::{self, Channels, Ends};
use crate::files::order::group;
use crate::lang::{Diagnostic, Layout, Propagation, Reader, Span, Unit, Value};
use crate::limits;
use crate::model::path_loss::PathLoss;
use crate::model::sources::Channel;
use crate::model::{Antenna, Site, Stack};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Reception {
    /// Their offsets from the user.
    pub antennas: Vec<Site>,
    pub streams: usize,
    pub channel: Propagation,
    /// The first plane that reaches it.
    pub first_plane: usize,
    pub level: Level,
    /// Its part of a file of channels, once that is [bound](bind).
    pub rows: Option<Rows>,
    pub span: Option<Span>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Level {
    /// Its channel has a mean square of 1.
    Normalized,
    /// The factor on its channel.
    Gain(f64),
    /// A matched antenna of this gain, as a ratio.
    Physical { antenna_gain: f64, path_loss: PathLoss },
}

#[derive(Clone)]
pub(super) struct Rows {
    pub file: Arc<Channels>,
    pub drops: usize,
    first: usize,
    /// The study's, which turns delays into periods.
    frequency: Option<f64>,
    /// The gain that normalizes these rows over all drops.
    pub normalizing: f64,
}

/// `is_physical` says whether there is a link budget. Without a `stack` the settings are only checked.
pub(super) fn read(reader: &mut Reader, stack: Option<&Stack>, is_physical: bool) -> Reception {
    let channel = reader.get("channel", Value::word("line_of_sight"), Value::channel);
    let last = stack.map_or(0, |stack| stack.planes.len() - 1);
    let first_plane = reader.get("sees", Value::word("all"), |value| {
        value.choice(&[("all", 0), ("sheets", 1), ("last", last)])
    });
    let antennas = reader
        .stated("antennas", |value| match value.layout() {
            Err(fault) if matches!(value, Value::Csv(_)) => Err(fault),
            Ok(layout) if layout.count() > limits::USERS => Err(crate::lang::Mismatch::limit(
                format!("a user has more than the limit of {} antennas", limits::USERS),
            )),
            Ok(layout) if layout.count() > 0 && !matches!(layout, Layout::Random(_)) => {
                Ok(layout.sites([0.0; 2]))
            }
            _ => Err(value.mismatch("fixed antennas", "write them as in `grid(2, 1)`".to_owned())),
        })
        .unwrap_or(vec![[0.0; 2]]);
    let usual = antennas.len().min(stack.map_or(1, Stack::feed_ports));
    let streams = match reader.setting("antennas").or(reader.setting("streams")) {
        Some(_) => reader.whole("streams", usual, 1, limits::USERS),
        None => 1,
    };
    if streams > antennas.len() {
        let error = Diagnostic::new(
            reader.span("streams"),
            "a user cannot receive more streams than it has antennas",
        );
        reader.diagnostics.push(error.hint(format!("set `antennas = grid({streams}, 1)`")));
    }
    let level = read_level(reader, &channel, is_physical);
    Reception {
        streams: streams.min(antennas.len()),
        antennas,
        channel,
        first_plane,
        level,
        rows: None,
        span: reader.span("channel"),
    }
}

fn read_level(reader: &mut Reader, channel: &Propagation, is_physical: bool) -> Level {
    let gain = reader.stated("gain", |value| value.within(Unit::One, 1e-12, 1e12));
    let is_file = matches!(channel, Propagation::File(_));
    if is_physical && gain.is_none() {
        let antenna_gain = libm::pow(
            10.0,
            reader.quantity("antenna_gain", 0.0, Unit::Decibel, [-100.0, 100.0]) / 10.0,
        );
        // A file's channels have their loss in them.
        let usual =
            if is_file { Value::real(0.0, Unit::Decibel) } else { Value::word("free_space") };
        return Level::Physical {
            antenna_gain,
            path_loss: reader.get("path_loss", usual, Value::path_loss),
        };
    }
    let hint = match (gain, is_physical) {
        (Some(_), true) => "`gain` is the whole factor on the channel; leave out `gain`, or this",
        (Some(_), false) => {
            "leave this out, or else leave out `gain` and give `power` and `noise` in `budget`, in place of `snr`"
        }
        (None, _) => "give `power` and `noise` in `budget`, in place of `snr`",
    };
    reader.stated("antenna_gain", |value| value.quantity(Unit::Decibel));
    reader.stated("path_loss", Value::path_loss);
    for name in ["antenna_gain", "path_loss"] {
        let warning = reader.setting(name).map(|setting| {
            Diagnostic::new(setting.name.span, format!("`{name}` has no effect here"))
        });
        warning
            .into_iter()
            .for_each(|warning| reader.diagnostics.push(warning.hint(hint).warning()));
    }
    gain.map_or(Level::Normalized, Level::Gain)
}

/// Reads the files that users name, and deals each file's rows to their antennas in order.
pub(super) fn bind(
    lowering: &mut Lowering,
    receptions: &mut [Reception],
    stack: &Stack,
    frequency: Option<f64>,
) -> Option<()> {
    for k in 0..receptions.len() {
        let Propagation::File(named) = &receptions[k].channel else { continue };
        let names_it = |user: &&Reception| matches!(&user.channel, Propagation::File(file) if (&file.path, &file.variable) == (&named.path, &named.variable));
        let first = receptions[..k].iter().filter(names_it).map(|user| user.antennas.len()).sum();
        let antennas =
            receptions.iter().filter(names_it).map(|user| group(&user.antennas)).collect();
        let reception = &receptions[k];
        let ends = Ends {
            antennas,
            ports: stack.planes.iter().map(|plane| group(&plane.ports)).collect(),
        };
        let file = channel_files::channels(lowering, named, reception.span, &ends)?;
        let drops = file.drops();
        let mut rows = Rows { file, drops, first, frequency, normalizing: 1.0 };
        if reception.level == Level::Normalized && reception.first_plane < stack.planes.len() {
            let anyone = Antenna::at([0.0; 3], Default::default());
            let each = (0..drops)
                .flat_map(|drop| (0..reception.antennas.len()).map(move |antenna| (drop, antenna)));
            let heard: f64 = each
                .map(|(drop, antenna)| {
                    rows.channel(drop, antenna).mean_square(stack, &anyone, reception.first_plane)
                })
                .sum();
            rows.normalizing = (heard / (drops * reception.antennas.len()) as f64).sqrt().recip();
            if !rows.normalizing.is_finite() {
                let (name, user) = (&named.name, k + 1);
                let error = match rows.file.is_silent(first..first + reception.antennas.len()) {
                    true => Diagnostic::new(reception.span, format!("{name} gives user {user} no channel: it is zero in every drop, so its gain cannot be normalized"))
                        .hint("remove that user from the file and the study, or set `gain = 1` to take the file's channels as they are"),
                    false => Diagnostic::new(reception.span, format!("in {name}, the first plane that user {user} sees does not reach it, so its gain cannot be normalized"))
                        .hint("say which planes do with `sees`, or set `gain = 1`"),
                };
                lowering.diagnostics.push(error);
                return None;
            }
        }
        receptions[k].rows = Some(rows);
    }
    Some(())
}

impl Rows {
    pub(super) fn channel(&self, drop: usize, antenna: usize) -> Channel {
        self.file.channel(drop, self.first + antenna, self.frequency)
    }

    pub(super) fn has_delays(&self) -> bool {
        self.frequency.is_some() && self.file.has_delays()
    }
}
