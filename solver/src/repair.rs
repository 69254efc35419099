//! Repairs the last model, so that a run of easy calls on one formula need not assign every variable each time.
//!
//! The kept model satisfies all clauses. Laid under the trail, it can fail only in a clause that has lost a literal to
//! a *flip*: a literal of the trail that contradicts it. So a call decides only what mends those clauses, and is over
//! when none is left. Binary clauses need no such care, as propagation mends them.
//!
//! This serves plain calls: those with no regions or brancher, on a solver with no propagator, switch or fixed phase.

use crate::{
    Assignment, Lit, Solver,
    clauses::Kind,
    trail::{FALSE, OPEN, TRUE, Trail},
};

/// A total assignment that is not on the trail.
#[derive(Default)]
pub(crate) struct KeptModel {
    /// By literal.
    pub values: Vec<i8>,
    pub lits: Vec<Lit>,
    /// By variable: where it stands in `lits`.
    pub places: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct Repair {
    model: KeptModel,
    /// Whether the model and the clauses below are those of the present formula.
    ready: bool,
    /// `Stats::propagations` when the formula last changed.
    changed_at: u64,
    /// Copies of the clauses that are longer than binary, back to back.
    clause_lits: Vec<Lit>,
    /// By literal: where the clauses that hold it begin and end.
    occurrences: Vec<Vec<(u32, u32)>>,
    /// So many literals of the trail agree with the model.
    agreed: usize,
    /// The next literal of the trail to look at, and the next of its clauses.
    cursor: (usize, usize),
}

impl Repair {
    #[inline]
    pub fn is_ready(&self) -> bool {
        self.ready
    }

    #[inline]
    pub fn formula_changed(&mut self, propagations: u64) {
        (self.ready, self.changed_at) = (false, propagations);
    }

    #[inline]
    pub fn backtrack(&mut self, trail_len: usize) {
        self.agreed = self.agreed.min(trail_len);
    }

    /// A decision that mends a clause. With `None`, the model has taken in the trail and satisfies everything.
    pub fn decide(&mut self, trail: &Trail, undone: bool) -> Option<Lit> {
        if undone {
            self.cursor = (self.agreed, 0);
        }
        let model = &mut self.model;
        while let Some(&lit) = trail.lits.get(self.cursor.0) {
            let clauses = if model.values[lit.index()] == TRUE { &[][..] } else { &self.occurrences[(!lit).index()] };
            for &(start, end) in &clauses[self.cursor.1..] {
                self.cursor.1 += 1;
                let clause = &self.clause_lits[start as usize..end as usize];
                // The trail's value, if there is one, outweighs the model's.
                if !clause.iter().any(|&lit| 2 * trail.value(lit) + model.values[lit.index()] > 0) {
                    // Propagation leaves a clause an open literal, unless it is a lemma that has been forgotten.
                    if let Some(&open) = clause.iter().find(|&&lit| trail.value(lit) == OPEN) {
                        return Some(open);
                    }
                }
            }
            self.cursor = (self.cursor.0 + 1, 0);
        }
        for &lit in &trail.lits[self.agreed..] {
            (model.values[lit.index()], model.values[(!lit).index()]) = (TRUE, FALSE);
            model.lits[model.places[lit.var().index()] as usize] = lit;
        }
        self.agreed = trail.lits.len();
        None
    }

    pub fn view<'a>(&'a self, trail: &'a Trail) -> Assignment<'a> {
        trail.view_of(&self.model)
    }

    pub fn bytes(&self) -> usize {
        self.clause_lits.len() * (size_of::<Lit>() + size_of::<(u32, u32)>()) + size_of_val(&*self.occurrences)
    }
}

impl Solver {
    /// Keeps the model of a plain call, which the trail holds whole. The clauses are copied only once the calls since
    /// the last change have cost more than that does.
    pub(crate) fn keep_model(&mut self) {
        let repair = &mut self.repair;
        if !repair.ready {
            let cost = u64::from(self.clauses.end().0) + self.trail.values.len() as u64;
            if self.stats.propagations - repair.changed_at < cost.saturating_mul(self.config.repair_delay) {
                return;
            }
            repair.clause_lits.clear();
            repair.occurrences.iter_mut().for_each(Vec::clear);
            repair.occurrences.resize_with(self.trail.values.len(), Vec::new);
            for clause in self.clauses.all().filter(|&c| matches!(self.clauses.kind(c), Kind::Given | Kind::Lemma)) {
                let start = repair.clause_lits.len() as u32;
                repair.clause_lits.extend(self.clauses.lits(clause));
                let range = (start, repair.clause_lits.len() as u32);
                self.clauses.lits(clause).for_each(|lit| repair.occurrences[lit.index()].push(range));
            }
        }
        let model = &mut repair.model;
        model.values.clone_from(&self.trail.values);
        model.lits.clone_from(&self.trail.lits);
        model.places.clear();
        model.places.extend(self.trail.vars.iter().map(|data| data.position));
        (repair.ready, repair.agreed) = (true, self.trail.lits.len());
    }
}
