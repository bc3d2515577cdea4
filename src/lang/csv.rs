//! What `csv(…)` stands for: ports or a load's states, as the setting that takes it decides.

use super::{Checked, Span};
use crate::C64;
use crate::model::Site;
use std::fmt;
use std::rc::Rc;

pub(crate) struct Csv {
    pub name: String,
    pub span: Span,
    pub text: Rc<str>,
    /// If it is a table of ports: their sites, and the z that it states for them.
    pub(super) ports: Checked<(Rc<[Site]>, Option<f64>)>,
    pub reading: Reading,
}

/// How to read a unit cell's table, as far as the study says.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reading {
    /// Of a reflection, in ohms; the atom's own impedance if the inner one is `None`.
    pub reference: Option<Option<C64>>,
    pub is_engineering: Option<bool>,
    pub interpolates: Option<bool>,
}

impl PartialEq for Csv {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.reading) == (&other.name, other.reading)
    }
}

impl fmt::Debug for Csv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "csv(\"{}\"", self.name)?;
        match self.reading.reference {
            Some(Some(ohms)) if ohms.im == 0.0 => write!(f, ", reference = {} Ω", ohms.re)?,
            Some(Some(ohms)) => write!(f, ", reference = {ohms} Ω")?,
            Some(None) => f.write_str(", reference = matched")?,
            None => {}
        }
        let flags = [
            (self.reading.is_engineering == Some(false), ", time = physics"),
            (self.reading.interpolates == Some(true), ", interpolate = true"),
        ];
        flags.iter().filter(|(is_set, _)| *is_set).try_for_each(|(_, text)| f.write_str(text))?;
        f.write_str(")")
    }
}
