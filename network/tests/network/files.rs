//! The files of `tests/inputs`, each an example of a kind; encodings; and the choice of format.

use std::path::{Path, PathBuf};

use trapline_network::{Atom, Component, Format, Network, Rule, load_graph, load_network, read_graph, read_network};

use crate::support::{assert_mentions, assert_reads_as, assert_refused, load, names, notes};

const GROWTH: &str =
    "EGF, EGF\nRAS, EGF & !NF1\nNF1, !AKT\nAKT, RAS | AKT & !PTEN\nPTEN, TP53\nTP53, !AKT\nGrowth, AKT & !TP53\n";

pub fn input(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs").join(name)
}

/// The network of a file, which must be the same when the content alone gives the format.
fn network(name: &str) -> Network {
    let by_name = load_network(input(name), None).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(load(std::fs::read(input(name)).unwrap()).format, by_name.format, "{name}");
    by_name.value
}

#[test]
fn every_way_of_saving_one_model_gives_that_model() {
    let bnets = "plain no-header bom-crlf utf16 windows-1252 title-and-header-case comments padded word-operators \
                 undeclared-input probability-one";
    let others = ["spreadsheet.csv", "booleannet.txt", "model.aeon"].map(String::from);
    for name in bnets.split_whitespace().map(|name| format!("{name}.bnet")).chain(others) {
        assert_reads_as(&network(&name), GROWTH);
    }
}

#[test]
fn unusual_names_stay_whole() {
    assert_eq!(names(&network("greek-name.bnet")), ["EGF", "RAS", "NF1", "NF-κB", "PTEN", "TP53", "Growth"]);
    assert_eq!(names(&network("keyword-inside-name.bnet")), ["EGF", "ORC1", "NF1", "Notch", "PTEN", "TP53", "Growth"]);
}

#[test]
fn rules_that_other_tools_have_misread() {
    for (name, plain) in [
        ("hidden-constant.bnet", "x, x\ny, !y"),
        ("follows-an-oscillator.bnet", "x, !x\ny, x\nz, 0"),
        ("constants.bnet", "a, 1\nb, 0\nc, a & !b\nd, d"),
        ("majority.bnet", "m, p & q | p & r | q & r"),
        ("multiplexer.bnet", "a, !a\nc, (!a | b) & (a | d)"),
        ("holds-already.bnet", "a, 1\nb, a"),
        ("impossible.bnet", "b, !b & a"),
        ("same-display-name.sbml", "s2, !s1"),
        ("default-level-one.sbml", "b, !a\nc, 1"),
        ("three-levels.sbml", "x_b1, a | x_b1 & x_b2\nx_b2, a & b & x_b1\ny, x_b1 & x_b2"),
    ] {
        assert_reads_as(&network(name), plain);
    }
}

#[test]
fn wide_rules_are_not_multiplied_out() {
    for (name, regulators) in [("thirty-activators.bnet", 31), ("long-cnf.bnet", 51), ("forty-inputs.bnet", 40)] {
        let network = network(name);
        let out = network.names().find("out").unwrap();
        let Rule::Unate(unate) = network.rule(out) else { panic!("{name} is unate") };
        assert_eq!(network.regulators(out).len(), regulators);
        assert!(unate.gates().map(|gate| gate.1.len()).sum::<usize>() < 2 * regulators);
    }
}

#[test]
fn mistakes_are_refused_with_file_place_and_cause() {
    for (name, words) in [
        ("two-rules.bnet", &["line 9, column 1", "`AKT`", "lines 5 and 9"][..]),
        ("open-bracket.bnet", &["line 3, column 6", "`(`", "\n    RAS, (EGF & !NF1\n         ^"]),
        ("probabilistic.bnet", &["line 2", "probability `0.7`"]),
        ("empty.bnet", &["no rule"]),
        ("signs.sif", &["no rules", "synthesize"]),
        ("missing.bnet", &["cannot read"]),
        ("", &["cannot read"]),
    ] {
        assert_mentions(load_network(input(name), None).unwrap_err(), &[words, &[name]].concat());
    }
    assert_eq!(
        load_graph(input("missing.aeon"), None).unwrap_err().io_error_kind(),
        Some(std::io::ErrorKind::NotFound)
    );
}

#[test]
fn encodings_and_line_ends_make_no_difference_in_any_format() {
    for name in ["plain.bnet", "booleannet.txt", "model.aeon", "three-levels.sbml"] {
        let (text, expected) = (std::fs::read_to_string(input(name)).unwrap(), network(name));
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \r\n\r\n").into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            format!("\u{feff}{marked}").into_bytes(),
            marked.into_bytes(),
        ] {
            let found = load(bytes).value;
            assert_eq!(names(&found), names(&expected));
            assert!(found.components().all(|component| found.rule(component) == expected.rule(component)));
        }
    }
    assert_eq!(names(&load(b"prot\xe9ine,\xa0\x9ca").value), ["protéine", "œa"]);
    assert_mentions(notes(&load(b"NF-\xeaB, 1")), &["Windows-1252", "`NF-êB`"]);
    assert!(load(b"a,\xa01 # mod\xe8le").notes.is_empty());
    assert_refused("a, b\rb, c\r\n\nc, &", Format::Bnet, &["line 4, column 4"]);
}

#[test]
fn what_is_not_text_is_named() {
    assert_refused(b"PK\x03\x04\x14\x00", Format::Bnet, &["zip", "`ginml`"]);
    assert_refused(b"\x1f\x8b\x08\x00", Format::Bnet, &["gzip"]);
    assert_refused(b"\x7fELF\x02\x01\x01\0\0\0\0\0", Format::Bnet, &["not a text file"]);
    assert_refused(b"\xef\xbb\xbfa, b\nc\xe9, a", Format::Bnet, &["line 2", "UTF-8"]);
    assert_refused(b"\xfd7zXZ\0\0\x04", Format::Bnet, &["xz", "`unxz`"]);
    assert_refused(b"BZh91AY&SYabc", Format::Bnet, &["bzip2", "`bunzip2`"]);
    assert_mentions(load_network(input("rows.cnet"), None).unwrap_err(), &["truth table", "convert"]);
    assert_mentions(load_graph(input("ranges.json"), None).unwrap_err(), &["BMA", "SBML-qual"]);
    assert_mentions(load_network(input("rates.cfg"), None).unwrap_err(), &["MaBoSS", ".bnd"]);
    assert_mentions(read_network(b"[{\"a\": 1}]", None, None).unwrap_err(), &["JSON"]);
}

#[test]
fn the_option_wins_over_the_extension_and_that_over_the_content() {
    let format = |name: &str, given| read_graph(b"a -> b", Some(Path::new(name)), given).unwrap().format;
    assert_eq!(format("graph.txt", None), Format::Aeon);
    assert_eq!(format("graph.SIF", None), Format::Sif);
    assert_eq!(format("graph.sif", Some(Format::Aeon)), Format::Aeon);
    assert_mentions(read_network(b"a* = b", Some(Path::new("m.bnet")), None).unwrap_err(), &["valid booleannet"]);
    assert_mentions("cnet".parse::<Format>().unwrap_err(), &["`cnet`", "bnet"]);
}

#[test]
fn lines_that_look_like_another_format_do_not_mislead() {
    for (text, format) in [
        ("a, 1", Format::Bnet),
        ("a, 1, 1", Format::Bnet),
        ("a, actin | b", Format::Bnet),
        ("a, actin or b", Format::Bnet),
        ("a\tinhibitor and b", Format::Bnet),
        ("a <- b", Format::Bnet),
        ("a, b <=> 1", Format::Bnet),
        ("a, b => true", Format::Bnet),
        ("a, Cl-|b", Format::Bnet),
        ("Model 1 of apoptosis\ntargets, factors\na, b", Format::Bnet),
        ("a*=b", Format::BooleanNet),
        ("a* = sumgt(b, c, 1)", Format::BooleanNet),
        ("a->b\nb -|? a", Format::Aeon),
        ("$a: true", Format::Aeon),
        ("a 1 b", Format::Sif),
        ("1\t-1\t2", Format::Sif),
        ("a -> b c", Format::Sif),
        ("a -> b\nb inhibits a", Format::Sif),
        ("a\tactivates\tb\tc", Format::Sif),
        ("a,inhibits,b", Format::Sif),
    ] {
        assert_eq!(read_graph(text.as_bytes(), None, None).map(|loaded| loaded.format), Ok(format), "{text}");
    }
}

#[test]
fn booleannet_passes_over_ranks_and_initial_values_with_a_note() {
    let loaded = load("A = B = Random\nC = (1.0, 1.0, 0.5)\n2: A *= B and not C\n10 : B * = False\nC*=A or B");
    assert_reads_as(&loaded.value, "A, B & !C\nB, 0\nC, A | B");
    assert_mentions(notes(&loaded), &["ranks", "initial values of `A`, `B`, `C`"]);
    assert_refused("A* = B\nB = not A", Format::BooleanNet, &["line 2", "`*`"]);
    assert_refused("1: A* = B\n2: A* = not B", Format::BooleanNet, &["`A`", "lines 1 and 2"]);
    assert_refused("A* = B or Random", Format::BooleanNet, &["column 11", "`Random`"]);
    assert_refused("A = True", Format::BooleanNet, &["no rule"]);
}

#[test]
fn equations_braces_and_boolnets_sums() {
    for (name, plain) in [
        ("equals.txt", "relay, cue & !fate\nfate, relay | fate & !ion\nion, cue\nknocked_out, 0"),
        ("initial-values-first.txt", "A, !B\nB, !A & C"),
        ("braces.booleannet", "a, (b | c) & !d\nb, a\nd, !(a | c)"),
        ("exactly.bnet", "one, (a ^ b ^ c) & !(a & b & c)"),
    ] {
        assert_reads_as(&network(name), plain);
    }
    for (rule, plain, drops) in [
        ("sumgt(a, a, b, 1)", "a & b", true),
        ("maj(a | b, b, (a | b))", "b & (a | b)", true),
        ("sumis(maj(a, b, b), !a, maj(a, b), 1)", "!a | b", true),
        ("sumlt(a & b, b & a, 2)", "!(a & b)", false),
        ("sumis(a, b, 0) | sumis(a, b, 3) | all(a, a, b)", "a <=> b", false),
    ] {
        let loaded = load(format!("x, {rule}"));
        assert_reads_as(&loaded.value, &format!("x, {plain}"));
        assert_eq!(notes(&loaded).contains("BoolNet"), drops, "{rule}");
    }
    assert_refused("a, {b | c)", Format::Bnet, &["does not match"]);
    assert_refused("a = b\nc", Format::Equations, &["line 2", "`=`"]);
    assert_refused("a = Random\nb = a", Format::Equations, &["`Random`"]);
    assert_mentions(
        read_network(b"a = not b", Some(Path::new("m.booleannet")), None).unwrap_err(),
        &["valid equations"],
    );
}

#[test]
fn only_the_stated_levels_of_inputs_can_be_held() {
    for (name, stated) in [("stated-inputs.sbml", "gene=1, drug=0"), ("stated-inputs.booleannet", "Drug=1")] {
        let loaded = load_network(input(name), None).unwrap();
        assert_eq!(loaded.input_levels(), loaded.value.names().parse_assignment(stated).unwrap());
        assert_mentions(notes(&loaded), &["--hold-inputs"]);
    }
    assert_eq!(
        load("A = B = False\nA = True\nA* = A\nB* = A and B").input_levels(),
        [Atom::new(Component::new(0), true)]
    );
}
