//! Explanations: each claim is checked against the definitions.

use trapline_cegar::{Check, Explanation, Feedback, Property, Reason, Verdict};
use trapline_network::{Atom, Network};

use crate::{
    oracle::{Cube, Fix, Table},
    random::{atoms, fixes, for_all},
    scopes::{Case, Kind},
};

pub fn is_constant(table: &Table, given: &[Fix], (index, value): Fix) -> bool {
    let given = Cube::of(given);
    (0..1 << table.len).filter(|&x| given.holds(x)).all(|x| (table.images[x as usize] >> index & 1 == 1) == value)
}

/// Each component reaches each, itself too, through components of the set.
pub fn assert_is_feedback(network: &Network, components: &[usize]) {
    let reads = |target, source| {
        network
            .components()
            .nth(target)
            .is_some_and(|target| network.regulators(target).iter().any(|regulator| regulator.index() == source))
    };
    for &start in components {
        let mut reached = Vec::new();
        for _ in components {
            let is_next = |&target: &usize| reached.iter().chain([&start]).any(|&source| reads(target, source));
            reached = components.iter().copied().filter(is_next).collect();
        }
        assert_eq!(reached, components);
    }
}

fn indices(feedback: &Feedback) -> Vec<usize> {
    feedback.components.iter().map(|component| component.index()).collect()
}

#[test]
fn every_step_is_true_and_they_end_in_the_goal() {
    fn property(case: Case) {
        let (network, table) = (case.model.network(), case.model.table().clamped(&case.fixes));
        let check = Check::new(&network, case.property(&network)).perturb(&atoms(&case.fixes));
        let checked = check.explain(true).run().unwrap();
        assert_eq!(checked.explanation.is_some(), matches!(checked.verdict, Verdict::Holds));
        let Some(explanation) = checked.explanation.map(Result::unwrap) else { return };
        let spaces = case.scopes(&table, case.starts(&case.fixes)).concat();
        if explanation.is_vacuous {
            return assert!(spaces.is_empty());
        }
        let shows_phenotype = |given: &[Fix]| case.has_phenotype(Cube::of(given));
        let mut known: Vec<Fix> = Vec::new();
        for step in &explanation.steps {
            let (own, given) = (fixes(&step.atoms), fixes(&step.given));
            assert!(given.iter().all(|fix| known.contains(fix)) && !own.iter().any(|fix| known.contains(fix)));
            assert!(spaces.iter().all(|space| space.is_within(Cube::of(&own))));
            let follows = |given: &[Fix]| {
                own.iter().all(|&fix| is_constant(&table, given, fix)) && (!own.is_empty() || shows_phenotype(given))
            };
            match &step.reason {
                Reason::Clamp => assert!(case.fixes.contains(&own[0])),
                Reason::Constant => assert!(follows(&[]) && !own.iter().any(|fix| case.fixes.contains(fix))),
                Reason::Rule => assert!(follows(&given)),
                Reason::Source | Reason::Loop => {
                    assert!(follows(&[&given[..], &own].concat()) && !follows(&given));
                    assert_is_feedback(&network, &own.iter().map(|fix| fix.0).collect::<Vec<_>>());
                    let starts_so = own.iter().all(|fix| case.source.iter().any(|source| source.contains(fix)));
                    assert_eq!(step.reason == Reason::Source, starts_so);
                }
                Reason::Cases(open) => {
                    assert!(!open.is_empty() && !follows(&known));
                    open.iter().for_each(|feedback| assert_is_feedback(&network, &indices(feedback)));
                    let is_covered =
                        |space: &Cube| step.cases.iter().any(|case| space.is_within(Cube::of(&fixes(&case.when))));
                    assert!(step.cases.is_empty() || spaces.iter().all(is_covered));
                    for case in &step.cases {
                        let mut holds = [fixes(&case.when), given.clone()].concat();
                        for inner in &case.steps {
                            let (own, given) = (fixes(&inner.atoms), fixes(&inner.given));
                            assert!(given.iter().all(|fix| holds.contains(fix)));
                            assert!(
                                own.first()
                                    .map_or_else(|| shows_phenotype(&given), |&fix| is_constant(&table, &given, fix))
                            );
                            holds.extend(own);
                        }
                        assert_eq!(case.steps.last().unwrap().atoms, step.atoms);
                    }
                }
                other => panic!("{other:?} is not checked"),
            }
            known.extend(own);
        }
        assert!(case.marker.iter().all(|fix| known.contains(fix)));
        assert_eq!(explanation.steps.iter().any(|step| step.atoms.is_empty()), case.phenotype.is_some());

        // With the steps' atoms and the listed feedback held in any one state, nothing is left that could oscillate.
        let listed: Vec<usize> = explanation.cycles_ruled_out.iter().flat_map(indices).collect();
        assert!(case.kind == Kind::NoCycles || listed.is_empty());
        for state in (0..1_u32 << listed.len()).filter(|_| case.kind == Kind::NoCycles) {
            let held = listed.iter().enumerate().map(|(bit, &index)| (index, state >> bit & 1 == 1));
            let rest = table.clamped(&held.chain(known.iter().copied()).collect::<Vec<_>>());
            assert!(rest.minimal_trap_spaces().iter().all(|&space| case.is_point(space)));
        }
    }
    for_all(24, 10_000, property as fn(Case));
}

fn explained(rules: &str, marker: &str, clamps: &str) -> Explanation {
    let network = Network::from_bnet(rules).unwrap();
    let atoms = |text| network.names().parse_assignment(text).unwrap();
    let check = Check::new(&network, Property::marker(&atoms(marker))).perturb(&atoms(clamps));
    check.explain(true).run().unwrap().explanation.unwrap().unwrap()
}

#[test]
fn a_loop_whose_other_state_cannot_last_is_named() {
    let explanation = explained("a, b & !c & on\nb, a\nc, !c\non, on\nout, !b\nidle, on", "out=1", "on=1");
    let told: Vec<_> = explanation.steps.iter().map(|step| (fixes(&step.atoms), step.reason.clone())).collect();
    assert_eq!(told, [(vec![(0, false), (1, false)], Reason::Loop), (vec![(4, true)], Reason::Rule)]);
}

#[test]
fn an_atom_that_holds_for_different_reasons_names_the_open_feedback() {
    let explanation = explained("a, !b\nb, !a\nout, on & (a | b)", "out=1", "on=1");
    let [clamp, last] = &explanation.steps[..] else { panic!("{explanation:?}") };
    let Reason::Cases(open) = &last.reason else { panic!("{explanation:?}") };
    assert_eq!((&clamp.reason, &last.given), (&Reason::Clamp, &clamp.atoms));
    assert_eq!(open.iter().map(|set| (indices(set), set.has_negative_loop)).collect::<Vec<_>>(), [(vec![0, 1], false)]);
}

#[test]
fn cases_are_told_apart_upstream_and_name_the_whole_route() {
    let rules = include_str!("../../../examples/cell-fate.bnet");
    let network = Network::from_bnet(rules).unwrap();
    let names = |atoms: &[Atom]| atoms.iter().map(|atom| network.name(atom.component())).collect::<Vec<_>>();
    let explanation = explained(rules, "Proliferation=0", "BCL2=0");
    let [off, on] = &explanation.steps[1].cases[..] else { panic!("{explanation:?}") };
    assert_eq!((names(&off.when), &on.when[..]), (vec!["EGFR"], &[off.when[0].opposite()][..]));
    let route: Vec<_> = on.steps.iter().flat_map(|step| names(&step.atoms)).collect();
    assert_eq!(route, ["RAS", "MEK", "ERK", "MYC", "BAX", "Caspase3", "Proliferation"]);
}
