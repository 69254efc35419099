//! Components that cut every negative feedback loop.
//!
//! A network with no negative loop has a fixed point in each of its trap spaces (Remy, Ruet and Thieffry 2008). Clamps
//! only remove loops. So under any clamps, a minimal trap space that fixes the *pivots* is a fixed point, and
//! questions about fixed points and cycles need to look no further than the pivots' ancestors.
//!
//! In the two-rail circuit, a negative loop is a path from an atom to its opposite.

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component};

use crate::{limits::Budget, loops::strong_parts};

/// Each round takes one in this many of the components of a knot, which bounds the rounds in a huge one.
const SHARE: usize = 24;

/// A small set of pivots, chosen greedily by the number of paths through them. A question that must stop gets a
/// large set at once.
pub(crate) fn pivots(circuit: &Circuit, budget: &Budget) -> Vec<Component> {
    let network = circuit.network();
    let mut is_out = vec![false; circuit.node_count()];
    let mut pivots = Vec::new();
    loop {
        let parts = strong_parts(circuit, &is_out);
        let is_knotted = |node: Node| !is_out[node.index()] && parts[node.index()] == parts[node.dual().index()];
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
        is_out = circuit.nodes().map(|node| !is_knotted(node)).collect();
        let share = if budget.check().is_ok() { SHARE } else { 1 };
        for knot in ranked.chunk_by(|a, b| a.0 == b.0) {
            for &(.., on) in &knot[..knot.len().div_ceil(share)] {
                (is_out[on.index()], is_out[on.dual().index()]) = (true, true);
                pivots.push(on);
            }
        }
    }
}
