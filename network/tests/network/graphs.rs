//! Influence graphs from `.aeon`, from `.sif`, from networks and from code.

use trapline_network::{Atom, Format, Formula, InfluenceGraph, Rule, Sign, load_graph, read_graph};

use crate::files::input;
use crate::support::{assert_mentions, assert_reads_as, assert_refused, edges, load, notes};

fn sif(text: &str) -> Result<Vec<String>, String> {
    read_graph(text.as_bytes(), None, Some(Format::Sif)).map(|loaded| edges(&loaded.value)).map_err(|e| e.to_string())
}

#[test]
fn aeon_has_six_arrows_and_given_rules() {
    let text = "#position:a:1,2\na -> x\nb-|x\nc -? x\nd ->? x\ne -|? x\nf -?? x\nx -> m:n\n$m:n: x\n$k:true";
    let graph = InfluenceGraph::from_aeon(text).unwrap();
    assert_eq!(edges(&graph), ["a -> x", "b -| x", "c -? x", "d ->? x", "e -|? x", "f -?? x", "x -> m:n"]);
    let find = |name| graph.names().find(name).unwrap();
    assert_eq!(graph.given_rule(find("k")), Some(&Rule::Constant(true)));
    assert_eq!(graph.given_formula(find("m:n")), Some(&Formula::atom(Atom::new(find("x"), true))));
    assert_eq!(graph.given_rule(find("x")), None);
}

#[test]
fn a_rule_that_contradicts_its_edges_is_an_error_for_a_graph_and_a_note_for_a_network() {
    for (text, words) in [
        ("a -> b\n$b: !a", ["`a -> b`", "inhibits"]),
        ("a -|? b\n$b: a", ["`a -|? b`", "activates"]),
        ("a -> b\nc -? b\n$b: a ^ c", ["`a -> b`", "both"]),
        ("a -> b\nc -> b\n$b: a | a & c", ["`c -> b`", "no effect"]),
        ("a -> b\n$b: a & !c", ["`c -| b`", "missing"]),
    ] {
        assert_mentions(InfluenceGraph::from_aeon(text).unwrap_err(), &words);
        assert_mentions(notes(&load(text)), &words);
    }
    for text in ["a -> b\nc ->? b\n$b: a & c | a & !c", "a -? b\nc -? b\n$b: a <=> c", "a -? b\n$b: !a"] {
        assert!(InfluenceGraph::from_aeon(text).is_ok() && !notes(&load(text)).contains("edge"), "{text}");
    }
}

#[test]
fn aeon_mistakes() {
    assert_refused("a -> b\nb -| c\n$b: a", Format::Aeon, &["line 2", "`c` has regulators but no rule"]);
    assert_refused("a -> b\n$b: f(a)", Format::Aeon, &["`f`", "uninterpreted"]);
    assert_refused("a -> b\n$b: a\n$b: !a", Format::Aeon, &["lines 2 and 3"]);
    assert_refused("a => b", Format::Aeon, &["line 1", "edge"]);
    assert_refused("a ->", Format::Aeon, &["missing"]);
    assert_refused("$b a", Format::Aeon, &["colon"]);
    assert_refused("#name: empty", Format::Aeon, &["no rule"]);
}

#[test]
fn sif_signs_and_separators() {
    let graph = load_graph(input("signs.sif"), None).unwrap().value;
    let expected = ["AKT -? AKT", "AKT -| NF1", "EGF -> RAS", "NF1 -| RAS", "RAS -> AKT", "RAS -> Growth"];
    assert_eq!(edges(&graph), expected);
    assert!(graph.names().find("PTEN").is_ok());
    for (words, arrow) in
        [("1 + -> Activation stimulates POSITIVE", "->"), ("-1 - -| INHIBITS NEGATIVE", "-|"), ("?", "-?")]
    {
        words.split(' ').for_each(|word| assert_eq!(sif(&format!("a {word} b")).unwrap(), [format!("a {arrow} b")]));
    }
    assert_eq!(sif("a 1 b\na -1 b\na 1 b\nb 1 a\nb + a").unwrap(), ["a -? b", "b -> a"]);
    assert_eq!(sif("source,interaction,target\n\"cyclin D\",1,\"Rb\"\n,,").unwrap(), ["cyclin D -> Rb"]);
    assert_mentions(sif("a 1 b\na pp b").unwrap_err(), &["line 2, column 3", "`pp`"]);
    assert_mentions(sif("cyclin D\tbinds\tRb").unwrap_err(), &["`binds`"]);
    assert_mentions(sif("a 1").unwrap_err(), &["no target"]);
    assert_mentions(sif("a\u{7} 1 b").unwrap_err(), &["control character"]);
}

#[test]
fn sif_makes_no_component_of_an_arrow_or_a_weight() {
    for (text, cell) in [
        ("a -> b\nb-|a", "`b-|a`"),
        ("a -> b -> c", "`->`"),
        ("a,1,b\n,-,", "`-`"),
        ("a\t1\tb\t0.9", "`0.9`"),
        ("a 1 b 2", "`2`"),
        ("a 1 b PMID12", "`PMID12`"),
    ] {
        assert_mentions(sif(text).unwrap_err(), &[cell]);
    }
    assert_mentions(sif("a,1,b\nb,#N/A,a").unwrap_err(), &["line 2", "spreadsheet"]);
    assert_mentions(sif("\"a\nb\",1,c").unwrap_err(), &["line 1", "quote"]);
    assert_mentions(notes(&read_graph(b"a 1 RAS\nras 1 b", None, None).unwrap()), &["`ras`", "only in case"]);
    assert_eq!(sif("207 1 208 5290").unwrap(), ["207 -> 208", "207 -> 5290"]);
}

#[test]
fn a_header_maps_the_columns_of_an_edge_list() {
    for text in [
        "source\tsign\ttarget\tweight\na\t1\tb\t0.9\nb\t-1\ta\t0.9",
        "Edges of the model\nSource,Target,Sign\na,b,1\n,,\nb,a,-1",
        "sep=;\nnote;target;effect;source\n\"x; y\";b;activates;a\n;a;inhibits;b",
        "source interaction target\na 1 b\nb -1 a",
    ] {
        let loaded = read_graph(text.as_bytes(), None, None).unwrap();
        assert_eq!(edges(&loaded.value), ["a -> b", "b -| a"], "{text}");
        assert_eq!(notes(&loaded).contains("passed over"), text.contains("weight") || text.contains("note"), "{text}");
    }
}

#[test]
fn cellnopts_and_gates_are_given_rules() {
    let loaded = read_graph(b"a 1 and1\nb -1 and1\nand1 1 c\na 1 c", None, Some(Format::Sif)).unwrap();
    assert_mentions(notes(&loaded), &["CellNOpt", "`and1`"]);
    assert_mentions(notes(&load_graph(input("upper-case-gate.sif"), None).unwrap()), &["CellNOpt", "`AND1`"]);
    let network = loaded.value.to_network(|_| Formula::constant(true)).unwrap();
    assert_reads_as(&network, "a, 1\nand1, a & !b\nb, 1\nc, 1");
}

#[test]
fn in_the_graph_of_a_network_only_a_written_input_regulates_itself() {
    let loaded = read_graph(b"a, i & !k | j & !j\nk, k", None, None).unwrap();
    assert_mentions(notes(&loaded), &["no regulators: `i`, `j`"]);
    let graph = loaded.value;
    assert_eq!(edges(&graph), ["i -> a", "k -> k", "k -| a"]);
    assert!(graph.components().all(|component| graph.given_rule(component).is_none()));
}

#[test]
fn a_graph_made_by_code_becomes_a_network() {
    let given = [("a", "b", Some(Sign::Positive), true), ("b", "a", Some(Sign::Negative), false)];
    let graph = InfluenceGraph::from_edges(["lone"], given).unwrap();
    assert_eq!(edges(&graph), ["a -> b", "b -|? a"]);
    let [a, b] = ["a", "b"].map(|name| graph.names().find(name).unwrap());
    assert_eq!(graph.cone([b]), [a, b]);
    let graph = graph.with_constants(&[Atom::new(a, true)]);
    assert_eq!(edges(&graph), ["a -> b"]);
    let rule = |c| Formula::any(graph.regulations(c).iter().map(|edge| Formula::atom(Atom::new(edge.source, true))));
    assert_reads_as(&graph.to_network(rule).unwrap(), "lone, 0\na, 1\nb, a");
}
