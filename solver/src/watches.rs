//! Watch lists: for each literal, the clauses to visit when it becomes true.
//!
//! A stored clause is watched by the negations of its first two literals. A watched literal is false only if the
//! clause was visited at that level and found satisfied, unit, switched off or outside the call's regions.
//! Backtracking therefore needs no repair. A given binary clause with at most one switch lives in the lists alone.

use crate::{Lit, Switch, clauses::ClauseRef, lists::Lists};

#[derive(Clone, Copy)]
pub(crate) struct Binary {
    pub other: Lit,
    /// The switch's code, shifted left, and a bit for whether the clause was learned.
    packed: u32,
}

impl Binary {
    #[inline]
    pub fn switch(self) -> Switch {
        Switch(self.packed >> 1)
    }

    pub fn is_learned(self) -> bool {
        self.packed & 1 == 1
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Watch {
    /// A literal of the clause. If it is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

/// Both kinds of list are by literal.
#[derive(Default)]
pub(crate) struct Watches {
    pub binary: Lists<Binary>,
    pub long: Lists<Watch>,
}

impl Watches {
    pub fn add_var(&mut self) {
        for _ in 0..2 {
            self.binary.add_list();
            self.long.add_list();
        }
    }

    pub fn add_binary(&mut self, a: Lit, b: Lit, switch: Switch, learned: bool) {
        let packed = switch.0 << 1 | u32::from(learned);
        self.binary.push((!a).index(), Binary { other: b, packed });
        self.binary.push((!b).index(), Binary { other: a, packed });
    }

    pub fn add_long(&mut self, a: Lit, b: Lit, clause: ClauseRef) {
        self.long.push((!a).index(), Watch { blocker: b, clause });
        self.long.push((!b).index(), Watch { blocker: a, clause });
    }

    /// Removes the binary clauses that `unwanted` names, in both their lists. Returns how many of them were learned.
    pub fn remove_binaries(&mut self, unwanted: impl Fn(Lit, Binary) -> bool) -> u64 {
        let mut learned_halves = 0;
        for list in 0..self.binary.spans.len() {
            self.binary.retain(list, |&mut binary| {
                let removed = unwanted(Lit(list as u32), binary);
                learned_halves += u64::from(removed && binary.is_learned());
                !removed
            });
        }
        learned_halves / 2
    }

    /// Lists of binary clauses seldom grow, so they are packed tight. Long watches move all the time, and need room.
    #[inline]
    pub fn pack_if_due(&mut self) {
        self.binary.pack_if_due(|len| len);
        self.long.pack_if_due(|len| len.saturating_mul(2).saturating_add(4));
    }

    /// Gives back all the room that is not in use.
    pub fn shrink(&mut self) {
        self.binary.pack(|len| len);
        self.long.pack(|len| len);
    }

    pub fn bytes(&self) -> usize {
        self.binary.bytes() + self.long.bytes()
    }
}
