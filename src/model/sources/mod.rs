//! Where Z and the channels come from. Sources are plain data, so a job can be hashed and a design
//! can be stored with them.

mod block;
mod channel;
pub(crate) mod covariance;
mod fading;
mod impedance;
mod link;
mod waves;

pub(crate) use block::Block;
pub(crate) use channel::{Channel, Field, Port};
pub(crate) use fading::{Fading, Scattering};
pub(crate) use impedance::{Impedance, Measured, Subcarrier};
pub(crate) use link::Link;
pub(crate) use waves::{Wave, Waves};

use super::band::{Band, Detuning};
use super::layers::Layers;
use super::{Element, Kernel, Model, Stack, mask};
use crate::C64;
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Sources {
    pub impedance: Impedance,
    pub link: Option<Link>,
    /// Of the first users. The others have a line of sight.
    pub channels: Vec<Channel>,
    pub layers: Layers,
    pub band: Option<Band>,
    /// Set by [`at`](Self::at), whose layers are then in the wavelength of that frequency.
    #[serde(skip)]
    pub detuning: Option<Detuning>,
}

impl Sources {
    pub(crate) fn channel(&self, user: usize) -> &Channel {
        self.channels.get(user).unwrap_or(&Channel::LineOfSight)
    }

    /// Each subcarrier's frequency over the centre's. A narrowband study has one.
    pub(crate) fn ratios(&self) -> Vec<f64> {
        self.band.map_or(vec![1.0], |band| band.ratios())
    }

    /// Whether a file that they come from holds this frequency.
    pub(crate) fn knows(&self, ratio: f64) -> bool {
        ratio == 1.0
            || self.impedance.measured().is_none_or(|measured| measured.at(ratio).is_some())
    }

    /// Those of one frequency that they [know](Self::knows), with no band.
    pub(crate) fn at(&self, ratio: f64) -> Self {
        let Some(band) = self.band.filter(|_| ratio != 1.0) else {
            return Self { band: None, ..self.clone() };
        };
        let (own, lag) = (
            self.impedance.measured().and_then(|measured| measured.at(ratio)),
            (ratio - 1.0) * band.delay_spread,
        );
        // An antenna's aperture shrinks with the wavelength, which a line of sight knows by itself.
        let spread = |channel| Channel::Sum(vec![(ratio.recip(), channel)]);
        let channel = |(k, channel): (usize, &Channel)| {
            channel.rewritten(&|leaf| match *leaf {
                Channel::Fading { fading, upward, antenna: (index, offset) } => {
                    spread(Channel::Fading {
                        fading: Fading { lag, ..fading },
                        upward,
                        antenna: (index, offset.map(|part| part * ratio)),
                    })
                }
                Channel::Listed(_) | Channel::Traced(_) => spread(leaf.clone()),
                Channel::Measured(_) if let Some(values) = own.and_then(|own| own.users.get(k)) => {
                    Channel::Measured(values.clone())
                }
                _ => leaf.clone(),
            })
        };
        Self {
            impedance: own.map_or_else(
                || self.impedance.clone(),
                |own| Impedance::Measured(own.matrix.clone()),
            ),
            link: self.link.map(|link| Link {
                scattered: link
                    .scattered
                    .map(|(fading, factor)| (Fading { lag, ..fading }, factor / ratio)),
                ..link
            }),
            channels: self.channels.iter().enumerate().map(channel).collect(),
            layers: self.layers.scaled(ratio),
            band: None,
            detuning: Some(Detuning { ratio, quality: band.quality }),
        }
    }

    /// That of `element`, among the layers that `model` knows of.
    pub(crate) fn kernel(&self, element: &Element, model: Model) -> Kernel {
        let free = Kernel::new(element.profile, element.polarization);
        if model == Model::FreeSpace { free } else { free.among(&self.layers) }
    }

    /// For the planes (`to`, `from`), the terms that add up to their block of Z.
    pub(crate) fn blocks<'a>(
        &'a self,
        kernel: &'a Kernel,
        stack: &'a Stack,
        model: Model,
    ) -> impl Fn(usize, usize) -> Vec<Block> + 'a {
        // A hop is a transmission coefficient, which between matched ports is Z/2.
        let share = if model == Model::IdealMask { 0.5 } else { 1.0 };
        let link = self.link.as_ref().map(|link| (link, link.blocks(kernel, stack, share)));
        move |to, from| match &link {
            Some((link, blocks)) if link.joins(to, from) => blocks(to, from),
            _ if model == Model::IdealMask => {
                vec![Block::Sampled(mask::hop(&stack.planes[to], &stack.planes[from]))]
            }
            _ => {
                vec![self.impedance.block(kernel, stack, model, to, from)]
            }
        }
    }

    /// The self-impedance of each port, as `model` has it.
    pub(crate) fn self_impedances(&self, stack: &Stack, model: Model) -> Vec<C64> {
        let mut diagonal =
            self.impedance.diagonal(&stack.element, stack.feed_ports() + stack.atoms());
        if !self.layers.is_empty() {
            let kernel = self.kernel(&stack.element, model);
            for (plane, span) in stack.planes.iter().zip(stack.spans()) {
                let change = kernel.self_impedance_change(plane.z).unwrap_or_default();
                diagonal[span].iter_mut().for_each(|own| *own += change);
            }
        }
        diagonal
    }

    /// The mean of those of the atoms, rounded so that it is the same on every processor.
    pub(crate) fn typical_atom(&self, stack: &Stack, model: Model) -> C64 {
        let own = self.self_impedances(stack, model).split_off(stack.feed_ports());
        let mean = own.iter().sum::<C64>() / own.len().max(1) as f64;
        C64::new((mean.re * 1e7).round().max(1.0), (mean.im * 1e7).round()) / 1e7
    }

    /// Whether the channels and the link are functions of position.
    pub(crate) fn follow_ports(&self) -> bool {
        self.channels.iter().all(Channel::follows_ports)
            && self.link.iter().all(Link::follows_ports)
    }

    /// Whether they describe as many ports as `stack` has.
    pub(crate) fn fit(&self, stack: &Stack) -> bool {
        let ports = stack.feed_ports() + stack.atoms();
        let mut fadings = self.link.iter().flat_map(|link| link.scattered);
        self.layers.is_sound()
            && self.band.iter().all(Band::is_sound)
            && self.impedance.fits(stack.feed_ports(), ports)
            && self.channels.iter().all(|channel| channel.fits(ports))
            && fadings.all(|(fading, _)| fading.is_sound())
    }
}
