//! Families of sets of clamps, stored back to back.
//!
//! A family is a list of disjoint *slots*, and stands for every choice of one clamp from each: their product.

use num_bigint::BigUint;
use smallvec::SmallVec;

use super::clamps::{Clamp, Clamps};

/// Some clamps, sorted.
pub(super) type Slot = SmallVec<[Clamp; 6]>;

/// Families with the same number of slots, no two of which share a member.
#[derive(Clone, Debug)]
pub(super) struct Products {
    size: usize,
    /// By family: in how many entries of an ensemble's roster its members fail. For one network that is 0.
    failing: Vec<u32>,
    clamps: Vec<Clamp>,
    /// By slot, and one more: where it begins in `clamps`.
    starts: Vec<usize>,
}

impl Products {
    /// No families yet. Each will have `size` slots.
    pub fn new(size: usize) -> Self {
        Products { size, failing: Vec::new(), clamps: Vec::new(), starts: vec![0] }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The number of families.
    pub fn len(&self) -> usize {
        self.failing.len()
    }

    pub fn failing(&self, family: usize) -> u32 {
        self.failing[family]
    }

    pub fn push(&mut self, slots: impl IntoIterator<Item = impl AsRef<[Clamp]>>, failing: u32) {
        for slot in slots {
            self.clamps.extend_from_slice(slot.as_ref());
            self.starts.push(self.clamps.len());
        }
        self.failing.push(failing);
        debug_assert_eq!(self.starts.len(), 1 + self.len() * self.size);
    }

    pub fn get(&self, family: usize) -> impl ExactSizeIterator<Item = &[Clamp]> + DoubleEndedIterator + Clone {
        self.starts[family * self.size..][..=self.size].windows(2).map(|ends| &self.clamps[ends[0]..ends[1]])
    }

    pub fn iter(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = &[Clamp]> + Clone> {
        (0..self.len()).map(|family| self.get(family))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.clamps) + size_of_val(&*self.starts) + size_of_val(&*self.failing)
    }
}

/// The answers of one size that a search has found.
#[derive(Clone)]
pub(super) struct Found {
    /// Empty if the answers are only counted.
    pub products: Products,
    keeps: bool,
    /// How many sets of clamp classes they are, up to `u64::MAX`.
    pub sets: u64,
    /// How many perturbations those stand for.
    pub count: BigUint,
}

impl Found {
    /// No answers yet. Unless `keeps`, they will be counted and not stored.
    pub fn new(size: usize, keeps: bool) -> Self {
        Found { products: Products::new(size), keeps, sets: 0, count: BigUint::ZERO }
    }

    /// No answers yet, of the same size and kind as these.
    pub fn like(&self) -> Self {
        Found::new(self.size(), self.keeps)
    }

    pub fn size(&self) -> usize {
        self.products.size
    }

    /// The count, up to `u64::MAX`.
    pub fn about(&self) -> u64 {
        u64::try_from(&self.count).unwrap_or(u64::MAX)
    }

    pub fn add<'a>(&mut self, slots: impl Iterator<Item = &'a [Clamp]> + Clone, failing: u32, clamps: &Clamps) {
        let weights = slots.clone().map(|slot| slot.iter().map(|&c| clamps.members(c).len() as u64).sum::<u64>());
        match weights.clone().try_fold(1, u64::checked_mul) {
            Some(product) => self.count += product,
            None => self.count += weights.product::<BigUint>(),
        }
        self.sets = self.sets.saturating_add(slots.clone().map(|slot| slot.len() as u64).fold(1, u64::saturating_mul));
        if self.keeps {
            self.products.push(slots, failing);
        }
    }

    pub fn append(&mut self, other: Found) {
        other
            .products
            .iter()
            .zip(&other.products.failing)
            .for_each(|(slots, &failing)| self.products.push(slots, failing));
        self.sets = self.sets.saturating_add(other.sets);
        self.count += other.count;
    }
}
