//! The file formats, and how one is recognised.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::text::{lines, trim};
use super::{aeon, bnet, booleannet, sif};
use crate::ReadError;
use crate::error::quote;

/// A file format for networks or influence graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `target, rule`, as BoolNet and PyBoolNet write it.
    Bnet,
    /// `target* = rule`.
    BooleanNet,
    /// AEON's edges and rules.
    Aeon,
    /// Signed edges alone.
    Sif,
    /// SBML with the qual package.
    Sbml,
}

impl Format {
    /// The format that a file's extension stands for, in any case.
    pub fn from_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// The word that [`FromStr`] takes, which is also the usual extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bnet => "bnet",
            Self::BooleanNet => "booleannet",
            Self::Aeon => "aeon",
            Self::Sif => "sif",
            Self::Sbml => "sbml",
        }
    }

    /// The format that most of the first lines are in; `.bnet` if none stands out.
    pub(super) fn from_content(text: &str) -> Self {
        if trim(text).starts_with('<') {
            return Self::Sbml;
        }
        if bnet::find_header(text).is_some() {
            return Self::Bnet;
        }
        if sif::Columns::find(text).is_some() {
            return Self::Sif;
        }
        let votes: Vec<_> = lines(text).take(100).filter_map(Self::of_line).collect();
        let count = |format: &Self| votes.iter().filter(|&vote| vote == format).count();
        let best = [Self::Sif, Self::Aeon, Self::BooleanNet, Self::Bnet].into_iter().max_by_key(count);
        match best.unwrap_or(Self::Bnet) {
            // `a -> b` is a line of both.
            Self::Aeon if count(&Self::Sif) > 0 && !lines(text).any(|line| line.starts_with('$')) => Self::Sif,
            format => format,
        }
    }

    fn of_line(line: &str) -> Option<Self> {
        let has_separator = line.contains([',', ';']);
        if line.starts_with('$') {
            Some(Self::Aeon)
        } else if booleannet::split_rule(line).is_some() || booleannet::split_initial_value(line).is_some() {
            Some(Self::BooleanNet)
        } else if line.contains("<-") {
            Some(Self::Bnet)
        } else if !has_separator && aeon::split_edge(line).is_some() && line.split_whitespace().nth(3).is_none() {
            Some(Self::Aeon)
        } else if sif::is_edge(line) {
            Some(Self::Sif)
        } else {
            (has_separator || line.contains('\t')).then_some(Self::Bnet)
        }
    }
}

impl FromStr for Format {
    type Err = ReadError;

    fn from_str(name: &str) -> Result<Self, ReadError> {
        match name.trim_start_matches('.').to_ascii_lowercase().as_str() {
            "bnet" | "boolnet" => Ok(Self::Bnet),
            "booleannet" => Ok(Self::BooleanNet),
            "aeon" => Ok(Self::Aeon),
            "sif" => Ok(Self::Sif),
            "sbml" | "sbml-qual" | "xml" => Ok(Self::Sbml),
            _ => {
                Err(ReadError::new(format!("{} is not a format; use bnet, booleannet, aeon, sif or sbml", quote(name))))
            }
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
