//! Carries a utility's gradient back to the response of one sample.

use super::formula::Formula;
use super::{ByObserved, Observed, Scorer, greatest};
use crate::C64;
use crate::linalg::{conjugate, product};
use crate::model::{ByOutputs, Sensitivity, Transfer};
use crate::solver::PowerModel;
use ndarray::Array2;

/// What the way to a smoothed observation leaves for the way back.
pub(crate) struct Smoothed {
    /// With the factor that its regularizer puts on the gradient.
    formula: Option<(Formula, f64)>,
    precoder: Array2<C64>,
    voltages: Array2<C64>,
    induced: Array2<C64>,
    shares: Vec<f64>,
    noise: f64,
    sharpness: i32,
}

pub(crate) struct ByResponse {
    pub sensitivity: Sensitivity,
    /// The gradient by the precoder through the power that it draws at fixed voltages. `None` if the precoder is not free.
    by_precoder: Option<Array2<C64>>,
}

impl Scorer {
    /// [`observe`](Self::observe) with the precoder in effect, and with the greatest share of a limit smoothed to a
    /// `sharpness`-norm. That norm is never below the greatest share, so the smoothed point is feasible too.
    pub(crate) fn observe_smoothly(
        &self,
        transfer: &dyn Transfer,
        precoder: &Array2<C64>,
        sharpness: i32,
    ) -> Option<(Observed, Smoothed)> {
        let smoothed_value =
            |signals| self.utility.gradient(&[Observed { signals, noise: 1.0 }], sharpness).0;
        let formula = match self.precoding.is_formula() {
            true => Some(self.formula(
                transfer.channel(),
                &self.power_matrix(transfer),
                smoothed_value,
            )?),
            false => None,
        };
        let precoder = match &formula {
            Some((formula, _)) => formula.precoder.clone(),
            None if self.objective.target().is_some() => Array2::eye(precoder.nrows()),
            None => precoder.clone(),
        };
        let (voltages, induced) =
            (product(transfer.input_impedance(), &precoder), transfer.induced(&precoder));
        let shares = self.shares(&precoder, &voltages, Some(&induced));
        let top = greatest(&shares);
        let powers = shares.iter().map(|share| (share / top).powi(sharpness));
        let noise = top * powers.sum::<f64>().powf(1.0 / f64::from(sharpness));
        let observed = Observed { signals: product(transfer.channel(), &precoder), noise };
        Some((
            observed,
            Smoothed { formula, precoder, voltages, induced, shares, noise, sharpness },
        ))
    }

    /// The gradient by the circuit, without the `factor` of `by_observed`.
    pub(crate) fn pull_back(
        &self,
        transfer: &dyn Transfer,
        smoothed: &Smoothed,
        by_observed: &ByObserved,
    ) -> ByResponse {
        let Smoothed { formula, precoder, voltages, induced, shares, noise, sharpness } = smoothed;
        let factor = formula.as_ref().map_or(1.0, |(_, factor)| *factor);
        let by_share = |index: usize| {
            factor * by_observed.by_noise * (shares[index] / noise).powi(sharpness - 1)
        };

        let by_drawn = by_share(0) / self.budget.power;
        let (mut by_voltage, by_precoder) = match self.power {
            PowerModel::Exact => {
                (precoder.mapv(|w| w.conj() * by_drawn), voltages.mapv(|v| v.conj() * by_drawn))
            }
            PowerModel::Norm => {
                (Array2::zeros(precoder.dim()), precoder.mapv(|w| w.conj() * (2.0 * by_drawn)))
            }
        };
        if let Some(limit) = self.budget.max_voltage {
            for ((port, stream), weight) in by_voltage.indexed_iter_mut() {
                *weight +=
                    voltages[[port, stream]].conj() * (2.0 * by_share(1 + port) / (limit * limit));
            }
        }
        let by_current = self.budget.max_current.map(|limit| {
            let first = shares.len() - induced.ncols();
            Array2::from_shape_fn(induced.dim(), |(stream, atom)| {
                induced[[stream, atom]].conj() * (2.0 * by_share(first + atom) / (limit * limit))
            })
        });
        let by_outputs =
            ByOutputs { by_signal: &by_observed.by_signal * factor, by_voltage, by_current };
        match formula {
            Some((formula, _)) => {
                let by_power = f64::from(self.power == PowerModel::Exact) / self.budget.power;
                ByResponse {
                    sensitivity: formula.sensitivity(transfer, by_outputs, by_precoder, by_power),
                    by_precoder: None,
                }
            }
            None => ByResponse {
                sensitivity: transfer.sensitivity(precoder, induced, by_outputs),
                by_precoder: self.frees_precoder().then_some(by_precoder),
            },
        }
    }

    /// The gradient by the real and the imaginary part of each entry of the precoder, if that is free.
    /// `through_model` gives the part that the signals and the voltages add.
    pub(crate) fn by_precoder(
        &self,
        by_response: &ByResponse,
        through_model: impl FnOnce(&Sensitivity) -> Array2<C64>,
    ) -> Option<Array2<C64>> {
        let direct = by_response.by_precoder.as_ref()?;
        Some(self.restricted(conjugate(&(through_model(&by_response.sensitivity) + direct))))
    }
}
