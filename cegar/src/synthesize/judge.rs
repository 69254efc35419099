//! Verifies each candidate, and refines the domain by its counter-example.

use trapline_encoder::{Candidate, Domain, Lesson};
use trapline_network::{Network, Subspace};
use trapline_solver::Solver;

use super::{
    SynthesisProgress,
    listing::Ruling,
    template::{Template, fill},
};
use crate::{Method, Stats, Stop, error::sound, limits::Watch, problem::Problem, verifier::Verifier};

pub(super) struct Judge {
    method: Method,
    watch: Watch,
    pub counter_examples: Vec<Subspace>,
    pub progress: SynthesisProgress,
    /// Of all verifiers so far.
    pub stats: Stats,
}

impl Judge {
    pub fn new(method: Method, watch: Watch) -> Judge {
        Judge {
            method,
            watch,
            counter_examples: Vec::new(),
            progress: SynthesisProgress::default(),
            stats: Stats::default(),
        }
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
        let example = self.counter_example(solver, &mut verifier, &problem, template, candidate);
        verifier.add_stats(&mut self.stats);
        verifier.retire(solver);
        let example = example?;
        self.progress.count(example.is_none());
        let Some((example, source)) = example else { return Ok(Ruling::Accepted(network)) };

        let lesson = match self.method {
            Method::Cegar0 => return Ok(Ruling::Skipped),
            Method::Cegar1 => Lesson::NotMinimal,
            _ => Lesson::ReachesGoal,
        };
        sound(domain.refine(solver, lesson, &example, source.as_ref()));
        self.counter_examples.push(example);
        Ok(Ruling::Refined)
    }

    /// A configuration of a trap space that holds no good one and, if the question has a source, a completion of that
    /// which reaches it. Where they have a choice, they oppose the lean.
    fn counter_example(
        &self,
        solver: &mut Solver,
        verifier: &mut Verifier,
        problem: &Problem,
        template: &Template,
        candidate: &Candidate,
    ) -> Result<Option<(Subspace, Option<Subspace>)>, Stop> {
        let Some(failure) = verifier.verify(solver, problem, &[])? else { return Ok(None) };
        let circuit = &problem.circuit;
        let mut example =
            Subspace::from_atoms(circuit.network().len(), candidate.lean.iter().map(|atom| atom.opposite()));
        let source = template.property.source.as_ref().map(|given| {
            // What the candidate's marker does not depend on stays where it starts, which is surely within reach.
            given.iter().filter(|&&atom| circuit.node(atom).is_none()).for_each(|&atom| example.fix(atom));
            let mut source = example.clone();
            failure.source.iter().for_each(|&atom| source.fix(circuit.atom(atom)));
            source
        });
        let trap_space = match self.method {
            Method::Auto => failure.trap_space.clone(),
            _ => verifier.counter_example(solver, problem)?,
        };
        trap_space.iter().for_each(|&atom| example.fix(circuit.atom(atom)));
        Ok(Some((example, source)))
    }
}
