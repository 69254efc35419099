//! All the networks that a synthesis could give, as the subject of a question about perturbations.

use trapline_encoder::Fault;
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
    /// The components that can affect the property in some network, with the one that stands for a phenotype.
    pub(super) cone: Vec<Component>,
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
        // A study puts all components into the template's circuit, whether they can affect the property or not.
        let is_about_cycles = property.no_cycles || property.fixed_points;
        let own = if is_about_cycles { None } else { Some(Problem::new(&template.plain, &property, budget)?) };
        let circuit = &own.as_ref().unwrap_or(&template.problem).circuit;
        let mut cone: Vec<Component> = circuit.atoms().step_by(2).map(|atom| circuit.atom(atom).component()).collect();
        cone.sort_unstable();
        property.override_source(constants, names)?;

        let mut search = study_search(&template, budget);
        let Some(first) = search.any(&template).transpose() else {
            let study = template.study.as_ref().expect("without a study, the plain network fits");
            return Err(Error::NoNetwork(conflict::find(&template, study, false, budget).describe(names)));
        };
        let (constants, mut stats) = (names.with_implied(constants.iter().copied()), Stats::default());
        search.add_stats(&mut stats);
        Ok(EveryNetwork { first: first.map(|(_, network)| network), template, cone, constants, property, stats })
    }

    /// The property of `network` under the constants, over all that can affect it in any network.
    pub fn problem(&self, network: &Network, budget: &Budget) -> Problem {
        let covered: Vec<Component> = self.cone.iter().copied().filter(|own| own.index() < network.len()).collect();
        Problem::covering(&network.with_constants(&self.constants), &self.property, &covered, budget)
            .expect("the template has passed")
    }

    /// The problem of the first network. If there is none, it has the right components, but must not be verified.
    pub fn first_problem(&self, budget: &Budget) -> Problem {
        self.problem(self.first.as_ref().unwrap_or(&self.template.plain), budget)
    }

    /// The constants that can affect the property.
    pub(super) fn constants(&self) -> impl Iterator<Item = Atom> {
        self.constants.iter().copied().filter(|atom| self.cone.binary_search(&atom.component()).is_ok())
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

/// A search for the networks that fit the template's study, whether or not they have its property.
pub(super) fn study_search(template: &Template, budget: &Budget) -> Search {
    let study = template.study.clone().unwrap_or_else(|| Study { len: template.plain.len(), ..Study::default() });
    let demands = Demands { study: Some(study), has_goal: false, ..Demands::of(template) };
    Search::new(template, demands, Method::Auto, budget)
}
