//! Assignments, lists of names and formulas as users type them in options.

use std::borrow::Cow;

use super::{NameError, Names};
use crate::formula::{Parser, Scope, keyword_constant};
use crate::{Atom, Component, Formula, ReadError};

impl Names {
    /// Reads `A=1, B=0` (also `true/false` and `on/off`, in any case) or a JSON object. The atoms are in the order
    /// given, each once.
    pub fn parse_assignment(&self, text: &str) -> Result<Vec<Atom>, NameError> {
        let mut atoms = Vec::new();
        let mut seen = ahash::AHashSet::new();
        for item in items(text)? {
            let (component, value) = self.item(&item)?;
            let name = || self.get(component).to_owned();
            let atom = Atom::new(component, value.ok_or_else(|| NameError::NoValue(name()))?);
            if seen.contains(&atom.opposite()) {
                return Err(NameError::Contradiction(name()));
            }
            if seen.insert(atom) {
                atoms.push(atom);
            }
        }
        Ok(atoms)
    }

    /// Reads `A, B=1` or a JSON array or object. A bare name gives both its atoms, and `*` stands for every name, so
    /// `*=0` is all knock-outs. The atoms are sorted, each once.
    pub fn parse_clamps(&self, text: &str) -> Result<Vec<Atom>, NameError> {
        let mut atoms = Vec::new();
        for item in items(text)? {
            if let Some(every) = self.wildcard(&item)? {
                atoms.extend(every);
                continue;
            }
            let (component, value) = self.item(&item)?;
            atoms.extend([false, true].into_iter().filter(|&v| value != Some(!v)).map(|v| Atom::new(component, v)));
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

    fn item(&self, Item { name, value }: &Item<'_>) -> Result<(Component, Option<bool>), NameError> {
        let (name, value) = match value {
            Some(value) => (&**name, Some(&**value)),
            None if !name.contains('=') || self.find(name).is_ok() => (&**name, None),
            None => name.rsplit_once('=').map_or((&**name, None), |(name, value)| (name.trim(), Some(value.trim()))),
        };
        let component = self.find(name)?;
        Ok((component, value.map(|value| truth(name, value)).transpose()?))
    }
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
