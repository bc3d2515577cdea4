//! The study language: from text to checked blocks, and the evaluation of their expressions.

mod arguments;
pub(crate) mod ast;
pub(crate) mod blocks;
mod builtins;
mod circuits;
mod convert;
mod csv;
mod data_file;
mod diagnostic;
mod eval;
mod file_calls;
mod functions;
mod inputs;
mod load;
mod notation;
mod objective;
pub(crate) mod operators;
mod pasted;
mod probe;
mod propagation;
mod reach;
mod ruling;
pub(crate) mod schema;
mod settings;
mod syntax;
mod value;

pub(crate) use arguments::Arguments;
pub(crate) use builtins::{name_in, usages};
pub(crate) use csv::Csv;
pub(crate) use data_file::{DataFile, Frequencies, Reference};
pub(crate) use diagnostic::{
    Converted, Diagnostic, Diagnostics, Kind, Mismatch, Source, Span, nearest, suggest,
};
pub(crate) use eval::Scope;
pub(crate) use functions::Function;
pub(crate) use inputs::time_clause;
pub(crate) use load::{Override, Rejection, Study};
pub(crate) use notation::{Notation, ShownUnit};
pub(crate) use objective::{ObjectiveCall, Target};
pub(crate) use probe::Probe;
pub(crate) use propagation::Propagation;
pub(crate) use ruling::{Operand, Place, Ruling};
pub(crate) use settings::{Reader, Used};
pub(crate) use value::{Layout, Unit, Value};

/// What evaluating a piece of a study gives.
pub(crate) type Checked<T> = Result<T, Diagnostic>;
