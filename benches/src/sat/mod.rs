//! Workloads for SAT solvers. Every solver gets the same clauses and the same assumptions, in the same order.

mod clamps;
mod one_shot;
mod solvers;

use std::time::Duration;

pub use clamps::{OtherClamps, clamp_workloads};
pub use one_shot::one_shot_workloads;
pub use solvers::{Contender, SOLVERS};

/// Clauses as lists of DIMACS literals, and the assumptions of each call on them.
#[derive(Clone, Default)]
pub struct Job {
    clauses: Vec<Vec<i32>>,
    calls: Vec<Vec<i32>>,
}

/// Jobs that are timed together, each on a new solver.
pub struct Workload {
    /// Its name in reports.
    pub name: String,
    jobs: Vec<Job>,
}

impl Workload {
    /// Whether each call has a model, and the CPU time that `solver` took to load the clauses and say so.
    pub fn run(&self, solver: &Contender) -> (Vec<bool>, Duration) {
        crate::cpu_time(|| self.jobs.iter().flat_map(solver.run).collect())
    }
}

/// Seeded numbers that are the same on every machine: Knuth's linear congruential generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * bound as u64) >> 32) as usize
    }

    /// `count` different numbers under `bound`.
    fn distinct(&mut self, count: usize, bound: usize) -> Vec<usize> {
        assert!(count <= bound);
        let mut chosen = Vec::new();
        while chosen.len() < count {
            chosen.extend(Some(self.below(bound)).filter(|number| !chosen.contains(number)));
        }
        chosen
    }
}
