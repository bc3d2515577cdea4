//! One stack under the exact model, as a function of its loads and positions that can be differentiated.

use super::Study;
use crate::C64;
use crate::linalg::{conjugate, product};
use crate::model::Sensitivity;
use crate::model::assembly::Assembler;
use crate::model::circuit::Circuit;
use crate::model::loads::Entry;
use crate::model::sources::Channel;
use crate::model::{Antenna, Loads, Model, Multiport, Site, User};
use crate::solver::compatibility::Case;
use crate::solver::{Mobility, Problem, Start};
use ndarray::{Array1, Array2, ArrayD, ArrayView2, ArrayViewD, Axis, Ix2, concatenate, s};

/// The stack and the users of one row of a study.
pub struct Stack {
    problem: Problem,
    assembler: Assembler,
    /// Why its ports cannot move, if they cannot.
    fixture: Option<String>,
    /// With the ports as they are placed.
    placed: (Multiport, Circuit),
}

/// What the feed and the users see, and what a gradient needs.
pub struct Response {
    /// g̃ᵀ, antennas × feed ports.
    pub channel: Array2<C64>,
    /// Z_in.
    pub input_impedance: Array2<C64>,
    /// [`Circuit::solutions`].
    solutions: Array2<C64>,
    is_diagonal: bool,
    sites: Option<Vec<Site>>,
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(message()) }
}

fn check<'a>(
    name: &str,
    shape: &[usize],
    wanted: &[usize],
    mut entries: impl Iterator<Item = &'a C64>,
) -> Result<(), String> {
    require(shape == wanted, || format!("`{name}` has the shape {shape:?}, and needs {wanted:?}"))?;
    require(entries.all(|entry| entry.l1_norm() < 1e100), || {
        format!("`{name}` holds a NaN, an infinity or a number beyond 1e100")
    })
}

impl Stack {
    /// `channels`, with a row for each antenna and a column for each port, take the place of the study's users.
    pub fn new(
        study: &Study,
        row: usize,
        channels: Option<ArrayView2<C64>>,
    ) -> Result<Self, String> {
        let Problem { scene, network, criterion, .. } = study.0.problem(study.slot(row)?)?.at(1.0);
        let mut problem = Problem::new(scene);
        (problem.network.resistance, problem.criterion.budget) =
            (network.resistance, criterion.budget);
        problem.network.pattern = network.pattern;
        if let Some(channels) = channels {
            let wanted =
                [channels.nrows().clamp(1, crate::limits::USERS), problem.scene.stack.ports()];
            check("channels", channels.shape(), &wanted, channels.iter())?;
            let listed = |row: ndarray::ArrayView1<C64>| Antenna {
                channel: Channel::Listed(row.to_vec()),
                ..Antenna::at([0.0; 3], Default::default())
            };
            problem.scene.users =
                channels.outer_iter().map(|row| User::single(listed(row), 1.0)).collect();
        }
        let mut moving = problem.clone();
        moving.network = Default::default();
        (moving.motion.feed, moving.motion.atoms, moving.motion.start) =
            (Mobility::Movable, Mobility::Movable, Start::Placed);
        let conflicts = Case { problem: &moving, bound: false, random_ports: false }.conflicts();
        let too_large = problem
            .is_beyond_dense()
            .then(|| format!("a stack that moves has at most {} ports", crate::limits::PORTS));
        let assembler = problem.scene.assembler(Model::Exact, &[]);
        let multiport = problem.assemble(&assembler, &problem.scene.stack.sites(), Model::Exact);
        let circuit = Circuit::fine(&multiport);
        Ok(Self {
            fixture: conflicts.into_iter().next().map(|fault| fault.message).or(too_large),
            placed: (multiport, circuit),
            problem,
            assembler,
        })
    }

    /// The (x, y, z) of every port, the feed's first.
    pub fn positions(&self) -> Array2<f64> {
        self.problem.scene.stack.positions().into()
    }

    /// N₀.
    pub fn feed_ports(&self) -> usize {
        self.problem.scene.stack.feed_ports()
    }

    /// The budget, over the noise.
    pub fn power(&self) -> f64 {
        self.problem.criterion.budget.power
    }

    fn sites(&self, positions: ArrayView2<f64>) -> Result<Vec<Site>, String> {
        self.fixture.clone().map_or(Ok(()), Err)?;
        check("positions", positions.shape(), &[self.placed.0.channel.ncols(), 2], [].iter())?;
        require(positions.iter().all(|length| length.abs() <= crate::limits::LENGTH), || {
            "`positions` holds a NaN, or a length beyond 1e7".into()
        })?;
        let sites = Vec::from_iter(positions.outer_iter().map(|site| [site[0], site[1]]));
        let stack = &self.problem.scene.stack;
        let thickness = stack.element.profile.radiator().footprint().thickness;
        for (plane, span) in stack.spans().into_iter().enumerate() {
            // `min_spacing` is the caller's to keep, but elements that overlap have no impedance.
            let mut placement = stack.placement(plane);
            placement.spacing = thickness.max(1e-6);
            let clash = placement.first_clash(&sites[span.clone()]);
            clash.map_or(Ok(()), |(a, b)| {
                Err(format!("the ports {} and {} overlap", span.start + a, span.start + b))
            })?;
        }
        Ok(sites)
    }

    /// Z and the channels of the bare ports.
    pub fn multiport(
        &self,
        positions: Option<ArrayView2<f64>>,
    ) -> Result<[Array2<C64>; 2], String> {
        require(!self.problem.is_beyond_dense(), || {
            format!("Z is formed for at most {} ports", crate::limits::PORTS)
        })?;
        let sites = positions
            .map_or_else(|| Ok(self.problem.scene.stack.sites()), |given| self.sites(given))?;
        let multiport = self.assembler.assemble(&sites);
        Ok([multiport.impedance, multiport.channel])
    }

    /// `loads` is M, or its diagonal. The network's fixed resistance is added.
    pub fn respond(
        &mut self,
        loads: ArrayViewD<C64>,
        positions: Option<ArrayView2<f64>>,
    ) -> Result<Response, String> {
        let (atoms, is_diagonal) = (self.problem.scene.stack.atoms(), loads.ndim() < 2);
        check("loads", loads.shape(), &[atoms; 2][usize::from(is_diagonal)..], loads.iter())?;
        let network = match loads.view().into_dimensionality::<Ix2>() {
            Ok(matrix) => {
                require(crate::linalg::relative_error(&matrix, &matrix.t()) <= 1e-9, || {
                    "`loads` is not symmetric, as a reciprocal network is; use (M + M.T) / 2".into()
                })?;
                Loads::from_matrix(&matrix)
            }
            Err(_) => Loads::from_entries(
                atoms,
                loads.iter().enumerate().map(|(n, load)| Entry::new((n, n), *load)).collect(),
            ),
        };
        let sites = positions.map(|given| self.sites(given)).transpose()?;
        let mut moved = sites.as_ref().map(|sites| {
            let multiport = self.assembler.assemble(sites);
            let circuit = Circuit::fine(&multiport);
            (multiport, circuit)
        });
        let (multiport, circuit) = moved.as_mut().unwrap_or(&mut self.placed);
        let networks = Vec::from_iter(
            [&network].into_iter().chain(self.problem.network.resistance.as_deref()),
        );
        require(circuit.solve(multiport, &networks), || {
            crate::solver::forward::unsolved(multiport.channel.ncols()).to_string()
        })?;
        Ok(Response {
            channel: circuit.channel.clone(),
            input_impedance: circuit.input_impedance.clone(),
            solutions: circuit.solutions(),
            is_diagonal,
            sites,
        })
    }

    /// From a real function's gradients by the channel and by Z_in to those by the loads and by any positions that
    /// were given. Each is ∂F/∂Re + i ∂F/∂Im, and that by a matrix of loads is symmetric.
    pub fn pull_back(
        &self,
        response: &Response,
        by_channel: ArrayView2<C64>,
        by_impedance: ArrayView2<C64>,
    ) -> Result<(ArrayD<C64>, Option<Array2<f64>>), String> {
        check("by_channel", by_channel.shape(), response.channel.shape(), by_channel.iter())?;
        check(
            "by_input_impedance",
            by_impedance.shape(),
            response.input_impedance.shape(),
            by_impedance.iter(),
        )?;
        let (feed, by_signal, by_voltage) =
            (self.feed_ports(), conjugate(&by_channel), conjugate(&by_impedance));
        let currents = response.solutions.slice(s![..feed, ..]);
        let adjoint =
            product(&concatenate![Axis(0), by_voltage, by_signal].t(), &response.solutions);
        let by_loads = match response.is_diagonal {
            true => Array1::from_iter(
                adjoint
                    .columns()
                    .into_iter()
                    .zip(currents.columns())
                    .map(|(a, b)| a.dot(&b).conj()),
            )
            .into_dyn(),
            false => {
                let weights = product(&adjoint.t(), &currents);
                (conjugate(&(&weights + &weights.t())) / 2.0).into_dyn()
            }
        };
        let by_positions = response.sites.as_ref().map(|sites| {
            let sensitivity = Sensitivity {
                adjoint: concatenate![Axis(1), by_voltage.t(), adjoint],
                currents: concatenate![Axis(1), Array2::eye(feed), currents],
                by_signal,
                feed,
            };
            self.assembler
                .pull_back(sites, &vec![true; self.problem.scene.stack.planes.len()], &sensitivity)
                .into()
        });
        Ok((by_loads, by_positions))
    }
}

impl Response {
    /// B, atoms × feed ports.
    pub fn induction(&self) -> Array2<C64> {
        -&self.solutions.slice(s![..self.channel.ncols(), ..]).t()
    }
}
