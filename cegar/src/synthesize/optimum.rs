//! The best network, by cores.
//!
//! The solver's [`Objective`] raises a lower bound on the abstraction, which has every solution and perhaps more. The
//! counter-example loop then looks for a network at that bound, and its refinements may raise the bound again. Cores
//! give no network on the way, so whenever that has taken twice as long as before, a greedy search gets a turn to
//! improve the best network so far.

use trapline_encoder::{Candidate, Domain};
use trapline_network::{Atom, Component, InfluenceGraph, Network};
use trapline_solver::{Lit, Objective, Outcome, Tightened};

use super::{
    listing::Attempt,
    search::{Search, TURN},
    template::Template,
};
use crate::{Stop, error::valid};

/// What makes a network best. The number that is to be least is its *cost*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimize {
    /// The fewest components are left out, with their edges and observed values. Then the most are *idle*: a constant
    /// with which every configuration of the study agrees, and which no mutant clamps otherwise. The network has only
    /// the components that are kept. Those of the property and of given rules always are. All edges are optional.
    SelectGenes,
    /// The fewest edges have an effect.
    FewestEdges,
    /// The fewest observed values are forgotten, each in all statements.
    Relax,
}

/// The figures of the best network that was found, from [`Networks::optimum`](super::Networks::optimum).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Optimum {
    /// The number of components that it leaves out, of edges that have an effect, or of values that it forgets.
    pub cost: usize,
    /// No network costs less.
    pub lower_bound: usize,
    /// For a selection of genes: the components of the graph that are left out.
    pub left_out: Vec<Component>,
    /// For a selection of genes: this many components are idle, or more if the search was stopped.
    pub idle: usize,
    /// No network that leaves out as many components has more that are idle.
    pub most_idle: usize,
    /// When relaxing: each forgotten value, after the name of its observation.
    pub forgotten: Vec<(String, Atom)>,
}

impl Optimum {
    /// Whether no network is better.
    pub fn is_proved(&self) -> bool {
        self.cost == self.lower_bound && self.idle == self.most_idle
    }
}

struct Best {
    candidate: Candidate,
    network: Network,
    /// By objective.
    costs: [usize; 2],
}

struct Optimiser<'a> {
    optimize: Optimize,
    template: &'a Template,
    search: &'a mut Search,
    /// By objective.
    wishes: [Vec<Lit>; 2],
    /// The edges of the rules that are not open.
    given_edges: usize,
    best: Option<Best>,
    /// By objective.
    lower_bounds: [usize; 2],
}

/// The best network that it finds, and whether it was stopped. After [`Optimize::FewestEdges`], the search's listing
/// gives the other networks that are as good.
pub(super) fn find(
    optimize: Optimize,
    template: &Template,
    search: &mut Search,
) -> (Option<(Network, Optimum)>, Result<(), Stop>) {
    let wishes = wishes(optimize, &search.listing.domain);
    // In the plain network, every edge into an open rule has an effect.
    let given_edges = if optimize == Optimize::FewestEdges { edges(&template.plain) - wishes[0].len() } else { 0 };
    let lower_bounds = [given_edges, 0];
    let mut optimiser = Optimiser { optimize, template, search, wishes, given_edges, best: None, lower_bounds };
    let ending = optimiser.run();
    (optimiser.finish(), ending)
}

/// The wishes of the first objective and of the second, which only a selection of genes has.
fn wishes(optimize: Optimize, domain: &Domain) -> [Vec<Lit>; 2] {
    match optimize {
        Optimize::SelectGenes => domain.genes(),
        Optimize::Relax => [domain.observed_values().into_iter().map(|value| value.1).collect(), Vec::new()],
        Optimize::FewestEdges => [domain.edges_off(), Vec::new()],
    }
}

fn edges(network: &Network) -> usize {
    let graph = InfluenceGraph::of(network);
    graph.components().map(|target| graph.regulations(target).len()).sum()
}

impl Optimiser<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        if self.minimise(0)? { self.minimise(1).map(drop) } else { Ok(()) }
    }

    /// Finds the optimum of one objective, and makes it binding. Returns false if there is no network at all.
    fn minimise(&mut self, stage: usize) -> Result<bool, Stop> {
        let (mut objective, mut effort) = (Objective::new(self.wishes[stage].iter().copied()), TURN);
        let later = self.wishes[stage + 1..].concat();
        loop {
            let listing = &mut self.search.listing;
            listing.check_budget(0)?;
            valid(listing.domain.settle(&mut listing.solver));
            let tightened = valid(objective.tighten(&mut listing.solver, Some(effort)));
            self.lower_bounds[stage] = objective.lower_bound() + if stage == 0 { self.given_edges } else { 0 };
            self.report();
            let is_reached = self.best.as_ref().is_some_and(|best| best.costs[stage] == self.lower_bounds[stage]);
            let at_the_bound = match tightened {
                Tightened::Optimal if is_reached => Attempt::Found(()),
                Tightened::Optimal => self.reach_bound(&objective.wishes(), effort)?,
                Tightened::Stopped(trapline_solver::Stop::Budget) => Attempt::GaveUp,
                Tightened::Stopped(stop) => return Err(Stop::of(stop)),
                _ => return Ok(false),
            };
            match at_the_bound {
                Attempt::Found(()) => {
                    let solver = &mut self.search.listing.solver;
                    objective.wishes().into_iter().for_each(|wish| valid(solver.add_clause(&[wish])));
                    return Ok(true);
                }
                Attempt::None => {}
                Attempt::GaveUp => {
                    let preferred = [&objective.wishes()[..], &self.wishes[stage], &later].concat();
                    self.improve(preferred, effort / 2)?;
                    effort = effort.saturating_mul(2);
                }
            }
        }
    }

    /// Looks for a network in which `assumptions` hold, which keep only those that cost the lower bound.
    fn reach_bound(&mut self, assumptions: &[Lit], effort: u64) -> Result<Attempt<()>, Stop> {
        let attempt = self.search.attempt(self.template, assumptions, effort)?;
        if !matches!(attempt, Attempt::GaveUp) {
            return Ok(self.keep(attempt));
        }
        // A fresh start has no objective. It is given the wishes that one model at the bound fulfils.
        let listing = &mut self.search.listing;
        valid(listing.domain.settle(&mut listing.solver));
        let Outcome::Sat(model) = valid(listing.solver.call().assume(assumptions).conflict_budget(effort).solve())
        else {
            return Ok(Attempt::GaveUp);
        };
        let are_met: Vec<bool> = self.wishes.iter().flatten().map(|&wish| model.is_true(wish)).collect();
        let met = |domain: &Domain| -> Vec<Lit> {
            let all = wishes(self.optimize, domain).concat();
            all.into_iter().zip(&are_met).filter_map(|(wish, is_met)| is_met.then_some(wish)).collect()
        };
        let attempt = |fresh: &mut Search, effort| fresh.attempt(self.template, &met(&fresh.listing.domain), effort);
        // If those wishes have no network, others may.
        Ok(match self.search.start_afresh(self.template, effort / TURN, attempt)? {
            Attempt::None => Attempt::GaveUp,
            attempt => self.keep(attempt),
        })
    }

    /// Looks for a network with as many of `preferred` as come easily.
    fn improve(&mut self, preferred: Vec<Lit>, effort: u64) -> Result<(), Stop> {
        self.search.listing.domain.prefer(preferred);
        let attempt = self.search.attempt(self.template, &[], effort)?;
        self.search.listing.domain.prefer(Vec::new());
        self.keep(attempt);
        Ok(())
    }

    /// Keeps what an attempt has found, if it is the best so far.
    fn keep(&mut self, attempt: Attempt<(Candidate, Network)>) -> Attempt<()> {
        let (candidate, network) = match attempt {
            Attempt::Found(found) => found,
            Attempt::None => return Attempt::None,
            Attempt::GaveUp => return Attempt::GaveUp,
        };
        let witness = &candidate.witness;
        let costs = match self.optimize {
            Optimize::SelectGenes => [witness.left_out.len(), self.wishes[1].len() - witness.idle],
            Optimize::FewestEdges => [edges(&network), 0],
            Optimize::Relax => [witness.forgotten.len(), 0],
        };
        if self.best.as_ref().is_none_or(|best| costs < best.costs) {
            self.best = Some(Best { candidate, network, costs });
            self.report();
        }
        Attempt::Found(())
    }

    fn report(&self) {
        self.best.iter().for_each(|best| self.search.judge.progress.set_bounds(self.lower_bounds[0], best.costs[0]));
    }

    fn finish(self) -> Option<(Network, Optimum)> {
        let Best { candidate: Candidate { rules, witness, .. }, mut network, costs } = self.best?;
        let mut optimum = Optimum { cost: costs[0], lower_bound: self.lower_bounds[0], ..Optimum::default() };
        match self.optimize {
            Optimize::SelectGenes => {
                network = network.without(&witness.left_out);
                optimum.most_idle = network.len().min(self.wishes[1].len() - self.lower_bounds[1]);
                (optimum.left_out, optimum.idle) = (witness.left_out, witness.idle);
            }
            Optimize::FewestEdges => self.search.begin_with(rules),
            Optimize::Relax => {
                let observations = &self.template.study.as_ref()?.observations;
                optimum.forgotten =
                    witness.forgotten.iter().map(|&(at, atom)| (observations[at].0.clone(), atom)).collect();
            }
        }
        Some((network, optimum))
    }
}
