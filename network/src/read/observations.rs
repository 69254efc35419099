//! Tables of observations: a row for each cell state and a column for each component, or the other way round.

use std::{collections::BTreeSet, path::Path};

use ahash::AHashMap;

use super::{
    check_size, decode_text, load,
    sif::records::{Separator, records},
    text::padded_lines,
};
use crate::{
    Atom, Component, Names, Note, Observations, ReadError,
    error::{list, quote},
};

/// Reads a table of observations of the components `names` from a file's bytes, with notes for the user.
///
/// The names tell whether the components are the rows or the columns. A cell is 0, 1 or unknown. Rows or columns with
/// other names are passed over.
pub fn read_observations(
    bytes: &[u8],
    file_name: Option<&Path>,
    names: &Names,
) -> Result<(Observations, Vec<Note>), ReadError> {
    let read = || {
        check_size(bytes.len() as u64)?;
        let text = decode_text(bytes)?;
        let finder = Finder::new(names);
        Table::new(&text, &finder)?.read(finder)
    };
    read().map_err(|error| error.in_file(file_name))
}

/// Reads a table of observations from a file.
pub fn load_observations(path: impl AsRef<Path>, names: &Names) -> Result<(Observations, Vec<Note>), ReadError> {
    read_observations(&load(path.as_ref())?, Some(path.as_ref()), names)
}

/// The value in a cell of a table or after the `=` of an `observe` line. `None` is unknown.
pub(super) fn parse_value(text: &str, cell: &str) -> Result<Option<bool>, ReadError> {
    const UNKNOWN: [&str; 10] = ["", "NA", "NaN", "*", "?", "<NA>", "N/A", "#N/A", "None", "null"];
    let is = |word: &str| cell.eq_ignore_ascii_case(word);
    match cell {
        "0" => return Ok(Some(false)),
        "1" => return Ok(Some(true)),
        _ if is("false") || is("true") => return Ok(Some(is("true"))),
        _ if UNKNOWN.into_iter().any(is) => return Ok(None),
        _ => {}
    }
    // A spreadsheet may write a decimal comma.
    let message = match cell.replace(',', ".").parse::<f64>() {
        Ok(number) if number == 0.0 || number == 1.0 => return Ok(Some(number == 1.0)),
        Ok(_) => "is neither 0 nor 1; binarise the data first, and write NA where a value is unknown",
        Err(_) => "is not a value; write 0 or 1, or NA where the value is unknown",
    };
    Err(ReadError::at(text, cell, format!("{} {message}", quote(cell))))
}

/// Finds components by name, and keeps the names that are none for a note.
pub(super) struct Finder<'a> {
    names: &'a Names,
    /// The display names that only one component has.
    shown: AHashMap<&'a str, Option<Component>>,
    unknown: BTreeSet<&'a str>,
}

impl<'a> Finder<'a> {
    pub fn new(names: &'a Names) -> Self {
        let mut shown = AHashMap::new();
        for component in names.components() {
            if let Some(name) = names.display_name(component) {
                shown.entry(name).and_modify(|only| *only = None).or_insert(Some(component));
            }
        }
        Finder { names, shown, unknown: BTreeSet::new() }
    }

    fn peek(&self, name: &str) -> Option<Component> {
        self.names.lookup(name).or_else(|| *self.shown.get(name)?)
    }

    pub fn find(&mut self, name: &'a str) -> Option<Component> {
        let found = self.peek(name);
        if found.is_none() && !name.is_empty() {
            self.unknown.insert(name);
        }
        found
    }

    /// The unknown names that would be known but for their case or their punctuation, which R turns into dots.
    fn near_misses(&self) -> String {
        let folded = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), ".").to_lowercase();
        let known = self.names.components().map(|component| self.names.get(component));
        let known: AHashMap<String, &str> = known.map(|name| (folded(name), name)).collect();
        let pair = |name: &&str| Some(format!("{} is not {}", quote(name), quote(known.get(&folded(name))?)));
        match list(self.unknown.iter().filter_map(pair)) {
            pairs if pairs.is_empty() => pairs,
            pairs => format!("; case and punctuation count, so {pairs}"),
        }
    }

    /// The note on the names of the table or study, as `place` calls it, that were passed over.
    pub fn note(&self, place: &str) -> Option<Note> {
        let (count, misses) = (self.unknown.len(), self.near_misses());
        let some = list(self.unknown.iter().map(|name| quote(name)));
        let (noun, verb) = if count == 1 { ("name", "is") } else { ("names", "are") };
        (count > 0).then(|| {
            Note(format!(
                "{count} {noun} of the {place} {verb} not in the model and {verb} passed over ({some}){misses}"
            ))
        })
    }
}

/// A table whose separator and header are known.
struct Table<'a> {
    text: &'a str,
    /// The text that holds the rows.
    body: &'a str,
    separator: Separator,
    /// The rows above the header.
    titles: usize,
    /// The names of the columns that hold values.
    header: Vec<&'a str>,
    /// The first column only numbers the rows.
    is_numbered: bool,
    /// The column that names the rows.
    label: usize,
}

impl<'a> Table<'a> {
    fn new(text: &'a str, finder: &Finder<'_>) -> Result<Self, ReadError> {
        // Excel takes a first line such as `sep=;` for the separator.
        let body = text.strip_prefix("sep=").and_then(|rest| rest.get(1..)).unwrap_or(text);
        let separator = separator(body);
        let mut table = Table { text, body, separator, titles: 0, header: Vec::new(), is_numbered: false, label: 0 };
        // A title fills one cell. So does the header of a table with one column of values, which is why that is spared.
        let filled = |row: Result<Vec<&str>, _>| row.map_or(0, |cells| cells.iter().filter(|c| !c.is_empty()).count());
        let mut widths = table.rows().map(filled).enumerate();
        table.titles = widths.find(|&(_, width)| width != 1).filter(|row| row.1 > 2).map_or(0, |row| row.0);
        let mut rows = table.rows();
        let mut header = rows.next().unwrap_or_else(|| Err(ReadError::new("the table of observations is empty")))?;

        let (mut are_longer, mut end_empty, mut are_numbered, mut has_second_label) = (true, true, true, false);
        for cells in rows {
            let cells = cells?;
            are_longer &= cells.len() == header.len() + 1;
            end_empty &= cells.last().is_some_and(|cell| cell.is_empty());
            are_numbered &= cells[0].parse::<u64>().is_ok();
            let is_word = |cell: &&str| cell.parse::<f64>().is_err() && parse_value(cell, cell).is_err();
            has_second_label = has_second_label || are_numbered && cells.get(1).is_some_and(is_word);
        }
        // R's `write.table` gives the column of row names no header, so that every row is longer than the first.
        if are_longer && !end_empty {
            header.insert(0, &text[..0]);
        }
        // R and pandas write row numbers first unless they are told not to.
        table.is_numbered = are_numbered && has_second_label && header[0].is_empty();
        // Where the first column is a component, the names of the observations stand in a later one.
        let first = usize::from(table.is_numbered).min(header.len() - 1);
        table.label = (first..header.len()).find(|&column| finder.peek(header[column]).is_none()).unwrap_or(first);
        table.take_name(&mut header);
        table.header = header;
        Ok(table)
    }

    /// Takes the row's name out of `cells`, and leaves its values.
    fn take_name(&self, cells: &mut Vec<&'a str>) -> &'a str {
        let last = cells[cells.len() - 1];
        let name = if self.label < cells.len() { cells.remove(self.label) } else { &last[last.len()..] };
        cells.drain(..usize::from(self.is_numbered).min(cells.len()));
        name
    }

    /// The header, then the other rows. None is empty.
    fn rows(&self) -> impl Iterator<Item = Result<Vec<&'a str>, ReadError>> + use<'a> {
        let text = self.text;
        let unclosed = move |quote| ReadError::at(text, quote, "this quote is not closed at the end of its cell");
        records(self.body, self.separator).skip(self.titles).map(move |row| row.map_err(unclosed))
    }

    /// Visits the name and the values of each row.
    fn for_each_row(
        &self,
        mut visit: impl FnMut(&'a str, &[&'a str]) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        for cells in self.rows().skip(1) {
            let mut values = cells?;
            let name = self.take_name(&mut values);
            if let Some(extra) = values.iter().skip(self.header.len()).find(|cell| !cell.is_empty()) {
                return Err(ReadError::at(self.text, extra, "this cell lies beyond the last column of the header"));
            }
            visit(name, &values)?;
        }
        Ok(())
    }

    fn read(&self, mut finder: Finder<'a>) -> Result<(Observations, Vec<Note>), ReadError> {
        let mut labels = Vec::new();
        self.for_each_row(|name, _| {
            labels.push(name);
            Ok(())
        })?;
        let known = |some: &[&str]| some.iter().filter(|name| finder.peek(name).is_some()).count();
        let (across, down) = (known(&self.header), known(&labels));
        if across + down == 0 {
            self.header.iter().chain(&labels).for_each(|name| _ = finder.find(name));
            return Err(ReadError::new(format!(
                "neither the first row nor the first column of the table has a name of the model{}",
                finder.near_misses()
            )));
        }
        let (components, states) = if across >= down { (&self.header, &labels) } else { (&labels, &self.header) };
        let components = self.find_each_once(components, &mut finder)?;

        let (mut values, mut row) = (vec![Vec::new(); states.len()], 0);
        self.for_each_row(|_, cells| {
            for (column, cell) in cells.iter().enumerate().take(self.header.len()) {
                let (component, state) = if across >= down { (column, row) } else { (row, column) };
                if let Some(component) = components[component] {
                    values[state].extend(parse_value(self.text, cell)?.map(|value| Atom::new(component, value)));
                }
            }
            row += 1;
            Ok(())
        })?;

        let mut observations = Observations::default();
        for (name, mut atoms) in states.iter().zip(values) {
            atoms.sort_unstable();
            if name.is_empty() && !atoms.is_empty() {
                return Err(ReadError::at(self.text, name, "this observation has no name"));
            }
            if !name.is_empty() && observations.0.insert(name.replace("\"\"", "\""), atoms).is_some() {
                let message = format!("there are two observations {}; give each a name of its own", quote(name));
                return Err(ReadError::at(self.text, name, message));
            }
        }
        Ok((observations, Vec::from_iter(finder.note("table"))))
    }

    fn find_each_once(&self, names: &[&'a str], finder: &mut Finder<'a>) -> Result<Vec<Option<Component>>, ReadError> {
        let mut seen = BTreeSet::new();
        let find = |name: &&'a str| match finder.find(name) {
            Some(component) if !seen.insert(component) => {
                Err(ReadError::at(self.text, name, format!("the table has {} twice; keep one", quote(name))))
            }
            found => Ok(found),
        };
        names.iter().map(find).collect()
    }
}

/// The separator that the first rows use most, outside quotes. If they have none, it is white space, as R writes it.
fn separator(body: &str) -> Separator {
    let most_used = |line: &str| {
        let count =
            |separator: char| line.split('"').step_by(2).map(|part| part.matches(separator).count()).sum::<usize>();
        [',', ';', '\t'].into_iter().filter(|&separator| count(separator) > 0).max_by_key(|&separator| count(separator))
    };
    // A title has no separator, and neither has a header with a single name.
    padded_lines(body).take(4).find_map(most_used)
}
