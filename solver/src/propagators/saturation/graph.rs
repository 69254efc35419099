//! The definitions as a graph that never changes.
//!
//! A node is an outside literal, an inner gate, or a head, which is both a literal and a gate. Inner gates alone
//! form no cycle, so every cycle passes through a head.

use std::ops::{Index, IndexMut, Range};

use super::definitions::{Definitions, Shape};
use crate::{Lit, propagator::held};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeId(pub u32);

/// A table by node.
#[derive(Clone, Debug)]
pub(super) struct ByNode<T>(pub Vec<T>);

impl<T> Index<NodeId> for ByNode<T> {
    type Output = T;

    #[inline]
    fn index(&self, node: NodeId) -> &T {
        &self.0[node.0 as usize]
    }
}

impl<T> IndexMut<NodeId> for ByNode<T> {
    #[inline]
    fn index_mut(&mut self, node: NodeId) -> &mut T {
        &mut self.0[node.0 as usize]
    }
}

/// The `cycle` of a node that lies on none.
pub(super) const ACYCLIC: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// `None` for an inner gate.
    pub lit: Option<Lit>,
    pub is_and: bool,
    pub is_head: bool,
    /// Its strongly connected component.
    pub cycle: u32,
    inputs: Range<u32>,
    readers: Range<u32>,
}

impl Node {
    /// The literal that says the node has `value`.
    #[inline]
    pub fn lit_for(&self, value: bool) -> Option<Lit> {
        self.lit.map(|lit| if value { lit } else { !lit })
    }

    /// Whether the gate has `value` only when all its inputs have.
    #[inline]
    pub fn needs_all(&self, value: bool) -> bool {
        self.is_and == value
    }
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    pub nodes: ByNode<Node>,
    inputs: Vec<NodeId>,
    readers: Vec<NodeId>,
}

impl Graph {
    /// Keeps the terms that a head depends on. A gate that only one head reads becomes that head's own.
    pub fn new(definitions: &Definitions) -> Graph {
        let Definitions { shapes, heads, .. } = definitions;
        let gate = |term: usize| match shapes[term] {
            Shape::Gate { is_and, start, end } => Some((is_and, &definitions.inputs[start as usize..end as usize])),
            Shape::Lit(_) => None,
        };
        let mut uses = vec![0_u32; shapes.len()];
        heads.iter().flat_map(|&(head, body)| [head, body]).for_each(|term| uses[term as usize] += 1);
        for term in (0..shapes.len()).rev() {
            if let Some((_, inputs)) = gate(term).filter(|_| uses[term] > 0) {
                inputs.iter().for_each(|&input| uses[input as usize] += 1);
            }
        }
        let mut gates: Vec<_> = (0..shapes.len()).map(gate).collect();
        for (head, body) in heads {
            gates[*head as usize] = match gate(*body as usize) {
                Some(own) if own.1.is_empty() || uses[*body as usize] == 1 => {
                    uses[*body as usize] = 0;
                    Some(own)
                }
                _ => Some((true, std::slice::from_ref(body))),
            };
        }

        let kept = || (0..shapes.len()).filter(|&term| uses[term] > 0);
        let mut ids = vec![NodeId(0); shapes.len()];
        kept().zip(0..).for_each(|(term, id)| ids[term] = NodeId(id));
        let mut inputs = Vec::new();
        let nodes = kept().map(|term| {
            let lit = if let Shape::Lit(lit) = shapes[term] { Some(lit) } else { None };
            let (start, (is_and, terms)) = (inputs.len() as u32, gates[term].unwrap_or_default());
            inputs.extend(terms.iter().map(|&input| ids[input as usize]));
            let is_head = lit.is_some() && gates[term].is_some();
            Node { lit, is_and, is_head, cycle: ACYCLIC, inputs: start..inputs.len() as u32, readers: 0..0 }
        });
        let mut graph = Graph { nodes: ByNode(nodes.collect()), inputs, readers: Vec::new() };
        graph.index_readers();
        graph.find_cycles();
        graph
    }

    pub fn bytes(&self) -> usize {
        held(&self.nodes.0) + held(&self.inputs) + held(&self.readers)
    }

    fn index_readers(&mut self) {
        self.inputs.iter().for_each(|&input| self.nodes[input].readers.end += 1);
        let mut start = 0;
        for node in &mut self.nodes.0 {
            start += std::mem::replace(&mut node.readers, start..start).end;
        }
        self.readers = vec![NodeId(0); self.inputs.len()];
        for reader in self.ids() {
            for edge in self.nodes[reader].inputs.clone() {
                let readers = &mut self.nodes[self.inputs[edge as usize]].readers;
                self.readers[readers.end as usize] = reader;
                readers.end += 1;
            }
        }
    }

    /// Kosaraju's two passes, without recursion.
    fn find_cycles(&mut self) {
        let mut met = self.table(false);
        let (mut finished, mut path) = (Vec::new(), Vec::new());
        for root in self.ids() {
            if !std::mem::replace(&mut met[root], true) {
                path.push((root, self.inputs(root).iter()));
            }
            while let Some((node, inputs)) = path.last_mut() {
                match inputs.find(|&&input| !std::mem::replace(&mut met[input], true)) {
                    Some(&input) => path.push((input, self.inputs(input).iter())),
                    None => {
                        finished.push(*node);
                        path.pop();
                    }
                }
            }
        }
        let (mut placed, mut members) = (self.table(false), Vec::new());
        for &root in finished.iter().rev() {
            if std::mem::replace(&mut placed[root], true) {
                continue;
            }
            members.clear();
            members.push(root);
            let mut next = 0;
            while let Some(&member) = members.get(next) {
                next += 1;
                members.extend(self.readers(member).iter().filter(|&&r| !std::mem::replace(&mut placed[r], true)));
            }
            if members.len() > 1 || self.inputs(root).contains(&root) {
                members.iter().for_each(|&member| self.nodes[member].cycle = root.0);
            }
        }
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.0.len() as u32).map(NodeId)
    }

    pub fn table<T: Clone>(&self, entry: T) -> ByNode<T> {
        ByNode(vec![entry; self.nodes.0.len()])
    }

    #[inline]
    pub fn inputs(&self, node: NodeId) -> &[NodeId] {
        let range = &self.nodes[node].inputs;
        &self.inputs[range.start as usize..range.end as usize]
    }

    #[inline]
    pub fn readers(&self, node: NodeId) -> &[NodeId] {
        let range = &self.nodes[node].readers;
        &self.readers[range.start as usize..range.end as usize]
    }
}
