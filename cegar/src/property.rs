//! What a question demands: a goal, and the trap spaces that must meet it.

use trapline_network::{Atom, Formula};

/// What must hold of a network. By default, every minimal trap space must meet the goal.
#[derive(Clone, Debug)]
#[must_use]
pub struct Property {
    pub(crate) marker: Vec<Atom>,
    pub(crate) phenotype: Option<Formula>,
    pub(crate) no_cycles: bool,
}

impl Property {
    /// The goal is to fix all these atoms. A component left free, which oscillates, does not meet it.
    pub fn marker(atoms: &[Atom]) -> Self {
        Property { marker: atoms.to_vec(), phenotype: None, no_cycles: false }
    }

    /// The goal is that `formula` holds throughout the trap space.
    pub fn phenotype(formula: Formula) -> Self {
        Property { phenotype: Some(formula), ..Property::marker(&[]) }
    }

    /// Adds to the goal that every component is fixed, so that there is no cyclic attractor.
    pub fn no_cycles(mut self) -> Self {
        self.no_cycles = true;
        self
    }
}
