//! The grid of cells that a sweep or a curve covers.

use crate::lang::{Notation, ShownUnit, Unit, Value};
use std::collections::HashMap;

/// Cells are numbered with the last dimension running fastest. A sweep's last one is the scheme.
pub(crate) struct Grid {
    pub name: String,
    pub dimensions: Vec<Dimension>,
}

pub(crate) struct Dimension {
    pub name: String,
    pub unit: Unit,
    /// The unit in which a report shows this dimension's numbers.
    pub shown_unit: ShownUnit,
    pub labels: Vec<Label>,
}

pub(crate) struct Label {
    /// As data files and snapshots store it: 0.125λ.
    pub text: String,
    /// As a report shows it: λ/8.
    pub shown: String,
    /// `None` unless the value is a real number and all values of its axis have one unit.
    pub number: Option<f64>,
}

/// The indices that are wanted along each dimension.
pub(crate) type Selection = Vec<Vec<usize>>;

pub(crate) const SCHEME: &str = "scheme";

impl Dimension {
    pub(super) fn new(name: &str, values: &[Value], notation: &Notation) -> Self {
        let mut seen = [HashMap::new(), HashMap::new()];
        // Two long lists print the same, so a repeated label gets a number.
        let mut unique = |kind: usize, text: String| {
            let repeat =
                *seen[kind].entry(text.clone()).and_modify(|count| *count += 1).or_insert(1);
            if repeat > 1 { format!("{text} #{repeat}") } else { text }
        };
        // A bare 0 fits any unit. Others, as in [1 W, 20 dBm], lie on no common scale.
        let units = values.iter().filter_map(|value| match *value {
            Value::Number(number, unit) if unit != Unit::One || number.re != 0.0 => Some(unit),
            _ => None,
        });
        let unit = units.clone().next().unwrap_or(Unit::One);
        let is_mixed = units.clone().any(|other| other.symbol() != unit.symbol());
        let unit = if is_mixed { Unit::One } else { unit };
        let label = |value: &Value| {
            let number = if let Value::Number(number, _) = value {
                (number.im == 0.0 && !is_mixed).then_some(number.re + 0.0)
            } else {
                None
            };
            Label {
                text: unique(0, value.to_string()),
                shown: unique(1, notation.show(value)),
                number,
            }
        };
        Self {
            name: name.to_owned(),
            unit,
            shown_unit: if unit == Unit::One { ShownUnit::NONE } else { notation.unit(unit) },
            labels: values.iter().map(label).collect(),
        }
    }

    pub(crate) fn is_scheme(&self) -> bool {
        self.name == SCHEME
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.labels.iter().all(|label| label.number.is_some())
    }

    /// "gap = 0.125λ", or a scheme's name alone.
    fn describe(&self, index: usize) -> String {
        self.with_name(&self.labels[index].text)
    }

    /// One value as a report shows it: "gap = λ/8".
    pub(crate) fn show(&self, index: usize) -> String {
        self.with_name(&self.labels[index].shown)
    }

    fn with_name(&self, label: &str) -> String {
        if self.is_scheme() { label.to_owned() } else { format!("{} = {label}", self.name) }
    }
}

impl Grid {
    pub(crate) fn cells(&self) -> usize {
        self.dimensions.iter().map(|dimension| dimension.labels.len()).product()
    }

    pub(crate) fn coordinates(&self, mut cell: usize) -> Vec<usize> {
        let mut coordinates = vec![0; self.dimensions.len()];
        for (coordinate, dimension) in coordinates.iter_mut().zip(&self.dimensions).rev() {
            *coordinate = cell % dimension.labels.len();
            cell /= dimension.labels.len();
        }
        coordinates
    }

    pub(crate) fn cell(&self, coordinates: &[usize]) -> usize {
        coordinates
            .iter()
            .zip(&self.dimensions)
            .fold(0, |cell, (index, dimension)| cell * dimension.labels.len() + index)
    }

    pub(crate) fn everything(&self) -> Selection {
        self.dimensions.iter().map(|dimension| (0..dimension.labels.len()).collect()).collect()
    }

    pub(crate) fn describe(&self, cell: usize) -> String {
        self.describe_along(&self.coordinates(cell), 0..self.dimensions.len())
    }

    /// Where a cell lies along some dimensions.
    pub(crate) fn describe_along(
        &self,
        coordinates: &[usize],
        dimensions: impl IntoIterator<Item = usize>,
    ) -> String {
        dimensions
            .into_iter()
            .map(|d| self.dimensions[d].describe(coordinates[d]))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Where a cell lies along some dimensions, as a report shows it.
    pub(crate) fn show_along(
        &self,
        coordinates: &[usize],
        dimensions: impl IntoIterator<Item = usize>,
    ) -> String {
        let parts = dimensions.into_iter().map(|d| self.dimensions[d].show(coordinates[d]));
        parts.collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn show(&self, cell: usize) -> String {
        self.show_along(&self.coordinates(cell), 0..self.dimensions.len())
    }

    /// Where a cell lies, as the parts of a legend's entry or a column's header. A word such as
    /// `tree` stands without the name of its axis.
    pub(crate) fn name_along(
        &self,
        coordinates: &[usize],
        dimensions: impl IntoIterator<Item = usize>,
    ) -> Vec<String> {
        let name = |d: usize| {
            let Label { text, shown, .. } = &self.dimensions[d].labels[coordinates[d]];
            let is_telling = text.starts_with(char::is_alphabetic)
                && !matches!(text.as_str(), "none" | "true" | "false");
            if is_telling { shown.clone() } else { self.dimensions[d].show(coordinates[d]) }
        };
        dimensions.into_iter().map(name).collect()
    }

    /// Every combination of the selected indices along `dimensions`, the last running fastest,
    /// with the other coordinates as in `base`.
    pub(crate) fn combinations(
        base: &[usize],
        dimensions: &[usize],
        selection: &Selection,
    ) -> Vec<Vec<usize>> {
        dimensions.iter().fold(vec![base.to_vec()], |cells, &d| {
            let along = |cell: Vec<usize>| {
                selection[d].iter().map(move |&index| {
                    let mut cell = cell.clone();
                    cell[d] = index;
                    cell
                })
            };
            cells.into_iter().flat_map(along).collect()
        })
    }

    /// The first selected cell; `None` if nothing is selected.
    pub(crate) fn first(selection: &Selection) -> Option<Vec<usize>> {
        selection.iter().map(|indices| indices.first().copied()).collect()
    }
}
