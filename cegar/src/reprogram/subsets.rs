//! Finds what was filed under the subsets of a perturbation.
//!
//! A set's hash is the XOR of its members' (Zobrist), so a path keeps the hashes of all its subsets at one XOR each.
//! A hash only leads to a key; the key itself is then compared, so look-ups are exact.

use super::{bits, clamps::Clamp};

/// A longer path has too many subsets to list. Look-ups then scan the keys.
const LISTED_UP_TO: usize = 14;
const NONE: u32 = u32::MAX;

/// The finaliser of SplitMix64.
#[inline]
fn hash_of(clamp: Clamp) -> u64 {
    let x = (u64::from(clamp.0) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// A perturbation that grows and shrinks at its end.
pub(crate) struct Path {
    clamps: Vec<Clamp>,
    set: Vec<u64>,
    hashes: Vec<u64>,
}

impl Path {
    pub fn new(words: usize) -> Self {
        Path { clamps: Vec::new(), set: vec![0; words], hashes: vec![0] }
    }

    #[inline]
    pub fn clamps(&self) -> &[Clamp] {
        &self.clamps
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.clamps.len()
    }

    #[inline]
    pub fn contains(&self, clamp: Clamp) -> bool {
        bits::contains(&self.set, clamp)
    }

    pub fn push(&mut self, clamp: Clamp) {
        self.clamps.push(clamp);
        bits::insert(&mut self.set, clamp);
        if self.len() <= LISTED_UP_TO {
            let (hash, old) = (hash_of(clamp), self.hashes.len());
            self.hashes.extend_from_within(..);
            self.hashes[old..].iter_mut().for_each(|subset| *subset ^= hash);
        }
    }

    pub fn pop(&mut self) {
        if let Some(clamp) = self.clamps.pop() {
            bits::remove(&mut self.set, clamp);
            self.hashes.truncate(1 << self.len().min(LISTED_UP_TO));
        }
    }
}

#[derive(Clone, Copy)]
struct Key {
    hash: u64,
    start: u32,
    len: u32,
    /// The newest of its values.
    head: u32,
}

/// Lists of numbers, filed under sets of clamps.
pub(crate) struct SetMap {
    /// Most look-ups miss. Two bits a key let them do so without leaving the cache.
    filter: Vec<u64>,
    /// Open addressing into `keys`, at most half full.
    slots: Vec<u32>,
    keys: Vec<Key>,
    key_clamps: Vec<Clamp>,
    /// Each value, with the place of the one before it under the same key.
    values: Vec<(u32, u32)>,
}

impl Default for SetMap {
    fn default() -> Self {
        SetMap {
            filter: vec![0; 8],
            slots: vec![NONE; 64],
            keys: Vec::new(),
            key_clamps: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl SetMap {
    #[inline]
    fn filter_bits(&self, hash: u64) -> (usize, u64) {
        ((hash >> 32) as usize & (self.filter.len() - 1), 1 << (hash >> 58) | 1 << (hash >> 26 & 63))
    }

    fn clamps_of(&self, key: &Key) -> &[Clamp] {
        &self.key_clamps[key.start as usize..][..key.len as usize]
    }

    /// The keys that may have this hash, by number.
    #[inline]
    fn probe(&self, hash: u64) -> impl Iterator<Item = usize> + '_ {
        let slots = (hash as u32 as usize..).map(|slot| self.slots[slot & (self.slots.len() - 1)]);
        slots.take_while(|&key| key != NONE).map(|key| key as usize).filter(move |&key| self.keys[key].hash == hash)
    }

    fn place(&mut self, key: usize) {
        let (hash, mask) = (self.keys[key].hash, self.slots.len() - 1);
        let mut slot = hash as u32 as usize & mask;
        while self.slots[slot] != NONE {
            slot = (slot + 1) & mask;
        }
        self.slots[slot] = key as u32;
        let (word, bits) = self.filter_bits(hash);
        self.filter[word] |= bits;
    }

    /// Files `value` under the sorted `set`.
    pub fn insert(&mut self, set: &[Clamp], value: u32) {
        let hash = set.iter().fold(0, |hash, &clamp| hash ^ hash_of(clamp));
        let known = self.probe(hash).find(|&key| self.clamps_of(&self.keys[key]) == set);
        let key = known.unwrap_or_else(|| {
            if 2 * (self.keys.len() + 1) > self.slots.len() {
                self.slots = vec![NONE; 2 * self.slots.len()];
                self.filter = vec![0; self.slots.len() / 8];
                (0..self.keys.len()).for_each(|key| self.place(key));
            }
            let start = u32::try_from(self.key_clamps.len()).expect("the keys take under 16 GiB");
            self.keys.push(Key { hash, start, len: set.len() as u32, head: NONE });
            self.key_clamps.extend_from_slice(set);
            self.place(self.keys.len() - 1);
            self.keys.len() - 1
        });
        let older = std::mem::replace(&mut self.keys[key].head, self.values.len() as u32);
        self.values.push((value, older));
    }

    #[inline]
    fn values_of(&self, key: &Key) -> impl Iterator<Item = u32> + '_ {
        let entry = |place: u32| self.values.get(place as usize);
        std::iter::successors(entry(key.head), move |&&(_, older)| entry(older)).map(|&(value, _)| value)
    }

    /// The values filed under the empty set.
    pub fn unconditional(&self) -> impl Iterator<Item = u32> + '_ {
        self.probe(0).map(|key| &self.keys[key]).filter(|key| key.len == 0).flat_map(|key| self.values_of(key))
    }

    /// Whether `test` holds of any value filed under `last` together with a subset of `path`.
    #[inline]
    pub fn any_with(&self, path: &Path, last: Clamp, mut test: impl FnMut(u32) -> bool) -> bool {
        let mut visit = |key: &Key| {
            let clamps = self.clamps_of(key);
            clamps.iter().all(|&clamp| clamp == last || path.contains(clamp))
                && clamps.contains(&last)
                && self.values_of(key).any(&mut test)
        };
        if path.len() > LISTED_UP_TO {
            return self.keys.iter().any(visit);
        }
        let own = hash_of(last);
        path.hashes.iter().any(|subset| {
            let (word, bits) = self.filter_bits(subset ^ own);
            self.filter[word] & bits == bits && self.probe(subset ^ own).any(|key| visit(&self.keys[key]))
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.filter)
            + size_of_val(&*self.slots)
            + size_of_val(&*self.keys)
            + size_of_val(&*self.key_clamps)
            + size_of_val(&*self.values)
    }
}
