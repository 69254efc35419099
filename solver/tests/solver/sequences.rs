//! Seeded runs of the random call sequences. `TRAPLINE_SEQUENCES` sets how many.

use crate::sequence;

#[test]
fn random_call_sequences_agree_with_the_reference() {
    let count: u64 = std::env::var("TRAPLINE_SEQUENCES").map_or(5000, |count| count.parse().expect("a number"));
    let names =
        ["models", "cores", "switched cores", "stops", "shared", "conflicts", "restarts", "reused", "forgotten"];
    let mut totals = [0; 9];
    for seed in 0..count {
        let tally = std::panic::catch_unwind(|| sequence::run(seed, &[])).unwrap_or_else(|_| panic!("seed {seed}"));
        let stats = tally.stats;
        let calls = [tally.models, tally.cores, tally.switched_cores, tally.stops, tally.shared];
        let work = [stats.conflicts, stats.restarts, stats.assumptions_reused, stats.learned - stats.learned_kept];
        totals.iter_mut().zip(calls.iter().chain(&work)).for_each(|(total, more)| *total += more);
    }
    for (name, total) in names.iter().zip(totals) {
        println!("{name}: {total}");
        assert!(total >= count / 20, "the sequences have too few {name} to test much");
    }
}
