//! A stack at another frequency: the narrowband one of that frequency, in the centre's units.

use super::Assembler;
use crate::model::band::Detuning;
use crate::model::circuit::Sensitivity;
use crate::model::sources::Sources;
use crate::model::{Model, Multiport, Site, Stack, User};

pub(super) struct Detuned {
    narrowband: Assembler,
    ratio: f64,
    /// The factor on Z, whose root is that on the channels.
    scale: f64,
}

/// The stack at that frequency, and the factor on its Z. A file is in the centre's R_r already, and an ideal mask has none.
pub(super) fn stack(
    stack: &Stack,
    sources: &Sources,
    model: Model,
    detuning: Detuning,
) -> (Stack, f64) {
    let (stack, scale) = detuning.apply(stack);
    (
        stack,
        if sources.impedance.measured().is_some() || model == Model::IdealMask {
            1.0
        } else {
            scale
        },
    )
}

impl Detuned {
    pub(super) fn new(
        centre: &Stack,
        users: &[User],
        sources: &Sources,
        model: Model,
        open: &[usize],
        detuning: Detuning,
    ) -> Self {
        let ((stack, scale), ratio) = (stack(centre, sources, model, detuning), detuning.ratio);
        let users = Vec::from_iter(
            users
                .iter()
                .map(|user| User { position: user.position.map(|part| part * ratio), ..*user }),
        );
        Self {
            narrowband: Assembler::narrowband(&stack, &users, sources, model, open),
            ratio,
            scale,
        }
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
