//! One document model, drawn as HTML and as PDF.

pub(crate) mod chart;
pub(crate) mod document;
pub(crate) mod portrait;
