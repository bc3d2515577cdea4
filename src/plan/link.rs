//! Reads a plane's `link`, and draws it.

use crate::lang::{Diagnostic, Propagation, Reader, Span, Value};
use crate::model::path_loss::PathLoss;
use crate::model::sources::{Fading, Hop, Scattering, onwards};
use crate::model::{Kernel, Profile, Stack};

#[derive(Clone, Copy)]
pub(super) struct Planned {
    pub plane: usize,
    /// With the Rice factor in dB; `None` for a line of sight.
    pub fading: Option<(Scattering, Option<f64>)>,
    path_loss: PathLoss,
    pub span: Option<Span>,
}

/// The amplitudes of the line of sight and of the scattering, whose squares add up to 1.
pub(super) fn rice_shares(decibels: Option<f64>) -> [f64; 2] {
    let factor = decibels.map_or(0.0, |level| libm::pow(10.0, level / 10.0));
    [factor, 1.0].map(|part| (part / (factor + 1.0)).sqrt())
}

/// Adds the link of this `plane`, if it has one. Of a repeated plane, the first copy does.
pub(super) fn read(reader: &mut Reader, plane: usize, known: &mut Option<Planned>) {
    let Some(span) =
        reader.setting("link").or(reader.setting("path_loss")).map(|setting| setting.value.span)
    else {
        return;
    };
    let Some(channel) =
        reader.get("link", Value::word("line_of_sight"), |value| value.optional(Value::channel))
    else {
        return;
    };
    let path_loss = reader.get("path_loss", Value::word("free_space"), Value::path_loss);
    let (message, hint) = match (channel, *known) {
        (_, Some(known)) if known.span == Some(span) => return,
        (_, Some(_)) => {
            ("the stack has a link already", "keep `link` and `path_loss` in one plane only")
        }
        _ if plane == 0 => (
            "the feed has no planes below it to link to",
            "put `link` and `path_loss` in the first plane of the far side",
        ),
        (Propagation::File(_), _) => (
            "a link cannot come from a file of channels",
            "use `line_of_sight`, `paths(6)` or `rayleigh`, or leave out `link` and import the whole matrix with `touchstone`",
        ),
        (channel, None) => {
            let fading = if let Propagation::Fading { scattering, rice } = channel {
                Some((scattering, rice))
            } else {
                None
            };
            *known = Some(Planned { plane, fading, path_loss, span: Some(span) });
            return;
        }
    };
    reader.diagnostics.push(Diagnostic::new(span, message).hint(hint));
}

impl Planned {
    pub(super) fn draw(&self, stack: &Stack, seed: u64, drop: usize) -> Hop {
        let (from, to) = (0..self.plane, onwards(self.plane));
        let [lower, upper] = [self.plane - 1, self.plane].map(|plane| &stack.planes[plane]);
        let [dx, dy] = [0, 1].map(|axis| upper.aperture.center[axis] - lower.aperture.center[axis]);
        let h = upper.z - lower.z;
        let distance = (dx * dx + dy * dy + h * h).sqrt();
        // A matched port takes |Z|²/4 of the power that another draws.
        let amplitude = 2.0 * self.path_loss.gain(distance).sqrt();
        let kernel = Kernel::new(Profile::Point, stack.element.polarization);
        let sight = match self.path_loss {
            PathLoss::FreeSpace => 1.0,
            _ => amplitude / kernel.mutual(dx, dy, h).norm_sqr().sqrt(),
        };
        let Some((scattering, rice)) = self.fading else {
            return Hop { from, to, direct: sight, scattered: None };
        };
        let [seen, spread] = rice_shares(rice);
        let fading = Fading { scattering, seed, drop, user: None, lag: 0.0 };
        Hop { from, to, direct: seen * sight, scattered: Some((fading, spread * amplitude)) }
    }
}
