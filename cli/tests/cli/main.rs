//! Runs the real binary as a user would.

mod batch;
mod check;
#[cfg(unix)]
mod effects;
mod ensembles;
mod files;
mod lists;
#[cfg(unix)]
mod manual;
mod models;
mod names;
mod reprogram;
mod sat;
#[cfg(unix)]
mod stops;
mod study;
mod support;
mod synthesize;
mod trapspaces;
