//! What a question demands: a goal, and the trap spaces that must meet it.

use trapline_network::{Atom, Component, Formula, Names};

use crate::{Error, error::check_assignment};

/// What must hold of a network. By default, every minimal trap space must meet the goal.
#[derive(Clone, Debug)]
#[must_use]
pub struct Property {
    pub(crate) marker: Vec<Atom>,
    pub(crate) phenotype: Option<Formula>,
    pub(crate) no_cycles: bool,
    pub(crate) fixed_points: bool,
    pub(crate) allow_no_fixed_point: bool,
    pub(crate) source: Option<Vec<Atom>>,
}

impl Property {
    /// The goal is to fix all these atoms. A component left free, which oscillates, does not meet it.
    pub fn marker(atoms: &[Atom]) -> Self {
        Property {
            marker: atoms.to_vec(),
            phenotype: None,
            no_cycles: false,
            fixed_points: false,
            allow_no_fixed_point: false,
            source: None,
        }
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

    /// Only fixed points must meet the goal, and there must be one. This does not go with
    /// [`no_cycles`](Self::no_cycles).
    pub fn fixed_points(mut self) -> Self {
        self.fixed_points = true;
        self
    }

    /// Lets a network with no fixed point pass. This needs [`fixed_points`](Self::fixed_points).
    pub fn allow_no_fixed_point(mut self) -> Self {
        self.allow_no_fixed_point = true;
        self
    }

    /// Only what is reachable from `source` counts: the minimal trap spaces, or the fixed points, in the smallest trap
    /// space around it. Clamps override the source. If it leaves components out, the property must hold from every
    /// way of completing it.
    pub fn reachable_from(mut self, source: &[Atom]) -> Self {
        self.source = Some(source.to_vec());
        self
    }

    /// The components that the marker or the phenotype names.
    pub(crate) fn components(&self) -> impl Iterator<Item = Component> {
        let of_marker = self.marker.iter().map(|atom| atom.component());
        of_marker.chain(self.phenotype.iter().flat_map(|formula| formula.components()))
    }

    /// Puts `clamps` in place in the source, if there is one.
    pub(crate) fn override_source(&mut self, clamps: &[Atom], names: &Names) -> Result<(), Error> {
        if let Some(source) = &mut self.source {
            check_assignment("source", source, names)?;
            *source = names.with_implied(source.iter().chain(clamps).copied());
        }
        Ok(())
    }

    /// Refuses options that do not go together.
    pub(crate) fn check_options(&self) -> Result<(), Error> {
        if self.fixed_points && self.no_cycles {
            Err(Error::Incompatible(
                "`fixed-points` passes over cyclic attractors, and `no-cycles` forbids them; keep one of the two",
            ))
        } else if self.allow_no_fixed_point && !self.fixed_points {
            Err(Error::Incompatible(
                "`allow-no-fixed-point` has a meaning only with `fixed-points`; add that, or drop it",
            ))
        } else {
            Ok(())
        }
    }
}
