//! The comments that readers take for data.

pub(super) const PORT_IMPEDANCE: &str = "port impedance";
pub(super) const NOT_RENORMALIZED: &str = "data is not renormalized";
pub(super) const DEFINITION: &str = "s-parameter uses the";

/// Whether this reader or another would take a comment for data.
pub(super) fn carries_meaning(comment: &str) -> bool {
    [PORT_IMPEDANCE, NOT_RENORMALIZED, DEFINITION, "gamma", "port["]
        .iter()
        .any(|start| after(comment, start).is_some())
}

pub(super) fn after<'a>(comment: &'a str, start: &str) -> Option<&'a str> {
    let (head, rest) = comment.trim_start().split_at_checked(start.len())?;
    head.eq_ignore_ascii_case(start).then_some(rest)
}
