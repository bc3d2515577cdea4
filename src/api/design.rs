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

pub use crate::solver::{
    Budget, Component, Design, DesignError, Domain, Job, Method, Metric, Mobility, Network,
    Outcome, PowerModel, Scenario, Scheme, Solver, Start, Termination, Tolerance,
    holographic_bound, solve,
};
