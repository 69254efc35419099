//! A branch laid out for quick questions about nogoods.

use super::{
    bits,
    branch::Branch,
    clamps::{Clamp, Clamps},
    nogoods::{Need, Nogoods},
};

const NO_SLOT: u32 = u32::MAX;

/// Whether the perturbations of a branch hold a clamp of some need.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    /// A whole slot lies in the need.
    Always,
    /// A part of a slot does.
    Sometimes,
    /// Only a spare clamp could.
    BySpare,
    Never,
}

pub(super) struct View {
    /// The clamps of all slots.
    pub union: Vec<u64>,
    /// By clamp: its slot.
    owners: Vec<u32>,
    /// By need: an answer of `held`, and the number of the load that it is for.
    held: Vec<(u64, Held)>,
    loads: u64,
}

impl View {
    pub fn new(clamps: &Clamps) -> Self {
        View { union: vec![0; clamps.words()], owners: vec![NO_SLOT; clamps.len()], held: Vec::new(), loads: 0 }
    }

    pub fn load(&mut self, branch: &Branch, nogoods: &Nogoods) {
        bits::members(&self.union).for_each(|clamp| self.owners[clamp.index()] = NO_SLOT);
        self.union.fill(0);
        for (index, slot) in branch.slots.iter().enumerate() {
            for &clamp in slot {
                self.owners[clamp.index()] = index as u32;
                bits::insert(&mut self.union, clamp);
            }
        }
        self.held.resize(nogoods.set_count(), (0, Held::Never));
        self.loads += 1;
    }

    /// The slot that `clamp` is in.
    #[inline]
    pub fn slot_of(&self, clamp: Clamp) -> Option<usize> {
        Some(self.owners[clamp.index()]).filter(|&slot| slot != NO_SLOT).map(|slot| slot as usize)
    }

    #[inline]
    pub fn held(&mut self, branch: &Branch, nogoods: &Nogoods, need: Need) -> Held {
        if self.held[need as usize].0 != self.loads {
            self.held[need as usize] = (self.loads, self.work_out(branch, nogoods.set(need)));
        }
        self.held[need as usize].1
    }

    fn work_out(&self, branch: &Branch, need: &[Clamp]) -> Held {
        let mut held = Held::Never;
        for &clamp in need.iter().filter(|&&clamp| bits::contains(&branch.allowed, clamp)) {
            match self.slot_of(clamp).map(|slot| &branch.slots[slot]) {
                Some(slot) if slot[0] == clamp && slot[1..].iter().all(|other| need.binary_search(other).is_ok()) => {
                    return Held::Always;
                }
                Some(_) => held = Held::Sometimes,
                None if held == Held::Never => held = Held::BySpare,
                None => {}
            }
        }
        held
    }

    /// A clamp that cannot go with some clamp of another slot, and its own slot.
    pub fn conflict(&self, clamps: &Clamps) -> Option<(usize, Clamp)> {
        let in_slots = bits::members(&self.union).filter_map(|clamp| Some((self.slot_of(clamp)?, clamp)));
        let is_elsewhere = |own, other| self.slot_of(other).is_some_and(|slot| slot != own);
        in_slots.into_iter().find(|&(own, clamp)| clamps.conflicts(clamp).iter().any(|&other| is_elsewhere(own, other)))
    }
}
