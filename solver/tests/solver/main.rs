//! Tests of the solver's core, through its public interface.

mod control;
mod dimacs;
mod dimacs_body;
mod misuse;
mod objective;
mod proofs;
mod repair;
#[cfg(feature = "rustsat")]
mod rustsat_traits;
mod sequence;
mod sequences;
