//! Every question against a brute-force oracle, on seeded random networks and on worked examples.

mod check;
mod limits;
mod oracle;
mod random;
mod reprogram;
mod scopes;
mod trapspaces;
mod synthesize;
mod synthesize_oracle;
