//! Loop lemmas: what rules out a trap space that is not minimal.
//!
//! Let the atoms `U` support each other once the nodes `B` hold. A trap space that holds `B` and contradicts nothing
//! in `U` can take `U` in, so a minimal one has done so. A clamp against `U` is such a contradiction, which is why the
//! lemma mentions no clamp and holds for every perturbation.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::Lit;

use super::{marks::Marks, support::Support};

const DONE: u32 = u32::MAX;

/// Finds the strongly connected parts of a support, by Tarjan's algorithm without recursion.
pub(super) struct Loops {
    visited: Marks,
    /// By node: the lowest place in `stack` that it reaches, or `DONE` once its part is taken off.
    low: Vec<u32>,
    stack: Vec<Node>,
    /// Each node with its place in `stack` and the number of its inputs seen.
    path: Vec<(Node, u32, usize)>,
    lemma: Vec<Lit>,
}

impl Loops {
    pub fn new(nodes: usize) -> Self {
        Loops {
            visited: Marks::new(nodes),
            low: vec![0; nodes],
            stack: Vec::new(),
            path: Vec::new(),
            lemma: Vec::new(),
        }
    }

    /// Adds a lemma for each loop of `support` above its `leaves`. Returns how many.
    pub fn learn(
        &mut self,
        mut add: impl FnMut(&[Lit]),
        circuit: &Circuit,
        space: &TrapSpaceVars,
        support: &Support,
        leaves: &Marks,
    ) -> u64 {
        let mut learned = 0;
        self.visited.clear();
        self.enter(support.members[0]);
        while let Some(&mut (node, place, ref mut seen)) = self.path.last_mut() {
            let inputs = support.inputs(circuit, node);
            if let Some(&input) = inputs.get(*seen) {
                if leaves.contains(input) {
                    *seen += 1;
                } else if self.visited.contains(input) {
                    *seen += 1;
                    self.low[node.index()] = self.low[node.index()].min(self.low[input.index()]);
                } else {
                    self.enter(input);
                }
                continue;
            }
            self.path.pop();
            if self.low[node.index()] == place {
                if self.stack.len() > place as usize + 1 || inputs.contains(&node) {
                    self.write_lemma(place as usize, circuit, space, support);
                    add(&self.lemma);
                    learned += 1;
                }
                self.stack.drain(place as usize..).for_each(|member| self.low[member.index()] = DONE);
            }
        }
        learned
    }

    fn enter(&mut self, node: Node) {
        self.visited.insert(node);
        self.low[node.index()] = self.stack.len() as u32;
        self.path.push((node, self.stack.len() as u32, 0));
        self.stack.push(node);
    }

    /// The lemma of the loop `stack[from..]`.
    fn write_lemma(&mut self, from: usize, circuit: &Circuit, space: &TrapSpaceVars, support: &Support) {
        let members = &self.stack[from..];
        let atoms = members.iter().copied().filter(|&member| circuit.is_atom(member));
        let outside = |input: &&Node| !self.visited.contains(**input) || self.low[input.index()] == DONE;
        let boundary = members.iter().flat_map(|&member| support.inputs(circuit, member)).filter(outside);
        self.lemma.clear();
        self.lemma.extend(boundary.map(|&input| !space.lit(input)));
        self.lemma.extend(atoms.clone().map(|atom| space.lit(atom.dual())));
        self.lemma.extend(atoms.take(1).map(|atom| space.lit(atom)));
    }
}
