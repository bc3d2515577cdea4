//! The same hardware at other frequencies. Lengths stay in the centre's wavelength, and impedances in its R_r.

use super::{Element, Plane, Stack};
use crate::limits;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Band {
    /// Over the centre frequency.
    pub width: f64,
    pub subcarriers: usize,
    /// The mean and the rms spread of the extra lengths of a fading's paths.
    pub delay_spread: f64,
    /// The self-reactance of a point, which is also its Q once it is tuned.
    pub quality: Option<f64>,
}

impl Band {
    pub(crate) const WIDEST: f64 = 1.0;

    /// Each subcarrier's frequency over the centre's, at the middle of its equal slice. A band of no width has one.
    pub(crate) fn ratios(&self) -> Vec<f64> {
        let count = if self.width == 0.0 { 1 } else { self.subcarriers };
        (0..count)
            .map(|index| {
                1.0 + self.width * ((2 * index + 1) as f64 - count as f64) / (2 * count) as f64
            })
            .collect()
    }

    pub(crate) fn is_sound(&self) -> bool {
        (0.0..=Self::WIDEST).contains(&self.width)
            && (1..=limits::SUBCARRIERS).contains(&self.subcarriers)
            && (0.0..=limits::LENGTH).contains(&self.delay_spread)
            && self.quality.is_none_or(|quality| quality >= 0.0)
    }
}

/// A reactance or a susceptance at `ratio` times its frequency. A positive one goes as 1/ratio: that is a
/// capacitor's reactance, and an inductor's susceptance.
pub(crate) fn dispersion(value: f64, ratio: f64) -> f64 {
    if value > 0.0 { ratio.recip() } else { ratio }
}

/// One frequency away from the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Detuning {
    pub ratio: f64,
    pub quality: Option<f64>,
}

impl Detuning {
    /// `stack` as a narrowband study at this frequency would state it, and its R_r over the centre's.
    /// The element keeps its own reactance, its loss in ohms, and the component that tunes it at the centre.
    pub(crate) fn apply(self, stack: &Stack) -> (Stack, f64) {
        let (ratio, element) = (self.ratio, stack.element);
        let profile = element.profile.scaled(ratio);
        let [centre, here] = [element.profile, profile].map(|profile| profile.radiator());
        let scale = here
            .self_impedance()
            .zip(centre.self_impedance())
            .map_or(ratio * ratio, |(here, centre)| here.0 / centre.0);
        let point = self.quality.unwrap_or(0.0);
        let tuning = element.reactance - centre.self_reactance().unwrap_or(point);
        let untuned = here.self_reactance().unwrap_or(point / ratio / scale);
        let plane = |plane: &Plane| Plane {
            z: plane.z * ratio,
            ports: plane.ports.iter().map(|site| site.map(|part| part * ratio)).collect(),
            ..*plane
        };
        let element = Element {
            profile,
            loss: element.loss / scale,
            reactance: untuned + tuning * dispersion(tuning, ratio) / scale,
            ..element
        };
        (Stack { element, planes: stack.planes.iter().map(plane).collect() }, scale)
    }
}
