//! Scenes that are turned, against those that are not.

use super::*;
use crate::linalg::{inner, relative_error};
use crate::model::Sensitivity;
use crate::model::sources::Wave;
use crate::model::{Aperture, Axes, Element, Plane, Profile};
use ndarray::Array2;

/// A turn about no axis of symmetry.
const TURNED: Axes = Axes([[0.36, 0.48, -0.8], [-0.8, 0.6, 0.0], [0.48, 0.64, 0.6]]);

fn scene(profile: Profile) -> Scene {
    let plane = |z: f64, shift: f64| {
        Plane::level(z, Aperture::default(), vec![[shift, 0.3], [-0.4, shift], [0.7, -0.6]])
    };
    let element = Element { profile, polarization: 0.3, ..Element::default() };
    let polarization = [C64::new(0.6, 0.0), C64::new(0.0, 0.48), C64::new(0.64, 0.0)];
    let wave = Wave {
        direction: [0.0, 0.6, 0.8],
        field: [C64::ONE, C64::I * 0.8, C64::I * -0.6],
        delay: 0.0,
    };
    let seeing = Antenna::at([1.0, 2.0, 9.0], polarization);
    let traced = Antenna { channel: Channel::Traced(vec![wave]), ..seeing.clone() };
    let users = vec![User { antennas: vec![seeing, traced], streams: 1, weight: 1.0 }];
    Scene::new(Stack { element, planes: vec![plane(0.0, 0.1), plane(1.4, 0.2)] }, users)
}

fn couplings(scene: &Scene) -> [Array2<C64>; 2] {
    let multiport = scene.multiport(&scene.stack.sites(), Model::Exact);
    [multiport.impedance, multiport.channel]
}

fn assert_alike(a: &Scene, b: &Scene) {
    for (a, b) in couplings(a).iter().zip(&couplings(b)) {
        assert!(relative_error(a, b) < 1e-9, "{a} against {b}");
    }
}

#[test]
fn a_scene_that_is_turned_as_a_whole_keeps_its_couplings() {
    let level = scene(Profile::Gaussian { sigma: 0.05 });
    let mut turned = level.clone();
    turned.stack.planes.iter_mut().for_each(|plane| plane.axes = TURNED);
    let turn = |vector: [C64; 3]| {
        let [re, im] = [vector.map(|part| part.re), vector.map(|part| part.im)]
            .map(|parts| TURNED.leave(parts));
        [0, 1, 2].map(|axis| C64::new(re[axis], im[axis]))
    };
    for antenna in turned.antennas_mut() {
        (antenna.position, antenna.polarization) =
            (TURNED.leave(antenna.position), turn(antenna.polarization));
        if let Channel::Traced(waves) = &mut antenna.channel {
            (waves[0].direction, waves[0].field) =
                (TURNED.leave(waves[0].direction), turn(waves[0].field));
        }
    }
    assert_alike(&level, &turned);
}

#[test]
fn the_same_points_couple_alike_in_a_plane_that_faces_the_other_way() {
    let mut level = scene(Profile::Point);
    level.stack.element.polarization = 0.0;
    let mut flipped = level.clone();
    let sheet = &mut flipped.stack.planes[1];
    (sheet.axes, sheet.z) = (Axes([[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]]), -sheet.z);
    sheet.ports.iter_mut().for_each(|site| site[1] = -site[1]);
    assert_eq!(level.stack.positions(), flipped.stack.positions());
    assert_alike(&level, &flipped);
}

#[test]
fn the_gradient_by_the_sites_of_planes_at_an_angle_meets_finite_differences() {
    let mut scene = scene(Profile::Point);
    scene.stack.planes[1].axes = TURNED;
    let scattered = |shape, seed: usize| {
        Array2::from_shape_fn(shape, |(a, b)| C64::cis((seed + 3 * a + b * b) as f64))
    };
    let sensitivity = Sensitivity {
        adjoint: scattered((1, 6), 1),
        currents: scattered((1, 6), 5),
        by_signal: scattered((2, 1), 2),
        feed: 3,
    };
    let (sites, assembler) = (scene.stack.sites(), scene.assembler(Model::Exact, &[]));
    let value = |sites: &[Site]| {
        let (multiport, currents) = (assembler.assemble(sites), sensitivity.currents.t());
        inner(&sensitivity.adjoint.t().mapv(|v| v.conj()), &multiport.impedance.dot(&currents))
            + inner(&sensitivity.by_signal.mapv(|v| v.conj()), &multiport.channel.dot(&currents))
    };
    for (index, found) in
        assembler.pull_back(&sites, &[true; 2], &sensitivity).as_flattened().iter().enumerate()
    {
        let [up, down] = [1e-6, -1e-6].map(|step| {
            let mut moved = sites.clone();
            moved.as_flattened_mut()[index] += step;
            value(&moved)
        });
        assert!((found - (up - down) / 2e-6).abs() < 1e-6, "{found} at {index}");
    }
}
