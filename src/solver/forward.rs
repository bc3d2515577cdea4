//! The two forward models, from a design's values to what the users and the feed see: a loaded multiport, or the
//! product of a textbook model.

use super::wiring::{ByLoads, Wiring};
use super::{DesignError, Problem, Tuning};
use crate::C64;
use crate::model::assembly::Assembler;
use crate::model::circuit::Circuit;
use crate::model::textbook::{Cascade, Theta};
use crate::model::{Loads, Model, Multiport, Response, Scene, Sensitivity, Site, Transfer};
use ndarray::Array2;
use std::sync::Arc;

/// A scene with its ports in place, before its loads or phases are set. It serves finished designs.
pub(crate) enum Bare {
    Multiport(Multiport),
    Textbook(Box<Cascade>),
}

impl Bare {
    /// With a dense Z, if the model has one.
    pub(crate) fn dense(scene: &Scene, sites: &[Site], model: Model) -> Self {
        match model.is_textbook() {
            true => Self::Textbook(Box::new(Cascade::new(scene, sites, model))),
            false => Self::Multiport(scene.multiport(sites, model)),
        }
    }

    /// In the form that is quickest to solve.
    pub(crate) fn new(problem: &Problem, sites: &[Site], model: Model) -> Self {
        if problem.is_lattice(model) {
            Self::Multiport(problem.multiport(sites, model))
        } else {
            Self::dense(&problem.scene, sites, model)
        }
    }

    /// The channel from every port to every antenna.
    pub(crate) fn channel(&self) -> Array2<C64> {
        match self {
            Self::Multiport(multiport) => multiport.channel.clone(),
            Self::Textbook(cascade) => cascade.bare_channel(),
        }
    }

    /// What `read` makes of it once it is tuned.
    pub(crate) fn tuned<T>(
        &mut self,
        tuning: &Tuning,
        read: impl FnOnce(&dyn Transfer) -> T,
    ) -> Result<T, DesignError> {
        let unfit = || {
            DesignError::Invalid("a textbook model takes phases or links within a sheet, and a multiport takes loads".into())
        };
        match self {
            Self::Multiport(multiport) => {
                Ok(read(&solved(multiport, tuning.loads().ok_or_else(unfit)?)?))
            }
            Self::Textbook(cascade) => {
                let is_set = tuning.theta(cascade.atoms()).is_some_and(|theta| cascade.set(theta));
                is_set.then(|| read(&**cascade)).ok_or_else(unfit)
            }
        }
    }

    pub(crate) fn response(&mut self, tuning: &Tuning) -> Result<Response, DesignError> {
        self.tuned(tuning, |transfer| {
            Response::new(transfer, tuning.loads().map_or(&[], Loads::open))
        })
    }
}

/// The circuit of the ports that `loads` does not leave open.
pub(super) fn solved(multiport: &Multiport, loads: &Loads) -> Result<Circuit, DesignError> {
    Circuit::terminated(multiport, loads).ok_or_else(|| unsolved(multiport.channel.ncols()))
}

/// Why a circuit of so many `ports` was not solved. A lattice that stalls is solved densely, if it is small enough for that.
pub(crate) fn unsolved(ports: usize) -> DesignError {
    if ports > crate::limits::PORTS { DesignError::Stalled } else { DesignError::Singular }
}

/// One sample under search. It keeps its buffers from one trial point to the next.
pub(crate) trait Forward: Send {
    /// Sets the `values`, once the planes that have `moved` are at `sites`; `false` if the circuit is singular.
    fn visit(&mut self, sites: &[Site], moved: &[bool], values: &[f64]) -> bool;

    /// Where it stands.
    fn transfer(&self) -> &dyn Transfer;

    /// Writes the gradient by each of the `values` at which it stands.
    fn by_values(&mut self, values: &[f64], sensitivity: &Sensitivity, gradient: &mut Vec<f64>);

    /// The gradient by the precoder, through the signals and the feed's voltages.
    fn by_precoder(&self, sensitivity: &Sensitivity) -> Array2<C64>;

    /// The gradient by the position of every port, which is 0 on planes that are not `moving`.
    fn by_sites(&self, sites: &[Site], moving: &[bool], sensitivity: &Sensitivity) -> Vec<Site>;
}

/// The model that the search of a narrowband problem sees. `wiring` and `fixed` are at its frequency.
pub(super) fn of_search(
    problem: &Problem,
    wiring: Arc<Wiring>,
    fixed: &Tuning,
) -> Box<dyn Forward> {
    let (sites, model) = (problem.scene.stack.sites(), problem.belief.model);
    match fixed {
        Tuning::Phases(_) | Tuning::Susceptances(_) => Box::new(Textbook {
            cascade: Cascade::new(&problem.scene, &sites, model),
            wiring,
            fixed: fixed.clone(),
        }),
        Tuning::Network { loads, .. } => {
            let assembler = problem.scene.assembler(model, loads.open());
            let multiport = problem.assemble(&assembler, &sites, model);
            let (circuit, fixed, tuned) =
                (Circuit::new(&multiport), loads.without_open(), wiring.blank());
            Box::new(Coupled {
                multiport,
                circuit,
                assembler,
                wiring,
                fixed,
                tuned,
                by_entry: Vec::new(),
            })
        }
    }
}

struct Coupled {
    /// Of the ports that are not open.
    multiport: Multiport,
    circuit: Circuit,
    assembler: Assembler,
    wiring: Arc<Wiring>,
    /// The part of the network that the search leaves alone, without its open atoms.
    fixed: Loads,
    tuned: Loads,
    by_entry: Vec<C64>,
}

impl Forward for Coupled {
    fn visit(&mut self, sites: &[Site], moved: &[bool], values: &[f64]) -> bool {
        if moved.contains(&true) {
            self.assembler.update(&mut self.multiport, sites, moved);
        }
        self.wiring.realize(values, &mut self.tuned)
            && self.circuit.solve(&self.multiport, &[&self.fixed, &self.tuned])
    }

    fn transfer(&self) -> &dyn Transfer {
        &self.circuit
    }

    fn by_values(&mut self, values: &[f64], sensitivity: &Sensitivity, gradient: &mut Vec<f64>) {
        self.circuit.by_loads(sensitivity, &self.tuned, &mut self.by_entry);
        let weights = ByLoads { by_entry: &self.by_entry, factors: sensitivity.on_atoms() };
        self.wiring.pull_back(values, &self.tuned, &weights, gradient);
    }

    fn by_precoder(&self, sensitivity: &Sensitivity) -> Array2<C64> {
        sensitivity.by_precoder(&self.multiport)
    }

    fn by_sites(&self, sites: &[Site], moving: &[bool], sensitivity: &Sensitivity) -> Vec<Site> {
        self.assembler.pull_back(sites, moving, sensitivity)
    }
}

struct Textbook {
    cascade: Cascade,
    wiring: Arc<Wiring>,
    /// In effect if the search chooses no values.
    fixed: Tuning,
}

impl Forward for Textbook {
    fn visit(&mut self, sites: &[Site], moved: &[bool], values: &[f64]) -> bool {
        if moved[0] {
            self.cascade.move_feed(sites);
        }
        let atoms = self.cascade.atoms();
        let theta = match values {
            [] => self.fixed.theta(atoms),
            _ if self.wiring.is_periodic => Some(Theta::of_phases(values)),
            _ => Theta::of_susceptances(atoms, &self.wiring.places, values),
        };
        theta.is_some_and(|theta| self.cascade.set(theta))
    }

    fn transfer(&self) -> &dyn Transfer {
        &self.cascade
    }

    fn by_values(&mut self, values: &[f64], sensitivity: &Sensitivity, gradient: &mut Vec<f64>) {
        self.cascade.theta().gradient(sensitivity.on_atoms(), &self.wiring.places, gradient);
        gradient.truncate(values.len());
    }

    fn by_precoder(&self, sensitivity: &Sensitivity) -> Array2<C64> {
        self.cascade.by_precoder(sensitivity)
    }

    fn by_sites(&self, sites: &[Site], moving: &[bool], sensitivity: &Sensitivity) -> Vec<Site> {
        self.cascade.by_sites(sites, moving, sensitivity)
    }
}
