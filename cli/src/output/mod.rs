//! Results on their way out: how they are spelled, and where they are written.

pub mod escape;
mod explanation;
mod extension;
mod reader;
mod render;
mod share;
mod sink;
mod verdict;

pub use self::{
    explanation::{Reasons, explanation_json, explanation_text},
    extension::Written,
    render::{
        FamilyWriter, NO_CLAMP, PerturbationWriter, Style, SubspaceWriter, assignment_text, csv_header, rules_object,
        rules_of,
    },
    share::{SHARE_MARK, percent, share_text},
    sink::Sink,
    verdict::VerdictWriter,
};
