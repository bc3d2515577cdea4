//! A multiport's S, Y or Z parameters, whatever file they come from, and the way between them.

use ndarray::Array2;

use super::FileError;
use crate::C64;
use crate::linalg::portable;

/// A singular matrix, rounded to a file's dozen digits, has an inverse that is finite and meaningless.
/// This bound refuses it, and still admits impedances of 10⁸ times the reference.
const WORST_CONDITION: f64 = 1e9;

/// The waves that S relates. All three agree when the references are real.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum WaveDefinition {
    /// a = (V + Z₀I) / 2√Z₀, as in HFSS.
    Travelling,
    /// a = (V + Z₀I) / 2√Re Z₀, and b has Z₀* in place of Z₀ (Kurokawa, 1965).
    Power,
    /// a = (V + Z₀I) √Re Z₀ / 2|Z₀| (Marks and Williams, 1992).
    Pseudo,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Parameter {
    S,
    Y,
    Z,
}

impl Parameter {
    pub(crate) const WORDS: &[(&str, Self)] =
        &[("impedance", Self::Z), ("admittance", Self::Y), ("scattering", Self::S)];

    pub(crate) fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, kind)| *kind == self).map_or("", |(word, _)| word)
    }
}

/// A multiport at one frequency, in ohms and siemens.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Parameters {
    pub kind: Parameter,
    pub matrix: Array2<C64>,
    /// One for each port; only S depends on them.
    pub references: Vec<C64>,
    /// The line of the file at which the matrix starts.
    pub line: Option<usize>,
}

impl Parameters {
    pub(crate) fn impedance(&self, waves: WaveDefinition) -> Result<Array2<C64>, FileError> {
        let impedance = match self.kind {
            Parameter::Z => Some(self.matrix.clone()),
            Parameter::Y => inverse(&self.matrix, 0.0),
            Parameter::S => impedance_from_scattering(&self.matrix, &self.references, waves),
        };
        impedance.filter(|z| z.iter().all(|entry| entry.is_finite())).ok_or_else(|| {
            FileError { line: self.line, ..FileError::new("the network has no finite impedance matrix") }
                .hint("the conversion is singular, as it is for an open port or an ideal connection between ports")
        })
    }

    /// The point `share` of the way to `other`, on a straight line in the complex plane.
    pub(crate) fn towards(mut self, other: &Self, share: f64) -> Self {
        self.matrix.zip_mut_with(&other.matrix, |entry, other| *entry += (other - *entry) * share);
        let references = self.references.iter_mut().zip(&other.references);
        references.for_each(|(entry, other)| *entry += (other - *entry) * share);
        self
    }

    /// The greatest relative change of one port's couplings on the way to `other`, or of a lone port's entry.
    pub(crate) fn step_to(&self, other: &Self) -> f64 {
        let size = self.matrix.nrows();
        let of_port = |port: usize| {
            let entries = (0..size).filter(|&to| to != port || size == 1);
            let pairs = entries.map(|to| [self.matrix[[port, to]], other.matrix[[port, to]]]);
            let change: f64 = pairs.clone().map(|[a, b]| (a - b).norm_sqr()).sum();
            let level: f64 = pairs.map(|[a, b]| a.norm_sqr().max(b.norm_sqr())).sum();
            (change / level.max(f64::MIN_POSITIVE)).sqrt()
        };
        (0..size).map(of_port).fold(0.0, f64::max)
    }
}

/// With a = F(V + GI), b = F(V − HI) and diagonal F, G, H: Z = F⁻¹ (1 − S)⁻¹ (SG + H) F.
///
/// Since (1 − S)⁻¹S = (1 − S)⁻¹ − 1, that is F⁻¹ (1 − S)⁻¹ (G + H) F − G.
fn impedance_from_scattering(
    s: &Array2<C64>,
    references: &[C64],
    waves: WaveDefinition,
) -> Option<Array2<C64>> {
    let scale_and_sum = |&g: &C64| match waves {
        WaveDefinition::Travelling => (portable::sqrt(g).inv(), 2.0 * g),
        WaveDefinition::Power => (g.re.sqrt().recip().into(), g + g.conj()),
        WaveDefinition::Pseudo => ((g.re.sqrt() / portable::norm(g)).into(), 2.0 * g),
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
fn inverse(a: &Array2<C64>, scale: f64) -> Option<Array2<C64>> {
    let inverse = portable::inverse(a)?;
    let largest =
        |m: &Array2<C64>| m.iter().map(|&entry| portable::norm(entry)).fold(0.0, f64::max);
    let is_sound = inverse.iter().all(|entry| entry.is_finite())
        && largest(a).max(scale) * largest(&inverse) < WORST_CONDITION;
    is_sound.then_some(inverse)
}
