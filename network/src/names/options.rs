//! Assignments, lists of names and formulas as users type them in options.

use std::borrow::Cow;

use super::{NameError, Names, species::Species};
use crate::error::quote;
use crate::formula::{Parser, Scope, keyword_constant};
use crate::{Atom, Component, Formula, ReadError};

impl Names {
    /// Reads `A=1, B=0` (also `true/false` and `on/off`, in any case) or a JSON object. The atoms are in the order
    /// given, each once. A level of a multi-valued species, such as `x=2`, gives an atom for each of its parts.
    pub fn parse_assignment(&self, text: &str) -> Result<Vec<Atom>, NameError> {
        let mut atoms = Vec::new();
        for item in items(text)? {
            let (name, value) = self.split(&item);
            if let Some(species) = self.find_species(name)? {
                let level = level(species, name, value)?;
                atoms.extend(
                    species.parts.clone().zip(1..).map(|(part, i)| Atom::new(Component::new(part), i <= level)),
                );
            } else {
                let component = self.find(name)?;
                let value = value.ok_or_else(|| NameError::NoValue(self.get(component).to_owned()))?;
                atoms.push(Atom::new(component, truth(name, value)?));
            }
        }
        self.check_consistent(&atoms)?;
        let mut seen = ahash::AHashSet::new();
        atoms.retain(|&atom| seen.insert(atom));
        Ok(atoms)
    }

    /// Reads `A, B=1` or a JSON array or object. A bare name gives both its atoms, and that of a multi-valued species
    /// those of all its parts. `*` stands for every name, so `*=0` is all knock-outs. The atoms are sorted, each once.
    pub fn parse_clamps(&self, text: &str) -> Result<Vec<Atom>, NameError> {
        let both = |component| [false, true].map(|value| Atom::new(component, value));
        let mut atoms = Vec::new();
        for item in items(text)? {
            if let Some(every) = self.wildcard(&item)? {
                atoms.extend(every);
                continue;
            }
            let (name, value) = self.split(&item);
            match (self.find_species(name)?, value) {
                (Some(species), None) => atoms.extend(species.parts.clone().map(Component::new).flat_map(both)),
                (Some(species), Some(text)) => {
                    let level = level(species, name, value)?;
                    let part = self.get(Component::new(species.parts.start + level.saturating_sub(1)));
                    let clamp = format!("{part}={}", u8::from(level > 0));
                    return Err(NameError::LevelAsClamp {
                        level: format!("{name}={text}"),
                        species: name.into(),
                        clamp,
                    });
                }
                (None, None) => atoms.extend(both(self.find(name)?)),
                (None, Some(value)) => atoms.push(Atom::new(self.find(name)?, truth(name, value)?)),
            }
        }
        atoms.sort_unstable();
        atoms.dedup();
        Ok(atoms)
    }

    /// Reads a formula, in the syntax of `.bnet`, over these names.
    pub fn parse_formula(&self, text: &str) -> Result<Formula, ReadError> {
        Parser::new(text).parse(text, &mut &*self)
    }

    /// The atoms of `*`, `*=0` or `*=1`, unless a component has that name.
    fn wildcard(&self, Item { name, value }: &Item<'_>) -> Result<Option<Vec<Atom>>, NameError> {
        let value = match (name.split_once('='), value) {
            (None, _) if name == "*" => value.as_deref(),
            (Some((name, value)), None) if name.trim() == "*" => Some(value.trim()),
            _ => return Ok(None),
        };
        if self.find("*").is_ok() {
            return Ok(None);
        }
        let value = value.map(|value| truth("*", value)).transpose()?;
        Ok(Some((0..2 * self.len()).map(Atom::from_index).filter(|atom| value != Some(!atom.value())).collect()))
    }

    /// The name and the value of an entry.
    fn split<'i>(&self, Item { name, value }: &'i Item<'_>) -> (&'i str, Option<&'i str>) {
        match value {
            Some(value) => (name, Some(value)),
            None if !name.contains('=') || self.find(name).is_ok() => (name, None),
            None => name.rsplit_once('=').map_or((name, None), |(name, value)| (name.trim(), Some(value.trim()))),
        }
    }
}

fn level(species: &Species, name: &str, value: Option<&str>) -> Result<usize, NameError> {
    let highest = species.parts.len();
    // A data frame prints the whole numbers of some columns as `2.0`.
    let level = value.and_then(|value| value.strip_suffix(".0").unwrap_or(value).parse().ok());
    let refusal = || NameError::Level { name: name.into(), value: value.map(Into::into), highest };
    level.filter(|&level| level <= highest).ok_or_else(refusal)
}

fn truth(name: &str, value: &str) -> Result<bool, NameError> {
    match value.to_ascii_lowercase().as_str() {
        "on" => Ok(true),
        "off" => Ok(false),
        other => keyword_constant(other).ok_or_else(|| NameError::Value { name: name.into(), value: value.into() }),
    }
}

impl Scope for &Names {
    fn known(&self, name: &str) -> Option<Component> {
        self.lookup(name)
    }

    fn unknown(&mut self, name: &str) -> Result<Component, String> {
        if let Ok(Some(species)) = self.find_species(name) {
            let [first, second] = [0, 1].map(|i| quote(self.id(Component::new(species.parts.start + i))));
            return Err(format!(
                "{} has levels; write {first} for level 1 or more, {second} for 2 or more",
                quote(name)
            ));
        }
        self.find(name).map_err(|error| error.to_string())
    }
}

/// An entry of a list. A quoted string of an array, such as `"A=1"`, is all name here.
struct Item<'a> {
    name: Cow<'a, str>,
    value: Option<Cow<'a, str>>,
}

/// Splits a plain list, a JSON array or a JSON object. Python's single quotes, and the bare keys that a shell leaves
/// of JSON, are taken too.
fn items(text: &str) -> Result<Vec<Item<'_>>, NameError> {
    let syntax = || NameError::Syntax(text.to_owned());
    let text = text.trim();
    let (mut rest, separator) = match (text.strip_prefix('{'), text.strip_prefix('[')) {
        (Some(object), _) => (object.strip_suffix('}').ok_or_else(syntax)?, ':'),
        (_, Some(array)) => (array.strip_suffix(']').ok_or_else(syntax)?, '='),
        _ => (text, '='),
    };
    let mut items = Vec::new();
    loop {
        rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
        if rest.is_empty() {
            return Ok(items);
        }
        let quoted = if rest.starts_with(['"', '\'']) { Some(split_quoted(rest).ok_or_else(syntax)?) } else { None };
        let plain = quoted.as_ref().map_or(rest, |(_, after)| after);
        let (plain, after) = plain.split_once(',').unwrap_or((plain, ""));
        let (before, value) = match plain.rsplit_once(separator) {
            Some((before, value)) => (before.trim(), Some(Cow::Borrowed(value.trim().trim_matches(['"', '\''])))),
            None => (plain.trim(), None),
        };
        let name = match quoted {
            Some((name, _)) if before.is_empty() => name,
            None if !before.is_empty() && !before.contains('=') => Cow::Borrowed(before),
            _ => return Err(syntax()),
        };
        items.push(Item { name, value });
        rest = after;
    }
}

/// The string that opens `text`, and what follows it.
fn split_quoted(text: &str) -> Option<(Cow<'_, str>, &str)> {
    if let Some(inner) = text.strip_prefix('\'') {
        return inner.split_once('\'').map(|(string, after)| (Cow::Borrowed(string), after));
    }
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    let string = strings.next()?.ok()?;
    Some((Cow::Owned(string), &text[strings.byte_offset()..]))
}
