//! Each objective in words.

use crate::lang::ShownUnit;
use crate::number::significant;
use crate::solver::Objective;

/// A note for plots of the power by round, since a search records no power until it meets its target.
pub(super) const LATE_ROUNDS: &str = "Rounds count from the first that meets the target.";

/// The objective in words, such as "the least power at an SINR of 10 dB".
pub(super) fn name(objective: &Objective) -> String {
    match objective {
        Objective::SumRate => "the sum rate".into(),
        Objective::MinRate => "the least rate".into(),
        Objective::LeastPower(sinr) => {
            let level = significant(10.0 * sinr.log10(), 6).replace('-', "−");
            format!("the least power at an SINR of {level}\u{a0}dB")
        }
        Objective::Fit(_) => "the fit".into(),
    }
}

/// What a design achieves, given the `number` of its objective: "reaches 12.77 bit/s/Hz".
pub(super) fn achievement(objective: &Objective, number: &str, unit: ShownUnit) -> String {
    let unit = unit.symbol;
    match objective {
        Objective::SumRate => format!("reaches {number}\u{a0}{unit}"),
        Objective::MinRate => format!("gives its weakest user {number}\u{a0}{unit}"),
        Objective::LeastPower(_) => format!("needs a power of {number}\u{a0}{unit}"),
        Objective::Fit(_) => format!("has a fit error of {number}"),
    }
}
