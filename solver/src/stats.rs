//! Counters of the work done.

/// What a solver has done since it was made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Calls of the solver.
    pub calls: u64,
    /// Conflicts met.
    pub conflicts: u64,
    /// Decisions, without assumptions.
    pub decisions: u64,
    /// Literals whose consequences were propagated.
    pub propagations: u64,
    /// Restarts.
    pub restarts: u64,
    /// Assumptions that a call found on the trail already.
    pub assumptions_reused: u64,
    /// Models that were found by repairing an earlier one.
    pub repaired: u64,
    /// Clauses learned, and lemmas added.
    pub learned: u64,
    /// Of those, the ones that the solver holds now.
    pub learned_kept: u64,
    /// Times that conflict analysis drew on a clause, longer than binary, that was learned before the call in hand.
    pub learned_reused: u64,
}

/// What the propagators of one name have done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropagatorStats {
    /// As given by [`Propagator::name`](crate::Propagator::name).
    pub name: &'static str,
    /// Times they were run.
    pub runs: u64,
    /// Literals that they implied.
    pub implications: u64,
    /// Conflicts that they found.
    pub conflicts: u64,
    /// Reasons that they were asked for.
    pub reasons: u64,
}
