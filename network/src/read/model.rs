//! From a file's bytes to a network or a graph: unpacking, decoding, the choice of format, and that format's reader.

use std::path::Path;
use std::sync::Arc;

use super::inputs::Inputs;
use super::rules::Known;
use super::{Format, Loaded, aeon, bnet, booleannet, check_size, decode_text, detect, ginml, maboss, sbml, sif, text};
use crate::{Atom, Component, InfluenceGraph, Network, Note, ReadError, Regulation};

/// A model's file, in memory.
#[derive(Clone, Copy)]
pub struct ModelFile<'a> {
    /// Its content.
    pub bytes: &'a [u8],
    /// Its name, for messages and as a clue to the format.
    pub name: Option<&'a Path>,
    /// The format, if the user gave one.
    pub format: Option<Format>,
    /// The name and the content of MaBoSS's `.cfg` file.
    pub settings: Option<(&'a Path, &'a [u8])>,
}

/// What a file of rules holds.
pub(super) struct Rules {
    pub network: Network,
    /// The initial values that it states, in order.
    pub stated: Vec<Atom>,
    /// The species that have regulators but no rule, in order. In `network` they keep their values.
    pub unknown: Vec<Unknown>,
}

pub(super) struct Unknown {
    pub components: Vec<Component>,
    /// Each with its target.
    pub edges: Vec<(Component, Regulation)>,
    /// Why the file is no network.
    pub refusal: ReadError,
}

impl From<Network> for Rules {
    fn from(network: Network) -> Self {
        Self { network, stated: Vec::new(), unknown: Vec::new() }
    }
}

type Parse<'p, T> = &'p dyn Fn(&str, Format, &mut Vec<Note>) -> Result<(T, Inputs), ReadError>;

impl ModelFile<'_> {
    /// Reads it as a network.
    pub fn network(&self) -> Result<Loaded<Network>, ReadError> {
        self.network_reusing(None)
    }

    /// The same for one of many networks. Those come as `.bnet`, so only that format makes use of `known`.
    pub(super) fn network_reusing(&self, known: Option<&Known>) -> Result<Loaded<Network>, ReadError> {
        self.read(&|text, format, notes| self.parse_network(text, format, notes, known))
    }

    /// Reads it as an influence graph.
    pub fn graph(&self) -> Result<Loaded<InfluenceGraph>, ReadError> {
        self.read(&|text, format, notes| self.parse_graph(text, format, notes))
    }

    fn read<T>(&self, parse: Parse<'_, T>) -> Result<Loaded<T>, ReadError> {
        let read = || {
            check_size(self.bytes.len() as u64)?;
            if !ginml::archive::is_archive(self.bytes) || self.format.is_some_and(|format| format != Format::Ginml) {
                return self.read_text(self.bytes, self.format, parse);
            }
            let (entry, bytes) = ginml::archive::unpack(self.bytes)?;
            let inside = self
                .name
                .unwrap_or(Path::new(""))
                .join(entry.trim_start_matches('/').chars().take(200).collect::<String>());
            self.read_text(&bytes, Some(Format::Ginml), parse).map_err(|error| error.in_file(Some(&inside)))
        };
        read().map_err(|error| error.in_file(self.name))
    }

    fn read_text<T>(&self, bytes: &[u8], given: Option<Format>, parse: Parse<'_, T>) -> Result<Loaded<T>, ReadError> {
        let text = decode_text(bytes)?;
        let guess = detect::guess(&text, self.name);
        let format = given.unwrap_or(guess.best);
        let others = [(guess.best, false)].into_iter().chain(guess.others).filter(|other| other.0 != format);
        let reads_as = |other: &(Format, bool)| self.parse_graph(&text, other.0, &mut Vec::new()).is_ok();

        let mut notes = Vec::from_iter(text::code_page_note(bytes, &text));
        let (value, inputs) = match (guess.foreign, given) {
            (Some(advice), None) => Err(ReadError::new(advice)),
            _ => parse(&text, format, &mut notes).map_err(|error| {
                // A graph in another format is worth a hint only if this format cannot give one.
                let is_no_graph = std::cell::LazyCell::new(|| !reads_as(&(format, false)));
                let would_do = |other: &(Format, bool)| {
                    parse(&text, other.0, &mut Vec::new()).is_ok() || *is_no_graph && reads_as(other)
                };
                match others.clone().find(would_do) {
                    Some((other, _)) => error.adding(&format!(
                        " (the file was read as {format}, but is valid {other}; rename it or give that format)"
                    )),
                    None => guess.foreign.map_or(error, ReadError::new),
                }
            }),
        }?;
        if let Some((other, _)) = others.filter(|other| other.1 && given.is_none()).find(reads_as) {
            let [chosen, rival] = [format, other].map(|format| if format == Format::Sif { "edges" } else { "rules" });
            notes.push(Note(format!(
                "the file was read as {chosen} ({format}), but could also be {rival} ({other}); give the format to choose"
            )));
        }
        notes.extend(inputs.notes(&[]));
        Ok(Loaded { value, notes, format, inputs })
    }

    fn parse_network(
        &self,
        text: &str,
        format: Format,
        notes: &mut Vec<Note>,
        known: Option<&Known>,
    ) -> Result<(Network, Inputs), ReadError> {
        let Rules { network, stated, unknown } = self.parse_rules(text, format, notes, known)?;
        if let Some(first) = unknown.into_iter().next() {
            return Err(first.refusal);
        }
        let inputs = Inputs::of_network(&network, &stated);
        Ok((network, inputs))
    }

    fn parse_graph(
        &self,
        text: &str,
        format: Format,
        notes: &mut Vec<Note>,
    ) -> Result<(InfluenceGraph, Inputs), ReadError> {
        let Rules { network, stated, unknown } = match format {
            Format::Aeon => return Ok((aeon::read_graph(text, notes)?, Inputs::default())),
            Format::Sif => return Ok((sif::read(text, notes)?, Inputs::default())),
            _ => self.parse_rules(text, format, notes, None)?,
        };
        let open: Vec<_> = unknown.iter().flat_map(|species| species.components.iter().copied()).collect();
        let inputs = Inputs::of(&network, &stated, &open, ["has no regulator", "have no regulators"]);
        let whole = InfluenceGraph::of(&network);
        if open.is_empty() {
            return Ok((whole, inputs));
        }
        // As in `.aeon`, a file that leaves some rules open means the others to stay.
        let known = network.components().filter(|component| open.binary_search(component).is_err());
        let edges = known.clone().flat_map(|target| whole.regulations(target).iter().map(move |&edge| (target, edge)));
        let mut graph = InfluenceGraph::new(
            Arc::clone(&network.names),
            edges.chain(unknown.into_iter().flat_map(|species| species.edges)),
        );
        for (component, definition) in known.map(|component| (component, &network.definitions[component.index()])) {
            Arc::make_mut(&mut graph.given)[component.index()] = definition.written.then(|| Arc::clone(definition));
        }
        Ok((graph, inputs))
    }

    fn parse_rules(
        &self,
        text: &str,
        format: Format,
        notes: &mut Vec<Note>,
        known: Option<&Known>,
    ) -> Result<Rules, ReadError> {
        match format {
            Format::Bnet => bnet::read_reusing(text, notes, known).map(Rules::from),
            Format::BooleanNet => booleannet::read(text, notes),
            Format::Equations => booleannet::read_equations(text, notes).map(Rules::from),
            Format::Aeon => aeon::read_network(text, notes).map(Rules::from),
            Format::Sbml => sbml::read(text, notes),
            Format::Ginml => ginml::read(text, notes).map(Rules::from),
            Format::Bnd => maboss::read(text, self.settings, notes),
            Format::Sif => Err(ReadError::new(sif::NO_RULES)),
        }
    }
}
