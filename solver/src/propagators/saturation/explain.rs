//! Reasons, read off the counters' triggers when the solver asks for one.

use super::{
    State,
    graph::{ByNode, Graph, NodeId},
};
use crate::Lit;

/// Why a literal was implied.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    /// The body of this head took this value.
    Body(NodeId, bool),
    /// This reader must have this value, and needs the literal for it.
    Reader(NodeId, bool),
    /// The literal denies a member of this unfounded set.
    Unfounded(usize),
}

impl Cause {
    #[inline]
    pub fn tag(self) -> u32 {
        match self {
            Cause::Body(node, value) => node.0 << 3 | u32::from(value),
            Cause::Reader(node, value) => node.0 << 3 | 2 | u32::from(value),
            Cause::Unfounded(set) => (set as u32) << 3 | 4,
        }
    }

    pub fn from_tag(tag: u32) -> Cause {
        match tag & 6 {
            0 => Cause::Body(NodeId(tag >> 3), tag & 1 == 1),
            2 => Cause::Reader(NodeId(tag >> 3), tag & 1 == 1),
            _ => Cause::Unfounded(tag as usize >> 3),
        }
    }
}

/// Scratch for one reason. Between two, no node is marked.
#[derive(Clone, Debug)]
pub(super) struct Explainer {
    marks: ByNode<bool>,
    /// The nodes whose values the reason has to account for.
    marked: Vec<NodeId>,
}

impl Explainer {
    pub fn new(graph: &Graph) -> Explainer {
        Explainer { marks: graph.table(false), marked: Vec::new() }
    }

    pub fn explain(&mut self, graph: &Graph, state: &State, lit: Lit, cause: Cause, reason: &mut Vec<Lit>) {
        let value = match cause {
            Cause::Body(head, value) => {
                self.mark_grounds(graph, state, head, value);
                value
            }
            Cause::Reader(reader, value) => {
                reason.push(self.mark_siblings(graph, state, lit, reader, value));
                !value
            }
            Cause::Unfounded(set) => {
                let start = set.checked_sub(1).map_or(0, |last| state.boundary_ends[last]);
                self.mark(&state.boundaries[start as usize..state.boundary_ends[set] as usize]);
                false
            }
        };
        let mut next = 0;
        while let Some(&node) = self.marked.get(next) {
            next += 1;
            match graph.nodes[node].lit_for(value) {
                Some(lit) => reason.push(lit),
                None => self.mark_grounds(graph, state, node, value),
            }
        }
        self.marked.drain(..).for_each(|node| self.marks[node] = false);
    }

    fn mark<'a>(&mut self, nodes: impl IntoIterator<Item = &'a NodeId>) {
        self.marked.extend(nodes.into_iter().filter(|&&node| !std::mem::replace(&mut self.marks[node], true)));
    }

    /// Marks the inputs that gave `gate` its value.
    fn mark_grounds(&mut self, graph: &Graph, state: &State, gate: NodeId, value: bool) {
        if graph.nodes[gate].needs_all(value) {
            self.mark(graph.inputs(gate));
        } else {
            self.mark([&state.gates[gate].trigger]);
        }
    }

    /// Climbs from `lit` to the head that demanded it, and returns that head's literal. Wherever a gate had a choice
    /// of inputs, it marks the others, which had all failed.
    fn mark_siblings(&mut self, graph: &Graph, state: &State, lit: Lit, mut reader: NodeId, value: bool) -> Lit {
        let mut below = None;
        loop {
            if !graph.nodes[reader].needs_all(value) {
                let is_other = |&&input: &&NodeId| match below {
                    Some(gate) => input != gate,
                    None => graph.nodes[input].lit_for(value) != Some(lit),
                };
                self.mark(graph.inputs(reader).iter().filter(is_other));
            }
            if let Some(head) = graph.nodes[reader].lit_for(value) {
                return head;
            }
            below = Some(reader);
            reader = state.gates[reader].demanded_by[usize::from(value)].expect("a demand outlives what it implied");
        }
    }
}
