//! Gradients against finite differences and golden values.

use super::evaluator::{Evaluator, Gradient, Wanted};

use super::*;
use crate::C64;
use crate::model::{Aperture, Element, Model, Pattern, Plane, Profile, Scene, Stack, User};
use crate::random::{Purpose, Random};
use crate::solver::{Domain, PowerModel, Precoding, Problem, Start, Termination};
use ndarray::Array2;
use std::sync::Arc;

fn small_job(profile: Profile) -> Problem {
    let mut random = Random::new(5, 0, Purpose::Users);
    let element = Element { profile, polarization: 0.3, ..Element::default() };
    let aperture = Aperture { size: [2.0; 2], ..Aperture::default() };
    let placement = crate::model::geometry::Placement::new(&aperture, &element);
    let planes = [(0.0, 2), (0.4, 4), (0.55, 3), (0.8, 3)];
    let planes = planes.map(|(z, count)| {
        Plane::level(z, aperture, placement.scatter(count, &mut random).unwrap())
    });
    let stack = Stack { element, planes: planes.to_vec() };
    let users = [([1.0, 2.0, 9.0], 1.0), ([-2.0, 0.5, 3.0], 2.5)].map(|(at, weight)| {
        let polarization = std::array::from_fn(|_| random.complex_normal());
        let placed = crate::physics::Stack::released(stack.clone());
        User {
            weight,
            ..crate::physics::User::facing(&placed, at, polarization).unwrap().working()
        }
    });
    let mut problem = Problem::new(Scene::new(stack, users.to_vec()));
    (problem.motion.feed, problem.motion.atoms, problem.motion.start) =
        (Mobility::Movable, Mobility::Movable, Start::Placed);
    problem
}

fn assert_gradient(problem: &Problem) {
    let (error, steepest) = audit::gradient_error(problem, usize::MAX).unwrap();
    assert!(error < 1e-6 && steepest > 1e-2, "{error} at a slope of {steepest}");
}

const GAUSSIAN: Profile = Profile::Gaussian { sigma: 0.05 };

#[test]
fn a_gradient_that_is_one_per_cent_off_is_caught_at_any_snr() {
    for power in [1e-12, 1e-4, 10.0, 1e6] {
        let mut problem = small_job(GAUSSIAN);
        problem.criterion.budget.power = power;
        let mut slopes = audit::slopes(&problem, usize::MAX, false).unwrap();
        assert!(slopes.iter().all(|slope| slope.error() < 1e-5), "at {power}");
        slopes.iter_mut().for_each(|slope| slope.computed *= 1.01);
        assert!(slopes.iter().any(|slope| slope.error() > 1e-3), "at {power}");
    }
}

#[test]
fn gradients_hold_for_every_profile() {
    for profile in [GAUSSIAN, Profile::Point, Profile::Dipole { length: 0.47, radius: 0.002 }] {
        let mut problem = small_job(profile);
        problem.network.pattern = Pattern::Stackwide;
        assert_gradient(&problem);
    }
}

#[test]
fn gradients_hold_for_every_reduced_model_and_the_norm_power() {
    for model in [
        Model::Forward,
        Model::CascadeDirect,
        Model::Cascade,
        Model::UncoupledCascade,
        Model::PhaseMask,
        Model::Uncoupled,
    ] {
        let mut problem = small_job(GAUSSIAN);
        problem.belief.model = model;
        assert_gradient(&problem);
        problem.belief.power = PowerModel::Norm;
        assert_gradient(&problem);
    }
}

#[test]
fn gradients_hold_when_voltage_and_current_limits_bind() {
    for model in [Model::Exact, Model::Forward] {
        let mut problem = small_job(GAUSSIAN);
        problem.belief.model = model;
        (problem.criterion.budget.max_voltage, problem.criterion.budget.max_current) =
            (Some(2.0), Some(0.4));
        assert_gradient(&problem);
    }
}

#[test]
fn gradients_hold_for_lossy_networks_of_components() {
    for (domain, range) in [(Domain::Reactance, Some([-4.0, 3.0])), (Domain::Susceptance, None)] {
        let mut problem = small_job(GAUSSIAN);
        let network = &mut problem.network;
        (network.domain, network.range, network.quality) = (domain, range, Some(20.0));
        network.pattern = Pattern::Links(vec![(0, 5), (5, 2), (7, 8)]);
        network.resistance = Some(Arc::new(Loads::uniform(10, 0.1.into())));
        assert_gradient(&problem);
    }
}

#[test]
fn gradients_hold_around_open_atoms() {
    let mut problem = small_job(GAUSSIAN);
    problem.network.termination = Termination::Given;
    problem.network.given =
        Some(Arc::new(Loads::uniform(10, C64::new(0.0, -1.0)).with_open([1, 4, 5, 6])));
    assert_gradient(&problem);
}

#[test]
fn gradients_meet_the_golden_values() {
    let golden: serde_json::Value =
        serde_json::from_str(include_str!("../../../tests/data/golden.json")).unwrap();
    fn read<T: serde::de::DeserializeOwned>(value: &serde_json::Value) -> T {
        T::deserialize(value).unwrap()
    }
    let (golden, design) = (&golden["small_stack"], &golden["small_stack"]["design"]);
    let ports: Vec<[f64; 3]> = read(&design["ports"]);
    let plane = |ports: &[[f64; 3]]| {
        Plane::level(ports[0][2], Aperture::default(), ports.iter().map(|p| [p[0], p[1]]).collect())
    };
    let stack = Stack {
        element: Element::default(),
        planes: ports.chunk_by(|a, b| a[2] == b[2]).map(plane).collect(),
    };
    let sites = stack.sites();
    let mut problem = Problem::new(Scene::new(
        stack,
        read::<Vec<crate::physics::User>>(&design["users"])
            .iter()
            .map(|user| user.working())
            .collect(),
    ));
    problem.network.pattern = Pattern::Stackwide;
    (problem.motion.feed, problem.motion.atoms) = (Mobility::Movable, Mobility::Movable);
    let precoder = [Array2::from(read::<Vec<[C64; 2]>>(&design["precoder"]))];
    let [reactance, by_reactance]: [[[f64; 7]; 7]; 2] =
        [read(&design["reactance"]), read(&golden["rate_by_reactance"])];

    let mut evaluator = Evaluator::new(&problem);
    let values: Vec<f64> = evaluator.wiring.places.iter().map(|&(n, m)| reactance[n][m]).collect();
    assert!(
        (evaluator.score(&sites, &values, &precoder) - read::<f64>(&golden["rate"])).abs() < 1e-8
    );
    let mut gradient = Gradient::default();
    evaluator.differentiate(
        &precoder,
        8,
        Wanted { values: true, precoder: false, sites: true },
        &mut gradient,
    );
    for (&(n, m), slope) in evaluator.wiring.places.iter().zip(&gradient.values) {
        assert!((slope - by_reactance[n][m]).abs() < 1e-7);
    }
    for (ours, theirs) in gradient
        .sites
        .as_flattened()
        .iter()
        .zip(read::<Vec<Site>>(&golden["rate_by_position"]).as_flattened())
    {
        assert!((ours - theirs).abs() < 1e-6, "{ours} against {theirs}");
    }
}

#[test]
fn gradients_hold_for_every_objective_and_precoder() {
    let target = Array2::from_shape_fn((2, 2), |(a, b)| C64::new(1.0 + a as f64, 2.0 * b as f64));
    for scorer in [
        Objective::SumRate,
        Objective::MinRate,
        Objective::LeastPower(0.3),
        Objective::LeastPower(300.0),
        Objective::Fit(Arc::new(target)),
    ] {
        for (precoding, power) in Precoding::WORDS.iter().flat_map(|(_, precoding)| {
            [(*precoding, PowerModel::Exact), (*precoding, PowerModel::Norm)]
        }) {
            let mut problem = small_job(GAUSSIAN);
            (problem.criterion.objective, problem.criterion.precoding, problem.belief.power) =
                (scorer.clone(), precoding, power);

            if power == PowerModel::Exact && !matches!(scorer, Objective::LeastPower(_)) {
                (problem.criterion.budget.max_voltage, problem.criterion.budget.max_current) =
                    (Some(2.0), Some(0.4));
            }
            println!("{scorer:?} {precoding:?} {power:?}");
            assert_gradient(&problem);
        }
    }
}

#[test]
fn gradients_hold_for_an_ideal_mask() {
    for precoding in
        [Precoding::Optimized, Precoding::Rzf(crate::solver::Powers::WaterFilling, None)]
    {
        let mut problem = small_job(GAUSSIAN);
        (problem.belief.model, problem.motion.atoms, problem.criterion.precoding) =
            (Model::IdealMask, Mobility::Fixed, precoding);
        problem.criterion.budget.power = 1e4;
        assert_gradient(&problem);
    }
}

#[test]
fn gradients_hold_over_a_band_and_through_lines() {
    let band = crate::model::band::Band {
        width: 0.3,
        subcarriers: 3,
        delay_spread: 0.0,
        quality: Some(4.0),
    };
    let wire = Profile::Dipole { length: 0.47, radius: 0.002 };
    for (profile, scorer) in [
        (GAUSSIAN, Objective::SumRate),
        (Profile::Point, Objective::LeastPower(0.3)),
        (wire, Objective::MinRate),
    ] {
        let mut problem = small_job(profile);
        (problem.samples.band, problem.criterion.objective) = (Some(band), scorer);
        assert_gradient(&problem);

        let atoms = problem.scene.stack.positions()[2..].into();
        let network = &mut problem.network;
        network.lines = Some(crate::solver::wiring::Lines {
            impedance: 0.8,
            velocity: 0.7,
            attenuation: 0.3,
            length: 1.0,
            atoms,
        });
        (network.domain, network.quality, network.pattern) =
            (Domain::Susceptance, Some(30.0), Pattern::Links(vec![(0, 5), (5, 2), (7, 8)]));
        problem.motion.atoms = Mobility::Fixed;
        assert_gradient(&problem);
    }
}
