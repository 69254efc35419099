//! The paper's loop, on networks beyond the oracle's reach, where loops are long and the solver has much to learn.

use quickcheck::Gen;
use trapline_cegar::{Method, Property, Reprogram};
use trapline_encoder::{Abstraction, Circuit, Node};
use trapline_network::Component;
use trapline_solver::Solver;

use crate::{
    random::{Model, atoms, one_in},
    reprogram::{grouped, listed},
};

const MARKER: [(usize, bool); 2] = [(0, true), (1, false)];

fn tangle(seed: u64) -> Model {
    Model::tangle(&mut Gen::from_size_and_seed(100, seed), 24)
}

#[test]
fn the_loop_equals_the_certificates_and_uses_every_propagator() {
    let counters = ["refinements", "saturation implications", "bdd implications", "cardinality implications"];
    let mut totals = [0; 4];
    for seed in 0..60 {
        let question = Reprogram::new(&tangle(seed).network(), Property::marker(&atoms(&MARKER))).max_size(4);
        let by_loop = question.clone().method(Method::Cegar2);
        let (list, by_tree) = (listed(by_loop.clone()), question.method(Method::Certificates));
        assert_eq!(list, listed(by_tree.clone()), "seed {seed}");
        assert_eq!(grouped(by_loop.clone(), &list), grouped(by_tree, &list), "seed {seed}");
        let mut answers = by_loop.run().unwrap();
        answers.count_rest();
        totals.iter_mut().zip(counters).for_each(|(total, name)| *total += answers.stats().get(name));
    }
    assert!(totals.iter().all(|&total| total >= 30), "{counters:?}: {totals:?}");
}

/// Each refinement is followed by just one call, so a clause that is older than a call is older than its refinement.
#[test]
fn clauses_learned_in_one_refinement_are_used_in_later_ones() {
    let mut reused = 0;
    for seed in 0..20 {
        let circuit = Circuit::new(&tangle(seed).network(), &[0, 1].map(Component::new));
        let marker: Vec<Node> = atoms(&MARKER).into_iter().filter_map(|atom| circuit.node(atom)).collect();
        let clampable: Vec<Node> =
            circuit.atoms().filter(|a| marker.iter().all(|m| m.signal() != a.signal())).collect();
        let (mut solver, mut g) = (Solver::new(), Gen::from_size_and_seed(100, seed));
        let mut abstraction = Abstraction::new(&mut solver, &circuit, &marker, &clampable, 3).unwrap();
        let premises: Vec<_> = abstraction.at_most(3).into_iter().chain([abstraction.active()]).collect();
        for refinement in 0..8 {
            let ons = circuit.atoms().filter(|atom| atom.value());
            let x: Vec<Node> = ons.map(|on| if one_in(&mut g, 2) { on } else { on.dual() }).collect();
            abstraction.require_good_within(&mut solver, &circuit, &x).unwrap();
            _ = solver.call().regions(abstraction.regions()).premises(&premises).solve().unwrap();
            assert!(refinement > 0 || solver.stats().learned_reused == 0);
        }
        reused += solver.stats().learned_reused;
    }
    assert!(reused > 0);
}
