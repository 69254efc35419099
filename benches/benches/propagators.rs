//! One solver call through each native propagator, in CPU time, as the constraint grows tenfold.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use trapline_benches::{
    cpu_time,
    saturation::{Encoded, Encoding, Rules, scramble},
};
use trapline_solver::{Bdd, Branch, Cardinality, Diagram, Lit, Outcome, Region, Solver};

/// Times `call`, which gets a number that never repeats and says whether it got the answer that it expected.
fn bench(criterion: &mut Criterion, name: &str, size: usize, mut call: impl FnMut(usize) -> bool) {
    let mut turns = 0..;
    criterion.benchmark_group("propagators").sample_size(20).bench_function(BenchmarkId::new(name, size), |bencher| {
        bencher.iter_custom(|calls| {
            cpu_time(|| turns.by_ref().take(calls as usize).for_each(|turn| assert!(call(black_box(turn))))).1
        });
    });
}

/// TS(x) of a new random x.
fn saturation(criterion: &mut Criterion) {
    for (name, encoding) in [("saturation", Encoding::Propagator), ("unrolled", Encoding::Unrolled)] {
        for len in [20, 200] {
            let rules = Rules::new(len);
            let mut encoded = Encoded::new(&rules, encoding).unwrap();
            assert_eq!(encoded.saturate(0), Some(rules.saturate(0)));
            bench(criterion, name, len, |turn| encoded.saturate(turn).is_some());
        }
    }
}

/// A parity must be constant while one of its variables is free. The refutation needs a whole path.
fn bdd(criterion: &mut Criterion) {
    for levels in [10, 100] {
        let mut solver = Solver::new();
        let atoms: Vec<[Lit; 2]> = (0..levels).map(|_| [(); 2].map(|()| solver.new_var().positive())).collect();
        let body = solver.new_var().positive();
        let pair = |level| [[0, 1], [1, 0]].map(|sides| Branch { level, children: sides.map(|side| 2 * level + side) });
        let parity = Diagram::new((0..levels as u32).flat_map(pair)).unwrap();
        solver.add_propagator(Region::BASE, Bdd::new(&parity, true, body, &atoms).unwrap()).unwrap();
        bench(criterion, "bdd", levels, |turn| {
            let open = (0..levels).map(|level| !atoms[level][scramble(level, turn) % 2]);
            let free = atoms[turn % levels].map(|atom| !atom);
            is_refuted(&mut solver, &open.chain(free).chain([body]).collect::<Vec<_>>())
        });
    }
}

/// Seven literals are assumed under a bound of six.
fn cardinality(criterion: &mut Criterion) {
    for len in [100, 1000] {
        let mut solver = Solver::new();
        let lits: Vec<Lit> = (0..len).map(|_| solver.new_var().positive()).collect();
        solver.add_propagator(Region::BASE, Cardinality::new(lits.clone()).unwrap().at_most(6)).unwrap();
        bench(criterion, "cardinality", len, |turn| is_refuted(&mut solver, &lits[turn % (len - 7)..][..7]));
    }
}

fn is_refuted(solver: &mut Solver, assumptions: &[Lit]) -> bool {
    let Ok(Outcome::Unsat(refutation)) = solver.solve(assumptions) else { return false };
    refutation.core().is_ok_and(|core| !core.lits().is_empty())
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    saturation(&mut criterion);
    bdd(&mut criterion);
    cardinality(&mut criterion);
    criterion.final_summary();
}
