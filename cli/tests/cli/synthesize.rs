use std::collections::BTreeSet;

use crate::support::Folder;

/// `out=1` needs the disjunction, as `s` may be either. `idle` cannot matter, and has two rules.
const GRAPH: &str = "s -> s\ns -| n\ns -> out\nn -> out\ns -> idle\nn -> idle\n";

fn folder() -> Folder {
    Folder::new().with("g.aeon", GRAPH)
}

#[test]
fn the_network_is_whole_and_passes_check() {
    let folder = folder();
    let network = folder.run("synthesize g.aeon -m out=1").ends(0, &["verified"]);
    assert_eq!(network, "targets, factors\ns, s\nn, !s\nout, s | n\nidle, s | n\n");
    for file in ["net.bnet", "net.aeon", "net.sbml"] {
        assert_eq!(folder.run(&format!("synthesize g.aeon -m out=1 -o {file}")).ok(), "");
        folder.run(&format!("check {file} -m out=1")).ok();
    }
}

#[test]
fn none_is_an_answer_and_a_timeout_is_not() {
    let folder = folder();
    let none = folder.run("synthesize g.aeon -m n=1 --counter-examples proof.jsonl");
    assert_eq!(none.ends(0, &["There is no network", "complete"]), "");
    assert_eq!(folder.read("proof.jsonl"), "{\"s\":1,\"n\":0}\n");
    assert_eq!(folder.run("synthesize g.aeon -m n=1 --count").ok(), "0\n");
    let late = folder.run("synthesize g.aeon -m out=1 --timeout 0 --quiet");
    assert!(!late.err.contains("There is no"));
    assert_eq!(late.ends(3, &["INCOMPLETE", "--timeout"]), "");
}

#[test]
fn a_list_says_whether_it_is_all() {
    let folder = folder();
    let all = folder.run("synthesize g.aeon -m out=1 --limit 9").ends(0, &["2 networks", "all of them"]);
    let rule = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["idle"].as_str().unwrap().to_owned();
    assert_eq!(all.lines().map(rule).collect::<BTreeSet<_>>(), ["s & n", "s | n"].map(String::from).into());
    let first = folder.run("synthesize g.aeon -m out=1 --limit 1 --format csv").ends(0, &["--limit", "may be more"]);
    assert_eq!(first, "s,n,out,idle\ns,\"!s\",\"s | n\",\"s | n\"\n");
}

#[test]
fn each_option_shapes_the_domain() {
    let folder = folder().with("input.sif", "a 1 out\n");
    for (question, count) in [
        ("g.aeon -m out=1", 2),
        ("g.aeon -m out=1 --method cegar0", 2),
        ("g.aeon -m out=1 --regulators nonconstant", 4),
        ("g.aeon -m out=1 --max-clauses 1", 0),
        ("g.aeon -m n=1 --set s=0", 4),
        ("g.aeon -m n=1 --reachable-from s=0", 4),
        ("g.aeon --phenotype out&!idle", 1),
        ("g.aeon --no-cycles", 4),
        ("input.sif -m out=1", 1),
        ("input.sif -m out=1 --inputs keep", 0),
        ("input.sif -m out=1 --regulators optional", 3),
    ] {
        assert_eq!(folder.run(&format!("synthesize {question} --count")).ok(), format!("{count}\n"), "{question}");
    }
}

#[test]
fn a_listed_rule_never_holds_a_name_that_reads_as_a_formula() {
    let folder = Folder::new().with("odd.sif", "a|b\t1\tout\n");
    let line = folder.run("synthesize odd.sif -m out=1 --limit 1").ends(0, &["renamed", "a|b"]);
    assert_eq!(line, "{\"a_b\":\"1\",\"out\":\"a_b\"}\n");
}

#[test]
fn mistakes_are_refused_by_name() {
    let folder = folder().with("clash.aeon", "a -> b\n$b: !a\n").with("kept.bnet", "kept");
    folder.run("synthesize clash.aeon -m b=1").refused(&["a -> b"]);
    folder.run("synthesize g.aeon -m out=1 --fixed-points -o kept.bnet").refused(&["fixed-points"]);
    folder.run("synthesize g.aeon -m out=1 --method complementary").refused(&["method"]);
    folder.run("synthesize g.aeon -m out=1 --max-clauses 0").refused(&["--max-clauses"]);
    folder.run("synthesize g.aeon -m out=1 -o rules.sif").refused(&[".sif"]);
    folder.run("synthesize g.aeon -m out=1 --counter-examples g.aeon").refused(&["g.aeon"]);
    assert_eq!(folder.read("kept.bnet"), "kept");
}
