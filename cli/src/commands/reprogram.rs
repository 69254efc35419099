//! `trapline reprogram`: the minimal perturbations that work, by rising size.

use std::path::PathBuf;

use clap::ValueHint;
use trapline_cegar::{Perturbations, Status};

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{ClampArgs, GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs},
    output::{PerturbationWriter, Sink},
    progress::{Meter, found_with_rate},
    report::{Report, Subject},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    clamps: ClampArgs,
    #[command(flatten)]
    method: MethodArg,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    list: ListArgs,
    #[command(flatten)]
    output: OutputArgs,

    /// Also write one self-contained web page that shows the results
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, help_heading = "Output")]
    report: Option<PathBuf>,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let names = model.value.names();
    let goal = args.goal.resolve(names)?;
    let candidates = args.clamps.resolve(names)?;
    candidates.review(context, &model, &goal)?;
    let mut sink = args.output.open(&args.model.model)?;
    let mut report = open_report(args, &mut sink)?.map(|page| Report::new(page, &model.value));

    let question = candidates.question(&model, &goal).method(args.method.get()).threads(args.limits.threads());
    let mut answers = question.limits(args.limits.limits(context)).run()?;
    let (progress, max_size) = (answers.progress(), candidates.max_size);
    let meter = Meter::start(context, move |elapsed| {
        format!("size {} of {max_size}: {}", progress.size(), found_with_rate(progress.found(), elapsed))
    });

    let mut writer = (!args.list.count).then(|| PerturbationWriter::new(names, args.output.style(), goal.noun()));
    sink.text(&writer.as_ref().map(PerturbationWriter::header).unwrap_or_default())?;
    let (mut count, mut size) = (0, 0);
    if args.list.count && args.list.limit.is_none() && report.is_none() {
        count = answers.count_rest();
    }
    while args.list.limit != Some(count) {
        let searches = answers.buffered() == 0 && answers.status() == Status::Running;
        if searches {
            sink.flush_before_search(context)?;
            meter.show();
        }
        let Some(clamps) = answers.next() else { break };
        if searches {
            meter.hide();
        }
        if let Some(writer) = &mut writer {
            sink.line(|out| writer.write(out, &clamps))?;
        }
        if let Some(report) = &mut report {
            report.add(&clamps);
        }
        (count, size) = (count + 1, clamps.len());
    }
    drop(meter);
    if args.list.count {
        sink.text(&format!("{count}\n"))?;
    }
    sink.finish()?;

    let summary = Summary::new(count, size, &answers);
    let (complete, closing_line) = (summary.status == Status::Complete, &summary.line(max_size, goal.noun()));
    args.limits.show_stats(context, || answers.stats());
    context.close(complete, closing_line);
    if let Some(report) = report {
        let (path, complete_up_to) = (&args.model.model, summary.complete_up_to);
        let (model, goal, candidates) = (&model, &goal, &candidates);
        report.write(&Subject { path, model, goal, candidates, complete, complete_up_to, closing_line })?;
    }
    Ok(Exit::of_status(summary.status))
}

/// Opens the page before the search, so that a bad path costs no work.
fn open_report(args: &Args, results: &mut Sink) -> Result<Option<Sink>, Failure> {
    let Some(path) = &args.report else { return Ok(None) };
    if let Some(output) = &args.output.output {
        Sink::spare(output, path)?;
    }
    let page = Sink::open(Some(path), &args.model.model)?;
    if page.is_standard_output() && results.is_standard_output() {
        return Err(Failure::Usage("--report and the results both go to standard output; name a file".to_owned()));
    }
    results.outlive_reader();
    Ok(Some(page))
}

/// What was given out, and whether that is all.
struct Summary {
    count: u64,
    /// `Running` if `--limit` ended the list.
    status: Status,
    /// Every answer of this size or less was given out.
    complete_up_to: Option<usize>,
    /// Only the empty perturbation was tried.
    ended_at_zero: bool,
}

impl Summary {
    /// `last_size` is that of the last answer given out.
    fn new(count: u64, last_size: usize, answers: &Perturbations) -> Summary {
        let (status, complete_up_to) = match answers.buffered() {
            0 => (answers.status(), answers.complete_up_to()),
            _ => (Status::Running, last_size.checked_sub(1)),
        };
        Summary { count, status, complete_up_to, ended_at_zero: answers.progress().size() == 0 }
    }

    /// The closing line.
    fn line(&self, max_size: usize, noun: &str) -> String {
        let bound = format!("of at most {} (k={max_size})", counted(max_size as u64, "clamp"));
        let found = format!("{} {bound}", counted(self.count, "minimal perturbation"));
        let extent = match self.complete_up_to {
            Some(size) => format!("none is missing up to size {size}, but larger ones may be"),
            None => "no size was finished".to_owned(),
        };
        match self.status {
            Status::Complete if self.count == 0 => format!("No perturbation {bound} works; the search is complete."),
            Status::Complete if self.ended_at_zero => {
                format!("The {noun} holds already, with no clamp (k={max_size}); the list is complete.")
            }
            Status::Complete => format!("{found}; the list is complete."),
            Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; {extent}.", cause(stop)),
            _ => format!("Stopped at --limit with {found}; {extent}."),
        }
    }
}
