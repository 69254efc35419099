//! The lines of a `.bnet` file as rows of a table: separators, quotes and headers.

use super::text::{lines, trim};
use crate::ReadError;
use crate::formula::is_name_char;

/// What a header may call the columns, each without a last `s`. The usual words come first.
const TARGET_WORDS: [&str; 8] = ["target", "node", "component", "variable", "gene", "protein", "specie", "name"];
const USUAL_TARGET_WORDS: usize = 4;
const RULE_WORDS: [&str; 7] = ["factor", "function", "rule", "formula", "expression", "logic", "regulator"];
const USUAL_RULE_WORDS: usize = 5;

/// The cells of a line, without their quotes.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub target: &'a str,
    pub rule: Option<&'a str>,
    /// The probability, or else all that follows the rule.
    pub rest: &'a str,
}

impl<'a> Row<'a> {
    pub fn split(line: &'a str) -> Self {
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

    pub fn is_blank(&self) -> bool {
        // A comment in a quoted cell leaves its opening quote behind.
        is_padding(self.target) && self.rule.is_none_or(str::is_empty) && is_padding(self.rest)
    }
}

pub(super) fn is_separator(c: char) -> bool {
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
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && (matches!(byte, b',' | b';') || tabs && byte == b'\t')
    });
    end.unwrap_or(cells.len())
}

/// A cell without its quotes. The closing one is gone if the cell ended with a comment.
pub(super) fn unquote(cell: &str) -> &str {
    let cell = trim(cell);
    match cell.strip_prefix(['"', '\'', '“']) {
        Some(inner) => trim(inner.strip_suffix(['"', '\'', '”']).unwrap_or(inner)),
        None => cell,
    }
}

/// A header line: what it calls each column.
pub(super) struct Header<'a> {
    separator: u8,
    names: Vec<&'a str>,
    target: usize,
    rule: usize,
    probability: Option<usize>,
    /// The line could be a rule about two names that nothing else mentions.
    pub is_guess: bool,
}

impl<'a> Header<'a> {
    /// A longer line is not looked at.
    const LONGEST: usize = 2000;

    /// The header that a line of `text` is. The word `targets` marks one anywhere. Plainer words could be names, so
    /// they do only if `text` has them nowhere else, or if they are the usual ones and in the `first` row.
    pub fn parse(text: &str, line: &'a str, first: bool) -> Option<Self> {
        let line = Some(line).filter(|line| line.len() <= Self::LONGEST)?;
        let mut separators = [b',', b';', b'\t'].into_iter().filter(|separator| line.as_bytes().contains(separator));
        let header =
            separators.find_map(|separator| Self::of(cells(line, separator).collect(), separator)).or_else(|| {
                let row = Row::split(trim(line));
                Self::of(vec![row.target, row.rule?], b',')
            })?;
        let [target, rule] = [header.target, header.rule].map(|column| header.names[column]);
        let is_usual =
            is_one_of(target, &TARGET_WORDS[..USUAL_TARGET_WORDS]) && is_one_of(rule, &RULE_WORDS[..USUAL_RULE_WORDS]);
        let mentions =
            |word| lines(text).flat_map(|line| line.split(|c| !is_name_char(c))).filter(move |name| *name == word);
        let is_unique = |word| mentions(word).nth(1).is_none();
        let is_guess = !(target.eq_ignore_ascii_case("targets") || first && is_usual);
        (!is_guess || is_unique(target) && is_unique(rule)).then_some(Self { is_guess, ..header })
    }

    fn of(names: Vec<&'a str>, separator: u8) -> Option<Self> {
        let column = |own: &str, words: &[&str]| {
            let exact = names.iter().position(|name| name.eq_ignore_ascii_case(own));
            exact.or_else(|| names.iter().position(|name| is_one_of(name, words)))
        };
        let (target, rule) = (column("targets", &TARGET_WORDS)?, column("factors", &RULE_WORDS)?);
        let probability = names.iter().position(|name| is_one_of(name, &["prob", "probability", "probabilitie"]));
        Some(Self { separator, names, target, rule, probability, is_guess: false })
    }

    /// Two columns that could both hold the targets, or both the rules. BoolNet's own pair leaves no doubt.
    pub fn rivals(&self) -> Option<[&'a str; 2]> {
        let [target, rule] = [self.target, self.rule].map(|column| self.names[column]);
        let rival = |words: &[&str]| self.other_columns().find(|name| is_one_of(name, words));
        let found = rival(&TARGET_WORDS).map(|other| [target, other]).or(rival(&RULE_WORDS).map(|other| [rule, other]));
        found.filter(|_| !self.is_boolnets())
    }

    /// Whether it has `targets` and `factors`, as BoolNet writes them.
    pub fn is_boolnets(&self) -> bool {
        self.names[self.target].eq_ignore_ascii_case("targets") && self.names[self.rule].eq_ignore_ascii_case("factors")
    }

    /// The named columns that hold neither targets, rules nor probabilities.
    pub fn other_columns(&self) -> impl Iterator<Item = &'a str> {
        let is_used = |column: usize| [Some(self.target), Some(self.rule), self.probability].contains(&Some(column));
        self.names
            .iter()
            .enumerate()
            .filter(move |&(column, name)| !is_used(column) && !name.is_empty())
            .map(|(_, name)| *name)
    }

    /// Whether the columns are those of a file without a header.
    pub fn is_usual(&self) -> bool {
        (self.target, self.rule) == (0, 1) && self.other_columns().next().is_none()
    }

    /// Splits a record by these columns. Cells beyond the last of them count as its probability, and so are refused.
    pub fn split<'b>(&self, record: &'b str) -> Row<'b> {
        let none = &record[record.len()..];
        let mut row = Row { target: none, rule: None, rest: none };
        let mut columns = 0;
        for (column, whole) in cells(record, self.separator).enumerate() {
            columns += 1;
            let cell = whole.split_once('#').map_or(whole, |(before, _)| unquote(before).trim_end_matches('"'));
            if column == self.target {
                row.target = cell;
            } else if column == self.rule {
                row.rule = Some(cell);
            } else if column < self.target.max(self.rule) && Some(column) != self.probability {
                // A remark may hold a `#` without hiding the cells that matter.
                continue;
            } else if !cell.is_empty() && (Some(column) == self.probability || column >= self.names.len()) {
                row.rest = if row.rest.is_empty() || row.rest == "1" { cell } else { row.rest };
            }
            if whole.contains('#') {
                break;
            }
        }
        // An open quote or bracket has swallowed the separators. The row must not pass for an empty one.
        if columns <= self.target.min(self.rule) && record.as_bytes().contains(&self.separator) && !is_padding(record) {
            row.target = trim(record);
        }
        row
    }

    /// The rows of `text`, which follows this header. A quoted cell may hold line ends. An error is the place of a
    /// quote that is never closed.
    pub fn records<'b>(&self, text: &'b str) -> impl Iterator<Item = Result<&'b str, &'b str>> + use<'b> {
        let (separator, mut rest) = (self.separator, text);
        let records = std::iter::from_fn(move || {
            let (mut opened, mut last, mut in_comment) = (None, separator, false);
            let end = Some(rest).filter(|rest| !rest.is_empty())?.bytes().enumerate().position(|(at, byte)| {
                match byte {
                    b'"' if opened.is_some() => opened = None,
                    b'"' if !in_comment && [separator, b'"'].contains(&last) => opened = Some(at),
                    b'#' => in_comment |= opened.is_none(),
                    _ => {}
                }
                last = if byte == b' ' { last } else { byte };
                matches!(byte, b'\n' | b'\r') && opened.is_none()
            });
            let (record, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = after.get(1..).unwrap_or(after);
            Some(opened.map_or(Ok(record), |at| Err(&record[at..])))
        });
        records.filter(|record| !record.is_ok_and(|record| trim(record).is_empty() || trim(record).starts_with('#')))
    }
}

/// Whether `cell` is one of `words` or its plural, in any case. A word may stand before it, as in `update function`.
pub(super) fn is_one_of(cell: &str, words: &[&str]) -> bool {
    let last = match cell.split_once(' ') {
        Some((first, last))
            if first.bytes().all(|byte| byte.is_ascii_alphabetic()) && !first.eq_ignore_ascii_case("not") =>
        {
            last
        }
        _ => cell,
    };
    words.iter().any(|word| last.strip_suffix(['s', 'S']).unwrap_or(last).eq_ignore_ascii_case(word))
}

/// The cells of a line, without their quotes. A separator in quotes or in brackets does not count.
pub(super) fn cells(line: &str, separator: u8) -> impl Iterator<Item = &str> {
    let (mut quoted, mut depth) = (false, 0_usize);
    let separates = move |c: char| {
        match c {
            '"' => quoted = !quoted,
            '(' | '{' if !quoted => depth += 1,
            ')' | '}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == char::from(separator) && !quoted && depth == 0
    };
    line.split(separates).map(unquote)
}

/// Refuses a spreadsheet's error value at the start, or right `after` one of these characters. It begins like a
/// comment, and so would take the rest of its row away unseen.
pub(super) fn check_cells(text: &str, after: &[char]) -> Result<(), ReadError> {
    let mut starts = memchr::memchr_iter(b'#', text.as_bytes()).filter(|&at| at == 0 || text[..at].ends_with(after));
    starts.try_for_each(|at| check_cell(text, &text[at..]))
}

/// Refuses a cell of `text` that is a spreadsheet's error value.
pub(super) fn check_cell(text: &str, cell: &str) -> Result<(), ReadError> {
    const ERRORS: [&str; 6] = ["#NAME?", "#REF!", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!"];
    if cell.starts_with('#') && ERRORS.iter().any(|error| cell.starts_with(error)) {
        return Err(ReadError::at(text, cell, "a spreadsheet has replaced this cell by an error; restore it as text"));
    }
    Ok(())
}
