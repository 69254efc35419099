//! Errors and notes. Both are whole messages, short and safe to print whatever the input held.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

/// Characters shown on each side of a fault, and of a long name.
const WINDOW: usize = 40;
/// Items named in a list before the rest is counted.
const LISTED: usize = 12;

/// The text with control characters, and those that reorder or hide text, written as escapes such as `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
    };
    if !text.contains(hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        if hidden(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

/// A piece of the user's text as messages show it: printable, in backticks, and cut if long.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(2 * WINDOW) {
        Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

/// The first few items, and how many more there are.
pub(crate) fn list(mut items: impl Iterator<Item = String>) -> String {
    let shown = items.by_ref().take(LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A note that says `what` and lists the items, unless there is none.
pub(crate) fn list_note(what: &str, items: impl Iterator<Item = String>) -> Option<Note> {
    Some(list(items)).filter(|items| !items.is_empty()).map(|items| Note(format!("{what}: {items}")))
}

/// The line, from 1, that holds a byte of the text. LF, CRLF and CR each end a line.
pub(crate) fn line_number(text: &str, offset: usize) -> usize {
    let bytes = text.as_bytes();
    1 + (0..offset).filter(|&i| bytes[i] == b'\n' || bytes[i] == b'\r' && bytes.get(i + 1) != Some(&b'\n')).count()
}

/// Where `part`, a slice of `text`, begins.
pub(crate) fn offset_in(text: &str, part: &str) -> usize {
    let offset = part.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
    debug_assert!(offset <= text.len());
    offset.min(text.len())
}

/// Why a model, a formula or a rule was refused. It displays as the file, line and column, the cause with advice,
/// and a short window on the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    origin: Option<String>,
    place: Option<Place>,
    message: String,
    io: Option<std::io::ErrorKind>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    before: String,
    after: String,
}

impl ReadError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { origin: None, place: None, message: message.into(), io: None }))
    }

    /// An error at the start of `part`, which is a slice of `text`.
    #[cold]
    pub(crate) fn at(text: &str, part: &str, message: impl Into<String>) -> Self {
        let offset = offset_in(text, part);
        let (before, after) = text.split_at(offset);
        let before = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let after = after.split(['\n', '\r']).next().unwrap_or_default();
        let show = |piece: &str| printable(&piece.replace('\t', " ")).into_owned();
        let place = Place {
            line: line_number(text, offset),
            column: before.chars().count() + 1,
            before: match before.char_indices().nth_back(WINDOW) {
                Some((cut, _)) if cut > 0 => format!("...{}", show(&before[cut..])),
                _ => show(before),
            },
            after: match after.char_indices().nth(WINDOW) {
                Some((cut, _)) => format!("{}...", show(&after[..cut])),
                None => show(after),
            },
        };
        let mut error = Self::new(message);
        error.0.place = Some(place);
        error
    }

    pub(crate) fn io(error: &std::io::Error) -> Self {
        let mut wrapped = Self::new(format!("cannot read it: {error}"));
        wrapped.0.io = Some(error.kind());
        wrapped
    }

    pub(crate) fn adding(mut self, advice: &str) -> Self {
        self.0.message.push_str(advice);
        self
    }

    /// Says what was being read: a file, or a rule given on its own.
    pub(crate) fn within(mut self, origin: String) -> Self {
        self.0.origin = Some(origin);
        self
    }

    /// Names the file, unless the fault is already known to be in another.
    pub(crate) fn in_file(self, file: Option<&Path>) -> Self {
        match file.filter(|_| self.0.origin.is_none()) {
            Some(file) => self.within(printable(&file.to_string_lossy()).into_owned()),
            None => self,
        }
    }

    /// The cause and the advice, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line and the column of the fault, each from 1, if it has one place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| (place.line, place.column))
    }

    /// What the system reported, if the file could not be read at all.
    pub fn io_error_kind(&self) -> Option<std::io::ErrorKind> {
        self.0.io
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { origin, place, message, .. } = &*self.0;
        if let Some(origin) = origin {
            write!(f, "{origin}{}", if place.is_some() { ", " } else { ": " })?;
        }
        let Some(Place { line, column, before, after }) = place else { return f.write_str(message) };
        let indent = before.chars().count();
        write!(f, "line {line}, column {column}: {message}\n    {before}{after}\n    {:indent$}^", "")
    }
}

impl std::error::Error for ReadError {}

/// Something the user should know about how a file was read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note(pub(crate) String);

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
