//! Wires of several modes. Each further mode is a shorted port, and is eliminated from Z and the channels:
//! with p the ports and e those modes, Z = Z_pp − Z_pe Z_ee⁻¹ Z_ep and g = g_p − g_e Z_ee⁻¹ Z_ep.
//! An open atom keeps its further modes, since the two halves of its wire still scatter.

use super::sampler::Sampler;
use crate::C64;
use crate::linalg::{Lu, product};
use crate::model::Sensitivity;
use crate::model::emitters::Emitters;

use crate::model::sources::{Field, Port};
use crate::model::{Antenna, Kernel, Model, Multiport, Scene, Site, Stack};
use ndarray::{Array2, ArrayRef2, Axis};
use std::cell::{Ref, RefCell};

pub(super) struct Reducer {
    sampler: Sampler,
    model: Model,
    kernel: Kernel,
    /// With a port for each mode.
    stack: Stack,
    /// Of the modes from their port.
    offsets: Vec<Site>,
    scale: f64,
    /// The element's loss, and the reactance that tunes it from its own.
    added: C64,
    /// For each plane, the couplings of a wire's modes with each other, by how many steps they are apart.
    within_wire: Vec<Vec<C64>>,
    /// For each live mode: its wire, its place on that wire, and its plane.
    live: Vec<[usize; 3]>,
    /// The indices among those of p, and of e.
    ports: Vec<usize>,
    shorted: Vec<usize>,

    last: RefCell<Option<Eliminated>>,
}

/// At one set of sites.
struct Eliminated {
    sites: Vec<Site>,
    modes: Multiport,
    /// Of Z_ee.
    factors: Option<Lu>,
    /// Z_ee⁻¹ Z_ep.
    induced: Array2<C64>,
}

fn block(matrix: &Array2<C64>, rows: &[usize], columns: &[usize]) -> Array2<C64> {
    Array2::from_shape_fn((rows.len(), columns.len()), |(a, b)| matrix[[rows[a], columns[b]]])
}

fn spread(sites: &[Site], offsets: &[Site]) -> Vec<Site> {
    sites.iter().flat_map(|[x, y]| offsets.iter().map(move |[dx, dy]| [x + dx, y + dy])).collect()
}

impl Reducer {
    pub(super) fn new(wires: &Scene, model: Model, open: &[usize]) -> Self {
        let (element, feed) = (wires.stack.element, wires.stack.feed_ports());
        let of_wires = wires.kernel(model);
        let (modes, kernel) = of_wires.modes().expect("the element has modes");
        let (count, scale) = (modes.offsets.len(), modes.scale);
        let offsets =
            Vec::from_iter(modes.offsets.iter().map(|&along| kernel.rotation.leave([along, 0.0])));
        let mut scene = wires.clone();
        scene
            .stack
            .planes
            .iter_mut()
            .for_each(|plane| plane.ports = spread(&plane.ports, &offsets));
        let stack = scene.stack.clone();

        let channel = |antenna: &Antenna| -> (f64, Field) {
            if antenna.channel.follows_ports() {
                return (antenna.gain, super::antenna_field(&kernel, &scene, antenna));
            }
            // A value for each port is that of the whole wire.
            let field = super::antenna_field(&of_wires, wires, antenna);
            let at_port = move |port: Port| {
                if port.index % count == count / 2 {
                    field(Port { index: port.index / count, ..port })
                } else {
                    [C64::ZERO; 3]
                }
            };
            (antenna.gain / scale, Box::new(at_port))
        };
        let antennas = wires.antennas().map(channel).collect();
        let open = Vec::from_iter(open.iter().map(|atom| atom * count + count / 2));
        let is_live = |mode: &usize| {
            mode.checked_sub(feed * count).is_none_or(|atom| open.binary_search(&atom).is_err())
        };
        let live = stack.spans().into_iter().enumerate().flat_map(|(plane, span)| {
            span.filter(is_live).map(move |mode| [mode / count, mode % count, plane])
        });
        let live = Vec::from_iter(live);
        let (ports, shorted): (Vec<usize>, _) =
            (0..live.len()).partition(|&mode| live[mode][1] == count / 2);
        let within_wire = |z: f64| {
            let coupling = kernel.between([z; 2]);
            modes
                .offsets
                .iter()
                .map(|along| coupling.at::<false>([along - modes.offsets[0], 0.0])[0])
                .collect()
        };
        let self_reactance =
            element.profile.radiator().self_impedance().map_or(0.0, |(_, reactance)| reactance);
        Self {
            sampler: Sampler::new(
                kernel.clone(),
                &stack,
                &open,
                scene.blocks(&kernel, model),
                antennas,
            ),
            model,
            added: C64::new(element.loss, element.reactance - self_reactance),
            within_wire: stack.planes.iter().map(|plane| within_wire(plane.z)).collect(),

            last: RefCell::default(),
            kernel,
            stack,
            offsets,
            scale,
            live,
            ports,
            shorted,
        }
    }

    fn eliminated(&self, sites: &[Site]) -> Ref<'_, Eliminated> {
        if self.last.borrow().as_ref().is_none_or(|last| last.sites != sites) {
            let mut modes = self.sampler.assemble(
                &spread(sites, &self.offsets),
                &vec![C64::ZERO; self.stack.ports()],
                self.model,
            );
            // No model drops the couplings within a wire.
            for wire in
                Vec::from_iter(self.live.iter().enumerate()).chunk_by(|a, b| a.1[0] == b.1[0])
            {
                for (&(a, [_, one, plane]), &(b, [_, other, _])) in
                    wire.iter().flat_map(|a| wire.iter().map(move |b| (a, b)))
                {
                    modes.impedance[[a, b]] = self.within_wire[*plane][one.abs_diff(*other)];
                }
            }
            let (factors, driven) = (
                Lu::new(&block(&modes.impedance, &self.shorted, &self.shorted)),
                block(&modes.impedance, &self.shorted, &self.ports),
            );
            let induced = factors
                .as_ref()
                .map_or_else(|| &driven * f64::NAN, |factors| factors.solve(&driven));
            self.last.replace(Some(Eliminated { sites: sites.to_vec(), modes, factors, induced }));
        }
        Ref::map(self.last.borrow(), |last| last.as_ref().expect("it was just set"))
    }

    pub(super) fn assemble(&self, sites: &[Site]) -> Multiport {
        let Eliminated { modes, induced, .. } = &*self.eliminated(sites);
        let reduced = |matrix: &Array2<C64>, rows: &[usize]| {
            block(matrix, rows, &self.ports) - product(&block(matrix, rows, &self.shorted), induced)
        };
        let mut impedance = reduced(&modes.impedance, &self.ports) * self.scale.powi(2);
        if modes.model.is_whole() {
            impedance = Array2::from_shape_fn(impedance.dim(), |(a, b)| {
                (impedance[[a, b]] + impedance[[b, a]]) / 2.0
            });
        }
        impedance.diag_mut().mapv_inplace(|entry| entry + self.added);
        Multiport {
            lattice: None,
            impedance,
            channel: reduced(&modes.channel, &Vec::from_iter(0..modes.channel.nrows()))
                * self.scale,
            feed_ports: self.stack.feed_ports() / self.offsets.len(),
            model: modes.model,
        }
    }

    /// A row for each live mode, from those of p and of e.
    fn joined(&self, ports: &ArrayRef2<C64>, shorted: &ArrayRef2<C64>) -> Array2<C64> {
        let mut all = Array2::zeros((self.live.len(), ports.ncols()));
        let rows =
            self.ports.iter().zip(ports.rows()).chain(self.shorted.iter().zip(shorted.rows()));
        rows.for_each(|(&mode, row)| all.row_mut(mode).assign(&row));
        all
    }

    pub(super) fn pull_back(
        &self,
        sites: &[Site],
        moving: &[bool],
        sensitivity: &Sensitivity,
    ) -> Vec<Site> {
        let Eliminated { modes, factors, induced, .. } = &*self.eliminated(sites);
        let (currents, adjoint) =
            (sensitivity.currents.t(), &sensitivity.adjoint.t() * self.scale.powi(2));
        let by_signal = &sensitivity.by_signal * self.scale;
        let seen = product(&block(&modes.impedance, &self.ports, &self.shorted).t(), &adjoint)
            + product(&modes.channel.select(Axis(1), &self.shorted).t(), &by_signal);
        let returned = factors
            .as_ref()
            .map_or_else(|| &seen * f64::NAN, |factors| factors.solve_transposed(&seen));
        let of_modes = Sensitivity {
            currents: self.joined(&currents, &-product(induced, &currents)).reversed_axes(),
            adjoint: self.joined(&adjoint, &-returned).reversed_axes(),
            by_signal,
            feed: modes.feed_ports,
        };
        let slopes = self.sampler.pull_back(&spread(sites, &self.offsets), moving, &of_modes);
        slopes
            .chunks(self.offsets.len())
            .map(|wire| [0, 1].map(|axis| wire.iter().map(|slope| slope[axis]).sum()))
            .collect()
    }

    /// If no atom is open. `currents` has a row for each port.
    pub(super) fn emitters(&self, sites: &[Site], currents: &ArrayRef2<C64>) -> Emitters {
        let currents = self.joined(currents, &-product(&self.eliminated(sites).induced, currents))
            * self.scale;
        Emitters {
            kernel: self.kernel.clone(),
            stack: self.stack.moved_to(&spread(sites, &self.offsets)),
            currents,
        }
    }
}
