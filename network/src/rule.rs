//! Compiled rules. Each form says in linear time whether the rule is constant on a subspace.

use smallvec::SmallVec;

use crate::{Atom, Component, Sign, Subspace};

/// A rule in the form that the search uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The rule has this value everywhere.
    Constant(bool),
    /// Each regulator only activates or only inhibits.
    Unate(Unate),
    /// Some regulator does both.
    Bdd(Bdd),
}

impl Rule {
    /// Whether the rule has this value in every configuration of the subspace.
    pub fn is_constantly(&self, value: bool, subspace: &Subspace) -> bool {
        match self {
            Self::Constant(constant) => *constant == value,
            // A unate rule is constantly 1 if it holds with every free atom false, and constantly 0 if it fails with
            // every free atom true.
            Self::Unate(unate) if value => unate.holds(|atom| subspace.contains(atom)),
            Self::Unate(unate) => !unate.holds(|atom| !subspace.contains(atom.opposite())),
            Self::Bdd(bdd) => bdd.is_constantly(value, subspace),
        }
    }

    pub(crate) fn of_atom(atom: Atom) -> Self {
        let mut unate = Unate::empty();
        unate.push(Connective::And, [Operand::Atom(atom)]);
        Self::Unate(unate)
    }

    /// The same rule in a network that has each component at its place in `places`.
    pub(crate) fn renumbered(&self, places: &[Component]) -> Rule {
        let mut rule = self.clone();
        match &mut rule {
            Self::Constant(_) => {}
            Self::Unate(unate) => {
                for operand in &mut unate.operands {
                    if let Operand::Atom(atom) = operand {
                        *atom = Atom::new(places[atom.component().index()], atom.value());
                    }
                }
            }
            Self::Bdd(bdd) => {
                bdd.nodes[2..].iter_mut().for_each(|node| node.component = places[node.component.index()])
            }
        }
        rule
    }

    /// The components that the rule reads, in order.
    pub(crate) fn regulators(&self) -> SmallVec<[Component; 4]> {
        let mut regulators: SmallVec<_> = match self {
            Self::Constant(_) => SmallVec::new(),
            Self::Unate(unate) => unate.atoms().map(Atom::component).collect(),
            Self::Bdd(bdd) => bdd.levels().map(|level| level[0].component).collect(),
        };
        regulators.sort_unstable();
        regulators.dedup();
        regulators
    }

    /// Each regulator with its sign, `None` if it acts both ways, in order.
    pub(crate) fn signs(&self) -> Vec<(Component, Option<Sign>)> {
        let mut signs: Vec<_> = match self {
            Self::Constant(_) => Vec::new(),
            Self::Unate(unate) => unate.atoms().map(|atom| (atom.component(), Some(Sign::of(atom.value())))).collect(),
            Self::Bdd(bdd) => crate::compile::signs(bdd).collect(),
        };
        signs.sort_unstable();
        signs.dedup();
        signs
    }
}

/// What a gate asks of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    /// All of them hold.
    And,
    /// At least one holds.
    Or,
}

impl Connective {
    /// The other connective.
    #[must_use]
    pub const fn dual(self) -> Self {
        match self {
            Self::And => Self::Or,
            Self::Or => Self::And,
        }
    }
}

/// An input of a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    /// `x` is the atom `x=1`, and `!x` is `x=0`.
    Atom(Atom),
    /// An earlier gate, by its position.
    Gate(u32),
}

/// A circuit of AND and OR gates over atoms, no two of which are opposite. The rule is 1 where the last gate holds.
///
/// Several gates may share one gate as an operand. No gate is empty or has an operand twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unate {
    /// Each gate's connective, and where its operands end.
    gates: SmallVec<[(Connective, u32); 2]>,
    operands: SmallVec<[Operand; 4]>,
}

impl Unate {
    /// To be given at least one gate.
    pub(crate) fn empty() -> Self {
        Unate { gates: SmallVec::new(), operands: SmallVec::new() }
    }

    /// The gates: children first, the root last. There is at least one.
    pub fn gates(&self) -> impl ExactSizeIterator<Item = (Connective, &[Operand])> + DoubleEndedIterator + Clone {
        (0..self.gates.len()).map(|index| self.gate(index))
    }

    /// The gate at this position.
    #[inline]
    pub fn gate(&self, index: usize) -> (Connective, &[Operand]) {
        let start = index.checked_sub(1).map_or(0, |previous| self.gates[previous].1);
        let (connective, end) = self.gates[index];
        (connective, &self.operands[start as usize..end as usize])
    }

    pub(crate) fn push(&mut self, connective: Connective, operands: impl IntoIterator<Item = Operand>) -> u32 {
        self.operands.extend(operands);
        self.gates.push((connective, self.operands.len() as u32));
        self.gates.len() as u32 - 1
    }

    /// The number of operands of all gates.
    pub(crate) fn size(&self) -> usize {
        self.operands.len()
    }

    /// Each occurrence of an atom.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Atom(atom) => Some(*atom),
            Operand::Gate(_) => None,
        })
    }

    pub(crate) fn holds(&self, atom_holds: impl Fn(Atom) -> bool) -> bool {
        let mut values = SmallVec::<[bool; 64]>::new();
        for (connective, operands) in self.gates() {
            let holds = |operand: &Operand| match *operand {
                Operand::Atom(atom) => atom_holds(atom),
                Operand::Gate(gate) => values[gate as usize],
            };
            let value = match connective {
                Connective::And => operands.iter().all(holds),
                Connective::Or => operands.iter().any(holds),
            };
            values.push(value);
        }
        values[values.len() - 1]
    }
}

/// A decision on one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BddNode {
    /// The component that is tested.
    pub component: Component,
    /// The node to go to if it is 0.
    pub low: u32,
    /// The node to go to if it is 1.
    pub high: u32,
}

/// A reduced ordered binary decision diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bdd {
    /// After the leaves, the nodes of one component stand together, from the bottom level to the top.
    pub(crate) nodes: Vec<BddNode>,
}

impl Bdd {
    /// The nodes: children first, the root last. The first two only stand for the leaves 0 and 1.
    pub fn nodes(&self) -> &[BddNode] {
        &self.nodes
    }

    /// The nodes of each component, from the bottom up.
    pub(crate) fn levels(&self) -> impl Iterator<Item = &[BddNode]> {
        self.nodes[2..].chunk_by(|a, b| a.component == b.component)
    }

    fn is_constantly(&self, value: bool, subspace: &Subspace) -> bool {
        let mut constant = SmallVec::<[bool; 64]>::from_slice(&[!value, value]);
        for node in &self.nodes[2..] {
            let (low, high) = (constant[node.low as usize], constant[node.high as usize]);
            constant.push(subspace.get(node.component).map_or(low && high, |fixed| if fixed { high } else { low }));
        }
        constant[constant.len() - 1]
    }
}
