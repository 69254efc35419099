//! The clamps that the search chooses from: classes of atoms that have the same effect.
//!
//! Let `y` be the only other component that reads `x`, let `x` be outside the marker, and let `x=v` alone force
//! `y=w`. Clamping `x=v` then does to the rest of the network exactly what clamping `y=w` does. A perturbation that
//! also clamps `y`, or a component between them, is not minimal either way, as one clamp hides the other. So the
//! search tries only the atom furthest downstream, and each answer stands for every choice of members.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Connective};

use crate::problem::Problem;

/// A class of equivalent clamps. They are numbered in the order of their first members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Clamp(pub u32);

impl Clamp {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct Clamps {
    /// By clamp: the atom that stands for the class. The user may not have allowed that one itself.
    nodes: Vec<Node>,
    /// By clamp: the allowed atoms of the class, sorted.
    members: Vec<SmallVec<[Atom; 2]>>,
    /// By atom of the circuit: the clamp that it stands for.
    by_node: Vec<Option<Clamp>>,
    /// By clamp.
    conflicts: Vec<SmallVec<[Clamp; 2]>>,
}

impl Clamps {
    /// Unless it `merges`, each class has one atom: what is a chain in the problem's network may be none in another.
    pub fn new(problem: &Problem, merges: bool, is_allowed: impl Fn(Atom) -> bool) -> Self {
        let circuit = &problem.circuit;
        let mut leaders: Vec<Node> = circuit.atoms().collect();
        if merges && problem.is_plain() {
            follow_chains(problem, &mut leaders);
        }
        let mut allowed: Vec<Node> = circuit.atoms().filter(|&node| is_allowed(circuit.atom(node))).collect();
        allowed.sort_unstable_by_key(|&node| circuit.atom(node));
        let mut clamps = Clamps {
            nodes: Vec::new(),
            members: Vec::new(),
            by_node: vec![None; circuit.atom_count()],
            conflicts: Vec::new(),
        };
        for node in allowed {
            let leader = leaders[node.index()];
            let clamp = *clamps.by_node[leader.index()].get_or_insert_with(|| {
                clamps.nodes.push(leader);
                clamps.members.push(SmallVec::new());
                Clamp(clamps.nodes.len() as u32 - 1)
            });
            clamps.members[clamp.index()].push(circuit.atom(node));
        }
        let conflicts = |&node: &Node| {
            let implied = circuit.network().names().implied(circuit.atom(node));
            implied.filter_map(|atom| clamps.of(circuit.node(atom.opposite())?)).collect()
        };
        clamps.conflicts = clamps.nodes.iter().map(conflicts).collect();
        clamps
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// How many clamps the classes spare the search.
    pub fn merged(&self) -> usize {
        self.members.iter().map(|members| members.len() - 1).sum()
    }

    /// By clamp: the atom that the verifier clamps.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    #[inline]
    pub fn node(&self, clamp: Clamp) -> Node {
        self.nodes[clamp.index()]
    }

    #[inline]
    pub fn of(&self, atom: Node) -> Option<Clamp> {
        self.by_node[atom.index()]
    }

    /// The clamps that cannot go with this one: the other value, and those that would leave a species no level.
    #[inline]
    pub fn conflicts(&self, clamp: Clamp) -> &[Clamp] {
        &self.conflicts[clamp.index()]
    }

    pub fn nodes_of(&self, clamps: &[Clamp]) -> Vec<Node> {
        clamps.iter().map(|&clamp| self.node(clamp)).collect()
    }

    /// The length of a set of clamps, in words.
    pub fn words(&self) -> usize {
        super::bits::words_for(self.len())
    }

    #[inline]
    pub fn members(&self, clamp: Clamp) -> &[Atom] {
        &self.members[clamp.index()]
    }
}

/// Points each atom at the last atom of its chain.
fn follow_chains(problem: &Problem, leaders: &mut [Node]) {
    let circuit = &problem.circuit;
    let network = circuit.network();
    let mut reader_counts = vec![0_u32; circuit.atom_count() / 2];
    for on in circuit.atoms().filter(|atom| atom.value()) {
        let component = circuit.atom(on).component();
        let others = network.regulators(component).iter().filter(|&&regulator| regulator != component);
        others
            .filter_map(|&other| circuit.node(Atom::new(other, true)))
            .for_each(|node| reader_counts[node.signal()] += 1);
    }
    problem.marker.iter().for_each(|node| reader_counts[node.signal()] = u32::MAX);
    let mut holds = FixedBitSet::with_capacity(circuit.node_count());
    // A component with one reader was first met from that reader, so it stands before it in the circuit.
    for atom in circuit.atoms().rev().filter(|atom| reader_counts[atom.signal()] == 1) {
        // A clamp on a part of a multi-valued species has conflicts that the others of a class would lack.
        let is_boolean = |node: &Node| network.names().parts(circuit.atom(*node).component()).len() == 1;
        if let Some(forced) = forced_by(circuit, atom, &mut holds).filter(|to| is_boolean(&atom) && is_boolean(to)) {
            leaders[atom.index()] = leaders[forced.index()];
        }
    }
}

/// The atom of another component whose gate holds given `atom` alone. `holds` is empty before and after.
fn forced_by(circuit: &Circuit, atom: Node, holds: &mut FixedBitSet) -> Option<Node> {
    let mut reached = vec![atom];
    holds.insert(atom.index());
    let (mut next, mut forced) = (0, None);
    while let Some(&node) = reached.get(next) {
        next += 1;
        for &reader in circuit.readers(node) {
            let (connective, inputs) = circuit.gate(reader);
            if connective == Connective::And && !inputs.iter().all(|input| holds.contains(input.index())) {
                continue;
            }
            if !circuit.is_atom(reader) {
                if !holds.put(reader.index()) {
                    reached.push(reader);
                }
            } else if reader.signal() != atom.signal() {
                forced = Some(reader);
            }
        }
    }
    reached.iter().for_each(|node| holds.remove(node.index()));
    forced
}
