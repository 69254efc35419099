//! Unit propagation over the watch lists, and backtracking.
//!
//! On circuits a literal has only a few watches, so the time goes to waiting for memory and to branches that the
//! processor guesses wrong. Propagation therefore works on batches of literals, in two stages. The first sifts out the
//! watches whose clause is satisfied, with no branch for each, and starts to fetch what the others will need. The
//! second deals with those others.
//!
//! The inner loops go without bounds checks. That rests on this: a literal enters the trail, a clause or a watch list
//! only after it was checked to be of this solver, and no table by variable or literal ever shrinks. A watch names a
//! stored clause of two or more literals, since each collection of the arena mends every watch. Debug builds check each
//! such access, so the random call sequences and the fuzzer test the argument.

use crate::{
    Lit, Solver, Switch,
    clauses::ClauseRef,
    switches::Unit,
    trail::{FALSE, Reason, TRUE},
    watches::{Watch, Watches},
};

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Violated {
    Binary(Lit, Lit, Switch),
    Long(ClauseRef),
}

/// The work in hand during propagation.
#[derive(Default)]
pub(crate) struct Batch {
    /// True literals whose binary clauses have been visited, and whose long watches have not.
    waiting: Vec<Lit>,
    /// The watches that the first stage has left, each as its literal and its place in the buffer of the lists.
    sifted: Vec<(Lit, u32)>,
}

/// Appends `item` if it is `wanted`, with no branch. The caller keeps the length, so that it stays in a register.
///
/// # Safety
/// `*len` must be less than the capacity of the buffer that `start` points to.
#[inline(always)]
unsafe fn push_if<T>(start: *mut T, len: &mut usize, item: T, wanted: bool) {
    // SAFETY: the caller has made room.
    unsafe { start.add(*len).write(item) };
    *len += usize::from(wanted);
}

/// Asks the processor to fetch what `place` points to. Any address will do.
#[inline(always)]
fn prefetch<T>(place: *const T) {
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(place.cast())
    };
    let _ = place;
}

impl Solver {
    /// Propagates clauses and propagators to their common fixed point, or to a conflict.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Result<(), Violated> {
        loop {
            match (self.trail.level() > 0, self.regions.is_fenced(), self.focus.is_on()) {
                (true, _, true) => self.propagate_clauses::<true, true>()?,
                (true, true, false) => self.propagate_clauses::<true, false>()?,
                _ => self.propagate_clauses::<false, false>()?,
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

    /// If `FENCED`, clauses imply only variables of the active regions. If `FOCUSED`, those must be in the focus too.
    ///
    /// The binary clauses go first, as far as they reach. They are the cheapest to read, and by then many long clauses
    /// are satisfied, whose watches would otherwise have moved in vain.
    fn propagate_clauses<const FENCED: bool, const FOCUSED: bool>(&mut self) -> Result<(), Violated> {
        let (level, start) = (self.trail.level(), self.trail.head);
        // A batch holds no literal or watch twice, and long watches are neither made nor lost here.
        self.batch.waiting.clear();
        self.batch.waiting.reserve(self.trail.vars.len());
        self.batch.sifted.clear();
        self.batch.sifted.reserve(self.watches.binary.items.len().max(self.watches.long.items.len()));
        let mut result = Ok(());
        while result.is_ok() {
            result = if self.trail.head < self.trail.lits.len() {
                self.sift_binaries::<FOCUSED>();
                self.visit_binaries::<FENCED>(level)
            } else if !self.batch.waiting.is_empty() {
                self.sift_long();
                self.visit_long::<FENCED>(level)
            } else {
                break;
            };
        }
        self.stats.propagations += (self.trail.head - start) as u64;
        result
    }

    /// Takes the new literals of the trail. Keeps their binary clauses that are not satisfied, and makes those with
    /// long watches wait.
    #[inline(always)]
    fn sift_binaries<const FOCUSED: bool>(&mut self) {
        let (Watches { binary, long }, Batch { waiting, sifted }) = (&self.watches, &mut self.batch);
        let (values, binaries, watches) = (&self.trail.values[..], &binary.items[..], long.items.as_ptr());
        let (binary_spans, long_spans, within) = (&binary.spans[..], &long.spans[..], &self.focus.is_within[..]);
        let (to_waiting, mut waiting_len) = (waiting.as_mut_ptr(), waiting.len());
        let (to_sifted, mut sifted_len) = (sifted.as_mut_ptr(), 0);
        // SAFETY: the literals are from the trail and the watch lists, and `propagate_clauses` has made room.
        unsafe {
            for &lit in &self.trail.lits[self.trail.head..] {
                let span = long_spans.get_unchecked(lit.index());
                debug_assert!(waiting_len < waiting.capacity());
                push_if(to_waiting, &mut waiting_len, lit, span.len != 0);
                prefetch(watches.wrapping_add(span.start as usize));
                for place in binary_spans.get_unchecked(lit.index()).range() {
                    let other = binaries.get_unchecked(place).other;
                    let value = *values.get_unchecked(other.index());
                    // An open literal outside the focus counts as true.
                    let is_outside = FOCUSED && !*within.get_unchecked(other.var().index());
                    debug_assert!(sifted_len < sifted.capacity());
                    push_if(to_sifted, &mut sifted_len, (lit, place as u32), value + i8::from(is_outside) < TRUE);
                }
            }
            waiting.set_len(waiting_len);
            sifted.set_len(sifted_len);
        }
        self.trail.head = self.trail.lits.len();
    }

    #[inline(always)]
    fn visit_binaries<const FENCED: bool>(&mut self, level: u32) -> Result<(), Violated> {
        let (binaries, spans) = (&self.watches.binary.items[..], &self.watches.binary.spans[..]);
        // SAFETY: the places, literals and switches are from the watch lists.
        unsafe {
            for &(lit, place) in &self.batch.sifted {
                let binary = *binaries.get_unchecked(place as usize);
                let (other, switch) = (binary.other, binary.switch());
                let (value, reason) = (self.trail.value_unchecked(other), Reason::Binary(!lit, switch));
                if value == TRUE {
                    continue;
                }
                if level == 0 && switch != Switch::NONE {
                    self.switches.units.push(Unit { lit: other, reason });
                    continue;
                }
                if *self.switches.is_on.get_unchecked(switch.0 as usize) {
                    self.switches.rely(switch, level);
                    continue;
                }
                if value == FALSE {
                    return Err(Violated::Binary(other, !lit, switch));
                }
                if !FENCED || self.regions.is_active(self.trail.data(other).region) {
                    self.trail.assign_unchecked(other, reason, level);
                    prefetch(binaries.as_ptr().wrapping_add(spans.get_unchecked(other.index()).start as usize));
                    prefetch(self.watches.long.spans.as_ptr().wrapping_add(other.index()));
                }
            }
        }
        Ok(())
    }

    /// Takes the waiting literals. Keeps their long watches whose blocker is not true.
    #[inline(always)]
    fn sift_long(&mut self) {
        let (long, Batch { waiting, sifted }) = (&self.watches.long, &mut self.batch);
        let (values, watches, spans) = (&self.trail.values[..], &long.items[..], &long.spans[..]);
        let (to_sifted, mut sifted_len, arena) = (sifted.as_mut_ptr(), 0, self.clauses.start());
        // SAFETY: the literals are from the trail and the watch lists, and `propagate_clauses` has made room.
        unsafe {
            for &lit in &*waiting {
                for place in spans.get_unchecked(lit.index()).range() {
                    let Watch { blocker, clause } = *watches.get_unchecked(place);
                    let value = *values.get_unchecked(blocker.index());
                    debug_assert!(sifted_len < sifted.capacity());
                    push_if(to_sifted, &mut sifted_len, (lit, place as u32), value != TRUE);
                    prefetch(arena.wrapping_add(clause.0 as usize));
                }
            }
            sifted.set_len(sifted_len);
        }
        waiting.clear();
    }

    #[inline(always)]
    fn visit_long<const FENCED: bool>(&mut self, level: u32) -> Result<(), Violated> {
        // SAFETY: all literals and clauses are from the trail, the watch lists or the arena. The sifted places
        // stay in their lists. Those lists do not grow or move, since a watch moves only to a literal that is not
        // false. The last watch of a list fills a gap, and in this order it has been dealt with by then.
        unsafe {
            'watches: while let Some((lit, place)) = self.batch.sifted.pop() {
                let (falsified, watch) = (!lit, self.watches.long.items.get_unchecked_mut(place as usize));
                let clause = watch.clause;
                let (watched, rest) = self.clauses.split_unchecked(clause);
                let first = Lit(watched[0] ^ watched[1] ^ falsified.0);
                let value = self.trail.value_unchecked(first);
                watch.blocker = first;
                if value == TRUE {
                    continue;
                }
                for code in rest {
                    let candidate = Lit(*code);
                    if self.trail.value_unchecked(candidate) != FALSE {
                        (*watched, *code) = ([first.0, candidate.0], falsified.0);
                        self.watches.long.move_unchecked(place as usize, lit.index(), (!candidate).index());
                        continue 'watches;
                    }
                }
                *watched = [first.0, falsified.0];
                if self.clauses.is_switched(clause) && !self.switched_binds(clause, first, level) {
                    continue;
                }
                self.clauses.mark_fired(clause);
                if value == FALSE {
                    return Err(Violated::Long(clause));
                }
                let is_inside = || self.regions.is_active(self.trail.data(first).region) && self.focus.allows(first);
                if !FENCED || is_inside() || clause >= self.first_of_call {
                    self.trail.assign_unchecked(first, Reason::Long(clause), level);
                }
            }
        }
        Ok(())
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
                Reason::Binary(other, switch) if self.switches.binds([switch], level) => {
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
        self.switches.backtrack(level, keep);
    }
}
