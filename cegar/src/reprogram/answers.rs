//! The answers, as sets of clamp classes.

use num_bigint::BigUint;
use smallvec::SmallVec;
use trapline_network::Atom;

use super::{
    bits,
    clamps::{Clamp, Clamps},
    subsets::{Path, SetMap},
};

/// Answers of one size, back to back.
#[derive(Clone, Default)]
pub(crate) struct Found {
    size: usize,
    /// Each answer is sorted. Empty if answers are only counted.
    clamps: Vec<Clamp>,
    keeps: bool,
    /// How many sets of classes were found.
    sets: usize,
    /// How many perturbations they stand for, up to `u64::MAX`, and how many more.
    weight: u64,
    excess: BigUint,
}

impl Found {
    /// No answers yet. Unless `keeps`, they will be counted and not stored.
    pub fn new(size: usize, keeps: bool) -> Self {
        Found { size, keeps, ..Found::default() }
    }

    /// No answers yet, of the same size and kind as these.
    pub fn like(&self) -> Self {
        Found::new(self.size, self.keeps)
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn sets(&self) -> usize {
        self.sets
    }

    pub fn weight(&self) -> u64 {
        self.weight
    }

    pub fn add(&mut self, answer: &[Clamp], clamps: &Clamps) {
        debug_assert_eq!(answer.len(), self.size);
        self.sets += 1;
        match self.weight.checked_add(clamps.weight(answer)).filter(|&sum| sum < u64::MAX) {
            Some(sum) => self.weight = sum,
            None => self.add_weight(answer.iter().map(|&clamp| clamps.members(clamp).len()).product()),
        }
        if self.keeps {
            let start = self.clamps.len();
            self.clamps.extend_from_slice(answer);
            self.clamps[start..].sort_unstable();
        }
    }

    /// The weight with no bound.
    pub fn count(&self) -> BigUint {
        &self.excess + self.weight
    }

    #[cold]
    fn add_weight(&mut self, more: BigUint) {
        let total = self.count() + more;
        self.weight = u64::try_from(&total).unwrap_or(u64::MAX);
        self.excess = total - self.weight;
    }

    pub fn append(&mut self, mut other: Found) {
        self.add_weight(other.count());
        if other.clamps.len() > self.clamps.len() {
            std::mem::swap(&mut self.clamps, &mut other.clamps);
        }
        self.clamps.extend(other.clamps);
        self.sets += other.sets;
    }

    pub fn get(&self, index: usize) -> &[Clamp] {
        &self.clamps[index * self.size..][..self.size]
    }

    /// The stored answers.
    pub fn iter(&self) -> impl Iterator<Item = &[Clamp]> {
        (0..if self.keeps { self.sets } else { 0 }).map(|index| self.get(index))
    }

    pub fn bytes(&self) -> usize {
        // Listing them takes an index besides.
        size_of_val(&*self.clamps) + if self.keeps { self.sets * size_of::<(u32, u32)>() } else { 0 }
    }
}

/// The answers of the sizes that are finished. No later answer may contain one.
#[derive(Default)]
pub(crate) struct Smaller {
    /// Each answer is filed once for each of its clamps, under the others.
    completions: SetMap,
}

impl Smaller {
    pub fn add(&mut self, answer: &[Clamp]) {
        let mut others = SmallVec::<[Clamp; 8]>::new();
        for &clamp in answer {
            others.clear();
            others.extend(answer.iter().filter(|&&other| other != clamp).copied());
            self.completions.insert(&others, clamp.0);
        }
    }

    /// Removes from `allowed` the clamps that are answers on their own.
    pub fn ban_singles(&self, allowed: &mut [u64]) {
        self.completions.unconditional().for_each(|clamp| bits::remove(allowed, Clamp(clamp)));
    }

    /// Removes from `allowed` the clamps that make an answer with `last` and some of `path`.
    #[inline]
    pub fn ban_completions(&self, path: &Path, last: Clamp, allowed: &mut [u64]) {
        self.completions.any_with(path, last, |clamp| {
            bits::remove(allowed, Clamp(clamp));
            false
        });
    }

    /// An answer among the subsets of `set`. `path` is scratch.
    pub fn within(&self, set: &[Clamp], path: &mut Path) -> Option<Vec<Clamp>> {
        let mut holds_one = |set: &[Clamp]| {
            (0..path.len()).for_each(|_| path.pop());
            let is_member = |clamp| set.contains(&Clamp(clamp));
            self.completions.unconditional().any(is_member)
                || set.iter().any(|&last| {
                    let completed = self.completions.any_with(path, last, is_member);
                    path.push(last);
                    completed
                })
        };
        let mut answer = holds_one(set).then(|| set.to_vec())?;
        for index in (0..set.len()).rev() {
            let clamp = answer.remove(index);
            if !holds_one(&answer) {
                answer.insert(index, clamp);
            }
        }
        Some(answer)
    }

    pub fn bytes(&self) -> usize {
        self.completions.bytes()
    }
}

/// Gives out the perturbations that the answers of one size stand for, in an order that no search can change.
#[derive(Default)]
pub(super) struct Listing {
    found: Found,
    /// The answers to go, last first, each behind the start of its sort key.
    order: Vec<(u32, u32)>,
    /// For each clamp of the answer in hand: the member to give next.
    members: Vec<usize>,
    given: u64,
}

impl Listing {
    pub fn new(found: Found, clamps: &Clamps) -> Self {
        let width = usize::BITS - clamps.len().leading_zeros();
        let prefix = |answer: &[Clamp]| {
            answer.iter().take((u32::BITS / width.max(1)) as usize).fold(0, |key: u32, clamp| key << width | clamp.0)
        };
        let mut order: Vec<(u32, u32)> = found.iter().map(prefix).zip(0..).collect();
        order.sort_unstable_by(|a, b| b.0.cmp(&a.0).then_with(|| found.get(b.1 as usize).cmp(found.get(a.1 as usize))));
        Listing { order, members: vec![0; found.size], given: 0, found }
    }

    pub fn size(&self) -> usize {
        self.found.size
    }

    /// How many perturbations are still to come, or a huge number that is less.
    pub fn left(&self) -> u64 {
        self.found.weight - self.given
    }

    /// The same with no bound.
    pub fn count_left(&self) -> BigUint {
        self.found.count() - self.given
    }

    pub fn next(&mut self, clamps: &Clamps) -> Option<SmallVec<[Atom; 8]>> {
        let answer = self.found.get(self.order.last()?.1 as usize);
        let chosen = answer.iter().zip(&self.members).map(|(&clamp, &member)| clamps.members(clamp)[member]);
        let mut atoms: SmallVec<[Atom; 8]> = chosen.collect();
        atoms.sort_unstable();
        let wrapped = answer.iter().zip(&mut self.members).rev().all(|(&clamp, member)| {
            *member = (*member + 1) % clamps.members(clamp).len();
            *member == 0
        });
        if wrapped {
            self.order.pop();
        }
        self.given += 1;
        Some(atoms)
    }
}
