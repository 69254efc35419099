//! `.bnet`: a target and its rule on each line, as BoolNet, PyBoolNet and spreadsheets write it.

use super::rules::{Draft, check_formula_name};
use super::table::{Header, Row, is_separator};
use super::text::{lines, padded_lines, trim};
use crate::error::{list, quote};
use crate::{Network, Note, ReadError};

/// How far down the header is looked for.
const TITLE_LINES: usize = 12;

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let found = find_header(text);
    let skipped = match &found {
        Some((line, _)) => title_lines(text, *line, notes),
        // Excel reads a first line `sep=;` as the choice of separator.
        None => usize::from(lines(text).next().is_some_and(|line| Row::split(line).target == "sep=")),
    };
    let header = found.as_ref().filter(|(_, header)| !header.is_usual());
    if let Some(others) =
        header.map(|(_, header)| list(header.other_columns().map(quote))).filter(|all| !all.is_empty())
    {
        notes.push(Note(format!("these columns are passed over: {others}")));
    }
    // A table may begin in a later column of its sheet.
    let indented = lines(text).all(|line| line.starts_with([',', ';']));
    let mut draft = Draft::new(Some(text));
    for (number, padded) in padded_lines(text).enumerate().skip(skipped) {
        let line = trim(padded);
        let row = match header {
            Some((above, header)) if number >= *above => header.split(padded),
            _ if indented => Row::split(trim(line.trim_start_matches([',', ';']))),
            _ => Row::split(line),
        };
        let is_header = found.as_ref().is_some_and(|(line, _)| *line == number)
            || row.target.eq_ignore_ascii_case("targets") && Header::parse(padded, false).is_some();
        if is_header || row.is_blank() {
            continue;
        }
        let message = match row.rule {
            None => "expected a target, a comma and a rule, as in `A, B & !C`".to_owned(),
            Some("") => format!("the rule of {} is empty; write one, or remove the line", quote(row.target)),
            Some(rule) => {
                check_probability(text, row.rest)?;
                draft.add(row.target, rule)?;
                continue;
            }
        };
        return Err(ReadError::at(text, line, message));
    }
    draft.finish()
}

/// The header, and the number of lines above it that hold more than a comment.
pub(super) fn find_header(text: &str) -> Option<(usize, Header<'_>)> {
    let mut first = true;
    padded_lines(text).take(TITLE_LINES).enumerate().find_map(|(number, line)| {
        let header = Header::parse(line, first);
        first = first && Row::split(trim(line)).is_blank();
        Some((number, header?))
    })
}

/// How many of the lines above the header are a title. One that reads as a rule is not, unless it is the only one.
fn title_lines(text: &str, above: usize, notes: &mut Vec<Note>) -> usize {
    let top: Vec<_> = lines(text).take(above).map(Row::split).collect();
    let is_rule =
        |row: &Row<'_>| check_formula_name(row.target).is_ok() && row.rule.is_some_and(|rule| !rule.is_empty());
    let titles: Vec<_> = top.iter().filter(|row| !row.is_blank()).collect();
    match titles[..] {
        [only] if is_rule(only) => {
            let start = quote(only.target);
            notes.push(Note(format!("the line above the header, which begins {start}, is taken for a title")));
            above
        }
        _ => top.iter().position(is_rule).unwrap_or(above),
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
