//! Exact answers about the minimal trap spaces of a Boolean network.
//!
//! Each question is a builder. One that has many answers gives a lazy iterator, which says whether it was complete.
//! [`Limits`] bound the time and memory of any question, and let another thread cancel it.
//!
//! ```
//! use trapline_cegar::{Property, Reprogram, Status};
//! use trapline_network::Network;
//!
//! let network = Network::from_bnet("a, !b\nb, !a\ngrowth, a")?;
//! let marker = network.names().parse_assignment("growth=0")?;
//! let mut answers = Reprogram::new(&network, Property::marker(&marker)).max_size(2).run()?;
//!
//! let found: Vec<_> = answers.by_ref().map(|clamps| (network.name(clamps[0].component()), clamps[0].value())).collect();
//! assert_eq!(found, [("a", false), ("b", true)]);
//! assert_eq!(answers.status(), Status::Complete);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod closure;
mod count;
mod effects;
mod ensemble;
mod error;
mod explain;
mod fates;
mod limits;
mod loops;
mod marks;
mod pivots;
mod problem;
mod property;
mod reprogram;
mod stats;
mod support;
mod synthesize;
mod thresholds;
mod trapspaces;
mod verdict;
mod verifier;

#[cfg(test)]
#[path = "../tests/questions/oracle.rs"]
#[allow(dead_code, reason = "the integration tests use the rest")]
mod oracle;
#[cfg(test)]
#[path = "../tests/questions/random.rs"]
#[allow(dead_code, reason = "the integration tests use the rest")]
mod random;

pub use check::{Check, Checked};
pub use count::Count;
pub use effects::{Compared, Effect, Effects};
pub use ensemble::{CheckEnsemble, Member, Share, Tally};
pub use error::Error;
pub use explain::{Case, Escape, Explanation, Feedback, Oscillation, Reason, Step};
pub use limits::{Cancel, Limits, Status, Stop};
pub use property::Property;
pub use reprogram::{Families, Family, Method, Perturbation, Perturbations, Progress, Reprogram};
pub use stats::Stats;
pub use synthesize::{
    CheckEveryNetwork, CheckStudy, CheckedNetworks, Conflict, Fit, Inputs, Networks, Optimize, Optimum, Regulators,
    SynthesisProgress, Synthesize,
};
pub use trapline_encoder::Qdimacs;
pub use trapspaces::{MinimalTrapSpaces, TrapSpaces, smallest_trap_space};
pub use verdict::{Breach, CounterExample, Verdict};
