//! `trapline synthesize`: rules for an influence graph under which the goal holds, or the word that there are none.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use trapline_cegar::{Inputs, Networks, Regulators, Status, Synthesize};
use trapline_network::{Format, InfluenceGraph, Names, Network, write_network};

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs},
    output::{Sink, Style, Written, csv_header, escape},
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

    /// What the edges into a component demand of its rule
    #[arg(long, value_name = "DEMAND", default_value = "essential", help_heading = "Rules")]
    regulators: RegulatorsName,

    /// What a component with no regulator and no rule does
    #[arg(long, value_name = "RULE", default_value = "constant", help_heading = "Rules")]
    inputs: InputsName,

    /// Admit only rules whose disjunctive normal form has at most this many clauses; given rules are exempt
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Rules")]
    max_clauses: Option<u32>,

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
    counter_examples: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum RegulatorsName {
    /// Each edge has an effect, unless the file marks it optional
    Essential,
    /// Some edge has an effect
    Nonconstant,
    /// The rule may be a constant
    Optional,
}

#[derive(Clone, Copy, ValueEnum)]
enum InputsName {
    /// It is 0 or 1, as the search chooses
    Constant,
    /// It keeps its value, so the goal must hold with either
    Keep,
}

impl Args {
    fn question(&self, question: Synthesize) -> Synthesize {
        let question = question.method(self.method.get()).regulators(match self.regulators {
            RegulatorsName::Essential => Regulators::Essential,
            RegulatorsName::Nonconstant => Regulators::Nonconstant,
            RegulatorsName::Optional => Regulators::Optional,
        });
        let question = question.inputs(match self.inputs {
            InputsName::Constant => Inputs::Constant,
            InputsName::Keep => Inputs::Keep,
        });
        self.max_clauses.into_iter().fold(question, |question, most| question.max_clauses(most as usize))
    }

    /// The options that say which networks were searched.
    fn domain(&self) -> String {
        let name = |value: Option<clap::builder::PossibleValue>| value.map(|value| value.get_name().to_owned());
        let regulators = name(self.regulators.to_possible_value()).unwrap_or_default();
        let inputs = if matches!(self.inputs, InputsName::Keep) { " --inputs keep" } else { "" };
        let clauses = self.max_clauses.map_or(String::new(), |most| format!(" --max-clauses {most}"));
        format!("--regulators {regulators}{inputs}{clauses}")
    }

    /// One network is a model file, and a list is JSON Lines, unless the user says otherwise.
    fn layout(&self) -> Layout {
        match (self.output.asked_style(), self.file_format()) {
            (Some(Style::Csv), _) => Layout::Csv,
            (Some(Style::Jsonl), _) => Layout::Json,
            (None, None) if self.list.limit.is_some() => Layout::Json,
            (_, format) => Layout::Model(format.unwrap_or(Format::Bnet)),
        }
    }

    fn file_format(&self) -> Option<Format> {
        self.output.output.as_deref().and_then(Format::from_path)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Model(Format),
    Json,
    Csv,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.graph(context, args.limits.deadline(context))?;
    let graph: InfluenceGraph = model.value;
    let goal = args.goal.resolve(graph.names())?;
    if args.layout() == Layout::Model(Format::Sif) && !args.list.count {
        return Err(Failure::in_option("-o", "a .sif file cannot hold rules; write .bnet, .aeon or .sbml"));
    }
    let is_model_file = args.file_format().is_some_and(|format| args.layout() == Layout::Model(format));
    if is_model_file && args.list.limit > Some(1) && !args.list.count {
        return Err(Failure::in_option("-o", "a model file holds one network; write a list to a .jsonl or .csv file"));
    }
    let own = args.output.output.as_deref().and_then(|path| path.extension()?.to_str()).map(str::to_ascii_lowercase);
    let written = match args.layout() {
        Layout::Model(_) if is_model_file => {
            Written { name: "a model", extensions: &[own.as_deref().unwrap_or_default()] }
        }
        Layout::Model(_) => Written { name: "a .bnet model", extensions: &[] },
        Layout::Json => Written::JSON_LINES,
        Layout::Csv => Written::CSV,
    };
    let mut sink = args.output.open_for(written, context, &args.model.model)?;
    if let Some((output, examples)) = args.output.output.as_ref().zip(args.counter_examples.as_ref()) {
        Sink::spare(output, examples)?;
    }
    let examples =
        args.counter_examples.as_deref().map(|path| Sink::open(Some(path), &args.model.model)).transpose()?;

    let question = args.question(Synthesize::new(&graph, goal.property(&model.set)));
    let mut networks = question.limits(args.limits.limits(context)).run()?;
    let progress = networks.progress();
    let meter = Meter::start(context, move |_| {
        format!("{} ruled out, {} found", counted(progress.refinements(), "candidate"), progress.found())
    });
    let count = if args.list.count && args.list.limit.is_none() {
        networks.count_all().to_string()
    } else {
        list(args, context, &mut networks, &meter, &mut sink)?.to_string()
    };
    drop(meter);
    if args.list.count {
        sink.text(&format!("{count}\n"))?;
    }
    sink.finish_after(networks.status(), context)?;
    examples.map(|sink| write_counter_examples(&networks, graph.names(), sink, context)).transpose()?;

    args.limits.show_stats(context, || networks.stats());
    let status = networks.status();
    let is_whole = status == Status::Complete || (status == Status::Running && args.list.limit.is_none());
    context.close(is_whole, closing_line(args, status, &count, goal.noun()));
    Ok(Exit::of_status(status))
}

/// Writes each network as it is found, up to the limit. Returns their number.
fn list(
    args: &Args,
    context: &Context,
    networks: &mut Networks,
    meter: &Meter,
    sink: &mut Sink,
) -> Result<u64, Failure> {
    let (layout, mut count) = (args.layout(), 0);
    while count < args.list.limit.unwrap_or(1) {
        let Some(network) = networks.next() else { break };
        count += 1;
        if !args.list.count {
            meter.hide();
            sink.text(&spell(&network, layout, count == 1, context)?)?;
            sink.flush()?;
            meter.show();
        }
    }
    Ok(count)
}

fn spell(network: &Network, layout: Layout, is_first: bool, context: &Context) -> Result<String, Failure> {
    let write = |format| {
        let (text, notes) = write_network(network, format).map_err(|error| Failure::Usage(error.to_string()))?;
        notes.iter().filter(|_| is_first).for_each(|note| context.note(note));
        Ok::<_, Failure>(text)
    };
    if let Layout::Model(format) = layout {
        return Ok(if is_first { write(format)? } else { format!("\n{}", write(format)?) });
    }
    // Each rule is written as in a .bnet file, so a name that such a file cannot hold is replaced here too.
    let text = write(Format::Bnet)?;
    let rules = text.lines().skip(1).filter_map(|line| line.split_once(", "));
    if layout == Layout::Json {
        return Ok(json_line(rules.map(|(name, rule)| (name, escape::json(rule)))));
    }
    let header =
        if is_first { csv_header(network.names(), rules.clone().map(|(name, _)| name)) } else { String::new() };
    Ok(header + &rules.map(|(_, rule)| escape::csv(rule)).collect::<Vec<_>>().join(",") + "\n")
}

fn json_line<'a>(members: impl Iterator<Item = (&'a str, impl std::fmt::Display)>) -> String {
    let members: Vec<String> = members.map(|(name, value)| format!("{}:{value}", escape::json(name))).collect();
    format!("{{{}}}\n", members.join(","))
}

fn write_counter_examples(
    networks: &Networks,
    names: &Names,
    mut sink: Sink,
    context: &Context,
) -> Result<(), Failure> {
    for example in networks.counter_examples() {
        sink.text(&json_line(example.atoms().map(|atom| (names.get(atom.component()), u8::from(atom.value())))))?;
    }
    sink.finish_after(networks.status(), context)
}

fn closing_line(args: &Args, status: Status, count: &str, noun: &str) -> String {
    let what = format!("on this graph in which the {noun} holds ({})", args.domain());
    let found = counted(count, "network");
    match status {
        Status::Complete if count == "0" => format!("There is no network {what}; the search is complete."),
        Status::Complete => format!("{found} {what}; that is all of them."),
        Status::Stopped(stop) if count == "0" => {
            format!("INCOMPLETE: stopped by {} with no network found; there may still be one.", cause(stop))
        }
        Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; there may be more.", cause(stop)),
        _ if args.list.limit.is_some() => format!("Stopped at --limit with {found} {what}; there may be more."),
        _ => format!("Found and verified a network {what}; there may be more, which --limit lists."),
    }
}
