//! The numbers reported for a design.

use serde::{Deserialize, Serialize};

macro_rules! metrics {
    ($($variant:ident $name:literal $label:literal $unit:literal $meaning:literal)*) => {
        /// A number reported for a design.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Metric {
            $(#[doc = $meaning] #[serde(rename = $name)] $variant,)*
        }

        impl Metric {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in studies and in JSON.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// Its name on an axis.
            pub(crate) fn label(self) -> &'static str {
                match self { $(Self::$variant => $label),* }
            }

            pub(crate) fn unit(self) -> &'static str {
                match self { $(Self::$variant => $unit),* }
            }

            /// One sentence for the reader of a report.
            pub(crate) fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning),* }
            }
        }
    };
}

metrics! {
    Rate "rate" "Rate" "bit/s/Hz" "The weighted sum spectral efficiency under the exact model."
    Efficiency "efficiency" "Efficiency" "" "Radiated power over the power drawn."
    Freedoms "freedoms" "Free reactances" "" "The number of reactances that the loads were chosen by: the dimension of the pattern, one for each atom of a phase mask, and none for open, resonant or random loads."
    CurrentError "current_error" "Current error" "" "The relative error of the scheme's model on the induced currents, at the returned loads."
    ChannelError "channel_error" "Channel error" "" "The relative error of the scheme's model on the effective channel, at the returned loads."
    PromisedRate "promised_rate" "Promised rate" "bit/s/Hz" "The rate of the design under the model, the power and the channels that it was designed with."
    RedesignedRate "redesigned_rate" "Redesigned rate" "bit/s/Hz" "The rate at the same loads and ports, with the precoder designed again on the exact model."
    OwnRate "own_rate" "Rate before fallback" "bit/s/Hz" "The rate of this search's own design, before any fallback."
    StartRate "start_rate" "Starting rate" "bit/s/Hz" "The rate at the search's first start, under the scheme's model."
    RoundedRate "rounded_rate" "Rate by rounding" "bit/s/Hz" "The rate if the continuous loads are just rounded to the nearest levels or states and the precoder is designed again."
    Converged "converged" "Share converged" "" "1 if the last round gained less than the solver's tolerance, and 0 if the search ran out first."
    Evaluations "evaluations" "Trial points" "" "The number of points at which the search solved the circuit."
    Ceiling "ceiling" "Ceiling" "bit/s/Hz" "A bound on every passive network at the returned positions: the single-link optimum for one port and one user, and otherwise the sum capacity with every port driven."
    CeilingGap "ceiling_gap" "Gap to the ceiling" "bit/s/Hz" "The ceiling less the rate: no choice of loads and precoders gains more than this."
    AnchorRate "anchor_rate" "Anchor rate" "bit/s/Hz" "The rate that the same search reaches at the returned positions with every atom joined."
    AnchorGap "anchor_gap" "Gap to the anchor" "bit/s/Hz" "The anchor's rate less the rate."
    PowerUsed "power_used" "Share of the budget used" "" "The power drawn over the budget: below 1 when a voltage or current limit binds first."
    FeedLoss "feed_loss" "Feed loss" "" "The share of the power drawn that heats the feed."
    SheetLoss "sheet_loss" "Sheet loss" "" "The share of the power drawn that heats the atoms."
    NetworkLoss "network_loss" "Network loss" "" "The share of the power drawn that heats the network."
    PeakVoltage "peak_voltage" "Peak port voltage" "" "The greatest voltage at a feed port, root-sum-squared over the streams."
    PeakCurrent "peak_current" "Peak induced current" "" "The greatest current in an atom, root-sum-squared over the streams."
    Induction "induction" "Induced current norm" "" "The Frobenius norm of B, the atoms' currents for unit feed currents."
    FeedTravel "feed_travel" "Feed travel" "λ" "The mean distance from a feed port's returned position to where it was in the start that won."
    AtomTravel "atom_travel" "Atom travel" "λ" "The mean distance from an atom's returned position to where it was in the start that won."
    Capacity "capacity" "Sum-capacity bound" "bit/s/Hz" "The weighted sum capacity of the modal channel plus its duality gap: a bound on every precoder for that channel."
    DualityGap "duality_gap" "Duality gap" "bit/s/Hz" "How far the sum-capacity bound can be above the true capacity."
    HubShare "hub_share" "Share of the HUB" "" "The rate of the port design over the holographic rate at its loads."
    PowerResidual "power_residual" "Power residual" "" "The relative error of the modal power for the port design's own currents."
    RateResidual "rate_residual" "Rate residual" "bit/s/Hz" "The error of the modal rate for the port design's own currents."
    PerturbedRate "perturbed_rate" "Mean rate under errors" "bit/s/Hz" "The mean rate under errors in loads and positions, with the precoder only rescaled."
    PerturbedSpread "perturbed_spread" "Spread under errors" "bit/s/Hz" "The standard deviation of the rate under those errors."
    PerturbedLow "perturbed_low" "5th percentile under errors" "bit/s/Hz" "The rate that 95 % of the trials reach."
    RetunedRate "retuned_rate" "Retuned rate under errors" "bit/s/Hz" "The mean rate under those errors, with the precoder designed again in each trial."
    MinRate "min_rate" "Least rate" "bit/s/Hz" "The rate of the user who gets least, whatever the weights."
    PowerNeeded "power_needed" "Power needed" "dB" "The power drawn at which the design gives every user its SINR: in dB over the noise, or in dBm under a link budget."
    TargetMet "target_met" "Share that meets the target" "" "1 if some power gives every user its SINR, and 0 if interference forbids it."
    FitError "fit_error" "Fit error" "" "The squared error of the effective channel against its target, at the best complex factor, over the target's squared norm."
    ChannelGain "channel_gain" "Channel gain" "dB" "The power that an antenna receives from the beam that suits it best, over the power drawn, averaged over the antennas."
    PromisedMinRate "promised_min_rate" "Promised least rate" "bit/s/Hz" "The least rate under the model and power that the design was made with."
    PromisedPower "promised_power" "Promised power" "dB" "The power needed under the model and power that the design was made with."
    PromisedFitError "promised_fit_error" "Promised fit error" "" "The fit error under the model that the design was made with."
    PromisedGain "promised_gain" "Promised channel gain" "dB" "The channel gain under the model and power that the design was made with."
    NoiseError "noise_error" "Error from the file's noise" "" "The rms relative change of the rate over matrices that differ from the file's by its noise."
    SurfaceWaveLoss "surface_wave_loss" "Surface waves" "" "The share of the power drawn that is carried off along the slabs."
    DielectricLoss "dielectric_loss" "Dielectric loss" "" "The share of the power drawn that heats the slabs, besides what they absorb of the surface waves."
    CentreRate "centre_rate" "Rate at the centre" "bit/s/Hz" "The rate of the design at the centre of its band."
    BetweenRate "between_rate" "Rate between the subcarriers" "bit/s/Hz" "The mean rate of the design midway between its subcarriers, where no file is involved."
    Bandwidth "bandwidth" "Bandwidth" "" "The width, over the centre frequency, around the centre in which the design keeps 90 % of its rate there. It is sought at the subcarriers and, without a file, at 17 offsets up to 0.4. If the rate is kept that far, a table shows it with ≥."
    EstimateError "estimate_error" "Estimate error" "" "The squared error of the estimated channels from all ports, over their squared norm."
    Certificate "certificate" "Certificate" "bit/s/Hz" "A bound on the rate of every passive network of the scheme's pattern and every linear precoder, at the returned positions."
    CertificateGap "certificate_gap" "Gap to the certificate" "bit/s/Hz" "The certificate less the rate."
    ExcessGain "excess_gain" "Gain that no field gives" "dB" "The mean power that the channel model gives the design's currents, over the power that they really radiate. It is 0 dB for a real field, and is given only where `sees` hides a close plane or a channel has its own `correlation`."
}

impl Metric {
    /// Whether it came after the first release, so that a study's own name for something else wins.
    pub(crate) fn is_later(self) -> bool {
        self > Self::RetunedRate
    }

    /// The same quantity under the model that a design was made with.
    pub(crate) fn promised(self) -> Option<Self> {
        Some(match self {
            Self::Rate | Self::PromisedRate => Self::PromisedRate,
            Self::MinRate => Self::PromisedMinRate,
            Self::PowerNeeded => Self::PromisedPower,
            Self::FitError => Self::PromisedFitError,
            Self::ChannelGain => Self::PromisedGain,
            _ => return None,
        })
    }

    /// Its value for a design, from its value in each sample. An objective has its own rule, which is its utility.
    pub(crate) fn over_samples(self, values: &[f64]) -> f64 {
        let mean =
            |of: fn(f64) -> f64| values.iter().copied().map(of).sum::<f64>() / values.len() as f64;
        match (self, values) {
            (_, &[only]) => only,
            (Self::PeakVoltage | Self::PeakCurrent, _) => {
                values.iter().copied().fold(0.0, f64::max)
            }
            _ if self.unit() == "dB" => 10.0 * mean(|level| 10f64.powf(level / 10.0)).log10(),
            _ => mean(|value| value),
        }
    }

    /// −1 for an objective's metric of which less is better, and otherwise 1.
    pub(crate) fn sign(self) -> f64 {
        if matches!(self, Self::PowerNeeded | Self::FitError) { -1.0 } else { 1.0 }
    }

    /// `value` as a number of which more is better; the worst there is for none.
    pub(crate) fn standing(self, value: Option<&f64>) -> f64 {
        value.filter(|value| !value.is_nan()).map_or(f64::NEG_INFINITY, |value| self.sign() * value)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|metric| metric.name() == name)
    }
}
