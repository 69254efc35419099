//! Feedback loops in the circuit, and the lemma that each gives.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::Lit;

use crate::marks::Marks;

const DONE: u32 = u32::MAX;

/// Finds strongly connected parts, by Tarjan's algorithm without recursion.
pub(crate) struct StrongParts {
    visited: Marks,
    /// By visited node: the lowest place in `stack` that it reaches, or `DONE` once its part has been reported.
    low: Vec<u32>,
    stack: Vec<Node>,
    /// Each node on the way from the root, with its place in `stack` and the number of its inputs seen.
    path: Vec<(Node, u32, usize)>,
}

impl StrongParts {
    pub fn new(circuit: &Circuit) -> Self {
        let nodes = circuit.node_count();
        StrongParts { visited: Marks::new(nodes), low: vec![0; nodes], stack: Vec::new(), path: Vec::new() }
    }

    /// Reports each part that `roots` reach along `inputs`, upstream first. Nodes that are out are passed over. A
    /// node on no loop is a part of its own.
    pub fn for_each<'a>(
        &mut self,
        roots: impl IntoIterator<Item = Node>,
        inputs: impl Fn(Node) -> &'a [Node],
        is_out: impl Fn(Node) -> bool,
        mut report: impl FnMut(&[Node]),
    ) {
        self.visited.clear();
        for root in roots {
            if !is_out(root) && !self.visited.contains(root) {
                self.enter(root);
            }
            while let Some(&mut (node, place, ref mut seen)) = self.path.last_mut() {
                match inputs(node).get(*seen) {
                    Some(&input) if is_out(input) => *seen += 1,
                    Some(&input) if self.visited.contains(input) => {
                        *seen += 1;
                        self.low[node.index()] = self.low[node.index()].min(self.low[input.index()]);
                    }
                    Some(&input) => self.enter(input),
                    None => {
                        self.path.pop();
                        if self.low[node.index()] == place {
                            report(&self.stack[place as usize..]);
                            self.stack.drain(place as usize..).for_each(|member| self.low[member.index()] = DONE);
                        }
                    }
                }
            }
        }
    }

    fn enter(&mut self, node: Node) {
        self.visited.insert(node);
        self.low[node.index()] = self.stack.len() as u32;
        self.path.push((node, self.stack.len() as u32, 0));
        self.stack.push(node);
    }
}

/// By node: the number of its strongly connected part, counted from upstream. The nodes that are out get `u32::MAX`.
pub(crate) fn strong_parts(circuit: &Circuit, is_out: &[bool]) -> Vec<u32> {
    let (mut parts, mut count) = (vec![u32::MAX; circuit.node_count()], 0);
    let number = |part: &[Node]| {
        part.iter().for_each(|node| parts[node.index()] = count);
        count += 1;
    };
    StrongParts::new(circuit).for_each(circuit.nodes(), |node| circuit.gate(node).1, |n| is_out[n.index()], number);
    parts
}

/// The *loop lemma* of `members`, which support each other once the nodes of `given` hold.
///
/// A trap space that holds `given` and contradicts no member can take the members in, so a minimal one has done so.
/// For example, with the rules `a = b & c` and `b = a`, the atoms `a=1` and `b=1` support each other given `c=1`. The
/// lemma says that a minimal trap space with `c=1` has `a=1`, or else `a=0` or `b=0`.
///
/// A clamp against a member is such a contradiction too. That is why the lemma mentions no clamp, and holds for every
/// perturbation.
pub(crate) fn loop_lemma(
    circuit: &Circuit,
    space: &TrapSpaceVars,
    members: impl Iterator<Item = Node> + Clone,
    given: impl Iterator<Item = Node>,
) -> Vec<Lit> {
    let atoms = members.filter(|&member| circuit.is_atom(member));
    let holds = atoms.clone().map(Node::dual).chain(atoms.take(1)).map(|atom| space.lit(atom));
    given.map(|node| !space.lit(node)).chain(holds).collect()
}
