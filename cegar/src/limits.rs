//! Bounds on a question, and how it ended.

use std::time::{Duration, Instant};

use trapline_solver::{Assignment, Call, Interrupt, Outcome, Refutation, Solver};

use crate::error::valid;

/// A solver's memory is measured once in this many calls.
const CALLS_BETWEEN_MEASURES: u64 = 256;

/// A handle that stops a question from another thread or a signal handler. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Interrupt);

impl Cancel {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every question that was given this handle. It only stores a flag.
    pub fn cancel(&self) {
        self.0.raise();
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_raised()
    }
}

/// When a question gives up. By default it never does.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    timeout: Option<Duration>,
    max_memory: Option<usize>,
    cancel: Cancel,
}

impl Limits {
    /// No limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the search this long after the question's `run`.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Stops before the answers and the learned state outgrow this many bytes.
    #[must_use]
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Stops when `cancel` is cancelled.
    #[must_use]
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.cancel = cancel;
        self
    }

    /// Starts the clock.
    pub(crate) fn start(&self) -> Budget {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Budget {
            deadline,
            max_memory: self.max_memory.unwrap_or(usize::MAX),
            cancel: self.cancel.clone(),
            next_measure: 0,
        }
    }
}

/// Why a question gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Its [`Cancel`] handle was used.
    Cancelled,
    /// Its time ran out.
    Timeout,
    /// It reached its memory bound.
    Memory,
}

impl Stop {
    /// The meaning of a stop of a solver from [`Budget::solver`], in a call that has no budget.
    pub(crate) fn of(stop: trapline_solver::Stop) -> Stop {
        if stop == trapline_solver::Stop::Deadline { Stop::Timeout } else { Stop::Cancelled }
    }
}

/// Makes a call that has no budget of its own. It gives a model or a refutation, unless the question must stop.
#[inline]
pub(crate) fn solve<'s>(call: Call<'s, '_>) -> Result<Result<Assignment<'s>, Refutation<'s>>, Stop> {
    match valid(call.solve()) {
        Outcome::Sat(model) => Ok(Ok(model)),
        Outcome::Unsat(refutation) => Ok(Err(refutation)),
        Outcome::Stopped(stop) => Err(Stop::of(stop)),
    }
}

/// How far a question with many answers has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The iterator may give more answers.
    Running,
    /// The iterator has given every answer.
    Complete,
    /// The search gave up. The answers that the iterator gives are right, but there may be others.
    Stopped(Stop),
}

/// The limits of a running question.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    deadline: Option<Instant>,
    pub max_memory: usize,
    cancel: Cancel,
    /// In calls of the solver.
    next_measure: u64,
}

impl Budget {
    /// A solver that stops when the question must.
    pub fn solver(&self) -> Solver {
        let mut solver = Solver::new();
        solver.set_interrupt(self.cancel.0.clone());
        solver.set_deadline(self.deadline);
        solver
    }

    /// Fails if the question was cancelled or is out of time. Loops of easy solver calls must ask this themselves.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.cancel.is_cancelled() {
            Err(Stop::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }

    /// The same, for a loop in which `solver` keeps learning. Now and then it also fails if that is over the bound.
    #[inline]
    pub fn check_with(&mut self, solver: &Solver) -> Result<(), Stop> {
        if self.max_memory != usize::MAX && solver.stats().calls >= self.next_measure {
            self.next_measure = solver.stats().calls + CALLS_BETWEEN_MEASURES;
            self.check_memory(solver.memory())?;
        }
        self.check()
    }

    /// Fails if `bytes` is over the memory bound.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.max_memory { Err(Stop::Memory) } else { Ok(()) }
    }
}
