//! Which jobs are solved as a lattice, with nothing of the size of Z_ss.

use super::compatibility::LATTICE;
use super::fault::{Fault, Subject};
use super::{Domain, Problem, Termination};
use crate::limits;
use crate::model::assembly::Assembler;
use crate::model::lattice::SiteGrid;
use crate::model::{Model, Multiport, Site};
use std::cell::Cell;

/// The iteration wins where the squared number of atoms is this many times that of feed ports and antennas.
const BREAK_EVEN: usize = 150_000;
/// The most entries of M for each atom.
const SPARSE: usize = 8;

/// For tests, which cannot afford stacks large enough for the iteration to win.
pub(crate) const SMALL_LATTICES_VARIABLE: &str = "SFM_TEST_SMALL_LATTICES";

thread_local! {
    /// Whether the iteration is used wherever it can be.
    pub(crate) static SMALL_LATTICES: Cell<bool> = Cell::new(std::env::var_os(SMALL_LATTICES_VARIABLE).is_some());
}

impl Problem {
    /// What an assembler of this `model` makes, in the form that is quickest to solve.
    pub(crate) fn assemble(
        &self,
        assembler: &Assembler,
        sites: &[Site],
        model: Model,
    ) -> Multiport {
        if self.is_lattice(model) {
            assembler.assemble_lattice(sites)
        } else {
            assembler.assemble(sites)
        }
    }

    /// The same of all ports.
    pub(crate) fn multiport(&self, sites: &[Site], model: Model) -> Multiport {
        self.assemble(&self.scene.assembler(model, &[]), sites, model)
    }

    pub(crate) fn is_lattice(&self, model: Model) -> bool {
        let (stack, antennas) = (&self.scene.stack, self.scene.antenna_count());
        let break_even =
            if SMALL_LATTICES.get() { 1 } else { BREAK_EVEN * (stack.feed_ports() + antennas) };
        let wins = stack.atoms().pow(2) >= break_even;
        (wins || self.is_beyond_dense()) && self.obstacle(model).is_none()
    }

    /// Whether it has more ports than a dense matrix may have.
    pub(crate) fn is_beyond_dense(&self) -> bool {
        self.scene.stack.ports() > limits::PORTS
    }

    /// What it would have to be without, to be solved as a lattice.
    fn obstacle(&self, model: Model) -> Option<&'static str> {
        let (stack, network, atoms) = (&self.scene.stack, &self.network, self.scene.stack.atoms());
        let tuned = self
            .pattern()
            .filter(|_| self.network.termination == Termination::Optimized)
            .map_or(0, |pattern| pattern.dimension(&stack.sheet_sizes()));
        let fixed =
            network.given.iter().chain(&network.resistance).map(|loads| loads.entries.len()).max();
        let fills = |grid: SiteGrid| {
            grid.counts[0].saturating_mul(grid.counts[1]) <= 4 * atoms / (stack.planes.len() - 1)
        };
        let obstacles = [
            (!model.is_whole(), "a reduced `model`"),
            (
                self.analyses.tolerance.is_some_and(|errors| errors.positions > 0.0),
                "a tolerance on `positions`",
            ),
            (
                tuned.max(fixed.unwrap_or(0)) > SPARSE * atoms,
                "a dense `pattern` or matrix of loads",
            ),
            (
                tuned > atoms && self.domain() == Domain::Susceptance,
                "links under `sparse_in = susceptance`",
            ),
            // Its search starts from the global optimum, which needs all of Z.
            (
                tuned > atoms
                    && (stack.feed_ports(), self.scene.antenna_count()) == (1, 1)
                    && !self.is_beyond_dense(),
                "links",
            ),
            (self.belief.pilots.is_some() || self.analyses.anchor, "`pilots` or `anchor`"),
            (
                !SiteGrid::of(&stack.sites()[stack.feed_ports()..]).is_some_and(fills),
                "sheets that do not fill one lattice",
            ),
        ];
        let of_parts = LATTICE.obstacle(self).map(|part| part.name);
        of_parts.or(obstacles.into_iter().find(|(holds, _)| *holds).map(|(_, what)| what))
    }
}

/// `bound` says whether the holographic bound is asked for.
pub(super) fn fault(problem: &Problem, bound: bool) -> Option<Fault> {
    let ports = problem.scene.stack.ports();
    if problem.analyses.certify && ports > limits::CERTIFIED_PORTS {
        let message = format!(
            "{ports} ports are more than the limit of {} for a certificate",
            limits::CERTIFIED_PORTS
        );
        return Some(Fault::new(
            Subject::Model,
            message,
            "leave out `certify`; `ceiling` is a bound too",
        ));
    }
    let obstacle = problem
        .is_beyond_dense()
        .then(|| problem.obstacle(problem.belief.model).or(bound.then_some("`bound`")))??;
    let message = format!(
        "{ports} ports are more than the limit of {} ports for a stack with {obstacle}",
        limits::PORTS
    );
    let hint = format!(
        "use fewer; up to {} are solved on fixed grids of one pitch, with a sparse pattern such as `pattern = diagonal`",
        limits::LATTICE_PORTS
    );
    Some(Fault::new(Subject::Ports(problem.scene.stack.planes.len() - 1), message, hint))
}
