//! Numbers as people read them.

/// At most `digits` significant digits, without trailing zeros, and in exponent form only when
/// very large or small.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A count with its noun: "1 job", "2 jobs".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Like [`significant`], but rounded by `f64::floor` or `f64::ceil`, so that a limit which a message
/// names is itself allowed.
pub(crate) fn towards(value: f64, digits: usize, round: fn(f64) -> f64) -> String {
    if !value.is_normal() {
        return "0".into();
    }
    let step = 10f64.powi(value.abs().log10().floor() as i32 + 1 - digits as i32);
    // 1.85 must stay 1.85 when arithmetic has left it a little short.
    significant(round((value / step * 1e8).round() / 1e8) * step, digits)
}
