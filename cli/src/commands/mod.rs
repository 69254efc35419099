//! The commands. Each is a module with its `Args` and a `run`.

mod batch;
mod check;
mod completions;
mod convert;
mod effects;
mod info;
mod man;
mod qdimacs;
mod reprogram;
mod sat;
mod synthesize;
mod trapspaces;

use crate::{
    context::Context,
    exit::{Exit, Failure},
};

const EXIT_CODES: &str = "\
Exit codes:
  0         answered; \"there is none\" and reaching --limit are answers
  1         check: the marker does not hold
  2         bad input or usage, or a failed write
  3         stopped by --timeout or --max-memory; all that was found is printed and is valid
  10, 20    sat: satisfiable, unsatisfiable
  129       stopped by SIGHUP; likewise
  130, 143  stopped by Ctrl-C or SIGTERM; likewise";

/// Exact answers about the minimal trap spaces of Boolean networks
#[derive(clap::Parser)]
#[command(name = "trapline", bin_name = "trapline", version, max_term_width = 120, after_help = EXIT_CODES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Show no notes or progress, and the closing line only if the result is incomplete
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

// Only the command that is run has its options built, which shortens every start.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// List every minimal set of clamps after which all minimal trap spaces show a marker
    Reprogram(reprogram::Args),
    /// Say whether all minimal trap spaces show a marker, and if not, show one that breaks it
    Check(check::Args),
    /// Say what else a perturbation changes: which components get, lose or change a value in all minimal trap spaces
    Effects(effects::Args),
    /// Find rules for an influence graph under which all minimal trap spaces show a marker, or prove that none exist
    Synthesize(synthesize::Args),
    /// List the minimal trap spaces
    Trapspaces(trapspaces::Args),
    /// Reprogram for each marker of a file, into a results file that can be resumed
    Batch(batch::Args),
    /// Describe a model or a marker's cone, or print the influence graph
    Info(info::Args),
    /// Write a model in another format
    Convert(convert::Args),
    /// Solve a formula in DIMACS CNF, with the output of the SAT competition
    Sat(sat::Args),
    /// Write a reprogramming question as a quantified Boolean formula, for a QBF solver
    Qdimacs(qdimacs::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Exit, Failure> {
        match self {
            Command::Reprogram(args) => reprogram::run(&args, context),
            Command::Check(args) => check::run(&args, context),
            Command::Effects(args) => effects::run(&args, context),
            Command::Synthesize(args) => synthesize::run(&args, context),
            Command::Trapspaces(args) => trapspaces::run(&args, context),
            Command::Batch(args) => batch::run(&args, context),
            Command::Info(args) => info::run(&args, context),
            Command::Convert(args) => convert::run(&args, context),
            Command::Sat(args) => sat::run(&args, context),
            Command::Qdimacs(args) => qdimacs::run(&args, context),
            Command::Completions(args) => completions::run(&args),
            Command::Man(args) => man::run(&args),
        }
    }
}
