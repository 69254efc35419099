//! Edges without rules: `.sif`, with `source sign target...` on each line, and the tables that databases export.

mod header;
pub(super) mod records;
mod signs;
mod table;

pub(super) use header::Header;
use header::Signs;
use signs::sign;

use super::rules::check_name;
use super::table::check_cells;
use super::text::{lines, trim};
use crate::compile::Compiler;
use crate::error::{list, list_note, quote};
use crate::network::Definition;
use crate::{Atom, Component, Formula, InfluenceGraph, Names, Note, ReadError, Regulation, Sign};

/// Why such a file is no network.
pub(super) const NO_RULES: &str = "a .sif file or a table of edges holds an influence graph and no rules; synthesize a \
                                   network from it, or open a file with rules";
const UNCLOSED_QUOTE: &str = "this quote is not closed where its cell ends; add a `\"`, or remove it";

pub(super) fn read(text: &str, notes: &mut Vec<Note>) -> Result<InfluenceGraph, ReadError> {
    let mut edges = Edges { text, names: Names::default(), edges: Vec::new() };
    check_cells(text, &['\n', '\r'])?;
    match Header::find(text) {
        None => read_lines(text, false, &mut edges, notes)?,
        // These are the columns of `.sif` itself, so a line may have several targets.
        Some(Header {
            ends: [0, 2], signs: signs @ (Signs::Words(1) | Signs::WordsOrWeights(1)), names, body, ..
        }) if names.len() == 3 => {
            read_lines(body, signs != Signs::Words(1), &mut edges, notes)?;
        }
        Some(header) => table::read(&header, &mut edges, notes)?,
    }
    if edges.edges.is_empty() {
        return Err(ReadError::new("there is no edge; write one a line, such as `a -> b` or `a -1 c`"));
    }
    notes.extend(case_note(&edges.names));
    give_and_gates(InfluenceGraph::new(edges.names, edges.edges), notes)
}

/// The graph so far. Its names and signs are slices of `text`.
struct Edges<'a> {
    text: &'a str,
    names: Names,
    edges: Vec<(Component, Regulation)>,
}

impl<'a> Edges<'a> {
    fn component(&mut self, name: &'a str) -> Result<Component, ReadError> {
        let checked = match check_name(name) {
            Ok(()) if !name.contains(char::is_alphanumeric) => Err(format!("{} cannot be a name", quote(name))),
            checked => checked,
        };
        checked.and_then(|()| self.names.intern(name)).map_err(|why| ReadError::at(self.text, name, why))
    }

    fn add(&mut self, source: &'a str, sign: Option<Sign>, target: &'a str) -> Result<(), ReadError> {
        let (source, target) = (self.component(source)?, self.component(target)?);
        self.edges.push((target, Regulation { source, sign, essential: true }));
        Ok(())
    }

    /// The sign in a cell. Under a header that says so, it may be any number.
    fn sign(&self, cell: &'a str, may_be_weight: bool) -> Result<Option<Sign>, ReadError> {
        let weight = || signs::weight(cell).filter(|_| may_be_weight);
        // A decimal comma must not be taken for the mark between two signs.
        weight().or_else(|| sign(cell)).ok_or_else(|| {
            let found = if cell.is_empty() { "an empty cell".to_owned() } else { quote(cell) };
            let message = format!(
                "{found} is not a sign; write `1`, `+`, `->` or `activates`, or `-1`, `-`, `-|` or `inhibits`, or `?` \
                 for either. Without a header, a line is `source sign target`"
            );
            ReadError::at(self.text, cell, message)
        })
    }
}

/// Reads `source sign target...`, or a lone name for a component with no edge, on each line of `body`.
fn read_lines<'a>(
    body: &'a str,
    has_weights: bool,
    edges: &mut Edges<'a>,
    notes: &mut Vec<Note>,
) -> Result<(), ReadError> {
    let (text, mut joined) = (edges.text, Vec::new());
    check_cells(text, &['\t', ',', ';'])?;
    for line in lines(body) {
        let cells = cells(line);
        if !cells.is_empty() && line.matches('"').count() % 2 == 1 {
            return Err(ReadError::at(text, line, "a quote is not closed on this line; an edge takes one line"));
        }
        let has_arrow = |name: &&&str| ["->", "-|", "-?"].iter().any(|arrow| name.contains(arrow));
        if let Some(name) = cells.iter().take(1).chain(cells.iter().skip(2)).find(has_arrow) {
            let message =
                format!("{} cannot be a name; write one edge a line, with spaces around its sign", quote(name));
            return Err(ReadError::at(text, name, message));
        }
        let (source, word, targets) = match cells[..] {
            // Excel reads a first line `sep=;` as the choice of separator.
            [] | ["sep="] => continue,
            [lone] => {
                edges.component(lone)?;
                continue;
            }
            [source, word, ref targets @ ..] => (source, word, targets),
        };
        let sign = edges.sign(word, has_weights)?;
        check_targets(text, line, word, targets)?;
        let known = edges.names.len();
        targets.iter().try_for_each(|target| edges.add(source, sign, target))?;
        if !line.contains(['\t', '"']) {
            joined.extend(
                (known..edges.names.len()).map(Component::new).filter(|&new| edges.names.id(new).contains([',', ';'])),
            );
        }
    }
    let what = "spaces separate the cells, so each of these is one name";
    notes.extend(list_note(what, joined.into_iter().map(|name| quote(edges.names.id(name)))));
    Ok(())
}

/// Refuses what follows the sign `word` if it is nothing, or more likely something other than targets.
fn check_targets(text: &str, line: &str, word: &str, targets: &[&str]) -> Result<(), ReadError> {
    let Some((&first, further)) = targets.split_first() else {
        return Err(ReadError::at(text, &line[line.len()..], "the edge has no target; write `source sign target`"));
    };
    if !further.is_empty() && signs::is_phrase(word, first) {
        return Err(ReadError::at(text, first, "a sign of several words needs tabs or commas between the cells"));
    }
    let Some(remark) = further.iter().find(|cell| is_remark(cell, first)) else { return Ok(()) };
    let message = format!(
        "{} would be a further target; remove its column, or add a header such as `source sign target weight`",
        quote(remark)
    );
    Err(ReadError::at(text, remark, message))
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

/// CellNOpt writes a conjunction as a component `and1`, `AND2` and so on, whose rule is not open to choice.
fn give_and_gates(mut graph: InfluenceGraph, notes: &mut Vec<Note>) -> Result<InfluenceGraph, ReadError> {
    let (mut gates, mut compiler) = (Vec::new(), Compiler::default());
    for gate in graph.components() {
        let (name, edges) = (graph.names().get(gate), graph.regulations(gate));
        let is_numbered = name
            .split_at_checked(3)
            .is_some_and(|(and, number)| and.eq_ignore_ascii_case("and") && number.parse::<u32>().is_ok());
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

pub(super) fn is_sign(cell: &str) -> bool {
    sign(cell).is_some()
}

/// Whether a line is surely an edge. In `a, 1, 1` and `a, actin or b` the second cell only looks like a sign.
pub(super) fn is_edge(line: &str) -> bool {
    let has_three_cells = || line.matches(|c: char| c.is_whitespace() || matches!(c, ',' | ';')).nth(1).is_some();
    if line.contains(['&', '!', '*', '(', '^', '=']) || !has_three_cells() {
        return false;
    }
    let is_operator =
        |cell: &&str| cell.contains('|') || ["and", "or", "+"].iter().any(|op| cell.eq_ignore_ascii_case(op));
    match cells(line)[..] {
        [_, word, "1" | "1.0"] if line.contains([',', ';', '\t']) && !word.starts_with(['+', '-', '?']) => false,
        [_, word, ref targets @ ..] => is_sign(word) && !targets.is_empty() && !targets.iter().any(is_operator),
        _ => false,
    }
}

/// The cells of a line. The first of these to put a sign second separates them: tabs, commas, semicolons, white space,
/// or all of them. So names may hold spaces in a table, and commas between spaces, as CaSQ writes them.
fn cells(line: &str) -> Vec<&str> {
    let is_mark = |c: char| matches!(c, ',' | ';');
    let split = |separates: &dyn Fn(char) -> bool, marks: bool| -> Vec<&str> {
        let cells = line.split(separates).map(|cell| trim(cell).trim_matches(|c| c == '"' || marks && is_mark(c)));
        cells.map(trim).filter(|cell| !cell.is_empty()).collect()
    };
    let separators = ['\t', ',', ';'].into_iter().filter(|&separator| line.contains(separator));
    let loosely = || split(&|c| c.is_whitespace() || is_mark(c), false);
    let by_space = std::iter::once_with(|| split(&char::is_whitespace, true)).filter(|_| line.contains(is_mark));
    let splits = separators
        .map(|separator| split(&|c| c == separator, false))
        .chain(by_space)
        .chain(std::iter::once_with(loosely));
    let mut edges = splits.filter(|cells| cells.len() > 2);
    edges.clone().find(|cells| is_sign(cells[1])).or_else(|| edges.next()).unwrap_or_else(loosely)
}
