//! How a run ends: with an exit code, or with a failure that becomes a message and one.

use std::{fmt::Display, io, path::Path};

use trapline_cegar::{Status, Stop};
use trapline_network::ReadError;

use crate::signals;

/// The exit code of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit(pub u8);

impl Exit {
    /// "There is none" and reaching `--limit` are answers too.
    pub const ANSWERED: Exit = Exit(0);
    pub const DOES_NOT_HOLD: Exit = Exit(1);
    pub const BAD_INPUT: Exit = Exit(2);
    /// By a timeout or a memory bound.
    pub const STOPPED: Exit = Exit(3);
    pub const HUNG_UP: Exit = Exit(129);
    pub const INTERRUPTED: Exit = Exit(130);
    pub const TERMINATED: Exit = Exit(143);

    /// The end of a search that gave up.
    pub fn of_stop(stop: Stop) -> Exit {
        signals::caught().filter(|_| stop == Stop::Cancelled).unwrap_or(Exit::STOPPED)
    }

    /// The end of a listing.
    pub fn of_status(status: Status) -> Exit {
        if let Status::Stopped(stop) = status { Exit::of_stop(stop) } else { Exit::ANSWERED }
    }
}

/// What stopped a search, as it follows "stopped by".
pub fn cause(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "--timeout",
        Stop::Memory => "--max-memory",
        _ if signals::caught() == Some(Exit::TERMINATED) => "SIGTERM",
        _ if signals::caught() == Some(Exit::HUNG_UP) => "SIGHUP",
        _ => "Ctrl-C",
    }
}

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// Bad input or usage. The text names the cause and says what to do.
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Question(#[from] trapline_cegar::Error),
    #[error("cannot write {target}: {error}")]
    Write { target: String, error: io::Error },
    #[error("the reader of the output has gone")]
    ClosedPipe,
    #[error("INCOMPLETE: stopped by --timeout while reading the model; nothing was searched.")]
    LateModel,
}

impl Failure {
    /// A fault in the value of `option`.
    pub fn in_option(option: &str, error: impl Display) -> Failure {
        Failure::Usage(format!("{option}: {error}"))
    }

    /// A failed write to the file, or else to standard output.
    pub fn writing(path: Option<&Path>, error: io::Error) -> Failure {
        // A terminal that has hung up refuses every write.
        let is_hung_up = path.is_none() && signals::caught() == Some(Exit::HUNG_UP);
        if is_hung_up || error.kind() == io::ErrorKind::BrokenPipe {
            return Failure::ClosedPipe;
        }
        Failure::Write { target: path.map_or("the output".to_owned(), |path| path.display().to_string()), error }
    }
}
