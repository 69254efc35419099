//! Unit propagation over the watch lists, and backtracking.

use crate::{
    Lit, Solver, Switch,
    clauses::ClauseRef,
    switches::Unit,
    trail::{FALSE, Reason, TRUE},
    watches::{Binary, Watch},
};

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Violated {
    Binary(Lit, Lit, Switch),
    Long(ClauseRef),
}

impl Solver {
    /// Propagates clauses and propagators to their common fixed point, or to a conflict.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Result<(), Violated> {
        loop {
            self.propagate_clauses()?;
            if self.host.is_empty() {
                return Ok(());
            }
            if let Some(clause) = self.run_propagators() {
                return Err(Violated::Long(clause));
            }
            if self.trail.head == self.trail.lits.len() {
                return Ok(());
            }
        }
    }

    fn propagate_clauses(&mut self) -> Result<(), Violated> {
        let level = self.trail.level();
        let fenced = level > 0 && !self.regions.is_whole();
        while let Some(&lit) = self.trail.lits.get(self.trail.head) {
            self.trail.head += 1;
            self.stats.propagations += 1;
            self.propagate_binaries(lit, level, fenced)?;
            if !self.watches.of[lit.index()].long.is_empty() {
                self.propagate_long(lit, level, fenced)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn propagate_binaries(&mut self, lit: Lit, level: u32, fenced: bool) -> Result<(), Violated> {
        for &Binary { other, switch, .. } in &self.watches.of[lit.index()].binary {
            let value = self.trail.value(other);
            if value == TRUE {
                continue;
            }
            let reason = Reason::Binary(!lit, switch);
            if switch != Switch::NONE {
                if level == 0 {
                    self.switches.units.push(Unit { lit: other, reason });
                    continue;
                }
                if !self.switches.binds_one(switch, level) {
                    continue;
                }
            }
            if value == FALSE {
                return Err(Violated::Binary(other, !lit, switch));
            }
            if !fenced || self.regions.is_active(self.trail.data(other).region) {
                self.trail.assign(other, reason);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn propagate_long(&mut self, lit: Lit, level: u32, fenced: bool) -> Result<(), Violated> {
        let falsified = !lit;
        let mut list = std::mem::take(&mut self.watches.of[lit.index()].long);
        let (mut read, mut kept) = (0, 0);
        let mut result = Ok(());
        'watches: while let Some(&watch) = list.get(read) {
            read += 1;
            list[kept] = watch;
            kept += 1;
            if self.trail.value(watch.blocker) == TRUE {
                continue;
            }
            let clause = watch.clause;
            let [head, second, rest @ ..] = self.clauses.codes_mut(clause) else { unreachable!("two are watched") };
            let first = Lit(*head ^ *second ^ falsified.0);
            let value = self.trail.value(first);
            list[kept - 1].blocker = first;
            if value == TRUE {
                continue;
            }
            *head = first.0;
            for code in rest {
                let candidate = Lit(*code);
                if self.trail.value(candidate) != FALSE {
                    (*second, *code) = (candidate.0, falsified.0);
                    self.watches.of[(!candidate).index()].long.push(Watch { blocker: first, clause });
                    kept -= 1;
                    continue 'watches;
                }
            }
            *second = falsified.0;
            if self.clauses.is_switched(clause) {
                if level == 0 {
                    self.switches.units.push(Unit { lit: first, reason: Reason::Long(clause) });
                    continue;
                }
                if !self.switches.binds(self.clauses.switches(clause), level) {
                    continue;
                }
            }
            self.clauses.mark_fired(clause);
            if value == FALSE {
                result = Err(Violated::Long(clause));
                break;
            }
            if !fenced || self.regions.is_active(self.trail.data(first).region) || clause >= self.first_of_call {
                self.trail.assign(first, Reason::Long(clause));
            }
        }
        list.drain(kept..read);
        self.watches.of[lit.index()].long = list;
        result
    }

    /// Asserts the switched unit clauses that bind in this call, at the level just opened.
    pub(crate) fn assert_units(&mut self) -> Result<(), Violated> {
        let level = self.trail.level();
        for index in 0..self.switches.empty.len() {
            let clause = self.switches.empty[index];
            if self.switches.binds(self.clauses.switches(clause), level) {
                return Err(Violated::Long(clause));
            }
        }
        for index in 0..self.switches.units.len() {
            let Unit { lit, reason } = self.switches.units[index];
            let value = self.trail.value(lit);
            if value == TRUE || (value != FALSE && !self.regions.is_active(self.trail.data(lit).region)) {
                continue;
            }
            let violated = match reason {
                Reason::Binary(other, switch) if self.switches.binds_one(switch, level) => {
                    Violated::Binary(lit, other, switch)
                }
                Reason::Long(clause) if self.switches.binds(self.clauses.switches(clause), level) => {
                    self.clauses.mark_fired(clause);
                    Violated::Long(clause)
                }
                _ => continue,
            };
            if value == FALSE {
                return Err(violated);
            }
            // Propagation may have swapped the watches of a clause that it found switched off.
            if let Reason::Long(clause) = reason
                && self.clauses.lit(clause, 0) != lit
            {
                self.clauses.codes_mut(clause).swap(0, 1);
            }
            self.trail.assign(lit, reason);
        }
        Ok(())
    }

    /// Undoes every level above `level`.
    #[inline]
    pub(crate) fn backtrack(&mut self, level: u32) {
        if level >= self.trail.level() {
            return;
        }
        let keep = self.trail.starts[level as usize] as usize;
        self.host.undo(&self.trail, keep);
        for position in keep..self.trail.lits.len() {
            let lit = self.trail.lits[position];
            self.trail.unassign(lit);
            self.order.unassign(lit, self.trail.data(lit).region);
        }
        self.trail.lits.truncate(keep);
        self.trail.starts.truncate(level as usize);
        self.trail.head = self.trail.head.min(keep);
        self.steps.truncate(level as usize);
        self.switches.backtrack(level);
    }
}
