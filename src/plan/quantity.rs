//! Expressions over results, as plots, tables and claims write them.

use super::grid::Selection;
use crate::lang::ast::Operator;
use crate::lang::{Function, Unit};
use crate::solver::Metric;
use std::sync::Arc;

/// A number at each cell of a grid.
#[derive(Clone, Debug)]
pub(crate) enum Quantity {
    Constant(f64),
    /// An expression of variables that the axes change; `None` where it is no kind of number.
    Variable(Along<Option<f64>>),
    /// A column at this cell, or at the one that `pins` lead to.
    Measure {
        column: Column,
        pins: Vec<(usize, Pin)>,
    },
    Chain(Box<Quantity>, Vec<(Operator, Quantity)>),
    /// A function of a quantity that is in this unit.
    Apply(&'static Function, Unit, Box<Quantity>),
    /// Over the selected cells along some dimensions.
    Reduce {
        how: Reduction,
        over: Vec<usize>,
        inner: Box<Quantity>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Column {
    Metric(Metric),
    /// The rate, or for a textbook model the one that it promises.
    ScoredRate,
    /// A number for each user, which only a distribution can show.
    UserRates,
    /// One of a curve's outputs.
    Output(usize),
    /// The value along a dimension.
    Axis(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Pin {
    /// Look at this index, wherever the cell is.
    At(usize),
    /// Have no value outside these indices.
    Among(Vec<usize>),
    /// A pin that differs from cell to cell, as in `rate(depth = depth - 1)`.
    Moving(Along<Pin>),
}

/// Something for each combination of some dimensions, the last running fastest.
#[derive(Clone, Debug)]
pub(crate) struct Along<T> {
    /// The index and the length of each dimension.
    pub dimensions: Vec<(usize, usize)>,
    pub values: Arc<[T]>,
}

impl<T> Along<T> {
    pub(crate) fn at(&self, at: &[usize]) -> &T {
        &self.values[self.dimensions.iter().fold(0, |index, &(d, length)| index * length + at[d])]
    }

    fn has(&self, dimension: usize) -> bool {
        self.dimensions.iter().any(|&(d, _)| d == dimension)
    }
}

impl Pin {
    /// The index to look at along `dimension`, from the cell `at`.
    pub(crate) fn index(&self, dimension: usize, at: &[usize]) -> Option<usize> {
        match self {
            Self::At(index) => Some(*index),
            Self::Among(indices) => Some(at[dimension]).filter(|index| indices.contains(index)),
            Self::Moving(pins) => pins.at(at).index(dimension, at),
        }
    }

    /// Whether the value still changes along the pinned dimension.
    fn is_free(&self) -> bool {
        match self {
            Self::At(_) => false,
            Self::Among(_) => true,
            Self::Moving(pins) => {
                pins.values.iter().any(|pin| matches!(pin, Self::Among(some) if !some.is_empty()))
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reduction {
    Max,
    Min,
    Mean,
    ArgMax,
    ArgMin,
}

impl Quantity {
    pub(crate) fn of(column: Column) -> Self {
        Self::Measure { column, pins: Vec::new() }
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        Self::Chain(Box::new(self), vec![(Operator::Subtract, other)])
    }

    /// Whether it changes along a dimension.
    pub(crate) fn depends_on(&self, dimension: usize) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Variable(values) => values.has(dimension),
            Self::Measure { column, pins } => {
                pins.iter().any(|(_, pin)| matches!(pin, Pin::Moving(pins) if pins.has(dimension)))
                    || match pins.iter().find(|(d, _)| *d == dimension) {
                        Some((_, pin)) => pin.is_free(),
                        None => !matches!(column, Column::Axis(axis) if *axis != dimension),
                    }
            }
            Self::Chain(first, rest) => {
                first.depends_on(dimension)
                    || rest.iter().any(|(_, part)| part.depends_on(dimension))
            }
            Self::Apply(.., inner) => inner.depends_on(dimension),
            Self::Reduce { over, inner, .. } => {
                !over.contains(&dimension) && inner.depends_on(dimension)
            }
        }
    }

    /// Whether it changes along a dimension, or holds a reduction such as `max` that runs along it.
    pub(crate) fn reads_along(&self, dimension: usize) -> bool {
        match self {
            Self::Chain(first, rest) => {
                first.reads_along(dimension)
                    || rest.iter().any(|(_, part)| part.reads_along(dimension))
            }
            Self::Apply(.., inner) | Self::Reduce { inner, .. } => inner.reads_along(dimension),
            _ => self.depends_on(dimension),
        }
    }

    /// The dimensions along which it changes within a selection.
    pub(crate) fn varying(&self, selection: &Selection) -> Vec<usize> {
        (0..selection.len()).filter(|&d| selection[d].len() > 1 && self.depends_on(d)).collect()
    }

    /// This quantity, with `pin` on every measure that leaves this dimension free.
    pub(super) fn pinned(&self, dimension: usize, pin: &Pin) -> Self {
        let again = |inner: &Self| inner.pinned(dimension, pin);
        match self {
            Self::Measure { column, pins } if pins.iter().all(|(d, _)| *d != dimension) => {
                Self::Measure {
                    column: *column,
                    pins: pins.iter().cloned().chain([(dimension, pin.clone())]).collect(),
                }
            }
            Self::Chain(first, rest) => Self::Chain(
                Box::new(again(first)),
                rest.iter().map(|(operator, part)| (*operator, again(part))).collect(),
            ),
            Self::Apply(function, unit, inner) => {
                Self::Apply(function, *unit, Box::new(again(inner)))
            }
            Self::Reduce { how, over, inner } if !over.contains(&dimension) => {
                Self::Reduce { how: *how, over: over.clone(), inner: Box::new(again(inner)) }
            }
            _ => self.clone(),
        }
    }

    /// With a textbook model's promise where that has no rate. A reduction stays as it is, since it would mix the two.
    pub(super) fn with_textbook_rates(self) -> Self {
        match self {
            Self::Measure { column: Column::Metric(Metric::Rate), pins } => {
                Self::Measure { column: Column::ScoredRate, pins }
            }
            Self::Chain(first, rest) => Self::Chain(
                Box::new(first.with_textbook_rates()),
                rest.into_iter()
                    .map(|(operator, part)| (operator, part.with_textbook_rates()))
                    .collect(),
            ),
            Self::Apply(function, unit, inner) => {
                Self::Apply(function, unit, Box::new(inner.with_textbook_rates()))
            }
            other => other,
        }
    }

    /// Every column that it reads.
    pub(crate) fn columns(&self) -> Vec<Column> {
        match self {
            Self::Constant(_) | Self::Variable(_) => Vec::new(),
            Self::Measure { column, .. } => vec![*column],
            Self::Chain(first, rest) => first
                .columns()
                .into_iter()
                .chain(rest.iter().flat_map(|(_, part)| part.columns()))
                .collect(),
            Self::Apply(.., inner) | Self::Reduce { inner, .. } => inner.columns(),
        }
    }
}
