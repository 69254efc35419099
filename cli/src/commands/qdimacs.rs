//! `trapline qdimacs`: a reprogramming question for a QBF solver.

use std::{
    fmt::{self, Write},
    path::PathBuf,
};

use clap::ValueHint;
use trapline_cegar::{Cancel, Stop};

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{ClampArgs, GoalArgs, ModelArgs},
    output::{Sink, Written},
    signals,
};

#[derive(clap::Args)]
#[command(
    mut_arg("no_cycles", |arg| arg.hide(true)),
    mut_arg("fixed_points", |arg| arg.hide(true)),
    mut_arg("allow_no_fixed_point", |arg| arg.hide(true)),
    mut_arg("reachable_from", |arg| arg.hide(true)),
)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    clamps: ClampArgs,

    /// Write the formula to this file; a run that fails leaves it as it was
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, None)?;
    let goal = args.goal.resolve(model.value.names())?;
    let candidates = args.clamps.resolve(model.value.names())?;
    candidates.review(context, &model, &goal, false)?;
    let formula = candidates.question(&model, &goal).qdimacs()?;

    Written { name: "QDIMACS", extensions: &[] }.note_mismatch(context, args.output.as_deref(), "name it .qdimacs");
    let sink = Sink::open(args.output.as_deref(), &args.model.model)?;
    let mut stream = Stream { sink, cancel: signals::cancel_handle(), failure: None };
    if write!(stream, "{formula}").is_err() {
        stream.failure.map_or(Ok(()), Err)?;
        context.close(
            false,
            format!("INCOMPLETE: stopped by {}; a part of the formula is of no use.", cause(Stop::Cancelled)),
        );
        return Ok(Exit::of_stop(Stop::Cancelled));
    }
    stream.sink.finish()?;
    let (variables, clauses) = (counted(formula.variables(), "variable"), counted(formula.clauses(), "clause"));
    let bound = counted(candidates.max_size as u64, "clamp");
    context.close(true, format!("The formula for at most {bound} is complete: {variables} and {clauses}."));
    Ok(Exit::ANSWERED)
}

/// Passes text on until a write fails or the run is cancelled.
struct Stream {
    sink: Sink,
    cancel: Cancel,
    failure: Option<Failure>,
}

impl Write for Stream {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.failure = self.sink.text(text).err();
        if self.failure.is_some() || self.cancel.is_cancelled() { Err(fmt::Error) } else { Ok(()) }
    }
}
