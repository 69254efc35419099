//! Steers the search for a free component toward short negative loops.
//!
//! Only a negative loop keeps a component free in a minimal trap space. Left to itself, the search walks upstream
//! until it closes any loop. In a giant strongly connected component that is a long positive one with countless
//! variants, each of which takes a lemma. So it first keeps free a path toward the nearest short negative loop. Noise
//! that changes with every round keeps it from staying in one barren place. None of this can change a verdict.

use std::collections::VecDeque;

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::{Assignment, Lit};

use crate::marks::Marks;

/// How many nodes upstream of a component are searched for a negative loop through it.
const LOOP_SEARCH_NODES: usize = 400;
const FAR: u32 = 1000;
/// The amounts of noise that rounds take in turn, in steps along a path.
const NOISES: [u32; 4] = [5, 21, 9, 65];

pub(super) struct Aim {
    /// By signal: the length of a path upstream to a negative loop, plus twice that of the loop.
    distances: Vec<u32>,
    round: u64,
    /// The free path so far, with the rail that each signal was reached on, and the next node of it.
    path: Marks,
    tip: Option<Node>,
}

impl Aim {
    pub fn new(circuit: &Circuit) -> Self {
        let mut marks = Marks::new(circuit.node_count());
        let mut distances = vec![FAR; circuit.node_count() / 2];
        let mut queue = VecDeque::new();
        for atom in circuit.atoms().filter(|atom| atom.value()) {
            if let Some(length) = negative_loop(circuit, atom, &mut marks) {
                distances[atom.signal()] = 2 * length;
                queue.push_back(atom);
            }
        }
        while let Some(node) = queue.pop_front() {
            let further = distances[node.signal()] + 1;
            for &reader in circuit.readers(node) {
                if further < distances[reader.signal()] {
                    distances[reader.signal()] = further;
                    queue.push_back(reader);
                }
            }
        }
        Aim { distances, round: 0, path: marks, tip: None }
    }

    /// Draws new noise.
    pub fn shaken(&mut self) -> &mut Self {
        self.round += 1;
        self
    }

    /// How far `node` seems to be from a negative loop in this round.
    pub fn distance(&self, node: Node) -> u32 {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = (self.round.wrapping_mul(GOLDEN) >> 8 ^ node.signal() as u64).wrapping_mul(GOLDEN) >> 40;
        self.distances[node.signal()] + mixed as u32 % NOISES[self.round as usize % NOISES.len()]
    }

    pub fn start(&mut self, goal: Node) {
        self.path.clear();
        self.tip = Some(goal);
    }

    /// Follows the path. Returns a literal that keeps it free, or `None` once it has closed a loop or ended.
    pub fn advance(&mut self, circuit: &Circuit, space: &TrapSpaceVars, assignment: Assignment<'_>) -> Option<Lit> {
        let rails = |node: Node| [space.lit(node), space.lit(node.dual())];
        let is_fixed = |node| rails(node).iter().any(|&rail| assignment.is_true(rail));
        while let Some(node) = self.tip.take().filter(|&node| !is_fixed(node)) {
            if let Some(open) = rails(node).into_iter().find(|&rail| assignment.value(rail).is_none()) {
                self.tip = Some(node);
                return Some(!open);
            }
            self.path.insert(node);
            let inputs = circuit.gate(node).1.iter().copied().filter(|&input| !is_fixed(input));
            if !inputs.clone().any(|input| self.path.contains(input.dual())) {
                self.tip = inputs.filter(|&input| !self.path.contains(input)).min_by_key(|&input| self.distance(input));
            }
        }
        None
    }
}

/// The length of the shortest path upstream from `atom` to its opposite, if there is one nearby.
fn negative_loop(circuit: &Circuit, atom: Node, met: &mut Marks) -> Option<u32> {
    met.clear();
    let mut queue = VecDeque::from([(atom, 1)]);
    for _ in 0..LOOP_SEARCH_NODES {
        let (node, length) = queue.pop_front()?;
        for &input in circuit.gate(node).1.iter().take(LOOP_SEARCH_NODES) {
            if input == atom.dual() {
                return Some(length);
            }
            if met.insert(input) {
                queue.push_back((input, length + 1));
            }
        }
    }
    None
}
