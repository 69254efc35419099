//! The way of a loop lemma into the solver, and on to the verifiers of other threads.
//!
//! Verifiers of one problem that are each the first thing in their solver have the same literals.

use trapline_solver::{Lit, Solver};

use crate::{Stats, error::valid};

/// No more than this many lemmas wait to be passed on.
const MOST_FRESH: usize = 1024;

pub(crate) type Lemma = Vec<Lit>;

#[derive(Default)]
pub(crate) struct Lemmas {
    fresh: Vec<Lemma>,
    learned: u64,
    adopted: u64,
}

impl Lemmas {
    pub(super) fn add(&mut self, solver: &mut Solver, lemma: Lemma) {
        valid(solver.add_lemma(&lemma));
        self.learned += 1;
        if self.fresh.len() < MOST_FRESH {
            self.fresh.push(lemma);
        }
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
