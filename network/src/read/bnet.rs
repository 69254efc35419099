//! `.bnet`: a target and its rule on each line, as BoolNet, PyBoolNet and spreadsheets write it.

use super::rules::assemble;
use super::text::{lines, trim};
use crate::error::quote;
use crate::{Network, Note, ReadError, limits};

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let mut rules = Vec::new();
    for line in lines(text).skip(title_lines(text, notes)) {
        let row = Row::split(line);
        if row.is_blank() || row.is_header() || rules.is_empty() && row.names_columns() {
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
        rules.push((row.target, rule));
        if rules.len() == 2 * limits::COMPONENTS {
            // So many rules are refused at once if they are for too many targets.
            let mut names = crate::Names::default();
            for (target, _) in &rules {
                names.intern(target).map_err(|why| ReadError::at(text, target, why))?;
            }
        }
    }
    assemble(Some(text), &rules, notes)
}

/// How many lines stand above the header as a title. A line that reads as a rule is never taken for a title, unless it
/// is the only one above the header.
fn title_lines(text: &str, notes: &mut Vec<Note>) -> usize {
    let top: Vec<_> = lines(text).take(12).map(Row::split).collect();
    let Some(header) = top.iter().position(Row::is_header) else {
        return usize::from(lines(text).next().is_some_and(|line| line.len() == 5 && line.starts_with("sep=")));
    };
    let is_rule = |row: &Row<'_>| {
        super::rules::check_formula_name(row.target).is_ok() && row.rule.is_some_and(|rule| !rule.is_empty())
    };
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
        let tab = line.find('\t').filter(|&tab| found.is_none_or(|at| tab < at && line[tab..at].contains('(')));
        let Some(at) = tab.or(found) else {
            return Self { target: unquote(line), rule: None, rest: &line[line.len()..] };
        };
        let after = trim(&line[at + if arrow(at) { 2 } else { 1 }..]);
        let (rule, rest) = after.split_at(cell_end(after, tab.is_some()));
        let (target, rule) = (unquote(&line[..at]), unquote(rule));
        // A spreadsheet that held each whole line in one cell quotes the line.
        match (target.strip_prefix('"'), line.strip_prefix('"').and_then(|inner| inner.split_once('"'))) {
            (Some(_), Some((inner, after))) if is_padding(after) => Self::split(trim(inner)),
            _ => Self { target, rule: Some(rule), rest },
        }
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
    if !(cells.contains(',') || cells.contains(';') || tabs && cells.contains('\t')) {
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

/// A cell without its quotes.
fn unquote(cell: &str) -> &str {
    let cell = trim(cell);
    let inner = |(open, close)| cell.strip_prefix(open)?.strip_suffix(close);
    [('"', '"'), ('\'', '\''), ('“', '”')].into_iter().find_map(inner).map_or(cell, trim)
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
