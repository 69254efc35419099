//! Verifies each candidate, and refines the domain by its counter-example.

use trapline_encoder::{Candidate, Domain, Lesson, Node};
use trapline_network::{Atom, Component, Network, Study, Subspace};
use trapline_solver::Solver;

use super::{
    SynthesisProgress,
    listing::Ruling,
    template::{Template, fill},
    universal,
};
use crate::{Method, Stats, Stop, error::valid, limits::Budget, problem::Problem, verifier::Verifier};

/// So many atoms of the marker are tried for a proof by the graph alone. Each try reads the whole cone.
const SEEDS: usize = 16;

pub(super) struct Judge {
    method: Method,
    budget: Budget,
    /// The study, as far as this search must meet it.
    study: Option<Study>,
    /// Whether this search must meet the template's property.
    has_goal: bool,
    pub counter_examples: Vec<Subspace>,
    pub progress: SynthesisProgress,
    /// Of all verifiers so far.
    pub stats: Stats,
}

impl Judge {
    pub fn new(method: Method, study: Option<Study>, has_goal: bool, budget: Budget) -> Judge {
        Judge {
            method,
            budget,
            study,
            has_goal,
            counter_examples: Vec::new(),
            progress: SynthesisProgress::default(),
            stats: Stats::default(),
        }
    }

    /// Adds the constraints that come before any candidate.
    pub fn open(&mut self, template: &Template, solver: &mut Solver, domain: &mut Domain) {
        if self.method != Method::Auto {
            valid(domain.require_good_trap_space(solver));
        }
        if self.method != Method::Auto || template.property.source.is_some() || !self.has_goal {
            return;
        }
        // Most often, "none" is due to an atom whose ancestors can all hold each other against it.
        let circuit = &template.problem.circuit;
        for &atom in template.problem.marker.iter().take(SEEDS) {
            let mut example =
                Subspace::from_atoms(circuit.network().len(), circuit.atoms().step_by(2).map(|off| circuit.atom(off)));
            domain.backing(&[circuit.atom(atom.dual())], &[]).into_iter().for_each(|atom| example.fix(atom));
            if domain.is_hopeless(&example) {
                valid(domain.refine(solver, Lesson::ReachesGoal, &example, None));
                return self.counter_examples.push(example);
            }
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
        if let Some(study) = &self.study {
            let fits = universal::hold(study, &network, &candidate.witness, solver, domain, &self.budget)?;
            if !fits || !self.has_goal {
                self.progress.count(fits);
                return Ok(if fits { Ruling::Accepted(network) } else { Ruling::Refined });
            }
        }
        // The paper's counter-examples lie in a minimal trap space of all that can matter to any candidate.
        let covered = if self.method == Method::Auto { Vec::new() } else { template.problem.components() };
        let problem =
            Problem::covering(&network, &template.property, &covered, &self.budget).expect("the template has passed");
        let mut verifier = Verifier::new(solver, &problem, &[], self.budget.clone());
        let refutation = self.refute(solver, &mut verifier, &problem);
        verifier.add_stats(&mut self.stats);
        verifier.retire(solver);
        let refutation = refutation?;
        self.progress.count(refutation.is_none());
        let Some(refutation) = refutation else { return Ok(Ruling::Accepted(network)) };

        let lesson = match self.method {
            Method::Cegar0 => return Ok(Ruling::Skipped),
            Method::Cegar1 => Lesson::NotMinimal,
            Method::Cegar2 => Lesson::ReachesGoal,
            _ => Lesson::Settles(&refutation.oscillating),
        };

        // Any configuration of the trap space will do. The most telling one backs it up from all the way upstream, as
        // it then defeats the candidates that read other regulators too. Elsewhere it opposes the lean.
        let opposed = candidate.lean.iter().map(|atom| atom.opposite());
        let mut example = Subspace::from_atoms(problem.circuit.network().len(), opposed);
        let wrong = refutation.missed.map(Atom::opposite);
        let backed = if wrong.is_some() { wrong.as_slice() } else { &refutation.trap_space };
        domain.backing(backed, &refutation.trap_space).into_iter().for_each(|atom| example.fix(atom));
        let source = template.property.source.as_ref().map(|given| {
            // What the verifier did not look at stays where it starts, which is surely within reach.
            given.iter().filter(|&&atom| problem.circuit.node(atom).is_none()).for_each(|&atom| example.fix(atom));
            let mut source = example.clone();
            refutation.source.iter().for_each(|&atom| source.fix(atom));
            source
        });
        refutation.trap_space.iter().for_each(|&atom| example.fix(atom));
        valid(domain.refine(solver, lesson, &example, source.as_ref()));
        self.counter_examples.push(example);
        Ok(Ruling::Refined)
    }

    /// A trap space of the candidate that holds no good one, if there is any within reach.
    fn refute(
        &self,
        solver: &mut Solver,
        verifier: &mut Verifier,
        problem: &Problem,
    ) -> Result<Option<Refutation>, Stop> {
        let Some(failure) = verifier.verify(solver, problem, &[])? else { return Ok(None) };
        let atoms = |nodes: &[Node]| nodes.iter().map(|&node| problem.circuit.atom(node)).collect::<Vec<_>>();
        let source = atoms(&failure.source);
        let bad = failure.bad_space.expect("synthesis has no scope of fixed points");
        let mut fixed = Subspace::from_atoms(problem.circuit.network().len(), atoms(&bad.atoms));
        let marker = atoms(&problem.marker);
        let mut missed = marker.iter().copied().find(|atom| fixed.contains(atom.opposite()));
        let mut oscillating = Vec::new();
        if missed.is_none() || self.method != Method::Auto {
            let minimal = Subspace::from_atoms(
                problem.circuit.network().len(),
                atoms(&verifier.counter_example(solver, problem, &bad, &[])?),
            );
            missed = missed.or_else(|| marker.iter().copied().find(|&atom| !minimal.contains(atom)));
            if missed.is_none() {
                let pivots = atoms(&problem.pivots).into_iter().map(Atom::component);
                oscillating.extend(pivots.filter(|&pivot| minimal.get(pivot).is_none()));
            }
            if self.method != Method::Auto || problem.no_cycles {
                fixed = minimal;
            }
        }
        Ok(Some(Refutation { trap_space: fixed.atoms().collect(), missed, oscillating, source }))
    }
}

/// Why a candidate fails.
struct Refutation {
    trap_space: Vec<Atom>,
    /// An atom of the marker that a minimal trap space within it lacks.
    missed: Option<Atom>,
    /// If there is none: components that it leaves free, against a goal of no cycles.
    oscillating: Vec<Component>,
    /// If the question has a source, a completion of it that reaches the trap space.
    source: Vec<Atom>,
}
