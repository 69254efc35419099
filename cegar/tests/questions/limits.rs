//! Threads, and searches that stop early.

use std::{collections::BTreeSet, time::Duration};

use trapline_cegar::{Cancel, Check, Limits, Property, Reprogram, Status, Stop, Verdict};
use trapline_network::Network;

use crate::{random::fixes, reprogram::listed};

/// `out` is on while any of `paths` pathways is, and each needs `width` inputs. Every input has a second reader, so
/// that no two clamps are equivalent.
fn pathways(paths: usize, width: usize) -> Reprogram {
    let inputs = |path| (0..width).map(|i| format!("i{path}_{i}")).collect::<Vec<_>>().join(" & ");
    let mut rules: Vec<String> = (0..paths).map(|p| format!("p{p}, {0}\nq{p}, {0}", inputs(p))).collect();
    rules.push(format!("out, {}", (0..paths).map(|p| format!("p{p} & q{p}")).collect::<Vec<_>>().join(" | ")));
    let network = Network::from_bnet(&rules.join("\n")).unwrap();
    Reprogram::new(&network, Property::marker(&network.names().parse_assignment("out=0").unwrap())).max_size(paths)
}

#[test]
fn the_order_of_answers_does_not_depend_on_threads() {
    let alone = listed(pathways(5, 6).threads(1));
    assert_eq!(alone.len(), 8_usize.pow(5));
    assert_eq!(listed(pathways(5, 6).threads(3)), alone);
    assert_eq!(listed(cycle(26).threads(3)), listed(cycle(26).threads(1)));
}

/// `out` is on while both inputs of any edge of a cycle are. The answers are the cycle's minimal vertex covers, which
/// are many, and fall into no large families.
fn cycle(len: usize) -> Reprogram {
    let edges: Vec<String> = (0..len).map(|i| format!("i{i} & i{}", (i + 1) % len)).collect();
    let network = Network::from_bnet(&format!("out, {}", edges.join(" | "))).unwrap();
    Reprogram::new(&network, Property::marker(&network.names().parse_assignment("out=0").unwrap())).max_size(len)
}

#[test]
fn a_memory_bound_stops_the_search_and_keeps_what_was_found() {
    let all: BTreeSet<_> = listed(cycle(24)).into_iter().collect();
    // The number of minimal vertex covers of a cycle is a Perrin number.
    assert_eq!(all.len(), 853);
    let mut partial_lists = 0;
    for bytes in (1..40).map(|step| step * 20_000) {
        let mut answers = cycle(24).threads(1).limits(Limits::new().max_memory(bytes)).run().unwrap();
        let some: BTreeSet<_> = answers.by_ref().map(|answer| fixes(&answer)).collect();
        let whole = all.iter().filter(|answer| Some(answer.len()) <= answers.complete_up_to());
        assert!(some.is_subset(&all) && whole.clone().all(|answer| some.contains(answer)));
        if answers.status() == Status::Complete {
            break;
        }
        assert_eq!(answers.status(), Status::Stopped(Stop::Memory));
        partial_lists += usize::from(!some.is_empty() && some.len() < all.len());
    }
    assert!(partial_lists > 0);
}

#[test]
fn the_work_follows_the_families_and_not_the_answers() {
    let mut answers = pathways(8, 30).threads(1).run().unwrap();
    assert_eq!(answers.count_rest().to_u64(), Some(32_u64.pow(8)));
    assert!(answers.stats().get("solver calls") < 1000, "{:?}", answers.stats());
    let families: Vec<_> = pathways(8, 30).run().unwrap().families().collect();
    assert_eq!(families.iter().map(|family| family.count().to_u64()).collect::<Vec<_>>(), [Some(32_u64.pow(8))]);
}

#[test]
fn a_stopped_search_says_why() {
    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, stop) in
        [(Limits::new().cancel(cancel), Stop::Cancelled), (Limits::new().timeout(Duration::ZERO), Stop::Timeout)]
    {
        let mut answers = pathways(2, 2).limits(limits).run().unwrap();
        assert_eq!(answers.next(), None);
        assert_eq!((answers.status(), answers.complete_up_to()), (Status::Stopped(stop), None));
    }
}

/// `out` is on once each of `chains` chains of 100 components is.
fn chains(chains: usize) -> Reprogram {
    let links = (0..chains).flat_map(|c| (0..99).map(move |link| format!("c{c}_{link}, c{c}_{}\n", link + 1)));
    let ends: Vec<_> = (0..chains).map(|c| format!("c{c}_0")).collect();
    let network = Network::from_bnet(&format!("{}out, {}", links.collect::<String>(), ends.join(" & "))).unwrap();
    Reprogram::new(&network, Property::marker(&network.names().parse_assignment("out=1").unwrap())).max_size(chains)
}

#[test]
fn a_count_may_outgrow_every_integer_type() {
    let mut answers = chains(20).run().unwrap();
    assert!(answers.next().is_some());
    assert_eq!((answers.count_rest().to_string(), answers.status()), ("9".repeat(40), Status::Complete));
}

#[test]
fn a_cancel_ends_a_list_too_long_to_take() {
    let cancel = Cancel::new();
    let mut answers = chains(6).limits(Limits::new().cancel(cancel.clone())).run().unwrap();
    assert!(answers.next().is_some());
    cancel.cancel();
    assert!((10_000_000..10_010_000).contains(&answers.by_ref().count()));
    let state = (answers.status(), answers.complete_up_to(), answers.buffered());
    assert_eq!(state, (Status::Stopped(Stop::Cancelled), Some(5), 0));
}

#[test]
fn a_check_keeps_to_the_memory_bound() {
    // Only a loop lemma shows that no minimal trap space leaves `out` free.
    let network = Network::from_bnet("a, b | !a\nb, a & b | b\nout, a | c\nc, d | !c\nd, c").unwrap();
    let check = Check::new(&network, Property::marker(&network.names().parse_assignment("out=1").unwrap()));
    let checked = check.clone().run().unwrap();
    assert!(matches!(checked.verdict, Verdict::Holds));
    assert!(checked.stats.counters().any(|(name, count)| name == "loop lemmas" && count > 0));
    let bounded = check.limits(Limits::new().max_memory(1)).run().unwrap();
    assert!(matches!(bounded.verdict, Verdict::Stopped(Stop::Memory)));
}
