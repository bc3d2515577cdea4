//! The kernel between point elements on planes that are not parallel.
//!
//! Between the unit currents p and q, an offset d apart, it is P p·q + Q (p·d)(q·d). That is the dyadic Green's
//! function of free space, with the P and Q that give the kernel of parallel planes for p = q.

use super::Block;
use crate::model::kernel::{Radial, radial};
use crate::model::{Kernel, Plane, Site};

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

pub(in crate::model) fn block(kernel: &Kernel, to: &Plane, from: &Plane) -> Block {
    let [x, y] = kernel.rotation.leave([1.0, 0.0]);
    let ends = [to, from].map(|plane| (plane.axes, plane.z));
    let [p, q] = ends.map(|(axes, _)| axes.leave([x, y, 0.0]));
    Block::Spatial(Box::new(move |sites: [Site; 2]| {
        let [a, b] =
            [0, 1].map(|end| ends[end].0.leave([sites[end][0], sites[end][1], ends[end].1]));
        let d = [0, 1, 2].map(|axis| a[axis] - b[axis]);
        let Radial { value, slope } = radial(dot(d, d).sqrt());
        let (parallel, along_p, along_q) = (dot(p, q), dot(p, d), dot(q, d));
        let outward = (slope[0] * parallel + slope[1] * along_p * along_q) * 2.0;
        let by_offset = [0, 1, 2]
            .map(|axis| outward * d[axis] + value[1] * (p[axis] * along_q + q[axis] * along_p));
        let [[to_x, to_y, _], [from_x, from_y, _]] = ends.map(|(axes, _)| axes.enter(by_offset));
        (value[0] * parallel + value[1] * along_p * along_q, [[to_x, to_y], [-from_x, -from_y]])
    }))
}
