//! `trapline check`: does the marker hold, and if not, which minimal trap space breaks it?

mod study;

use trapline_cegar::{Breach, Check, CounterExample, Status, Stop, Verdict};
use trapline_network::{Component, Names};

use super::study::StudyArgs;
use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{Goal, GoalArgs, LimitArgs, ModelArgs, OutputArgs, PerturbArg},
    output::{Reasons, Sink, Style, SubspaceWriter, assignment_text, escape},
    progress::Meter,
    report::{Ending, Question, ReportArg},
};

#[derive(clap::Args)]
#[command(mut_arg("study", |arg| arg.conflicts_with_all(["perturb", "explain", "report"])))]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    perturb: PerturbArg,
    /// Say why the marker holds, step by step from the clamps, or else how the cell escapes it
    #[arg(long, help_heading = "Output")]
    explain: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArg,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let names = model.value.names();
    if args.study.is_given() {
        return study::run(args, &model, context);
    }
    let goal = args.goal.resolve(names)?;
    let clamps = args.perturb.resolve(&model)?;
    if args.explain && args.output.style() == Style::Csv {
        return Err(Failure::Usage("--explain has no CSV form; use --format text or jsonl".to_owned()));
    }
    let mut sink = args.output.open(context, &args.model.model)?;
    // The exit code is the answer too.
    sink.outlive_reader();
    let page = args.report.open(context, &args.model.model, &mut sink)?;

    let meter = Meter::start(context, |_| "checking".to_owned());
    let check = Check::new(&model.value, goal.property(&model.set)).perturb(&clamps);
    let checked = check.explain(args.explain || page.is_some()).limits(args.limits.limits(context)).run()?;
    drop(meter);
    args.limits.show_stats(context, || checked.stats.clone());

    let counter_example = match &checked.verdict {
        Verdict::Holds => None,
        Verdict::Fails(counter_example) => Some(counter_example),
        Verdict::Stopped(stop) => {
            let line = format!("INCOMPLETE: stopped by {}; the {} may or may not hold.", cause(*stop), goal.noun());
            context.close(false, line);
            return Ok(Exit::of_stop(*stop));
        }
        other => unreachable!("the verdict {other:?} has no output"),
    };
    let reasons = Reasons::of(&checked);
    let told = reasons.and_then(Result::ok).filter(|_| args.explain);
    match args.output.style() {
        Style::Text => write_text(&mut sink, names, &goal, counter_example, told)?,
        Style::Jsonl => write_json(&mut sink, names, counter_example, told)?,
        Style::Csv => write_csv(&mut sink, names, counter_example)?,
    }
    let (status, closing_line) = ending(&goal, counter_example.is_none(), reasons.and_then(Result::err), clamps.len());
    sink.finish_after(status, context)?;
    let written = page.map(|page| {
        let question = Question { path: &args.model.model, model: &model, goal: &goal, candidates: None };
        let ending = Ending { status, closing_line: &closing_line };
        page.write_check(context, &question, &clamps, reasons.and_then(Result::ok), &ending)
    });
    context.close(status == Status::Complete, &closing_line);
    written.transpose()?;
    Ok(if status == Status::Complete && counter_example.is_some() {
        Exit::DOES_NOT_HOLD
    } else {
        Exit::of_status(status)
    })
}

/// The status and the closing line of a check that has its verdict, although a `stop` may have cut its explanation.
fn ending(goal: &Goal, holds: bool, stop: Option<Stop>, clamps: usize) -> (Status, String) {
    let verdict = format!("the {} {}", goal.noun(), if holds { "holds" } else { "fails" });
    match stop {
        Some(stop) => (
            Status::Stopped(stop),
            format!("INCOMPLETE: {verdict}, but the explanation was stopped by {}.", cause(stop)),
        ),
        None => (Status::Complete, format!("The check is complete: {verdict} with {}.", counted(clamps, "clamp"))),
    }
}

fn write_text(
    sink: &mut Sink,
    names: &Names,
    goal: &Goal,
    example: Option<&CounterExample>,
    reasons: Option<Reasons>,
) -> Result<(), Failure> {
    let (noun, space) = (goal.noun(), goal.scope.noun());
    let why = reasons.map(|reasons| reasons.text(names, space, goal.scope.no_cycles)).unwrap_or_default();
    let Some(example) = example else { return sink.text(&format!("The {noun} holds.\n{why}")) };
    let name = |component| escape::name(names.get(component));
    let spelled = |atom| assignment_text(names, &[atom]);
    let reason = match *example.breach() {
        Breach::WrongValue(atom) => {
            format!("This {space} has {}, not {}:", spelled(atom.opposite()), spelled(atom))
        }
        Breach::LeftFree(atom) => {
            format!("This {space} leaves {} free, so it lacks {}:", name(atom.component()), spelled(atom))
        }
        Breach::Cycle(component) => {
            format!("This {space} leaves {} free, so it is cyclic:", name(component))
        }
        Breach::NoFixedPoint => format!("There is no {space}, and one is demanded."),
        _ => format!("The formula does not hold throughout this {space}:"),
    };
    sink.text(&format!("The {noun} does not hold. {reason}\n"))?;
    let mut writer = SubspaceWriter::new(names, Style::Text);
    if let Some(trap_space) = example.trap_space() {
        sink.line(|out| writer.write(out, trap_space))?;
    }
    if let Some(source) = example.source() {
        sink.text("The start is this configuration:\n")?;
        sink.line(|out| writer.write(out, source))?;
    }
    sink.text(&why)
}

fn write_json(
    sink: &mut Sink,
    names: &Names,
    example: Option<&CounterExample>,
    reasons: Option<Reasons>,
) -> Result<(), Failure> {
    let field = if example.is_some() { "escape" } else { "explanation" };
    let why = reasons.map(|reasons| format!(",\"{field}\":{}", reasons.json(names))).unwrap_or_default();
    let Some(example) = example else { return sink.text(&format!("{{\"holds\":true{why}}}\n")) };
    let (reason, component) = classify(example);
    let component = component.map_or("null".to_owned(), |component| escape::json(names.get(component)));
    sink.text(&format!("{{\"holds\":false,\"reason\":\"{reason}\",\"component\":{component},\"trap_space\":"))?;
    sink.line(|out| {
        match example.trap_space() {
            Some(trap_space) => SubspaceWriter::new(names, Style::Jsonl).write(out, trap_space),
            None => out.extend(b"null"),
        }
        if let Some(source) = example.source() {
            out.extend(b",\"source\":");
            SubspaceWriter::new(names, Style::Jsonl).write(out, source);
        }
        out.extend(why.bytes().chain([b'}']));
    })
}

fn write_csv(sink: &mut Sink, names: &Names, example: Option<&CounterExample>) -> Result<(), Failure> {
    let mut writer = SubspaceWriter::new(names, Style::Csv);
    sink.text(&writer.header(&["holds", "reason", "component"]))?;
    let (reason, component) = example.map_or(("", None), classify);
    let component = component.map(|component| escape::csv(names.get(component))).unwrap_or_default();
    sink.text(&format!("{},{reason},{component},", example.is_none()))?;
    sink.line(|out| match example.and_then(CounterExample::trap_space) {
        Some(trap_space) => writer.write(out, trap_space),
        None => out.extend(",".repeat(names.len().saturating_sub(1)).bytes()),
    })
}

/// The breach as programs read it, and the component at fault.
fn classify(example: &CounterExample) -> (&'static str, Option<Component>) {
    match *example.breach() {
        Breach::WrongValue(atom) => ("wrong-value", Some(atom.component())),
        Breach::LeftFree(atom) => ("left-free", Some(atom.component())),
        Breach::Cycle(component) => ("cycle", Some(component)),
        Breach::NoFixedPoint => ("no-fixed-point", None),
        _ => ("phenotype", None),
    }
}
