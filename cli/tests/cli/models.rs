//! `info`, `convert`, and the commands that describe the program.

use crate::support::{Folder, ODD_NAMES, sorted_lines};

const MIXED: &str = "mux, a & b | !a & on\nb, !a\non, 1\nlast, mux\n";

#[test]
fn info_names_each_kind_of_component() {
    let folder = Folder::new().with("mixed.bnet", MIXED).with("graph.sif", "a 1 b\nb -1 c\n");
    let summary = folder.run("info mixed.bnet --marker b=1").ok();
    for line in
        ["components 5:", "inputs 1: a ", "outputs 1: last ", "constants 1: on ", "rules 1: mux ", "cone 2: b, a"]
    {
        assert!(summary.split_whitespace().collect::<Vec<_>>().join(" ").contains(line), "{line} in {summary}");
    }
    assert_eq!(
        folder.run("info graph.sif --marker b --format csv").ok(),
        "name,display_name,input,output,rule,regulators\na,,true,false,unknown,\nb,,false,false,unknown,a\n"
    );
    folder.write("broken.bnet", "a, (b");
    folder.run("info broken.bnet").refused(&["broken.bnet, line 1"]);
}

#[test]
fn dot_has_the_signed_edges_of_the_cone() {
    let folder = Folder::new().with("mixed.bnet", MIXED);
    folder.run("info mixed.bnet --marker mux=1 -o cone.dot").ok();
    let dot = folder.read("cone.dot");
    for edge in [r#""a" -> "b" [arrowhead=tee"#, r#""b" -> "mux" [arrowhead=normal"#, r#""a" -> "mux" [arrowhead=dot"#]
    {
        assert!(dot.contains(edge), "{edge} in {dot}");
    }
    assert!(!dot.contains("last"));
}

#[test]
fn display_names_stay_text() {
    let folder = Folder::new().with("odd.sbml", ODD_NAMES);
    assert!(folder.run("info odd.sbml").ok().contains("SEPT2: =HYPERLINK(\"x\")"));
    assert!(folder.run("info odd.sbml --format csv").ok().contains(r#""'SEPT2","'=HYPERLINK(""x"")","#));
    assert!(folder.run("info odd.sbml --format dot").ok().contains(r#"[label="=HYPERLINK(\"x\")"]"#));
    let rows = folder.run("info odd.sbml --format jsonl").ok();
    let row: serde_json::Value = serde_json::from_str(rows.lines().nth(1).unwrap()).unwrap();
    assert_eq!(row["display_name"], "</script>\u{9b}31m\\");
}

#[test]
fn convert_keeps_the_trap_spaces() {
    let folder = Folder::new().with("m.bnet", MIXED);
    let expected = folder.run("trapspaces m.bnet").ok();
    for (from, to) in [("m.bnet", "m.sbml"), ("m.sbml", "m.aeon"), ("m.aeon", "m.txt --to booleannet")] {
        folder.run(&format!("convert {from} {to}")).ends(0, &["5 components"]);
    }
    let back = folder.run("convert m.txt -").ok();
    assert_eq!(sorted_lines(&folder.run_on_input("trapspaces -", &back).ok()), sorted_lines(&expected));
}

#[test]
fn a_failed_conversion_leaves_the_file() {
    let folder = Folder::new().with("broken.bnet", "a, (b").with("kept.aeon", "old").with("kept.sif", "old");
    folder.run("convert broken.bnet kept.aeon").refused(&["broken.bnet"]);
    folder.run("convert gate.bnet kept.sif").refused(&["cannot hold rules"]);
    folder.run("convert gate.bnet new.txt").refused(&["--to"]);
    folder.run("convert gate.bnet gate.bnet").refused(&["another file"]);
    assert_eq!([folder.read("kept.aeon"), folder.read("kept.sif")], ["old", "old"]);
}

#[test]
fn completions_and_the_manual_page_know_the_options() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&format!("completions {shell}")).ok();
        assert!(script.contains("allow-marker") && script.contains("shard"), "{shell}");
    }
    let page = folder.run("man").ok();
    for part in [".TH trapline 1", "TRAPLINE REPROGRAM", r"\-\-allow\-marker", r"\-\-shard", "EXIT STATUS"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn an_empty_or_hopeless_option_is_pointed_out() {
    let folder = Folder::new();
    folder.run("reprogram gate.bnet --marker out=1 --only=").refused(&["--only", "empty"]);
    folder.run("trapspaces gate.bnet --around=").refused(&["--around", "empty"]);
    folder.run("check gate.bnet --phenotype out=1").refused(&["--marker"]);
    folder.run("reprogram gate.bnet --marker out=1 --set out=0").ends(0, &["against the marker"]);
}

#[test]
fn a_model_file_gets_one_network() {
    let folder = Folder::new().with("g.sif", "a 1 c\nb 1 c\n");
    folder.run("synthesize g.sif --marker c=1 --limit 1 -o one.bnet").ok();
    folder.run("check one.bnet --marker c=1").ok();
    folder.run("synthesize g.sif --marker c=1 --limit 2 -o two.sbml").refused(&["one network"]);
    assert!(!folder.run("synthesize --help").ok().contains("--fixed-points"));
}

/// A folder with these examples of the readers' own tests.
fn with_inputs(names: &[&str]) -> Folder {
    let content =
        |name: &str| std::fs::read(crate::support::repository().join("network/tests/inputs").join(name)).unwrap();
    names.iter().fold(Folder::new(), |folder, name| folder.with(name, content(name)))
}

#[test]
fn inputs_are_held_at_their_stated_levels_unless_they_are_set() {
    let folder = with_inputs(&["stated-inputs.sbml", "rates.bnd", "rates.cfg"]);
    let count = |options: &str| folder.run(&format!("trapspaces stated-inputs.sbml --count {options}"));
    assert_eq!(count("").ends(0, &["--hold-inputs", "`gene=1`, `drug=0`"]), "9\n");
    assert_eq!(count("--hold-inputs --set drug=1").ends(0, &["`cue` has no rule"]), "2\n");
    let held = count("--hold-inputs");
    assert!(held.out == "3\n" && !held.err.contains("gene") && !held.err.contains("--hold-inputs"), "{held:?}");
    assert_eq!(folder.run("reprogram stated-inputs.sbml --hold-inputs --marker memory=1").ok(), "cue=1\n");
    assert_eq!(folder.run("trapspaces rates.bnd --hold-inputs --count").ends(0, &["`rates.cfg`"]), "1\n");
    folder.run("trapspaces gate.bnet --hold-inputs").ends(0, &["holds nothing"]);
}

#[test]
fn every_option_keeps_a_species_at_a_level() {
    let folder = with_inputs(&["levels.sbml"]);
    let run = |command: &str, options: &str| folder.run(&format!("{command} levels.sbml {options}"));
    run("check", "--marker mid=1 --perturb x=1").ends(0, &["holds"]);
    run("check", "--marker low=1 --set x_b2=1").ends(0, &["holds"]);
    let around = run("trapspaces", "--around a=0,x=0,low=1,mid=0,high=1 --perturb x_b2=1 --format jsonl").ok();
    assert_eq!(around, "{\"a\":0,\"x_b1\":1,\"x_b2\":1,\"low\":1,\"mid\":0,\"high\":1}\n");
    assert_eq!(run("reprogram", "--marker x=2").ok(), "a=1\n");
    assert_eq!(run("reprogram", "--marker x_b2=0").ok(), "a=0\nx_b1=0\n");
    assert_eq!(run("reprogram", "--marker high=0 --exclude x").ok(), "a=0\n");
    assert_eq!(run("reprogram", "--marker low=0 --set x_b2=1").ok(), "");
    assert!(run("info", "--marker x=2").ok().contains("cone             3: a, x_b1, x_b2"));
    run("reprogram", "--marker high=1 --only x=2").refused(&["--only", "`x_b2=1`"]);
    run("trapspaces", "--perturb x_b1=0 --perturb x_b2=1").refused(&["leave `x` no level"]);
    run("trapspaces", "--set x_b1=0 --perturb x_b2=1").refused(&["different values"]);
    run("convert", "-").ends(0, &["levels are lost"]);
}

#[test]
fn batch_rows_from_before_levels_counted_are_done_again() {
    let sample = include_str!("../batch-v1-levels.jsonl");
    let folder = with_inputs(&["levels.sbml"]).with("markers.txt", "high=1\nlow=1\n").with("out.jsonl", sample);
    let batch = "batch levels.sbml --markers markers.txt -k 2 --reachable-from x_b1=0 --threads 1";
    folder.run(&format!("{batch} --set x_b2=0 -o out.jsonl")).refused(&["another question"]);
    folder.run(&format!("{batch} --set x_b2=1 -o out.jsonl")).ends(0, &["3 rows", "done again", "2 of 2"]);
    // The row of a marker that was not asked for stays as it was.
    let fresh = folder.run(&format!("{batch} --set x_b2=1")).ok();
    assert_eq!(folder.read("out.jsonl"), format!("{}\n{fresh}", sample.lines().last().unwrap()));
    folder.run(&format!("{batch} --set x_b2=1 -o out.jsonl")).ends(0, &["1 row", "2 from earlier runs"]);
}

#[test]
fn none_says_when_only_the_marker_could_be_clamped() {
    let folder = Folder::new().with("chain.bnet", "a, a\nb, a\nc, b\n");
    for (options, is_barred) in [
        ("--marker a=1,b=1", true),
        ("--marker b=1 --exclude a", true),
        ("--marker b=1 --exclude a=1", false),
        ("--marker b=1 --only c", false),
        ("--marker a=1,b=0 --exclude b --allow-marker", false),
    ] {
        let run = folder.run(&format!("reprogram chain.bnet {options}"));
        assert_eq!(run.err.contains("--allow-marker"), is_barred, "{options}: {run:?}");
        assert_eq!(run.ends(0, &["No perturbation"]), "");
    }
}

#[test]
fn a_boolean_file_with_the_names_of_levels_gets_a_note() {
    let folder = Folder::new().with("split.bnet", "x_b1, 1\nx_b2, x_b1").with("half.bnet", "x_b1, 1\ny_b2, x_b1");
    folder.run("info split.bnet").ends(0, &["`x_b1` and `x_b2` look like levels"]);
    assert_eq!(folder.run("info half.bnet").err, "");
}
