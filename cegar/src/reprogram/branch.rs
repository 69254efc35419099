//! A part of the search space.

use super::{
    bits,
    clamps::{Clamp, Clamps},
    products::Slot,
};

/// The perturbations that hold only clamps of `allowed`, and at least one from each slot.
///
/// The slots are disjoint, so each takes a clamp of its own. A branch with as many slots as the size in hand is
/// therefore a family: every choice of one clamp from each slot. With fewer, the *spare* clamps may be any that are
/// allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Branch {
    pub slots: Vec<Slot>,
    /// It includes the slots.
    pub allowed: Vec<u64>,
}

impl Branch {
    /// Every perturbation over `clamps` clamps.
    pub fn root(clamps: usize) -> Branch {
        let mut allowed = vec![0; bits::words_for(clamps)];
        (0..clamps as u32).for_each(|clamp| bits::insert(&mut allowed, Clamp(clamp)));
        Branch { slots: Vec::new(), allowed }
    }

    /// Keeps the perturbations with one of the `chosen` clamps of a slot, and returns the branch of all others.
    pub fn split(&mut self, slot: usize, is_chosen: impl Fn(Clamp) -> bool) -> Branch {
        let mut others = self.clone();
        self.slots[slot].retain(|clamp| is_chosen(*clamp));
        others.slots[slot].retain(|clamp| !is_chosen(*clamp));
        self.slots[slot].iter().for_each(|&clamp| bits::remove(&mut others.allowed, clamp));
        debug_assert!(!self.slots[slot].is_empty() && !others.slots[slot].is_empty());
        others
    }

    /// The widest slot, unless each has one clamp.
    pub fn widest(&self) -> Option<usize> {
        (0..self.slots.len()).filter(|&slot| self.slots[slot].len() > 1).max_by_key(|&slot| self.slots[slot].len())
    }

    /// Splits a slot in the middle.
    pub fn halve(&mut self, slot: usize) -> Branch {
        let middle = self.slots[slot][self.slots[slot].len() / 2];
        self.split(slot, |clamp| clamp < middle)
    }

    /// Bans what conflicts with a slot of one clamp, and takes banned clamps out of the slots. Returns false if
    /// a slot is left empty.
    pub fn drop_banned(&mut self, clamps: &Clamps) -> bool {
        let mut is_due = true;
        while std::mem::take(&mut is_due) {
            let conflicts = self.slots.iter().filter(|slot| slot.len() == 1).flat_map(|slot| clamps.conflicts(slot[0]));
            conflicts.for_each(|&clamp| bits::remove(&mut self.allowed, clamp));
            for slot in &mut self.slots {
                if !slot.iter().all(|&clamp| bits::contains(&self.allowed, clamp)) {
                    slot.retain(|clamp| bits::contains(&self.allowed, *clamp));
                    is_due |= slot.len() == 1;
                }
            }
        }
        self.slots.iter().all(|slot| !slot.is_empty())
    }
}
