//! Lists the networks of a domain, each function once.
//!
//! The domain is cut into parts that each hold one known network. When another turns up in a part, the part is split
//! at a point where the two differ. So only one network is ever ruled out at a time, and no clauses pile up.

use std::collections::VecDeque;

use trapline_encoder::{Candidate, ChosenRule, Domain, Proposal};
use trapline_solver::{Lit, Solver};

use crate::{Stop, error::valid, limits::Budget};

/// What becomes of a candidate.
pub(super) enum Ruling<T> {
    /// It is an answer.
    Accepted(T),
    /// The domain has been refined against it.
    Refined,
    /// It is no answer, and only the listing rules it out.
    Skipped,
}

/// How a search with a bound on its effort ends.
pub(super) enum Attempt<T> {
    Found(T),
    /// It has proved that there is nothing to find.
    None,
    GaveUp,
}

impl<T> Attempt<T> {
    /// For a search whose effort had no bound.
    pub fn found(self) -> Option<T> {
        match self {
            Attempt::Found(found) => Some(found),
            Attempt::None => None,
            Attempt::GaveUp => unreachable!("no search lasts for 2^64 conflicts"),
        }
    }
}

/// What a refinement counts for in the effort of an attempt. It takes a whole model, and slows down all later ones.
pub(super) const CONFLICTS_A_REFINEMENT: u64 = 250;

/// A part of the domain.
struct Part {
    /// The side that it took at each split.
    sides: Vec<Lit>,
    /// Its network that has been dealt with.
    known: Option<Vec<ChosenRule>>,
}

impl Part {
    fn bytes(&self) -> usize {
        size_of_val(self)
            + size_of_val(&self.sides[..])
            + self.known.iter().flatten().map(ChosenRule::bytes).sum::<usize>()
    }
}

/// The oldest parts have the fewest sides and are the quickest to search, but taking them first makes the queue grow
/// with the answers. Beyond this size the newest goes first.
const QUEUE_BYTES: usize = 64 << 20;

pub(super) struct Listing {
    pub solver: Solver,
    pub domain: Domain,
    budget: Budget,
    waiting: VecDeque<Part>,
    waiting_bytes: usize,
    pub tightenings: u64,
}

impl Listing {
    /// The networks of `domain` other than `known`.
    pub fn new(solver: Solver, domain: Domain, known: Option<Vec<ChosenRule>>, budget: Budget) -> Listing {
        let mut listing =
            Listing { solver, domain, budget, waiting: VecDeque::new(), waiting_bytes: 0, tightenings: 0 };
        listing.queue(Vec::new(), known);
        listing
    }

    /// The next candidate that `judge` accepts. `held` bytes count against the memory bound. A stop ends the listing.
    pub fn next<T>(
        &mut self,
        held: usize,
        mut judge: impl FnMut(&mut Solver, &mut Domain, &Candidate) -> Result<Ruling<T>, Stop>,
    ) -> Result<Option<(Vec<ChosenRule>, T)>, Stop> {
        while let Some(part) = self.take_part() {
            while let Some(candidate) = self.propose(&part.sides, held, u64::MAX)?.found() {
                let answer = match judge(&mut self.solver, &mut self.domain, &candidate)? {
                    Ruling::Accepted(answer) => Some((candidate.rules.clone(), answer)),
                    Ruling::Refined => continue,
                    Ruling::Skipped => None,
                };
                self.split(part, candidate);
                if answer.is_some() {
                    return Ok(answer);
                }
                break;
            }
        }
        Ok(None)
    }

    /// Looks for a candidate that `judge` accepts and in which `assumptions` hold, with about so much `effort`, counted
    /// in conflicts. Ask this only before the first of [`next`](Self::next), which may give the same again.
    pub fn attempt<T>(
        &mut self,
        assumptions: &[Lit],
        effort: u64,
        mut judge: impl FnMut(&mut Solver, &mut Domain, &Candidate) -> Result<Ruling<T>, Stop>,
    ) -> Result<Attempt<(Candidate, T)>, Stop> {
        let mut end = self.solver.stats().conflicts.saturating_add(effort);
        loop {
            let candidate = match self.propose(assumptions, 0, end)? {
                Attempt::Found(candidate) => candidate,
                Attempt::None => return Ok(Attempt::None),
                Attempt::GaveUp => return Ok(Attempt::GaveUp),
            };
            if let Ruling::Accepted(answer) = judge(&mut self.solver, &mut self.domain, &candidate)? {
                return Ok(Attempt::Found((candidate, answer)));
            }
            end = end.saturating_sub(CONFLICTS_A_REFINEMENT);
        }
    }

    /// Takes `known` as the first answer of a listing that has not begun.
    pub fn begin_with(&mut self, known: Vec<ChosenRule>) {
        (self.waiting, self.waiting_bytes) = Default::default();
        self.queue(Vec::new(), Some(known));
    }

    /// Fails if the question must stop, with `held` bytes besides the listing's own.
    pub fn check_budget(&self, held: usize) -> Result<(), Stop> {
        if self.budget.max_memory < usize::MAX {
            self.budget.check_memory(held + self.waiting_bytes + self.solver.memory() + self.domain.bytes())?;
        }
        self.budget.check()
    }

    /// The next part, with its known network ruled out.
    fn take_part(&mut self) -> Option<Part> {
        let has_room = self.waiting_bytes < QUEUE_BYTES.min(self.budget.max_memory / 4);
        let part = if has_room { self.waiting.pop_front() } else { self.waiting.pop_back() }?;
        self.waiting_bytes -= part.bytes();
        if let Some(known) = &part.known {
            valid(self.domain.exclude(&mut self.solver, known));
        }
        Some(part)
    }

    /// Gives up once the solver has had `end` conflicts in all.
    fn propose(&mut self, sides: &[Lit], held: usize, end: u64) -> Result<Attempt<Candidate>, Stop> {
        loop {
            self.check_budget(held)?;
            let Some(conflicts) = end.checked_sub(self.solver.stats().conflicts) else { return Ok(Attempt::GaveUp) };
            match valid(self.domain.propose(&mut self.solver, sides, conflicts)) {
                Proposal::Candidate(candidate) => return Ok(Attempt::Found(*candidate)),
                Proposal::Tightened => self.tightenings += 1,
                Proposal::Exhausted => return Ok(Attempt::None),
                Proposal::Stopped(trapline_solver::Stop::Budget) => return Ok(Attempt::GaveUp),
                Proposal::Stopped(stop) => return Err(Stop::of(stop)),
            }
        }
    }

    /// Queues what is left of `part` once `candidate` has been dealt with.
    fn split(&mut self, Part { mut sides, known }: Part, candidate: Candidate) {
        if let Some([own, other]) = valid(self.domain.split(&mut self.solver, &candidate)) {
            self.queue([&sides[..], &[other]].concat(), known);
            sides.push(own);
        }
        self.queue(sides, Some(candidate.rules));
    }

    fn queue(&mut self, sides: Vec<Lit>, known: Option<Vec<ChosenRule>>) {
        let part = Part { sides, known };
        self.waiting_bytes += part.bytes();
        self.waiting.push_back(part);
    }
}
