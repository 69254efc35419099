//! `trapline completions`: a script that lets a shell complete commands and options.

use clap::CommandFactory;

use super::Cli;
use crate::{
    exit::{Exit, Failure},
    output::Sink,
};

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let mut sink = Sink::standard_output();
    sink.line(|out| clap_complete::generate(args.shell, &mut Cli::command(), "trapline", out))?;
    sink.finish()?;
    Ok(Exit::ANSWERED)
}
