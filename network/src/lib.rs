//! Boolean networks, influence graphs and subspaces, with the file formats that hold them.
//!
//! Each rule is kept twice: as the [`Formula`] that was written, and as a compiled [`Rule`] that answers the one
//! question on which trap spaces rest: *is this rule constantly `v` on that subspace?*
//!
//! ```
//! use trapline_network::{Network, Subspace};
//!
//! let network = Network::from_bnet("out, a & b | !a & d")?;
//! let out = network.names().find("out")?;
//! let subspace = Subspace::from_atoms(network.len(), network.names().parse_assignment("b=1, d=1")?);
//! assert!(network.rule(out).is_constantly(true, &subspace)); // whatever `a` is
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Panics
//! A [`Component`] is a position, and an [`Atom`] holds one. As with a slice, a method that returns no `Result` may
//! panic on a position that its network, graph, names or subspace does not have. The questions of `trapline-cegar`
//! check what they are given, and return an error.

mod atom;
mod compile;
mod ensemble;
mod error;
mod formula;
mod graph;
mod limits;
mod names;
mod network;
mod read;
mod rule;
mod study;
mod write;

pub use atom::{Atom, Component, Subspace};
pub use ensemble::Ensemble;
pub use error::{Note, ReadError};
pub use formula::Formula;
pub use graph::{InfluenceGraph, Regulation, Sign};
pub use names::{NameError, Names};
pub use network::Network;
pub use read::{Format, Loaded, load_graph, load_network, read_graph, read_network};
pub use read::{load_ensemble, load_observations, load_study, read_ensemble, read_observations, read_study};
pub use rule::Rule;
pub use study::{Observations, Statement, Study};
pub use write::{WriteError, write_network, write_network_with_plain_names};

// For Trapline's other crates, which are released with this one. These may change in any release.
#[doc(hidden)]
pub use crate::{
    ensemble::Merged,
    error::printable,
    read::{ModelFile, decode_text, inputs_to_vary, is_ensemble, is_ensemble_member, load_settings, read_bytes},
    rule::{Bdd, BddNode, Connective, Operand, Unate},
    study::{Claim, Configuration, Ending, Origin},
};
