//! One counter-example loop: a domain that proposes candidates, and the judge of those.
//!
//! Under a study, the number of refinements has a heavy tail. A few early choices of edges decide whether the loop ends
//! at once or wanders, and each refinement slows down all that follow. So a loop that takes long gives turns to *fresh
//! starts*: short loops that know no refinement, and try the edges in other orders. The main loop keeps what it has
//! learned, so it still proves that there is no network.

use trapline_encoder::{Candidate, ChosenRule, Domain, Leeway};
use trapline_network::{Claim, Network, Statement, Study};
use trapline_solver::Lit;

use super::{
    judge::Judge,
    listing::{Attempt, Listing},
    template::Template,
};
use crate::{Method, Stats, Stop, error::valid, limits::Budget};

/// The effort of one turn, in conflicts. That of a fresh start grows by as much again after every so many starts.
pub(super) const TURN: u64 = 3_000;
const STARTS_A_STEP: u64 = 8;
/// The fresh starts between two turns of the main loop.
const STARTS_A_TURN: u64 = 2;

/// What a search asks of a network. The search for a conflict asks for less than the template does.
#[derive(Clone)]
pub(super) struct Demands {
    pub study: Option<Study>,
    pub has_goal: bool,
    pub leeway: Leeway,
    /// Edges must have literals of their own, even if nothing is left to the verifier.
    pub switches_edges: bool,
}

impl Demands {
    /// All that the template asks.
    pub fn of(template: &Template) -> Demands {
        let (study, leeway) = (template.study.clone(), template.leeway.clone());
        Demands { study, has_goal: template.has_goal(), leeway, switches_edges: false }
    }

    /// Whether there is a study, and the verifier has a say.
    fn refines_study(&self) -> bool {
        let is_universal = |statement: &Statement| matches!(statement.claim, Claim::Every(..));
        self.study.as_ref().is_some_and(|study| self.has_goal || study.statements.iter().any(is_universal))
    }
}

pub(super) struct Search {
    pub listing: Listing,
    pub judge: Judge,
    demands: Demands,
    budget: Budget,
    has_begun_listing: bool,
    fresh_starts: u64,
}

impl Search {
    pub fn new(template: &Template, demands: Demands, method: Method, budget: &Budget) -> Search {
        let (mut solver, problem) = (budget.solver(), &template.problem);
        let domain = valid(Domain::new(&mut solver, problem.circuit.clone(), template.inside.clone()));
        let mut domain = domain.with_goal(problem.marker.clone(), problem.no_cycles);
        if let Some(study) = &demands.study {
            // Networks with few edges have few attractors, so they are the first to try on the verifier.
            let switches_edges = demands.switches_edges || demands.refines_study();
            valid(domain.fit(&mut solver, study, &demands.leeway, switches_edges));
        }
        let mut judge = Judge::new(method, demands.study.clone(), demands.has_goal, budget.clone());
        judge.open(template, &mut solver, &mut domain);
        let listing = Listing::new(solver, domain, None, budget.clone());
        Search { listing, judge, demands, budget: budget.clone(), has_begun_listing: false, fresh_starts: 0 }
    }

    /// The next answer of the listing. `held` bytes count against the memory bound.
    pub fn next(&mut self, template: &Template, held: usize) -> Result<Option<(Vec<ChosenRule>, Network)>, Stop> {
        if !self.has_begun_listing && self.demands.refines_study() {
            let Some((candidate, network)) = self.any(template)? else { return Ok(None) };
            self.begin_with(candidate.rules.clone());
            return Ok(Some((candidate.rules, network)));
        }
        self.listing.next(held, |solver, domain, candidate| self.judge.rule(template, solver, domain, candidate))
    }

    /// Takes `known` as the first answer of the listing, which has not begun.
    pub fn begin_with(&mut self, known: Vec<ChosenRule>) {
        self.listing.begin_with(known);
        self.has_begun_listing = true;
    }

    /// Some answer. The listing must not have begun, and may give that answer again.
    pub fn any(&mut self, template: &Template) -> Result<Option<(Candidate, Network)>, Stop> {
        loop {
            let mut attempt = self.attempt(template, &[], TURN)?;
            if matches!(attempt, Attempt::GaveUp) {
                attempt = self.start_afresh(template, 1, |fresh, effort| fresh.attempt(template, &[], effort))?;
            }
            if !matches!(attempt, Attempt::GaveUp) {
                return Ok(attempt.found());
            }
        }
    }

    /// Makes the fresh starts that are due after so many `turns` of the main loop, if they can help. Each is a search of
    /// its own, in which `attempt` may spend the effort that it is given.
    pub fn start_afresh<T>(
        &mut self,
        template: &Template,
        turns: u64,
        mut attempt: impl FnMut(&mut Search, u64) -> Result<Attempt<T>, Stop>,
    ) -> Result<Attempt<T>, Stop> {
        // Without refinements or edges to choose, a fresh start would only repeat the beginning of this search.
        let can_help = self.demands.refines_study() && !template.inside.is_empty();
        for _ in 0..if can_help { turns.saturating_mul(STARTS_A_TURN) } else { 0 } {
            self.fresh_starts += 1;
            let mut fresh = self.anew(template);
            fresh.listing.domain.shuffle_edges(self.fresh_starts);
            let effort = TURN * (1 + self.fresh_starts / STARTS_A_STEP);
            let attempt = attempt(&mut fresh, effort);
            fresh.add_stats(&mut self.judge.stats);
            self.judge.stats.add("fresh starts", 1);
            if !matches!(attempt, Ok(Attempt::GaveUp)) {
                return attempt;
            }
        }
        Ok(Attempt::GaveUp)
    }

    /// A search for the same that has learned nothing, and that counts its candidates with this one's.
    pub fn anew(&self, template: &Template) -> Search {
        let mut search = Search::new(template, self.demands.clone(), Method::Auto, &self.budget);
        search.judge.progress = self.judge.progress.clone();
        search
    }

    /// Looks for an answer in which `assumptions` hold, with about so much `effort`, counted in conflicts.
    pub fn attempt(
        &mut self,
        template: &Template,
        assumptions: &[Lit],
        effort: u64,
    ) -> Result<Attempt<(Candidate, Network)>, Stop> {
        self.listing
            .attempt(assumptions, effort, |solver, domain, next| self.judge.rule(template, solver, domain, next))
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add_solver(&self.listing.solver);
        stats.add("models that fitted no rule", self.listing.tightenings);
        self.judge.stats.counters().for_each(|(name, value)| stats.add(name, value));
    }
}
