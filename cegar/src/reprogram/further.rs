//! Further networks in which a perturbation must work, besides the question's own.
//!
//! A certificate from any of them refutes for all, so the tree needs to know nothing about them. There are two kinds:
//! a cell that is to be spared, and all the networks that fit a graph and a study. The latter are too many to list. So a
//! family that the networks met so far accept goes to synthesis, which proves it for all, or finds one more to meet.

use std::sync::Arc;

use trapline_encoder::Node;
use trapline_network::Network;

use super::{bits, engine::Ruling, nogoods::Nogood, panelist::Panelist, products::Slot, question::Question};
use crate::{
    Error, Property, Stats, Stop,
    limits::Budget,
    problem::Problem,
    synthesize::{EveryNetwork, Refuter},
};

/// So many of the networks that synthesis has found are kept. Each is asked about every family that works.
const KEPT_NETWORKS: usize = 32;

/// What a question asks of further networks. Their circuits have all the components of the question's own.
pub(super) enum Further {
    Spared(Arc<Problem>),
    Every(Box<EveryNetwork>),
}

impl Further {
    /// The problem of the first cell, and the second as a further network. A clamp may matter to either.
    pub fn spared(cells: [(&Network, &Property); 2], budget: &Budget) -> Result<(Problem, Further), Error> {
        let [(treated, goal), (healthy, spared)] = cells;
        let is_shared = |c| treated.name(c) == healthy.name(c) && treated.names().parts(c).eq(healthy.names().parts(c));
        if treated.len() != healthy.len() || !treated.components().all(is_shared) {
            return Err(Error::Incompatible("`spare` needs two networks with the same components, in the same order"));
        }
        let problem = Problem::covering(treated, goal, &Problem::new(healthy, spared, budget)?.components(), budget)?;
        let further = Problem::covering(healthy, spared, &problem.components(), budget)?;
        Ok((problem, Further::Spared(Arc::new(further))))
    }

    /// Fails if the question's own network is only a stand-in, because the search for one that fits was stopped.
    pub fn check(&self) -> Result<(), Stop> {
        match self {
            Further::Spared(_) => Ok(()),
            Further::Every(networks) => networks.first.as_ref().map(|_| ()).map_err(|&stop| stop),
        }
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        if let Further::Every(networks) = self {
            networks.stats.counters().for_each(|(name, value)| stats.add(name, value));
        }
    }
}

/// One thread's verifiers for the further networks.
#[derive(Default)]
pub(super) struct Panel {
    /// The one that has refuted last comes first.
    panelists: Vec<Panelist>,
    /// It is made when a family first gets that far.
    refuter: Option<Box<Refuter>>,
    /// Of the panelists that have gone.
    stats: Stats,
    /// The search asks for this at each of its steps.
    work: u64,
}

impl Panel {
    pub fn new(question: &Question) -> Panel {
        let panelists = match &question.further {
            Some(Further::Spared(problem)) => vec![Panelist::new(question, Arc::clone(problem))],
            _ => Vec::new(),
        };
        Panel { panelists, ..Panel::default() }
    }

    /// Judges a family by the further networks. A failure is the nogood of one of them.
    pub fn judge(&mut self, question: &Question, slots: &[Slot]) -> Result<Result<Ruling, Nogood>, Stop> {
        // The spared cell may have a scope that the other lacks.
        if self.panelists.first().is_some_and(|panelist| !panelist.takes_families())
            && let Some(wide) = slots.iter().position(|slot| slot.len() > 1)
        {
            let half = slots[wide][..slots[wide].len() / 2].iter().copied();
            return Ok(Ok(Ruling::Differs(wide, bits::set_of(question.clamps.words(), half))));
        }
        let nogood = self.refute(question, slots)?;
        let of_refuter = self.refuter.iter().map(|refuter| refuter.work());
        let of_panelists = self.panelists.iter().map(Panelist::work);
        self.work = self.stats.get("propagations") + of_panelists.chain(of_refuter).sum::<u64>();
        Ok(nogood.map_or(Ok(Ruling::Works(0)), Err))
    }

    fn refute(&mut self, question: &Question, slots: &[Slot]) -> Result<Option<Nogood>, Stop> {
        for place in 0..self.panelists.len() {
            if let Some(nogood) = self.panelists[place].verify(question, slots)? {
                self.panelists[..=place].rotate_right(1);
                return Ok(Some(nogood));
            }
        }
        let Some(Further::Every(networks)) = &question.further else { return Ok(None) };
        let atoms = |nodes: &[Node]| nodes.iter().map(|&node| question.problem.circuit.atom(node)).collect();
        let new = || Box::new(Refuter::new(networks, atoms(question.clamps.nodes()), &question.budget));
        let family = slots.iter().map(|slot| atoms(&question.clamps.nodes_of(slot))).collect();
        let found = self.refuter.get_or_insert_with(new).find(networks, family, |network| {
            let mut panelist = Panelist::new(question, networks.problem(&network, &question.budget).into());
            Ok(panelist.verify(question, slots)?.map(|nogood| (panelist, nogood)))
        })?;
        let Some((panelist, nogood)) = found else { return Ok(None) };
        self.panelists.insert(0, panelist);
        self.panelists
            .drain(KEPT_NETWORKS.min(self.panelists.len())..)
            .for_each(|gone| gone.add_stats(&mut self.stats));
        self.stats.add("networks met", 1);
        Ok(Some(nogood))
    }

    /// The work done so far, in propagated literals.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// About the memory in use.
    pub fn bytes(&self) -> usize {
        self.panelists.iter().map(Panelist::bytes).sum::<usize>()
            + self.refuter.as_ref().map_or(0, |refuter| refuter.bytes())
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        self.stats.counters().for_each(|(name, value)| stats.add(name, value));
        self.panelists.iter().for_each(|panelist| panelist.add_stats(stats));
        self.refuter.iter().for_each(|refuter| refuter.add_stats(stats));
    }
}
