//! `.bnet`: a target and its rule on each line, as BoolNet, PyBoolNet and spreadsheets write it.

use super::rules::{Draft, Known, check_formula_name};
use super::sif;
use super::table::{Header, Row, check_cells, is_separator};
use super::text::{lines, padded_lines, trim};
use crate::error::{list, offset_in, quote};
use crate::{Network, Note, ReadError};

/// How far down the header is looked for.
pub(super) const TITLE_LINES: usize = 12;

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    read_reusing(text, notes, None)
}

pub(super) fn read_reusing(text: &str, notes: &mut Vec<Note>, known: Option<&Known>) -> Result<Network, ReadError> {
    let found = find_header(text);
    if found.as_ref().is_some_and(|(.., header)| !header.is_boolnets())
        && sif::Header::find(text).is_some_and(|edges| edges.has_sources_like_rules() && edges.has_signs())
    {
        return Err(ReadError::new(sif::NO_RULES));
    }
    let skipped = match &found {
        Some((line, ..)) => title_lines(text, *line, notes),
        // Excel reads a first line `sep=;` as the choice of separator.
        None => usize::from(lines(text).next().is_some_and(|line| Row::split(line).target == "sep=")),
    };
    let guessed = found.as_ref().filter(|(.., header)| header.is_guess);
    notes.extend(guessed.map(|(_, line, _)| Note(format!("the line {} is taken for a header", quote(trim(line))))));
    let mut draft = Draft::new(Some(text)).reusing(known);
    let columns = found.as_ref().filter(|(.., header)| !header.is_usual());
    // A table may begin in a later column of its sheet.
    let indented = lines(text).all(|line| line.starts_with([',', ';']));
    for (number, padded) in padded_lines(text).enumerate().take(columns.map_or(usize::MAX, |c| c.0)).skip(skipped) {
        let line = trim(padded);
        if found.as_ref().is_none_or(|(header, ..)| *header != number) {
            let row = Row::split(if indented { trim(line.trim_start_matches([',', ';'])) } else { line });
            add(text, &mut draft, padded, row)?;
        }
    }
    if let Some((_, line, header)) = columns {
        if let Some([one, other]) = header.rivals() {
            let (first, second) = (quote(one), quote(other));
            let message = format!(
                "the columns {first} and {second} could mean the same; call the two to be read `targets` and `factors`"
            );
            return Err(ReadError::at(text, other, message));
        }
        let others = list(header.other_columns().map(quote));
        notes.extend((!others.is_empty()).then(|| Note(format!("these columns are passed over: {others}"))));
        for record in header.records(&text[offset_in(text, line) + line.len()..]) {
            let record = record.map_err(|at| ReadError::at(text, at, "this quote is never closed; add a `\"`"))?;
            add(text, &mut draft, record, header.split(record))?;
        }
    }
    check_cells(text, &['\n', '\r'])?;
    draft.finish(notes)
}

/// Adds the rule in `row`, unless its `line` is blank or repeats the header.
fn add<'a>(text: &'a str, draft: &mut Draft<'a>, line: &'a str, row: Row<'a>) -> Result<(), ReadError> {
    if row.is_blank() || row.target.eq_ignore_ascii_case("targets") && Header::parse(text, line, false).is_some() {
        return Ok(());
    }
    let message = match row.rule {
        None => "expected a target, a comma and a rule, as in `A, B & !C`".to_owned(),
        Some("") => format!("the rule of {} is empty; write one, or remove the line", quote(row.target)),
        Some(rule) => {
            check_probability(text, row.rest)?;
            return draft.add(row.target, rule);
        }
    };
    Err(ReadError::at(text, trim(line), message))
}

/// The number of lines above the header that hold more than a comment, its line, and the header.
pub(super) fn find_header(text: &str) -> Option<(usize, &str, Header<'_>)> {
    let (mut first, mut after_rule) = (true, false);
    padded_lines(text).take(TITLE_LINES).enumerate().find_map(|(number, line)| {
        let header = Header::parse(text, line, first).filter(|header| !(header.is_guess && after_rule));
        let row = Row::split(trim(line));
        (first, after_rule) = (first && row.is_blank(), after_rule || is_rule(&row));
        Some((number, line, header?))
    })
}

/// How many of the lines above the header are a title. One that reads as a rule is not, unless it is the only one.
fn title_lines(text: &str, above: usize, notes: &mut Vec<Note>) -> usize {
    let top: Vec<_> = lines(text).take(above).map(Row::split).collect();
    let titles: Vec<_> = top.iter().filter(|row| !row.is_blank()).collect();
    match titles[..] {
        [only] if is_rule(only) => {
            let start = quote(only.target);
            notes.push(Note(format!("the line above the header, which begins {start}, is taken for a title")));
            above
        }
        _ => {
            let first = top.iter().position(is_rule);
            let start = first.map(|first| quote(top[first].target));
            notes.extend(start.map(|start| Note(format!("the lines above the header, from {start} on, are rules"))));
            first.unwrap_or(above)
        }
    }
}

fn is_rule(row: &Row<'_>) -> bool {
    check_formula_name(row.target).is_ok() && row.rule.is_some_and(|rule| !rule.is_empty())
}

/// Refuses any cell after the rule but a probability of 1.
fn check_probability(text: &str, rest: &str) -> Result<(), ReadError> {
    let cell = rest.trim_matches(is_separator);
    if cell.is_empty() {
        return Ok(());
    }
    let message = match cell.replacen(',', ".", 1).parse::<f64>() {
        Ok(1.0) => return Ok(()),
        _ if sif::is_sign(cell) => format!(
            "only a probability of 1 may follow a rule, and {} looks like a sign; for a table of edges, add the header \
             `source, target, sign`",
            quote(cell)
        ),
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
