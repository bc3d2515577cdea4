//! Works out what the pictures of a design show.

use crate::linalg::{energy, inner, product};
use crate::model::emitters::Emitters;
use crate::model::layers::Layers;
use crate::model::{Loads, Response, Site, far_field, near_field};
use crate::plan::Setup;
use crate::report::picture::{Beam, Cut, DesignPicture, Layer, Link, Plane, Port};
use crate::solver::forward::Bare;
use crate::solver::{Design, Problem, Tuning};
use std::collections::HashMap;

/// Samples of each direction sine in a beam map.
const BEAM_SIDE: usize = 61;
/// A stream with less than this share of the power is off, and has no beam to show.
const SILENT: f64 = 1e-6;
/// Samples along each edge of a cut through the field.
const CUT_SIDE: usize = 121;
/// A field has no bound at its source, so samples nearer to one than this do not set the scale.
const CLEARANCE: f64 = 0.2;

fn response(problem: &Problem, design: &Design) -> Option<Response> {
    Bare::new(problem, &design.sites, problem.belief.scored_model()).response(&design.tuning).ok()
}

pub(super) fn design(problem: &Problem, design: &Design, setup: &Setup) -> Option<DesignPicture> {
    let loads = design.tuning.loads();
    let scene = problem.scene.moved_to(&design.sites);
    let stack = &scene.stack;
    let response = response(problem, design)?;
    let currents = response.currents(design.precoder());
    let (spans, feed, placed) = (stack.spans(), stack.feed_ports(), problem.scene.stack.sites());
    let current = |n: usize| energy(currents.row(n)).sqrt();
    // Beyond a link the currents are too weak to share a scale with the feed's.
    let far = scene.far_plane().map_or(0, |plane| spans[plane].start);
    let [near_peak, far_peak] =
        [0..far, far..placed.len()].map(|side| side.map(current).fold(f64::MIN_POSITIVE, f64::max));
    let phases = match &design.tuning {
        Tuning::Phases(phases) => phases.clone(),
        Tuning::Network { loads, .. } => reflection_phases(problem, loads),
        linked => {
            linked.theta(stack.atoms())?.matrix().diag().iter().map(|entry| entry.arg()).collect()
        }
    };
    let port = |n: usize| Port {
        placed: placed[n],
        position: design.sites[n],
        current: current(n) / if n < far { near_peak } else { far_peak },
        phase: n.checked_sub(feed).map_or(0.0, |atom| phases[atom]),
        open: n >= feed
            && loads.is_some_and(|loads| loads.open().binary_search(&(n - feed)).is_ok()),
    };
    let planes = stack.planes.iter().zip(&spans).enumerate().map(|(index, (plane, span))| Plane {
        name: setup.plane_names[index].clone(),
        height: setup.plane_heights.get(index).cloned(),
        z: plane.z,
        size: plane.aperture.size,
        centre: plane.aperture.center,
        ports: span.clone().map(port).collect(),
    });
    let end = |atom: usize| {
        let plane = spans.partition_point(|span| span.end <= atom + feed);
        (plane, atom + feed - spans[plane].start)
    };
    // The impedance matrix of a circuit is dense, so its components show its wiring better.
    let parts = match &design.tuning {
        Tuning::Susceptances(entries) => entries,
        other => other.components(),
    };
    let links: Vec<_> = match parts.is_empty() {
        true => loads
            .iter()
            .flat_map(|loads| &loads.entries)
            .map(|entry| (entry.place(), entry.impedance.im))
            .collect(),
        false => parts.iter().map(|part| (part.between, part.value)).collect(),
    };
    let links = links
        .into_iter()
        .filter(|&((a, b), weight)| a != b && weight != 0.0)
        .map(|((a, b), weight)| Link { ends: [end(a), end(b)], weight });

    let sines = (0..BEAM_SIDE).map(|i| 2.0 * i as f64 / (BEAM_SIDE - 1) as f64 - 1.0);
    let directions = |side: f64| {
        let direction = move |u: f64, v: f64| {
            [u, v, side * (1.0 - u * u - v * v).max(0.0).sqrt()]
                .map(|part| part / u.hypot(v).max(1.0))
        };
        Vec::from_iter(sines.clone().flat_map(|v| sines.clone().map(move |u| direction(u, v))))
    };
    let voltages = product(&response.input_impedance, design.precoder());
    let drawn = |k: usize| {
        inner(
            &design.precoder().slice(ndarray::s![.., k..=k]),
            &voltages.slice(ndarray::s![.., k..=k]),
        )
    };
    let receivers = problem.receivers();
    let centre = |user: usize| scene.users[user].centre();
    // A beam is that of the planes which its user sees, on the far side of any link, towards the user's side.
    let view = |user: usize| {
        let seen = scene.users[user].antennas[0].channel.first_plane();
        let first = seen.max(scene.far_plane().unwrap_or(0)).min(spans.len() - 1);
        (first, centre(user)[2] >= stack.planes[first].z)
    };
    let (mut patterns, emitters) = (HashMap::new(), Emitters::new(&scene, &currents));
    let beam = |(k, user): (usize, usize)| {
        let (first, upward) = view(user);
        let pattern = &patterns.entry((first, upward)).or_insert_with(|| {
            far_field::pattern(
                &emitters.starting_at(first),
                &directions(if upward { 1.0 } else { -1.0 }),
            )
        })[k];
        let (at, from) = (centre(user), &stack.planes[first]);
        let [x, y] = [0, 1].map(|axis| at[axis] - from.aperture.center[axis]);
        let (power, distance) = (drawn(k), from.distance(at));
        let is_on = power > SILENT * inner(design.precoder(), &voltages);
        let gain = pattern
            .iter()
            .filter(|_| is_on)
            .map(|intensity| 10.0 * (intensity / power).max(1e-28).log10());
        Beam {
            side: BEAM_SIDE,
            gain: gain.collect(),
            user: [x / distance, y / distance],
            backward: !upward,
        }
    };
    let beams =
        receivers.of_streams().into_iter().enumerate().filter(|_| loads.is_some()).map(beam);
    Some(DesignPicture {
        planes: planes.collect(),
        layers: layers(&problem.scene.layers),
        links: links.collect(),
        users: (0..receivers.weights.len()).map(centre).collect(),
        beams: beams.collect(),
        ..DesignPicture::default()
    })
}

fn layers(layers: &Layers) -> Vec<Layer> {
    let slabs =
        layers.slabs.iter().map(|slab| Layer { z: slab.z, permittivity: Some(slab.permittivity) });
    slabs
        .chain(layers.ground.map(|ground| Layer { z: [ground.z; 2], permittivity: None }))
        .collect()
}

/// Of (M − Z*)/(M + Z) at each atom, where M is its own load and Z its self-impedance.
fn reflection_phases(problem: &Problem, loads: &Loads) -> Vec<f64> {
    let atoms = problem.scene.atom_impedances(crate::model::Model::Exact).into_iter().enumerate();
    atoms
        .map(|(atom, z)| (loads.diagonal(atom), z))
        .map(|(load, z)| ((load - z.conj()) * (load + z).conj()).arg())
        .collect()
}

/// The field in the plane of x and z through the middle of the ports, and the y of that plane.
pub(super) fn cut(problem: &Problem, design: &Design) -> Option<(Cut, f64)> {
    let stack = problem.scene.stack.moved_to(&design.sites);
    let (currents, ports) =
        (response(problem, design)?.currents(design.precoder()), stack.positions());
    let [[left, right], [front, back], [bottom, top]] = [0, 1, 2].map(|axis| {
        let along = || ports.iter().map(|port| port[axis]);
        [along().fold(f64::INFINITY, f64::min), along().fold(f64::NEG_INFINITY, f64::max)]
    });
    let (length, y) = (f64::max(right - left + 2.0, top - bottom + 2.5), (front + back) / 2.0);
    let centre = [(left + right) / 2.0, bottom - 0.5 + length / 2.0];
    let samples = |axis: usize| {
        (0..CUT_SIDE).map(move |i| centre[axis] + length * (i as f64 / (CUT_SIDE - 1) as f64 - 0.5))
    };
    let sites: Vec<Site> = samples(0).map(|x| [x, y]).collect();
    let emitters = Emitters::new(&problem.scene.moved_to(&design.sites), &currents);
    let field = |z| match problem.belief.is_textbook() {
        true => near_field::of_mask(&stack, &currents, z, &sites),
        false => near_field::of_elements(&emitters, z, &sites),
    };
    let (mut intensities, mut reference) = (Vec::new(), f64::MIN_POSITIVE);
    let placement = stack.placement(0);
    for z in samples(1) {
        let near = Vec::from_iter(ports.iter().filter(|port| (port[2] - z).abs() < CLEARANCE));
        for (&site, intensity) in sites.iter().zip(field(z)) {
            let is_clear = |port: &&[f64; 3]| {
                let [along, across] = placement.gap(site, [port[0], port[1]]);
                along.hypot(across).hypot(z - port[2]) >= CLEARANCE
            };
            if intensity > reference && near.iter().all(is_clear) {
                reference = intensity;
            }
            intensities.push(intensity);
        }
    }
    let levels =
        intensities.iter().map(|intensity| 10.0 * (intensity / reference).max(1e-28).log10());
    Some((Cut { centre, length, side: CUT_SIDE, levels: levels.collect() }, y))
}
