//! The file of markers, and its division into shards.

use std::{borrow::Cow, collections::BTreeSet, fmt, fs::File, io, path::Path, str::FromStr};

use trapline_network::{Atom, Names, decode_text, read_bytes};

use crate::{context::say, exit::Failure};

/// Every `count`th marker line. Bad lines count too, so that mending one moves no marker to another shard.
#[derive(Clone, Copy)]
pub struct Shard {
    /// From 1.
    number: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Shard = Shard { number: 1, count: 1 };

    fn holds(self, position: usize) -> bool {
        position % self.count == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parsed = text.split_once('/').and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        match parsed {
            Some((number, count)) if (1..=count).contains(&number) => Ok(Shard { number, count }),
            _ => Err("write I/N with I from 1 to N, such as 2/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// One shard's part of the file.
pub struct MarkerList {
    /// Each is sorted, and is there once: a repeated marker belongs to the shard of its first line.
    pub markers: Vec<Vec<Atom>>,
    pub bad_lines: u64,
}

/// Reads the file, and reports each bad line of the shard.
pub fn read(path: &Path, names: &Names, shard: Shard) -> Result<MarkerList, Failure> {
    let is_stdin = path == Path::new("-");
    let shown = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
    let refuse = |error: &dyn fmt::Display| Failure::in_option("--markers", format!("{shown}: {error}"));
    let stream: Box<dyn io::Read> =
        if is_stdin { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(|error| refuse(&error))?) };
    let bytes = read_bytes(stream).map_err(|error| refuse(&error))?;
    let text = decode_text(&bytes).map_err(|error| refuse(&error))?.replace("\r\n", "\n");

    let lines = (1..).zip(text.split(['\n', '\r']).map(content)).filter(|(_, line)| !line.is_empty());
    if lines.clone().next().is_none() {
        return Err(refuse(&"there is no marker; write one a line, such as A=1,B=0"));
    }
    let (mut list, mut seen) = (MarkerList { markers: Vec::new(), bad_lines: 0 }, BTreeSet::new());
    for (position, (number, line)) in lines.enumerate() {
        match parse(&line, names) {
            Ok(marker) => list.markers.extend((seen.insert(marker.clone()) && shard.holds(position)).then_some(marker)),
            Err(error) if shard.holds(position) => {
                say(&format!("error: {shown}, line {number}: {error}"));
                list.bad_lines += 1;
            }
            Err(_) => {}
        }
    }
    Ok(list)
}

/// A line without its comment, or what a spreadsheet adds: empty cells, its own separators, and quotes around a cell.
fn content(line: &str) -> Cow<'_, str> {
    let mut quoted = false;
    let comment = line.bytes().position(|byte| {
        quoted ^= byte == b'"';
        byte == b'#' && !quoted
    });
    let is_padding = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '\u{feff}');
    let line = line[..comment.unwrap_or(line.len())].trim_matches(is_padding);
    match line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(cell) if !cell.replace("\"\"", "").contains('"') => cell.replace("\"\"", "\"").into(),
        _ if line.contains('"') => line.into(),
        _ if line.split([';', '\t']).all(|cell| cell.contains('=')) => line.replace([';', '\t'], ",").into(),
        _ => line.into(),
    }
}

fn parse(line: &str, names: &Names) -> Result<Vec<Atom>, String> {
    let mut marker = names.parse_assignment(line).map_err(|error| error.to_string())?;
    marker.sort_unstable();
    if marker.is_empty() { Err("the marker is empty; write it as NAME=1 or NAME=0".to_owned()) } else { Ok(marker) }
}
