//! The states of a unit cell's load, each with an impedance or a reflection, perhaps at several frequencies.

mod circuit;
mod controls;
mod formats;
mod header;
mod layout;
mod names;
mod rows;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use circuit::Circuit;
pub(crate) use formats::{of_array, of_touchstone};
pub(crate) use names::Quantity;
pub(crate) use rows::Sample;
pub(crate) use table::{CellState, CellTable, parse};
