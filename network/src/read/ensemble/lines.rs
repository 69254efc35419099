//! JSON Lines with a network a line: `{"A":"B & !C", ...}`, or such an object as the member `rules` of another.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::Gathering;
use crate::error::quote;
use crate::read::inputs::Inputs;
use crate::read::rules::{Draft, Known};
use crate::read::text::{code_page_note, trim};
use crate::read::{Format, Loaded, check_size, decode_text};
use crate::{Network, Note, ReadError};

const VERSION: f64 = 1.0;
const SHAPE: &str = r#"each line must be one whole object of rules, such as {"A":"B & !C","B":"1"}"#;
pub(super) const NO_NETWORK: &str = "there is no network here; an ensemble needs at least one";

/// Adds each line's network, with `prefix` before its label.
pub(super) fn read(bytes: &[u8], prefix: &str, gathering: &mut Gathering) -> Result<(), ReadError> {
    check_size(bytes.len() as u64)?;
    let (text, before) = (decode_text(bytes)?, gathering.ensemble.len());
    gathering.notes.extend(code_page_note(bytes, &text));
    for (number, line) in numbered_lines(&text) {
        let mut notes = Vec::new();
        let value = network(&text, line, &mut notes, Some(&gathering.known))?;
        let inputs = Inputs::of_network(&value, &[]);
        let added =
            gathering.add(format!("{prefix}line {number}"), Loaded { value, notes, format: Format::Bnet, inputs });
        added.map_err(|error| ReadError::at(&text, line, error.message()))?;
    }
    if gathering.ensemble.len() == before { Err(ReadError::new(NO_NETWORK)) } else { Ok(()) }
}

/// Whether the text opens as an ensemble does, however broken its first line is. BMA's models open so too.
pub(super) fn opens_with_object(text: &str) -> bool {
    let opens = numbered_lines(text).next().is_some_and(|(_, line)| line.starts_with('{'));
    opens && !["\"RangeTo\"", "\"rangeTo\""].iter().any(|key| text.contains(key))
}

/// Whether the first line is a network.
pub(in crate::read) fn opens_with_network(text: &str) -> bool {
    let first = numbered_lines(text).next().map(|(_, line)| line).filter(|line| line.starts_with('{'));
    first.is_some_and(|line| network(line, line, &mut Vec::new(), None).is_ok())
}

/// The lines that are neither blank nor comments, trimmed. LF, CRLF and CR each end one.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    (1..).zip(lines.map(trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// Reads `line`, which is a slice of `text`.
fn network(text: &str, line: &str, notes: &mut Vec<Note>, known: Option<&Known>) -> Result<Network, ReadError> {
    let members = members(text, line)?;
    let rules = members.iter().map(|(name, value)| match value {
        Json::Text(rule) => Ok((name, &**rule)),
        Json::Number(0.0) => Ok((name, "0")),
        Json::Number(1.0) => Ok((name, "1")),
        _ => {
            let place = if let Cow::Borrowed(name) = name { name } else { line };
            Err(ReadError::at(text, place, format!("{} has no rule in quotes; {SHAPE}", quote(name))))
        }
    });
    let rules: Vec<_> = rules.collect::<Result<_, _>>()?;
    if rules.is_empty() {
        return Err(ReadError::at(text, line, format!("this network has no rule; {SHAPE}")));
    }
    // A fault gets its own column unless some string has escapes, for then that is no slice of the file.
    let is_verbatim = |member: &Member| matches!(member, (Cow::Borrowed(_), Json::Text(Cow::Borrowed(_))));
    let file = members.iter().all(is_verbatim).then_some(text);
    let mut draft = Draft::new(file).reusing(known);
    let added = rules.iter().try_for_each(|&(name, rule)| draft.add(trim(name), rule));
    added.and_then(|()| draft.finish(notes)).map_err(|error| match file {
        Some(_) if error.position().is_some() => error,
        _ => {
            let is_at_fault = |rule: &&(&Cow<str>, &str)| Network::from_rules([**rule]).is_err_and(|own| own == error);
            let rule = rules.iter().find(is_at_fault).map(|(name, _)| format!("in the rule of {}: ", quote(name)));
            ReadError::at(text, line, rule.unwrap_or_default() + error.message())
        }
    })
}

/// The names and rules of a line, in their order and with any repeats.
fn members<'a>(text: &str, line: &'a str) -> Result<Vec<Member<'a>>, ReadError> {
    if line == "{" || line.starts_with('[') {
        let advice = if line == "{" { "jq -c . FILE" } else { "jq -c '.[]' FILE" };
        return Err(ReadError::at(text, line, format!("{SHAPE}; `{advice}` rewrites JSON in that way")));
    }
    let parsed = serde_json::from_str(line).map_err(|error| {
        let fault = (0..error.column().min(line.len())).rfind(|&offset| line.is_char_boundary(offset)).unwrap_or(0);
        let message = error.to_string();
        let cause =
            if error.is_eof() { "the line ends too early" } else { message.split(" at line ").next().unwrap_or("") };
        ReadError::at(text, &line[fault..], format!("this is not valid JSON ({cause}); {SHAPE}"))
    });
    let Json::Object(mut members) = parsed? else { return Err(ReadError::at(text, line, SHAPE)) };
    let is_wrapped = |member: &mut Member| member.0 == "rules" && matches!(member.1, Json::Object(_));
    match &mut members.extract_if(.., is_wrapped).collect::<Vec<_>>()[..] {
        [] => Ok(members),
        _ if members.iter().any(|member| member.0 == "version" && !matches!(member.1, Json::Number(VERSION))) => {
            Err(ReadError::at(text, line, "this line is not in version 1 of the format; a newer Trapline may read it"))
        }
        [(_, Json::Object(rules))] => Ok(std::mem::take(rules)),
        _ => Err(ReadError::at(text, line, "this line has `rules` twice; give each network a line of its own")),
    }
}

type Member<'a> = (Cow<'a, str>, Json<'a>);

/// As much of a JSON value as matters here. A map would keep only the last of two rules for one name.
enum Json<'a> {
    Text(Cow<'a, str>),
    /// `false` and `true` are 0 and 1.
    Number(f64),
    Object(Vec<Member<'a>>),
    Other,
}

impl<'a> Deserialize<'a> for Json<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'a> Visitor<'a> for AnyValue {
    type Value = Json<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<Json<'a>, E> {
        Ok(Json::Text(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json<'a>, E> {
        Ok(Json::Text(text.to_owned().into()))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json<'a>, E> {
        Ok(Json::Number(u8::from(value).into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json<'a>, E> {
        Ok(Json::Number(number as f64))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json<'a>, E> {
        Ok(Json::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json<'a>, E> {
        Ok(Json::Number(number))
    }

    fn visit_unit<E>(self) -> Result<Json<'a>, E> {
        Ok(Json::Other)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, items: A) -> Result<Json<'a>, A::Error> {
        IgnoredAny.visit_seq(items).map(|_| Json::Other)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut entries: A) -> Result<Json<'a>, A::Error> {
        let mut members = Vec::new();
        while let Some((Json::Text(name), value)) = entries.next_entry()? {
            members.push((name, value));
        }
        Ok(Json::Object(members))
    }
}
