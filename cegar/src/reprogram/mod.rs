//! Reprogramming: every minimal set of clamps under which a network has a property.

mod bits;
mod branch;
mod bridge;
mod census;
mod clamps;
mod engine;
mod exchange;
mod family;
mod further;
mod grouping;
mod lanes;
mod listing;
mod nogoods;
mod page;
mod panelist;
mod perturbations;
mod portfolio;
mod products;
mod qdimacs;
mod question;
mod queue;
mod refinement;
mod scheduler;
mod sieve;
#[cfg(test)]
mod tests;
mod tree;
mod view;
mod worker;

use fixedbitset::FixedBitSet;
use trapline_network::{Atom, Ensemble, Names, Network};

use self::{
    clamps::Clamps,
    further::Further,
    question::{Ablation, Question},
    scheduler::Scheduler,
};
pub use self::{
    family::{Families, Family},
    perturbations::{Perturbation, Perturbations},
    question::Progress,
};
use crate::{
    Error, Limits, Property, Share, Synthesize,
    ensemble::{self, Quorum},
    error::{check_assignment, check_known},
    limits::Budget,
    problem::Problem,
    synthesize::EveryNetwork,
};

/// How to search. All methods give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest: certificates, joined with [`Cegar2`](Self::Cegar2) where they generalise badly.
    #[default]
    Auto,
    /// Certificates alone: each failed candidate rules out all that fail for the same reason.
    Certificates,
    /// The loop of Riva and others (2023): a counter-example must be able to reach a good trap space.
    Cegar2,
    /// Their weaker refinement: a counter-example must not lie in a minimal trap space.
    Cegar1,
    /// No generalisation: a failed candidate rules out only itself.
    Cegar0,
    /// Starts from all perturbations, takes away those that each counter-example makes fail, and lists the rest.
    Complementary,
}

/// What is reprogrammed.
#[derive(Clone, Debug)]
enum Model {
    Network(Network),
    Ensemble(Ensemble),
    /// The networks that a synthesis could give, with these constants in place of their rules.
    Every(Box<Synthesize>, Vec<Atom>),
}

/// Lists every perturbation of bounded size that gives a network a property while no proper subset of it does.
///
/// The crate's front page has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reprogram {
    model: Model,
    property: Property,
    share: Share,
    spared: Option<(Network, Property)>,
    max_size: usize,
    excluded: Vec<Atom>,
    only: Option<Vec<Atom>>,
    allow_marker: bool,
    method: Method,
    threads: Option<usize>,
    part: (usize, usize),
    limits: Limits,
    ablation: Ablation,
}

impl Reprogram {
    /// Asks for the perturbations of up to three clamps that give `network` the `property`.
    pub fn new(network: &Network, property: Property) -> Self {
        Reprogram::of(Model::Network(network.clone()), property)
    }

    /// Asks for those that give it to every network of an ensemble, or to [a share](Self::at_least) of them.
    ///
    /// Inputs that the ensemble varies are never clamped. The method must be [`Auto`](Method::Auto) or
    /// [`Certificates`](Method::Certificates).
    ///
    /// ```
    /// use trapline_cegar::{Property, Reprogram};
    /// use trapline_network::{Ensemble, Network};
    ///
    /// let mut ensemble = Ensemble::default();
    /// for rule in ["a & b", "a & c", "a | c"] {
    ///     ensemble.push(rule, &Network::from_rules([("growth", rule)])?)?;
    /// }
    /// let atoms = |text| ensemble.names().parse_assignment(text);
    /// let question = Reprogram::ensemble(&ensemble, Property::marker(&atoms("growth=0")?)).max_size(1);
    /// let answers: Vec<_> = question.at_least("60%".parse()?).run()?.collect();
    /// assert_eq!((answers.len(), &answers[0][..]), (1, &atoms("a=0")?[..]));
    /// assert_eq!(answers[0].works_in(), Some(&2.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn ensemble(ensemble: &Ensemble, property: Property) -> Self {
        Reprogram::of(Model::Ensemble(ensemble.clone()), property)
    }

    /// Asks for those that work in every network that the graph, the options and the study of `question` admit.
    ///
    /// Its property does not choose among the networks: it is what the clamps must give each of them. Its method,
    /// threads and limits do not count. `constants` replace their components' rules in each network that fits without
    /// them, as a mutation would, and are never clamped. The method must be [`Auto`](Method::Auto) or
    /// [`Certificates`](Method::Certificates).
    ///
    /// [`run`](Self::run) searches for a first network at once, and gives [`Error::NoNetwork`] if none fits.
    ///
    /// ```
    /// use trapline_cegar::{Property, Reprogram, Synthesize};
    /// use trapline_network::InfluenceGraph;
    ///
    /// // The rule of `growth` is `a & b` or `a | b`.
    /// let graph = InfluenceGraph::from_aeon("a -> a\nb -> b\na -> growth\nb -> growth")?;
    /// let atoms = |text| graph.names().parse_assignment(text);
    /// let question = Synthesize::new(&graph, Property::marker(&atoms("growth=0")?));
    /// let answers: Vec<_> = Reprogram::every_network(&question, &[]).run()?.collect();
    /// assert_eq!((answers.len(), &answers[0][..]), (1, &atoms("a=0,b=0")?[..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn every_network(question: &Synthesize, constants: &[Atom]) -> Self {
        Reprogram::of(Model::Every(Box::new(question.clone()), constants.to_vec()), question.property.clone())
    }

    fn of(model: Model, property: Property) -> Self {
        Reprogram {
            model,
            property,
            share: Share::ALL,
            spared: None,
            max_size: 3,
            excluded: Vec::new(),
            only: None,
            allow_marker: false,
            method: Method::Auto,
            threads: None,
            part: (0, 1),
            limits: Limits::new(),
            ablation: Ablation::default(),
        }
    }

    /// Sets the most clamps in a perturbation.
    pub fn max_size(mut self, clamps: usize) -> Self {
        self.max_size = clamps;
        self
    }

    /// Lets a perturbation work if it does so in this share of an ensemble's networks, rounded up. Answers are still
    /// those with no subset that works, so a lower share can give fewer.
    pub fn at_least(mut self, share: Share) -> Self {
        self.share = share;
        self
    }

    /// Asks for a selective treatment: the same clamps must also give a `healthy` network its own `property`.
    ///
    /// Both networks must have the same components, as two [mutants](Network::with_constants) of one model do. The
    /// components of both goals are clamped only with [`allow_marker`](Self::allow_marker). The question must be about
    /// one network, and the method [`Auto`](Method::Auto) or [`Certificates`](Method::Certificates).
    ///
    /// ```
    /// use trapline_cegar::{Property, Reprogram};
    /// use trapline_network::Network;
    ///
    /// let healthy = Network::from_bnet("ras, 0\nrepair, 1\nbrake, 1\ndeath, !repair | (ras & !brake)")?;
    /// let atoms = |text| healthy.names().parse_assignment(text);
    /// let question = Reprogram::new(&healthy.with_constants(&atoms("ras=1")?), Property::marker(&atoms("death=1")?));
    /// let answers: Vec<_> = question.spare(&healthy, Property::marker(&atoms("death=0")?)).run()?.collect();
    /// assert_eq!((answers.len(), &answers[0][..]), (1, &atoms("brake=0")?[..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn spare(mut self, healthy: &Network, property: Property) -> Self {
        self.spared = Some((healthy.clone(), property));
        self
    }

    /// Forbids these clamps, besides any that were forbidden before.
    pub fn exclude(mut self, clamps: &[Atom]) -> Self {
        self.excluded.extend_from_slice(clamps);
        self
    }

    /// Forbids every clamp but these.
    pub fn only(mut self, clamps: &[Atom]) -> Self {
        self.only = Some(clamps.to_vec());
        self
    }

    /// Lets the marker's or phenotype's own components be clamped. By default they are not.
    pub fn allow_marker(mut self, allow: bool) -> Self {
        self.allow_marker = allow;
        self
    }

    /// Chooses the method.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Uses at most this many threads. The default, and 0, stand for all cores.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = (threads > 0).then_some(threads);
        self
    }

    /// Gives only share `index`, counted from 0, of `parts` shares, so that separate processes can split a question.
    ///
    /// The shares are disjoint, and together they are the whole answer, provided that one release of this crate
    /// computes them all. Each searches the smaller sizes in full, but only share 0 gives those answers.
    pub fn part(mut self, index: usize, parts: usize) -> Self {
        self.part = (index, parts);
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// For benchmarks: keeps the tree and the abstraction from sharing, or drops learned clauses at each refinement.
    #[cfg(any(test, feature = "ablation"))]
    #[doc(hidden)]
    pub fn ablate(mut self, shares_nothing: bool, forgets: bool) -> Self {
        self.ablation = Ablation { shares_nothing, forgets };
        self
    }

    /// Checks the question, and returns its answers, which are searched for as they are read.
    pub fn run(self) -> Result<Perturbations, Error> {
        let question = self.pose()?;
        // The refinement loop knows of one network only.
        let has_others = question.problem.roster.is_some() || question.further.is_some();
        let method = if has_others { Method::Certificates } else { self.method };
        let scheduler = Scheduler::new(&question, method, self.threads);
        Ok(Perturbations::new(question, scheduler))
    }

    fn pose(&self) -> Result<Question, Error> {
        let budget = self.limits.start();
        if self.part.0 >= self.part.1 {
            return Err(Error::Incompatible("a part's index must be below the number of parts"));
        }
        let allowed = self.allowed_atoms()?;
        let (problem, quorum, further) = self.problem(&budget)?;
        let is_alone = further.is_none() && quorum.as_ref().is_none_or(|quorum| quorum.blocks.len() == 1);
        let clamps = Clamps::new(&problem, is_alone, |atom| allowed.contains(atom.index()));
        Ok(Question {
            problem,
            quorum,
            further,
            clamps,
            smaller: Default::default(),
            max_size: self.max_size,
            part: self.part,
            budget,
            progress: Progress::default(),
            memory: Default::default(),
            ablation: self.ablation,
            #[cfg(test)]
            audit: None,
        })
    }

    fn problem(&self, budget: &Budget) -> Result<(Problem, Option<Quorum>, Option<Further>), Error> {
        let refuse = |reason| Err(Error::Incompatible(reason));
        let is_by_tree = matches!(self.method, Method::Auto | Method::Certificates);
        match (&self.model, &self.spared) {
            (Model::Network(network), None) => {
                Ok((Problem::new(&linked(network)?, &self.property, budget)?, None, None))
            }
            (Model::Network(_), Some(_)) if !is_by_tree => {
                refuse("`spare` is searched only by the methods `auto` and `certificates`")
            }
            (Model::Network(network), Some((healthy, property))) => {
                let cells = [(&linked(network)?, &self.property), (&linked(healthy)?, property)];
                Further::spared(cells, budget).map(|(problem, further)| (problem, None, Some(further)))
            }
            (_, Some(_)) => refuse("`spare` is about one model, so it does not go with an ensemble or `every-network`"),
            (Model::Ensemble(_), _) if !is_by_tree => {
                refuse("an ensemble is searched only by the methods `auto` and `certificates`")
            }
            (Model::Ensemble(ensemble), _) => {
                let quorum = ensemble::pose(ensemble, &self.property, self.share, false, budget)?;
                Ok((Problem::clone(&quorum.blocks[0]), Some(quorum), None))
            }
            (Model::Every(..), _) if !is_by_tree => {
                refuse("`every-network` is searched only by the methods `auto` and `certificates`")
            }
            (Model::Every(..), _) if self.share != Share::ALL => {
                refuse("`every-network` does not count networks, so it does not go with `at-least`; draw a sample")
            }
            (Model::Every(question, constants), _) => {
                let networks = EveryNetwork::new(question, constants, budget)?;
                Ok((networks.first_problem(budget), None, Some(Further::Every(Box::new(networks)))))
            }
        }
    }

    fn names(&self) -> &Names {
        match &self.model {
            Model::Network(network) => network.names(),
            Model::Ensemble(ensemble) => ensemble.names(),
            Model::Every(question, _) => question.names(),
        }
    }

    fn allowed_atoms(&self) -> Result<FixedBitSet, Error> {
        let len = self.names().len();
        check_known("list of excluded clamps", &self.excluded, len)?;
        check_known("list of allowed clamps", self.only.as_deref().unwrap_or_default(), len)?;
        let mut allowed = FixedBitSet::with_capacity(2 * len);
        match &self.only {
            Some(only) => allowed.extend(only.iter().map(|atom| atom.index())),
            None => allowed.insert_range(..),
        }
        self.excluded.iter().for_each(|atom| allowed.remove(atom.index()));
        let mut barred = match &self.model {
            Model::Network(_) => Vec::new(),
            Model::Ensemble(ensemble) => ensemble.varied_inputs().to_vec(),
            Model::Every(_, constants) => {
                check_assignment("list of constants", constants, self.names())?;
                constants.iter().map(|constant| constant.component()).collect()
            }
        };
        let goals = self.spared.iter().map(|spared| &spared.1).chain([&self.property]);
        barred.extend(goals.filter(|_| !self.allow_marker).flat_map(Property::components));
        // A goal with a component that the model lacks is refused when its problem is made.
        for component in barred.into_iter().filter(|component| component.index() < len) {
            allowed.remove_range(2 * component.index()..2 * component.index() + 2);
        }
        Ok(allowed)
    }
}

/// The network with rules under which a clamp on one part of a multi-valued species carries its other parts along.
fn linked(network: &Network) -> Result<Network, Error> {
    network.with_linked_parts().map_err(|error| Error::Phenotype(error.to_string()))
}
