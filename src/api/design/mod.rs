//! Designs precoders, loads and positions for a stack, and scores them under the exact model.
//!
//! ```
//! use sfm::design::{Job, Scenario, solve};
//! use sfm::physics::{Aperture, Element, Plane, Stack, User, grid};
//!
//! let plane = |z, side| Plane { z, aperture: Aperture::default(), ports: grid([side; 2], [0.5; 2]) };
//! let stack = Stack { element: Element::default(), planes: vec![plane(0.0, 2), plane(0.5, 3)] };
//! let along_x = [1.0, 0.0, 0.0].map(sfm::C64::from);
//! let user = User::facing(&stack, [1.0, 0.0, 10.0], along_x).expect("the feed reaches the user");
//!
//! let outcome = solve(&Job::new(Scenario::new(stack, vec![user])))?;
//! assert!(outcome.rate() > outcome.trace[0]);
//! # Ok::<(), sfm::design::DesignError>(())
//! ```

mod job;
mod outcome;

pub use crate::solver::{
    Component, DesignError, Domain, Method, Metric, Mobility, PowerModel, Solver, Start,
    Termination, Tolerance,
};
pub use job::{Budget, Job, Network, Scenario, Scheme};
pub use outcome::{Design, Outcome};

/// Finds the job's design and scores it. The same job gives the same bits on one machine.
pub fn solve(job: &Job) -> Result<Outcome, DesignError> {
    crate::solver::solve(&job.working()).map(Outcome::released).map_err(released)
}

fn released(error: DesignError) -> DesignError {
    if matches!(error, DesignError::NoPower | DesignError::Stalled) {
        DesignError::Singular
    } else {
        error
    }
}

/// The paper's problem (P2) at the atoms' positions and loads of `at`, an outcome of `job`.
///
/// Its rate is WMMSE's value, an estimate of the bound; [`Metric::Capacity`] is a proven one, and
/// is left out where the modes miss the design of `at` by more than its lead.
pub fn holographic_bound(job: &Job, at: &Outcome) -> Result<Outcome, DesignError> {
    crate::solver::holographic_bound(&job.working(), &at.working())
        .map(Outcome::released)
        .map_err(released)
}
