//! How much a design gains from channels that no real field has.
//!
//! Waves that arrive alike from all sides give the currents i the mean power iᴴ R i, where R is the radiating part of
//! Re Z. By reciprocity that is the power that the currents radiate. A channel model that
//! hides some planes, or that has a correlation of its own, puts another matrix in place of R. A search can then
//! choose large currents that radiate little and still reach the users. The excess is the ratio of the two powers.

use crate::C64;
use crate::linalg::{energy, inner, product};
use crate::model::lattice::Convolution;
use crate::model::sources::Scattering;
use crate::model::{KAPPA, Multiport, Scene, Site};
use ndarray::{Array2, s};
use std::ops::Range;

/// Over more wavelengths than this, one plane cancels little of another's radiation.
const CLOSE: f64 = 10.0;

/// How a user or a hop sees the ports: from which plane on, and through which correlation of its own.
type View = (usize, Option<Scattering>);

/// The greatest excess in dB, for `currents` at every port. `None` if every channel is a real field.
pub(super) fn gain(
    scene: &Scene,
    sites: &[Site],
    multiport: &Multiport,
    currents: &Array2<C64>,
) -> Option<f64> {
    let of_users = scene.channels().map(|channel| (channel.first_plane(), channel.scattering()));
    let of_hops =
        scene.hops.iter().map(|hop| (0, hop.scattered.map(|(fading, _)| fading.scattering)));
    let mut views: Vec<View> = of_users
        .chain(of_hops)
        .map(|(first, scattering)| {
            (first, scattering.filter(|scattering| !scattering.is_physical()))
        })
        .collect();
    views.dedup();

    let spans = scene.stack.spans();
    let ports = |planes: Range<usize>| spans[planes.start].start..spans[planes.end - 1].end;
    let radiated = |planes| radiated(multiport, scene.stack.element.loss, currents, ports(planes));
    let ratio = |(planes, (first, scattering)): (&Range<usize>, View)| {
        let seen = first.max(planes.start)..planes.end;
        (!seen.is_empty() && (seen != *planes || scattering.is_some())).then_some(())?;
        let in_plane = |plane: usize| {
            correlated(
                scene,
                sites,
                currents,
                spans[plane].clone(),
                scattering == Some(Scattering::Sinc),
            )
        };
        let apparent = if scattering.is_some() { seen.map(in_plane).sum() } else { radiated(seen) };
        Some(10.0 * (apparent / radiated(planes.clone())).log10()).filter(|ratio| ratio.is_finite())
    };
    let bodies = bodies(scene);
    bodies
        .iter()
        .flat_map(|planes| views.iter().map(move |view| (planes, *view)))
        .filter_map(ratio)
        .reduce(f64::max)
}

/// The runs of planes that are close to each other, and couple through the kernel.
fn bodies(scene: &Scene) -> Vec<Range<usize>> {
    let planes = &scene.stack.planes;
    let is_apart = |&plane: &usize| {
        planes[plane].z - planes[plane - 1].z > CLOSE
            || scene.hops.iter().any(|hop| hop.joins(plane, plane - 1))
    };
    let ends = Vec::from_iter(
        [0].into_iter().chain((1..planes.len()).filter(is_apart)).chain([planes.len()]),
    );
    ends.windows(2).map(|ends| ends[0]..ends[1]).collect()
}

/// The power that the currents at these `ports` radiate by themselves.
fn radiated(multiport: &Multiport, loss: f64, currents: &Array2<C64>, ports: Range<usize>) -> f64 {
    let mut kept = Array2::zeros(currents.dim());
    kept.slice_mut(s![ports.clone(), ..]).assign(&currents.slice(s![ports, ..]));
    let (z, feed) = (&multiport.impedance, multiport.feed_ports);
    let drawn = match &multiport.lattice {
        None => inner(&kept, &product(z, &kept)),
        Some(lattice) => {
            // Here Z has only the feed's columns, which stand for its rows too.
            let from_feed = product(&z.mapv(|z| C64::from(z.re)), &kept.slice(s![..feed, ..]));
            let of_atoms = kept.slice(s![feed.., ..]);
            let streams =
                Vec::from_iter(of_atoms.columns().into_iter().map(|column| column.to_vec()));
            let voltages =
                Convolution::new(lattice).apply(&Vec::from_iter(streams.iter().map(Vec::as_slice)));
            let among_atoms: f64 = streams
                .concat()
                .iter()
                .zip(voltages.concat())
                .map(|(i, v)| (i.conj() * v).re)
                .sum();
            inner(&kept, &from_feed)
                + inner(&of_atoms, &from_feed.slice(s![feed.., ..]))
                + among_atoms
        }
    };
    drawn - loss * energy(&kept)
}

/// iᴴ R i for the `ports` of one plane, where R is sinc(2d/λ) or else the identity.
fn correlated(
    scene: &Scene,
    sites: &[Site],
    currents: &Array2<C64>,
    ports: Range<usize>,
    is_sinc: bool,
) -> f64 {
    let wavenumber = KAPPA * scene.detuning.map_or(1.0, |detuning| detuning.ratio);
    let overlap = |a: usize, b: usize| {
        let terms = currents.row(a).into_iter().zip(currents.row(b));
        scene.level(a) * scene.level(b) * terms.map(|(a, b)| (a.conj() * b).re).sum::<f64>()
    };
    let of_port = |a: usize| {
        let mutual = |b: usize| {
            let phase = wavenumber * (sites[a][0] - sites[b][0]).hypot(sites[a][1] - sites[b][1]);
            2.0 * overlap(a, b) * phase.sin() / phase
        };
        overlap(a, a) + if is_sinc { (ports.start..a).map(mutual).sum() } else { 0.0 }
    };
    ports.clone().map(of_port).sum()
}
