//! One thread of the search. It runs the tree a slice at a time, and between slices looks after everything else.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{
    engine::Engine,
    exchange::{Bookmark, Exchange},
    portfolio::Portfolio,
    products::Found,
    question::Question,
    queue::Queue,
    tree::Tree,
};
use crate::{
    Stats, Stop,
    thresholds::{MOST_NOGOODS, SLICE},
};

pub(super) struct Worker {
    pub engine: Engine,
    pub tree: Tree,
    bookmark: Bookmark,
    /// What it has added to the question's totals in this size.
    reported_answers: u64,
    reported_bytes: usize,
    /// It forgets idle nogoods when it has more than this many.
    most_nogoods: usize,
    branches_given: u64,
}

/// What the workers share while they search one size.
pub(super) struct Round<'a> {
    pub question: &'a Question,
    pub queue: &'a Queue,
    /// If other threads are at work.
    pub exchange: Option<&'a Exchange>,
    /// Raised when the refinement loop has finished the size.
    pub overtaken: &'a AtomicBool,
    /// A worker that has done this much work puts its branches back, so that threads can be started.
    pub until: u64,
    /// How many workers run at once.
    pub threads: usize,
}

/// Why a worker left the tree unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Stopped(Stop),
    Overtaken,
    Outgrown,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

impl Worker {
    pub fn new(question: &Question) -> Self {
        let mut worker = Worker {
            engine: Engine::new(question),
            tree: Tree::new(question),
            bookmark: Bookmark::default(),
            reported_answers: 0,
            reported_bytes: 0,
            most_nogoods: 0,
            branches_given: 0,
        };
        worker.begin_size(question);
        worker
    }

    pub fn begin_size(&mut self, question: &Question) {
        self.engine.catch_up(question);
        self.most_nogoods = question.smaller.iter().map(|families| families.len()).sum::<usize>() + MOST_NOGOODS;
        (self.tree.cut_short, self.reported_answers) = (false, 0);
        self.report_bytes(question, 0);
    }

    /// The work done so far, in about the time of one propagated literal each.
    pub fn work(&self) -> u64 {
        self.engine.work() + self.tree.work()
    }

    /// Searches branches for as long as the queue gives any. Only the first worker has the `portfolio`.
    pub fn serve(
        &mut self,
        round: &Round<'_>,
        found: &mut Found,
        mut portfolio: Option<&mut Portfolio>,
    ) -> Result<(), Halt> {
        let question = round.question;
        round.queue.serve(|branch| {
            self.tree.start(branch);
            loop {
                round.exchange.inspect(|exchange| exchange.trade(&mut self.engine, &mut self.bookmark));
                let end = self.work() + SLICE;
                while !self.tree.is_done() && self.work() < end {
                    self.tree.step(question, &mut self.engine, found)?;
                }
                let tidied = self.tidy(question, found, portfolio.as_ref().map_or(0, |portfolio| portfolio.bytes()));
                if portfolio.as_mut().is_some_and(|portfolio| portfolio.make_room(question, &mut self.engine)) {
                    self.tidy(question, found, 0)?;
                } else {
                    tidied?;
                }
                if self.tree.is_done() {
                    return Ok(());
                } else if self.work() >= round.until {
                    self.tree.take_branches().for_each(|branch| round.queue.give(branch));
                    return Err(Halt::Outgrown);
                } else if round.queue.wants_more() {
                    if let Some(branch) = self.tree.give_away() {
                        round.queue.give(branch);
                        self.branches_given += 1;
                    }
                } else if let Some(portfolio) = &mut portfolio {
                    let work = self.work();
                    if portfolio.take_turn(question, &mut self.engine, found, work, round.threads)? {
                        round.overtaken.store(true, Relaxed);
                    }
                }
                if round.overtaken.load(Relaxed) {
                    return Err(Halt::Overtaken);
                }
            }
        })
    }

    /// Reports progress and memory, forgets idle nogoods, and fails if a limit is reached. `bytes` are held besides.
    pub fn tidy(&mut self, question: &Question, found: &Found, bytes: usize) -> Result<(), Stop> {
        question.progress.add(found.about() - std::mem::replace(&mut self.reported_answers, found.about()));
        let (nogoods, bound) = (&mut self.engine.nogoods, question.budget.max_memory);
        if nogoods.len() as usize > self.most_nogoods || nogoods.optional_bytes() > bound / 16 {
            nogoods.forget_idle();
        }
        if bound != usize::MAX {
            self.report_bytes(
                question,
                self.engine.bytes(question) + self.tree.bytes() + found.products.bytes() + bytes,
            );
            question.budget.check_memory(question.bytes())?;
        }
        question.budget.check()
    }

    fn report_bytes(&mut self, question: &Question, bytes: usize) {
        question.memory.fetch_add(bytes.wrapping_sub(std::mem::replace(&mut self.reported_bytes, bytes)), Relaxed);
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        self.engine.add_stats(stats);
        self.tree.add_stats(stats);
        stats.add("branches given to other threads", self.branches_given);
    }
}
