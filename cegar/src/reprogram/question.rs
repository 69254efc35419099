//! What all threads of a reprogramming question share, and what each has to itself.

use std::sync::{
    Arc,
    atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
};

use trapline_encoder::Node;
use trapline_solver::Solver;

use super::{
    answers::Smaller,
    bits,
    clamps::{Clamp, Clamps},
};
use crate::{
    Stop,
    limits::Budget,
    problem::Problem,
    verifier::{Failure, Verifier},
};

/// How far a search has come. It can be read from any thread while the search runs.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<(AtomicUsize, AtomicU64)>);

impl Progress {
    /// The size of the perturbations being searched.
    pub fn size(&self) -> usize {
        self.0.0.load(Relaxed)
    }

    /// About how many answers have been found, of all sizes.
    pub fn found(&self) -> u64 {
        self.0.1.load(Relaxed)
    }

    pub(super) fn set(&self, size: usize, found: u64) {
        self.0.0.store(size, Relaxed);
        self.0.1.store(found, Relaxed);
    }

    pub(super) fn add(&self, found: u64) {
        self.0.1.fetch_add(found, Relaxed);
    }

    pub(super) fn take_back(&self, found: u64) {
        self.0.1.fetch_sub(found, Relaxed);
    }
}

/// Read-only while a size is being searched.
pub(crate) struct Question {
    pub problem: Problem,
    pub clamps: Clamps,
    pub smaller: Smaller,
    pub max_size: usize,
    /// Which share of the largest size to search, and of how many.
    pub part: (usize, usize),
    pub budget: Budget,
    pub progress: Progress,
    /// The bytes that the threads have reported.
    pub memory: AtomicUsize,
}

/// A part of the search: the perturbations that hold all of `taken`, and otherwise only clamps of `allowed`.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Branch {
    pub taken: Vec<Clamp>,
    pub allowed: Vec<u64>,
}

impl Question {
    /// About the memory in use, by the threads' last reports.
    pub fn bytes(&self) -> usize {
        self.memory.load(Relaxed) + self.smaller.bytes()
    }

    /// Whether so much of the memory bound is used that a further copy of the network might take the rest.
    pub fn is_crowded(&self) -> bool {
        self.bytes() > self.budget.max_memory / 4
    }

    /// The branch that holds every possible answer of the next size.
    pub fn root(&self) -> Branch {
        let mut allowed = vec![0; bits::words_for(self.clamps.len())];
        (0..self.clamps.len() as u32).for_each(|clamp| bits::insert(&mut allowed, Clamp(clamp)));
        self.smaller.ban_singles(&mut allowed);
        Branch { taken: Vec::new(), allowed }
    }
}

/// A search that holds memory on an engine. The first thread has both at once.
#[derive(Clone, Copy)]
pub(crate) enum Holder {
    Tree,
    Paper,
}

/// One thread's solver, with the verifier that runs on it.
pub(crate) struct Engine {
    pub solver: Solver,
    pub verifier: Verifier,
    nodes: Vec<Node>,
    /// By holder.
    held_bytes: [usize; 2],
    reported_bytes: usize,
}

impl Engine {
    pub fn new(question: &Question) -> Self {
        let mut solver = question.budget.solver();
        let verifier = Verifier::new(&mut solver, &question.problem, question.clamps.nodes(), question.budget.clone());
        Engine { solver, verifier, nodes: Vec::new(), held_bytes: [0; 2], reported_bytes: 0 }
    }

    /// Returns `None` if the perturbation works. A failure covers as many of `siblings` as it easily can.
    pub fn verify(&mut self, question: &Question, clamps: &[Clamp], siblings: &[u64]) -> Result<Option<Failure>, Stop> {
        self.nodes.clear();
        self.nodes.extend(clamps.iter().copied().chain(bits::members(siblings)).map(|c| question.clamps.node(c)));
        let (clamps, siblings) = self.nodes.split_at(clamps.len());
        self.verifier.verify_among(&mut self.solver, &question.problem, clamps, siblings)
    }

    /// Reports that `holder` has `bytes` besides the solver, and fails if all threads together are over the bound.
    pub fn account(&mut self, question: &Question, holder: Holder, bytes: usize) -> Result<(), Stop> {
        if question.budget.max_memory == usize::MAX {
            return Ok(());
        }
        self.held_bytes[holder as usize] = bytes;
        self.report(question, self.held_bytes.iter().sum::<usize>() + self.bytes(question));
        question.budget.check_memory(question.bytes())
    }

    /// Takes back all that it has reported.
    pub fn release(&mut self, question: &Question) {
        self.held_bytes = [0; 2];
        self.report(question, 0);
    }

    fn report(&mut self, question: &Question, bytes: usize) {
        question.memory.fetch_add(bytes.wrapping_sub(std::mem::replace(&mut self.reported_bytes, bytes)), Relaxed);
    }

    /// About what the solver and the verifier take.
    pub fn bytes(&self, question: &Question) -> usize {
        self.solver.memory() + Verifier::BYTES_A_NODE * question.problem.circuit.node_count()
    }
}

#[cfg(test)]
mod tests {
    use trapline_network::Network;

    use super::*;
    use crate::{Limits, Property, Reprogram};

    #[test]
    fn the_holders_of_one_engine_add_up() {
        const MIB: usize = 1 << 20;
        let network = Network::from_bnet("out, a & b").unwrap();
        let property = Property::marker(&network.names().parse_assignment("out=1").unwrap());
        let question = Reprogram::new(&network, property).limits(Limits::new().max_memory(10 * MIB)).pose().unwrap();
        let mut engine = Engine::new(&question);
        assert_eq!(engine.account(&question, Holder::Tree, 6 * MIB), Ok(()));
        assert_eq!(engine.account(&question, Holder::Tree, 7 * MIB), Ok(()));
        assert_eq!(engine.account(&question, Holder::Paper, 4 * MIB), Err(Stop::Memory));
        assert_eq!(engine.account(&question, Holder::Paper, 2 * MIB), Ok(()));
    }
}
