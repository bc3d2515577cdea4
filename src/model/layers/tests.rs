use super::*;
use crate::model::Scene;
use crate::model::emitters::Emitters;
use crate::model::quadrature::panels;
use crate::model::{
    Aperture, Element, KAPPA, Kernel, Model, Plane, Profile, Stack, far_field, slab_losses,
};
use ndarray::Array2;
use serde_json::Value;

const PROFILES: [Profile; 4] = [
    Profile::Point,
    Profile::Gaussian { sigma: 0.05 },
    Profile::Dipole { length: 0.3, radius: 0.001 },
    Profile::Wire { length: 0.45, radius: 0.001, modes: 3 },
];

fn layers(slabs: &[[f64; 4]], ground: Option<(f64, bool)>) -> Layers {
    let slab = |&[low, high, permittivity, loss_tangent]: &[f64; 4]| Slab {
        z: [low, high],
        permittivity,
        loss_tangent,
    };
    Layers {
        slabs: slabs.iter().map(slab).collect(),
        ground: ground.map(|(z, is_above)| Ground { z, is_above }),
    }
}

fn field(kernel: &Kernel, [x, y, z]: [f64; 3], from: f64) -> [C64; 3] {
    let field = kernel.field_between([z, from]);
    [0, 1, 2].map(|axis| field([x, y], &std::array::from_fn(|i| f64::from(i == axis).into()))[0])
}

fn distance(a: [C64; 3], b: [C64; 3]) -> f64 {
    ((0..3).map(|i| (a[i] - b[i]).norm_sqr()).sum::<f64>() / crate::linalg::energy(&b)).sqrt()
}

#[test]
fn bessel_functions_meet_the_real_ones() {
    for x in (1..400).map(|step| f64::from(step) * 0.173) {
        let expected = [libm::j0(x), libm::j1(x) / x, libm::jn(2, x) / (x * x)];
        assert!(
            bessel::first_three(x.into())
                .iter()
                .zip(expected)
                .all(|(ours, expected)| (ours - expected).norm() < 1e-10),
            "{x}"
        );
    }
}

#[test]
fn the_gaussian_kernel_meets_an_independent_implementation() {
    let data: Value =
        serde_json::from_str(include_str!("../../../tests/data/second_routes.json")).unwrap();
    let mut worst = 0.0_f64;
    for case in data["layers"].as_array().unwrap() {
        let slabs: Vec<[f64; 4]> = serde_json::from_value(case["slabs"].clone()).unwrap();
        let profile = Profile::Gaussian { sigma: case["sigma"].as_f64().unwrap() };
        let kernel = Kernel::new(profile, 0.0)
            .among(&layers(&slabs, case["ground"].as_f64().map(|z| (z, false))));
        for [dx, dy, to, from, re, im] in
            serde_json::from_value::<Vec<[f64; 6]>>(case["points"].clone()).unwrap()
        {
            let expected = C64::new(re, im);
            worst = worst.max(
                (kernel.between([to, from]).at::<false>([dx, dy])[0] - expected).norm()
                    / expected.norm().max(0.01),
            );
        }
    }
    println!("among slabs: {worst:.1e}");
    assert!(worst < 1e-6);
}

#[test]
fn a_wire_among_slabs_is_the_point_kernel_summed_over_both_currents() {
    let layers = layers(&[[0.05, 0.2, 4.0, 0.02]], Some((-0.3, false)));
    let [wire, point] = [PROFILES[2], Profile::Point].map(|profile| Kernel::new(profile, 0.0));
    let current = || {
        panels(-0.15, 0.0, 2)
            .chain(panels(0.0, 0.15, 2))
            .map(|(x, weight)| (x, weight * (KAPPA * (0.15 - x.abs())).sin()))
    };
    for (heights, [along, across]) in
        [([0.0, 0.0], [0.0, 0.0]), ([0.0, 0.0], [0.4, 0.1]), ([0.3, 0.0], [0.1, 0.7])]
    {
        let passage = Passage { layers: layers.clone().into(), part: Part::Change, heights };
        let summed = |coupling: crate::model::kernel::Coupling| {
            current()
                .flat_map(|a| current().map(move |b| (a, b)))
                .map(|(a, b)| coupling.at::<false>([along + a.0 - b.0, across])[0] * a.1 * b.1)
                .sum::<C64>()
        };
        let scale = wire.mutual(along, across, 1.0) / summed(point.across(1.0));
        let (ours, expected) = (
            wire.through(&passage).at::<false>([along, across])[0],
            scale * summed(point.through(&passage)),
        );
        assert!((ours - expected).norm() < 1e-6, "{ours} and {expected}");
    }
}

#[test]
fn a_wire_on_a_thick_slab_has_the_capacitance_of_the_mean_permittivity() {
    let profile = Profile::Dipole { length: 0.02, radius: 1e-5 };
    let free = profile.radiator().self_impedance().unwrap().1;
    let change = Kernel::new(profile, 0.0)
        .among(&layers(&[[-0.3, 0.0, 3.0, 0.0]], None))
        .self_impedance_change(0.0)
        .unwrap();
    assert!(((free + change.im) / free - 0.5).abs() < 2e-3, "{free} and {change}");
}

#[test]
fn the_field_meets_the_boundary_conditions() {
    let kernel = Kernel::new(Profile::Point, 0.4)
        .among(&layers(&[[0.3, 0.5, 4.0, 0.1], [-0.4, -0.2, 2.0, 0.0]], Some((-0.5, false))));
    for [x, y] in [[0.2, 0.1], [-3.0, 1.5]] {
        for (face, outward, permittivity) in [
            (0.5, 1e-9, C64::new(4.0, 0.4)),
            (0.3, -1e-9, C64::new(4.0, 0.4)),
            (-0.4, -1e-9, 2.0.into()),
        ] {
            let [outside, [ex, ey, ez]] =
                [face + outward, face - outward].map(|z| field(&kernel, [x, y, z], 0.0));
            assert!(distance([ex, ey, ez * permittivity], outside) < 1e-6);
        }
        let [ex, ey, ez] = field(&kernel, [x, y, -0.5 + 1e-9], 0.0);
        assert!(
            ex.norm() + ey.norm() < 1e-6 * ez.norm()
                && field(&kernel, [x, y, -0.6], 0.0) == [C64::ZERO; 3]
        );
    }
}

#[test]
fn a_wave_leaves_through_a_slab_as_fresnel_and_airy_say() {
    let (permittivity, thickness) = (C64::new(3.55, 0.071), 0.13);
    let exit = Exit::new(&layers(&[[0.4, 0.4 + thickness, 3.55, 0.02]], None), 0.0);
    for cosine in [1.0, 0.8, 0.3, 0.02] {
        let inside = (permittivity - 1.0 + cosine * cosine).sqrt();
        let trip = (C64::I * KAPPA * inside * thickness).exp();
        let faces = [
            (cosine - inside) / (cosine + inside),
            (inside - permittivity * cosine) / (inside + permittivity * cosine),
        ];
        for (mode, r) in faces.into_iter().enumerate() {
            let [through, back] = [(1.0 - r * r) * trip, r * (1.0 - trip * trip)]
                .map(|wave| wave / (1.0 - r * r * trip * trip));
            assert!(
                (exit.factors(cosine)[mode] - through * C64::cis(-KAPPA * cosine * thickness))
                    .norm()
                    < 1e-12
            );
            assert!(
                (exit.factors(-cosine)[mode] - 1.0 - back * C64::cis(KAPPA * cosine * 0.8)).norm()
                    < 1e-12
            );
        }
    }
}

#[test]
fn a_distant_field_hardly_steps_where_the_ray_takes_over() {
    let board = |l: f64| [l / 2.0, l / 2.0 + 0.05, 3.55, 0.0027];
    let kernel = Kernel::new(Profile::Point, 0.3)
        .among(&layers(&[board(1.0), board(2.0)], Some((-0.25, false))));
    for (x, z) in [(4.0, 500.0), (252.0, 432.0), (400.0, 301.0), (484.0, 126.0)] {
        // A piece of the table begins at each of these distances.
        let [exact, ray] = [x - 1e-9, x + 1e-9]
            .map(|x| field(&kernel, [0.6 * x, 0.8 * x, z - if x < 4.0 { 1e-3 } else { 0.0 }], 0.1));
        println!("at ({x}, {z}): {:.1e}", distance(ray, exact));
        assert!(distance(ray, exact) < 0.02);
    }
    // Very far away it is the plane wave's.
    let (direction, ray) = ([0.48, 0.36, 0.8], 1e6);
    let expected = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|axis: [f64; 3]| {
        let along: f64 = (0..3).map(|i| axis[i] * direction[i]).sum();
        let across = [0, 1, 2].map(|i| C64::from(axis[i] - along * direction[i]));
        kernel.far_field_at(0.0)(direction, &across)
            * -C64::I
            * C64::from_polar(1.5 / (KAPPA * ray), KAPPA * ray)
    });
    assert!(distance(field(&kernel, direction.map(|part| part * ray), 0.0), expected) < 1e-5);
}

#[test]
fn what_leaves_the_elements_is_radiated_guided_or_absorbed() {
    let plane = |z| Plane::level(z, Aperture::default(), vec![[0.0, 0.1 * z], [0.3, 0.55]]);
    for (profile, ground) in
        PROFILES.into_iter().zip([Some((0.9, true)), None, Some((-0.25, false)), None])
    {
        let height = if profile == Profile::Point { 0.35 } else { 0.3 };
        let stack = Stack {
            element: Element { profile, loss: 0.0, polarization: 0.3, ..Element::default() },
            planes: vec![plane(0.0), plane(height)],
        };
        let currents = Array2::from_shape_fn((4, 1), |(n, _)| C64::cis((n * n) as f64));
        for loss_tangent in [0.0, 0.01] {
            let scene = Scene {
                layers: layers(&[[0.2, 0.3, 3.55, loss_tangent], [0.6, 0.65, 6.0, 0.0]], ground),
                ..Scene::new(stack.clone(), Vec::new())
            };
            let z = scene.assembler(Model::Exact, &[]).assemble(&stack.sites()).impedance;
            let (emitted, emitters) = (
                crate::linalg::inner(&currents, &z.dot(&currents)),
                Emitters::new(&scene, &currents),
            );
            let rings = Vec::from_iter(panels(-1.0, 1.0, 40));
            let ring = |&(w, _): &(f64, f64)| {
                (0..32)
                    .map(move |turn| {
                        C64::from_polar((1.0 - w * w).sqrt(), f64::from(turn) * KAPPA / 32.0)
                    })
                    .map(move |c| [c.re, c.im, w])
            };
            let pattern =
                far_field::pattern(&emitters, &Vec::from_iter(rings.iter().flat_map(ring)))
                    .remove(0);
            let radiated: f64 = pattern
                .chunks(32)
                .zip(&rings)
                .map(|(ring, (_, weight))| ring.iter().sum::<f64>() * weight / 64.0)
                .sum();

            let lost = slab_losses::split(&emitters, &scene.layers, emitted);
            let shares =
                [radiated, lost.surface_waves, lost.dielectric].map(|power| power / emitted);
            println!(
                "{profile:?}, {loss_tangent}: {shares:.4?}, off by {:.0e}",
                shares.iter().sum::<f64>() - 1.0
            );
            // A wire on a slab is kept a radius from itself, which changes its resistance by about (κa)².
            assert!(
                (shares.iter().sum::<f64>() - 1.0).abs()
                    < if profile.is_modal() { 1e-6 } else { 1e-4 }
            );
            assert!(shares[1] > 0.05 && (shares[2] > 0.002) == (loss_tangent > 0.0));
        }
    }
}
