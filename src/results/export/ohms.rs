//! How many ohms a normalized impedance of 1 is, in every file that describes hardware.

use crate::number::significant;
use crate::plan::Setup;
use crate::solver::Problem;

/// R_r. The kernel measures a wire in the resistance that its shape gives it, whatever the study states.
pub(super) fn radiation_resistance(problem: &Problem, setup: &Setup) -> f64 {
    let of_wire = problem.scene.stack.element.profile.radiator().self_impedance();
    of_wire
        .filter(|_| problem.scene.matrix.as_ref().is_none())
        .map_or(setup.radiation_resistance, |(ohms, _)| ohms)
}

/// A warning if that is not the stated one.
pub(crate) fn caution(problem: &Problem, setup: &Setup) -> Option<String> {
    let (used, stated) = (radiation_resistance(problem, setup), setup.radiation_resistance);
    ((used / stated - 1.0).abs() > 1e-3).then(|| {
        format!(
            "these wires have a radiation resistance of {} ohm, so the file uses that and not the stated {} ohm; \
            states and lines that were given in ohms change by the same factor, so leave out `radiation_resistance`",
            significant(used, 4),
            significant(stated, 4)
        )
    })
}
