//! The shape of a domain: which rules are open, and who can support whom.

use std::collections::VecDeque;

use trapline_network::{Atom, Sign};

use super::{RuleSpace, rule::OpenRule};
use crate::{Circuit, Node};

#[derive(Debug)]
pub(super) struct Frame {
    /// Its gates count only for the given rules.
    pub circuit: Circuit,
    /// By signal of a component: its place among the open rules.
    open: Vec<Option<u32>>,
    /// By open rule of the circuit, then by regulator: the atom that fixes it to 1.
    pub sources: Vec<Vec<Node>>,
}

impl Frame {
    /// Sorts the edges of each space so that the regulators nearest to an input come first. Supports that try them in
    /// that order are short.
    pub fn new(circuit: Circuit, spaces: &mut [RuleSpace]) -> Frame {
        let on = |component| circuit.node(Atom::new(component, true));
        let depths = depths(&circuit);
        let mut open = vec![None; circuit.atom_count() / 2];
        let mut sources = vec![Vec::new(); spaces.len()];
        for (rule, space) in spaces.iter_mut().enumerate() {
            let Some(target) = on(space.target) else { continue };
            let on = |source| on(source).expect("the circuit reads every edge of an open rule");
            open[target.signal()] = Some(rule as u32);
            space.edges.sort_by_key(|edge| depths[on(edge.source).signal()]);
            sources[rule] = space.edges.iter().map(|edge| on(edge.source)).collect();
        }
        Frame { circuit, open, sources }
    }

    /// The open rule of `node`, if it is an atom and has one.
    #[inline]
    pub fn open(&self, node: Node) -> Option<usize> {
        self.open.get(node.signal()).copied().flatten().map(|rule| rule as usize)
    }

    /// Visits the nodes that can help `node` to hold.
    #[inline]
    pub fn supporters(&self, rules: &[OpenRule], node: Node, mut visit: impl FnMut(Node)) {
        let Some(rule) = self.open(node) else { return self.circuit.gate(node).1.iter().copied().for_each(visit) };
        for (edge, &on) in rules[rule].space.edges.iter().zip(&self.sources[rule]) {
            let alike = if node.value() { on } else { on.dual() };
            if edge.sign != Some(Sign::Negative) {
                visit(alike);
            }
            if edge.sign != Some(Sign::Positive) {
                visit(alike.dual());
            }
        }
    }

    /// By signal upstream of `goals`, a value: that of the goal, else that of most `votes`, else the one that helps the
    /// nearest signal downstream to its own.
    pub fn spread(&self, rules: &[OpenRule], goals: &[Node], votes: &[i32]) -> Vec<Option<bool>> {
        let mut values: Vec<Option<bool>> = vec![None; self.circuit.node_count() / 2];
        let mut queue: VecDeque<Node> = goals.iter().copied().collect();
        goals.iter().for_each(|atom| values[atom.signal()] = Some(atom.value()));
        while let Some(node) = queue.pop_front() {
            self.supporters(rules, node, |input| {
                if values[input.signal()].is_none() {
                    let vote = votes.get(input.signal()).copied().unwrap_or(0);
                    let input = if vote == 0 || (vote > 0) == input.value() { input } else { input.dual() };
                    values[input.signal()] = Some(input.value());
                    queue.push_back(input);
                }
            });
        }
        values
    }
}

/// By signal: the length of the shortest path to it from a constant, or failing that from an input that keeps its value.
fn depths(circuit: &Circuit) -> Vec<u32> {
    let mut depths = vec![u32::MAX; circuit.node_count() / 2];
    for reads_itself in [false, true] {
        let is_source = |&atom: &Node| atom.value() && *circuit.gate(atom).1 == [atom][..usize::from(reads_itself)];
        let mut queue: VecDeque<Node> = circuit.atoms().filter(is_source).collect();
        let first = if reads_itself { depths.len() as u32 } else { 0 };
        queue.iter().for_each(|source| depths[source.signal()] = first);
        while let Some(node) = queue.pop_front() {
            for &reader in circuit.readers(node) {
                if depths[reader.signal()] == u32::MAX {
                    depths[reader.signal()] = depths[node.signal()] + 1;
                    queue.push_back(reader);
                }
            }
        }
    }
    depths
}
