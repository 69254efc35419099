//! One thread's solver, with the verifier that runs on it and the nogoods that have come of that.

use trapline_encoder::Node;
use trapline_solver::Solver;

use super::{
    bits,
    census::Census,
    further::{Further, Panel},
    nogoods::{Nogood, Nogoods, Origin},
    products::Slot,
    question::Question,
};
use crate::{
    Stats, Stop,
    verifier::{Certificate, Failure, Verifier},
};

/// What the engine says of a family.
pub(super) enum Ruling {
    /// Every member works. In an ensemble, each fails in this many entries of the rosters.
    Works(u32),
    /// A new nogood rules out some members.
    Fails,
    /// These clamps of this slot must be judged apart, as they may fail in other networks than the rest.
    Differs(usize, Vec<u64>),
}

pub(super) struct Engine {
    pub solver: Solver,
    pub verifier: Verifier,
    pub nogoods: Nogoods,
    census: Census,
    panel: Panel,
    /// The answers of this many sizes are among the nogoods.
    known_sizes: usize,
}

impl Engine {
    pub fn new(question: &Question) -> Self {
        let mut solver = question.budget.solver();
        let verifier = Verifier::new(&mut solver, &question.problem, question.clamps.nodes(), question.budget.clone());
        Engine {
            solver,
            verifier,
            nogoods: Nogoods::new(question.clamps.len()),
            census: Census::default(),
            panel: Panel::new(question),
            known_sizes: 0,
        }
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

    /// Judges a family by the whole question.
    pub fn judge(&mut self, question: &Question, slots: &[Slot]) -> Result<Ruling, Stop> {
        question.further.iter().try_for_each(Further::check)?;
        let judged = match question.quorum.as_ref().filter(|_| question.problem.roster.is_some()) {
            Some(quorum) => self.census.judge(question, quorum, slots)?,
            None if self.verify(question, slots)?.is_some() => Ok(Ruling::Fails),
            None if question.further.is_some() => self.panel.judge(question, slots)?,
            None => Ok(Ruling::Works(0)),
        };
        Ok(judged.unwrap_or_else(|nogood| {
            self.learn(question, &nogood);
            Ruling::Fails
        }))
    }

    /// Returns `None` if every member of the family works. Otherwise a member's certificate becomes a nogood.
    pub fn verify(&mut self, question: &Question, slots: &[Slot]) -> Result<Option<Failure>, Stop> {
        let failure = self.verifier.verify_family(&mut self.solver, &question.problem, &nodes_of(question, slots))?;
        failure.iter().for_each(|failure| self.learn(question, &nogood_of(question, &failure.certificate)));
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
        self.solver.stats().propagations + self.census.work() + self.panel.work()
    }

    /// About the memory in use.
    pub fn bytes(&self, question: &Question) -> usize {
        let of_verifier = Verifier::BYTES_A_NODE * question.problem.circuit.node_count();
        self.solver.memory() + of_verifier + self.nogoods.bytes() + self.census.bytes() + self.panel.bytes()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add_solver(&self.solver);
        self.verifier.add_stats(stats);
        self.nogoods.add_stats(stats);
        self.census.add_stats(stats);
        self.panel.add_stats(stats);
    }
}

fn nodes_of(question: &Question, slots: &[Slot]) -> Vec<Vec<Node>> {
    slots.iter().map(|slot| question.clamps.nodes_of(slot)).collect()
}

pub(super) fn nogood_of(question: &Question, certificate: &Certificate) -> Nogood {
    let clamps_of = |nodes: &[Node]| nodes.iter().filter_map(|&node| question.clamps.of(node)).collect::<Slot>();
    let mut needs: Vec<Slot> = certificate.needs.iter().map(|need| clamps_of(need)).collect();
    needs.iter_mut().for_each(|need| need.sort_unstable());
    let breaks = bits::set_of(question.clamps.words(), clamps_of(&certificate.breaks));
    Nogood { needs, breaks, origin: Origin::Verifier }
}
