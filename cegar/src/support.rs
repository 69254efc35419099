//! Supports: the nodes that some goals lean on.
//!
//! An And leans on all of its inputs, an Or on one, and a *leaf* on nothing. If all members hold in a trap space and
//! the leaves are clamps, then the support's atoms are a trap space of their own: a larger subcube, which still fixes
//! the goals. If the members come from a [`Closure`], the support is a derivation of the goals from its seeds.

use trapline_encoder::{Circuit, Node};
use trapline_network::Connective;

use crate::closure::Closure;

/// What a member leans on.
#[derive(Clone, Copy)]
enum Lean {
    /// The support is still growing, and has not come to this member.
    Unknown,
    Nothing,
    AllInputs,
    OneInput(Node),
}

/// A support, which can be cleared and grown again. What it says of a node is stored with the list of members, so
/// nothing of an earlier support can be read.
pub(crate) struct Support {
    members: Vec<Node>,
    /// By member.
    leans: Vec<Lean>,
    /// By node: its place in `members`, if it stands there.
    places: Vec<u32>,
    /// The members before this place have been looked at.
    next: usize,
    /// The places of the Ors. Each waits until all that is forced has joined, since it may then lean on a member.
    ors: Vec<u32>,
    next_or: usize,
}

impl Support {
    pub fn new(circuit: &Circuit) -> Self {
        let places = vec![0; circuit.node_count()];
        Support { members: Vec::new(), leans: Vec::new(), places, next: 0, ors: Vec::new(), next_or: 0 }
    }

    /// Finds a support of `goals`, which come first in it. `is_leaf` and `cost` are as for [`grow`](Self::grow).
    pub fn find(
        &mut self,
        circuit: &Circuit,
        goals: impl IntoIterator<Item = Node>,
        is_leaf: impl Fn(Node) -> bool,
        cost: impl Fn(Node, Node) -> Option<usize>,
    ) -> &Self {
        self.clear();
        goals.into_iter().for_each(|goal| self.add(goal));
        self.grow(circuit, |_| true, is_leaf, cost);
        self
    }

    /// Finds a derivation of `goals`, which are members of `closure`, from its seeds and other leaves.
    pub fn derive(
        &mut self,
        circuit: &Circuit,
        closure: &Closure,
        goals: impl IntoIterator<Item = Node>,
        is_leaf: impl Fn(Node) -> bool,
    ) -> &Self {
        let earlier = |node, input| closure.place(input).filter(|&place| Some(place) < closure.place(node));
        self.find(circuit, goals, |node| closure.is_seed(node) || is_leaf(node), earlier)
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.leans.clear();
        self.ors.clear();
        (self.next, self.next_or) = (0, 0);
    }

    /// Adds a goal.
    #[inline]
    pub fn add(&mut self, node: Node) {
        if !self.contains(node) {
            self.places[node.index()] = self.members.len() as u32;
            self.members.push(node);
            self.leans.push(Lean::Unknown);
        }
    }

    /// Adds what the members lean on. It pauses at a member of which `holds` is false, and returns that member, so
    /// that a solver can decide it. It returns `None` when the support is whole.
    ///
    /// `cost(or, input)` is `None` for an input that the Or may not lean on. Of the others it takes a member if there
    /// is one, and else the cheapest.
    #[inline]
    pub fn grow(
        &mut self,
        circuit: &Circuit,
        holds: impl Fn(Node) -> bool,
        is_leaf: impl Fn(Node) -> bool,
        cost: impl Fn(Node, Node) -> Option<usize>,
    ) -> Option<Node> {
        loop {
            while let Some(&node) = self.members.get(self.next) {
                if !holds(node) {
                    return Some(node);
                }
                match circuit.gate(node) {
                    _ if is_leaf(node) => self.leans[self.next] = Lean::Nothing,
                    (Connective::And, inputs) => {
                        self.leans[self.next] = Lean::AllInputs;
                        inputs.iter().for_each(|&input| self.add(input));
                    }
                    (Connective::Or, _) => self.ors.push(self.next as u32),
                }
                self.next += 1;
            }
            let place = *self.ors.get(self.next_or)? as usize;
            self.next_or += 1;
            let (or, mut best) = (self.members[place], None);
            for &input in circuit.gate(or).1 {
                match cost(or, input) {
                    Some(_) if self.contains(input) => {
                        best = Some((0, input));
                        break;
                    }
                    Some(cost) if best.is_none_or(|(least, _)| cost < least) => best = Some((cost, input)),
                    _ => {}
                }
            }
            let (_, input) = best.expect("an Or holds by one of its inputs");
            self.leans[place] = Lean::OneInput(input);
            self.add(input);
        }
    }

    /// The members, the goals first.
    #[inline]
    pub fn members(&self) -> &[Node] {
        &self.members
    }

    /// The members that are atoms.
    pub fn atoms<'a>(&'a self, circuit: &'a Circuit) -> impl DoubleEndedIterator<Item = Node> + Clone + 'a {
        self.members.iter().copied().filter(|&node| circuit.is_atom(node))
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.place(node).is_some()
    }

    /// Where `node` stands among the members, if it is one.
    #[inline]
    pub fn place(&self, node: Node) -> Option<usize> {
        let place = self.places[node.index()] as usize;
        (self.members.get(place) == Some(&node)).then_some(place)
    }

    /// Whether `node` is a member that is a leaf.
    #[inline]
    pub fn is_leaf(&self, node: Node) -> bool {
        self.place(node).is_some_and(|place| matches!(self.leans[place], Lean::Nothing))
    }

    /// The members that `node` leans on. It must be a member of a whole support.
    #[inline]
    pub fn inputs<'a>(&'a self, circuit: &'a Circuit, node: Node) -> &'a [Node] {
        match self.place(node).map(|place| &self.leans[place]) {
            Some(Lean::Nothing) => &[],
            Some(Lean::AllInputs) => circuit.gate(node).1,
            Some(Lean::OneInput(input)) => std::slice::from_ref(input),
            Some(Lean::Unknown) | None => panic!("{node:?} is not a member of a whole support"),
        }
    }
}
