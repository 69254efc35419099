//! Shares the search for one size among threads.
//!
//! The first worker cuts the tree into branches, and all workers then take them one by one. Which answers exist does
//! not depend on who finds them, and they are sorted afterwards, so the output is the same for any number of threads.

use std::{
    sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    time::Instant,
};

use rayon::prelude::*;

use super::{
    Method,
    answers::Found,
    exchange::Exchange,
    paper::{Ended, Paper},
    question::{Branch, Engine, Question},
    race::{Contender, Halt, Race, Rival},
    tree::{Tree, Walk},
};
use crate::{Stats, Stop, schedule::SOLO_TIME};

/// More threads than this are never started, whatever is asked for.
const MOST_THREADS: usize = 1024;

struct Worker {
    engine: Engine,
    tree: Tree,
}

impl Worker {
    fn new(question: &Question) -> Self {
        Worker { engine: Engine::new(question), tree: Tree::new(question) }
    }

    fn walk<'a, 'r>(
        &'a mut self,
        question: &'a Question,
        found: &'a mut Found,
        race: &'a mut Race<'r>,
        exchange: Option<&'a Exchange>,
    ) -> (&'a mut Tree, Walk<'a, 'r>) {
        (&mut self.tree, Walk { question, engine: &mut self.engine, found, race, exchange, split: None })
    }

    /// Cuts the search for the size of `found` into branches.
    fn split(&mut self, question: &Question, found: &mut Found, race: &mut Race<'_>) -> Result<Vec<Branch>, Halt> {
        let mut branches = Vec::new();
        let depth = (found.size() - 1).min(if found.size() < 6 { 2 } else { 3 });
        let (tree, walk) = self.walk(question, found, race, None);
        tree.search(&mut Walk { split: Some((depth, &mut branches)), ..walk }, &question.root())?;
        Ok(branches)
    }
}

struct Queue {
    branches: Vec<Branch>,
    next: AtomicUsize,
}

impl Queue {
    /// Searches branches until there is none left, or `go_on` says no.
    fn serve(&self, (tree, mut walk): (&mut Tree, Walk<'_, '_>), go_on: impl Fn() -> bool) -> Result<(), Halt> {
        while go_on() {
            let Some(branch) = self.branches.get(self.next.fetch_add(1, Relaxed)) else { break };
            tree.search(&mut walk, branch)?;
        }
        Ok(())
    }
}

pub(super) struct Team {
    method: Method,
    crew: Crew,
    contender: Contender,
    sizes_won_by_paper: u64,
}

struct Crew {
    first: Worker,
    others: Vec<Option<Worker>>,
    exchange: Exchange,
    pool: Option<rayon::ThreadPool>,
    /// `None` stands for all cores.
    threads: Option<usize>,
    started: Instant,
}

impl Team {
    pub fn new(question: &Question, method: Method, threads: Option<usize>) -> Self {
        let crew = Crew {
            first: Worker::new(question),
            others: Vec::new(),
            exchange: Exchange::default(),
            pool: None,
            threads,
            started: Instant::now(),
        };
        Team { method, crew, contender: Contender::default(), sizes_won_by_paper: 0 }
    }

    /// Adds to `found` all answers of its size. Returns whether larger ones may exist.
    pub fn search(&mut self, question: &Question, found: &mut Found) -> Result<bool, Stop> {
        if found.size() == 0 {
            let works = self.crew.first.engine.verify(question, &[])?.is_none();
            if works {
                found.add(&[], &question.clamps);
            }
            return Ok(!works);
        }
        let share =
            (question.part.1 > 1 && found.size() == question.max_size).then(|| share(question, found)).transpose()?;
        match self.method {
            Method::Auto | Method::Certificates => self.search_by_tree(question, found, share),
            _ => self.search_by_paper(question, found, &share.unwrap_or_else(|| vec![question.root()])),
        }
    }

    fn search_by_paper(&mut self, question: &Question, found: &mut Found, branches: &[Branch]) -> Result<bool, Stop> {
        let engine = &mut self.crew.first.engine;
        let paper = self.contender.paper.get_or_insert_with(|| Paper::new(engine, question, self.method));
        branches.iter().try_fold(false, |any, branch| {
            loop {
                if let Ended::Finished { larger_may_exist } = paper.search(engine, question, branch, found, u64::MAX)? {
                    return Ok(any | larger_may_exist);
                }
            }
        })
    }

    fn search_by_tree(
        &mut self,
        question: &Question,
        found: &mut Found,
        share: Option<Vec<Branch>>,
    ) -> Result<bool, Stop> {
        let races = self.method == Method::Auto && share.is_none();
        let overtaken = AtomicBool::new(false);
        let mut race =
            Race { overtaken: &overtaken, rival: races.then(|| Rival::new(&mut self.contender, found.like())) };
        let branches = share.map_or_else(|| self.crew.first.split(question, found, &mut race), Ok);
        let walked = branches.and_then(|branches| self.crew.search(question, branches, found, &mut race));
        let workers = self.crew.others.iter_mut().flatten().chain([&mut self.crew.first]);
        let cut_short = workers.fold(false, |any, worker| any | std::mem::take(&mut worker.tree.cut_short));

        let rival = race.rival.filter(|rival| rival.finished.is_some() || rival.found.weight() > found.weight());
        if let Some(rival) = rival {
            *found = rival.found;
            if let Some(larger_may_exist) = rival.finished {
                self.sizes_won_by_paper += 1;
                return Ok(larger_may_exist);
            }
        }
        match walked {
            Ok(()) => Ok(cut_short),
            Err(Halt::Stopped(stop)) => Err(stop),
            Err(Halt::Overtaken) => unreachable!("only a rival that has finished overtakes"),
        }
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        for worker in [&self.crew.first].into_iter().chain(self.crew.others.iter().flatten()) {
            stats.add_solver(&worker.engine.solver);
            worker.engine.verifier.add_stats(&mut stats);
            worker.tree.add_stats(&mut stats);
        }
        stats.add("refinements", self.contender.paper.as_ref().map_or(0, Paper::refinements));
        stats.add("sizes won by refinement", self.sizes_won_by_paper);
        stats
    }
}

/// The branches of the question's own part. A fresh worker cuts them, because it does so alike in every process.
fn share(question: &Question, found: &mut Found) -> Result<Vec<Branch>, Stop> {
    let (index, parts) = question.part;
    match Worker::new(question).split(question, found, &mut Race { overtaken: &AtomicBool::new(false), rival: None }) {
        Ok(branches) => Ok(branches.into_iter().skip(index).step_by(parts).collect()),
        Err(Halt::Stopped(stop)) => Err(stop),
        Err(Halt::Overtaken) => unreachable!("there is no rival"),
    }
}

impl Crew {
    fn search(
        &mut self,
        question: &Question,
        branches: Vec<Branch>,
        found: &mut Found,
        race: &mut Race<'_>,
    ) -> Result<(), Halt> {
        let queue = Queue { branches, next: AtomicUsize::new(0) };
        let (alone, started) = (self.threads == Some(1), self.started);
        queue.serve(self.first.walk(question, found, race, None), || alone || started.elapsed() < SOLO_TIME)?;
        if queue.next.load(Relaxed) + 1 < queue.branches.len() {
            self.start_threads();
        }
        let Some(pool) = &self.pool else { return queue.serve(self.first.walk(question, found, race, None), || true) };

        if let Some(rival) = &mut race.rival {
            rival.threads = 1 + self.others.len();
        }
        let (overtaken, exchange) = (race.overtaken, Some(&self.exchange));
        let mut shares = vec![(found.like(), Ok(())); self.others.len()];
        let own = pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                self.others.par_iter_mut().zip(&mut shares).with_max_len(1).for_each(|(worker, (found, result))| {
                    if queue.next.load(Relaxed) < queue.branches.len() {
                        let worker = worker.get_or_insert_with(|| Worker::new(question));
                        *result = queue.serve(
                            worker.walk(question, found, &mut Race { overtaken, rival: None }, exchange),
                            || true,
                        );
                    }
                });
            });
            queue.serve(self.first.walk(question, found, race, exchange), || true)
        });
        shares.into_iter().fold(own, |all, (share, result)| {
            found.append(share);
            all.and(result)
        })
    }

    /// If the system refuses the threads, the first worker does it all.
    fn start_threads(&mut self) {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let others = (*self.threads.get_or_insert_with(cores)).min(MOST_THREADS) - 1;
        if self.pool.is_none() && others > 0 {
            self.pool = rayon::ThreadPoolBuilder::new().num_threads(others).build().ok();
            self.others.resize_with(self.pool.as_ref().map_or(0, |pool| pool.current_num_threads()), || None);
        }
    }
}
