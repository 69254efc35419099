//! The file formats and their names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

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
    /// Edges alone: `.sif`, or a table with a header.
    Sif,
    /// SBML with the qual package.
    Sbml,
    /// GINsim's `.ginml`, or a `.zginml` archive that holds one. It is only read.
    Ginml,
    /// MaBoSS's `.bnd`. It is only read, and the functions that take a path also read the `.cfg` file beside it.
    Bnd,
    /// `target = rule`. It is only read.
    Equations,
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
            Self::Ginml => "ginml",
            Self::Bnd => "bnd",
            Self::Equations => "equations",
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
            "ginml" | "zginml" | "ginsim" => Ok(Self::Ginml),
            "bnd" | "maboss" => Ok(Self::Bnd),
            "equations" => Ok(Self::Equations),
            _ => Err(ReadError::new(format!(
                "{} is not a format; use bnet, booleannet, equations, aeon, sbml, ginml, bnd, or sif for any table of edges",
                quote(name)
            ))),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
