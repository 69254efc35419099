//! The values of options that take a list or an assignment. `@FILE` stands for what the file holds.
//!
//! A file may be JSON, or have one or more entries on each line. A spreadsheet's table has either a name and a value
//! in each row, or a row of names above a row of values.

use std::{fs::File, path::Path};

use trapline_network::{NameError, Names, decode_text, read_bytes};

use crate::{
    exit::Failure,
    output::{SHARE_MARK, escape},
};

/// A first line of only these words is a header. Any other line must hold names, so that a mistyped one is never
/// passed over.
const HEADINGS: &str = "clamp component drug gene id level marker name node perturbation protein size species state \
                        symbol target value";

/// Reads each value of a repeatable option with `parse`, and joins the results.
pub fn read_list<T>(
    option: &str,
    texts: &[impl AsRef<str>],
    names: &Names,
    parse: impl Fn(&Names, &str) -> Result<Vec<T>, NameError>,
) -> Result<Vec<T>, Failure> {
    let mut all = Vec::new();
    for text in texts.iter().map(AsRef::as_ref) {
        all.extend(read_value(text, names, &parse).map_err(|error| Failure::in_option(option, error))?);
    }
    Ok(all)
}

/// Reads one value. It is a file only if it does not make sense as it stands, since a name may open with `@` too.
pub fn read_value<T>(
    text: &str,
    names: &Names,
    parse: impl Fn(&Names, &str) -> Result<Vec<T>, NameError>,
) -> Result<Vec<T>, String> {
    let parse = |names: &Names, text: &str| {
        parse(names, text).or_else(|error| without_share(text).map_or(Err(error), |clamps| parse(names, clamps)))
    };
    match (parse(names, text), text.strip_prefix('@')) {
        (Err(_), Some("")) => Err("a file's name must follow the @".to_owned()),
        (Err(_), Some(path)) => read_file(Path::new(path), names, parse),
        (Err(NameError::Unknown { name, .. }), _) if name == "*" => {
            Err("there is no component `*`; only lists of names take the star, so name each one here".to_owned())
        }
        (Err(_), _) if text.contains(" | ") && text.contains('(') => {
            Err("this is a family of answers; take one clamp from each bracket".to_owned())
        }
        (parsed, _) => parsed.map_err(|error| error.to_string()),
    }
}

/// The clamps of a line of text or JSON that also says in how many networks they work.
fn without_share(line: &str) -> Option<&str> {
    let as_json = || line.trim().strip_prefix("{\"clamps\":")?.rsplit_once(",\"works_in\":");
    line.rsplit_once(SHARE_MARK.trim_start()).or_else(as_json).map(|(clamps, _)| clamps)
}

fn read_file<T>(
    path: &Path,
    names: &Names,
    parse: impl Fn(&Names, &str) -> Result<Vec<T>, NameError>,
) -> Result<Vec<T>, String> {
    let refuse = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
    let file = File::open(path).map_err(|error| refuse(&format_args!("cannot read it: {error}")))?;
    let bytes = read_bytes(file).map_err(|error| refuse(&error))?;
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(refuse(&"this is a workbook or an archive; save the list as CSV or as text"));
    }
    let text = decode_text(&bytes).map_err(|error| refuse(&error))?.replace("\r\n", "\n");
    let lines = (1..).zip(text.split(['\n', '\r']).map(without_comment));
    let mut lines: Vec<(usize, &str)> = lines.filter(|(_, line)| !cells(line).is_empty()).collect();
    // Excel takes such a first line for the separator.
    lines.retain(|&(number, line)| number > 1 || !["sep=,", "sep=;"].contains(&line));
    let is_name = |cell: &str| names.find(cell).is_ok() || parse(names, &entry(cell, "0")).is_ok();

    let Some(&(_, first)) = lines.first() else { return Err(refuse(&"it is empty; write one entry a line")) };
    if first.starts_with(['{', '[']) && !first.ends_with(['}', ']']) {
        let json = lines.iter().map(|&(_, line)| line).collect::<Vec<_>>().join(" ");
        return parse(names, &json).map_err(|error| refuse(&error));
    }
    if let [_, (number, second)] = lines[..]
        && let (header, values) = (cells(first), cells(second))
        && header.len() == values.len()
        && values.iter().all(|value| is_value(value) && names.find(value).is_err())
    {
        let fixed = header.iter().zip(&values).filter(|&(_, value)| value != "*");
        let entries: Vec<String> = fixed.map(|(name, value)| entry(name, value)).collect();
        return parse(names, &entries.join(",")).map_err(|error| format!("{}, line {number}: {error}", path.display()));
    }
    // A table that heads one column as the names and one as the values may have any others, in any order.
    let column = |headings: &str| {
        let is_among = |cell: &str| headings.split(' ').any(|heading| heading.eq_ignore_ascii_case(cell));
        let mut found = (0..).zip(columns(first)).filter(|(_, cell)| is_among(cell) && !is_name(cell));
        found.next().filter(|_| found.next().is_none()).map(|(place, _)| place)
    };
    let picked = column("component gene name node protein species target").zip(column("level state value"));
    if let Some((name, value)) = picked.filter(|_| lines.len() > 1) {
        return lines[1..].iter().try_fold(Vec::new(), |mut all, &(number, line)| {
            let [name, value]: [String; 2] =
                [name, value].map(|place| columns(line).into_iter().nth(place).unwrap_or_default());
            all.extend(
                parse(names, &entry(&name, &value))
                    .map_err(|error| format!("{}, line {number}: {error}", path.display()))?,
            );
            Ok(all)
        });
    }
    let header = cells(first);
    let has_shares = header == ["size", "perturbation", "works_in", "of"];
    let has_header = has_shares || lines.len() > 1 && header.iter().all(|cell| is_heading(cell) && !is_name(cell));
    let has_sizes = has_header && header[0] == "size";
    lines.drain(..usize::from(has_header));

    let mut all = Vec::new();
    for (number, line) in lines {
        let line = if has_sizes { line.split_once([',', ';', '\t']).map_or("", |(_, rest)| rest) } else { line };
        let line = if has_shares { line.rsplitn(3, [',', ';', '\t']).last().unwrap_or(line) } else { line };
        let parsed = match parse(names, line) {
            Err(_) if !line.starts_with(['{', '[']) => parse_row(line, names, &parse, &is_name),
            parsed => parsed,
        };
        all.extend(parsed.map_err(|error| format!("{}, line {number}: {error}", path.display()))?);
    }
    Ok(all)
}

/// Reads a row of a table, or words with spaces between them.
fn parse_row<T>(
    line: &str,
    names: &Names,
    parse: impl Fn(&Names, &str) -> Result<Vec<T>, NameError>,
    is_name: &dyn Fn(&str) -> bool,
) -> Result<Vec<T>, NameError> {
    let mut cells = cells(line);
    if let [only] = &cells[..]
        && !is_name(only)
        && parse(names, only).is_err()
        && let Some((start, last)) = only.rsplit_once(char::is_whitespace)
    {
        let start = start.trim_end_matches([':', ' ']);
        if is_value(last) && !start.contains('=') {
            cells = vec![start.to_owned(), last.to_owned()];
        } else if only.split_whitespace().next().is_some_and(|word| parse(names, word).is_ok()) {
            cells = only.split_whitespace().map(str::to_owned).collect();
        }
    }
    match &cells[..] {
        [name, value] if is_value(value) => parse(names, &entry(name, value)),
        _ => cells.iter().try_fold(Vec::new(), |mut all, cell| {
            all.extend(if is_name(cell) { parse(names, &escape::json(cell)) } else { parse(names, cell) }?);
            Ok(all)
        }),
    }
}

fn entry(name: &str, value: &str) -> String {
    // A data frame writes whole numbers as 1.0 if their column has a gap. A comma would begin another entry.
    format!("{}={}", escape::json(name), value.strip_suffix(".0").unwrap_or(value).replace(',', ";"))
}

fn is_value(cell: &str) -> bool {
    let is_word = ["true", "false", "on", "off", "*"].iter().any(|word| cell.eq_ignore_ascii_case(word));
    is_word || cell.strip_suffix(".0").unwrap_or(cell).parse::<i32>().is_ok()
}

fn is_heading(cell: &str) -> bool {
    let is_known = |word: &str| HEADINGS.split(' ').any(|known| known == word || word.strip_suffix('s') == Some(known));
    cell.to_lowercase().split([' ', '_']).all(is_known)
}

fn without_comment(line: &str) -> &str {
    let mut quoted = false;
    let comment = line.bytes().position(|byte| {
        quoted ^= byte == b'"';
        byte == b'#' && !quoted
    });
    line[..comment.unwrap_or(line.len())].trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// The cells of a row that are not empty.
fn cells(line: &str) -> Vec<String> {
    columns(line).into_iter().filter(|cell| !cell.is_empty()).collect()
}

/// All cells of a row, without their quotes and without the apostrophe that keeps a cell text.
fn columns(line: &str) -> Vec<String> {
    let mut quoted = false;
    let raw = line.split(|c| {
        quoted ^= c == '"';
        !quoted && matches!(c, ',' | ';' | '\t')
    });
    let plain = |cell: &str| {
        let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let cell = inner.map_or(cell.to_owned(), |inner| inner.replace("\"\"", "\""));
        cell.strip_prefix('\'').filter(|rest| !rest.contains('\'')).map_or(cell.clone(), str::to_owned)
    };
    raw.map(|cell| plain(cell.trim())).collect()
}
