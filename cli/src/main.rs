//! The `trapline` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(trapline::run(std::env::args_os()))
}
