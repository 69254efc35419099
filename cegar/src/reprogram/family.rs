//! The answers to a reprogramming question, many to a line.

use std::cmp::Reverse;

use num_bigint::BigUint;
use smallvec::SmallVec;
use trapline_network::Atom;

use super::{Perturbation, Perturbations, Progress, products::Products, question::Question};
use crate::{Count, Stats, Status};

/// Answers that differ only in which clamp they take from each of some lists, the *slots*.
///
/// Every choice of one clamp from each slot is an answer. No two slots share a component.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Family(Vec<Vec<Atom>>, Option<Count>);

impl Family {
    /// The slots. Each is sorted, and they are in the order of their first clamps. There are none if the property holds
    /// with no clamp.
    pub fn slots(&self) -> &[Vec<Atom>] {
        &self.0
    }

    /// How many answers it stands for.
    pub fn count(&self) -> Count {
        Count(self.0.iter().map(Vec::len).product::<BigUint>())
    }

    /// For an ensemble: the number of its networks in which each of these answers works.
    pub fn works_in(&self) -> Option<&Count> {
        self.1.as_ref()
    }

    /// The answers that it stands for. The choice from the last slot changes fastest.
    pub fn members(&self) -> impl Iterator<Item = Perturbation> + '_ {
        let next = |places: &Vec<usize>| {
            let mut places = places.clone();
            let has_wrapped = places.iter_mut().zip(&self.0).rev().all(|(place, slot)| {
                *place = (*place + 1) % slot.len();
                *place == 0
            });
            (!has_wrapped).then_some(places)
        };
        std::iter::successors(Some(vec![0; self.0.len()]), next).map(|places| {
            let mut atoms: SmallVec<[Atom; 8]> = places.iter().zip(&self.0).map(|(&place, slot)| slot[place]).collect();
            atoms.sort_unstable();
            Perturbation(atoms, self.1.clone())
        })
    }

    /// The families of `products` with each class of clamps written out, the largest first.
    pub(super) fn all_of(products: &Products, question: &Question) -> Vec<Family> {
        let (mut families, clamps) = (Vec::with_capacity(products.len()), &question.clamps);
        for (index, slots) in products.iter().enumerate() {
            let mut slots: Vec<Vec<Atom>> =
                slots.map(|slot| slot.iter().flat_map(|&clamp| clamps.members(clamp)).copied().collect()).collect();
            slots.iter_mut().for_each(|slot| slot.sort_unstable());
            slots.sort_unstable();
            families.push(Family(slots, question.works_in(products.failing(index))));
        }
        families.sort_by_cached_key(|family| (Reverse(family.count()), family.clone()));
        families
    }
}

/// The answers in families, from [`Perturbations::families`]: by rising size, and the largest first within a size.
///
/// Each answer is in exactly one family. The families of a size that was searched in full depend on the question alone,
/// not on the method or the threads. When the iterator ends, [`status`](Self::status) says whether that was all.
#[derive(Debug)]
#[must_use = "nothing is searched until the families are asked for"]
pub struct Families {
    pub(super) answers: Perturbations,
    pub(super) waiting: std::vec::IntoIter<Family>,
}

impl Families {
    /// Whether the search goes on, has given every family, or was stopped.
    pub fn status(&self) -> Status {
        match self.answers.status() {
            Status::Complete if self.buffered() > 0 => Status::Running,
            status => status,
        }
    }

    /// The largest size up to which every family has been found, though perhaps not given out yet.
    pub fn complete_up_to(&self) -> Option<usize> {
        self.answers.complete_up_to()
    }

    /// As [`Perturbations::larger_may_exist`].
    pub fn larger_may_exist(&self) -> bool {
        self.answers.larger_may_exist()
    }

    /// As [`Perturbations::networks`].
    pub fn networks(&self) -> Option<&Count> {
        self.answers.networks()
    }

    /// How many families [`next`](Iterator::next) gives without searching.
    pub fn buffered(&self) -> usize {
        self.waiting.len()
    }

    /// A handle for watching the search from another thread. It counts answers, not families.
    pub fn progress(&self) -> Progress {
        self.answers.progress()
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.answers.stats()
    }
}

impl Iterator for Families {
    type Item = Family;

    fn next(&mut self) -> Option<Family> {
        while self.waiting.len() == 0 {
            self.waiting = self.answers.next_families()?.into_iter();
        }
        self.waiting.next()
    }
}

impl std::iter::FusedIterator for Families {}
