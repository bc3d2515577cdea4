//! Tables that all jobs share. A table depends on its key alone, so it does not matter who fills it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct SharedTables<T> {
    /// At this many tables, those that no job uses are dropped, so that a long sweep cannot fill the memory.
    most: usize,
    tables: Mutex<BTreeMap<Vec<u64>, Arc<T>>>,
}

impl<T> SharedTables<T> {
    pub(super) const fn new(most: usize) -> Self {
        Self { most, tables: Mutex::new(BTreeMap::new()) }
    }

    pub(super) fn get(
        &self,
        key: impl IntoIterator<Item = f64>,
        build: impl FnOnce() -> T,
    ) -> Arc<T> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if tables.len() >= self.most {
            tables.retain(|_, table| Arc::strong_count(table) > 1);
        }
        tables
            .entry(key.into_iter().map(f64::to_bits).collect())
            .or_insert_with(|| Arc::new(build()))
            .clone()
    }
}
