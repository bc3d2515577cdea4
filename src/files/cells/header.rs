//! Which columns of a unit cell's table make its values.

use super::names::{self, Dimension, Entry, Part, Quantity, Role, Variation};
use crate::C64;
use crate::files::quoted;
use crate::files::table::complex;
use crate::limits;

/// A column that holds numbers.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Column {
    pub index: usize,
    pub part: Part,
    /// The size of its unit, if the header or the first row gives one.
    pub unit: Option<f64>,
    entry: Option<Entry>,
}

/// The columns that make one value. HFSS writes several side by side, one for each variation.
#[derive(Debug)]
pub(super) struct Trace {
    pub variation: Variation,
    /// `None` if the columns are the components of a circuit.
    pub entry: Option<Entry>,
    pub columns: Vec<Column>,
}

#[derive(Debug)]
pub(super) struct Header {
    pub names: Vec<String>,
    pub roles: Vec<Role>,
    /// At least one, and all of the same entry.
    pub traces: Vec<Trace>,
    pub frequency: Option<Column>,
    /// The real and imaginary parts of the reference, as far as the table has them.
    pub reference: Vec<Column>,
}

/// The number in a cell, and the unit that follows it.
pub(super) fn number_and_unit(cell: &str) -> Option<(C64, Option<(Dimension, f64)>)> {
    if let Some(number) = complex::parse(cell) {
        return Some((number, None));
    }
    let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || "°%".contains(c));
    Some((complex::parse(digits)?, Some(names::unit(&cell[digits.len()..])?)))
}

/// The magnitude and the phase of `0.97 / 151` or `0.97∠151°`.
pub(super) fn polar(cell: &str) -> Option<[f64; 2]> {
    let (magnitude, phase) = cell.split_once(" / ").or(cell.split_once('∠'))?;
    Some([magnitude.trim().parse().ok()?, phase.trim_matches([' ', '°']).parse().ok()?])
}

impl Column {
    /// The number in its `cell`, times the size of the cell's unit or else of the column's.
    pub(super) fn read(&self, cell: &str) -> Option<C64> {
        let is_impedance = self.quantity() == Some(Quantity::Impedance);
        let (number, size) = match number_and_unit(cell)? {
            (number, None) => (number, self.unit.unwrap_or(1.0)),
            (number, Some((dimension, size))) => {
                self.part.takes(dimension, is_impedance).then_some((number, size))?
            }
        };
        Some(number * size)
            .filter(|value| value.is_finite() && (value.im == 0.0 || self.part == Part::Whole))
    }

    fn quantity(&self) -> Option<Quantity> {
        self.entry.as_ref()?.quantity
    }

    fn is_polar(&self) -> bool {
        use Part::{Level, Loss, Magnitude, Phase, Power};
        matches!(self.part, Magnitude | Power | Level | Loss | Phase)
    }
}

impl Header {
    /// `first_row` may give the units that the names lack. An error is the reason alone.
    pub(super) fn new(names: Vec<String>, first_row: &[String]) -> Result<Self, String> {
        if names.len() > limits::TABLE_COLUMNS {
            return Err(format!(
                "the table has more than the limit of {} columns",
                limits::TABLE_COLUMNS
            ));
        }
        let (mut roles, mut frequency, mut reference) = (Vec::new(), None, Vec::new());
        let mut groups: Vec<(Variation, Vec<Column>)> = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let (name, variation) = names::split_variation(name);
            let role = role_above(&name, first_row.get(index).map_or("", String::as_str));
            if let Role::Value { entry, part, unit } = role.clone() {
                let column = Column { index, part, unit, entry };
                match (part, groups.iter_mut().find(|(other, _)| *other == variation)) {
                    (Part::Frequency, _) => frequency = frequency.or(Some(column)),
                    (Part::Reference | Part::ReferenceReactance, _) => reference.push(column),
                    (_, Some((_, columns))) => columns.push(column),
                    (_, None) => groups.push((variation, vec![column])),
                }
            }
            roles.push(role);
        }
        let unclear = roles.iter().position(|role| *role == Role::UnclearValue);
        let not_understood =
            unclear.map(|at| format!("the column {} is not understood", quoted(&names[at])));
        let trace = |(variation, columns)| {
            let (entry, columns) = value_columns(columns, &names)
                .map_err(|reason| not_understood.clone().unwrap_or(reason))?;
            Ok(Trace { variation, entry, columns })
        };
        // A capacitance beside HFSS's traces is their variable, and no circuit.
        if groups.len() > 1 {
            let is_value = |column: &Column| column.entry.is_some() || column.is_polar();
            groups.retain(|(variation, columns)| {
                !variation.is_empty() || columns.iter().any(is_value)
            });
        }
        let traces = groups.into_iter().map(trace).collect::<Result<Vec<_>, String>>()?;
        let Some(first) = traces.first() else {
            return Err(not_understood.unwrap_or(NO_VALUE.into()));
        };
        if traces.iter().any(|trace| trace.entry != first.entry) {
            return Err("the columns hold different parameters for different states".into());
        }
        Ok(Self { names, roles, traces, frequency, reference })
    }

    /// The columns that are no part of a value, and so may tell the states apart.
    pub(super) fn others(&self) -> impl Iterator<Item = usize> + '_ {
        let is_used = |index: usize| {
            self.traces.iter().flat_map(|trace| &trace.columns).any(|column| column.index == index)
        };
        (0..self.names.len())
            .filter(move |&index| !self.names[index].is_empty() && !is_used(index))
            .filter(|&index| {
                !matches!(
                    self.roles[index],
                    Role::Value {
                        part: Part::Frequency | Part::Reference | Part::ReferenceReactance,
                        ..
                    }
                )
            })
    }
}

impl Trace {
    /// Whether its columns fix the value whole, so that no other column could hold a part of it.
    pub(super) fn is_complete(&self) -> bool {
        self.entry.is_some() && (self.columns.len() == 2 || self.columns[0].part == Part::Polar)
    }
}

/// The role of a column whose first cell is `cell`. That cell may carry the unit, as `151°` does.
fn role_above(name: &str, cell: &str) -> Role {
    let role = names::role(name);
    let unit = cell
        .trim_start_matches(|c: char| !c.is_alphabetic() && !"°%".contains(c) || "eE".contains(c));
    match role {
        Role::Value { entry, part: Part::Whole, unit } if polar(cell).is_some() => {
            Role::Value { entry, part: Part::Polar, unit }
        }
        Role::Value { unit: None, .. } | Role::Unknown | Role::UnclearValue
            if matches!(number_and_unit(cell), Some((_, Some(_)))) =>
        {
            names::role(&format!("{name} ({unit})"))
        }
        role => role,
    }
}

const NO_VALUE: &str = "the columns make neither an impedance nor a reflection";

/// The entry that the table gives, and its columns. An impedance comes first, since it needs no reference.
fn value_columns(
    mut columns: Vec<Column>,
    names: &[String],
) -> Result<(Option<Entry>, Vec<Column>), String> {
    attach_bare_parts(&mut columns, names)?;
    let mut entries: Vec<&Entry> = Vec::new();
    for entry in columns.iter().filter_map(|column| column.entry.as_ref()) {
        entries.extend((!entries.contains(&entry)).then_some(entry));
    }
    let mut found = Vec::new();
    for entry in entries.into_iter().filter(|entry| entry.quantity.is_some()) {
        let of_entry =
            Vec::from_iter(columns.iter().filter(|column| column.entry.as_ref() == Some(entry)));
        found.extend(parts_of(entry, &of_entry, names)?.map(|parts| (entry, parts)));
    }
    let rank = |(entry, _): &(&Entry, _)| {
        (entry.quantity == Some(Quantity::Reflection), entry.port != "1")
    };
    found.sort_by_key(rank);
    match &found[..] {
        [one, other, ..] if rank(one) == rank(other) => {
            let [one, other] = [one, other].map(|(_, parts)| quoted(&names[parts[0].index]));
            Err(format!("{one} and {other} belong to different ports"))
        }
        [(entry, parts), ..] => Ok((Some((*entry).clone()), parts.clone())),
        [] => circuit(columns, names).map(|components| (None, components)),
    }
}

/// A bare `phase` belongs to the magnitude on its left, or else to the only entry that has one.
fn attach_bare_parts(columns: &mut [Column], names: &[String]) -> Result<(), String> {
    let owner = |column: &Column| {
        let is_bare_z =
            column.part == Part::Whole && column.quantity() == Some(Quantity::Impedance);
        column
            .entry
            .clone()
            .filter(|_| column.is_polar() || column.part == Part::Whole && !is_bare_z)
    };
    for at in 0..columns.len() {
        if columns[at].entry.is_some() || !columns[at].is_polar() {
            continue;
        }
        let mut right = Vec::from_iter(columns[at..].iter().filter_map(owner));
        right.dedup();
        columns[at].entry = match columns[..at].iter().rev().find_map(owner) {
            None if right.len() > 1 => {
                let name = quoted(&names[columns[at].index]);
                return Err(format!("the column {name} could belong to several parameters"));
            }
            left => left
                .or(right.pop())
                .or(Some(Entry { quantity: Some(Quantity::Reflection), port: "1".into() })),
        };
    }
    Ok(())
}

fn only(columns: &[&Column], parts: &[Part], names: &[String]) -> Result<Option<Column>, String> {
    match Vec::from_iter(columns.iter().filter(|column| parts.contains(&column.part)))[..] {
        [] => Ok(None),
        [&one] => Ok(Some(one.clone())),
        [one, other, ..] => {
            let [one, other] = [one, other].map(|column| quoted(&names[column.index]));
            Err(format!("{one} and {other} hold the same thing"))
        }
    }
}

/// Those of an entry's `columns` that make its value, if any do.
fn parts_of(
    entry: &Entry,
    columns: &[&Column],
    names: &[String],
) -> Result<Option<Vec<Column>>, String> {
    let only = |parts: &[Part]| only(columns, parts, names);
    let (whole, real) = (only(&[Part::Whole, Part::Polar])?, only(&[Part::Real])?);
    let size = only(&[Part::Magnitude])?.or(only(&[Part::Level, Part::Loss, Part::Power])?);
    let is_reflection = entry.quantity == Some(Quantity::Reflection);
    let chosen = match (only(&[Part::Imaginary])?, only(&[Part::Phase])?) {
        (Some(imaginary), _) if real.is_some() || !is_reflection => [real, Some(imaginary)],
        // Beside a phase, a bare `S11` is the magnitude.
        (_, Some(phase)) if size.is_some() || is_reflection => {
            [size.or(whole.map(|whole| Column { part: Part::Magnitude, ..whole })), Some(phase)]
        }
        _ => [whole, None],
    };
    Ok(Some(Vec::from_iter(chosen.into_iter().flatten())).filter(|parts| !parts.is_empty()))
}

/// `columns`, if they are all components and one of them has a reactance.
fn circuit(columns: Vec<Column>, names: &[String]) -> Result<Vec<Column>, String> {
    let reactive = [Part::Inductance, Part::Capacitance, Part::ParallelCapacitance];
    let is_resistor = |column: &Column| {
        column.part == Part::ParallelResistance
            || column.part == Part::Real && column.quantity() == Some(Quantity::Impedance)
    };
    if let Some(column) =
        columns.iter().find(|column| column.entry.is_some() && column.quantity().is_none())
    {
        let name = quoted(&names[column.index]);
        return Err(format!(
            "{name} is a transmission or an admittance, and a state is a reflection or an impedance"
        ));
    }
    if columns.iter().all(is_resistor)
        || !columns.iter().all(|column| is_resistor(column) || reactive.contains(&column.part))
    {
        return Err(NO_VALUE.into());
    }
    let all = Vec::from_iter(&columns);
    columns.iter().try_for_each(|column| only(&all, &[column.part], names).map(drop))?;
    Ok(columns)
}
