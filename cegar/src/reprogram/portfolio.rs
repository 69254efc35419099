//! The method `auto`: the tree and the refinement loop take turns on one solver, and learn from each other.
//!
//! The tree finds many answers far faster, since the loop needs a call on all its copies of the network for each one.
//! But where answers are few, one refinement can rule out what takes the tree thousands of certificates. Nothing tells
//! in advance which will be faster. So the loop gets a share of the work for as long as it could still finish first,
//! and whichever finishes a size gives all its answers.
//!
//! At each turn the loop takes in the tree's new certificates as clauses. In return, what the solver has learned from
//! the abstraction about clamps alone becomes nogoods of the tree.

use super::{
    Method,
    branch::Branch,
    engine::Engine,
    products::Found,
    question::Question,
    refinement::{Ended, Refinement},
};
use crate::{
    Stats, Stop,
    thresholds::{FIRST_TURN, HEAD_START, HEAD_START_A_NODE, LOOP_SHARE, WINNER_FACTOR},
};

/// A low guess at the work that the loop takes to draw one answer, for each node of each copy of the circuit.
const ANSWER_WORK_A_NODE: u64 = 4;

#[derive(Default)]
pub(super) struct Portfolio {
    /// Made at its first turn.
    refinement: Option<Refinement>,
    /// Set for good when memory gets short, since the tree alone needs far less. It has the loop's last counters.
    dismissed: Option<Stats>,
    size: Option<Size>,
    won_last_size: bool,
    /// How many answers the last size had, if the tree found them.
    last_sets: u64,
    sizes_won: u64,
}

/// The loop's part in the size in hand.
struct Size {
    found: Found,
    /// Once it has finished: whether larger answers may exist.
    finished: Option<bool>,
    /// The first worker's work before the size began, and how much of it has gone to the loop since.
    start: u64,
    spent: u64,
    /// The length of its next turn.
    turn: u64,
    has_exported: bool,
}

impl Portfolio {
    pub fn begin_size(&mut self, found: Found, work: u64) {
        self.size = Some(Size { found, finished: None, start: work, spent: 0, turn: FIRST_TURN, has_exported: false });
    }

    /// Whether the tree may have used a clause that rests on the bound of the size in hand.
    pub fn has_pruned(&self) -> bool {
        self.size.as_ref().is_some_and(|size| size.has_exported)
    }

    /// Puts the loop's answers in place of the tree's, if they are all or more. If all, says whether larger may exist.
    pub fn end_size(&mut self, of_tree: &mut Found) -> Option<bool> {
        let Size { found, finished, .. } = self.size.take()?;
        self.won_last_size = finished.is_some();
        self.sizes_won += u64::from(self.won_last_size);
        self.last_sets = if self.won_last_size { 0 } else { of_tree.sets };
        if self.won_last_size || found.count > of_tree.count {
            *of_tree = found;
        }
        finished
    }

    /// Gives the loop a turn if one is due. Returns whether it has finished the size.
    ///
    /// `work` is all that the first worker has done, and `threads` search the tree at once.
    pub fn take_turn(
        &mut self,
        question: &Question,
        engine: &mut Engine,
        of_tree: &Found,
        work: u64,
        threads: usize,
    ) -> Result<bool, Stop> {
        let is_due = self.is_due(question, of_tree, work, threads as u64);
        let Some(size) = self.size.as_mut().filter(|_| is_due) else { return Ok(false) };
        let refinement = self.refinement.get_or_insert_with(|| Refinement::new(engine, question, Method::Auto));
        let (start, root) = (engine.work(), Branch::root(question.clamps.len()));
        let (mut ended, exported) = (Ok(Ended::Paused), refinement.exported);
        while ended == Ok(Ended::Paused) && engine.work() < start + size.turn {
            let left = start + size.turn - engine.work();
            ended = refinement.step(question, engine, &root, &mut size.found, left);
            if question.budget.max_memory != usize::MAX && engine.bytes(question) > question.budget.max_memory / 4 {
                break;
            }
        }
        size.has_exported |= refinement.exported > exported;
        size.spent += engine.work() - start;
        // A hard call loses its momentum at each pause, so turns grow.
        size.turn += size.turn / 3;
        match ended {
            Ok(Ended::Paused) => {}
            Ok(Ended::Finished { larger_may_exist }) => size.finished = Some(larger_may_exist),
            Err(Stop::Memory) => self.dismiss(engine),
            Err(stop) => return Err(stop),
        }
        Ok(matches!(ended, Ok(Ended::Finished { .. })))
    }

    fn is_due(&self, question: &Question, of_tree: &Found, work: u64, threads: u64) -> bool {
        let Some(size) = self.size.as_ref().filter(|_| self.dismissed.is_none()) else { return false };
        let nodes = question.problem.circuit.node_count() as u64;
        let of_first = work - size.start - size.spent;
        // The loop tends to win where there are no answers, and again where it won last.
        let factor = if of_tree.sets == 0 { 2.0 } else { 1.0 } * if self.won_last_size { WINNER_FACTOR } else { 1.0 };
        let share = LOOP_SHARE * of_first as f64;

        // The loop must draw every answer itself. Suppose that the tree has found 1,000 of this size, and one costs the
        // loop 5,000 units of work. It then cannot finish with less than five million, so it waits until its share is
        // that large. A size seldom has fewer answers than the one before, so that number counts too.
        let copies = 1 + self.refinement.as_ref().map_or(0, Refinement::copies);
        let answers = of_tree.sets.saturating_mul(threads).max(self.last_sets);
        let least_needed = answers.saturating_mul(ANSWER_WORK_A_NODE * nodes * copies);
        of_first > HEAD_START + HEAD_START_A_NODE * nodes
            && share * factor * threads as f64 > size.spent as f64
            && share > least_needed as f64
    }

    /// Dismisses the loop if a further copy of the network might take the rest of the memory. Returns whether it did.
    pub fn make_room(&mut self, question: &Question, engine: &mut Engine) -> bool {
        let is_short = self.dismissed.is_none() && question.bytes() > question.budget.max_memory / 4;
        if is_short {
            self.dismiss(engine);
        }
        is_short
    }

    fn dismiss(&mut self, engine: &mut Engine) {
        let mut stats = Stats::default();
        if let Some(refinement) = self.refinement.take() {
            refinement.add_stats(&mut stats);
            refinement.retire(&mut engine.solver);
        }
        self.dismissed = Some(stats);
    }

    /// What it holds outside the solver.
    pub fn bytes(&self) -> usize {
        self.size.as_ref().map_or(0, |size| size.found.products.bytes())
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("refinements", 0);
        self.refinement.iter().for_each(|refinement| refinement.add_stats(stats));
        self.dismissed.iter().flat_map(Stats::counters).for_each(|(name, value)| stats.add(name, value));
        stats.add("sizes won by refinement", self.sizes_won);
    }
}
