//! Lets a caller end the searches of its own threads early. What they return then is not to be kept.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Makes this thread heed `flag` from now on.
pub(crate) fn heed(flag: &Arc<AtomicBool>) {
    FLAG.with(|cell| _ = cell.set(flag.clone()));
}

pub(crate) fn is_raised() -> bool {
    FLAG.with(|cell| cell.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}
