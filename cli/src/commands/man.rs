//! `trapline man`: one manual page for all commands, made from their help.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use super::{Cli, EXIT_CODES};
use crate::{
    exit::{Exit, Failure},
    output::Sink,
};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Result<Exit, Failure> {
    let mut sink = Sink::standard_output();
    sink.line(|out| write_page(out).expect("writing to memory cannot fail"))?;
    sink.finish()?;
    Ok(Exit::ANSWERED)
}

fn write_page(out: &mut Vec<u8>) -> io::Result<()> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let page = Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in program.get_subcommands() {
        let about = command.get_about().unwrap_or_default();
        writeln!(out, ".SH \"TRAPLINE {}\"\n{about}.", command.get_name().to_uppercase())?;
        let (page, mut sections) = (Man::new(command.clone()), Vec::new());
        page.render_synopsis_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        // What would be the sections of a command's own page are subsections here.
        out.extend(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").bytes());
    }
    let codes = EXIT_CODES.split_once('\n').map_or("", |(_, codes)| codes);
    write!(out, ".SH \"EXIT STATUS\"\n.nf\n{}\n.fi", codes.replace('-', "\\-"))
}
