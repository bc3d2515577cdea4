//! Complex numbers as MATLAB, NumPy, Mathematica and engineers write them.

use crate::C64;

/// Reads `73+42i`, `(73+42j)`, `73 + j42`, `73+42*I`, `-4.2e-1i` or `73`, with a decimal point or comma.
pub(in crate::files) fn parse(cell: &str) -> Option<C64> {
    if let Ok(real) = cell.parse::<f64>() {
        return real.is_finite().then(|| real.into());
    }
    let cell: String = cell.chars().filter(|c| !c.is_whitespace() && *c != '*').collect();
    let inside = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (is_bracketed, cell) = (inside.is_some(), inside.unwrap_or(&cell));
    // NumPy once wrote a negative imaginary part as `+-4j`.
    let cell = cell.to_ascii_lowercase().replace(',', ".").replace("+-", "-").replace('j', "i");
    let real = |digits: &str| digits.parse().ok().filter(|value: &f64| value.is_finite());
    if !cell.contains('i') {
        // In a spreadsheet (12.5) is −12.5, and in C++ (1,2) is 1 + 2i.
        return real(&cell).filter(|_| !is_bracketed).map(C64::from);
    }
    let is_sign = |&(at, _): &(usize, &str)| at > 0 && !cell[..at].ends_with('e');
    let (first, second) =
        cell.split_at(cell.rmatch_indices(['+', '-']).find(is_sign).map_or(0, |(at, _)| at));
    let size = second.strip_prefix(['+', '-']).unwrap_or(second);
    let size = size.strip_suffix('i').or(size.strip_prefix('i'))?;
    let size = if size.is_empty() { 1.0 } else { real(size)? };
    let re = if first.is_empty() { 0.0 } else { real(first)? };
    Some(C64::new(re, if second.starts_with('-') { -size } else { size }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_number() {
        for cell in
            ["7.5-0.4i", "(7.5-0.4j)", " 7.5 - j0.4", "+75E-1-4e-1*I", "(7.5+-0.4j)", "7,5-0,4i"]
        {
            assert_eq!(parse(cell), Some(C64::new(7.5, -0.4)), "{cell}");
        }
        assert_eq!(["-i", "2e+1j", "3"].map(parse), [-C64::I, 20.0 * C64::I, 3.0.into()].map(Some));
        for cell in [
            "", "inf", "nan", "1+nani", "4i+7", "1+2", "1e999", "1,234.5", "i7i", "(12.5)", "(1,2)",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
