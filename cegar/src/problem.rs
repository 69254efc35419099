//! A property of a network, cut down to the part of the network that it depends on.

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component, Network};

use crate::{Error, Property, error::check_assignment};

/// What the verifier decides, for any clamps.
pub(crate) struct Problem {
    pub circuit: Circuit,
    /// The atoms that a good trap space fixes.
    pub marker: Vec<Node>,
    /// Whether a good trap space also fixes every component.
    pub no_cycles: bool,
    /// The component, beyond the user's, that stands for a phenotype's formula.
    pub phenotype: Option<Component>,
}

impl Problem {
    pub fn new(network: &Network, property: &Property) -> Result<Problem, Error> {
        check_assignment("marker", &property.marker, network.names())?;
        let (mut network, mut marker, mut phenotype) = (network.clone(), property.marker.clone(), None);
        if let Some(formula) = &property.phenotype {
            let (extended, component) =
                network.with_phenotype(formula).map_err(|error| Error::Phenotype(error.to_string()))?;
            (network, phenotype) = (extended, Some(component));
            marker.push(Atom::new(component, true));
        }
        marker.sort_unstable();
        marker.dedup();

        // The minimal trap spaces of an upstream-closed part are the projections of the whole network's.
        let mut targets: Vec<Component> = marker.iter().map(|atom| atom.component()).collect();
        if property.no_cycles {
            targets.extend(network.components());
        }
        let circuit = Circuit::new(&network, &targets);
        let marker = marker.iter().filter_map(|&atom| circuit.node(atom)).collect();
        Ok(Problem { circuit, marker, no_cycles: property.no_cycles, phenotype })
    }

    /// Whether the question is only about the marker, in every minimal trap space.
    pub fn is_plain(&self) -> bool {
        !self.no_cycles
    }
}
