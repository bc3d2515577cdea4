//! Reads the band.

use super::Lowering;
use crate::lang::{Diagnostic, Mismatch, Scope, Unit, Value};
use crate::limits;
use crate::model::Profile;
use crate::model::band::Band;

/// About the distance of the usual users, in wavelengths.
const USUAL_DELAY: f64 = 10.0;

/// The study's, with the `saved` design's for whatever it leaves out.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    frequency: Option<f64>,
    profile: Option<Profile>,
    saved: Option<Band>,
) -> Option<Band> {
    let is_stated = lowering.study.block("band", "").is_some();
    let mut reader = lowering.single(scope, "element");
    let quality = reader.stated("quality", |value| value.within(Unit::One, 0.0, 1e6));
    let hint = match profile {
        _ if !is_stated && saved.is_none() => {
            Some("it says how a point detunes over a `band`; that of the loads is in `network`")
        }
        Some(profile) if profile != Profile::Point => {
            Some("only a point needs it; other elements have the reactance of their own profile")
        }
        _ => None,
    };
    if let Some((setting, hint)) = reader.setting("quality").zip(hint) {
        let warning = Diagnostic::new(setting.name.span, "`quality` has no effect here").hint(hint);
        reader.diagnostics.push(warning.warning());
    }
    if !is_stated && saved.is_none() {
        return None;
    }

    let mut reader = lowering.single(scope, "band");
    let width = |value: &Value| match (value, frequency) {
        (Value::Number(_, Unit::Frequency), Some(centre)) => {
            Ok(value.within(Unit::Frequency, 0.0, Band::WIDEST * centre)? / centre)
        }
        (Value::Number(_, Unit::Frequency), None) => Err(Mismatch::new(
            "a width in hertz needs the study's frequency".into(),
            Some("state it, or give the width as a share, as in `width = 5%`".into()),
        )),
        _ => value.within(Unit::One, 0.0, Band::WIDEST),
    };
    let width = match saved {
        Some(saved) => reader.get("width", Value::real(saved.width, Unit::One), width),
        None => reader.required("width", "5%", width)?,
    };
    let usual = saved.unwrap_or(Band { width, subcarriers: 9, delay_spread: USUAL_DELAY, quality });
    Some(Band {
        subcarriers: reader.whole("subcarriers", usual.subcarriers, 1, limits::SUBCARRIERS),
        delay_spread: reader.quantity(
            "delay_spread",
            usual.delay_spread,
            Unit::Length,
            [0.0, limits::LENGTH],
        ),
        quality: quality.or(usual.quality),
        width,
    })
}
