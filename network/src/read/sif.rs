//! `.sif`: `source sign target...` on each line, or a lone name for a component with no edge.

use super::bnet::TITLE_LINES;
use super::rules::check_name;
use super::table::{self, is_one_of};
use super::text::{padded_lines, trim};
use crate::compile::Compiler;
use crate::error::{list, quote};
use crate::network::Definition;
use crate::{Atom, Formula, InfluenceGraph, Names, Note, ReadError, Regulation, Sign};

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<InfluenceGraph, ReadError> {
    let (mut names, mut edges) = (Names::default(), Vec::new());
    let mut intern = |name| check(name).and_then(|()| names.intern(name)).map_err(|why| ReadError::at(text, name, why));
    table::check_cells(text, &['\n', '\r', '\t', ',', ';'])?;
    let header = Columns::find(text);
    notes.extend(header.as_ref().and_then(Columns::note));
    for padded in padded_lines(text).skip(header.as_ref().map_or(0, |header| header.lines)) {
        let line = trim(padded);
        let cells = header.as_ref().map_or_else(|| cells(line), |header| header.edge(padded));
        if !cells.is_empty() && line.matches('"').count() % 2 == 1 {
            return Err(ReadError::at(text, line, "a quote is not closed on this line; an edge takes one line"));
        }
        let (source, word, targets) = match cells[..] {
            // Excel reads a first line `sep=;` as the choice of separator.
            [] | ["sep="] => continue,
            [lone] => {
                intern(lone)?;
                continue;
            }
            [source, word, ref targets @ ..] => (source, word, targets),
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
        if let Some(remark) = targets[1..].iter().find(|cell| is_remark(cell, targets[0])) {
            let message = format!(
                "{} would be a further target; remove its column, or add a header such as `source sign target weight`",
                quote(remark)
            );
            return Err(ReadError::at(text, remark, message));
        }
        let source = intern(source)?;
        for target in targets {
            edges.push((intern(target)?, Regulation { source, sign, essential: true }));
        }
    }
    if edges.is_empty() {
        return Err(ReadError::new("there is no edge; write one a line, such as `a -> b` or `a -1 c`"));
    }
    notes.extend(case_note(&names));
    give_and_gates(InfluenceGraph::new(names, edges), notes)
}

/// Refuses a name that is more likely a sign, or an edge without its spaces.
fn check(name: &str) -> Result<(), String> {
    check_name(name)?;
    if ["->", "-|", "-?"].iter().any(|arrow| name.contains(arrow)) || !name.contains(char::is_alphanumeric) {
        return Err(format!("{} cannot be a name; write one edge a line, with spaces around its sign", quote(name)));
    }
    Ok(())
}

/// Whether a cell after an edge's `target` is a weight or a reference. Some graphs have whole numbers for names.
fn is_remark(cell: &str, target: &str) -> bool {
    let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite) && !(is_whole(cell) && is_whole(target));
    is_number || cell.get(..4).is_some_and(|start| ["pmid", "doi:"].iter().any(|word| start.eq_ignore_ascii_case(word)))
}

/// Points out names that differ only in case, as nothing in an edge list declares the right one.
fn case_note(names: &Names) -> Option<Note> {
    let mut by_folded = ahash::AHashMap::new();
    let slips = list(names.components().map(|component| names.get(component)).filter_map(|name| {
        let other = by_folded.insert(name.to_lowercase(), name)?;
        Some(format!("{} differs from {} only in case", quote(name), quote(other)))
    }));
    (!slips.is_empty()).then(|| Note(format!("check the spelling: {slips}")))
}

/// CellNOpt writes a conjunction as a component `and1`, `and2` and so on, whose rule is not open to choice.
fn give_and_gates(mut graph: InfluenceGraph, notes: &mut Vec<Note>) -> Result<InfluenceGraph, ReadError> {
    let (mut gates, mut compiler) = (Vec::new(), Compiler::default());
    for gate in graph.components() {
        let (name, edges) = (graph.names().get(gate), graph.regulations(gate));
        let is_numbered = name.strip_prefix("and").is_some_and(|number| number.parse::<u32>().is_ok());
        if is_numbered && edges.len() > 1 && edges.iter().all(|edge| edge.sign.is_some()) {
            let atoms =
                edges.iter().map(|edge| Formula::atom(Atom::new(edge.source, edge.sign == Some(Sign::Positive))));
            let rule = Definition::new(name, Formula::all(atoms), &mut compiler).map_err(ReadError::new)?;
            gates.push(quote(name));
            std::sync::Arc::make_mut(&mut graph.given)[gate.index()] = Some(rule);
        }
    }
    if !gates.is_empty() {
        notes.push(Note(format!(
            "as in CellNOpt, these are the \"and\" of their regulators: {}",
            list(gates.into_iter())
        )));
    }
    Ok(graph)
}

/// A header, which says where the source, the sign and the target stand.
pub(super) struct Columns<'a> {
    /// How many lines it and the title above it take.
    lines: usize,
    /// `None` stands for white space.
    separator: Option<u8>,
    names: Vec<&'a str>,
    places: [usize; 3],
}

impl<'a> Columns<'a> {
    pub fn find(text: &'a str) -> Option<Self> {
        let top = padded_lines(text).take(TITLE_LINES).take_while(|line| !is_edge(trim(line)));
        top.enumerate().find_map(|(above, line)| {
            [Some(b'\t'), Some(b','), Some(b';'), None].into_iter().find_map(|separator| {
                let names = Self::split(line, separator);
                let place = |words: &[&str]| names.iter().position(|name| is_one_of(name, words));
                let (source, target) = (place(&["source"])?, place(&["target"])?);
                let third = (0..3).find(|place| names.len() == 3 && ![source, target].contains(place));
                let third = third.filter(|&place| names[place].starts_with(char::is_alphabetic));
                let sign = place(&["sign"]).or(place(&["interaction", "effect", "relation", "type"])).or(third)?;
                Some(Columns { lines: above + 1, separator, names, places: [source, sign, target] })
            })
        })
    }

    fn split(line: &str, separator: Option<u8>) -> Vec<&str> {
        separator.map_or_else(|| line.split_whitespace().collect(), |separator| table::cells(line, separator).collect())
    }

    /// The source, the sign and the targets of a line. Only a header with no other column allows several targets.
    fn edge<'b>(&self, line: &'b str) -> Vec<&'b str> {
        if self.places == [0, 1, 2] && self.names.len() == 3 {
            return cells(trim(line));
        }
        let row = Self::split(line, self.separator);
        let mut edge = self.places.map(|place| row.get(place).copied().unwrap_or(&line[line.len()..])).to_vec();
        while edge.pop_if(|cell| cell.is_empty()).is_some() {}
        edge
    }

    fn note(&self) -> Option<Note> {
        let others =
            self.names.iter().enumerate().filter(|(place, name)| !self.places.contains(place) && !name.is_empty());
        let others = list(others.map(|(_, name)| quote(name)));
        (!others.is_empty()).then(|| Note(format!("these columns are passed over: {others}")))
    }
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
        _ if begins("act") || begins("stim") || word.eq_ignore_ascii_case("positive") => Some(Some(Sign::Positive)),
        _ => (begins("inh") || word.eq_ignore_ascii_case("negative")).then_some(Some(Sign::Negative)),
    }
}
