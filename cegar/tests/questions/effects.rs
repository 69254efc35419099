//! What all minimal trap spaces agree on, and their patterns on some components.

use std::collections::BTreeSet;

use trapline_cegar::{Effects, Status, TrapSpaces};
use trapline_network::Component;

use crate::{
    oracle::{Cube, Table},
    random::{atoms, for_all},
    scopes::Case,
    trapspaces::cube,
};

fn agreed(table: &Table) -> Vec<Option<bool>> {
    let spaces = table.minimal_trap_spaces();
    let is_shared = |fix| spaces.iter().all(|space| space.is_within(Cube::of(&[fix])));
    (0..table.len).map(|index| [false, true].into_iter().find(|&value| is_shared((index, value)))).collect()
}

#[test]
fn effects_equal_the_oracle() {
    fn property(case: Case) {
        let table = case.model.table();
        let (before, after) = (agreed(&table), agreed(&table.clamped(&case.fixes)));
        let expected: Vec<_> = (0..table.len).map(|i| (i, before[i], after[i])).filter(|row| row.1 != row.2).collect();
        let effects = Effects::new(&case.model.network(), &atoms(&case.fixes)).run().unwrap().effects.unwrap();
        let found: Vec<_> =
            effects.iter().map(|effect| (effect.component.index(), effect.before, effect.after)).collect();
        assert_eq!(found, expected);
    }
    for_all(41, 10_000, property as fn(Case));
}

#[test]
fn patterns_equal_the_oracle() {
    fn property(case: Case, picks: Vec<u8>, fixed_points: bool) {
        let table = case.model.table().clamped(&case.fixes);
        let shown: Vec<usize> = picks.iter().take(picks.len() % 7).map(|&pick| usize::from(pick) % table.len).collect();
        let mask = shown.iter().fold(0, |mask, index| mask | 1 << index);
        let spaces = table.minimal_trap_spaces().into_iter().filter(|&space| !fixed_points || case.is_point(space));
        let expected: BTreeSet<Cube> =
            spaces.map(|s| Cube { fixed: s.fixed & mask, values: s.values & mask }).collect();

        let question = TrapSpaces::new(&case.model.network()).perturb(&atoms(&case.fixes)).fixed_points(fixed_points);
        let mut patterns = question.show(&shown.into_iter().map(Component::new).collect::<Vec<_>>()).run().unwrap();
        let mut found: Vec<Cube> = patterns.by_ref().map(|pattern| cube(&pattern)).collect();
        found.sort_unstable();
        assert_eq!((found, patterns.status()), (Vec::from_iter(expected), Status::Complete));
    }
    for_all(42, 10_000, property as fn(Case, Vec<u8>, bool));
}
