//! Loop lemmas, on their way into the solver and on to the verifiers of other threads.
//!
//! Verifiers of one problem that are each the first thing in their solver have the same literals.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Lit, Solver};

use super::Context;
use crate::{
    Stats,
    error::valid,
    loops::{StrongParts, loop_lemma},
    support::Support,
};

/// No more than this many lemmas wait to be passed on.
const MOST_FRESH: usize = 1024;

pub(crate) type Lemma = Vec<Lit>;

pub(crate) struct Lemmas {
    parts: StrongParts,
    fresh: Vec<Lemma>,
    learned: u64,
    adopted: u64,
}

impl Lemmas {
    pub(super) fn new(circuit: &Circuit) -> Self {
        Lemmas { parts: StrongParts::new(circuit), fresh: Vec::new(), learned: 0, adopted: 0 }
    }

    /// Learns a lemma for each loop of `support`.
    pub(super) fn learn(&mut self, solver: &mut Solver, context: Context<'_>, support: &Support) {
        let inputs = |node| support.inputs(context.circuit, node);
        let learn = |part: &[Node]| {
            if part.len() == 1 && !inputs(part[0]).contains(&part[0]) {
                return;
            }
            let mut members = part.to_vec();
            members.sort_unstable();
            let given = part.iter().flat_map(|&member| inputs(member)).filter(|n| members.binary_search(n).is_err());
            let lemma = loop_lemma(context.circuit, context.space, part.iter().copied(), given.copied());
            valid(solver.add_lemma(&lemma));
            self.learned += 1;
            if self.fresh.len() < MOST_FRESH {
                self.fresh.push(lemma);
            }
        };
        self.parts.for_each([support.members()[0]], inputs, |node| support.is_leaf(node), learn);
    }

    /// Takes in a lemma of another verifier.
    pub fn adopt(&mut self, solver: &mut Solver, lemma: &[Lit]) {
        valid(solver.add_lemma(lemma));
        self.adopted += 1;
    }

    /// The lemmas found since the last time.
    pub fn take_fresh(&mut self) -> impl Iterator<Item = Lemma> + '_ {
        self.fresh.drain(..)
    }

    pub(super) fn add_stats(&self, stats: &mut Stats) {
        stats.add("loop lemmas", self.learned);
        stats.add("lemmas from other threads", self.adopted);
    }
}
