//! The bare multiport and the designed network as Touchstone files.
//!
//! This is where e^{-iωt} becomes e^{+jωt}, and units of R_r become ohms.

use super::ohms;

use crate::files::touchstone::{self, Version};
use crate::linalg::conjugate;
use crate::model::{Law, Model, Site};
use crate::plan::{Plan, Slot};
use crate::solver::wiring::loads_at;
use crate::solver::{Design, Problem};

/// The reference of the S parameters, in ohms.
const REFERENCE: f64 = 50.0;

/// The comments that say what a file holds, its frequency, and R_r.
fn context(
    plan: &Plan,
    slot: Slot,
    what: &str,
    skipped_planes: usize,
) -> Result<(Vec<String>, f64, f64), String> {
    let setup = plan.sweeps[slot.sweep].case(slot.cell).0;
    let frequency = setup.frequency.ok_or(
        "a Touchstone file needs the study's frequency; add `frequency = 28 GHz` to `study`",
    )?;
    let planes = &setup.scenario.scene.stack.planes[skipped_planes..];
    let spans = crate::model::geometry::spans(planes.iter().map(|plane| plane.ports.len()));
    let ports = spans
        .iter()
        .zip(&setup.plane_names[skipped_planes..])
        .map(|(span, name)| format!("ports {} to {}: {name}", span.start + 1, span.end));
    let resistance = ohms::radiation_resistance(&plan.problem(slot)?, setup);
    let head = [
        format!("sfm {}: {what} of {}", env!("CARGO_PKG_VERSION"), plan.title),
        plan.describe(slot),
        format!("radiation resistance {resistance} ohm"),
    ];
    Ok((head.into_iter().chain(ports).collect(), frequency, resistance))
}

/// Whether the row's study says enough to write a file.
pub(crate) fn check(plan: &Plan, slot: Slot) -> Result<(), String> {
    context(plan, slot, "", 0).map(drop)
}

/// Z of all ports at `sites`, in the order of the JSON.
pub(crate) fn bare(
    plan: &Plan,
    slot: Slot,
    sites: &[Site],
    version: Version,
) -> Result<String, String> {
    let (comments, frequency, resistance) = context(plan, slot, "the bare multiport", 0)?;
    let problem = plan.problem(slot)?;
    let ohms = |ratio: f64| {
        conjugate(&problem.at(ratio).scene.multiport(sites, Model::Exact).impedance) * resistance
    };
    let samples =
        Vec::from_iter(ratios(&problem).into_iter().map(|ratio| (ratio * frequency, ohms(ratio))));
    touchstone::write(&samples, REFERENCE, version, &comments).map_err(|error| error.to_string())
}

/// The network behind the atoms, as S parameters, since an open atom has no impedance.
pub(crate) fn designed(
    plan: &Plan,
    slot: Slot,
    design: &Design,
    version: Version,
) -> Result<String, String> {
    let (comments, frequency, resistance) = context(plan, slot, "the designed network", 1)?;
    let problem = plan.problem(slot)?;
    let sample = |ratio: f64| {
        let loads = loads_at(&problem, design.tuning.loads()?, design.tuning.components(), ratio)?;
        Some((
            ratio * frequency,
            conjugate(&Law::of(&[&loads], loads.size()).scattering(REFERENCE / resistance)?),
        ))
    };
    let samples = ratios(&problem)
        .into_iter()
        .map(sample)
        .collect::<Option<Vec<_>>>()
        .ok_or("the network has no S parameters")?;
    touchstone::write_scattering(&samples, REFERENCE, version, &comments)
        .map_err(|error| error.to_string())
}

/// Those of the subcarriers and of the centre, rising.
fn ratios(problem: &Problem) -> Vec<f64> {
    let mut ratios = problem.samples.ratios();
    if ratios.len().is_multiple_of(2) {
        ratios.insert(ratios.len() / 2, 1.0);
    }
    ratios
}
