//! The stored forms of values that have only plain fields.

use crate::C64;
use crate::model::Aperture;
use crate::model::band::Band;
use crate::model::layers::{Ground, Slab};
use crate::model::sources::Wave;
use crate::solver::{Component, Tolerance};
use serde::{Deserialize, Serialize};

/// Declares a stored form with the fields of its working type. The conversions name every field, so a change to the
/// working type does not compile until the stored form has an answer to it.
macro_rules! stored {
    ($($record:ident for $working:ident { $($(#[$serde:meta])* $field:ident: $kind:ty),* $(,)? })*) => {$(
        #[derive(Clone, Copy, Debug, Serialize, Deserialize)]
        pub(super) struct $record { $($(#[$serde])* pub $field: $kind),* }

        impl From<&$working> for $record {
            fn from(&$working { $($field),* }: &$working) -> Self {
                Self { $($field),* }
            }
        }

        impl From<&$record> for $working {
            fn from(&$record { $($field),* }: &$record) -> Self {
                Self { $($field),* }
            }
        }
    )*};
}

stored! {
    ApertureRecord for Aperture { size: [f64; 2], center: [f64; 2], min_spacing: f64 }
    ToleranceRecord for Tolerance { loads: f64, positions: f64, trials: usize }
    ComponentRecord for Component { between: (usize, usize), value: f64 }
    SlabRecord for Slab { z: [f64; 2], permittivity: f64, loss_tangent: f64 }
    GroundRecord for Ground { z: f64, is_above: bool }
    WaveRecord for Wave {
        direction: [f64; 3],
        field: [C64; 3],
        #[serde(default, skip_serializing_if = "is_zero")]
        delay: f64,
    }
    BandRecord for Band {
        width: f64,
        subcarriers: usize,
        delay_spread: f64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        quality: Option<f64>,
    }
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

/// Each item in its other form.
pub(super) fn converted<'a, A: 'a, B: From<&'a A>>(
    items: impl IntoIterator<Item = &'a A>,
) -> Vec<B> {
    items.into_iter().map(B::from).collect()
}
