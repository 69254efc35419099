//! The scope of a question: which minimal trap spaces count.
//!
//! The verifier looks for a bad trap space as it always does, under further premises that keep it near the scope.
//! The [`Source`] then shows that some configuration reaches that trap space, which extends the certificate, or rules
//! it out, and the verifier looks again.

mod completions;
mod fixed_points;
mod levels;
mod source;
mod uncovered;

use trapline_encoder::TrapSpaceVars;
use trapline_solver::{Region, Solver};

pub(super) use self::levels::implied;
use self::{fixed_points::FixedPoints, source::Source};
use super::{BadSpaces, Context, Failure};
use crate::{Stats, Stop, limits::Budget, problem::Problem};

pub(super) struct Scope {
    source: Option<Source>,
    fixed_points: Option<FixedPoints>,
    bad_points: u64,
}

impl Scope {
    /// Returns `None` if every minimal trap space counts.
    pub fn new(solver: &mut Solver, problem: &Problem, space: &TrapSpaceVars) -> Option<Box<Scope>> {
        let source = problem.source.as_ref().map(|given| Source::new(solver, &problem.circuit, space, given));
        let fixed_points = problem.fixed_points.then(|| FixedPoints::new(solver, problem, space));
        (source.is_some() || fixed_points.is_some()).then(|| Box::new(Scope { source, fixed_points, bad_points: 0 }))
    }

    /// Looks for a failure within the scope.
    pub fn find(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        bad_spaces: &mut BadSpaces,
        budget: &mut Budget,
    ) -> Result<Option<Failure>, Stop> {
        let premises = self.source.as_mut().map(|source| source.premises(context));
        let context = premises.as_deref().map_or(context, |premises| context.given(premises));
        // A refutation of every good fixed point mostly makes the more general certificate, so it is tried first. With
        // no clamp, as in a check, it waits, so that a bad fixed point is shown if there is one.
        let asks_first = !self.source.as_ref().is_some_and(Source::is_partial) && !context.clamps.is_empty();
        if asks_first && let Some(failure) = self.lack_of_good_points(solver, context, budget)? {
            return Ok(Some(failure));
        }
        while let Some(failure) = match &mut self.fixed_points {
            Some(points) => points.find_bad(solver, context)?.inspect(|_| self.bad_points += 1),
            None => bad_spaces.find(solver, context)?,
        } {
            let Some(source) = &mut self.source else { return Ok(Some(failure)) };
            if let Some(failure) = source.reach(solver, context, failure)? {
                return Ok(Some(failure));
            }
            budget.check_with(solver)?;
        }
        if asks_first { Ok(None) } else { self.lack_of_good_points(solver, context, budget) }
    }

    /// The failure that a good fixed point is demanded, and there is none.
    fn lack_of_good_points(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        budget: &Budget,
    ) -> Result<Option<Failure>, Stop> {
        match self.fixed_points.as_mut().filter(|_| context.problem.needs_good_trap_space()) {
            Some(points) => points.find_lack(solver, context, self.source.as_mut(), budget),
            None => Ok(None),
        }
    }

    /// The region that the scope has of its own, if any.
    pub fn region(&self) -> Option<Region> {
        self.source.as_ref()?.region()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("failed by a wrong value", self.bad_points);
    }
}
