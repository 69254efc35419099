//! Puts the universal statements of a study to the verifier.

use trapline_encoder::{Domain, Witness};
use trapline_network::{Atom, Claim, Component, Ending, Formula, Network, Origin, Statement, Study, Subspace};
use trapline_solver::Solver;

use crate::{
    CounterExample, Property, Stop, Verdict, error::valid, limits::Budget, problem::Problem, trapspaces::whole_circuit,
    verdict::decide,
};

/// Whether they all hold in the candidate `network`, with the choices of `witness`. Each that fails refines `domain`.
pub(super) fn hold(
    study: &Study,
    network: &Network,
    witness: &Witness,
    solver: &mut Solver,
    domain: &mut Domain,
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut all_hold = true;
    for statement in &study.statements {
        let Claim::Every(origin, ending) = &statement.claim else { continue };
        let mutant = network.with_constants(&study.mutants[statement.mutant]);
        let Some(breach) = Mutant { study, statement, witness }.verify(&mutant, *origin, ending, budget)? else {
            continue;
        };
        let circuit = whole_circuit(&mutant);
        let order: Vec<Component> = circuit.atoms().step_by(2).map(|atom| circuit.atom(atom).component()).collect();
        // Any configuration of a minimal trap space will do, so its free components may count as 0.
        let example = breach.trap_space().expect("no fixed point is demanded");
        valid(domain.refine_study(solver, statement, (example, breach.source()), &order));
        all_hold = false;
    }
    Ok(all_hold)
}

/// A candidate's view of the study, from one statement.
struct Mutant<'a> {
    study: &'a Study,
    statement: &'a Statement,
    witness: &'a Witness,
}

impl Mutant<'_> {
    /// The values of an observation that are not forgotten, with the clamps in place.
    fn values(&self, observation: usize) -> Vec<Atom> {
        let observed = self.study.observations[observation].1.iter();
        let counted = observed.filter(|&&atom| self.witness.forgotten.binary_search(&(observation, atom)).is_err());
        let clamps = &self.study.mutants[self.statement.mutant];
        Subspace::from_atoms(self.study.len, counted.chain(clamps).copied()).atoms().collect()
    }

    fn verify(
        &self,
        mutant: &Network,
        origin: Origin,
        ending: &Ending,
        budget: &Budget,
    ) -> Result<Option<CounterExample>, Stop> {
        // A trap space must fix all the values of one observation, which is more than that a formula over them holds
        // throughout it. So each observation gets a component of its own, which is fixed to 1 exactly if it is matched.
        let (mut network, mut matches) = (mutant.clone(), Vec::new());
        for &observation in ending.observations() {
            let all = Formula::all(self.values(observation).into_iter().map(Formula::atom));
            let (extended, component) = network.with_phenotype(&all).expect("a conjunction compiles");
            network = extended;
            matches.push(Atom::new(component, true));
        }
        let some_match = || Property::phenotype(Formula::any(matches.iter().copied().map(Formula::atom)));
        let mut property = match ending {
            Ending::FixedPointsMatch(_) => some_match().fixed_points().allow_no_fixed_point(),
            Ending::AttractorsMatch(_) => some_match(),
            Ending::NoCycles => Property::marker(&[]).no_cycles(),
        };
        let source = match origin {
            Origin::Anywhere => None,
            Origin::Configuration(one) => Some(self.witness.configurations[one].atoms().collect()),
            Origin::Observation(observation) => Some(self.values(observation)),
        };
        // Nothing in the network reads the new components, so their start does not matter.
        property.source = source.map(|atoms| atoms.into_iter().chain(matches.iter().map(|on| on.opposite())).collect());
        let problem = Problem::new(&network, &property, budget).expect("the study belongs to this network");
        match decide(&network, &property, &problem, budget).0 {
            Verdict::Holds => Ok(None),
            Verdict::Fails(breach) => Ok(Some(breach)),
            Verdict::Stopped(stop) => Err(stop),
        }
    }
}
