//! Counters of the work that a question took.

use trapline_solver::Solver;

/// Named counters, summed over threads. They are for people to read: names may come and go between releases.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    counters: Vec<(String, u64)>,
}

impl Stats {
    /// Each counter's name and value.
    pub fn counters(&self) -> impl Iterator<Item = (&str, u64)> {
        self.counters.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The counter of this name, or 0.
    pub fn get(&self, name: &str) -> u64 {
        self.counters().find(|&(other, _)| other == name).map_or(0, |(_, value)| value)
    }

    pub(crate) fn add(&mut self, name: &str, value: u64) {
        match self.counters.iter_mut().find(|(other, _)| other == name) {
            Some((_, total)) => *total += value,
            None => self.counters.push((name.to_owned(), value)),
        }
    }

    pub(crate) fn add_solver(&mut self, solver: &Solver) {
        let stats = solver.stats();
        self.add("solver calls", stats.calls);
        self.add("conflicts", stats.conflicts);
        self.add("decisions", stats.decisions);
        self.add("propagations", stats.propagations);
        self.add("assumptions reused", stats.assumptions_reused);
        self.add("learned clauses", stats.learned);
        self.add("learned clauses kept", stats.learned_kept);
        self.add("learned clauses reused", stats.learned_reused);
        for propagator in solver.propagator_stats() {
            let name = propagator.name;
            self.add(&format!("{name} runs"), propagator.runs);
            self.add(&format!("{name} implications"), propagator.implications);
            self.add(&format!("{name} conflicts"), propagator.conflicts);
            self.add(&format!("{name} reasons"), propagator.reasons);
        }
    }
}
