//! Finds loops among the free signals of a trap space without calling the solver.
//!
//! Any set of free nodes that supports itself shows that the trap space is not minimal, whether or not it fixes the
//! marker. Asking the solver for one costs a call that propagates through the whole cone, and loses the trail of the
//! call before. This looks at the free signals alone. It is greedy and may miss a set, and then the solver is asked.

use trapline_encoder::{Circuit, Node};
use trapline_network::Connective;
use trapline_solver::Assignment;

use super::Context;
use crate::{marks::Marks, support::Support};

pub(super) struct FreeLoops {
    /// By component: the value that it had in the solver's last extension with it. That is the first guess.
    phases: Vec<bool>,
    /// The free nodes that may still be in the set.
    is_alive: Marks,
    /// Those of them whose gates must be looked at again.
    waiting: Vec<Node>,
}

impl FreeLoops {
    pub fn new(circuit: &Circuit) -> Self {
        let phases = vec![true; circuit.atom_count() / 2];
        FreeLoops { phases, is_alive: Marks::new(circuit.node_count()), waiting: Vec::new() }
    }

    pub fn remember(&mut self, circuit: &Circuit, extension: &Support) {
        let chosen = extension.atoms(circuit).filter(|&atom| !extension.is_leaf(atom));
        chosen.for_each(|atom| self.phases[atom.signal()] = atom.value());
    }

    /// Looks for a set among the signals of `free` that leans only on itself and on what `assignment` makes true. If
    /// it finds one, `support` is its part behind the atom that is nearest to the marker.
    pub fn find(
        &mut self,
        context: Context<'_>,
        assignment: Assignment<'_>,
        free: &[Node],
        support: &mut Support,
    ) -> bool {
        let (circuit, holds) = (context.circuit, |node: Node| assignment.is_true(context.lit(node)));
        let rails = free.iter().flat_map(|&node| [node, node.dual()]);
        // The second guess is the rail on which each signal was met, which is the one that helps the marker.
        for follows_phases in [true, false] {
            self.is_alive.clear();
            rails.clone().for_each(|node| _ = self.is_alive.insert(node));
            self.waiting.extend(rails.clone());
            self.drop_unsupported(circuit, holds);
            for &atom in free.iter().filter(|&&node| circuit.is_atom(node)) {
                if self.is_alive.contains(atom) && self.is_alive.contains(atom.dual()) {
                    let keeps = !follows_phases || self.phases[atom.signal()] == atom.value();
                    self.remove(circuit, if keeps { atom.dual() } else { atom });
                    self.drop_unsupported(circuit, holds);
                }
            }
            if let Some(root) = rails.clone().find(|&node| circuit.is_atom(node) && self.is_alive.contains(node)) {
                let cost =
                    |_, input: Node| self.is_alive.contains(input).then(|| context.costs[input.index()] as usize);
                support.find(circuit, [root], holds, cost);
                return true;
            }
        }
        false
    }

    fn remove(&mut self, circuit: &Circuit, node: Node) {
        self.is_alive.remove(node);
        self.waiting.extend(circuit.readers(node).iter().filter(|&&reader| self.is_alive.contains(reader)));
    }

    fn drop_unsupported(&mut self, circuit: &Circuit, holds: impl Fn(Node) -> bool) {
        while let Some(node) = self.waiting.pop() {
            let is_supported = || match circuit.gate(node) {
                (Connective::And, inputs) => inputs.iter().all(|&input| self.is_alive.contains(input) || holds(input)),
                (Connective::Or, inputs) => inputs.iter().any(|&input| self.is_alive.contains(input)),
            };
            if self.is_alive.contains(node) && !is_supported() {
                self.remove(circuit, node);
            }
        }
    }
}
