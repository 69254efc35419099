//! The edges of a table with a header, one in each row.

use std::collections::BTreeSet;

use super::header::{Header, Signs};
use super::records::records;
use super::signs::{flag, weight};
use super::{Edges, UNCLOSED_QUOTE};
use crate::error::{list_note, quote};
use crate::read::table::check_cell;
use crate::read::text::trim;
use crate::{Note, ReadError, Sign};

pub(super) fn read<'a>(header: &Header<'a>, edges: &mut Edges<'a>, notes: &mut Vec<Note>) -> Result<(), ReadError> {
    let (text, names) = (edges.text, &header.names);
    let sign_columns = match &header.signs {
        Signs::Words(column) | Signs::WordsOrWeights(column) => std::slice::from_ref(column),
        Signs::Flags(columns) => columns,
        Signs::Absent => &[],
        Signs::Unnamed => {
            let message = "this table of edges has no column of signs; call that column `sign`, or keep only the \
                           source and the target for an unsigned graph";
            return Err(ReadError::at(text, names[header.ends[0]], message));
        }
    };
    let used = [&header.ends, sign_columns].concat();
    let (last, directed) = (used.iter().copied().max().unwrap_or(0), header.column("isdirected"));
    let (mut undirected, mut are_scores) = (0_usize, Scores::default());
    let (mut lone, mut accessions) = (Vec::new(), BTreeSet::new());
    for row in records(header.body, header.separator) {
        let mut row = row.map_err(|place| ReadError::at(text, place, UNCLOSED_QUOTE))?;
        if row == *names {
            continue;
        }
        used.iter().filter_map(|&column| row.get(column)).try_for_each(|cell| check_cell(text, cell))?;
        // A comment may follow the cells that matter.
        if let Some((before, _)) = row.get(last).and_then(|cell| cell.split_once('#')) {
            row.truncate(last);
            row.push(trim(before));
        }
        let end = row.last().map_or(text, |cell| &cell[cell.len()..]);
        let cell = |column: usize| row.get(column).copied().unwrap_or(end);
        let mut name = |side: usize| match (cell(header.ends[side]), header.spare_ends) {
            ("", Some(spare)) if !cell(spare[side]).is_empty() => {
                accessions.insert(cell(spare[side]));
                cell(spare[side])
            }
            (name, _) => name,
        };
        let (source, target) = (name(0), name(1));
        if target.is_empty() {
            // A name alone is a component with no edge, unless it looks like a row with other separators.
            let is_name = !source.contains([',', ';', '"', '\t']) && (row.len() > 1 || !source.contains(' '));
            if !is_name || sign_columns.iter().any(|&column| !cell(column).is_empty()) {
                return Err(ReadError::at(text, target, "the edge has no target; fill its cell, or remove the row"));
            }
            if !source.is_empty() {
                edges.component(source)?;
                lone.push(source);
            }
            continue;
        }
        let sign = match header.signs {
            Signs::Words(column) => edges.sign(cell(column), false)?,
            Signs::WordsOrWeights(column) => {
                edges.sign(cell(column), true).inspect(|_| are_scores.see(cell(column)))?
            }
            Signs::Flags(columns) => by_flags(text, columns.map(cell))?,
            Signs::Absent | Signs::Unnamed => {
                let mut further = row.iter().skip(last + 1).filter(|cell| !cell.is_empty()).take(1);
                if let Some(further) = further.find(|cell| !cell.starts_with('#')) {
                    return Err(ReadError::at(
                        text,
                        further,
                        "the header has no name for this cell; call its column `sign`",
                    ));
                }
                None
            }
        };
        undirected += usize::from(directed.is_some_and(|column| flag(cell(column)) == Some(false)));
        edges.add(source, sign, target)?;
    }

    let shown =
        |columns: &[usize]| columns.iter().map(|&column| quote(names[column])).collect::<Vec<_>>().join(" and ");
    let [source, target] = header.ends.map(|column| quote(names[column]));
    let others = (0..names.len()).filter(|column| !used.contains(column) && !names[*column].is_empty());
    let signs = shown(sign_columns);
    let what = format!("edges lead from {source} to {target}, with the sign in {signs}; these columns are passed over");
    notes.extend(list_note(&what, others.map(|column| quote(names[column]))));
    notes.extend(list_note("rows with no target are components with no edge", lone.into_iter().map(quote)));
    notes.extend(list_note("these have no symbol, and go by their accession", accessions.into_iter().map(quote)));
    let remarks = [
        (header.signs == Signs::Absent).then(|| "the table has no column of signs, so every edge is unsigned".to_owned()),
        (are_scores.has_fraction && !are_scores.has_other).then(|| {
            format!("every number under {signs} is positive, so every edge activates; if they are scores, remove that column")
        }),
        (undirected > 0).then(|| format!("edges marked as undirected ({undirected}) are taken to lead from {source} to {target}")),
    ];
    notes.extend(remarks.into_iter().flatten().map(Note));
    Ok(())
}

/// Whether a column of weights may hold degrees of confidence instead, which say nothing of the sign.
#[derive(Default)]
struct Scores {
    /// A positive number other than 1.
    has_fraction: bool,
    /// A word, or a negative number.
    has_other: bool,
}

impl Scores {
    fn see(&mut self, cell: &str) {
        if !self.has_other {
            self.has_other = matches!(weight(cell), None | Some(Some(Sign::Negative)));
            self.has_fraction |= flag(cell).is_none();
        }
    }
}

/// An edge with both flags, or with neither, may have either sign.
fn by_flags(text: &str, cells: [&str; 2]) -> Result<Option<Sign>, ReadError> {
    let [activates, inhibits] = cells.map(|cell| {
        flag(cell).ok_or_else(|| {
            ReadError::at(text, cell, format!("{} is not a flag; write 1 or 0, or True or False", quote(cell)))
        })
    });
    let (activates, inhibits) = (activates?, inhibits?);
    Ok((activates != inhibits).then_some(Sign::of(activates)))
}
