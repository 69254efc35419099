//! The source of a sequence's random choices: a fuzzer's bytes, or a seed.

/// Reads its bytes, a choice each. When they run out, a generator seeded by them takes over.
#[derive(Clone)]
pub struct Choices<'a> {
    bytes: &'a [u8],
    state: u64,
}

impl<'a> Choices<'a> {
    pub fn new(seed: u64, bytes: &'a [u8]) -> Self {
        Choices { bytes, state: seed }
    }

    /// A number under `bound`, which is at most 256 if bytes are to reach every value.
    pub fn below(&mut self, bound: usize) -> usize {
        match self.bytes.split_off_first() {
            Some(&byte) => usize::from(byte) % bound,
            None => (((self.seed() >> 32) * bound as u64) >> 32) as usize,
        }
    }

    pub fn one_in(&mut self, cases: usize) -> bool {
        self.below(cases) == cases - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// The next number of SplitMix64 (Steele, Lea and Flood 2014).
    pub fn seed(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }
}
