//! Synthesis from a study, against an enumeration of all networks and configurations.

use std::{collections::BTreeSet, time::Duration};

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{
    CheckStudy, Conflict, Count, Error, Fit, Inputs, Limits, Method, Optimize, Property, Regulators, Status, Stop,
    Synthesize,
};
use trapline_network::{Atom, Component, InfluenceGraph, Names, Network, Observations, Study, read_study};

use crate::{
    oracle::{Fix, Table},
    random::{Model, assignment, below, for_all, one_in},
    study_oracle::{Knowledge, subsets},
    synthesize_oracle::{Demand, Family, Truth, table, truth},
};

/// A study of a graph in which `x0` has up to `WIDEST` regulators, and that has at most `MOST` networks.
#[derive(Clone, Debug)]
struct Case<const WIDEST: usize, const MOST: usize> {
    family: Family,
    knowledge: Knowledge,
    marker: Vec<Fix>,
}

impl<const WIDEST: usize, const MOST: usize> Arbitrary for Case<WIDEST, MOST> {
    fn arbitrary(g: &mut Gen) -> Self {
        let width = if WIDEST > 4 { WIDEST } else { 1 + below(g, WIDEST) };
        let (len, atoms) = (width.max(2 + below(g, 3)), usize::from(one_in(g, 6)));
        let is_whole = |family: &Family| (0..len).all(|i| aeon(family).contains(&format!("x{i}")));
        let family = std::iter::repeat_with(|| Family::random(g, len, width, MOST)).find(is_whole).unwrap();
        Case { family, knowledge: Knowledge::random(g, len), marker: assignment(g, len, atoms) }
    }
}

/// The family's graph without the last component, which only serves to name the others.
pub fn aeon(family: &Family) -> String {
    family.aeon().lines().filter(|line| !line.contains("sink")).collect::<Vec<_>>().join("\n")
}

pub fn number(names: &Names, component: Component) -> usize {
    names.get(component)[1..].parse().unwrap()
}

/// The rules, in the order of the components' numbers, as functions of the components in that order.
pub fn truths(network: &Network) -> Vec<Truth> {
    let mut components: Vec<Component> = network.components().collect();
    components.sort_by_key(|&component| number(network.names(), component));
    let place = |component| components.iter().position(|&other| other == component).unwrap();
    let rule = |&target| truth(network.len(), |x| network.formula(target).evaluate(|c| x >> place(c) & 1 == 1));
    components.iter().map(rule).collect()
}

pub fn study(text: &str, names: &Names) -> Study {
    read_study(text.as_bytes(), None, names, &Observations::default()).unwrap().0
}

fn edges(rules: &[Truth]) -> usize {
    let reads = |rule: Truth, i: usize| (0..1 << rules.len()).any(|x: u32| (rule >> x ^ rule >> (x ^ 1 << i)) & 1 == 1);
    rules.iter().map(|&rule| (0..rules.len()).filter(|&i| reads(rule, i)).count()).sum()
}

impl<const WIDEST: usize, const MOST: usize> Case<WIDEST, MOST> {
    fn graph(&self) -> InfluenceGraph {
        let graph = InfluenceGraph::from_aeon(&aeon(&self.family)).unwrap();
        graph.with_constants(&atoms(graph.names(), &self.family.set))
    }

    fn question(&self) -> Synthesize {
        let (graph, family) = (self.graph(), &self.family);
        let question = Synthesize::new(&graph, Property::marker(&atoms(graph.names(), &self.marker)))
            .study(&study(&self.knowledge.text(), graph.names()))
            .inputs(if family.inputs_keep { Inputs::Keep } else { Inputs::Constant })
            .regulators(match family.demand {
                Demand::Essential => Regulators::Essential,
                Demand::Nonconstant => Regulators::Nonconstant,
                Demand::Nothing => Regulators::Optional,
            });
        family.max_clauses.into_iter().fold(question, Synthesize::max_clauses)
    }

    fn solutions_of(&self, knowledge: &Knowledge, marker: &[Fix]) -> BTreeSet<Vec<Truth>> {
        self.family.solutions(|table| table.shows(marker) && knowledge.fits(table))
    }

    fn solutions(&self) -> BTreeSet<Vec<Truth>> {
        self.solutions_of(&self.knowledge, &self.marker)
    }

    fn lists_the_enumeration(self) {
        let mut networks = self.question().run().unwrap();
        let found: Vec<_> = networks.by_ref().map(|network| truths(&network)).collect();
        assert_eq!(networks.status(), Status::Complete);
        assert_eq!(found.iter().cloned().collect::<BTreeSet<_>>(), self.solutions());
        assert_eq!(self.question().run().unwrap().count_all(), Count::from(found.len() as u64));
        assert_eq!(networks.conflict().is_some(), found.is_empty());
        if let Some(conflict) = networks.conflict() {
            let marker = |with: bool| if with { &self.marker[..] } else { &[] };
            let can_hold = |knowledge: &Knowledge, with| !self.solutions_of(knowledge, marker(with)).is_empty();
            check_conflict(&conflict, &self.knowledge, self.graph().names(), can_hold);
        }
    }
}

pub fn atoms(names: &Names, fixes: &[Fix]) -> Vec<Atom> {
    fixes.iter().map(|&(i, value)| Atom::new(names.find(&format!("x{i}")).unwrap(), value)).collect()
}

/// `can_hold` says whether some network fits the knowledge, with the property or without it.
fn check_conflict(conflict: &Conflict, whole: &Knowledge, names: &Names, can_hold: impl Fn(&Knowledge, bool) -> bool) {
    let lines: Vec<usize> = conflict.statements.iter().map(|statement| statement.line()).collect();
    let (knowledge, with_property) = (whole.on_lines(&lines), conflict.includes_property);
    assert!(!can_hold(&knowledge, with_property) && conflict.stopped.is_none());
    assert!(!with_property || can_hold(&knowledge, false), "the property can be spared");
    for spared in &lines {
        let others: Vec<usize> = lines.iter().copied().filter(|line| line != spared).collect();
        assert!(can_hold(&whole.on_lines(&others), with_property), "line {spared} can be spared");
    }
    let is_blamed =
        |name: &str, i| conflict.values.iter().any(|(o, atom)| o == name && number(names, atom.component()) == i);
    assert!(!can_hold(&knowledge.with_values(is_blamed), with_property), "the values are not enough");
}

#[test]
fn the_list_the_count_and_the_conflict_are_those_of_the_enumeration() {
    for_all(61, 700, Case::<3, 120>::lists_the_enumeration as fn(_));
}

#[test]
fn so_they_are_for_rules_too_wide_for_a_truth_table() {
    for_all(62, 10, Case::<5, 8000>::lists_the_enumeration as fn(_));
}

#[test]
fn a_check_gives_configurations_that_fit_or_a_conflict() {
    #[derive(Clone, Debug)]
    struct Given(Model, Knowledge);
    impl Arbitrary for Given {
        fn arbitrary(g: &mut Gen) -> Self {
            let len = 2 + below(g, 4);
            Given(Model::tangle(g, len), Knowledge::random(g, len))
        }
    }
    fn checks(Given(model, knowledge): Given) {
        let (network, table) = (model.network(), model.table());
        match CheckStudy::new(&network, &study(&knowledge.text(), network.names())).run().unwrap().0 {
            Fit::Fits(configurations) => {
                let bits = |atom: Atom| u32::from(atom.value()) << atom.component().index();
                let chosen = configurations.into_iter().map(|(name, values)| (name, values.atoms().map(bits).sum()));
                assert!(knowledge.holds_with(&table, &chosen.collect::<Vec<_>>()));
            }
            Fit::Conflict(conflict) => {
                check_conflict(&conflict, &knowledge, network.names(), |some, _| some.fits(&table))
            }
            other => panic!("{other:?}"),
        }
    }
    for_all(63, 1500, checks as fn(_));
}

#[test]
fn the_fewest_edges_are_those_of_the_enumeration() {
    fn compares(case: Case<4, 400>) {
        let mut best = case.solutions();
        let fewest = best.iter().map(|rules| edges(rules)).min();
        best.retain(|rules| Some(edges(rules)) == fewest);
        let mut networks = case.question().optimize(Optimize::FewestEdges).run().unwrap();
        let found: Vec<_> = networks.by_ref().map(|network| truths(&network)).collect();
        assert_eq!((found.len(), found.into_iter().collect()), (best.len(), best));
        assert_eq!(networks.optimum().map(|optimum| [optimum.cost, optimum.lower_bound]), fewest.map(|n| [n; 2]));
    }
    for_all(64, 300, compares as fn(_));
}

#[test]
fn relaxing_forgets_as_few_values_as_the_enumeration() {
    fn compares(case: Case<2, 12>) {
        let observed = case.knowledge.observations.iter().zip(["A", "B", "C"]);
        let values: Vec<_> = observed.flat_map(|(fixes, name)| fixes.iter().map(move |fix| (name, fix.0))).collect();
        let solutions = |forgotten: &[(&str, usize)]| {
            case.solutions_of(&case.knowledge.with_values(|name, i| !forgotten.contains(&(name, i))), &case.marker)
        };
        let mut choices: Vec<_> = subsets(&values).collect();
        choices.sort_by_key(Vec::len);
        let fewest = choices.iter().find(|forgotten| !solutions(forgotten).is_empty()).map(Vec::len);

        let mut networks = case.question().optimize(Optimize::Relax).run().unwrap();
        let found = networks.next();
        assert_eq!(networks.optimum().map(|optimum| optimum.forgotten.len()), fewest);
        if let Some((network, optimum)) = found.zip(networks.optimum()) {
            let forgotten =
                optimum.forgotten.iter().map(|(o, atom)| (&o[..], number(network.names(), atom.component())));
            assert!(optimum.is_proved() && solutions(&forgotten.collect::<Vec<_>>()).contains(&truths(&network)));
        }
    }
    for_all(65, 200, compares as fn(_));
}

/// The network on the components `kept` alone, if its rules read no other.
fn restricted(rules: &[Truth], kept: &[usize]) -> Option<Table> {
    let spread = |x: u32| kept.iter().enumerate().fold(0, |whole, (place, i)| whole | (x >> place & 1) << i);
    let reads_only_kept = |rule: Truth| (0..1 << rules.len()).all(|x| (rule >> x ^ rule >> (x & spread(!0))) & 1 == 0);
    let own: Vec<Truth> = kept.iter().map(|&i| truth(kept.len(), |x| rules[i] >> spread(x) & 1 == 1)).collect();
    kept.iter().all(|&i| reads_only_kept(rules[i])).then(|| table(&own))
}

#[test]
fn a_selection_of_genes_is_as_good_as_the_enumeration_s_best() {
    fn compares(mut case: Case<2, 20>) {
        case.family.demand = Demand::Nothing;
        let (graph, len) = (case.graph(), case.family.slots.len());
        let given = graph.components().filter_map(|target| Some((target, graph.given_formula(target)?)));
        let given = given.flat_map(|(target, formula)| [formula.components(), vec![target]].concat());
        let stay: Vec<usize> =
            given.map(|c| number(graph.names(), c)).chain(case.marker.iter().map(|fix| fix.0)).collect();
        let idle = |table: &Table, kept: &[usize]| {
            let marker: Vec<Fix> = case.marker.iter().map(|&(i, v)| (kept.binary_search(&i).unwrap(), v)).collect();
            case.knowledge.on_components(kept).most_idle(table).filter(|_| table.shows(&marker))
        };
        let (all, everything) = (case.family.solutions(|_| true), Vec::from_iter(0..len));
        let choices = subsets(&everything).filter(|kept| stay.iter().all(|i| kept.contains(i)));
        let figures = |kept: Vec<usize>| {
            let tables: BTreeSet<_> = all.iter().filter_map(|rules| Some(restricted(rules, &kept)?.images)).collect();
            let most = tables.into_iter().filter_map(|images| idle(&Table { len: kept.len(), images }, &kept)).max();
            Some((kept.len(), most?))
        };
        let best = choices.filter_map(figures).max();

        let mut networks =
            case.question().regulators(Regulators::Essential).optimize(Optimize::SelectGenes).run().unwrap();
        let found = networks.next();
        assert_eq!(networks.optimum().map(|optimum| (len - optimum.left_out.len(), optimum.idle)), best);
        if let Some((network, optimum)) = found.zip(networks.optimum()) {
            let mut kept: Vec<usize> = network.components().map(|c| number(network.names(), c)).collect();
            kept.sort_unstable();
            assert!(optimum.is_proved());
            assert_eq!(idle(&table(&truths(&network)), &kept).map(|idle| (kept.len(), idle)), best);
        }
    }
    for_all(66, 250, compares as fn(_));
}

#[test]
fn a_sample_has_different_solutions_and_is_the_same_on_any_number_of_threads() {
    fn compares(case: Case<4, 400>, size: u8, seed: u64) {
        let (size, expected) = (1 + usize::from(size % 40), case.solutions());
        let sample = |threads| case.question().sample(size, seed).threads(threads).run().unwrap();
        let found: Vec<_> = sample(1).map(|network| truths(&network)).collect();
        let distinct: BTreeSet<_> = found.iter().cloned().collect();
        assert!(distinct.is_subset(&expected));
        assert_eq!([found.len(), distinct.len()], [size.min(expected.len()); 2]);
        assert_eq!(sample(3).map(|network| truths(&network)).collect::<Vec<_>>(), found);
    }
    for_all(67, 120, compares as fn(_, _, _));
}

fn ask(aeon: &str, text: &str) -> Synthesize {
    let graph = InfluenceGraph::from_aeon(aeon).unwrap();
    Synthesize::new(&graph, Property::marker(&[])).study(&study(text, graph.names()))
}

#[test]
fn a_sample_is_as_spread_as_all_the_networks() {
    let aeon = (0..9).map(|i| format!("x{} -> x{}\n", i / 3, i % 3)).collect::<String>();
    let question = ask(&aeon, "observe A: x0=1, x1=0\nobserve B: x0=1, x1=1, x2=1\nA -> B\nno cycles");
    let spread = |question: Synthesize| {
        let all: Vec<_> = question.run().unwrap().map(|network| truths(&network)).collect();
        let differences =
            all.iter().flat_map(|a| all.iter().flat_map(move |b| a.iter().zip(b))).filter(|(a, b)| a != b);
        differences.count() as f64 / (3 * all.len() * (all.len() - 1)) as f64
    };
    assert!(spread(question.clone().sample(40, 1)) > 0.9 * spread(question));
}

#[test]
fn a_path_that_needs_two_rounds_of_locks_is_ruled_out() {
    // `c` needs `b`, which can only come back while `a` is on, and `a` can never come back.
    let network = Network::from_bnet("a, 1\nb, !a\nc, b").unwrap();
    let fits = |arrow| {
        let text = format!("observe X: a=0, b=0, c=0\nobserve Y: a=0, b=0, c=1\nX {arrow} Y");
        matches!(CheckStudy::new(&network, &study(&text, network.names())).run().unwrap().0, Fit::Fits(_))
    };
    assert_eq!([fits("->"), fits("-/>")], [false, true]);
}

#[test]
fn a_rule_wider_than_a_machine_word_tells_two_states_apart() {
    let aeon = (0..70).map(|i| format!("a{i} ->? a{i}\na{i} ->? hub\n")).collect::<String>();
    let state =
        |last: u8| (0..69).map(|i| format!("a{i}=1, ")).collect::<String>() + &format!("a69={last}, hub={last}");
    let text = format!("observe Off: {}\nobserve On: {}\nfixed Off, On", state(0), state(1));
    let network = ask(&aeon, &text).optimize(Optimize::FewestEdges).run().unwrap().next().unwrap();
    let hub = network.names().find("hub").unwrap();
    assert_eq!(network.formula(hub).display(network.names()).to_string(), "a69");
}

#[test]
fn a_stopped_optimisation_gives_its_best_network_and_both_bounds() {
    // Each of many readers must tell a few random states from all the others, which is a hard problem of covering.
    let (mut g, inputs) = (Gen::from_size_and_seed(100, 1), 60);
    let mut aeon = (0..inputs).map(|i| format!("a{i} -> a{i}\n")).collect::<String>();
    aeon.extend((0..4 * inputs).map(|i| format!("a{} ->? r{}\n", i % inputs, i / inputs)));
    let mut text = String::new();
    for state in 0..80 {
        let names = (0..inputs).map(|i| format!("a{i}")).chain((0..4).map(|i| format!("r{i}")));
        let values: Vec<_> = names.map(|name| format!("{name}={}", below(&mut g, 2))).collect();
        text += &format!("observe S{state}: {}\nfixed S{state}\n", values.join(", "));
    }
    let cancel = trapline_cegar::Cancel::new();
    let question = ask(&aeon, &text).optimize(Optimize::FewestEdges).limits(Limits::new().cancel(cancel.clone()));
    let mut networks = question.run().unwrap();
    let progress = networks.progress();
    std::thread::spawn(move || {
        while progress.bounds().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        cancel.cancel();
    });
    let network = networks.next().expect("the best so far");
    let optimum = networks.optimum().unwrap();
    assert_eq!(networks.status(), Status::Stopped(Stop::Cancelled));
    assert_eq!(network.components().map(|c| network.regulators(c).len()).sum::<usize>(), optimum.cost);
    assert!((inputs..optimum.cost).contains(&optimum.lower_bound) && !optimum.is_proved());
    assert!(networks.next().is_none() && networks.conflict().is_none());
}

#[test]
fn a_stopped_search_gives_no_conflict_and_no_sample() {
    let question = ask("a -> b", "observe A: a=1, b=0\nfixed A").limits(Limits::new().timeout(Duration::ZERO));
    for question in [question.clone(), question.clone().sample(3, 0), question.optimize(Optimize::Relax)] {
        let mut networks = question.run().unwrap();
        assert!(networks.next().is_none() && networks.conflict().is_none() && networks.optimum().is_none());
        assert_eq!(networks.status(), Status::Stopped(Stop::Timeout));
    }
}

#[test]
fn senseless_studies_and_options_are_refused() {
    let question = ask("a -> b", "observe A: a=1\nfixed A");
    let foreign = study("observe A: a=1\nfixed A", InfluenceGraph::from_aeon("a -> a").unwrap().names());
    for question in [
        question.clone().method(Method::Cegar0),
        question.clone().sample(2, 0).optimize(Optimize::Relax),
        question.study(&foreign),
    ] {
        assert!(matches!(question.run(), Err(Error::Incompatible(_))));
    }
    let refusal = |text: &str| ask("a -> b", text).run().unwrap_err().to_string();
    assert!(refusal("observe A: a=1\nwith B=0:\nfixed A").starts_with("line 2, column 6: there is no component `B`"));
    let cells: String = (0..3000).map(|cell| format!("fixed A@{cell}\n")).collect();
    assert!(refusal(&format!("observe A: a=1\n{cells}")).contains("cluster the cells"));
}
