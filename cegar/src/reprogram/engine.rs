//! One thread's solver, with the verifier that runs on it and the nogoods that have come of that.

use trapline_encoder::Node;
use trapline_solver::Solver;

use super::{
    bits,
    nogoods::{Nogood, Nogoods, Origin},
    products::Slot,
    question::Question,
};
use crate::{
    Stats, Stop,
    verifier::{Failure, Verifier},
};

pub(super) struct Engine {
    pub solver: Solver,
    pub verifier: Verifier,
    pub nogoods: Nogoods,
    /// The answers of this many sizes are among the nogoods.
    known_sizes: usize,
}

impl Engine {
    pub fn new(question: &Question) -> Self {
        let mut solver = question.budget.solver();
        let verifier = Verifier::new(&mut solver, &question.problem, question.clamps.nodes(), question.budget.clone());
        Engine { solver, verifier, nogoods: Nogoods::new(question.clamps.len()), known_sizes: 0 }
    }

    /// Takes in the answers of the sizes that have been finished since the last time.
    pub fn catch_up(&mut self, question: &Question) {
        self.nogoods.finish_size();
        for slots in question.smaller[self.known_sizes..].iter().flat_map(|families| families.iter()) {
            let (needs, breaks) = (slots.map(Slot::from).collect(), vec![0; question.clamps.words()]);
            self.nogoods.add(&Nogood { needs, breaks, origin: Origin::SmallerAnswers });
        }
        self.known_sizes = question.smaller.len();
    }

    /// Returns `None` if every member of the family works. Otherwise a member's certificate becomes a nogood.
    pub fn verify(&mut self, question: &Question, slots: &[Slot]) -> Result<Option<Failure>, Stop> {
        let failure = self.verifier.verify_family(&mut self.solver, &question.problem, &nodes_of(question, slots))?;
        if let Some(Failure { certificate, .. }) = &failure {
            let clamps_of =
                |nodes: &[Node]| nodes.iter().filter_map(|&node| question.clamps.of(node)).collect::<Slot>();
            let mut needs: Vec<Slot> = certificate.needs.iter().map(|need| clamps_of(need)).collect();
            needs.iter_mut().for_each(|need| need.sort_unstable());
            let breaks = bits::set_of(question.clamps.words(), clamps_of(&certificate.breaks));
            self.learn(question, &Nogood { needs, breaks, origin: Origin::Verifier });
        }
        Ok(failure)
    }

    /// Adds a nogood. The crate's own tests check each against brute force.
    #[cfg_attr(not(test), expect(unused_variables))]
    pub fn learn(&mut self, question: &Question, nogood: &Nogood) {
        #[cfg(test)]
        question.audit.iter().for_each(|audit| audit(nogood));
        self.nogoods.add(nogood);
    }

    /// The work done so far, in propagated literals.
    pub fn work(&self) -> u64 {
        self.solver.stats().propagations
    }

    /// About the memory in use.
    pub fn bytes(&self, question: &Question) -> usize {
        self.solver.memory() + Verifier::BYTES_A_NODE * question.problem.circuit.node_count() + self.nogoods.bytes()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add_solver(&self.solver);
        self.verifier.add_stats(stats);
        self.nogoods.add_stats(stats);
    }
}

fn nodes_of(question: &Question, slots: &[Slot]) -> Vec<Vec<Node>> {
    slots.iter().map(|slot| question.clamps.nodes_of(slot)).collect()
}
