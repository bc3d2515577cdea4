//! Between scattering and impedance matrices.

use ndarray::Array2;

use crate::C64;
use crate::linalg::portable;

/// A singular matrix, rounded to a file's dozen digits, has an inverse that is finite and meaningless.
/// This bound refuses it, and still admits impedances of 10⁸ times the reference.
const WORST_CONDITION: f64 = 1e9;

/// The waves that S relates. All three agree when the references are real.
#[derive(Debug, Clone, Copy)]
pub(in crate::files) enum Waves {
    /// a = (V + Z₀I) / 2√Z₀, as in HFSS.
    Travelling,
    /// a = (V + Z₀I) / 2√Re Z₀, and b has Z₀* in place of Z₀ (Kurokawa, 1965).
    Power,
    /// a = (V + Z₀I) √Re Z₀ / 2|Z₀| (Marks and Williams, 1992).
    Pseudo,
}

/// With a = F(V + GI), b = F(V − HI) and diagonal F, G, H: Z = F⁻¹ (1 − S)⁻¹ (SG + H) F.
///
/// Since (1 − S)⁻¹S = (1 − S)⁻¹ − 1, that is F⁻¹ (1 − S)⁻¹ (G + H) F − G.
pub(in crate::files) fn impedance_from_scattering(
    s: &Array2<C64>,
    references: &[C64],
    waves: Waves,
) -> Option<Array2<C64>> {
    let scale_and_sum = |&g: &C64| match waves {
        Waves::Travelling => (portable::sqrt(g).inv(), 2.0 * g),
        Waves::Power => (g.re.sqrt().recip().into(), g + g.conj()),
        Waves::Pseudo => ((g.re.sqrt() / portable::norm(g)).into(), 2.0 * g),
    };
    let (f, sum): (Vec<C64>, Vec<C64>) = references.iter().map(scale_and_sum).unzip();
    let mut z = inverse(&(Array2::<C64>::eye(s.nrows()) - s), 1.0)?;
    for ((i, j), entry) in z.indexed_iter_mut() {
        *entry *= sum[j] * f[j] / f[i];
        if i == j {
            *entry -= references[i];
        }
    }
    Some(z)
}

/// S = (Z − R)(Z + R)⁻¹ = 1 − 2R (Z + R)⁻¹, for one resistance R at every port.
pub(crate) fn scattering_from_impedance(z: &Array2<C64>, ohms: f64) -> Option<Array2<C64>> {
    let identity = Array2::<C64>::eye(z.nrows());
    let s = &identity - crate::linalg::inverse(&(z + &identity * ohms))? * (2.0 * ohms);
    // A passive network has |S| ≤ 1, however large a nearly open port makes Z.
    s.iter().all(|&entry| portable::norm(entry) < WORST_CONDITION).then_some(s)
}

/// `None` if `a` is singular or nearly so. Where `a` is a sum that can cancel, `scale` is the size of its terms.
pub(in crate::files) fn inverse(a: &Array2<C64>, scale: f64) -> Option<Array2<C64>> {
    let inverse = portable::inverse(a)?;
    let largest =
        |m: &Array2<C64>| m.iter().map(|&entry| portable::norm(entry)).fold(0.0, f64::max);
    let is_sound = inverse.iter().all(|entry| entry.is_finite())
        && largest(a).max(scale) * largest(&inverse) < WORST_CONDITION;
    is_sound.then_some(inverse)
}
