//! Variable orders for decision diagrams. Each tries to keep components that act together close to each other.

use std::collections::VecDeque;

use ahash::AHashMap;

use crate::{Atom, Component, Operand, Unate};

/// A gate with more atoms than this says little about which of them belong together.
const NARROW: usize = 4;

/// The components of a circuit, from the top level down.
#[derive(Default)]
pub(super) struct Order {
    pub components: Vec<Component>,
    levels: AHashMap<Component, u32>,
}

fn components(operands: &[Operand]) -> impl Iterator<Item = Component> {
    operands.iter().filter_map(|operand| match operand {
        Operand::Atom(atom) => Some(atom.component()),
        Operand::Gate(_) => None,
    })
}

impl Order {
    pub fn level(&self, component: Component) -> u32 {
        self.levels[&component]
    }

    /// Puts a component below the others, and says whether it is new.
    fn place(&mut self, component: Component) -> bool {
        let next = self.components.len() as u32;
        let is_new = *self.levels.entry(component).or_insert(next) == next;
        self.components.extend(is_new.then_some(component));
        is_new
    }

    /// As a depth-first walk from the root meets them, a gate's own atoms first, since they decide the most.
    pub fn top_down(circuit: &Unate) -> Self {
        let mut order = Self::default();
        let mut seen = vec![false; circuit.gates().len()];
        let mut open = vec![seen.len() - 1];
        while let Some(gate) = open.pop() {
            if std::mem::replace(&mut seen[gate], true) {
                continue;
            }
            for operand in circuit.gate(gate).1 {
                match *operand {
                    Operand::Gate(inner) => open.push(inner as usize),
                    Operand::Atom(atom) => _ = order.place(atom.component()),
                }
            }
        }
        order
    }

    /// As in the network, where the levels of a multi-valued species stand together.
    pub fn declared(circuit: &Unate) -> Self {
        let mut sorted: Vec<_> = circuit.atoms().map(Atom::component).collect();
        sorted.sort_unstable();
        let mut order = Self::default();
        sorted.into_iter().for_each(|component| _ = order.place(component));
        order
    }

    /// Breadth first, where two components are neighbours if they share a narrow gate.
    pub fn neighbours(circuit: &Unate) -> Self {
        let narrow = circuit.gates().map(|gate| gate.1).filter(|operands| components(operands).count() <= NARROW);
        let mut gates_of = AHashMap::<Component, Vec<&[Operand]>>::new();
        for operands in narrow {
            components(operands).for_each(|component| gates_of.entry(component).or_default().push(operands));
        }
        let (mut order, mut open) = (Self::default(), VecDeque::new());
        for start in Self::top_down(circuit).components {
            open.extend(order.place(start).then_some(start));
            while let Some(component) = open.pop_front() {
                let around = gates_of.remove(&component).unwrap_or_default().into_iter().flat_map(components);
                open.extend(around.filter(|&neighbour| order.place(neighbour)));
            }
        }
        order
    }
}
