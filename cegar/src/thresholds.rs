//! When the search changes its ways. No value here can change an answer.
//!
//! The crate's own tests take the second value of each pair, so that networks small enough for brute force reach
//! every path.

const fn pick<T: Copy>(usual: T, in_tests: T) -> T {
    if cfg!(test) { in_tests } else { usual }
}

/// After this many conflicts in one call of the verifier, the solver's own order completes the model first.
pub const PATIENCE: u32 = pick(50, 2);
/// After this many rounds for one goal, the verifier looks for loops itself before it asks for an extension.
pub const ROUNDS_BY_SOLVER: u64 = pick(2, 1);
/// It looks among this many free signals nearest to the goal, then among twice as many, and so on.
pub const NEAREST_SIGNALS: usize = pick(32, 2);
/// Refutations propagate only near the trap space in hand if the circuit is this many times as large as that.
pub const FOCUS_SHARE: usize = pick(3, 0);
/// The verifier keeps the choices of earlier slots until they have this many clamps, and more in a large circuit.
pub const KEPT_CHOICES: usize = pick(256, 4);

/// A thread forgets idle certificates when it has more than this many, or they take a share of the memory bound.
pub const MOST_NOGOODS: usize = pick(100_000, 12);

/// A page keeps this many nogoods in a block.
pub const BLOCK_NOGOODS: usize = pick(256, 3);
/// Only a branch with this many spare clamps has enough search below it to pay for a page of its own.
pub const PAGE_SPARE: usize = pick(3, 1);

/// Under a share, it forgets the older half of the certificates for some networks when they are more than this, and
/// this many more for each block of the ensemble.
pub const MOST_LOSSES: usize = pick(20_000, 6);
pub const LOSSES_A_BLOCK: usize = pick(2_000, 1);

// Work is counted in propagated literals, each of which takes some tens of nanoseconds.

/// A worker looks after limits, progress, other threads and the portfolio once in this much work.
pub const SLICE: u64 = pick(5_000, 20);
/// Threads start after this much work, and this much more for each node of the circuit.
pub const SOLO_WORK: u64 = pick(20_000, 0);
pub const SOLO_WORK_A_NODE: u64 = pick(10, 0);

/// The work of the refinement loop, as a share of the tree's on all threads.
pub const LOOP_SHARE: f64 = pick(0.4, 8.0);
/// If the loop has won the last size, its share grows by this factor.
pub const WINNER_FACTOR: f64 = 3.0;
/// The tree has a size to itself for this much work, and this much more for each node of the circuit.
pub const HEAD_START: u64 = pick(100_000, 0);
pub const HEAD_START_A_NODE: u64 = pick(40, 0);
/// The length of the loop's first turn in each size.
pub const FIRST_TURN: u64 = pick(30_000, 60);

/// After this many lemmas for one pattern of trap spaces, the verifier takes the question over.
pub const PATTERN_ROUNDS: u32 = pick(32, 0);
