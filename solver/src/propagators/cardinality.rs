//! At most `k` of some literals.
//!
//! The only state is the stack of counted literals that are true. Its bottom `k` are the reason for whatever the
//! bound `k` implies, and they stay in place for as long as that does.

use super::BuildError;
use crate::{Assignment, Conflict, Context, Cost, Lit, Propagator, Subscriptions, propagator::held};

/// Bounds how many of some literals are true.
///
/// A bound may depend on a guard. Each call then picks its bound by assuming a guard, and what the solver learns
/// under one bound stays valid under the others.
///
/// ```
/// use trapline_solver::{Cardinality, Outcome, Region, Solver};
///
/// let mut solver = Solver::new();
/// let [a, b, c, one] = [(); 4].map(|()| solver.new_var().positive());
/// solver.add_propagator(Region::BASE, Cardinality::new([a, b, c])?.at_most(2).at_most_if(one, 1))?;
///
/// assert!(matches!(solver.solve(&[a, b])?, Outcome::Sat(model) if model.is_false(c)));
/// assert!(matches!(solver.solve(&[one, a, b])?, Outcome::Unsat(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cardinality {
    lits: Vec<Lit>,
    /// Tightest first, once subscribed.
    bounds: Vec<Bound>,
    trues: Vec<Lit>,
}

#[derive(Clone, Copy, Debug)]
struct Bound {
    most: usize,
    guard: Option<Lit>,
}

const COUNTED: u32 = 0;
const GUARD: u32 = 1;

impl Cardinality {
    /// Counts `lits`, with no bound yet. Fails if one of them is repeated.
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Result<Cardinality, BuildError> {
        let mut lits: Vec<Lit> = lits.into_iter().collect();
        lits.sort_unstable();
        match lits.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(BuildError::RepeatedLit(pair[0])),
            None => Ok(Cardinality { lits, bounds: Vec::new(), trues: Vec::new() }),
        }
    }

    /// At most `most` of the literals are true.
    #[must_use]
    pub fn at_most(mut self, most: usize) -> Cardinality {
        self.bounds.push(Bound { most, guard: None });
        self
    }

    /// If `guard` is true, at most `most` of the literals are.
    #[must_use]
    pub fn at_most_if(mut self, guard: Lit, most: usize) -> Cardinality {
        self.bounds.push(Bound { most, guard: Some(guard) });
        self
    }
}

impl Propagator for Cardinality {
    fn name(&self) -> &'static str {
        "cardinality"
    }

    fn cost(&self) -> Cost {
        Cost::Low
    }

    fn memory(&self) -> usize {
        held(&self.lits) + held(&self.bounds) + held(&self.trues)
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        self.bounds.sort_by_key(|bound| (bound.most, bound.guard));
        self.lits.iter().for_each(|&lit| subscriptions.watch(lit, COUNTED));
        self.bounds.iter().filter_map(|bound| bound.guard).for_each(|guard| subscriptions.watch(guard, GUARD));
    }

    fn notify(&mut self, lit: Lit, tag: u32) -> bool {
        if tag == COUNTED {
            self.trues.push(lit);
        }
        self.bounds.first().is_some_and(|tightest| tightest.most <= self.trues.len())
    }

    fn undo(&mut self, _: Lit, tag: u32) {
        if tag == COUNTED {
            self.trues.pop();
        }
    }

    /// The tag is twice the bound's place, plus one if the bound is exceeded.
    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let count = self.trues.len();
        for (tag, bound) in (0..).step_by(2).zip(&self.bounds).take_while(|(_, bound)| bound.most <= count) {
            if bound.most < count {
                match bound.guard {
                    Some(guard) => context.imply(!guard, tag + 1)?,
                    None => return Err(context.conflict(self.trues[..=bound.most].iter().copied())),
                }
            } else if bound.guard.is_none_or(|guard| context.assignment().is_true(guard)) {
                for &lit in &self.lits {
                    if !context.assignment().is_true(lit) {
                        context.imply(!lit, tag)?;
                    }
                }
                break;
            }
        }
        Ok(())
    }

    fn explain(&mut self, _: Lit, tag: u32, _: Assignment<'_>, reason: &mut Vec<Lit>) {
        let (bound, exceeded) = (self.bounds[tag as usize / 2], tag % 2 == 1);
        reason.extend(&self.trues[..bound.most + usize::from(exceeded)]);
        reason.extend(bound.guard.filter(|_| !exceeded));
    }
}
