//! The test's own record of what a solver was given, and what its answers must therefore satisfy.
//!
//! Lemmas may be forgotten, and what retired regions taught may stay. So a model must satisfy the constraints that
//! still bind, and a core must contradict the whole history. Without lemmas and retiring, the two are one formula.

use trapline_solver::{Assignment, Lit, Region, Switch, Var};

use super::reference::{self, Lits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Clause,
    Lemma,
    /// A propagator of this region, with these variables.
    Propagator(Region, u64),
    Retired,
}

#[derive(Debug)]
struct Constraint {
    lits: Lits,
    switches: Vec<Switch>,
    source: Source,
}

#[derive(Default)]
pub struct Formula {
    /// The live variables.
    pub vars: Vec<(Var, Region)>,
    /// By the solver's number: the variable's bit. A recycled number gets a new bit.
    bits: Vec<u64>,
    made: u32,
    constraints: Vec<Constraint>,
}

impl Formula {
    pub fn has_room(&self) -> bool {
        self.made < u64::BITS
    }

    pub fn add_var(&mut self, var: Var, region: Region) {
        assert!(self.vars.iter().all(|&(other, _)| other != var), "a live variable was given out again");
        self.bits.resize(self.bits.len().max(var.index() + 1), 0);
        self.bits[var.index()] = 1 << self.made;
        self.made += 1;
        self.vars.push((var, region));
    }

    pub fn set_of<'a>(&self, lits: impl IntoIterator<Item = &'a Lit>) -> Lits {
        lits.into_iter().fold(Lits::default(), |set, lit| set.with(self.bits[lit.var().index()], lit.is_positive()))
    }

    /// A literal of each variable of `regions`.
    pub fn lits_in(&self, regions: &[Region]) -> Vec<Lit> {
        self.vars.iter().filter(|(_, region)| regions.contains(region)).map(|(var, _)| var.positive()).collect()
    }

    pub fn add(&mut self, lits: &[Lit], switches: &[Switch], source: Source) {
        self.constraints.push(Constraint { lits: self.set_of(lits), switches: switches.to_vec(), source });
    }

    pub fn retire(&mut self, region: Region) {
        let gone = self.set_of(&self.lits_in(&[region])).vars();
        for constraint in &mut self.constraints {
            if constraint.lits.vars() & gone != 0
                || matches!(constraint.source, Source::Propagator(home, vars) if home == region || vars & gone != 0)
            {
                constraint.source = Source::Retired;
            }
        }
        self.vars.retain(|&(_, other)| other != region);
    }

    /// Checks that no clause of the call, whose variables are `asked`, is false, nor unit unless it `may_be_unit`.
    pub fn check_propagated(&self, assignment: Assignment<'_>, asked: u64, on: &[Switch], may_be_unit: bool) {
        let assigned = self.set_of(assignment.lits());
        for Constraint { lits, .. } in self.binding(on).filter(|c| c.source == Source::Clause) {
            let outside = lits.vars() & !asked != 0 || lits.is_contradictory();
            let open = (lits.vars() & !assigned.vars()).count_ones();
            assert!(outside || lits.meets(assigned) || open > u32::from(!may_be_unit), "{lits:?}");
        }
    }

    /// Checks that a model is whole, and satisfies the propagators of the call.
    pub fn check_whole(&self, model: Assignment<'_>, asked: u64, regions: &[Region]) {
        let assigned = self.set_of(model.lits());
        assert_eq!(asked & !assigned.vars(), 0, "the model leaves a variable open");
        for constraint in &self.constraints {
            if let Source::Propagator(home, vars) = constraint.source {
                assert!(!regions.contains(&home) || vars & !asked != 0 || constraint.lits.meets(assigned));
            }
        }
    }

    /// Checks that `lits` have no model while `off` are off, even with every other switch on.
    pub fn check_core(&self, lits: &[Lit], off: &[Switch]) {
        let binds = |constraint: &&Constraint| constraint.switches.iter().all(|switch| off.contains(switch));
        let clauses: Vec<Lits> = self.constraints.iter().filter(binds).map(|constraint| constraint.lits).collect();
        assert!(!reference::is_satisfiable(&clauses, self.set_of(lits)), "{lits:?} with {off:?} off is no core");
    }

    fn binding<'a>(&'a self, on: &'a [Switch]) -> impl Iterator<Item = &'a Constraint> {
        self.constraints.iter().filter(|constraint| !constraint.switches.iter().any(|switch| on.contains(switch)))
    }
}
