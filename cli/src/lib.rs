//! The `trapline` command as a function, so that other packages can install it too.
//!
//! To ask the questions from Rust, use `trapline-cegar`.
//!
//! ```
//! assert_eq!(trapline::run(["trapline", "--version"]), 0);
//! assert_eq!(trapline::run(["trapline", "no-such-command"]), 2);
//! ```

mod commands;
mod context;
mod exit;
mod listing;
mod options;
mod output;
mod progress;
mod report;
mod signals;
mod subject;

use std::{ffi::OsString, time::Instant};

use clap::{
    Parser,
    error::{ContextKind, ContextValue, ErrorKind},
};

// For the Python package, which is released with this crate and reads lists, and words and draws explanations,
// as the command does.
use crate::{
    commands::Cli,
    context::Context,
    exit::{Exit, Failure},
};
#[doc(hidden)]
pub use crate::{
    options::read_value,
    output::{Reasons, explanation_json, explanation_text},
    report::{example_figure, figure},
    subject::{Demand, Depth, Domain, Example, Kind, Place, Subject, Survey},
};

/// Runs the command with these arguments, of which the first is the program's name, and returns its exit code.
///
/// It is meant to be a process's whole work: it uses the standard streams, and takes over Ctrl-C, SIGTERM and
/// SIGHUP for good.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let started = Instant::now();
    let cli = match Cli::try_parse_from(args.into_iter().map(Into::into)) {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() => {
            context::say(with_own_tip(error).to_string().trim_end());
            return Exit::BAD_INPUT.0;
        }
        Err(help) => {
            // A reader that has seen enough of the help is no fault.
            let _ = help.print();
            return Exit::ANSWERED.0;
        }
    };
    let exit = cli.command.run(&Context::new(started, cli.quiet)).unwrap_or_else(|failure| match failure {
        Failure::ClosedPipe => signals::caught().unwrap_or(Exit::ANSWERED),
        Failure::LateModel => {
            context::say(&failure.to_string());
            Exit::STOPPED
        }
        _ => {
            context::say(&format!("error: {failure}"));
            Exit::BAD_INPUT
        }
    });
    exit.0
}

/// Adds advice for a stray `NAME=VALUE`, which is most often the rest of a list that the shell has cut at a space.
fn with_own_tip(mut error: clap::Error) -> clap::Error {
    let is_clamp = |stray: &ContextValue| stray.to_string().contains('=') && !stray.to_string().starts_with('-');
    if error.kind() == ErrorKind::UnknownArgument && error.get(ContextKind::InvalidArg).is_some_and(is_clamp) {
        let tip = "put single quotes around a list that has spaces, as in 'MEK=0, AKT=0'";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}
