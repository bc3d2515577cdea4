//! Fills in what earlier releases did not store.

use super::{DesignRecord, ReceiverRecord, SavedDesign};
use crate::linalg::product;
use crate::model::sources::Sources;
use crate::model::{Aperture, Model};
use crate::solver::rate::sum_rate;

impl DesignRecord {
    /// Gives each missing key the value that its release took for granted.
    pub(super) fn upgrade(&mut self) {
        if self.plane_sizes.is_empty() {
            // Up to 0.2 all planes were level, and each had a height of its own.
            self.plane_sizes = self.ports.chunk_by(|a, b| a[2] == b[2]).map(<[_]>::len).collect();
        }
        self.apertures.resize(self.plane_sizes.len(), (&Aperture::default()).into());
        if self.receivers.is_empty() {
            self.receivers = vec![ReceiverRecord { antennas: 1, streams: 1 }; self.users.len()];
        }
        if let Some(scoring) = &mut self.scoring {
            for (stated, usual) in
                [(&mut scoring.objective, "rate"), (&mut scoring.precoder, "optimized")]
            {
                if stated.is_empty() {
                    *stated = usual.into();
                }
            }
        }
    }
}

impl SavedDesign {
    /// Version 0.1 stored no sources, and a gain of 1 for a user that was a port of a file. The `saved_rate` of its
    /// row shows whether the kernel or the study's `imported` sources are the design's. Gives the design with its
    /// true gains, and its rate if that is still not the saved one.
    pub(crate) fn with_true_gains(
        &self,
        saved_rate: f64,
        imported: Option<&Sources>,
    ) -> (Self, Option<f64>) {
        let (mut design, kernel) = (self.clone(), Sources::default());
        let is_saved = |rate: f64| (rate - saved_rate).abs() <= 1e-6 * saved_rate;
        if [&kernel]
            .into_iter()
            .chain(imported)
            .filter_map(|sources| self.rate(sources))
            .any(is_saved)
        {
            return (design, None);
        }
        let sources = imported.unwrap_or(&kernel);
        for (user, channel) in design.scenario.users.iter_mut().zip(&sources.channels) {
            if user.gain == 1.0 {
                user.gain = channel
                    .normalizing_gain(&self.scenario.stack, std::slice::from_ref(user), 0)
                    .unwrap_or(1.0);
            }
        }
        let rate = design.rate(sources).filter(|&rate| !is_saved(rate));
        (design, rate)
    }

    /// The rate of the design as it is stored, if Z and the channels come from `sources`.
    fn rate(&self, sources: &Sources) -> Option<f64> {
        let scenario =
            crate::solver::Scenario { sources: sources.clone(), ..self.scenario.clone() };
        let response = scenario
            .multiport(&scenario.stack.sites(), Model::Exact)
            .terminate(&self.loads.whole())?;
        Some(sum_rate(&product(&response.channel, &self.precoder), 1.0, &scenario.receivers()))
    }
}
