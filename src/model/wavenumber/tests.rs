use super::*;
use crate::linalg::solve;
use crate::model::quadrature::panels;
use crate::model::{Aperture, Kernel, Loads, Model, Plane, Profile, Scene, Stack, grid};
use crate::random::{Purpose, Random};
use ndarray::{Array2, array};

fn lossless() -> Element {
    Element { loss: 0.0, ..Element::default() }
}

fn uniform(element: Element, heights: &[f64], reactance: Array2<f64>) -> UniformStack {
    UniformStack {
        element,
        pitch: [0.5; 2],
        heights: heights.to_vec(),
        network: reactance.mapv(|x| I * x),
    }
}

#[test]
fn the_axial_split_sums_to_the_point_kernel_and_has_the_papers_shares() {
    let point = Kernel::new(Profile::Point, 0.0);
    for h in [0.001, 0.1, 0.159, 0.16, 0.7, 5.0] {
        let [propagating, evanescent] = axial_split(h);
        assert!(
            (propagating + evanescent - point.mutual(0.0, 0.0, h).im).abs()
                < 1e-12 * evanescent.abs().max(1.0),
            "{h}"
        );
    }
    let share = |h| (100.0 * axial_split(h)[1] / axial_split(h).iter().sum::<f64>()).round();
    assert_eq!([0.1, 0.15, 0.2].map(share), [93.0, 67.0, 21.0]);
}

#[test]
fn the_spectrum_integrates_to_the_kernel_at_any_polarization() {
    let element = Element { polarization: 0.5, ..Element::default() };
    let (spectrum, [dx, dy, h]) = (Spectrum::new(&element), [0.3, -0.2, 0.25]);
    // k = sin t on the disc and cosh t on the ring take the pole off the light circle.
    let disc = panels(0.0, PI / 2.0, 2).map(|(t, w)| (t.sin(), w * t.cos()));
    let ring = panels(0.0, 3.5, 12).map(|(t, w)| (t.cosh(), w * t.sinh()));
    let mut sum = C64::default();
    for (radius, weight) in disc.chain(ring) {
        for k in (0..128)
            .map(|turn| C64::from_polar(radius, f64::from(turn) * PI / 64.0))
            .map(|k| [k.re, k.im])
        {
            let wave = C64::from_polar(spectrum.taper(k).powi(2), KAPPA * (k[0] * dx + k[1] * dy));
            sum += spectrum.propagated(k, h).unwrap() * wave * (weight * radius * PI / 64.0);
        }
    }
    assert!((sum - Kernel::new(element.profile, 0.5).mutual(dx, dy, h)).norm() < 1e-8);
}

#[test]
fn the_lattice_sum_tends_to_the_port_kernel() {
    let element = Element::default();
    let kernel = Kernel::new(element.profile, 0.0).mutual(0.3, 0.2, 0.25);
    let error = |side: f64| {
        let modes = Modes::new(&Aperture { size: [side; 2], ..Aperture::default() }, 8.0);
        (modes.lattice_sum(&Spectrum::new(&element), [0.3, 0.2], 0.25) - kernel).norm()
            / kernel.norm()
    };
    let [small, large] = [2.0, 64.0].map(error);
    assert!(large < 0.02 && large < small / 3.0, "{small} and {large}");
}

#[test]
fn codewords_have_constant_modulus_and_are_orthogonal_on_a_matched_lattice() {
    assert_eq!(Modes::new(&Aperture::default(), 2.5).wavevectors().len(), 317);
    let modes = Modes::new(&Aperture { size: [1.5; 2], ..Aperture::default() }, 1.0);
    assert_eq!(modes.indices.len(), 9);
    let sites = grid([3, 3], [0.5; 2]);
    for (a, b) in sites.iter().flat_map(|a| sites.iter().map(move |b| (a, b))) {
        let overlap: C64 = modes
            .indices
            .iter()
            .map(|&i| modes.codeword_entry(i, *a).conj() * modes.codeword_entry(i, *b))
            .sum();
        assert!((overlap - if a == b { 1.0 / 0.25 } else { 0.0 }).norm() < 1e-13);
    }
}

#[test]
fn a_line_has_the_te_and_tm_wave_impedances() {
    let spectrum = Spectrum::new(&Element::default());
    let relative =
        |k| spectrum.line(k).unwrap().impedance / spectrum.line([0.0; 2]).unwrap().impedance;
    assert!(
        (relative([0.6, 0.0]) - 0.8).norm() < 1e-14
            && (relative([0.0, 0.6]) - 1.0 / 0.8).norm() < 1e-14
    );
    assert!(spectrum.line([0.6, 0.8]).is_none());
}

#[test]
fn the_ladder_agrees_with_the_dense_solve_even_at_half_wave_gaps() {
    let mut random = Random::new(1, 0, Purpose::Starts);
    let heights = [0.5, 1.0, 1.1, 1.6, 1.65, 2.4];
    for (k, count) in [[0.0, 0.0], [0.3, 0.5], [1.4, 0.9]]
        .into_iter()
        .flat_map(|k| [1, 2, 6].map(|count| (k, count)))
    {
        let line = Spectrum::new(&Element::default()).line(k).unwrap();
        let [shunts, links] = [count, count - 1]
            .map(|count| (0..count).map(|_| random.complex_normal()).collect::<Vec<_>>());
        let load = |l: usize, m: usize| {
            if l == m {
                shunts[l]
            } else if l.abs_diff(m) == 1 {
                links[l.min(m)]
            } else {
                C64::default()
            }
        };
        let matrix = Array2::from_shape_fn((count, count), |(l, m)| {
            line.mutual(heights[l] - heights[m]) + load(l, m)
        });
        let dense = solve(
            &matrix,
            &Array2::from_shape_fn((count, 1), |(l, _)| -line.mutual(heights[l] - 0.1)),
        )
        .unwrap();
        let ladder = Ladder { heights: &heights[..count], shunts: &shunts, links: &links }
            .currents(line, 0.1)
            .unwrap();
        assert!(
            ladder.len() == count && ladder.iter().zip(&dense).all(|(a, b)| (a - b).norm() < 1e-12),
            "{k:?}, {count} sheets"
        );
    }
}

#[test]
fn a_lossless_sheet_transmits_one_plus_what_it_reflects_on_the_lorentz_circle() {
    for x in [-5.0, -0.58, 0.0, 2.0] {
        let sheet = uniform(lossless(), &[0.5], array![[x]]);
        for Scattering { transmission: t, reflection: r } in
            [sheet.scatter([0.3, 0.4]), sheet.scatter_one_mode([0.3, 0.4])].map(Option::unwrap)
        {
            assert!(
                (t - 1.0 - r).norm() < 1e-12
                    && ((r + 0.5).norm() - 0.5).abs() < 1e-8
                    && (t.norm_sqr() - t.re).abs() < 1e-8
            );
        }
        assert!(((lorentz_response(&lossless(), x) + 0.5).norm() - 0.5).abs() < 1e-15);
    }
}

#[test]
fn a_lossless_stack_conserves_power_and_a_lossy_one_does_not() {
    let ladder = array![[0.3, 1.0, 0.0], [1.0, -2.0, 0.4], [0.0, 0.4, 1.0]];
    for reactance in [ladder.clone(), ladder + 0.7] {
        let power = |element| {
            let stack = uniform(element, &[0.5, 0.6, 1.1], reactance.clone());
            [stack.scatter([0.5, 0.2]), stack.scatter_one_mode([0.5, 0.2])]
                .map(Option::unwrap)
                .map(|s| s.transmission.norm_sqr() + s.reflection.norm_sqr())
        };
        assert!(power(lossless()).iter().all(|power| (power - 1.0).abs() < 1e-7));
        assert!(power(Element::default()).iter().all(|&power| power < 0.999));
    }
}

#[test]
fn two_joined_sheets_can_turn_the_phase_without_reflecting() {
    let (element, gap) = (lossless(), 0.2);
    let line = Spectrum::new(&element).line([0.0; 2]).unwrap();
    // The even and the odd current each see a one-port; r = 0 when their phases are equal.
    let [even, odd] = [1.0, -1.0].map(|sign| (line.mutual(0.0) + line.mutual(gap) * sign) / 0.25);
    let reflection = |detuning: f64| {
        let [x_even, x_odd] = [even, odd].map(|z| detuning * z.re - z.im - element.reactance);
        let (diagonal, link) = ((x_even + x_odd) / 2.0, (x_even - x_odd) / 2.0);
        uniform(element, &[0.0, gap], array![[diagonal, link], [link, diagonal]])
            .scatter_one_mode([0.0; 2])
            .unwrap()
    };
    let [a, b] = [0.7, -2.0].map(reflection);
    assert!(
        a.reflection.norm() < 1e-12
            && b.reflection.norm() < 1e-12
            && (a.transmission / b.transmission).arg().abs() > 1.0
    );
}

#[test]
fn the_middle_of_a_large_finite_sheet_carries_the_current_of_the_infinite_one() {
    let (element, side) = (Element { loss: 0.5, ..Element::default() }, 21);
    let aperture = Aperture { size: [12.0; 2], ..Aperture::default() };
    let planes = [(-2e4, 1), (0.0, side)]
        .map(|(z, side)| Plane::level(z, aperture, grid([side; 2], [0.5; 2])));
    let scene = Scene::new(Stack { element, planes: planes.to_vec() }, Vec::new());
    let multiport = scene.multiport(&scene.stack.sites(), Model::Exact);
    let response = multiport.terminate(&Loads::uniform(side * side, I)).unwrap();
    // The middle few atoms, in which the waves from the rim average out.
    let middle = (0..side * side).filter(|&n| planes[1].ports[n].iter().all(|u| u.abs() < 1.1));
    let finite =
        middle.map(|n| -response.induction[[n, 0]] / multiport.impedance[[n + 1, 0]]).sum::<C64>()
            / 25.0;
    let per_current = Spectrum::new(&element).line([0.0; 2]).unwrap().mutual(0.0) / 0.25;
    let infinite =
        uniform(element, &[0.0], array![[1.0]]).scatter([0.0; 2]).unwrap().reflection / per_current;
    assert!((finite - infinite).norm() < 0.01 * infinite.norm(), "{finite} against {infinite}");
}
