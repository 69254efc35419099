//! Components that cut every negative feedback loop.
//!
//! A network with no negative loop has a fixed point in each of its trap spaces (Remy, Ruet and Thieffry 2008). Clamps
//! only remove loops. So under any clamps, a minimal trap space that fixes the *pivots* is a fixed point, and
//! questions about fixed points and cycles need to look no further than the pivots' ancestors.
//!
//! In the two-rail circuit, a negative loop is a path from an atom to its opposite.

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component};

use crate::limits::Budget;

/// Each round takes one in this many of the components of a knot, which bounds the rounds in a huge one.
const SHARE: usize = 24;
const UNSEEN: u32 = u32::MAX;

/// A small set of pivots, chosen greedily by the number of paths through them. A question that must stop gets a
/// large set at once.
pub(crate) fn pivots(circuit: &Circuit, budget: &Budget) -> Vec<Component> {
    let network = circuit.network();
    let mut is_out = vec![false; circuit.node_count()];
    let mut pivots = Vec::new();
    loop {
        let parts = strong_parts(circuit, &is_out);
        let is_knotted =
            |node: Node| parts[node.index()] != UNSEEN && parts[node.index()] == parts[node.dual().index()];
        let paths = |on: Node| {
            let readers = circuit.readers(on).iter().chain(circuit.readers(on.dual()));
            let regulators = network.regulators(circuit.atom(on).component()).iter();
            let regulators = regulators.filter_map(|&c| circuit.node(Atom::new(c, true)));
            let is_within = |node: &Node| parts[node.index()] == parts[on.index()];
            readers.copied().filter(is_within).count() * regulators.filter(is_within).count()
        };
        let knotted = circuit.atoms().filter(|&on| on.value() && is_knotted(on));
        let mut ranked: Vec<_> = knotted.map(|on| (parts[on.index()], std::cmp::Reverse(paths(on)), on)).collect();
        if ranked.is_empty() {
            pivots.sort_unstable();
            return pivots.into_iter().map(|on| circuit.atom(on).component()).collect();
        }
        ranked.sort_unstable();
        circuit.nodes().for_each(|node| is_out[node.index()] = !is_knotted(node));
        let share = if budget.check().is_ok() { SHARE } else { 1 };
        for knot in ranked.chunk_by(|a, b| a.0 == b.0) {
            for &(.., on) in &knot[..knot.len().div_ceil(share)] {
                (is_out[on.index()], is_out[on.dual().index()]) = (true, true);
                pivots.push(on);
            }
        }
    }
}

/// By node: a number that it shares with the nodes that it both leans on and feeds, by Kosaraju's algorithm. Paths
/// avoid the nodes that are out.
pub(crate) fn strong_parts(circuit: &Circuit, is_out: &[bool]) -> Vec<u32> {
    let (mut met, mut finished, mut path) = (is_out.to_vec(), Vec::new(), Vec::new());
    for start in circuit.nodes() {
        if !std::mem::replace(&mut met[start.index()], true) {
            path.push((start, circuit.readers(start).iter()));
        }
        while let Some((node, readers)) = path.last_mut() {
            match readers.find(|reader| !std::mem::replace(&mut met[reader.index()], true)) {
                Some(&reader) => path.push((reader, circuit.readers(reader).iter())),
                None => {
                    finished.push(*node);
                    path.pop();
                }
            }
        }
    }
    let (mut parts, mut open) = (vec![UNSEEN; is_out.len()], Vec::new());
    for (part, &root) in finished.iter().rev().enumerate() {
        open.push(root);
        while let Some(node) = open.pop() {
            if !is_out[node.index()] && parts[node.index()] == UNSEEN {
                parts[node.index()] = part as u32;
                open.extend_from_slice(circuit.gate(node).1);
            }
        }
    }
    parts
}
