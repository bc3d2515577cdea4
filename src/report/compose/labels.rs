//! What plots and tables call their axes and their series.

use crate::lang::ShownUnit;
use crate::plan::Selection;
use crate::plan::present::Named;

pub(super) fn with_unit(label: &str, unit: ShownUnit) -> String {
    if unit.symbol.is_empty() { label.to_owned() } else { format!("{label} ({})", unit.symbol) }
}

/// The label of an axis that shows all of these quantities. There must be at least one.
pub(super) fn common_label(quantities: &[Named]) -> String {
    let first = &quantities[0];
    match &quantities[1..] {
        [] => with_unit(&first.label, first.unit),
        rest if rest.iter().all(|other| other.unit == first.unit)
            && !first.unit.symbol.is_empty() =>
        {
            first.unit.symbol.to_owned()
        }
        _ => "Value".into(),
    }
}

/// The label for a sweep's axis. A word gets a capital letter, and a symbol such as h stays as it is.
pub(super) fn axis_name(axis: &str) -> String {
    let mut name = axis.replace('_', " ");
    if let Some(first) = name.get_mut(..1).filter(|_| axis.len() > 2) {
        first.make_ascii_uppercase();
    }
    name
}

/// The size of the unit along an axis. If the user's `label` names the unit in which sfm stores the
/// values, as "Gap (λ)" does, the size is 1 and the numbers stay in that unit.
pub(super) fn size(unit: ShownUnit, label: &Option<String>) -> f64 {
    let label = label.as_deref().unwrap_or_default();
    let says = |word: &str| label.split(|c: char| !c.is_alphabetic()).any(|part| part == word);
    let held = ["λ", "lambda", "wavelength", "wavelengths", "Hz", "deg", "degrees"];
    let names_held = held.into_iter().any(says) || label.contains('°');
    if names_held && !says(unit.symbol) { 1.0 } else { unit.size }
}

/// The dimensions that tell series apart, with those in `lead` first. Every dimension along which the
/// quantity `varies` is included, since none may be averaged away.
pub(super) fn splits(
    selection: &Selection,
    lead: &[usize],
    varies: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let mut splits: Vec<usize> =
        (0..selection.len()).filter(|&d| selection[d].len() > 1 && varies(d)).collect();
    splits.sort_by_key(|d| lead.iter().position(|named| named == d).unwrap_or(usize::MAX));
    splits
}
