//! Tests of `trapline-network` through its public interface.

mod bnet;
mod compile;
mod convert;
mod ensemble_body;
mod ensembles;
mod files;
mod ginsim;
mod graphs;
mod maboss;
mod mutated;
mod options;
mod random;
mod readers;
mod sbml;
mod scale;
mod study;
mod study_bodies;
mod support;
mod tables;
