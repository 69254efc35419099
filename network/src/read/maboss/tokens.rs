//! The words and signs of `.bnd` and `.cfg` files. A token is a slice of the file, and the end is an empty one.

use crate::ReadError;
use crate::error::quote;

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    /// The token that comes next.
    pub next: &'a str,
    rest: &'a str,
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Result<Self, ReadError> {
        let mut tokens = Self { text, next: text, rest: text };
        tokens.take()?;
        Ok(tokens)
    }

    /// Moves past the next token, and returns it.
    pub fn take(&mut self) -> Result<&'a str, ReadError> {
        self.skip_comments()?;
        let rest = self.rest;
        let word = |from: usize| {
            rest[from..].find(|c: char| !c.is_alphanumeric() && c != '_').map_or(rest.len(), |n| from + n)
        };
        let length = match rest.as_bytes() {
            [] => 0,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number_length(rest.as_bytes()),
            [b'$', ..] => word(1),
            [b'"', ..] => {
                string_length(rest).ok_or_else(|| self.error(rest, "this quote is never closed; add a `\"`"))?
            }
            [b'=' | b'!' | b'<' | b'>', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] => 2,
            _ if is_name(rest) => word(0),
            _ => rest.chars().next().map_or(0, char::len_utf8),
        };
        let (token, rest) = rest.split_at(length);
        self.rest = rest;
        Ok(std::mem::replace(&mut self.next, token))
    }

    /// Moves past the next token if it is this one.
    pub fn eat(&mut self, token: &str) -> Result<bool, ReadError> {
        if self.next == token { self.take().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, token: &str) -> Result<(), ReadError> {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self, what: &str) -> Result<&'a str, ReadError> {
        if is_name(self.next) { self.take() } else { Err(self.unexpected(what)) }
    }

    pub fn unexpected(&self, wanted: &str) -> ReadError {
        let found = if self.next.is_empty() { "the end of the file".to_owned() } else { quote(self.next) };
        self.error(self.next, format!("expected {wanted}, but found {found}"))
    }

    pub fn error(&self, place: &str, message: impl Into<String>) -> ReadError {
        ReadError::at(self.text, place, message)
    }

    fn skip_comments(&mut self) -> Result<(), ReadError> {
        loop {
            let rest = self.rest.trim_start_matches(crate::read::text::is_blank);
            // `#cell(...)` is PopMaBoSS's count of cells, which must not pass for a comment.
            let length = if rest.starts_with("//") || rest.starts_with('#') && !rest.starts_with("#cell(") {
                rest.find(['\n', '\r']).unwrap_or(rest.len())
            } else if let Some(inside) = rest.strip_prefix("/*") {
                4 + inside.find("*/").ok_or_else(|| self.error(rest, "this comment is never closed; add a `*/`"))?
            } else {
                self.rest = rest;
                return Ok(());
            };
            self.rest = &rest[length..];
        }
    }
}

/// The length of `12`, `12.`, `.5` or `1e-3`.
fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits(0);
    let end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// The length of a string with its quotes, in which `\` escapes the next character.
fn string_length(text: &str) -> Option<usize> {
    let mut escaped = true;
    let closes = |byte| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    text.bytes().position(closes).map(|last| last + 1)
}
