//! Results that are computed rightly, and can still mislead.

use super::Metric;
use serde::{Deserialize, Serialize};

/// A channel with less than this share of the power that it could have is 0 but for rounding.
pub(super) const VANISHED: f64 = 1e-26;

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
                "the true `bandwidth` is at least the one given, because the rate is still kept where the search ends: 40 % from the centre, or at the last subcarrier where files or R, L and C give the data"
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
