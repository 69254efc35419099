//! The bodies of the fuzz targets. They live with their crates' tests, which run them on seeded input.

#[path = "../../network/tests/network/readers.rs"]
pub mod readers;
