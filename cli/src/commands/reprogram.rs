//! `trapline reprogram`: the minimal perturbations that work, by rising size.

use trapline_cegar::Status;

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    listing::Listing,
    options::{ClampArgs, GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs},
    output::PerturbationWriter,
    progress::{Meter, found_with_rate},
    report::{Answers, Ending, Question, ReportArg},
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
    #[command(flatten)]
    report: ReportArg,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let names = model.value.names();
    let goal = args.goal.resolve(names)?;
    let candidates = args.clamps.resolve(names)?;
    candidates.review(context, &model, &goal)?;
    let mut sink = args.output.open(context, &args.model.model)?;
    let mut report = args.report.open(context, &args.model.model, &mut sink)?.map(Answers::new);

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
            report.add(&clamps.iter().map(|&clamp| vec![clamp]).collect::<Vec<_>>());
        }
    }
    drop(meter);
    if args.list.count {
        sink.text(&format!("{}\n", listing.count()))?;
    }
    sink.finish_after(listing.status(), context)?;

    let (status, complete_up_to) = (listing.status(), listing.complete_up_to());
    let is_barred = || candidates.bar_all_that_matters(&model, &goal);
    let (complete, closing_line) =
        (status == Status::Complete, &closing_line(&listing, max_size, goal.noun(), is_barred));
    args.limits.show_stats(context, || answers.stats());
    let written = report.map(|report| {
        let question = Question { path: &args.model.model, model: &model, goal: &goal, candidates: Some(&candidates) };
        let ending = Ending { status, closing_line };
        report.write(context, &question, &ending, complete_up_to, args.limits.deadline(context))
    });
    context.close(complete, closing_line);
    written.transpose()?;
    // The process is about to end, which frees a large search far sooner than dropping it does.
    std::mem::forget(answers);
    Ok(Exit::of_status(status))
}

/// `is_barred` says whether only the goal's own components could have been clamped.
fn closing_line(listing: &Listing, max_size: usize, noun: &str, is_barred: impl Fn() -> bool) -> String {
    let bound = format!("of at most {} (k={max_size})", counted(max_size as u64, "clamp"));
    let found = format!("{} {bound}", counted(listing.count(), "minimal perturbation"));
    let extent = match listing.complete_up_to() {
        Some(size) => format!("none is missing up to size {size}, but larger ones may be"),
        None => "no size was finished".to_owned(),
    };
    match listing.status() {
        Status::Complete if listing.count() == 0.into() => {
            let hint = format!(" Only the {noun}'s own components could be clamped, and that needs --allow-marker.");
            format!("No perturbation {bound} works; the search is complete.{}", if is_barred() { &hint } else { "" })
        }
        Status::Complete if listing.ended_at_zero() => {
            format!("The {noun} holds already, with no clamp (k={max_size}); the list is complete.")
        }
        Status::Complete => format!("{found}; the list is complete."),
        Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; {extent}.", cause(stop)),
        _ => format!("Stopped at --limit with {found}; {extent}."),
    }
}
