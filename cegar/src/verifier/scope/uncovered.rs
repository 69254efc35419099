//! The completions of a source, or the networks of an ensemble, for which no fixed point is known yet.
//!
//! They concern one candidate, so they get a scratch solver.

use trapline_encoder::Node;
use trapline_solver::{Lit, Region, Solver};

use super::{Context, levels::implied};
use crate::{
    Stop,
    ensemble::Membership,
    error::valid,
    limits::{Budget, solve},
    verifier::selectors,
};

pub(super) struct Uncovered {
    solver: Solver,
    /// By place in the completion: its component starts at 1.
    values: Vec<Lit>,
}

impl Uncovered {
    /// All completions of the components of `rest`, which is sorted and has every selector.
    pub fn new(budget: &Budget, context: Context<'_>, rest: &[Node]) -> Self {
        let mut solver = budget.solver();
        let values: Vec<Lit> = rest.iter().map(|_| solver.new_var().positive()).collect();
        let lit = |atom: Node| {
            let place = rest.binary_search_by_key(&atom.signal(), |own| own.signal());
            place.ok().map(|place| values[place].var().lit(atom.value()))
        };
        for (&atom, &is_on) in rest.iter().zip(&values) {
            let lower = implied(context.circuit, if atom.value() { atom } else { atom.dual() }).filter_map(lit);
            lower.for_each(|lower| valid(solver.add_clause(&[!is_on, lower])));
        }
        if let Some(roster) = &context.problem.roster {
            let networks = context.networks.cloned().unwrap_or_else(|| roster.all());
            let values = selectors::values(context.problem, |atom| lit(atom).expect("no source gives a selector"));
            valid(solver.add_propagator(Region::BASE, Membership::new(networks, values, None)));
        }
        Uncovered { values, solver }
    }

    /// Covers the completions that agree with `rest` at `places`.
    pub fn cover(&mut self, places: &[usize], rest: &[Node]) {
        let differs = |&place: &usize| self.values[place].var().lit(!rest[place].value());
        valid(self.solver.add_clause(&places.iter().map(differs).collect::<Vec<_>>()));
    }

    /// Turns `rest` into a completion that is not covered. Returns false if there is none.
    pub fn pick(&mut self, budget: &Budget, rest: &mut [Node]) -> Result<bool, Stop> {
        budget.check()?;
        if budget.max_memory != usize::MAX {
            budget.check_memory(self.solver.memory())?;
        }
        let Ok(model) = solve(self.solver.call())? else { return Ok(false) };
        let flipped = rest.iter_mut().zip(&self.values).filter(|(atom, on)| atom.value() != model.is_true(**on));
        flipped.for_each(|(atom, _)| *atom = atom.dual());
        Ok(true)
    }
}
