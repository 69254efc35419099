//! The verifier: under these clamps, is there a minimal trap space that is not good?
//!
//! [`bad_space`] answers that for all minimal trap spaces, and [`scope`] narrows it to those that count. Each step
//! reads a [`Context`], owns its working memory, and returns what it found. So a step can use only what was handed to
//! it, and the result of the whole is a value: a [`Failure`].

mod bad_space;
mod context;
mod explore;
mod failure;
mod free_loops;
mod guided;
mod lemmas;
mod needs;
mod relax;
mod scope;
mod selectors;
mod slots;

use fixedbitset::FixedBitSet;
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
    families: u64,
}

impl Verifier {
    /// About the size of its own tables: some twenty words by node.
    pub const BYTES_A_NODE: usize = 80;

    /// Adds the verifier's region to `solver`. Candidates may hold the atoms of `clampable`.
    pub fn new(solver: &mut Solver, problem: &Problem, clampable: &[Node], budget: Budget) -> Self {
        let circuit = &problem.circuit;
        let selectors = problem.selectors.iter().flat_map(|&off| [off, off.dual()]);
        let space = valid(TrapSpaceVars::new(solver, circuit, clampable.iter().copied().chain(selectors)));
        let scope = Scope::new(solver, problem, &space);
        let bad_spaces = BadSpaces::new(circuit, &space, budget.clone());
        Verifier {
            variables: Variables::new(solver, problem, space),
            bad_spaces,
            scope,
            budget,
            candidates: 0,
            families: 0,
        }
    }

    /// Returns `None` if the perturbation works. Put first the clamps that the next one will share.
    pub fn verify(&mut self, solver: &mut Solver, problem: &Problem, clamps: &[Node]) -> Result<Option<Failure>, Stop> {
        self.verify_family(solver, problem, &singly(clamps))
    }

    /// Whether a slot may have several clamps.
    pub fn takes_families(&self) -> bool {
        self.scope.is_none()
    }

    /// Returns `None` if every choice of one clamp from each slot works. Otherwise the failure is that of one choice,
    /// with a certificate that covers as many others as it easily can.
    pub fn verify_family(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        family: &[Vec<Node>],
    ) -> Result<Option<Failure>, Stop> {
        self.verify_among(solver, problem, family, None)
    }

    /// The same in some `networks` of the problem's roster. `None` stands for all.
    pub fn verify_among(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        family: &[Vec<Node>],
        networks: Option<&FixedBitSet>,
    ) -> Result<Option<Failure>, Stop> {
        self.budget.check()?;
        let context = self.variables.under(solver, problem, family, networks.filter(|networks| !networks.is_full()));
        assert!(self.scope.is_none() || !context.has_choices(), "a scope depends on each clamp");
        self.candidates += 1;
        self.families += u64::from(context.has_choices());
        match &mut self.scope {
            None => self.bad_spaces.find(solver, context),
            Some(scope) => scope.find(solver, context, &mut self.bad_spaces, &mut self.budget),
        }
    }

    /// The atoms of a minimal trap space inside `bad`, which holds each of `wishes` in turn where it can.
    pub fn counter_example(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        bad: &BadSpace,
        wishes: &[Node],
    ) -> Result<Vec<Node>, Stop> {
        let family = singly(&bad.clamps);
        let context = self.variables.under(solver, problem, &family, None);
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
        self.variables.slots.regions().iter().chain(&of_scope).for_each(|&region| valid(solver.retire(region)));
        solver.recycle_retired();
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("candidates verified", self.candidates - self.families);
        stats.add("families verified", self.families);
        self.bad_spaces.add_stats(stats);
        self.scope.iter().for_each(|scope| scope.add_stats(stats));
    }
}

/// The family whose only member is `clamps`.
fn singly(clamps: &[Node]) -> Vec<Vec<Node>> {
    clamps.iter().map(|&clamp| vec![clamp]).collect()
}
