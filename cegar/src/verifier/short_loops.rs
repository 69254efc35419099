//! Lemmas for the short loops of a free part.
//!
//! An extension shows the loops that it happens to lean on, which may lie far upstream and have countless variants.
//! The lemma that settles a candidate is often that of a short loop near the marker, so those are looked for as well.

use trapline_encoder::{Circuit, Node};
use trapline_network::Connective;
use trapline_solver::Solver;

use super::{Context, Lemmas, explore::FreePart};
use crate::{loops::loop_lemma, marks::Marks};

/// The search for a loop through one atom gives up after this many nodes.
const SEARCH_NODES: usize = 64;

pub(super) struct ShortLoops {
    met: Marks,
    /// Each node met, with the place of the one that reads it.
    queue: Vec<(Node, usize)>,
    /// The signals of the loops that this round has learned.
    covered: Marks,
    pub found: u64,
}

impl ShortLoops {
    pub fn new(nodes: usize) -> Self {
        ShortLoops { met: Marks::new(nodes), queue: Vec::new(), covered: Marks::new(nodes), found: 0 }
    }

    /// Adds a lemma for the shortest loop through each free atom, nearest to the marker first.
    pub fn learn(&mut self, solver: &mut Solver, context: Context<'_>, free: &FreePart, lemmas: &mut Lemmas) {
        let circuit = context.circuit;
        self.covered.clear();
        for atom in free.signals().filter(|&node| circuit.is_atom(node)).flat_map(|node| [node, node.dual()]) {
            let Some(members) = (!self.covered.contains(atom)).then(|| self.find(circuit, free, atom)).flatten() else {
                continue;
            };
            members.iter().flat_map(|&member| [member, member.dual()]).for_each(|rail| _ = self.covered.insert(rail));
            let ands = members.iter().map(|&member| circuit.gate(member)).filter(|gate| gate.0 == Connective::And);
            let given = ands.flat_map(|gate| gate.1).copied().filter(|&input| free.on_border.contains(input));
            lemmas.add(solver, loop_lemma(circuit, context.space, members.iter().rev().copied(), given));
            self.found += 1;
        }
    }

    /// Looks for a consistent cycle that needs nothing else but the border, and ends in `atom`.
    fn find(&mut self, circuit: &Circuit, free: &FreePart, atom: Node) -> Option<Vec<Node>> {
        self.met.clear();
        self.queue.clear();
        self.queue.push((atom, 0));
        for place in 0..SEARCH_NODES {
            let Some(&(node, _)) = self.queue.get(place) else { break };
            let (connective, inputs) = circuit.gate(node);
            let unmet = inputs.iter().copied().filter(|&input| !free.on_border.contains(input));
            if connective == Connective::And && unmet.clone().count() > 1 {
                continue;
            }
            for input in unmet.filter(|input| !free.on_border.contains(input.dual())) {
                if input == atom {
                    let path = std::iter::successors(Some(place), |&at| (at > 0).then(|| self.queue[at].1));
                    let members: Vec<Node> = path.map(|at| self.queue[at].0).collect();
                    return (!members.iter().any(|member| members.contains(&member.dual()))).then_some(members);
                }
                if self.met.insert(input) {
                    self.queue.push((input, place));
                }
            }
        }
        None
    }
}
