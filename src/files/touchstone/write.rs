//! Writing a multiport, in full precision.

use ndarray::Array2;

use super::{Version, remarks};
use crate::C64;
use crate::files::{FileError, parameters, text};

/// The most that version 1 allows.
const ENTRIES_PER_LINE: usize = 4;

/// A frequency in hertz, and the matrix there.
pub(crate) type Sample = (f64, Array2<C64>);

/// Writes impedance matrices by rising frequency: as S parameters in version 1, and in ohms in version 2.
pub(crate) fn write(
    z_ohms: &[Sample],
    reference_ohms: f64,
    version: Version,
    comments: &[String],
) -> Result<String, FileError> {
    z_ohms.iter().try_for_each(|(hertz, z)| check(z, *hertz, reference_ohms))?;
    if version == Version::Two {
        return Ok(document('Z', z_ohms, reference_ohms, version, comments));
    }
    let s = z_ohms.iter().map(|(hertz, z)| {
        Some((*hertz, parameters::scattering_from_impedance(z, reference_ohms)?))
    });
    let s = s.collect::<Option<Vec<_>>>().ok_or_else(|| {
        FileError::new(format!(
            "the network has no scattering matrix at a reference of {reference_ohms} ohms"
        ))
        .hint("write a .ts file, which holds the impedances themselves")
    })?;
    write_scattering(&s, reference_ohms, version, comments)
}

/// Writes scattering matrices that are referred to `reference_ohms` at every port.
pub(crate) fn write_scattering(
    s: &[Sample],
    reference_ohms: f64,
    version: Version,
    comments: &[String],
) -> Result<String, FileError> {
    s.iter().try_for_each(|(hertz, s)| check(s, *hertz, reference_ohms))?;
    Ok(document('S', s, reference_ohms, version, comments))
}

fn check(matrix: &Array2<C64>, hertz: f64, ohms: f64) -> Result<(), FileError> {
    if matrix.is_empty() || !matrix.is_square() || matrix.iter().any(|entry| !entry.is_finite()) {
        return Err(FileError::new(
            "a Touchstone file needs a finite square matrix with at least one port",
        ));
    }
    if ![hertz, ohms].iter().all(|value| value.is_finite() && *value > 0.0) {
        return Err(FileError::new(
            "a Touchstone file needs a positive frequency and reference resistance",
        ));
    }
    Ok(())
}

fn document(
    parameter: char,
    samples: &[Sample],
    ohms: f64,
    version: Version,
    comments: &[String],
) -> String {
    let ports = samples[0].1.nrows();
    let mut lines: Vec<_> =
        comments.iter().flat_map(|comment| comment.split(['\n', '\r'])).map(comment_line).collect();
    let options = format!("# Hz {parameter} RI R {ohms}");
    match version {
        Version::One => lines.push(options),
        Version::Two => {
            lines.extend([
                "[Version] 2.0".to_owned(),
                options,
                format!("[Number of Ports] {ports}"),
            ]);
            if ports == 2 {
                lines.push("[Two-Port Data Order] 21_12".to_owned());
            }
            lines.extend([
                format!("[Number of Frequencies] {}", samples.len()),
                "[Network Data]".into(),
            ]);
        }
    }

    for (hertz, matrix) in samples {
        // A two-port goes by columns on one line; otherwise each row starts a line.
        let rows: Vec<Vec<C64>> = match ports {
            2 => vec![matrix.t().iter().copied().collect()],
            _ => matrix.rows().into_iter().map(|row| row.to_vec()).collect(),
        };
        let mut start = hertz.to_string();
        for entries in rows.iter().flat_map(|row| row.chunks(ENTRIES_PER_LINE)) {
            let pairs: Vec<_> =
                entries.iter().map(|entry| format!("{:e} {:e}", entry.re, entry.im)).collect();
            lines.push(format!("{} {}", std::mem::take(&mut start), pairs.join(" ")));
        }
    }
    if version == Version::Two {
        lines.push("[End]".to_owned());
    }
    lines.join("\n") + "\n"
}

/// Printable ASCII, as the format demands, that no reader takes for data.
fn comment_line(comment: &str) -> String {
    let ascii: String = (comment.chars().filter_map(text::plain))
        .map(|c| match c {
            ' '..='~' => c.to_string(),
            'λ' => "lambda".to_owned(),
            '\u{3A9}' | '\u{2126}' => "ohm".to_owned(),
            '\u{B5}' => "u".to_owned(),
            _ if c.is_whitespace() => " ".to_owned(),
            _ => c.escape_unicode().to_string(),
        })
        .collect();
    let guard = if remarks::carries_meaning(&ascii) { "> " } else { "" };
    format!("! {guard}{ascii}").trim_end().to_owned()
}
