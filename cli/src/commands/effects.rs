//! `trapline effects`: what else does a perturbation change?

use trapline_cegar::{Effect, Effects};
use trapline_network::Names;

use crate::{
    context::{Context, counted, grouped},
    exit::{Exit, Failure, cause},
    options::{LimitArgs, ModelArgs, OutputArgs, PerturbArg},
    output::{Style, csv_header, escape},
    progress::Meter,
};

#[derive(clap::Args)]
#[command(mut_arg("perturb", |arg| arg.required(true)))]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    perturb: PerturbArg,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let (names, style) = (model.value.names(), args.output.style());
    let clamps = args.perturb.resolve(&model)?;
    let mut sink = args.output.open(context, &args.model.model)?;

    let meter = Meter::start(context, |_| "comparing".to_owned());
    let compared = Effects::new(&model.value, &clamps).limits(args.limits.limits(context)).run()?;
    drop(meter);
    args.limits.show_stats(context, || compared.stats.clone());
    let effects = match compared.effects {
        Ok(effects) => effects,
        Err(stop) => {
            context.close(false, format!("INCOMPLETE: stopped by {}; the effects are not known.", cause(stop)));
            return Ok(Exit::of_stop(stop));
        }
    };
    if style == Style::Csv {
        sink.text(&csv_header(names, ["name", "before", "after"].into_iter()))?;
    }
    effects.iter().try_for_each(|effect| sink.text(&line(names, effect, style)))?;
    sink.finish()?;

    let (all, clamps) = (counted(names.len(), "component"), counted(clamps.len(), "clamp"));
    let changed = format!("{} of {all} change{}", grouped(effects.len()), if effects.len() == 1 { "s" } else { "" });
    // Such a component may go from oscillating to being stably on, which matters and would pass unseen.
    let caveat = if effects.len() < names.len() { " What varies both before and after is not listed." } else { "" };
    context.close(true, format!("{changed} with {clamps}; the comparison is complete.{caveat}"));
    Ok(Exit::ANSWERED)
}

fn line(names: &Names, effect: &Effect, style: Style) -> String {
    let name = names.get(effect.component);
    let [before, after] = [effect.before, effect.after].map(|value| match value {
        Some(value) => ["0", "1"][usize::from(value)],
        None if style == Style::Jsonl => "\"varies\"",
        None => "varies",
    });
    match style {
        Style::Text => format!("{}: {before} -> {after}\n", escape::name(name)),
        Style::Jsonl => format!("{{\"name\":{},\"before\":{before},\"after\":{after}}}\n", escape::json(name)),
        Style::Csv => format!("{},{before},{after}\n", escape::csv(name)),
    }
}
