//! Which format a file is in. Each row of one table is a clue, and the format whose clues weigh most is taken.

use std::path::Path;

use super::text::{lines, trim};
use super::{Format, aeon, bnet, booleannet, ensemble, maboss, sif, xml};
use Format::{Aeon, Bnd, Bnet, BooleanNet, Equations, Ginml, Sbml, Sif};
use Weight::{Extension, Header, Signature};

/// How many of the first lines are clues.
const SAMPLE_LINES: usize = 100;

/// Any clue of a later kind outweighs all those of earlier kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    /// So many of the first lines.
    Lines(usize),
    /// A header, and how little doubt it leaves.
    Header(u8),
    Extension,
    /// An opening that nothing else has.
    Signature,
}

enum Clue {
    /// Something about the whole file.
    File(Weight, Format, fn(&File<'_>) -> bool),
    /// The file's name ends as those of some format do.
    Name,
    /// The shape of a line. A line counts for the first such row that it fits. It speaks for the first format of that
    /// row, and would do in the others too.
    Line(&'static [Format], fn(&str) -> bool),
    /// The signature of a format that is not read, and what to do about it.
    Foreign(fn(&File<'_>) -> bool, &'static str),
}

const CLUES: &[Clue] = &[
    Clue::Foreign(
        |file| {
            lines(file.text)
                .next()
                .and_then(|line| line.strip_prefix(".v"))
                .is_some_and(|n| trim(n).parse::<u64>().is_ok())
        },
        "this is a .cnet file, which gives each rule as a truth table and is not read; convert it to .bnet or \
         SBML-qual, or write each table as a rule such as `A, B & !C`",
    ),
    Clue::Foreign(
        |file| file.is_json() && ["\"RangeTo\"", "\"rangeTo\""].iter().any(|key| file.text.contains(key)),
        "this is a JSON model of BMA (BioModelAnalyzer), which is not read; convert it to SBML-qual or .aeon first",
    ),
    Clue::Foreign(
        |file| file.is_json() && ensemble::opens_with_network(file.text),
        "this is an ensemble, with a network on each line of JSON, and one model is needed here; only `reprogram` and \
         `check` take an ensemble, from a .jsonl file, and not with --study or --every-network. For other commands, \
         have `synthesize -o FOLDER/` write each network to a file",
    ),
    Clue::Foreign(
        |file| file.is_json(),
        "this is a JSON file, which is not read as a model; export the model as SBML-qual or .bnet, or its edges as a \
         table. An ensemble has one whole object of rules on each line",
    ),
    Clue::Foreign(
        |file| {
            file.extension.eq_ignore_ascii_case("cfg") && file.text.contains(';') && !maboss::opens_with_node(file.text)
        },
        "a .cfg file holds only the parameters of a MaBoSS model; open the .bnd file of the same name",
    ),
    Clue::File(Signature, Sbml, |file| file.root == Some("sbml")),
    Clue::File(Signature, Ginml, |file| file.root == Some("gxl")),
    Clue::File(Signature, Bnd, |file| maboss::opens_with_node(file.text)),
    Clue::Name,
    Clue::File(Header(5), Sbml, |file| trim(file.text).starts_with('<') && file.root != Some("gxl")),
    Clue::File(Header(4), Bnet, |file| file.rules.as_ref().is_some_and(|header| header.is_boolnets())),
    Clue::File(Header(3), Sif, |file| file.edges.as_ref().is_some_and(|header| header.has_signs())),
    Clue::File(Header(2), Sif, |file| {
        file.edges.as_ref().is_some_and(|header| header.has_sources_like_rules() && header.is_laid_out_as_edges())
    }),
    Clue::File(Header(1), Bnet, |file| file.rules.is_some()),
    Clue::File(Header(0), Sif, |file| file.edges.is_some()),
    Clue::Line(&[Aeon], |line| line.starts_with('$')),
    Clue::Line(&[BooleanNet], |line| booleannet::split_rule(line).is_some()),
    Clue::Line(&[BooleanNet, Equations], |line| booleannet::split_initial_value(line).is_some()),
    Clue::Line(&[Equations], |line| booleannet::split_equation(line).is_some()),
    Clue::Line(&[Bnet], |line| line.contains("<-")),
    Clue::Line(&[Aeon, Sif], |line| {
        !line.contains([',', ';']) && aeon::split_edge(line).is_some() && line.split_whitespace().nth(3).is_none()
    }),
    Clue::Line(&[Sif], sif::is_edge),
    Clue::Line(&[Bnet], |line| line.contains([',', ';', '\t'])),
];

/// Of formats whose clues weigh the same, the earliest is taken.
const FORMATS: [Format; 8] = [Bnet, BooleanNet, Equations, Aeon, Sif, Sbml, Ginml, Bnd];

/// What several clues look at.
struct File<'a> {
    text: &'a str,
    extension: &'a str,
    /// The name of the first XML element.
    root: Option<&'a str>,
    rules: Option<super::table::Header<'a>>,
    edges: Option<sif::Header<'a>>,
}

impl File<'_> {
    fn is_json(&self) -> bool {
        let inside = trim(self.text).strip_prefix(['{', '[']);
        inside.is_some_and(|inside| inside.trim_start_matches(|c: char| c == '{' || c.is_whitespace()).starts_with('"'))
    }
}

/// The formats that a file may be in.
pub(super) struct Guess {
    pub best: Format,
    /// The other formats that have a clue, the likeliest first. `true` marks one that is worth a note if it reads too.
    pub others: Vec<(Format, bool)>,
    /// What to say if the file is in a format that is not read.
    pub foreign: Option<&'static str>,
}

pub(super) fn guess(text: &str, name: Option<&Path>) -> Guess {
    let extension = name.and_then(Path::extension).and_then(|extension| extension.to_str()).unwrap_or_default();
    let root = trim(text).starts_with('<').then(|| Some(xml::Cursor::new(text).child().ok()??.name)).flatten();
    let is_table = root.is_none();
    let rules = is_table.then(|| bnet::find_header(text)).flatten().map(|(.., header)| header);
    let may_be_edges = is_table && !rules.as_ref().is_some_and(super::table::Header::is_boolnets);
    let file = File { text, extension, root, rules, edges: may_be_edges.then(|| sif::Header::find(text)).flatten() };

    // For each format: the weight of its heaviest clue, and whether some line speaks for it.
    let mut found = FORMATS.map(|format| (format, Weight::Lines(0), false));
    let mut update = |format: Format, change: &dyn Fn(Weight) -> Weight, is_own: bool| {
        let entry = found.iter_mut().find(|entry| entry.0 == format).expect("every format is listed");
        (entry.1, entry.2) = (change(entry.1), entry.2 || is_own);
    };
    let (mut sample, mut foreign): (Vec<_>, _) = (lines(text).take(SAMPLE_LINES).collect(), None);
    for clue in CLUES {
        match *clue {
            Clue::Foreign(fits, advice) => foreign = foreign.or_else(|| fits(&file).then_some(advice)),
            Clue::File(weight, format, fits) if fits(&file) => update(format, &|known| known.max(weight), false),
            Clue::File(..) => {}
            Clue::Name => {
                extension.parse().into_iter().for_each(|format| update(format, &|known| known.max(Extension), false))
            }
            Clue::Line(formats, fits) => {
                let count = sample.extract_if(.., |line| fits(line)).count();
                let more = |known| if let Weight::Lines(lines) = known { Weight::Lines(lines + count) } else { known };
                formats.iter().for_each(|&format| update(format, &more, count > 0 && format == formats[0]));
            }
        }
    }
    found.sort_by_key(|&(_, weight, _)| std::cmp::Reverse(weight));
    let (best, heaviest, _) = found[0];
    // A name settles what mere lines leave open, but not what a header says.
    let is_rival = |weight, is_own| matches!(weight, Header(_)) || is_own && heaviest < Extension;
    let others = found[1..].iter().filter(|other| other.1 > Weight::Lines(0));
    Guess {
        best,
        others: others.map(|&(format, weight, is_own)| (format, is_rival(weight, is_own))).collect(),
        foreign,
    }
}
