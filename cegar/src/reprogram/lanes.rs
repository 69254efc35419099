//! One bit for each nogood of a block, so that one operation speaks of them all.

use std::ops::{BitAnd, BitOr, Not};

const WORDS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(16))]
pub(super) struct Lanes([u64; WORDS]);

impl Lanes {
    pub const COUNT: usize = 64 * WORDS;
    pub const NONE: Lanes = Lanes([0; WORDS]);

    #[inline]
    pub fn insert(&mut self, lane: usize) {
        self.0[lane / 64 % WORDS] |= 1 << (lane % 64);
    }

    #[inline]
    pub fn contains(&self, lane: usize) -> bool {
        self.0[lane / 64 % WORDS] >> (lane % 64) & 1 == 1
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let (mut words, mut filled) =
            (self.0, (0..WORDS).fold(0_u32, |filled, i| filled | u32::from(self.0[i] != 0) << i));
        std::iter::from_fn(move || {
            let index = filled.trailing_zeros() as usize;
            let word = words.get_mut(index)?;
            let bit = word.trailing_zeros() as usize;
            *word &= *word - 1;
            filled &= filled - u32::from(*word == 0);
            Some(64 * index + bit)
        })
    }
}

impl BitAnd for Lanes {
    type Output = Lanes;

    #[inline]
    fn bitand(self, other: Lanes) -> Lanes {
        Lanes(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl BitOr for Lanes {
    type Output = Lanes;

    #[inline]
    fn bitor(self, other: Lanes) -> Lanes {
        Lanes(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl Not for Lanes {
    type Output = Lanes;

    #[inline]
    fn not(self) -> Lanes {
        Lanes(self.0.map(|word| !word))
    }
}

/// A count in each lane, which stops at 2.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub once: Lanes,
    pub twice: Lanes,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, lanes: Lanes) {
        self.twice = self.twice | self.once & lanes;
        self.once = self.once | lanes;
    }
}
