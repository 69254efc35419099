//! Conflict analysis: first-UIP learning with recursive minimisation (Sörensson and Biere 2009), and cores.
//!
//! Between analyses no variable and no switch is marked.

use crate::{
    Lit, Solver, Switch, Var,
    clauses::{ClauseRef, Kind},
    propagate::Violated,
    trail::Reason,
};

/// Clauses with at most this LBD survive two reductions unused, not one.
const USEFUL_LBD: u32 = 4;
/// Minimisation follows reasons this deep, which also bounds its recursion.
const MINIMISE_DEPTH: u32 = 200;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    Unseen,
    Seen,
    /// Follows from the literals of the clause being learned.
    Implied,
    /// Does not.
    Needed,
}

#[derive(Default)]
pub(crate) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// By level: the last `clock` at which a literal of that level was counted.
    level_stamps: Vec<u64>,
    clock: u64,
    /// The learned clause, asserting literal first, or the core.
    pub lits: Vec<Lit>,
    pub switches: Vec<Switch>,
}

/// Why a call has no model.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    /// The clauses contradict each other.
    Formula,
    /// This assumption was found false.
    Assumption(Lit),
    /// A conflict that only assumptions led to.
    Conflict(Violated),
}

impl Analysis {
    pub fn add_var(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    /// Counts the levels of `lits`, and stamps them.
    fn count_levels(&mut self, levels: impl Iterator<Item = u32>) -> u32 {
        self.clock += 1;
        let fresh = |&level: &u32| std::mem::replace(&mut self.level_stamps[level as usize], self.clock) != self.clock;
        levels.filter(fresh).count() as u32
    }
}

impl Solver {
    /// The highest level among the literals of a conflict.
    pub(crate) fn level_of(&self, violated: Violated) -> u32 {
        let level = |lit| self.trail.data(lit).level;
        match violated {
            Violated::Binary(a, b, _) => level(a).max(level(b)),
            Violated::Long(clause) => self.clauses.lits(clause).map(level).max().unwrap_or(0),
        }
    }

    /// Learns a clause, left in `self.analysis`, from a conflict with a literal at the current level. Returns its LBD.
    pub(crate) fn analyze(&mut self, violated: Violated) -> u32 {
        let level = self.trail.level();
        if self.analysis.level_stamps.len() <= level as usize {
            self.analysis.level_stamps.resize(level as usize + 1, 0);
        }
        self.analysis.switches.clear();
        self.analysis.lits.clear();
        self.analysis.lits.push(Lit(0));
        let pending = std::cell::Cell::new(0);
        let mut visit = |solver: &mut Solver, lit: Lit| {
            if solver.trail.data(lit).level == level {
                pending.set(pending.get() + 1);
            } else {
                solver.analysis.lits.push(lit);
            }
        };
        if let Violated::Long(clause) = violated {
            self.note_use(clause);
        }
        self.mark_conflict(violated, &mut visit);
        let mut position = self.trail.lits.len();
        let uip = loop {
            position -= 1;
            let lit = self.trail.lits[position];
            if self.analysis.marks[lit.var().index()] == Mark::Unseen {
                continue;
            }
            pending.set(pending.get() - 1);
            if pending.get() == 0 {
                break lit;
            }
            let reason = self.reason(lit);
            if let Reason::Long(clause) = reason {
                self.note_use(clause);
            }
            self.mark_reason(reason, &mut visit);
        };
        self.analysis.lits[0] = !uip;
        self.order.bump(&mut self.analysis.marked, &self.trail);
        self.focus.widen(&self.analysis.marked);
        self.minimise();
        self.unmark_all();
        self.analysis_lbd()
    }

    fn analysis_lbd(&mut self) -> u32 {
        let lits = std::mem::take(&mut self.analysis.lits);
        let lbd = self.analysis.count_levels(lits.iter().map(|&lit| self.trail.data(lit).level));
        self.analysis.lits = lits;
        lbd
    }

    /// Keeps a learned clause that took part in a conflict from being forgotten, and updates its LBD.
    fn note_use(&mut self, clause: ClauseRef) {
        if !matches!(self.clauses.kind(clause), Kind::Learned | Kind::Lemma) {
            return;
        }
        self.stats.learned_reused += u64::from(clause < self.first_of_call);
        let mut lbd = self.clauses.lbd(clause);
        if lbd > 2 {
            lbd = lbd.min(self.analysis.count_levels(self.clauses.lits(clause).map(|l| self.trail.data(l).level)));
            self.clauses.set_lbd(clause, lbd);
        }
        self.clauses.set_grace(clause, if lbd <= USEFUL_LBD { 2 } else { 1 });
    }

    /// Marks the false literal `lit`, and passes it to `visit` if it is new and above level 0.
    #[inline]
    fn mark(&mut self, lit: Lit, visit: &mut impl FnMut(&mut Solver, Lit)) {
        let mark = &mut self.analysis.marks[lit.var().index()];
        if *mark == Mark::Unseen && self.trail.data(lit).level > 0 {
            *mark = Mark::Seen;
            self.analysis.marked.push(lit.var());
            visit(self, lit);
        }
    }

    #[inline]
    fn mark_clause(&mut self, clause: ClauseRef, from: usize, visit: &mut impl FnMut(&mut Solver, Lit)) {
        for i in from..self.clauses.len(clause) {
            self.mark(self.clauses.lit(clause, i), visit);
        }
        for switch in self.clauses.switches(clause) {
            self.switches.mark_into(switch, &mut self.analysis.switches);
        }
    }

    #[inline]
    fn mark_reason(&mut self, reason: Reason, visit: &mut impl FnMut(&mut Solver, Lit)) {
        match reason {
            Reason::Binary(other, switch) => {
                self.mark(other, visit);
                self.switches.mark_into(switch, &mut self.analysis.switches);
            }
            Reason::Long(clause) => self.mark_clause(clause, 1, visit),
            Reason::None | Reason::Lazy { .. } => {}
        }
    }

    fn mark_conflict(&mut self, violated: Violated, visit: &mut impl FnMut(&mut Solver, Lit)) {
        match violated {
            Violated::Binary(a, b, switch) => {
                self.mark(a, visit);
                self.mark_reason(Reason::Binary(b, switch), visit);
            }
            Violated::Long(clause) => self.mark_clause(clause, 0, visit),
        }
    }

    fn unmark_all(&mut self) {
        for var in self.analysis.marked.drain(..) {
            self.analysis.marks[var.index()] = Mark::Unseen;
        }
        for &switch in &self.analysis.switches {
            self.switches.unmark(switch);
        }
    }

    /// Drops the literals that the others imply. It never takes on a switch to do so.
    fn minimise(&mut self) {
        self.analysis_lbd();
        let mut kept = 1;
        for i in 1..self.analysis.lits.len() {
            let lit = self.analysis.lits[i];
            if !self.reason_is_implied(lit, 0) {
                self.analysis.lits[kept] = lit;
                kept += 1;
            }
        }
        self.analysis.lits.truncate(kept);
    }

    fn reason_is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        match self.trail.reason(lit) {
            Reason::Binary(other, switch) => self.switches.is_marked(switch) && self.is_implied(other, depth),
            Reason::Long(clause) => {
                self.clauses.switches(clause).all(|switch| self.switches.is_marked(switch))
                    && (1..self.clauses.len(clause)).all(|i| self.is_implied(self.clauses.lit(clause, i), depth))
            }
            Reason::None | Reason::Lazy { .. } => false,
        }
    }

    #[inline]
    fn is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        match self.analysis.marks[lit.var().index()] {
            Mark::Seen | Mark::Implied => return true,
            Mark::Needed => return false,
            Mark::Unseen => {}
        }
        let level = self.trail.data(lit).level;
        if level == 0 {
            return true;
        }
        if depth >= MINIMISE_DEPTH || self.analysis.level_stamps[level as usize] != self.analysis.clock {
            return false;
        }
        let implied = self.reason_is_implied(lit, depth + 1);
        self.analysis.marks[lit.var().index()] = if implied { Mark::Implied } else { Mark::Needed };
        self.analysis.marked.push(lit.var());
        implied
    }

    /// Leaves in `self.analysis` the assumptions and the switches, all off, that `cause` rests on.
    pub(crate) fn analyze_final(&mut self, cause: Cause) {
        self.analysis.lits.clear();
        self.analysis.switches.clear();
        match cause {
            Cause::Formula => {}
            Cause::Assumption(lit) => {
                self.analysis.lits.push(lit);
                self.mark(lit, &mut |_, _| {});
            }
            Cause::Conflict(violated) => self.mark_conflict(violated, &mut |_, _| {}),
        }
        let mut next = 0;
        while let Some(&var) = self.analysis.marked.get(next) {
            next += 1;
            let lit = self.trail.lits[self.trail.vars[var.index()].position as usize];
            match self.reason(lit) {
                Reason::None => self.analysis.lits.push(lit),
                reason => self.mark_reason(reason, &mut |_, _| {}),
            }
        }
        self.unmark_all();
    }
}
