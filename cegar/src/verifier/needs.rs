//! Makes a certificate's needs general: finds the other clamps that could do the job of a needed one.
//!
//! Say that a support needs the clamp `a=0` only to have `h=0`, where `h = a & b`. Then `b=0` would serve as well, and
//! so would a clamp on `h` itself. So a need is followed downstream for as long as one member leans on it and on nothing
//! else. From that *chain* it is followed back upstream, along every other *way* to hold a node of the chain.
//!
//! Whichever clamp of the wider need a perturbation has, the support is whole again with that clamp's way in place of
//! the start of the chain. A way never contradicts the support or another way, and the opposites of its atoms join the
//! breaks.

use trapline_encoder::{Circuit, Node};
use trapline_network::Connective;

use super::{Certificate, Context};
use crate::{marks::Marks, support::Support};

/// The search for ways looks behind no more than this many nodes.
const MOST_NODES: usize = 200;

/// Working memory.
pub(super) struct Needs {
    on_chain: Marks,
    on_way: Marks,
    /// Each node of the ways in hand, with the place of the one that it would hold up. The chain comes first.
    ways: Vec<(Node, usize)>,
}

impl Needs {
    pub fn new(circuit: &Circuit) -> Self {
        let [on_chain, on_way] = [(); 2].map(|()| Marks::new(circuit.node_count()));
        Needs { on_chain, on_way, ways: Vec::new() }
    }

    /// Widens each need of `certificate`, which is that of `support`. Its first `goals` members must stay.
    pub fn widen(&mut self, context: Context<'_>, support: &Support, goals: usize, certificate: &mut Certificate) {
        let inputs = |node: Node| support.inputs(context.circuit, node);
        let only_reader = |&node: &Node| {
            let readers = context.circuit.readers(node).iter().copied();
            let mut readers = readers.filter(|&reader| support.contains(reader) && inputs(reader).contains(&node));
            let (first, is_goal) = (readers.next()?, support.place(node) < Some(goals));
            (!is_goal && readers.next().is_none() && inputs(first).len() == 1).then_some(first)
        };
        let chain = |need: &Vec<Node>| std::iter::successors(Some(need[0]), only_reader).collect();
        let chains: Vec<Vec<Node>> = certificate.needs.iter().map(chain).collect();
        self.on_chain.clear();
        self.on_way.clear();
        chains.iter().flatten().for_each(|&node| _ = self.on_chain.insert(node));

        let is_clampable = |node: Node| context.space.switch(node).is_some();
        for (need, chain) in certificate.needs.iter_mut().zip(&chains) {
            self.find_ways(context, support, chain);
            let mut is_on_a_way = vec![false; self.ways.len()];
            for (place, &(node, reader)) in self.ways.iter().enumerate().rev() {
                if is_on_a_way[place] && is_clampable(node.dual()) {
                    certificate.breaks.push(node.dual());
                }
                if place > 0 && is_clampable(node) {
                    need.push(node);
                }
                if place >= chain.len() && (is_on_a_way[place] || is_clampable(node)) {
                    is_on_a_way[reader] = true;
                }
            }
        }
    }

    fn find_ways(&mut self, context: Context<'_>, support: &Support, chain: &[Node]) {
        self.ways.clear();
        self.ways.extend(chain.iter().map(|&node| (node, 0)));
        for place in 0..MOST_NODES {
            let Some(&(node, _)) = self.ways.get(place) else { break };
            let (connective, inputs) = context.circuit.gate(node);
            let lacking =
                inputs.iter().copied().filter(|&input| !support.contains(input) || self.on_chain.contains(input));
            // A way through the opposite of a clamp in hand would break the certificate for its own perturbation.
            if context.is_clamp(node.dual()) || (connective == Connective::And && lacking.clone().count() != 1) {
                continue;
            }
            for input in lacking {
                if [input, input.dual()].iter().all(|&rail| !support.contains(rail) && !self.on_way.contains(rail)) {
                    self.on_way.insert(input);
                    self.ways.push((input, place));
                }
            }
        }
    }
}
