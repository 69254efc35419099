//! Every goal in every scope: phenotypes, cycles, fixed points and sources, for `check` and each method.

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{Breach, Check, Error, Property, Reprogram, Verdict};
use trapline_network::{Names, Network};

use crate::{
    oracle::{Cube, Fix, Table, minimal_perturbations},
    random::{Expression, Model, assignment, atoms, below, fixes, for_all, one_in},
    reprogram::{METHODS, listed},
    trapspaces::cube,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    TrapSpaces,
    NoCycles,
    FixedPoints,
    FixedPointsIfAny,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub model: Model,
    pub marker: Vec<Fix>,
    pub phenotype: Option<Expression>,
    pub kind: Kind,
    pub source: Option<Vec<Fix>>,
    /// The perturbation to check, or the clamps to exclude.
    pub fixes: Vec<Fix>,
}

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Case {
        let model = Model::arbitrary(g);
        Case::on(g, model)
    }
}

impl Case {
    /// A random question about `model`.
    pub fn on(g: &mut Gen, model: Model) -> Case {
        let len = model.0.len();
        let kind = *g.choose(&[Kind::TrapSpaces, Kind::NoCycles, Kind::FixedPoints, Kind::FixedPointsIfAny]).unwrap();
        let (atoms, leaves, fixed) = (below(g, 2) + usize::from(!one_in(g, 4)), 1 + below(g, 4), below(g, 3));
        let phenotype = one_in(g, 4).then(|| Expression::random(g, leaves, &mut |g| below(g, len)));
        let marker = assignment(g, len, if phenotype.is_some() { 0 } else { atoms });
        let source = match below(g, 4) {
            0 => None,
            1 => Some((0..len).map(|index| (index, bool::arbitrary(g))).collect()),
            draws => Some(assignment(g, len, len * (draws - 1))),
        };
        Case { model, marker, phenotype, kind, source, fixes: assignment(g, len, fixed) }
    }

    pub fn property(&self, network: &Network) -> Property {
        self.property_with(network.names())
    }

    /// The property for a model whose components may stand in any order.
    pub fn property_with(&self, names: &Names) -> Property {
        let atoms = |fixes| crate::study::atoms(names, fixes);
        let goal = match &self.phenotype {
            Some(formula) => Property::phenotype(names.parse_formula(&format!("{formula:?}")).unwrap()),
            None => Property::marker(&atoms(&self.marker)),
        };
        let property = match self.kind {
            Kind::TrapSpaces => goal,
            Kind::NoCycles => goal.no_cycles(),
            Kind::FixedPoints => goal.fixed_points(),
            Kind::FixedPointsIfAny => goal.fixed_points().allow_no_fixed_point(),
        };
        self.source.iter().fold(property, |property, source| property.reachable_from(&atoms(source)))
    }

    /// The clamps that are left once `fixes` are excluded.
    pub fn allowed(&self, allow_marker: bool) -> Vec<Fix> {
        let formula = self.phenotype.as_ref().map_or(String::new(), |formula| format!("{formula:?}"));
        let of_goal = |i: usize| self.marker.iter().any(|fix| fix.0 == i) || formula.contains(&format!("x{i}"));
        let components = (0..self.model.0.len()).filter(|&i| allow_marker || !of_goal(i));
        components.flat_map(|i| [(i, false), (i, true)]).filter(|fix| !self.fixes.contains(fix)).collect()
    }

    fn configurations(&self, space: Cube) -> impl Iterator<Item = u32> + use<> {
        (0..1 << self.model.0.len()).filter(move |&x| space.holds(x))
    }

    pub fn is_point(&self, space: Cube) -> bool {
        space.fixed.count_ones() as usize == self.model.0.len()
    }

    pub fn has_phenotype(&self, space: Cube) -> bool {
        self.phenotype.iter().all(|formula| self.configurations(space).all(|x| formula.value(x)))
    }

    /// The completions of the source, with the clamps in place.
    pub fn starts(&self, clamps: &[Fix]) -> Option<Cube> {
        let kept = self.source.as_ref()?.iter().filter(|fix| clamps.iter().all(|clamp| clamp.0 != fix.0));
        Some(Cube::of(&kept.chain(clamps).copied().collect::<Vec<_>>()))
    }

    /// The minimal trap spaces that count, for each completion of the source.
    pub fn scopes(&self, table: &Table, starts: Option<Cube>) -> Vec<Vec<Cube>> {
        let mut spaces = table.minimal_trap_spaces();
        spaces.retain(|&space| matches!(self.kind, Kind::TrapSpaces | Kind::NoCycles) || self.is_point(space));
        let regions = starts.map_or(vec![Cube::of(&[])], |starts| {
            self.configurations(starts).map(|start| table.trap_space_around(start)).collect()
        });
        regions.iter().map(|&region| spaces.iter().copied().filter(|space| space.is_within(region)).collect()).collect()
    }

    pub fn works(&self, table: &Table, clamps: &[Fix]) -> bool {
        let is_good = |&space: &Cube| {
            space.is_within(Cube::of(&self.marker))
                && self.has_phenotype(space)
                && (self.kind != Kind::NoCycles || self.is_point(space))
        };
        let scopes = self.scopes(&table.clamped(clamps), self.starts(clamps));
        scopes.iter().all(|spaces| spaces.iter().all(is_good) && (self.kind != Kind::FixedPoints || !spaces.is_empty()))
    }
}

fn assert_every_method_equals_the_oracle(case: &Case, allow_marker: bool, max_size: usize) {
    let (network, table) = (case.model.network(), case.model.table());
    let expected = minimal_perturbations(&case.allowed(allow_marker), max_size, |clamps| case.works(&table, clamps));
    let question = Reprogram::new(&network, case.property(&network)).max_size(max_size);
    let question = question.exclude(&atoms(&case.fixes)).allow_marker(allow_marker);
    for &method in METHODS {
        assert_eq!(BTreeSet::from_iter(listed(question.clone().method(method))), expected, "{method:?}");
    }
}

#[test]
fn every_method_equals_the_oracle_in_every_scope() {
    fn property(case: Case, allow_marker: bool, max_size: u8) {
        assert_every_method_equals_the_oracle(&case, allow_marker, 1 + usize::from(max_size % 3));
    }
    for_all(22, 4000, property as fn(Case, bool, u8));
}

#[derive(Clone, Debug)]
struct AmongOscillators(Case);

impl Arbitrary for AmongOscillators {
    fn arbitrary(g: &mut Gen) -> Self {
        let len = 5 + below(g, 4);
        let model = Model::oscillators(g, len);
        AmongOscillators(Case::on(g, model))
    }
}

#[test]
fn every_method_equals_the_oracle_among_inputs_and_oscillators() {
    fn property(case: AmongOscillators, allow_marker: bool) {
        assert_every_method_equals_the_oracle(&case.0, allow_marker, 4);
    }
    for_all(24, 500, property as fn(AmongOscillators, bool));
}

/// In each of these, a refutation blames a clamped input that the trap space's support does not hold.
#[test]
fn a_certificate_may_rest_on_a_clamped_input() {
    let (one, two, three) = (
        include_str!("../inputs/clamped-input-1.bnet"),
        include_str!("../inputs/clamped-input-2.bnet"),
        include_str!("../inputs/clamped-input-3.bnet"),
    );
    let answers: [&[&str]; 3] =
        [&["c=1,a=0,h=0", "c=1,a=0,p3=0", "c=1,a=0,p3=1", "c=1,a=0,x=0"], &["g1=0,g3=0", "g1=0,g3=1", "g1=1"], &[]];
    let questions = [
        (one, 4, None, Some("c a p3 x h")),
        (two, 2, Some("g0=0"), None),
        (three, 4, Some("g0=0"), Some("g2 g4 g3 i1 i3 g5")),
    ];
    for ((rules, max_size, source, only), answers) in questions.into_iter().zip(answers) {
        let network = Network::from_bnet(rules).unwrap();
        let parse = |text: &str| network.names().parse_assignment(text).unwrap();
        let property = source.iter().fold(Property::marker(&[]).no_cycles(), |goal, z| goal.reachable_from(&parse(z)));
        let mut question = Reprogram::new(&network, property).max_size(max_size);
        if let Some(names) = only {
            let both = names.split(' ').flat_map(|name| [0, 1].map(|value| parse(&format!("{name}={value}"))[0]));
            question = question.only(&both.collect::<Vec<_>>());
        }
        let sorted = |text: &&str| Vec::from_iter(BTreeSet::from_iter(fixes(&parse(text))));
        for &method in METHODS {
            let found = BTreeSet::from_iter(listed(question.clone().method(method)));
            assert_eq!(found, answers.iter().map(sorted).collect(), "{method:?} on {rules}");
        }
    }
}

#[test]
fn verdicts_and_counter_examples_equal_the_oracle_in_every_scope() {
    fn property(case: Case) {
        let (network, table) = (case.model.network(), case.model.table());
        let verdict = Check::new(&network, case.property(&network)).perturb(&atoms(&case.fixes)).run().unwrap().verdict;
        assert_eq!(matches!(verdict, Verdict::Holds), case.works(&table, &case.fixes));
        let Verdict::Fails(example) = verdict else { return };

        let start = example.source().map(cube);
        assert_eq!(start.is_some(), case.source.is_some());
        assert!(start.is_none_or(|start| case.is_point(start) && start.is_within(case.starts(&case.fixes).unwrap())));
        let in_scope = case.scopes(&table.clamped(&case.fixes), start).concat();
        let Some(space) = example.trap_space() else {
            return assert!(*example.breach() == Breach::NoFixedPoint && in_scope.is_empty());
        };
        assert!(in_scope.contains(&cube(space)));
        assert!(match *example.breach() {
            Breach::WrongValue(atom) => case.marker.contains(&fixes(&[atom])[0]) && space.contains(atom.opposite()),
            Breach::LeftFree(atom) => case.marker.contains(&fixes(&[atom])[0]) && space.get(atom.component()).is_none(),
            Breach::Phenotype => !case.has_phenotype(cube(space)),
            Breach::Cycle(component) => case.kind == Kind::NoCycles && space.get(component).is_none(),
            _ => false,
        });
    }
    for_all(23, 10_000, property as fn(Case));
}

fn holds(rules: &str, marker: &str, source: &str) -> bool {
    let network = Network::from_bnet(rules).unwrap();
    let atoms = |text| network.names().parse_assignment(text).unwrap();
    let property = Property::marker(&atoms(marker)).reachable_from(&atoms(source));
    matches!(Check::new(&network, property).run().unwrap().verdict, Verdict::Holds)
}

/// The input `u` latches `c` or `d` but never both, although the subcube allows each.
#[test]
fn a_partial_source_is_its_completions_and_not_its_subcube() {
    let rules = "u, u\nc, c | u\nd, d | !u\nout, c & d";
    assert!(holds(rules, "out=0", "c=0,d=0"));
    assert!(!holds(rules, "out=0", "c=0"));
    // Here the trap space is reached only from a start that it contradicts.
    assert!(!holds("pulse, 0\nlatch, latch | pulse", "latch=0", "latch=0"));
    assert!(holds("pulse, 0\nlatch, latch | pulse", "latch=0", "latch=0,pulse=0"));
}

#[test]
fn a_network_with_no_fixed_point_can_be_given_one() {
    let network = Network::from_bnet("out, clock & !input\nclock, !clock\ninput, input").unwrap();
    let question = Reprogram::new(&network, Property::marker(&atoms(&[(0, true)])).fixed_points());
    for &method in METHODS {
        let answers = listed(question.clone().exclude(&atoms(&[(1, false)])).method(method));
        assert_eq!(answers, [[(1, true), (2, false)]], "{method:?}");
    }
}

#[test]
fn senseless_options_are_refused_by_name() {
    let network = Network::from_bnet("a, a").unwrap();
    let error = |property| Reprogram::new(&network, property).run().unwrap_err();
    for (property, names) in [
        (Property::marker(&[]).fixed_points().no_cycles(), ["`fixed-points`", "`no-cycles`"]),
        (Property::marker(&[]).allow_no_fixed_point(), ["`allow-no-fixed-point`", "`fixed-points`"]),
    ] {
        assert!(matches!(error(property), Error::Incompatible(text) if names.iter().all(|name| text.contains(name))));
    }
    let contradictory = Property::marker(&[]).reachable_from(&atoms(&[(0, false), (0, true)]));
    assert_eq!(error(contradictory.clone()), Error::Contradictory { list: "source", name: "a".into() });
    assert_eq!(Check::new(&network, contradictory.clone()).run().unwrap_err(), error(contradictory));
}
