//! Optimisation by cores, against an enumeration of all assignments.

use trapline_solver::{Lit, Objective, Outcome, Solver, Stop, Tightened};

const VARS: usize = 10;

#[test]
fn the_bound_rises_to_the_optimum_and_the_wishes_keep_exactly_the_best_models() {
    let mut state = 7_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let holds = |x: u32, lit: &Lit| (x >> lit.var().index() & 1 == 1) == lit.is_positive();
    let (mut stops, mut highest) = (0, 0);
    for round in 0..600 {
        let mut solver = Solver::new();
        let vars = [(); VARS].map(|()| solver.new_var());
        // Most wishes are positive and most clauses negative, so that they quarrel. Some wishes repeat.
        let mut wishes: Vec<Lit> = vars.iter().map(|var| var.positive()).collect();
        wishes.extend((0..below(5)).map(|_| vars[below(VARS)].lit(below(2) == 0)));
        let cost = |x: u32| wishes.iter().filter(|wish| !holds(x, wish)).count();
        let (mut objective, mut models) = (Objective::new(wishes.clone()), Vec::from_iter(0..1_u32 << VARS));
        // Clauses also arrive after the first optimum is known.
        for _ in 0..3 {
            for _ in 0..below(25) {
                let len = 2 + round % 3 + below(2);
                let clause: Vec<Lit> = (0..len).map(|_| vars[below(VARS)].lit(below(6) == 0)).collect();
                solver.add_clause(&clause).unwrap();
                models.retain(|&x| clause.iter().any(|lit| holds(x, lit)));
            }
            let best = models.iter().map(|&x| cost(x)).min();
            let ending = loop {
                match objective.tighten(&mut solver, (round % 2 == 0).then_some(1)).unwrap() {
                    Tightened::Stopped(Stop::Budget) => stops += 1,
                    ending => break ending,
                }
                assert!(best.is_none_or(|best| objective.lower_bound() <= best));
            };
            assert_eq!(ending, if best.is_some() { Tightened::Optimal } else { Tightened::Unsat });
            let Some(best) = best else { break };
            assert_eq!(objective.lower_bound(), best);
            highest = highest.max(best);
            for &x in models.iter().filter(|&&x| cost(x) <= best + 1) {
                let values = vars.iter().map(|var| var.lit(holds(x, &var.positive())));
                let outcome = solver.solve(&objective.wishes().into_iter().chain(values).collect::<Vec<_>>()).unwrap();
                assert_eq!(matches!(outcome, Outcome::Sat(_)), cost(x) == best);
            }
        }
    }
    assert!(stops > 50 && highest > 6, "{stops} stops, and no optimum above {highest}");
}

#[test]
fn a_core_shrinks_to_the_literals_that_it_needs() {
    let mut solver = Solver::new();
    let [a, b, c, d] = [(); 4].map(|()| solver.new_var().positive());
    solver.add_clause(&[!a, !b, !c, !d]).unwrap();
    solver.add_clause(&[!b, !c, d]).unwrap();
    solver.add_clause(&[!b, !c, a]).unwrap();
    let mut core = Objective::shrink(&mut solver, &[a, b, c, d]).unwrap();
    core.sort_unstable();
    assert_eq!(core, [b, c]);
}
