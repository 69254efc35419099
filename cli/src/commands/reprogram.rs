//! `trapline reprogram`: the minimal perturbations that work, by rising size.

use std::{
    io::{self, IsTerminal},
    mem::ManuallyDrop,
};

use trapline_cegar::{Count, Families, Status};

use crate::{
    context::{Context, counted, grouped},
    exit::{Exit, Failure, cause},
    listing::{Listing, Source},
    options::{
        Asked, Candidates, ClampArgs, GoalArgs, LimitArgs, ListArgs, MethodArg, ModelArgs, OutputArgs, SubjectArgs,
    },
    output::{FamilyWriter, PerturbationWriter, Sink},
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
    subject: SubjectArgs,
    #[command(flatten)]
    method: MethodArg,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    list: ListArgs,
    /// Print families of answers, as in 'AKT=1, (ERK=1 | MEK=1)': take one clamp from each part. --limit then counts lines
    #[arg(long, help_heading = "Output")]
    group: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArg,
}

/// A longer list on a terminal earns a hint about `--group`.
const SCREENFUL: u64 = 30;

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let asked = args.subject.load(&args.model, &args.goal, context, args.limits.deadline(context))?;
    let (subject, goal) = (&asked.model.value, &asked.goal);
    let candidates = args.clamps.resolve(subject.names())?;
    candidates.review(context, &asked.model, goal, asked.spared.is_some())?;
    candidates.review_subject(context, subject);
    args.subject.spare_study([args.output.output.as_deref(), args.report.path()])?;
    let mut sink = args.output.open(context, &args.model.model)?;
    let report = args.report.open(context, &args.model.model, &mut sink)?.map(Answers::new);

    let question = candidates.bound(subject.reprogram(), &subject.constants());
    let question = question.method(args.method.get()).threads(args.limits.threads());
    // The process is about to end, which frees a large search far sooner than dropping it does.
    let mut answers = ManuallyDrop::new(question.limits(args.limits.limits(context)).run()?);
    let (progress, max_size) = (answers.progress(), candidates.max_size);
    let meter = Meter::start(context, move |elapsed| {
        format!("size {} of {max_size}: {}", progress.size(), found_with_rate(progress.found(), elapsed))
    });

    let counts_all = args.list.count && args.list.limit.is_none();
    // A report needs the families in any case, and counting those is quicker than counting answers one by one.
    let takes_families = if counts_all { report.is_some() } else { args.group };
    let networks = answers.networks().cloned();
    let writer = PerturbationWriter::new(subject.names(), args.output.style(), goal.noun()).out_of(networks.as_ref());
    let mut run = Run { args, context, asked: &asked, networks, candidates: &candidates, meter, sink, report };
    if takes_families {
        let mut families = ManuallyDrop::new(ManuallyDrop::into_inner(answers).families());
        let mut listing = Listing::new(&mut *families);
        run.list_families(&mut listing, FamilyWriter::new(writer))?;
        return run.finish(&listing);
    }
    let mut listing = Listing::new(&mut *answers);
    if counts_all {
        listing.count_all();
    } else {
        run.list_answers(&mut listing, writer)?;
    }
    run.finish(&listing)
}

/// A question that is being answered, and where its answers go.
struct Run<'a> {
    args: &'a Args,
    context: &'a Context,
    asked: &'a Asked,
    /// How many there are, if answers have shares.
    networks: Option<Count>,
    candidates: &'a Candidates,
    meter: Meter,
    sink: Sink,
    report: Option<Answers>,
}

impl Run<'_> {
    fn list_answers(&mut self, listing: &mut Listing, mut writer: PerturbationWriter) -> Result<(), Failure> {
        let prints = !self.args.list.count;
        self.sink.text(&if prints { writer.header() } else { String::new() })?;
        let mut is_size_cut = false;
        loop {
            let opens_size = listing.must_search();
            let Some(clamps) = self.next(listing)? else { return Ok(()) };
            if prints {
                self.sink.line(|out| writer.write_answer(out, &clamps))?;
            }
            let Some(report) = &mut self.report else { continue };
            if opens_size {
                let last = listing.taken().saturating_add(listing.source().buffered() as u64);
                is_size_cut = self.args.list.limit.is_some_and(|limit| limit < last);
            }
            // The page has the answers that are printed and no others, so those of a size that is cut stay single.
            if is_size_cut {
                report.add(&clamps.iter().map(|&clamp| vec![clamp]).collect::<Vec<_>>(), clamps.works_in());
            } else if opens_size {
                listing.families_in_hand().iter().for_each(|family| report.add(family.slots(), family.works_in()));
            }
        }
    }

    fn list_families(&mut self, listing: &mut Listing<Families>, mut writer: FamilyWriter) -> Result<(), Failure> {
        let prints = !self.args.list.count;
        self.sink.text(&if prints { writer.header() } else { String::new() })?;
        while let Some(family) = self.next(listing)? {
            if prints {
                self.sink.line(|out| writer.write(out, &family))?;
            }
            self.report.iter_mut().for_each(|report| report.add(family.slots(), family.works_in()));
        }
        Ok(())
    }

    /// The next line, unless `--limit` is reached. Before a search, all that was found is flushed.
    #[inline]
    fn next<S: Source>(&mut self, listing: &mut Listing<S>) -> Result<Option<S::Item>, Failure> {
        if self.args.list.limit == Some(listing.taken()) {
            return Ok(None);
        }
        if !listing.must_search() {
            return Ok(listing.next());
        }
        self.sink.flush_before_search(self.context)?;
        self.meter.show();
        let line = listing.next();
        self.meter.hide();
        Ok(line)
    }

    fn finish<S: Source>(self, listing: &Listing<S>) -> Result<Exit, Failure> {
        let (status, closing_line) = (listing.status(), &self.closing_line(listing));
        let Run { args, context, asked, networks, candidates, meter, mut sink, report } = self;
        drop(meter);
        if args.list.count {
            sink.text(&format!("{}\n", listing.count()))?;
        }
        let is_long = listing.taken() > SCREENFUL && !args.group && !args.list.count;
        let is_read = is_long && sink.is_standard_output() && io::stdout().is_terminal();
        sink.finish_after(status, context)?;

        args.limits.show_stats(context, || listing.source().stats());
        let written = report.map(|report| {
            let question =
                Question { path: &args.model.model, asked, networks: networks.as_ref(), candidates: Some(candidates) };
            let deadline = args.limits.deadline(context);
            report.write(context, &question, &Ending { status, closing_line }, listing.complete_up_to(), deadline)
        });
        let hint = if is_read { " --group puts similar answers on one line." } else { "" };
        context.close(status == Status::Complete, format!("{closing_line}{hint}"));
        written.transpose()?;
        Ok(Exit::of_status(status))
    }

    fn closing_line<S: Source>(&self, listing: &Listing<S>) -> String {
        let (max_size, noun) = (self.candidates.max_size, self.asked.goal.noun());
        let subject = &self.asked.model.value;
        let within = subject.extent(self.networks.as_ref()).map_or(String::new(), |extent| format!(" in {extent}"));
        let bound = format!("of at most {} (k={max_size})", counted(max_size as u64, "clamp"));
        let families = match listing.taken() {
            _ if !self.args.group || self.args.list.count => String::new(),
            1 => " in 1 family".to_owned(),
            lines => format!(" in {} families", grouped(lines)),
        };
        let mut found = format!("{} {bound}{families}", counted(listing.count(), "minimal perturbation"));
        if !within.is_empty() {
            found += &format!(", working{within}");
        }
        let extent = match listing.complete_up_to() {
            Some(size) => format!("none is missing up to size {size}, but larger ones may be"),
            None => "no size was finished".to_owned(),
        };
        match listing.status() {
            Status::Complete if listing.count() == 0.into() => {
                let advice = self.advice(listing.source().larger_may_exist());
                format!("No perturbation {bound} works{within}; the search is complete. {advice}")
            }
            Status::Complete if listing.ended_at_zero() => {
                format!("The {noun} holds already{within}, with no clamp (k={max_size}); the list is complete.")
            }
            Status::Complete => format!("{found}; the list is complete."),
            Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; {extent}.", cause(stop)),
            _ => format!("Stopped at --limit with {found}; {extent}."),
        }
    }

    /// What to try if nothing works.
    fn advice(&self, larger_may_exist: bool) -> String {
        if self.candidates.bar_all_that_matters(self.asked) {
            let noun = self.asked.goal.noun();
            return format!("Only the {noun}'s own components could be clamped, and that needs --allow-marker.");
        }
        let has_shares = self.networks.as_ref().is_some_and(|networks| *networks > 1.into());
        let advice = match (larger_may_exist, has_shares) {
            (true, false) => return "A larger -k may help.".to_owned(),
            (true, true) => return "A larger -k or a lower --at-least may help.".to_owned(),
            (false, false) => "No larger -k can help; check --explain shows how the cell escapes.",
            (false, true) => "No larger -k can help, but a lower --at-least may.",
        };
        let others =
            self.candidates.restriction().map(|option| format!(" The clamps that {option} rules out were not tried."));
        format!("{advice}{}", others.unwrap_or_default())
    }
}
