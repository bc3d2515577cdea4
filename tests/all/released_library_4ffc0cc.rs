//! A program written against the public items that 4ffc0cc added. It must compile as it stands.

use sfm::C64;
use sfm::design::{Job, Method, Metric, Outcome, Scenario, Termination, Tolerance, solve};
use sfm::physics::{
    Aperture, Element, Kernel, Loads, Model, Multiport, Pattern, Plane, Profile, Stack, User, grid,
};
use std::sync::Arc;

fn job() -> Job {
    let mut element = Element::default();
    element.profile = Profile::wire(0.4, 0.001, 3);
    let mut aperture = Aperture::default();
    aperture.min_spacing = 0.05;
    let plane = |z| Plane { z, aperture, ports: grid([2, 1], [0.5; 2]) };
    let stack = Stack { element, planes: vec![plane(0.0), plane(1.0)] };
    let user = |place| User::facing(&stack, place, [1.0, 0.0, 0.0].map(C64::from)).unwrap();
    let users = vec![user([1.0, 0.0, 9.0]), user([-4.0, 2.0, 7.0])];
    let mut job = Job::new(Scenario::new(stack, users));
    job.scenario.network.pattern = Pattern::Diagonal;
    (job.solver.method, job.solver.rounds) = (Method::Alternating, 2);
    job.solver.first_reactance = Some(0.5_f64);
    job
}

/// The job and the outcome of `tests/released/4ffc0cc/library.json`.
pub fn designed() -> (Job, Outcome) {
    let mut job = job();
    let network = &mut job.scenario.network;
    (network.pattern, network.quality) = (Pattern::PerSheet(vec![Pattern::Group(2)]), Some(50.0));
    network.resistance = Some(Arc::new(Loads::uniform(2, 0.01.into())));
    job.scenario.budget.max_current = Some(9.0);
    job.tolerance = Some(Tolerance { loads: 0.01, positions: 0.0, trials: 2 });
    let outcome = solve(&job).unwrap();
    (job, outcome)
}

#[test]
fn a_released_program_gets_its_rates_from_the_new_models_and_from_random_loads() {
    let released = [
        (Model::Exact, Termination::Optimized, 6.515512),
        (Model::Uncoupled, Termination::Optimized, 6.408888),
        (Model::FreeSpace, Termination::Optimized, 6.515512),
        (Model::IdealMask, Termination::Random, 1.775580),
        (Model::Exact, Termination::Random, 5.983794),
    ];
    for (model, loads, rate) in released {
        let mut job = job();
        (job.scheme.model, job.scheme.loads) = (model, loads);
        let outcome = solve(&job).unwrap();
        assert!((outcome.rate() - rate).abs() < 1e-5, "{model:?}, {loads:?}: {}", outcome.rate());
        assert_eq!(outcome.metrics.contains_key(&Metric::Rate), model != Model::IdealMask);
        let rates: &Vec<f64> = &outcome.user_rates;
        assert!((rates[0] + rates[1] - outcome.rate()).abs() < 1e-9);
        assert!((rates[0].min(rates[1]) - outcome.metrics[&Metric::MinRate]).abs() < 1e-9);
    }
}

#[test]
fn a_released_program_reads_a_wire_and_its_couplings() {
    let Scenario { stack, users, .. } = job().scenario;
    let Profile::Wire { length, radius, modes, .. } = stack.element.profile else { panic!() };
    assert_eq!((length, radius, modes), (0.4_f64, 0.001_f64, 3_usize));
    let [one_mode, dipole] = [Profile::wire(length, radius, 1), Profile::Dipole { length, radius }]
        .map(|profile| Kernel::new(profile, 0.0).mutual(0.0, 0.5, 0.0));
    assert!((one_mode - dipole).norm() < 1e-12);
    let [exact, free, apart] = [Model::Exact, Model::FreeSpace, Model::Uncoupled]
        .map(|model| Multiport::new(&stack, &users, model).impedance);
    assert!(exact == free && exact[[2, 3]].norm() > 0.01 && apart[[2, 3]].norm() == 0.0);
    assert!(Multiport::new(&stack, &users, Model::IdealMask).channel[[0, 0]].norm() == 0.0);
}

#[test]
fn a_released_program_names_the_new_metrics() {
    let names = [
        (Metric::MinRate, "min_rate"),
        (Metric::PowerNeeded, "power_needed"),
        (Metric::TargetMet, "target_met"),
        (Metric::FitError, "fit_error"),
        (Metric::ChannelGain, "channel_gain"),
        (Metric::PromisedMinRate, "promised_min_rate"),
        (Metric::PromisedPower, "promised_power"),
        (Metric::PromisedFitError, "promised_fit_error"),
        (Metric::PromisedGain, "promised_gain"),
        (Metric::NoiseError, "noise_error"),
        (Metric::SurfaceWaveLoss, "surface_wave_loss"),
        (Metric::DielectricLoss, "dielectric_loss"),
        (Metric::CentreRate, "centre_rate"),
        (Metric::BetweenRate, "between_rate"),
        (Metric::Bandwidth, "bandwidth"),
        (Metric::EstimateError, "estimate_error"),
        (Metric::Certificate, "certificate"),
        (Metric::CertificateGap, "certificate_gap"),
    ];
    for (metric, name) in names {
        assert_eq!(metric.name(), name);
        assert_eq!(serde_json::from_value::<Metric>(name.into()).unwrap(), metric);
    }
}
