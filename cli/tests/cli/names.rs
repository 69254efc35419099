//! `--names`: display names in place of ids.

use serde_json::Value;

use crate::support::{Folder, sorted_lines};

/// An SBML file of inputs `S_0`, `S_1`, ... with these display names. Any of them switches `out` on.
pub fn named_model(names: &[&str]) -> String {
    let (mut species, mut terms) = (String::new(), String::new());
    for (index, name) in names.iter().enumerate() {
        let name: String = name.chars().map(|c| format!("&#{};", u32::from(c))).collect();
        species += &format!(r#"<q:qualitativeSpecies q:id="S_{index}" q:name="{name}" q:constant="true"/>"#);
        terms += &format!("<apply><eq/><ci>S_{index}</ci><cn>1</cn></apply>");
    }
    format!(
        r#"<sbml xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1"><model><q:listOfQualitativeSpecies>
        {species}<q:qualitativeSpecies q:id="out" q:name="Growth" q:constant="false"/></q:listOfQualitativeSpecies>
        <q:listOfTransitions><q:transition><q:listOfOutputs><q:output q:qualitativeSpecies="out"/></q:listOfOutputs>
        <q:listOfFunctionTerms><q:defaultTerm q:resultLevel="0"/><q:functionTerm q:resultLevel="1">
        <math><apply><or/>{terms}</apply></math></q:functionTerm></q:listOfFunctionTerms>
        </q:transition></q:listOfTransitions></model></sbml>"#
    )
}

pub const AWKWARD: [&str; 9] =
    ["=1+1", "a, b", "say \"x\"", "<b>&amp;</b>", "@list", "(x | y)", "it's=0", "{x}", "\u{9b}31m\\"];

#[test]
fn every_command_prints_them_and_a_note_offers_them() {
    let folder = Folder::new().with("m.sbml", named_model(&["ERK", "AKT"])).with("markers.txt", "out=1");
    let commands = [
        "reprogram m.sbml -m out=1",
        "reprogram m.sbml -m out=1 --group",
        "check m.sbml -m out=1",
        "trapspaces m.sbml",
        "trapspaces m.sbml --show S_0",
        "effects m.sbml -p S_0=1",
        "synthesize m.sbml -m out=1",
    ];
    let formats =
        commands.iter().flat_map(|ask| ["text", "jsonl", "csv"].map(|style| format!("{ask} --format {style}")));
    let others = [
        "batch m.sbml --markers markers.txt",
        "info m.sbml --format csv",
        "info m.sbml --format dot",
        "convert m.sbml -",
        "qdimacs m.sbml -m out=1",
    ];
    for ask in formats.chain(others.map(str::to_owned)) {
        let (plain, named) = (folder.run(&ask), folder.run(&format!("{ask} --names")));
        assert!(plain.out.contains("S_0") && plain.err.contains("`ERK` for `S_0`; --names"), "{ask}: {plain:?}");
        assert!(named.out.contains("ERK") && !named.out.contains("S_0"), "{ask}: {named:?}");
        assert!(
            !named.err.contains("display names") && !named.err.contains("S_0") && named.code == plain.code,
            "{ask}: {named:?}"
        );
    }
    assert!(!folder.run("trapspaces gate.bnet").err.contains("--names"));
}

#[test]
fn species_with_one_name_stay_distinct() {
    let folder = Folder::new().with("m.sbml", named_model(&["ERK", "ERK", "S_0", "ERK (S_1)", " "]));
    let listed = folder.run("reprogram m.sbml -m Growth=1 --names").ok();
    assert_eq!(listed, "\"ERK (S_0)\"=1\nS_1=1\n\"S_0 (S_2)\"=1\n\"ERK (S_1)\"=1\nS_4=1\n");
    for (index, line) in listed.lines().enumerate() {
        assert_eq!(folder.run_with("reprogram m.sbml -m out=1 --only", &[line]).ok(), format!("S_{index}=1\n"));
    }
    folder.run("check m.sbml --names -m ERK=1").refused(&["`S_0`, `S_1`"]);
}

#[test]
fn awkward_names_stay_text_and_are_accepted_back() {
    let folder = Folder::new().with("m.sbml", named_model(&AWKWARD));
    for style in ["text", "jsonl", "csv"] {
        let listed = folder.run(&format!("reprogram m.sbml -m out=1 --names --format {style}")).ok();
        assert!(!listed.contains('\u{9b}'));
        let header = if style == "csv" { "size,perturbation\n" } else { "" };
        let lines: Vec<&str> = listed.lines().skip(header.lines().count()).collect();
        assert_eq!(lines.len(), AWKWARD.len());
        for (index, line) in lines.into_iter().enumerate() {
            folder.write("line.txt", format!("{header}{line}"));
            for value in ["@line.txt", line].into_iter().take(if style == "csv" { 1 } else { 2 }) {
                let again = folder.run_with("reprogram m.sbml -m out=1 --only", &[value]).ok();
                assert_eq!(again, format!("S_{index}=1\n"), "{line}");
            }
            if style == "jsonl" {
                assert_eq!(serde_json::from_str::<Value>(line).unwrap()[AWKWARD[index]], 1);
            }
        }
    }
    let table = folder.run("trapspaces m.sbml --names --format csv --limit 1").ok();
    assert!(table.contains(r#""'=1+1","a, b","say ""x""","<b>&amp;</b>","'@list","#), "{table}");
    let graph = folder.run("info m.sbml --names --format dot").ok();
    assert!(graph.contains(r#""say \"x\"" -> "Growth""#) && graph.contains("<b>&amp;amp;</b>"), "{graph}");
    assert!(!folder.run("qdimacs m.sbml -m out=1 --names").ok().contains('\u{9b}'));
    for format in ["bnet", "aeon", "sbml"] {
        folder.run(&format!("convert m.sbml again.{format} --names")).ok();
        assert_eq!(folder.run(&format!("reprogram again.{format} -m Growth=1 --count")).ok(), "9\n");
    }
}

#[test]
fn a_batch_file_keeps_to_one_kind_of_name() {
    let folder = Folder::new().with("m.sbml", named_model(&["ERK", "ERK"])).with("markers.txt", "out=1");
    let ask = "batch m.sbml --markers markers.txt -o results.jsonl";
    folder.run(&format!("{ask} --names")).ok();
    folder.write("markers.txt", "out=1\nout=0");
    folder.run(&format!("{ask} --names")).ends(0, &["1 from earlier runs"]);
    assert!(sorted_lines(&folder.read("results.jsonl"))[1].contains(r#"[{"ERK (S_0)":1},{"ERK (S_1)":1}]"#));
    folder.run(ask).refused(&["--names differs"]);
}
