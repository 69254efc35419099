//! What some nodes lean on: all inputs of an And, and one input of an Or.
//!
//! Among the nodes that hold in a trap space, a basis is a larger trap space that still holds the goals. Among the
//! members of a [`Closure`], it is a derivation of the goals from seeds.

use trapline_encoder::{Circuit, Node};
use trapline_network::Connective;

use crate::closure::Closure;

pub(crate) struct Basis {
    members: Vec<Node>,
    is_member: Vec<bool>,
    /// Members that are Ors. Their choices wait until all that is forced has joined, as that may serve them too.
    undecided: Vec<Node>,
}

impl Basis {
    pub fn new(circuit: &Circuit) -> Self {
        Basis { members: Vec::new(), is_member: vec![false; circuit.node_count()], undecided: Vec::new() }
    }

    /// Finds a basis of `goals`, which come first in it. It does not look behind a leaf. `cost(or, input)` is `None`
    /// for an input that the Or may not lean on; of the others it takes a member, or else the cheapest.
    pub fn find(
        &mut self,
        circuit: &Circuit,
        goals: impl IntoIterator<Item = Node>,
        is_leaf: impl Fn(Node) -> bool,
        cost: impl Fn(Node, Node) -> Option<usize>,
    ) -> &[Node] {
        self.members.drain(..).for_each(|member| self.is_member[member.index()] = false);
        self.undecided.clear();
        goals.into_iter().for_each(|goal| self.add(goal));
        let (mut next, mut next_undecided) = (0, 0);
        loop {
            while let Some(&node) = self.members.get(next) {
                next += 1;
                match circuit.gate(node) {
                    _ if is_leaf(node) => {}
                    (Connective::And, inputs) => inputs.iter().for_each(|&input| self.add(input)),
                    (Connective::Or, _) => self.undecided.push(node),
                }
            }
            let Some(&node) = self.undecided.get(next_undecided) else { return &self.members };
            next_undecided += 1;
            let rank = |&input: &Node| Some((!self.is_member[input.index()], cost(node, input)?, input));
            let (.., input) = circuit.gate(node).1.iter().filter_map(rank).min().expect("an Or holds by an input");
            self.add(input);
        }
    }

    /// Finds a derivation of `goals`, which are members of `closure`, from its seeds and other leaves.
    pub fn derive(
        &mut self,
        circuit: &Circuit,
        closure: &Closure,
        goals: impl IntoIterator<Item = Node>,
        is_leaf: impl Fn(Node) -> bool,
    ) -> &[Node] {
        let earlier = |node, input| closure.place(input).filter(|&place| Some(place) < closure.place(node));
        self.find(circuit, goals, |node| closure.is_seed(node) || is_leaf(node), earlier)
    }

    fn add(&mut self, node: Node) {
        if !std::mem::replace(&mut self.is_member[node.index()], true) {
            self.members.push(node);
        }
    }
}
