//! Finding a frequency among those that a file holds.

use super::FileError;

/// How far, relatively, a frequency may be from a stored one and still match it.
const TOLERANCE: f64 = 1e-6;

/// The indices of the stored frequencies on either side, and the share of the way from the first to the
/// second. A stored frequency has the same index twice.
pub(crate) fn locate(
    stored: &[f64],
    hertz: f64,
    interpolates: bool,
) -> Result<([usize; 2], f64), FileError> {
    let distance = |index: &usize| (stored[*index] - hertz).abs();
    let mut nearest = Vec::from_iter(0..stored.len());
    nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    if let Some(&best) = nearest.first().filter(|best| distance(best) <= TOLERANCE * stored[**best])
    {
        return Ok(([best; 2], 0.0));
    }
    let side =
        |is_below: bool| nearest.iter().copied().find(|&index| (stored[index] < hertz) == is_below);
    let hint = match side(true).zip(side(false)) {
        Some((low, high)) if interpolates => {
            return Ok(([low, high], (hertz - stored[low]) / (stored[high] - stored[low])));
        }
        Some(_) => "use a stored frequency, or set `interpolate = true`",
        None => {
            "use a stored frequency, or export the data again at this one; nothing is extrapolated"
        }
    };
    let mut choices = Vec::from_iter(nearest.iter().take(3).map(|&index| stored[index]));
    choices.sort_by(f64::total_cmp);
    let verb = if choices.len() == 1 { "is" } else { "are" };
    let choices = Vec::from_iter(choices.into_iter().map(text)).join(", ");
    Err(FileError::new(format!(
        "the file has no data at {}; the nearest {verb} {choices}",
        text(hertz)
    ))
    .hint(hint))
}

/// A warning if values at these two frequencies differ by so large a share that what lies between is a guess.
pub(crate) fn coarse_step(hertz: [f64; 2], step: f64) -> Option<FileError> {
    /// Neighbours that differ by this much, as a turn of 0.3 rad does, put a line between them 1 % off.
    const COARSE: f64 = 0.3;
    (step > COARSE).then(|| {
        let ([from, to], percent) = (hertz.map(text), crate::number::significant(100.0 * step, 2));
        FileError::new(format!(
            "it changes by {percent} % from {from} to {to}, so what lies between is a guess"
        ))
        .hint("use a stored frequency, or export finer steps")
    })
}

/// With enough digits that the text, typed back, matches.
pub(crate) fn text(hertz: f64) -> String {
    let units = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
    let (scale, unit) = units.into_iter().find(|&(scale, _)| hertz >= scale).unwrap_or((1.0, "Hz"));
    let digits = format!("{:.9}", hertz / scale);
    format!("{} {unit}", digits.trim_end_matches('0').trim_end_matches('.'))
}

/// The size in hertz of a unit, in lower case.
pub(super) fn unit(name: &str) -> Option<f64> {
    let sizes = [("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9), ("thz", 1e12)];
    sizes.into_iter().find(|(symbol, _)| *symbol == name).map(|(_, size)| size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequency_matches_to_one_part_in_a_million_or_lies_between_two() {
        let stored = [1.1e9, 0.9e9, 1e9, 5e9];
        assert_eq!(locate(&stored, 1.1e9 * (1.0 + 0.9e-6), false), Ok(([0, 0], 0.0)));
        assert_eq!(
            locate(&stored, 1.000002e9, false).unwrap_err().message,
            "the file has no data at 1.000002 GHz; the nearest are 900 MHz, 1 GHz, 1.1 GHz"
        );
        assert_eq!(locate(&stored, 1.025e9, true), Ok(([2, 0], 0.25)));
        for beyond in [0.8e9, 6e9, f64::NAN, f64::INFINITY] {
            assert!(locate(&stored, beyond, true).is_err());
        }
    }
}
