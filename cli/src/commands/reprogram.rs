//! `trapline reprogram`: the minimal perturbations that work, by rising size.

use std::path::PathBuf;

use clap::ValueHint;
use trapline_cegar::Status;

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    listing::Listing,
    options::{ClampArgs, GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs},
    output::{PerturbationWriter, Sink, Written},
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
    let mut sink = args.output.open(context, &args.model.model)?;
    let mut report = open_report(args, context, &mut sink)?.map(|page| Report::new(page, &model.value));

    let question = candidates.question(&model, &goal).method(args.method.get()).threads(args.limits.threads());
    let mut answers = question.limits(args.limits.limits(context)).run()?;
    let (progress, max_size) = (answers.progress(), candidates.max_size);
    let meter = Meter::start(context, move |elapsed| {
        format!("size {} of {max_size}: {}", progress.size(), found_with_rate(progress.found(), elapsed))
    });

    let mut writer = (!args.list.count).then(|| PerturbationWriter::new(names, args.output.style(), goal.noun()));
    sink.text(&writer.as_ref().map(PerturbationWriter::header).unwrap_or_default())?;
    let mut listing = Listing::new(&mut answers);
    if args.list.count && args.list.limit.is_none() && report.is_none() {
        listing.count_all();
    }
    while args.list.limit != Some(listing.taken()) {
        let searches = listing.must_search();
        if searches {
            sink.flush_before_search(context)?;
            meter.show();
        }
        let Some(clamps) = listing.next() else { break };
        if searches {
            meter.hide();
        }
        if let Some(writer) = &mut writer {
            sink.line(|out| writer.write(out, &clamps))?;
        }
        if let Some(report) = &mut report {
            report.add(&clamps);
        }
    }
    drop(meter);
    if args.list.count {
        sink.text(&format!("{}\n", listing.count()))?;
    }
    sink.finish_after(listing.status(), context)?;

    let (status, complete_up_to) = (listing.status(), listing.complete_up_to());
    let (complete, closing_line) = (status == Status::Complete, &closing_line(&listing, max_size, goal.noun()));
    args.limits.show_stats(context, || answers.stats());
    let written = report.map(|report| {
        let (path, model, goal, candidates) = (&args.model.model, &model, &goal, &candidates);
        report.write(
            &Subject { path, model, goal, candidates, complete, complete_up_to, closing_line },
            status,
            context,
        )
    });
    context.close(complete, closing_line);
    written.transpose()?;
    // The process is about to end, which frees a large search far sooner than dropping it does.
    std::mem::forget(answers);
    Ok(Exit::of_status(status))
}

/// Opens the page before the search, so that a bad path costs no work.
fn open_report(args: &Args, context: &Context, results: &mut Sink) -> Result<Option<Sink>, Failure> {
    let Some(path) = &args.report else { return Ok(None) };
    if let Some(output) = &args.output.output {
        Sink::spare(output, path)?;
    }
    let page = Sink::open(Some(path), &args.model.model)?;
    if page.is_standard_output() && results.is_standard_output() {
        return Err(Failure::Usage("--report and the results both go to standard output; name a file".to_owned()));
    }
    let html = Written { name: "a web page", extensions: &["html", "htm"] };
    html.note_mismatch(context, Some(path), "name it .html, so that a browser opens it");
    results.outlive_reader();
    Ok(Some(page))
}

fn closing_line(listing: &Listing, max_size: usize, noun: &str) -> String {
    let bound = format!("of at most {} (k={max_size})", counted(max_size as u64, "clamp"));
    let found = format!("{} {bound}", counted(listing.count(), "minimal perturbation"));
    let extent = match listing.complete_up_to() {
        Some(size) => format!("none is missing up to size {size}, but larger ones may be"),
        None => "no size was finished".to_owned(),
    };
    match listing.status() {
        Status::Complete if listing.count() == 0.into() => {
            format!("No perturbation {bound} works; the search is complete.")
        }
        Status::Complete if listing.ended_at_zero() => {
            format!("The {noun} holds already, with no clamp (k={max_size}); the list is complete.")
        }
        Status::Complete => format!("{found}; the list is complete."),
        Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; {extent}.", cause(stop)),
        _ => format!("Stopped at --limit with {found}; {extent}."),
    }
}
