//! Giving each user its own gain removes its distance and its polarization mismatch. A study that
//! sweeps or spreads those must hear that they have no effect.

use super::draw::{Place, Planned, Setup};
use super::reception::Level;
use super::{Lowering, Sweep};
use crate::lang::ast::Block;
use crate::lang::{Diagnostic, Propagation};
use crate::model::sources::Channel;
use crate::model::{Antenna, KAPPA, Stack};
use crate::number::significant;
use std::ops::Range;

/// In dB: by how much a sweep may move a user's loss, users may differ, and one may be mismatched.
const SWEPT: f64 = 1.0;
const SPREAD: f64 = 6.0;
const MISMATCH: f64 = 10.0;
/// Planes this many wavelengths apart are not one stack.
const DISTANT: f64 = 20.0;

/// What normalizing takes from one user, or from the typical one of a region, in dB.
struct Removed {
    /// By its distance from the feed, and from the last plane. A user that keeps either is not swept.
    distance: [f64; 2],
    /// The least and the greatest that its distance from the feed can be.
    extremes: [f64; 2],
    /// Beyond that of a matched user at broadside; `None` for a random polarization.
    mismatch: Option<f64>,
}

fn decibels(amplitude: f64) -> f64 {
    20.0 * libm::log10(amplitude)
}

/// The places of a user that count: its own or the typical one of its region, its nearest and its farthest.
fn places(place: Place) -> [[f64; 3]; 3] {
    match place {
        Place::At(position) => [position; 3],
        Place::Drawn { half_width, heights: [low, high] } => {
            let (near, far) = if low.abs() < high.abs() { (low, high) } else { (high, low) };
            let typical = half_width / 3f64.sqrt();
            [
                [typical, typical, (low + high) / 2.0],
                [0.0, 0.0, near],
                [half_width, half_width, far],
            ]
        }
    }
}

/// What a user's line of sight lacks of a matched one at broadside, in dB, if its polarization is stated.
fn mismatch(stack: &Stack, user: &Planned) -> Option<f64> {
    let (position, plane) = (places(user.place)[0], user.reception.first_plane);
    let antenna = Antenna::at(position, super::draw::unit(user.polarization?));
    let gain = Channel::LineOfSight.normalizing_gain(stack, &[antenna], plane)?;
    // A point port's field is 3/(2κr) at broadside.
    Some(decibels(gain * 1.5 / KAPPA / stack.planes[plane].distance(position)))
}

/// For each user; `None` for one that keeps its distance.
fn removed(setup: &Setup) -> Vec<Option<Removed>> {
    let stack = &setup.scenario.scene.stack;
    let ends = [&stack.planes[0], &stack.planes[stack.planes.len() - 1]];
    let distances = |place| ends.map(|plane| decibels(plane.distance(place)));
    let of_user = |(k, user): (usize, &Planned)| {
        let reception = &user.reception;
        let is_listed = reception.rows.is_some() || k < setup.draw.ports.len();
        let is_sight = reception.channel == Propagation::LineOfSight;
        let is_removed = match reception.level {
            Level::Normalized => true,
            Level::Gain(_) => !is_sight,
            Level::Physical { .. } => false,
        };
        let [typical, near, far] = places(user.place).map(distances);
        (is_removed && !is_listed).then(|| Removed {
            distance: typical,
            extremes: [near[0], far[0]],
            mismatch: mismatch(stack, user).filter(|_| is_sight),
        })
    };
    setup.draw.users.iter().enumerate().map(of_user).collect()
}

fn span(levels: impl Iterator<Item = f64> + Clone) -> f64 {
    levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
}

/// What the normalization hides in a sweep, and how many dB that is.
fn hidden(sweep: &Sweep) -> Option<(&'static str, f64)> {
    let points: Vec<_> = sweep.setups().map(removed).collect();
    let most = |levels: &mut dyn Iterator<Item = f64>| levels.fold(0.0, f64::max);
    let along = |k: usize| points.iter().filter_map(move |users| users.get(k)?.as_ref());
    let users = 0..points.iter().map(Vec::len).max()?;
    let moved = |k| {
        span(along(k).map(|user| user.distance[0])).min(span(along(k).map(|user| user.distance[1])))
    };
    let turned = |k| span(along(k).filter_map(|user| user.mismatch));
    let apart =
        |users: &Vec<Option<Removed>>| span(users.iter().flatten().flat_map(|user| user.extremes));
    let findings = [
        ("the distances that this study sweeps", most(&mut users.clone().map(moved)), SWEPT),
        (
            "the mismatch and the angles that this study sweeps",
            most(&mut users.map(turned)),
            3.0 * SWEPT,
        ),
        ("the spread of the users' distances", most(&mut points.iter().map(apart)), SPREAD),
        (
            "a user's polarization mismatch",
            most(&mut points.iter().flatten().flatten().filter_map(|user| user.mismatch)),
            MISMATCH,
        ),
    ];
    findings.into_iter().find(|(_, level, most)| level > most).map(|(what, level, _)| (what, level))
}

/// Without a link budget, the factor K sets the strength of a Rician line of sight, which so loses its mismatch.
fn rician_mismatch(setup: &Setup) -> impl Iterator<Item = f64> {
    let is_rician = |user: &&Planned| {
        matches!(user.reception.channel, Propagation::Fading { rice: Some(_), .. })
            && !matches!(user.reception.level, Level::Physical { .. })
    };
    setup
        .draw
        .users
        .iter()
        .filter(is_rician)
        .filter_map(|user| mismatch(&setup.scenario.scene.stack, user))
}

/// One path loss serves all planes on a side of the link. This is how far, in dB, another plane's own would be from it.
fn misplaced_loss(setup: &Setup) -> impl Iterator<Item = f64> {
    let (planes, link) = (&setup.scenario.scene.stack.planes, setup.link_plane());
    setup.draw.users.iter().filter_map(move |user| {
        let Level::Physical { path_loss, .. } = user.reception.level else { return None };
        let loss = |plane: usize| {
            let distance = planes[plane].distance(places(user.place)[0]);
            match user.reception.channel {
                Propagation::LineOfSight => decibels(path_loss.excess(distance)),
                _ => decibels(path_loss.gain(distance).sqrt()),
            }
        };
        let is_spread = |side: &Range<usize>| {
            !side.is_empty() && planes[side.end - 1].z - planes[side.start].z > DISTANT
        };
        let sides = user.reception.sides(planes.len(), link).into_iter().filter(is_spread);
        sides.map(|side| (loss(side.start) - loss(side.end - 1)).abs()).reduce(f64::max)
    })
}

pub(super) fn warn(lowering: &mut Lowering, sweep: &Sweep) {
    let study = lowering.study;
    let block = study
        .all("user")
        .next()
        .or(study.block("users", ""))
        .or(study.block("sweep", &sweep.grid.name));
    let mut warn = |message: &str, level: f64, hint: &str| {
        let message = format!("{message}: {} dB here", significant(level, 2));
        lowering
            .diagnostics
            .push(Diagnostic::new(block.map(Block::span), message).hint(hint).warning());
    };
    if let Some((what, level)) = hidden(sweep) {
        let hint = "to keep it, give `power` and `noise` in `budget` in place of `snr`; under `channel = line_of_sight`, one `gain` for all users keeps it too";
        warn(&format!("each user's gain is normalized, which removes {what}"), level, hint);
    }
    let setups = || sweep.setups();
    if let Some(level) =
        setups().flat_map(rician_mismatch).reduce(f64::max).filter(|level| *level > MISMATCH)
    {
        let message = "the factor of `rician` sets the strength of the line of sight, which removes a user's polarization mismatch";
        warn(
            message,
            level,
            "to keep it, give `power` and `noise` in `budget` in place of `snr`; or match the `polarization`",
        );
    }
    if let Some(level) =
        setups().flat_map(misplaced_loss).reduce(f64::max).filter(|level| *level > 3.0 * SWEPT)
    {
        let message = "a user's path loss is that from the last plane, which is wrong for a distant plane that it also sees";
        warn(
            message,
            level,
            "set `link = line_of_sight` in the first of the far planes, and each side has its own",
        );
    }
}
