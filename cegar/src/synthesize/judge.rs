//! Verifies each candidate, and refines the domain by its counter-example.

use trapline_encoder::{Candidate, Domain, Lesson};
use trapline_network::{Network, Subspace};
use trapline_solver::Solver;

use super::{
    listing::Ruling,
    template::{Template, fill},
};
use crate::{Method, Stats, Stop, error::sound, limits::Watch, problem::Problem, verifier::Verifier};

pub(super) struct Judge {
    method: Method,
    watch: Watch,
    pub counter_examples: Vec<Subspace>,
    pub refinements: u64,
    /// Of all verifiers so far.
    pub stats: Stats,
}

impl Judge {
    pub fn new(method: Method, watch: Watch) -> Judge {
        Judge { method, watch, counter_examples: Vec::new(), refinements: 0, stats: Stats::default() }
    }

    pub fn rule(
        &mut self,
        template: &Template,
        solver: &mut Solver,
        domain: &mut Domain,
        candidate: &Candidate,
    ) -> Result<Ruling<Network>, Stop> {
        let network = fill(&template.plain, &template.inside, &candidate.rules);
        // The paper's counter-examples lie in a minimal trap space of all that can matter to any candidate.
        let covered = if self.method == Method::Auto { Vec::new() } else { template.cone() };
        let problem = Problem::covering(&network, &template.property, &covered).expect("the template has passed");
        let mut verifier = Verifier::new(solver, &problem, &[], self.watch.clone());
        let example = self.counter_example(solver, &mut verifier, &problem, candidate);
        verifier.add_stats(&mut self.stats);
        verifier.retire(solver);
        let Some(example) = example? else { return Ok(Ruling::Accepted(network)) };

        self.refinements += 1;
        let lesson = match self.method {
            Method::Cegar0 => return Ok(Ruling::Skipped),
            Method::Cegar1 => Lesson::NotMinimal,
            _ => Lesson::ReachesGoal,
        };
        sound(domain.refine(solver, lesson, &example, None));
        self.counter_examples.push(example);
        Ok(Ruling::Refined)
    }

    /// A configuration of a trap space that holds no good one. Where it has a choice, it opposes the lean.
    fn counter_example(
        &self,
        solver: &mut Solver,
        verifier: &mut Verifier,
        problem: &Problem,
        candidate: &Candidate,
    ) -> Result<Option<Subspace>, Stop> {
        let Some(failure) = verifier.verify(solver, problem, &[])? else { return Ok(None) };
        let trap_space = match self.method {
            Method::Auto if std::env::var("MTS").is_err() => failure.trap_space.clone(),
            _ => verifier.counter_example(solver, problem)?,
        };
        let len = problem.circuit.network().len();
        let mut example = Subspace::from_atoms(len, candidate.lean.iter().map(|atom| atom.opposite()));
        trap_space.iter().for_each(|&atom| example.fix(problem.circuit.atom(atom)));
        Ok(Some(example))
    }
}
