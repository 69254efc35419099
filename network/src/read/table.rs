//! The lines of a `.bnet` file as rows of a table: separators, quotes and headers.

use super::text::trim;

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

/// A header line: what it calls each column.
pub(super) struct Header<'a> {
    separator: u8,
    names: Vec<&'a str>,
    target: usize,
    rule: usize,
    probability: Option<usize>,
}

impl<'a> Header<'a> {
    /// A longer line is not looked at.
    const LONGEST: usize = 2000;

    /// The header that a line is. The word `targets` marks one anywhere; plainer words only in the `first` row.
    pub fn parse(line: &'a str, first: bool) -> Option<Self> {
        let line = Some(line).filter(|line| line.len() <= Self::LONGEST)?;
        let mut separators = [b',', b';', b'\t'].into_iter().filter(|separator| line.as_bytes().contains(separator));
        separators.find_map(|separator| Self::of(cells(line, separator).collect(), separator, first)).or_else(|| {
            let row = Row::split(trim(line));
            Self::of(vec![row.target, row.rule?], b',', first)
        })
    }

    fn of(names: Vec<&'a str>, separator: u8, first: bool) -> Option<Self> {
        let is = |cell: &str, words: &[&str]| {
            words.iter().any(|word| cell.strip_suffix(['s', 'S']).unwrap_or(cell).eq_ignore_ascii_case(word))
        };
        let plain = (first && is(names[0], &["target", "node", "component", "variable"])).then_some(0);
        let target = names.iter().position(|name| name.eq_ignore_ascii_case("targets")).or(plain)?;
        let rule = names.iter().position(|name| is(name, &["factor", "function", "rule", "formula", "expression"]))?;
        let probability =
            names.iter().position(|name| name.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("prob")));
        Some(Self { separator, names, target, rule, probability })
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

    /// Splits a line by these columns. Cells beyond the last of them count as its probability, and so are refused.
    pub fn split<'b>(&self, line: &'b str) -> Row<'b> {
        let none = &line[line.len()..];
        let mut row = Row { target: none, rule: None, rest: none };
        for (column, cell) in cells(line, self.separator).enumerate() {
            if column == self.target {
                row.target = cell;
            } else if column == self.rule {
                row.rule = Some(cell);
            } else if !cell.is_empty() && (Some(column) == self.probability || column >= self.names.len()) {
                row.rest = if row.rest.is_empty() || row.rest == "1" { cell } else { row.rest };
            }
        }
        row
    }
}

/// The cells of a line, without their quotes. A separator in quotes or in brackets does not count.
fn cells(line: &str, separator: u8) -> impl Iterator<Item = &str> {
    let (mut quoted, mut depth) = (false, 0_usize);
    let separates = move |c: char| {
        match c {
            '"' => quoted = !quoted,
            '(' if !quoted => depth += 1,
            ')' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == char::from(separator) && !quoted && depth == 0
    };
    line.split(separates).map(unquote)
}
