//! `.sif`: `source sign target...` on each line, or a lone name for a component with no edge.

use super::rules::check_name;
use super::text::{lines, trim};
use crate::error::quote;
use crate::{InfluenceGraph, Names, ReadError, Regulation, Sign};

pub(crate) fn read(text: &str) -> Result<InfluenceGraph, ReadError> {
    let (mut names, mut edges) = (Names::default(), Vec::new());
    let mut intern =
        |name| check_name(name).and_then(|()| names.intern(name)).map_err(|why| ReadError::at(text, name, why));
    for (number, line) in lines(text).enumerate() {
        let (source, word, targets) = match cells(line)[..] {
            [] => continue,
            [lone] => {
                intern(lone)?;
                continue;
            }
            [source, word, _] if number == 0 && source.eq_ignore_ascii_case("source") && sign(word).is_none() => {
                continue;
            }
            [source, word, ref targets @ ..] => (source, word, targets.to_vec()),
        };
        let Some(sign) = sign(word) else {
            let message = format!(
                "{} is not a sign; write `source sign target` with `1`, `+`, `->` or `activates`, with `-1`, `-`, `-|` \
                 or `inhibits`, or with `?` for either",
                quote(word)
            );
            return Err(ReadError::at(text, word, message));
        };
        if targets.is_empty() {
            return Err(ReadError::at(text, &line[line.len()..], "the edge has no target; write `source sign target`"));
        }
        let source = intern(source)?;
        for target in targets {
            edges.push((intern(target)?, Regulation { source, sign, essential: true }));
        }
    }
    if edges.is_empty() {
        return Err(ReadError::new("there is no edge; write one a line, such as `a -> b` or `a -1 c`"));
    }
    Ok(InfluenceGraph::new(names, edges))
}

/// Whether a line is surely an edge. In `a, 1, 1` and `a, actin or b` the second cell only looks like a sign.
pub(super) fn is_edge(line: &str) -> bool {
    if line.contains(['&', '!', '*', '(', '^', '=']) {
        return false;
    }
    let is_operator =
        |cell: &&str| cell.contains('|') || ["and", "or", "+"].iter().any(|op| cell.eq_ignore_ascii_case(op));
    match cells(line)[..] {
        [_, "1", "1" | "1.0"] => !line.contains([',', ';', '\t']),
        [_, word, ref targets @ ..] => sign(word).is_some() && !targets.is_empty() && !targets.iter().any(is_operator),
        _ => false,
    }
}

/// The cells of a line. Tabs, commas or semicolons separate them if that puts a sign second, and then names may hold
/// spaces; otherwise any white space does.
fn cells(line: &str) -> Vec<&str> {
    let split = |separates: &dyn Fn(char) -> bool| -> Vec<&str> {
        line.split(separates).map(|cell| trim(trim(cell).trim_matches('"'))).filter(|cell| !cell.is_empty()).collect()
    };
    let separators = ['\t', ',', ';'].into_iter().filter(|&separator| line.contains(separator));
    let loosely = || split(&|c| c.is_whitespace() || matches!(c, ',' | ';'));
    let splits = separators.map(|separator| split(&|c| c == separator)).chain(std::iter::once_with(loosely));
    let mut edges = splits.filter(|cells| cells.len() > 2);
    edges.clone().find(|cells| sign(cells[1]).is_some()).or_else(|| edges.next()).unwrap_or_else(loosely)
}

/// The sign that a word stands for; the inner `None` is either sign.
fn sign(word: &str) -> Option<Option<Sign>> {
    let begins = |prefix: &str| word.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    match word {
        "1" | "+1" | "1.0" | "+" | "->" => Some(Some(Sign::Positive)),
        "-1" | "−1" | "-1.0" | "-" | "-|" => Some(Some(Sign::Negative)),
        "?" | "-?" => Some(None),
        _ if begins("act") || begins("stim") => Some(Some(Sign::Positive)),
        _ => begins("inh").then_some(Some(Sign::Negative)),
    }
}
