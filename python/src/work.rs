//! Long work without the interpreter's lock, which Ctrl-C stops.

use crate::errors::exception;
use mixbound::{Error, Stop};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// How often Python gets to run its signal handlers.
pub const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Runs `work` on other threads. If a signal's handler raises, this returns at once, and the work
/// ends by itself at its next step.
///
/// Each call has its own threads, so none is missing in a process that `multiprocessing` has forked.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (stop, (sender, receiver)) = (Stop::default(), mpsc::channel());
    let workers_stop = stop.clone();
    thread::Builder::new().spawn(move || drop(sender.send(workers_stop.run(work))))?;
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "mixbound's work ended with no result",
                    ));
                }
            }
        }
    });
    outcome.inspect_err(|_| stop.request())?.map_err(exception)
}
