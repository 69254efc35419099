//! The branches of one size that no thread has taken yet.
//!
//! Branches differ a thousandfold in their work. So a thread that finds none waits while any other is busy, and the
//! busy ones give back a part of theirs.

use std::{
    collections::VecDeque,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
};

use super::branch::Branch;

pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    branches: VecDeque<Branch>,
    busy: usize,
    waiting: usize,
    /// A search has ended early, and the rest is of no use.
    abandoned: bool,
}

/// Stands for a branch in hand. Dropping it tells the waiting threads, so that not even a panic leaves them there.
struct Taken<'a> {
    queue: &'a Queue,
    finished: bool,
}

impl Queue {
    pub fn new(branches: Vec<Branch>) -> Self {
        let state = State { branches: branches.into(), busy: 0, waiting: 0, abandoned: false };
        Queue { state: Mutex::new(state), changed: Condvar::new() }
    }

    /// The branches that are left.
    pub fn into_rest(self) -> Vec<Branch> {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).branches.into()
    }

    /// Searches branches until all are done, or the search of one ends early on any thread.
    pub fn serve<E>(&self, mut search: impl FnMut(Branch) -> Result<(), E>) -> Result<(), E> {
        while let Some((branch, mut taken)) = self.take() {
            search(branch)?;
            taken.finished = true;
        }
        Ok(())
    }

    pub fn is_done(&self) -> bool {
        let state = self.lock();
        state.abandoned || (state.busy == 0 && state.branches.is_empty())
    }

    /// Whether a busy thread should [`give`](Self::give) back a part of its branch.
    pub fn wants_more(&self) -> bool {
        let state = self.lock();
        state.waiting > state.branches.len()
    }

    pub fn give(&self, branch: Branch) {
        self.lock().branches.push_front(branch);
        self.changed.notify_one();
    }

    fn take(&self) -> Option<(Branch, Taken<'_>)> {
        let mut state = self.lock();
        state.waiting += 1;
        let must_wait = |state: &mut State| state.branches.is_empty() && state.busy > 0 && !state.abandoned;
        state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        if state.abandoned {
            return None;
        }
        let branch = state.branches.pop_front()?;
        state.busy += 1;
        Some((branch, Taken { queue: self, finished: false }))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        let mut state = self.queue.lock();
        state.busy -= 1;
        state.abandoned |= !self.finished;
        if state.waiting > 0 && (state.busy == 0 || state.abandoned) {
            self.queue.changed.notify_all();
        }
    }
}
