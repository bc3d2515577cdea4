//! What makes a problem unsolvable, found before any solving.

mod scenario;
mod scheme;

pub(crate) use scenario::{
    are_hops_faint, clearance, hop_fault, network_faults, profile_fault, stack_faults,
    unlike_sheets, user_faults,
};
pub(crate) use scheme::{dictionary_size, mode_count, scheme_faults};

use super::compatibility::Case;
use super::fault::Fault;
use super::{DesignError, Problem, layer_faults};

fn require(faults: Vec<Fault>) -> Result<(), DesignError> {
    faults.into_iter().next().map_or(Ok(()), |fault| {
        Err(DesignError::Invalid(format!("{}; {}", fault.message, fault.hint)))
    })
}

/// Every check, for jobs that did not come from a study.
pub(super) fn all(problem: &Problem, bound: bool) -> Result<(), DesignError> {
    if problem.scene.stack.planes.is_empty() {
        return Err(DesignError::Invalid("the stack needs a feed".into()));
    }
    require(stack_faults(&problem.scene.stack))?;
    require(layer_faults::of_stack(&problem.scene.layers, &problem.scene.stack))?;
    require(user_faults(&problem.scene))?;
    require(network_faults(problem))?;
    require(Vec::from_iter(hop_fault(&problem.scene, 1.0)))?;
    require(scheme_faults(&Case { problem, bound, random_ports: false }))
}
