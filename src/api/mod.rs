//! The released Rust interface. Nothing else in the crate imports it, so the working types can change.

pub mod design;
mod mask;
pub mod physics;
