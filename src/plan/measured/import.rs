//! Turns a file's matrix in ohms into sources in units of R_r, at the centre and at each subcarrier.

use super::request::Request;
use super::{Imported, Level, adopt, agreement, ports, repair};
use crate::lang::{Checked, Diagnostic, Unit, Value};
use crate::model::Stack;
use crate::model::band::{Band, Detuning};
use crate::model::sources::{self, Channel, Measured, Subcarrier};
use crate::number::significant;
use ndarray::{Array2, s};
use std::sync::Arc;

/// Reads the file again at each other subcarrier, in the centre's R_r.
pub(super) fn add_subcarriers(
    centre: &mut Imported,
    band: Band,
    level: Level,
    stack: &Stack,
    request: &mut Request,
    mut read: impl FnMut(&Request, &mut Vec<Diagnostic>) -> Checked<Array2<crate::C64>>,
) -> Checked<()> {
    let (frequency, measured) = (request.frequency, &mut centre.sources.matrix);
    let (measured, mut stack) = (Arc::make_mut(measured), stack.clone());
    if stack.element.loss > measured.least_resistance + adopt::LOSS_SLACK {
        stack.element.loss = 0.0;
    }
    for ratio in band.ratios().into_iter().filter(|ratio| *ratio != 1.0) {
        let is_swept = request.array.as_ref().is_none_or(|array| array.frequencies.is_some());
        let Some(frequency) = frequency.filter(|_| is_swept) else {
            let error = Diagnostic::new(
                request.span,
                format!(
                    "a band needs {} at several frequencies, and the study's own",
                    request.file
                ),
            );
            return Err(
                error.hint("state `frequency` in `study`, and for a `matrix` its `frequencies`")
            );
        };
        request.frequency = Some(ratio * frequency);
        let (mut warnings, (stack, scale)) =
            (Vec::new(), Detuning { ratio, quality: band.quality }.apply(&stack));
        let ohms = read(request, &mut warnings)?;
        let imported = import(
            &ohms,
            request,
            Level { resistance: Some(centre.resistance), ..level },
            &stack,
            false,
            warnings,
        )?;
        let mut matrix = imported.sources.matrix;
        if !level.follows_ports {
            Arc::make_mut(&mut matrix).levels = vec![scale.sqrt(); measured.matrix.len()];
        }
        let values =
            |channel| if let Channel::Measured(values) = channel { Some(values) } else { None };
        measured.subcarriers.push(Subcarrier {
            ratio,
            matrix,
            users: imported.sources.channels.into_iter().filter_map(values).collect(),
        });
        centre.warnings.extend(imported.warnings);
    }
    Ok(())
}

/// `ohms` is the file's whole Z, in our time convention. The centre of a band settles the loss and the level.
pub(super) fn import(
    ohms: &Array2<crate::C64>,
    request: &Request,
    level: Level,
    stack: &Stack,
    is_centre: bool,
    mut warnings: Vec<Diagnostic>,
) -> Checked<Imported> {
    let (mapped, count) = ports::map(ohms, request, stack, &mut warnings)?;
    let of_stack = mapped.slice(s![..count, ..count]);
    let defects = repair::Defects::of(&of_stack, request)?;
    let doubt = agreement::doubt(&of_stack, request, stack);
    let floor =
        if doubt.is_none() { agreement::noise_floor(&of_stack, request, stack) } else { 0.0 };
    warnings.extend(doubt);

    // The atoms set R_r, since it is the unit of their loads.
    let (element, resistances) = (stack.element, of_stack.diag().mapv(|z| z.re.max(0.0)));
    let atoms = resistances.slice(s![if stack.atoms() > 0 { count - stack.atoms() } else { 0 }..]);
    let mean = atoms.iter().sum::<f64>() / atoms.len() as f64;
    // Rounded, since the element's integral has other last bits on other processors.
    let radiating = (element.profile.radiator().self_resistance() * 1e11).round() / 1e11;
    let resistance_with = |loss: f64| level.resistance.unwrap_or(mean / (radiating + loss));
    let has_loss = !is_centre
        || element.loss
            <= defects.least.max(0.0) / resistance_with(element.loss) + adopt::LOSS_SLACK;
    let loss = if has_loss { element.loss } else { 0.0 };
    let resistance = resistance_with(loss);
    if !(1e-9..=1e9).contains(&resistance) {
        let message = format!(
            "the atoms in {} have a resistance of {} Ω",
            request.file,
            significant(mean, 3)
        );
        return Err(Diagnostic::new(request.span, message)
            .hint("check the file's unit, and what its ports are"));
    }
    let expected = resistance * (radiating + loss);
    if is_centre && !level.follows_ports && !(0.9..=1.1).contains(&(mean / expected)) {
        let message = format!(
            "with this R_r a port has {} Ω, but the resistances in {} are about {} Ω, which shifts the SNR by {} dB",
            significant(expected, 3),
            request.file,
            significant(mean, 3),
            significant(10.0 * libm::log10(expected / mean), 2)
        );
        let hint = "leave out `radiation_resistance`, and it comes from the file";
        warnings.push(Diagnostic::new(request.span, message).hint(hint).about("level"));
    }

    let symmetric = |a: usize, b: usize| (of_stack[[a, b]] + of_stack[[b, a]]) / 2.0 / resistance;
    let mut measured = Measured {
        matrix: (0..count).map(|a| (0..count).map(|b| symmetric(a, b)).collect()).collect(),
        least_resistance: defects.least.max(0.0) / resistance,
        first: stack.ports() - count,
        levels: resistances
            .iter()
            .filter(|_| level.follows_ports)
            .map(|resistance| (resistance / expected).sqrt())
            .collect(),
        noise: 0.0,
        lift: 0.0,
        subcarriers: Vec::new(),
    };
    let stack = Stack { element: crate::model::Element { loss, ..element }, ..stack.clone() };
    warnings.extend(defects.repair(&mut measured, floor, resistance, request, &stack)?);
    // A user is an open port: its signal is the voltage that the currents induce there.
    let channel = |user: usize| {
        Channel::Measured(mapped.slice(s![user, ..count]).iter().map(|z| z / resistance).collect())
    };
    let hertz = request.frequency.map(|hertz| Value::real(hertz, Unit::Frequency));
    Ok(Imported {
        sources: sources::Imported {
            channels: (count..mapped.nrows()).map(channel).collect(),
            matrix: Arc::new(measured),
        },
        origin: format!(
            "{:?}",
            (&request.file, &request.array, hertz, &request.ports, request.order, &request.users)
        ),
        resistance,
        warnings,
    })
}
