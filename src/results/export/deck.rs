//! A wire design as a NEC-2 deck (Burke and Poggio, 1981, part III), in metres, ohms and e^{+jωt}.

use super::ohms::radiation_resistance;
use crate::C64;
use crate::linalg::{energy, inner, inverse, product};
use crate::model::{Model, SPEED_OF_LIGHT};
use crate::plan::{Plan, Slot};
use crate::solver::compatibility::NEC_DECK;
use crate::solver::{Design, Problem};
use ndarray::Array2;

/// The Fortran NEC-2 reads no further along a card.
const COLUMNS: usize = 80;
const MOST_DIGITS: usize = 8;
const MOST_SEGMENTS: usize = 21;
/// NEC's thin-wire kernel is good to 1 % for segments of so many radii.
const SLENDERNESS: f64 = 8.0;
/// Stands for an open circuit, in ohms.
const OPEN: f64 = 1e10;

/// What to know of a wire whose reactance is so large that NEC's few per cent of it detune the design.
pub(crate) fn caution(problem: &Problem) -> Option<String> {
    let (_, reactance) = problem.scene.stack.element.profile.radiator().self_impedance()?;
    (reactance.abs() > 5.0).then(|| {
        format!(
            "these wires have a reactance of {:.0} times their resistance, and NEC's differs by some per cent, which detunes the deck; \
            run one wire alone in NEC, and take its difference from the reactance in the deck's comment off every LD card",
            reactance.abs()
        )
    })
}

/// Printable ASCII that fits a card, so that no text can begin another.
fn comment(text: &str) -> String {
    let plain = text.replace('λ', " lambda");
    format!(
        "CM {}",
        String::from_iter(
            plain.chars().map(|c| if c.is_ascii_graphic() { c } else { ' ' }).take(COLUMNS - 4)
        )
        .trim_end()
    )
}

/// As many digits of `value` as fit in `width` characters, and at least one.
fn field(value: f64, width: usize) -> String {
    let shortest = |digits: usize| {
        let rounded = format!("{:.*e}", digits - 1, value + 0.0).parse().unwrap_or(value);
        let plain = format!("{rounded}").replacen("-0.", "-.", 1);
        std::cmp::min_by_key(plain, format!("{rounded:e}"), String::len)
    };
    let mut texts = (1..=MOST_DIGITS).rev().map(shortest);
    texts.find(|text| text.len() <= width).unwrap_or_else(|| shortest(1))
}

/// With the widest fields that fit.
fn card(name: &str, whole: &[usize], real: &[f64]) -> String {
    let with_width = |width: usize| {
        let fields =
            whole.iter().map(usize::to_string).chain(real.iter().map(|&value| field(value, width)));
        format!("{name} {}", Vec::from_iter(fields).join(" "))
    };
    let mut cards = (1..=2 * MOST_DIGITS).rev().map(with_width);
    cards.find(|card| card.len() <= COLUMNS).unwrap_or_else(|| with_width(1))
}

/// One run for each stream: its voltages at the feed, and the field at each user.
pub(crate) fn write(plan: &Plan, slot: Slot, design: &Design) -> Result<String, String> {
    let (job, setup) = (plan.problem(slot)?, plan.sweeps[slot.sweep].case(slot.cell).0);
    let stack = job.scene.stack.moved_to(&design.sites);
    let network = design.loads().map_err(|error| error.to_string())?;
    let (element, feed) = (stack.element, stack.feed_ports());
    let (Some([length, radius]), Some((wire_ohms, self_reactance))) =
        (element.profile.as_wire(), element.profile.radiator().self_impedance())
    else {
        return NEC_DECK.check(&job).map(|()| String::new());
    };
    let ohms = radiation_resistance(&job, setup);
    // The model's loss and tuning are in series with the port. A file's matrix has no tuning.
    let series = match job.scene.matrix.as_ref() {
        Some(_) => C64::from(element.loss),
        None => C64::new(element.loss, element.reactance - self_reactance),
    };
    let (hertz, ground) = (setup.frequency.unwrap_or(SPEED_OF_LIGHT), job.scene.layers.ground);
    let metres = |[x, y, z]: [f64; 3]| {
        [x, y, ground.map_or(z, |ground| ground.clearance(z))]
            .map(|part| part * SPEED_OF_LIGHT / hertz)
    };
    let segments =
        ((length / radius / SLENDERNESS) as usize).clamp(3, MOST_SEGMENTS).saturating_sub(1) | 1;
    let middle = segments / 2 + 1;

    let mut cards = vec![
        comment(&format!("sfm {}: {}", env!("CARGO_PKG_VERSION"), plan.title)),
        comment(&plan.describe(slot)),
        comment(&format!(
            "Tags 1 to {feed} are the feed, and the atoms follow. One run for each stream."
        )),
        comment(&format!(
            "The loads are for a lone wire of {wire_ohms:.2} {:+.2}j ohm.",
            -self_reactance * wire_ohms
        )),
    ];
    cards.extend(ground.map(|ground| {
        comment(&format!("Heights are distances from the ground, which was at z = {}λ.", ground.z))
    }));
    cards.push("CE".into());
    let (sin, cos) = element.polarization.sin_cos();
    for (tag, [x, y, z]) in (1..).zip(stack.positions()) {
        let [from, to] =
            [-0.5, 0.5].map(|side| metres([x + side * length * cos, y + side * length * sin, z]));
        cards.push(card(
            "GW",
            &[tag, segments],
            &[&from[..], &to, &[radius * SPEED_OF_LIGHT / hertz]].concat(),
        ));
    }
    cards.extend(if ground.is_some() {
        vec!["GE 1".into(), "GN 1".into()]
    } else {
        vec!["GE 0".to_owned()]
    });
    cards.push(card("FR", &[0, 1, 0, 0], &[hertz / 1e6, 0.0]));

    let mut loads = vec![series; design.sites.len()];
    network.open().iter().for_each(|atom| loads[feed + atom] = (OPEN / ohms).into());
    let mut networks = Vec::new();
    for (atoms, block) in network.blocks() {
        if let [atom] = atoms[..] {
            loads[feed + atom] += block[[0, 0]];
            continue;
        }
        // M may have no inverse, so the network borrows a reactance that the loads give back.
        let shifted = |shift: C64| {
            Some((shift, inverse(&(&block + Array2::from_diag_elem(atoms.len(), shift)))?))
        };
        let choices =
            [0.0, 1.0, -1.0].into_iter().filter_map(|reactance| shifted(C64::new(0.0, reactance)));
        let (shift, admittance) = choices
            .min_by_key(|(_, admittance)| (energy(admittance) / 1e8) as u64)
            .ok_or("the network has no admittances")?;
        atoms.iter().for_each(|atom| loads[feed + atom] -= shift);
        for (a, b) in (1..atoms.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            // Cards at one port are in parallel, so each atom's own admittance stands on one of them.
            let at_end = |atom: usize, is_first: bool| {
                if is_first { admittance[[atom, atom]] } else { C64::ZERO }
            };
            let siemens = [at_end(a, b == 1), admittance[[a, b]], at_end(b, a == 0)]
                .map(|y| [y.re / ohms, -y.im / ohms]);
            networks.push(card(
                "NT",
                &[feed + atoms[a] + 1, middle, feed + atoms[b] + 1, middle],
                siemens.as_flattened(),
            ));
        }
    }
    cards.extend((1..).zip(loads).map(|(tag, load)| {
        card("LD", &[4, tag, middle, middle], &[load.re * ohms, -load.im * ohms])
    }));
    cards.extend(networks);

    // Peak voltages that draw one watt over all streams.
    let response = job
        .scene
        .multiport(&design.sites, Model::Exact)
        .terminate(network)
        .ok_or("the design is singular")?;
    let voltages = product(&response.input_impedance, design.precoder());
    let (volts, whole) =
        ((2.0 * ohms / inner(design.precoder(), &voltages)).sqrt(), energy(&voltages));
    for stream in voltages.columns().into_iter().filter(|stream| energy(stream) > 1e-12 * whole) {
        // NEC reads a source of 0 V as one of 1 V, and a port with none is shorted anyway.
        let driven = (1..).zip(stream).filter(|(_, voltage)| voltage.norm_sqr() > 1e-24 * whole);
        cards.extend(driven.map(|(tag, voltage)| {
            card("EX", &[0, tag, middle, 0], &[voltage.re * volts, -voltage.im * volts])
        }));
        cards.extend(
            job.scene
                .antennas()
                .map(|user| card("NE", &[0, 1, 1, 1], &[metres(user.position), [0.0; 3]].concat())),
        );
    }
    Ok(cards.join("\n") + "\nEN\n")
}
