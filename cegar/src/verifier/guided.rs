//! Solver calls whose decisions follow the circuit upstream from the marker.
//!
//! Such a call touches only the cone that is left once the clamps have percolated. It ends as soon as it has a whole
//! support, whatever the solver has left unassigned.

use trapline_encoder::Node;
use trapline_solver::{Assignment, Brancher, Decision, Lit, Refutation, Solver};

use super::Context;
use crate::{Stop, limits::solve, support::Support, thresholds::PATIENCE};

/// A walk upstream that asks for the decisions it needs.
pub(super) trait Walk {
    fn start(&mut self);

    /// Goes on as far as `assignment` allows. Returns a literal to decide, or `None` when the walk is whole.
    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit>;
}

/// Makes a call that `walk` guides. If there is a model, the walk is whole afterwards.
pub(super) fn guide<'s>(
    solver: &'s mut Solver,
    context: Context<'_>,
    assumptions: &[Lit],
    walk: impl Walk,
) -> Result<Result<Assignment<'s>, Refutation<'s>>, Stop> {
    let mut guided = Guided { walk, attempts: 0 };
    let outcome = solve(context.call(solver).assume(assumptions).brancher(&mut guided))?;
    if let Ok(model) = outcome
        && guided.attempts > PATIENCE
    {
        guided.walk.start();
        let open = guided.walk.advance(model);
        debug_assert!(open.is_none(), "the solver assigned everything");
    }
    Ok(outcome)
}

/// Decides by a walk, which starts again after each conflict. After too many, the solver completes the model alone.
struct Guided<W> {
    walk: W,
    attempts: u32,
}

impl<W: Walk> Brancher for Guided<W> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        self.attempts += u32::from(undone);
        if self.attempts > PATIENCE {
            return Decision::Defer;
        }
        if undone {
            self.walk.start();
        }
        self.walk.advance(assignment).map_or(Decision::Accept, Decision::Try)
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
    let outcome = guide(solver, context, assumed, Justify { context, support, goal, is_leaf })?;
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
    let cost = |_, input: Node| match assignment.value(context.lit(input)) {
        Some(false) => None,
        Some(true) if is_leaf(input) => Some(0),
        Some(true) => Some(context.costs[input.index()] as usize / 2),
        None => Some(context.costs[input.index()] as usize),
    };
    let holds = |node| assignment.is_true(context.lit(node));
    support.grow(context.circuit, holds, &is_leaf, cost).map(|node| context.lit(node))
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
