//! Reading files: the size limit, the encoding, the choice of format, and then that format's reader.

pub(crate) mod aeon;
pub(crate) mod bnet;
mod booleannet;
mod detect;
mod ensemble;
mod format;
mod ginml;
mod inputs;
mod levels;
mod maboss;
mod model;
mod observations;
pub(crate) mod rules;
mod sbml;
mod sif;
mod study;
mod table;
mod text;
mod xml;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use ensemble::{is_ensemble, is_ensemble_member, load_ensemble, read_ensemble};
pub use format::Format;
use inputs::Inputs;
pub use inputs::inputs_to_vary;
pub use model::ModelFile;
use model::{Rules, Unknown};
pub use observations::{load_observations, read_observations};
pub use study::{load_study, read_study};
pub use text::decode_text;

use crate::{Atom, InfluenceGraph, Network, Note, ReadError, limits};

/// What a file held, and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The network, the graph or the ensemble.
    pub value: T,
    /// What the user should be told.
    pub notes: Vec<Note>,
    /// The format that it was read as. For an ensemble that is its first network's, and `.bnet` for JSON Lines.
    pub format: Format,
    inputs: Inputs,
}

impl<T> Loaded<T> {
    /// The levels that the file states for its inputs, the components that keep their value. The reader passes over
    /// them; to hold the inputs there, give these atoms to [`Network::with_constants`].
    pub fn input_levels(&self) -> &[Atom] {
        &self.inputs.levels
    }

    /// As [`input_levels`](Self::input_levels), but an error if the networks of an ensemble do not all state the same.
    #[doc(hidden)]
    pub fn levels_to_hold(&self) -> Result<&[Atom], ReadError> {
        self.inputs.disagreement.clone().map_or(Ok(&self.inputs.levels), Err)
    }

    /// The notes without what they say of the inputs that `constants` fix.
    #[doc(hidden)]
    pub fn notes_given(&self, constants: &[Atom]) -> Vec<Note> {
        let outdated: Vec<_> = self.inputs.notes(&[]).collect();
        self.notes.iter().filter(|note| !outdated.contains(note)).cloned().chain(self.inputs.notes(constants)).collect()
    }
}

/// Reads a network from a file's bytes. Without a `format`, the content and the extension of `file_name` decide.
pub fn read_network(
    bytes: &[u8],
    file_name: Option<&Path>,
    format: Option<Format>,
) -> Result<Loaded<Network>, ReadError> {
    ModelFile { bytes, name: file_name, format, settings: None }.network()
}

/// Reads an influence graph, as [`read_network`] reads a network. A file of rules gives [`InfluenceGraph::of`] them.
pub fn read_graph(
    bytes: &[u8],
    file_name: Option<&Path>,
    format: Option<Format>,
) -> Result<Loaded<InfluenceGraph>, ReadError> {
    ModelFile { bytes, name: file_name, format, settings: None }.graph()
}

/// Reads a network from a file. A MaBoSS model also takes its parameters from the `.cfg` file of the same name.
pub fn load_network(path: impl AsRef<Path>, format: Option<Format>) -> Result<Loaded<Network>, ReadError> {
    load_with(path.as_ref(), format, |file| file.network())
}

/// Reads an influence graph from a file.
pub fn load_graph(path: impl AsRef<Path>, format: Option<Format>) -> Result<Loaded<InfluenceGraph>, ReadError> {
    load_with(path.as_ref(), format, |file| file.graph())
}

fn load_with<T>(
    path: &Path,
    format: Option<Format>,
    read: impl FnOnce(ModelFile<'_>) -> Result<T, ReadError>,
) -> Result<T, ReadError> {
    let (bytes, settings) = (load(path)?, load_settings(path, format)?);
    let settings = settings.as_ref().map(|(path, bytes)| (path.as_path(), bytes.as_slice()));
    read(ModelFile { bytes: &bytes, name: Some(path), format, settings })
}

/// The `.cfg` file beside a model that may be MaBoSS's: `model.cfg`, or `model.bnd.cfg` as bioLQM names it.
pub fn load_settings(model: &Path, format: Option<Format>) -> Result<Option<(PathBuf, Vec<u8>)>, ReadError> {
    if format.or_else(|| Format::from_path(model)).is_some_and(|format| format != Format::Bnd) {
        return Ok(None);
    }
    let mut appended = model.as_os_str().to_owned();
    appended.push(".cfg");
    let names = [model.with_extension("cfg"), model.with_extension("CFG"), appended.into()];
    names
        .into_iter()
        .find(|name| name != model && name.is_file())
        .map(|name| load(&name).map(|bytes| (name, bytes)))
        .transpose()
}

/// Reads a stream, such as standard input, to its end, or refuses it once it passes the size limit of a file.
pub fn read_bytes(stream: impl Read) -> Result<Vec<u8>, ReadError> {
    read_limited(stream, 0)
}

fn load(path: &Path) -> Result<Vec<u8>, ReadError> {
    let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
    let bytes = opened.map_err(|error| ReadError::io(&error)).and_then(|(size, file)| read_limited(file, size));
    bytes.map_err(|error| error.in_file(Some(path)))
}

fn read_limited(stream: impl Read, expected: u64) -> Result<Vec<u8>, ReadError> {
    check_size(expected)?;
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    let mut limited = stream.take(limits::FILE_BYTES);
    limited.read_to_end(&mut bytes).map_err(|error| ReadError::io(&error))?;
    if limited.limit() == 0 {
        let beyond = limited.into_inner().read(&mut [0]).map_err(|error| ReadError::io(&error))?;
        check_size(limits::FILE_BYTES + beyond as u64)?;
    }
    Ok(bytes)
}

fn check_size(bytes: u64) -> Result<(), ReadError> {
    if bytes > limits::FILE_BYTES {
        return Err(ReadError::new("the file is larger than 512 MiB, which is the limit"));
    }
    Ok(())
}
