//! Takes the impedance matrix from a file, in place of the kernel.
//!
//! This is where e^{+jωt} becomes e^{-iωt}, and ohms become units of R_r.

mod adopt;
mod agreement;
mod file;
mod import;
mod ports;
mod repair;
mod request;

pub(super) use adopt::{adopt, check_sweep};

use super::Lowering;
use super::planes::Placed;
use crate::lang::{Checked, Diagnostic, Scope};
use crate::model::band::Band;
use crate::model::sources;
use import::{add_subcarriers, import};
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Store {
    /// What each request has given, with its warnings.
    imports: HashMap<String, Checked<Rc<Imported>>>,
}

pub(super) struct Imported {
    pub sources: sources::Imported,
    /// R_r in ohms.
    pub resistance: f64,
    /// The same for all sweep points that take the same numbers from the same file.
    pub origin: String,
    warnings: Vec<Diagnostic>,
}

/// What the study or its saved design says of the impedance level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    /// R_r in ohms; without one it is the file's.
    pub resistance: Option<f64>,
    /// Whether each port radiates in proportion to its own resistance in the file, and not as R_r does.
    pub follows_ports: bool,
}

/// What the `touchstone` or `matrix` block gives, if there is a sound one.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    frequency: Option<f64>,
    band: Option<Band>,
    level: Level,
    placed: &Placed,
) -> Option<Rc<Imported>> {
    let mut request = request::read(lowering, scope, frequency, placed)?;
    let key = format!("{request:?} {level:?} {band:?} {:?}", placed.stack);
    let imported = lowering.measured.imports.entry(key).or_insert_with(|| {
        let mut warnings = Vec::new();
        let ohms = file::impedance(lowering.study, &request, &mut warnings)?;
        let mut centre = import(&ohms, &request, level, &placed.stack, true, warnings)?;
        if let Some(band) = band {
            add_subcarriers(
                &mut centre,
                band,
                level,
                &placed.stack,
                &mut request,
                |request, warnings| file::impedance(lowering.study, request, warnings),
            )?;
        }
        Ok(Rc::new(centre))
    });
    let imported = lowering.diagnostics.keep(imported.clone())?;
    imported
        .warnings
        .iter()
        .for_each(|warning| lowering.diagnostics.push(warning.clone().warning()));
    Some(imported)
}
