//! Reading files: the size limit, the encoding, the choice of format, and then that format's reader.

pub(crate) mod aeon;
pub(crate) mod bnet;
mod booleannet;
mod format;
pub(crate) mod rules;
mod sbml;
mod sif;
mod table;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use format::Format;
use rules::inputs_note;
pub use text::decode_text;

use crate::{InfluenceGraph, Network, Note, ReadError, limits};

/// What a file held, and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The network or the graph.
    pub value: T,
    /// What the user should be told.
    pub notes: Vec<Note>,
    /// The format that it was read as.
    pub format: Format,
}

/// Reads a network from a file's bytes. Without a `format`, the extension of `file_name` decides, and else the content.
pub fn read_network(
    bytes: &[u8],
    file_name: Option<&Path>,
    format: Option<Format>,
) -> Result<Loaded<Network>, ReadError> {
    read_with(bytes, file_name, format, |text, format, notes| {
        let network = parse_network(text, format, notes)?;
        notes.extend(inputs_note(&network, ["is an input that keeps its value", "are inputs that keep their values"]));
        Ok(network)
    })
}

/// Reads an influence graph, as [`read_network`] reads a network. A file of rules gives [`InfluenceGraph::of`] them.
pub fn read_graph(
    bytes: &[u8],
    file_name: Option<&Path>,
    format: Option<Format>,
) -> Result<Loaded<InfluenceGraph>, ReadError> {
    read_with(bytes, file_name, format, |text, format, notes| match format {
        Format::Aeon => aeon::read_graph(text),
        Format::Sif => sif::read(text, notes),
        _ => {
            let network = parse_network(text, format, notes)?;
            notes.extend(inputs_note(&network, ["has no regulator", "have no regulators"]));
            Ok(InfluenceGraph::of(&network))
        }
    })
}

/// Reads a network from a file.
pub fn load_network(path: impl AsRef<Path>, format: Option<Format>) -> Result<Loaded<Network>, ReadError> {
    read_network(&load(path.as_ref())?, Some(path.as_ref()), format)
}

/// Reads an influence graph from a file.
pub fn load_graph(path: impl AsRef<Path>, format: Option<Format>) -> Result<Loaded<InfluenceGraph>, ReadError> {
    read_graph(&load(path.as_ref())?, Some(path.as_ref()), format)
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

fn read_with<T>(
    bytes: &[u8],
    file_name: Option<&Path>,
    format: Option<Format>,
    parse: impl Fn(&str, Format, &mut Vec<Note>) -> Result<T, ReadError>,
) -> Result<Loaded<T>, ReadError> {
    let read = || {
        check_size(bytes.len() as u64)?;
        let extension = file_name.and_then(Path::extension).unwrap_or_default();
        if format.is_none() && ["zginml", "ginml"].iter().any(|ginsim| extension.eq_ignore_ascii_case(ginsim)) {
            return Err(ReadError::new(GINSIM));
        }
        let text = decode_text(bytes)?;
        let format = format.or_else(|| Format::from_path(file_name?)).unwrap_or_else(|| Format::from_content(&text));
        let mut notes = Vec::from_iter(text::code_page_note(bytes, &text));
        let value = parse(&text, format, &mut notes).map_err(|error| match Format::from_content(&text) {
            other if other != format && parse(&text, other, &mut Vec::new()).is_ok() => error.adding(&format!(
                " (the file was read as {format}, but is valid {other}; rename it or give that format)"
            )),
            _ => error,
        })?;
        Ok(Loaded { value, notes, format })
    };
    read().map_err(|error| error.in_file(file_name))
}

const GINSIM: &str = "GINsim's own format is not read; in GINsim, export the model as SBML-qual and open that file";

fn parse_network(text: &str, format: Format, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    match format {
        Format::Bnet => bnet::read(text, notes),
        Format::BooleanNet => booleannet::read(text, notes),
        Format::Aeon => aeon::read_network(text, notes),
        Format::Sbml => sbml::read(text, notes),
        Format::Sif => Err(ReadError::new(
            "a .sif file holds an influence graph and no rules; synthesize a network from it, or open a file with rules",
        )),
    }
}
