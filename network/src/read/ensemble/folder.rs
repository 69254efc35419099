//! A folder of model files, and the other things that people keep beside them.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Gathering, has_extension};
use crate::error::{list_note, quote};
use crate::{Format, ReadError};

/// Documents, pictures, scripts and backups. None of the formats goes by one of these.
const OTHER_EXTENSIONS: &str =
    "md rst html htm pdf doc docx png jpg jpeg gif svg log py r sh ipynb yml yaml toml ini db bak partial";
/// How the names of files about a folder begin.
const OTHER_NAMES: [&str; 6] = ["readme", "license", "licence", "notes", "citation", "changelog"];

#[derive(PartialEq)]
pub(super) enum Kind {
    /// It must hold one network or more.
    Model,
    /// A hidden file, or the parameters that a MaBoSS model reads for itself.
    Unmentioned,
    /// It is passed over, with a note.
    Other,
}

pub(super) fn kind_of(path: &Path) -> Kind {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    if name.starts_with('.') || has_extension(path, "cfg") {
        Kind::Unmentioned
    } else if path.metadata().is_ok_and(|entry| !entry.is_file()) {
        Kind::Other
    } else if Format::from_path(path).is_some() {
        Kind::Model
    } else if name.ends_with('~')
        || has_extension(path, OTHER_EXTENSIONS)
        || OTHER_NAMES.iter().any(|start| name.starts_with(start))
    {
        Kind::Other
    } else {
        Kind::Model
    }
}

/// Reads the files in the order of their names. Subfolders are not searched.
pub(super) fn read(folder: &Path, format: Option<Format>, gathering: &mut Gathering) -> Result<(), ReadError> {
    let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(|error| ReadError::io(&error))?;
    paths.sort_unstable();
    let mut others = Vec::new();
    for path in &paths {
        match kind_of(path) {
            Kind::Model => gathering.file(path, format, true).map_err(|error| match Format::from_path(path) {
                Some(_) => error,
                None => error.adding(". If this file is no model, move it out of the ensemble's folder"),
            })?,
            Kind::Unmentioned => {}
            Kind::Other => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                others.push(quote(&format!("{name}{}", if path.is_dir() { "/" } else { "" })));
            }
        }
    }
    let note = list_note("these are no model files, and are passed over", others.into_iter());
    if gathering.ensemble.is_empty() {
        let rest = note.map_or(String::new(), |note| format!("; {note}"));
        return Err(ReadError::new(format!("this folder holds no model file, and subfolders are not searched{rest}")));
    }
    gathering.notes.extend(note);
    Ok(())
}
