//! A stack at another frequency: the narrowband one of that frequency, in the centre's units.

use super::Assembler;
use crate::model::Sensitivity;
use crate::model::band::Detuning;

use crate::model::{Model, Multiport, Scene, Site};

pub(super) struct Detuned {
    narrowband: Assembler,
    ratio: f64,
    /// The factor on Z, whose root is that on the channels.
    scale: f64,
}

/// The scene as a narrowband study at that frequency would state it, and the factor on its Z.
/// A file is in the centre's R_r already.
pub(in crate::model) fn narrowband(centre: &Scene, detuning: Detuning) -> (Scene, f64) {
    let (stack, scale) = detuning.apply(&centre.stack);
    let mut scene = Scene { stack, detuning: None, ..centre.clone() };
    for antenna in scene.antennas_mut() {
        antenna.position = antenna.position.map(|part| part * detuning.ratio);
    }
    (scene, if centre.matrix.is_some() { 1.0 } else { scale })
}

impl Detuned {
    pub(super) fn new(centre: &Scene, model: Model, open: &[usize], detuning: Detuning) -> Self {
        let (scene, scale) = narrowband(centre, detuning);
        Self { narrowband: scene.assembler(model, open), ratio: detuning.ratio, scale }
    }

    fn stretched(&self, sites: &[Site]) -> Vec<Site> {
        sites.iter().map(|site| site.map(|part| part * self.ratio)).collect()
    }

    pub(super) fn assemble(
        &self,
        sites: &[Site],
        assemble: fn(&Assembler, &[Site]) -> Multiport,
    ) -> Multiport {
        let mut multiport = assemble(&self.narrowband, &self.stretched(sites));
        multiport.lattice = multiport.lattice.map(|lattice| lattice.map(|z| z * self.scale));
        multiport.impedance.mapv_inplace(|z| z * self.scale);
        multiport.channel.mapv_inplace(|g| g * self.scale.sqrt());
        multiport
    }

    pub(super) fn pull_back(
        &self,
        sites: &[Site],
        moving: &[bool],
        sensitivity: &Sensitivity,
    ) -> Vec<Site> {
        let scaled = Sensitivity {
            adjoint: &sensitivity.adjoint * self.scale,
            currents: sensitivity.currents.clone(),
            by_signal: &sensitivity.by_signal * self.scale.sqrt(),
            feed: sensitivity.feed,
        };
        self.stretched(&self.narrowband.pull_back(&self.stretched(sites), moving, &scaled))
    }
}
