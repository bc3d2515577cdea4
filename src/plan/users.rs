//! Reads drawn and listed users.

use super::Lowering;
use super::draw::{Place, Planned, Users, unit};
use super::reception;
use crate::C64;
use crate::lang::ast::Block;
use crate::lang::{Converted, Diagnostic, Mismatch, Reader, Scope, ShownUnit, Study, Unit, Value};
use crate::limits;
use crate::model::Stack;
use crate::solver::check;

/// The `user` blocks, unless a `users` block in an including file replaces them.
fn listed_blocks(study: &Study) -> Vec<&Block> {
    let replaced = |block: &&Block| {
        study
            .block("users", "")
            .is_some_and(|drawn| study.overrides(drawn.kind.span, block.kind.span))
    };
    study.all("user").filter(|block| !replaced(block)).collect()
}

pub(super) fn are_drawn(study: &Study) -> bool {
    listed_blocks(study).is_empty()
        && (study.block("users", "").is_some() || study.block("design", "").is_none())
}

/// The users that the study states. Without a `stack` they are only checked.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    stack: Option<&Stack>,
    is_physical: bool,
    frequency: Option<f64>,
) -> Option<Users> {
    let mut users = match are_drawn(lowering.study) {
        true => read_drawn(lowering.single(scope, "users"), stack, is_physical),
        false => read_listed(lowering, scope, stack, is_physical)?,
    };
    let mut receptions: Vec<_> = users.iter().map(|user| user.reception.clone()).collect();
    if receptions.iter().map(|reception| reception.antennas.len()).sum::<usize>() > limits::USERS {
        let message = format!(
            "the users have more than the limit of {} antennas between them",
            limits::USERS
        );
        lowering.diagnostics.push(Diagnostic::limit(users[0].span, message));
        return None;
    }
    reception::bind(lowering, &mut receptions, stack?, frequency)?;
    users.iter_mut().zip(receptions).for_each(|(user, bound)| user.reception = bound);
    Some(users)
}

fn read_listed(
    lowering: &mut Lowering,
    scope: &Scope,
    stack: Option<&Stack>,
    is_physical: bool,
) -> Option<Users> {
    let study = lowering.study;
    let (blocks, drawn) = (listed_blocks(study), study.block("users", ""));
    if let Some(drawn) =
        drawn.filter(|drawn| !study.overrides(blocks[0].kind.span, drawn.kind.span))
    {
        lowering.diagnostics.push(
            Diagnostic::new(drawn.span(), "users are both drawn and listed")
                .hint("keep either `users` or the `user` blocks"),
        );
    }
    let (mut listed, mut count) = (Vec::new(), 0);
    for &block in &blocks {
        for index in lowering.copies(scope, block, limits::USERS) {
            if count == limits::USERS {
                lowering.diagnostics.push(Diagnostic::limit(
                    block.span(),
                    format!("the study lists more than the limit of {} users", limits::USERS),
                ));
                return None;
            }
            count += 1;
            let mut reader = lowering.reader(scope, format!("user {count}"), [block]);
            listed.extend(scope.with_index(index, || read_one(&mut reader, stack, is_physical)));
        }
    }
    if count == 0 && !blocks.is_empty() {
        lowering.diagnostics.push(
            Diagnostic::new(blocks[0].span(), "the study has no users here")
                .hint("repeat the block once at least"),
        );
    }
    Some(listed)
}

fn place_unit(reader: &Reader) -> ShownUnit {
    let stated = ["at", "range", "half_width"].into_iter().find_map(|name| reader.setting(name));
    stated.map_or(ShownUnit::plain("λ"), |setting| {
        reader.scope.notation(&setting.value).unit(Unit::Length)
    })
}

fn polarization(value: &Value) -> Converted<Option<[C64; 3]>> {
    if value.is_word("random") {
        return Ok(None);
    }
    let direction = unit(value.tuple(Value::complex)?);
    let sound = (crate::linalg::energy(&direction) - 1.0).abs() < 1e-9;
    sound.then_some(Some(direction)).ok_or_else(|| {
        Mismatch::new(
            "this polarization has no direction".into(),
            Some("use a nonzero vector such as (1, 0, 0)".into()),
        )
    })
}

fn weight(value: &Value) -> Converted<f64> {
    value.within(Unit::One, 0.0, 1e6)
}

fn read_one(reader: &mut Reader, stack: Option<&Stack>, is_physical: bool) -> Option<Planned> {
    let position = reader.required("at", "(0, 0, 10λ)", |value| value.tuple(Value::length));
    let along_x =
        Value::list([1.0, 0.0, 0.0].map(|part| Value::real(part, Unit::One)).to_vec()).ok()?;
    Some(Planned {
        polarization: reader.get("polarization", along_x, polarization),
        weight: reader.get("weight", Value::real(1.0, Unit::One), weight),
        reception: reception::read(reader, stack, is_physical),
        span: reader.span("at"),
        unit: place_unit(reader),
        place: Place::At(position?),
    })
}

fn read_drawn(mut reader: Reader, stack: Option<&Stack>, is_physical: bool) -> Users {
    for (one, others) in [("at", &["range", "beyond", "half_width"][..]), ("weight", &["weights"])]
    {
        if let Some(other) =
            others.iter().find(|other| reader.setting(one).and(reader.setting(other)).is_some())
        {
            let error = Diagnostic::new(
                reader.span(one),
                format!("`{one}` and `{other}` say the same thing twice"),
            );
            reader.diagnostics.push(error.hint("remove one of the two"));
        }
    }
    let weights = reader.stated("weights", |value| value.each(weight));
    let count = reader.whole(
        "count",
        weights.as_ref().map_or(3, Vec::len).clamp(1, limits::USERS),
        1,
        limits::USERS,
    );
    if let Some(given) = weights.as_ref().map(Vec::len).filter(|&given| given != count) {
        let error = Diagnostic::new(
            reader.span("weights"),
            format!("there are {given} weights for {count} users"),
        )
        .hint("give each user one");
        reader.diagnostics.push(error);
    }
    let places = reader
        .stated("at", |value| value.tuple(Value::length))
        .map_or_else(|| read_regions(&mut reader, stack), |at| vec![Place::At(at)]);
    if places.len() > count {
        let message = format!(
            "there are {} ranges for {}",
            places.len(),
            crate::number::counted(count, "user")
        );
        let error = Diagnostic::new(reader.span("range"), message);
        reader.diagnostics.push(
            error.hint(format!(
                "the users take the ranges in turn, so set `count = {}`",
                places.len()
            )),
        );
    }
    let polarization = reader.get("polarization", Value::word("random"), polarization);
    let each = reader.stated("weight", weight).unwrap_or(1.0);
    let (reception, span) = (reception::read(&mut reader, stack, is_physical), reader.span("at"));
    let unit = place_unit(&reader);
    let user = |k: usize| {
        let weight = weights.as_ref().and_then(|weights| weights.get(k).copied()).unwrap_or(each);
        Planned {
            place: places[k % places.len()],
            polarization,
            weight,
            reception: reception.clone(),
            span,
            unit,
        }
    };
    (0..count).map(user).collect()
}

/// One for each range. The users take them in turn.
fn read_regions(reader: &mut Reader, stack: Option<&Stack>) -> Vec<Place> {
    let range = |value: &Value| match value {
        Value::Number(..) => value.length().map(|distance| [distance; 2]),
        _ => value.interval(Unit::Length),
    };
    // A list of plain lengths is more likely meant as one range, and is refused.
    let ranges =
        reader.get("range", Value::Range([8.0, 14.0], Unit::Length), |value| match value {
            Value::List(list) if list.items.iter().any(|item| matches!(item, Value::Range(..))) => {
                value.each(range)
            }
            _ => Ok(vec![range(value)?]),
        });
    let beyond = reader.quantity(
        "beyond",
        stack.and_then(|stack| stack.planes.last()).map_or(0.0, |last| last.z),
        Unit::Length,
        [-limits::LENGTH, limits::LENGTH],
    );
    let half_width = reader.quantity("half_width", 4.0, Unit::Length, [0.0, limits::LENGTH]);
    let across = [-half_width, half_width];
    let all = Vec::from_iter(ranges.iter().map(|range| range.map(|distance| beyond + distance)));
    for &heights in &all {
        let near =
            stack.and_then(|stack| Some((stack, stack.plane_near([across, across, heights])?)));
        let Some((stack, plane)) = near else { continue };
        let [low, high] = heights.map(|z| Value::real(z, Unit::Length));
        let span = reader.span(if reader.setting("beyond").is_some() { "beyond" } else { "range" });
        let error = Diagnostic::new(
            span,
            format!("users drawn from z = {low} to {high} can be inside the stack"),
        );
        reader
            .diagnostics
            .push(error.hint(check::clearance(stack, plane) + "; change `range` or `beyond`"));
    }
    all.into_iter().map(|heights| Place::Drawn { half_width, heights }).collect()
}
