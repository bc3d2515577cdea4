//! The one way from sources to Z and the channels, and from a gradient by those back to positions.

mod detuned;
mod modes;
mod sampler;

use super::circuit::Sensitivity;
use super::emitters::Emitters;
use super::sources::{Channel, Field, Port, Sources};
use super::{Kernel, Model, Multiport, Site, Stack, User};
use crate::C64;
use detuned::Detuned;
use modes::Reducer;
use ndarray::{Array2, ArrayRef2};
use sampler::Sampler;

/// The couplings of one stack, ready to be sampled wherever its ports go.
pub(crate) struct Assembler(Unknowns);

/// What Z is first filled for.
enum Unknowns {
    Ports(Box<Sampler>),
    Modes(Box<Reducer>),
    /// Either, at another frequency.
    Detuned(Box<Detuned>),
}

impl Multiport {
    /// Samples the kernel at the ports of `stack`, which has at least its feed.
    pub fn new(stack: &Stack, users: &[User], model: Model) -> Self {
        Assembler::new(stack, users, &Sources::default(), model, &[]).assemble(&stack.sites())
    }
}

/// A file gives whole ports, and a mask has no currents, so neither takes an element's modes apart.
fn has_modes(stack: &Stack, sources: &Sources, model: Model) -> bool {
    stack.element.profile.modes() > 1
        && sources.impedance.measured().is_none()
        && !matches!(model, Model::PhaseMask | Model::IdealMask)
}

impl Assembler {
    /// Leaves out the `open` atoms, which are counted from 0 in the stack and ascending.
    pub(crate) fn new(
        stack: &Stack,
        users: &[User],
        sources: &Sources,
        model: Model,
        open: &[usize],
    ) -> Self {
        match sources.detuning {
            Some(detuning) => Self(Unknowns::Detuned(Box::new(Detuned::new(
                stack, users, sources, model, open, detuning,
            )))),
            None => Self::narrowband(stack, users, sources, model, open),
        }
    }

    fn narrowband(
        stack: &Stack,
        users: &[User],
        sources: &Sources,
        model: Model,
        open: &[usize],
    ) -> Self {
        if has_modes(stack, sources, model) {
            return Self(Unknowns::Modes(Box::new(Reducer::new(
                stack, users, sources, model, open,
            ))));
        }
        let (kernel, feed) = (sources.kernel(&stack.element, model), stack.feed_ports());
        let diagonal = match model {
            Model::IdealMask => {
                (0..feed + stack.atoms()).map(|port| f64::from(port < feed).into()).collect()
            }
            _ => sources.self_impedances(stack, model),
        };
        let users = users
            .iter()
            .enumerate()
            .map(|(k, user)| (user.gain, field(&kernel, stack, sources, model, k, user)))
            .collect();
        Self(Unknowns::Ports(Box::new(Sampler::new(
            kernel, stack, sources, model, open, &diagonal, users,
        ))))
    }

    /// The multiport of the live ports, given the sites of all ports.
    pub(crate) fn assemble(&self, sites: &[Site]) -> Multiport {
        match &self.0 {
            Unknowns::Ports(sampler) => sampler.assemble(sites),
            Unknowns::Modes(reducer) => reducer.assemble(sites),
            Unknowns::Detuned(detuned) => detuned.assemble(sites, Self::assemble),
        }
    }

    /// The same, with Z_ss as a lattice if it can be one.
    pub(crate) fn assemble_lattice(&self, sites: &[Site]) -> Multiport {
        match &self.0 {
            Unknowns::Ports(sampler) => {
                sampler.assemble_lattice(sites).unwrap_or_else(|| sampler.assemble(sites))
            }
            Unknowns::Modes(reducer) => reducer.assemble(sites),
            Unknowns::Detuned(detuned) => detuned.assemble(sites, Self::assemble_lattice),
        }
    }

    /// Samples again whatever depends on the planes marked as `moving`.
    pub(crate) fn update(&self, multiport: &mut Multiport, sites: &[Site], moving: &[bool]) {
        match &self.0 {
            Unknowns::Ports(sampler) => sampler.update(multiport, sites, moving),
            _ => *multiport = self.assemble(sites),
        }
    }

    /// The gradient by the position of every port, which is 0 on planes that are not `moving`.
    pub(crate) fn pull_back(
        &self,
        sites: &[Site],
        moving: &[bool],
        sensitivity: &Sensitivity,
    ) -> Vec<Site> {
        match &self.0 {
            Unknowns::Ports(sampler) => sampler.pull_back(sites, moving, sensitivity),
            Unknowns::Modes(reducer) => reducer.pull_back(sites, moving, sensitivity),
            Unknowns::Detuned(detuned) => detuned.pull_back(sites, moving, sensitivity),
        }
    }
}

/// The channel of the antenna `k`.
fn field(
    kernel: &Kernel,
    stack: &Stack,
    sources: &Sources,
    model: Model,
    k: usize,
    user: &User,
) -> Field {
    let own = sources.channel(k);
    let of_last = (model == Model::IdealMask)
        .then(|| Channel::FromPlane(stack.planes.len() - 1, Box::new(own.clone())));
    let field = of_last.as_ref().unwrap_or(own).field(kernel, stack, user);
    match sources.impedance.measured().filter(|_| !own.is_listed()).cloned() {
        Some(measured) => {
            Box::new(move |port: Port| field(port).map(|part| part * measured.level(port.index)))
        }
        None => field,
    }
}

impl Emitters {
    /// What radiates when the ports of `stack` carry `currents`, which has a row for each.
    pub(crate) fn new(stack: &Stack, sources: &Sources, currents: &ArrayRef2<C64>) -> Self {
        if let Some(detuning) = sources.detuning {
            let (stack, scale) = detuned::stack(stack, sources, Model::Exact, detuning);
            return Self::new(
                &stack,
                &Sources { detuning: None, ..sources.clone() },
                &(currents * scale.sqrt()),
            );
        } else if has_modes(stack, sources, Model::Exact) {
            return Reducer::new(stack, &[], sources, Model::Exact, &[])
                .emitters(&stack.sites(), currents);
        }
        let level =
            |port| sources.impedance.measured().map_or(1.0, |measured| measured.level(port));
        let currents = Array2::from_shape_fn(currents.dim(), |(port, stream)| {
            currents[[port, stream]] * level(port)
        });
        Self {
            kernel: sources.kernel(&stack.element, Model::Exact),
            stack: stack.clone(),
            currents,
        }
    }
}
