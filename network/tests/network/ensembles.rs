//! Ensembles from JSON Lines and from folders.

use std::fs;
use std::path::{Path, PathBuf};

use trapline_network::{
    Ensemble, Loaded, Network, Subspace, inputs_to_vary, load_ensemble, load_network, read_ensemble, read_network,
};

use crate::files::input;
use crate::support::{assert_mentions, notes};
use crate::{ensemble_body, mutated};

const LINE: &str = r#"{"a":"a","out":"!a"}"#;

/// Each network as its label and its rules.
fn listed(ensemble: &Ensemble) -> Vec<String> {
    let spelled = |index: usize| {
        let (network, names) = (ensemble.network(index), ensemble.names());
        let own = network.components().filter(|&component| ensemble.has(index, component));
        let rules: Vec<_> = own.map(|c| format!("{}, {}", names.get(c), network.formula(c).display(names))).collect();
        format!("{}: {}", ensemble.label(index), rules.join("; "))
    };
    (0..ensemble.len()).map(spelled).collect()
}

/// A new folder with these files. A name that ends in `/` is a subfolder.
fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("ensemble-{name}"));
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    for (name, content) in files {
        if name.ends_with('/') { fs::create_dir(path.join(name)) } else { fs::write(path.join(name), content) }
            .unwrap();
    }
    path
}

fn read(text: impl AsRef<[u8]>) -> Loaded<Ensemble> {
    read_ensemble(text.as_ref(), None).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn a_stored_file_of_version_1_keeps_its_meaning() {
    let loaded = load_ensemble(input("version-1.jsonl"), None).unwrap();
    let expected = [
        "line 1: a, a; b, !a; out, a & b",
        "line 4: a, !c; out, a | c; c, 1",
        "line 5: a, a; out, rules & input; rules, a; input, input",
        "line 6: a, a; b, !a; out, a & b",
    ];
    assert_eq!(listed(&loaded.value), expected);
    assert_mentions(notes(&loaded), &["`input` has no rule"]);
}

#[test]
fn a_rule_that_is_compiled_once_keeps_its_meaning_in_each_network() {
    // By the places of their components, all three rules of `x` are written alike.
    let lines = [r#"{"x":"a & !b"}"#, r#"{"x":"b & !a"}"#, r#"{"x":"c & !a"}"#];
    let ensemble = read(lines.join("\n")).value;
    let x = ensemble.names().find("x").unwrap();
    for (index, forcing) in ["a=1, b=0", "b=1, a=0", "c=1, a=0"].into_iter().enumerate() {
        let space = Subspace::from_atoms(ensemble.names().len(), ensemble.names().parse_assignment(forcing).unwrap());
        assert!(ensemble.network(index).rule(x).is_constantly(true, &space), "{forcing}");
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let expected = ["line 1: a, a; out, !a", "line 3: a, a; out, !a"];
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("\u{feff}{LINE}{end} \t{end}  {LINE} ");
        assert_eq!(listed(&read(&text).value), expected);
        assert_eq!(listed(&read(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).value), expected);
    }
}

#[test]
fn a_broken_line_is_an_error_with_its_place() {
    for (line, words) in [
        (r#"{"a":"a","out":"!a"#, &["column 18", "ends too early"][..]),
        (r#"{"a":"a","out":"a & & a"}"#, &["column 21"]),
        (r#"{"\u0061":"a","out":"a & & a"}"#, &["the rule of `out`"]),
        (r#"{"a":"a","a":"!a"}"#, &["`a` has two different rules"]),
        (r#"{"a":"a","out":null}"#, &["column 11", "`out` has no rule"]),
        (r#"{"a":"a","out":2}"#, &["`out` has no rule"]),
        (r#"{"a":"a","out":""}"#, &["column 17"]),
        (r#"{"a":"a"}{"a":"!a"}"#, &["column 10", "trailing"]),
        (r#"{"a b":"1"}"#, &["a space"]),
        (r#"{"version":2,"rules":{"a":"a"}}"#, &["version 1"]),
        (r#"{"rules":{"a":"a"},"rules":{"a":"!a"}}"#, &["twice"]),
        (r#"[{"a":"a"}]"#, &["one whole object", "jq -c '.[]'"]),
        ("{", &["jq -c . "]),
        ("{}", &["no rule"]),
        ("3 networks; that is all of them.", &["not valid JSON"]),
    ] {
        let error =
            read_ensemble(format!("{LINE}\n\n{line}\n{LINE}").as_bytes(), Some(Path::new("e.jsonl"))).unwrap_err();
        assert_mentions(&error, &["e.jsonl, line 3, "]);
        assert_mentions(error, words);
    }
    assert_mentions(read_ensemble(b"\n# nothing\n", None).unwrap_err(), &["no network"]);
}

#[test]
fn a_folder_gives_its_models_in_order_and_names_the_rest() {
    let files = [
        ("b.txt", "a* = a\nout* = a"),
        ("a.bnet", "out, !a\na, a"),
        ("c.bnd", "node out { logic = $on; }"),
        ("c.cfg", "$on = 1;"),
        ("d.jsonl", LINE),
        ("README", "Four networks, by hand"),
        ("plot.png", "\0"),
        ("a.bnet~", "out, 0"),
        (".hidden.bnet", "out, 0"),
        ("old/", ""),
    ];
    let loaded = load_ensemble(folder("mixed", &files), None).unwrap();
    let expected = ["a.bnet: out, !a; a, a", "b.txt: out, a; a, a", "c.bnd: out, 1", "d.jsonl, line 1: out, !a; a, a"];
    assert_eq!(listed(&loaded.value), expected);
    assert_mentions(notes(&loaded), &["passed over: `README`, `a.bnet~`, `old/`, `plot.png`\n"]);
}

#[test]
fn a_broken_file_is_an_error_with_its_place() {
    for (name, content, words) in [
        ("b.bnet", "a, a\nout, a &", &["b.bnet, line 2"][..]),
        ("b.bnet", "", &["b.bnet", "no rule"]),
        ("b.txt", "what we did", &["b.txt", "move it out"]),
        ("b.jsonl", "", &["b.jsonl", "no network"]),
        ("b.jsonl", "{", &["b.jsonl, line 1"]),
    ] {
        assert_mentions(
            load_ensemble(folder("broken", &[("a.bnet", "a, a"), (name, content)]), None).unwrap_err(),
            words,
        );
    }
    let empty = load_ensemble(folder("empty", &[("models/", "")]), None).unwrap_err();
    assert_mentions(empty, &["ensemble-empty", "no model file", "`models/`"]);
}

#[test]
fn a_note_that_many_networks_share_is_given_once() {
    let loaded = read(format!("{LINE}\n{}", "{\"out\":\"maj(a, a, b)\"}\n".repeat(1000)));
    assert_eq!(loaded.notes.len(), 2);
    assert_mentions(notes(&loaded), &["in `line 2` and 999 more: as in BoolNet", "2 names have no rule"]);
    let different: String = (0..100).map(|i| format!("{{\"a\":\"a\",\"x{i}\":\"maj(a, a, 1)\"}}\n")).collect();
    assert_mentions(read(different).notes.last().unwrap(), &["92 more notes"]);
}

#[test]
fn an_id_with_two_display_names_gets_a_note() {
    let [erk, akt] = ["ERK", "AKT"].map(|name| crate::sbml::document(&[&format!("q:id='S_7' q:name='{name}'")], ""));
    let loaded =
        load_ensemble(folder("renamed", &[("a.sbml", &erk), ("b.sbml", &erk), ("c.sbml", &akt)]), None).unwrap();
    assert_mentions(notes(&loaded), &["in `c.sbml`: `S_7` is called `AKT`, but `ERK`"]);
}

#[test]
fn stated_inputs_are_held_only_if_the_files_agree() {
    let [on, off] = ["True", "False"].map(|level| format!("Drug = {level}\nout* = Drug"));
    let agreed =
        load_ensemble(folder("agreed", &[("a.txt", &on), ("b.txt", &on), ("c.bnet", "out, 1")]), None).unwrap();
    assert_eq!(agreed.levels_to_hold().unwrap(), agreed.value.names().parse_assignment("Drug=1").unwrap());
    let split = load_ensemble(folder("split", &[("a.txt", &on), ("b.txt", &off)]), None).unwrap();
    assert_eq!(split.input_levels(), []);
    assert_mentions(split.levels_to_hold().unwrap_err(), &["`b.txt`", "`Drug=0`"]);
}

#[test]
fn a_model_is_an_ensemble_of_one_but_an_ensemble_is_no_model() {
    assert_eq!(load_ensemble(input("plain.bnet"), None).unwrap().value.label(0), "plain.bnet");
    assert_mentions(load_network(input("version-1.jsonl"), None).unwrap_err(), &["an ensemble", "`reprogram`"]);
    assert_mentions(read_network(LINE.as_bytes(), None, None).unwrap_err(), &["an ensemble"]);
    assert_mentions(load_ensemble(input("ranges.json"), None).unwrap_err(), &["BMA"]);
}

#[test]
fn inputs_vary_unless_they_have_a_value() {
    let network = Network::from_bnet("a, a\nb, !b\nout, a & b & c & d").unwrap();
    let varied = inputs_to_vary(&network, &network.names().parse_assignment("c=0").unwrap());
    assert_eq!(varied.iter().map(|&input| network.name(input)).collect::<Vec<_>>(), ["a", "d"]);
}

#[test]
fn mutated_lines() {
    mutated::run(&[fs::read(input("version-1.jsonl")).unwrap(), LINE.into()], ensemble_body::ensemble);
}
