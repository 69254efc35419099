//! Selective treatments: the same clamps give each of two cells its own goal.

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{Error, Method, Property, Reprogram};
use trapline_network::{Atom, Component, Ensemble, Network};

use crate::{
    oracle::{Fix, minimal_perturbations},
    random::{Expression, Model, atoms, below, for_all, one_in},
    reprogram::listed,
    scopes::{Case, Kind},
};

/// The treated cell and the healthy one. They differ in a few rules, and each has its own goal and scope.
#[derive(Clone, Debug)]
struct Cells([Case; 2]);

impl Arbitrary for Cells {
    fn arbitrary(g: &mut Gen) -> Cells {
        let model = Model::arbitrary(g);
        let (len, are_plain) = (model.0.len(), one_in(g, 2));
        Cells([(); 2].map(|()| {
            let mut mutant = model.clone();
            for _ in 0..below(g, 3) {
                let other = Model::tangle(g, len).0.swap_remove(0);
                mutant.0[below(g, len)] = if one_in(g, 3) { other } else { Expression::Constant(bool::arbitrary(g)) };
            }
            let case = Case::on(g, mutant);
            if are_plain { Case { kind: Kind::TrapSpaces, source: None, ..case } } else { case }
        }))
    }
}

#[test]
fn the_answers_work_in_both_cells_for_each_goal_and_scope() {
    fn property(Cells(cells): Cells, allow_marker: bool) {
        let (tables, [treated, healthy]) = (cells.each_ref().map(|cell| cell.model.table()), &cells);
        let mut allowed = treated.allowed(allow_marker);
        allowed.retain(|fix| healthy.allowed(allow_marker).contains(fix));
        let works = |clamps: &[Fix]| cells.iter().zip(&tables).all(|(cell, table)| cell.works(table, clamps));

        let networks = cells.each_ref().map(|cell| cell.model.network());
        let question = Reprogram::new(&networks[0], treated.property(&networks[0]))
            .spare(&networks[1], healthy.property(&networks[1]))
            .exclude(&atoms(&[&treated.fixes[..], &healthy.fixes].concat()))
            .allow_marker(allow_marker);
        assert_eq!(BTreeSet::from_iter(listed(question)), minimal_perturbations(&allowed, 3, works));
    }
    for_all(91, 4000, property as fn(Cells, bool));
}

#[test]
fn an_answer_may_need_a_clamp_that_only_protects_the_healthy_cell() {
    let healthy = Network::from_bnet("ras, 0\ndrug, 0\nshield, 0\ndeath, drug & (ras | !shield)").unwrap();
    let parse = |text| healthy.names().parse_assignment(text).unwrap();
    let alone = Reprogram::new(&healthy.with_constants(&parse("ras=1")), Property::marker(&parse("death=1")));
    let answers = |question: Reprogram| question.run().unwrap().map(|answer| answer.to_vec()).collect::<Vec<_>>();
    assert_eq!(answers(alone.clone()), [parse("drug=1")]);
    assert_eq!(answers(alone.spare(&healthy, Property::marker(&parse("death=0")))), [parse("drug=1,shield=1")]);
}

#[test]
fn what_does_not_go_with_a_spared_cell_is_refused_by_name() {
    let [network, renamed, longer] = ["a, b", "a, c", "a, b & c"].map(|rule| Network::from_bnet(rule).unwrap());
    let mut ensemble = Ensemble::default();
    ensemble.push("one", &network).unwrap();
    let any = || Property::marker(&[]);
    let sparing = |healthy| Reprogram::new(&network, any()).spare(healthy, any());
    let refusals = [
        sparing(&renamed).run().err(),
        sparing(&longer).run().err(),
        sparing(&network).method(Method::Cegar2).run().err(),
        sparing(&network).qdimacs().err(),
        Reprogram::ensemble(&ensemble, any()).spare(&network, any()).run().err(),
    ];
    for error in refusals {
        assert!(matches!(&error, Some(Error::Incompatible(text)) if text.contains("`spare`")), "{error:?}");
    }
    let unknown = Property::marker(&[Atom::new(Component::new(7), true)]);
    let error = Reprogram::new(&network, any()).spare(&network, unknown).run().err();
    assert_eq!(error, Some(Error::UnknownComponent { list: "marker", index: 7 }));
}
