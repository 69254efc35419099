//! Builds a small trap space around some nodes, deciding only what they lean on.
//!
//! A *support* is a set of true nodes in which each node is a leaf, or an And with all its inputs in the set, or an
//! Or with one. If its leaves are clamps, its atoms are a trap space, whatever the solver has left unassigned.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Assignment, Lit};

use super::marks::Marks;

/// What the branchers read.
pub(super) struct Terrain {
    pub space: TrapSpaceVars,
    /// By node: a guess at how many clamps could break its smallest support.
    pub costs: Vec<f32>,
}

impl Terrain {
    pub fn new(circuit: &Circuit, space: TrapSpaceVars) -> Self {
        const ROUNDS: usize = 6;
        // Keeps the sums finite around cycles, where a true support would count each atom once.
        const DISCOUNT: f32 = 0.9;
        let mut costs = vec![1.0_f32; circuit.node_count()];
        for _ in 0..ROUNDS {
            for on in circuit.atoms().filter(|atom| atom.value()) {
                for node in circuit.inner_gates(on).chain([on, on.dual()]) {
                    let (connective, inputs) = circuit.gate(node);
                    let own = |input: Node| input.signal() == on.signal();
                    let inputs = inputs.iter().map(|&input| if own(input) { 0.0 } else { costs[input.index()] });
                    let body = match connective {
                        Connective::And => inputs.sum(),
                        Connective::Or => inputs.fold(f32::MAX, f32::min),
                    };
                    let weight = if space.switch(node.dual()).is_some() { 1.0 } else { 0.1 };
                    costs[node.index()] = if circuit.is_atom(node) { weight + DISCOUNT * body } else { body }.min(1e9);
                }
            }
        }
        Terrain { space, costs }
    }
}

pub(super) struct Support {
    pub members: Vec<Node>,
    marks: Marks,
    /// By node, for a member that is an Or: the input that it leans on.
    choices: Vec<Node>,
    /// The members before this one have been looked at.
    next: usize,
    /// Members that are Ors. Their choices wait until all that is forced has joined, as that may serve them too.
    undecided: Vec<Node>,
    next_undecided: usize,
}

impl Support {
    pub fn new(nodes: usize) -> Self {
        let (marks, choices) = (Marks::new(nodes), vec![Node::new(0); nodes]);
        Support { members: Vec::new(), marks, choices, next: 0, undecided: Vec::new(), next_undecided: 0 }
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.marks.clear();
        self.undecided.clear();
        (self.next, self.next_undecided) = (0, 0);
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.marks.contains(node)
    }

    #[inline]
    pub fn add(&mut self, node: Node) {
        if self.marks.insert(node) {
            self.members.push(node);
        }
    }

    /// Adds an input's atom, which leans on itself, to a whole support that does not hold its opposite.
    pub fn add_input(&mut self, atom: Node) {
        self.add(atom);
        self.choices[atom.index()] = atom;
    }

    /// The members that `node`, a member but no leaf, leans on.
    #[inline]
    pub fn inputs<'a>(&'a self, circuit: &'a Circuit, node: Node) -> &'a [Node] {
        match circuit.gate(node) {
            (Connective::And, inputs) => inputs,
            (Connective::Or, _) => std::slice::from_ref(&self.choices[node.index()]),
        }
    }

    /// Grows the support. Returns a literal that it needs to be decided, or `None` when it is whole.
    pub fn advance(
        &mut self,
        circuit: &Circuit,
        terrain: &Terrain,
        assignment: Assignment<'_>,
        is_leaf: impl Fn(Node) -> bool,
    ) -> Option<Lit> {
        let lit = |node| terrain.space.lit(node);
        loop {
            while let Some(&node) = self.members.get(self.next) {
                if !assignment.is_true(lit(node)) {
                    return Some(lit(node));
                }
                self.next += 1;
                match circuit.gate(node) {
                    _ if is_leaf(node) => {}
                    (Connective::And, inputs) => inputs.iter().for_each(|&input| self.add(input)),
                    (Connective::Or, _) => self.undecided.push(node),
                }
            }
            let &node = self.undecided.get(self.next_undecided)?;
            self.next_undecided += 1;
            let mut best = (f32::INFINITY, node);
            for &input in circuit.gate(node).1 {
                if self.contains(input) {
                    best.1 = input;
                    break;
                }
                let cost = match assignment.value(lit(input)) {
                    Some(false) => continue,
                    Some(true) if is_leaf(input) => 0.0,
                    Some(true) => terrain.costs[input.index()] * 0.5,
                    None => terrain.costs[input.index()],
                };
                if cost < best.0 {
                    best = (cost, input);
                }
            }
            assert!(circuit.gate(node).1.contains(&best.1), "propagation leaves a true Or an input");
            self.choices[node.index()] = best.1;
            self.add(best.1);
        }
    }
}
