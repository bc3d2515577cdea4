//! Weighted sum-rate precoding under one quadratic budget, by WMMSE (Shi et al., 2011).

mod antennas;

use super::rate::{disturbance, sum_rate};
use super::receivers::Receivers;
use crate::C64;
use crate::linalg::{Cholesky, ZERO, adjoint, energy, normalize, orthonormal_rows, product};
use ndarray::{Array2, ArrayRef2, Axis};

/// A pass that gains less than this, in bit/s/Hz, is the last.
const SETTLED: f64 = 1e-6;
/// Up to this many users, a thorough search starts from every subset of them.
const FEW_USERS: usize = 4;

/// How hard to look for the best local optimum.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// Runs this many passes from the given precoder alone, or from equal-power MRT if none is given.
    Refine(usize),
    /// Starts from the given precoder, from equal-power MRT, and from the best user served alone.
    Block,
    /// Adds starts from regularized zero-forcing on subsets of the users to those of `Block`, and runs for longer.
    Thorough,
}

impl Effort {
    /// The precoder block of Algorithm 1.
    pub(crate) const PUBLISHED: Self = Self::Refine(50);
}

/// A downlink whitened to the budget ‖V‖ = 1, in the span of its users' channels.
pub(crate) struct Downlink<'a> {
    power_matrix: Cholesky,
    /// Orthonormal rows that span the conjugate channels; `None` when all ports are needed.
    basis: Option<Array2<C64>>,
    /// The whitened channel, with a row for each antenna and a column for each dimension of the span.
    channel: Array2<C64>,
    receivers: &'a Receivers,
}

/// A whitened precoder, one row for each stream, and its rate.
type Candidate = (f64, Array2<C64>);

impl<'a> Downlink<'a> {
    /// The budget is tr(Wᴴ `power_matrix` W) ≤ 1 and the noise is 1. `None` if `power_matrix` is not definite.
    pub(crate) fn new(
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        receivers: &'a Receivers,
    ) -> Option<Self> {
        Some(Self::factorized(channel, Cholesky::new(power_matrix)?, receivers))
    }

    /// Like [`new`](Self::new), with the power matrix already factorized.
    pub(crate) fn factorized(
        channel: &ArrayRef2<C64>,
        power_matrix: Cholesky,
        receivers: &'a Receivers,
    ) -> Self {
        let conjugates = power_matrix.whiten(&adjoint(channel));
        let basis = (channel.ncols() > channel.nrows()).then(|| orthonormal_rows(&conjugates.t()));
        let channel = match &basis {
            Some(basis) => product(&adjoint(&conjugates), &basis.t()),
            None => adjoint(&conjugates),
        };
        Self { power_matrix, basis, channel, receivers }
    }

    /// H Hᴴ of the whitened channel.
    pub(crate) fn gram(&self) -> Array2<C64> {
        product(&self.channel, &adjoint(&self.channel))
    }

    /// The best precoder found, at full budget, and its rate.
    pub(crate) fn precode(&self, warm: Option<&Array2<C64>>, effort: Effort) -> (f64, Array2<C64>) {
        let mut starts: Vec<_> = warm.map(|precoder| self.enter(precoder)).into_iter().collect();
        let passes = match effort {
            Effort::Refine(passes) => passes,
            Effort::Block => 50,
            Effort::Thorough => 300,
        };
        let single = self.receivers.are_single();
        starts.extend(if single {
            self.starts(starts.is_empty(), effort)
        } else {
            self.antenna_starts(starts.is_empty(), effort)
        });
        let candidates = starts.into_iter().map(|start| {
            if single { self.climb(start, passes) } else { self.climb_antennas(start, passes) }
        });

        // A later start must win by more than rounding, or the last bit would choose among equals.
        let (rate, streams) = candidates
            .reduce(|best, next| if next.0 > best.0 + 1e-9 { next } else { best })
            .expect("there is a start");
        (rate, self.leave(&streams))
    }

    /// The starting precoders that `effort` asks for. There is at least one if `is_cold`, which means
    /// that no precoder was given.
    fn starts(&self, is_cold: bool, effort: Effort) -> Vec<Array2<C64>> {
        let (users, mut starts) = (self.receivers.weights.len(), Vec::new());
        let explores = !matches!(effort, Effort::Refine(_));
        if is_cold || explores {
            starts.push(self.regularized(&vec![true; users], f64::INFINITY));
        }
        if explores {
            // Equal powers are a saddle when users are alike, and serving one alone is a fixed point.
            let alone_rate = |&k: &usize| {
                (self.receivers.weights[k] * energy(self.channel.row(k)).ln_1p() * 1e9).round()
            };
            let best = (0..users).rev().max_by(|a, b| alone_rate(a).total_cmp(&alone_rate(b)));
            starts.push(self.regularized(
                &(0..users).map(|k| Some(k) == best).collect::<Vec<_>>(),
                f64::INFINITY,
            ));
        }
        if effort == Effort::Thorough {
            starts.extend(self.subsets().iter().map(|served| self.zero_forcing(served)));
        }

        starts
    }

    /// Regularized zero-forcing with equal powers for all users that have a weight.
    pub(crate) fn even_precoder(&self) -> Array2<C64> {
        if !self.receivers.are_single() {
            return self.leave(&self.along_eigenmodes(|modes| modes.even_precoder()));
        }
        let served: Vec<bool> = self.receivers.weights.iter().map(|&weight| weight > 0.0).collect();
        self.leave(&self.climb(self.zero_forcing(&served), 0).1)
    }

    fn enter(&self, precoder: &ArrayRef2<C64>) -> Array2<C64> {
        let streams = product(&precoder.t(), &self.power_matrix.root().t());
        self.basis
            .as_ref()
            .map_or_else(|| streams.clone(), |basis| product(&streams, &adjoint(basis)))
    }

    fn leave(&self, streams: &ArrayRef2<C64>) -> Array2<C64> {
        match &self.basis {
            Some(basis) => self.power_matrix.unwhiten(&product(streams, basis).t()),
            None => self.power_matrix.unwhiten(&streams.t()),
        }
    }

    fn zero_forcing(&self, served: &[bool]) -> Array2<C64> {
        self.regularized(served, served.iter().filter(|&&served| served).count() as f64)
    }

    /// Equal powers on (HᴴH + `loading` I)⁻¹ Hᴴ of the served users; infinite loading is MRT.
    fn regularized(&self, served: &[bool], loading: f64) -> Array2<C64> {
        let mut streams = Array2::from_shape_fn(self.channel.dim(), |(k, n)| {
            if served[k] { self.channel[[k, n]].conj() } else { ZERO }
        });
        let factor = loading
            .is_finite()
            .then(|| Cholesky::shifted(&product(&streams.t(), &self.channel), loading))
            .flatten();
        for mut stream in streams.rows_mut() {
            let stream = stream.as_slice_mut().expect("rows are contiguous");
            if let Some(factor) = &factor {
                factor.forward(stream);
                factor.backward(stream);
            }
            normalize(stream);
        }
        streams
    }

    /// The sets of users to start from: every set of two or more. For many users there are up to eight sets
    /// instead, which grow by adding the user who is strongest outside the span of those already served.
    fn subsets(&self) -> Vec<Vec<bool>> {
        let users = self.receivers.weights.len();
        if users <= FEW_USERS {
            let sets = (0..1u32 << users).filter(|set| set.count_ones() > 1);
            return sets.map(|set| (0..users).map(|k| set >> k & 1 == 1).collect()).collect();
        }
        let (mut rest, mut served, mut sets) =
            (self.channel.clone(), vec![false; users], Vec::new());
        let most = rest.ncols().min(users);
        for count in 1..=most {
            let promise = |&k: &usize| self.receivers.weights[k] * energy(rest.row(k)).ln_1p();
            let Some(next) =
                (0..users).filter(|&k| !served[k]).max_by(|a, b| promise(a).total_cmp(&promise(b)))
            else {
                break;
            };
            served[next] = true;
            let mut unit = rest.row(next).to_vec();
            normalize(&mut unit);
            for mut row in rest.rows_mut() {
                let along: C64 = unit.iter().zip(&row).map(|(u, h)| u.conj() * h).sum();
                row.iter_mut().zip(&unit).for_each(|(h, u)| *h -= u * along);
            }
            if count > 1 && (most - count).is_multiple_of(most.div_ceil(8)) {
                sets.push(served.clone());
            }
        }
        sets
    }

    /// Runs up to `passes` WMMSE passes, each of which solves one system of the channel's rank.
    fn climb(&self, mut streams: Array2<C64>, passes: usize) -> Candidate {
        let (users, rank) = self.channel.dim();
        let h = self.channel.as_slice().expect("rows are contiguous");
        let mut signals = Array2::zeros((users, users));
        let mut factor = Cholesky::with_size(rank);
        let (mut penalties, mut targets) = (vec![0.0; users], vec![ZERO; users]);
        let (mut rate, mut last) = (f64::NEG_INFINITY, streams.clone());
        for pass in 0..=passes {
            let v = streams.as_slice_mut().expect("rows are contiguous");
            if !normalize(v) {
                // Nobody hears anything, and any precoder of full power is as good as another.
                v[0] = 1.0.into();
            }
            for ((k, j), signal) in signals.indexed_iter_mut() {
                *signal =
                    h[k * rank..][..rank].iter().zip(&v[j * rank..]).map(|(h, v)| h * v).sum();
            }
            let before = std::mem::replace(&mut rate, sum_rate(&signals, 1.0, self.receivers));
            if is_spoilt(before, rate) {
                return (before, last);
            }
            if pass == passes || rate - before < SETTLED * rate.min(1.0) {
                break;
            }
            last.as_slice_mut().expect("rows are contiguous").copy_from_slice(v);
            for (k, row) in signals.axis_iter(Axis(0)).enumerate() {
                let wanted = row[k].norm_sqr();
                let rest = disturbance(&signals, k, 1.0);
                targets[k] = row[k] * (self.receivers.weights[k] / rest);
                penalties[k] = self.receivers.weights[k] * wanted / (rest * (wanted + rest));
            }
            // With the noise written as ‖V‖², the budget's multiplier is the sum of the penalties.
            let multiplier: f64 = penalties.iter().sum();
            let entry = |a: usize, b: usize| {
                let heard: C64 = (0..users)
                    .map(|k| h[k * rank + a].conj() * h[k * rank + b] * penalties[k])
                    .sum();
                if a == b { heard + multiplier } else { heard }
            };
            if !factor.refactor(entry) {
                break;
            }
            for (k, stream) in v.chunks_exact_mut(rank).enumerate() {
                // A stream that has faded would only slow the arithmetic with subnormal numbers.
                let target = if penalties[k] > 1e-60 * multiplier { targets[k] } else { ZERO };
                stream.iter_mut().zip(&h[k * rank..]).for_each(|(v, h)| *v = h.conj() * target);
                factor.forward(stream);
                factor.backward(stream);
            }
        }
        (rate, streams)
    }
}

/// Whether a pass has lowered the rate. Only rounding does that, when an SINR nears 160 dB.
fn is_spoilt(before: f64, after: f64) -> bool {
    after < before - SETTLED
}
