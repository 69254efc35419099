//! Switches: selectors that are off unless a call says otherwise.
//!
//! A clause may carry switches, and binds only while all of them are off. They do the work of selector variables that
//! are assumed false, but they are never on the trail, so a thousand switches that stay off cost a call nothing.
//! A learned clause carries the switches of all the clauses that it came from.
//!
//! The trail stays valid across calls because each switch remembers the first level at which its state decided
//! whether a clause fired. Flipping the switch undoes that level. Nothing at level 0 relies on a switch.

use crate::{Lit, clauses::ClauseRef, trail::Reason};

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

#[derive(Clone, Copy)]
struct State {
    on: bool,
    /// Scratch for conflict analysis and for `set`.
    marked: bool,
    relied_at: u32,
}

const OFF: State = State { on: false, marked: false, relied_at: UNRELIED };

/// A switched clause with one literal that is not false at level 0. No watch would ever visit it, so each call
/// asserts these at a level of their own.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub lit: Lit,
    pub reason: Reason,
}

pub(crate) struct Switches {
    states: Vec<State>,
    on: Vec<Switch>,
    /// The switches that the trail relies on, by rising level.
    relied: Vec<Switch>,
    /// Levels above this one never outlive the call, so what they rely on is not recorded.
    pub lasting_level: u32,
    pub units: Vec<Unit>,
    /// The switched clauses with no literal: a call must turn on a switch of each.
    pub empty: Vec<ClauseRef>,
}

impl Default for Switches {
    fn default() -> Self {
        Switches {
            states: vec![OFF],
            on: Vec::new(),
            relied: Vec::new(),
            lasting_level: 0,
            units: Vec::new(),
            empty: Vec::new(),
        }
    }
}

impl Switches {
    pub fn add(&mut self) -> Switch {
        assert!(self.states.len() <= i32::MAX as usize, "a solver holds under 2^31 switches");
        self.states.push(OFF);
        Switch(self.states.len() as u32 - 1)
    }

    pub fn count(&self) -> usize {
        self.states.len() - 1
    }

    pub fn any_made(&self) -> bool {
        self.states.len() > 1
    }

    pub fn knows(&self, switch: Switch) -> bool {
        (switch.0 as usize) < self.states.len()
    }

    /// Turns on exactly `wanted`. Returns the highest level that does not rely on a switch that flipped.
    pub fn set(&mut self, wanted: &[Switch]) -> u32 {
        let mut first_stale = UNRELIED;
        if self.on != wanted {
            for switch in wanted {
                let state = &mut self.states[switch.0 as usize];
                if !state.on {
                    first_stale = first_stale.min(state.relied_at);
                }
                (state.on, state.marked) = (true, true);
            }
            for switch in &self.on {
                let state = &mut self.states[switch.0 as usize];
                if !state.marked {
                    first_stale = first_stale.min(state.relied_at);
                    state.on = false;
                }
            }
            wanted.iter().for_each(|&switch| self.unmark(switch));
            self.on.clear();
            self.on.extend_from_slice(wanted);
        }
        first_stale - 1
    }

    /// Whether a clause with this one switch binds. The answer is recorded as something that `level` relies on.
    #[inline]
    pub fn binds_one(&mut self, switch: Switch, level: u32) -> bool {
        let state = &mut self.states[switch.0 as usize];
        if level <= self.lasting_level && state.relied_at == UNRELIED {
            state.relied_at = level;
            self.relied.push(switch);
        }
        !state.on
    }

    /// The same for a clause with many switches.
    #[inline]
    pub fn binds(&mut self, mut switches: impl ExactSizeIterator<Item = Switch> + Clone, level: u32) -> bool {
        if switches.len() == 1
            && let Some(only) = switches.next()
        {
            return self.binds_one(only, level);
        }
        let mut all = switches.clone();
        match switches.find(|switch| self.states[switch.0 as usize].on) {
            Some(on) => self.binds_one(on, level),
            None => level > self.lasting_level || all.all(|switch| self.binds_one(switch, level)),
        }
    }

    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        while let Some(switch) = self.relied.pop_if(|switch| self.states[switch.0 as usize].relied_at > level) {
            self.states[switch.0 as usize].relied_at = UNRELIED;
        }
    }

    /// Adds `switch` to a set whose members are marked.
    #[inline]
    pub fn mark_into(&mut self, switch: Switch, set: &mut Vec<Switch>) {
        if !self.is_marked(switch) {
            self.states[switch.0 as usize].marked = true;
            set.push(switch);
        }
    }

    #[inline]
    pub fn is_marked(&self, switch: Switch) -> bool {
        switch == Switch::NONE || self.states[switch.0 as usize].marked
    }

    #[inline]
    pub fn unmark(&mut self, switch: Switch) {
        self.states[switch.0 as usize].marked = false;
    }
}
