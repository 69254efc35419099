//! Reading ensembles: a folder of model files, or JSON Lines with a network a line.
//!
//! Leaving a network out would change every share, so whatever may be a network either is read or is an error.

mod folder;
mod lines;

use std::collections::BTreeMap;
use std::path::Path;

use super::inputs::Inputs;
use super::rules::Known;
use super::{Format, Loaded, decode_text, load, load_with};
use crate::error::quote;
use crate::{Atom, Component, Ensemble, Network, Note, ReadError};

pub(super) use lines::opens_with_network;

/// The most notes about single networks. The networks of an ensemble are alike, and so are their notes.
const MOST_NOTES: usize = 8;

/// Reads an ensemble from a folder of model files, or from JSON Lines with an object of rules a line. Any other file is
/// read as a model, and gives an ensemble of one network.
///
/// A network's label is its file's name, or `line 7`. A `format` holds for all the model files.
pub fn load_ensemble(path: impl AsRef<Path>, format: Option<Format>) -> Result<Loaded<Ensemble>, ReadError> {
    let (path, mut gathering) = (path.as_ref(), Gathering::default());
    let read =
        if path.is_dir() { folder::read(path, format, &mut gathering) } else { gathering.file(path, format, false) };
    read.and_then(|()| gathering.finish()).map_err(|error| error.in_file(Some(path)))
}

/// Reads an ensemble from the bytes of JSON Lines. `file_name` is for messages.
///
/// ```
/// let text = r#"{"growth": "a", "a": "a"}
/// {"rules": {"growth": "!a", "a": "a"}, "edges": 2}"#;
/// let ensemble = trapline_network::read_ensemble(text.as_bytes(), None)?.value;
/// assert_eq!((ensemble.len(), ensemble.label(1)), (2, "line 2"));
/// # Ok::<(), trapline_network::ReadError>(())
/// ```
pub fn read_ensemble(bytes: &[u8], file_name: Option<&Path>) -> Result<Loaded<Ensemble>, ReadError> {
    let mut gathering = Gathering::default();
    lines::read(bytes, "", &mut gathering).and_then(|()| gathering.finish()).map_err(|error| error.in_file(file_name))
}

/// Whether `path` is a folder or JSON Lines. `bytes` is its content, if that is at hand or cannot be read twice.
pub fn is_ensemble(path: &Path, bytes: Option<&[u8]>) -> bool {
    let opens = |bytes: &[u8]| decode_text(bytes).is_ok_and(|text| lines::opens_with_object(&text));
    match bytes {
        Some(bytes) => opens(bytes),
        None if path.is_dir() || has_extension(path, "jsonl ndjson") => true,
        None => Format::from_path(path).is_none() && load(path).is_ok_and(|bytes| opens(&bytes)),
    }
}

/// Whether a file of this name would be read as a part of the folder that it is in.
pub fn is_ensemble_member(path: &Path) -> bool {
    folder::kind_of(path) == folder::Kind::Model || has_extension(path, "cfg")
}

fn has_extension(path: &Path, extensions: &str) -> bool {
    path.extension().is_some_and(|own| extensions.split(' ').any(|known| own.eq_ignore_ascii_case(known)))
}

/// An ensemble as it grows, with what the user is to be told of it.
#[derive(Default)]
struct Gathering {
    ensemble: Ensemble,
    known: Known,
    format: Option<Format>,
    /// Notes about the whole.
    notes: Vec<Note>,
    /// Each different note about single networks, with the first network that has it and the number of further ones.
    repeated: Vec<(Note, usize, usize)>,
    /// How many more there were.
    unshown: usize,
    /// The components that some network reads and gives no rule, each with a name that differs from it only in case.
    without_rule: BTreeMap<Component, Option<Component>>,
    /// The levels that some network states for its inputs, each with the first such network and the number of them.
    levels: BTreeMap<Atom, (usize, usize)>,
}

impl Gathering {
    /// Adds the networks of one file. Among other files, its lines go by its name too.
    fn file(&mut self, path: &Path, format: Option<Format>, is_among_others: bool) -> Result<(), ReadError> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let added = if is_ensemble(path, None) {
            lines::read(&load(path)?, &if is_among_others { format!("{name}, ") } else { String::new() }, self)
        } else {
            self.add(name.into_owned(), load_with(path, format, |file| file.network_reusing(Some(&self.known)))?)
        };
        added.map_err(|error| error.in_file(Some(path)))
    }

    fn add(&mut self, label: String, loaded: Loaded<Network>) -> Result<(), ReadError> {
        let index = self.ensemble.len();
        self.ensemble.push(label, &loaded.value)?;
        self.format.get_or_insert(loaded.format);

        let shared = |own| self.ensemble.names().lookup(loaded.value.names().id(own)).expect("it was just added");
        let without_rule = loaded.inputs.without_rule.iter();
        self.without_rule.extend(without_rule.map(|&(input, similar)| (shared(input), similar.map(shared))));
        for atom in loaded.input_levels() {
            self.levels.entry(Atom::new(shared(atom.component()), atom.value())).or_insert((index, 0)).1 += 1;
        }
        // Files that number their species may give one id to different ones.
        let (own, all) = (loaded.value.names(), self.ensemble.names());
        let renamed = own.components().find_map(|component| {
            let (here, earlier) = own.display_name(component).zip(all.display_name(shared(component)))?;
            let [id, shown, earlier_shown] =
                (here != earlier).then(|| [own.id(component), here, earlier].map(quote))?;
            Some(Note(format!("{id} is called {shown}, but {earlier_shown} in another network; the two count as one")))
        });
        // The inputs of all networks get one note, which leaves out those that the user fixes.
        let about_inputs: Vec<Note> = loaded.inputs.notes(&[]).collect();
        for note in loaded.notes.into_iter().filter(|note| !about_inputs.contains(note)).chain(renamed) {
            match self.repeated.iter().position(|known| known.0 == note) {
                Some(place) => self.repeated[place].2 += 1,
                None if self.repeated.len() < MOST_NOTES => self.repeated.push((note, index, 0)),
                None => self.unshown += 1,
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Loaded<Ensemble>, ReadError> {
        let Gathering { ensemble, format, mut notes, repeated, unshown, without_rule, levels, .. } = self;
        let format = format.ok_or_else(|| ReadError::new(lines::NO_NETWORK))?;
        for (note, first, more) in repeated {
            let others = if more == 0 { String::new() } else { format!(" and {more} more") };
            notes.push(Note(format!("in {}{others}: {note}", quote(ensemble.label(first)))));
        }
        notes.extend((unshown > 0).then(|| Note(format!("{unshown} more notes on single networks are left out"))));

        let mut inputs = Inputs::of_ensemble(ensemble.names(), without_rule.into_iter().collect());
        for (atom, (first, count)) in levels {
            if count == (0..ensemble.len()).filter(|&index| ensemble.has(index, atom.component())).count() {
                inputs.levels.push(atom);
                continue;
            }
            inputs.disagreement.get_or_insert_with(|| {
                let stated = format!("{}={}", ensemble.names().id(atom.component()), u8::from(atom.value()));
                ReadError::new(format!(
                    "{} states the input {}, and another network does not; set the inputs by name instead",
                    quote(ensemble.label(first)),
                    quote(&stated)
                ))
            });
        }
        notes.extend(inputs.notes(&[]));
        Ok(Loaded { value: ensemble, notes, format, inputs })
    }
}
