//! The ideal mask of the literature on stacked metasurfaces: H = G Φ_L T_L ⋯ Φ_1 T_1.
//!
//! T_l carries the field across the gap before sheet l, Φ_l holds the e^{iφ} of that sheet's atoms, and G is the
//! users' channel from the last plane. Nothing couples and nothing returns, so the power is ‖W‖² and there is no
//! circuit to solve. Fields are rows here, one for each feed port or stream.

pub(crate) mod diffraction;

use super::assembly::{Sampler, antenna_field, narrowband};
use super::sources::{Block, Channel, onwards};
use super::{Antenna, ByOutputs, Model, Scene, Sensitivity, Site, Transfer};
use crate::C64;
use crate::linalg::{portable, product, relative_error};
use ndarray::{Array2, ArrayRef2, ArrayView2, s};
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct Cascade {
    sampler: Sampler,
    /// Its frequency over the centre's, by which the sites are stretched.
    ratio: f64,
    /// The atoms of each sheet.
    sheets: Vec<Range<usize>>,
    /// For the gap before each sheet, Tᵀ and T.
    gaps: Vec<[Arc<Array2<C64>>; 2]>,
    /// G.
    last_channel: Array2<C64>,
    /// The e^{iφ} of each atom.
    factors: Vec<C64>,
    /// What leaves each atom, for a unit signal at each feed port.
    fields: Array2<C64>,
    channel: Array2<C64>,
    identity: Array2<C64>,
}

impl Cascade {
    /// With its ports at `sites`. It has a response once its [phases are set](Self::set_phases).
    pub(crate) fn new(scene: &Scene, sites: &[Site]) -> Self {
        let detuned = scene.detuning.map(|detuning| narrowband(scene, detuning).0);
        let (ratio, scene) = (
            scene.detuning.map_or(1.0, |detuning| detuning.ratio),
            detuned.as_ref().unwrap_or(scene),
        );
        let (stack, kernel, feed) =
            (&scene.stack, scene.kernel(Model::Exact), scene.stack.feed_ports());
        let from_last = |antenna: &Antenna| {
            let channel = Channel::Through(
                onwards(stack.planes.len() - 1),
                Box::new(antenna.channel.clone()),
            );
            (antenna.gain, antenna_field(&kernel, scene, &Antenna { channel, ..*antenna }))
        };
        // A hop gives impedances, and between matched ports the transmission is Z/2.
        let of_hops = scene.hop_blocks(&kernel, 0.5);
        let terms = |to: usize, from: usize| {
            let across = || {
                vec![Block::Sampled(diffraction::across(&stack.planes[to], &stack.planes[from]))]
            };
            (to == from + 1).then(|| (of_hops(to, from).unwrap_or_else(across), false))
        };
        let mut cascade = Self {
            sampler: Sampler::new(
                kernel.clone(),
                stack,
                &[],
                terms,
                scene.antennas().map(from_last).collect(),
            ),
            ratio,
            sheets: stack.spans()[1..]
                .iter()
                .map(|plane| plane.start - feed..plane.end - feed)
                .collect(),
            gaps: Vec::new(),
            last_channel: Array2::zeros((0, 0)),
            factors: Vec::new(),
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
        for sheet in 0..cascade.sheets.len() {
            let gap = cascade.sampler.block(sheet, &sites);
            cascade.gaps.push([share(gap.t()), share(gap.view())]);
        }
        cascade.last_channel = cascade.sampler.channels(cascade.sheets.len(), &sites);
        cascade
    }

    fn stretched(&self, sites: &[Site]) -> Vec<Site> {
        sites.iter().map(|site| site.map(|part| part * self.ratio)).collect()
    }

    /// Takes the feed to its `sites`. Atoms are the cells of their lattice, and stay where they are.
    pub(crate) fn move_feed(&mut self, sites: &[Site]) {
        let sites = self.stretched(sites);
        if self.sheets.is_empty() {
            self.last_channel = self.sampler.channels(0, &sites);
        } else {
            let gap = self.sampler.block(0, &sites);
            self.gaps[0] = [gap.t().as_standard_layout().into_owned(), gap].map(Arc::new);
        }
    }

    /// `phases` has one for each atom.
    pub(crate) fn set_phases(&mut self, phases: &[f64]) {
        self.factors.clear();
        self.factors.extend(phases.iter().map(|&phase| portable::polar(1.0, phase)));
        let Some(([first, _], later)) = self.gaps.split_first() else {
            return self.channel.clone_from(&self.last_channel);
        };
        let mut rows = (**first).clone();
        shift(&mut rows, &self.factors, &self.sheets[0], &mut self.fields);
        for ([gap, _], sheet) in later.iter().zip(&self.sheets[1..]) {
            rows = product(&rows, gap);
            shift(&mut rows, &self.factors, sheet, &mut self.fields);
        }
        self.channel = product(&self.last_channel, &rows.t());
    }

    /// T of the gap before each sheet.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = &Array2<C64>> {
        self.gaps.iter().map(|[_, gap]| &**gap)
    }

    /// The channel from every port to every antenna, which is 0 before the last plane.
    pub(crate) fn bare_channel(&self) -> Array2<C64> {
        let ((antennas, last), (feed, atoms)) = (self.last_channel.dim(), self.fields.dim());
        let mut channel = Array2::zeros((antennas, feed + atoms));
        channel.slice_mut(s![.., feed + atoms - last..]).assign(&self.last_channel);
        channel
    }

    /// The gradient by each phase. A step dφ multiplies what leaves the atom by 1 + i dφ.
    pub(crate) fn by_phases(&self, sensitivity: &Sensitivity, gradient: &mut Vec<f64>) {
        let [adjoint, fields] = sensitivity.on_atoms();
        let mut sums = vec![C64::ZERO; self.factors.len()];
        for (adjoint, fields) in adjoint.rows().into_iter().zip(fields.rows()) {
            sums.iter_mut()
                .zip(adjoint.iter().zip(fields))
                .for_each(|(sum, (a, field))| *sum += a * field);
        }
        gradient.clear();
        gradient
            .extend(sums.iter().zip(&self.factors).map(|(sum, factor)| -(sum * factor.conj()).im));
    }

    /// The gradient by the precoder, through the signals and the feed's voltages.
    pub(crate) fn by_precoder(&self, sensitivity: &Sensitivity) -> Array2<C64> {
        let through_sheets = match self.gaps.first() {
            Some([first, _]) => {
                product(first, &sensitivity.on_atoms()[0].slice(s![.., self.sheets[0].clone()]).t())
            }
            None => product(&self.last_channel.t(), &sensitivity.by_signal),
        };
        through_sheets + sensitivity.adjoint.slice(s![.., ..sensitivity.feed]).t()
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

/// Passes `rows` through the `factors` of one sheet, and writes them to its columns of `all`.
fn shift(rows: &mut Array2<C64>, factors: &[C64], sheet: &Range<usize>, all: &mut Array2<C64>) {
    for (row, copy) in rows.rows_mut().into_iter().zip(all.rows_mut()) {
        let [row, copy] = [row, copy].map(|row| row.into_slice().expect("rows are contiguous"));
        row.iter_mut().zip(&factors[sheet.clone()]).for_each(|(field, factor)| *field *= factor);
        copy[sheet.clone()].copy_from_slice(row);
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
        let mut adjoint = Array2::zeros((by_outputs.by_signal.ncols(), self.factors.len()));
        let mut rows = product(&by_outputs.by_signal.t(), &self.last_channel);
        for (index, sheet) in self.sheets.iter().enumerate().rev() {
            if let Some([_, gap]) = self.gaps.get(index + 1) {
                rows = product(&rows, gap);
            }
            if let Some(by_current) = &by_outputs.by_current {
                rows += &by_current.slice(s![.., sheet.clone()]);
            }
            shift(&mut rows, &self.factors, sheet, &mut adjoint);
        }
        adjoint
    }
}
