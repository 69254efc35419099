//! The solvers behind one signature.

use trapline_solver::{Lit, Outcome, Solver, Var};

use super::Job;

/// A solver, in its default configuration.
pub struct Contender {
    /// Its name in reports.
    pub name: &'static str,
    pub(super) run: fn(&Job) -> Vec<bool>,
}

/// Ours first. The others need the feature `peers`.
pub const SOLVERS: &[Contender] = &[
    Contender { name: "trapline", run: trapline },
    #[cfg(feature = "peers")]
    Contender { name: "batsat", run: batsat },
    #[cfg(feature = "peers")]
    Contender { name: "cadical", run: cadical },
];

fn var_count(job: &Job) -> u32 {
    job.clauses.iter().chain(&job.calls).flatten().map(|lit| lit.unsigned_abs()).max().unwrap_or(0)
}

/// Puts `numbers` in `lits`, as a solver with these `vars` knows them.
fn translate<V: Copy, L>(numbers: &[i32], vars: &[V], lit: impl Fn(V, bool) -> L, lits: &mut Vec<L>) {
    lits.clear();
    lits.extend(numbers.iter().map(|&number| lit(vars[number.unsigned_abs() as usize - 1], number > 0)));
}

fn trapline(job: &Job) -> Vec<bool> {
    let (mut solver, mut lits) = (Solver::new(), Vec::<Lit>::new());
    let vars: Vec<Var> = (0..var_count(job)).map(|_| solver.new_var()).collect();
    for clause in &job.clauses {
        translate(clause, &vars, Var::lit, &mut lits);
        solver.add_clause(&lits).expect("known variables");
    }
    let solve = |call: &Vec<i32>| {
        translate(call, &vars, Var::lit, &mut lits);
        matches!(solver.solve(&lits).expect("known variables"), Outcome::Sat(_))
    };
    job.calls.iter().map(solve).collect()
}

#[cfg(feature = "peers")]
fn batsat(job: &Job) -> Vec<bool> {
    use batsat::{BasicSolver, Lit, SolverInterface, lbool};
    let (mut solver, mut lits) = (BasicSolver::default(), Vec::new());
    let vars: Vec<_> = (0..var_count(job)).map(|_| solver.new_var_default()).collect();
    for clause in &job.clauses {
        translate(clause, &vars, Lit::new, &mut lits);
        solver.add_clause_reuse(&mut lits);
    }
    let solve = |call: &Vec<i32>| {
        translate(call, &vars, Lit::new, &mut lits);
        solver.solve_limited(&lits) == lbool::TRUE
    };
    job.calls.iter().map(solve).collect()
}

#[cfg(feature = "peers")]
fn cadical(job: &Job) -> Vec<bool> {
    let mut solver: cadical::Solver = cadical::Solver::new();
    job.clauses.iter().for_each(|clause| solver.add_clause(clause.iter().copied()));
    job.calls.iter().map(|call| solver.solve_with(call.iter().copied()).expect("no limit is set")).collect()
}
