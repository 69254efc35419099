//! Sets of clamps as bare words, so that many of them can lie side by side in one allocation.

use super::clamps::Clamp;

pub(crate) fn words_for(clamps: usize) -> usize {
    clamps.div_ceil(64).max(1)
}

#[inline]
pub(crate) fn contains(set: &[u64], clamp: Clamp) -> bool {
    set[clamp.index() / 64] >> (clamp.index() % 64) & 1 == 1
}

#[inline]
pub(crate) fn insert(set: &mut [u64], clamp: Clamp) {
    set[clamp.index() / 64] |= 1 << (clamp.index() % 64);
}

#[inline]
pub(crate) fn remove(set: &mut [u64], clamp: Clamp) {
    set[clamp.index() / 64] &= !(1 << (clamp.index() % 64));
}

/// Intersects `set` with `other`. Returns whether anything is left.
#[inline]
pub(crate) fn intersect(set: &mut [u64], other: &[u64]) -> bool {
    let mut left = 0;
    for (word, other) in set.iter_mut().zip(other) {
        *word &= other;
        left |= *word;
    }
    left != 0
}

#[inline]
pub(crate) fn count_common(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

#[inline]
pub(crate) fn meet(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |common, (a, b)| common | a & b) != 0
}

/// The members of both sets.
#[inline]
pub(crate) fn common<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = Clamp> + 'a {
    let (mut words, mut index, mut word) = (a.iter().zip(b).map(|(a, b)| a & b).enumerate(), 0, 0);
    std::iter::from_fn(move || {
        while word == 0 {
            (index, word) = words.next()?;
        }
        let bit = word.trailing_zeros();
        word &= word - 1;
        Some(Clamp(64 * index as u32 + bit))
    })
}

pub(crate) fn members(set: &[u64]) -> impl Iterator<Item = Clamp> + '_ {
    common(set, set)
}

#[inline]
pub(crate) fn is_subset(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |outside, (a, b)| outside | a & !b) == 0
}

pub(crate) fn set_of(words: usize, clamps: impl IntoIterator<Item = Clamp>) -> Vec<u64> {
    let mut set = vec![0; words];
    clamps.into_iter().for_each(|clamp| insert(&mut set, clamp));
    set
}
