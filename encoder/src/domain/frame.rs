//! The shape of a domain: which rules are open, and who can support whom.

use std::collections::VecDeque;

use trapline_network::{Atom, Connective, Sign};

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
    pub fn new(circuit: Circuit, spaces: &[RuleSpace]) -> Frame {
        let on = |component| circuit.node(Atom::new(component, true));
        let mut open = vec![None; circuit.atom_count() / 2];
        let mut sources = vec![Vec::new(); spaces.len()];
        for (rule, space) in spaces.iter().enumerate() {
            let Some(target) = on(space.target) else { continue };
            let on = |source| on(source).expect("the circuit reads every edge of an open rule");
            open[target.signal()] = Some(rule as u32);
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

    /// By node: whether it holds in the configuration that gives the components `values`, by signal.
    pub fn evaluate(&self, values: &[bool]) -> Vec<bool> {
        let mut holds: Vec<bool> = self.circuit.atoms().map(|atom| values[atom.signal()] == atom.value()).collect();
        for gate in self.circuit.nodes().skip(holds.len()) {
            let (connective, inputs) = self.circuit.gate(gate);
            let mut inputs = inputs.iter().map(|input| holds[input.index()]);
            let value = if connective == Connective::And { inputs.all(|held| held) } else { inputs.any(|held| held) };
            holds.push(value);
        }
        holds
    }

    /// By node: whether some network of the domain may let it hold within reach of the configuration in which the
    /// nodes of `holds` do. That takes one possible supporter, unless its gate is given and asks for all.
    pub fn possible(&self, rules: &[OpenRule], holds: &[bool]) -> Vec<bool> {
        let circuit = &self.circuit;
        let mut missing = vec![0_usize; holds.len()];
        let mut edges = Vec::new();
        for node in circuit.nodes().filter(|node| !holds[node.index()]) {
            let mut needed = match (self.open(node), circuit.gate(node)) {
                (Some(rule), _) => usize::from(!rules[rule].space.may_be_constant),
                (None, (Connective::And, inputs)) => inputs.len(),
                (None, (Connective::Or, _)) => 1,
            };
            self.supporters(rules, node, |input| needed = needed.saturating_sub(usize::from(holds[input.index()])));
            if needed > 0 {
                self.supporters(rules, node, |input| edges.extend((!holds[input.index()]).then_some((input, node))));
            }
            missing[node.index()] = needed;
        }
        edges.sort_unstable();
        let mut gained: Vec<Node> = circuit.nodes().filter(|n| !holds[n.index()] && missing[n.index()] == 0).collect();
        while let Some(input) = gained.pop() {
            let readers = edges[edges.partition_point(|edge| edge.0 < input)..].iter();
            for &(_, reader) in readers.take_while(|edge| edge.0 == input) {
                gained.extend((missing[reader.index()] == 1).then_some(reader));
                missing[reader.index()] = missing[reader.index()].saturating_sub(1);
            }
        }
        missing.into_iter().map(|missing| missing == 0).collect()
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
