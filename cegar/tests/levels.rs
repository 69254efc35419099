//! Multi-valued models against a brute force over levels, which knows nothing of Boolean parts or of the readers.
//!
//! A model is a table of the level that each species is called to. A species moves there one level at a time, a trap
//! space is a box of levels that no move leaves, and a clamp keeps a species at or above a level, or below it.

use std::collections::BTreeSet;

use quickcheck::Gen;
use trapline_cegar::{Check, Error, Method, Property, Reprogram, TrapSpaces, Verdict, smallest_trap_space};
use trapline_network::{Atom, Ensemble, Network, Subspace, read_network};
use trapline_solver::{Outcome, Solver};

/// The lowest and the highest level of each species.
type Region = Vec<(usize, usize)>;

/// A species, a level from 1 up, and whether the species is to be at or above it, or else below.
type Bound = (usize, usize, bool);

/// The regulators of a species, and the level that each of their states calls it to.
type Table = (Vec<usize>, Vec<(Vec<usize>, usize)>);

#[derive(Clone, Debug)]
struct Model {
    highest: Vec<usize>,
    /// By species. An input has none.
    rules: Vec<Option<Table>>,
}

fn below(g: &mut Gen, bound: usize) -> usize {
    *g.choose(&(0..bound).collect::<Vec<_>>()).unwrap()
}

fn product<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |starts, ends| {
        starts
            .iter()
            .flat_map(|start| ends.iter().map(|end| [&start[..], std::slice::from_ref(end)].concat()))
            .collect()
    })
}

fn states(region: &[(usize, usize)]) -> Vec<Vec<usize>> {
    product(region.iter().map(|&(low, high)| (low..=high).collect()))
}

fn is_inside(inner: &Region, outer: &Region) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| outer.0 <= inner.0 && inner.1 <= outer.1)
}

impl Model {
    fn random(g: &mut Gen) -> Self {
        let len = 2 + below(g, 3);
        let highest: Vec<_> =
            (0..len).map(|i| if i == 0 { 2 + below(g, 2) } else { 1 + below(g, 5) / 2 % 3 }).collect();
        let rule = |own: usize| {
            let regulators =
                Vec::from_iter((0..below(g, 7).div_ceil(3)).map(|_| below(g, len)).collect::<BTreeSet<_>>());
            let rows = states(&regulators.iter().map(|&regulator| (0, highest[regulator])).collect::<Vec<_>>());
            let table = rows.into_iter().map(|row| (row, below(g, highest[own] + 1))).collect();
            (below(g, 7) > 0).then_some((regulators, table))
        };
        Model { rules: (0..len).map(rule).collect(), highest }
    }

    fn sbml(&self) -> String {
        let mut text = "<sbml><model><listOfQualitativeSpecies>".to_owned();
        for (own, highest) in self.highest.iter().enumerate() {
            text += &format!("<qualitativeSpecies id='s{own}' maxLevel='{highest}'/>");
        }
        text += "</listOfQualitativeSpecies><listOfTransitions>";
        for (own, (regulators, table)) in
            self.rules.iter().enumerate().filter_map(|(i, rule)| Some((i, rule.as_ref()?)))
        {
            text += &format!("<transition><output qualitativeSpecies='s{own}'/><defaultTerm resultLevel='0'/>");
            for (row, level) in table {
                let equal = |(regulator, level)| format!("<apply><eq/><ci>s{regulator}</ci><cn>{level}</cn></apply>");
                let all: String = regulators.iter().zip(row).map(equal).collect();
                text += &format!(
                    "<functionTerm resultLevel='{level}'><math><apply><and/>{all}</apply></math></functionTerm>"
                );
            }
            text += "</transition>";
        }
        text + "</listOfTransitions></model></sbml>"
    }

    /// Every level of a regulator is a threshold, and each row of a table is a parameter.
    fn ginml(&self) -> String {
        let (mut nodes, mut edges) = (String::new(), String::new());
        for (own, rule) in self.rules.iter().enumerate() {
            nodes += &format!("<node id='s{own}' maxvalue='{}' input='{}'>", self.highest[own], rule.is_none());
            if let Some((regulators, table)) = rule {
                for &from in regulators {
                    let effects: String = (1..=self.highest[from]).map(|level| format!("{level}:unknown ")).collect();
                    edges += &format!("<edge id='s{from}:s{own}' from='s{from}' to='s{own}' effects='{effects}'/>");
                }
                for (row, level) in table {
                    let active = regulators.iter().zip(row).filter(|&(_, &level)| level > 0);
                    let ids: String = active.map(|(from, level)| format!(" s{from}:s{own}:{level}")).collect();
                    nodes += &format!("<parameter idActiveInteractions='{ids}' val='{level}'/>");
                }
            }
            nodes += "</node>";
        }
        format!("<gxl><graph class='regulatory'>{nodes}{edges}</graph></gxl>")
    }

    fn bounds(&self) -> Vec<Bound> {
        let levels =
            self.highest.iter().enumerate().flat_map(|(own, &highest)| (1..=highest).map(move |level| (own, level)));
        levels.flat_map(|(own, level)| [(own, level, false), (own, level, true)]).collect()
    }

    /// The levels that some bounds leave, unless they leave a species none.
    fn region(&self, bounds: &[Bound]) -> Option<Region> {
        let mut region: Region = self.highest.iter().map(|&highest| (0, highest)).collect();
        for &(own, level, reached) in bounds {
            let (low, high) = region[own];
            region[own] = if reached { (low.max(level), high) } else { (low, high.min(level - 1)) };
        }
        region.iter().all(|(low, high)| low <= high).then_some(region)
    }

    fn random_bounds(&self, g: &mut Gen, most: usize) -> Vec<Bound> {
        let draw = || Vec::from_iter((0..most).map(|_| *g.choose(&self.bounds()).unwrap()).collect::<BTreeSet<_>>());
        std::iter::repeat_with(draw).find(|bounds| self.region(bounds).is_some()).unwrap()
    }

    /// The smallest trap space around a region, where no species leaves the levels that are `allowed`.
    fn closure(&self, mut region: Region, allowed: &Region) -> Region {
        loop {
            let before = region.clone();
            for state in states(&before) {
                for (own, (regulators, table)) in
                    self.rules.iter().enumerate().filter_map(|(i, rule)| Some((i, rule.as_ref()?)))
                {
                    let row = table
                        .iter()
                        .find(|(row, _)| regulators.iter().zip(row).all(|(&from, &level)| state[from] == level));
                    let called = row.unwrap().1.clamp(allowed[own].0, allowed[own].1);
                    let next = called.clamp(state[own].saturating_sub(1), state[own] + 1);
                    region[own] = (region[own].0.min(next), region[own].1.max(next));
                }
            }
            if region == before {
                return region;
            }
        }
    }

    /// Each minimal trap space is the smallest one around any of its states.
    fn minimal_trap_spaces(&self, allowed: &Region) -> BTreeSet<Region> {
        let all: BTreeSet<_> = states(allowed).iter().map(|state| self.closure(point(state), allowed)).collect();
        all.iter()
            .filter(|outer| all.iter().all(|inner| inner == *outer || !is_inside(inner, outer)))
            .cloned()
            .collect()
    }

    fn atoms(&self, network: &Network, bounds: &[Bound]) -> Vec<Atom> {
        let name =
            |own: usize, level| if self.highest[own] > 1 { format!("s{own}_b{level}") } else { format!("s{own}") };
        bounds.iter().map(|&(own, level, on)| Atom::new(network.names().find(&name(own, level)).unwrap(), on)).collect()
    }

    /// A region as the product prints it.
    fn spelled(&self, region: &Region) -> String {
        let part = |(low, high): (usize, usize), level| {
            if level <= low {
                '1'
            } else if level > high {
                '0'
            } else {
                '*'
            }
        };
        region
            .iter()
            .zip(&self.highest)
            .flat_map(|(&range, &highest)| (1..=highest).map(move |level| part(range, level)))
            .collect()
    }
}

fn point(state: &[usize]) -> Region {
    state.iter().map(|&level| (level, level)).collect()
}

#[derive(Debug)]
struct Case {
    model: Model,
    marker: Vec<Bound>,
    source: Option<Vec<Bound>>,
    no_cycles: bool,
    fixed_points: bool,
}

impl Case {
    /// The cases of one seed, each with its network, which is read from SBML-qual and from GINML in turn.
    /// `TRAPLINE_TEST_SCALE` multiplies their number.
    fn all(seed: u64, count: usize) -> impl Iterator<Item = (Case, Network, Gen)> {
        let scale = std::env::var("TRAPLINE_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
        (0..(count * scale) as u64).map(move |number| {
            let mut g = Gen::from_size_and_seed(100, seed << 32 | number);
            let (model, kind, sizes) =
                (Model::random(&mut g), below(&mut g, 5), [1 + below(&mut g, 4) / 3, below(&mut g, 9)]);
            let marker = model.random_bounds(&mut g, sizes[0]);
            let source = (sizes[1] < 6).then(|| model.random_bounds(&mut g, sizes[1]));
            let text = if number % 2 == 0 { model.sbml() } else { model.ginml() };
            let network = read_network(text.as_bytes(), None, None).unwrap().value;
            (Case { model, marker, source, no_cycles: kind == 0, fixed_points: kind > 2 }, network, g)
        })
    }

    fn property(&self, network: &Network) -> Property {
        let mut property = Property::marker(&self.model.atoms(network, &self.marker));
        property = if self.no_cycles { property.no_cycles() } else { property };
        property = if self.fixed_points { property.fixed_points() } else { property };
        self.source
            .iter()
            .fold(property, |property, source| property.reachable_from(&self.model.atoms(network, source)))
    }

    /// Each start: a level of the source, moved into the levels that the clamps allow.
    fn starts(&self, allowed: &Region) -> Option<Vec<Region>> {
        let moved = |state: &Vec<usize>| {
            state.iter().zip(allowed).map(|(&level, range)| level.clamp(range.0, range.1)).collect::<Vec<_>>()
        };
        Some(states(&self.model.region(self.source.as_ref()?)?).iter().map(|state| point(&moved(state))).collect())
    }

    fn is_good(&self, space: &Region) -> bool {
        is_inside(space, &self.model.region(&self.marker).unwrap())
            && (!self.no_cycles || space.iter().all(|(a, b)| a == b))
    }

    fn works(&self, allowed: &Region) -> bool {
        let mut spaces = self.model.minimal_trap_spaces(allowed);
        spaces.retain(|space| !self.fixed_points || space.iter().all(|(low, high)| low == high));
        self.starts(allowed).unwrap_or(vec![allowed.clone()]).into_iter().all(|start| {
            let reach = self.model.closure(start, allowed);
            let mut counted = spaces.iter().filter(|space| is_inside(space, &reach)).peekable();
            counted.peek().is_some() && counted.all(|space| self.is_good(space))
        })
    }

    /// The sets of up to `most` clamps that leave every species a level and work, with no smaller one inside.
    fn answers(&self, most: usize, allow_marker: bool) -> BTreeSet<Vec<Bound>> {
        let mut clamps = self.model.bounds();
        clamps.retain(|clamp| allow_marker || self.marker.iter().all(|own| (own.0, own.1) != (clamp.0, clamp.1)));
        minimal_sets(&clamps, most, |set| self.model.region(set).is_some_and(|allowed| self.works(&allowed)))
    }
}

/// The sets of up to `most` of the sorted `clamps` that work, with no smaller one inside.
fn minimal_sets(clamps: &[Bound], most: usize, works: impl Fn(&[Bound]) -> bool) -> BTreeSet<Vec<Bound>> {
    let (mut answers, mut sets) = (BTreeSet::<Vec<Bound>>::new(), vec![Vec::new()]);
    for _ in 0..=most {
        sets.retain(|set| !answers.iter().any(|answer| answer.iter().all(|clamp| set.contains(clamp))));
        answers.extend(sets.iter().filter(|set| works(set)).cloned());
        let longer = |set: &Vec<Bound>| {
            let later = clamps.iter().filter(|&clamp| set.last().is_none_or(|last| last < clamp));
            later.map(|&clamp| [&set[..], &[clamp]].concat()).collect::<Vec<_>>()
        };
        sets = sets.iter().flat_map(longer).collect();
    }
    answers
}

#[test]
fn trap_spaces_are_boxes_of_levels() {
    for (Case { model, .. }, network, mut g) in Case::all(1, 600) {
        let sizes = [3, 5].map(|bound| below(&mut g, bound));
        let [clamps, around] = sizes.map(|size| model.random_bounds(&mut g, size));
        let expected = model.minimal_trap_spaces(&model.region(&clamps).unwrap());
        let found = TrapSpaces::new(&network).perturb(&model.atoms(&network, &clamps)).run().unwrap();
        let found: BTreeSet<_> = found.map(|space| space.to_string()).collect();
        assert_eq!(found, expected.iter().map(|space| model.spelled(space)).collect(), "{model:?} {clamps:?}");

        let start = Subspace::from_atoms(network.len(), model.atoms(&network, &around));
        let expected = model.closure(model.region(&around).unwrap(), &model.region(&[]).unwrap());
        assert_eq!(
            smallest_trap_space(&network, &start).unwrap().to_string(),
            model.spelled(&expected),
            "{model:?} {around:?}"
        );
    }
}

#[test]
fn checks_agree_and_their_counter_examples_are_levels() {
    let mut verdicts = [0; 2];
    for (case, network, mut g) in Case::all(2, 2000) {
        let size = below(&mut g, 3);
        let (model, clamps) = (&case.model, case.model.random_bounds(&mut g, size));
        let allowed = model.region(&clamps).unwrap();
        let check = Check::new(&network, case.property(&network)).perturb(&model.atoms(&network, &clamps));
        let verdict = check.explain(true).run().unwrap().verdict;
        assert_eq!(matches!(verdict, Verdict::Holds), case.works(&allowed), "{case:?} {clamps:?}");
        verdicts[usize::from(matches!(verdict, Verdict::Holds))] += 1;
        let Verdict::Fails(example) = verdict else { continue };
        let is_shown = |region: &Region, shown: Option<&Subspace>| {
            shown.is_some_and(|shown| shown.to_string() == model.spelled(region))
        };
        let start =
            case.starts(&allowed).map(|starts| starts.into_iter().find(|start| is_shown(start, example.source())));
        let reach =
            model.closure(start.map_or(allowed.clone(), |start| start.expect("a level of the source")), &allowed);
        let is_witness =
            |space: &Region| is_shown(space, example.trap_space()) && is_inside(space, &reach) && !case.is_good(space);
        assert!(
            example.trap_space().is_none() || model.minimal_trap_spaces(&allowed).iter().any(is_witness),
            "{case:?} {clamps:?}"
        );
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn every_method_lists_the_minimal_clamps_that_leave_a_level() {
    let methods =
        [Method::Auto, Method::Certificates, Method::Cegar2, Method::Cegar1, Method::Cegar0, Method::Complementary];
    let mut with_pairs = 0;
    for (case, network, mut g) in Case::all(3, 500) {
        let (most, allow_marker) = (2 + below(&mut g, 4) / 3, below(&mut g, 3) == 0);
        let expected = case.answers(most, allow_marker);
        with_pairs += usize::from(expected.iter().any(|answer| answer.len() > 1));
        let expected: BTreeSet<_> = expected.iter().map(|answer| case.model.atoms(&network, answer)).collect();
        for method in methods {
            let question = Reprogram::new(&network, case.property(&network)).max_size(most).allow_marker(allow_marker);
            let found: Vec<Vec<Atom>> =
                question.method(method).threads(1).run().unwrap().map(|answer| answer.to_vec()).collect();
            assert_eq!(
                (found.len(), found.into_iter().collect()),
                (expected.len(), expected.clone()),
                "{method:?} {case:?}"
            );
        }
    }
    assert!(with_pairs > 50, "{with_pairs}");
}

#[test]
fn a_varied_input_takes_each_level() {
    let mut with_levels = 0;
    for (case, network, mut g) in Case::all(6, 1500) {
        let (model, percent) = (&case.model, *g.choose(&[100, 60, 30]).unwrap());
        let inputs: Vec<usize> = (0..model.rules.len()).filter(|&own| model.rules[own].is_none()).collect();
        let parts = inputs.iter().flat_map(|&own| model.atoms(&network, &[(own, 1, true)])).map(Atom::component);
        let ensemble = Ensemble::of_inputs(&network, &parts.collect::<Vec<_>>());
        let settings = product(inputs.iter().map(|&own| (0..=model.highest[own]).collect()));
        let works_in = |clamps: &[Bound]| {
            let works = |setting: &&Vec<usize>| {
                let mut allowed = model.region(clamps).unwrap();
                inputs.iter().zip(*setting).for_each(|(&own, &level)| allowed[own] = (level, level));
                case.works(&allowed)
            };
            Some(settings.iter().filter(works).count()).filter(|works| 100 * works >= percent * settings.len())
        };
        let mut clamps = model.bounds();
        clamps.retain(|clamp| !inputs.contains(&clamp.0));
        let singles = clamps.iter().filter(|_| works_in(&[]).is_none()).map(|&clamp| vec![clamp]);
        let answer = |set: Vec<Bound>| Some((model.atoms(&network, &set), works_in(&set)? as u64));
        let expected: BTreeSet<_> = singles.chain([Vec::new()]).filter_map(answer).collect();
        with_levels += usize::from(inputs.iter().any(|&own| model.highest[own] > 1) && !expected.is_empty());

        let question = Reprogram::ensemble(&ensemble, case.property(&network)).max_size(1).allow_marker(true);
        let found = question.at_least(format!("{percent}%").parse().unwrap()).run().unwrap();
        let found = found.map(|answer| (answer.to_vec(), answer.works_in().unwrap().to_u64().unwrap()));
        assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{percent}% {case:?}");
    }
    assert!(with_levels > 100, "{with_levels}");
}

#[test]
fn a_model_with_levels_can_follow_another_in_an_ensemble() {
    for (case, network, _) in Case::all(7, 300).filter(|(case, ..)| case.source.is_none()) {
        let mut ensemble = Ensemble::default();
        // A first network with another component moves all the places.
        let unsplit = Network::from_bnet("s0_b1, 1").unwrap();
        ensemble.push("apart", &Network::from_bnet("apart, 0").unwrap()).unwrap();
        ensemble.push("model", &network).unwrap();
        assert!(ensemble.push("unsplit", &unsplit).is_err_and(|error| error.to_string().contains("other levels")));
        let moved = ensemble.network(1);
        let mut twice = Ensemble::default();
        (0..2).for_each(|_| twice.push("model", &moved).unwrap());
        let found = Reprogram::ensemble(&twice, case.property(&moved)).max_size(2).run().unwrap();
        let expected = case.answers(2, false).iter().map(|answer| case.model.atoms(&moved, answer)).collect();
        assert_eq!(found.map(|answer| answer.to_vec()).collect::<BTreeSet<_>>(), expected, "{case:?}");
    }
}

#[test]
fn the_quantified_formula_holds_for_the_pairs_that_leave_a_level_and_work() {
    let small = Case::all(4, 200).filter(|(_, network, _)| network.len() <= 5);
    for (case, network, _) in small {
        let case = Case { source: None, no_cycles: false, fixed_points: false, ..case };
        let question = Reprogram::new(&network, case.property(&network)).max_size(2).allow_marker(true);
        let text = question.qdimacs().unwrap().to_string();
        let numbers =
            |line: &str| line.split(' ').filter_map(|word| word.parse().ok()).filter(|&n| n != 0).collect::<Vec<i64>>();
        let lines = |start: &'static str| text.lines().filter(move |line| line.starts_with(start));
        let mut solver = Solver::new();
        let vars: Vec<_> = (0..=numbers(lines("p ").next().unwrap())[0]).map(|_| solver.new_var()).collect();
        let lit = |number: i64| vars[number.unsigned_abs() as usize].lit(number > 0);
        for clause in text.lines().filter(|line| !line.starts_with(['c', 'p', 'e', 'a'])) {
            solver.add_clause(&numbers(clause).into_iter().map(lit).collect::<Vec<_>>()).unwrap();
        }
        let variable = |&bound: &Bound| {
            let atom = case.model.atoms(&network, &[bound])[0];
            let ending = format!(" {}={}", network.name(atom.component()), u8::from(atom.value()));
            Some((bound, numbers(lines("c clamp ").find(|line| line.ends_with(&ending))?)[0]))
        };
        let clamps: Vec<_> = case.model.bounds().iter().filter_map(variable).collect();
        let universal = product(lines("a ").flat_map(numbers).map(|number| vec![lit(number), lit(-number)]));
        for pair in product([clamps.clone(), clamps.clone()].into_iter()).into_iter().filter(|pair| pair[0] <= pair[1])
        {
            let outer: Vec<_> =
                clamps.iter().map(|clamp| lit(if pair.contains(clamp) { clamp.1 } else { -clamp.1 })).collect();
            let holds =
                universal.iter().all(|x| matches!(solver.solve(&[&outer[..], x].concat()), Ok(Outcome::Sat(_))));
            let works = case.model.region(&[pair[0].0, pair[1].0]).is_some_and(|allowed| case.works(&allowed));
            assert_eq!(holds, works, "{case:?} {pair:?}");
        }
    }
}

#[test]
fn values_that_leave_no_level_are_refused() {
    let (case, network, _) = Case::all(5, 1).next().unwrap();
    let (none, some) = (case.model.atoms(&network, &[(0, 1, false), (0, 2, true)]), Property::marker(&[]));
    let errors = [
        TrapSpaces::new(&network).perturb(&none).run().err(),
        Check::new(&network, some.clone()).perturb(&none).run().err(),
        Reprogram::new(&network, some.reachable_from(&none)).run().err(),
        Reprogram::new(&network, Property::marker(&none)).run().err(),
    ];
    for error in errors.map(Option::unwrap) {
        assert!(matches!(error, Error::NoLevel { .. }) && error.to_string().contains("leave `s0` no level"), "{error}");
    }
}

#[test]
fn a_selective_treatment_works_in_both_cells() {
    let mut with_answers = 0;
    for (treated, network, mut g) in Case::all(6, 1500) {
        let model = &treated.model;
        // The cells differ in the level of one species, which is never clamped.
        let own = below(&mut g, model.highest.len());
        let at = |level| -> Vec<Bound> { (1..=model.highest[own]).map(|part| (own, part, part <= level)).collect() };
        let mutation = at(below(&mut g, model.highest[own] + 1));
        let health = if below(&mut g, 2) == 0 { Vec::new() } else { at(below(&mut g, model.highest[own] + 1)) };
        let cell = |marker, set: &[Bound]| {
            let source = treated.source.as_ref().map(|source| {
                let kept = source.iter().filter(|bound| set.is_empty() || bound.0 != own);
                kept.chain(set).copied().collect()
            });
            let case = Case { model: model.clone(), marker, source, ..treated };
            (network.with_constants(&model.atoms(&network, set)), case, set.to_vec())
        };
        let cells = [cell(treated.marker.clone(), &mutation), cell(model.random_bounds(&mut g, 1), &health)];
        let mut clamps = model.bounds();
        clamps.retain(|clamp| clamp.0 != own);
        let expected = minimal_sets(&clamps, 2, |set| {
            let works =
                |case: &Case, constants| model.region(&[set, constants].concat()).is_some_and(|r| case.works(&r));
            cells.iter().all(|(_, case, constants)| works(case, constants))
        });
        with_answers += usize::from(expected.iter().any(|answer| !answer.is_empty()));

        let [(mutant, goal), (healthy, spared)] =
            cells.map(|(network, case, _)| (network.clone(), case.property(&network)));
        let question = Reprogram::new(&mutant, goal).spare(&healthy, spared).max_size(2).allow_marker(true);
        let found = question.only(&model.atoms(&network, &clamps)).threads(1).run().unwrap();
        let expected: BTreeSet<_> = expected.iter().map(|answer| model.atoms(&network, answer)).collect();
        assert_eq!(
            BTreeSet::from_iter(found.map(|answer| answer.to_vec())),
            expected,
            "{treated:?} {mutation:?} {health:?}"
        );
    }
    assert!(with_answers > 200, "{with_answers}");
}
