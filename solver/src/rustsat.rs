//! The solver behind the traits of the [`rustsat`] crate (feature `rustsat`).
//!
//! It follows version 0.7 of that crate, and will follow later ones where they change the traits.
//!
//! ```
//! use rustsat::{lit, solvers::{Solve, SolveIncremental, SolverResult}};
//!
//! let mut solver = trapline_solver::rustsat::Solver::default();
//! solver.add_binary(!lit![0], lit![1])?;
//! assert_eq!(solver.solve_assumps(&[lit![0], !lit![1]])?, SolverResult::Unsat);
//! assert_eq!(solver.core()?.len(), 2);
//! # Ok::<(), anyhow::Error>(())
//! ```

use std::time::Instant;

use rustsat::{
    solvers::{
        GetInternalStats, Interrupt, InterruptSolver, LimitConflicts, LimitPropagations, PhaseLit, Solve,
        SolveIncremental, SolveStats, SolverResult, SolverState, SolverStats, StateError,
    },
    types::{Cl, Lit, TernaryVal, Var},
};

use crate::Outcome;

/// A solver for tools that are written against `rustsat`. Variables are made as they are first named.
///
/// A limit holds for each later call. An interrupt stops one call. `cpu_solve_time` is the time by the clock.
#[derive(Debug)]
pub struct Solver {
    inner: crate::Solver,
    state: SolverState,
    /// While the state is `Sat`: whether the model is the inner solver's repaired one, rather than its trail.
    is_repaired: bool,
    core: Vec<Lit>,
    lits: Vec<crate::Lit>,
    conflict_limit: Option<u32>,
    propagation_limit: Option<u32>,
    stats: SolverStats,
    total_clause_len: usize,
}

impl Default for Solver {
    fn default() -> Self {
        Solver {
            inner: crate::Solver::new(),
            state: SolverState::Input,
            is_repaired: false,
            core: Vec::new(),
            lits: Vec::new(),
            conflict_limit: None,
            propagation_limit: None,
            stats: SolverStats::default(),
            total_clause_len: 0,
        }
    }
}

fn inward(lit: Lit) -> crate::Lit {
    crate::Var(lit.vidx32()).lit(lit.is_pos())
}

impl Solver {
    fn make_vars_through(&mut self, var: Var) {
        while self.inner.var_count() <= var.idx() {
            self.inner.new_var();
        }
    }

    fn take_in<'a>(&mut self, lits: impl IntoIterator<Item = &'a Lit>) {
        self.state = SolverState::Input;
        self.lits.clear();
        for &lit in lits {
            self.make_vars_through(lit.var());
            self.lits.push(inward(lit));
        }
    }

    fn require(&self, required_state: SolverState) -> Result<(), StateError> {
        if self.state == required_state { Ok(()) } else { Err(StateError { required_state, actual_state: self.state }) }
    }
}

impl<C: AsRef<Cl>> Extend<C> for Solver {
    fn extend<I: IntoIterator<Item = C>>(&mut self, clauses: I) {
        clauses.into_iter().for_each(|clause| self.add_clause_ref(&clause).expect("its variables were just made"));
    }
}

impl Solve for Solver {
    fn signature(&self) -> &'static str {
        concat!("trapline-solver ", env!("CARGO_PKG_VERSION"))
    }

    fn reserve(&mut self, max_var: Var) -> anyhow::Result<()> {
        self.make_vars_through(max_var);
        Ok(())
    }

    fn solve(&mut self) -> anyhow::Result<SolverResult> {
        self.solve_assumps(&[])
    }

    fn lit_val(&self, lit: Lit) -> anyhow::Result<TernaryVal> {
        self.require(SolverState::Sat)?;
        let trail = &self.inner.trail;
        let model = if self.is_repaired { self.inner.repair.view(trail) } else { trail.view() };
        Ok(model.value(inward(lit)).map_or(TernaryVal::DontCare, TernaryVal::from))
    }

    fn add_clause_ref<C: AsRef<Cl> + ?Sized>(&mut self, clause: &C) -> anyhow::Result<()> {
        self.take_in(clause.as_ref());
        self.stats.n_clauses += 1;
        self.total_clause_len += self.lits.len();
        Ok(self.inner.add_clause(&self.lits)?)
    }
}

impl SolveIncremental for Solver {
    fn solve_assumps(&mut self, assumptions: &[Lit]) -> anyhow::Result<SolverResult> {
        self.take_in(assumptions);
        let (start, repaired) = (Instant::now(), self.inner.stats.repaired);
        let mut call = self.inner.call().assume(&self.lits);
        call.request.conflicts = self.conflict_limit.map(u64::from);
        call.request.propagations = self.propagation_limit.map(u64::from);
        let (result, state, count) = match call.solve()? {
            Outcome::Sat(_) => {
                self.is_repaired = self.inner.stats.repaired > repaired;
                (SolverResult::Sat, SolverState::Sat, &mut self.stats.n_sat)
            }
            Outcome::Unsat(refutation) => {
                let negated = |lit: &crate::Lit| Lit::new(lit.var().0, lit.is_positive());
                self.core = refutation.core()?.lits().iter().map(negated).collect();
                (SolverResult::Unsat, SolverState::Unsat, &mut self.stats.n_unsat)
            }
            Outcome::Stopped(_) => {
                self.inner.interrupt.clear();
                (SolverResult::Interrupted, SolverState::Unknown, &mut self.stats.n_terminated)
            }
        };
        *count += 1;
        self.state = state;
        self.stats.cpu_solve_time += start.elapsed();
        Ok(result)
    }

    fn core(&mut self) -> anyhow::Result<Vec<Lit>> {
        self.require(SolverState::Unsat)?;
        Ok(self.core.clone())
    }
}

impl Interrupt for Solver {
    type Interrupter = crate::Interrupt;

    fn interrupter(&mut self) -> crate::Interrupt {
        self.inner.interrupt()
    }
}

impl InterruptSolver for crate::Interrupt {
    fn interrupt(&self) {
        self.raise();
    }
}

impl PhaseLit for Solver {
    fn phase_lit(&mut self, lit: Lit) -> anyhow::Result<()> {
        self.make_vars_through(lit.var());
        Ok(self.inner.fix_phase(inward(lit))?)
    }

    fn unphase_var(&mut self, var: Var) -> anyhow::Result<()> {
        self.make_vars_through(var);
        // Suggesting the value that it has leaves the trail, and so the model, as it is.
        let value = self.inner.trail.view().is_true(inward(var.pos_lit()));
        Ok(self.inner.suggest_phase(inward(var.lit(!value)))?)
    }
}

impl LimitConflicts for Solver {
    fn limit_conflicts(&mut self, limit: Option<u32>) -> anyhow::Result<()> {
        self.conflict_limit = limit;
        Ok(())
    }
}

impl LimitPropagations for Solver {
    fn limit_propagations(&mut self, limit: Option<u32>) -> anyhow::Result<()> {
        self.propagation_limit = limit;
        Ok(())
    }
}

impl GetInternalStats for Solver {
    fn propagations(&self) -> usize {
        self.inner.stats.propagations as usize
    }

    fn decisions(&self) -> usize {
        self.inner.stats.decisions as usize
    }

    fn conflicts(&self) -> usize {
        self.inner.stats.conflicts as usize
    }
}

impl SolveStats for Solver {
    fn stats(&self) -> SolverStats {
        SolverStats {
            max_var: self.inner.var_count().checked_sub(1).map(|last| Var::new(last as u32)),
            avg_clause_len: self.total_clause_len as f32 / self.stats.n_clauses.max(1) as f32,
            ..self.stats.clone()
        }
    }
}
