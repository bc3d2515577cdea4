//! Results as files for other programs.

pub(crate) mod arrays;
pub(crate) mod csv;
pub(crate) mod deck;
mod design;
pub(crate) mod network;
pub(crate) mod ohms;
pub(crate) mod parts;
pub(crate) mod tree;
pub(crate) mod yaml;
