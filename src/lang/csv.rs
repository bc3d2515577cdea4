//! What `csv(…)` stands for: ports or a load's states, as the setting that takes it decides.

use super::inputs::Inputs;
use super::{Checked, DataFile};
use crate::model::Site;
use std::fmt;
use std::rc::Rc;

pub(crate) struct Csv {
    pub file: DataFile,
    pub text: Rc<str>,
    /// Whether the call has arguments besides the file's name.
    pub(super) has_arguments: bool,
    /// The table as one of ports, or why it is none.
    pub(super) ports: Checked<Ports>,
    pub(super) inputs: Rc<Inputs>,
}

#[derive(Clone)]
pub(super) struct Ports {
    pub sites: Rc<[Site]>,
    /// The height that the table states for them.
    pub z: Option<f64>,
    /// Which columns were read, and in which unit.
    pub reading: String,
}

impl Csv {
    pub(super) fn as_ports(&self) -> Checked<Ports> {
        self.ports.clone().inspect(|ports| self.inputs.note(&self.file.name, [&ports.reading]))
    }
}

impl PartialEq for Csv {
    fn eq(&self, other: &Self) -> bool {
        self.file == other.file
    }
}

impl fmt::Debug for Csv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut arguments = self.file.arguments();
        arguments.retain(|(name, value)| (*name, &**value) != ("interpolate", "false"));
        if !self.file.is_engineering {
            arguments
                .insert(usize::from(self.file.reference.is_some()), ("time", "physics".into()));
        }
        write!(f, "csv(\"{}\"", self.file.name)?;
        arguments.iter().try_for_each(|(name, value)| write!(f, ", {name} = {value}"))?;
        f.write_str(")")
    }
}
