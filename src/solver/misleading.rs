//! Finds the results that need a [`Caution`].

use super::caution::VANISHED;
use super::{Caution, Metric, Problem};
use crate::C64;
use crate::linalg::{energy, inner, product};
use crate::model::Transfer;
use ndarray::{Array2, s};
use std::collections::BTreeMap;

/// In bit/s/Hz.
pub(super) const NO_RATE: f64 = 1e-9;
/// The share of the power drawn above which a user would change the currents that it receives from.
const MOST_RECEIVED: f64 = 0.5;
/// In dB.
const MOST_EXCESS: f64 = 1.0;

/// The cautions of one sample. `bare` is the channel from every port, and `precoder` is scaled to the budget.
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

/// The cautions that a design's `metrics` show, besides the `known` ones of its samples.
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
