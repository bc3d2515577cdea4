//! Fills Z and the channels port by port, and carries a gradient back to their positions.

use crate::C64;
use crate::linalg::{product, vectorized};
use crate::model::Sensitivity;
use crate::model::geometry::spans;
use crate::model::kernel::Coupling;
use crate::model::lattice::{self, Lattice, SiteGrid};
use crate::model::sources::{Block, Field, Port, Waves};
use crate::model::{Kernel, Model, Multiport, Site, Stack};
use ndarray::{Array1, Array2, s};
use std::ops::Range;

/// The couplings of one stack, ready to be sampled wherever its ports go.
pub(in crate::model) struct Sampler {
    kernel: Kernel,
    /// Each antenna's gain and channel.
    antennas: Vec<(f64, Field)>,
    heights: Vec<f64>,
    /// The index among all ports of each port that is not open.
    live: Vec<usize>,
    /// Each plane's part of `live`.
    planes: Vec<Range<usize>>,
    pairs: Vec<Pair>,
}

/// Two planes whose block is on or below the diagonal of Z.
struct Pair {
    to: usize,
    from: usize,
    /// They add up.
    blocks: Vec<Block>,
    /// Whether the transpose stands above the diagonal.
    mirrored: bool,
}

/// The entries of Z from the row and the column `corner` on, row by row.
struct Window<'z> {
    cells: &'z mut [C64],
    stride: usize,
    corner: [usize; 2],
}

impl Sampler {
    /// Leaves out the `open` atoms, which are counted from 0 in the stack and ascending. For two planes, `terms` gives
    /// what adds up to their block and whether that is mirrored, or `None` if they do not couple.
    pub(in crate::model) fn new(
        kernel: Kernel,
        stack: &Stack,
        open: &[usize],
        terms: impl Fn(usize, usize) -> Option<(Vec<Block>, bool)>,
        antennas: Vec<(f64, Field)>,
    ) -> Self {
        let feed = stack.feed_ports();
        let is_live = |port: &usize| *port < feed || open.binary_search(&(port - feed)).is_err();
        let planes = spans(stack.spans().into_iter().map(|span| span.filter(is_live).count()));
        let heights: Vec<f64> = stack.planes.iter().map(|plane| plane.z).collect();
        let pairs = (0..planes.len()).flat_map(|to| (0..=to).map(move |from| (to, from)));
        let pairs = pairs
            .filter(|&(to, from)| !planes[to].is_empty() && !planes[from].is_empty())
            .filter_map(|(to, from)| {
                terms(to, from).map(|(blocks, mirrored)| Pair { to, from, blocks, mirrored })
            })
            .collect();
        let live = (0..stack.ports()).filter(is_live).collect();
        Self { antennas, live, kernel, heights, planes, pairs }
    }

    fn of_live(&self, all: &[C64]) -> Array1<C64> {
        self.live.iter().map(|&port| all[port]).collect()
    }

    /// The block of the pair with this `index` among those that couple. Its planes must differ, and it must not be mirrored.
    pub(in crate::model) fn block(&self, index: usize, sites: &[Site]) -> Array2<C64> {
        let pair = &self.pairs[index];
        let [rows, columns] = [pair.to, pair.from].map(|plane| &self.planes[plane]);
        let mut block = Array2::zeros((rows.len(), columns.len()));
        let cells = block.as_slice_mut().expect("the block is contiguous");
        self.sample(
            &mut Window { cells, stride: columns.len(), corner: [rows.start, columns.start] },
            pair,
            sites,
            &self.aligned(sites),
        );
        block
    }

    /// The channels from the ports of one plane.
    pub(in crate::model) fn channels(&self, plane: usize, sites: &[Site]) -> Array2<C64> {
        let (ports, wanted) = (
            &self.planes[plane],
            Vec::from_iter((0..self.planes.len()).map(|other| other == plane)),
        );
        let mut channels = Array2::zeros((self.antennas.len(), ports.len()));
        self.for_each_channel(sites, &wanted, |antenna, port, [value, ..]| {
            channels[[antenna, port - ports.start]] = value
        });
        channels
    }

    /// The multiport of the live ports, given the sites and the self-impedances of all ports.
    pub(super) fn assemble(&self, sites: &[Site], diagonal: &[C64], model: Model) -> Multiport {
        let count = self.live.len();
        let mut multiport = Multiport {
            impedance: Array2::from_diag(&self.of_live(diagonal)),
            channel: Array2::zeros((self.antennas.len(), count)),
            feed_ports: self.planes[0].len(),
            model,
            lattice: None,
        };
        self.update(&mut multiport, sites, &vec![true; self.planes.len()]);
        multiport
    }

    /// The same with Z_ss as a lattice; `None` if the atoms are on none, all are open, or a block is not the kernel's.
    pub(super) fn assemble_lattice(
        &self,
        sites: &[Site],
        diagonal: &[C64],
        model: Model,
    ) -> Option<Multiport> {
        let diagonal = self.of_live(diagonal);
        let (feed, count, aligned) = (self.planes[0].len(), self.live.len(), self.aligned(sites));
        let (grid, sheets) =
            (SiteGrid::of(&sites[feed..]).filter(|_| count > feed)?, self.planes.len() - 1);
        let mut impedance = Array2::zeros((count, feed));
        impedance.diag_mut().assign(&diagonal.slice(s![..feed]));
        let mut tables =
            vec![Array2::zeros(grid.counts.map(|count| 2 * count - 1)); sheets * (sheets + 1) / 2];
        for pair in &self.pairs {
            let [Block::Sampled(coupling)] = &pair.blocks[..] else { return None };
            if pair.from == 0 {
                for (a, b) in self.planes[pair.to]
                    .clone()
                    .flat_map(|a| self.partners(pair, a).map(move |b| (a, b)))
                {
                    impedance[[a, b]] = coupling.at::<false>(offset(aligned[a], aligned[b]))[0];
                    if a < feed {
                        impedance[[b, a]] = impedance[[a, b]];
                    }
                }
                continue;
            }
            for ((x, y), entry) in
                tables[lattice::pair(pair.to - 1, pair.from - 1)].indexed_iter_mut()
            {
                let apart = [(x, 0), (y, 1)].map(|(at, axis)| {
                    (at as f64 + 1.0 - grid.counts[axis] as f64) * grid.pitch[axis]
                });
                *entry = match pair.to == pair.from && apart == [0.0; 2] {
                    true => diagonal[self.planes[pair.to].start],
                    false => coupling.at::<false>(self.kernel.rotation.enter(apart))[0],
                };
            }
        }
        let cells = &grid.cells;
        let atoms = (0..sheets).flat_map(|sheet| {
            self.planes[sheet + 1].clone().map(move |port| (sheet, cells[self.live[port] - feed]))
        });
        let lattice =
            Lattice { counts: grid.counts, sheets, tables: tables.into(), atoms: atoms.collect() };
        let mut channel = Array2::zeros((self.antennas.len(), count));
        self.for_each_channel(sites, &vec![true; sheets + 1], |user, port, [value, ..]| {
            channel[[user, port]] = value
        });
        Some(Multiport { impedance, channel, feed_ports: feed, model, lattice: Some(lattice) })
    }

    /// Samples again whatever depends on the planes marked as `moving`.
    pub(super) fn update(&self, multiport: &mut Multiport, sites: &[Site], moving: &[bool]) {
        let aligned = self.aligned(sites);
        let cells = multiport.impedance.as_slice_mut().expect("Z is contiguous");
        let mut z = Window { cells, stride: self.live.len(), corner: [0; 2] };
        for pair in self.pairs.iter().filter(|pair| moving[pair.to] || moving[pair.from]) {
            self.sample(&mut z, pair, sites, &aligned);
        }
        self.for_each_channel(sites, moving, |antenna, port, [value, ..]| {
            multiport.channel[[antenna, port]] = value
        });
    }

    /// Writes the block of one pair.
    fn sample(&self, z: &mut Window, pair: &Pair, sites: &[Site], aligned: &[Site]) {
        for (term, block) in pair.blocks.iter().enumerate() {
            let adds = term > 0;
            match block {
                Block::Sampled(coupling) => vectorized(
                    #[inline(always)]
                    || {
                        self.fill(
                            z,
                            pair,
                            adds,
                            #[inline(always)]
                            |a, b| coupling.at::<false>(offset(aligned[a], aligned[b]))[0],
                        )
                    },
                ),
                Block::Spatial(coupling) => self.fill(z, pair, adds, |a, b| {
                    coupling([a, b].map(|port| sites[self.live[port]])).0
                }),
                Block::Listed(entry) => {
                    self.fill(z, pair, adds, |a, b| entry(self.live[a], self.live[b]))
                }
                Block::Paths(ends) => {
                    let [upper, lower] = self.terms(ends, pair, sites);
                    let (block, first) = (
                        product(&upper, &lower.t()),
                        [pair.to, pair.from].map(|plane| self.planes[plane].start),
                    );
                    self.fill(z, pair, adds, |a, b| block[[a - first[0], b - first[1]]])
                }
            }
        }
    }

    #[inline(always)]
    fn fill(&self, z: &mut Window, pair: &Pair, adds: bool, entry: impl Fn(usize, usize) -> C64) {
        let (stride, [top, left], z) = (z.stride, z.corner, &mut *z.cells);
        for a in self.planes[pair.to].clone() {
            for b in self.partners(pair, a) {
                let cell = (a - top) * stride + b - left;
                let value = if adds { z[cell] + entry(a, b) } else { entry(a, b) };
                z[cell] = value;
                if pair.mirrored {
                    z[b * stride + a] = value;
                }
            }
        }
    }

    /// Each path at each live port of the pair's upper plane, and of its lower one.
    fn terms(&self, ends: &[Waves; 2], pair: &Pair, sites: &[Site]) -> [Array2<C64>; 2] {
        [(&ends[0], pair.to), (&ends[1], pair.from)].map(|(waves, plane)| {
            waves.terms(&Vec::from_iter(
                self.planes[plane].clone().map(|port| self.port(sites, plane, port).position),
            ))
        })
    }

    fn port(&self, sites: &[Site], plane: usize, port: usize) -> Port {
        let index = self.live[port];
        Port { index, plane, position: [sites[index][0], sites[index][1], self.heights[plane]] }
    }

    /// The gradient by the position of every port, which is 0 on planes that are not `moving`.
    pub(in crate::model) fn pull_back(
        &self,
        sites: &[Site],
        moving: &[bool],
        sensitivity: &Sensitivity,
    ) -> Vec<Site> {
        let aligned = self.aligned(sites);
        let mut slopes = vec![[0.0; 2]; self.live.len()];
        for pair in self.pairs.iter().filter(|pair| moving[pair.to] || moving[pair.from]) {
            let (to, from) = (self.planes[pair.to].clone(), self.planes[pair.from].clone());
            let weights = sensitivity.by_block(to.clone(), from.clone(), pair.mirrored);
            for block in &pair.blocks {
                match block {
                    Block::Sampled(coupling) => {
                        self.pull_sampled(coupling, pair, &aligned, &weights, &mut slopes)
                    }
                    Block::Spatial(coupling) => {
                        for ((a, b), weight) in weights.indexed_iter() {
                            let ports = [to.start + a, from.start + b];
                            let (_, by_sites) = coupling(ports.map(|port| sites[self.live[port]]));
                            for (port, by_site) in ports.into_iter().zip(by_sites) {
                                let slope = self
                                    .kernel
                                    .rotation
                                    .enter(by_site.map(|part| (weight * part).re));
                                slopes[port] =
                                    [slopes[port][0] + slope[0], slopes[port][1] + slope[1]];
                            }
                        }
                    }
                    Block::Listed(_) => {}
                    Block::Paths(ends) => {
                        let [upper, lower] = self.terms(ends, pair, sites);
                        let by_upper = ends[0].pull_back(&(product(&weights, &lower) * &upper));
                        let by_lower = ends[1].pull_back(&(product(&weights.t(), &upper) * &lower));
                        for (port, slope) in
                            to.clone().zip(by_upper).chain(from.clone().zip(by_lower))
                        {
                            let slope = self.kernel.rotation.enter(slope);
                            slopes[port] = [slopes[port][0] + slope[0], slopes[port][1] + slope[1]];
                        }
                    }
                }
            }
        }
        let by_channel = product(&sensitivity.by_signal, &sensitivity.currents);
        let mut gradient = vec![[0.0; 2]; sites.len()];
        self.for_each_channel(sites, moving, |user, port, [_, by_x, by_y]| {
            let sum = if user == 0 {
                self.kernel.rotation.leave(slopes[port])
            } else {
                gradient[self.live[port]]
            };
            let weight = by_channel[[user, port]];
            gradient[self.live[port]] = [sum[0] + (weight * by_x).re, sum[1] + (weight * by_y).re];
        });
        gradient
    }

    /// Adds one block's part to the `slopes` along and across the polarization.
    fn pull_sampled(
        &self,
        coupling: &Coupling,
        pair: &Pair,
        aligned: &[Site],
        weights: &Array2<C64>,
        slopes: &mut [Site],
    ) {
        vectorized(
            #[inline(always)]
            || {
                for (a, row) in self.planes[pair.to].clone().zip(weights.rows()) {
                    for (b, weight) in self.partners(pair, a).zip(row) {
                        let [_, along, across] =
                            coupling.at::<true>(offset(aligned[a], aligned[b]));
                        for (axis, slope) in [along, across].into_iter().enumerate() {
                            let slope = (weight * slope).re;
                            slopes[a][axis] += slope;
                            slopes[b][axis] -= slope;
                        }
                    }
                }
            },
        );
    }

    /// The ports that `a` meets in a block, each pair once.
    #[inline(always)]
    fn partners(&self, pair: &Pair, a: usize) -> Range<usize> {
        let plane = &self.planes[pair.from];
        plane.start..plane.end.min(a)
    }

    fn aligned(&self, sites: &[Site]) -> Vec<Site> {
        self.live.iter().map(|&port| self.kernel.rotation.enter(sites[port])).collect()
    }

    /// Visits each port of the moving planes with each user in order, and their channel with its slopes.
    fn for_each_channel(
        &self,
        sites: &[Site],
        moving: &[bool],
        mut visit: impl FnMut(usize, usize, [C64; 3]),
    ) {
        for plane in (0..self.planes.len()).filter(|&plane| moving[plane]) {
            for port in self.planes[plane].clone() {
                let from = self.port(sites, plane, port);
                for (k, (gain, field)) in self.antennas.iter().enumerate() {
                    visit(k, port, field(from).map(|part| part * gain));
                }
            }
        }
    }
}

#[inline(always)]
fn offset(a: Site, b: Site) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}
