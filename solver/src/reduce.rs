//! Forgetting: idle learned clauses and lemmas, and the clauses of retired regions.
//!
//! Easy calls learn few clauses, which pay off over many later calls, so each gets time to prove itself. A hard call
//! spends most of its time reading its own clauses, so it reduces twice as often and gives them no such time.

use crate::{
    Lit, Region, Solver, Var,
    clauses::{ClauseRef, Kind},
    trail::{OPEN, Reason, TRUE},
};

/// Learned clauses with at most this LBD and no switch are kept for good.
const CORE_LBD: u32 = 2;
/// Unused explanations are collected once they fill this many words, and half the arena.
const WASTE_WORDS: usize = 1 << 18;

#[derive(Default)]
pub(crate) struct Reductions {
    done: u64,
    /// `Stats::learned` at the last one.
    last: u64,
    /// The learned clauses that carry switches, and how many the last sweep left.
    pub switched: Vec<ClauseRef>,
    spared: usize,
}

impl Solver {
    #[inline]
    pub(crate) fn reduce_if_due(&mut self) {
        let since = (self.stats.learned - self.reductions.last) << u32::from(self.order.uses_heap());
        let (interval, done) = (self.config.reduce_interval.max(1), self.reductions.done);
        // The growing distance lets any one call keep, in the end, all that it needs to finish.
        if since >= interval && since >= interval.saturating_mul((done + 1).isqrt()).saturating_add(done) {
            self.reduce();
        } else if self.clauses.waste > WASTE_WORDS.max(self.clauses.end().0 as usize / 2) {
            self.collect();
        }
        self.watches.pack_if_due();
    }

    /// Between calls, forgets the switched clauses that recent conflicts had no use for.
    ///
    /// They record what one setting of the switches ran into. Easy calls learn them again for less than it costs
    /// every call to drag thousands of them along, and since they keep firing, `reduce` would keep them.
    #[inline]
    pub(crate) fn sweep_if_due(&mut self) {
        let fresh = self.reductions.switched.len().saturating_sub(self.reductions.spared) as u64;
        // In a large formula a clause is seldom in the way, and dear to learn again.
        if fresh > self.config.sweep_interval && fresh > (self.switches.count() / 32) as u64 {
            self.sweep();
        }
    }

    /// Reads only the swept clauses and their watch lists.
    fn sweep(&mut self) {
        let clauses = &mut self.clauses;
        self.reductions.switched.retain(|&clause| {
            if clauses.grace(clause) > 0 {
                clauses.set_grace(clause, 0);
                return true;
            }
            if clauses.len(clause) > 1 {
                for watched in clauses.lits(clause).take(2) {
                    self.watches.long.retain((!watched).index(), |watch| watch.clause != clause);
                }
            }
            clauses.demote(clause);
            self.stats.learned_kept -= 1;
            false
        });
        let demoted = |reason| matches!(reason, Reason::Long(clause) if clauses.kind(clause) == Kind::Explanation);
        self.switches.units.retain(|unit| !demoted(unit.reason));
        self.reductions.spared = self.reductions.switched.len();
    }

    fn is_reason(&self, clause: ClauseRef) -> bool {
        self.clauses.lits(clause).next().is_some_and(|lit| {
            let trail = &self.trail;
            trail.value(lit) == TRUE && trail.data(lit).level > 0 && trail.reason(lit) == Reason::Long(clause)
        })
    }

    /// Deletes satisfied clauses, and the worse half of those that have been idle.
    fn reduce(&mut self) {
        self.reductions.done += 1;
        self.reductions.last = self.stats.learned;
        if let Some(proof) = &mut self.proof {
            proof.add_facts(self.trail.facts());
        }
        let mut idle = Vec::new();
        for clause in self.clauses.all().collect::<Vec<_>>() {
            let kind = self.clauses.kind(clause);
            if kind == Kind::Explanation || self.is_reason(clause) {
                continue;
            }
            if self.clauses.lits(clause).any(|lit| self.trail.root_value(lit) == TRUE) {
                self.delete(clause);
                continue;
            }
            let (lbd, fired) = (self.clauses.lbd(clause), self.clauses.take_fired(clause));
            let switched = self.clauses.is_switched(clause);
            if kind == Kind::Given || (kind == Kind::Learned && lbd <= CORE_LBD && !switched) {
                continue;
            }
            match self.clauses.grace(clause) {
                // A lemma does its work by propagation, often in calls that never analyse a conflict.
                0 if kind == Kind::Lemma && fired => {}
                0 => idle.push((!fired && !self.order.uses_heap(), lbd, self.clauses.len(clause), clause)),
                grace => self.clauses.set_grace(clause, grace - 1),
            }
        }
        idle.sort_unstable();
        for (rank, &(silent, .., clause)) in idle.iter().enumerate() {
            if silent || rank >= idle.len() / 2 {
                self.delete(clause);
            }
        }
        self.collect();
    }

    fn delete(&mut self, clause: ClauseRef) {
        self.stats.learned_kept -= u64::from(matches!(self.clauses.kind(clause), Kind::Learned | Kind::Lemma));
        if let Some(proof) = &mut self.proof {
            proof.delete(self.clauses.lits(clause));
        }
        self.clauses.delete(clause);
    }

    /// Frees deleted clauses and spent explanations, and mends every reference to the rest.
    fn collect(&mut self) {
        for clause in self.clauses.all().collect::<Vec<_>>() {
            if self.clauses.kind(clause) == Kind::Explanation && !self.is_reason(clause) {
                self.clauses.delete(clause);
            }
        }
        let moves = self.clauses.collect();
        let mend = |reason: &mut Reason| match reason {
            Reason::Long(clause) => moves.of(*clause).map(|moved| *clause = moved).is_some(),
            _ => true,
        };
        for list in 0..self.trail.values.len() {
            self.watches.long.retain(list, |watch| moves.of(watch.clause).map(|moved| watch.clause = moved).is_some());
        }
        self.reductions.switched.retain_mut(|clause| moves.of(*clause).map(|moved| *clause = moved).is_some());
        self.switches.units.retain_mut(|unit| mend(&mut unit.reason));
        self.switches.empty.iter_mut().for_each(|clause| *clause = moves.boundary(*clause));
        for reason in &mut self.trail.reasons[..self.trail.lits.len()] {
            if !mend(reason) {
                *reason = Reason::None;
            }
        }
        self.first_of_call = moves.boundary(self.first_of_call);
    }

    /// Removes every learned clause and lemma.
    pub(crate) fn remove_learned(&mut self) {
        self.backtrack(0);
        if let Some(proof) = &mut self.proof {
            proof.add_facts(self.trail.facts());
        }
        for clause in self.clauses.all().collect::<Vec<_>>() {
            if matches!(self.clauses.kind(clause), Kind::Learned | Kind::Lemma) {
                self.delete(clause);
            }
        }
        self.collect();
        self.stats.learned_kept -= self.watches.remove_binaries(|_, binary| binary.is_learned());
    }

    /// Removes the variables of `region`, and every clause and propagator that mentions one. Returns the variables.
    pub(crate) fn remove_region(&mut self, region: Region) -> Vec<Var> {
        self.backtrack(0);
        // What the region has settled about other variables must not depend on whether a call came in between.
        self.contradicted = self.contradicted || self.propagate().is_err();
        self.host.notify(&self.trail);
        let vars: Vec<Var> = self.order.vars_of(region).collect();
        for clause in self.clauses.all().collect::<Vec<_>>() {
            if self.clauses.lits(clause).any(|lit| self.trail.data(lit).region == region) {
                self.delete(clause);
            }
        }
        self.collect();

        let trail = &mut self.trail;
        let gone = |lit: Lit| trail.vars[lit.var().index()].region == region;
        self.stats.learned_kept -= self.watches.remove_binaries(|lit, binary| gone(lit) || gone(binary.other));
        self.watches.shrink();
        let mentions = |reason| matches!(reason, Reason::Binary(other, _) if gone(other));
        self.switches.units.retain(|unit| !gone(unit.lit) && !mentions(unit.reason));
        trail.lits.retain(|&lit| !gone(lit));
        for var in &vars {
            trail.values[var.positive().index()..][..2].fill(OPEN);
        }
        for (position, lit) in trail.lits.iter().enumerate() {
            trail.vars[lit.var().index()].position = position as u32;
        }
        trail.reasons[..trail.lits.len()].fill(Reason::None);
        trail.head = trail.lits.len();
        self.switches.backtrack(0, trail.lits.len());
        self.host.retire(region, &vars, trail.lits.len());
        self.regions.retire(region);
        vars
    }
}
