//! Solver calls whose decisions follow the circuit upstream from the marker.
//!
//! Such a call touches only the cone that is left once the clamps have percolated. It ends as soon as it has a whole
//! support, whatever the solver has left unassigned.

use trapline_encoder::Node;
use trapline_solver::{Assignment, Brancher, Decision, Lit, Refutation, Solver};

use super::Context;
use crate::{Stop, limits::solve, support::Support, thresholds::PATIENCE};

/// What it costs a support to hold the opposite of a clamp of the family, whose members it then does not cover.
const COST_OF_OPPOSING: u32 = 640;

/// A walk upstream that asks for the decisions it needs.
pub(super) trait Walk {
    fn start(&mut self);

    /// Goes on as far as `assignment` allows. Returns a literal to decide, or `None` when the walk is whole.
    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit>;
}

/// Makes a call that `walk` guides. If there is a model, the walk is whole afterwards, and each slot has its choice.
pub(super) fn guide<'s>(
    solver: &'s mut Solver,
    context: Context<'_>,
    assumptions: &[Lit],
    walk: &mut impl Walk,
    resumes: bool,
) -> Result<Result<Assignment<'s>, Refutation<'s>>, Stop> {
    let mut guided = Guided { context, walk, attempts: 0 };
    let outcome = solve(context.call(solver).assume(assumptions).resume(resumes).brancher(&mut guided))?;
    if let Ok(model) = outcome
        && guided.attempts > PATIENCE
    {
        walk.start();
        let open = walk.advance(model);
        debug_assert!(open.is_none(), "the solver assigned everything");
    }
    Ok(outcome)
}

/// Decides by a walk, which starts again after each conflict. After too many, the solver completes the model alone.
struct Guided<'a, W> {
    context: Context<'a>,
    walk: &'a mut W,
    attempts: u32,
}

impl<W: Walk> Brancher for Guided<'_, W> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        self.attempts += u32::from(undone);
        if self.attempts > PATIENCE {
            return Decision::Defer;
        }
        if undone {
            self.walk.start();
        }
        // The clamps are chosen last. A trap space that is found without them is likely to suit many of them.
        let mut choices = self.context.clamps.iter().map(|&clamp| self.context.presence(clamp));
        let lit = self.walk.advance(assignment).or_else(|| choices.find(|&lit| assignment.value(lit).is_none()));
        lit.map_or(Decision::Accept, Decision::Try)
    }
}

/// Looks for a trap space with all of `assumed`, and returns a support of the last of them.
pub(super) fn justify<'s, 'u>(
    solver: &'s mut Solver,
    context: Context<'_>,
    assumed: &[Lit],
    support: &'u mut Support,
    is_leaf: impl Fn(Node) -> bool,
) -> Result<Result<&'u Support, Refutation<'s>>, Stop> {
    let goal = assumed.last().and_then(|&lit| context.space.node(lit)).expect("the last assumption is a node");
    let outcome = guide(solver, context, assumed, &mut Justify { context, support, goal, is_leaf }, false)?;
    Ok(outcome.map(|_| &*support))
}

struct Justify<'a, F> {
    context: Context<'a>,
    support: &'a mut Support,
    goal: Node,
    is_leaf: F,
}

impl<F: Fn(Node) -> bool> Walk for Justify<'_, F> {
    fn start(&mut self) {
        self.support.clear();
        self.support.add(self.goal);
    }

    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit> {
        grow(self.support, self.context, assignment, &self.is_leaf)
    }
}

/// Grows `support` as far as `assignment` allows. An Or leans on the input that the fewest clamps could break.
#[inline]
pub(super) fn grow(
    support: &mut Support,
    context: Context<'_>,
    assignment: Assignment<'_>,
    is_leaf: impl Fn(Node) -> bool,
) -> Option<Lit> {
    let cost = |_, input: Node| {
        let cost = match assignment.value(context.lit(input)) {
            Some(false) => return None,
            Some(true) if is_leaf(input) => 0,
            Some(true) => context.costs[input.index()] / 2,
            None => context.costs[input.index()],
        };
        Some((cost + if context.is_clamp(input.dual()) { COST_OF_OPPOSING } else { 0 }) as usize)
    };
    let is_undecided = |node| context.is_clamp(node) && assignment.value(context.presence(node)).is_none();
    let holds = |node| assignment.is_true(context.lit(node)) && !is_undecided(node);
    let open = support.grow(context.circuit, holds, &is_leaf, cost)?;
    // A support does without a clamp if it can.
    Some(if assignment.is_true(context.lit(open)) { !context.presence(open) } else { context.lit(open) })
}

/// Tries its literals in order, and then lets the solver choose.
pub(super) struct Wishes {
    lits: Vec<Lit>,
    /// The literals before this one are assigned.
    next: usize,
}

impl Wishes {
    pub fn new(lits: Vec<Lit>) -> Self {
        Wishes { lits, next: 0 }
    }
}

impl Brancher for Wishes {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        if undone {
            self.next = 0;
        }
        self.next += self.lits[self.next..].iter().take_while(|&&lit| assignment.value(lit).is_some()).count();
        self.lits.get(self.next).map_or(Decision::Defer, |&lit| Decision::Try(lit))
    }
}
