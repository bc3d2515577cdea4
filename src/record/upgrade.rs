//! Fills in what earlier releases did not store.

use super::{DesignRecord, ReceiverRecord, SavedDesign};
use crate::linalg::product;
use crate::model::sources::Imported;
use crate::model::{Aperture, Model, Scene};
use crate::solver::rate::sum_rate;
use crate::solver::receivers::Receivers;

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
    /// row shows whether the kernel or the study's `imported` file is the design's source. Gives the design with its
    /// true gains, and its rate if that is still not the saved one.
    pub(crate) fn with_true_gains(
        &self,
        saved_rate: f64,
        imported: Option<&Imported>,
    ) -> (Self, Option<f64>) {
        let (mut design, of_kernel) = (self.clone(), &self.scenario.scene);
        let mut scene = of_kernel.clone();
        imported.inspect(|imported| scene.import(imported));
        if !scene.is_sound() {
            scene = of_kernel.clone();
        }
        let is_saved = |rate: f64| (rate - saved_rate).abs() <= 1e-6 * saved_rate;
        if [of_kernel, &scene].into_iter().filter_map(|scene| self.rate(scene)).any(is_saved) {
            return (design, None);
        }
        for (antenna, saved) in scene.antennas_mut().zip(design.scenario.scene.antennas_mut()) {
            if antenna.gain == 1.0 && antenna.channel.is_listed() {
                let gain = antenna.channel.normalizing_gain(
                    &of_kernel.stack,
                    std::slice::from_ref(antenna),
                    0,
                );
                (antenna.gain, saved.gain) = (gain.unwrap_or(1.0), gain.unwrap_or(1.0));
            }
        }
        (design, self.rate(&scene).filter(|&rate| !is_saved(rate)))
    }

    /// The rate of the stored loads and precoder in `scene`.
    fn rate(&self, scene: &Scene) -> Option<f64> {
        let response =
            scene.multiport(&scene.stack.sites(), Model::Exact).terminate(&self.loads.whole())?;
        Some(sum_rate(
            &product(&response.channel, &self.precoder),
            1.0,
            &Receivers::new(&scene.users),
        ))
    }
}
