//! Holds a file to reciprocity and passivity, and keeps a design from feeding on its noise.
//!
//! Noise of deviation σ in each entry moves the eigenvalues of Re Z by up to σ√(2N), the edge of Wigner's
//! semicircle. A search finds the currents that it has made cheap. Only those that hardly radiate
//! are at risk, and they move less. So resistance is added to every port until the least eigenvalue is
//! half that edge, or as far above zero as it was below.

use super::request::Request;
use crate::C64;
use crate::lang::{Checked, Diagnostic};
use crate::linalg::{energy, portable};

use crate::model::sources::Measured;
use crate::model::{Model, Stack};
use crate::number::{significant, towards};
use ndarray::{Array2, ArrayRef2};
use std::sync::Arc;

/// Defects below this are the rounding of a written file.
const ROUNDING: f64 = 1e-9;

/// Of a matrix in ohms.
pub(super) struct Defects {
    /// ‖Z − Zᵀ‖/‖Z‖.
    asymmetry: f64,
    /// The deviation of each entry that it shows.
    noise: f64,
    /// The least eigenvalue of Re Z.
    pub least: f64,
    /// The greatest self-resistance.
    largest: f64,
}

impl Defects {
    /// An error if either is past its limit.
    pub(super) fn of(z: &ArrayRef2<C64>, request: &Request) -> Checked<Self> {
        let (Request { file, span, .. }, size) = (request, z.nrows() as f64);
        let resistance =
            Array2::from_shape_fn(z.dim(), |(a, b)| (z[[a, b]].re + z[[b, a]].re) / 2.0);
        let (largest, skew) = (
            resistance.diag().fold(0.0, |most, r| r.abs().max(most)),
            energy(&(&z.view() - &z.t())),
        );
        if largest <= 1e-8 * (energy(z) / size).sqrt() {
            let error = Diagnostic::new(
                *span,
                format!("nothing in {file} radiates: its ports have no resistance"),
            );
            return Err(error.hint("a lossless circuit is no array; export the antennas' own ports, with open boundaries"));
        }
        let defects = Self {
            asymmetry: (skew / energy(z)).sqrt(),
            noise: (skew / (size * (size - 1.0)).max(1.0)).sqrt() / 2.0,
            least: portable::least_eigenvalue(&resistance),
            largest,
        };
        let limits = [
            (
                defects.asymmetry,
                request.max_asymmetry,
                defects.unreciprocal(),
                "max_asymmetry",
                "its symmetric part is used",
            ),
            (
                -defects.least / largest,
                request.max_activity,
                defects.active(),
                "max_activity",
                "resistance is added to every port",
            ),
        ];
        for (size, limit, defect, setting, repair) in limits {
            if size.is_nan() || size > limit.max(ROUNDING) {
                let mut hint = "check the file and its reference impedances".to_owned();
                if size * 1.001 <= 1.0 {
                    hint += &format!(
                        "; with `{setting} = {}`, {repair}",
                        towards(size * 1.001, 2, f64::ceil)
                    );
                }
                return Err(Diagnostic::new(*span, format!("{file} is {defect}")).hint(hint));
            }
        }
        Ok(defects)
    }

    fn unreciprocal(&self) -> String {
        format!("not reciprocal: ‖Z − Zᵀ‖/‖Z‖ is {}", significant(self.asymmetry, 2))
    }

    fn active(&self) -> String {
        let [ohms, share] =
            [self.least, -self.least / self.largest].map(|size| significant(size, 2));
        format!(
            "not passive: Re Z has the eigenvalue {ohms} Ω, which is {share} of its largest self-resistance"
        )
    }

    /// Gives `measured` its noise, which is at least `floor` ohms, and the resistance that covers it.
    /// The warning says what was done.
    pub(super) fn repair(
        &self,
        measured: &mut Measured,
        floor: f64,
        resistance: f64,
        request: &Request,
        stack: &Stack,
    ) -> Checked<Option<Diagnostic>> {
        let spread = (2.0 * measured.matrix.len() as f64).sqrt();
        let edge =
            (spread * self.noise.max(floor).max(request.uncertainty * resistance)).max(-self.least);
        let mut notes = Vec::new();
        if self.asymmetry > ROUNDING {
            notes.push(format!("it is {}, so its symmetric part is used", self.unreciprocal()));
        }
        if edge > ROUNDING * self.largest {
            measured.noise = edge / spread / resistance;
            measured
                .add_resistance(((edge / 2.0).max(-self.least) - self.least).max(0.0) / resistance);
        }
        let own_lift = measured.lift;
        if measured.first > 0 {
            match_feed(measured, self.largest / resistance, request, stack)?;
        }
        if measured.lift > 0.0 {
            let cause = if measured.lift > own_lift {
                "with the kernel's feed it is not passive".to_owned()
            } else if self.least < 0.0 {
                format!("it is {}", self.active())
            } else {
                format!(
                    "its noise of about {} Ω could make some currents cost nothing",
                    significant(edge / spread, 2)
                )
            };
            notes.push(format!(
                "{cause}, so {} Ω is added to every self-resistance",
                significant(measured.lift * resistance, 2)
            ));
        }
        let warning =
            || Diagnostic::new(request.span, format!("{}: {}", request.file, notes.join("; ")));
        Ok((!notes.is_empty()).then(warning))
    }
}

/// The kernel's feed and a file's sheets are two models of one field, and together could supply power.
/// Adds resistance to the sheets in doubling steps until they cannot, and one step more as a margin.
fn match_feed(
    measured: &mut Measured,
    largest: f64,
    request: &Request,
    stack: &Stack,
) -> Checked<()> {
    let scene = crate::model::Scene {
        matrix: Some(Arc::new(measured.clone())),
        ..crate::model::Scene::new(stack.clone(), Vec::new())
    };
    let whole = scene.multiport(&stack.sites(), Model::Exact).impedance;
    let is_passive = |added: &f64| {
        let mut resistance = whole.mapv(|z| z.re);
        resistance
            .diag_mut()
            .iter_mut()
            .skip(measured.first)
            .for_each(|entry| *entry += added * largest);
        portable::least_eigenvalue(&resistance) > -ROUNDING
    };
    let steps = [0.0].into_iter().chain((0..=16).map(|step| 0.5f64.powi(16 - step)));
    match steps.into_iter().find(is_passive) {
        Some(added) if added <= request.max_activity => {
            measured.noise =
                measured.noise.max(added * largest / (2.0 * measured.matrix.len() as f64).sqrt());
            measured.add_resistance(2.0 * added * largest);
            Ok(())
        }
        needed => {
            let message = format!(
                "the sheets of {} and the kernel's feed are not passive together",
                request.file
            );
            let mut hint = "check the file's `order` and the element's `profile`, or export the feed's ports too".to_owned();
            hint.extend(needed.map(|added| {
                format!(
                    "; with `max_activity = {}`, resistance is added to every atom",
                    towards(added, 2, f64::ceil)
                )
            }));
            Err(Diagnostic::new(request.span, message).hint(hint))
        }
    }
}
