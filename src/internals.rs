//! Entry points for the project's own tests, benchmarks and fuzz targets. They are no part of the
//! library's interface, and change without notice.

use crate::C64;
use crate::api::design::{self, DesignError, Outcome};
use crate::api::physics::{Loads, Multiport, Stack, User};
use crate::files::{arrays, ports, text, touchstone};
use crate::linalg::{Lu, product};
use crate::model::{Model, Site};
use crate::plan::Plan;
use crate::solver::search::evaluator::{Evaluator, Gradient, Wanted};
use crate::solver::{self, samples, score};
use ndarray::{Array2, s};
use std::hint::black_box;
use std::path::Path;

/// Reads, checks and lowers a study, and prints its diagnostics to nowhere.
pub fn check_study(bytes: &[u8]) {
    let Ok(text) = text::decode(bytes) else { return };
    match Plan::from_text(Path::new("no-such-folder/fuzz.sfm"), &text, &[]) {
        Ok(plan) => {
            for warning in &plan.warnings {
                black_box(warning.render(&plan.sources, false));
            }
            plan.slots().take(4).for_each(|slot| drop(black_box(plan.problem(slot))));
        }
        Err(rejection) => {
            assert!(!rejection.render(false).is_empty(), "a refusal gives its reason")
        }
    }
}

/// Reads a table as one of ports, of a unit cell and of a matrix.
pub fn check_ports(bytes: &[u8]) {
    if let Ok(text) = text::decode(bytes) {
        assert!(
            crate::files::cells::parse(&text, None, 100)
                .iter()
                .all(|table| !table.states.is_empty())
        );
        let columns = ["state", "S11 (dB)", "phase (deg)"].map(String::from);
        black_box(crate::files::cells::parse(&text, Some(&columns), 100).is_ok());
        assert!(crate::files::matrix::parse(&text, 100).iter().all(|matrix| matrix.is_square()));
    }
    if let Ok(table) =
        text::decode(bytes).and_then(|text| ports::parse(&text, crate::limits::PORTS))
    {
        assert!(table.rows.iter().all(|row| row.x.is_finite() && row.y.is_finite()));
    }
}

/// Reads a Touchstone file of one or two ports, or of as many as it declares.
pub fn check_touchstone(bytes: &[u8]) {
    for ports in [Some(1), Some(2), None] {
        let Ok(file) = text::decode(bytes)
            .and_then(|text| touchstone::parse(&text, ports, crate::limits::PORTS))
        else {
            continue;
        };
        black_box(crate::files::cells::of_touchstone(&file).is_ok());
        if let Ok(impedance) = file.parameters(0).and_then(|parameters| {
            parameters.impedance(crate::files::parameters::WaveDefinition::Power)
        }) {
            assert!(impedance.is_square() && impedance.iter().all(|z| z.is_finite()));
        }
    }
}

/// Reads a file of arrays, under a limit that keeps each run short.
pub fn check_arrays(bytes: &[u8]) {
    const NUMBERS: usize = 100_000;
    match arrays::parse(bytes, NUMBERS) {
        Ok(stored) => {
            assert!(stored.arrays.iter().all(|(_, array)| array.is_standard_layout()));
            for (_, array) in &stored.arrays {
                let wanted = [("drops", None), ("antennas", Some(3)), ("ports", Some(4))];
                let axes = arrays::axes::Axes::find(array.shape(), &wanted, None, true);
                assert!(axes.iter().all(|axes| axes.arrange(array.view()).len() == array.len()));
            }
            assert!(stored.arrays.iter().map(|(_, array)| array.len()).sum::<usize>() <= NUMBERS);
        }
        Err(error) => assert!(error.hint.is_some(), "a refusal says what to do"),
    }
}

/// The back end of [`lu`].
pub const LU_BACK_END: &str = if cfg!(feature = "lapack") { "LAPACK" } else { "faer" };

/// One product of `a` with itself.
pub fn matmul(a: &Array2<C64>) -> impl FnMut() {
    move || drop(black_box(product(a, a)))
}

/// One pivoted factorization of `a`, and a solve for each column of `b`.
pub fn lu(a: &Array2<C64>, b: &Array2<C64>) -> impl FnMut() {
    move || drop(black_box(Lu::new(a).map(|factors| factors.solve(b))))
}

/// The same for a symmetric `a`, by LDLᵀ under either back end.
pub fn ldlt(a: &Array2<C64>, b: &Array2<C64>) -> impl FnMut() {
    let (size, mut factors) = (a.nrows(), crate::linalg::Ldlt::new(a.nrows(), b.ncols()));
    move || {
        let is_sound = factors.factorize(|cells, stride| {
            for (j, column) in cells.chunks_exact_mut(stride).enumerate() {
                column[j..size]
                    .copy_from_slice(a.slice(s![j, j..]).as_slice().expect("rows are contiguous"));
                column[size..].iter_mut().zip(b.row(j)).for_each(|(cell, entry)| *cell = *entry);
            }
        });
        let mut solved = factors.border().as_standard_layout().into_owned();
        factors.backward(&mut solved);
        assert!(black_box(is_sound));
    }
}

/// A job with all that a study can state, which is more than the released type holds.
#[derive(Clone)]
pub struct Job(solver::Problem);

impl From<&design::Job> for Job {
    fn from(job: &design::Job) -> Self {
        Self(job.working())
    }
}

impl Job {
    /// Finds its design and scores it.
    pub fn solve(&self) -> Result<Outcome, DesignError> {
        solver::solve(&self.0).map(Outcome::released)
    }

    /// Without the values that the solver is said not to read.
    pub fn as_read(&self) -> Self {
        Self(self.0.as_read(false).0)
    }

    /// Its ports as they are placed.
    pub fn stack(&self) -> Stack {
        Stack::released(self.0.scene.stack.clone())
    }

    /// The (x, y) of each of its ports.
    pub fn sites(&self) -> Vec<Site> {
        self.0.scene.stack.sites()
    }

    /// One for each antenna of its users.
    pub fn antennas(&self) -> Vec<User> {
        let released = |user: &crate::model::User| {
            Vec::from_iter(user.antennas.iter().map(
                |&crate::model::Antenna { position, polarization, gain, .. }| User {
                    position,
                    polarization,
                    gain,
                    weight: user.weight,
                },
            ))
        };
        self.0.scene.users.iter().flat_map(released).collect()
    }

    /// Its budget, over the noise.
    pub fn power(&self) -> f64 {
        self.0.criterion.budget.power
    }

    /// The settings of its search.
    pub fn solver(&self) -> design::Solver {
        self.0.solver
    }

    /// The model that its search sees.
    pub fn model(&self) -> Model {
        self.0.belief.model
    }

    /// Other ports and users, among its slabs and its ground.
    pub fn with_stack(mut self, stack: &Stack, users: &[User]) -> Self {
        self.0.scene.stack = stack.working();
        self.0.scene.users = users.iter().map(User::working).collect();
        self
    }

    /// With these loads in place of a search.
    pub fn with_loads(mut self, loads: Loads) -> Self {
        self.0.network.termination = design::Termination::Given;
        self.0.network.given = Some(loads.into());
        self
    }
}

/// One gradient of the job's rate by its loads and precoder, and by its positions if any move.
pub fn gradient(Job(job): &Job) -> impl FnMut() {
    let mut evaluator = Evaluator::new(job);
    let (stack, mut gradient) = (&job.scene.stack, Gradient::default());
    assert!(evaluator.visit(&stack.sites(), &evaluator.wiring.unlinked(|_| 1.0)));
    let precoder =
        [Array2::eye(stack.feed_ports()).slice_move(s![.., ..job.scene.antenna_count()])];
    let sites = job.motion.atoms != crate::solver::Mobility::Fixed;
    move || {
        black_box(evaluator.differentiate(
            &precoder,
            16,
            Wanted { values: true, precoder: true, sites },
            &mut gradient,
        ));
    }
}

/// One trial point of the job's search with its gradient, each a short step from the last.
pub fn trial_point(Job(job): &Job) -> impl FnMut() {
    let (mut evaluator, mut gradient, mut count) = (Evaluator::new(job), Gradient::default(), 0.0);
    let (sites, wanted) =
        (job.scene.stack.sites(), Wanted { values: true, precoder: true, sites: false });
    let precoder =
        [Array2::eye(job.scene.stack.feed_ports()).slice_move(s![.., ..job.scene.antenna_count()])];
    move || {
        count += 1.0;
        let reactance =
            |atom: usize| 1.5 * ((atom * atom) as f64).sin() + 0.02 * (count * atom as f64).cos();
        assert!(evaluator.visit(&sites, &evaluator.wiring.unlinked(reactance)));
        black_box(evaluator.differentiate(&precoder, 16, wanted, &mut gradient));
    }
}

/// Whether the job is solved by the iteration for lattices.
pub fn is_lattice(Job(job): &Job) -> bool {
    job.is_lattice(job.belief.model)
}

/// The blocks that describe what is solved, each with its settings.
pub fn settings() -> Vec<(&'static str, &'static str)> {
    use crate::lang::schema;
    let kinds = schema::kinds().take_while(|kind| *kind != "sweep");
    kinds.flat_map(|kind| schema::declared_settings(kind).map(move |name| (kind, name))).collect()
}

/// The job of each row of a valid study.
pub fn jobs(study: &Path) -> Vec<Job> {
    let plan = Plan::load(study, &[]).expect("the study is valid");
    plan.slots()
        .map(|slot| Job(plan.problem(slot).expect("its users and ports can be drawn")))
        .collect()
}

/// The exact multiport of the job with its ports at `sites`.
pub fn multiport(Job(job): &Job, sites: &[Site]) -> Multiport {
    Multiport::released(job.scene.multiport(sites, Model::Exact))
}

/// The same with the ports as they are placed, at `ratio` times the centre frequency of the job's band.
pub fn multiport_at(job: &Job, ratio: f64) -> Multiport {
    multiport(&Job(job.0.at(ratio)), &job.sites())
}

/// The narrowband job at the first subcarrier, and the outcome there of the job's design.
pub fn first_subcarrier(Job(job): &Job) -> (Job, Outcome) {
    let design =
        solver::solve(job).ok().and_then(|outcome| outcome.design).expect("the job is sound");
    let scored = |job: &solver::Problem, design: &solver::Design| {
        let mut design = design.clone();
        let outcome = score::score(job, &mut design)?;
        Ok((
            Job(job.clone()),
            Outcome::released(solver::Outcome { design: Some(design), ..outcome }),
        ))
    };
    samples::each(job, &design, scored).expect("the design is sound").swap_remove(0)
}

/// The greatest error of a sample of the job's slopes against finite differences.
pub fn gradient_error(Job(job): &Job) -> Option<f64> {
    crate::solver::search::audit::gradient_error(job, 24).map(|(error, _)| error)
}

/// The search's trace, and the score of its design on the problem that the search was given.
pub fn score_as_searched(Job(job): &Job) -> Outcome {
    crate::solver::search::audit::score_as_searched(job)
        .map(Outcome::released)
        .expect("the job solves")
}

/// The environment variable under which the program solves every lattice as one, however small.
pub const SMALL_LATTICES: &str = crate::solver::scale::SMALL_LATTICES_VARIABLE;

/// The same for this thread.
pub fn set_small_lattices(is_set: bool) {
    crate::solver::scale::SMALL_LATTICES.set(is_set);
}

/// What `sfm check` says of the study `text` at `path`: the messages of its warnings, or else of its errors.
/// With them, whether its first job is solved as a lattice.
pub fn check(path: &Path, text: &str) -> Result<(Vec<String>, bool), Vec<String>> {
    match Plan::from_text(path, text, &[]) {
        Ok(plan) => {
            let job = plan.slots().next().and_then(|slot| plan.problem(slot).ok());
            let messages = plan.warnings.into_iter().map(|warning| warning.message).collect();
            Ok((messages, job.is_some_and(|job| is_lattice(&Job(job)))))
        }
        Err(rejection) => Err(rejection.errors.into_iter().map(|error| error.message).collect()),
    }
}

/// The numeric arrays of a .npz or .mat file.
pub fn read_arrays(path: &Path) -> Vec<(String, ndarray::ArrayD<C64>)> {
    arrays::read(path).expect("the file is sound").arrays
}

/// The search's value in one row of a study, plain and then smoothed, and the latter's slopes by the
/// sites, the values of the loads and the precoders. Those by a site that cannot move are 0.
pub fn value_and_gradient(
    study: &Path,
    row: usize,
    sites: &[Site],
    values: &[f64],
    precoders: &[Array2<C64>],
) -> ([f64; 2], Vec<Site>, Vec<f64>, Vec<Array2<C64>>) {
    let Job(job) = jobs(study).swap_remove(row);
    let (mut evaluator, mut gradient) = (Evaluator::new(&job), Gradient::default());
    assert_eq!(values.len(), evaluator.wiring.places.len(), "each place has a value");
    let plain = evaluator.score(sites, values, precoders);
    let moves = job.motion.feed != crate::solver::Mobility::Fixed || job.moves_atoms();
    let wanted = Wanted { values: true, precoder: true, sites: moves };
    let smoothed = evaluator.differentiate(precoders, 16, wanted, &mut gradient);
    ([plain, smoothed], gradient.sites, gradient.values, gradient.precoders)
}
