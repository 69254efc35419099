//! Synthesis as a verifier: is there a network that fits, and in which a perturbation fails?
//!
//! The search is that for any network of a study, with one more copy of the unknown network, under the clamps. That copy
//! has a trap space with a [`Fault`]. A wrong value is a failure for sure. For the other faults the caller's verifier
//! has the last word, and if the perturbation works after all, what it found inside the trap space refines the search.

use trapline_encoder::{Candidate, Circuit, Fault, TrapSpaceVars};
use trapline_network::{Atom, Component, Network, Subspace};

use super::{
    every::{EveryNetwork, study_search},
    listing::{Attempt, CONFLICTS_A_REFINEMENT},
    search::{Search, TURN},
    template::fill,
};
use crate::{
    Stats, Stop,
    error::valid,
    limits::{Budget, solve},
};

/// One thread's search. What it learns serves all later perturbations.
pub(crate) struct Refuter {
    search: Search,
    clampable: Vec<Atom>,
    budget: Budget,
    questions: u64,
}

/// One question: does some choice of a clamp from each slot of `family` have `fault` in some network?
#[derive(Clone, Copy)]
struct Query<'a> {
    networks: &'a EveryNetwork,
    family: &'a [Vec<Atom>],
    fault: Fault,
    budget: &'a Budget,
}

impl Refuter {
    /// Perturbations may hold the atoms of `clampable`, which can affect the property and are not on a constant.
    pub fn new(networks: &EveryNetwork, mut clampable: Vec<Atom>, budget: &Budget) -> Refuter {
        clampable.extend(networks.constants());
        let mut search = study_search(&networks.template, budget);
        add_perturbed_copy(&mut search, networks, &clampable);
        Refuter { search, clampable, budget: budget.clone(), questions: 0 }
    }

    /// Returns `None` if every choice of one clamp from each slot of `family` works in every network.
    ///
    /// `verify` gets networks that fit, without the constants. It says how some choice fails there, if one does, and
    /// that is the result.
    pub fn find<T>(
        &mut self,
        networks: &EveryNetwork,
        mut family: Vec<Vec<Atom>>,
        mut verify: impl FnMut(Network) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        family.extend(networks.constants().map(|constant| vec![constant]));
        self.questions += 1;
        for fault in networks.faults() {
            let query = Query { networks, family: &family, fault, budget: &self.budget };
            let attempt = loop {
                let mut attempt = query.attempt(&mut self.search, TURN, &mut verify)?;
                if matches!(attempt, Attempt::GaveUp) {
                    attempt = self.search.start_afresh(&networks.template, 1, |fresh, effort| {
                        add_perturbed_copy(fresh, networks, &self.clampable);
                        query.attempt(fresh, effort, &mut verify)
                    })?;
                }
                if !matches!(attempt, Attempt::GaveUp) {
                    break attempt;
                }
            };
            if let Some(failure) = attempt.found() {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    /// The work done so far, in propagated literals.
    pub fn work(&self) -> u64 {
        self.search.listing.solver.stats().propagations + self.search.judge.stats.get("propagations")
    }

    /// About the memory in use.
    pub fn bytes(&self) -> usize {
        self.search.listing.solver.memory() + self.search.listing.domain.bytes()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        self.search.add_stats(stats);
        stats.add("questions put to synthesis", self.questions);
        stats.add("networks that broke a statement", self.search.judge.progress.refinements());
    }
}

fn add_perturbed_copy(search: &mut Search, networks: &EveryNetwork, clampable: &[Atom]) {
    let (listing, source) = (&mut search.listing, networks.template.problem.source.as_deref());
    valid(listing.domain.perturb(&mut listing.solver, &networks.relevant, clampable, source, &networks.faults()));
}

impl Query<'_> {
    /// Puts the question to `search`, with about so much `effort`, counted in conflicts.
    fn attempt<T>(
        self,
        search: &mut Search,
        effort: u64,
        verify: &mut impl FnMut(Network) -> Result<Option<T>, Stop>,
    ) -> Result<Attempt<T>, Stop> {
        let assumptions = valid(search.listing.domain.ask_for(&mut search.listing.solver, self.fault, self.family));
        for effort in (0..=effort).rev().step_by(CONFLICTS_A_REFINEMENT as usize) {
            let (candidate, network) = match search.attempt(&self.networks.template, &assumptions, effort)? {
                Attempt::Found(found) => found,
                Attempt::None => return Ok(Attempt::None),
                Attempt::GaveUp => break,
            };
            if let Some(failure) = verify(network)? {
                return Ok(Attempt::Found(failure));
            }
            self.refine(search, &candidate)?;
        }
        Ok(Attempt::GaveUp)
    }

    /// Learns from a candidate in which the perturbation works, so that its trap space only seemed to have the fault.
    fn refine(self, search: &mut Search, candidate: &Candidate) -> Result<(), Stop> {
        assert!(matches!(self.fault, Fault::LeftFree | Fault::NoFixedPoint), "a wrong value is a failure");
        let (template, witness) = (&self.networks.template, &candidate.witness);
        let network = fill(template.problem.circuit.network(), &template.inside, &candidate.rules);
        let circuit = Circuit::new(&network.with_constants(&witness.clamps), &self.networks.relevant.cone);
        let mut solver = self.budget.solver();
        let space = valid(TrapSpaceVars::new(&mut solver, &circuit, []));
        for on in circuit.atoms().filter(|atom| atom.value() && self.fault == Fault::NoFixedPoint) {
            valid(solver.add_clause(&[space.lit(on), space.lit(on.dual())]));
        }
        let given = witness.trap_space.iter().filter_map(|&atom| circuit.node(atom));
        let given: Vec<_> = given.map(|node| space.lit(node)).collect();
        let minimal = solve(solver.call().premises(&given))?.expect("the trap space holds a good one");
        let fixed = circuit.atoms().filter(|&node| minimal.is_true(space.lit(node)));
        let example = Subspace::from_atoms(network.len(), fixed.map(|node| circuit.atom(node)));

        let order: Vec<Component> = circuit.atoms().step_by(2).map(|atom| circuit.atom(atom).component()).collect();
        valid(search.listing.domain.refine_fault(&mut search.listing.solver, self.fault, &example, &order));
        search.judge.stats.add("networks that only seemed to fail", 1);
        Ok(())
    }
}
