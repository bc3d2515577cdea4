//! Everything that carries or hears a field, and what couples each pair of those.
//!
//! The ports are in groups. The first plane is driven, the other planes are loaded, and each user listens. Two
//! planes couple through a hop, a file or else the kernel. Each antenna has its channel from the planes.

use super::band::{Band, Detuning};
use super::layers::Layers;
use super::sources::{Block, Channel, Fading, Hop, Imported, Measured, angled};
use super::{Antenna, Kernel, Model, Site, Stack, User};
use crate::C64;
use serde::Serialize;
use std::sync::Arc;

/// Plain data, so that a problem can be hashed and a design can be stored with its scene.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Scene {
    pub stack: Stack,
    pub users: Vec<User>,
    /// No two of them join the same pair of planes.
    pub hops: Vec<Hop>,
    /// A file's impedances, in place of the kernel's.
    pub matrix: Option<Arc<Measured>>,
    pub layers: Layers,
    /// Set by [`at`](Self::at), whose layers are then in the wavelength of that frequency.
    #[serde(skip)]
    pub detuning: Option<Detuning>,
}

impl Scene {
    /// Ports and users in free space.
    pub(crate) fn new(stack: Stack, users: Vec<User>) -> Self {
        Self {
            stack,
            users,
            hops: Vec::new(),
            matrix: None,
            layers: Layers::default(),
            detuning: None,
        }
    }

    /// The antennas of all users, in the order of the rows of the channel matrix.
    pub(crate) fn antennas(&self) -> impl Iterator<Item = &Antenna> + Clone {
        self.users.iter().flat_map(|user| &user.antennas)
    }

    pub(crate) fn antennas_mut(&mut self) -> impl Iterator<Item = &mut Antenna> {
        self.users.iter_mut().flat_map(|user| &mut user.antennas)
    }

    pub(crate) fn channels(&self) -> impl Iterator<Item = &Channel> + Clone {
        self.antennas().map(|antenna| &antenna.channel)
    }

    pub(crate) fn antenna_count(&self) -> usize {
        self.antennas().count()
    }

    pub(crate) fn stream_count(&self) -> usize {
        self.users.iter().map(|user| user.streams).sum()
    }

    /// The same scene with its ports at `sites`.
    pub(crate) fn moved_to(&self, sites: &[Site]) -> Self {
        Self { stack: self.stack.moved_to(sites), ..self.clone() }
    }

    /// Whether a channel or a hop is random.
    pub(crate) fn fades(&self) -> bool {
        self.channels().any(|channel| channel.scattering().is_some())
            || self.hops.iter().any(|hop| hop.scattered.is_some())
    }

    /// The first plane that a hop leads to.
    pub(crate) fn far_plane(&self) -> Option<usize> {
        self.hops.iter().map(|hop| hop.to.start).min()
    }

    /// Whether Z and the channels come from the same hops, files, layers and fadings in both.
    pub(crate) fn has_sources_of(&self, other: &Self) -> bool {
        (&self.hops, &self.matrix, &self.layers) == (&other.hops, &other.matrix, &other.layers)
            && self.channels().eq(other.channels())
    }

    /// Whether any file that it comes from holds `ratio` times the centre frequency.
    pub(crate) fn knows(&self, ratio: f64) -> bool {
        ratio == 1.0 || self.matrix.iter().all(|matrix| matrix.at(ratio).is_some())
    }

    /// The scene at `ratio` times the centre frequency of `band`, which it must [know](Self::knows).
    pub(crate) fn at(&self, ratio: f64, band: Band) -> Self {
        let mut scene = self.clone();
        if ratio == 1.0 {
            return scene;
        }
        let (file, lag) = (
            self.matrix.as_ref().and_then(|matrix| matrix.at(ratio)),
            (ratio - 1.0) * band.delay_spread,
        );
        // An antenna's aperture shrinks with the wavelength, which a line of sight knows by itself.
        let spread = |channel| Channel::Sum(vec![(ratio.recip(), channel)]);
        for (k, antenna) in scene.antennas_mut().enumerate() {
            antenna.channel = antenna.channel.rewritten(&|leaf| match *leaf {
                Channel::Fading { fading, upward, antenna: (index, offset) } => {
                    spread(Channel::Fading {
                        fading: Fading { lag, ..fading },
                        upward,
                        antenna: (index, offset.map(|part| part * ratio)),
                    })
                }
                Channel::Listed(_) => spread(leaf.clone()),
                Channel::Traced(ref waves) => {
                    spread(Channel::Traced(waves.iter().map(|wave| wave.at(ratio)).collect()))
                }
                Channel::Measured(_)
                    if let Some(values) = file.and_then(|file| file.users.get(k)) =>
                {
                    Channel::Measured(values.clone())
                }
                _ => leaf.clone(),
            });
        }
        for (fading, factor) in scene.hops.iter_mut().filter_map(|hop| hop.scattered.as_mut()) {
            (fading.lag, *factor) = (lag, *factor / ratio);
        }
        Self {
            matrix: file.map(|file| file.matrix.clone()).or(scene.matrix),
            layers: self.layers.scaled(ratio),
            detuning: Some(Detuning { ratio, quality: band.quality }),
            ..scene
        }
    }

    /// Puts a file's matrix in place of the kernel, and gives the first antennas the file's channels.
    pub(crate) fn import(&mut self, file: &Imported) {
        self.matrix = Some(file.matrix.clone());
        self.antennas_mut()
            .zip(&file.channels)
            .for_each(|(antenna, channel)| antenna.channel = channel.clone());
    }

    /// The kernel of its element, among the layers that `model` knows of.
    pub(crate) fn kernel(&self, model: Model) -> Kernel {
        let free = Kernel::new(self.stack.element.profile, self.stack.element.polarization);
        if model == Model::FreeSpace { free } else { free.among(&self.layers) }
    }

    /// For the planes (`to`, `from`), the terms that add up to their block of Z, and whether that block's transpose
    /// stands above the diagonal. `None` if `model` drops the block.
    pub(super) fn blocks<'a>(
        &'a self,
        kernel: &'a Kernel,
        model: Model,
    ) -> impl Fn(usize, usize) -> Option<(Vec<Block>, bool)> + 'a {
        let of_hops = self.hop_blocks(kernel, 1.0);
        move |to, from| {
            model.keeps(to, from).then_some(())?;
            let [upper, lower] = [to, from].map(|plane| &self.stack.planes[plane]);
            let terms = of_hops(to, from).unwrap_or_else(|| {
                vec![match &self.matrix {
                    Some(matrix) => matrix.block(kernel, &self.stack, to, from),
                    None if upper.axes != lower.axes => angled::block(kernel, upper, lower),
                    None if model == Model::PhaseMask && to != from => {
                        Block::Sampled(kernel.scalar_across(upper.z - lower.z))
                    }
                    None => Block::Sampled(kernel.between([upper.z, lower.z])),
                }]
            });
            Some((terms, model.keeps(from, to)))
        }
    }

    /// For the planes (`to`, `from`), `share` times the terms of the hop that joins them, if one does.
    pub(super) fn hop_blocks<'a>(
        &'a self,
        kernel: &'a Kernel,
        share: f64,
    ) -> impl Fn(usize, usize) -> Option<Vec<Block>> + 'a {
        let hops = Vec::from_iter(
            self.hops.iter().map(|hop| (hop, hop.blocks(kernel, &self.stack, share))),
        );
        move |to, from| {
            hops.iter().find(|(hop, _)| hop.joins(to, from)).map(|(_, blocks)| blocks(to, from))
        }
    }

    /// The self-impedance of each port, as `model` has it.
    pub(crate) fn self_impedances(&self, model: Model) -> Vec<C64> {
        let (stack, element) = (&self.stack, self.stack.element);
        let of_element = C64::new(
            element.profile.radiator().self_resistance() + element.loss,
            element.reactance,
        );
        let of_file = |port: usize| self.matrix.as_ref()?.self_impedance(port);
        let mut diagonal =
            Vec::from_iter((0..stack.ports()).map(|port| of_file(port).unwrap_or(of_element)));
        if !self.layers.is_empty() {
            let kernel = self.kernel(model);
            for (plane, span) in stack.planes.iter().zip(stack.spans()) {
                let change = kernel.self_impedance_change(plane.z).unwrap_or_default();
                diagonal[span].iter_mut().for_each(|entry| *entry += change);
            }
        }
        diagonal
    }

    /// The self-impedance of each atom.
    pub(crate) fn atom_impedances(&self, model: Model) -> Vec<C64> {
        self.self_impedances(model).split_off(self.stack.feed_ports())
    }

    /// The mean self-impedance of the atoms, rounded so that it is the same on every processor.
    pub(crate) fn typical_atom(&self, model: Model) -> C64 {
        let atoms = self.atom_impedances(model);
        let mean = atoms.iter().sum::<C64>() / atoms.len().max(1) as f64;
        C64::new((mean.re * 1e7).round().max(1.0), (mean.im * 1e7).round()) / 1e7
    }

    /// How much more a port radiates for a unit current than the element does, as an amplitude.
    pub(crate) fn level(&self, port: usize) -> f64 {
        self.matrix.as_ref().map_or(1.0, |matrix| matrix.level(port))
    }

    /// Whether its hops, its file and its channels are for the planes and the ports that it has.
    pub(crate) fn is_sound(&self) -> bool {
        let ports = self.stack.ports();
        self.layers.is_sound()
            && self.matrix.iter().all(|matrix| matrix.fits(self.stack.feed_ports(), ports))
            && self.channels().all(|channel| channel.fits(ports))
            && self.hops.iter().all(|hop| hop.fits(self.stack.planes.len()))
    }
}

#[cfg(test)]
mod tests;
