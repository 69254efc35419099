//! Shares the search for one size among threads.
//!
//! The first worker cuts the tree into branches, and all workers then take them one by one. Which answers exist does
//! not depend on who finds them, and they are sorted afterwards, so the output is the same for any number of threads.

use std::{sync::atomic::AtomicBool, time::Instant};

use super::{
    Method,
    answers::Found,
    exchange::Exchange,
    paper::{Ended, Paper},
    question::{Branch, Engine, Question},
    queue::Queue,
    race::{Contender, Halt, Race, Rival},
    tree::{Tree, Walk},
};
use crate::{Stats, Stop, thresholds::SOLO_TIME};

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

    /// Cuts the search for the size of `found` into branches.
    fn split(&mut self, question: &Question, found: &mut Found, race: &mut Race<'_>) -> Result<Vec<Branch>, Halt> {
        let mut branches = Vec::new();
        let depth = (found.size() - 1).min(if found.size() < 6 { 2 } else { 3 });
        let (engine, split) = (&mut self.engine, Some((depth, &mut branches)));
        let mut walk = Walk { question, engine, found, race, queue: None, exchange: None, split };
        self.tree.search(&mut walk, &question.root())?;
        Ok(branches)
    }

    /// Searches branches for as long as `queue` gives any.
    fn serve(
        &mut self,
        question: &Question,
        found: &mut Found,
        race: &mut Race<'_>,
        queue: &Queue,
        exchange: Option<&Exchange>,
    ) -> Result<(), Halt> {
        let engine = &mut self.engine;
        let mut walk = Walk { question, engine, found, race, queue: Some(queue), exchange, split: None };
        queue.serve(|branch| self.tree.search(&mut walk, branch))
    }
}

pub(super) struct Team {
    method: Method,
    crew: Crew,
    contender: Contender,
}

struct Crew {
    first: Worker,
    others: Vec<Option<Worker>>,
    exchange: Exchange,
    pool: Option<rayon::ThreadPool>,
    /// `None` stands for all cores.
    threads: Option<usize>,
    /// Known once threads have started.
    cores: usize,
    /// Until then the first worker is alone.
    solo_until: Instant,
}

impl Team {
    pub fn new(question: &Question, method: Method, threads: Option<usize>) -> Self {
        let started = Instant::now();
        let first = Worker::new(question);
        let crew = Crew {
            first,
            others: Vec::new(),
            exchange: Exchange::default(),
            pool: None,
            threads,
            cores: 1,
            solo_until: Instant::now() + started.elapsed() + SOLO_TIME,
        };
        Team { method, crew, contender: Contender::default() }
    }

    /// Adds to `found` all answers of its size. Returns whether larger ones may exist.
    pub fn search(&mut self, question: &Question, found: &mut Found) -> Result<bool, Stop> {
        if found.size() == 0 {
            let works = self.crew.first.engine.verify(question, &[], &[])?.is_none();
            if works {
                found.add(&[], &question.clamps);
            }
            return Ok(!works);
        }
        self.crew.workers().for_each(|worker| worker.engine.release(question));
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
        let cut_short = self.crew.workers().fold(false, |any, worker| any | std::mem::take(&mut worker.tree.cut_short));

        let rival = race.rival.filter(|rival| rival.finished.is_some() || rival.found.weight() > found.weight());
        let finished = rival.and_then(|rival| {
            *found = rival.found;
            rival.finished
        });
        if races {
            self.contender.close_size(finished.is_some(), found);
        }
        if let Some(larger_may_exist) = finished {
            return Ok(larger_may_exist);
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
        stats.add("refinements", self.contender.refinements());
        stats.add("sizes won by refinement", self.contender.sizes_won);
        stats
    }
}

/// The branches of the question's own part. A fresh worker cuts them, because it does so alike in every process.
fn share(question: &Question, found: &mut Found) -> Result<Vec<Branch>, Stop> {
    let (index, parts) = question.part;
    let mut worker = Worker::new(question);
    let branches = worker.split(question, found, &mut Race { overtaken: &AtomicBool::new(false), rival: None });
    worker.engine.release(question);
    match branches {
        Ok(branches) => Ok(branches.into_iter().skip(index).step_by(parts).collect()),
        Err(Halt::Stopped(stop)) => Err(stop),
        Err(Halt::Overtaken) => unreachable!("there is no rival"),
    }
}

impl Crew {
    fn workers(&mut self) -> impl Iterator<Item = &mut Worker> {
        self.others.iter_mut().flatten().chain([&mut self.first])
    }

    fn search(
        &mut self,
        question: &Question,
        mut branches: Vec<Branch>,
        found: &mut Found,
        race: &mut Race<'_>,
    ) -> Result<(), Halt> {
        if self.pool.is_none() {
            let queue = Queue::new(branches, (self.threads != Some(1)).then_some(self.solo_until));
            self.first.serve(question, found, race, &queue, None)?;
            branches = queue.into_rest();
            if branches.is_empty() {
                return Ok(());
            }
            self.start_threads(question);
        }
        let queue = &Queue::new(branches, None);
        let Some(pool) = &self.pool else { return self.first.serve(question, found, race, queue, None) };

        if let Some(rival) = &mut race.rival {
            rival.threads = self.cores.min(1 + self.others.len());
        }
        let (overtaken, exchange) = (race.overtaken, Some(&self.exchange));
        let mut shares = vec![(found.like(), Ok(())); self.others.len()];
        let own = pool.in_place_scope(|scope| {
            for (worker, (found, result)) in self.others.iter_mut().zip(&mut shares) {
                scope.spawn(move |_| {
                    if !queue.is_done() {
                        let worker = worker.get_or_insert_with(|| Worker::new(question));
                        *result = worker.serve(question, found, &mut Race { overtaken, rival: None }, queue, exchange);
                    }
                });
            }
            self.first.serve(question, found, race, queue, exchange)
        });
        shares.into_iter().fold(own, |all, (share, result)| {
            found.append(share);
            all.and(result)
        })
    }

    /// Their solvers get at most half of the memory bound. If the system refuses threads, the first worker does it all.
    fn start_threads(&mut self, question: &Question) {
        self.cores = std::thread::available_parallelism().map_or(1, usize::from);
        let affordable = question.budget.max_memory / 2 / self.first.engine.bytes(question).max(1);
        let others = self.threads.unwrap_or(self.cores).min(affordable).clamp(1, MOST_THREADS) - 1;
        self.pool = (others > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(others).build().ok()).flatten();
        self.others.resize_with(self.pool.as_ref().map_or(0, |pool| pool.current_num_threads()), || None);
        self.threads = Some(1 + self.others.len());
    }
}
