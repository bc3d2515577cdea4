//! The words that keep a number of the textbook model from being taken for one of hardware.

pub(super) const NAME: &str = "textbook model";
/// The note for a caption or a footnote that covers numbers of the textbook model.
pub(super) const NOTE: &str = "The numbers of an ideal mask or surface are those of a textbook model, which no loads realize.";
/// The note for a figure of rates, from which the textbook model's schemes are missing.
pub(super) const ABSENT: &str =
    "A textbook model has a promised rate and no rate, and is left out.";

/// Adds "(textbook model)" to the name of a series, a tick or a panel if all its numbers are that
/// model's. `numbers` says of each number whether it is.
pub(super) fn mark(name: &str, numbers: impl IntoIterator<Item = bool>) -> String {
    let numbers: Vec<bool> = numbers.into_iter().collect();
    match (numbers.contains(&true) && !numbers.contains(&false), name) {
        (false, _) => name.to_owned(),
        (true, "") => NAME.into(),
        (true, _) => format!("{name} ({NAME})"),
    }
}
