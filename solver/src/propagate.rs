//! Unit propagation over the watch lists, and backtracking.
//!
//! The two inner loops go without bounds checks, which would add about 5% to the CPU time of hard reprogramming
//! questions. That rests on this: a literal enters the trail, a clause or a watch list only after it was checked to be
//! of this solver, and no table by variable or literal ever shrinks. A watch names a stored clause of two or more
//! literals, since each collection of the arena mends every watch. Debug builds check each such access, so the random
//! call sequences and the fuzzer test the argument.

use crate::{
    Lit, Solver, Switch,
    clauses::ClauseRef,
    switches::Unit,
    trail::{FALSE, Reason, TRUE},
    watches::Watch,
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
            match self.regions.is_fenced() && self.trail.level() > 0 {
                true => self.propagate_clauses::<true>()?,
                false => self.propagate_clauses::<false>()?,
            }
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

    /// If `FENCED`, clauses imply only variables of the active regions.
    fn propagate_clauses<const FENCED: bool>(&mut self) -> Result<(), Violated> {
        let (level, start) = (self.trail.level(), self.trail.head);
        let (mut head, mut result) = (start, Ok(()));
        while let Some(&lit) = self.trail.lits.get(head) {
            head += 1;
            result =
                self.propagate_binaries::<FENCED>(lit, level).and_then(|()| self.propagate_long::<FENCED>(lit, level));
            if result.is_err() {
                break;
            }
        }
        self.trail.head = head;
        self.stats.propagations += (head - start) as u64;
        result
    }

    #[inline(always)]
    fn propagate_binaries<const FENCED: bool>(&mut self, lit: Lit, level: u32) -> Result<(), Violated> {
        // SAFETY: `lit` is from the trail, and `other` from a watch list.
        for &binary in unsafe { &self.watches.of.get_unchecked(lit.index()).binary } {
            let (other, switch) = (binary.other, binary.switch());
            let value = unsafe { self.trail.value_unchecked(other) };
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
            if !FENCED || self.regions.is_active(self.trail.data(other).region) {
                unsafe { self.trail.assign_unchecked(other, reason, level) };
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn propagate_long<const FENCED: bool>(&mut self, lit: Lit, level: u32) -> Result<(), Violated> {
        let falsified = !lit;
        // SAFETY: `lit` is from the trail, and all other literals and clauses are from watch lists or the arena.
        // `start <= kept <= read <= end` stay in the buffer of this list. Nothing else touches the buffer meanwhile:
        // a watch moves only to a literal that is not false, and so to another list.
        unsafe {
            let list = &mut self.watches.of.get_unchecked_mut(lit.index()).long;
            if list.is_empty() {
                return Ok(());
            }
            let start = list.as_mut_ptr();
            let (end, mut read, mut kept) = (start.add(list.len()), start, start);
            let mut result = Ok(());
            'watches: while read != end {
                let Watch { blocker, clause } = *read;
                read = read.add(1);
                if self.trail.value_unchecked(blocker) == TRUE {
                    *kept = Watch { blocker, clause };
                    kept = kept.add(1);
                    continue;
                }
                let (watched, rest) = self.clauses.split_unchecked(clause);
                let first = Lit(watched[0] ^ watched[1] ^ falsified.0);
                let (watch, value) = (Watch { blocker: first, clause }, self.trail.value_unchecked(first));
                if value != TRUE {
                    for code in rest {
                        let candidate = Lit(*code);
                        if self.trail.value_unchecked(candidate) != FALSE {
                            (*watched, *code) = ([first.0, candidate.0], falsified.0);
                            self.watches.of.get_unchecked_mut((!candidate).index()).long.push(watch);
                            continue 'watches;
                        }
                    }
                    *watched = [first.0, falsified.0];
                }
                *kept = watch;
                kept = kept.add(1);
                if value == TRUE || (self.clauses.is_switched(clause) && !self.switched_binds(clause, first, level)) {
                    continue;
                }
                self.clauses.mark_fired(clause);
                if value == FALSE {
                    result = Err(Violated::Long(clause));
                    let unread = end.offset_from_unsigned(read);
                    read.copy_to(kept, unread);
                    kept = kept.add(unread);
                    break;
                }
                if !FENCED || self.regions.is_active(self.trail.data(first).region) || clause >= self.first_of_call {
                    self.trail.assign_unchecked(first, Reason::Long(clause), level);
                }
            }
            self.watches.of.get_unchecked_mut(lit.index()).long.set_len(kept.offset_from_unsigned(start));
            result
        }
    }

    /// Whether a switched clause, in which only `lit` may not be false, binds now. At level 0 it is put aside instead.
    #[inline(always)]
    fn switched_binds(&mut self, clause: ClauseRef, lit: Lit, level: u32) -> bool {
        if level == 0 {
            self.switches.units.push(Unit { lit, reason: Reason::Long(clause) });
        }
        level > 0 && self.switches.binds(self.clauses.switches(clause), level)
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
        self.order.undo(&self.trail.lits[keep..]);
        self.trail.truncate(keep);
        self.repair.backtrack(keep);
        self.trail.starts.truncate(level as usize);
        self.steps.truncate(level as usize);
        self.switches.backtrack(level);
    }
}
