//! A property of a network, cut down to the part of the network that it depends on.

use fixedbitset::FixedBitSet;
use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component, Network};

use crate::{
    Error, Property, ensemble::Roster, error::check_assignment, limits::Budget, pivots::pivots,
    trapspaces::whole_circuit,
};

/// What the verifier decides, for any clamps.
#[derive(Clone)]
pub(crate) struct Problem {
    pub circuit: Circuit,
    /// The atoms that a good trap space fixes.
    pub marker: Vec<Node>,
    /// Whether a good trap space also fixes every component.
    pub no_cycles: bool,
    /// Whether only fixed points count.
    pub fixed_points: bool,
    allow_no_fixed_point: bool,
    /// With `no_cycles` or `fixed_points`: an atom of each pivot. A minimal trap space that fixes them fixes all.
    pub pivots: Vec<Node>,
    /// The atoms of the configuration from which a trap space must be reachable to count. Some may be left out.
    pub source: Option<Vec<Node>>,
    /// The component, beyond the user's, that stands for a phenotype's formula.
    pub phenotype: Option<Component>,
    /// For an ensemble: the atom 0 of each [selector](crate::ensemble), sorted.
    pub selectors: Vec<Node>,
    /// The values that the selectors may take. With no roster they take all.
    pub roster: Option<Roster>,
}

impl Problem {
    pub fn new(network: &Network, property: &Property, budget: &Budget) -> Result<Problem, Error> {
        Problem::covering(network, property, &[], budget)
    }

    /// The problem whose circuit also has the components of `extra`.
    pub fn covering(
        network: &Network,
        property: &Property,
        extra: &[Component],
        budget: &Budget,
    ) -> Result<Problem, Error> {
        property.check_options()?;
        check_assignment("marker", &property.marker, network.names())?;
        check_assignment("source", property.source.as_deref().unwrap_or_default(), network.names())?;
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
        let is_about_cycles = property.no_cycles || property.fixed_points;
        let pivots = if is_about_cycles { pivots(&whole_circuit(&network), budget) } else { Vec::new() };
        targets.extend(pivots.iter().chain(extra));
        if property.source.is_some() && network.names().has_levels() {
            targets = cone_of_whole_species(&network, targets);
        }
        let circuit = Circuit::new(&network, &targets);
        let nodes = |atoms: &[Atom]| atoms.iter().filter_map(|&atom| circuit.node(atom)).collect::<Vec<Node>>();
        // Nothing reads the phenotype's component, so its start does not matter.
        let unread = phenotype.map(|component| Atom::new(component, false));
        let source = property.source.as_ref().map(|source| {
            let mut source = nodes(&network.names().with_implied(source.iter().copied().chain(unread)));
            source.sort_unstable();
            source
        });
        Ok(Problem {
            marker: nodes(&marker),
            no_cycles: property.no_cycles,
            fixed_points: property.fixed_points,
            allow_no_fixed_point: property.allow_no_fixed_point,
            pivots: nodes(&pivots.iter().map(|&pivot| Atom::new(pivot, true)).collect::<Vec<_>>()),
            source,
            phenotype,
            selectors: Vec::new(),
            roster: None,
            circuit,
        })
    }

    /// The components of the circuit, but for the one that stands for a phenotype.
    pub fn components(&self) -> Vec<Component> {
        let all = self.circuit.atoms().step_by(2).map(|atom| self.circuit.atom(atom).component());
        all.filter(|&component| Some(component) != self.phenotype).collect()
    }

    /// Whether the question is only about the marker, in every minimal trap space.
    pub fn is_plain(&self) -> bool {
        !self.no_cycles && !self.fixed_points && self.source.is_none()
    }

    /// Whether a perturbation can work only if it leaves a trap space with the marker.
    pub fn needs_good_trap_space(&self) -> bool {
        !self.allow_no_fixed_point
    }
}

/// The targets, their ancestors, and all parts of any species among them. Even a part that nothing reads matters to a
/// source, since a clamp on it overrides the start of the others.
fn cone_of_whole_species(network: &Network, mut open: Vec<Component>) -> Vec<Component> {
    let (mut cone, mut seen) = (Vec::new(), FixedBitSet::with_capacity(network.len()));
    while let Some(component) = open.pop() {
        if !seen.put(component.index()) {
            cone.push(component);
            open.extend(network.names().parts(component).chain(network.regulators(component).iter().copied()));
        }
    }
    cone
}
