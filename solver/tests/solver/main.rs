//! Tests of the solver's core, through its public interface.

mod sequence;
mod sequences;
