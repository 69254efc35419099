//! The dialects of `.bnet` and of formulas.

use trapline_network::{Atom, Format, Network};

use crate::support::{assert_mentions, assert_reads_as, assert_refused, load, names, notes};

#[test]
fn operators_in_every_spelling() {
    for (written, plain) in [
        ("~a && b || c", "(!a & b) | c"),
        ("NOT a And b oR c", "(!a & b) | c"),
        ("not(a)and(b)or(c)", "(!a & b) | c"),
        ("!a * b + c", "(!a & b) | c"),
        ("(!a*b)+(c)", "(!a & b) | c"),
        ("!!a & !!!b", "a & !b"),
        ("a ^ b & c", "(a & !b | !a & b) & c"),
        ("!a ^ b", "a & b | !a & !b"),
        ("a => b => c", "!a | !b | c"),
        ("a | b => c", "!(a | b) | c"),
        ("a => b <=> c", "(!a | b) & c | a & !b & !c"),
        ("a & TRUE | b & False", "a | b & 0"),
        ("all(a, b, any(c, !a))", "a & b & c"),
        ("maj(a, b, c, d)", "a&b&c | a&b&d | a&c&d | b&c&d"),
        ("sumgt(a, b | d, c, 1)", "a & (b | d) | a & c | (b | d) & c"),
        ("sumlt(a, b, c, 2) & d", "!(a&b | a&c | b&c) & d"),
        ("sumgt(a, 1, 1) | sumlt(b, 0)", "a | b & 0"),
    ] {
        assert_reads_as(&load(format!("out, {written}")).value, &format!("out, {plain}"));
    }
}

#[test]
fn tables_as_spreadsheets_and_people_save_them() {
    for text in [
        "a;b & !c\nb;maj(a, b, c)",
        "targets\tfactors\na\tb & !c\nb\tmaj(a, b, c)",
        "targets\tfactors\tprobabilities\na\tb & !c\t1\nb\tmaj(a, b, c)\t1.0",
        "factors,targets\nb & !c,a\nmaj(a, b, c),b",
        "\ttargets\tfactors\n0\ta\tb & !c\n\tb\tmaj(a, b, c)",
        "targets;;factors;source;probability\na;;b & !c;\"Fig. 2; (text\";1\nb;;maj(a, b, c);Smith, 2020",
        "targets, factors;;\na, b & !c;;\nb, maj(a, b, c);;",
        "a <- b & !c\nb<-maj(a, b, c)",
        "sep=;\na;b & !c;;\n;;;\n\"\";\"\"\nb;\"maj(a, b, c)\";1,0;",
        "\"targets, factors\"\n\"a, b & !c\"\n\"b, maj(a, b, c)\"",
        "My model, version 2\nby a lab\n,\nTARGETS , FACTORS ,\na, b & !c,\nb, maj(a, b, c) # why, (",
        "\"# comment\",\"\"\nnode,rule\n\"a\",\"b & !c # comment\"\nb,\"maj(a, b, c)\"",
        ",targets,factors\n,a,b & !c\n,b,\"maj(a, b, c)\"",
        "a, b\u{a0}&\u{202f}!c\ntargets, factors\nb, maj(a, b, c)\na, b & !c\na, !(c | !b)\n\u{1a}",
    ] {
        assert_reads_as(&load(text).value, "a, b & !c\nb, a&b | a&c | b&c");
    }
}

#[test]
fn a_rule_is_not_mistaken_for_a_header_or_a_title() {
    assert_eq!(names(&load("a, b\ntarget, factor").value), ["a", "target", "b", "factor"]);
    assert_eq!(names(&load("a, b\nb, a\ntargets, factors\nc, a").value), ["a", "b", "c"]);
    assert_mentions(notes(&load("Smith, 2020\ntargets, factors\nc, c")), &["`Smith`", "title"]);
    assert_mentions(notes(&load("targets, factors, source\nc, c, d")), &["passed over: `source`"]);
}

#[test]
fn names_hold_more_than_letters() {
    let loaded = load("Ca2+, 14-3-3 | Ca2+/CaM\na+b, p53:MDM2 & a+b\nOR, v1.2 or OR\n7157, !Ca2+ + β-catenin");
    let expected = ["Ca2+", "a+b", "OR", "7157", "14-3-3", "Ca2+/CaM", "p53:MDM2", "v1.2", "β-catenin"];
    assert_eq!(names(&loaded.value), expected);
}

#[test]
fn one_note_lists_the_inputs_and_likely_slips() {
    let loaded = load("Akt, EGF & !AKT\nb, b");
    assert_eq!(loaded.notes.len(), 1);
    assert_mentions(notes(&loaded), &["`EGF`, `AKT`", "`AKT` differs from `Akt` only in case"]);
    assert!(load("a, b\nb, b").notes.is_empty());
}

#[test]
fn what_cannot_be_read_safely_is_refused() {
    for (text, words) in [
        ("x, a+b", &["column 4", "`a+b`", "could be a formula"][..]),
        ("x, a +b", &["stands alone"]),
        ("x, a+(b)", &["stands alone"]),
        ("x, a+!b", &["stands alone"]),
        ("x, -a", &["`-a`", "`!`"]),
        ("a, a\nb, b\nx, a-b", &["`a-b`", "could be a formula"]),
        ("x, 0.5", &["number"]),
        ("x, 2", &["number"]),
        ("a, 1\nx, a:2", &["level"]),
        ("x, a[-1]", &["time delays"]),
        ("a, a\nx, a[-2]", &["time delays"]),
        ("x, all[t=1..3](a)", &["time delays"]),
        ("x, timegt(3)", &["time delays"]),
        ("x, f(a, b)", &["`f`", "function"]),
        ("x, sumgt(a, b)", &["whole number"]),
        ("x, (a, b)", &["comma"]),
        ("x, a, b", &["column 7", "probability"]),
        ("targets,factors,source\nx,a,b,c", &["column 7", "probability"]),
        ("probabilities,targets,factors\n0.5,x,a", &["probability `0.5`"]),
        ("x; a; 0,5", &["probability `0,5`"]),
        ("x, a b", &["column 6", "`b`"]),
        ("x, a &", &["ends"]),
        ("x, a & or b", &["`or`"]),
        ("x, a)", &["column 5", "`)`"]),
        ("x, ()", &["`)`"]),
        ("x,", &["`x`", "empty"]),
        ("b, b\n, a", &["missing"]),
        ("a, b\nx", &["line 2", "comma"]),
        ("cyclin D, a", &["`cyclin D`", "space"]),
        ("1, a", &["`1`", "constant"]),
        ("x\u{1b}[2J, a", &["\\u{1b}"]),
        ("# nothing\n\n", &["no rule"]),
    ] {
        assert_refused(text, Format::Bnet, words);
    }
}

#[test]
fn an_error_in_a_huge_line_shows_a_short_window() {
    let half = "é | ".repeat(50_000);
    let error = Network::from_bnet(&format!("x, {half}?{half}")).unwrap_err();
    assert_eq!(error.position(), Some((1, 200_004)));
    let shown = error.to_string();
    let lines: Vec<Vec<_>> = shown.lines().map(|line| line.chars().collect()).collect();
    assert!(shown.len() < 400 && lines[1][lines[2].len() - 1] == '?', "{shown}");
}

#[test]
fn networks_derived_from_a_network() {
    let network = Network::from_rules([("a", "b & i"), ("b", "a"), ("phenotype", "!b"), ("k", "k | k & a")]).unwrap();
    let find = |name| network.names().find(name).unwrap();
    assert_eq!(network.cone([find("b")]), ["a", "b", "i"].map(find));
    assert!(network.inputs().eq(["k", "i"].map(find)) && network.outputs().eq([find("phenotype")]));
    let mutant = network.with_constants(&[Atom::new(find("a"), true)]);
    assert_reads_as(&mutant, "a, 1\nb, a\nphenotype, !b\nk, k\ni, i");
    let (extended, added) = network.with_phenotype(&network.names().parse_formula("a | !k").unwrap()).unwrap();
    assert_eq!(added.index(), network.len());
    assert_reads_as(&extended, "a, b & i\nb, a\nphenotype, !b\nk, k\nphenotype_2, a | !k");
    assert!(network.with_phenotype(&extended.names().parse_formula("phenotype_2").unwrap()).is_err());
    assert_mentions(Network::from_rules([("a", "b &")]).unwrap_err(), &["rule of `a`", "column 4"]);
    assert_mentions(Network::from_rules([("a", "b"), ("a", "c")]).unwrap_err(), &["two different rules"]);
}

#[test]
fn plain_words_make_a_header_unless_they_are_names() {
    for header in ["Gene,Rule", "Name,Logic", "Species,Update function", "My model\nTarget,Factors", "node,rule,probe"]
    {
        assert_reads_as(&load(format!("{header}\nA,!B\nB,!A")).value, "A, !B\nB, !A");
    }
    assert_mentions(notes(&load("gene, regulator\nx, !x")), &["`gene, regulator`", "header"]);
    assert_eq!(load("gene, regulator\nprotein, gene").value.len(), 3);
    assert_mentions(notes(&load("Author,Smith\nYear,Later\ntargets,factors\nA,A")), &["above the header", "`Author`"]);
}

#[test]
fn columns_that_could_mean_the_same_are_refused() {
    assert_refused("Node,Expression,Rule\nA,1,!B", Format::Bnet, &["`Expression`", "`Rule`"]);
    assert_refused("Gene,Targets,Rule\nA,B,!B", Format::Bnet, &["`Gene`", "`Targets`"]);
    assert_reads_as(&load("name,targets,function,factors\nAkt,A,kinase,!A").value, "A, !A");
}

#[test]
fn remarks_in_other_columns_hide_and_add_no_rule() {
    for text in [
        "note,targets,factors\nsee #3,A,!B # why\n# x,A,A\n\"ref #3\",B,A",
        "targets,factors,note # \"\r\nA,!B,\"see \"\"this\"\"\r\nSmith,2020,p3\"\r\nB,A,a 5\" dish # one, two",
    ] {
        assert_reads_as(&load(text).value, "A, !B\nB, A");
    }
    assert_refused("targets,factors,note\nA,!B,\"see\nB,A,", Format::Bnet, &["line 2", "never closed"]);
    assert_refused("note,targets,factors\nsee (3,A,!B\n,B,A", Format::Bnet, &["line 2"]);
    assert_refused("A,!B\n#NAME?,A", Format::Bnet, &["line 2", "spreadsheet"]);
}
