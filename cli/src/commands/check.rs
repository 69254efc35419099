//! `trapline check`: does the marker hold, and if not, which minimal trap space breaks it?

use trapline_cegar::{Breach, Check, CounterExample, Status, Verdict};
use trapline_network::{Component, Names};

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{Goal, GoalArgs, LimitArgs, ModelArgs, OutputArgs, PerturbArg},
    output::{Reasons, Sink, Style, SubspaceWriter, assignment_text, escape},
    progress::Meter,
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    perturb: PerturbArg,
    /// Say why the marker holds, step by step from the clamps, or else how the cell escapes it
    #[arg(long, help_heading = "Output")]
    explain: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let names = model.value.names();
    let goal = args.goal.resolve(names)?;
    let clamps = args.perturb.resolve(&model)?;
    if args.explain && args.output.style() == Style::Csv {
        return Err(Failure::Usage("--explain has no CSV form; use --format text or jsonl".to_owned()));
    }
    let mut sink = args.output.open(context, &args.model.model)?;
    // The exit code is the answer too.
    sink.outlive_reader();

    let meter = Meter::start(context, |_| "checking".to_owned());
    let check = Check::new(&model.value, goal.property(&model.set)).perturb(&clamps).explain(args.explain);
    let checked = check.limits(args.limits.limits(context)).run()?;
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
    let told = reasons.and_then(Result::ok);
    match args.output.style() {
        Style::Text => write_text(&mut sink, names, &goal, counter_example, told)?,
        Style::Jsonl => write_json(&mut sink, names, counter_example, told)?,
        Style::Csv => write_csv(&mut sink, names, counter_example)?,
    }
    let (exit, verdict) =
        if counter_example.is_some() { (Exit::DOES_NOT_HOLD, "fails") } else { (Exit::ANSWERED, "holds") };
    if let Some(Err(stop)) = reasons {
        sink.finish_after(Status::Stopped(stop), context)?;
        let line =
            format!("INCOMPLETE: the {} {verdict}, but the explanation was stopped by {}.", goal.noun(), cause(stop));
        context.close(false, line);
        return Ok(Exit::of_stop(stop));
    }
    sink.finish()?;
    let clamps = counted(clamps.len() as u64, "clamp");
    context.close(true, format!("The check is complete: the {} {verdict} with {clamps}.", goal.noun()));
    Ok(exit)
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
