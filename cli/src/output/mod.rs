//! Results on their way out: how they are spelled, and where they are written.

pub mod escape;
mod explanation;
mod extension;
mod reader;
mod render;
mod sink;

pub use self::{
    explanation::{Reasons, explanation_json, explanation_text},
    extension::Written,
    render::{FamilyWriter, NO_CLAMP, PerturbationWriter, Style, SubspaceWriter, assignment_text, csv_header},
    sink::Sink,
};
