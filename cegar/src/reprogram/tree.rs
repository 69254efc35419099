//! The search for the answers of one size: a walk over branches, which nogoods split until only answers are left.
//!
//! At each branch the search takes a nogood that rules out some of its perturbations, and does one of two things.
//!
//! - If the nogood applies to every choice from the slots, each answer must take a spare clamp from its breaks. So the
//!   breaks become a new slot. That is one step, however many clamps they are.
//! - If it applies to only some choices, a slot is split where the nogood tells its clamps apart.
//!
//! Clamps thus stay together, and the search below them is done once, until something shows that they differ. A branch
//! with no spare clamp that no nogood touches is a family of candidates. The verifier proves them all, or else gives a
//! new nogood.

use super::{
    bits,
    branch::Branch,
    engine::{Engine, Ruling},
    products::Found,
    question::Question,
    sieve::{Sieve, Step},
};
use crate::{Stats, Stop};

/// A branch that waits, with the number of the sieve's page that serves it.
struct Frame {
    branch: Branch,
    page: usize,
}

pub(super) struct Tree {
    /// The last one is searched next.
    stack: Vec<Frame>,
    /// How many nogoods had been forgotten when the pages were made.
    forgotten: u64,
    sieve: Sieve,
    /// Some branch was left because it needs more clamps than the size in hand.
    pub cut_short: bool,
    nodes: u64,
    splits: u64,
    families: u64,
}

impl Tree {
    pub fn new(question: &Question) -> Self {
        let sieve = Sieve::new(&question.clamps);
        Tree { stack: Vec::new(), forgotten: 0, sieve, cut_short: false, nodes: 0, splits: 0, families: 0 }
    }

    /// Makes `branch` all that there is to search.
    pub fn start(&mut self, branch: Branch) {
        self.stack.clear();
        self.stack.push(Frame { branch, page: 0 });
    }

    pub fn is_done(&self) -> bool {
        self.stack.is_empty()
    }

    /// The work done so far, in about the time of one propagated literal each.
    pub fn work(&self) -> u64 {
        8 * self.nodes + self.sieve.looks / 32
    }

    /// Takes the largest waiting branch off the search, unless it is the only one.
    pub fn give_away(&mut self) -> Option<Branch> {
        (self.stack.len() > 1).then(|| self.stack.remove(0).branch)
    }

    /// Takes all waiting branches off the search.
    pub fn take_branches(&mut self) -> impl Iterator<Item = Branch> {
        self.stack.drain(..).map(|frame| frame.branch)
    }

    /// Searches one node. A family that works is added to `found`.
    pub fn step(&mut self, question: &Question, engine: &mut Engine, found: &mut Found) -> Result<(), Stop> {
        if std::mem::replace(&mut self.forgotten, engine.nogoods.forgotten()) != self.forgotten {
            self.stack.iter_mut().for_each(|frame| frame.page = 0);
            self.sieve.reset(&question.clamps);
        }
        let Some(Frame { mut branch, page }) = self.stack.pop() else { return Ok(()) };
        self.nodes += 1;
        let spare = found.size() - branch.slots.len();
        let step = self.sieve.run(&question.clamps, &mut engine.nogoods, &mut branch, spare, page);
        let mut push = |branch| self.stack.push(Frame { branch, page: self.sieve.page() });
        match step {
            Step::RuledOut { for_lack_of_clamps } => self.cut_short |= for_lack_of_clamps,
            Step::AddSlot(slot) => {
                self.cut_short |= spare == 1;
                branch.slots.push(slot);
                push(branch);
            }
            Step::Split(slot, chosen) => {
                self.splits += 1;
                push(branch.split(slot, |clamp| bits::contains(&chosen, clamp)));
                push(branch);
            }
            Step::Verify => match branch.widest().filter(|_| !engine.verifier.takes_families()) {
                Some(slot) => {
                    push(branch.halve(slot));
                    push(branch);
                }
                None => match engine.judge(question, &branch.slots)? {
                    Ruling::Fails => push(branch),
                    Ruling::Differs(slot, chosen) => {
                        push(branch.split(slot, |clamp| bits::contains(&chosen, clamp)));
                        push(branch);
                    }
                    Ruling::Works(failing) => {
                        assert_eq!(spare, 0, "the smaller answers are all known");
                        self.families += 1;
                        found.add(branch.slots.iter().map(|slot| &slot[..]), failing, &question.clamps);
                    }
                },
            },
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.sieve.bytes()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("search nodes", self.nodes);
        stats.add("slots split", self.splits);
        stats.add("families found", self.families);
        stats.add("clamps held against a block of nogoods", self.sieve.looks);
        stats.add("pages of nogoods narrowed", self.sieve.narrowed);
    }
}
