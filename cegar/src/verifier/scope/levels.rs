//! What a start must respect where components are the parts of a multi-valued species.
//!
//! A start is always a level. So a completion keeps the parts in order, and a clamp overrides the start of every part
//! whose value it implies. Nothing else needs care: the rules carry a clamp on one part over to the others.

use trapline_encoder::{Circuit, Node};

/// The atoms of the species' other parts that `atom` implies, in order. A Boolean component has none.
pub(crate) fn implied(circuit: &Circuit, atom: Node) -> impl Iterator<Item = Node> + Clone {
    let atoms = circuit.network().names().implied(circuit.atom(atom));
    atoms.filter_map(|atom| circuit.node(atom)).filter(move |&other| other != atom)
}

/// Whether one of `clamps` implies the opposite of `atom`, although it is on another part.
pub(super) fn is_opposed(circuit: &Circuit, clamps: &[Node], atom: Node) -> bool {
    circuit.network().names().has_levels() && implied(circuit, atom).any(|other| clamps.contains(&other.dual()))
}
