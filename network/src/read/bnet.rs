//! `.bnet`: a target and its rule on each line, as BoolNet, PyBoolNet and spreadsheets write it.

use super::rules::{Draft, check_formula_name};
use super::text::{lines, trim};
use crate::error::quote;
use crate::{Network, Note, ReadError};

/// How far down the header is looked for.
const TITLE_LINES: usize = 12;

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    // A table may begin in a later column of its sheet.
    let indented = lines(text).all(|line| line.starts_with([',', ';']));
    let rows = lines(text).map(|line| if indented { trim(line.trim_start_matches([',', ';'])) } else { line });
    let mut draft = Draft::new(Some(text));
    for line in rows.clone().skip(title_lines(rows, notes)) {
        let row = Row::split(line);
        if row.is_blank() || row.is_header() || draft.is_empty() && row.names_columns() {
            continue;
        }
        let fault = |part, message: String| Err(ReadError::at(text, part, message));
        let Some(rule) = row.rule.filter(|rule| !rule.is_empty()) else {
            return match row.rule {
                None => fault(line, "expected a target, a comma and a rule, as in `A, B & !C`".to_owned()),
                Some(_) => {
                    fault(line, format!("the rule of {} is empty; write one, or remove the line", quote(row.target)))
                }
            };
        };
        check_probability(text, row.rest)?;
        draft.add(row.target, rule)?;
    }
    draft.finish()
}

/// Whether the standard header is among the first lines.
pub(super) fn has_header(text: &str) -> bool {
    lines(text).take(TITLE_LINES).any(|line| Row::split(line).is_header())
}

/// How many lines stand above the header as a title. A line that reads as a rule is never taken for a title, unless it
/// is the only one above the header.
fn title_lines<'a>(rows: impl Iterator<Item = &'a str>, notes: &mut Vec<Note>) -> usize {
    let mut top = Vec::new();
    let header = rows.take(TITLE_LINES).map(Row::split).position(|row| {
        top.push(row);
        row.is_header()
    });
    // Excel reads a first line `sep=;` as the choice of separator.
    let Some(header) = header else { return usize::from(top.first().is_some_and(|row| row.target == "sep=")) };
    let is_rule =
        |row: &Row<'_>| check_formula_name(row.target).is_ok() && row.rule.is_some_and(|rule| !rule.is_empty());
    let titles: Vec<_> = top[..header].iter().filter(|row| !row.is_blank()).collect();
    match titles[..] {
        [only] if is_rule(only) => {
            notes.push(Note(format!(
                "the line above the header, which begins {}, is taken for a title",
                quote(only.target)
            )));
            header
        }
        _ => top[..header].iter().position(is_rule).unwrap_or(header),
    }
}

/// The cells of a line, without their quotes.
#[derive(Clone, Copy)]
struct Row<'a> {
    target: &'a str,
    rule: Option<&'a str>,
    /// The cells after the rule.
    rest: &'a str,
}

impl<'a> Row<'a> {
    fn split(line: &'a str) -> Self {
        let arrow = |at: usize| line[at..].starts_with("<-");
        let found =
            line.bytes().enumerate().position(|(at, byte)| matches!(byte, b',' | b';') || byte == b'<' && arrow(at));
        // A comma between a function's arguments does not separate cells.
        let before = &line[..found.unwrap_or(line.len())];
        let tab = before.find('\t').filter(|&tab| found.is_none() || before[tab..].contains('('));
        let Some(at) = tab.or(found) else {
            return Self { target: unquote(line), rule: None, rest: &line[line.len()..] };
        };
        let after = trim(&line[at + if arrow(at) { 2 } else { 1 }..]);
        let (rule, rest) = after.split_at(cell_end(after, tab.is_some()));
        // A spreadsheet that held each whole line in one cell quotes the line.
        if let Some(inner) = line.strip_prefix('"').filter(|_| line[..at].matches('"').count() == 1)
            && let (inner, after) = inner.split_once('"').unwrap_or((inner, ""))
            && is_padding(after)
        {
            return Self::split(trim(inner));
        }
        Self { target: unquote(&line[..at]), rule: Some(unquote(rule)), rest }
    }

    fn is_blank(&self) -> bool {
        // A comment in a quoted cell leaves its opening quote behind.
        is_padding(self.target) && self.rule.is_none_or(str::is_empty) && is_padding(self.rest)
    }

    /// Whether this is the standard header, which is known wherever it stands.
    fn is_header(&self) -> bool {
        self.target.eq_ignore_ascii_case("targets") && self.names_columns()
    }

    /// Whether the cells are words that head a table of rules.
    fn names_columns(&self) -> bool {
        let among = |cell: &str, words: &[&str]| {
            words.iter().any(|word| cell.strip_suffix(['s', 'S']).unwrap_or(cell).eq_ignore_ascii_case(word))
        };
        among(self.target, &["target", "node", "component", "variable"])
            && self.rule.is_some_and(|cell| among(cell, &["factor", "function", "rule", "formula", "expression"]))
    }
}

fn is_separator(c: char) -> bool {
    matches!(c, ',' | ';' | '"') || c.is_whitespace()
}

fn is_padding(text: &str) -> bool {
    text.chars().all(is_separator)
}

/// Where the first cell ends: at a separator outside brackets.
fn cell_end(cells: &str, tabs: bool) -> usize {
    if memchr::memchr3(b',', b';', b'\t', cells.as_bytes()).is_none() {
        return cells.len();
    }
    let mut depth = 0_usize;
    let end = cells.bytes().position(|byte| {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && (matches!(byte, b',' | b';') || tabs && byte == b'\t')
    });
    end.unwrap_or(cells.len())
}

/// A cell without its quotes. The closing one is gone if the cell ended with a comment.
fn unquote(cell: &str) -> &str {
    let cell = trim(cell);
    match cell.strip_prefix(['"', '\'', '“']) {
        Some(inner) => trim(inner.strip_suffix(['"', '\'', '”']).unwrap_or(inner)),
        None => cell,
    }
}

/// Refuses any cell after the rule but a probability of 1.
fn check_probability(text: &str, rest: &str) -> Result<(), ReadError> {
    let cell = rest.trim_matches(is_separator);
    if cell.is_empty() {
        return Ok(());
    }
    let message = match cell.replacen(',', ".", 1).parse::<f64>() {
        Ok(1.0) => return Ok(()),
        Ok(_) => format!(
            "this rule has the probability {}, and probabilistic networks are not supported; keep one rule for each \
             target, with probability 1",
            quote(cell)
        ),
        Err(_) => "only a probability of 1 may follow a rule; join names with `&` or `|`, and start a comment with `#`"
            .to_owned(),
    };
    Err(ReadError::at(text, cell, message))
}
