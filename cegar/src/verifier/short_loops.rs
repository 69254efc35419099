//! Lemmas for the short loops of a free part.
//!
//! An extension shows the loops that it happens to lean on, which may lie far upstream and have countless variants.
//! The lemma that settles a candidate is often that of a short loop near the marker, so those are looked for as well.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::Lit;

use super::{branchers::FreePart, marks::Marks};

/// The search for a loop through one atom gives up after this many nodes.
const SEARCH_NODES: usize = 64;

pub(super) struct ShortLoops {
    met: Marks,
    /// Each node met, with the place of the one that reads it.
    queue: Vec<(Node, usize)>,
    members: Vec<Node>,
    /// The signals of the loops that this round has learned.
    covered: Marks,
}

impl ShortLoops {
    pub fn new(nodes: usize) -> Self {
        ShortLoops { met: Marks::new(nodes), queue: Vec::new(), members: Vec::new(), covered: Marks::new(nodes) }
    }

    /// Adds a lemma for the shortest loop through each free atom, nearest to the marker first. Returns how many.
    pub fn learn(
        &mut self,
        mut add: impl FnMut(&[Lit]),
        circuit: &Circuit,
        space: &TrapSpaceVars,
        free: &FreePart,
    ) -> u64 {
        let mut learned = 0;
        self.covered.clear();
        for atom in free.signals().filter(|&node| circuit.is_atom(node)).flat_map(|node| [node, node.dual()]) {
            if self.covered.contains(atom) || !self.find(circuit, free, atom) {
                continue;
            }
            let mut lemma: Vec<Lit> = vec![space.lit(atom)];
            for &member in &self.members {
                self.covered.insert(member);
                self.covered.insert(member.dual());
                lemma.extend(circuit.is_atom(member).then(|| space.lit(member.dual())));
                if let (Connective::And, inputs) = circuit.gate(member) {
                    lemma
                        .extend(inputs.iter().filter(|&&input| free.on_border.contains(input)).map(|&i| !space.lit(i)));
                }
            }
            add(&lemma);
            learned += 1;
        }
        learned
    }

    /// Looks for a consistent cycle through `atom` that needs nothing else but the border, and leaves it in `members`.
    fn find(&mut self, circuit: &Circuit, free: &FreePart, atom: Node) -> bool {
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
                    self.members.clear();
                    self.members.extend(path.map(|at| self.queue[at].0));
                    return !self.members.iter().any(|member| self.members.contains(&member.dual()));
                }
                if self.met.insert(input) {
                    self.queue.push((input, place));
                }
            }
        }
        false
    }
}
