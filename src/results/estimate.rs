//! A number with its confidence interval, as a reader sees it.

/// Why there is no number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Missing {
    /// A job that it needs failed. No mean is taken over the others.
    Failed,
    /// It does not apply here. This is the only gap that a claim or a `max` passes over.
    Undefined,
    /// It applies, but arithmetic at this cell gave no finite number.
    NotANumber(usize),
    /// At this cell it is a ratio to 0, as to a baseline that receives nothing.
    ZeroDivisor(usize),
    /// Only some drops of this cell have the metric.
    Partial(usize),
    /// No drop of this cell meets its SINR target, so there is no power to show.
    Unmet(usize),
}

impl Missing {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Failed => "a job failed",
            Self::Undefined => "not computed",
            Self::NotANumber(_) => "not a number",
            Self::ZeroDivisor(_) => "divided by 0",
            Self::Partial(_) => "not in every drop",
            Self::Unmet(_) => "target not met",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: f64,
    /// How far the 95 % interval reaches below and above: 0 if the value is certain, and infinite
    /// where the drops set no limit. One random drop gives none.
    pub sides: Option<[f64; 2]>,
}

/// In place of a number of decimals, for a column that is too small for them.
const EXPONENT_FORM: usize = usize::MAX;

impl Estimate {
    pub(super) fn new(value: f64, sides: [f64; 2], drops: usize) -> Self {
        let [below, above] = sides.map(|side| match side {
            _ if side.is_nan() => f64::INFINITY,
            // Shares that add up to 1 differ from it by rounding.
            _ if side < 1e-12 * value.abs() => 0.0,
            _ => side,
        });
        Self { value, sides: (drops > 1 || below.max(above).is_finite()).then_some([below, above]) }
    }

    /// With two nearly equal sides both made the longer, so that the interval reads as "± x".
    pub(super) fn evened(self) -> Self {
        let even = |[below, above]: [f64; 2]| {
            let longer = below.max(above);
            if below.min(above) >= 0.75 * longer { [longer; 2] } else { [below, above] }
        };
        Self { sides: self.sides.map(even), ..self }
    }

    /// The longer side, which is infinite if there is no interval.
    pub(crate) fn reach(self) -> f64 {
        self.sides.map_or(f64::INFINITY, |[below, above]| below.max(above))
    }

    /// Divided by `size`, which is that of a unit, or −1 to change the sign.
    pub(crate) fn per(self, size: f64) -> Self {
        let sides = self.sides.map(|[below, above]| {
            if size < 0.0 { [above, below] } else { [below, above] }.map(|side| side / size.abs())
        });
        Self { value: self.value / size, sides }
    }

    /// The decimals that show a column of estimates well: two for rates, more for small numbers.
    pub(crate) fn decimals(column: impl Iterator<Item = Self> + Clone) -> usize {
        let is_whole = |x: f64| (x - x.round()).abs() <= 1e-12 * x.abs();
        let sides = |e: Self| e.sides.into_iter().flatten().filter(|side| side.is_finite());
        if column.clone().all(|e| is_whole(e.value) && sides(e).all(is_whole)) {
            return 0;
        }
        // A wide interval makes further digits meaningless.
        let size = |e: Self| e.value.abs().max((10.0 * sides(e).fold(0.0, f64::max)).min(2.0));
        match column.map(size).fold(0.0, f64::max) {
            largest if largest >= 1000.0 => 0,
            largest if largest >= 2.0 => 2,
            largest if largest < 1e-4 => EXPONENT_FORM,
            largest => (2.0 - largest.log10().floor()).clamp(3.0, 12.0) as usize,
        }
    }

    /// "12.77 ± 0.41", or "1.00 (0.60 to 1.00)".
    pub(crate) fn text(self, decimals: usize) -> String {
        let number = |x: f64| {
            let text = match x.abs() {
                size if size == 0.0 && decimals == EXPONENT_FORM => "0".into(),
                size if size >= 1e12 || decimals == EXPONENT_FORM => format!("{x:.1e}"),
                _ => format!("{x:.decimals$}"),
            };
            let is_zero = !text.contains(|c: char| ('1'..='9').contains(&c));
            text.replace('-', if is_zero { "" } else { "−" })
        };
        let Some([below, above]) = self.sides.filter(|sides| *sides != [0.0; 2]) else {
            return number(self.value);
        };
        let [value, low, high] = [0.0, -below, above].map(|step| number(self.value + step));
        match [below, above].map(f64::is_finite) {
            [true, true] if below == above => format!("{value} ± {}", number(above)),
            [true, true] => format!("{value} ({low} to {high})"),
            [true, false] => format!("{value} (at least {low})"),
            [false, true] => format!("{value} (at most {high})"),
            [false, false] => format!("{value} (unbounded)"),
        }
    }
}
