//! Which of a file's ports is which of the study's, and what becomes of the others.

use super::request::Request;
use crate::C64;
use crate::files::order::Order;
use crate::lang::{Checked, Diagnostic};
use crate::linalg::portable;
use crate::model::Stack;
use ndarray::{Array2, Axis};

/// For each port of the planes that the file covers, its place among them if the file counts in `order`.
pub(super) fn places(request: &Request, stack: &Stack, order: Order) -> Vec<usize> {
    let planes = stack.planes.iter().enumerate().skip(request.first_plane);
    order.places(
        planes
            .map(|(index, plane)| (plane.ports.len(), request.grids.get(index).copied().flatten())),
    )
}

/// The matrix of the planes' ports and then the users', and the number of the former.
pub(super) fn map(
    whole: &Array2<C64>,
    request: &Request,
    stack: &Stack,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<(Array2<C64>, usize)> {
    let (Request { file, span, users, .. }, available) = (request, whole.nrows());
    let places = places(request, stack, request.order);
    let ports = request
        .ports
        .clone()
        .unwrap_or_else(|| (0..available).filter(|port| !users.contains(port)).collect());
    let (mut named, count) = ([&ports[..], users].concat(), places.len());
    named.sort_unstable();
    let fault = if let Some(port) = named.last().filter(|&&port| port >= available) {
        Some(format!("{file} has {available} ports, and so no port {}", port + 1))
    } else if let Some(pair) = named.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(format!("port {} of {file} is mapped twice", pair[0] + 1))
    } else {
        (ports.len() != count)
            .then(|| format!("{file} has {} ports for the planes, which have {count}", ports.len()))
    };
    if let Some(message) = fault {
        let hint = if request.first_plane == 0 && available == stack.atoms() {
            "it has as many as the sheets; if it lacks the feed, set `covers = sheets`"
        } else if available < count + users.len() {
            "the file needs a port for each of the planes' ports and each of `users`; state the planes that it was made for"
        } else {
            "map the file's ports with `planes` and `users`, counting from 1"
        };
        return Err(Diagnostic::new(*span, message).hint(hint));
    }

    let kept =
        Vec::from_iter(places.iter().map(|&place| ports[place]).chain(users.iter().copied()));
    let others = Vec::from_iter((0..available).filter(|port| named.binary_search(port).is_err()));
    let block =
        |rows: &[usize], columns: &[usize]| whole.select(Axis(0), rows).select(Axis(1), columns);
    let mut mapped = block(&kept, &kept);
    let mut warn = |message: String, hint| {
        warnings.push(Diagnostic::new(*span, message).hint(hint).about("unused"))
    };
    match request.unused {
        Some(_) if others.is_empty() => warn(
            format!("every port of {file} is mapped, so `unused` has no effect"),
            "leave it out",
        ),
        None if !others.is_empty() => warn(
            format!("{file}: {} of its ports are not mapped, and are left open", others.len()),
            "say what ends them, as with `unused = 50 ohm`, `open` or `short`",
        ),
        Some(Some(load)) => {
            let load = if request.is_engineering { load.conj() } else { load };
            let ended = block(&others, &others) + Array2::from_diag_elem(others.len(), load);
            let admittance = portable::inverse(&ended).ok_or_else(|| {
                Diagnostic::new(*span, format!("the unused ports of {file} resonate on this load"))
                    .hint("give them a resistance, as with `unused = 50 ohm`")
            })?;
            mapped -= &portable::product(
                &block(&kept, &others),
                &portable::product(&admittance, &block(&others, &kept)),
            );
        }
        _ => {}
    }
    Ok((mapped, count))
}
