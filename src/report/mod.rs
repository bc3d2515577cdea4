//! One document model, drawn as HTML and as PDF.
