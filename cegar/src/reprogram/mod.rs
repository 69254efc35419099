//! Reprogramming: every minimal set of clamps under which a network has a property.

mod bits;
mod branch;
mod bridge;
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
use trapline_network::{Atom, Network};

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
use crate::{Error, Limits, Property, error::check_known, limits::Budget, problem::Problem};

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

/// Lists every perturbation of bounded size that gives a network a property while no proper subset of it does.
///
/// The crate's front page has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reprogram {
    network: Network,
    property: Property,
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
        Reprogram {
            network: network.clone(),
            property,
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
        let scheduler = Scheduler::new(&question, self.method, self.threads);
        Ok(Perturbations::new(question, scheduler))
    }

    fn pose(&self) -> Result<Question, Error> {
        let budget = self.limits.start();
        if self.part.0 >= self.part.1 {
            return Err(Error::Incompatible("a part's index must be below the number of parts"));
        }
        let problem = self.problem(&budget)?;
        let allowed = self.allowed_atoms()?;
        let clamps = Clamps::new(&problem, |atom| allowed.contains(atom.index()));
        Ok(Question {
            problem,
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
    fn problem(&self, budget: &Budget) -> Result<Problem, Error> {
        let network = self.network.with_linked_parts().map_err(|error| Error::Phenotype(error.to_string()))?;
        Problem::new(&network, &self.property, budget)
    }

    fn allowed_atoms(&self) -> Result<FixedBitSet, Error> {
        let len = self.network.len();
        check_known("list of excluded clamps", &self.excluded, len)?;
        check_known("list of allowed clamps", self.only.as_deref().unwrap_or_default(), len)?;
        let mut allowed = FixedBitSet::with_capacity(2 * len);
        match &self.only {
            Some(only) => allowed.extend(only.iter().map(|atom| atom.index())),
            None => allowed.insert_range(..),
        }
        self.excluded.iter().for_each(|atom| allowed.remove(atom.index()));
        if !self.allow_marker {
            let of_marker = self.property.marker.iter().map(|atom| atom.component());
            for component in of_marker.chain(self.property.phenotype.iter().flat_map(|formula| formula.components())) {
                allowed.remove_range(2 * component.index()..2 * component.index() + 2);
            }
        }
        Ok(allowed)
    }
}
