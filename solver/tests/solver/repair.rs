//! Long runs of plain calls on one formula, in which models are repaired rather than built.

use trapline_solver::{Config, Lit, Outcome, Solver};

const VARS: usize = 10;

#[test]
fn repaired_models_are_whole_and_verdicts_equal_enumeration() {
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let holds = |x: u32, lit: &Lit| (x >> lit.var().index() & 1 == 1) == lit.is_positive();
    let mut repaired = 0;
    for round in 0..300 {
        let mut config = Config::default();
        (config.reduce_interval, config.easy_conflicts) = (2, [0, 2, 40][round % 3]);
        let mut solver = Solver::with_config(config);
        let vars = [(); VARS].map(|()| solver.new_var());
        let (mut models, mut assumptions): (Vec<u32>, Vec<Lit>) = ((0..1 << VARS).collect(), Vec::new());
        for step in 0..200 {
            if step < 10 + round % 25 || below(50) == 0 {
                let clause: Vec<Lit> = (0..2 + below(4)).map(|_| vars[below(VARS)].lit(below(2) == 0)).collect();
                solver.add_clause(&clause).unwrap();
                models.retain(|&x| clause.iter().any(|lit| holds(x, lit)));
                continue;
            }
            assumptions.truncate(below(5));
            assumptions.push(vars[below(VARS)].lit(below(2) == 0));
            let fits = |x: u32| assumptions.iter().all(|lit| holds(x, lit));
            let Outcome::Sat(model) = solver.solve(&assumptions).unwrap() else {
                assert!(!models.iter().any(|&x| fits(x)));
                continue;
            };
            let x = vars.iter().map(|var| u32::from(model.value(var.positive()).unwrap()) << var.index()).sum();
            assert!(fits(x) && models.binary_search(&x).is_ok());
            assert_eq!(model.lits().len(), VARS);
            for (place, lit) in model.lits().iter().enumerate() {
                assert!(holds(x, lit) && model.position(lit.var()) == Some(place));
            }
        }
        repaired += solver.stats().repaired;
    }
    assert!(repaired > 1000, "only {repaired} models were repaired");
}
