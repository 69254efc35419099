//! The answers to a synthesis question.
//!
//! The rules that cannot matter combine freely with the solutions for those that can. So the answers are the readings
//! of an odometer: its fastest wheel has those solutions, and each other wheel the rules of one component.

use std::fmt;

use num_bigint::BigUint;
use trapline_encoder::{ChosenRule, Circuit, Domain};
use trapline_network::{Network, Subspace};

use super::{
    Conflict, Optimize, Optimum, SynthesisProgress, Synthesize, conflict,
    listing::{Listing, Ruling},
    optimum,
    sample::Sampler,
    search::{Demands, Search},
    template::{Template, fill},
};
use crate::{Count, Stats, Status, Stop, error::valid, limits::Budget};

#[derive(Default)]
struct Wheel {
    /// What has been found, as far as it will be needed again.
    kept: Vec<Vec<ChosenRule>>,
    found: u64,
    /// Nothing more is to be found.
    is_whole: bool,
    place: usize,
    /// For a rule that cannot matter, from its first turn until it is whole.
    listing: Option<Box<Listing>>,
}

/// The networks that have a property, from [`Synthesize::run`](super::Synthesize::run). No two are equal as functions.
///
/// Each is whole, and has passed the verifier. When the iterator ends, [`status`](Self::status) says whether that was
/// all; only [`Status::Complete`] with no network means that there is none.
#[must_use = "nothing is searched until the answers are asked for"]
pub struct Networks {
    template: Template,
    budget: Budget,
    search: Search,
    /// The optimisation that is still to be done.
    optimize: Option<Optimize>,
    optimum: Option<Optimum>,
    sampler: Option<Sampler>,
    /// The solutions, then one for each of the template's outside rules.
    wheels: Vec<Wheel>,
    /// The plain network with the rules that the slower wheels show.
    surroundings: Network,
    kept_bytes: usize,
    status: Status,
}

impl Networks {
    pub(super) fn new(template: Template, question: &Synthesize, budget: Budget) -> Networks {
        let switches_edges = question.sample.is_some() || question.optimize == Some(Optimize::FewestEdges);
        let demands = Demands { switches_edges, ..Demands::of(&template) };
        Networks {
            search: Search::new(&template, demands, question.method, &budget),
            wheels: vec![Wheel::default()],
            surroundings: template.plain.clone(),
            optimize: question.optimize,
            optimum: None,
            sampler: question.sample.map(|(size, seed)| Sampler::new(size, seed, question.threads)),
            kept_bytes: 0,
            status: Status::Running,
            template,
            budget,
        }
    }

    /// Whether the search goes on, has given every answer, or was stopped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Counts all the networks, those given so far included, and ends the iterator. This is much faster than listing
    /// them. If the status is then [`Status::Stopped`], there are at least that many.
    pub fn count_all(&mut self) -> Count {
        if self.status == Status::Running {
            match self.find_all() {
                Ok(()) if self.status == Status::Running => self.status = Status::Complete,
                Ok(()) => {}
                Err(stop) => self.status = Status::Stopped(stop),
            }
        }
        // A network that is only the best so far may not be among the best.
        let is_doubtful = self.optimum.as_ref().is_some_and(|optimum| !optimum.is_proved());
        let counts = self.wheels.iter().map(|wheel| BigUint::from(if is_doubtful { 0 } else { wheel.found }));
        Count(counts.product())
    }

    /// The configurations by which the search has refined its abstraction. They fix the components that can matter.
    ///
    /// If [`Method::Auto`] or [`Method::Cegar2`] has found that there is no network, and the question has no source,
    /// they are the proof. In each network of the domain, the smallest trap space around one of them holds no good
    /// trap space, or there is no good trap space at all.
    ///
    /// [`Method::Auto`]: crate::Method::Auto
    /// [`Method::Cegar2`]: crate::Method::Cegar2
    pub fn counter_examples(&self) -> impl Iterator<Item = Subspace> {
        let len = self.template.plain.len();
        let examples = self.search.judge.counter_examples.iter();
        examples.map(move |all| Subspace::from_atoms(len, all.atoms().filter(|atom| atom.component().index() < len)))
    }

    /// A handle from which another thread can read how far the search is.
    pub fn progress(&self) -> SynthesisProgress {
        self.search.judge.progress.clone()
    }

    /// The figures of the best network that an optimisation has given. If it was stopped, they have both bounds.
    pub fn optimum(&self) -> Option<&Optimum> {
        self.optimum.as_ref()
    }

    /// Once the search has shown that no network fits a study: why not. This takes several more searches, within the
    /// question's limits.
    pub fn conflict(&self) -> Option<Conflict> {
        let is_none = self.status == Status::Complete && self.wheels[0].found == 0;
        let study = self.template.study.as_ref().filter(|study| is_none && !study.statements.is_empty())?;
        Some(conflict::find(&self.template, study, self.template.has_goal(), &self.budget))
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = self.sampler.as_ref().map(|sampler| sampler.stats.clone()).unwrap_or_default();
        self.search.add_stats(&mut stats);
        stats.add("refinements", self.search.judge.progress.refinements());
        stats
    }

    fn find_all(&mut self) -> Result<(), Stop> {
        while self.find_solution(false)?.is_some() {}
        if self.wheels[0].found > 0 {
            for wheel in 1..=self.template.outside.len() {
                while self.find_rule(wheel, false)? {}
            }
        }
        Ok(())
    }

    /// Adds to the first wheel.
    fn find_solution(&mut self, keep: bool) -> Result<Option<Network>, Stop> {
        if self.wheels[0].is_whole {
            return Ok(None);
        }
        if let Some(optimize) = self.optimize.take() {
            return self.find_best(optimize);
        }
        let found = match &mut self.sampler {
            Some(sampler) => sampler.next(&self.template, &mut self.search, &self.budget),
            None => self.search.next(&self.template, self.kept_bytes),
        };
        let (rules, network) = found?.unzip();
        self.record(0, rules, keep);
        Ok(network)
    }

    /// Optimises, and makes the best network the first of the wheel. A stop shows in the status, so that the best
    /// network so far can still be given.
    fn find_best(&mut self, optimize: Optimize) -> Result<Option<Network>, Stop> {
        let (best, ending) = optimum::find(optimize, &self.template, &mut self.search);
        let Some((network, optimum)) = best else { return ending.map(|()| None) };
        (self.optimum, self.wheels[0].found) = (Some(optimum), 1);
        self.wheels[0].is_whole = ending.is_err() || optimize != Optimize::FewestEdges;
        self.status = ending.map_or_else(Status::Stopped, |()| self.status);
        Ok(Some(network))
    }

    /// Adds to another wheel, which may be the first that has not turned yet. Returns whether there was a rule to add.
    fn find_rule(&mut self, wheel: usize, keep: bool) -> Result<bool, Stop> {
        if wheel == self.wheels.len() {
            let (space, mut solver) = (&self.template.outside[wheel - 1], self.budget.solver());
            let domain = valid(Domain::new(&mut solver, Circuit::new(&self.template.plain, &[]), vec![space.clone()]));
            let plain = vec![space.plain_rule()];
            let listing = Listing::new(solver, domain, Some(plain.clone()), self.budget.clone());
            self.wheels.push(Wheel { kept: vec![plain], found: 1, listing: Some(listing.into()), ..Wheel::default() });
        }
        let Some(listing) = &mut self.wheels[wheel].listing else { return Ok(false) };
        let found = listing.next(self.kept_bytes, |_, _, _| Ok(Ruling::Accepted(())))?;
        self.record(wheel, found.map(|(rules, ())| rules), keep);
        Ok(!self.wheels[wheel].is_whole)
    }

    fn record(&mut self, wheel: usize, found: Option<Vec<ChosenRule>>, keep: bool) {
        let wheel = &mut self.wheels[wheel];
        let Some(rules) = found else { return (wheel.is_whole, wheel.listing) = (true, None) };
        wheel.found += 1;
        if keep {
            self.kept_bytes += size_of_val(&rules) + rules.iter().map(ChosenRule::bytes).sum::<usize>();
            wheel.kept.push(rules);
        }
    }

    fn advance(&mut self) -> Result<Option<Network>, Stop> {
        if let Some(network) = self.find_solution(!self.template.outside.is_empty())? {
            return Ok(Some(network));
        }
        let solutions = self.wheels[0].kept.len();
        if solutions == 0 {
            return Ok(None);
        }
        self.budget.check()?;
        if self.wheels[0].place == 0 && !self.turn_slower_wheels()? {
            return Ok(None);
        }
        let Wheel { kept, place, .. } = &mut self.wheels[0];
        let network = fill(&self.surroundings, &self.template.inside, &kept[*place]);
        *place = (*place + 1) % solutions;
        Ok(Some(network))
    }

    /// Returns false once they have all gone round.
    fn turn_slower_wheels(&mut self) -> Result<bool, Stop> {
        for wheel in 1..=self.template.outside.len() {
            let has_next = self.wheels.get(wheel).is_some_and(|wheel| wheel.place + 1 < wheel.kept.len());
            let has_next = has_next || self.find_rule(wheel, true)?;
            let Wheel { kept, place, .. } = &mut self.wheels[wheel];
            *place = if has_next { *place + 1 } else { 0 };
            self.surroundings = fill(&self.surroundings, &self.template.outside[wheel - 1..], &kept[*place]);
            if has_next {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Iterator for Networks {
    type Item = Network;

    fn next(&mut self) -> Option<Network> {
        if self.status == Status::Running {
            match self.advance() {
                Ok(Some(network)) => return Some(network),
                Ok(None) => self.status = Status::Complete,
                Err(stop) => self.status = Status::Stopped(stop),
            }
        }
        None
    }
}

impl std::iter::FusedIterator for Networks {}

impl fmt::Debug for Networks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Networks").field("status", &self.status).finish_non_exhaustive()
    }
}
