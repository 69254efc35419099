//! The arena of clauses. A clause is a header, its literals, and then its switches, all in 32-bit words.
//!
//! Clauses lie in the order in which they were made, also after a collection.

use crate::{Lit, Switch};

/// Where a clause begins in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseRef(pub u32);

/// Where a clause came from, which decides how long it stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Part of the formula.
    Given,
    /// From conflict analysis.
    Learned,
    /// From the user, who allows it to be forgotten.
    Lemma,
    /// A propagator's reason. It is not watched, and lives while it is a reason.
    Explanation,
}

const LEN: usize = 0;
const SWITCHES: usize = 1;
const FLAGS: usize = 2;
const HEADER: usize = 3;

const KIND_MASK: u32 = 3;
const DELETED: u32 = 1 << 2;
/// Implied a literal or was in conflict since the last reduction.
const FIRED: u32 = 1 << 3;
/// Two bits: how many more reductions the clause survives unused.
const GRACE_SHIFT: u32 = 4;
const LBD_SHIFT: u32 = 6;

#[derive(Default)]
pub(crate) struct Clauses {
    words: Vec<u32>,
    /// Words that a collection may free.
    pub waste: usize,
}

impl Clauses {
    pub fn add(&mut self, lits: &[Lit], switches: &[Switch], kind: Kind, lbd: u32) -> ClauseRef {
        let at = self.end();
        let flags = kind as u32 | FIRED | 1 << GRACE_SHIFT | lbd.min(u32::MAX >> LBD_SHIFT) << LBD_SHIFT;
        self.words.extend([lits.len() as u32, switches.len() as u32, flags]);
        self.words.extend(lits.iter().map(|lit| lit.0));
        self.words.extend(switches.iter().map(|switch| switch.0));
        if kind == Kind::Explanation {
            self.waste += self.size(at);
        }
        at
    }

    /// Where the next clause will go.
    pub fn end(&self) -> ClauseRef {
        ClauseRef(u32::try_from(self.words.len()).expect("the clause arena holds under 16 GiB"))
    }

    /// Every clause, deleted ones included, oldest first.
    pub fn all(&self) -> impl Iterator<Item = ClauseRef> + '_ {
        std::iter::successors(Some(ClauseRef(0)), |&at| (at < self.end()).then(|| self.after(at)))
            .take_while(|&at| at < self.end())
    }

    pub fn after(&self, at: ClauseRef) -> ClauseRef {
        ClauseRef(at.0 + self.size(at) as u32)
    }

    #[inline]
    fn word(&self, at: ClauseRef, field: usize) -> u32 {
        self.words[at.0 as usize + field]
    }

    #[inline]
    fn flags_mut(&mut self, at: ClauseRef) -> &mut u32 {
        &mut self.words[at.0 as usize + FLAGS]
    }

    fn size(&self, at: ClauseRef) -> usize {
        HEADER + self.len(at) + self.word(at, SWITCHES) as usize
    }

    #[inline]
    pub fn len(&self, at: ClauseRef) -> usize {
        self.word(at, LEN) as usize
    }

    #[inline]
    pub fn lit(&self, at: ClauseRef, i: usize) -> Lit {
        Lit(self.word(at, HEADER + i))
    }

    #[inline]
    pub fn lits(&self, at: ClauseRef) -> impl ExactSizeIterator<Item = Lit> + Clone + '_ {
        self.words[at.0 as usize + HEADER..][..self.len(at)].iter().map(|&word| Lit(word))
    }

    /// The literals' codes, for propagation to reorder.
    #[inline]
    pub fn codes_mut(&mut self, at: ClauseRef) -> &mut [u32] {
        let len = self.len(at);
        &mut self.words[at.0 as usize + HEADER..][..len]
    }

    /// The codes of the first two literals and of the rest, with no bounds checks.
    ///
    /// # Safety
    /// `at` must be where a clause of two or more literals begins.
    #[inline(always)]
    pub unsafe fn split_unchecked(&mut self, at: ClauseRef) -> (&mut [u32; 2], &mut [u32]) {
        let at = at.0 as usize;
        // SAFETY: a clause lies wholly in the arena, and its header gives its length.
        unsafe {
            let len = *self.words.get_unchecked(at + LEN) as usize;
            self.words.get_unchecked_mut(at + HEADER..at + HEADER + len).split_first_chunk_mut().unwrap_unchecked()
        }
    }

    /// The address that a [`ClauseRef`] counts from, for prefetching.
    #[inline]
    pub fn start(&self) -> *const u32 {
        self.words.as_ptr()
    }

    #[inline]
    pub fn is_switched(&self, at: ClauseRef) -> bool {
        self.word(at, SWITCHES) != 0
    }

    #[inline]
    pub fn switches(&self, at: ClauseRef) -> impl ExactSizeIterator<Item = Switch> + Clone + '_ {
        let start = at.0 as usize + HEADER + self.len(at);
        self.words[start..][..self.word(at, SWITCHES) as usize].iter().map(|&word| Switch(word))
    }

    #[inline]
    pub fn kind(&self, at: ClauseRef) -> Kind {
        [Kind::Given, Kind::Learned, Kind::Lemma, Kind::Explanation][(self.word(at, FLAGS) & KIND_MASK) as usize]
    }

    /// Makes a clause that is no longer watched an explanation, which lives on only while it is a reason.
    pub fn demote(&mut self, at: ClauseRef) {
        let flags = self.flags_mut(at);
        *flags = *flags & !KIND_MASK | Kind::Explanation as u32;
        self.waste += self.size(at);
    }

    pub fn is_deleted(&self, at: ClauseRef) -> bool {
        self.word(at, FLAGS) & DELETED != 0
    }

    pub fn delete(&mut self, at: ClauseRef) {
        *self.flags_mut(at) |= DELETED;
    }

    pub fn lbd(&self, at: ClauseRef) -> u32 {
        self.word(at, FLAGS) >> LBD_SHIFT
    }

    pub fn set_lbd(&mut self, at: ClauseRef, lbd: u32) {
        let flags = self.flags_mut(at);
        *flags = *flags & ((1 << LBD_SHIFT) - 1) | lbd << LBD_SHIFT;
    }

    #[inline(always)]
    pub fn mark_fired(&mut self, at: ClauseRef) {
        *self.flags_mut(at) |= FIRED;
    }

    /// Whether the clause fired since this was last asked.
    pub fn take_fired(&mut self, at: ClauseRef) -> bool {
        let flags = self.flags_mut(at);
        std::mem::replace(flags, *flags & !FIRED) & FIRED != 0
    }

    pub fn grace(&self, at: ClauseRef) -> u32 {
        self.word(at, FLAGS) >> GRACE_SHIFT & 3
    }

    pub fn set_grace(&mut self, at: ClauseRef, reductions: u32) {
        let flags = self.flags_mut(at);
        *flags = *flags & !(3 << GRACE_SHIFT) | reductions << GRACE_SHIFT;
    }

    /// Closes the gaps that deleted clauses leave, and says where the others went.
    pub fn collect(&mut self) -> Moves {
        let mut fresh = Vec::with_capacity(self.words.len());
        let mut at = ClauseRef(0);
        while at < self.end() {
            let next = self.after(at);
            let target = fresh.len() as u32;
            if !self.is_deleted(at) {
                fresh.extend_from_slice(&self.words[at.0 as usize..next.0 as usize]);
            }
            self.words[at.0 as usize + LEN] = target;
            at = next;
        }
        fresh.shrink_to(3 * fresh.len());
        self.waste = 0;
        Moves { old: std::mem::replace(&mut self.words, fresh), end: self.end() }
    }

    pub fn bytes(&self) -> usize {
        self.words.capacity() * size_of::<u32>()
    }
}

/// The arena before a collection, with each clause's new place written over its length.
pub(crate) struct Moves {
    old: Vec<u32>,
    end: ClauseRef,
}

impl Moves {
    /// The new place of a clause, if it is still there.
    pub fn of(&self, at: ClauseRef) -> Option<ClauseRef> {
        (self.old[at.0 as usize + FLAGS] & DELETED == 0).then(|| self.boundary(at))
    }

    /// The new place of the boundary before `at`, which may be the old end.
    pub fn boundary(&self, at: ClauseRef) -> ClauseRef {
        self.old.get(at.0 as usize + LEN).map_or(self.end, |&target| ClauseRef(target))
    }
}
