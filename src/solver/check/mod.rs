//! What makes a job unsolvable, found before any solving.

mod scenario;
mod scheme;

pub(crate) use scenario::{
    clearance, hop_fault, network_faults, profile_fault, stack_faults, unlike_sheets, user_faults,
};
pub(crate) use scheme::{dictionary_size, mode_count, scheme_faults};

use super::compatibility::Case;
use super::fault::Fault;
use super::{DesignError, Job, layer_faults};

fn require(faults: Vec<Fault>) -> Result<(), DesignError> {
    faults.into_iter().next().map_or(Ok(()), |fault| {
        Err(DesignError::Invalid(format!("{}; {}", fault.message, fault.hint)))
    })
}

/// Every check, for jobs that did not come from a study.
pub(super) fn all(job: &Job, bound: bool) -> Result<(), DesignError> {
    if job.scene.stack.planes.is_empty() {
        return Err(DesignError::Invalid("the stack needs a feed".into()));
    }
    require(stack_faults(&job.scene.stack))?;
    require(layer_faults::of_stack(&job.scene.layers, &job.scene.stack))?;
    require(user_faults(&job.scene))?;
    require(network_faults(job))?;
    require(Vec::from_iter(hop_fault(&job.scene, 1.0)))?;
    require(scheme_faults(&Case { job, bound, random_ports: false }))
}
