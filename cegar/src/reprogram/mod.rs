//! Reprogramming: every minimal set of clamps under which a network has a property.

mod bits;
mod branch;
mod bridge;
mod census;
mod clamps;
mod engine;
mod exchange;
mod family;
mod grouping;
mod listing;
mod nogoods;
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
    question::{Ablation, Question},
    scheduler::Scheduler,
};
pub use self::{
    family::{Families, Family},
    perturbations::{Perturbation, Perturbations},
    question::Progress,
};
use crate::{
    Error, Limits, Property, Share,
    ensemble::{self, Quorum},
    error::check_known,
    limits::Budget,
    problem::Problem,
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

    fn of(model: Model, property: Property) -> Self {
        Reprogram {
            model,
            property,
            share: Share::ALL,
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
        // The refinement loop knows nothing of a roster.
        let method = if question.problem.roster.is_some() { Method::Certificates } else { self.method };
        let scheduler = Scheduler::new(&question, method, self.threads);
        Ok(Perturbations::new(question, scheduler))
    }

    fn pose(&self) -> Result<Question, Error> {
        let budget = self.limits.start();
        if self.part.0 >= self.part.1 {
            return Err(Error::Incompatible("a part's index must be below the number of parts"));
        }
        let (problem, quorum) = self.problem(&budget)?;
        let allowed = self.allowed_atoms()?;
        let clamps = Clamps::new(&problem, |atom| allowed.contains(atom.index()));
        Ok(Question {
            problem,
            quorum,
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

    /// The problem on rules under which a clamp on one part of a multi-valued species carries its other parts along.
    fn problem(&self, budget: &Budget) -> Result<(Problem, Option<Quorum>), Error> {
        match &self.model {
            Model::Network(network) => {
                let network = network.with_linked_parts().map_err(|error| Error::Phenotype(error.to_string()))?;
                Ok((Problem::new(&network, &self.property, budget)?, None))
            }
            Model::Ensemble(_) if !matches!(self.method, Method::Auto | Method::Certificates) => {
                Err(Error::Incompatible("an ensemble is searched only by the methods `auto` and `certificates`"))
            }
            Model::Ensemble(ensemble) => {
                let (problem, quorum) = ensemble::pose(ensemble, &self.property, self.share, false, budget)?;
                Ok((problem, Some(quorum)))
            }
        }
    }

    fn names(&self) -> &Names {
        match &self.model {
            Model::Network(network) => network.names(),
            Model::Ensemble(ensemble) => ensemble.names(),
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
        let varied = if let Model::Ensemble(ensemble) = &self.model { ensemble.varied_inputs() } else { &[] };
        for component in self.property.components().filter(|_| !self.allow_marker).chain(varied.iter().copied()) {
            allowed.remove_range(2 * component.index()..2 * component.index() + 2);
        }
        Ok(allowed)
    }
}
