//! What a question is asked of: one network, or several that stand for an uncertain model.
//!
//! `reprogram`, `check`, the report and the Python package treat all kinds alike through [`Subject`].

mod survey;

use std::{collections::BTreeSet, sync::OnceLock};

use trapline_cegar::{Count, Property, Reprogram, Share, Synthesize};
use trapline_network::{Atom, Component, Ensemble, InfluenceGraph, Names, Network};

pub use self::survey::{Depth, Example, Place, Survey};
use crate::context::grouped;

/// Networks, and what is demanded of them.
#[derive(Clone)]
pub struct Subject {
    /// The networks.
    pub kind: Kind,
    /// What each must meet. A healthy cell has a demand of its own.
    pub demand: Demand,
}

/// A goal, under some constants.
#[derive(Clone)]
pub struct Demand {
    /// Its source has the constants in place.
    pub property: Property,
    /// The components that the goal names.
    pub targets: Vec<Component>,
    /// The constants, sorted and with all that they imply.
    pub set: Vec<Atom>,
}

/// The networks of a [`Subject`]. All but those of a domain have the constants of their demand already.
#[derive(Clone)]
pub enum Kind {
    /// A single model.
    One(Network),
    /// The networks of a folder or a file, and the share of them that is enough.
    Listed(Ensemble, Share),
    /// The same for one model under each setting of its inputs.
    Settings(Ensemble, Share),
    /// A mutant cell, and a healthy one with what is demanded of that.
    Cells(Network, Box<(Network, Demand)>),
    /// All networks that a synthesis could give.
    Domain(Box<Domain>),
}

/// The networks on a graph that fit a study.
#[derive(Clone)]
pub struct Domain {
    graph: InfluenceGraph,
    /// With the demanded property.
    asked: Synthesize,
    /// With no property.
    any: Synthesize,
    /// Its first network, once that has been needed as an example.
    first: OnceLock<Network>,
}

impl Domain {
    /// `describe` adds the study, and the options that say which rules are admitted.
    pub fn new(graph: &InfluenceGraph, demand: &Demand, describe: impl Fn(Synthesize) -> Synthesize) -> Box<Domain> {
        let [asked, any] =
            [demand.property.clone(), Property::marker(&[])].map(|property| describe(Synthesize::new(graph, property)));
        Box::new(Domain { graph: graph.clone(), asked, any, first: OnceLock::new() })
    }
}

impl Subject {
    /// The components of all its networks.
    pub fn names(&self) -> &Names {
        match &self.kind {
            Kind::One(network) | Kind::Cells(network, _) => network.names(),
            Kind::Listed(ensemble, _) | Kind::Settings(ensemble, _) => ensemble.names(),
            Kind::Domain(domain) => domain.graph.names(),
        }
    }

    /// The question for its answers. The caller must still exclude the [`constants`](Self::constants).
    pub fn reprogram(&self) -> Reprogram {
        let property = self.demand.property.clone();
        match &self.kind {
            Kind::One(network) => Reprogram::new(network, property),
            Kind::Listed(ensemble, share) | Kind::Settings(ensemble, share) => {
                Reprogram::ensemble(ensemble, property).at_least(*share)
            }
            Kind::Cells(mutant, healthy) => {
                Reprogram::new(mutant, property).spare(&healthy.0, healthy.1.property.clone())
            }
            Kind::Domain(domain) => Reprogram::every_network(&domain.asked, &self.demand.set),
        }
    }

    /// What is set in either cell.
    pub fn constants(&self) -> Vec<Atom> {
        self.demands().flat_map(|demand| demand.set.iter().copied()).collect()
    }

    /// The components that either goal names.
    pub fn targets(&self) -> Vec<Component> {
        self.demands().flat_map(|demand| demand.targets.iter().copied()).collect()
    }

    /// The inputs that take each value in turn.
    pub fn varied_inputs(&self) -> &[Component] {
        if let Kind::Settings(ensemble, _) = &self.kind { ensemble.varied_inputs() } else { &[] }
    }

    /// The components that can influence a goal in some network, with all their parts, less the varied inputs.
    pub fn cone(&self) -> BTreeSet<Component> {
        let of = |network: &Network, demand: &Demand| network.cone(demand.targets.iter().copied());
        let cone: BTreeSet<Component> = match &self.kind {
            Kind::One(network) => of(network, &self.demand).into_iter().collect(),
            Kind::Listed(ensemble, _) | Kind::Settings(ensemble, _) => {
                (0..ensemble.len()).flat_map(|index| of(&ensemble.network(index), &self.demand)).collect()
            }
            Kind::Cells(mutant, healthy) => {
                of(mutant, &self.demand).into_iter().chain(of(&healthy.0, &healthy.1)).collect()
            }
            Kind::Domain(domain) => {
                domain.graph.with_constants(&self.demand.set).cone(self.targets()).into_iter().collect()
            }
        };
        let parts = cone.into_iter().flat_map(|component| self.names().parts(component));
        parts.filter(|part| self.varied_inputs().binary_search(part).is_err()).collect()
    }

    /// The network of which a whole cone may be drawn: the only one, or the one whose inputs vary.
    pub fn sole_network(&self) -> Option<Network> {
        match &self.kind {
            Kind::One(network) => Some(network.clone()),
            Kind::Settings(ensemble, _) => Some(ensemble.network(0)),
            _ => None,
        }
    }

    /// The share that is enough, if the networks are counted.
    pub fn share(&self) -> Option<&Share> {
        if let Kind::Listed(_, share) | Kind::Settings(_, share) = &self.kind { Some(share) } else { None }
    }

    /// "1,000 networks" or "4 settings of the inputs".
    pub fn counted(&self, number: &Count) -> String {
        let plural = if *number == 1.into() { "" } else { "s" };
        match self.kind {
            Kind::Settings(..) => format!("{} setting{plural} of the inputs", grouped(number)),
            _ => format!("{} network{plural}", grouped(number)),
        }
    }

    /// Where an answer must work, as it follows "in". A single model needs no such words. `of` counts the networks.
    pub fn extent(&self, of: Option<&Count>) -> Option<String> {
        Some(match (&self.kind, self.share().zip(of)) {
            (Kind::One(_), _) => return None,
            (Kind::Cells(..), _) => "both the mutant and the healthy cell".to_owned(),
            (_, None) => "every network that fits".to_owned(),
            (_, Some((_, of))) if *of == 1.into() => format!("the {}", self.counted(of)),
            (_, Some((share, of))) if *share == Share::ALL => format!("all {}", self.counted(of)),
            (_, Some((share, of))) => format!("at least {share} of the {}", self.counted(of)),
        })
    }

    fn demands(&self) -> impl Iterator<Item = &Demand> {
        let spared = if let Kind::Cells(_, healthy) = &self.kind { Some(&healthy.1) } else { None };
        [&self.demand].into_iter().chain(spared)
    }
}
