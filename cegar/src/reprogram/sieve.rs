//! Holds the nogoods against one branch, and says what the search should do there.
//!
//! A nogood is a clause: some need is not held, or some break is. So this is unit propagation, on sets of clamps. A
//! nogood that leaves one way out bans clamps or narrows a slot. One that the branch satisfies is dropped, and the
//! branches below never see it.

use smallvec::SmallVec;

use super::{
    bits,
    branch::Branch,
    clamps::Clamps,
    nogoods::{Id, Nogoods, Origin},
    products::Slot,
    view::{Held, View},
};

/// In the choice of a nogood, a slot that must be split counts as much as this many breaks.
const SPLIT_COST: u32 = 2;

pub(super) enum Step {
    /// The branch has no answer. It may be that it would have, with more clamps.
    RuledOut { for_lack_of_clamps: bool },
    /// Every answer has one of these clamps.
    AddSlot(Slot),
    /// These clamps of this slot differ from its others.
    Split(usize, Vec<u64>),
    /// No nogood rules out any choice from the slots.
    Verify,
}

const NO_ANSWER: Step = Step::RuledOut { for_lack_of_clamps: false };
const TOO_FEW_CLAMPS: Step = Step::RuledOut { for_lack_of_clamps: true };

/// The branch in hand.
pub(super) struct Node<'a> {
    pub branch: &'a mut Branch,
    /// How many clamps its perturbations have besides one of each slot.
    pub spare: usize,
    /// The slots that have changed since the nogoods in question were last held against them.
    pub changed: SmallVec<[usize; 8]>,
}

/// Working memory, and the nogoods that matter to the last branch.
pub(super) struct Sieve {
    view: View,
    /// They apply to every choice from the slots.
    live: Vec<Id>,
    /// They apply to some. Each comes with the number of its needs that are only sometimes held.
    partial: Vec<(Id, u32)>,
    /// They need a spare clamp.
    dormant: Vec<Id>,
    /// With one spare clamp: those that break all live nogoods.
    last: Vec<u64>,
    again: Vec<Id>,
    /// How many times it has held a nogood against a branch.
    pub looks: u64,
}

impl Sieve {
    pub fn new(clamps: &Clamps) -> Self {
        let (live, partial, dormant, again) = Default::default();
        Sieve { view: View::new(clamps), live, partial, dormant, last: vec![0; clamps.words()], again, looks: 0 }
    }

    /// Narrows the branch by the nogoods of `list`, and chooses the next step.
    pub fn run(&mut self, clamps: &Clamps, nogoods: &mut Nogoods, mut node: Node<'_>, list: &[Id]) -> Step {
        let mut again = std::mem::take(&mut self.again);
        let mut sifted = self.sift(clamps, nogoods, &mut node, list);
        while let Ok(true) = sifted {
            again.clear();
            again.extend(self.remaining());
            sifted = self.sift(clamps, nogoods, &mut node, &again);
        }
        self.again = again;
        sifted.err().unwrap_or_else(|| self.choose(clamps, nogoods, &node))
    }

    /// The nogoods that matter below the last branch. Those that may rule it out at once come first.
    pub fn remaining(&self) -> impl Iterator<Item = Id> {
        self.live.iter().chain(self.partial.iter().map(|partial| &partial.0)).chain(&self.dormant).copied()
    }

    /// One pass over `ids`. Returns whether it has narrowed a slot, which calls for another.
    fn sift(&mut self, clamps: &Clamps, nogoods: &mut Nogoods, node: &mut Node<'_>, ids: &[Id]) -> Result<bool, Step> {
        let (branch, spare) = (&mut *node.branch, node.spare);
        if !branch.drop_banned(clamps, &mut node.changed) {
            return Err(NO_ANSWER);
        }
        self.view.load(branch, nogoods);
        if spare == 0 {
            branch.allowed.copy_from_slice(&self.view.union);
        }
        self.last.copy_from_slice(&branch.allowed);
        self.live.clear();
        self.partial.clear();
        self.dormant.clear();
        let (changed, mut has_narrowed) = (std::mem::take(&mut node.changed), false);
        let changed: SmallVec<[&[_]; 8]> = changed.iter().map(|&slot| &branch.slots[slot][..]).collect();
        let mut banned = SmallVec::<[_; 32]>::new();
        'ids: for &id in ids {
            self.looks += 1;
            let breaks = nogoods.breaks(id);
            if changed.iter().any(|slot| slot.iter().all(|&clamp| bits::contains(breaks, clamp))) {
                continue;
            }
            let (mut unsure, mut by_spare, mut open) = (0, 0, 0);
            for &need in nogoods.needs(id) {
                match self.view.held(branch, nogoods, need) {
                    Held::Always => {}
                    Held::Sometimes => (unsure, open) = (unsure + 1, need),
                    Held::BySpare if by_spare < spare => (by_spare, open) = (by_spare + 1, need),
                    Held::BySpare | Held::Never => continue 'ids,
                }
            }
            let is_answer = nogoods.origin(id) == Origin::SmallerAnswers;
            if by_spare > 0 && !(is_answer && unsure + by_spare == 1) {
                self.dormant.push(id);
                continue;
            }
            let is_met = !is_answer && bits::meet(breaks, &self.view.union);
            let is_unbreakable = is_answer || (spare == 0 && !is_met);
            match unsure + by_spare {
                0 if is_unbreakable => {
                    nogoods.mark_used(id);
                    return Err(NO_ANSWER);
                }
                1 if is_unbreakable => {
                    banned.extend_from_slice(nogoods.set(open));
                    has_narrowed |= unsure == 1;
                }
                0 if !is_met => {
                    self.live.push(id);
                    if spare > 1 || bits::is_subset(&self.last, breaks) {
                        continue;
                    } else if !bits::intersect(&mut self.last, breaks) {
                        let is_breakable = bits::meet(breaks, &branch.allowed);
                        nogoods.mark_used(id);
                        return Err(Step::RuledOut { for_lack_of_clamps: is_breakable });
                    }
                }
                0 if spare == 0 => {
                    let Some(slot) = self.only_slot_with(breaks) else {
                        self.partial.push((id, 0));
                        continue;
                    };
                    banned.extend(branch.slots[slot].iter().copied().filter(|&clamp| !bits::contains(breaks, clamp)));
                    has_narrowed = true;
                }
                _ => {
                    self.partial.push((id, unsure as u32));
                    continue;
                }
            }
            nogoods.mark_used(id);
        }
        drop(changed);
        banned.into_iter().for_each(|clamp| bits::remove(&mut branch.allowed, clamp));
        Ok(has_narrowed)
    }

    fn only_slot_with(&self, breaks: &[u64]) -> Option<usize> {
        let mut slots = bits::common(breaks, &self.view.union).map(|clamp| self.view.slot_of(clamp));
        let first = slots.next()?;
        first.filter(|_| slots.all(|slot| slot == first))
    }

    /// Chooses the nogood with the fewest ways out.
    fn choose(&mut self, clamps: &Clamps, nogoods: &mut Nogoods, node: &Node<'_>) -> Step {
        let allowed = &node.branch.allowed;
        if node.spare == 1 && !self.live.is_empty() {
            let last: Slot = bits::common(&self.last, allowed).collect();
            return if last.is_empty() { TOO_FEW_CLAMPS } else { Step::AddSlot(last) };
        }
        let length = |id| bits::count_common(nogoods.breaks(id), allowed);
        let live = self.live.iter().map(|&id| (length(id), id)).min();
        match live {
            Some((0, _)) => return NO_ANSWER,
            Some((_, id)) if self.needs_more_than(node.spare, nogoods, id, allowed) => return TOO_FEW_CLAMPS,
            _ => {}
        }
        let partial = self.partial.iter().map(|&(id, unsure)| (length(id) + SPLIT_COST * (1 + unsure), id)).min();
        match (live, partial) {
            (Some((length, id)), _) if partial.is_none_or(|(cost, _)| length <= cost) => {
                nogoods.mark_used(id);
                Step::AddSlot(bits::common(nogoods.breaks(id), allowed).collect())
            }
            (_, Some((_, id))) => {
                nogoods.mark_used(id);
                self.split_by(nogoods, id, node.branch)
            }
            _ => match self.view.conflict(clamps) {
                Some((slot, clamp)) => Step::Split(slot, bits::set_of(allowed.len(), [clamp])),
                None => Step::Verify,
            },
        }
    }

    /// Whether more than `spare` live nogoods, `first` among them, share no allowed break. Each takes a clamp.
    fn needs_more_than(&mut self, spare: usize, nogoods: &Nogoods, first: Id, allowed: &[u64]) -> bool {
        let (covered, mut disjoint) = (&mut self.last, 0);
        covered.fill(0);
        for breaks in [&first].into_iter().chain(&self.live).map(|&id| nogoods.breaks(id)) {
            if disjoint <= spare && !bits::meet(breaks, covered) {
                disjoint += 1;
                covered
                    .iter_mut()
                    .zip(breaks)
                    .zip(allowed)
                    .for_each(|((word, breaks), allowed)| *word |= breaks & allowed);
            }
        }
        disjoint > spare
    }

    /// Splits the newest slot that the nogood cuts. The older ones, which more of the search shares, then stay whole
    /// for longer.
    fn split_by(&mut self, nogoods: &Nogoods, id: Id, branch: &Branch) -> Step {
        let mut sets = vec![nogoods.breaks(id).to_vec()];
        for &need in nogoods.needs(id) {
            if self.view.held(branch, nogoods, need) == Held::Sometimes {
                sets.push(bits::set_of(branch.allowed.len(), nogoods.set(need).iter().copied()));
            }
        }
        let newest =
            |set: &[u64]| bits::common(set, &self.view.union).filter_map(|clamp| self.view.slot_of(clamp)).max();
        let cuts = sets.into_iter().filter_map(|set| Some((newest(&set)?, set)));
        let (slot, set) = cuts.max_by_key(|cut| cut.0).expect("a partial nogood cuts a slot");
        Step::Split(slot, set)
    }
}
