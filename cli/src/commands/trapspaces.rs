//! `trapline trapspaces`: the minimal trap spaces as they are found, or the smallest trap space around a subcube.

use std::{
    collections::BTreeSet,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use trapline_cegar::{Stats, Status, TrapSpaces, smallest_trap_space};
use trapline_network::{Atom, Component, Names, Network, Subspace};

use crate::{
    context::{Context, counted, grouped},
    exit::{Exit, Failure, cause},
    options::{LimitArgs, ListArgs, ModelArgs, OutputArgs, PerturbArg, assignment, read_list},
    output::SubspaceWriter,
    progress::{Meter, found_with_rate},
};

/// This many answers are each flushed at once. Later ones are flushed at intervals.
const PROMPT_ANSWERS: u64 = 32;
const FLUSH_INTERVAL: Duration = Duration::from_millis(20);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,

    /// List only the fixed points
    #[arg(long, help_heading = "Question")]
    fixed_points: bool,

    /// Print instead the smallest trap space that holds this configuration or subcube, as in 'A=1,B=0'
    #[arg(long, value_name = "ASSIGNMENT", allow_hyphen_values = true, help_heading = "Question")]
    #[arg(conflicts_with_all = ["fixed_points", "limit", "count"])]
    around: Vec<String>,

    /// List the different patterns on these components, as in 'A,B', without visiting every trap space
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true, help_heading = "Question")]
    show: Vec<String>,

    #[command(flatten)]
    perturb: PerturbArg,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    /// The components to print, in the model's order.
    fn shown(&self, names: &Names) -> Result<Vec<Component>, Failure> {
        if self.show.is_empty() {
            return Ok(names.components().collect());
        }
        let atoms = read_list("--show", &self.show, names, Names::parse_clamps)?;
        let shown: BTreeSet<Component> = atoms.into_iter().map(Atom::component).collect();
        if shown.is_empty() {
            return Err(Failure::in_option("--show", "it is empty; name the components to show"));
        }
        Ok(shown.into_iter().collect())
    }
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let clamps = args.perturb.resolve(&model)?;
    if args.around.is_empty() {
        list(args, context, &model.value, &clamps)
    } else {
        around(args, context, &model.value.with_constants(&clamps), &[model.set, clamps].concat())
    }
}

fn list(args: &Args, context: &Context, network: &Network, clamps: &[Atom]) -> Result<Exit, Failure> {
    let columns = args.shown(network.names())?;
    let mut sink = args.output.open(context, &args.model.model)?;
    let question = TrapSpaces::new(network).perturb(clamps).fixed_points(args.fixed_points);
    let question = if args.show.is_empty() { question } else { question.show(&columns) };
    let mut spaces = question.limits(args.limits.limits(context)).run()?;
    let shown = Arc::new(AtomicU64::new(0));
    let found = shown.clone();
    let meter = Meter::start(context, move |elapsed| found_with_rate(found.load(Relaxed), elapsed));

    let mut writer = (!args.list.count).then(|| SubspaceWriter::showing(network.names(), args.output.style(), columns));
    let (mut count, mut flushed) = (0, Instant::now());
    if let Some(writer) = &writer {
        sink.text(&writer.header(&[]))?;
    } else if args.list.limit.is_none() && !context.shows_progress() {
        count = spaces.count_rest();
    }
    while args.list.limit != Some(count)
        && let Some(space) = spaces.next()
    {
        count += 1;
        shown.store(count, Relaxed);
        let Some(writer) = &mut writer else { continue };
        meter.hide();
        sink.line(|out| writer.write(out, &space))?;
        if count <= PROMPT_ANSWERS || flushed.elapsed() >= FLUSH_INTERVAL {
            sink.flush_before_search(context)?;
            flushed = Instant::now();
        }
        meter.show();
    }
    drop(meter);
    if args.list.count {
        sink.text(&format!("{count}\n"))?;
    }
    sink.finish_after(spaces.status(), context)?;

    args.limits.show_stats(context, || spaces.stats());
    let noun = if args.fixed_points { "fixed point" } else { "minimal trap space" };
    let found = if args.show.is_empty() {
        counted(count, noun)
    } else {
        format!("{} among the {noun}s", counted(count, "pattern"))
    };
    let line = match spaces.status() {
        Status::Complete if count == 0 => "There is no fixed point; the search is complete.".to_owned(),
        Status::Complete => format!("{found}; the list is complete."),
        Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; there may be more.", cause(stop)),
        _ => format!("Stopped at --limit with {found}; there may be more."),
    };
    context.close(spaces.status() == Status::Complete, line);
    Ok(Exit::of_status(spaces.status()))
}

/// The `constants` override `--around`, as clamps override a source.
fn around(args: &Args, context: &Context, network: &Network, constants: &[Atom]) -> Result<Exit, Failure> {
    let given = assignment("--around", &args.around, network.names())?;
    if args.around.iter().all(|text| text.trim().is_empty()) {
        return Err(Failure::in_option("--around", "it is empty; write it as NAME=1 or NAME=0, or {} for no value"));
    }
    let start = Subspace::from_atoms(network.len(), network.names().with_implied([&given, constants].concat()));
    let space = smallest_trap_space(network, &start)?;

    let mut writer = SubspaceWriter::showing(network.names(), args.output.style(), args.shown(network.names())?);
    let mut sink = args.output.open(context, &args.model.model)?;
    sink.text(&writer.header(&[]))?;
    sink.line(|out| writer.write(out, &space))?;
    sink.finish()?;
    args.limits.show_stats(context, Stats::default);
    let (fixed, all) = (grouped(space.atoms().count() as u64), counted(network.len() as u64, "component"));
    context.close(true, format!("The smallest trap space around it fixes {fixed} of {all}; the answer is complete."));
    Ok(Exit::ANSWERED)
}
