//! The loads that no search tunes.

use super::Wiring;
use crate::C64;
use crate::model::loads::Entry;
use crate::model::{Loads, Pattern};
use crate::random::{Purpose, Random};
use crate::solver::{Component, Domain, Network, Problem, Termination, Tuning};
use std::f64::consts::TAU;

/// R_M, with the loads or the phases of a scheme that does not optimize them.
pub(crate) fn fixed_tuning(problem: &Problem) -> Tuning {
    let (network, size) = (&problem.network, problem.scene.stack.atoms());
    let base = match problem.belief.is_textbook() {
        true => problem
            .saved_loads()
            .and_then(|saved| saved.textbook.clone())
            .unwrap_or(Tuning::Phases(Vec::new())),
        false => network.with_resistance(Loads::from_entries(size, Vec::new())).into(),
    };
    match (network.termination, &network.given) {
        (Termination::Open, _) => Loads::open_circuit(size).into(),
        (Termination::Resonant, _) => {
            let entries = problem
                .self_reactances()
                .into_iter()
                .enumerate()
                .map(|(n, x)| Entry::new((n, n), C64::new(0.0, -x)));
            base.with(damped(&Loads::from_entries(size, entries.collect()), network).into())
        }
        (Termination::Given, Some(given)) => Tuning::Network {
            loads: given_loads(given, network),
            components: problem.saved_loads().map_or(Vec::new(), |saved| saved.components.clone()),
        },
        (Termination::Random, _) => base.with(random_tuning(
            problem,
            &mut Random::new(problem.seed, problem.drop, Purpose::Loads),
        )),
        _ => base,
    }
}

/// A load at each atom that gives it, alone, a uniform phase of reflection. A component with a range is uniform over that, or over its levels.
pub(crate) fn random_tuning(problem: &Problem, random: &mut Random) -> Tuning {
    let (stack, wiring) = (&problem.scene.stack, Wiring::of(problem, &Pattern::Diagonal, 1.0));
    let atoms = problem.scene.atom_impedances(problem.belief.model);

    let value = |atom: &C64| {
        let share = random.uniform(0.0, 1.0);
        match (&wiring.levels, wiring.range) {
            (Some(levels), _) => levels[(share * levels.len() as f64) as usize],
            (_, Some([low, high])) => low + share * (high - low),
            _ if wiring.is_periodic => TAU * share,
            _ => {
                wiring.realization.lone_value(atom.re * (TAU * (share - 0.5) / 2.0).tan() - atom.im)
            }
        }
    };
    let values: Vec<f64> = atoms.iter().map(value).collect();
    wiring.finish(&values).unwrap_or_else(|| Loads::open_circuit(stack.atoms()).into())
}

/// The given reactances with their losses. A saved design's components are built again, at the network's Q.
pub(crate) fn given_loads(given: &Loads, network: &Network) -> Loads {
    let saved = network.saved.as_ref();
    let rebuilt =
        saved.and_then(|saved| built(&saved.components, saved.domain, network, given.size(), 1.0));
    network.with_resistance(rebuilt.unwrap_or_else(|| damped(given, network)))
}

/// `loads` with the loss that components of the network's Q would add to them.
fn damped(loads: &Loads, network: &Network) -> Loads {
    if network.quality.is_none() {
        return loads.clone();
    }
    let mut losses = of_reactances(loads, network, 1.0);
    losses.entries.iter_mut().for_each(|entry| entry.impedance.im = 0.0);
    loads.plus(&losses)
}

/// The components that have the reactances of `loads` and the network's Q, at `ratio` times the frequency.
fn of_reactances(loads: &Loads, network: &Network, ratio: f64) -> Loads {
    let whole = Loads::uniform(loads.size(), C64::default())
        .plus(&Loads::from_entries(loads.size(), loads.entries.clone()));
    let parts = Network { quality: network.quality.or(Some(f64::INFINITY)), ..Network::default() };
    let wiring =
        Wiring::at(&parts, whole.size(), whole.entries.iter().map(Entry::place).collect(), ratio);
    let mut made = wiring.blank();
    wiring.realize(
        &wiring.values_of(whole.entries.iter().map(|e| e.impedance.im).collect()),
        &mut made,
    );
    made
}

/// `tuning` at `ratio` times the centre frequency. The Θ of a textbook model is the same at every frequency.
pub(crate) fn tuning_at(problem: &Problem, tuning: &Tuning, ratio: f64) -> Option<Tuning> {
    match tuning {
        Tuning::Network { loads, components } => {
            Some(loads_at(problem, loads, components, ratio)?.into())
        }
        Tuning::Phases(_) | Tuning::Susceptances(_) => Some(tuning.clone()),
    }
}

/// A finished network of `problem`, with these `components` if it has any, at `ratio` times the centre frequency.
pub(crate) fn loads_at(
    problem: &Problem,
    loads: &Loads,
    components: &[Component],
    ratio: f64,
) -> Option<Loads> {
    let network = &problem.network;
    if ratio == 1.0 {
        return Some(loads.clone());
    } else if !components.is_empty() {
        return Some(network.with_resistance(built(
            components,
            problem.domain(),
            network,
            loads.size(),
            ratio,
        )?));
    }
    let mut change = of_reactances(loads, network, ratio);
    change
        .entries
        .iter_mut()
        .zip(of_reactances(loads, network, 1.0).entries)
        .for_each(|(here, centre)| here.impedance -= centre.impedance);
    if let Some(states) = network
        .states
        .as_ref()
        .filter(|_| problem.states().is_some() || problem.saved_loads().is_some())
    {
        let fixed = |atom: usize| {
            network.resistance.as_ref().map_or(C64::ZERO, |fixed| fixed.diagonal(atom))
        };
        for entry in change.entries.iter_mut().filter(|entry| entry.row == entry.column) {
            // A tolerance leaves a state its resistance.
            let load = loads.diagonal(entry.place().0) - fixed(entry.place().0);
            let alike = states.list.iter().filter(|state| {
                !state.subcarriers.is_empty()
                    && (state.impedance.re - load.re).abs() <= 1e-9 * (1.0 + load.re)
            });
            if let Some(state) = alike.min_by(|a, b| {
                (a.impedance - load).norm_sqr().total_cmp(&(b.impedance - load).norm_sqr())
            }) {
                entry.impedance = state.at(ratio)? - state.impedance;
            }
        }
    }
    Some(loads.plus(&change))
}

/// The network of `size` atoms that these components make with the Q and the lines of `network`, at `ratio` times their frequency; `None` if they make no impedance matrix.
/// Those of a shallower stack leave the further atoms open.
pub(crate) fn built(
    components: &[Component],
    domain: Domain,
    network: &Network,
    size: usize,
    ratio: f64,
) -> Option<Loads> {
    let parts = Network {
        domain,
        quality: network.quality.or(Some(f64::INFINITY)),
        lines: network.lines.clone(),
        ..Network::default()
    };
    let places = components.iter().map(|part| (part.between.1, part.between.0)).collect();
    let values: Vec<f64> = components.iter().map(|part| part.value).collect();
    let wiring = Wiring::at(&parts, components.last()?.between.0 + 1, places, ratio);
    Some(wiring.finish(&values)?.loads()?.extended(size))
}
