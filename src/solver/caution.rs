//! Results that are computed rightly, and can still mislead.

use super::{Metric, Problem};
use crate::C64;
use crate::linalg::{energy, inner, product};
use crate::model::Transfer;
use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A channel with less than this share of the power that it could have is 0 but for rounding.
const VANISHED: f64 = 1e-26;
/// In bit/s/Hz.
pub(super) const NO_RATE: f64 = 1e-9;
/// The share of the power drawn above which a user would change the currents that it receives from.
const MOST_RECEIVED: f64 = 0.5;
/// In dB.
const MOST_EXCESS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Caution {
    /// No port has a channel to some user.
    Unreached,
    /// The ports that reach some user carry no current.
    NoCurrent,
    NoRate,
    TooMuchReceived,
    Excess,
    WeakFit,
    /// The rate is still kept where the search for the bandwidth ends.
    OpenBandwidth,
}

impl Caution {
    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::Unreached => {
                "a user has no channel, because no port reaches it; check its `polarization`, its `sees` and any file of channels"
            }
            Self::NoCurrent => {
                "a user has no channel, because the planes that it sees carry no current, as when their atoms are open; for a baseline with no sheets, give it `sees = all`"
            }
            Self::NoRate => {
                "the rate is 0, because the users receive almost no power; check the `budget`, the path losses and the loads"
            }
            Self::TooMuchReceived => {
                "the users receive more power than the feed draws, or nearly as much, which no passive link gives; lower `antenna_gain` or `gain`, raise the path loss, or move them away"
            }
            Self::Excess => {
                "the design has gain that no real field would give, because `sees` hides planes that are close, or because a `correlation` ignores how the ports couple; use `sees = all` and the plain `rayleigh`, or read the result as that of this model alone"
            }
            Self::WeakFit => {
                "the fit has made the channel over 10 dB weaker than it is with open or random loads, since a fit does not ask for a strong one; read `channel_gain` and the rate beside `fit_error`"
            }
            Self::OpenBandwidth => {
                "the true `bandwidth` is at least the one given, because the rate is still kept where the search ends: 40 % from the centre, or at the last subcarrier of a file"
            }
        }
    }

    /// The metric that says how large it is.
    pub(crate) fn size(self) -> Option<Metric> {
        (self == Self::Excess).then_some(Metric::ExcessGain)
    }

    /// The one metric that it is about, if it leaves the others sound.
    pub(crate) fn subject(self) -> Option<Metric> {
        (self == Self::OpenBandwidth).then_some(Metric::Bandwidth)
    }
}

/// Those of one sample. `bare` is the channel from every port, and `precoder` is scaled to the budget.
pub(super) fn of_sample(
    problem: &Problem,
    bare: &Array2<C64>,
    transfer: &dyn Transfer,
    precoder: &Array2<C64>,
) -> Vec<Caution> {
    let users = &problem.scene.users;
    let rows = crate::model::geometry::spans(users.iter().map(|user| user.antennas.len()));
    let mut cautions = Vec::new();
    for (user, rows) in users.iter().zip(rows) {
        let [offered, heard] =
            [bare, transfer.channel()].map(|channel| energy(channel.slice(s![rows.clone(), ..])));
        if offered <= VANISHED * user.antennas[0].gain.powi(2) {
            cautions.push(Caution::Unreached);
        } else if heard <= VANISHED * offered {
            cautions.push(Caution::NoCurrent);
        }
    }
    // Without a link budget the channels are normalized, and their power is no real one.
    if problem.criterion.budget.noise.is_some() {
        let drawn = inner(precoder, &product(transfer.input_impedance(), precoder));
        let received = energy(&product(transfer.channel(), precoder));
        cautions.extend((received > MOST_RECEIVED * drawn).then_some(Caution::TooMuchReceived));
    }
    cautions
}

/// Those that a design's `metrics` show, besides the `known` ones of its samples.
pub(super) fn of_metrics(
    problem: &Problem,
    metrics: &BTreeMap<Metric, f64>,
    known: &[Caution],
) -> Vec<Caution> {
    let rates = [problem.belief.scored(Metric::Rate), problem.ranking_metric()];
    let is_zero =
        |metric: &Metric| metric.unit() == Metric::Rate.unit() && metrics[metric] < NO_RATE;
    let has_cause =
        known.iter().any(|caution| matches!(caution, Caution::Unreached | Caution::NoCurrent));
    let found = [
        (Caution::NoRate, !has_cause && rates.iter().any(is_zero)),
        (Caution::Excess, metrics.get(&Metric::ExcessGain).is_some_and(|gain| *gain > MOST_EXCESS)),
    ];
    found.into_iter().filter(|(_, applies)| *applies).map(|(caution, _)| caution).collect()
}
