//! The bodies of the fuzz targets. They live with their crates' tests, which run them on seeded input.

#[path = "../../network/tests/network/readers.rs"]
pub mod readers;

#[path = "../../network/tests/network/ensemble_body.rs"]
pub mod ensemble_body;

#[path = "../../network/tests/network/study_bodies.rs"]
pub mod study_bodies;

#[path = "../../solver/tests/solver/dimacs_body.rs"]
pub mod dimacs;

#[path = "../../solver/tests/solver/sequence/mod.rs"]
pub mod sequence;
