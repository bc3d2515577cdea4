//! The searches: what they must never do, and the optima that they must reach.

use crate::support::{distance, golden, read, seeded, stack, users};
use ndarray::{Array2, s};
use proptest::prelude::*;
use sfm::C64;
use sfm::design::*;
use sfm::physics::*;

fn job(feed: usize, sheets: usize, side: usize, user_count: usize, drop: usize) -> Job {
    let stack = stack(feed, sheets, side, 0.25);
    let users = users(&stack, user_count, drop);
    Job::new(Scenario::new(stack, users))
}

/// The stack with the design's ports.
fn placed(job: &Job, design: &Design) -> Stack {
    let (mut stack, mut sites) = (job.scenario.stack.clone(), design.sites.iter());
    stack
        .planes
        .iter_mut()
        .flat_map(|plane| &mut plane.ports)
        .for_each(|site| *site = *sites.next().unwrap());
    stack
}

/// Checks C1 to C5 and the rate from the port currents, without the Schur complement that the solver uses.
fn audit(job: &Job, outcome: &Outcome) {
    let (design, scenario) = (outcome.design.as_ref().unwrap(), &job.scenario);
    let stack = placed(job, design);
    let multiport = Multiport::new(&stack, &scenario.users, Model::Exact);
    let currents = multiport.terminate(&design.loads).unwrap().currents(&design.precoder);
    let (voltages, feed) = (multiport.impedance.dot(&currents), stack.feed_ports());
    if design.loads.open().is_empty() {
        assert!(
            distance(
                &-design.loads.matrix().dot(&currents.slice(s![feed.., ..])),
                &voltages.slice(s![feed.., ..])
            ) < 1e-6
        );
    }
    let peak = |rows: ndarray::ArrayView2<C64>| {
        rows.rows()
            .into_iter()
            .map(|row| row.iter().map(C64::norm_sqr).sum::<f64>())
            .fold(0.0, f64::max)
    };
    let drawn: f64 = design.precoder.iter().zip(&voltages).map(|(w, v)| (w.conj() * v).re).sum();
    let shares = [
        drawn / scenario.budget.power,
        scenario
            .budget
            .max_voltage
            .map_or(0.0, |limit| peak(voltages.slice(s![..feed, ..])) / (limit * limit)),
        scenario
            .budget
            .max_current
            .map_or(0.0, |limit| peak(currents.slice(s![feed.., ..])) / (limit * limit)),
    ];
    assert!((shares.into_iter().fold(0.0, f64::max) - 1.0).abs() < 1e-8, "C1 to C3: {shares:?}");

    let allowed = scenario.network.pattern.entries(&stack.sheet_sizes());
    let is_allowed = |((n, m), entry): ((usize, usize), &C64)| {
        entry.im == 0.0 || allowed.contains(&(n.max(m), n.min(m)))
    };
    assert!(
        scenario.network.domain == Domain::Susceptance
            || design.loads.matrix().indexed_iter().all(is_allowed),
        "C4"
    );
    for (index, (plane, given)) in stack.planes.iter().zip(&scenario.stack.planes).enumerate() {
        for (n, site) in plane.ports.iter().enumerate() {
            assert!(
                (0..2)
                    .all(|axis| site[axis].abs() <= plane.aperture.size[axis] / 2.0 - 0.15 + 1e-9),
                "C5: outside"
            );
            assert!(
                plane.ports[..n].iter().all(|other| (site[0] - other[0]).hypot(site[1] - other[1])
                    >= plane.aperture.min_spacing - 1e-9),
                "C5: too close"
            );
        }
        match if index == 0 { job.scheme.feed } else { job.scheme.atoms } {
            Mobility::Fixed => assert_eq!(plane.ports, given.ports),
            Mobility::Fluid(pitch) => assert!(
                plane
                    .ports
                    .as_flattened()
                    .iter()
                    .all(|u| (u / pitch - (u / pitch).round()).abs() < 1e-9)
            ),
            _ => {}
        }
    }
    let heard = multiport.channel.dot(&currents).mapv(|signal| signal.norm_sqr());
    let rate: f64 = scenario
        .users
        .iter()
        .enumerate()
        .map(|(k, user)| {
            user.weight
                * ((heard.row(k).sum() + 1.0) / (heard.row(k).sum() - heard[[k, k]] + 1.0)).log2()
        })
        .sum();
    assert!((rate - outcome.rate()).abs() < 1e-7, "{rate} against {}", outcome.rate());
    assert!(outcome.rate() <= outcome.metrics[&Metric::Ceiling] + 1e-7);
}

fn any_job() -> impl Strategy<Value = Job> {
    use Pattern::*;
    let pattern = prop::sample::select(vec![
        Diagonal,
        Group(2),
        Tree,
        Vertical,
        VerticalFull,
        FullLayer,
        Stackwide,
        Links(vec![(0, 7), (2, 3)]),
    ]);
    let mobility =
        || prop::sample::select(vec![Mobility::Fixed, Mobility::Fluid(0.125), Mobility::Movable]);
    let start = prop::sample::select(vec![Start::Projection, Start::Placed, Start::Random]);
    let limits = (prop::option::weighted(0.3, 0.5..3.0), prop::option::weighted(0.3, 0.05..0.5));
    (
        pattern,
        mobility(),
        mobility(),
        start,
        any::<bool>(),
        limits,
        1..5usize,
        0..1000usize,
        -1.0..3.0,
    )
        .prop_map(|(pattern, feed, atoms, start, joint, limits, user_count, drop, decades)| {
            let mut job = job(2, 2, 2, user_count, drop);
            // A small aperture and a wide spacing make C5 bind.
            job.scenario.stack.planes.iter_mut().for_each(|plane| {
                (plane.aperture.size, plane.aperture.min_spacing) = ([1.5; 2], 0.3)
            });
            job.scenario.users[0].weight = 2.0;
            job.scenario.network.pattern = pattern;
            (job.scenario.budget.max_voltage, job.scenario.budget.max_current) = limits;
            job.scenario.budget.power = 10f64.powf(decades);
            (job.scheme.feed, job.scheme.atoms, job.scheme.start, job.drop) =
                (feed, atoms, start, drop);
            (job.solver.method, job.solver.evaluations) =
                (if joint { Method::Joint } else { Method::Alternating }, Some(400));
            job
        })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn designs_keep_every_constraint_and_no_round_lowers_the_rate(job in any_job()) {
        let outcome = solve(&job).unwrap();
        audit(&job, &outcome);
        prop_assert!(outcome.trace.windows(2).all(|pair| pair[1] >= pair[0]), "{:?}", outcome.trace);
        prop_assert!((outcome.trace[outcome.trace.len() - 1] - outcome.metrics[&Metric::OwnRate]).abs() < 1e-7);
    }
}

#[test]
fn the_single_link_ceiling_is_the_golden_optimum() {
    let golden = &golden()["single_link"];
    let stack = stack(1, 2, 5, 0.25);
    let user =
        User::facing(&stack, read(&golden["position"]), read(&golden["polarization"])).unwrap();
    let mut job = Job::new(Scenario::new(stack, vec![user]));
    job.scheme.loads = Termination::Open;
    assert!(
        (solve(&job).unwrap().metrics[&Metric::Ceiling] - read::<f64>(&golden["rate"])).abs()
            < 1e-7
    );
}

#[test]
fn the_joint_search_reaches_the_single_link_optimum_in_every_drop() {
    for drop in 0..8 {
        let mut job = job(1, 2, 5, 1, drop);
        job.scenario.network.pattern = Pattern::Stackwide;
        let outcome = solve(&job).unwrap();
        audit(&job, &outcome);
        assert!(
            outcome.metrics[&Metric::CeilingGap].abs() < 1e-5
                && outcome.metrics[&Metric::Converged] == 1.0
        );
    }
}

#[test]
fn a_tree_in_susceptance_reaches_the_fully_connected_optimum() {
    for drop in 0..4 {
        let mut job = job(1, 1, 4, 1, drop);
        (job.scenario.network.pattern, job.scenario.network.domain) =
            (Pattern::Tree, Domain::Susceptance);
        let outcome = solve(&job).unwrap();
        audit(&job, &outcome);
        assert!(outcome.metrics[&Metric::CeilingGap].abs() < 1e-5);
        // Its 31 components make a tridiagonal B, and B = −X⁻¹.
        let design = outcome.design.unwrap();
        let mut susceptance = Array2::<f64>::zeros((16, 16));
        for &Component { between: (n, m), value } in &design.components {
            let branch = Array2::from_shape_fn((16, 1), |(i, _)| {
                f64::from(i == n) - f64::from(i == m && m != n)
            });
            susceptance += &(branch.dot(&branch.t()) * value);
        }
        let identity = susceptance.dot(&design.loads.matrix().mapv(|m| -m.im)).mapv(C64::from);
        assert!(design.components.len() == 31 && distance(&identity, &Array2::eye(16)) < 1e-7);
    }
}

#[test]
fn under_the_norm_power_the_search_meets_nerinis_closed_form() {
    for drop in 0..4 {
        let mut job = job(1, 2, 5, 1, drop);
        (job.scenario.network.pattern, job.scheme.power) = (Pattern::Stackwide, PowerModel::Norm);
        let mut multiport = Multiport::new(&job.scenario.stack, &job.scenario.users, Model::Exact);
        let (g, z) = (
            multiport.channel.slice(s![0, 1..]).to_owned(),
            multiport.impedance.slice(s![1.., 0]).to_owned(),
        );
        // A network that cancels Im Z_ss leaves R, so B is R⁻¹ times whatever stands in for z.
        let cancelling = Loads::from_matrix(
            &multiport.impedance.slice(s![1.., 1..]).mapv(|z| C64::new(0.0, -z.im)),
        );
        let mut over_r = |vector: &ndarray::Array1<C64>| {
            multiport.impedance.slice_mut(s![1.., 0]).assign(vector);
            multiport.impedance.slice_mut(s![0, 1..]).assign(vector);
            multiport.terminate(&cancelling).unwrap().induction.column(0).to_owned()
        };
        let length = |v: &ndarray::Array1<C64>, solved: &ndarray::Array1<C64>| {
            v.mapv(|v| v.conj()).dot(solved).re.sqrt()
        };
        let (rg, rz) = (over_r(&g), over_r(&z));
        let best = (multiport.channel[[0, 0]] - g.dot(&rz) / 2.0).norm()
            + length(&g, &rg) * length(&z, &rz) / 2.0;
        assert!(
            (solve(&job).unwrap().metrics[&Metric::PromisedRate]
                - (1.0 + 10.0 * best * best).log2())
            .abs()
                < 1e-6
        );
    }
}

#[test]
fn one_port_serves_one_of_four_like_users_and_not_the_saddle() {
    for method in [Method::Alternating, Method::Joint] {
        let mut job = job(1, 0, 0, 4, 0);
        job.solver.method = method;
        let self_resistance =
            Kernel::new(job.scenario.stack.element.profile, 0.0).self_resistance() + 0.05;
        assert!((solve(&job).unwrap().rate() - (1.0 + 10.0 / self_resistance).log2()).abs() < 1e-9);
    }
}

#[test]
fn the_joint_search_beats_algorithm_1_and_moving_beats_standing() {
    let rate = |method, feed| {
        let mean = (0..3).map(|drop| {
            let mut job = job(2, 2, 3, 3, drop);
            (job.solver.method, job.scheme.feed) = (method, feed);
            solve(&job).unwrap().rate() / 3.0
        });
        mean.sum::<f64>()
    };
    let fixed = rate(Method::Joint, Mobility::Fixed);
    assert!(fixed > rate(Method::Alternating, Mobility::Fixed) + 0.3);
    assert!(
        rate(Method::Joint, Mobility::Fluid(0.125)) > fixed + 0.3
            && rate(Method::Joint, Mobility::Movable) > fixed + 0.3
    );
}

#[test]
fn limits_that_bind_are_designed_for_and_not_just_scaled_to() {
    for method in [Method::Alternating, Method::Joint] {
        let mut job = job(2, 2, 3, 3, 1);
        job.solver.method = method;
        let free = solve(&job).unwrap();
        job.scenario.budget.max_voltage = Some(free.metrics[&Metric::PeakVoltage] / 2.0);
        job.scenario.budget.max_current = Some(free.metrics[&Metric::PeakCurrent] / 4.0);
        let limited = solve(&job).unwrap();
        audit(&job, &limited);
        let design = free.design.unwrap();
        job.scheme.loads = Termination::Given;
        (job.scenario.network.given, job.scenario.network.given_precoder) =
            (Some(design.loads.into()), Some(design.precoder));
        assert!(limited.rate() > solve(&job).unwrap().rate() + 1.0);
    }
}

#[test]
fn a_stack_that_can_only_hurt_is_left_open() {
    let mut job = job(2, 1, 3, 2, 0);
    (job.solver.method, job.solver.rounds, job.solver.from_resonance) =
        (Method::Alternating, 0, true);
    let outcome = solve(&job).unwrap();
    assert!(outcome.fell_back_to_open && outcome.design.as_ref().unwrap().loads.open().len() == 9);
    job.scheme.loads = Termination::Open;
    assert_eq!(outcome.rate(), solve(&job).unwrap().rate());
}

#[test]
fn the_holographic_bound_is_above_the_design_and_its_identity_nearly_holds() {
    for (drop, profile) in
        [Profile::Gaussian { sigma: 0.05 }, Profile::Point].into_iter().enumerate()
    {
        let mut job = job(2, 2, 3, 3, drop);
        (job.scenario.stack.element.profile, job.scenario.stack.element.polarization) =
            (profile, 0.4);
        job.scenario.users[1].weight = 3.0;
        job.solver.method = Method::Alternating;
        let design = solve(&job).unwrap();
        let bound = holographic_bound(&job, &design).unwrap().metrics;
        assert!(
            design.rate() < bound[&Metric::Rate]
                && bound[&Metric::Rate] <= bound[&Metric::Capacity]
                && bound[&Metric::DualityGap] < 1e-6
        );
        assert!(
            bound[&Metric::PowerResidual] < 0.12
                && bound[&Metric::RateResidual] < 0.05 * design.rate(),
            "{bound:?}"
        );
    }
}

#[test]
fn few_bits_are_honoured_and_beat_plain_rounding() {
    for (method, domain) in [
        (Method::Joint, Domain::Reactance),
        (Method::Joint, Domain::Susceptance),
        (Method::Alternating, Domain::Reactance),
    ] {
        let mut job = job(2, 2, 3, 3, 2);
        let network = &mut job.scenario.network;
        (network.pattern, network.domain, network.range, network.bits, network.quality) =
            (Pattern::Group(2), domain, Some([-4.5, 4.5]), Some(2), Some(40.0));
        job.solver.method = method;
        let outcome = solve(&job).unwrap();
        audit(&job, &outcome);
        let components = &outcome.design.as_ref().unwrap().components;
        assert!(
            !components.is_empty()
                && components.iter().all(|part| [-4.5, -1.5, 1.5, 4.5].contains(&part.value))
        );
        assert!(
            outcome.rate() > outcome.metrics[&Metric::RoundedRate] + 0.1
                && outcome.metrics[&Metric::NetworkLoss] > 0.0
        );
    }
}

#[test]
fn a_finite_q_puts_its_resistance_in_series_with_each_load() {
    let mut job = job(2, 1, 3, 2, 0);
    let network = &mut job.scenario.network;
    (network.pattern, network.range, network.quality) =
        (Pattern::Diagonal, Some([-2.0, 3.0]), Some(25.0));
    for load in solve(&job).unwrap().design.unwrap().loads.matrix().diag() {
        assert!((-2.0..=3.0).contains(&load.im) && (load.re - load.im.abs() / 25.0).abs() < 1e-15);
    }
}

#[test]
fn small_errors_cost_rate_in_proportion_to_their_square() {
    let loss = |error: f64| {
        let mut job = job(2, 1, 3, 2, 0);
        (job.scenario.network.pattern, job.solver.tolerance) = (Pattern::Diagonal, 1e-12);
        job.tolerance = Some(Tolerance { loads: error, positions: 0.0, trials: 50 });
        let metrics = solve(&job).unwrap().metrics;
        assert!(
            metrics[&Metric::PerturbedLow] <= metrics[&Metric::PerturbedRate] + 1e-12
                && metrics[&Metric::PerturbedRate] <= metrics[&Metric::RetunedRate] + 1e-12
        );
        metrics[&Metric::Rate] - metrics[&Metric::PerturbedRate]
    };
    assert!(loss(0.0).abs() < 1e-12 && (loss(2e-3) / loss(1e-3) - 4.0).abs() < 0.1);
}

#[test]
fn a_job_that_breaks_the_model_is_an_error() {
    let mut job = job(2, 2, 2, 1, 0);
    job.scenario.stack.planes.swap(1, 2);
    assert!(solve(&job).unwrap_err().to_string().contains("out of order"));
}
