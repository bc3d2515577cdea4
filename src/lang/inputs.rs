//! What has been read from a study's data files, and how.

use indexmap::IndexSet;
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Debug;

#[derive(Default)]
pub(crate) struct Inputs {
    parsed: RefCell<HashMap<(TypeId, String), Box<dyn Any>>>,
    readings: RefCell<IndexSet<String>>,
}

impl Inputs {
    /// What `parse` gives. It runs once for each `key` and type, since every point of a sweep names its files again.
    pub(crate) fn once<T: Clone + 'static>(&self, key: impl Debug, parse: impl FnOnce() -> T) -> T {
        let key = (TypeId::of::<T>(), format!("{key:?}"));
        if let Some(known) =
            self.parsed.borrow().get(&key).and_then(|known| known.downcast_ref::<T>())
        {
            return known.clone();
        }
        let value = parse();
        self.parsed.borrow_mut().insert(key, Box::new(value.clone()));
        value
    }

    /// Notes how the file `name` was read, for `sfm check` and the report. Empty clauses are left out.
    pub(crate) fn note(&self, name: &str, clauses: impl IntoIterator<Item = impl ToString>) {
        let clauses = clauses
            .into_iter()
            .map(|clause| clause.to_string())
            .filter(|clause| !clause.is_empty());
        let reading = format!("{name}: {}", Vec::from_iter(clauses).join("; "));
        // Control characters would be commands to a terminal.
        self.readings.borrow_mut().insert(reading.replace(char::is_control, " "));
    }

    /// A line for each way in which a file was read.
    pub(crate) fn readings(&self) -> Vec<String> {
        self.readings.borrow().iter().cloned().collect()
    }
}

/// The clause of a reading that gives its time convention.
pub(crate) fn time_clause(is_engineering: bool) -> String {
    if is_engineering { "time = engineering, e^{+jωt}" } else { "time = physics, e^{-iωt}" }.into()
}
