//! A graph as a network with holes: the rules that are known, and a space of rules for each of the others.

use trapline_encoder::{ChosenRule, Leeway, RuleSpace};
use trapline_network::{Atom, Claim, Component, Formula, Network, Regulation, Study};

use super::{Inputs, Optimize, Regulators, Synthesize};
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
    /// A sample or an optimisation that has no study has one that says nothing.
    pub study: Option<Study>,
    /// What the question lets the search give up.
    pub leeway: Leeway,
    /// Whether some edge must have an effect.
    pub forces_edges: bool,
}

/// The most configurations that a study may name, and the most subcubes times the graph's edges and components. Every
/// configuration is a copy of the network whose sets must meet those of all others.
const MOST_CONFIGURATIONS: usize = 2_000;
const MOST_CELLS: usize = 5_000_000;

impl Template {
    pub fn new(question: &Synthesize, budget: &Budget) -> Result<Template, Error> {
        let Synthesize { graph, property, regulators, inputs, max_clauses, .. } = question;
        if *max_clauses == Some(0) {
            return Err(Error::Incompatible("the bound on clauses must be at least 1"));
        }
        if let Some(error) = question.study.as_ref().and_then(|study| study.unknown_clamp.as_ref()) {
            return Err(Error::Study(error.to_string()));
        }
        let (mut spaces, selects_genes) = (Vec::new(), question.optimize == Some(Optimize::SelectGenes));
        let mut forces_edges = false;
        let plain = graph.to_network(|target| {
            let edges = graph.regulations(target).iter();
            if edges.len() == 0 && *inputs == Inputs::Keep {
                spaces.extend(selects_genes.then(|| RuleSpace::of_input(target)));
                return Formula::atom(Atom::new(target, true));
            }
            let essential = *regulators == Regulators::Essential;
            forces_edges |= essential && edges.clone().any(|edge| edge.essential);
            let edges = edges.map(|&edge| Regulation { essential: edge.essential && essential, ..edge }).collect();
            let space = RuleSpace::new(target, edges, *regulators == Regulators::Nonconstant, *max_clauses);
            let formula = space.plain_rule().formula();
            spaces.extend(Some(space).filter(|space| !space.is_settled()));
            formula
        });
        let mut template = Template::of(plain.expect(COMPILES), spaces, property, question.study.as_ref(), budget)?;
        template.forces_edges = forces_edges;
        if question.optimize == Some(Optimize::Relax) {
            template.leeway = Leeway::Values;
        } else if selects_genes {
            let formulas =
                graph.components().filter_map(|target| graph.given_formula(target)).chain(&property.phenotype);
            let named = property.marker.iter().chain(property.source.iter().flatten()).map(|atom| atom.component());
            template.leeway = Leeway::Genes(formulas.flat_map(Formula::components).chain(named).collect());
        }
        Ok(template)
    }

    /// The networks that differ from `plain` only in the rules of `spaces`.
    pub fn of(
        plain: Network,
        spaces: Vec<RuleSpace>,
        property: &Property,
        study: Option<&Study>,
        budget: &Budget,
    ) -> Result<Template, Error> {
        study.iter().try_for_each(|study| check_study(study, &plain))?;
        let study = study.map(|study| Study { len: plain.len(), ..study.clone() });
        // Which components can lie on a cyclic attractor depends on the rules, and a configuration has them all.
        let needs_all = property.no_cycles || property.fixed_points || study.is_some();
        let covered: Vec<Component> = plain.components().filter(|_| needs_all).collect();
        let problem = Problem::covering(&plain, property, &covered, budget)?;
        let matters = |space: &RuleSpace| problem.circuit.node(Atom::new(space.target(), true)).is_some();
        let (inside, outside) = spaces.into_iter().partition(matters);
        Ok(Template {
            property: property.clone(),
            plain,
            problem,
            inside,
            outside,
            study,
            leeway: Leeway::None,
            forces_edges: false,
        })
    }

    /// Whether the property asks for anything.
    pub fn has_goal(&self) -> bool {
        !self.problem.marker.is_empty() || self.problem.no_cycles
    }
}

/// Refuses a study of another model, and one that is too large to end in any useful time.
fn check_study(study: &Study, network: &Network) -> Result<(), Error> {
    if study.len != network.len() && !study.statements.is_empty() {
        return Err(Error::Incompatible("the study was read with the names of another model"));
    }
    let subcubes = |claim: &Claim| match claim {
        Claim::Distinct(all) => all.len() * all.len() / 8,
        Claim::Fixed(_) => 1,
        _ => 3,
    };
    let subcubes: usize = study.statements.iter().map(|statement| subcubes(&statement.claim)).sum();
    let size: usize = network.components().map(|component| 1 + network.regulators(component).len()).sum();
    let (configurations, statements) = (study.configurations.len(), study.statements.len());
    if configurations > MOST_CONFIGURATIONS || subcubes.saturating_mul(size) > MOST_CELLS {
        return Err(Error::Study(format!(
            "the study is too large for this model, with {configurations} configurations in {statements} statements; \
             cluster the cells into a few states, and write the statements about those"
        )));
    }
    Ok(())
}

/// `network` with `rules` for the targets of `spaces`.
pub(super) fn fill(network: &Network, spaces: &[RuleSpace], rules: &[ChosenRule]) -> Network {
    network.with_rules(spaces.iter().zip(rules).map(|(space, rule)| (space.target(), rule.formula()))).expect(COMPILES)
}

const COMPILES: &str = "a rule that reads each regulator with one sign needs no decision diagram";
