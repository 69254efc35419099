//! The solver through the traits of `rustsat`.

use rustsat::{
    clause, lit,
    solvers::{
        Interrupt, InterruptSolver, LimitConflicts, PhaseLit, Solve, SolveIncremental, SolveStats, SolverResult,
    },
    types::TernaryVal,
};
use trapline_solver::rustsat::Solver;

#[test]
fn models_and_cores_are_there_only_in_their_states() {
    let mut solver = Solver::default();
    solver.extend([clause![!lit![0], lit![1]], clause![!lit![1], !lit![2]]]);
    solver.phase_lit(lit![4]).unwrap();
    assert_eq!(solver.solve_assumps(&[lit![0]]).unwrap(), SolverResult::Sat);
    let values = [lit![1], lit![2], lit![4], lit![9]].map(|lit| solver.lit_val(lit).unwrap());
    assert_eq!(values, [TernaryVal::True, TernaryVal::False, TernaryVal::True, TernaryVal::DontCare]);
    assert!(solver.core().is_err());

    assert_eq!(solver.solve_assumps(&[lit![3], lit![0], lit![2]]).unwrap(), SolverResult::Unsat);
    let mut core = solver.core().unwrap();
    core.sort();
    assert_eq!(core, [!lit![0], !lit![2]]);
    assert!(solver.lit_val(lit![0]).is_err());
    solver.add_unit(lit![0]).unwrap();
    assert!(solver.core().is_err());
    assert_eq!((solver.n_solves(), solver.n_clauses(), solver.n_vars()), (2, 3, 5));
}

#[test]
fn an_interrupt_stops_one_call_and_a_limit_each() {
    let mut solver = Solver::default();
    let signed = |signs: u32| (0..5).map(move |var| rustsat::types::Lit::new(var, signs >> var & 1 == 1));
    solver.extend((0..32).map(|signs| signed(signs).collect::<rustsat::types::Clause>()));
    solver.interrupter().interrupt();
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    solver.limit_conflicts(Some(1)).unwrap();
    assert_eq!([(); 2].map(|()| solver.solve().unwrap()), [SolverResult::Interrupted; 2]);
    solver.limit_conflicts(None).unwrap();
    assert_eq!(solver.solve().unwrap(), SolverResult::Unsat);
}

#[test]
fn every_model_of_a_long_run_of_calls_satisfies_the_clauses() {
    use rustsat::types::{Clause, Lit};
    const VARS: u32 = 12;
    let clauses: Vec<Clause> =
        (0..VARS).map(|var| (0..3).map(|step| Lit::new((var + step) % VARS, var % 4 == step)).collect()).collect();
    let mut solver = Solver::default();
    solver.extend(&clauses);
    for call in 0..200 {
        let assumed = Lit::new(call % VARS, call % 5 == 0);
        assert_eq!(solver.solve_assumps(&[assumed]).unwrap(), SolverResult::Sat);
        if call % 50 == 49 {
            (0..VARS + 2).for_each(|var| solver.unphase_var(rustsat::types::Var::new(var)).unwrap());
        }
        let holds = |lit: &Lit| solver.lit_val(*lit).unwrap() == TernaryVal::True;
        assert!(holds(&assumed) && clauses.iter().all(|clause| clause.iter().any(holds)), "call {call}");
    }
}
