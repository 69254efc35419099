//! Shares the search for one size among threads.
//!
//! The first worker cuts the tree into branches, and all workers then take them one by one. Which answers exist does
//! not depend on who finds them, and they are sorted afterwards, so the output is the same for any number of threads.

use std::{
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    time::{Duration, Instant},
};

use rayon::prelude::*;

use super::{
    Method,
    answers::Found,
    paper::{Ended, Paper},
    question::{Branch, Engine, Question},
    tree::{Tree, Walk},
};
use crate::{Stats, Stop};

/// A question that is over this soon never starts a thread.
const SOLO_TIME: Duration = Duration::from_millis(2);

struct Worker {
    engine: Engine,
    tree: Tree,
}

impl Worker {
    fn new(question: &Question) -> Self {
        Worker { engine: Engine::new(question), tree: Tree::new(question) }
    }

    /// Searches branches until there is none left, or `go_on` says no.
    fn take(
        &mut self,
        question: &Question,
        queue: &Queue,
        found: &mut Found,
        go_on: impl Fn() -> bool,
    ) -> Result<(), Stop> {
        let mut walk = Walk { question, engine: &mut self.engine, found, split: None };
        while go_on() {
            let Some(branch) = queue.branches.get(queue.next.fetch_add(1, Relaxed)) else { break };
            self.tree.search(&mut walk, branch)?;
        }
        Ok(())
    }
}

struct Queue {
    branches: Vec<Branch>,
    next: AtomicUsize,
}

pub(super) struct Team {
    first: Worker,
    /// The loop of the paper's methods, which runs on the first worker alone.
    paper: Option<Paper>,
    others: Vec<Option<Worker>>,
    pool: Option<rayon::ThreadPool>,
    /// `None` stands for all cores.
    threads: Option<usize>,
    started: Instant,
}

impl Team {
    pub fn new(question: &Question, method: Method, threads: Option<usize>) -> Self {
        let mut first = Worker::new(question);
        let by_tree = matches!(method, Method::Auto | Method::Certificates);
        let paper = (!by_tree).then(|| Paper::new(&mut first.engine, question, method));
        Team { first, paper, others: Vec::new(), pool: None, threads, started: Instant::now() }
    }

    /// Adds to `found` all answers of its size. Returns whether larger ones may exist.
    pub fn search(&mut self, question: &Question, found: &mut Found) -> Result<bool, Stop> {
        let size = found.size();
        if size == 0 {
            let works = self.first.engine.verify(question, &[])?.is_none();
            if works {
                found.add(&[], &question.clamps);
            }
            return Ok(!works);
        }
        while let Some(paper) = &mut self.paper {
            let ended = paper.search(&mut self.first.engine, question, &question.root(), found, u64::MAX)?;
            if let Ended::Finished { larger_may_exist } = ended {
                return Ok(larger_may_exist);
            }
        }
        let mut branches = Vec::new();
        let split = Some(((size - 1).min(if size < 6 { 2 } else { 3 }), &mut branches));
        self.first
            .tree
            .search(&mut Walk { question, engine: &mut self.first.engine, found, split }, &question.root())?;
        let queue = Queue { branches, next: AtomicUsize::new(0) };

        let (alone, started) = (self.threads == Some(1), self.started);
        self.first.take(question, &queue, found, || alone || started.elapsed() < SOLO_TIME)?;
        if queue.next.load(Relaxed) < queue.branches.len() {
            self.take_together(question, &queue, found)?;
        }
        let workers = self.others.iter_mut().flatten().chain([&mut self.first]);
        Ok(workers.fold(false, |any, worker| any | std::mem::take(&mut worker.tree.cut_short)))
    }

    fn take_together(&mut self, question: &Question, queue: &Queue, found: &mut Found) -> Result<(), Stop> {
        let threads = self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        if self.pool.is_none() && threads > 1 {
            // If the system refuses the threads, the first worker does it all.
            self.pool = rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build().ok();
            self.others.resize_with(threads - 1, || None);
        }
        let Some(pool) = &self.pool else { return self.first.take(question, queue, found, || true) };
        let mut shares = vec![(found.like(), Ok(())); self.others.len()];
        let own = pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                self.others.par_iter_mut().zip(&mut shares).with_max_len(1).for_each(|(worker, (found, result))| {
                    *result = worker.get_or_insert_with(|| Worker::new(question)).take(question, queue, found, || true);
                });
            });
            self.first.take(question, queue, found, || true)
        });
        shares.into_iter().fold(own, |all, (share, result)| {
            found.append(share);
            all.and(result)
        })
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        for worker in [&self.first].into_iter().chain(self.others.iter().flatten()) {
            stats.add_solver(&worker.engine.solver);
            worker.engine.verifier.add_stats(&mut stats);
            worker.tree.add_stats(&mut stats);
        }
        stats.add("refinements", self.paper.as_ref().map_or(0, Paper::refinements));
        stats
    }
}
