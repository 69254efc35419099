//! Checking one perturbation.

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{Breach, Check, Error, Property, Verdict};
use trapline_network::Network;

use crate::{
    oracle::{Cube, Fix},
    random::{Model, assignment, atoms, below, fixes, for_all},
    reprogram::SECOND_EXAMPLE,
};

#[derive(Clone, Debug)]
struct Case {
    model: Model,
    marker: Vec<Fix>,
    clamps: Vec<Fix>,
}

impl Arbitrary for Case {
    fn arbitrary(g: &mut Gen) -> Case {
        let (len, atoms, clamps) = (2 + below(g, 9), 1 + below(g, 2), below(g, 3));
        Case { model: Model::tangle(g, len), marker: assignment(g, len, atoms), clamps: assignment(g, len, clamps) }
    }
}

#[test]
fn verdicts_and_counter_examples_equal_the_oracle() {
    fn property(case: Case) {
        let table = case.model.table().clamped(&case.clamps);
        let check = Check::new(&case.model.network(), Property::marker(&atoms(&case.marker)));
        let Verdict::Fails(example) = check.perturb(&atoms(&case.clamps)).run().unwrap().verdict else {
            return assert!(table.shows(&case.marker));
        };
        let space = example.trap_space().unwrap();
        assert!(table.minimal_trap_spaces().contains(&Cube::of(&fixes(&space.atoms().collect::<Vec<_>>()))));
        let (atom, shown) = match *example.breach() {
            Breach::WrongValue(atom) => (atom, Some(!atom.value())),
            Breach::LeftFree(atom) => (atom, None),
            other => panic!("{other:?} does not concern a marker"),
        };
        assert!(atoms(&case.marker).contains(&atom));
        assert_eq!(space.get(atom.component()), shown);
    }
    for_all(2, 5000, property as fn(Case));
}

/// The paper gives this network the minimal trap spaces 010** and 10***. They are 01000, 01011, 10011 and 10**0.
#[test]
fn the_papers_second_example_oscillates_in_one_minimal_trap_space() {
    let network = Network::from_bnet(SECOND_EXAMPLE).unwrap();
    let Verdict::Fails(example) = Check::new(&network, Property::marker(&atoms(&[(2, false)]))).run().unwrap().verdict
    else {
        panic!("x3 oscillates");
    };
    assert_eq!(fixes(&example.trap_space().unwrap().atoms().collect::<Vec<_>>()), [(0, true), (1, false), (4, false)]);
    assert_eq!(*example.breach(), Breach::LeftFree(atoms(&[(2, false)])[0]));
}

#[test]
fn atoms_must_be_consistent_and_of_the_network() {
    let network = Network::from_bnet("a, b\nb, a").unwrap();
    let error = |marker: &[Fix]| Check::new(&network, Property::marker(&atoms(marker))).run().unwrap_err();
    assert_eq!(error(&[(2, true)]), Error::UnknownComponent { list: "marker", index: 2 });
    assert_eq!(error(&[(1, true), (1, false)]), Error::Contradictory { list: "marker", name: "b".into() });
}
