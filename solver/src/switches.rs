//! Switches: selectors that are off unless a call says otherwise.
//!
//! A clause may carry switches, and binds only while all of them are off. They do the work of selector variables that
//! are assumed false, but they are never on the trail, so a thousand switches that stay off cost a call nothing.
//! A learned clause carries the switches of all the clauses that it came from.
//!
//! The trail stays valid across calls because flipping a switch undoes the first level that relied on its state. A
//! level relies on a switch being on if propagation passed over a clause because of it. That is rare, and is noted at
//! once. It relies on a switch being off if one of its reasons carries the switch. That is the usual case, so it is
//! worked out only for the levels that a later call wants to keep. Nothing at level 0 relies on a switch.

use crate::{
    Lit,
    clauses::{ClauseRef, Clauses},
    trail::{Reason, Trail},
};

/// A way to lift clauses for one call, made by [`Solver::new_switch`](crate::Solver::new_switch).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Switch(pub(crate) u32);

impl Switch {
    /// Stands for "no switch" in a binary clause. It is never on.
    pub(crate) const NONE: Switch = Switch(0);

    /// The switch's number. A solver counts its switches from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize - 1
    }
}

const UNRELIED: u32 = u32::MAX;

/// A switched clause with one literal that is not false at level 0. No watch would ever visit it, so each call
/// asserts these at a level of their own.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub lit: Lit,
    pub reason: Reason,
}

pub(crate) struct Switches {
    /// By code, like the next two.
    pub is_on: Vec<bool>,
    /// Scratch for conflict analysis and for `set`.
    marked: Vec<bool>,
    /// The first level that is known to rely on the state of the switch.
    relied_at: Vec<u32>,
    on: Vec<Switch>,
    /// The switches that the trail is known to rely on, by rising level: those that are off, and those that are on.
    relied: [Vec<Switch>; 2],
    /// The reasons before this position of the trail have been searched for switches.
    searched: usize,
    pub units: Vec<Unit>,
    /// The switched clauses with no literal: a call must turn on a switch of each.
    pub empty: Vec<ClauseRef>,
}

impl Default for Switches {
    fn default() -> Self {
        Switches {
            is_on: vec![false],
            marked: vec![false],
            // Level 0 is never undone, so `Switch::NONE` is never noted.
            relied_at: vec![0],
            on: Vec::new(),
            relied: Default::default(),
            searched: 0,
            units: Vec::new(),
            empty: Vec::new(),
        }
    }
}

impl Switches {
    pub fn add(&mut self) -> Switch {
        assert!(self.is_on.len() <= i32::MAX as usize, "a solver holds under 2^31 switches");
        self.is_on.push(false);
        self.marked.push(false);
        self.relied_at.push(UNRELIED);
        Switch(self.count() as u32)
    }

    pub fn count(&self) -> usize {
        self.is_on.len() - 1
    }

    pub fn any_made(&self) -> bool {
        self.count() > 0
    }

    /// Whether exactly these are on, given in the same order.
    pub fn are_on(&self, switches: &[Switch]) -> bool {
        self.on == switches
    }

    pub fn knows(&self, switch: Switch) -> bool {
        (switch.0 as usize) < self.is_on.len()
    }

    /// Turns on exactly `wanted`. Returns the highest level that does not rely on a switch that flipped.
    pub fn set(&mut self, wanted: &[Switch], trail: &Trail, clauses: &Clauses) -> u32 {
        let mut first_stale = UNRELIED;
        if self.on != wanted {
            if wanted.iter().any(|switch| !self.is_on[switch.0 as usize]) {
                self.search_reasons(trail, clauses);
            }
            for code in wanted.iter().map(|switch| switch.0 as usize) {
                if !self.is_on[code] {
                    first_stale = first_stale.min(self.relied_at[code]);
                }
                (self.is_on[code], self.marked[code]) = (true, true);
            }
            for code in self.on.iter().map(|switch| switch.0 as usize).filter(|&code| !self.marked[code]) {
                first_stale = first_stale.min(self.relied_at[code]);
                self.is_on[code] = false;
            }
            wanted.iter().for_each(|&switch| self.unmark(switch));
            self.on.clear();
            self.on.extend_from_slice(wanted);
        }
        first_stale - 1
    }

    /// Notes the switches that the reasons on the trail carry.
    fn search_reasons(&mut self, trail: &Trail, clauses: &Clauses) {
        for (level, &start) in (1..).zip(&trail.starts) {
            let end = trail.starts.get(level as usize).map_or(trail.lits.len(), |&next| next as usize);
            for &reason in &trail.reasons[self.searched.clamp(start as usize, end)..end] {
                match reason {
                    Reason::Binary(_, switch) => self.rely(switch, level),
                    Reason::Long(clause) => clauses.switches(clause).for_each(|switch| self.rely(switch, level)),
                    Reason::None | Reason::Lazy { .. } => {}
                }
            }
            self.searched = self.searched.max(end);
        }
    }

    /// Notes that `level` relies on the present state of `switch`.
    #[inline]
    pub fn rely(&mut self, switch: Switch, level: u32) {
        let code = switch.0 as usize;
        if self.relied_at[code] == UNRELIED {
            self.relied_at[code] = level;
            self.relied[usize::from(self.is_on[code])].push(switch);
        }
    }

    /// Whether a clause with these switches binds. If not, `level` is noted to rely on that.
    #[inline]
    pub fn binds(&mut self, switches: impl IntoIterator<Item = Switch>, level: u32) -> bool {
        let on = switches.into_iter().find(|switch| self.is_on[switch.0 as usize]);
        on.inspect(|&switch| self.rely(switch, level)).is_none()
    }

    /// Forgets what the levels above `level` relied on. The trail now has `trail_len` literals.
    #[inline]
    pub fn backtrack(&mut self, level: u32, trail_len: usize) {
        self.searched = self.searched.min(trail_len);
        for relied in &mut self.relied {
            while let Some(switch) = relied.pop_if(|switch| self.relied_at[switch.0 as usize] > level) {
                self.relied_at[switch.0 as usize] = UNRELIED;
            }
        }
    }

    /// Adds `switch` to a set whose members are marked.
    #[inline]
    pub fn mark_into(&mut self, switch: Switch, set: &mut Vec<Switch>) {
        if !self.is_marked(switch) {
            self.marked[switch.0 as usize] = true;
            set.push(switch);
        }
    }

    #[inline]
    pub fn is_marked(&self, switch: Switch) -> bool {
        switch == Switch::NONE || self.marked[switch.0 as usize]
    }

    #[inline]
    pub fn unmark(&mut self, switch: Switch) {
        self.marked[switch.0 as usize] = false;
    }
}
