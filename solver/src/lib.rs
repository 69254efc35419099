//! An incremental CDCL solver with user propagators, built for millions of cheap calls.
//!
//! A call costs what it changes. The assumptions that it shares with the last call stay on the trail, clauses are
//! added without going back to level 0, and a model is a view rather than a copy.
//!
//! ```
//! use trapline_solver::{Outcome, Solver};
//!
//! let mut solver = Solver::new();
//! let [a, b, c] = [(); 3].map(|()| solver.new_var().positive());
//! solver.add_clause(&[!a, b])?;
//! solver.add_clause(&[!b, !c])?;
//!
//! let Outcome::Sat(model) = solver.solve(&[a])? else { unreachable!() };
//! assert!(model.is_true(b));
//!
//! let Outcome::Unsat(refutation) = solver.solve(&[a, c])? else { unreachable!() };
//! assert_eq!(refutation.core()?.lits().len(), 2);
//! # Ok::<(), trapline_solver::Error>(())
//! ```
//!
//! [`Solver::call`] adds budgets, [`Region`]s, [`Switch`]es and a [`Brancher`] to a call. A [`Propagator`] keeps a
//! constraint as code; [`Cardinality`], [`Bdd`] and [`Saturation`] come with the crate. [`dimacs`] reads formulas,
//! and a [`Proof`] records a refutation for an outside checker.

mod analyze;
mod call;
mod clauses;
mod config;
pub mod dimacs;
mod error;
mod focus;
mod heap;
mod host;
mod lists;
mod lit;
mod objective;
mod order;
mod proof;
mod propagate;
mod propagator;
mod propagators;
#[cfg(feature = "record")]
#[doc(hidden)]
pub mod record;
mod reduce;
mod regions;
mod repair;
mod restart;
#[cfg(feature = "rustsat")]
pub mod rustsat;
mod search;
mod share;
mod solver;
mod stats;
mod switches;
mod trail;
mod watches;

pub use call::{Brancher, Call, Core, Decision, Interrupt, Outcome, Refutation, Stop};
pub use config::Config;
pub use error::Error;
pub use lit::{Lit, Var};
pub use objective::{Objective, Tightened};
pub use proof::Proof;
pub use propagator::{Conflict, Context, Cost, Propagator, Subscriptions};
pub use propagators::{Bdd, Branch, BuildError, Cardinality, Definitions, Diagram, Saturation, Term};
pub use regions::Region;
pub use solver::Solver;
pub use stats::{PropagatorStats, Stats};
pub use switches::Switch;
pub use trail::Assignment;
