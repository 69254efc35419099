//! `trapline reprogram`: the minimal perturbations that work, by rising size.

use trapline_cegar::{Perturbations, Status};
use trapline_network::Atom;

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure, cause},
    options::{ClampArgs, GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs},
    output::{PerturbationWriter, Sink},
    progress::{Meter, found_with_rate},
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
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let model = args.model.network(context, args.limits.deadline(context))?;
    let names = model.value.names();
    let goal = args.goal.resolve(names)?;
    let candidates = args.clamps.resolve(names)?;
    candidates.review(context, &model, &goal)?;
    let mut sink = args.output.open(&args.model.model)?;

    let question = candidates.question(&model, &goal).method(args.method.get()).threads(args.limits.threads());
    let mut answers = question.limits(args.limits.limits(context)).run()?;
    let (progress, max_size) = (answers.progress(), candidates.max_size);
    let meter = Meter::start(context, move |elapsed| {
        format!("size {} of {max_size}: {}", progress.size(), found_with_rate(progress.found(), elapsed))
    });

    let mut writer = PerturbationWriter::new(names, args.output.style(), goal.noun());
    let summary = if args.list.count && args.list.limit.is_none() {
        Summary::new(answers.count_rest(), None, &answers)
    } else {
        if !args.list.count {
            sink.text(&writer.header())?;
        }
        list(&mut answers, args.list.limit, &meter, &mut sink, |sink, clamps| {
            if args.list.count { Ok(()) } else { sink.line(|out| writer.write(out, clamps)) }
        })?
    };
    drop(meter);
    if args.list.count {
        sink.text(&format!("{}\n", summary.count))?;
    }
    sink.finish()?;

    args.limits.show_stats(context, || answers.stats());
    context.close(summary.status == Status::Complete, summary.line(max_size, goal.noun(), answers.progress().size()));
    Ok(Exit::of_status(summary.status))
}

/// Hands each answer to `take`, and flushes the sink before every search.
fn list(
    answers: &mut Perturbations,
    limit: Option<u64>,
    meter: &Meter,
    sink: &mut Sink,
    mut take: impl FnMut(&mut Sink, &[Atom]) -> Result<(), Failure>,
) -> Result<Summary, Failure> {
    let (mut count, mut size) = (0, 0);
    while limit != Some(count) {
        let searches = answers.buffered() == 0;
        if searches {
            sink.flush()?;
            meter.show();
        }
        let Some(clamps) = answers.next() else { break };
        if searches {
            meter.hide();
        }
        take(sink, &clamps)?;
        (count, size) = (count + 1, clamps.len());
    }
    Ok(Summary::new(count, (answers.buffered() > 0).then_some(size), answers))
}

/// What was given out, and whether that is all.
struct Summary {
    count: u64,
    /// `Running` if `--limit` ended the list.
    status: Status,
    /// Every answer of this size or less was given out.
    complete_up_to: Option<usize>,
}

impl Summary {
    /// `cut_at` is the size of which only some answers were taken from the iterator.
    fn new(count: u64, cut_at: Option<usize>, answers: &Perturbations) -> Summary {
        match cut_at {
            Some(size) => Summary { count, status: Status::Running, complete_up_to: size.checked_sub(1) },
            None => Summary { count, status: answers.status(), complete_up_to: answers.complete_up_to() },
        }
    }

    /// The closing line. `last_size` is the last size that was searched.
    fn line(&self, max_size: usize, noun: &str, last_size: usize) -> String {
        let bound = format!("of at most {} (k={max_size})", counted(max_size as u64, "clamp"));
        let found = format!("{} {bound}", counted(self.count, "minimal perturbation"));
        let extent = match self.complete_up_to {
            Some(size) => format!("all are listed up to size {size}, and larger ones may be missing"),
            None => "no size was finished".to_owned(),
        };
        match self.status {
            Status::Complete if self.count == 0 => format!("No perturbation {bound} works; the search is complete."),
            Status::Complete if last_size == 0 => {
                format!("The {noun} holds already, with no clamp (k={max_size}); the list is complete.")
            }
            Status::Complete => format!("{found}; the list is complete."),
            Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; {extent}.", cause(stop)),
            _ => format!("Stopped at --limit with {found}; {extent}."),
        }
    }
}
