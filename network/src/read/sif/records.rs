//! The rows of a table as databases export them. Cells are slices of the file, so that errors can point at them.
//!
//! A quote counts only at the start of a cell. Tab-separated exports put whole sentences in a cell without escaping
//! their quotes, so there a quote never carries a cell over the end of its line.

use crate::read::table::unquote;
use crate::read::text::trim;

/// What stands between cells. `None` is any run of white space.
pub(crate) type Separator = Option<char>;

/// The cells of each row that is no comment and is not empty. An error is the place of a quote that is not closed.
pub(crate) fn records(mut text: &str, separator: Separator) -> impl Iterator<Item = Result<Vec<&str>, &str>> + Clone {
    let rows = std::iter::from_fn(move || {
        text = Some(text.trim_start_matches(['\n', '\r'])).filter(|rest| !rest.is_empty())?;
        let (line, after) = text.split_at(memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len()));
        let whole = std::mem::replace(&mut text, after);
        if trim(line).trim_start_matches('"').starts_with('#') {
            return Some(Ok(Vec::new()));
        }
        Some(match (split(line, separator), separator) {
            (Ok((cells, _)), _) => Ok(cells),
            (Err(_), Some('\t')) => Ok(line.split('\t').map(unquote).collect()),
            (Err(_), _) => split(whole, separator).map(|(cells, after)| {
                text = after;
                cells
            }),
        })
    });
    rows.filter(|row| !row.as_ref().is_ok_and(|cells| cells.iter().all(|cell| cell.is_empty())))
}

/// The cells of the first row, and what follows it.
fn split(mut rest: &str, separator: Separator) -> Result<(Vec<&str>, &str), &str> {
    let ends_row = |c: char| matches!(c, '\n' | '\r');
    let ends_cell = |c: char| separator.map_or(c.is_whitespace(), |separator| c == separator) || ends_row(c);
    let is_padding = |c: char| c.is_whitespace() && !ends_row(c) && Some(c) != separator;
    let mut cells = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_padding);
        let (cell, after) = match rest.strip_prefix('"') {
            Some(inside) => {
                let (cell, after) = inside.split_at(closing_quote(inside).ok_or(rest)?);
                let next = after[1..].trim_start_matches(|c| is_padding(c) && !ends_cell(c));
                if next.starts_with(|c| !ends_cell(c) && c != '#') {
                    return Err(rest);
                }
                (trim(cell), next.trim_start_matches(|c| if next.starts_with('#') { !ends_row(c) } else { false }))
            }
            None => {
                let (cell, after) = rest.split_at(rest.find(ends_cell).unwrap_or(rest.len()));
                (unquote(cell), after)
            }
        };
        cells.push(cell);
        match after.chars().next().filter(|&c| !ends_row(c)) {
            Some(separator) => rest = &after[separator.len_utf8()..],
            None => return Ok((cells, after)),
        }
    }
}

/// Where the first quote stands that is not doubled.
fn closing_quote(inside: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + inside[from..].find('"')?;
        if !inside[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
