//! The one function that the search climbs and that the score reports: a utility, with each precoder scaled to
//! the tightest limit of the budget.
//!
//! Scaling W down by √ν is the same as raising the noise to ν, where ν is the greatest share of a
//! limit that W uses. So every point is feasible, and the searches need no multipliers.

mod balance;
mod filling;
mod fit;
mod formula;
mod gradient;
mod least_power;
mod min_rate;
mod regularizer;
mod split;
mod sum_rate;
mod utility;

pub(crate) use gradient::Smoothed;
pub(crate) use utility::{ByObserved, Observed, Utility, mean};

use super::receivers::Receivers;
use super::wmmse::{Downlink, Effort};
use super::{Budget, Objective, PowerModel, Powers, Precoding, Problem};
use crate::C64;
use crate::linalg::{energy, inner, product};
use crate::model::Transfer;
use formula::Formula;
use ndarray::{Array2, ArrayRef2};
use std::borrow::Cow;

/// A problem's criterion, ready to be evaluated.
pub(crate) struct Scorer {
    pub utility: Box<dyn Utility>,
    /// With the voltage and the current in units of the noise.
    pub budget: Budget,
    pub power: PowerModel,
    pub objective: Objective,
    precoding: Precoding,
    receivers: Receivers,
}

impl Scorer {
    /// The problem's criterion, as its search sees it.
    pub(crate) fn of(problem: &Problem) -> Self {
        Self::new(
            problem,
            problem.criterion.objective.clone(),
            problem.criterion.precoding,
            problem.belief.power,
        )
    }

    pub(crate) fn new(
        problem: &Problem,
        objective: Objective,
        precoding: Precoding,
        power: PowerModel,
    ) -> Self {
        let (budget, receivers) = (problem.criterion.budget, problem.receivers());
        let utility: Box<dyn Utility> = match &objective {
            Objective::SumRate => Box::new(sum_rate::SumRate { receivers: receivers.clone() }),
            Objective::MinRate => Box::new(min_rate::MinRate::new(receivers.clone())),
            Objective::LeastPower(sinr) => Box::new(least_power::LeastPower::new(*sinr, budget)),
            Objective::Fit(target) => Box::new(fit::Fit::new(target.clone(), &problem.scene)),
        };
        let [max_voltage, max_current] = [budget.max_voltage, budget.max_current]
            .map(|limit| limit.map(|limit| limit / budget.amplitude()));
        Self {
            utility,
            budget: Budget { max_voltage, max_current, ..budget },
            power,
            // A fit sees the channel itself.
            precoding: if objective.target().is_some() { Precoding::Optimized } else { precoding },
            objective,
            receivers,
        }
    }

    /// What a problem's precoder is made for: its objective, or after a fit the sum rate.
    pub(crate) fn of_precoder(problem: &Problem, power: PowerModel) -> Self {
        let objective =
            Some(&problem.criterion.objective).filter(|objective| objective.target().is_none());
        Self::new(
            problem,
            objective.cloned().unwrap_or_default(),
            problem.criterion.precoding,
            power,
        )
    }

    /// The same limits and precoders, for the sum rate under these `weights`.
    pub(crate) fn for_sum_rate(&self, weights: Vec<f64>) -> Self {
        let receivers = Receivers { weights, ..self.receivers.clone() };
        let utility = Box::new(sum_rate::SumRate { receivers: receivers.clone() });
        Self { utility, objective: Objective::SumRate, receivers, ..*self }
    }

    /// Whether a search has a say in the precoder.
    pub(crate) fn frees_precoder(&self) -> bool {
        self.objective.target().is_none() && !self.precoding.is_formula()
    }

    /// The precoder in effect: `precoder` if that is free, and otherwise what follows from the circuit.
    pub(crate) fn applied<'w>(
        &self,
        transfer: &dyn Transfer,
        precoder: &'w Array2<C64>,
    ) -> Option<Cow<'w, Array2<C64>>> {
        match self.frees_precoder() {
            true => Some(Cow::Borrowed(precoder)),
            false => Some(Cow::Owned(
                self.precode(
                    transfer.channel(),
                    &self.power_matrix(transfer),
                    None,
                    Effort::Block,
                )?
                .1,
            )),
        }
    }

    /// [`Utility::precode`], among the precoders that the scheme may use.
    pub(crate) fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        warm: Option<&Array2<C64>>,
        effort: Effort,
    ) -> Option<(f64, Array2<C64>)> {
        match self.precoding {
            Precoding::Optimized => self.utility.precode(channel, power_matrix, warm, effort),
            Precoding::PowerOnly => {
                split::best(&*self.utility, &self.ports_alone(power_matrix)?, channel, warm, effort)
            }
            _ => {
                let value = |signals| self.utility.value_alone(signals, 1.0);
                let precoder = self.formula(channel, power_matrix, value)?.0.precoder;
                Some((self.utility.value_alone(product(channel, &precoder), 1.0), precoder))
            }
        }
    }

    /// The scheme's formula, and the factor on any derivative that holds its regularizer fixed.
    /// `value` is the utility of one sample's signals.
    fn formula(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        value: impl Fn(Array2<C64>) -> f64,
    ) -> Option<(Formula, f64)> {
        let loading = match (self.precoding, &self.objective) {
            // The power matrix is divided by the budget, which multiplies H C⁻¹ Hᴴ by it.
            (Precoding::Rzf(_, Some(regularizer)), _) => Some(regularizer * self.budget.power),
            (Precoding::Rzf(..), Objective::LeastPower(_)) => {
                return regularizer::settle(channel, power_matrix, value);
            }
            (Precoding::Rzf(..), _) => Some(channel.nrows() as f64),
            (Precoding::Zf(_), _) => Some(0.0),
            _ => None,
        };
        let mut formula = Formula::loaded(channel, power_matrix, loading)?;
        if self.precoding.powers() == Some(Powers::WaterFilling) {
            let users = self.receivers.of_streams().into_iter();
            formula = formula
                .filled(channel, &Vec::from_iter(users.map(|user| self.receivers.weights[user])));
        }
        Some((formula, 1.0))
    }

    /// Each stream on its own port, at unit power.
    fn ports_alone(&self, power_matrix: &ArrayRef2<C64>) -> Option<Array2<C64>> {
        let mut beams = Array2::zeros((power_matrix.nrows(), self.receivers.of_streams().len()));
        for (beam, power) in beams.diag_mut().into_iter().zip(power_matrix.diag()) {
            *beam = (power.re > 0.0).then(|| power.re.sqrt().recip())?.into();
        }
        Some(beams)
    }

    /// A free precoder of unit power in which no stream that counts is silent.
    pub(crate) fn even_precoder(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
    ) -> Option<Array2<C64>> {
        match self.precoding {
            Precoding::PowerOnly => {
                self.ports_alone(power_matrix).map(|beams| &beams / (beams.ncols() as f64).sqrt())
            }
            _ => Some(Downlink::new(channel, power_matrix, &self.receivers)?.even_precoder()),
        }
    }

    /// The sum rate under the exact power, which every design reports whatever it was made for.
    pub(crate) fn exact_rate(problem: &Problem) -> Self {
        Self::new(problem, Objective::SumRate, Precoding::Optimized, PowerModel::Exact)
    }

    /// The share of each limit that `precoder` uses: the power, then the voltage at each feed port, then the current in each atom.
    fn shares(
        &self,
        precoder: &ArrayRef2<C64>,
        voltages: &ArrayRef2<C64>,
        induced: Option<&Array2<C64>>,
    ) -> Vec<f64> {
        let drawn = match self.power {
            PowerModel::Exact => inner(precoder, voltages),
            PowerModel::Norm => energy(precoder),
        };
        let mut shares = vec![drawn / self.budget.power];
        if let Some(limit) = self.budget.max_voltage {
            shares.extend(voltages.rows().into_iter().map(|port| energy(port) / (limit * limit)));
        }
        if let (Some(limit), Some(induced)) = (self.budget.max_current, induced) {
            shares.extend(induced.columns().into_iter().map(|atom| energy(atom) / (limit * limit)));
        }
        shares
    }

    /// ν: the greatest share of a limit that `precoder` uses. NaN if it draws no power.
    pub(crate) fn usage(&self, transfer: &dyn Transfer, precoder: &ArrayRef2<C64>) -> f64 {
        let induced = self.budget.max_current.map(|_| transfer.induced(precoder));
        greatest(&self.shares(
            precoder,
            &product(transfer.input_impedance(), precoder),
            induced.as_ref(),
        ))
    }

    /// What the users hear of this very `precoder`, once it is scaled to its tightest limit. A fit sees the channel itself.
    pub(crate) fn observe(&self, transfer: &dyn Transfer, precoder: &ArrayRef2<C64>) -> Observed {
        let signals = if self.objective.target().is_some() {
            transfer.channel().clone()
        } else {
            product(transfer.channel(), precoder)
        };
        Observed { signals, noise: self.usage(transfer, precoder) }
    }

    /// The value of one sample by itself, with this very `precoder`.
    pub(crate) fn value_alone(&self, transfer: &dyn Transfer, precoder: &ArrayRef2<C64>) -> f64 {
        self.utility.value(&[self.observe(transfer, precoder)])
    }

    /// `matrix` without the entries that `power_only` holds at 0.
    pub(crate) fn restricted(&self, mut matrix: Array2<C64>) -> Array2<C64> {
        if self.precoding == Precoding::PowerOnly {
            matrix
                .indexed_iter_mut()
                .filter(|((a, b), _)| a != b)
                .for_each(|(_, entry)| *entry = C64::ZERO);
        }
        matrix
    }

    /// The matrix C that makes tr(Wᴴ C W) the share of the power limit that W uses.
    pub(crate) fn power_matrix(&self, transfer: &dyn Transfer) -> Array2<C64> {
        match self.power {
            PowerModel::Exact => self.restricted(
                transfer.input_impedance().mapv(|z| C64::from(z.re / self.budget.power)),
            ),
            PowerModel::Norm => {
                Array2::from_diag_elem(transfer.channel().ncols(), self.budget.power.recip().into())
            }
        }
    }

    /// The rows a of the voltage and current limits, each scaled so that its limit reads ‖a W‖ ≤ 1.
    pub(crate) fn limits(&self, transfer: &dyn Transfer) -> Array2<C64> {
        let mut rows = Array2::zeros((0, transfer.channel().ncols()));
        let voltage = self.budget.max_voltage.map(|limit| transfer.input_impedance() / limit);
        let current = self.budget.max_current.map(|limit| transfer.induction() / limit);
        for block in voltage.iter().chain(&current) {
            rows.append(ndarray::Axis(0), block.view())
                .expect("every limit has a column for each feed port");
        }
        rows
    }
}

fn greatest(shares: &[f64]) -> f64 {
    if shares[0] > 0.0 { shares.iter().copied().fold(0.0, f64::max) } else { f64::NAN }
}
