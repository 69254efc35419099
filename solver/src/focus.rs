//! The focus of a call: the only variables that clauses imply while a brancher decides.
//!
//! Other variables stay open until they are decided, and a conflict is still found then. Levels that were made under a
//! focus lack implications, so they are undone when the focus changes.

use crate::{Lit, Solver, Var, propagate::Violated, trail::Reason};

#[derive(Default)]
pub(crate) struct Focus {
    /// Empty if there is no focus.
    vars: Vec<Var>,
    /// The variables that conflicts have brought in.
    joined: Vec<Var>,
    /// By variable.
    pub is_within: Vec<bool>,
}

impl Focus {
    pub fn add_var(&mut self) {
        self.is_within.push(false);
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        !self.vars.is_empty()
    }

    #[inline]
    pub fn is(&self, vars: &[Var]) -> bool {
        self.vars == vars
    }

    #[inline]
    pub fn allows(&self, lit: Lit) -> bool {
        !self.is_on() || self.is_within[lit.var().index()]
    }

    /// Takes in the variables of a conflict. Otherwise each jump back could lead to the same conflict again.
    #[inline]
    pub fn widen(&mut self, vars: &[Var]) {
        if self.is_on() {
            self.joined.extend(vars.iter().filter(|var| !std::mem::replace(&mut self.is_within[var.index()], true)));
        }
    }
}

impl Solver {
    pub(crate) fn set_focus(&mut self, vars: &[Var]) {
        if self.focus.is_on() {
            self.backtrack(0);
        }
        let Focus { vars: own, joined, is_within } = &mut self.focus;
        own.drain(..).chain(joined.drain(..)).for_each(|var| is_within[var.index()] = false);
        own.extend_from_slice(vars);
        vars.iter().for_each(|var| is_within[var.index()] = true);
    }

    /// If a binary clause is violated only because the focus kept it from propagating, lets it do so now, though not
    /// below `floor`. Analysis would only learn that clause again, and binary clauses are kept for good.
    pub(crate) fn catch_up(&mut self, violated: Violated, floor: u32) -> bool {
        let Violated::Binary(a, b, switch) = violated else { return false };
        let level = |lit| self.trail.data(lit).level;
        let (earlier, later) = if level(a) < level(b) { (a, b) } else { (b, a) };
        let is_missed = self.focus.is_on() && level(earlier) < level(later);
        if is_missed {
            self.backtrack(level(earlier).max(floor));
            self.focus.widen(&[later.var()]);
            self.trail.assign(later, Reason::Binary(earlier, switch));
        }
        is_missed
    }
}
