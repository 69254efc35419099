//! The rules of a network as one monotone circuit over atoms.
//!
//! Every signal has two rails, "constantly 1" and "constantly 0" on a subcube, which are De Morgan duals. On a
//! consistent set of atoms the gate of an atom holds exactly when its rule is constantly that value.
//!
//! For a unate rule that is its own formula. A BDD node becomes a multiplexer with its consensus term,
//! `!x & low | x & high | low & high`. The third term makes both rails exact when `x` is free.

use trapline_network::{Atom, Bdd, Component, Connective, Network, Operand, Rule, Unate};

/// An atom or a gate of a [`Circuit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    /// The node with this number.
    #[inline]
    pub fn new(index: usize) -> Node {
        Node(index as u32)
    }

    /// The node's number: atoms come first.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The other rail of the same signal. For an atom, the opposite atom.
    #[inline]
    pub fn dual(self) -> Node {
        Node(self.0 ^ 1)
    }

    /// The number that the node shares with its dual. For an atom, its component's place in the circuit.
    #[inline]
    pub fn signal(self) -> usize {
        self.index() / 2
    }

    /// The value that the node gives its signal.
    #[inline]
    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }

    fn of(signal: usize, value: bool) -> Node {
        Node::new(2 * signal + usize::from(value))
    }
}

const OUTSIDE: u32 = u32::MAX;

/// The rules of an upstream-closed set of components.
///
/// Atoms are numbered upstream first, as far as cycles allow. The inner gates of each rule follow in the same order,
/// children first. An `And` of nothing is true, and an `Or` of nothing is false.
#[derive(Clone, Debug)]
pub struct Circuit {
    network: Network,
    components: Vec<Component>,
    /// By component of the network: its signal.
    signals: Vec<u32>,
    /// By signal of a component, and one more: the first signal of its rule's inner gates.
    first_gates: Vec<u32>,
    gates: Vec<Gate>,
    inputs: Vec<Node>,
    reader_starts: Vec<u32>,
    readers: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
struct Gate {
    connective: Connective,
    start: u32,
    end: u32,
}

impl Circuit {
    /// The circuit of `components` and all their ancestors.
    pub fn new(network: &Network, components: &[Component]) -> Circuit {
        let components = upstream_first(network, components);
        let mut signals = vec![OUTSIDE; network.len()];
        for (signal, component) in components.iter().enumerate() {
            signals[component.index()] = signal as u32;
        }
        let mut circuit = Circuit {
            network: network.clone(),
            gates: vec![Gate { connective: Connective::Or, start: 0, end: 0 }; 2 * components.len()],
            components,
            signals,
            first_gates: Vec::new(),
            inputs: Vec::new(),
            reader_starts: Vec::new(),
            readers: Vec::new(),
        };
        for signal in 0..circuit.components.len() {
            circuit.first_gates.push(circuit.gates.len() as u32 / 2);
            let head = Node::of(signal, true);
            match network.rule(circuit.components[signal]) {
                Rule::Constant(value) => circuit.define(Node::of(signal, *value), Connective::And, &[]),
                Rule::Unate(unate) => circuit.add_unate(head, unate),
                Rule::Bdd(bdd) => circuit.add_bdd(head, bdd),
            }
        }
        circuit.first_gates.push(circuit.gates.len() as u32 / 2);
        circuit.index_readers();
        circuit
    }

    /// Gives `node` its gate, and its dual the dual gate.
    fn define(&mut self, node: Node, connective: Connective, inputs: &[Node]) {
        let dual = if connective == Connective::And { Connective::Or } else { Connective::And };
        let (start, len) = (self.inputs.len() as u32, inputs.len() as u32);
        self.inputs.extend(inputs.iter().copied().chain(inputs.iter().map(|input| input.dual())));
        self.gates[node.index()] = Gate { connective, start, end: start + len };
        self.gates[node.dual().index()] = Gate { connective: dual, start: start + len, end: start + 2 * len };
    }

    /// Defines `head`, or else a new inner gate.
    fn add_gate(&mut self, head: Option<Node>, connective: Connective, inputs: &[Node]) -> Node {
        let node = head.unwrap_or_else(|| {
            self.gates.extend([self.gates[0]; 2]);
            Node::new(self.gates.len() - 1)
        });
        self.define(node, connective, inputs);
        node
    }

    fn inner_node(&self, atom: Atom) -> Node {
        Node::of(self.signals[atom.component().index()] as usize, atom.value())
    }

    fn add_unate(&mut self, head: Node, unate: &Unate) {
        let (first, last) = (self.gates.len() / 2, unate.gates().len() - 1);
        let mut inputs = Vec::new();
        for (i, (connective, operands)) in unate.gates().enumerate() {
            inputs.clear();
            inputs.extend(operands.iter().map(|operand| match *operand {
                Operand::Atom(atom) => self.inner_node(atom),
                Operand::Gate(gate) => Node::of(first + gate as usize, true),
            }));
            self.add_gate((i == last).then_some(head), connective, &inputs);
        }
    }

    fn add_bdd(&mut self, head: Node, bdd: &Bdd) {
        use Connective::{And, Or};
        // The two leaves get no node; their entries are never read.
        let mut nodes = vec![head; 2];
        for (i, branch) in bdd.nodes().iter().enumerate().skip(2) {
            let head = (i + 1 == bdd.nodes().len()).then_some(head);
            let x = self.inner_node(Atom::new(branch.component, true));
            let (low, high) = (nodes[branch.low as usize], nodes[branch.high as usize]);
            let node = match (branch.low, branch.high) {
                (0 | 1, 0 | 1) => {
                    let literal = if branch.high == 1 { x } else { x.dual() };
                    head.map_or(literal, |head| self.add_gate(Some(head), And, &[literal]))
                }
                (0, _) => self.add_gate(head, And, &[x, high]),
                (1, _) => self.add_gate(head, Or, &[x.dual(), high]),
                (_, 0) => self.add_gate(head, And, &[x.dual(), low]),
                (_, 1) => self.add_gate(head, Or, &[x, low]),
                _ => {
                    let terms = [[x.dual(), low], [x, high], [low, high]].map(|term| self.add_gate(None, And, &term));
                    self.add_gate(head, Or, &terms)
                }
            };
            nodes.push(node);
        }
    }

    fn index_readers(&mut self) {
        let mut starts = vec![0; self.gates.len() + 1];
        self.inputs.iter().for_each(|input| starts[input.index()] += 1);
        for i in 1..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut readers = vec![Node(0); self.inputs.len()];
        for node in self.nodes().rev() {
            for input in self.gate(node).1 {
                starts[input.index()] -= 1;
                readers[starts[input.index()] as usize] = node;
            }
        }
        (self.reader_starts, self.readers) = (starts, readers);
    }

    /// The network that the circuit is a part of.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The number of atoms and gates.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.gates.len()
    }

    /// Twice the number of components.
    #[inline]
    pub fn atom_count(&self) -> usize {
        2 * self.components.len()
    }

    /// The atoms, then the gates.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + Clone + use<> {
        (0..self.node_count() as u32).map(Node)
    }

    /// The atoms, upstream first.
    pub fn atoms(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + Clone + use<> {
        (0..self.atom_count() as u32).map(Node)
    }

    /// Both rails of the inner gates of the rule that `atom` belongs to, children first.
    pub fn inner_gates(&self, atom: Node) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (2 * self.first_gates[atom.signal()]..2 * self.first_gates[atom.signal() + 1]).map(Node)
    }

    /// An atom of the component whose rule has the inner `gate`.
    pub fn head(&self, gate: Node) -> Node {
        Node::of(self.first_gates.partition_point(|&first| first as usize <= gate.signal()) - 1, true)
    }

    /// Whether `node` is an atom rather than an inner gate.
    #[inline]
    pub fn is_atom(&self, node: Node) -> bool {
        node.index() < self.atom_count()
    }

    /// Whether `node` is an atom of a component that only keeps its value.
    #[inline]
    pub fn is_input(&self, node: Node) -> bool {
        self.gate(node).1 == [node]
    }

    /// The node of `atom`, if its component is in the circuit.
    pub fn node(&self, atom: Atom) -> Option<Node> {
        self.signals.get(atom.component().index()).filter(|&&signal| signal != OUTSIDE).map(|_| self.inner_node(atom))
    }

    /// The network's atom for a node that is an atom.
    #[inline]
    pub fn atom(&self, node: Node) -> Atom {
        Atom::new(self.components[node.signal()], node.value())
    }

    /// The gate of `node`. For an atom, that is the condition that its rule is constantly its value.
    #[inline]
    pub fn gate(&self, node: Node) -> (Connective, &[Node]) {
        let Gate { connective, start, end } = self.gates[node.index()];
        (connective, &self.inputs[start as usize..end as usize])
    }

    /// The nodes whose gates read `node`, once for each time that they do.
    #[inline]
    pub fn readers(&self, node: Node) -> &[Node] {
        &self.readers[self.reader_starts[node.index()] as usize..self.reader_starts[node.index() + 1] as usize]
    }

    /// The BDD of the rule that `atom` belongs to, if that rule is not unate.
    pub fn diagram(&self, atom: Node) -> Option<&Bdd> {
        match self.network.rule(self.components[atom.signal()]) {
            Rule::Bdd(bdd) => Some(bdd),
            _ => None,
        }
    }
}

/// `targets` and their ancestors, in the order in which a depth-first search along regulators leaves them.
fn upstream_first(network: &Network, targets: &[Component]) -> Vec<Component> {
    let mut met = vec![false; network.len()];
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for &target in targets {
        if !std::mem::replace(&mut met[target.index()], true) {
            path.push((target, network.regulators(target).iter()));
        }
        while let Some((component, regulators)) = path.last_mut() {
            match regulators.find(|regulator| !std::mem::replace(&mut met[regulator.index()], true)) {
                Some(&regulator) => path.push((regulator, network.regulators(regulator).iter())),
                None => {
                    order.push(*component);
                    path.pop();
                }
            }
        }
    }
    order
}
