//! Turns networks, clamps and domains into solver constraints, and reads models back.
//!
//! Most users want `trapline-cegar`, which asks the questions. This crate is the layer under it, and has no
//! stable interface: it changes with that engine, which asks for its exact version.
//!
//! ```
//! use trapline_encoder::{Circuit, TrapSpaceVars};
//! use trapline_network::{Atom, Network};
//! use trapline_solver::{Outcome, Solver};
//!
//! let network = Network::from_bnet("a, !b\nb, !a")?;
//! let components: Vec<_> = network.components().collect();
//! let circuit = Circuit::new(&network, &components);
//! let mut solver = Solver::new();
//! let space = TrapSpaceVars::new(&mut solver, &circuit, [])?;
//!
//! // No trap space of this toggle has both components on.
//! let on: Vec<_> = components.iter().map(|&c| space.lit(circuit.node(Atom::new(c, true)).unwrap())).collect();
//! assert!(matches!(solver.solve(&on)?, Outcome::Unsat(_)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abstraction;
mod circuit;
mod domain;
mod qdimacs;
mod spaces;

pub use abstraction::Abstraction;
pub use circuit::{Circuit, Node};
pub use domain::{Candidate, ChosenRule, Domain, Fault, Leeway, Lesson, Proposal, Relevant, RuleSpace, Witness};
pub use qdimacs::Qdimacs;
pub use spaces::{Choice, TrapSpaceVars};
