//! Long work runs on a thread of its own. Its caller waits without the GIL, and wakes to run Python's signal handlers.

use std::{
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Work under way. If it is dropped, the work runs on and its result is thrown away.
pub struct Job<T>(Receiver<T>);

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> PyResult<Self> {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().name("trapline".to_owned()).spawn(move || drop(sender.send(work())))?;
        Ok(Job(receiver))
    }

    /// Fails if a signal handler raises an exception, after which it may be called again.
    pub fn wait(&mut self, py: Python<'_>) -> PyResult<T> {
        loop {
            let receiver = &mut self.0;
            match py.detach(move || receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => return Err(broken()),
            }
        }
    }
}

/// Does work that may refuse its input.
pub fn aside<T: Send + 'static, E: std::fmt::Display + Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    Job::start(work)?.wait(py)?.map_err(crate::refuse)
}

/// For a thread that panicked or could not be started.
pub fn broken() -> PyErr {
    PyRuntimeError::new_err("the search broke down and has no result; standard error may say why")
}
