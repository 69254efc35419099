//! The search against the brute-force oracle, with every shortcut taken and every nogood checked.
//!
//! Most shortcuts start only on hard questions, which no oracle can answer. So this build has the tiny values of
//! [`thresholds`](crate::thresholds), and the tests fail unless each shortcut was taken.

use std::{
    collections::BTreeSet,
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use quickcheck::{Arbitrary, Gen};

use super::{
    Perturbations, bits,
    branch::Branch,
    clamps::Clamp,
    exchange::{Bookmark, Exchange},
    grouping::group,
    listing::Listing,
    nogoods::{Nogood, Nogoods, Origin},
    products::{Found, Slot},
    question::Question,
    refinement::{Ended, Refinement},
    scheduler::Scheduler,
    sieve::{Sieve, Step},
    worker::Worker,
};
use crate::{
    Limits, Method, Property, Reprogram, Stats, Status,
    oracle::{Cube, Fix, minimal_perturbations},
    random::{Model, atoms, below, fixes, for_all, one_in},
};

/// A network whose first component is the marker's.
#[derive(Clone, Debug)]
struct Case {
    model: Model,
    value: bool,
    no_cycles: bool,
    /// The first components of a source.
    source: Option<Vec<Fix>>,
}

pub(super) type Audit = Box<dyn Fn(&Nogood) + Send + Sync>;

const MAX_SIZE: usize = 3;

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Case {
        let len = 5 + below(g, 3);
        let model = [Model::funnel, Model::oscillators, Model::tangle, Model::tangle][below(g, 4)](g, len);
        let source = one_in(g, 6).then(|| (0..below(g, len + 1)).map(|index| (index, bool::arbitrary(g))).collect());
        Case { model, value: bool::arbitrary(g), no_cycles: one_in(g, 6), source }
    }
}

impl Case {
    fn question(&self) -> Reprogram {
        let goal = Property::marker(&atoms(&[(0, self.value)]));
        let goal = if self.no_cycles { goal.no_cycles() } else { goal };
        let property = self.source.iter().fold(goal, |goal, source| goal.reachable_from(&atoms(source)));
        Reprogram::new(&self.model.network(), property).max_size(MAX_SIZE)
    }

    /// Every perturbation that works, minimal or not, and the answers among them.
    fn truth(&self) -> (BTreeSet<Vec<Fix>>, Vec<Vec<Fix>>) {
        let (table, working) = (self.model.table(), Mutex::new(BTreeSet::new()));
        let allowed: Vec<Fix> = (1..table.len).flat_map(|i| [(i, false), (i, true)]).collect();
        minimal_perturbations(&allowed, MAX_SIZE, |set| {
            let kept = self.source.iter().flatten().filter(|fix| set.iter().all(|clamp| clamp.0 != fix.0));
            let starts = Cube::of(&kept.chain(set).copied().collect::<Vec<_>>());
            let (table, marker) = (table.clamped(set), Cube::of(&[(0, self.value)]));
            let is_reached = |space: &Cube| {
                let mut starts = (0..1 << table.len).filter(|&start| starts.holds(start));
                self.source.is_none() || starts.any(|start| space.is_within(table.trap_space_around(start)))
            };
            let is_good = |space: &&Cube| {
                space.is_within(marker) && (!self.no_cycles || space.fixed.count_ones() as usize == table.len)
            };
            if !table.minimal_trap_spaces().iter().filter(|space| !is_good(space)).any(is_reached) {
                working.lock().unwrap().insert(set.to_vec());
            }
            false
        });
        let working = working.into_inner().unwrap();
        let answers = minimal_perturbations(&allowed, MAX_SIZE, |set| working.contains(set));
        (working, answers.into_iter().collect())
    }
}

/// Makes `question` check that no certificate rules out anything that works, and no clause of the abstraction an answer
/// of the size in hand.
fn audit(question: &mut Question, working: &BTreeSet<Vec<Fix>>, answers: &[Vec<Fix>]) {
    let as_clamps = |set: &Vec<Fix>| {
        let clamps = atoms(set).into_iter().map(|atom| question.clamps.of(question.problem.circuit.node(atom)?));
        Some((clamps.collect::<Option<Vec<Clamp>>>()?, answers.contains(set)))
    };
    let (sets, progress) = (working.iter().filter_map(as_clamps).collect::<Vec<_>>(), question.progress.clone());
    question.audit = Some(Box::new(move |nogood: &Nogood| {
        for (set, is_answer) in &sets {
            let applies = nogood.needs.iter().all(|need| need.iter().any(|clamp| set.contains(clamp)))
                && !set.iter().any(|&clamp| bits::contains(&nogood.breaks, clamp));
            let counts = nogood.origin == Origin::Verifier || (*is_answer && set.len() == progress.size());
            assert!(!(applies && counts), "{nogood:?} rules out {set:?}");
        }
    }));
}

fn sorted(answers: &mut Perturbations) -> Vec<Vec<Fix>> {
    Vec::from_iter(BTreeSet::from_iter(answers.map(|answer| fixes(&answer))))
}

/// Adds the names of the counters that are not 0.
fn note(taken: &Mutex<BTreeSet<String>>, stats: &Stats) {
    taken.lock().unwrap().extend(stats.counters().filter(|counter| counter.1 > 0).map(|counter| counter.0.to_owned()));
}

#[test]
fn every_shortcut_is_taken_and_changes_no_answer() {
    const SHORTCUTS: [&str; 16] = [
        "clamps merged into others",
        "families verified",
        "slots split",
        "pages of nogoods narrowed",
        "prunings by smaller answers",
        "prunings by certificates",
        "prunings by clauses of the abstraction",
        "certificates given to the abstraction",
        "nogoods forgotten",
        "needs with several clamps",
        "failed with optional clamps",
        "failed by a sibling's reason",
        "rounds ended by an extension",
        "rounds ended by a near loop",
        "loop lemmas",
        "sizes won by refinement",
    ];
    static TAKEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    fn property(case: Case) {
        let (working, expected) = case.truth();
        for (method, threads) in [(Method::Certificates, 1), (Method::Auto, 1), (Method::Auto, 2)] {
            let mut question = case.question().pose().unwrap();
            audit(&mut question, &working, &expected);
            let scheduler = Scheduler::new(&question, method, Some(threads));
            let mut answers = Perturbations::new(question, scheduler);
            assert_eq!(answers.by_ref().count(), expected.len(), "{method:?} on {threads}");
            assert_eq!(answers.status(), Status::Complete);
            note(&TAKEN, &answers.stats());
            assert_eq!(sorted(&mut case.question().method(method).threads(threads).run().unwrap()), expected);
        }
    }
    for_all(11, 1000, property as fn(Case));
    let taken = TAKEN.lock().unwrap();
    assert_eq!(SHORTCUTS.iter().filter(|&&name| !taken.contains(name)).collect::<Vec<_>>(), [&""; 0]);
}

/// Real threads seldom meet on a network that an oracle can answer. So two workers take turns on one thread, and each
/// gives away all the work that it can.
#[test]
fn handing_over_branches_and_lemmas_changes_no_answer() {
    static TAKEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    fn property(case: Case) {
        let (mut question, expected) = (case.question().pose().unwrap(), case.truth().1);
        let mut workers = [(); 2].map(|()| (Worker::new(&question), Bookmark::default()));
        let (exchange, mut answers) = (Exchange::default(), Vec::new());
        for size in 0..=if expected == [[]] { 0 } else { MAX_SIZE } {
            let (mut found, mut branches) = (Found::new(size, true), vec![Branch::root(question.clamps.len())]);
            workers.iter_mut().for_each(|(worker, _)| worker.begin_size(&question));
            while let Some(branch) = branches.pop() {
                workers.swap(0, 1);
                let [(Worker { engine, tree, .. }, bookmark), _] = &mut workers;
                tree.start(branch);
                while !tree.is_done() {
                    exchange.trade(engine, bookmark);
                    tree.step(&question, engine, &mut found).unwrap();
                    branches.extend(tree.give_away());
                }
            }
            question.smaller.push(group(&found.products, question.clamps.len(), &question.budget, 0).unwrap());
            let mut listing = Listing::new(found);
            answers.extend(std::iter::from_fn(|| listing.next(&question.clamps)).map(|(atoms, _)| fixes(&atoms)));
        }
        answers.sort();
        assert_eq!(answers, expected);
        let mut stats = Stats::default();
        workers.iter().for_each(|(worker, _)| worker.add_stats(&mut stats));
        note(&TAKEN, &stats);
    }
    for_all(12, 500, property as fn(Case));
    assert!(TAKEN.lock().unwrap().contains("lemmas from other threads"));
}

#[test]
fn the_tree_goes_on_when_the_refinement_loop_takes_too_much_memory() {
    static TOO_TIGHT: AtomicUsize = AtomicUsize::new(0);
    fn property(case: Case) {
        let run = |method, bytes| {
            let mut answers = case.question().method(method).limits(Limits::new().max_memory(bytes)).run().unwrap();
            let found = sorted(&mut answers);
            (answers.status() == Status::Complete).then_some(found)
        };
        let mut bounds = (10..30).map(|power| 1 << power);
        let (enough, expected) = bounds.find_map(|bytes| Some((bytes, run(Method::Certificates, bytes)?))).unwrap();
        assert_eq!(run(Method::Auto, 2 * enough), Some(expected));
        TOO_TIGHT.fetch_add(usize::from(run(Method::Cegar2, 2 * enough).is_none()), Relaxed);
    }
    for_all(13, 200, property as fn(Case));
    assert!(TOO_TIGHT.load(Relaxed) > 0, "the bound was never too tight for the loop");
}

/// Under a tight bound on memory, a worker forgets after every step.
#[test]
fn the_tree_ends_although_it_forgets_all_that_it_may() {
    fn property(case: Case) {
        let question = case.question().pose().unwrap();
        let (Worker { engine, tree, .. }, mut found) = (&mut Worker::new(&question), Found::new(0, true));
        tree.start(Branch::root(question.clamps.len()));
        for _ in 0..2 {
            tree.step(&question, engine, &mut found).unwrap();
            engine.nogoods.forget_idle();
        }
        assert!(tree.is_done(), "one step finds the certificate, and the next uses it");
    }
    for_all(15, 100, property as fn(Case));
}

/// Questions beyond the oracle's reach, on which the two sides have something to tell each other. The answers below
/// `size` are known.
fn tangles(size: usize) -> impl Iterator<Item = Question> {
    (0..60).filter_map(move |seed| {
        let network = Model::tangle(&mut Gen::from_size_and_seed(100, seed), 24).network();
        let marker = Property::marker(&atoms(&[(0, true), (1, false), (2, true)]));
        let mut question = Reprogram::new(&network, marker).max_size(size).pose().unwrap();
        let mut scheduler = Scheduler::new(&question, Method::Certificates, Some(1));
        for smaller in 0..size {
            let mut found = Found::new(smaller, true);
            scheduler.search(&question, &mut found).unwrap().then(|| question.smaller.push(found.products))?;
        }
        Some(question)
    })
}

/// A certificate that is joined from those of several networks can have more needs than the family has clamps.
#[test]
fn a_narrowed_page_takes_in_a_nogood_whose_needs_overlap() {
    let clamps = tangles(0).map(|question| question.clamps).find(|clamps| clamps.len() > 8).unwrap();
    let [first, shared, b, c] = [0, 2, 4, 6].map(Clamp);
    let nogood = |needs: &[[Clamp; 2]], breaks: &[Clamp]| Nogood {
        needs: needs.iter().map(|need| Slot::from_slice(need)).collect(),
        breaks: bits::set_of(clamps.words(), breaks.iter().copied()),
        origin: Origin::Verifier,
    };
    let (mut sieve, mut nogoods) = (Sieve::new(&clamps), Nogoods::new(clamps.len()));
    (0..20).for_each(|_| nogoods.add(&nogood(&[], &[first])));
    let mut branch = Branch::root(clamps.len());
    branch.slots.push(Slot::from_slice(&[first]));
    assert!(matches!(sieve.run(&clamps, &mut nogoods, &mut branch, 1, 0), Step::Verify));
    assert_eq!(sieve.page(), 1);

    branch.slots.push(Slot::from_slice(&[shared]));
    nogoods.add(&nogood(&[[shared, b], [shared, c]], &[]));
    assert!(matches!(sieve.run(&clamps, &mut nogoods, &mut branch, 0, 1), Step::RuledOut { .. }));
}

/// Runs the tree or the refinement loop for the largest size. Returns how many answers it has, and the counters.
fn search(question: &Question, worker: &mut Worker, by_tree: bool) -> (u64, Stats) {
    let (mut found, mut stats) = (Found::new(question.max_size, true), Stats::default());
    let root = Branch::root(question.clamps.len());
    if by_tree {
        worker.tree.start(root);
        while !worker.tree.is_done() {
            worker.tree.step(question, &mut worker.engine, &mut found).unwrap();
        }
    } else {
        let mut refinement = Refinement::new(&mut worker.engine, question, Method::Auto);
        let mut step = || refinement.step(question, &mut worker.engine, &root, &mut found, u64::MAX).unwrap();
        while step() == Ended::Paused {}
        refinement.add_stats(&mut stats);
    }
    worker.add_stats(&mut stats);
    (found.about(), stats)
}

#[test]
fn certificates_of_the_tree_prune_the_abstraction() {
    let mut alone = 0;
    for question in tangles(1) {
        let (count, stats) = search(&question, &mut Worker::new(&question), false);
        alone += stats.get("refinements");
        // Once the tree has refuted every candidate that fails, the abstraction proposes none of them.
        let mut worker = Worker::new(&question);
        assert_eq!(search(&question, &mut worker, true).0, count);
        let (after, stats) = search(&question, &mut worker, false);
        assert_eq!((after, stats.get("refinements")), (count, 0));
    }
    assert!(alone > 20, "alone, it needed only {alone} refinements");
}

#[test]
fn clauses_of_the_abstraction_prune_the_tree() {
    let (mut prunings, mut verified) = (0, [0, 0]);
    for mut question in tangles(3) {
        for shares_nothing in [false, true] {
            question.ablation.shares_nothing = shares_nothing;
            let mut worker = Worker::new(&question);
            let (count, before) = search(&question, &mut worker, false);
            let (by_tree, after) = search(&question, &mut worker, true);
            assert_eq!(by_tree, count);
            let failures =
                |stats: &Stats| stats.get("failed by a wrong value") + stats.get("failed by a free component");
            verified[usize::from(shares_nothing)] += failures(&after) - failures(&before);
            prunings += after.get("prunings by clauses of the abstraction");
        }
    }
    assert!(prunings > 0 && verified[0] < verified[1], "{prunings} prunings, and {verified:?} failures");
}

#[test]
fn one_thread_does_the_same_work_in_every_run() {
    fn property(case: Case) {
        let [first, second] = [(); 2].map(|()| {
            let mut answers = case.question().threads(1).run().unwrap();
            answers.count_rest();
            answers.stats()
        });
        assert_eq!(first, second);
    }
    for_all(14, 100, property as fn(Case));
}
