//! Every question against a brute-force oracle, on seeded random networks and on worked examples.

mod check;
mod effects;
mod ensembles;
mod escape;
mod every_network;
mod explain;
mod limits;
mod oracle;
mod paper;
mod qdimacs;
mod random;
mod reprogram;
mod scopes;
mod spare;
mod study;
mod study_oracle;
mod synthesize;
mod synthesize_oracle;
mod trapspaces;
