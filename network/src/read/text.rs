//! From bytes to lines: encodings, line ends and comments.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::quote;
use crate::formula::is_name_char;
use crate::{Note, ReadError};

/// How files that are no text begin, and what to do about each kind.
const SIGNATURES: [(&[u8], &str); 9] = [
    (
        b"PK\x03\x04",
        "this is a zip archive, such as an .xlsx file or GINsim's .zginml; save a sheet as CSV, give a GINsim model \
         the format `ginml`, and unpack any other archive",
    ),
    (b"\x1f\x8b", "this file is compressed with gzip; unpack it first, with `gunzip`"),
    (b"\xfd7zXZ\0", "this file is compressed with xz; unpack it first, with `unxz`"),
    (b"BZh?1AY&SY", "this file is compressed with bzip2; unpack it first, with `bunzip2`"),
    (b"\x28\xb5\x2f\xfd", "this file is compressed with Zstandard; unpack it first, with `unzstd`"),
    (b"7z\xbc\xaf\x27\x1c", "this is a 7-Zip archive; unpack it first"),
    (b"Rar!\x1a\x07", "this is a RAR archive; unpack it first"),
    (b"\xd0\xcf\x11\xe0", "this is an Office file, such as an .xls sheet; save the sheet as CSV"),
    (b"%PDF-", "this is a PDF document; copy its rules into a text file"),
];

/// Decodes UTF-8 or UTF-16, each with or without a byte-order mark, and anything else as Windows-1252. Binary data is
/// refused. Line ends stay as they are.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    // In a signature, `?` stands for any byte.
    let opens = |start: &[u8]| start.len() <= bytes.len() && start.iter().zip(bytes).all(|(a, b)| a == b || *a == b'?');
    if let Some((_, advice)) = SIGNATURES.iter().find(|(start, _)| opens(start)) {
        return Err(ReadError::new(*advice));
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

/// White space of any kind, the invisible marks that editors leave, and the end-of-file mark of DOS.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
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
