//! Listing minimal trap spaces.

use std::{collections::BTreeSet, time::Duration};

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{Check, Limits, Property, Status, Stop, TrapSpaces, Verdict, smallest_trap_space};
use trapline_network::{Network, Subspace};

use crate::{
    oracle::{Cube, Fix},
    random::{Expression, Model, assignment, atoms, below, fixes, for_all, one_in},
};

pub fn cube(space: &Subspace) -> Cube {
    Cube::of(&fixes(&space.atoms().collect::<Vec<_>>()))
}

#[derive(Clone, Debug)]
struct Case {
    model: Model,
    fixes: Vec<Fix>,
}

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Case {
        let len = 1 + below(g, 10);
        let mut model = Model::tangle(g, len);
        // Inputs multiply the answers, which takes the search past those that it blocks by clauses.
        let inputs = if one_in(g, 2) { len / 2 } else { 0 };
        (0..inputs).for_each(|index| model.0[index] = Expression::Literal((index, true)));
        let fixed = below(g, 3);
        Case { model, fixes: assignment(g, len, fixed) }
    }
}

#[test]
fn the_lists_equal_the_oracle() {
    fn property(case: Case) {
        let mut expected = case.model.table().clamped(&case.fixes).minimal_trap_spaces();
        for fixed_points in [false, true] {
            expected.retain(|cube| !fixed_points || cube.fixed.count_ones() as usize == case.model.0.len());
            let question = TrapSpaces::new(&case.model.network()).perturb(&atoms(&case.fixes));
            let mut spaces = question.clone().fixed_points(fixed_points).run().unwrap();
            let mut listed: Vec<Cube> = spaces.by_ref().map(|space| cube(&space)).collect();
            listed.sort_unstable();
            assert_eq!(listed, Vec::from_iter(expected.iter().copied()));
            assert_eq!(spaces.status(), Status::Complete);
            assert_eq!(question.fixed_points(fixed_points).run().unwrap().count_rest(), listed.len() as u64);
        }
    }
    for_all(20, 3000, property as fn(Case));
}

#[test]
fn the_smallest_trap_space_equals_the_oracle() {
    fn property(model: Model, start: u32, given: u32) {
        let (table, len) = (model.table(), model.0.len());
        let start: Vec<Fix> =
            (0..len).filter(|i| given >> (2 * i) & 3 != 1).map(|i| (i, start >> i & 1 == 1)).collect();
        let mut expected = Cube::of(&start);
        while let Some(x) = (0..1 << len).find(|&x| expected.holds(x) && !expected.holds(table.images[x as usize])) {
            expected.fixed &= !(table.images[x as usize] ^ expected.values);
            expected.values &= expected.fixed;
        }
        assert_eq!(
            cube(&smallest_trap_space(&model.network(), &Subspace::from_atoms(len, atoms(&start))).unwrap()),
            expected
        );
    }
    for_all(21, 2000, property as fn(Model, u32, u32));
}

/// Each unit is a toggle that lets a third component oscillate on one side.
fn toggles(units: usize) -> Network {
    let rules = (0..units).map(|i| format!("a{i}, !b{i}\nb{i}, !a{i}\nc{i}, a{i} & !c{i}\n"));
    Network::from_bnet(&rules.collect::<String>()).unwrap()
}

#[test]
fn many_answers_leave_few_clauses() {
    let mut spaces = TrapSpaces::new(&toggles(14)).run().unwrap();
    assert_eq!(spaces.by_ref().collect::<BTreeSet<_>>().len(), 1 << 14);
    assert!(spaces.stats().get("learned clauses") < 200, "{:?}", spaces.stats());
}

#[test]
fn a_stopped_list_says_why() {
    for (limits, stop) in
        [(Limits::new().timeout(Duration::ZERO), Stop::Timeout), (Limits::new().max_memory(1), Stop::Memory)]
    {
        let mut spaces = TrapSpaces::new(&toggles(40)).limits(limits).run().unwrap();
        assert_eq!((spaces.count_rest(), spaces.status()), (0, Status::Stopped(stop)));
    }
}

#[test]
fn long_chains_and_deep_brackets_need_no_stack() {
    const LENGTH: usize = 30_000;
    let chain: String = (1..LENGTH).map(|i| format!("x{i}, x{}\n", i - 1)).collect();
    let nest: String = (0..LENGTH).map(|i| format!("(x{i} {} ", ["&", "|"][i % 2])).collect();
    let network = Network::from_bnet(&format!("{chain}out, {nest}x0{}", ")".repeat(LENGTH))).unwrap();
    assert_eq!(TrapSpaces::new(&network).run().unwrap().count(), 2);
    let marker = Property::marker(&network.names().parse_assignment("out=1").unwrap());
    assert!(matches!(Check::new(&network, marker).run().unwrap().verdict, Verdict::Fails(_)));
}
