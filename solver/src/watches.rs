//! Watch lists: for each literal, the clauses to visit when it becomes true.
//!
//! A stored clause is watched by the negations of its first two literals. A watched literal is false only if the
//! clause was visited at that level and found satisfied, unit, switched off or outside the call's regions.
//! Backtracking therefore needs no repair. A given binary clause with at most one switch lives in the lists alone.

use crate::{Lit, Switch, clauses::ClauseRef};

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

#[derive(Default)]
pub(crate) struct Watchers {
    pub binary: Vec<Binary>,
    pub long: Vec<Watch>,
}

#[derive(Default)]
pub(crate) struct Watches {
    pub of: Vec<Watchers>,
}

impl Watches {
    pub fn add_var(&mut self) {
        self.of.extend([Watchers::default(), Watchers::default()]);
    }

    pub fn add_binary(&mut self, a: Lit, b: Lit, switch: Switch, learned: bool) {
        let packed = switch.0 << 1 | u32::from(learned);
        self.of[(!a).index()].binary.push(Binary { other: b, packed });
        self.of[(!b).index()].binary.push(Binary { other: a, packed });
    }

    pub fn add_long(&mut self, a: Lit, b: Lit, clause: ClauseRef) {
        self.of[(!a).index()].long.push(Watch { blocker: b, clause });
        self.of[(!b).index()].long.push(Watch { blocker: a, clause });
    }

    pub fn bytes(&self) -> usize {
        let lists = |w: &Watchers| w.binary.capacity() * size_of::<Binary>() + w.long.capacity() * size_of::<Watch>();
        self.of.iter().map(|w| size_of::<Watchers>() + lists(w)).sum()
    }
}
