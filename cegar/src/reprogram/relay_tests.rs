//! What threads do for each other, against the brute-force oracle.
//!
//! Real threads seldom meet on a network that an oracle can answer. So two workers take turns on one thread, and each
//! gives away all the work that it can.

use std::{
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    time::Instant,
};

use super::{
    answers::{Found, Listing},
    exchange::Exchange,
    question::Engine,
    queue::Queue,
    race::Race,
    tree::{Tree, Walk},
};
use crate::{
    Stats,
    shortcut_tests::{
        Case, MAX_SIZE,
        random::{fixes, for_all},
    },
};

const COUNTERS: [&str; 2] = ["branches given to other threads", "lemmas from other threads"];
static TOTALS: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];

fn relay(case: Case) {
    let mut question = case.question().pose().unwrap();
    let mut workers = [(); 2].map(|()| (Engine::new(&question), Tree::new(&question)));
    if workers[0].0.verify(&question, &[], &[]).unwrap().is_none() {
        return assert_eq!(case.expected(), [[]]);
    }
    let (exchange, overtaken, mut answers) = (Exchange::default(), AtomicBool::new(false), Vec::new());
    for size in 1..=MAX_SIZE {
        let (mut found, mut branches) = (Found::new(size, true), vec![question.root()]);
        while let Some(branch) = branches.pop() {
            workers.swap(0, 1);
            let [(engine, tree), _] = &mut workers;
            let given = Queue::new(Vec::new(), Some(Instant::now()));
            let (race, queue, exchange) =
                (&mut Race { overtaken: &overtaken, rival: None }, Some(&given), Some(&exchange));
            let mut walk = Walk { question: &question, engine, found: &mut found, race, queue, exchange, split: None };
            assert!(tree.search(&mut walk, &branch).is_ok());
            branches.extend(given.into_rest());
        }
        found.iter().for_each(|answer| question.smaller.add(answer));
        let mut listing = Listing::new(found, &question.clamps);
        answers.extend(std::iter::from_fn(|| listing.next(&question.clamps)).map(|atoms| fixes(&atoms)));
    }
    answers.sort();
    assert_eq!(answers, case.expected());

    let mut stats = Stats::default();
    for (engine, tree) in &workers {
        engine.verifier.add_stats(&mut stats);
        tree.add_stats(&mut stats);
    }
    for (name, total) in COUNTERS.iter().zip(&TOTALS) {
        total.fetch_add(stats.counters().find(|counter| counter.0 == *name).unwrap().1, Relaxed);
    }
}

#[test]
fn handing_over_branches_and_lemmas_changes_no_answer() {
    for_all(12, 1000, relay as fn(Case));
    assert!(TOTALS.iter().all(|total| total.load(Relaxed) >= 20), "too little was handed over: {TOTALS:?}");
}
