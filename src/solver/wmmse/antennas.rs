//! WMMSE for users with several antennas (Shi et al., 2011, Table I, with the power in the noise).

use super::{Candidate, Downlink, Effort, SETTLED, is_spoilt};
use crate::C64;
use crate::linalg::{Cholesky, adjoint, eigen, normalize, product};
use crate::solver::rate::Reception;
use crate::solver::receivers::Receivers;
use ndarray::{Array2, s};
use std::f64::consts::LN_2;

impl Downlink<'_> {
    /// The streams that `precode` gives if each user listens along its strongest eigenmodes, one for each stream.
    pub(super) fn along_eigenmodes(
        &self,
        precode: impl FnOnce(&Downlink) -> Array2<C64>,
    ) -> Array2<C64> {
        let Receivers { weights, antennas, streams } = self.receivers;
        let modes = Receivers::single(
            self.receivers.of_streams().into_iter().map(|user| weights[user]).collect(),
        );
        let rank = self.channel.ncols();
        let mut channel = Array2::zeros((modes.weights.len(), rank));
        for (rows, streams) in antennas.iter().zip(streams) {
            let user_channel = self.channel.slice(s![rows.clone(), ..]);
            let (_, vectors) = eigen(&product(&user_channel, &adjoint(&user_channel)));
            channel
                .slice_mut(s![streams.clone(), ..])
                .assign(&product(&adjoint(&vectors.slice(s![.., ..streams.len()])), &user_channel));
        }
        let downlink =
            Downlink::new(&channel, &Array2::eye(rank), &modes).expect("the identity is definite");
        precode(&downlink).t().as_standard_layout().into_owned()
    }

    pub(super) fn antenna_starts(&self, is_cold: bool, effort: Effort) -> Vec<Array2<C64>> {
        let explores = !matches!(effort, Effort::Refine(_));
        let best = (is_cold || explores)
            .then(|| self.along_eigenmodes(|modes| modes.precode(None, effort).1));
        // A stream that the best start turns off may be worth having once its user can null the others,
        // so a start with all streams on is tried too.
        best.into_iter()
            .chain(explores.then(|| self.along_eigenmodes(|modes| modes.even_precoder())))
            .collect()
    }

    pub(super) fn climb_antennas(&self, mut streams: Array2<C64>, passes: usize) -> Candidate {
        let Receivers { weights, antennas, streams: user_streams } = self.receivers;
        let (rank, mut rate) = (self.channel.ncols(), f64::NEG_INFINITY);
        let mut last = streams.clone();
        for pass in 0..=passes {
            let entries = streams.as_slice_mut().expect("rows are contiguous");
            if !normalize(entries) {
                entries[0] = 1.0.into();
            }
            let signals = product(&self.channel, &streams.t());
            let receptions =
                (0..weights.len()).map(|k| Reception::new(&signals, 1.0, self.receivers, k));
            let Some(receptions) = receptions.collect::<Option<Vec<_>>>() else { break };
            let reached = receptions
                .iter()
                .zip(weights)
                .map(|(reception, weight)| weight * reception.nats)
                .sum::<f64>()
                / LN_2;
            let before = std::mem::replace(&mut rate, reached);
            if is_spoilt(before, rate) {
                return (before, last);
            }
            if pass == passes || rate - before < SETTLED * rate.min(1.0) {
                break;
            }
            last.assign(&streams);
            let (mut penalty, mut multiplier) = (Array2::<C64>::zeros((rank, rank)), 0.0);
            let mut targets = Array2::zeros((rank, streams.nrows()));
            for (k, Reception { matched, filter, .. }) in receptions.iter().enumerate() {
                let back = adjoint(&self.channel.slice(s![antennas[k].clone(), ..]));
                let target = product(&back, matched) * weights[k];
                penalty += &product(&target, &adjoint(&product(&back, filter)));
                multiplier += weights[k] * crate::linalg::inner(matched, filter);
                targets.slice_mut(s![.., user_streams[k].clone()]).assign(&target);
            }
            let Some(factor) = Cholesky::shifted(&penalty, multiplier) else { break };
            streams.assign(&factor.solve(&targets).t());
            // A stream that has faded would only slow the arithmetic with subnormal numbers.
            let floor = 1e-60 * crate::linalg::energy(&streams);
            streams.mapv_inplace(
                |entry| if entry.norm_sqr() < floor { C64::default() } else { entry },
            );
        }
        (rate, streams)
    }
}
