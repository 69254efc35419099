//! The native propagators. They know literals only, and use nothing but the public [`Propagator`](crate::Propagator)
//! interface.

mod bdd;
mod cardinality;
mod diagram;
mod saturation;
#[cfg(test)]
mod twins;

pub use bdd::Bdd;
pub use cardinality::Cardinality;
pub use diagram::{Branch, Diagram};
pub use saturation::{Definitions, Saturation, Term};

use crate::Lit;

/// Why a native propagator cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A head of a [`Saturation`] was defined twice.
    #[error("the head {0:?} is defined twice; join its bodies with `any`")]
    RepeatedHead(Lit),
    /// A [`Term`] was made by other [`Definitions`].
    #[error("a term comes from other definitions")]
    ForeignTerm,
    /// A [`Cardinality`] was given one literal twice.
    #[error("the literal {0:?} is counted twice")]
    RepeatedLit(Lit),
    /// A [`Diagram`] was given no branch.
    #[error("a diagram needs at least one branch")]
    EmptyDiagram,
    /// This node of a [`Diagram`] has a child that does not come before it, or is not on a lower level.
    #[error("node {0} of the diagram has a child that is not an earlier node of a lower level")]
    UnorderedDiagram(usize),
    /// A [`Diagram`] tests this level, and nothing was given for it.
    #[error("the diagram tests level {0}, for which nothing was given")]
    MissingLevel(usize),
}
