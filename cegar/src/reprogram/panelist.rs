//! A verifier for another network than the question's own, which speaks in the question's clamps.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trapline_encoder::Node;
use trapline_solver::Solver;

use super::{engine::nogood_of, nogoods::Nogood, products::Slot, question::Question};
use crate::{
    Stats, Stop,
    ensemble::Sweep,
    problem::Problem,
    verifier::{Certificate, Verifier},
};

pub(super) struct Panelist {
    problem: Arc<Problem>,
    solver: Solver,
    verifier: Verifier,
    /// By clamp.
    nodes: Vec<Node>,
}

impl Panelist {
    /// The problem's circuit must have all of the question's clamps.
    pub fn new(question: &Question, problem: Arc<Problem>) -> Panelist {
        let own = |&node: &Node| problem.circuit.node(question.problem.circuit.atom(node)).expect("it is covered");
        let (nodes, mut solver) = (Vec::from_iter(question.clamps.nodes().iter().map(own)), question.budget.solver());
        let verifier = Verifier::new(&mut solver, &problem, &nodes, question.budget.clone());
        Panelist { problem, solver, verifier, nodes }
    }

    pub fn takes_families(&self) -> bool {
        self.verifier.takes_families()
    }

    /// Returns `None` if every member of the family works.
    pub fn verify(&mut self, question: &Question, slots: &[Slot]) -> Result<Option<Nogood>, Stop> {
        let family = self.family(slots);
        let failure = self.verifier.verify_family(&mut self.solver, &self.problem, &family)?;
        Ok(failure.map(|failure| self.nogood(question, failure.certificate)))
    }

    /// For a block of an ensemble: the next nogood of `sweep`, with the networks in which it holds.
    pub fn sweep(
        &mut self,
        question: &Question,
        slots: &[Slot],
        sweep: &mut Sweep<'_>,
    ) -> Result<Option<(Nogood, FixedBitSet)>, Stop> {
        let family = self.family(slots);
        let loss = sweep.next(&mut self.solver, &mut self.verifier, &self.problem, &family)?;
        Ok(loss.map(|loss| (self.nogood(question, loss.certificate), loss.networks)))
    }

    fn family(&self, slots: &[Slot]) -> Vec<Vec<Node>> {
        slots.iter().map(|slot| slot.iter().map(|clamp| self.nodes[clamp.index()]).collect()).collect()
    }

    fn nogood(&self, question: &Question, mut certificate: Certificate) -> Nogood {
        let of_question = |&node: &Node| question.problem.circuit.node(self.problem.circuit.atom(node));
        for nodes in certificate.needs.iter_mut().chain([&mut certificate.breaks]) {
            *nodes = nodes.iter().filter_map(of_question).collect();
        }
        nogood_of(question, &certificate)
    }

    /// The work done so far, in propagated literals.
    pub fn work(&self) -> u64 {
        self.solver.stats().propagations
    }

    /// About the memory in use.
    pub fn bytes(&self) -> usize {
        self.solver.memory() + Verifier::BYTES_A_NODE * self.problem.circuit.node_count()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add_solver(&self.solver);
        self.verifier.add_stats(stats);
    }
}
