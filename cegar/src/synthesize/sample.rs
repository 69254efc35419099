//! Draws different networks from all over a domain.
//!
//! A draw is a search whose first decisions follow chance. Draws come in *runs*. Each run has a search of its own, and
//! depends on nothing but the seed and its number. So threads can take the runs in any order, and the sample is still
//! the same: the runs are read in the order of their numbers, and a network that has been seen is passed over. When
//! draws stop giving new networks, few can be left, and the listing finds those.

use std::{
    collections::VecDeque,
    sync::atomic::{AtomicUsize, Ordering},
};

use ahash::AHashSet;
use trapline_encoder::ChosenRule;
use trapline_network::Network;

use super::{
    SynthesisProgress,
    listing::{Attempt, Ruling},
    search::{Demands, Search, TURN},
    template::{Template, fill},
};
use crate::{Method, Stats, Stop, error::valid, limits::Budget};

/// A sample has about this many runs, if their lengths allow. A longer run gains from its earlier refinements, but
/// also drags them along.
const RUNS: usize = 16;
const RUN_LENGTHS: [usize; 2] = [2, 16];
/// After this many draws in a row that gave nothing new, the listing takes over.
const MOST_REPEATS: usize = 48;
/// A draw grows more cautious each time that this many of its candidates have failed.
const FAILURES_A_STEP: u32 = 4;
/// From this caution on, a draw keeps its wishes, so that the refinements can home in.
const MOST_CAUTION: u32 = 6;
/// So many runs a thread are drawn before the first of their networks is given.
const RUNS_A_THREAD: usize = 4;

pub(super) struct Sampler {
    size: usize,
    seed: u64,
    threads: usize,
    next_run: usize,
    /// The draws that have not been read yet. A stop is the last.
    drawn: VecDeque<Result<Vec<ChosenRule>, Stop>>,
    seen: AHashSet<Vec<ChosenRule>>,
    seen_bytes: usize,
    repeats: usize,
    /// Of all runs so far.
    pub stats: Stats,
}

/// What a run gave.
struct Run {
    number: usize,
    drawn: Vec<Result<Vec<ChosenRule>, Stop>>,
    stats: Stats,
}

impl Sampler {
    pub fn new(size: usize, seed: u64, threads: usize) -> Sampler {
        let threads = if threads > 0 { threads } else { std::thread::available_parallelism().map_or(1, usize::from) };
        let (next_run, drawn, seen, seen_bytes, repeats, stats) = Default::default();
        Sampler { size, seed, threads, next_run, drawn, seen, seen_bytes, repeats, stats }
    }

    /// The next network of the sample. `search` has the whole question, and its listing belongs to the sampler.
    pub fn next(
        &mut self,
        template: &Template,
        search: &mut Search,
        budget: &Budget,
    ) -> Result<Option<(Vec<ChosenRule>, Network)>, Stop> {
        if self.next_run == 0 && search.any(template)?.is_none() {
            return Ok(None);
        }
        while self.seen.len() < self.size {
            budget.check_memory(self.seen_bytes)?;
            let rules = if self.repeats < MOST_REPEATS {
                if self.drawn.is_empty() {
                    self.draw_runs(template, &search.judge.progress, budget);
                }
                self.drawn.pop_front().expect("a run has a draw")?
            } else {
                let Some((rules, _)) = search.next(template, self.seen_bytes)? else { break };
                rules
            };
            if self.seen.insert(rules.clone()) {
                self.seen_bytes += rules.iter().map(ChosenRule::bytes).sum::<usize>();
                self.repeats = if self.repeats < MOST_REPEATS { 0 } else { self.repeats };
                let network = fill(&template.plain, &template.inside, &rules);
                return Ok(Some((rules, network)));
            }
            self.repeats += 1;
        }
        Ok(None)
    }

    fn run_length(&self) -> usize {
        (self.size / RUNS).clamp(RUN_LENGTHS[0], RUN_LENGTHS[1])
    }

    /// Draws the next runs, on all threads.
    fn draw_runs(&mut self, template: &Template, progress: &SynthesisProgress, budget: &Budget) {
        let count = (self.size - self.seen.len()).div_ceil(self.run_length()).min(RUNS_A_THREAD * self.threads);
        let (next, end, threads) = (AtomicUsize::new(self.next_run), self.next_run + count, self.threads.min(count));
        let mut budget = budget.clone();
        if budget.max_memory < usize::MAX {
            budget.max_memory = (budget.max_memory - self.seen_bytes) / threads;
        }
        let work = || {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&run| run < end);
            numbers.map(|number| self.draw_run(number, template, progress, &budget)).collect::<Vec<Run>>()
        };
        let mut runs = std::thread::scope(|scope| {
            // A thread that cannot be started leaves its runs to the others.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let (others, mut runs) = ((1..threads).filter_map(spawn).collect::<Vec<_>>(), work());
            for other in others {
                runs.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            runs
        });
        runs.sort_by_key(|run| run.number);
        for run in runs {
            run.stats.counters().for_each(|(name, value)| self.stats.add(name, value));
            self.drawn.extend(run.drawn);
        }
        self.next_run = end;
    }

    fn draw_run(&self, number: usize, template: &Template, progress: &SynthesisProgress, budget: &Budget) -> Run {
        let mut run = Run { number, drawn: Vec::new(), stats: Stats::default() };
        if let Err(stop) = budget.check() {
            run.drawn.push(Err(stop));
            return run;
        }
        let demands = Demands { switches_edges: true, ..Demands::of(template) };
        let mut search = Search::new(template, demands, Method::Auto, budget);
        search.judge.progress = progress.clone();
        while run.drawn.len() < self.run_length() && run.drawn.last().is_none_or(Result::is_ok) {
            run.drawn.push(self.draw((number * self.run_length() + run.drawn.len()) as u64, template, &mut search));
        }
        search.add_stats(&mut run.stats);
        run
    }

    /// A draw that takes long starts afresh, with other wishes and more effort.
    fn draw(&self, number: u64, template: &Template, search: &mut Search) -> Result<Vec<ChosenRule>, Stop> {
        let (mut failures, mut start) = (0, 0);
        loop {
            let Search { listing, judge, .. } = search;
            let key = [self.seed, number, start];
            valid(listing.domain.draw(&mut listing.solver, key, MOST_CAUTION.min(failures / FAILURES_A_STEP)));
            let attempt = listing.attempt(&[], TURN * (2 + start), |solver, domain, candidate| {
                let ruling = judge.rule(template, solver, domain, candidate)?;
                failures += u32::from(matches!(ruling, Ruling::Refined));
                let caution = failures / FAILURES_A_STEP;
                if matches!(ruling, Ruling::Refined) && failures % FAILURES_A_STEP == 0 && caution <= MOST_CAUTION {
                    valid(domain.draw(solver, key, caution));
                }
                Ok(ruling)
            })?;
            if !matches!(attempt, Attempt::GaveUp) {
                return Ok(attempt.found().expect("the main search has found a network").0.rules);
            }
            let mut fresh = search.anew(template);
            search.add_stats(&mut fresh.judge.stats);
            (*search, start) = (fresh, start + 1);
        }
    }
}
