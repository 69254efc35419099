//! How a counter-example escapes: each claim is checked against the definitions.

use trapline_cegar::{Breach, Check, Escape, Oscillation, Property, Reason, Verdict};
use trapline_network::Network;

use crate::{
    explain::{assert_is_feedback, is_constant},
    oracle::{Cube, Fix, Table},
    random::{atoms, fixes, for_all},
    scopes::Case,
    trapspaces::cube,
};

/// Whether raising `source` can raise the rule of `target` within `space`, and whether it can lower it.
fn signs(table: &Table, space: Cube, source: usize, target: usize) -> [bool; 2] {
    let rule = |x: u32| table.images[x as usize] >> target & 1;
    let pairs =
        || (0..1 << table.len).filter(|&x| space.holds(x)).map(|x| (rule(x & !(1 << source)), rule(x | 1 << source)));
    [pairs().any(|(low, high)| low < high), pairs().any(|(low, high)| low > high)]
}

/// Whether `space` leaves the cycle and the path free, each link has an effect there, and the cycle can be negative.
fn oscillates(table: &Table, space: Cube, oscillation: &Oscillation) -> bool {
    let Oscillation { cycle, path, given, .. } = oscillation;
    let walk: Vec<usize> = cycle.iter().chain(&cycle[..1]).chain(path).map(|component| component.index()).collect();
    let links: Vec<[bool; 2]> = walk.windows(2).map(|pair| signs(table, space, pair[0], pair[1])).collect();
    let round = &links[..cycle.len()];
    walk.iter().all(|index| space.fixed >> index & 1 == 0)
        && space.is_within(Cube::of(&fixes(given)))
        && !links.contains(&[false, false])
        && (round.contains(&[true, true]) || round.iter().filter(|link| link[1]).count() % 2 == 1)
        && (1..cycle.len()).all(|place| !cycle[..place].contains(&cycle[place]))
}

#[test]
fn every_escape_is_true_and_ends_in_the_breach() {
    fn property(case: Case) {
        let (network, table) = (case.model.network(), case.model.table().clamped(&case.fixes));
        let checked =
            Check::new(&network, case.property(&network)).perturb(&atoms(&case.fixes)).explain(true).run().unwrap();
        let Verdict::Fails(example) = checked.verdict else { return assert!(checked.escape.is_none()) };
        let escape = checked.escape.unwrap().unwrap();
        assert_eq!(escape.steps.is_empty(), escape.oscillation.is_some());
        let Some(space) = example.trap_space().map(cube) else {
            let oscillation = escape.oscillation.unwrap();
            return assert!(table.minimal_trap_spaces().iter().any(|&space| oscillates(&table, space, &oscillation)));
        };
        if let Some(oscillation) = &escape.oscillation {
            assert!(oscillates(&table, space, oscillation));
            let last = *oscillation.path.last().unwrap_or(&oscillation.cycle[0]);
            return match *example.breach() {
                Breach::LeftFree(atom) => assert_eq!(atom.component(), last),
                Breach::Cycle(component) => assert_eq!(component, last),
                breach => assert_eq!(breach, Breach::Phenotype),
            };
        }

        let mut known: Vec<Fix> = Vec::new();
        for step in &escape.steps {
            let (own, given) = (fixes(&step.atoms), fixes(&step.given));
            assert!(given.iter().all(|fix| known.contains(fix)) && space.is_within(Cube::of(&own)));
            let follows = |given: &[Fix]| own.iter().all(|&fix| is_constant(&table, given, fix));
            match step.reason {
                Reason::Clamp => assert!(case.fixes.contains(&own[0])),
                Reason::Constant => assert!(follows(&[]) && !own.iter().any(|fix| case.fixes.contains(fix))),
                Reason::Rule => assert!(follows(&given)),
                Reason::Input => {
                    assert!(follows(&own) && is_constant(&table, &[(own[0].0, !own[0].1)], (own[0].0, !own[0].1)))
                }
                Reason::Loop => {
                    assert!(follows(&[&given[..], &own].concat()));
                    assert_is_feedback(&network, &own.iter().map(|fix| fix.0).collect::<Vec<_>>());
                }
                ref other => panic!("{other:?} has no place in an escape"),
            }
            known.extend(own);
        }
        let last = escape.steps.last().unwrap();
        match (example.breach(), &case.phenotype) {
            (Breach::WrongValue(atom), _) => assert!(last.atoms.contains(&atom.opposite())),
            (Breach::Phenotype, Some(formula)) => {
                let given = Cube::of(&fixes(&last.given));
                assert!(last.atoms.is_empty() && (0..1 << table.len).all(|x| !given.holds(x) || !formula.value(x)));
            }
            (breach, _) => panic!("{breach:?} is no wrong value"),
        }
    }
    for_all(40, 10_000, property as fn(Case));
}

fn escape(rules: &str, marker: &str) -> Escape {
    let network = Network::from_bnet(rules).unwrap();
    let marker = Property::marker(&network.names().parse_assignment(marker).unwrap());
    Check::new(&network, marker).explain(true).run().unwrap().escape.unwrap().unwrap()
}

#[test]
fn only_what_holds_the_wrong_value_up_is_told() {
    let steps =
        escape("a, 1\nb, 1\nc, 1\nall, a & b & c\nfar, all\nnear, 1\nidle, idle\nout, far | near", "out=0").steps;
    let told: Vec<_> = steps.iter().flat_map(|step| fixes(&step.atoms)).collect();
    assert_eq!(told, [(5, true), (7, true)]);
}

#[test]
fn the_loop_that_drives_an_oscillation_is_named_and_not_one_that_follows() {
    let oscillation = escape("a, !b\nb, a\nnear, a & !near\nout, near", "out=0").oscillation.unwrap();
    let numbers = [oscillation.cycle, oscillation.path].map(|part| Vec::from_iter(part.iter().map(|c| c.index())));
    assert_eq!(numbers, [[0, 1], [2, 3]]);
}
