//! Gives out the perturbations of some families one by one, in an order that no search can change.
//!
//! Sets of clamp classes come in lexicographic order, each followed through all choices of its classes' members. The
//! walk is that of a trie which is never built: at each depth, the families that hold the clamps so far are sorted by
//! the clamps that they can take next.

use num_bigint::BigUint;
use smallvec::SmallVec;
use trapline_network::Atom;

use super::{
    clamps::{Clamp, Clamps},
    products::{Found, Products},
};

pub(super) struct Listing {
    found: Found,
    /// By depth: each clamp that can come there, with a family that allows it. The smallest is last.
    choices: Vec<Vec<(Clamp, u32)>>,
    /// The set of classes in hand, and for each the member to give next. `None` at the end.
    set: Option<Vec<(Clamp, usize)>>,
    /// The family of that set.
    family: u32,
    given: u64,
    /// How many there are, up to `u64::MAX`.
    total: u64,
}

impl Listing {
    pub fn new(found: Found) -> Self {
        let (choices, total) = (vec![Vec::new(); found.size()], found.about());
        let set = (found.products.len() > 0).then(Vec::new);
        let mut listing = Listing { found, choices, set, family: 0, given: 0, total };
        if let (Some(set), Some(first)) = (&listing.set, listing.choices.first_mut()) {
            next_clamps(&listing.found.products, 0..listing.found.products.len() as u32, set, first);
            listing.descend();
        }
        listing
    }

    /// A listing that holds `found`, and has given all of it.
    pub fn unlisted(mut found: Found) -> Self {
        found.count = BigUint::ZERO;
        Listing { found, choices: Vec::new(), set: None, family: 0, given: 0, total: 0 }
    }

    pub fn empty() -> Self {
        Listing::unlisted(Found::new(0, false))
    }

    pub fn products(&self) -> &Products {
        &self.found.products
    }

    /// How many perturbations are still to come, or a huge number that is less.
    pub fn left(&self) -> u64 {
        self.total - self.given
    }

    /// The same with no bound.
    pub fn count_left(&self) -> BigUint {
        &self.found.count - self.given
    }

    /// The next perturbation, and the place of its family.
    pub fn next(&mut self, clamps: &Clamps) -> Option<(SmallVec<[Atom; 8]>, usize)> {
        let (set, family) = (self.set.as_mut()?, self.family as usize);
        let mut atoms: SmallVec<[Atom; 8]> = set.iter().map(|&(clamp, member)| clamps.members(clamp)[member]).collect();
        atoms.sort_unstable();
        let has_wrapped = set.iter_mut().rev().all(|(clamp, member)| {
            *member = (*member + 1) % clamps.members(*clamp).len();
            *member == 0
        });
        if has_wrapped {
            match self.choices.iter().rposition(|choices| !choices.is_empty()) {
                Some(depth) => {
                    set.truncate(depth);
                    self.descend();
                }
                None => self.set = None,
            }
        }
        self.given += 1;
        Some((atoms, family))
    }

    /// Completes the set with the smallest clamps that are left.
    fn descend(&mut self) {
        let Some(set) = &mut self.set else { return };
        while let Some((choices, deeper)) = self.choices[set.len()..].split_first_mut() {
            let clamp = choices.last().expect("every choice can be completed").0;
            let start = choices.iter().rposition(|choice| choice.0 != clamp).map_or(0, |other| other + 1);
            set.push((clamp, 0));
            self.family = choices[start].1;
            let families = choices.drain(start..).map(|choice| choice.1);
            if let Some(next) = deeper.first_mut() {
                next_clamps(&self.found.products, families, set, next);
            }
        }
    }
}

/// Finds the clamps that can follow `set` in each of `families`, which all hold it.
fn next_clamps(
    products: &Products,
    families: impl Iterator<Item = u32>,
    set: &[(Clamp, usize)],
    choices: &mut Vec<(Clamp, u32)>,
) {
    let after = set.last().map(|last| last.0);
    for family in families {
        let is_open = |slot: &&[Clamp]| !set.iter().any(|(clamp, _)| slot.binary_search(clamp).is_ok());
        let open: SmallVec<[&[Clamp]; 8]> = products.get(family as usize).filter(is_open).collect();
        // Every other open slot must keep a larger clamp.
        let most = open.iter().filter_map(|slot| slot.last()).min();
        for slot in &open {
            let later = &slot[slot.partition_point(|&clamp| Some(clamp) <= after)..];
            choices.extend(later.iter().take_while(|&clamp| Some(clamp) <= most).map(|&clamp| (clamp, family)));
        }
    }
    choices.sort_unstable_by(|a, b| b.cmp(a));
}
