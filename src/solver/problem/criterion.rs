//! What makes one design better than another.

use crate::C64;
use crate::solver::Metric;
use ndarray::Array2;
use serde::Serialize;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Criterion {
    pub objective: Objective,
    pub precoding: Precoding,
    pub budget: Budget,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) enum Objective {
    #[default]
    SumRate,
    MinRate,
    /// The least power that gives every user this SINR, which is a ratio.
    LeastPower(f64),
    /// The fit of the effective channel to this target.
    Fit(Arc<Array2<C64>>),
}

impl Objective {
    /// The objectives that take no argument.
    pub(crate) const WORDS: &[(&str, Self)] =
        &[("sum_rate", Self::SumRate), ("min_rate", Self::MinRate)];

    /// The metric that reports it.
    pub(crate) fn metric(&self) -> Metric {
        match self {
            Self::SumRate => Metric::Rate,
            Self::MinRate => Metric::MinRate,
            Self::LeastPower(_) => Metric::PowerNeeded,
            Self::Fit(_) => Metric::FitError,
        }
    }

    /// The matrix that a fit aims at.
    pub(crate) fn target(&self) -> Option<&Array2<C64>> {
        if let Self::Fit(target) = self { Some(target) } else { None }
    }
}

/// Which precoders a scheme may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) enum Precoding {
    #[default]
    Optimized,
    /// This one and the next two are formulas.
    Mrt(Powers),
    Zf(Powers),
    /// With the α of Hᴴ(HHᴴ + αI)⁻¹, if that is not the number of streams over the SNR.
    Rzf(Powers, Option<f64>),
    /// Stream k drives feed port k alone.
    PowerOnly,
}

impl Precoding {
    pub(crate) const WORDS: &[(&str, Self)] = &[
        ("optimized", Self::Optimized),
        ("mrt", Self::Mrt(Powers::Equal)),
        ("zf", Self::Zf(Powers::Equal)),
        ("rzf", Self::Rzf(Powers::Equal, None)),
        ("power_only", Self::PowerOnly),
    ];

    /// Whether the channel alone decides the precoder.
    pub(crate) fn is_formula(self) -> bool {
        self.powers().is_some()
    }

    /// How a formula splits the power.
    pub(crate) fn powers(self) -> Option<Powers> {
        match self {
            Self::Mrt(powers) | Self::Zf(powers) | Self::Rzf(powers, _) => Some(powers),
            Self::Optimized | Self::PowerOnly => None,
        }
    }

    pub(crate) fn regularizer(self) -> Option<f64> {
        if let Self::Rzf(_, regularizer) = self { regularizer } else { None }
    }

    /// The same formula with these arguments, as far as it takes them.
    pub(crate) fn with(self, powers: Powers, regularizer: Option<f64>) -> Self {
        match self {
            Self::Mrt(_) => Self::Mrt(powers),
            Self::Zf(_) => Self::Zf(powers),
            Self::Rzf(..) => Self::Rzf(powers, regularizer),
            other => other,
        }
    }

    /// Its word, without any arguments.
    pub(crate) fn name(self) -> &'static str {
        let plain = self.with(Powers::Equal, None);
        Self::WORDS.iter().find(|(_, other)| *other == plain).map_or("", |(word, _)| word)
    }
}

impl std::fmt::Display for Precoding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let regularizer = self
            .regularizer()
            .map(|alpha| format!("regularizer = {}", crate::number::significant(alpha, 6)));
        let powers = (self.powers() == Some(Powers::WaterFilling))
            .then(|| "powers = water_filling".to_owned());
        match &Vec::from_iter(regularizer.into_iter().chain(powers))[..] {
            [] => f.write_str(self.name()),
            arguments => write!(f, "{}({})", self.name(), arguments.join(", ")),
        }
    }
}

/// How a formula splits the power among its beams.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) enum Powers {
    #[default]
    Equal,
    WaterFilling,
}

impl Powers {
    pub(crate) const WORDS: &[(&str, Self)] =
        &[("equal", Self::Equal), ("water_filling", Self::WaterFilling)];
}

/// The limits on the generators and the loads.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Budget {
    /// The power P, which is the SNR since the noise is 1.
    pub power: f64,
    /// The greatest root-sum-square voltage at a feed port.
    pub max_voltage: Option<f64>,
    /// The greatest root-sum-square current in an atom.
    pub max_current: Option<f64>,
    /// Under a link budget, the noise in watts. Voltages and currents are then stated in √W, and not in √noise.
    pub noise: Option<f64>,
}

impl Budget {
    /// A voltage or a current of 1 in the solver, in the unit of the limits.
    pub(crate) fn amplitude(&self) -> f64 {
        self.noise.map_or(1.0, f64::sqrt)
    }

    /// Whether a voltage or a current is limited too.
    pub(crate) fn has_peak_limits(&self) -> bool {
        self.max_voltage.is_some() || self.max_current.is_some()
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self { power: 10.0, max_voltage: None, max_current: None, noise: None }
    }
}
