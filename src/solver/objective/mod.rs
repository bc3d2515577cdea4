//! What is maximized: a goal, with the precoder scaled to the tightest of C1 to C3.
//!
//! Scaling W down by √ν is the same as raising the noise to ν, where ν is the greatest share of a
//! limit that W uses. So every point is feasible, and the searches need no multipliers.

mod balance;
mod fit;
mod formula;
mod least_power;
mod min_rate;
mod split;
mod sum_rate;

use super::receivers::Receivers;
use super::wmmse::{Downlink, Effort};
use super::{Aim, Budget, Job, PowerModel, Precoding};
use crate::C64;
use crate::linalg::{conjugate, energy, inner, product};
use crate::model::Multiport;
use crate::model::circuit::{Circuit, Seeds, Sensitivity};
use formula::Formula;
use ndarray::{Array2, ArrayRef2};
use std::borrow::Cow;

/// A function to maximize of the signals s_kj = g̃_kᵀ w_j and the noise. [`Objective::new`] chooses among them.
pub(crate) trait Goal: Sync {
    fn value(&self, signals: &ArrayRef2<C64>, noise: f64) -> f64;

    /// Its value with any corner rounded to `sharpness`, and the derivatives of that by the signals, as
    /// dF = Re Σ weight · ds, and by the noise.
    fn slopes(
        &self,
        signals: &ArrayRef2<C64>,
        noise: f64,
        sharpness: i32,
    ) -> (f64, Array2<C64>, f64);

    /// The best value found, never below that of `warm`, and its precoder, with tr(Wᴴ `power_matrix` W) = 1
    /// and a noise of 1. `None` if that matrix is not definite.
    fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        warm: Option<&Array2<C64>>,
        effort: Effort,
    ) -> Option<(f64, Array2<C64>)>;

    /// The best powers for fixed beams with these `gains` |s_kj|², if there is a direct way to them.
    fn powers(&self, _gains: &Array2<f64>) -> Option<Vec<f64>> {
        None
    }

    /// Whether it is the worst of several users, and so has corners.
    fn has_corners(&self) -> bool {
        false
    }

    /// Whether its value is a loss in dB, so that over a band the losses are averaged and not the values.
    fn is_level(&self) -> bool {
        false
    }

    /// A value in the unit of its metric; NaN if it has none.
    fn report(&self, value: f64) -> f64 {
        value
    }

    /// What a search's tolerance is a share of.
    fn scale(&self, value: f64) -> f64 {
        value.min(1.0)
    }
}

pub(crate) struct Objective {
    pub goal: Box<dyn Goal>,
    pub budget: Budget,
    pub power: PowerModel,
    pub aim: Aim,
    precoding: Precoding,
    receivers: Receivers,
}

/// The objective's derivatives at one point.
pub(crate) struct Slopes {
    pub sensitivity: Sensitivity,
    /// The weights of the precoder through the power that it draws at fixed voltages; `None` if it is not free.
    by_own_power: Option<Array2<C64>>,
}

impl Objective {
    /// The problem's own criterion, as its search sees it.
    pub(crate) fn of(job: &Job) -> Self {
        Self::new(job, job.criterion.objective.clone(), job.criterion.precoding, job.belief.power)
    }

    pub(crate) fn new(job: &Job, aim: Aim, precoding: Precoding, power: PowerModel) -> Self {
        let (budget, receivers) = (job.criterion.budget, job.receivers());
        let goal: Box<dyn Goal> = match &aim {
            Aim::SumRate => Box::new(sum_rate::SumRate { receivers: receivers.clone() }),
            Aim::MinRate => Box::new(min_rate::MinRate::new(receivers.clone())),
            Aim::LeastPower(sinr) => Box::new(least_power::LeastPower::new(*sinr, budget)),
            Aim::Fit(target) => Box::new(fit::Fit { target: target.clone() }),
        };
        let [max_voltage, max_current] = [budget.max_voltage, budget.max_current]
            .map(|limit| limit.map(|limit| limit / budget.amplitude()));
        Self {
            goal,
            budget: Budget { max_voltage, max_current, ..budget },
            power,
            // A fit sees the channel itself.
            precoding: if aim.target().is_some() { Precoding::Optimized } else { precoding },
            aim,
            receivers,
        }
    }

    /// What a problem's precoder is made for: its objective, or after a fit the sum rate.
    pub(crate) fn of_precoder(job: &Job, power: PowerModel) -> Self {
        let aim = Some(&job.criterion.objective).filter(|aim| aim.target().is_none());
        Self::new(job, aim.cloned().unwrap_or_default(), job.criterion.precoding, power)
    }

    /// The value over a band from those of its subcarriers, and its slope by each.
    pub(crate) fn over_band(&self, values: &[f64]) -> (f64, Vec<f64>) {
        let count = values.len() as f64;
        if !self.goal.is_level() || values.len() == 1 {
            return (values.iter().sum::<f64>() / count, vec![count.recip(); values.len()]);
        }
        let worst = values.iter().copied().fold(f64::INFINITY, f64::min);
        let losses = Vec::from_iter(values.iter().map(|value| 10f64.powf((worst - value) / 10.0)));
        let sum: f64 = losses.iter().sum();
        (worst - 10.0 * (sum / count).log10(), losses.iter().map(|loss| loss / sum).collect())
    }

    /// Whether a search has a say in the precoder.
    pub(crate) fn frees_precoder(&self) -> bool {
        self.aim.target().is_none() && !self.precoding.is_formula()
    }

    /// The precoder in effect: `precoder` if that is free, and otherwise what follows from the circuit.
    pub(crate) fn applied<'w>(
        &self,
        circuit: &Circuit,
        precoder: &'w Array2<C64>,
    ) -> Option<Cow<'w, Array2<C64>>> {
        match self.frees_precoder() {
            true => Some(Cow::Borrowed(precoder)),
            false => Some(Cow::Owned(
                self.precode(&circuit.channel, &self.power_matrix(circuit), None, Effort::Block)?.1,
            )),
        }
    }

    /// [`Goal::precode`], among the precoders that the scheme may use.
    pub(crate) fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        warm: Option<&Array2<C64>>,
        effort: Effort,
    ) -> Option<(f64, Array2<C64>)> {
        match self.precoding {
            Precoding::Optimized => self.goal.precode(channel, power_matrix, warm, effort),
            Precoding::PowerOnly => {
                split::best(&*self.goal, &self.ports_alone(power_matrix)?, channel, warm, effort)
            }
            formula => {
                let precoder = Formula::named(formula, channel, power_matrix)?.precoder;
                Some((self.goal.value(&product(channel, &precoder), 1.0), precoder))
            }
        }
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
    pub(crate) fn exact_rate(job: &Job) -> Self {
        Self::new(job, Aim::SumRate, Precoding::Optimized, PowerModel::Exact)
    }

    /// Whether C2 or C3 is set.
    pub(crate) fn is_limited(&self) -> bool {
        self.budget.has_peak_limits()
    }

    /// The share of each limit that `precoder` uses: C1, then C2 at each port, then C3 at each atom.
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
    pub(crate) fn usage(&self, circuit: &Circuit, precoder: &ArrayRef2<C64>) -> f64 {
        let induced = self.budget.max_current.map(|_| circuit.induced(precoder));
        greatest(&self.shares(
            precoder,
            &product(&circuit.input_impedance, precoder),
            induced.as_ref(),
        ))
    }

    /// With this very `precoder`.
    pub(crate) fn value(&self, circuit: &Circuit, precoder: &ArrayRef2<C64>) -> f64 {
        self.goal.value(&product(&circuit.channel, precoder), self.usage(circuit, precoder))
    }

    /// The value and its derivatives, with the greatest share smoothed to a `sharpness`-norm.
    /// That norm is never below the greatest share, so the smoothed point is feasible too.
    pub(crate) fn slopes(
        &self,
        circuit: &Circuit,
        precoder: &Array2<C64>,
        sharpness: i32,
    ) -> Option<(f64, Slopes)> {
        let formula = match self.precoding.is_formula() {
            true => {
                Some(Formula::named(self.precoding, &circuit.channel, &self.power_matrix(circuit))?)
            }
            false => None,
        };
        let ports = self.aim.target().map(|_| Array2::eye(precoder.nrows()));
        let precoder = formula
            .as_ref()
            .map(|formula| &formula.precoder)
            .or(ports.as_ref())
            .unwrap_or(precoder);
        let (voltages, induced) =
            (product(&circuit.input_impedance, precoder), circuit.induced(precoder));
        let shares = self.shares(precoder, &voltages, Some(&induced));
        let top = greatest(&shares);
        let noise = top
            * shares
                .iter()
                .map(|share| (share / top).powi(sharpness))
                .sum::<f64>()
                .powf(1.0 / f64::from(sharpness));
        let signals = product(&circuit.channel, precoder);
        let (value, by_signal, by_noise) = self.goal.slopes(&signals, noise, sharpness);
        let by_share = |index: usize| by_noise * (shares[index] / noise).powi(sharpness - 1);

        let by_drawn = by_share(0) / self.budget.power;
        let (mut by_voltage, by_own_power) = match self.power {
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
        let seeds = Seeds { by_signal, by_voltage, by_current };
        let slopes = match &formula {
            Some(formula) => {
                let by_power = f64::from(self.power == PowerModel::Exact) / self.budget.power;
                Slopes {
                    sensitivity: formula.sensitivity(circuit, seeds, by_own_power, by_power),
                    by_own_power: None,
                }
            }
            None => Slopes {
                sensitivity: circuit.sensitivity(precoder, &induced, seeds),
                by_own_power: self.frees_precoder().then_some(by_own_power),
            },
        };
        Some((value, slopes))
    }

    /// The gradient by the real and the imaginary part of each entry of the precoder, if that is free.
    pub(crate) fn by_precoder(
        &self,
        slopes: &Slopes,
        multiport: &Multiport,
    ) -> Option<Array2<C64>> {
        let by_own_power = slopes.by_own_power.as_ref()?;
        let gradient = conjugate(&(slopes.sensitivity.by_precoder(multiport) + by_own_power));
        Some(self.restricted(gradient))
    }

    /// Without the entries that `power_only` holds at 0.
    pub(crate) fn restricted(&self, mut matrix: Array2<C64>) -> Array2<C64> {
        if self.precoding == Precoding::PowerOnly {
            matrix
                .indexed_iter_mut()
                .filter(|((a, b), _)| a != b)
                .for_each(|(_, entry)| *entry = C64::ZERO);
        }
        matrix
    }

    /// The matrix of C1, with the budget scaled to 1.
    pub(crate) fn power_matrix(&self, circuit: &Circuit) -> Array2<C64> {
        match self.power {
            PowerModel::Exact => self
                .restricted(circuit.input_impedance.mapv(|z| C64::from(z.re / self.budget.power))),
            PowerModel::Norm => {
                Array2::from_diag_elem(circuit.channel.ncols(), self.budget.power.recip().into())
            }
        }
    }

    /// The rows a of C2 and C3, each scaled so that its limit reads ‖a W‖ ≤ 1.
    pub(crate) fn limits(&self, circuit: &Circuit) -> Array2<C64> {
        let mut rows = Array2::zeros((0, circuit.channel.ncols()));
        let voltage = self.budget.max_voltage.map(|limit| &circuit.input_impedance / limit);
        let current = self.budget.max_current.map(|limit| circuit.induction() / limit);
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
