//! The solver's schedules.

/// Intervals of the search, in conflicts unless said otherwise. The defaults suit most uses; tests shorten them.
///
/// They change only the speed and which model is found. What each does to those may differ between releases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The least distance between two restarts.
    pub restart_interval: u64,
    /// The distance to the first reduction of the learned clauses. Later distances grow slowly, and a hard call
    /// halves them.
    pub reduce_interval: u64,
    /// The least distance, in learned clauses that carry switches, between two sweeps of those.
    pub sweep_interval: u64,
    /// How many times the size of the formula the calls since its last change must have propagated before the solver
    /// indexes it to repair models, rather than build each anew.
    pub repair_delay: u64,
    /// How long a call counts as easy. An easy call takes its decisions from a queue that costs nothing to keep;
    /// a harder one builds a heap of activities.
    pub easy_conflicts: u64,
}

impl Default for Config {
    fn default() -> Self {
        Config { restart_interval: 50, reduce_interval: 1000, sweep_interval: 40, repair_delay: 1, easy_conflicts: 40 }
    }
}
