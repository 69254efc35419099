//! All the networks that a synthesis could give, as the subject of a question about perturbations.

use trapline_encoder::{Fault, Relevant, RuleSpace};
use trapline_network::{Atom, Component, Network, Study};

use super::{
    Synthesize, conflict,
    search::{Demands, Search},
    template::Template,
};
use crate::{Error, Method, Property, Stats, Stop, limits::Budget, problem::Problem};

/// The networks that fit a graph and a study, and the property that a perturbation must give each of them.
pub(crate) struct EveryNetwork {
    pub(super) template: Template,
    /// Its cone has the component that stands for a phenotype too.
    pub(super) relevant: Relevant,
    /// Clamps that every perturbation has. The networks fit without them.
    constants: Vec<Atom>,
    /// The template's, with the constants in its source.
    pub property: Property,
    /// One of the networks, unless the search for it was stopped.
    pub first: Result<Network, Stop>,
    /// The work that it took.
    pub stats: Stats,
}

impl EveryNetwork {
    /// Fails if there is no network, as every perturbation would then work. `constants` have been checked.
    pub fn new(question: &Synthesize, constants: &[Atom], budget: &Budget) -> Result<EveryNetwork, Error> {
        if question.sample.is_some() || question.optimize.is_some() {
            return Err(Error::Incompatible("`every-network` does not go with a sample or an optimisation"));
        }
        if question.names().has_levels() {
            return Err(Error::Incompatible(
                "`every-network` chooses Boolean rules, and this model has levels; convert it to .bnet, where each \
                 level is a component",
            ));
        }
        let template = Template::new(question, budget)?;
        let (names, mut property) = (template.plain.names(), template.property.clone());
        property.override_source(constants, names)?;

        let (relevant, mut search) = (relevant(&template, budget)?, study_search(&template, budget));
        let Some(first) = search.any(&template).transpose() else {
            let study = template.study.as_ref().expect("without a study, the plain network fits");
            return Err(Error::NoNetwork(conflict::find(&template, study, false, budget).describe(names)));
        };
        let (constants, mut stats) = (names.with_implied(constants.iter().copied()), Stats::default());
        search.add_stats(&mut stats);
        Ok(EveryNetwork { first: first.map(|(_, network)| network), template, relevant, constants, property, stats })
    }

    /// The property of `network` under the constants, over all that can affect it in any network.
    pub fn problem(&self, network: &Network, budget: &Budget) -> Problem {
        let covered: Vec<Component> =
            self.relevant.cone.iter().copied().filter(|own| own.index() < network.len()).collect();
        Problem::covering(&network.with_constants(&self.constants), &self.property, &covered, budget)
            .expect("the template has passed")
    }

    /// The problem of the first network. If there is none, it has the right components, but must not be verified.
    pub fn first_problem(&self, budget: &Budget) -> Problem {
        self.problem(self.first.as_ref().unwrap_or(&self.template.plain), budget)
    }

    /// The constants that can affect the property.
    pub(super) fn constants(&self) -> impl Iterator<Item = Atom> {
        self.constants.iter().copied().filter(|atom| self.relevant.cone.binary_search(&atom.component()).is_ok())
    }

    /// The ways to break the property. The one that takes no refinement comes first.
    pub(super) fn faults(&self) -> Vec<Fault> {
        let problem = &self.template.problem;
        let [wrong, lacking] = if problem.fixed_points {
            [Fault::WrongFixedPoint, Fault::NoFixedPoint]
        } else {
            [Fault::WrongValue, Fault::LeftFree]
        };
        let wrong = Some(wrong).filter(|_| !problem.marker.is_empty());
        wrong.into_iter().chain(Some(lacking).filter(|_| problem.needs_good_trap_space())).collect()
    }
}

/// What can matter to the template's property. Its own circuit may have more, for the sake of a study.
fn relevant(template: &Template, budget: &Budget) -> Result<Relevant, Error> {
    let Template { plain, property, inside, .. } = template;
    // The plain network has every loop of the graph, but it gives an unsigned edge only one sign.
    let is_about_cycles = property.no_cycles || property.fixed_points;
    let mut pivots: Vec<Component> = inside.iter().filter(|_| is_about_cycles).flat_map(RuleSpace::unsigned).collect();
    let problem = Problem::covering(plain, property, &pivots, budget)?;
    pivots.extend(problem.pivots.iter().map(|&on| problem.circuit.atom(on).component()));
    pivots.sort_unstable();
    pivots.dedup();
    let mut cone = problem.components();
    cone.sort_unstable();
    cone.extend(problem.phenotype);
    Ok(Relevant { cone, pivots })
}

/// A search for the networks that fit the template's study, whether or not they have its property.
pub(super) fn study_search(template: &Template, budget: &Budget) -> Search {
    let study = template.study.clone().unwrap_or_else(|| Study { len: template.plain.len(), ..Study::default() });
    let demands = Demands { study: Some(study), has_goal: false, ..Demands::of(template) };
    Search::new(template, demands, Method::Auto, budget)
}
