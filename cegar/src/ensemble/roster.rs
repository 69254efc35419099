//! The networks of an ensemble, each as the values that it gives to the selectors of the merged network.

use ahash::AHashMap;
use fixedbitset::FixedBitSet;
use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component};

#[derive(Clone)]
pub(crate) struct Roster {
    len: usize,
    /// By atom of a selector: the networks in which it holds.
    holders: AHashMap<Node, FixedBitSet>,
}

impl Roster {
    /// `selectors` come with the networks in which they are 1. Those outside the circuit do not matter.
    pub fn new(circuit: &Circuit, len: usize, selectors: impl IntoIterator<Item = (Component, FixedBitSet)>) -> Self {
        let mut holders = AHashMap::default();
        for (selector, mut networks) in selectors {
            if let Some(on) = circuit.node(Atom::new(selector, true)) {
                holders.insert(on, networks.clone());
                networks.toggle_range(..);
                holders.insert(on.dual(), networks);
            }
        }
        Roster { len, holders }
    }

    /// The `len` ways to give each of `species` a level. A species is the list of its parts.
    pub fn of_settings(circuit: &Circuit, len: usize, species: &[&[Component]]) -> Self {
        let (mut selectors, mut period) = (Vec::new(), 1);
        for parts in species {
            for (lower, &part) in parts.iter().enumerate() {
                let mut settings = FixedBitSet::with_capacity(len);
                settings.extend((0..len).filter(|setting| setting / period % (parts.len() + 1) > lower));
                selectors.push((part, settings));
            }
            period *= parts.len() + 1;
        }
        Roster::new(circuit, len, selectors)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn all(&self) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.len);
        all.insert_range(..);
        all
    }

    /// The networks in which `atom` holds, if it is a selector's.
    pub fn holders(&self, atom: Node) -> Option<&FixedBitSet> {
        self.holders.get(&atom)
    }
}
