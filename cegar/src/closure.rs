//! The least set of nodes that holds some seeds and every node whose gate it satisfies.
//!
//! The circuit can be read in two ways. Seeded with clamps, a node is *certain*: the closure is their percolation.
//! Seeded with the atoms of a configuration, a node is *possible*: the closure has the values that the smallest trap
//! space around that configuration allows, since a rule can give a value unless it is constantly the other one.

use trapline_encoder::{Circuit, Node};
use trapline_network::Connective;

const ABSENT: u32 = u32::MAX;

pub(crate) struct Closure {
    /// Each member that is no seed stands after the inputs that made it one.
    members: Vec<Node>,
    /// By node: its place in `members`.
    places: Vec<u32>,
    /// By node: how many more of its inputs must join before it does. An Or with several goes below 0.
    missing: Vec<i32>,
    /// What `missing` is in the empty set.
    wanted: Vec<i32>,
    is_seed: Vec<bool>,
    /// The readers of the members before this one have been told.
    told: usize,
}

impl Closure {
    /// The empty set.
    pub fn new(circuit: &Circuit) -> Self {
        let wanted = |node| match circuit.gate(node) {
            (Connective::And, inputs) => inputs.len() as i32,
            (Connective::Or, _) => 1,
        };
        let wanted: Vec<i32> = circuit.nodes().map(wanted).collect();
        let (places, is_seed) = (vec![ABSENT; wanted.len()], vec![false; wanted.len()]);
        Closure { members: Vec::new(), places, missing: wanted.clone(), wanted, is_seed, told: 0 }
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.places.fill(ABSENT);
        self.missing.copy_from_slice(&self.wanted);
        self.is_seed.fill(false);
        self.told = 0;
    }

    /// The atoms whose rules are constants. They join only as seeds.
    pub fn constants(circuit: &Circuit) -> impl Iterator<Item = Node> + '_ {
        circuit.atoms().filter(|&atom| circuit.gate(atom) == (Connective::And, &[]))
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.places[node.index()] != ABSENT
    }

    /// The members, in the order in which they joined.
    pub fn members(&self) -> &[Node] {
        &self.members
    }

    /// How many members came before `node`, if it is one.
    #[inline]
    pub fn place(&self, node: Node) -> Option<usize> {
        self.contains(node).then(|| self.places[node.index()] as usize)
    }

    /// Whether `node` was new when it was seeded.
    #[inline]
    pub fn is_seed(&self, node: Node) -> bool {
        self.is_seed[node.index()]
    }

    /// Adds `node`. Its consequences follow at the next [`spread`](Self::spread).
    #[inline]
    pub fn seed(&mut self, node: Node) {
        self.is_seed[node.index()] |= !self.contains(node);
        self.add(node);
    }

    #[inline]
    fn add(&mut self, node: Node) {
        if !self.contains(node) {
            self.places[node.index()] = self.members.len() as u32;
            self.members.push(node);
        }
    }

    /// Adds all that follows, breadth first, except the nodes that `is_barred`.
    pub fn spread(&mut self, circuit: &Circuit, is_barred: impl Fn(Node) -> bool) {
        while let Some(&node) = self.members.get(self.told) {
            self.told += 1;
            for &reader in circuit.readers(node) {
                self.missing[reader.index()] -= 1;
                if self.missing[reader.index()] == 0 && !is_barred(reader) {
                    self.add(reader);
                }
            }
        }
    }
}
