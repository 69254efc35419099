//! Holds the [selectors](crate::ensemble) of a trap space to the values of some network.

use trapline_encoder::{Node, TrapSpaceVars};
use trapline_solver::{Lit, Solver};

use super::scope::implied;
use crate::{
    ensemble::{Membership, Restriction},
    error::valid,
    problem::Problem,
};

/// Adds the constraints. If the problem has a roster, it returns the means to narrow that.
pub(super) fn constrain(solver: &mut Solver, problem: &Problem, space: &TrapSpaceVars) -> Option<Restriction> {
    // The parts of a multi-valued input make a level.
    for &off in &problem.selectors {
        implied(&problem.circuit, off).for_each(|part| valid(solver.add_clause(&[!space.lit(off), space.lit(part)])));
    }
    let (roster, region) = (problem.roster.as_ref()?, space.regions()[0]);
    let (values, restriction) = (values(problem, |atom| space.lit(atom)), Restriction::new(solver, region));
    valid(solver.add_propagator(region, Membership::new(roster.all(), values, Some(restriction.clone()))));
    Some(restriction)
}

/// Both values of each selector, as [`Membership`] takes them.
pub(super) fn values(problem: &Problem, lit: impl Fn(Node) -> Lit) -> Vec<(Lit, fixedbitset::FixedBitSet)> {
    let atoms = problem.selectors.iter().flat_map(|&off| [off, off.dual()]);
    atoms.filter_map(|atom| Some((lit(atom), problem.roster.as_ref()?.holders(atom)?.clone()))).collect()
}
