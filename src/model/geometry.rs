//! Planes, apertures and port lattices, and the rule for where ports may be.

use super::kernel::Footprint;
use super::rotation::Rotation;
use super::{Axes, Element};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The (x, y) of a port within its plane.
pub type Site = [f64; 2];

/// Lengths that differ by less than this are equal, so that `3 * 0.05λ` meets a spacing of 0.15λ.
pub(crate) const SLACK: f64 = 1e-9;

/// The rectangle that holds a plane's ports. The default is the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Aperture {
    /// Its width along x and along y.
    pub size: [f64; 2],
    /// Its middle.
    pub center: Site,
    /// d_min: the least distance between two ports, or between the wires of two dipoles.
    pub min_spacing: f64,
}

impl Default for Aperture {
    fn default() -> Self {
        Self { size: [4.0; 2], center: [0.0; 2], min_spacing: 0.15 }
    }
}

/// One plane of ports.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Plane {
    pub axes: Axes,
    /// Its height, along its normal.
    pub z: f64,
    /// Where its ports may be.
    pub aperture: Aperture,
    /// Its ports, in the order in which matrices number them.
    pub ports: Vec<Site>,
}

/// The driven plane, followed by the passive sheets in order of height.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Stack {
    /// The radiator at every port.
    pub element: Element,
    /// The feed first.
    pub planes: Vec<Plane>,
}

impl Plane {
    /// A plane that faces +z.
    pub(crate) fn level(z: f64, aperture: Aperture, ports: Vec<Site>) -> Self {
        Self { axes: Axes::LEVEL, z, aperture, ports }
    }

    /// The distance of a point from the centre of its aperture.
    pub(crate) fn distance(&self, point: [f64; 3]) -> f64 {
        let [x, y, z] = self.axes.enter(point);
        let offset = [x - self.aperture.center[0], y - self.aperture.center[1], z - self.z];
        offset.iter().map(|part| part * part).sum::<f64>().sqrt()
    }
}

impl Stack {
    /// N₀, the number of driven ports.
    pub fn feed_ports(&self) -> usize {
        self.planes.first().map_or(0, |feed| feed.ports.len())
    }

    /// N_s, the number of passive ports.
    pub fn atoms(&self) -> usize {
        self.sheet_sizes().iter().sum()
    }

    /// N, the number of all ports.
    pub(crate) fn ports(&self) -> usize {
        self.planes.iter().map(|plane| plane.ports.len()).sum()
    }

    /// Whether all planes have the same axes.
    pub(crate) fn is_parallel(&self) -> bool {
        self.planes.windows(2).all(|pair| pair[0].axes == pair[1].axes)
    }

    /// The number of ports on each sheet.
    pub fn sheet_sizes(&self) -> Vec<usize> {
        self.planes.iter().skip(1).map(|sheet| sheet.ports.len()).collect()
    }

    /// Every port, the feed's first.
    pub(crate) fn sites(&self) -> Vec<Site> {
        self.planes.iter().flat_map(|plane| plane.ports.iter().copied()).collect()
    }

    /// The (x, y, z) of every port, the feed's first.
    pub(crate) fn positions(&self) -> Vec<[f64; 3]> {
        self.planes
            .iter()
            .flat_map(|plane| plane.ports.iter().map(|&[x, y]| plane.axes.leave([x, y, plane.z])))
            .collect()
    }

    /// The indices of each plane's ports among [`sites`](Self::sites).
    pub(crate) fn spans(&self) -> Vec<Range<usize>> {
        spans(self.planes.iter().map(|plane| plane.ports.len()))
    }

    /// The same stack with its ports at `sites`.
    pub(crate) fn moved_to(&self, sites: &[Site]) -> Self {
        let mut moved = self.clone();
        for (plane, span) in moved.planes.iter_mut().zip(self.spans()) {
            plane.ports.copy_from_slice(&sites[span]);
        }
        moved
    }

    /// A plane that is too near for a user in the box of these `ranges` of x, y and z. Beyond either end
    /// of the stack none is; between them, a user keeps a wavelength from every aperture.
    pub(crate) fn plane_near(&self, ranges: [[f64; 2]; 3]) -> Option<usize> {
        let ([low, high], ends) = (ranges[2], [self.planes.first()?.z, self.planes.last()?.z]);
        if high < ends[0] - SLACK || low > ends[1] + SLACK {
            return None;
        }
        self.planes.iter().position(
            |Plane { z, aperture: Aperture { size, center, .. }, .. }| {
                let sides = [(center[0], size[0] / 2.0), (center[1], size[1] / 2.0), (*z, 0.0)];
                let gaps = sides.iter().zip(ranges).map(|((middle, half), [low, high])| {
                    (low - middle - half).max(middle - half - high).max(0.0)
                });
                gaps.map(|gap| gap * gap).sum::<f64>() < 1.0 - SLACK
            },
        )
    }

    /// The rule that the ports of one plane obey.
    pub(crate) fn placement(&self, plane: usize) -> Placement {
        Placement::new(&self.planes[plane].aperture, &self.element)
    }
}

/// Consecutive ranges of the given lengths, from 0.
pub(crate) fn spans(lengths: impl IntoIterator<Item = usize>) -> Vec<Range<usize>> {
    let mut end = 0;
    let next = |length| {
        end += length;
        end - length..end
    };
    lengths.into_iter().map(next).collect()
}

/// A centred lattice in serpentine order: along x, with every other row reversed.
pub fn grid([nx, ny]: [usize; 2], pitch: [f64; 2]) -> Vec<Site> {
    let centred =
        |i: usize, count: usize, pitch: f64| (i as f64 - (count as f64 - 1.0) / 2.0) * pitch;
    let cells =
        (0..ny).flat_map(|j| (0..nx).map(move |i| (if j % 2 == 0 { i } else { nx - 1 - i }, j)));
    cells.map(|(i, j)| [centred(i, nx, pitch[0]), centred(j, ny, pitch[1])]).collect()
}

/// The first `count` cells of a lattice ordered outward from its centre, so that each array holds
/// the smaller ones. The first is at the centre, and ties go anticlockwise from +x.
pub fn central(count: usize, pitch: [f64; 2]) -> Vec<Site> {
    let reach = count.isqrt() as i64 + 1;
    let mut cells: Vec<[i64; 2]> =
        (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| [x, y])).collect();
    let angle =
        |[x, y]: [i64; 2]| libm::atan2(y as f64, x as f64).rem_euclid(std::f64::consts::TAU);
    let square = |[x, y]: [i64; 2]| x * x + y * y;
    cells.sort_by(|&a, &b| square(a).cmp(&square(b)).then(angle(a).total_cmp(&angle(b))));
    cells.iter().take(count).map(|&[x, y]| [x as f64 * pitch[0], y as f64 * pitch[1]]).collect()
}

/// The placement rule of one plane: ports stay inside a rectangle and apart from each other.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub center: Site,
    /// How far a port's middle may be from the centre along each axis; negative if no element fits.
    pub reach: [f64; 2],
    pub spacing: f64,
    /// The length of a wire, and 0 for other elements.
    length: f64,
    /// Whether wires may touch end to end.
    pub may_touch: bool,
    rotation: Rotation,
}

impl Placement {
    pub(crate) fn new(aperture: &Aperture, element: &Element) -> Self {
        let rotation = Rotation::new(element.polarization);
        let Footprint { length, margin, thickness, may_touch } =
            element.profile.radiator().footprint();
        let tip = rotation.leave([length / 2.0, 0.0]);
        let reach = [0, 1].map(|axis| aperture.size[axis] / 2.0 - (tip[axis].abs() + margin));
        Self {
            center: aperture.center,
            reach,
            spacing: aperture.min_spacing.max(thickness),
            length,
            may_touch: may_touch && aperture.min_spacing == 0.0,
            rotation,
        }
    }

    pub(crate) fn contains(&self, site: Site) -> bool {
        (0..2).all(|axis| (site[axis] - self.center[axis]).abs() <= self.reach[axis] + SLACK)
    }

    pub(crate) fn clamp(&self, site: Site) -> Site {
        [0, 1].map(|a| {
            site[a].max(self.center[a] - self.reach[a]).min(self.center[a] + self.reach[a])
        })
    }

    /// The shortest vector from the element at `b` to the element at `a`.
    #[inline]
    pub(crate) fn gap(&self, a: Site, b: Site) -> [f64; 2] {
        let offset = [a[0] - b[0], a[1] - b[1]];
        if self.length == 0.0 {
            return offset;
        }
        let [along, across] = self.rotation.enter(offset);
        self.rotation.leave([along - along.clamp(-self.length, self.length), across])
    }

    pub(crate) fn apart(&self, a: Site, b: Site) -> bool {
        let [x, y] = self.gap(a, b);
        x * x + y * y >= (self.spacing * (1.0 - SLACK)).powi(2)
            || self.may_touch && self.end_gap(a, b).is_some()
    }

    /// The gap between two wires that lie end to end.
    pub(crate) fn end_gap(&self, a: Site, b: Site) -> Option<f64> {
        let [along, across] = self.rotation.enter([a[0] - b[0], a[1] - b[1]]);
        (self.length > 0.0 && across.abs() < SLACK && along.abs() > self.length - SLACK)
            .then(|| (along.abs() - self.length).max(0.0))
    }

    /// The first two ports that are too close.
    pub(crate) fn first_clash(&self, sites: &[Site]) -> Option<(usize, usize)> {
        (0..sites.len())
            .find_map(|n| (0..n).find(|&m| !self.apart(sites[n], sites[m])).map(|m| (m, n)))
    }

    /// Clamps the ports and pushes close pairs apart; `false` if they stay crowded.
    pub(crate) fn push_out(&self, sites: &mut [Site]) -> bool {
        sites.iter_mut().for_each(|site| *site = self.clamp(*site));
        for _ in 0..100 {
            let mut settled = true;
            for n in 0..sites.len() {
                for m in 0..n {
                    if !self.apart(sites[n], sites[m]) {
                        settled = false;
                        let [x, y] = self.gap(sites[n], sites[m]);
                        let distance = libm::hypot(x, y);
                        let away = if distance > 0.0 {
                            [x / distance, y / distance]
                        } else {
                            self.rotation.leave([0.0, 1.0])
                        };
                        // Overshooting a little lets a chain of touching ports settle in a few passes.
                        let push = (self.spacing * 1.0005 - distance) / 2.0;
                        sites[n] = self.clamp([0, 1].map(|a| sites[n][a] + push * away[a]));
                        sites[m] = self.clamp([0, 1].map(|a| sites[m][a] - push * away[a]));
                    }
                }
            }
            if settled {
                return true;
            }
        }
        false
    }

    /// How many steps of `pitch` a port may take from the centre, along each axis.
    pub(crate) fn grid_reach(&self, pitch: f64) -> [f64; 2] {
        self.reach.map(|reach| ((reach + SLACK) / pitch).floor())
    }

    /// Every site of the fluid grid, which has a point at the centre of the aperture.
    pub(crate) fn fluid_grid(&self, pitch: f64) -> Vec<Site> {
        let counts = self.grid_reach(pitch).map(|steps| 2 * steps as usize + 1);
        grid(counts, [pitch; 2])
            .into_iter()
            .map(|[x, y]| [x + self.center[0], y + self.center[1]])
            .collect()
    }

    pub(crate) fn on_grid(&self, site: Site, pitch: f64) -> bool {
        (0..2)
            .map(|a| site[a] - self.center[a])
            .all(|d| (d - (d / pitch).round() * pitch).abs() <= SLACK)
    }

    /// Moves each port in turn to the nearest free site of the fluid grid; `None` if they do not fit.
    pub(crate) fn snap(&self, sites: &[Site], pitch: f64) -> Option<Vec<Site>> {
        let mut free = self.fluid_grid(pitch);
        let place = |&[x, y]: &Site| {
            // Rounded, so that the last bit of a distance cannot break a tie between two sites.
            let distance =
                |site: &Site| (libm::hypot(site[0] - x, site[1] - y) / SLACK).round() as u64;
            let nearest = *free.iter().min_by_key(|site| distance(site))?;
            free.retain(|&site| self.apart(site, nearest));
            Some(nearest)
        };
        sites.iter().map(place).collect()
    }

    /// Ports drawn uniformly, each redrawn until it clears the earlier ones; `None` if they do not fit.
    pub(crate) fn scatter(
        &self,
        count: usize,
        random: &mut crate::random::Random,
    ) -> Option<Vec<Site>> {
        let mut sites: Vec<Site> = Vec::with_capacity(count);
        while sites.len() < count {
            let draw =
                || [0, 1].map(|a| self.center[a] + random.uniform(-self.reach[a], self.reach[a]));
            let clear = |&site: &Site| sites.iter().all(|&other| self.apart(site, other));
            sites.push(std::iter::repeat_with(draw).take(10_000).find(clear)?);
        }
        Some(sites)
    }
}
