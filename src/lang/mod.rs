//! The study language: from text to checked blocks, and the evaluation of their expressions.

pub(crate) mod ast;
mod builtins;
mod convert;
mod diagnostic;
mod eval;
mod load;
mod pasted;
pub(crate) mod schema;
mod settings;
mod syntax;
mod value;

pub(crate) use builtins::Arguments;
pub(crate) use convert::{Converted, Mismatch};
pub(crate) use diagnostic::{Diagnostic, Diagnostics, Rejection, Source, Span, suggest};
pub(crate) use eval::Scope;
pub(crate) use load::{Override, Study};
pub(crate) use settings::{Reader, Used};
pub(crate) use value::{Layout, Unit, Value};

/// What evaluating a piece of a study gives.
pub(crate) type Checked<T> = Result<T, Diagnostic>;
