//! `trapline check`: does the marker hold, and if not, which minimal trap space breaks it?

mod study;

use trapline_cegar::Status;

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{GoalArgs, LimitArgs, ModelArgs, OutputArgs, PerturbArg, SubjectArgs},
    output::{Style, VerdictWriter},
    progress::Meter,
    report::{Ending, Question, ReportArg},
    subject::{Depth, Kind},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    perturb: PerturbArg,
    #[command(flatten)]
    subject: SubjectArgs,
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
    if args.subject.study.is_given() && !args.subject.every_network {
        return study::run(args, context);
    }
    let asked = args.subject.load(&args.model, &args.goal, context, args.limits.deadline(context))?;
    let (clamps, noun) = (args.perturb.resolve_in(&asked.model)?, asked.goal.noun());
    if args.explain && args.output.style() == Style::Csv {
        return Err(Failure::Usage("--explain has no CSV form; use --format text or jsonl".to_owned()));
    }
    args.subject.spare_study([args.output.output.as_deref(), args.report.path()])?;
    let mut sink = args.output.open(context, &args.model.model)?;
    // The exit code is the answer too.
    sink.outlive_reader();
    let page = args.report.open(context, &args.model.model, &mut sink)?;

    let meter = Meter::start(context, |_| "checking".to_owned());
    let depth = if args.explain || page.is_some() { Depth::Reasons } else { Depth::Failure };
    let survey = asked.model.value.survey(&clamps, depth, &|| args.limits.limits(context))?;
    drop(meter);
    args.limits.show_total(context, &survey.stats);
    let works = match survey.works {
        Ok(works) => works,
        Err(stop) => {
            context.close(false, format!("INCOMPLETE: stopped by {}; the {noun} may or may not hold.", cause(stop)));
            return Ok(Exit::of_stop(stop));
        }
    };
    let writer = VerdictWriter { asked: &asked, survey: &survey, explains: args.explain };
    sink.text(&writer.write(args.output.style())?)?;

    let verdict = asked.model.value.verdict(&survey, noun);
    let (status, closing_line) = match survey.cut {
        Some(stop) => {
            let rest = if depth == Depth::Reasons { "explanation" } else { "example" };
            (Status::Stopped(stop), format!("INCOMPLETE: {verdict}, but the {rest} was stopped by {}.", cause(stop)))
        }
        None => {
            let with = format!("with {}", counted(clamps.len(), "clamp"));
            let is_single = matches!(asked.model.value.kind, Kind::One(_));
            let clause = if is_single { format!("{verdict} {with}") } else { format!("{with}, {verdict}") };
            (Status::Complete, format!("The check is complete: {clause}."))
        }
    };
    sink.finish_after(status, context)?;
    let written = page.map(|page| {
        let question =
            Question { path: &args.model.model, asked: &asked, networks: survey.of.as_ref(), candidates: None };
        page.write_check(context, &question, &clamps, &survey, &Ending { status, closing_line: &closing_line })
    });
    context.close(status == Status::Complete, &closing_line);
    written.transpose()?;
    Ok(if status == Status::Complete && !works { Exit::DOES_NOT_HOLD } else { Exit::of_status(status) })
}
