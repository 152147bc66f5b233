//! Stopping long work from another thread.

use crate::{Error, ErrorKind};
use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// As much as a program's main thread usually has, which is where the work runs otherwise.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    /// Set in the threads that [`Stop::run`] starts.
    static OF_THIS_THREAD: OnceCell<Stop> = const { OnceCell::new() };
}

/// Lets one thread stop the work of another. A clone is the same switch.
///
/// ```
/// use mixbound::{ErrorKind, Stop, Table};
///
/// let log = Table::from_columns([("co2", vec![415.2; 100])]);
/// let stop = Stop::default();
/// stop.clone().request();
/// let outcome = stop.run(|| mixbound::calibrate(&log, &Default::default()));
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Stopped);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks the work to end. It does so at its next line of a table, or its solver's next step.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Runs `work` on a pool of threads of its own, and waits for it.
    ///
    /// # Errors
    /// Those of `work`, and [`ErrorKind::Stopped`] if a stop was requested before it ended.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        let stop = self.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .stack_size(STACK_BYTES)
            .start_handler(move |_| OF_THIS_THREAD.with(|own| drop(own.set(stop.clone()))))
            .build()
            .map_err(|cause| {
                let message = format!("cannot start threads: {cause}");
                Error::new(ErrorKind::Unavailable, message)
            })?;
        let outcome = pool.install(work);
        // Work that carries on after a failed step would give a poorer result than it should.
        self.check().and(outcome)
    }

    fn check(&self) -> Result<(), Error> {
        match self.0.load(Ordering::Relaxed) {
            true => Err(Error::new(ErrorKind::Stopped, "the work was stopped")),
            false => Ok(()),
        }
    }
}

/// Fails if this thread's work has been asked to stop.
pub(crate) fn check() -> Result<(), Error> {
    OF_THIS_THREAD.with(|own| own.get().map_or(Ok(()), Stop::check))
}
