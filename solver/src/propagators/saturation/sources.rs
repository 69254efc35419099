//! Foundedness by source pointers (Simons, Niemelä and Soininen 2002; Gebser, Kaufmann and Schaub 2012).
//!
//! Only nodes on a cycle take part. Such a node is *founded* while it has a rank. A founded `Or` points to one input,
//! its source, and a founded `And` rests on all its inputs; those of its own cycle are founded and have lower ranks.
//! Unless the node is false, nothing that it rests on is false.
//!
//! An input that turns false breaks this, and puts its reader in `shaken`. Backtracking breaks nothing, because it
//! only takes falsehoods away. It may leave a node that is neither false nor founded, which then goes to `todo`.

use super::graph::{ACYCLIC, ByNode, Graph, NodeId};
use crate::propagator::held;

type Values = ByNode<Option<bool>>;

const UNFOUNDED: u64 = u64::MAX;

#[derive(Clone, Copy, Debug)]
struct Support {
    rank: u64,
    /// For an `Or` on a cycle.
    source: Option<NodeId>,
    /// For an `And`: its inputs on the same cycle that are not founded.
    missing: u32,
    /// It is in `todo`, or stuck.
    queued: bool,
    /// It is in the set being collected.
    collected: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Sources {
    supports: ByNode<Support>,
    clock: u64,
    shaken: Vec<NodeId>,
    /// Nodes that need a foundation.
    todo: Vec<NodeId>,
    /// Heads that found none at their turn, and need not look again before the next backtrack.
    stuck: Vec<NodeId>,
    /// The same for inner gates.
    stuck_gates: Vec<NodeId>,
    stack: Vec<NodeId>,
}

impl Sources {
    pub fn new(graph: &Graph) -> Sources {
        let support = |node: NodeId| {
            let cycle = graph.nodes[node].cycle;
            let missing = graph.inputs(node).iter().filter(|&&input| graph.nodes[input].cycle == cycle).count() as u32;
            Support { rank: UNFOUNDED, source: None, missing, queued: cycle != ACYCLIC, collected: false }
        };
        let supports = ByNode(graph.ids().map(support).collect());
        let todo = graph.ids().filter(|&node| supports[node].queued).collect();
        Sources {
            supports,
            clock: 0,
            shaken: Vec::new(),
            todo,
            stuck: Vec::new(),
            stuck_gates: Vec::new(),
            stack: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        held(&self.supports.0) + held(&self.todo)
    }

    /// `input` of `reader` has turned false.
    #[inline]
    pub fn input_failed(&mut self, reader: NodeId, input: NodeId) {
        if self.supports[reader].source == Some(input) {
            self.shaken.push(reader);
        }
    }

    /// `node` is no longer false, or has lost its foundation.
    #[inline]
    pub fn enqueue(&mut self, graph: &Graph, node: NodeId) {
        let support = &mut self.supports[node];
        if support.rank == UNFOUNDED && !support.queued && graph.nodes[node].cycle != ACYCLIC {
            support.queued = true;
            self.todo.push(node);
        }
    }

    #[inline]
    pub fn backtracked(&mut self) {
        self.todo.append(&mut self.stuck);
        self.todo.append(&mut self.stuck_gates);
    }

    /// Mends the foundations, and returns a head that is left with none and is not false yet.
    pub fn unfounded_head(&mut self, graph: &Graph, values: &Values) -> Option<NodeId> {
        while let Some(node) = self.shaken.pop() {
            let failed = self.supports[node].source.is_some_and(|source| values[source] == Some(false));
            if failed && values[node] != Some(false) && !self.switch_source(graph, values, node) {
                self.withdraw(graph, values, node);
            }
        }
        while let Some(node) = self.todo.pop() {
            if self.is_wanting(values, node) {
                let ready = match graph.nodes[node].is_and {
                    true => self.supports[node].missing == 0,
                    false => self.switch_source(graph, values, node),
                };
                if ready {
                    self.found(graph, values, node);
                } else if graph.nodes[node].is_head {
                    self.stuck.push(node);
                    continue;
                } else {
                    self.stuck_gates.push(node);
                    continue;
                }
            }
            self.supports[node].queued = false;
        }
        while let Some(&head) = self.stuck.last() {
            if self.is_wanting(values, head) {
                return Some(head);
            }
            self.supports[head].queued = false;
            self.stuck.pop();
        }
        // With no head left, each inner gate has been founded or has fallen with the heads that it depends on.
        self.stuck_gates.drain(..).for_each(|gate| self.supports[gate].queued = false);
        None
    }

    #[inline]
    fn is_wanting(&self, values: &Values, node: NodeId) -> bool {
        self.supports[node].rank == UNFOUNDED && values[node] != Some(false)
    }

    /// Points an `Or` to an input that cannot depend on it, if there is one.
    #[inline]
    fn switch_source(&mut self, graph: &Graph, values: &Values, node: NodeId) -> bool {
        let (cycle, rank) = (graph.nodes[node].cycle, self.supports[node].rank);
        let serves = |&input: &NodeId| {
            values[input] != Some(false) && (graph.nodes[input].cycle != cycle || self.supports[input].rank < rank)
        };
        let source = graph.inputs(node).iter().copied().find(serves);
        self.supports[node].source = source;
        source.is_some()
    }

    /// Takes the foundation from `first`, and from all that cannot do without it.
    fn withdraw(&mut self, graph: &Graph, values: &Values, first: NodeId) {
        self.supports[first].rank = UNFOUNDED;
        self.stack.push(first);
        while let Some(node) = self.stack.pop() {
            self.enqueue(graph, node);
            let cycle = graph.nodes[node].cycle;
            for &reader in graph.readers(node).iter().filter(|&&reader| graph.nodes[reader].cycle == cycle) {
                let falls = if graph.nodes[reader].is_and {
                    self.supports[reader].missing += 1;
                    self.supports[reader].rank != UNFOUNDED
                } else {
                    self.supports[reader].source == Some(node) && !self.switch_source(graph, values, reader)
                };
                if falls {
                    self.supports[reader].rank = UNFOUNDED;
                    self.stack.push(reader);
                }
            }
        }
    }

    /// Ranks `first`, and all that were waiting for it.
    fn found(&mut self, graph: &Graph, values: &Values, first: NodeId) {
        self.rank(first);
        while let Some(node) = self.stack.pop() {
            let cycle = graph.nodes[node].cycle;
            for &reader in graph.readers(node).iter().filter(|&&reader| graph.nodes[reader].cycle == cycle) {
                let wanting = self.is_wanting(values, reader);
                let support = &mut self.supports[reader];
                if graph.nodes[reader].is_and {
                    support.missing -= 1;
                    if wanting && support.missing == 0 {
                        self.rank(reader);
                    }
                } else if wanting {
                    support.source = Some(node);
                    self.rank(reader);
                }
            }
        }
    }

    #[inline]
    fn rank(&mut self, node: NodeId) {
        self.clock += 1;
        // If it is stuck and falls again, it has to look for a foundation anew.
        (self.supports[node].rank, self.supports[node].queued) = (self.clock, false);
        self.stack.push(node);
    }

    /// Collects in `members` an unfounded set around `head`, and pushes on `boundary` its false ways in.
    pub fn collect(
        &mut self,
        graph: &Graph,
        values: &Values,
        head: NodeId,
        members: &mut Vec<NodeId>,
        boundary: &mut Vec<NodeId>,
    ) {
        members.clear();
        members.push(head);
        self.supports[head].collected = true;
        let (cycle, mut next) = (graph.nodes[head].cycle, 0);
        while let Some(&node) = members.get(next) {
            next += 1;
            let mut inputs = graph.inputs(node);
            if graph.nodes[node].is_and {
                // One missing input blocks it, at no cost if that is a member already.
                let is_missing = |&input: &NodeId| graph.nodes[input].cycle == cycle && self.is_wanting(values, input);
                let member = inputs.iter().position(|&input| self.supports[input].collected);
                let blocker = member.or_else(|| inputs.iter().position(is_missing)).expect("it is not founded");
                inputs = &inputs[blocker..=blocker];
            }
            for &input in inputs {
                if values[input] == Some(false) {
                    boundary.push(input);
                } else if !std::mem::replace(&mut self.supports[input].collected, true) {
                    members.push(input);
                }
            }
        }
        members.iter().for_each(|&member| self.supports[member].collected = false);
    }
}
