//! What tables of any kind share: their lines, cells and numbers.

pub(super) mod complex;
pub(super) mod lines;
pub(super) mod values;
