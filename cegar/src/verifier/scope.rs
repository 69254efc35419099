//! The scope of a question: which minimal trap spaces count.
//!
//! The verifier looks for a bad trap space as it always does, under further premises that keep it near the scope.
//! The [`Source`] then shows that some configuration reaches that trap space, which extends the certificate, or rules
//! it out, and the verifier looks again.

use trapline_encoder::{Node, TrapSpaceVars};
use trapline_solver::Solver;

use super::{Verifier, scope_fixed::FixedPoints, scope_source::Source};
use crate::{Stop, problem::Problem};

pub(super) struct Scope {
    pub source: Option<Source>,
    fixed_points: Option<FixedPoints>,
}

impl Scope {
    /// Returns `None` if every minimal trap space counts.
    pub fn new(solver: &mut Solver, problem: &Problem, space: &TrapSpaceVars) -> Option<Box<Scope>> {
        let source = problem.source.as_ref().map(|given| Source::new(solver, &problem.circuit, space, given));
        let fixed_points = problem.fixed_points.then(|| FixedPoints::new(solver, problem, space));
        (source.is_some() || fixed_points.is_some()).then(|| Box::new(Scope { source, fixed_points }))
    }
}

impl Verifier {
    /// Whether the candidate in hand, which is `clamps`, fails within the scope. If so, the failure is written.
    pub(super) fn fails_in_scope(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        clamps: &[Node],
    ) -> Result<bool, Stop> {
        let mut scope = self.scope.take().expect("the question has a scope");
        let fails = self.search_scope(&mut scope, solver, problem, clamps);
        self.scope = Some(scope);
        fails
    }

    fn search_scope(
        &mut self,
        Scope { source, fixed_points }: &mut Scope,
        solver: &mut Solver,
        problem: &Problem,
        clamps: &[Node],
    ) -> Result<bool, Stop> {
        let circuit = &problem.circuit;
        self.failure.lacks_fixed_point = false;
        if let Some(source) = source {
            source.begin(circuit, &self.terrain.space, clamps, &mut self.candidate.premises);
        }
        // A refutation of every good fixed point mostly makes the more general certificate, so it is tried first. With
        // no clamp, as in a check, it waits, so that a bad fixed point is shown if there is one.
        let is_whole = source.as_ref().is_none_or(|source| source.completions.is_none());
        let asks_first = is_whole && !clamps.is_empty();
        if asks_first && self.lacks_good_point(source, fixed_points, solver, problem)? {
            return Ok(true);
        }
        loop {
            let is_bad = match fixed_points {
                Some(points) => {
                    let space = &self.terrain.space;
                    let found = points.find_bad(solver, problem, space, &self.candidate, &mut self.failure)?;
                    self.counts.wrong_values += u64::from(found);
                    found
                }
                None => self.fails(solver, problem)?,
            };
            if !is_bad {
                break;
            }
            let Some(source) = source else { return Ok(true) };
            if source.certify(solver, circuit, &self.terrain.space, &mut self.failure)? {
                return Ok(true);
            }
            self.budget.check_with(solver)?;
        }
        Ok(!asks_first && self.lacks_good_point(source, fixed_points, solver, problem)?)
    }

    /// Whether a good fixed point is demanded, and lacking.
    fn lacks_good_point(
        &mut self,
        source: &mut Option<Source>,
        fixed_points: &mut Option<FixedPoints>,
        solver: &mut Solver,
        problem: &Problem,
    ) -> Result<bool, Stop> {
        let Some(points) = fixed_points.as_mut().filter(|_| problem.needs_good_trap_space()) else { return Ok(false) };
        let space = &self.terrain.space;
        self.failure.lacks_fixed_point =
            points.are_lacking(solver, problem, space, &mut self.candidate, source, &mut self.failure, &self.budget)?;
        Ok(self.failure.lacks_fixed_point)
    }
}
