//! Runs the search for one size: it chooses the method, starts threads, and shares the branches among them.
//!
//! Every choice here follows counted work, never the clock, so on one thread a question takes the same steps in every
//! run. Which answers exist does not depend on who finds them, and their order is settled afterwards. So the output is
//! the same for any method and any number of threads.

use std::{collections::VecDeque, sync::atomic::AtomicBool};

use super::{
    Method,
    branch::Branch,
    engine::Ruling,
    exchange::Exchange,
    portfolio::Portfolio,
    products::Found,
    question::Question,
    queue::Queue,
    refinement::{Ended, Refinement},
    worker::{Halt, Round, Worker},
};
use crate::{
    Stats, Stop,
    thresholds::{SOLO_WORK, SOLO_WORK_A_NODE},
};

/// More threads than this are never started, whatever is asked for.
const MOST_THREADS: usize = 1024;
/// A question that is split among processes is cut into this many branches, or more if the parts are many.
const BRANCHES_TO_SHARE: usize = 512;

pub(super) struct Scheduler {
    method: Method,
    threads: Threads,
    /// For the methods that are the refinement loop alone. It is made at the first size that needs it.
    refinement: Option<Refinement>,
    portfolio: Portfolio,
}

struct Threads {
    first: Worker,
    others: Vec<Option<Worker>>,
    exchange: Exchange,
    pool: Option<rayon::ThreadPool>,
    /// How many may run. `None` stands for all cores.
    most: Option<usize>,
    /// How many can run at once. It is known once they have started.
    parallel: usize,
}

impl Scheduler {
    pub fn new(question: &Question, method: Method, most: Option<usize>) -> Self {
        let (first, exchange) = (Worker::new(question), Exchange::default());
        let threads = Threads { first, others: Vec::new(), exchange, pool: None, most, parallel: 1 };
        Scheduler { method, threads, refinement: None, portfolio: Portfolio::default() }
    }

    /// Adds to `found` all answers of its size. Returns whether larger ones may exist.
    pub fn search(&mut self, question: &Question, found: &mut Found) -> Result<bool, Stop> {
        self.threads.workers().for_each(|worker| worker.begin_size(question));
        if found.size() == 0 {
            let Ruling::Works(failing) = self.threads.first.engine.judge(question, &[])? else { return Ok(true) };
            found.add([].into_iter(), failing, &question.clamps);
            return Ok(false);
        }
        let is_shared = question.part.1 > 1 && found.size() == question.max_size;
        let branches = if is_shared { own_share(question, found)? } else { vec![Branch::root(question.clamps.len())] };
        let larger_may_exist = match self.method {
            Method::Auto if !is_shared => self.search_by_both(question, branches, found),
            Method::Auto | Method::Certificates => self.threads.search(question, branches, found, None),
            _ => self.search_by_refinement(question, &branches, found),
        };
        // One part cannot speak for the others.
        Ok(larger_may_exist? || is_shared)
    }

    fn search_by_both(&mut self, question: &Question, branches: Vec<Branch>, found: &mut Found) -> Result<bool, Stop> {
        self.portfolio.begin_size(found.like(), self.threads.first.work());
        let searched = self.threads.search(question, branches, found, Some(&mut self.portfolio));
        let searched = searched.map(|cut_short| cut_short || self.portfolio.has_pruned());
        self.portfolio.end_size(found).map_or(searched, Ok)
    }

    fn search_by_refinement(
        &mut self,
        question: &Question,
        branches: &[Branch],
        found: &mut Found,
    ) -> Result<bool, Stop> {
        let worker = &mut self.threads.first;
        let refinement =
            self.refinement.get_or_insert_with(|| Refinement::new(&mut worker.engine, question, self.method));
        let mut any_larger = false;
        for branch in branches {
            any_larger |= loop {
                let ended = refinement.step(question, &mut worker.engine, branch, found, u64::MAX)?;
                worker.tidy(question, found, 0)?;
                if let Ended::Finished { larger_may_exist } = ended {
                    break larger_may_exist;
                }
            };
        }
        Ok(any_larger)
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.threads.first.add_stats(&mut stats);
        self.threads.others.iter().flatten().for_each(|worker| worker.add_stats(&mut stats));
        self.portfolio.add_stats(&mut stats);
        self.refinement.iter().for_each(|refinement| refinement.add_stats(&mut stats));
        stats
    }
}

/// The branches of the question's own part. A fresh worker cuts them, because it does so alike in every process.
fn own_share(question: &Question, found: &Found) -> Result<Vec<Branch>, Stop> {
    let (index, parts) = question.part;
    let Worker { mut engine, mut tree, .. } = Worker::new(question);
    let (mut open, mut single) = (VecDeque::from([Branch::root(question.clamps.len())]), Vec::new());
    while open.len() + single.len() < BRANCHES_TO_SHARE.max(16 * parts.min(MOST_THREADS))
        && let Some(mut branch) = open.pop_front()
    {
        question.budget.check()?;
        if branch.slots.len() < found.size() {
            tree.start(branch);
            tree.step(question, &mut engine, &mut found.like())?;
            open.extend(tree.take_branches());
        } else if let Some(slot) = branch.widest() {
            open.extend([branch.halve(slot), branch]);
        } else {
            single.push(branch);
        }
    }
    Ok(open.into_iter().chain(single).skip(index).step_by(parts).collect())
}

impl Threads {
    fn workers(&mut self) -> impl Iterator<Item = &mut Worker> {
        self.others.iter_mut().flatten().chain([&mut self.first])
    }

    /// Searches the tree. Returns whether a branch was left for want of clamps.
    fn search(
        &mut self,
        question: &Question,
        branches: Vec<Branch>,
        found: &mut Found,
        mut portfolio: Option<&mut Portfolio>,
    ) -> Result<bool, Stop> {
        let (mut queue, overtaken) = (Queue::new(branches), &AtomicBool::new(false));
        let mut result = Err(Halt::Outgrown);
        if self.pool.is_none() {
            // A question that is over in about the time that it takes to build a solver never starts a thread.
            let solo = SOLO_WORK + SOLO_WORK_A_NODE * question.problem.circuit.node_count() as u64;
            let until = if self.most == Some(1) { u64::MAX } else { solo };
            let round = Round { question, queue: &queue, exchange: None, overtaken, until, threads: 1 };
            result = self.first.serve(&round, found, portfolio.as_deref_mut());
            if result == Err(Halt::Outgrown) {
                queue = Queue::new(queue.into_rest());
                self.start(question);
            }
        }
        if result == Err(Halt::Outgrown) {
            let exchange = self.pool.is_some().then_some(&self.exchange);
            let round =
                &Round { question, queue: &queue, exchange, overtaken, until: u64::MAX, threads: self.parallel };
            let mut shares = vec![(found.like(), Ok(())); self.others.len()];
            result = match &self.pool {
                None => self.first.serve(round, found, portfolio),
                Some(pool) => pool.in_place_scope(|scope| {
                    for (worker, (found, result)) in self.others.iter_mut().zip(&mut shares) {
                        scope.spawn(move |_| {
                            if !round.queue.is_done() {
                                *result = worker.get_or_insert_with(|| Worker::new(question)).serve(round, found, None);
                            }
                        });
                    }
                    self.first.serve(round, found, portfolio)
                }),
            };
            for (share, of_share) in shares {
                found.append(share);
                result = result.and(of_share);
            }
        }
        match result {
            Err(Halt::Stopped(stop)) => Err(stop),
            _ => Ok(self.workers().any(|worker| worker.tree.cut_short)),
        }
    }

    /// Their solvers get at most half of the memory bound. If the system refuses threads, the first worker does it all.
    fn start(&mut self, question: &Question) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let affordable = question.budget.max_memory / 2 / self.first.engine.bytes(question).max(1);
        let others = self.most.unwrap_or(cores).min(affordable).clamp(1, MOST_THREADS) - 1;
        self.pool = (others > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(others).build().ok()).flatten();
        self.others.resize_with(self.pool.as_ref().map_or(0, |pool| pool.current_num_threads()), || None);
        (self.most, self.parallel) = (Some(1 + self.others.len()), cores.min(1 + self.others.len()));
    }
}
