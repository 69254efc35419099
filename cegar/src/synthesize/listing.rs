//! Lists the networks of a domain, each function once.
//!
//! The domain is cut into parts that each hold one known network. When another turns up in a part, the part is split
//! at a point where the two differ. So only one network is ever ruled out at a time, and no clauses pile up.

use trapline_encoder::{Candidate, ChosenRule, Domain, Proposal};
use trapline_solver::{Lit, Solver};

use crate::{Stop, error::sound, limits::Watch};

/// What becomes of a candidate.
pub(super) enum Ruling<T> {
    /// It is an answer.
    Accepted(T),
    /// The domain has been refined against it.
    Refined,
    /// It is no answer, and only the listing rules it out.
    Skipped,
}

/// A part of the domain that waits its turn.
struct Part {
    /// It shares this many literals with the part in hand, and has one more.
    shared: usize,
    side: Lit,
    known: Vec<ChosenRule>,
}

pub(super) struct Listing {
    pub solver: Solver,
    pub domain: Domain,
    watch: Watch,
    part: Vec<Lit>,
    /// The network of the part in hand that has been dealt with.
    known: Option<Vec<ChosenRule>>,
    waiting: Vec<Part>,
    pub tightenings: u64,
}

impl Listing {
    /// The networks of `domain` other than `known`.
    pub fn new(solver: Solver, domain: Domain, known: Option<Vec<ChosenRule>>, watch: Watch) -> Listing {
        Listing { solver, domain, watch, part: Vec::new(), known, waiting: Vec::new(), tightenings: 0 }
    }

    /// The next candidate that `judge` accepts. `held` bytes count against the memory bound.
    pub fn next<T>(
        &mut self,
        held: usize,
        mut judge: impl FnMut(&mut Solver, &mut Domain, &Candidate) -> Result<Ruling<T>, Stop>,
    ) -> Result<Option<(Vec<ChosenRule>, T)>, Stop> {
        self.exclude_known();
        loop {
            self.watch.check()?;
            if self.watch.max_memory < usize::MAX {
                self.watch.check_memory(held + self.solver.memory() + self.domain.bytes())?;
            }
            match sound(self.domain.propose(&mut self.solver, &self.part)) {
                Proposal::Candidate(candidate) => match judge(&mut self.solver, &mut self.domain, &candidate)? {
                    Ruling::Accepted(answer) => {
                        self.split(candidate.clone());
                        return Ok(Some((candidate.rules, answer)));
                    }
                    Ruling::Refined => {}
                    Ruling::Skipped => {
                        self.split(candidate);
                        self.exclude_known();
                    }
                },
                Proposal::Tightened => self.tightenings += 1,
                Proposal::Exhausted => {
                    let Some(Part { shared, side, known }) = self.waiting.pop() else { return Ok(None) };
                    self.part.truncate(shared);
                    self.part.push(side);
                    self.known = Some(known);
                    self.exclude_known();
                }
                Proposal::Stopped(stop) => return Err(Stop::of(stop)),
            }
        }
    }

    fn exclude_known(&mut self) {
        if let Some(known) = &self.known {
            sound(self.domain.exclude(&mut self.solver, known));
        }
    }

    /// Goes on in the candidate's side of the part.
    fn split(&mut self, candidate: Candidate) {
        let sides = sound(self.domain.split(&mut self.solver, &candidate));
        if let Some((known, [own, side])) = self.known.replace(candidate.rules).zip(sides) {
            self.waiting.push(Part { shared: self.part.len(), side, known });
            self.part.push(own);
        }
    }
}
