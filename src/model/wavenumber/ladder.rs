//! One mode of a spectrally local stack: sheets as shunt loads on a transmission line.

use crate::C64;
use crate::linalg::{I, ONE, ZERO};

/// The transmission line that one mode sees (Corollary 3).
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Z_c, in R_r λ²: Z₀/cos θ in the H-plane and Z₀ cos θ in the E-plane.
    pub impedance: C64,
    /// k_z, in radians for each wavelength.
    pub wavenumber: C64,
}

impl Line {
    pub(super) fn delay(&self, distance: f64) -> C64 {
        (I * self.wavenumber * distance).exp()
    }

    /// The mutual impedance of two sheets `h` apart, (Z_c/2) e^{i k_z |h|}.
    pub fn mutual(&self, h: f64) -> C64 {
        self.impedance / 2.0 * self.delay(h.abs())
    }
}

/// Sheets whose modal loads join neighbours only.
pub struct Ladder<'a> {
    /// The heights of the sheets, from the bottom up.
    pub heights: &'a [f64],
    /// Z_s + M̂_ll of each sheet.
    pub shunts: &'a [C64],
    /// M̂ between each sheet and the next; missing ones are 0.
    pub links: &'a [C64],
}

/// The number of unknowns for each sheet, which is also how far a row reaches to either side of the diagonal.
const BAND: usize = 3;

impl Ladder<'_> {
    /// The sheets' modal currents for a unit current on a plane at `source`, below them all, in
    /// O(L) operations; `None` if the stack is singular.
    ///
    /// The paper's nodal form divides by sin(k_z·gap), which vanishes for half-wave gaps. With the
    /// waves that go up and down as unknowns the system is as sparse, and has no such pole.
    pub fn currents(&self, line: Line, source: f64) -> Option<Vec<C64>> {
        let count = self.heights.len().min(self.shunts.len());
        let link = |l: usize| self.links.get(l).copied().filter(|_| l + 1 < count).unwrap_or(ZERO);
        let delay = |l: usize| {
            if l + 1 < count { line.delay(self.heights[l + 1] - self.heights[l]) } else { ZERO }
        };
        let half = line.impedance / 2.0;
        // The unknowns of sheet l are the upward wave that leaves it, its current, and the downward
        // wave that reaches it.
        let mut rows = Vec::with_capacity(BAND * count);
        for l in 0..count {
            let (link_below, delay_below) =
                l.checked_sub(1).map_or((ZERO, ZERO), |below| (link(below), delay(below)));
            let incident = if l == 0 { line.delay(self.heights[0] - source) } else { ZERO };
            rows.push(([-delay_below, ZERO, ZERO, ONE, -ONE, ZERO, ZERO], incident));
            rows.push(([link_below, ZERO, half, self.shunts[l], half, ZERO, link(l)], ZERO));
            rows.push(([ZERO, ZERO, ZERO, ONE, ZERO, -delay(l), -delay(l)], ZERO));
        }
        Some(solve_banded(rows)?.into_iter().skip(1).step_by(BAND).collect())
    }
}

/// Gaussian elimination with row pivoting. Each row holds the entries around its diagonal, and its right side.
fn solve_banded(mut rows: Vec<([C64; 2 * BAND + 1], C64)>) -> Option<Vec<C64>> {
    let size = rows.len();
    // Every row is kept with its first remaining column in front.
    for (i, (entries, _)) in rows.iter_mut().enumerate().take(BAND) {
        entries.rotate_left(BAND - i);
    }
    for column in 0..size {
        let reach = column..size.min(column + BAND + 1);
        let largest = reach
            .clone()
            .max_by(|&a, &b| rows[a].0[0].norm_sqr().total_cmp(&rows[b].0[0].norm_sqr()))?;
        rows.swap(column, largest);
        let (pivot, known) = rows[column];
        for (entries, right) in &mut rows[column + 1..reach.end] {
            let factor = entries[0] / pivot[0];
            *entries = std::array::from_fn(|j| {
                if j < 2 * BAND { entries[j + 1] - factor * pivot[j + 1] } else { ZERO }
            });
            *right -= factor * known;
        }
    }
    let mut solution = vec![ZERO; size];
    for (i, (entries, right)) in rows.iter().enumerate().rev() {
        let known: C64 = entries[1..].iter().zip(&solution[i + 1..]).map(|(a, x)| a * x).sum();
        solution[i] = (right - known) / entries[0];
    }
    solution.iter().all(|x| x.is_finite()).then_some(solution)
}
