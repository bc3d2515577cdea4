//! The range of an axis, its ticks and their labels.

use super::{Anchor, Canvas, FONT, Frame, INK};

/// Each character of an exponent, and its raised form.
#[rustfmt::skip]
pub(super) const SUPERSCRIPTS: [(char, char); 11] = [
    ('−', '⁻'), ('0', '⁰'), ('1', '¹'), ('2', '²'), ('3', '³'), ('4', '⁴'),
    ('5', '⁵'), ('6', '⁶'), ('7', '⁷'), ('8', '⁸'), ('9', '⁹'),
];

/// A range is held to this magnitude and its reciprocal, so that ranges and steps stay finite.
const LARGEST: f64 = 1e300;

#[derive(Clone, Debug, Default)]
pub(in crate::report) struct Ruler {
    /// The ends, as powers of ten on a log axis.
    pub ends: (f64, f64),
    pub log: bool,
    pub ticks: Vec<(f64, String)>,
    pub minor_ticks: Vec<f64>,
}

impl Ruler {
    /// A ruler with no ticks yet that holds `range`, and `margin` of it more at each end.
    pub fn covering(range: (f64, f64), log: bool, margin: f64) -> Self {
        let mut ruler = Self { log, ..Self::default() };
        let least = if log { 1.0 / LARGEST } else { -LARGEST };
        let [low, high] = [range.0, range.1].map(|end| ruler.position(end.clamp(least, LARGEST)));
        let size = low.abs().max(high.abs());
        let pad = match high - low {
            span if log && span < 1e-9 => 0.5,
            span if span > (1e-10 * size).max(1.0 / LARGEST) => margin * span,
            _ if size > 1.0 / LARGEST => 0.1 * size,
            _ => 1.0,
        };
        ruler.ends = (low - pad, high + pad);
        ruler
    }

    fn position(&self, value: f64) -> f64 {
        if self.log { value.max(0.0).log10() } else { value }
    }

    pub fn span(&self) -> f64 {
        self.ends.1 - self.ends.0
    }

    /// How far along the axis a value lies, from 0 to 1; what is beyond an end lies at that end.
    pub fn fraction(&self, value: f64) -> f64 {
        ((self.position(value) - self.ends.0) / self.span()).clamp(0.0, 1.0)
    }

    fn holds(&self, value: f64) -> bool {
        let slack = 1e-9 * self.span();
        (self.ends.0 - slack..=self.ends.1 + slack).contains(&self.position(value))
    }

    /// Sets at most `most` ticks at round values, which are whole numbers if `whole`.
    pub fn with_ticks(mut self, most: usize, whole: bool) -> Self {
        self.minor_ticks.clear();
        if self.log && self.span() > 0.9 {
            self.set_log_ticks(most);
        } else {
            let value = |end: f64| if self.log { 10f64.powf(end.min(305.0)) } else { end };
            self.ticks = linear_ticks((value(self.ends.0), value(self.ends.1)), most, whole);
        }
        self
    }

    fn set_log_ticks(&mut self, most: usize) {
        let decades = self.ends.0.floor() as i32..=self.ends.1.ceil() as i32;
        let multiples = |digits: &[i32], stride: i32| -> Vec<(i32, i32)> {
            let decades = decades.clone().filter(|decade| decade % stride == 0);
            let all = decades.flat_map(|decade| digits.iter().map(move |&digit| (digit, decade)));
            all.filter(|&tick| self.holds(scientific_value(tick))).collect()
        };
        let strides = [1, 2, 3, 5, 10, 20, 50, 100, 200, 500].into_iter();
        let mut major =
            strides.map(|s| multiples(&[1], s)).find(|t| t.len() <= most).unwrap_or_default();
        let finer = multiples(&[1, 2, 5], 1);
        if major.len() < 2 && finer.len() <= most.max(4) || major.len() < 3 && finer.len() <= most {
            major = finer;
        }
        let minor = match self.span() {
            span if span < 7.0 => multiples(&[1, 2, 3, 4, 5, 6, 7, 8, 9], 1),
            span if span < 40.0 => multiples(&[1], 1),
            _ => Vec::new(),
        };
        let plain = major.iter().all(|(_, decade)| (-2..=3).contains(decade));
        let label = |(digit, decade): (i32, i32)| match digit {
            _ if plain => decimal(scientific_value((digit, decade)), (-decade).max(0) as usize),
            1 => power_of_ten(decade),
            _ => format!("{digit}×{}", power_of_ten(decade)),
        };
        self.ticks = major.into_iter().map(|tick| (scientific_value(tick), label(tick))).collect();
        self.minor_ticks = minor.into_iter().map(scientific_value).collect();
    }

    pub fn widest_label(&self) -> f64 {
        FONT.widest(self.ticks.iter().map(|tick| &tick.1))
    }

    /// Whether the labels stand clear of each other, side by side along this length.
    pub fn labels_fit(&self, length: f64) -> bool {
        self.ticks.windows(2).all(|pair| {
            let room = length * (self.fraction(pair[1].0) - self.fraction(pair[0].0));
            room >= (FONT.width(&pair[0].1) + FONT.width(&pair[1].1)) / 2.0 + 5.0
        })
    }

    /// Sets as many ticks, up to `most`, as fit side by side along this length.
    pub fn with_ticks_along(self, length: f64, most: usize, whole: bool) -> Self {
        let mut choices = (2..=most).rev().map(|most| self.clone().with_ticks(most, whole));
        choices.find(|ruler| ruler.labels_fit(length)).unwrap_or_else(|| self.with_ticks(1, whole))
    }

    /// Each tick's fraction of the axis, and its length.
    fn marks(&self) -> impl Iterator<Item = (f64, f64)> {
        let major = self.ticks.iter().map(|tick| (self.fraction(tick.0), 2.8));
        major.chain(self.minor_ticks.iter().map(|&value| (self.fraction(value), 1.5)))
    }

    pub fn label_below(&self, canvas: &Canvas, frame: Frame) {
        let raised = |label: &str| SUPERSCRIPTS.iter().any(|pair| label.ends_with(pair.1));
        let drop = if self.ticks.iter().any(|tick| raised(&tick.1)) { 9.5 } else { 8.0 };
        for (value, label) in &self.ticks {
            let (x, y) = frame.at(self.fraction(*value), 0.0);
            canvas.text(label, (x, y + drop), Anchor::Middle, INK);
        }
    }

    pub fn label_left(&self, canvas: &Canvas, frame: Frame) {
        for (value, label) in &self.ticks {
            let (x, y) = frame.at(0.0, self.fraction(*value));
            canvas.text(label, (x - 3.0, y), Anchor::End, INK);
        }
    }
}

/// The box round a plot, with ticks pointing inwards from its bottom and left sides.
pub(in crate::report) fn draw_box(canvas: &Canvas, frame: Frame, x: &Ruler, y: &Ruler) {
    for (fraction, length) in x.marks() {
        let foot = frame.at(fraction, 0.0);
        canvas.line(&[foot, (foot.0, foot.1 - length)], INK, 0.5);
    }
    for (fraction, length) in y.marks() {
        let foot = frame.at(0.0, fraction);
        canvas.line(&[foot, (foot.0 + length, foot.1)], INK, 0.5);
    }
    canvas.outline(&frame.corners(), INK, 0.5);
}

fn scientific_value((digit, decade): (i32, i32)) -> f64 {
    f64::from(digit) * 10f64.powi(decade)
}

/// The multiples of the finest step of 1, 2 or 5 times a power of ten that gives at most `most`.
fn linear_ticks((low, high): (f64, f64), most: usize, whole: bool) -> Vec<(f64, String)> {
    let finest = ((high - low) / (most + 1) as f64).log10().floor() as i32;
    let finest = if whole { finest.max(0) } else { finest };
    let mut steps = (finest..finest + 4).flat_map(|decade| [1, 2, 5].map(|digit| (digit, decade)));
    let indices = |step: (i32, i32)| {
        let step = scientific_value(step);
        (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64
    };
    let Some(step) = steps.find(|&step| indices(step).count() <= most) else { return Vec::new() };
    let values: Vec<f64> = indices(step).map(|i| i as f64 * scientific_value(step)).collect();
    let largest = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    let magnitude = if largest > 0.0 { (largest.log10() + 1e-12).floor() as i32 } else { 0 };
    let label = |value: f64| match magnitude {
        -3..=5 => decimal(value, (-step.1).max(0) as usize),
        _ if value == 0.0 => "0".into(),
        _ => {
            let places = (magnitude - step.1).max(0) as usize;
            let mantissa = decimal(value / 10f64.powi(magnitude), places);
            format!("{mantissa}×{}", power_of_ten(magnitude))
        }
    };
    values.into_iter().map(|value| (value, label(value))).collect()
}

/// The value to so many decimal places, with a true minus sign and no negative zero.
pub(in crate::report) fn decimal(value: f64, places: usize) -> String {
    let digits = format!("{:.places$}", value.abs());
    let zero = digits.chars().all(|c| c == '0' || c == '.');
    if value < 0.0 && !zero { format!("−{digits}") } else { digits }
}

/// The value as [`decimal`] writes it to four places, without the zeros at the end.
pub(in crate::report) fn short_decimal(value: f64) -> String {
    decimal(value, 4).trim_end_matches('0').trim_end_matches('.').into()
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |c| SUPERSCRIPTS.iter().find(|pair| pair.0 == c).map(|pair| pair.1);
    "10".chars().chain(decimal(exponent.into(), 0).chars().filter_map(raised)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: (f64, f64), log: bool, whole: bool) -> String {
        let ruler = Ruler::covering(range, log, 0.05).with_ticks(7, whole);
        ruler.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn linear_ticks_are_round_and_have_true_minus_signs() {
        assert_eq!(labels((-0.4, 0.6), false, false), "−0.4 −0.2 0.0 0.2 0.4 0.6");
        assert_eq!(labels((1.0, 3.0), false, true), "1 2 3");
        assert_eq!(labels((0.0, 1.5e-9), false, false), "0 0.5×10⁻⁹ 1.0×10⁻⁹ 1.5×10⁻⁹");
    }

    #[test]
    fn log_ticks_suit_the_number_of_decades() {
        assert_eq!(labels((2.0, 4.0), true, true), "2 3 4");
        assert_eq!(labels((1.0, 30.0), true, false), "1 2 5 10 20");
        assert_eq!(labels((1e-4, 0.1), true, false), "10⁻⁴ 10⁻³ 10⁻² 10⁻¹");
        assert_eq!(labels((1e-15, 1.0), true, false), "10⁻¹⁵ 10⁻¹² 10⁻⁹ 10⁻⁶ 10⁻³ 10⁰");
    }

    #[test]
    fn every_label_reads_back_as_the_value_at_its_tick() {
        for exponent in (-290..=290).step_by(5) {
            for (low, high) in [(-3.0, 7.0), (1.0, 1.000_000_1), (2.0, 2.0), (0.3, 900.0)] {
                for log in [false, low > 0.0] {
                    let scale = 10f64.powi(exponent);
                    let ruler = Ruler::covering((low * scale, high * scale), log, 0.05);
                    let ruler = ruler.with_ticks(7, false);
                    assert!(ruler.ticks.len() >= 2, "{ruler:?}");
                    for (value, label) in &ruler.ticks {
                        let off = ruler.fraction(read(label)) - ruler.fraction(*value);
                        assert!(off.abs() < 1e-4, "{label} marks {value}");
                    }
                }
            }
        }
    }

    fn read(label: &str) -> f64 {
        let lowered = |c| SUPERSCRIPTS.iter().find(|pair| pair.1 == c).map(|pair| pair.0);
        let exponent: String = label.chars().filter_map(lowered).collect();
        let number = match label.split_once('×') {
            Some((mantissa, _)) => format!("{mantissa}e{exponent}"),
            None if exponent.is_empty() => label.into(),
            None => format!("1e{exponent}"),
        };
        number.replace('−', "-").parse().unwrap()
    }
}
