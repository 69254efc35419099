//! When the search changes its ways. No value here can change an answer.
//!
//! The crate's own tests take the second value of each pair, so that networks small enough for brute force reach
//! every path.

use std::time::Duration;

const fn pick<T: Copy>(usual: T, in_tests: T) -> T {
    if cfg!(test) { in_tests } else { usual }
}

/// After this many conflicts in one call of the verifier, the solver's own order completes the model first.
pub const PATIENCE: u32 = pick(50, 2);
/// After this many lemmas for one component, the verifier aims at negative loops and learns short ones.
pub const UNAIMED_ROUNDS: u64 = pick(3, 0);
/// After this many lemmas for one pattern of trap spaces, the verifier takes the question over.
pub const PATTERN_ROUNDS: u32 = pick(32, 0);

/// A thread forgets idle certificates when they take more than this, or than a share of the user's bound.
pub const CERTIFICATE_BYTES: usize = pick(48 << 20, 600);
/// Limits, progress, other threads and the race are looked after once in this many nodes and propagated literals.
pub const STEPS_BETWEEN_CHORES: u64 = pick(5_000, 20);
/// A question that is over this soon, plus the time that it takes to build a solver, never starts a thread.
pub const SOLO_TIME: Duration = pick(Duration::from_millis(1), Duration::ZERO);

/// The time of the paper's loop, as a share of the tree's on all threads. It doubles while the tree has found no
/// answer of the size in hand, which is where the loop tends to win.
pub const RIVAL_SHARE: f64 = pick(2.0 / 3.0, 8.0);
/// If the loop has won the last size, its share grows by this factor.
pub const WINNER_FACTOR: f64 = 3.0;
/// The tree has a size to itself for this long, and for this much more a node of the circuit.
pub const HEAD_START: Duration = pick(Duration::from_millis(5), Duration::ZERO);
pub const HEAD_START_A_NODE: Duration = pick(Duration::from_micros(2), Duration::ZERO);
/// The length of the first turn of the paper's loop, in propagated literals.
pub const RIVAL_TURN: u64 = pick(30_000, 60);
