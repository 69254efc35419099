//! The plain reprogramming question.

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{Family, Method, Property, Reprogram, Status};
use trapline_network::Network;

use crate::{
    oracle::{Fix, minimal_perturbations},
    random::{Model, assignment, atoms, below, fixes, for_all, one_in},
};

pub const METHODS: &[Method] =
    &[Method::Auto, Method::Certificates, Method::Cegar2, Method::Cegar1, Method::Cegar0, Method::Complementary];

#[derive(Clone, Debug)]
struct Case {
    model: Model,
    marker: Vec<Fix>,
    excluded: Vec<Fix>,
    allow_marker: bool,
    max_size: usize,
}

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Case {
        let model = Model::arbitrary(g);
        let len = model.0.len();
        let (atoms, excluded) = (1 + below(g, 3), below(g, 3));
        let marker = if one_in(g, 3) { vec![(0, bool::arbitrary(g))] } else { assignment(g, len, atoms) };
        let excluded = assignment(g, len, excluded);
        Case { model, marker, excluded, allow_marker: one_in(g, 4), max_size: 1 + below(g, 4) }
    }
}

/// The answers in the order given, having checked that sizes ascend, none repeats, and the count agrees.
pub fn listed(question: Reprogram) -> Vec<Vec<Fix>> {
    let mut answers = question.clone().run().unwrap();
    let list: Vec<Vec<Fix>> = answers.by_ref().map(|answer| fixes(&answer)).collect();
    assert_eq!(answers.status(), Status::Complete);
    assert!(list.is_sorted_by_key(Vec::len));
    assert_eq!(list.iter().collect::<BTreeSet<_>>().len(), list.len());
    assert_eq!(question.run().unwrap().count_rest().to_u64(), Some(list.len() as u64));
    list
}

/// The families in the order given, having checked that order, their slots, and that they share out `answers`.
pub fn grouped(question: Reprogram, answers: &[Vec<Fix>]) -> Vec<Family> {
    let mut families = question.run().unwrap().families();
    let list: Vec<Family> = families.by_ref().collect();
    assert_eq!(families.status(), Status::Complete);
    assert!(list.is_sorted_by_key(|family| (family.slots().len(), std::cmp::Reverse(family.count()))));
    let mut members: Vec<Vec<Fix>> = list.iter().flat_map(Family::members).map(|member| fixes(&member)).collect();
    assert_eq!(list.iter().map(|family| family.count().to_u64().unwrap()).sum::<u64>(), members.len() as u64);
    members.sort();
    assert!(members.iter().eq(BTreeSet::from_iter(answers)), "{list:?}");
    list
}

#[test]
fn every_method_equals_the_oracle() {
    fn property(case: Case) {
        let table = case.model.table();
        let of_marker = |index| case.marker.iter().any(|fix| fix.0 == index);
        let allowed = (0..table.len).filter(|&index| case.allow_marker || !of_marker(index));
        let allowed: Vec<Fix> =
            allowed.flat_map(|i| [(i, false), (i, true)]).filter(|fix| !case.excluded.contains(fix)).collect();
        let expected = minimal_perturbations(&allowed, case.max_size, |set| table.clamped(set).shows(&case.marker));

        let question = Reprogram::new(&case.model.network(), Property::marker(&atoms(&case.marker)))
            .max_size(case.max_size)
            .exclude(&atoms(&case.excluded))
            .allow_marker(case.allow_marker);
        let first = listed(question.clone());
        assert_eq!(first.iter().cloned().collect::<BTreeSet<_>>(), expected);
        for &method in METHODS {
            assert_eq!(listed(question.clone().method(method)), first, "{method:?}");
        }
        let method = METHODS[(table.len + case.max_size) % METHODS.len()];
        assert_eq!(grouped(question.clone().method(method), &first), grouped(question.clone(), &first), "{method:?}");
        let mut answers = question.clone().method(method).run().unwrap();
        answers.count_rest();
        if !answers.larger_may_exist() && case.max_size < 4 {
            assert_eq!(minimal_perturbations(&allowed, 5, |set| table.clamped(set).shows(&case.marker)), expected);
        }
        let mut shares: Vec<_> =
            (0..3).flat_map(|part| listed(question.clone().method(method).part(part, 3))).collect();
        shares.sort();
        assert_eq!(shares, Vec::from_iter(expected), "{method:?} in parts");
    }
    for_all(1, 3000, property as fn(Case));
}

fn spelled(rules: &str, marker: &str, max_size: usize, method: Method) -> Vec<String> {
    let network = Network::from_bnet(rules).unwrap();
    let marker = Property::marker(&network.names().parse_assignment(marker).unwrap());
    let question = Reprogram::new(&network, marker).max_size(max_size).allow_marker(true).method(method);
    let spell = |set: &Vec<Fix>| set.iter().map(|fix| format!("{}={}", fix.0 + 1, u8::from(fix.1))).collect::<Vec<_>>();
    listed(question).iter().map(|set| spell(set).join(" ")).collect()
}

/// Examples 1 and 2 of Riva and others (2023).
pub const FIRST_EXAMPLE: &str = "x1, x2\nx2, x1\nx3, !x4 & (x1 | x2)\nx4, !x3";
pub const SECOND_EXAMPLE: &str = "x1, !x2\nx2, !x1\nx3, x1 & !x2 & !x4\nx4, x3 | x5\nx5, !x3 & x5";

#[test]
fn the_papers_examples_have_their_answers() {
    for &method in METHODS {
        let first = spelled(FIRST_EXAMPLE, "x1=1,x3=1", 2, method);
        assert_eq!(first, ["1=1 3=1", "1=1 4=0", "2=1 3=1", "2=1 4=0"], "{method:?}");
        assert_eq!(spelled(SECOND_EXAMPLE, "x2=1,x3=1", 2, method), ["1=0 3=1", "2=1 3=1"], "{method:?}");
    }
}

#[test]
fn a_size_beyond_every_answer_ends_the_search() {
    let answers = spelled(FIRST_EXAMPLE, "x1=1,x3=1", usize::MAX, Method::Auto);
    assert_eq!(answers.len(), 4);
}

#[test]
fn answers_may_be_longer_than_the_paths_whose_subsets_are_listed() {
    let inputs: Vec<String> = (0..18).map(|i| format!("(i{i} & j{})", i % 2)).collect();
    let rules = format!("out, {} | other\nother, i0 & !i0", inputs.join(" & "));
    let answers = spelled(&rules, "out=1", 25, Method::Certificates);
    assert_eq!(answers.iter().map(|answer| answer.split(' ').count()).collect::<Vec<_>>(), [1, 1, 20]);
}
