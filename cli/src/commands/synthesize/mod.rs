//! `trapline synthesize`: rules for an influence graph that meet a goal or fit a study, or the word that there are none.

mod closing;
mod writer;

use std::path::PathBuf;

use clap::ValueHint;
use trapline_cegar::{Networks, Optimize, Status, Stop, Synthesize};
use trapline_network::{InfluenceGraph, Names};

use self::writer::{Writer, write_counter_examples};
use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs, RuleArgs, StudyArgs},
    output::Sink,
    progress::Meter,
};

const METHOD_HELP: &str = "How to search: auto, the fastest, or cegar2, cegar1 or cegar0 of Riva et al. (2023)";

#[derive(clap::Args)]
#[command(
    mut_arg("fixed_points", |arg| arg.hide(true)),
    mut_arg("allow_no_fixed_point", |arg| arg.hide(true)),
    mut_arg("method", |arg| arg.hide_possible_values(true).help(METHOD_HELP)),
)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    rules: RuleArgs,

    /// Leave out the fewest components so that a network fits, then make the most idle; implies optional regulators
    #[arg(long, group = "choice", conflicts_with_all = ["limit", "count"], help_heading = "Choice of networks")]
    select_genes: bool,

    /// Find a network in which the fewest edges have an effect; --limit and --count range over such networks
    #[arg(long, group = "choice", help_heading = "Choice of networks")]
    fewest_edges: bool,

    /// Forget the fewest observed values so that a network fits, and name them
    #[arg(long, group = "choice", requires = "study", conflicts_with_all = ["limit", "count"])]
    #[arg(help_heading = "Choice of networks")]
    relax: bool,

    /// Print N different networks that are spread over all there are; -o FOLDER/ writes a .bnet file for each
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), group = "choice")]
    #[arg(conflicts_with_all = ["limit", "count"], help_heading = "Choice of networks")]
    sample: Option<u32>,

    /// The same seed gives the same sample, with any number of threads
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample", help_heading = "Choice of networks")]
    seed: u64,

    #[command(flatten)]
    method: MethodArg,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    output: OutputArgs,

    /// Also write the configurations that ruled out candidates, as JSON Lines; they are the proof of "there is none"
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    #[arg(conflicts_with_all = ["study", "choice"])]
    counter_examples: Option<PathBuf>,
}

impl Args {
    fn question(&self, question: Synthesize) -> Synthesize {
        let question = self.rules.apply(question.method(self.method.get()));
        let question = self.optimize().into_iter().fold(question.threads(self.limits.threads()), Synthesize::optimize);
        self.sample.into_iter().fold(question, |question, size| question.sample(size as usize, self.seed))
    }

    /// The options that say which networks were searched.
    fn domain(&self) -> String {
        let rules = if self.select_genes { &self.rules.with_optional_regulators() } else { &self.rules };
        rules.spelled().iter().map(|(option, value)| format!("--{option} {value}")).collect::<Vec<_>>().join(" ")
    }

    fn optimize(&self) -> Option<Optimize> {
        let flags = [self.select_genes, self.fewest_edges, self.relax];
        let aims = [Optimize::SelectGenes, Optimize::FewestEdges, Optimize::Relax];
        aims.into_iter().zip(flags).find_map(|(aim, flag)| flag.then_some(aim))
    }

    /// The most networks to print, if a list of them is asked for.
    fn most(&self) -> Option<u64> {
        self.list.limit.or(self.sample.map(u64::from))
    }

    /// Whether more than the first network is asked for.
    fn lists(&self) -> bool {
        self.list.count || self.most().is_some()
    }
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.graph(context, args.limits.deadline(context))?;
    let graph: InfluenceGraph = model.value;
    let names = graph.names();
    let needs_no_goal = args.study.is_given() || args.sample.is_some();
    let goal = if needs_no_goal { args.goal.resolve_optional(names)? } else { args.goal.resolve(names)? };
    let study = args.study.load(context, names)?;
    let mut writer = Writer::open(args, names, context)?;
    if let Some((output, examples)) = args.output.output.as_ref().zip(args.counter_examples.as_ref()) {
        Sink::spare(output, examples)?;
    }
    let examples =
        args.counter_examples.as_deref().map(|path| Sink::open(Some(path), &args.model.model)).transpose()?;

    let question = args.question(Synthesize::new(&graph, goal.property(&model.set)));
    let question = study.iter().fold(question, Synthesize::study);
    let mut networks = question.limits(args.limits.limits(context)).run()?;
    let progress = networks.progress();
    let meter = Meter::start(context, move |_| {
        let ruled_out = counted(progress.refinements(), "candidate");
        match progress.bounds() {
            Some((lower, best)) if lower < best => format!("{ruled_out} ruled out, the least is {lower} to {best}"),
            _ => format!("{ruled_out} ruled out, {} found", progress.found()),
        }
    });
    let count = if args.list.count && args.list.limit.is_none() {
        networks.count_all().to_string()
    } else {
        list(args, &mut networks, &meter, &mut writer)?.to_string()
    };
    drop(meter);
    writer.finish(&count, networks.status())?;
    examples.map(|sink| write_counter_examples(&networks, names, sink, context)).transpose()?;

    args.limits.show_stats(context, || networks.stats());
    let status = networks.status();
    let is_whole = status == Status::Complete || (status == Status::Running && args.list.limit.is_none());
    context.close(is_whole, closing::lines(args, &goal, names, &networks, &count));
    Ok(show_conflict(&networks, names, context).map_or(Exit::of_status(status), Exit::of_stop))
}

/// Writes each network as it is found, up to the limit. Returns their number.
fn list(args: &Args, networks: &mut Networks, meter: &Meter, writer: &mut Writer<'_>) -> Result<u64, Failure> {
    let mut count = 0;
    while count < args.most().unwrap_or(1) {
        let Some(network) = networks.next() else { break };
        count += 1;
        if !args.list.count {
            meter.hide();
            writer.write(&network, networks.optimum())?;
            meter.show();
        }
    }
    Ok(count)
}

/// If no network fits the study, says why. Returns what stopped the search for that, if anything did.
fn show_conflict(networks: &Networks, names: &Names, context: &Context) -> Option<Stop> {
    if context.is_quiet() {
        return None;
    }
    let meter = Meter::start(context, |_| "looking for a conflict".to_owned());
    let conflict = networks.conflict()?;
    drop(meter);
    context.close(true, conflict.describe(names));
    let stop = conflict.stopped?;
    context.close(false, format!("INCOMPLETE: no network fits, but the conflict was stopped by {}.", cause(stop)));
    Some(stop)
}
