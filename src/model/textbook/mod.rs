//! The textbook models, in which a wave passes forward through the planes and nothing couples or returns. The power is
//! ‖W‖², and there is no circuit to solve.
//!
//! The ideal mask of the literature on stacked metasurfaces is H = G Θ_L T_L ⋯ Θ_1 T_1. T_l carries the field across the gap
//! before sheet l, and G is the users' channel from the last plane. The ideal surface of the literature on reconfigurable
//! surfaces is H = H_d + H_r Θ T. There every plane reaches every later one through T = Z/2, and each has its channel to the users.
//!
//! Fields are rows here, one for each feed port or stream.

pub(crate) mod diffraction;
mod scattering;

pub(crate) use scattering::Theta;

use super::assembly::{Sampler, antenna_field, narrowband};
use super::kernel::Coupling;
use super::sources::{Block, Channel, onwards};
use super::{Antenna, ByOutputs, Model, Scene, Sensitivity, Site, Transfer};
use crate::C64;
use crate::linalg::{product, relative_error};
use ndarray::{Array2, ArrayRef2, ArrayView2, s};
use std::ops::Range;
use std::sync::Arc;

/// Between matched ports, the transmission is this share of the mutual impedance.
const MATCHED: f64 = 0.5;

/// The way from one plane to a later one.
struct Gap {
    to: usize,
    from: usize,
    /// T, and its transpose.
    matrix: Arc<Array2<C64>>,
    transposed: Arc<Array2<C64>>,
}

pub(crate) struct Cascade {
    sampler: Sampler,
    /// Its frequency over the centre's, by which the sites are stretched.
    ratio: f64,
    /// The atoms of each sheet.
    sheets: Vec<Range<usize>>,
    /// In the sampler's order, which is by the plane that they lead to.
    gaps: Vec<Gap>,
    /// Each plane that reaches the users, with its channel.
    channels: Vec<(usize, Array2<C64>)>,
    theta: Theta,
    /// What leaves each atom, for a unit signal at each feed port.
    fields: Array2<C64>,
    channel: Array2<C64>,
    identity: Array2<C64>,
}

fn sum(terms: impl Iterator<Item = Array2<C64>>) -> Array2<C64> {
    terms.reduce(|sum, term| sum + term).expect("a wave has a way to each plane, and on from it")
}

impl Cascade {
    /// With its ports at `sites`. It has a response once [Θ is set](Self::set).
    pub(crate) fn new(scene: &Scene, sites: &[Site], model: Model) -> Self {
        let detuned = scene.detuning.map(|detuning| narrowband(scene, detuning).0);
        let (ratio, scene) = (
            scene.detuning.map_or(1.0, |detuning| detuning.ratio),
            detuned.as_ref().unwrap_or(scene),
        );
        let (stack, kernel, feed) =
            (&scene.stack, scene.kernel(Model::Exact), scene.stack.feed_ports());
        let (planes, is_mask) = (stack.planes.len(), model == Model::IdealMask);
        let first_heard = if is_mask { planes - 1 } else { 0 };
        let heard = |antenna: &Antenna| {
            let channel = Channel::Through(onwards(first_heard), Box::new(antenna.channel.clone()));
            (antenna.gain, antenna_field(&kernel, scene, &Antenna { channel, ..*antenna }))
        };
        let of_hops = scene.hop_blocks(&kernel, MATCHED);
        let terms = |to: usize, from: usize| {
            let [upper, lower] = [to, from].map(|plane| &stack.planes[plane]);
            let across = || {
                if is_mask {
                    return vec![Block::Sampled(diffraction::across(upper, lower))];
                }
                let mutual = kernel.across(upper.z - lower.z);
                vec![Block::Sampled(Coupling::computed(move |offset| {
                    mutual.at::<true>(offset).map(|part| part * MATCHED)
                }))]
            };
            model.keeps(to, from).then(|| (of_hops(to, from).unwrap_or_else(across), false))
        };
        let mut cascade = Self {
            sampler: Sampler::new(
                kernel.clone(),
                stack,
                &[],
                terms,
                scene.antennas().map(heard).collect(),
            ),
            ratio,
            sheets: stack.spans()[1..]
                .iter()
                .map(|plane| plane.start - feed..plane.end - feed)
                .collect(),
            gaps: Vec::new(),
            channels: Vec::new(),
            theta: Theta::of_phases(&[]),
            fields: Array2::zeros((feed, stack.atoms())),
            channel: Array2::zeros((0, 0)),
            identity: Array2::eye(feed),
        };
        let sites = cascade.stretched(sites);
        // Equal gaps share their memory, and so stay in the processor's cache.
        let mut known: Vec<Arc<Array2<C64>>> = Vec::new();
        let mut share = |gap: ArrayView2<C64>| {
            let is_equal = |other: &&Arc<Array2<C64>>| {
                other.dim() == gap.dim() && relative_error(other, &gap) < 1e-13
            };
            known.iter().find(is_equal).cloned().unwrap_or_else(|| {
                known.push(Arc::new(gap.as_standard_layout().into_owned()));
                known[known.len() - 1].clone()
            })
        };
        let pairs = (0..planes).flat_map(|to| (0..to).map(move |from| (to, from)));
        for (index, (to, from)) in pairs.filter(|&(to, from)| model.keeps(to, from)).enumerate() {
            let gap = cascade.sampler.block(index, &sites);
            cascade.gaps.push(Gap {
                to,
                from,
                transposed: share(gap.t()),
                matrix: share(gap.view()),
            });
        }
        cascade.channels = (first_heard..planes)
            .map(|plane| (plane, cascade.sampler.channels(plane, &sites)))
            .collect();
        cascade
    }

    fn stretched(&self, sites: &[Site]) -> Vec<Site> {
        sites.iter().map(|site| site.map(|part| part * self.ratio)).collect()
    }

    /// Takes the feed to its `sites`. Atoms are the cells of their lattice, and stay where they are.
    pub(crate) fn move_feed(&mut self, sites: &[Site]) {
        let sites = self.stretched(sites);
        if let Some((0, direct)) = self.channels.first_mut() {
            *direct = self.sampler.channels(0, &sites);
        }
        for (index, gap) in self.gaps.iter_mut().enumerate().filter(|(_, gap)| gap.from == 0) {
            let matrix = self.sampler.block(index, &sites);
            [gap.transposed, gap.matrix] =
                [matrix.t().as_standard_layout().into_owned(), matrix].map(Arc::new);
        }
    }

    /// `false` if `theta` joins two sheets, which a wave that goes only forward cannot pass.
    pub(crate) fn set(&mut self, theta: Theta) -> bool {
        if !theta.stays_within(&self.sheets) {
            return false;
        }
        let mut leaving: Vec<Array2<C64>> = Vec::new();
        for (index, sheet) in self.sheets.iter().enumerate() {
            let carried = |gap: &Gap| match gap.from {
                0 => (*gap.transposed).clone(),
                plane => product(&leaving[plane - 1], &gap.transposed),
            };
            let mut rows = sum(self.gaps.iter().filter(|gap| gap.to == index + 1).map(carried));
            theta.scatter(&mut rows, sheet);
            self.fields.slice_mut(s![.., sheet.clone()]).assign(&rows);
            leaving.push(rows);
        }
        self.channel = sum(self.channels.iter().map(|(plane, channel)| match plane {
            0 => channel.clone(),
            _ => product(channel, &leaving[plane - 1].t()),
        }));
        self.theta = theta;
        true
    }

    pub(crate) fn atoms(&self) -> usize {
        self.fields.ncols()
    }

    pub(crate) fn theta(&self) -> &Theta {
        &self.theta
    }

    /// Each T, with the plane that it leads to and the plane that it comes from.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = ([usize; 2], &Array2<C64>)> {
        self.gaps.iter().map(|gap| ([gap.to, gap.from], &*gap.matrix))
    }

    /// The channel from every port to every antenna, which is 0 from a plane that does not radiate.
    pub(crate) fn bare_channel(&self) -> Array2<C64> {
        let (feed, atoms) = self.fields.dim();
        let views = Vec::from_iter(self.channels.iter().map(|(_, channel)| channel.view()));
        let heard = ndarray::concatenate(ndarray::Axis(1), &views)
            .expect("each has a row for each antenna");
        let mut channel = Array2::zeros((heard.nrows(), feed + atoms));
        channel.slice_mut(s![.., feed + atoms - heard.ncols()..]).assign(&heard);
        channel
    }

    /// The gradient by the precoder, through the signals and the feed's voltages.
    pub(crate) fn by_precoder(&self, sensitivity: &Sensitivity) -> Array2<C64> {
        let [adjoint, _] = sensitivity.on_atoms();
        let through_sheets = self.gaps.iter().filter(|gap| gap.from == 0).map(|gap| {
            product(&gap.transposed, &adjoint.slice(s![.., self.sheets[gap.to - 1].clone()]).t())
        });
        let direct =
            self.channel_of(0).map(|channel| product(&channel.t(), &sensitivity.by_signal));
        sum(through_sheets.chain(direct))
            + sensitivity.adjoint.slice(s![.., ..sensitivity.feed]).t()
    }

    fn channel_of(&self, plane: usize) -> Option<&Array2<C64>> {
        self.channels.iter().find(|(other, _)| *other == plane).map(|(_, channel)| channel)
    }

    /// The gradient by the position of every port, which is 0 on planes that are not `moving`.
    pub(crate) fn by_sites(
        &self,
        sites: &[Site],
        moving: &[bool],
        sensitivity: &Sensitivity,
    ) -> Vec<Site> {
        self.stretched(&self.sampler.pull_back(&self.stretched(sites), moving, sensitivity))
    }
}

impl Transfer for Cascade {
    fn channel(&self) -> &Array2<C64> {
        &self.channel
    }

    fn input_impedance(&self) -> &Array2<C64> {
        &self.identity
    }

    fn induced(&self, precoder: &ArrayRef2<C64>) -> Array2<C64> {
        product(&precoder.t(), &self.fields)
    }

    fn adjoint(&self, by_outputs: &ByOutputs) -> Array2<C64> {
        let mut adjoint = Array2::zeros((by_outputs.by_signal.ncols(), self.fields.ncols()));
        let mut reaching = vec![Array2::zeros((0, 0)); self.sheets.len()];
        for (index, sheet) in self.sheets.iter().enumerate().rev() {
            let onward = self.gaps.iter().filter(|gap| gap.from == index + 1);
            let heard = self
                .channel_of(index + 1)
                .map(|channel| product(&by_outputs.by_signal.t(), channel));
            let mut rows =
                sum(onward.map(|gap| product(&reaching[gap.to - 1], &gap.matrix)).chain(heard));
            if let Some(by_current) = &by_outputs.by_current {
                rows += &by_current.slice(s![.., sheet.clone()]);
            }
            self.theta.scatter(&mut rows, sheet);
            adjoint.slice_mut(s![.., sheet.clone()]).assign(&rows);
            reaching[index] = rows;
        }
        adjoint
    }
}
