//! What the Python package calls. Errors are the texts that it raises. This is no part of the library's
//! interface, and changes without notice.

mod stack;
mod study;

pub use crate::files::arrays::Array;
pub use crate::run::Watch;
pub use stack::{Response, Stack};
pub use study::{Solved, Study};

/// Runs the `sfm` program on `arguments`, which begin with its path, and gives its exit status.
pub fn command_line(arguments: Vec<std::ffi::OsString>) -> u8 {
    crate::cli::from_script(arguments)
}

/// Runs `work` on a stack that is deep enough for any study.
fn deep<T: Send>(work: impl FnOnce() -> Result<T, String> + Send) -> Result<T, String> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(crate::cli::STACK_BYTES)
            .spawn_scoped(scope, work);
        let ended = thread.map_err(|error| format!("cannot start a thread: {error}"))?.join();
        ended.unwrap_or_else(|_| {
            Err("sfm stopped on an internal error; please report this study".into())
        })
    })
}
