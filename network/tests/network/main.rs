//! Tests of `trapline-network` through its public interface.

mod bnet;
mod compile;
mod convert;
mod files;
mod graphs;
mod mutated;
mod options;
mod random;
mod readers;
mod sbml;
mod scale;
mod support;
