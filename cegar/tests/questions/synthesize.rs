//! Synthesis against an enumeration of all unate rules.

use std::{collections::BTreeSet, time::Duration};

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{
    Cancel, Check, Count, Error, Inputs, Limits, Method, Property, Regulators, Status, Stop, Synthesize, Verdict,
};
use trapline_network::{Atom, Component, InfluenceGraph, Network};

use crate::{
    oracle::{Cube, Fix, Table},
    random::{Expression, assignment, below, for_all, one_in},
    synthesize_oracle::{Demand, Family, Truth, truth},
};

const METHODS: [Method; 4] = [Method::Auto, Method::Cegar2, Method::Cegar1, Method::Cegar0];

/// A question in which `x0` has between `NARROWEST` and `WIDEST` regulators, and there are at most `MOST` networks.
#[derive(Clone, Debug)]
struct Case<const NARROWEST: usize, const WIDEST: usize, const MOST: usize> {
    family: Family,
    marker: Vec<Fix>,
    phenotype: Option<Expression>,
    no_cycles: bool,
    source: Option<Vec<Fix>>,
}

impl<const NARROWEST: usize, const WIDEST: usize, const MOST: usize> Arbitrary for Case<NARROWEST, WIDEST, MOST> {
    fn arbitrary(g: &mut Gen) -> Self {
        let width = NARROWEST + below(g, WIDEST + 1 - NARROWEST);
        let len = width.max(2 + below(g, 4));
        let (no_cycles, atoms, leaves) = (one_in(g, 5), 1 + below(g, 2), 1 + below(g, 3));
        let known = below(g, 3 * len);
        Case {
            family: Family::random(g, len, width, MOST),
            marker: assignment(g, len, atoms - usize::from(no_cycles)),
            phenotype: one_in(g, 5).then(|| Expression::random(g, leaves, &mut |g| below(g, len))),
            no_cycles,
            source: one_in(g, 4).then(|| assignment(g, len, known)),
        }
    }
}

impl<const NARROWEST: usize, const WIDEST: usize, const MOST: usize> Case<NARROWEST, WIDEST, MOST> {
    fn holds_in(&self, table: &Table) -> bool {
        let configurations = |cube: Cube| (0..1 << table.len).filter(move |&x| cube.holds(x));
        let shows = |x| self.phenotype.as_ref().map_or(Cube::of(&self.marker).holds(x), |formula| formula.value(x));
        let is_good = |cube| configurations(cube).all(shows) && (!self.no_cycles || configurations(cube).count() == 1);
        let starts = configurations(Cube::of(self.source.as_deref().unwrap_or_default()));
        let counts = |cube: Cube| starts.clone().any(|start| cube.is_within(table.trap_space_around(start)));
        table.minimal_trap_spaces().into_iter().all(|cube| is_good(cube) || !counts(cube))
    }

    fn question(&self) -> Synthesize {
        let family = &self.family;
        let graph = InfluenceGraph::from_aeon(&family.aeon()).expect("generated graphs are well formed");
        let names = graph.names();
        let atoms = |fixes: &[Fix]| -> Vec<Atom> {
            fixes.iter().map(|&(i, value)| Atom::new(names.find(&format!("x{i}")).unwrap(), value)).collect()
        };
        let mut property = match &self.phenotype {
            Some(formula) => Property::phenotype(names.parse_formula(&format!("{formula:?}")).unwrap()),
            None => Property::marker(&atoms(&self.marker)),
        };
        if self.no_cycles {
            property = property.no_cycles();
        }
        if let Some(source) = &self.source {
            property = property.reachable_from(&atoms(source));
        }
        let question = Synthesize::new(&graph.with_constants(&atoms(&family.set)), property)
            .inputs(if family.inputs_keep { Inputs::Keep } else { Inputs::Constant })
            .regulators(match family.demand {
                Demand::Essential => Regulators::Essential,
                Demand::Nonconstant => Regulators::Nonconstant,
                Demand::Nothing => Regulators::Optional,
            });
        family.max_clauses.into_iter().fold(question, Synthesize::max_clauses)
    }

    /// Compares the first `limit` networks of each method with the enumeration.
    fn compare(&self, methods: &[Method], limit: usize) {
        let expected = self.family.solutions(|table| self.holds_in(table));
        for &method in methods {
            let mut networks = self.question().method(method).run().unwrap();
            let found: Vec<_> = networks.by_ref().take(limit).map(|network| truths(&network)).collect();
            let distinct: BTreeSet<_> = found.iter().cloned().collect();
            assert_eq!(distinct.len(), found.len(), "{method:?} repeats a network");
            assert!(distinct.is_subset(&expected), "{method:?} gives a wrong network");
            assert_eq!(found.len(), expected.len().min(limit), "{method:?} misses a network");
            assert_eq!(networks.status(), if found.len() < limit { Status::Complete } else { Status::Running });
        }
    }
}

/// The rules of `x0`, `x1` and so on, as they are written.
fn truths(network: &Network) -> Vec<Truth> {
    let len = network.len() - 1;
    let number = |component: Component| network.name(component)[1..].parse::<u32>().unwrap();
    let formula = |i| network.formula(network.names().find(&format!("x{i}")).unwrap());
    (0..len).map(|i| truth(len, |x| formula(i).evaluate(|component| x >> number(component) & 1 == 1))).collect()
}

#[test]
fn every_method_lists_the_networks_of_the_enumeration() {
    for_all(41, 500, (|case| case.compare(&METHODS, usize::MAX)) as fn(Case<1, 3, 150>));
}

#[test]
fn verdicts_equal_the_enumeration_on_larger_domains() {
    for_all(42, 300, (|case| case.compare(&METHODS[..3], 2)) as fn(Case<2, 4, 3000>));
}

#[test]
fn rules_too_wide_for_a_truth_table_are_listed_in_full() {
    for_all(43, 12, (|case| case.compare(&METHODS[..1], usize::MAX)) as fn(Case<5, 5, 8000>));
}

#[test]
fn the_count_is_that_of_the_enumeration_wherever_the_listing_stands() {
    fn counts(case: Case<1, 3, 500>, listed: u8) {
        let expected = case.family.solutions(|table| case.holds_in(table)).len();
        let mut networks = case.question().run().unwrap();
        networks.by_ref().take(usize::from(listed % 8)).for_each(drop);
        assert_eq!(networks.count_all(), Count::from(expected as u64));
        assert_eq!(networks.status(), Status::Complete);
    }
    for_all(44, 300, counts as fn(_, _));
}

fn ask(aeon: &str, marker: &str) -> (Synthesize, Property) {
    let graph = InfluenceGraph::from_aeon(aeon).unwrap();
    let property = Property::marker(&graph.names().parse_assignment(marker).unwrap());
    (Synthesize::new(&graph, property.clone()), property)
}

#[test]
fn a_count_may_outgrow_machine_integers() {
    // Nine rules on three activators give each an effect, and none of these fifty components matters.
    let readers = (0..50).map(|i| format!("a -> r{i}\nb -> r{i}\nc -> r{i}\n")).collect::<String>();
    let mut networks = ask(&readers, "a=1, b=1, c=0").0.run().unwrap();
    assert_eq!(networks.count_all().to_string(), "515377520732011331036461129765621272702107522001");
}

#[test]
fn a_hub_gives_hundreds_of_regulators_an_effect_within_few_clauses() {
    let mut aeon = (0..300).map(|i| format!("a{i} -> hub\n")).collect::<String>();
    aeon.push_str("a0 -| a1");
    let (question, property) = ask(&aeon, "hub=1");
    let network = question.inputs(Inputs::Keep).max_clauses(3).run().unwrap().next().expect("a0 | a1 | the rest");
    let hub = network.names().find("hub").unwrap();
    assert_eq!(network.regulators(hub).len(), 300);
    assert!(network.formula(hub).display(network.names()).to_string().matches('|').count() < 3);
    assert!(matches!(Check::new(&network, property).run().unwrap().verdict, Verdict::Holds));
}

#[test]
fn a_positive_graph_has_no_solution_and_one_configuration_shows_it() {
    let edges = (0..9).map(|i| format!("x{} -> x{}\n", i / 3, i % 3)).collect::<String>();
    let mut networks = ask(&edges, "x0=0").0.run().unwrap();
    assert!(networks.next().is_none());
    assert_eq!(networks.status(), Status::Complete);
    assert!(networks.counter_examples().any(|example| example.atoms().filter(|atom| atom.value()).count() == 3));
}

#[test]
fn a_stopped_search_is_not_taken_for_none() {
    let cancel = Cancel::new();
    cancel.cancel();
    for (limits, stop) in [
        (Limits::new().timeout(Duration::ZERO), Stop::Timeout),
        (Limits::new().cancel(cancel), Stop::Cancelled),
        (Limits::new().max_memory(1), Stop::Memory),
    ] {
        let mut networks = ask("a -> b", "b=1").0.limits(limits).run().unwrap();
        assert!(networks.next().is_none());
        assert_eq!(networks.status(), Status::Stopped(stop));
    }
}

#[test]
fn senseless_options_are_refused() {
    let (question, property) = ask("a -> b", "b=1");
    let fixed_points = Synthesize::new(&InfluenceGraph::from_aeon("a -> b").unwrap(), property.fixed_points());
    for question in [fixed_points, question.clone().max_clauses(0), question.method(Method::Complementary)] {
        assert!(matches!(question.run(), Err(Error::Incompatible(_))));
    }
}
