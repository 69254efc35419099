//! The header of a table of edges, which says where the source, the target and the sign stand.

use super::records::{Separator, records};
use super::signs::{sign, weight};
use crate::error::offset_in;
use crate::read::bnet::TITLE_LINES;
use crate::read::table::is_one_of;
use crate::read::text::{padded_lines, trim};

// What a header may call each column, the best first. Case, spaces, `_ - . ( )` and a plural play no part.

/// Gene symbols, which come before the accessions beside them.
const SYMBOLS: [[&str; 2]; 6] = [
    ["sourcegenesymbol", "targetgenesymbol"],
    ["genesymbolsource", "genesymboltarget"],
    ["sourcesymbol", "targetsymbol"],
    ["tfsymbol", "targetsymbol"],
    ["genesymbola", "genesymbolb"],
    ["entitya", "entityb"],
];
/// Beside one of the first three, `source` names the database that the edge comes from.
const SOURCES: &str = "tf transcriptionfactor regulator source from src sourcegene sourcenode sourcename sourceid \
                       fromnode upstream parent node1 gene1 factor";
const TARGETS: &str = "target to tgt targetgene targetnode targetname targetid tonode regulated regulatee downstream \
                       child node2 gene2 gene node protein component variable specie";
/// Columns that hold nothing but signs, as words or as numbers.
const SIGNS: &str = "sign effect mor modeofregulation polarity";
const FLAGS: [[&str; 2]; 4] = [
    ["isstimulation", "isinhibition"],
    ["isactivation", "isinhibition"],
    ["stimulation", "inhibition"],
    ["consensusstimulation", "consensusinhibition"],
];
/// Columns that hold signs in some tables, and mechanisms in others.
const KINDS: &str = "interaction relation type interactiontype edgetype relationship regulation mode direction";
const WEIGHTS: &str = "weight coefficient";

/// How many rows are looked at to tell what a column holds.
const SAMPLE_ROWS: usize = 100;
/// A longer line is no header.
const LONGEST: usize = 20_000;

/// Where the signs stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signs {
    Words(usize),
    WordsOrWeights(usize),
    /// Whether the edge activates, and whether it inhibits.
    Flags([usize; 2]),
    /// The table has no column but the source and the target.
    Absent,
    /// It has further columns, and none is called as signs are.
    Unnamed,
}

pub(in crate::read) struct Header<'a> {
    pub(super) names: Vec<&'a str>,
    pub(super) separator: Separator,
    /// The text below the header.
    pub(super) body: &'a str,
    /// The columns of the source and the target.
    pub(super) ends: [usize; 2],
    /// Those of their accessions, for rows that lack a symbol.
    pub(super) spare_ends: Option<[usize; 2]>,
    pub(super) signs: Signs,
    sample: Vec<Vec<&'a str>>,
}

impl<'a> Header<'a> {
    /// The header among the first lines, above any edge.
    pub fn find(text: &'a str) -> Option<Self> {
        let top = padded_lines(text).take(TITLE_LINES).take_while(|line| !super::is_edge(trim(line)));
        let mut is_first_row = true;
        let headers = top.filter(|line| line.len() <= LONGEST).filter_map(|line| {
            let after = &text[offset_in(text, line) + line.len()..];
            let body = &after[after.find(['\n', '\r']).unwrap_or(after.len())..];
            let mut readings =
                [Some('\t'), Some(','), Some(';'), None].into_iter().filter_map(|by| Self::of(line, by, body));
            let header = readings.find(|header| header.has_named_signs() || header.is_unlike_rules(is_first_row));
            is_first_row &= line.split([',', ';', '\t']).filter(|cell| !trim(cell).is_empty()).nth(1).is_none();
            header
        });
        headers.min_by_key(|header| header.signs == Signs::Unnamed)
    }

    fn of(line: &'a str, separator: Separator, body: &'a str) -> Option<Self> {
        if separator.map_or(line.contains(['=', '&', '|', '!', '*', ',']), |separator| !line.contains(separator)) {
            return None;
        }
        let mut names = records(line, separator).next()?.ok()?;
        let keys: Vec<String> = names.iter().map(|name| key(name)).collect();
        let place = |word: &str| keys.iter().position(|key| key == word);
        let pair = |words: &[&str; 2]| Some([place(words[0])?, place(words[1])?]);
        // In the plural, or after one more word as in `edge sign`, a name counts last.
        let places = |words: &'static str| {
            let is_like =
                |column: usize, word| is_one_of(names[column], &[word]) || keys[column].strip_suffix('s') == Some(word);
            let words = words.split_ascii_whitespace();
            let loosely = words.clone().filter_map(|word| (0..names.len()).find(|&column| is_like(column, word)));
            words.filter_map(place).chain(loosely).collect::<Vec<_>>()
        };
        let source = places(SOURCES).first().copied();
        let plain =
            source.and_then(|source| Some([source, places(TARGETS).into_iter().find(|&target| target != source)?]));
        let symbols = SYMBOLS.iter().find_map(pair);
        let ends = symbols.or(plain).filter(|_| pair(&["targets", "factors"]).is_none())?;

        let mut sample: Vec<_> = records(body, separator).map_while(Result::ok).take(SAMPLE_ROWS).collect();
        // R gives the column of row numbers no cell in the header.
        let is_numbered = |row: &Vec<&str>| row.len() == names.len() + 1 && row[0].parse::<u64>().is_ok();
        let shift = usize::from(!sample.is_empty() && sample.iter().all(is_numbered) && line.starts_with('"'));
        let cells = |column: usize| sample.iter().filter_map(move |row| row.get(column + shift));
        let holds_signs = |&column: &usize| cells(column).any(|cell| sign(cell).flatten().is_some());
        let others: Vec<_> =
            (0..names.len()).filter(|column| !names[*column].is_empty() && !ends.contains(column)).collect();
        let (kinds, third) =
            (places(KINDS), others.first().filter(|&&third| names[third].starts_with(char::is_alphabetic)));
        let signs = (places(SIGNS).first().copied().map(|column| Signs::WordsOrWeights(column + shift)))
            .or_else(|| FLAGS.iter().find_map(pair).map(|columns| Signs::Flags(columns.map(|column| column + shift))))
            .or_else(|| kinds.iter().copied().find(holds_signs).map(|column| Signs::Words(column + shift)))
            .or_else(|| places(WEIGHTS).first().map(|column| Signs::WordsOrWeights(column + shift)))
            .or_else(|| {
                kinds.first().or(third.filter(|_| others.len() == 1)).map(|column| Signs::Words(column + shift))
            })
            .unwrap_or(if others.is_empty() { Signs::Absent } else { Signs::Unnamed });
        names.splice(..0, (shift == 1).then_some(&line[..0]));
        sample.retain(|row| *row != names);
        let [ends, plain] = [Some(ends), plain].map(|ends| ends.map(|ends| ends.map(|column| column + shift)));
        Some(Self { names, separator, body, ends: ends?, spare_ends: symbols.and(plain), signs, sample })
    }

    /// Whether the rows have signs, which no table of rules has.
    pub fn has_signs(&self) -> bool {
        let is_sign = |cell: &&str| sign(cell).or_else(|| weight(cell)).is_some();
        match self.signs {
            Signs::Words(column) => {
                2 * self.cells(column).filter(|cell| sign(cell).is_some()).count() > self.sample.len()
            }
            Signs::WordsOrWeights(column) => 2 * self.cells(column).filter(is_sign).count() > self.sample.len(),
            Signs::Flags(_) => true,
            Signs::Absent | Signs::Unnamed => false,
        }
    }

    /// Whether the sources stand under a word that can also head a column of rules, such as `regulator`.
    pub fn has_sources_like_rules(&self) -> bool {
        is_one_of(self.names[self.ends[0]], &["regulator", "factor"])
    }

    /// Whether the layout is that of edges: rules follow their targets, have no signs, and give each target once.
    pub fn is_laid_out_as_edges(&self) -> bool {
        let mut targets = ahash::AHashSet::new();
        let has_repeat = !self.cells(self.ends[1]).all(|target| targets.insert(target));
        self.ends[0] < self.ends[1] || matches!(self.signs, Signs::WordsOrWeights(_)) || has_repeat
    }

    /// Whether it is plainly the header of signed edges, whatever else the file holds.
    fn has_named_signs(&self) -> bool {
        let is_usual = self.ends.map(|column| key(self.names[column])) == ["source", "target"];
        self.has_signs() || is_usual && !matches!(self.signs, Signs::Absent | Signs::Unnamed)
    }

    /// A line such as `target, tf` could be a rule, and `from A to B` a title. It is a header only as the first row,
    /// above rows without formulas in which its words do not come again.
    fn is_unlike_rules(&self, is_first_row: bool) -> bool {
        let is_formula = |cell: &str| {
            let is_operator =
                |word: &str| ["and", "or", "not", "+", "*"].iter().any(|operator| word.eq_ignore_ascii_case(operator));
            cell.contains(['&', '|', '!', '^']) || cell.split([' ', '(', ')']).any(is_operator)
        };
        let is_rule = |cell: &str| is_formula(cell) || self.ends.iter().any(|&end| cell == self.names[end]);
        let is_prose = self.separator.is_none() && self.signs != Signs::Absent;
        let has_number = self.names.iter().any(|name| weight(name).is_some());
        let has_rule = self.ends.iter().any(|&end| self.cells(end).any(is_rule));
        is_first_row && !self.sample.is_empty() && !is_prose && !has_number && !has_rule
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.sample.iter().filter_map(move |row| row.get(column).copied())
    }

    /// The column that has this name, however it is spelled.
    pub(super) fn column(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| key(own) == name)
    }
}

fn key(name: &str) -> String {
    name.chars()
        .filter(|c| !matches!(c, '_' | '-' | '.' | '(' | ')') && !c.is_whitespace())
        .map(|c| c.to_ascii_lowercase())
        .collect()
}
