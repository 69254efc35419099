//! How far a synthesis has come, for another thread to show.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicU64, Ordering},
};

/// A handle on a running synthesis, from [`Networks::progress`](super::Networks::progress).
#[derive(Clone, Debug, Default)]
pub struct SynthesisProgress(Arc<Counters>);

#[derive(Debug, Default)]
struct Counters {
    refinements: AtomicU64,
    found: AtomicU64,
    bounds: Mutex<Option<(usize, usize)>>,
}

impl SynthesisProgress {
    /// The candidates that have failed.
    pub fn refinements(&self) -> u64 {
        self.0.refinements.load(Ordering::Relaxed)
    }

    /// The candidates that have passed. Each stands for all the networks that differ only where it cannot matter.
    pub fn found(&self) -> u64 {
        self.0.found.load(Ordering::Relaxed)
    }

    /// In an optimisation that has a network: the cost that none can get below, and the cost of the best so far.
    pub fn bounds(&self) -> Option<(usize, usize)> {
        *self.0.bounds.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn set_bounds(&self, lower: usize, best: usize) {
        *self.0.bounds.lock().unwrap_or_else(PoisonError::into_inner) = Some((lower, best));
    }

    pub(super) fn count(&self, passed: bool) {
        if passed { &self.0.found } else { &self.0.refinements }.fetch_add(1, Ordering::Relaxed);
    }
}
