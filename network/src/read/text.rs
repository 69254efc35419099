//! From bytes to lines: encodings, line ends and comments.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::quote;
use crate::formula::is_name_char;
use crate::{Note, ReadError};

/// Decodes UTF-8 or UTF-16, each with or without a byte-order mark, and anything else as Windows-1252. Binary data is
/// refused. Line ends stay as they are.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(ReadError::new(
            "this is a zip archive, such as a .zginml or .xlsx file; export the model from GINsim as SBML-qual, \
             save the sheet as CSV, or unpack the archive",
        ));
    }
    if bytes.starts_with(b"\x1f\x8b") {
        return Err(ReadError::new("this file is compressed with gzip; unpack it first"));
    }
    let text = match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes).map(|encoding| (encoding, 0))) {
        Some((encoding, mark)) => {
            let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
            if let Some(offset) = damaged.then(|| text.find(char::REPLACEMENT_CHARACTER)).flatten() {
                let message = format!("the file begins as {} but is not valid here; save it as UTF-8", encoding.name());
                return Err(ReadError::at(&text, &text[offset..], message));
            }
            text
        }
        None => UTF_8
            .decode_without_bom_handling_and_without_replacement(bytes)
            .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0),
    };
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(ReadError::new("this is not a text file in UTF-8, UTF-16 or Windows-1252; save it as UTF-8 text"));
    }
    Ok(text)
}

/// A note if `text` was decoded as Windows-1252 and has letters that another code page would read otherwise.
pub(super) fn code_page_note(bytes: &[u8], text: &str) -> Option<Note> {
    let guessed = text.len() > bytes.len() && Encoding::for_bom(bytes).is_none() && unmarked_utf16(bytes).is_none();
    let mut words = lines(if guessed { text } else { "" }).flat_map(|line| line.split(|c| !is_name_char(c)));
    let word = quote(words.find(|word| !word.is_ascii())?);
    Some(Note(format!("the file is not UTF-8 and was read as Windows-1252; if {word} looks wrong, save it as UTF-8")))
}

/// UTF-16 text that is mostly ASCII has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(256)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if 4 * odd > start.len() && odd > 8 * even => Some(UTF_16LE),
        (even, odd) if 4 * even > start.len() && even > 8 * odd => Some(UTF_16BE),
        _ => None,
    }
}

/// Removes white space of any kind, the invisible marks that editors leave, and the end-of-file mark of DOS.
pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'))
}

/// The lines that hold more than a comment, without it and trimmed.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    padded_lines(text).map(trim)
}

/// The same lines untrimmed, for tables in which a leading tab is an empty cell.
pub(crate) fn padded_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = text;
    let split = std::iter::from_fn(move || {
        let bytes = Some(rest.as_bytes()).filter(|bytes| !bytes.is_empty())?;
        let content = memchr::memchr3(b'\n', b'\r', b'#', bytes).unwrap_or(bytes.len());
        let end = memchr::memchr2(b'\n', b'\r', &bytes[content..]).map_or(bytes.len(), |at| content + at + 1);
        let line = &rest[..content];
        rest = &rest[end..];
        Some(line)
    });
    split.filter(|line| !trim(line).is_empty())
}
