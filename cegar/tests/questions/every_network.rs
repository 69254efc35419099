//! Perturbations that work in every network of a graph and a study, against an enumeration of those networks.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{
    Cancel, CheckEveryNetwork, Error, Inputs, Limits, Method, Optimize, Property, Regulators, Reprogram, Status, Stop,
    Synthesize, Verdict,
};
use trapline_network::{Atom, InfluenceGraph, Names, Subspace, read_graph};

use crate::{
    oracle::{Cube, Fix, minimal_perturbations},
    random::{self, Model, assignment, below, for_all, one_in},
    reprogram::listed,
    scopes,
    study::{aeon, atoms, number, study, truths},
    study_oracle::Knowledge,
    synthesize_oracle::{Demand, Family, Truth, table},
};

/// A question about a graph in which `x0` has up to `WIDEST` regulators, and that has at most `MOST` networks.
#[derive(Clone, Debug)]
struct Case<const WIDEST: usize, const MOST: usize> {
    family: Family,
    knowledge: Option<Knowledge>,
    /// Its model only tells the number of components.
    goal: scopes::Case,
    constants: Vec<Fix>,
    allow_marker: bool,
}

impl<const WIDEST: usize, const MOST: usize> Arbitrary for Case<WIDEST, MOST> {
    fn arbitrary(g: &mut Gen) -> Self {
        let width = if WIDEST > 4 { WIDEST } else { 1 + below(g, WIDEST) };
        let (len, constants) = (width.max(2 + below(g, 4)), usize::from(one_in(g, 6)));
        let is_whole = |family: &Family| (0..len).all(|i| aeon(family).contains(&format!("x{i}")));
        let family = std::iter::repeat_with(|| Family::random(g, len, width, MOST)).find(is_whole).unwrap();
        let (knowledge, model) = ((len < 5 && one_in(g, 2)).then(|| Knowledge::random(g, len)), Model::tangle(g, len));
        let (goal, constants) = (scopes::Case::on(g, model), assignment(g, len, constants));
        Case { family, knowledge, goal, constants, allow_marker: one_in(g, 3) }
    }
}

fn fixes(names: &Names, atoms: impl IntoIterator<Item = Atom>) -> Vec<Fix> {
    let fixes = atoms.into_iter().map(|atom| (number(names, atom.component()), atom.value()));
    Vec::from_iter(BTreeSet::from_iter(fixes))
}

impl<const WIDEST: usize, const MOST: usize> Case<WIDEST, MOST> {
    fn graph(&self) -> InfluenceGraph {
        let graph = InfluenceGraph::from_aeon(&aeon(&self.family)).unwrap();
        graph.with_constants(&atoms(graph.names(), &self.family.set))
    }

    fn question(&self) -> Synthesize {
        let (graph, family) = (self.graph(), &self.family);
        let question = Synthesize::new(&graph, self.goal.property_with(graph.names()))
            .inputs(if family.inputs_keep { Inputs::Keep } else { Inputs::Constant })
            .regulators(match family.demand {
                Demand::Essential => Regulators::Essential,
                Demand::Nonconstant => Regulators::Nonconstant,
                Demand::Nothing => Regulators::Optional,
            });
        let question = family.max_clauses.into_iter().fold(question, Synthesize::max_clauses);
        self.knowledge.iter().fold(question, |question, known| question.study(&study(&known.text(), graph.names())))
    }

    fn networks(&self) -> BTreeSet<Vec<Truth>> {
        self.family.solutions(|table| self.knowledge.iter().all(|knowledge| knowledge.fits(table)))
    }

    /// Returns the work of the search, unless no network fits.
    fn reprograms(&self) -> Option<trapline_cegar::Stats> {
        let (graph, tables) = (self.graph(), Vec::from_iter(self.networks().iter().map(|rules| table(rules))));
        let question = Reprogram::every_network(&self.question(), &atoms(graph.names(), &self.constants));
        let question = question.exclude(&atoms(graph.names(), &self.goal.fixes)).allow_marker(self.allow_marker);
        if tables.is_empty() {
            assert!(matches!(question.run(), Err(Error::NoNetwork(_))));
            return None;
        }
        let mut allowed = self.goal.allowed(self.allow_marker);
        allowed.retain(|fix| self.constants.iter().all(|constant| constant.0 != fix.0));
        let works =
            |clamps: &[Fix]| tables.iter().all(|table| self.goal.works(table, &[clamps, &self.constants].concat()));
        let by_name = |answer: &Vec<Fix>| fixes(graph.names(), random::atoms(answer));
        let found: BTreeSet<_> = listed(question.clone()).iter().map(by_name).collect();
        assert_eq!(found, minimal_perturbations(&allowed, 3, works));
        let mut answers = question.run().unwrap();
        answers.count_rest();
        Some(answers.stats())
    }

    fn checks(self) {
        let (graph, networks, clamps) = (self.graph(), self.networks(), &self.goal.fixes);
        let checked = CheckEveryNetwork::new(&self.question()).perturb(&atoms(graph.names(), clamps)).run();
        if networks.is_empty() {
            return assert!(matches!(checked, Err(Error::NoNetwork(_))));
        }
        let (checked, works) = (checked.unwrap(), |rules: &Vec<Truth>| self.goal.works(&table(rules), clamps));
        assert_eq!(matches!(checked.verdict, Verdict::Holds), networks.iter().all(works));
        let Verdict::Fails(example) = checked.verdict else { return assert!(checked.network.is_none()) };
        let rules = truths(&checked.network.unwrap());
        assert!(networks.contains(&rules) && !works(&rules));
        let cube = |space: &Subspace| Cube::of(&fixes(graph.names(), space.atoms()));
        let in_scope = self.goal.scopes(&table(&rules).clamped(clamps), example.source().map(cube)).concat();
        assert!(example.trap_space().map_or(in_scope.is_empty(), |space| in_scope.contains(&cube(space))));
    }
}

#[test]
fn the_answers_are_those_of_the_enumeration_for_each_goal_and_scope() {
    const COUNTERS: [&str; 3] =
        ["networks met", "networks that only seemed to fail", "networks that broke a statement"];
    static CASES: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];
    fn property(case: Case<3, 150>) {
        let stats = case.reprograms().unwrap_or_default();
        CASES.iter().zip(COUNTERS).for_each(|(cases, name)| _ = cases.fetch_add((stats.get(name) > 0).into(), Relaxed));
    }
    for_all(81, 1500, property as fn(_));
    assert!(CASES.iter().all(|cases| cases.load(Relaxed) >= 10), "too few cases take some path: {CASES:?}");
}

#[test]
fn so_they_are_for_rules_too_wide_for_a_truth_table() {
    for_all(82, 6, (|case| _ = case.reprograms()) as fn(Case<5, 8000>));
}

#[test]
fn a_check_shows_a_network_that_fits_and_fails() {
    for_all(83, 3000, Case::<3, 150>::checks as fn(_));
}

/// `out` reads `width` inputs with any rule in which each has an effect, and must be off.
fn funnel(width: usize) -> (InfluenceGraph, Synthesize) {
    let edges: String = (0..width).map(|i| format!("i{i} -> i{i}\ni{i} -> a{i}\na{i} -> out\n")).collect();
    let graph = InfluenceGraph::from_aeon(&edges).unwrap();
    let question = Synthesize::new(&graph, Property::marker(&graph.names().parse_assignment("out=0").unwrap()));
    (graph, question)
}

#[test]
fn a_family_is_proved_at_once_for_networks_beyond_listing() {
    let question = Reprogram::every_network(&funnel(12).1, &[]).max_size(12);
    let mut answers = question.threads(1).run().unwrap();
    assert_eq!(answers.count_rest().to_u64(), Some(1 << 12));
    assert!(answers.stats().get("questions put to synthesis") < 200, "{:?}", answers.stats());
}

#[test]
fn threads_and_parts_give_the_same_answers() {
    let question = Reprogram::every_network(&funnel(6).1, &[]).max_size(6);
    let alone = listed(question.clone().threads(1));
    assert_eq!(alone.len(), 64);
    assert_eq!(listed(question.clone().threads(3)), alone);
    let mut parts: Vec<_> = (0..3).flat_map(|part| listed(question.clone().part(part, 3))).collect();
    parts.sort();
    assert_eq!(parts, Vec::from_iter(BTreeSet::from_iter(alone)));
}

#[test]
fn a_stop_before_the_first_network_is_no_answer() {
    let (cancel, question) = (Cancel::new(), funnel(3).1);
    cancel.cancel();
    let limits = [(Limits::new().cancel(cancel), Stop::Cancelled), (Limits::new().max_memory(1), Stop::Memory)];
    for (limits, stop) in limits {
        let mut answers = Reprogram::every_network(&question, &[]).limits(limits.clone()).run().unwrap();
        assert_eq!((answers.next(), answers.status(), answers.complete_up_to()), (None, Status::Stopped(stop), None));
        let checked = CheckEveryNetwork::new(&question).limits(limits).run().unwrap();
        assert!(matches!(checked.verdict, Verdict::Stopped(own) if own == stop));
    }
}

#[test]
fn no_network_is_an_error_with_the_conflict() {
    let (graph, question) = funnel(1);
    let text = "observe Odd: i0=1, out=0\nobserve Any: i0=0\nfixed Any\nfixed Odd";
    let error = Reprogram::every_network(&question.study(&study(text, graph.names())), &[]).run().unwrap_err();
    let message = error.to_string();
    assert!(message.contains("line 4: fixed Odd") && message.contains("Odd: i0=1, out=0"), "{message}");
    assert!(!message.contains("Any") && !message.contains("goal"), "{message}");
}

#[test]
fn what_does_not_go_with_every_network_is_refused_by_name() {
    let (graph, question) = funnel(2);
    let every = |question: &Synthesize| Reprogram::every_network(question, &[]);
    let network = Synthesize::new(&graph, Property::marker(&[])).run().unwrap().next().unwrap();
    let levels = b"<gxl><graph class='regulatory'><node id='a' maxvalue='2' input='true'/></graph></gxl>";
    let levels = Synthesize::new(&read_graph(levels, None, None).unwrap().value, Property::marker(&[]));
    let refusals = [
        (every(&question).method(Method::Cegar2).run().err(), "method"),
        (every(&question).spare(&network, Property::marker(&[])).run().err(), "spare"),
        (every(&question).at_least("90%".parse().unwrap()).run().err(), "at-least"),
        (every(&question).qdimacs().err(), "qdimacs"),
        (every(&question.clone().sample(3, 0)).run().err(), "sample"),
        (every(&question.clone().optimize(Optimize::FewestEdges)).run().err(), "optimisation"),
        (every(&question.max_clauses(0)).run().err(), "clauses"),
        (every(&levels).run().err(), "levels"),
    ];
    for (error, word) in refusals {
        assert!(matches!(&error, Some(Error::Incompatible(text)) if text.contains(word)), "{word}: {error:?}");
    }
}
