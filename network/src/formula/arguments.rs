//! The arguments of counting functions while they are parsed. BoolNet drops one that is written as an earlier one is,
//! so `sumgt(a, a, b, 1)` is `sumgt(a, b, 1)`.
//!
//! Calls nest, so hashing each argument afresh would take quadratic time. The hash of any stretch of terms comes from
//! the hashes of two prefixes instead.

use ahash::AHashMap;

use super::Term;

/// The hashes are polynomials in `BASE` modulo this prime.
const PRIME: u128 = (1 << 61) - 1;
const BASE: u64 = 0x1234_5678_9abc_def1;

#[derive(Default)]
pub(super) struct Arguments {
    /// The open calls, the innermost last.
    calls: Vec<Call>,
    /// For each length so far: the hash of that many terms, and `BASE` to that power.
    prefixes: Vec<(u64, u64)>,
}

struct Call {
    /// Where its first argument begins, and where its current one does.
    start: usize,
    current: usize,
    /// Where an earlier argument of each hash begins.
    seen: AHashMap<u64, usize>,
}

fn times_plus(a: u64, b: u64, c: u64) -> u64 {
    ((u128::from(a) * u128::from(b) + u128::from(c)) % PRIME) as u64
}

impl Arguments {
    pub fn clear(&mut self) {
        self.calls.clear();
        self.prefixes.clear();
    }

    /// Begins a call whose terms will start here.
    pub fn open(&mut self, start: usize) {
        self.calls.push(Call { start, current: start, seen: AHashMap::default() });
    }

    /// Ends the argument at the end of `terms`, and says whether it is new. If not, it is removed.
    pub fn end_one(&mut self, terms: &mut Vec<Term>) -> bool {
        while self.prefixes.len() <= terms.len() {
            let next = self.prefixes.last().map_or((0, 1), |&(hash, power)| {
                let term = crate::names::hash(terms[self.prefixes.len() - 1]);
                (times_plus(hash, BASE, term), times_plus(power, BASE, 0))
            });
            self.prefixes.push(next);
        }
        let call = self.calls.last_mut().expect("a call is open");
        let (start, length) = (call.current, terms.len() - call.current);
        let before = PRIME as u64 - self.prefixes[start].0;
        let hash = times_plus(before, self.prefixes[length].1, self.prefixes[terms.len()].0);
        let earlier = *call.seen.entry(hash).or_insert(start);
        let is_new = earlier == start || terms[earlier..start].get(..length) != Some(&terms[start..]);
        if !is_new {
            terms.truncate(start);
            self.prefixes.truncate(start + 1);
        }
        call.current = terms.len();
        is_new
    }

    /// Ends the innermost call, and says where its terms start.
    pub fn close(&mut self) -> usize {
        self.calls.pop().expect("a call is open").start
    }
}
