//! Compares a file's couplings with the positions that the study gives its ports.
//!
//! Whatever the elements are, pairs at the same offset couple about as strongly, and a wave is late by its
//! distance. The kernel is asked only where it fits closely, to tell rows from columns.

use super::ports::places;
use super::request::Request;
use crate::C64;
use crate::files::order::ORDERS;
use crate::lang::Diagnostic;
use crate::linalg::portable;
use crate::model::{KAPPA, Kernel, Stack};
use ndarray::ArrayRef2;
use std::collections::{BTreeMap, BTreeSet};

/// A larger file is judged on so many of its rows.
const MOST_ROWS: usize = 200;
/// Nearer than this, the phase of a coupling is that of the near field.
const NEAR: f64 = 0.35;

/// Two planes, and an offset.
type Class = ([usize; 2], [i64; 2]);

/// Two ports that the file covers.
struct Pair {
    ports: [usize; 2],
    planes: [usize; 2],
    offset: [f64; 3],
}

fn rounded(length: f64) -> i64 {
    (length * 1e4).round() as i64
}

impl Pair {
    /// The same for pairs that are shifted or mirrored copies of each other.
    fn class(&self) -> Class {
        (self.planes, [0, 1].map(|axis| rounded(self.offset[axis].abs())))
    }

    fn distance(&self) -> f64 {
        self.offset.iter().map(|part| part * part).sum::<f64>().sqrt()
    }
}

fn pairs(request: &Request, stack: &Stack) -> Vec<Pair> {
    let planes = stack.planes.iter().enumerate().skip(request.first_plane);
    let ports = Vec::from_iter(planes.flat_map(|(index, plane)| {
        plane.ports.iter().map(move |&[x, y]| (index, [x, y, plane.z]))
    }));
    let rows = (0..ports.len()).step_by(ports.len().div_ceil(MOST_ROWS));
    let pair = |(a, b): (usize, usize)| Pair {
        ports: [a, b],
        planes: [ports[a].0, ports[b].0],
        offset: [0, 1, 2].map(|axis| ports[a].1[axis] - ports[b].1[axis]),
    };
    rows.flat_map(|a| (0..a).map(move |b| (a, b))).map(pair).collect()
}

/// The share of the variance of the couplings' sizes, within blocks, that their offsets leave unexplained.
/// It is 1 for a random order, and `None` where offsets hardly repeat or sizes hardly vary.
fn scatter(pairs: &[Pair], couplings: &[C64]) -> Option<f64> {
    // Ports that face each other still do if all sheets are misnumbered alike.
    let (pairs, couplings): (Vec<&Pair>, Vec<C64>) =
        pairs.iter().zip(couplings).filter(|(pair, _)| pair.class().1 != [0; 2]).unzip();
    let variance = |group: &dyn Fn(&Pair) -> Class| {
        let mut sums = BTreeMap::<_, [f64; 3]>::new();
        for (pair, coupling) in pairs.iter().zip(&couplings) {
            let [count, sum, squares] = sums.entry(group(pair)).or_default();
            (*count, *sum, *squares) =
                (*count + 1.0, *sum + portable::norm(*coupling), *squares + coupling.norm_sqr());
        }
        let left: f64 =
            sums.values().map(|[count, sum, squares]| squares - sum * sum / count).sum();
        (pairs.len() >= sums.len() + 3).then(|| left / (pairs.len() - sums.len()) as f64)
    };
    let within_blocks = variance(&|pair| (pair.planes, [0; 2]))?;
    let mean_square = crate::linalg::energy(&couplings) / pairs.len() as f64;
    (within_blocks > 0.01 * mean_square).then_some(variance(&Pair::class)? / within_blocks)
}

/// How well the couplings within each block follow e^{iκr}, and its conjugate: from 0 to 1.
fn coherences(pairs: &[Pair], couplings: &[C64]) -> Option<[f64; 2]> {
    let far = || pairs.iter().zip(couplings).filter(|(pair, _)| pair.distance() > NEAR);
    let distances = BTreeSet::from_iter(far().map(|(pair, _)| rounded(pair.distance())));
    let blocks = BTreeSet::from_iter(far().map(|(pair, _)| pair.planes));
    let total: f64 = far().map(|(pair, z)| portable::norm(*z) * pair.distance()).sum();
    (distances.len() >= blocks.len() + 4).then(|| {
        [-KAPPA, KAPPA].map(|rate| {
            let mut sums = BTreeMap::<_, C64>::new();
            far().for_each(|(pair, z)| {
                *sums.entry(pair.planes).or_default() +=
                    z * portable::polar(pair.distance(), rate * pair.distance())
            });
            sums.into_values().map(portable::norm).sum::<f64>() / total
        })
    })
}

/// A warning if another order or the other time convention fits better. `z` is mapped as the study says.
pub(super) fn doubt(z: &ArrayRef2<C64>, request: &Request, stack: &Stack) -> Option<Diagnostic> {
    request.grids.first()?;
    let pairs = pairs(request, stack);
    let mut stated = vec![0; z.nrows()];
    places(request, stack, request.order)
        .into_iter()
        .enumerate()
        .for_each(|(port, place)| stated[place] = port);
    let of_matrix = |z: &ArrayRef2<C64>, order| {
        let places = places(request, stack, order);
        let coupling = |pair: &Pair| {
            let [a, b] = pair.ports.map(|port| stated[places[port]]);
            z[[a, b]] / (z[[a, a]].re * z[[b, b]].re).abs().max(1e-200).sqrt()
        };
        Vec::from_iter(pairs.iter().map(coupling))
    };
    let under = |order| of_matrix(z, order);
    let kernel = Kernel::new(stack.element.profile, stack.element.polarization);
    let mut known = BTreeMap::new();
    let of_kernel = Vec::from_iter(pairs.iter().map(|Pair { offset: [x, y, h], .. }| {
        *known
            .entry([*x, *y, *h].map(rounded))
            .or_insert_with(|| kernel.mutual(*x, *y, *h) / kernel.self_resistance())
    }));
    let misfit = |couplings: &[C64], flips: bool| {
        let errors = couplings
            .iter()
            .zip(&of_kernel)
            .map(|(z, model)| (if flips { z.conj() } else { *z } - model).norm_sqr());
        (errors.sum::<f64>() / crate::linalg::energy(&of_kernel)).sqrt()
    };

    let orders = Vec::from_iter(ORDERS.iter().map(|&(_, order)| (order, under(order))));
    let stated = under(request.order);
    let readings = orders.iter().flat_map(|(order, couplings)| {
        [false, true].map(|flips| (misfit(couplings, flips), *order, flips))
    });
    let (least, closest, flips) = readings.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_telling = BTreeSet::from_iter(pairs.iter().map(Pair::class)).len() >= 3;
    let (order, flips) = if is_telling && least < 0.25 {
        (misfit(&stated, false) > 2.0 * least + 0.05).then_some((closest, flips))?
    } else {
        let stated_scatter = scatter(&pairs, &stated).unwrap_or(0.0);
        let scatters = orders
            .iter()
            .filter_map(|(order, couplings)| Some((scatter(&pairs, couplings)?, *order)));
        // Rows and columns of a square grid differ by rounding alone, and the first is the usual one.
        let best = scatters
            .min_by_key(|(scatter, _)| rounded(*scatter))
            .filter(|(best, _)| stated_scatter > 2.5 * best + 0.005);
        if best.is_none() && stated_scatter > 0.7 && pairs.len() >= 28 {
            let message = format!(
                "the couplings in {} do not follow the ports' positions, in any `order`",
                request.file
            );
            return Some(
                Diagnostic::new(request.span, message)
                    .hint("list the file's port for each position with `planes`")
                    .about("order"),
            );
        }
        let order = best.map_or(request.order, |(_, order)| order);
        let is_late = |couplings: Vec<C64>| {
            let [same, other] = coherences(&pairs, &couplings)?;
            (same.max(other) > 0.7).then_some(other <= 1.5 * same)
        };
        // Between slots it is the admittances that follow one wave.
        let of_admittances = || {
            is_late(of_matrix(&(z.nrows() <= 2 * MOST_ROWS).then(|| portable::inverse(z))??, order))
        };
        (order, is_late(under(order)).or_else(of_admittances) == Some(false))
    };

    let word = ORDERS.iter().find(|(_, other)| *other == order)?.0;
    let time = if request.is_engineering { "physics" } else { "engineering" };
    let changes = [
        (order != request.order).then(|| format!("order = {word}")),
        flips.then(|| format!("time = {time}")),
    ];
    let changes = Vec::from_iter(changes.into_iter().flatten()).join(", ");
    let message = format!(
        "the couplings in {} fit the ports' positions far better with `{changes}`, so these results are likely wrong",
        request.file
    );
    let hint = format!("set `{changes}`, or check the positions and the element's `polarization`");
    (!changes.is_empty()).then(|| Diagnostic::new(request.span, message).hint(hint).about("order"))
}

/// The deviation of noise that a file's reciprocity does not show, in ohms. A stack that half a turn leaves as
/// it is has two copies of each coupling. If the weak ones differ about as much as the strong ones, that is noise.
pub(super) fn noise_floor(z: &ArrayRef2<C64>, request: &Request, stack: &Stack) -> f64 {
    let planes = &stack.planes[request.first_plane..];
    let spot = |plane: usize, site: [f64; 2], sign: f64| {
        (plane, [0, 1].map(|axis| rounded(sign * (site[axis] - planes[0].aperture.center[axis]))))
    };
    let ports = || {
        planes
            .iter()
            .enumerate()
            .flat_map(|(index, plane)| plane.ports.iter().map(move |&site| (index, site)))
    };
    let places = BTreeMap::from_iter(
        ports().zip(0..).map(|((plane, site), port)| (spot(plane, site, 1.0), port)),
    );
    let turned: Option<Vec<usize>> =
        ports().map(|(plane, site)| places.get(&spot(plane, site, -1.0)).copied()).collect();
    let Some(turned) = turned.filter(|_| !request.grids.is_empty() && z.nrows() >= 8) else {
        return 0.0;
    };
    let copies = pairs(request, stack).into_iter().map(|Pair { ports: [a, b], .. }| {
        [z[[a, b]] + z[[b, a]], z[[turned[a], turned[b]]] + z[[turned[b], turned[a]]]]
    });
    let mut copies =
        Vec::from_iter(copies.map(|[one, other]| {
            [one.norm_sqr() + other.norm_sqr(), (one - other).norm_sqr() / 8.0]
        }));
    copies.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let third = copies.len() / 3;
    let [weak, strong] = [&copies[..third], &copies[2 * third..]].map(|copies| {
        (copies.iter().map(|copy| copy[1]).sum::<f64>() / copies.len() as f64).sqrt()
    });
    let is_small =
        weak < 0.05 * z.diag().iter().map(|entry| entry.re).sum::<f64>() / z.nrows() as f64;
    if is_small && strong < 2.0 * weak { weak } else { 0.0 }
}
