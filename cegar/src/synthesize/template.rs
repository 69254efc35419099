//! A graph as a network with holes: the rules that are known, and a space of rules for each of the others.

use trapline_encoder::{ChosenRule, RuleSpace};
use trapline_network::{Atom, Component, Formula, Network, Regulation};

use super::{Inputs, Regulators, Synthesize};
use crate::{Error, Property, limits::Budget, problem::Problem};

pub(super) struct Template {
    pub property: Property,
    /// A network of the domain in which every open rule reads all its edges.
    pub plain: Network,
    /// The question for that network, so its circuit has every component that can matter.
    pub problem: Problem,
    /// The open rules that can matter.
    pub inside: Vec<RuleSpace>,
    /// Those that cannot.
    pub outside: Vec<RuleSpace>,
}

impl Template {
    pub fn new(question: &Synthesize, budget: &Budget) -> Result<Template, Error> {
        let Synthesize { graph, property, regulators, inputs, max_clauses, .. } = question;
        let mut spaces = Vec::new();
        let plain = graph.to_network(|target| {
            let edges = graph.regulations(target).iter();
            if edges.len() == 0 && *inputs == Inputs::Keep {
                return Formula::atom(Atom::new(target, true));
            }
            let essential = *regulators == Regulators::Essential;
            let edges = edges.map(|&edge| Regulation { essential: edge.essential && essential, ..edge }).collect();
            let space = RuleSpace::new(target, edges, *regulators == Regulators::Nonconstant, *max_clauses);
            let formula = space.plain_rule().formula();
            spaces.extend(Some(space).filter(|space| !space.is_settled()));
            formula
        });
        let plain = plain.expect(COMPILES);
        // Which components can lie on a cyclic attractor depends on the rules.
        let covered: Vec<Component> = graph.components().filter(|_| property.no_cycles).collect();
        let problem = Problem::covering(&plain, property, &covered, budget)?;
        let matters = |space: &RuleSpace| problem.circuit.node(Atom::new(space.target(), true)).is_some();
        let (inside, outside) = spaces.into_iter().partition(matters);
        Ok(Template { property: property.clone(), plain, problem, inside, outside })
    }

    /// The components that can matter, but for the one that stands for a phenotype.
    pub fn cone(&self) -> Vec<Component> {
        let circuit = &self.problem.circuit;
        let components = circuit.atoms().step_by(2).map(|atom| circuit.atom(atom).component());
        components.filter(|&component| Some(component) != self.problem.phenotype).collect()
    }
}

/// `network` with `rules` for the targets of `spaces`.
pub(super) fn fill(network: &Network, spaces: &[RuleSpace], rules: &[ChosenRule]) -> Network {
    network.with_rules(spaces.iter().zip(rules).map(|(space, rule)| (space.target(), rule.formula()))).expect(COMPILES)
}

const COMPILES: &str = "a rule that reads each regulator with one sign needs no decision diagram";
