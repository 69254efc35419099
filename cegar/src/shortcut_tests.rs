//! Every shortcut of the reprogramming search against the brute-force oracle.
//!
//! Most of them start only on hard questions, which no oracle can answer. So this build has the tiny thresholds of
//! [`thresholds`](crate::thresholds), and the test fails unless each shortcut was taken.

#![allow(dead_code, reason = "the integration tests use the rest of these modules")]

#[path = "../tests/questions/oracle.rs"]
pub(crate) mod oracle;
#[path = "../tests/questions/random.rs"]
pub(crate) mod random;

use std::{
    collections::BTreeSet,
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use quickcheck::{Arbitrary, Gen};

use self::{
    oracle::{Fix, minimal_perturbations},
    random::{Model, atoms, below, fixes, for_all, one_in},
};
use crate::{Limits, Method, Property, Reprogram, Status};

const SHORTCUTS: [&str; 9] = [
    "clamps merged into others",
    "candidates refuted by a certificate",
    "certificates forgotten",
    "failed with optional clamps",
    "failed by a sibling's reason",
    "loop lemmas",
    "lemmas of short loops",
    "rounds aimed at negative loops",
    "sizes won by refinement",
];

static TAKEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// A network whose first component is the marker's.
#[derive(Clone, Debug)]
pub(crate) struct Case(Model, bool);

pub(crate) const MAX_SIZE: usize = 3;

impl Case {
    pub fn question(&self) -> Reprogram {
        Reprogram::new(&self.0.network(), Property::marker(&atoms(&[(0, self.1)]))).max_size(MAX_SIZE)
    }

    /// The oracle's answers, sorted.
    pub fn expected(&self) -> Vec<Vec<Fix>> {
        let table = self.0.table();
        let allowed: Vec<Fix> = (1..table.len).flat_map(|i| [(i, false), (i, true)]).collect();
        minimal_perturbations(&allowed, MAX_SIZE, |set| table.clamped(set).shows(&[(0, self.1)])).into_iter().collect()
    }
}

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Case {
        let len = 5 + below(g, 4);
        Case(if one_in(g, 4) { Model::funnel(g, len) } else { Model::tangle(g, len) }, bool::arbitrary(g))
    }
}

#[test]
fn every_shortcut_is_taken_and_changes_no_answer() {
    fn property(case: Case) {
        let expected = case.expected();
        for (method, threads) in [(Method::Certificates, 1), (Method::Auto, 1), (Method::Auto, 2)] {
            let mut answers = case.question().method(method).threads(threads).run().unwrap();
            let mut found: Vec<_> = answers.by_ref().map(|answer| fixes(&answer)).collect();
            found.sort();
            assert!(found.iter().eq(&expected), "{method:?} on {threads}: {found:?}, not {expected:?}");
            assert_eq!(answers.status(), Status::Complete);
            let stats = answers.stats();
            TAKEN.lock().unwrap().extend(stats.counters().filter(|c| c.1 > 0).map(|c| c.0.to_owned()));
        }
    }
    for_all(11, 1500, property as fn(Case));
    let taken = TAKEN.lock().unwrap();
    assert_eq!(SHORTCUTS.iter().filter(|&&name| !taken.contains(name)).collect::<Vec<_>>(), [&""; 0]);
}

#[test]
fn the_tree_goes_on_when_the_papers_loop_takes_too_much_memory() {
    static TOO_TIGHT: AtomicUsize = AtomicUsize::new(0);
    fn property(case: Case) {
        let run = |method, bytes| {
            let mut answers = case.question().method(method).limits(Limits::new().max_memory(bytes)).run().unwrap();
            let mut found: Vec<_> = answers.by_ref().map(|answer| fixes(&answer)).collect();
            found.sort();
            (answers.status() == Status::Complete).then_some(found)
        };
        let enough =
            (10..30).map(|power| 1 << power).find(|&bytes| run(Method::Certificates, bytes).is_some()).unwrap();
        assert_eq!(run(Method::Auto, 2 * enough), Some(case.expected()));
        TOO_TIGHT.fetch_add(usize::from(run(Method::Cegar2, 2 * enough).is_none()), Relaxed);
    }
    for_all(13, 200, property as fn(Case));
    assert!(TOO_TIGHT.load(Relaxed) > 0, "the bound was never too tight for the loop");
}
