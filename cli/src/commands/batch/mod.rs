//! `trapline batch`: one reprogramming question for each marker of a file, across cores, resumable at any moment.

mod journal;
mod markers;
mod record;

use std::{
    num::NonZero,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use clap::ValueHint;
use trapline_cegar::Stats;
use trapline_network::{Atom, Network};

use self::{
    journal::Journal,
    markers::Shard,
    record::{Heading, Record},
};
use crate::{
    context::{Context, counted, grouped},
    exit::{Exit, Failure, cause},
    listing::Listing,
    options::{Candidates, ClampArgs, Goal, LimitArgs, MethodArg, Model, ModelArgs, Scope, ScopeArgs},
    output::{Sink, Written},
    progress::Meter,
    signals,
};

#[derive(clap::Args)]
#[command(mut_arg("timeout", |arg| arg.help("Give up on a marker after this time, and record what was found for it")))]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,

    /// A file with one marker a line, each as --marker takes it, or - for standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Question")]
    markers: PathBuf,

    /// Do only the Ith of N equal shares of the markers, counted from 1, as in 2/8
    #[arg(long, value_name = "I/N", help_heading = "Question")]
    shard: Option<Shard>,

    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    clamps: ClampArgs,
    #[command(flatten)]
    method: MethodArg,
    #[command(flatten)]
    limits: LimitArgs,

    /// The results, one JSON line a marker; if the file exists, only what is missing or incomplete in it is done
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    if args.output.as_deref().and_then(|path| path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("csv")) {
        return Err(Failure::in_option("-o", "a batch writes JSON Lines; name a .jsonl file"));
    }
    Written::JSON_LINES.note_mismatch(context, args.output.as_deref(), "a batch has no other --format");
    if args.markers == Path::new("-") && args.model.model == Path::new("-") {
        return Err(Failure::Usage("MODEL and --markers cannot both be standard input".to_owned()));
    }
    let (model, original) = args.model.network_and_original(context)?;
    let names = model.value.names();
    let (scope, candidates) = (args.scope.resolve(names)?, args.clamps.resolve(names)?);
    let list = markers::read(&args.markers, names, args.shard.unwrap_or(Shard::WHOLE))?;
    let heading = Heading::new(&model, original, &candidates, &scope);
    let results = Results::open(args, context, &heading)?;
    let todo: Vec<&[Atom]> = list.markers.iter().map(Vec::as_slice).filter(|marker| !results.has(marker)).collect();

    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = NonZero::new(args.limits.threads()).map_or_else(cores, usize::from);
    let workers = threads.min(todo.len()).max(1);
    let done = Arc::new(AtomicUsize::new(list.markers.len() - todo.len()));
    let (shown, total) = (done.clone(), list.markers.len() as u64);
    let meter = Meter::start(context, move |_| {
        format!("{} of {} done", grouped(shown.load(Relaxed) as u64), counted(total, "marker"))
    });
    let screen = Screen {
        args,
        model: &model,
        candidates: &candidates,
        scope: &scope,
        heading: &heading,
        threads_each: threads / workers,
        memory_each: args.limits.max_memory.map(|bytes| bytes / workers),
        todo: &todo,
        next: AtomicUsize::new(0),
        done,
        meter,
        shared: Mutex::new(Shared { results, stats: Vec::new(), failure: None }),
    };
    std::thread::scope(|threads| {
        for _ in 1..workers {
            // If the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(threads, || screen.work());
        }
        screen.work();
    });
    drop(screen.meter);
    let Shared { results, stats, failure } = screen.shared.into_inner().expect("a worker's panic has ended the run");
    failure.map_or(Ok(()), Err)?;
    let complete = results.finish(&list.markers)?;

    args.limits.show_total(context, &stats);
    let tally = Tally { total, complete, earlier: total - todo.len() as u64, bad_lines: list.bad_lines };
    Ok(tally.close(context, candidates.max_size, args.shard))
}

/// What the workers share.
struct Screen<'a> {
    args: &'a Args,
    model: &'a Model<Network>,
    candidates: &'a Candidates,
    scope: &'a Scope,
    heading: &'a Heading<'a>,
    threads_each: usize,
    memory_each: Option<usize>,
    todo: &'a [&'a [Atom]],
    next: AtomicUsize,
    done: Arc<AtomicUsize>,
    meter: Meter,
    shared: Mutex<Shared<'a>>,
}

struct Shared<'a> {
    results: Results<'a>,
    stats: Vec<Stats>,
    /// The first one.
    failure: Option<Failure>,
}

impl<'a> Screen<'a> {
    fn work(&self) {
        let cancel = signals::cancel_handle();
        while !cancel.is_cancelled()
            && let Some(marker) = self.todo.get(self.next.fetch_add(1, Relaxed))
        {
            if let Err(failure) = self.answer(marker) {
                self.lock().failure.get_or_insert(failure);
                cancel.cancel();
            }
            self.done.fetch_add(1, Relaxed);
        }
    }

    fn answer(&self, marker: &[Atom]) -> Result<(), Failure> {
        if self.lock().results.has_by_now(marker)? {
            return Ok(());
        }
        let goal = Goal { marker: marker.to_vec(), phenotype: None, scope: self.scope.clone() };
        let question = self.candidates.question(self.model, &goal).method(self.args.method.get());
        let limits = self.args.limits.limits_from_now(self.memory_each);
        let mut answers = question.threads(self.threads_each).limits(limits).run()?;
        let record = self.heading.record(marker, Listing::new(&mut answers), self.memory_each.unwrap_or(usize::MAX));

        let mut shared = self.lock();
        shared.stats.extend(self.args.limits.stats.then(|| answers.stats()));
        if shared.failure.is_some() { Ok(()) } else { shared.results.add(&record, &self.meter) }
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, Shared<'a>> {
        self.shared.lock().expect("another worker has panicked")
    }
}

/// Where the records go.
enum Results<'a> {
    File(Journal<'a>),
    /// It cannot be read back, so nothing is resumed.
    Stream {
        sink: Sink,
        complete: u64,
    },
}

impl<'a> Results<'a> {
    fn open(args: &Args, context: &'a Context, heading: &'a Heading<'a>) -> Result<Self, Failure> {
        let Some(path) = args.output.as_deref().filter(|path| !Sink::is_stream(path)) else {
            return Ok(Results::Stream { sink: Sink::open(args.output.as_deref(), &args.model.model)?, complete: 0 });
        };
        Sink::spare(&args.model.model, path)?;
        Sink::spare(&args.markers, path)?;
        Journal::open(path, heading, context).map(Results::File)
    }

    /// Whether the marker has a complete record.
    fn has(&self, marker: &[Atom]) -> bool {
        matches!(self, Results::File(journal) if journal.is_complete(marker))
    }

    /// The same, with what other runs have written meanwhile.
    fn has_by_now(&mut self, marker: &[Atom]) -> Result<bool, Failure> {
        if let Results::File(journal) = self {
            journal.refresh()?;
        }
        Ok(self.has(marker))
    }

    fn add(&mut self, record: &Record, meter: &Meter) -> Result<(), Failure> {
        match self {
            Results::File(journal) => journal.add(record),
            Results::Stream { sink, complete } => {
                *complete += u64::from(record.extent.complete);
                meter.hide();
                sink.line(|out| out.extend_from_slice(record.line.trim_ascii_end()))?;
                sink.flush()?;
                meter.show();
                Ok(())
            }
        }
    }

    /// Returns how many of the markers have a complete record.
    fn finish(self, markers: &[Vec<Atom>]) -> Result<u64, Failure> {
        match self {
            Results::File(mut journal) => {
                journal.finish()?;
                Ok(markers.iter().filter(|marker| journal.is_complete(marker)).count() as u64)
            }
            Results::Stream { sink, complete } => sink.finish().map(|()| complete),
        }
    }
}

/// Counts of this shard's markers.
struct Tally {
    total: u64,
    complete: u64,
    /// Those that were complete before this run.
    earlier: u64,
    bad_lines: u64,
}

impl Tally {
    fn close(&self, context: &Context, max_size: usize, shard: Option<Shard>) -> Exit {
        let Tally { total, complete, earlier, bad_lines } = *self;
        let signal = signals::caught().filter(|_| complete < total);
        let whole = complete == total && bad_lines == 0;
        let mut line = format!("{} of {} answered in full (k={max_size}", grouped(complete), counted(total, "marker"));
        line.extend(shard.map(|shard| format!(", shard {shard}")));
        line.extend((earlier > 0).then(|| format!(", {} from earlier runs", grouped(earlier))));
        line.push(')');
        line.extend((bad_lines > 0).then(|| format!("; {} passed over", counted(bad_lines, "bad line"))));
        if signal.is_some() {
            line += &format!("; stopped by {}: run it again for the rest", cause(trapline_cegar::Stop::Cancelled));
        } else if complete < total {
            line += "; run it again with a larger --timeout or --max-memory for the rest";
        }
        context.close(
            whole,
            if whole { format!("{line}; the batch is complete.") } else { format!("INCOMPLETE: {line}.") },
        );
        signal.unwrap_or(match whole {
            true => Exit::ANSWERED,
            false if bad_lines > 0 => Exit::BAD_INPUT,
            false => Exit::STOPPED,
        })
    }
}
