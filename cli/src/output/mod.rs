//! Results on their way out: how they are spelled, and where they are written.

pub mod escape;
mod reader;
mod render;
mod sink;

pub use self::{
    render::{NO_CLAMP, PerturbationWriter, Style, SubspaceWriter, assignment_text, csv_header},
    sink::Sink,
};
