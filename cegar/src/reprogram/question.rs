//! What all threads of a reprogramming question share.

use std::sync::{
    Arc,
    atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
};

use super::{clamps::Clamps, further::Further, products::Products};
use crate::{Count, ensemble::Quorum, limits::Budget, problem::Problem};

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
        _ = self.0.1.fetch_update(Relaxed, Relaxed, |before| Some(before.saturating_add(found)));
    }
}

/// What a benchmark or a test has turned off, to measure what it gains.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ablation {
    /// The tree and the abstraction learn nothing from each other.
    pub shares_nothing: bool,
    /// The solver drops all learned clauses at each refinement.
    pub forgets: bool,
}

/// Read-only while a size is being searched.
pub(super) struct Question {
    pub problem: Problem,
    /// For an ensemble. The problem is then that of its first block.
    pub quorum: Option<Quorum>,
    /// The networks besides the problem's in which a perturbation must work.
    pub further: Option<Further>,
    pub clamps: Clamps,
    /// By size: the answers of those that are finished. No later answer may contain one.
    pub smaller: Vec<Products>,
    pub max_size: usize,
    /// Which share of the largest size to search, and of how many.
    pub part: (usize, usize),
    pub budget: Budget,
    pub progress: Progress,
    /// The bytes that the threads have reported.
    pub memory: AtomicUsize,
    pub ablation: Ablation,
    /// Sees each nogood that a search learns.
    #[cfg(test)]
    pub audit: Option<super::tests::Audit>,
}

impl Question {
    /// For an ensemble: in how many networks an answer works that fails in so many entries of the roster.
    pub fn works_in(&self, failing: u32) -> Option<Count> {
        self.quorum.as_ref().map(|quorum| quorum.works_in(failing))
    }

    /// About the memory in use, by the threads' last reports.
    pub fn bytes(&self) -> usize {
        self.memory.load(Relaxed) + self.smaller.iter().map(Products::bytes).sum::<usize>()
    }
}
