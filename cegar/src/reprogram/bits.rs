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

/// Removes and returns the lowest member.
#[inline]
pub(crate) fn pop(set: &mut [u64]) -> Option<Clamp> {
    let (index, word) = set.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
    let bit = word.trailing_zeros();
    *word &= *word - 1;
    Some(Clamp(64 * index as u32 + bit))
}

pub(crate) fn members(set: &[u64]) -> impl Iterator<Item = Clamp> + '_ {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| Clamp(64 * index as u32 + rest.trailing_zeros()))
    })
}
