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
            while let Some(candidate) = self.propose(&part, held)? {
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

    fn propose(&mut self, part: &Part, held: usize) -> Result<Option<Candidate>, Stop> {
        loop {
            self.budget.check()?;
            if self.budget.max_memory < usize::MAX {
                self.budget.check_memory(held + self.waiting_bytes + self.solver.memory() + self.domain.bytes())?;
            }
            match valid(self.domain.propose(&mut self.solver, &part.sides)) {
                Proposal::Candidate(candidate) => return Ok(Some(candidate)),
                Proposal::Tightened => self.tightenings += 1,
                Proposal::Exhausted => return Ok(None),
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
