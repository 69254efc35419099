//! What misuse of the solver returns.

use crate::{Lit, Region, Switch, Var};

/// A request that the solver cannot carry out. Unless said otherwise, the solver is as it was before.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The variable is not one of this solver's, or its region was retired.
    #[error("variable {} does not belong to this solver, or was retired", .0.index())]
    UnknownVar(Var),
    /// The switch is not one of this solver's.
    #[error("switch {} does not belong to this solver", .0.index())]
    UnknownSwitch(Switch),
    /// The region is not one of this solver's, or was retired.
    #[error("{0:?} does not belong to this solver, or was retired")]
    UnknownRegion(Region),
    /// [`Region::BASE`] lasts as long as the solver.
    #[error("the base region cannot be retired")]
    RetiredBase,
    /// An assumption lies outside the regions that the call asks about.
    #[error("the assumption {0:?} lies outside the regions of the call")]
    OutsideRegions(Lit),
    /// A [`Brancher`](crate::Brancher) chose a literal that is assigned already or lies outside the call's regions.
    #[error("the brancher chose {0:?}, which is not open in this call")]
    BadDecision(Lit),
    /// A propagator implied an unknown literal, or gave a reason that did not hold at the time. What the solver has
    /// learned may be wrong, so every later call returns this error too.
    #[error("the propagator `{0}` used an unknown literal, or gave a reason that did not hold")]
    BadPropagator(&'static str),
    /// A propagator or brancher panicked, and left a call half done. Every later call returns this error.
    #[error("an earlier call of the solver panicked")]
    Poisoned,
    /// The solver writes a [`Proof`](crate::Proof), which can speak only of plain clauses.
    #[error("a solver that writes a proof takes no switched clause or propagator, and retires no region")]
    Unprovable,
}
