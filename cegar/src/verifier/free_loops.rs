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
    /// By free node: how many more of its inputs it can lose and stay.
    slack: Vec<u32>,
    /// By free node: its first entry in `links`. A hub has hundreds of readers, of which few are free.
    first_links: Vec<u32>,
    /// A free reader, and the next entry of the same input.
    links: Vec<(Node, u32)>,
    /// Nodes that have left the set, and whose readers have not heard of it.
    dropped: Vec<Node>,
}

const NO_LINK: u32 = u32::MAX;

impl FreeLoops {
    pub fn new(circuit: &Circuit) -> Self {
        let (phases, nodes) = (vec![true; circuit.atom_count() / 2], circuit.node_count());
        let (slack, first_links) = (vec![0; nodes], vec![NO_LINK; nodes]);
        FreeLoops { phases, is_alive: Marks::new(nodes), slack, first_links, links: Vec::new(), dropped: Vec::new() }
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
            self.begin(circuit, rails.clone(), holds);
            for &atom in free.iter().filter(|&&node| circuit.is_atom(node)) {
                if self.is_alive.contains(atom) && self.is_alive.contains(atom.dual()) {
                    let keeps = !follows_phases || self.phases[atom.signal()] == atom.value();
                    let loser = if keeps { atom.dual() } else { atom };
                    self.slack[loser.index()] = u32::MAX;
                    self.dropped.push(loser);
                    self.settle();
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

    /// Begins with all of `rails`, and drops those that neither they nor what `holds` can support.
    fn begin(&mut self, circuit: &Circuit, rails: impl Iterator<Item = Node> + Clone, holds: impl Fn(Node) -> bool) {
        self.is_alive.clear();
        self.links.clear();
        for node in rails.clone() {
            self.is_alive.insert(node);
            self.first_links[node.index()] = NO_LINK;
        }
        for node in rails {
            let ((connective, inputs), before) = (circuit.gate(node), self.links.len());
            for input in inputs.iter().filter(|&&input| self.is_alive.contains(input)) {
                let next = std::mem::replace(&mut self.first_links[input.index()], self.links.len() as u32);
                self.links.push((node, next));
            }
            let slack = match connective {
                Connective::And => inputs.iter().all(|&i| self.is_alive.contains(i) || holds(i)).then_some(0),
                Connective::Or => (self.links.len() - before).checked_sub(1),
            };
            // One that is dropped already must not be dropped again.
            self.slack[node.index()] = slack.map_or(u32::MAX, |slack| slack as u32);
            self.dropped.extend(slack.is_none().then_some(node));
        }
        self.settle();
    }

    /// Takes the dropped nodes out, and all that then lack support.
    fn settle(&mut self) {
        while let Some(node) = self.dropped.pop() {
            self.is_alive.remove(node);
            let mut link = self.first_links[node.index()];
            while let Some(&(reader, next)) = self.links.get(link as usize) {
                let slack = &mut self.slack[reader.index()];
                self.dropped.extend((*slack == 0).then_some(reader));
                (*slack, link) = (slack.wrapping_sub(1), next);
            }
        }
    }
}
