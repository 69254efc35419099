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
    nogoods::Id,
    products::Found,
    question::Question,
    sieve::{Node, Sieve, Step},
};
use crate::{Stats, Stop};

/// A branch that waits, with what its parent found out about the nogoods.
struct Frame {
    branch: Branch,
    /// The range in [`Tree::lists`] of the nogoods that mattered to the parent.
    list: (usize, usize),
    /// The parent had not seen the nogoods from this one on.
    unseen: Id,
    /// The slot in which it differs from the parent, if any.
    changed: Option<usize>,
}

pub(super) struct Tree {
    /// The last one is searched next.
    stack: Vec<Frame>,
    lists: Vec<Id>,
    /// How many nogoods had been forgotten when the lists were made.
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
        Tree {
            stack: Vec::new(),
            lists: Vec::new(),
            forgotten: 0,
            sieve,
            cut_short: false,
            nodes: 0,
            splits: 0,
            families: 0,
        }
    }

    /// Makes `branch` all that there is to search.
    pub fn start(&mut self, branch: Branch) {
        self.stack.clear();
        self.stack.push(Frame { branch, list: (0, 0), unseen: 0, changed: None });
    }

    pub fn is_done(&self) -> bool {
        self.stack.is_empty()
    }

    /// The work done so far, in about the time of one propagated literal each.
    pub fn work(&self) -> u64 {
        8 * self.nodes + self.sieve.looks / 4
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
            self.stack.iter_mut().for_each(|frame| (frame.list, frame.unseen) = ((0, 0), 0));
        }
        let Some(Frame { mut branch, list, unseen, changed }) = self.stack.pop() else { return Ok(()) };
        self.nodes += 1;
        let spare = found.size() - branch.slots.len();
        self.lists.truncate(list.1);
        let nogoods = &mut engine.nogoods;
        let is_broken =
            |id| branch.slots.iter().any(|slot| slot.iter().all(|&c| bits::contains(nogoods.breaks(id), c)));
        self.lists.extend((unseen..nogoods.len()).filter(|&id| !is_broken(id)));
        let node = Node { branch: &mut branch, spare, changed: changed.into_iter().collect() };
        let step = self.sieve.run(&question.clamps, nogoods, node, &self.lists[list.0..]);
        self.lists.truncate(list.1);
        if !matches!(step, Step::RuledOut { .. }) {
            self.lists.extend(self.sieve.remaining());
        }
        let (list, unseen) = ((list.1, self.lists.len()), engine.nogoods.len());
        let mut push = |branch, changed| self.stack.push(Frame { branch, list, unseen, changed });
        match step {
            Step::RuledOut { for_lack_of_clamps } => self.cut_short |= for_lack_of_clamps,
            Step::AddSlot(slot) => {
                self.cut_short |= spare == 1;
                branch.slots.push(slot);
                push(branch, Some(found.size() - spare));
            }
            Step::Split(slot, chosen) => {
                self.splits += 1;
                push(branch.split(slot, |clamp| bits::contains(&chosen, clamp)), Some(slot));
                push(branch, Some(slot));
            }
            Step::Verify => match branch.widest().filter(|_| !engine.verifier.takes_families()) {
                Some(slot) => {
                    push(branch.halve(slot), Some(slot));
                    push(branch, Some(slot));
                }
                None => match engine.judge(question, &branch.slots)? {
                    Ruling::Fails => push(branch, None),
                    Ruling::Differs(slot, chosen) => {
                        push(branch.split(slot, |clamp| bits::contains(&chosen, clamp)), Some(slot));
                        push(branch, Some(slot));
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
        size_of_val(&*self.lists)
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("search nodes", self.nodes);
        stats.add("slots split", self.splits);
        stats.add("families found", self.families);
        stats.add("nogoods held against a branch", self.sieve.looks);
    }
}
