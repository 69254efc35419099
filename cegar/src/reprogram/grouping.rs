//! Groups a set of answers into few families, in a way that depends on that set alone.
//!
//! The search finds families too, but it cuts them wherever a nogood happened to, so they are many and differ from
//! method to method. This works on those families without listing their members, in two steps.
//!
//! 1. The *link* of a clamp is the set of answers that hold it, with the clamp taken out. Clamps with equal links make
//!    one slot. The slot that is in the most answers is taken out first, and its link is grouped in the same way.
//! 2. Families that differ in one slot only are merged, until there are no such two.

use std::{cmp::Reverse, collections::BTreeMap};

use ahash::AHashMap;

use super::{
    clamps::Clamp,
    products::{Products, Slot},
};
use crate::{Stop, limits::Budget};

type Family = Vec<Slot>;

/// The same answers in few families, whose slots are in the order of their first clamps. In an ensemble, the members
/// of a family work in equally many networks.
///
/// `held` bytes are in use already.
pub(super) fn group(found: &Products, clamps: usize, budget: &Budget, held: usize) -> Result<Products, Stop> {
    // The families are laid out twice over: all of them, and the links that are taken from them.
    let by_family = size_of::<Family>() + found.size() * size_of::<Slot>();
    budget.check_memory(held + 2 * (found.bytes() + found.len() * by_family))?;
    let mut by_count: BTreeMap<u32, Vec<Family>> = BTreeMap::new();
    for (index, slots) in found.iter().enumerate() {
        by_count.entry(found.failing(index)).or_default().push(slots.map(Slot::from).collect());
    }
    let mut grouped = Products::new(found.size());
    for (failing, mut families) in by_count {
        if families.len() > 1 {
            let mut factoring = Factoring { places: vec![0; clamps], taken: Vec::new(), done: Vec::new(), budget };
            factoring.factor(families)?;
            families = factoring.done;
        }
        families.iter_mut().for_each(|family| family.sort_unstable());
        while merge(&mut families) {
            budget.check()?;
        }
        families.into_iter().for_each(|family| grouped.push(family, failing));
    }
    Ok(grouped)
}

/// What stands for a set of answers: how many they are, and a sum of products of their clamps' weights.
///
/// The weights are pseudo-random numbers modulo a prime, so the sum is a polynomial's value at a random point. For two
/// different sets to agree in both sums has a chance below 2^-100 (Schwartz 1980; Zippel 1979).
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Fingerprint {
    /// Modulo 2^64. It only orders the slots.
    count: u64,
    sums: [u64; 2],
}

const PRIME: u64 = (1 << 61) - 1;

impl Fingerprint {
    const ONE: Fingerprint = Fingerprint { count: 1, sums: [1, 1] };

    fn of(slot: &[Clamp]) -> Fingerprint {
        // The finaliser of SplitMix64.
        let weight = |seed: u64| {
            let x = (seed + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            u128::from((x ^ x >> 31) >> 3)
        };
        let sum = |lane| reduce(slot.iter().map(|clamp| weight(2 * u64::from(clamp.0) + lane)).sum());
        Fingerprint { count: slot.len() as u64, sums: [sum(0), sum(1)] }
    }

    fn times(self, other: Fingerprint) -> Fingerprint {
        let sums = [0, 1].map(|lane| reduce(u128::from(self.sums[lane]) * u128::from(other.sums[lane])));
        Fingerprint { count: self.count.wrapping_mul(other.count), sums }
    }

    fn plus(self, other: Fingerprint) -> Fingerprint {
        let sums = [0, 1].map(|lane| reduce(u128::from(self.sums[lane] + other.sums[lane])));
        Fingerprint { count: self.count.wrapping_add(other.count), sums }
    }

    fn negated(self) -> Fingerprint {
        Fingerprint { count: self.count.wrapping_neg(), sums: self.sums.map(|sum| reduce(u128::from(PRIME - sum))) }
    }
}

/// `x` modulo the prime, for `x` below 2^122.
fn reduce(x: u128) -> u64 {
    let folded = (x as u64 & PRIME) + (x >> 61) as u64;
    let folded = (folded & PRIME) + (folded >> 61);
    if folded >= PRIME { folded - PRIME } else { folded }
}

struct Factoring<'a> {
    /// By clamp: its place among the links of the step in hand.
    places: Vec<usize>,
    /// The slots that the steps above have taken out.
    taken: Family,
    done: Vec<Family>,
    budget: &'a Budget,
}

struct Link {
    clamp: Clamp,
    fingerprint: Fingerprint,
    /// The families that hold the clamp, or once did.
    families: Vec<usize>,
}

impl Factoring<'_> {
    fn factor(&mut self, mut families: Vec<Family>) -> Result<(), Stop> {
        if families[0].len() == 1 {
            let mut last: Slot = families.iter().flat_map(|family| family[0].iter().copied()).collect();
            last.sort_unstable();
            families = vec![vec![last]];
        }
        if let [only] = &families[..] {
            self.done.push([&self.taken[..], only].concat());
            return Ok(());
        }
        let mut links: Vec<Link> = Vec::new();
        for (index, family) in families.iter().enumerate() {
            for &clamp in family.iter().flatten() {
                if links.get(self.places[clamp.index()]).is_none_or(|link| link.clamp != clamp) {
                    self.places[clamp.index()] = links.len();
                    links.push(Link { clamp, fingerprint: Fingerprint::default(), families: Vec::new() });
                }
                links[self.places[clamp.index()]].families.push(index);
            }
            self.tally(&mut links, family, Fingerprint::ONE);
        }

        let mut parts = Vec::new();
        while let Some(slot) = commonest(&links) {
            self.budget.check()?;
            let holders = std::mem::take(&mut links[self.places[slot[0].index()]].families);
            let holds_first = |other: &Slot| other.binary_search(&slot[0]).is_ok();
            let holding = holders.iter().map(|&index| &families[index]).filter(|family| !family.is_empty());
            let link =
                holding.map(|family| family.iter().filter(|other| !holds_first(other)).cloned().collect()).collect();

            let others = slot[1..].iter().flat_map(|clamp| &links[self.places[clamp.index()]].families);
            let mut touched: Vec<usize> = holders.iter().chain(others).copied().collect();
            touched.sort_unstable();
            touched.dedup();
            for index in touched {
                let family = &mut families[index];
                self.tally(&mut links, family, Fingerprint::ONE.negated());
                family.iter_mut().for_each(|other| other.retain(|clamp| slot.binary_search(clamp).is_err()));
                if family.iter().any(|other| other.is_empty()) {
                    family.clear();
                }
                self.tally(&mut links, family, Fingerprint::ONE);
            }
            parts.push((slot, link));
        }
        drop((families, links));
        for (slot, link) in parts {
            self.taken.push(slot);
            self.factor(link)?;
            self.taken.pop();
        }
        Ok(())
    }

    /// Adds to each link what `family` has of it, times `sign`.
    fn tally(&self, links: &mut [Link], family: &[Slot], sign: Fingerprint) {
        let own: smallvec::SmallVec<[Fingerprint; 8]> = family.iter().map(|slot| Fingerprint::of(slot)).collect();
        let mut after = own.clone();
        after.iter_mut().rev().fold(sign, |product, entry| product.times(std::mem::replace(entry, product)));
        let mut before = Fingerprint::ONE;
        for ((slot, own), after) in family.iter().zip(own).zip(after) {
            let rest = before.times(after);
            for clamp in slot {
                let link = &mut links[self.places[clamp.index()]];
                link.fingerprint = link.fingerprint.plus(rest);
            }
            before = before.times(own);
        }
    }
}

/// The clamp that is in the most answers, with all that have the same link. `None` if no answer is left.
fn commonest(links: &[Link]) -> Option<Slot> {
    let left = links.iter().filter(|link| link.fingerprint != Fingerprint::default());
    let best = left.max_by_key(|link| (link.fingerprint.count, Reverse(link.clamp)))?;
    let mut slot: Slot =
        links.iter().filter(|link| link.fingerprint == best.fingerprint).map(|link| link.clamp).collect();
    slot.sort_unstable();
    Some(slot)
}

/// Merges families that differ in one slot. Returns whether there were any.
fn merge(families: &mut Vec<Family>) -> bool {
    families.sort_unstable();
    // By all slots but one: a family that has them, and the place of its other slot.
    let mut firsts: AHashMap<[u64; 2], (usize, usize)> = AHashMap::default();
    let mut has_grown_at: Vec<Option<usize>> = vec![None; families.len()];
    for index in 0..families.len() {
        let own: Vec<Fingerprint> = families[index].iter().map(|slot| Fingerprint::of(slot)).collect();
        let without =
            |place: usize| own[..place].iter().chain(&own[place + 1..]).fold(Fingerprint::ONE, |a, &b| a.times(b));
        let keys: Vec<[u64; 2]> = (0..own.len()).map(|place| without(place).sums).collect();
        let mut matches = keys.iter().enumerate().filter_map(|(place, key)| Some((place, *firsts.get(key)?)));
        // Once a slot has grown, only the key that leaves that slot out is still right.
        match matches.find(|&(_, (first, at))| has_grown_at[first].is_none_or(|grown| grown == at)) {
            Some((place, (first, at))) => {
                let slot = std::mem::take(&mut families[index]).swap_remove(place);
                families[first][at].extend(slot);
                has_grown_at[first] = Some(at);
            }
            None => firsts.extend(keys.into_iter().enumerate().map(|(place, key)| (key, (index, place)))),
        }
    }
    if has_grown_at.iter().all(Option::is_none) {
        return false;
    }
    families.retain(|family| !family.is_empty());
    for family in families {
        family.iter_mut().for_each(|slot| slot.sort_unstable());
        family.sort_unstable();
    }
    true
}
