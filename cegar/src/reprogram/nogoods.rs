//! What one thread knows to be no answer.
//!
//! A *nogood* has *needs*, each a set of clamps, and one set of *breaks*. It rules out every perturbation that holds a
//! clamp of each need, and none of the breaks. Three things take this form:
//!
//! - A certificate from the verifier: all these perturbations fail.
//! - A family of smaller answers. Its slots are the needs, and it has no breaks: no superset is minimal.
//! - A clause that the abstraction has learned about clamps alone.

use ahash::AHashMap;

use super::{bits, clamps::Clamp, products::Slot};
use crate::Stats;

/// The place of a nogood. It changes when idle ones are forgotten.
pub(super) type Id = u32;
/// The number of a set of clamps that is a need. Many nogoods share each.
pub(super) type Need = u32;

/// A nogood on its way between stores.
#[derive(Clone, Debug)]
pub(super) struct Nogood {
    pub needs: Vec<Slot>,
    pub breaks: Vec<u64>,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// Never forgotten, as the search has no other test of minimality.
    SmallerAnswers,
    Verifier,
    /// It may rest on the bound of the size in hand, so it goes when that size is finished.
    Abstraction,
}

#[derive(Clone, Copy)]
struct Entry {
    needs: (u32, u32),
    origin: Origin,
    /// Whether it has ruled something out since the last forgetting.
    is_used: bool,
}

pub(super) struct Nogoods {
    words: usize,
    entries: Vec<Entry>,
    /// `words` words a nogood.
    breaks: Vec<u64>,
    needs: Vec<Need>,
    /// By nogood: how many had been added before it.
    serials: Vec<u64>,
    added: u64,
    /// How many are smaller answers.
    answers: usize,
    /// By need.
    sets: Vec<Slot>,
    numbers: AHashMap<Slot, Need>,
    set_bytes: usize,
    /// By origin: how many times a nogood has narrowed or ruled out a branch.
    uses: [u64; 3],
}

impl Nogoods {
    pub fn new(clamps: usize) -> Self {
        Nogoods {
            words: bits::words_for(clamps),
            entries: Vec::new(),
            breaks: Vec::new(),
            needs: Vec::new(),
            serials: Vec::new(),
            added: 0,
            answers: 0,
            sets: Vec::new(),
            numbers: AHashMap::default(),
            set_bytes: 0,
            uses: [0; 3],
        }
    }

    pub fn len(&self) -> Id {
        self.entries.len() as Id
    }

    /// How many have been added, the forgotten ones included.
    pub fn added(&self) -> u64 {
        self.added
    }

    /// How many have been forgotten. Places stay the same as long as this does.
    pub fn forgotten(&self) -> u64 {
        self.added - u64::from(self.len())
    }

    /// Those that came after the first `added`.
    pub fn since(&self, added: u64) -> std::ops::Range<Id> {
        self.serials.partition_point(|&serial| serial < added) as Id..self.len()
    }

    #[inline]
    pub fn breaks(&self, id: Id) -> &[u64] {
        &self.breaks[id as usize * self.words..][..self.words]
    }

    #[inline]
    pub fn needs(&self, id: Id) -> &[Need] {
        let (start, end) = self.entries[id as usize].needs;
        &self.needs[start as usize..end as usize]
    }

    #[inline]
    pub fn origin(&self, id: Id) -> Origin {
        self.entries[id as usize].origin
    }

    #[inline]
    pub fn set(&self, need: Need) -> &[Clamp] {
        &self.sets[need as usize]
    }

    pub fn set_count(&self) -> usize {
        self.sets.len()
    }

    #[inline]
    pub fn mark_used(&mut self, id: Id) {
        let entry = &mut self.entries[id as usize];
        entry.is_used = true;
        self.uses[entry.origin as usize] += 1;
    }

    pub fn get(&self, id: Id) -> Nogood {
        let needs = self.needs(id).iter().map(|&need| self.set(need).into()).collect();
        Nogood { needs, breaks: self.breaks(id).to_vec(), origin: self.origin(id) }
    }

    pub fn add(&mut self, nogood: &Nogood) {
        let start = self.needs.len() as u32;
        for set in &nogood.needs {
            let need = self.numbers.get(set).copied().unwrap_or_else(|| {
                self.numbers.insert(set.clone(), self.sets.len() as Need);
                self.sets.push(set.clone());
                self.set_bytes += 2 * (size_of::<Slot>() + size_of_val(&**set));
                self.sets.len() as Need - 1
            });
            self.needs.push(need);
        }
        self.entries.push(Entry { needs: (start, self.needs.len() as u32), origin: nogood.origin, is_used: false });
        self.breaks.extend_from_slice(&nogood.breaks);
        self.serials.push(self.added);
        self.added += 1;
        self.answers += usize::from(nogood.origin == Origin::SmallerAnswers);
    }

    /// Of those that may be forgotten, keeps only the ones used since the last time: the newest, and at most half.
    ///
    /// The very last one stays in any case. The search may not have seen it yet, and would then find it again forever.
    pub fn forget_idle(&mut self) {
        let is_optional = |entry: &Entry| entry.origin != Origin::SmallerAnswers;
        let (mut room, mut is_last) = ((self.entries.len() - self.answers) / 2, true);
        self.retain(|entry| {
            let is_kept = is_optional(entry) && entry.is_used && room > 0;
            room -= usize::from(is_kept);
            std::mem::take(&mut is_last) || is_kept || !is_optional(entry)
        });
    }

    /// Forgets those that came from the abstraction.
    pub fn finish_size(&mut self) {
        if self.entries.iter().any(|entry| entry.origin == Origin::Abstraction) {
            self.retain(|entry| entry.origin != Origin::Abstraction);
        }
    }

    /// `keeps` sees the newest first.
    fn retain(&mut self, mut keeps: impl FnMut(&Entry) -> bool) {
        let old = std::mem::replace(self, Nogoods::new(64 * self.words));
        let kept: Vec<Id> = (0..old.len()).rev().filter(|&id| keeps(&old.entries[id as usize])).collect();
        for &id in kept.iter().rev() {
            self.added = old.serials[id as usize];
            self.add(&old.get(id));
        }
        (self.added, self.uses) = (old.added, old.uses);
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("prunings by smaller answers", self.uses[Origin::SmallerAnswers as usize]);
        stats.add("prunings by certificates", self.uses[Origin::Verifier as usize]);
        stats.add("prunings by clauses of the abstraction", self.uses[Origin::Abstraction as usize]);
        stats.add("nogoods kept", self.len().into());
        stats.add("nogoods forgotten", self.forgotten());
    }

    /// About the memory that forgetting could free. That includes the sieve's pages, which have a bit for each clamp and
    /// each set of a nogood.
    pub fn optional_bytes(&self) -> usize {
        let in_pages = (self.entries.len() + self.needs.len()) * self.words * size_of::<u64>();
        (self.bytes() + in_pages) / self.entries.len().max(1) * (self.entries.len() - self.answers)
    }

    pub fn bytes(&self) -> usize {
        let by_nogood = size_of::<Entry>() + size_of::<u64>() * (1 + self.words);
        self.entries.len() * by_nogood + size_of_val(&*self.needs) + self.set_bytes
    }
}
