//! Runs the real binary as a user would.

mod batch;
mod check;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod manual;
mod models;
mod reprogram;
mod sat;
#[cfg(unix)]
mod stops;
mod support;
mod synthesize;
mod trapspaces;
