//! Precoders that share the samples among the users, for the least of the users' mean rates.
//!
//! To give the users equal rates in every sample is a saddle: each can have more if it gets the samples that suit it.
//! With many samples, the best point maximizes a weighted sum rate in each of them, under weights that make the mean
//! rates equal. The weights are the multipliers of the users' rates.

use super::evaluator::Evaluator;
use crate::C64;
use crate::solver::Objective;
use crate::solver::criterion::mean;
use crate::solver::precoder::precode;
use crate::solver::rate::user_rates;
use crate::solver::wmmse::Effort;
use ndarray::Array2;

const WEIGHT_UPDATES: usize = 16;

impl Evaluator<'_> {
    /// Whether the best precoder of one sample depends on what the users get in the others.
    pub(super) fn shares_samples(&self) -> bool {
        self.samples.len() > 1
            && self.scorer.objective == Objective::MinRate
            && self.scorer.frees_precoder()
    }

    /// Where the evaluator stands, the precoders of each set of weights on the way to equal rates.
    pub(super) fn shared_precoders(&self) -> Vec<Vec<Array2<C64>>> {
        let receivers = self.problem.receivers();
        let (mut weights, mut all) = (vec![1.0; receivers.weights.len()], Vec::new());
        for update in 0..WEIGHT_UPDATES {
            let scorer = self.scorer.for_sum_rate(weights.clone());
            let of_sample = |sample: &super::sample::Sample| {
                let precoder = precode(&scorer, sample.transfer(), None, Effort::Block)?.1;
                let heard = scorer.observe(sample.transfer(), &precoder);
                Some((user_rates(&heard.signals, heard.noise, &receivers), precoder))
            };
            let Some(found) = self.samples.iter().map(of_sample).collect::<Option<Vec<_>>>() else {
                break;
            };
            let rates = Vec::from_iter(
                (0..weights.len()).map(|user| mean(found.iter().map(|(rates, _)| rates[user]))),
            );
            let usual = mean(rates.iter().copied()).max(f64::MIN_POSITIVE);
            // The steps shrink, since a sample passes from one user to another at a small change of the weights.
            for (weight, rate) in weights.iter_mut().zip(rates) {
                *weight *= ((1.0 - rate / usual).max(-1.0) / (2 + update) as f64).exp();
            }
            all.push(found.into_iter().map(|(_, precoder)| precoder).collect());
        }
        all
    }
}
