//! `synthesize --study` and `check --study`.

use std::fs;

use serde_json::{Value, json};

use crate::support::Folder;

const ASK: &str = "synthesize switch.aeon --observations states.csv --study";

/// A toggle with a reporter, which the table has on in both fates. `Noisy` differs from `On` in the reporter alone.
fn folder() -> Folder {
    Folder::new()
        .with("switch.aeon", "a -|? b\nb -|? a\na ->? a\na ->? out\nb ->? out\n")
        .with("states.csv", "state,a,b,out,other\nOn,1,0,1,0.3\nOff,0,1,1,7\nNoisy,1,0,0,0\n")
        .with("good.study", "fixed On, Off\nfixed points match On, Off\n")
        .with("bad.study", "# remark\nfixed On, Off\nOn -/> Off\nfixed Noisy\n")
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_network_that_is_found_passes_the_check_with_its_configurations() {
    let folder = folder();
    folder.run(&format!("{ASK} good.study -o found.bnet")).ends(0, &["`other`", "that fits the study"]);
    assert!(folder.read("found.bnet").contains("\nb, !a\n"));
    let check = "check found.bnet --observations states.csv --study good.study";
    assert!(folder.run(check).ends(0, &["fits"]).contains("\nOn: a=1, b=0, out=1\n"));
    let record = objects(&folder.run(&format!("{check} --format jsonl")).ends(0, &[]));
    assert_eq!(record[0]["configurations"][1], json!({"name": "Off", "values": {"a": 0, "b": 1, "out": 1}}));
    assert!(folder.run(&format!("{check} --marker out=0")).ends(1, &["does not fit"]).contains("the goal"));
}

#[test]
fn a_conflict_has_the_user_s_statements_and_values() {
    let folder = folder().with("model.bnet", "a, !b\nb, !a\nout, a | b\n");
    let words = ["There is no network", "line 2: fixed On\n  line 4: fixed Noisy\n", "Noisy: a=1"];
    assert_eq!(folder.run(&format!("{ASK} bad.study")).ends(0, &words), "");
    assert_eq!(folder.run(&format!("{ASK} bad.study --count --quiet")).ends(0, &[]), "0\n");
    let record = folder.run("check model.bnet --observations states.csv --study bad.study --format jsonl").ends(1, &[]);
    let conflict = &objects(&record)[0]["conflict"];
    assert_eq!(conflict["statements"], json!([{"line": 4, "text": "fixed Noisy"}]));
    assert!(conflict["values"].as_array().unwrap().contains(&json!(["Noisy", "out", 0])));
}

#[test]
fn a_conflict_says_when_edges_had_to_have_an_effect() {
    let folder = folder().with("one.sif", "a -> b\n").with("one.study", "observe X: a=1, b=0\nfixed X\n");
    let hint = ["line 2: fixed X", "Edges had to have an effect. Set `regulators` to `optional`"];
    folder.run("synthesize one.sif --study one.study").ends(0, &hint);
    folder.run("reprogram one.sif --study one.study --every-network -m b=1").refused(&hint);
    folder.run("synthesize one.sif --study one.study --regulators optional").ends(0, &["Found"]);
}

#[test]
fn optimisations_give_their_figures() {
    let folder = folder();
    let best = |options: &str, words: &[&str]| {
        objects(&folder.run(&format!("{ASK} {options} --format jsonl")).ends(0, words)).remove(0)
    };
    let sparse = best("good.study --fewest-edges", &["2 edges have an effect, which is the fewest possible"]);
    assert_eq!((&sparse["edges"], &sparse["rules"]["out"]), (&json!(2), &json!("1")));
    assert_eq!(folder.run(&format!("{ASK} good.study --fewest-edges --count")).ends(0, &["all of the best"]), "2\n");
    assert_eq!(best("bad.study --relax", &["forgets 1 observed value"])["forgotten"].as_array().unwrap().len(), 1);
    let selected = best("bad.study --select-genes", &["keeps 2 of 3 components", "--regulators optional"]);
    assert_eq!((&selected["kept"], &selected["idle"], selected["rules"].get("out")), (&json!(2), &json!(0), None));
}

#[test]
fn a_sample_is_the_same_for_a_seed_and_fills_a_new_folder() {
    let edges: String = (0..16).map(|i| format!("x{} ->? x{}\n", i / 4, i % 4)).collect();
    let folder = Folder::new().with("dense.aeon", edges).with("s.study", "observe A: x0=1, x1=0\nfixed A\n");
    let ask = "synthesize dense.aeon --study s.study --sample 12";
    let sample = |more: &str| folder.run(&format!("{ask} {more}")).ends(0, &["A sample of 12 networks"]);
    assert_eq!(sample("--seed 5 --threads 1"), sample("--seed 5 --threads 4"));
    assert_ne!(sample("--seed 5"), sample("--seed 6"));

    sample("--seed 5 -o nets/");
    assert_eq!(fs::read_dir(folder.0.join("nets")).unwrap().count(), 12);
    let first = folder.read("nets/network-01.bnet");
    assert!(first.contains(&format!("x0, {}\n", objects(&sample("--seed 5"))[0]["x0"].as_str().unwrap())));
    folder.run(&format!("{ask} -o nets")).refused(&["not empty"]);
    assert_eq!(folder.read("nets/network-01.bnet"), first);
}

#[test]
fn a_sample_of_more_than_there_are_gives_all() {
    let folder = folder();
    let count = folder.run(&format!("{ASK} good.study --count")).ends(0, &[]);
    let sample = folder.run(&format!("{ASK} good.study --sample 500")).ends(0, &["that is all of them"]);
    assert_eq!(format!("{}\n", sample.lines().count()), count);
}

#[test]
fn a_stopped_search_says_so() {
    for options in ["", "--relax", "--sample 3 -o nets/"] {
        let folder = folder();
        assert_eq!(folder.run(&format!("{ASK} bad.study --timeout 0 {options}")).ends(3, &["INCOMPLETE"]), "");
        assert!(!folder.0.join("nets").exists());
    }
}

#[test]
fn mistakes_are_refused_by_name() {
    let folder = folder().with("typo.study", "with A=0:\nfixed On\n").with("model.bnet", "a, a\n");
    for (options, words) in [
        ("typo.study", &["typo.study, line 1, column 6", "no component `A`"][..]),
        ("absent.study", &["absent.study"]),
        ("good.study -o states.csv", &["already read"]),
        ("good.study --relax --fewest-edges", &["--relax"]),
        ("good.study --select-genes --count", &["--count"]),
        ("good.study --seed 1", &["--sample"]),
        ("good.study --method cegar1", &["method"]),
        ("good.study --reachable-from a=1", &["--marker"]),
        ("good.study --counter-examples x.jsonl", &["--counter-examples"]),
    ] {
        folder.run(&format!("{ASK} {options}")).refused(words);
    }
    folder.run("synthesize switch.aeon --observations states.csv").refused(&["--study"]);
    folder.run("synthesize switch.aeon --study good.study").refused(&["no observation `On`", "give a table"]);
    folder.run("check model.bnet --study good.study --perturb a=1").refused(&["--perturb"]);
}
