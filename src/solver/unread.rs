//! The parts of a problem that the solver does not read. The test of combinations solves problems without them too.

use super::{Domain, Mobility, Network, Problem, Solver, Termination};
use crate::C64;
use crate::model::sources::{Channel, onwards};
use crate::model::{Element, Model, Pattern};
use std::fmt::Debug;

/// A value that a problem holds, and that is not the one in effect.
#[derive(PartialEq)]
pub(crate) struct Unread {
    pub reason: &'static str,
    value: String,
}

#[derive(Default)]
struct Dropped(Vec<Unread>);

impl Dropped {
    fn set<T: PartialEq + Debug>(&mut self, field: &mut T, in_effect: T, reason: &'static str) {
        if *field != in_effect {
            self.0.push(Unread { reason, value: format!("{field:?}") });
            *field = in_effect;
        }
    }

    /// For a field of which no value is in effect.
    fn clear<T: Debug>(&mut self, field: &mut T, any: T, reason: &'static str) {
        self.0.push(Unread { reason, value: format!("{:?}", std::mem::replace(field, any)) });
    }
}

impl Problem {
    /// The problem with the value in effect in place of each that changes no result, and those values.
    /// `is_bound` says whether its row is the holographic bound.
    pub(crate) fn as_read(&self, is_bound: bool) -> (Self, Vec<Unread>) {
        let (mut read, mut dropped) = (self.clone(), Dropped::default());
        if is_bound {
            let reason = "a scheme with `bound` reports that bound in place of its design";
            dropped.set(&mut read.analyses, Default::default(), reason);
        }
        if !self.moves_atoms() {
            let reason = "open atoms do nothing, wherever they are";
            dropped.set(&mut read.motion.atoms, Mobility::Fixed, reason);
        }
        if self.network.termination != Termination::Optimized && !self.analyses.anchor {
            let Solver { from_resonance, first_reactance, .. } = &mut read.solver;
            let reason = "only loads that are optimized have a start";
            dropped.set(from_resonance, false, reason);
            dropped.set(first_reactance, None, reason);
        }
        let moves = self.moves_atoms() || self.motion.feed != Mobility::Fixed;
        if self.network.termination != Termination::Optimized && !self.analyses.anchor && !moves {
            let reason = "only a search for loads or positions has starts";
            dropped.set(&mut read.solver.starts, Solver::default().starts, reason);
        }
        if !super::nesting::may_fall_back(self) {
            let reason =
                "a design that is made with another model, power, channel or band never falls back";
            dropped.set(&mut read.solver.fallback, false, reason);
        }
        match &mut read.samples.band {
            None => dropped.set(&mut read.belief.for_centre, false, "it needs a `band`"),
            Some(band) if !self.scene.fades() => {
                dropped.set(&mut band.delay_spread, 0.0, "only a fading channel has one")
            }
            Some(_) => {}
        }
        self.drop_from_network(&mut read.network, &mut dropped);
        self.drop_from_scene(&mut read, &mut dropped);
        (read, dropped.0)
    }

    fn drop_from_network(&self, network: &mut Network, dropped: &mut Dropped) {
        let (termination, is_textbook) = (network.termination, self.belief.is_textbook());
        if is_textbook
            || termination == Termination::Open && !self.analyses.anchor && !self.analyses.certify
        {
            let reason =
                "neither a textbook model nor an open atom has a load that could lose power";
            dropped.set(&mut network.resistance, None, reason);
            dropped.set(&mut network.quality, None, reason);
        }
        if is_textbook || !matches!(termination, Termination::Optimized | Termination::Random) {
            let reason = "it applies to loads that are optimized or random, and not to given ones or to phases";
            dropped.set(&mut network.range, None, reason);
            dropped.set(&mut network.bits, None, reason);
            dropped.set(&mut network.domain, Domain::Reactance, reason);
            // A saved design's states are read again for a band.
            if self.saved_loads().is_none() || self.samples.band.is_none() {
                dropped.set(&mut network.states, None, reason);
            }
        }
        if !self.has_lines() {
            dropped.set(
                &mut network.lines,
                None,
                "lines are the links of a real network, and no scheme here has any",
            );
        }
        if !self.analyses.certify {
            let reason = "it applies to real loads that are optimized or given, and not to phases or to open, resonant or random loads";
            dropped.set(
                &mut network.pattern,
                self.pattern().cloned().unwrap_or(Pattern::Diagonal),
                reason,
            );
        }
    }

    fn drop_from_scene(&self, read: &mut Self, dropped: &mut Dropped) {
        let (is_textbook, last) = (self.belief.is_textbook(), self.scene.stack.planes.len() - 1);
        if is_textbook && self.scene.matrix.is_none() {
            let (Element { loss, reactance, .. }, reason) =
                (&mut read.scene.stack.element, "a textbook model has no impedances");
            dropped.set(loss, Element::default().loss, reason);
            dropped.set(reactance, Element::default().reactance, reason);
        }
        let is_roofed = self.scene.layers.ground.is_some_and(|ground| ground.is_above);
        let afar = if is_roofed { -1e4 } else { 1e4 };
        for antenna in read.scene.antennas_mut() {
            if !antenna.channel.has_sight() {
                let reason = "a file's channels do not depend on the user's place, and a fading depends on it only under a link budget";
                dropped.clear(&mut antenna.position, [0.0, 0.0, afar], reason);
                let reason = "only a line of sight depends on it; leave it out";
                dropped.clear(&mut antenna.polarization, [C64::ONE, C64::ZERO, C64::ZERO], reason);
            }
            if self.belief.model == Model::IdealMask && last > 0 {
                let whole = match &antenna.channel {
                    Channel::Through(planes, whole) if planes.contains(&last) => whole.clone(),
                    whole => Box::new(whole.clone()),
                };
                let reason = "only the last sheet of an ideal mask radiates";
                dropped.set(&mut antenna.channel, Channel::Through(onwards(last), whole), reason);
            }
        }
    }
}
