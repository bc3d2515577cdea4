//! The one way from a scene to Z and the channels, and from a gradient by those back to positions.

mod detuned;
mod modes;
mod sampler;

use super::Sensitivity;
use super::emitters::Emitters;
use super::sources::{Field, Port};
use super::{Antenna, Kernel, Model, Multiport, Scene, Site};
use crate::C64;
use detuned::Detuned;
pub(super) use detuned::narrowband;
use modes::Reducer;
use ndarray::{Array2, ArrayRef2};
pub(super) use sampler::Sampler;

/// The couplings of one stack, ready to be sampled wherever its ports go.
pub(crate) struct Assembler(Unknowns);

/// What Z is first filled for.
enum Unknowns {
    Ports {
        sampler: Box<Sampler>,
        diagonal: Vec<C64>,
        model: Model,
    },
    Modes(Box<Reducer>),
    /// Either, at another frequency.
    Detuned(Box<Detuned>),
}

impl Scene {
    /// Leaves out the `open` atoms, which are counted from 0 in the stack and ascending.
    pub(crate) fn assembler(&self, model: Model, open: &[usize]) -> Assembler {
        Assembler(if let Some(detuning) = self.detuning {
            Unknowns::Detuned(Box::new(Detuned::new(self, model, open, detuning)))
        } else if has_modes(self, model) {
            Unknowns::Modes(Box::new(Reducer::new(self, model, open)))
        } else {
            let kernel = self.kernel(model);
            let antennas = self
                .antennas()
                .map(|antenna| (antenna.gain, antenna_field(&kernel, self, antenna)))
                .collect();
            let sampler = Sampler::new(
                kernel.clone(),
                &self.stack,
                open,
                self.blocks(&kernel, model),
                antennas,
            );
            Unknowns::Ports {
                sampler: Box::new(sampler),
                diagonal: self.self_impedances(model),
                model,
            }
        })
    }

    /// The bare multiport with every port at `sites`.
    pub(crate) fn multiport(&self, sites: &[Site], model: Model) -> Multiport {
        self.assembler(model, &[]).assemble(sites)
    }
}

/// A file gives whole ports, and a phase mask has no wires, so neither takes an element's modes apart.
fn has_modes(scene: &Scene, model: Model) -> bool {
    scene.stack.element.profile.modes() > 1 && scene.matrix.is_none() && model != Model::PhaseMask
}

impl Assembler {
    /// The multiport of the live ports, given the sites of all ports.
    pub(crate) fn assemble(&self, sites: &[Site]) -> Multiport {
        match &self.0 {
            Unknowns::Ports { sampler, diagonal, model } => {
                sampler.assemble(sites, diagonal, *model)
            }
            Unknowns::Modes(reducer) => reducer.assemble(sites),
            Unknowns::Detuned(detuned) => detuned.assemble(sites, Self::assemble),
        }
    }

    /// The same, with Z_ss as a lattice if it can be one.
    pub(crate) fn assemble_lattice(&self, sites: &[Site]) -> Multiport {
        match &self.0 {
            Unknowns::Ports { sampler, diagonal, model } => sampler
                .assemble_lattice(sites, diagonal, *model)
                .unwrap_or_else(|| self.assemble(sites)),
            Unknowns::Modes(reducer) => reducer.assemble(sites),
            Unknowns::Detuned(detuned) => detuned.assemble(sites, Self::assemble_lattice),
        }
    }

    /// Samples again whatever depends on the planes marked as `moving`.
    pub(crate) fn update(&self, multiport: &mut Multiport, sites: &[Site], moving: &[bool]) {
        match &self.0 {
            Unknowns::Ports { sampler, .. } => sampler.update(multiport, sites, moving),
            _ => *multiport = self.assemble(sites),
        }
    }

    /// The gradient by the position of every port, which is 0 on planes that are not `moving`.
    pub(crate) fn pull_back(
        &self,
        sites: &[Site],
        moving: &[bool],
        sensitivity: &Sensitivity,
    ) -> Vec<Site> {
        match &self.0 {
            Unknowns::Ports { sampler, .. } => sampler.pull_back(sites, moving, sensitivity),
            Unknowns::Modes(reducer) => reducer.pull_back(sites, moving, sensitivity),
            Unknowns::Detuned(detuned) => detuned.pull_back(sites, moving, sensitivity),
        }
    }
}

/// The channel of `antenna` from each port of `scene`, before its gain.
pub(super) fn antenna_field(kernel: &Kernel, scene: &Scene, antenna: &Antenna) -> Field {
    let field = antenna.field(kernel, &scene.stack);
    match scene.matrix.clone().filter(|_| !antenna.channel.is_listed()) {
        Some(matrix) => {
            Box::new(move |port: Port| field(port).map(|part| part * matrix.level(port.index)))
        }
        None => field,
    }
}

impl Emitters {
    /// What radiates when the ports of `scene` carry `currents`, which has a row for each.
    pub(crate) fn new(scene: &Scene, currents: &ArrayRef2<C64>) -> Self {
        if let Some(detuning) = scene.detuning {
            let (scene, scale) = narrowband(scene, detuning);
            return Self::new(&scene, &(currents * scale.sqrt()));
        } else if has_modes(scene, Model::Exact) {
            let unheard = Scene { users: Vec::new(), ..scene.clone() };
            return Reducer::new(&unheard, Model::Exact, &[])
                .emitters(&scene.stack.sites(), currents);
        }
        let currents = Array2::from_shape_fn(currents.dim(), |(port, stream)| {
            currents[[port, stream]] * scene.level(port)
        });
        Self { kernel: scene.kernel(Model::Exact), stack: scene.stack.clone(), currents }
    }
}
