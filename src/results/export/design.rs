//! A row's design in its stored form.

use crate::plan::Slot;
use crate::record::DesignRecord;
use crate::results::Results;

/// `None` if the row has no design, or it was not kept.
pub(super) fn record(results: &Results, slot: Slot) -> Option<DesignRecord> {
    let design = results.row(slot).as_ref().ok()?.design.as_deref()?;
    let setup = results.plan.sweeps[slot.sweep].case(slot.cell).0;
    Some(DesignRecord::new(
        &results.plan.problem(slot).ok()?,
        design,
        setup.frequency,
        setup.radiation_resistance,
    ))
}
