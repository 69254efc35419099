//! The bodies of the fuzz targets, on seeded mutations of the example files.

use trapline_network::Format;

use crate::files::input;
use crate::random::Random;
use crate::readers;

const PIECES: [&str; 40] = [
    "(",
    ")",
    "!",
    " & ",
    " | ",
    " ^ ",
    "=>",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\"",
    "#",
    "<-",
    "+",
    "*",
    "=",
    ":",
    "$",
    "->",
    "-|?",
    "1",
    "2",
    "κ",
    "\u{1b}",
    "\u{feff}",
    "\0",
    "not ",
    "maj(",
    "sumgt(AKT, RAS, EGF, 1)",
    "<",
    ">",
    "&",
    "{",
    "[",
    "<true/>",
    "<apply><not/>",
    "</apply>",
    " qual:maxLevel=\"3\"",
];

fn mutate(random: &mut Random, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..1 + random.below(3) {
        let start = random.below(bytes.len() + 1);
        let end = (start + random.pick(&[0, 0, 1, 3, 20])).min(bytes.len());
        let from = random.below(original.len());
        let piece = match random.below(4) {
            0 => &[][..],
            1 => &original[from..(from + random.below(40)).min(original.len())],
            _ => random.pick(&PIECES).as_bytes(),
        };
        bytes.splice(start..end, piece.iter().copied());
    }
    bytes
}

/// Runs a body on mutations, of which a good share must be accepted and a good share refused.
pub fn run(originals: &[Vec<u8>], body: impl Fn(&[u8]) -> bool) {
    const RUNS: usize = 3000;
    let mut random = Random::new(1);
    let accepted = (0..RUNS).filter(|run| body(&mutate(&mut random, &originals[run % originals.len()]))).count();
    assert!((RUNS / 50..RUNS - RUNS / 50).contains(&accepted), "{accepted}");
}

#[test]
fn mutated_files() {
    for (format, files) in [
        (Some(Format::Bnet), &["plain.bnet", "spreadsheet.csv", "majority.bnet", "probability-one.bnet"][..]),
        (Some(Format::BooleanNet), &["booleannet.txt"]),
        (Some(Format::Aeon), &["model.aeon"]),
        (Some(Format::Sif), &["signs.sif"]),
        (Some(Format::Sbml), &["three-levels.sbml", "default-level-one.sbml", "no-terms.sbml", "lone-child.sbml"]),
        (Some(Format::Ginml), &["formulas.ginml", "level-parameters.ginml"]),
        (Some(Format::Equations), &["equals.txt"]),
        (None, &["utf16.bnet", "windows-1252.bnet", "bom-crlf.bnet", "model.aeon", "signs.sif", "booleannet.txt"]),
    ] {
        run(&contents(files), |bytes| readers::file(bytes, format));
    }
    run(&contents(&["two-flags.tsv", "entities.tsv", "regulon-weights.csv", "two-columns.csv"]), readers::table);
    run(&contents(&["parameters.zginml", "level-formulas.zginml"]), readers::archive);
    let maboss = contents(&["logic.bnd", "rates.bnd", "rates.cfg"]);
    run(&[maboss[0].clone(), maboss[1..].join(&b"%%"[..])], readers::maboss);
}

fn contents(files: &[&str]) -> Vec<Vec<u8>> {
    files.iter().map(|name| std::fs::read(input(name)).unwrap()).collect()
}

#[test]
fn mutated_options() {
    let originals = ["a=1, NF-κB=off", r#"{"x:y":1,"Ca2+":0}"#, r#"["a","b=1"]"#, "a & !(b | sumlt(a, b, c, 2))"];
    run(&originals.map(Vec::from), readers::option);
}
