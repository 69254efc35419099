//! One call of the solver: what it asks, and what it returns.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use crate::{Assignment, Error, Lit, Region, Solver, Switch, Var, analyze::Cause, search::Ending};

/// A call being put together, from [`Solver::call`].
#[must_use = "a call does nothing until it is solved"]
pub struct Call<'s, 'a> {
    pub(crate) solver: &'s mut Solver,
    pub(crate) request: Request<'a>,
}

#[derive(Default)]
pub(crate) struct Request<'a> {
    pub regions: Option<&'a [Region]>,
    pub switches: &'a [Switch],
    pub premises: &'a [Lit],
    pub assumptions: &'a [Lit],
    pub focus: &'a [Var],
    pub resumes: bool,
    pub conflicts: Option<u64>,
    pub propagations: Option<u64>,
    pub brancher: Option<&'a mut dyn Brancher>,
}

impl<'s, 'a> Call<'s, 'a> {
    /// Assumes these literals. Put first the ones that the next call will share: that prefix stays on the trail.
    pub fn assume(mut self, lits: &'a [Lit]) -> Self {
        self.request.assumptions = lits;
        self
    }

    /// Assumes these literals ahead of the others, as the setting in which the call's question is asked.
    ///
    /// The search never jumps back over premises and learns nothing from a conflict among them, so a run of calls
    /// with like premises propagates them once.
    pub fn premises(mut self, lits: &'a [Lit]) -> Self {
        self.request.premises = lits;
        self
    }

    /// Turns these switches on. All others are off.
    pub fn switch_on(mut self, switches: &'a [Switch]) -> Self {
        self.request.switches = switches;
        self
    }

    /// Decides and propagates only the variables of these regions, rather than all.
    ///
    /// A model then satisfies the clauses that lie wholly in the regions, and the propagators that were added to
    /// them. A refutation may draw on any part of the formula.
    pub fn regions(mut self, regions: &'a [Region]) -> Self {
        self.request.regions = Some(regions);
        self
    }

    /// Gives up at the first decision after more than this many conflicts.
    pub fn conflict_budget(mut self, conflicts: u64) -> Self {
        self.request.conflicts = Some(conflicts);
        self
    }

    /// Gives up at the first decision after this many propagated literals.
    pub fn propagation_budget(mut self, propagations: u64) -> Self {
        self.request.propagations = Some(propagations);
        self
    }

    /// Keeps the decisions of the last call, if it had the same regions, switches, premises and assumptions.
    ///
    /// A clause that was added in between has undone only the decisions that it contradicts. So a loop that rules out
    /// one model after another goes on from where it was, rather than decide and propagate everything again.
    pub fn resume(mut self, resume: bool) -> Self {
        self.request.resumes = resume;
        self
    }

    /// Lets clauses imply only these variables, for as long as a [brancher](Self::brancher) takes the decisions.
    ///
    /// That saves time where the premises imply much, but the brancher needs only a small part that is known in
    /// advance. No clause is ever false when the brancher is asked, but one may be unit. The focus ends when the solver
    /// has to decide for itself. An empty list, the default, stands for no focus.
    pub fn focus(mut self, vars: &'a [Var]) -> Self {
        self.request.focus = vars;
        self
    }

    /// Lets `brancher` take the decisions.
    pub fn brancher(mut self, brancher: &'a mut dyn Brancher) -> Self {
        self.request.brancher = Some(brancher);
        self
    }

    /// Runs the call.
    #[inline]
    pub fn solve(self) -> Result<Outcome<'s>, Error> {
        let Call { solver, request } = self;
        #[cfg(not(feature = "record"))]
        let search = Solver::search;
        #[cfg(feature = "record")]
        let search = Solver::search_logged;
        Ok(match solver.guarded(|solver| search(solver, request))?? {
            Ending::Sat => Outcome::Sat(solver.trail.view()),
            Ending::Repaired => Outcome::Sat(solver.repair.view(&solver.trail)),
            Ending::Unsat(cause) => Outcome::Unsat(Refutation { solver, cause }),
            Ending::Stopped(stop) => Outcome::Stopped(stop),
        })
    }
}

/// The answer to a call. It borrows the solver, so a stale model or core does not compile.
///
/// ```compile_fail,E0499
/// # use trapline_solver::{Outcome, Solver};
/// let mut solver = Solver::new();
/// let lit = solver.new_var().positive();
/// let Ok(Outcome::Sat(model)) = solver.solve(&[]) else { return };
/// solver.add_clause(&[lit]).unwrap();
/// model.is_true(lit);
/// ```
#[derive(Debug)]
#[must_use]
pub enum Outcome<'s> {
    /// There is a model. Every variable of the call's regions is assigned, unless a [`Brancher`] stopped sooner.
    Sat(Assignment<'s>),
    /// There is no model under the assumptions.
    Unsat(Refutation<'s>),
    /// The call gave up. What it learned stays.
    Stopped(Stop),
}

/// Why a call gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// A budget ran out.
    Budget,
    /// The solver's [`Interrupt`] was raised.
    Interrupted,
    /// The solver's deadline has passed.
    Deadline,
    /// The proof could not be written. [`Solver::finish_proof`] says why.
    ProofFailed,
}

/// A call's proof that there is no model. Its core is worked out only if asked for.
pub struct Refutation<'s> {
    solver: &'s mut Solver,
    cause: Cause,
}

impl<'s> Refutation<'s> {
    /// What the refutation rests on. This fails only if a propagator gives a bad reason.
    pub fn core(self) -> Result<Core<'s>, Error> {
        #[cfg(feature = "record")]
        self.solver.log.note_core();
        self.solver.guarded(|solver| solver.analyze_final(self.cause))?;
        self.solver.check_fault()?;
        Ok(Core { lits: &self.solver.analysis.lits, switches: &self.solver.analysis.switches })
    }
}

impl std::fmt::Debug for Refutation<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Refutation").finish_non_exhaustive()
    }
}

/// A part of a call that has no model either. It need not be minimal.
#[derive(Clone, Copy, Debug)]
pub struct Core<'s> {
    lits: &'s [Lit],
    switches: &'s [Switch],
}

impl<'s> Core<'s> {
    /// Premises and assumptions that cannot hold together while [`switches`](Self::switches) are off.
    pub fn lits(&self) -> &'s [Lit] {
        self.lits
    }

    /// The switches that the refutation needs to be off.
    pub fn switches(&self) -> &'s [Switch] {
        self.switches
    }
}

/// Takes the decisions of a call, and may end it as soon as the assignment shows what its owner wanted to know.
pub trait Brancher {
    /// Chooses what to do with `assignment`, which holds all assumptions and is propagated without conflict.
    ///
    /// `undone` is true unless the assignment extends the one that this call of the solver last showed.
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision;
}

/// What a [`Brancher`] wants next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Try this open literal.
    Try(Lit),
    /// Let the solver choose.
    Defer,
    /// End the call as satisfied, with the assignment as it stands.
    Accept,
}

/// A flag that stops a solver from any thread. It stays raised until it is cleared. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the running call, and later ones, at the next decision.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets calls run again.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
