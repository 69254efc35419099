//! The cost of one solver call, in CPU time. It should follow what the call changes, not the size of the formula.

use std::{hint::black_box, time::Duration};

use criterion::{BenchmarkId, Criterion};
use trapline_benches::cpu_time;
use trapline_solver::{Assignment, Brancher, Decision, Lit, Outcome, Region, Solver, Switch};

const CHAIN: usize = 20;

/// Chains of implications, each link with its own switch, and each chain in its own region.
struct Chains {
    solver: Solver,
    regions: Vec<Region>,
    lits: Vec<Lit>,
    switches: Vec<Switch>,
}

impl Chains {
    fn new(vars: usize) -> Chains {
        let mut solver = Solver::new();
        let regions: Vec<Region> = (0..vars / CHAIN).map(|_| solver.new_region()).collect();
        let lits: Vec<Lit> = (0..vars).map(|i| solver.new_var_in(regions[i / CHAIN]).unwrap().positive()).collect();
        let switches: Vec<Switch> = lits.iter().map(|_| solver.new_switch()).collect();
        for i in (0..vars).filter(|i| i % CHAIN > 0) {
            solver.add_clause_unless(&[!lits[i - 1], lits[i]], &[switches[i]]).unwrap();
        }
        Chains { solver, regions, lits, switches }
    }

    /// Keeps one chain true as a premise, and cuts another at a new place, which implies half of it on average.
    fn flip_a_switch(&mut self, turn: usize) -> bool {
        let (premises, cut) = ([self.lits[0], self.lits[CHAIN]], [self.switches[CHAIN + 1 + turn % (CHAIN - 1)]]);
        let outcome = self.solver.call().premises(&premises).switch_on(&cut).brancher(&mut Accept).solve();
        matches!(outcome, Ok(Outcome::Sat(_)))
    }

    /// Assumes the two ends of a chain apart, and reads the core.
    fn core(&mut self, turn: usize) -> bool {
        let chain = &self.lits[turn % 2 * CHAIN..][..CHAIN];
        let Ok(Outcome::Unsat(refutation)) = self.solver.solve(&[chain[0], !chain[CHAIN - 1]]) else { return false };
        refutation.core().is_ok_and(|core| core.switches().len() == CHAIN - 1)
    }

    /// Asks for a whole model of one region.
    fn model_of_a_region(&mut self, turn: usize) -> bool {
        let assumed = [self.lits[turn % CHAIN]];
        matches!(self.solver.call().regions(&self.regions[..1]).assume(&assumed).solve(), Ok(Outcome::Sat(_)))
    }
}

struct Accept;

impl Brancher for Accept {
    fn decide(&mut self, _: Assignment<'_>, _: bool) -> Decision {
        Decision::Accept
    }
}

fn time_calls(chains: &mut Chains, call: fn(&mut Chains, usize) -> bool, calls: u64) -> Duration {
    cpu_time(|| (0..calls as usize).for_each(|turn| assert!(call(chains, black_box(turn))))).1
}

fn one_call(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("solver call");
    for vars in [1_000, 100_000] {
        let mut bench = |name, call| {
            let mut chains = Chains::new(vars);
            group.bench_function(BenchmarkId::new(name, vars), |b| b.iter_custom(|n| time_calls(&mut chains, call, n)));
        };
        bench("flip a switch", Chains::flip_a_switch);
        bench("core", Chains::core);
        bench("model of a region", Chains::model_of_a_region);
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    one_call(&mut criterion);
    criterion.final_summary();
}
