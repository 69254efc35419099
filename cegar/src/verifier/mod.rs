//! The verifier: under these clamps, is there a minimal trap space that is not good?
//!
//! [`bad_space`] answers that for all minimal trap spaces, and [`scope`] narrows it to those that count. Each step
//! reads a [`Context`], owns its working memory, and returns what it found. So a step can use only what was handed to
//! it, and the result of the whole is a value: a [`Failure`].

mod aim;
mod bad_space;
mod context;
mod explore;
mod failure;
mod guided;
mod lemmas;
mod relax;
mod scope;
mod short_loops;

use trapline_encoder::{Node, TrapSpaceVars};
use trapline_solver::Solver;

use self::{
    bad_space::BadSpaces,
    context::{Context, Variables},
    guided::Wishes,
    scope::Scope,
};
pub(crate) use self::{
    failure::{BadSpace, Certificate, Failure},
    lemmas::{Lemma, Lemmas},
};
use crate::{
    Stats, Stop,
    error::valid,
    limits::{Budget, solve},
    problem::Problem,
};

pub(crate) struct Verifier {
    variables: Variables,
    bad_spaces: BadSpaces,
    /// `None` if every minimal trap space counts.
    scope: Option<Box<Scope>>,
    budget: Budget,
    candidates: u64,
}

impl Verifier {
    /// About the size of its own tables: some twenty words by node.
    pub const BYTES_A_NODE: usize = 80;

    /// Adds the verifier's region to `solver`. Candidates may hold the atoms of `clampable`.
    pub fn new(solver: &mut Solver, problem: &Problem, clampable: &[Node], budget: Budget) -> Self {
        let circuit = &problem.circuit;
        let space = valid(TrapSpaceVars::new(solver, circuit, clampable.iter().copied()));
        let scope = Scope::new(solver, problem, &space);
        let bad_spaces = BadSpaces::new(circuit, budget.clone());
        Verifier { variables: Variables::new(circuit, space), bad_spaces, scope, budget, candidates: 0 }
    }

    /// Returns `None` if the perturbation works. Put first the clamps that the next one will share.
    pub fn verify(&mut self, solver: &mut Solver, problem: &Problem, clamps: &[Node]) -> Result<Option<Failure>, Stop> {
        self.verify_among(solver, problem, clamps, &[])
    }

    /// The same, but a certificate is made to cover as many of `siblings` as it easily can. They are the clamps that
    /// may take the place of one of `clamps` in later candidates.
    pub fn verify_among(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        clamps: &[Node],
        siblings: &[Node],
    ) -> Result<Option<Failure>, Stop> {
        self.budget.check()?;
        self.candidates += 1;
        let context = self.variables.under(problem, clamps);
        let failure = match &mut self.scope {
            None => self.bad_spaces.find(solver, context, siblings)?,
            Some(scope) => scope.find(solver, context, &mut self.bad_spaces, &mut self.budget)?,
        };
        debug_assert!(failure.iter().all(|failure| failure.certificate.applies_to(clamps)), "{clamps:?}: {failure:?}");
        Ok(failure)
    }

    /// The atoms of a minimal trap space inside `bad`, which holds each of `wishes` in turn where it can.
    pub fn counter_example(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        bad: &BadSpace,
        wishes: &[Node],
    ) -> Result<Vec<Node>, Stop> {
        let context = self.variables.under(problem, &bad.clamps);
        let (atoms, mut wishes) = (context.lits(&bad.atoms), Wishes::new(context.lits(wishes)));
        let model = solve(context.call(solver).assume(&atoms).brancher(&mut wishes))?;
        let model = model.expect("every trap space holds a minimal one");
        Ok(problem.circuit.atoms().filter(|&atom| model.is_true(context.lit(atom))).collect())
    }

    pub fn lemmas(&mut self) -> &mut Lemmas {
        &mut self.bad_spaces.lemmas
    }

    /// Takes the verifier's variables out of `solver`, with all that was learned about them.
    pub fn retire(self, solver: &mut Solver) {
        let of_scope = self.scope.and_then(|scope| scope.region());
        self.variables.space.regions().iter().chain(&of_scope).for_each(|&region| valid(solver.retire(region)));
        solver.recycle_retired();
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("candidates verified", self.candidates);
        self.bad_spaces.add_stats(stats);
        self.scope.iter().for_each(|scope| scope.add_stats(stats));
    }
}
