//! Where results go, in which format, and how many of them.

use std::path::{Path, PathBuf};

use clap::{ValueEnum, ValueHint};

use crate::{
    context::Context,
    exit::Failure,
    output::{Sink, Style, Written},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The format of the results [default: by the extension of -o, else text]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Style>,

    /// Write the results to this file; a run that fails leaves it as it was
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
}

impl OutputArgs {
    pub fn style(&self) -> Style {
        self.asked_style().unwrap_or(Style::Text)
    }

    /// The style that `--format` or the extension of `-o` names.
    pub fn asked_style(&self) -> Option<Style> {
        let by_extension = || Style::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(by_extension)
    }

    /// Opens the output, which must not be the `model`.
    pub fn open(&self, context: &Context, model: &Path) -> Result<Sink, Failure> {
        self.open_for(self.style().written(), context, model)
    }

    /// The same, for a command that has formats of its own.
    pub fn open_for(&self, written: Written, context: &Context, model: &Path) -> Result<Sink, Failure> {
        written.note_mismatch(context, self.output.as_deref(), "--format chooses text, jsonl or csv");
        Sink::open(self.output.as_deref(), model)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct ListArgs {
    /// Stop after this many answers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,

    /// Print only the number of answers
    #[arg(long)]
    pub count: bool,
}
