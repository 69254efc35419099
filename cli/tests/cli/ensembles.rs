//! `reprogram` and `check` on several networks: ensembles, settings of the inputs, two cells, and all that fit.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, ODD_NAMES, endless_model, inputs_model, sorted_lines};

/// `out=1` needs `a=1` in the first two, `a=1` or `b=1` in the third, and both in the last.
const RULES: [&str; 4] = ["a", "a", "a | b", "a & b"];

/// `x` is activated by `a` and `b`, with any rule. The study leaves only `a & b`.
const GRAPH: &str = "a -> a\nb -> b\na -> x\nb -> x\n$a: a\n$b: b\n";
const STUDY: &str = "observe Rest: a=1, b=0, x=0\nfixed Rest\n";

/// Has the ensemble as `four.jsonl` and as `four/`.
fn folder() -> Folder {
    let folder = Folder::new().with("graph.aeon", GRAPH).with("rest.study", STUDY);
    folder.write("four.jsonl", RULES.map(|rule| json!({"a": "a", "out": rule}).to_string()).join("\n"));
    fs::create_dir(folder.0.join("four")).unwrap();
    (1..)
        .zip(RULES)
        .for_each(|(number, rule)| folder.write(&format!("four/{number}.bnet"), format!("a, a\nout, {rule}")));
    folder
}

fn object(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn answers_come_with_their_shares_in_every_format() {
    let folder = folder();
    for model in ["four.jsonl", "four", "four/"] {
        let all =
            folder.run(&format!("reprogram {model} -m out=1")).ends(0, &["working in all 4 networks; the list is"]);
        assert_eq!(all, "a=1, b=1  # works in 4 of 4 (100%)\n");
    }
    let piped = folder.run_on_input("reprogram - -m out=1 --at-least 0.7 --format jsonl", &folder.read("four.jsonl"));
    assert_eq!(piped.ends(0, &["at least 70% of the 4"]), "{\"clamps\":{\"a\":1},\"works_in\":3,\"of\":4}\n");
    let ask = |more: &str| folder.run(&format!("reprogram four -m out=1 --at-least 25% {more}")).ok();
    assert_eq!(ask("--format csv"), "size,perturbation,works_in,of\n1,\"a=1\",3,4\n1,\"b=1\",1,4\n");
    assert_eq!((ask("--count"), ask("--limit 1")), ("2\n".into(), "a=1  # works in 3 of 4 (75%)\n".into()));
    assert_eq!(ask("--threads 1"), ask("--threads 3 --method certificates"));
    assert_eq!(ask("--only b"), ask("--exclude a"));
    assert_eq!(ask("--set b=1"), "(no clamp needed: the marker holds already)  # works in 1 of 4 (25%)\n");
}

#[test]
fn a_family_has_one_share() {
    let folder = Folder::new().with("two.jsonl", "{\"out\":\"a | b | c\"}\n{\"out\":\"a | b\"}");
    let ask = |format: &str| {
        folder.run(&format!("reprogram two.jsonl -m out=1 --at-least 50% --group --format {format}")).ok()
    };
    assert_eq!(ask("text"), "(a=1 | b=1)  # works in 2 of 2 (100%)\nc=1  # works in 1 of 2 (50%)\n");
    assert_eq!(ask("csv"), "size,count,family,works_in,of\n1,2,\"(a=1 | b=1)\",2,2\n1,1,\"c=1\",1,2\n");
    let first = json!({"one_of_each": [[["a", 1], ["b", 1]]], "count": 2, "works_in": 2, "of": 2});
    assert_eq!(object(ask("jsonl").lines().next().unwrap()), first);
}

#[test]
fn every_goal_and_scope_is_taken() {
    // The second network oscillates unless `a` is off.
    let folder = Folder::new().with("two.jsonl", "{\"a\":\"a\",\"x\":\"a\"}\n{\"a\":\"a\",\"x\":\"a & !x\"}");
    for (question, expected) in [
        ("--phenotype !x", "a=0"),
        ("--no-cycles --only a", "a=0"),
        ("--fixed-points -m x=0", "a=0"),
        ("-m x=0 --reachable-from a=0", "(no clamp needed: the marker holds already)"),
        ("-m x=1 --allow-marker", "x=1"),
        ("-m x=1 --fixed-points --allow-no-fixed-point", "a=1"),
    ] {
        let shown = folder.run(&format!("reprogram two.jsonl {question}")).ok();
        assert_eq!(shown, format!("{expected}  # works in 2 of 2 (100%)\n"), "{question}");
    }
    folder.run("reprogram two.jsonl -m x=1").ends(0, &["No perturbation", "works in all 2", "lower --at-least"]);
}

#[test]
fn check_counts_and_shows_where_it_fails() {
    let folder = folder();
    let failing = "It fails in:\n  4.bnet\n\nIn 4.bnet:\nThe marker does not hold. This minimal trap space has out=0, not \
                   out=1:\na=1, out=0, b=0\n";
    let text = folder.run("check four -m out=1 -p a=1").ends(1, &["3 of 4 networks"]);
    assert_eq!(text, format!("The marker holds in 3 of 4 networks (75%).\n{failing}"));
    assert!(folder.run("check four -m out=1 -p a=1 --at-least 75%").ok().contains("meets --at-least 75%"));
    assert!(folder.run("check four -m out=1 -p a=1 --at-least 76%").ends(1, &[]).contains("falls short"));

    // The first network lacks `b`, so it is neither clamped nor shown there.
    let record = object(&folder.run("check four.jsonl -m out=1 -p b=1 --format jsonl --explain").ends(1, &[]));
    assert_eq!([&record["holds"], &record["works_in"], &record["of"]], [&json!(false), &json!(1), &json!(4)]);
    assert_eq!(record["fails_in"], json!(["line 1", "line 2", "line 4"]));
    let [fails, works] = [0, 1].map(|place| &record["examples"][place]);
    assert_eq!((&fails["in"], &fails["trap_space"]), (&json!("line 1"), &json!({"a": 0, "out": 0})));
    assert_eq!((&works["in"], &works["explanation"]["steps"][0]["fixes"]), (&json!("line 3"), &json!({"b": 1})));
    let table = folder.run("check four -m out=1 -p b=1 --format csv").ends(1, &[]);
    assert_eq!(
        table,
        "holds,works_in,of,fails_in,reason,component,a,out,b\nfalse,1,4,\"1.bnet\",wrong-value,out,0,0,\n"
    );
    assert!(folder.run("check four -m out=1 -p a=1,b=1 --explain").ok().contains("In 1.bnet (other networks may"));
}

#[test]
fn an_answer_is_taken_back_with_its_share() {
    let folder = folder();
    for format in ["text", "jsonl", "csv"] {
        let printed = folder.run(&format!("reprogram four -m out=1 --format {format}")).ok();
        folder.write("answer", &printed);
        folder.run("check four -m out=1 -p @answer").ends(0, &["2 clamps"]);
        if format != "csv" {
            folder.run_with("check four -m out=1 -p", &[&printed]).ends(0, &["2 clamps"]);
        }
    }
}

#[test]
fn inputs_vary_and_are_never_clamped() {
    let folder = Folder::new().with("m.bnet", "x, a\ny, b\nout, x | y");
    let ask = |more: &str| folder.run(&format!("reprogram m.bnet --vary-inputs -m out=0 {more}"));
    assert_eq!(ask("").ends(0, &["2 inputs: a, b", "all 4 settings"]), "x=0, y=0  # works in 4 of 4 (100%)\n");
    assert_eq!(ask("--at-least 50%").ok(), "x=0  # works in 2 of 4 (50%)\ny=0  # works in 2 of 4 (50%)\n");
    assert_eq!(ask("--set a=0").ends(0, &["1 input: b"]), "y=0  # works in 2 of 2 (100%)\n");
    ask("--reachable-from a=0").ends(0, &["1 input: b"]);
    assert_eq!(ask("--set a=0,b=1").ends(0, &["varies nothing"]), "y=0  # works in 1 of 1 (100%)\n");
    ask("--only a").ends(0, &["--only names `a`, but an input that varies"]);

    let check = |more: &str| folder.run(&format!("check m.bnet --vary-inputs -m out=0 {more}"));
    assert_eq!(object(&check("-p x=0 --format jsonl").ends(1, &[]))["fails_in"], json!([{"b": 1}]));
    let told = check("-p x=0 --at-least 50% --explain").ok();
    assert!(
        ["In every setting with b=0:", "b=0 is an input", "escapes through the input b=1"]
            .iter()
            .all(|s| told.contains(s))
    );
    check("--set a=0,b=1").ends(1, &["0 of 1 setting"]);
    check("-p a=0").refused(&["`a`"]);
}

#[test]
fn many_inputs_are_not_visited_and_a_share_of_them_is_refused() {
    let any: Vec<_> = (0..80).map(|input| format!("x{input}")).collect();
    let folder = Folder::new().with("many.bnet", format!("{}mid, {}\nout, mid", inputs_model(80), any.join(" | ")));
    let all = "1208925819614629174706176";
    let answer = folder.run("reprogram many.bnet --vary-inputs -m out=0 --format jsonl").ok();
    assert_eq!(answer, format!("{{\"clamps\":{{\"mid\":0}},\"works_in\":{all},\"of\":{all}}}\n"));
    folder.run("reprogram many.bnet --vary-inputs -m out=0 --at-least 90%").refused(&["80 inputs", "at most 65"]);
    assert!(folder.run("check many.bnet --vary-inputs -m out=0").ends(1, &[]).contains("not all counted"));
}

#[test]
fn a_selective_treatment_spares_the_healthy_cell() {
    // `kill=1` kills both cells. `guard=0` kills only a cell with `ras` on, and `signal=0` keeps that off.
    let folder =
        Folder::new().with("m.bnet", "signal, signal\nras, signal\nguard, 1\nkill, 0\ndeath, kill | ras & !guard");
    let ask = |command: &str, more: &str| {
        folder.run(&format!("{command} m.bnet --set ras=1 -m death=1 --spare death=0 {more}"))
    };
    assert_eq!(ask("reprogram", "").ends(0, &["both the mutant and the healthy"]), "signal=0, guard=0\n");
    assert_eq!(ask("reprogram", "--spare-set signal=0 --format jsonl").ok(), "{\"guard\":0}\n");
    ask("check", "-p signal=0,guard=0").ends(0, &["the healthy cell is spared"]);
    let text = ask("check", "-p kill=1").ends(1, &[]);
    assert!(
        text.starts_with("The treatment fails in the healthy cell.\n") && text.contains("has death=1, not death=0")
    );
    assert_eq!(object(&ask("check", "--format jsonl").ends(1, &[]))["fails_in"], json!(["mutant"]));
    ask("check", "--spare-set signal=0 -p signal=1").refused(&["--spare-set and --perturb"]);
    folder.run("reprogram m.bnet -m death=1 --spare death=0").ends(0, &["the healthy cell is the same"]);
}

#[test]
fn every_network_that_fits() {
    let folder = folder();
    let ask = |more: &str| folder.run(&format!("reprogram graph.aeon --every-network -m x=0 {more}"));
    assert_eq!(ask("").ends(0, &["every network that fits"]), "a=0, b=0\n");
    assert_eq!(sorted_lines(&ask("--study rest.study").ok()), ["a=0", "b=0"]);
    assert_eq!(ask("--max-clauses 1 --group").ok(), "(a=0 | b=0)\n");
    assert_eq!(ask("--regulators optional --inputs keep").ok(), "");
    // The study is about the cell without --set.
    assert_eq!(ask("--study rest.study --set b=1").ok(), "a=0\n");

    let check = |more: &str| folder.run(&format!("check graph.aeon --every-network -m x=0 -p a=0 {more}"));
    assert!(
        check("")
            .ends(1, &[])
            .ends_with("a=0, b=1, x=1\nThat network has these rules:\ntargets, factors\na, a\nb, b\nx, a | b\n")
    );
    check("--format jsonl -o failing.jsonl").ends(1, &[]);
    folder.run("check failing.jsonl -m x=0 -p a=0").ends(1, &["0 of 1 network"]);
    assert!(check("--study rest.study --explain").ok().contains("x=0 because a=0"));

    folder.write("never.study", "observe Odd: a=0, b=0, x=1\nfixed Odd");
    ask("--study never.study").refused(&["no network", "line 2: fixed Odd"]);
    check("--study never.study").refused(&["no network", "line 2: fixed Odd"]);
}

#[test]
fn names_and_held_inputs_hold_for_every_file() {
    let folder = Folder::new();
    ["odd", "held"].iter().for_each(|name| fs::create_dir(folder.0.join(name)).unwrap());
    ["odd/1.sbml", "odd/=2\u{1b}.sbml"].iter().for_each(|name| folder.write(name, ODD_NAMES));
    let answer = object(&folder.run("reprogram odd -m out=1 --names --format jsonl").ok());
    assert_eq!(answer["clamps"], json!({"</script>\u{9b}31m\\": 1}));
    assert!(!folder.run("check odd -m out=1 --names").ends(1, &[]).contains(['\u{1b}', '\u{9b}']));

    ["held/1.txt", "held/2.txt"].iter().for_each(|name| folder.write(name, "Drug = True\nout* = Drug"));
    folder.run("check held -m out=1").ends(1, &["--hold-inputs"]);
    folder.run("check held -m out=1 --hold-inputs").ok();
    folder.write("held/3.txt", "Drug = False\nout* = Drug");
    folder.run("check held -m out=1 --hold-inputs").refused(&["--hold-inputs", "`3.txt`"]);
}

#[test]
fn what_does_not_go_together_is_refused_by_name() {
    let folder = folder().with("broken.jsonl", "{\"out\":\"a\"}\n{\"out\":\"a &\"}");
    for command in ["reprogram", "check"] {
        for (words, named) in [
            ("broken.jsonl", &["broken.jsonl, line 2"][..]),
            ("four -m b=1", &["`b`", "1.bnet"]),
            ("four --vary-inputs", &["--vary-inputs", "ensemble"]),
            ("four --spare out=0", &["--spare", "ensemble"]),
            ("four --every-network", &["folder", "--every-network"]),
            ("four --at-least 90", &["--at-least", "90%"]),
            ("four --at-least 0", &["--at-least"]),
            ("gate.bnet --at-least 50%", &["--at-least", "--vary-inputs"]),
            ("gate.bnet --vary-inputs --spare out=0", &["--vary-inputs", "--spare"]),
            ("gate.bnet --spare-set a=1", &["--spare"]),
            ("gate.bnet --spare=", &["--spare", "empty"]),
            ("gate.bnet --every-network --at-least 50%", &["--every-network", "--at-least"]),
            ("gate.bnet --every-network --spare out=0", &["--every-network", "--spare"]),
            ("gate.bnet --every-network --vary-inputs", &["--every-network", "--vary-inputs"]),
            ("gate.bnet --max-clauses 2", &["--every-network"]),
            ("gate.bnet --regulators optional", &["--every-network"]),
            ("gate.bnet --inputs keep", &["--every-network"]),
            ("gate.bnet --study rest.study --vary-inputs", &["--study"]),
            ("four.jsonl --study rest.study", &["--study"]),
        ] {
            folder.run(&format!("{command} {words} -m out=1")).refused(named);
        }
    }
    for words in ["four", "gate.bnet --vary-inputs", "gate.bnet --spare out=0", "gate.bnet --every-network"] {
        folder.run(&format!("reprogram {words} -m out=1 --method cegar2")).refused(&["method"]);
    }
    for command in ["info", "trapspaces", "effects -p a=1", "convert", "synthesize -m out=1", "qdimacs -m out=1"] {
        for model in ["four", "four.jsonl"] {
            let target = if command == "convert" { "new.bnet" } else { "" };
            folder.run(&format!("{command} {model} {target}")).refused(&["only `reprogram` and `check`", "ensemble"]);
        }
    }
}

#[test]
fn no_output_spoils_what_is_read() {
    let folder = folder();
    folder.run("reprogram four -m out=1 -o four/1.bnet").refused(&["four/1.bnet"]);
    folder.run("reprogram four -m out=1 -o four/answers.txt").refused(&["would be read as a network"]);
    folder.run("check four.jsonl -m out=1 -o four.jsonl").refused(&["already read"]);
    folder
        .run("reprogram graph.aeon --every-network --study rest.study -m x=0 --report rest.study")
        .refused(&["already read"]);
    for _ in 0..2 {
        folder.run("reprogram four -m out=1 --report four/page.html").ends(0, &["all 4 networks"]);
    }
    assert_eq!((folder.read("four/1.bnet"), folder.read("rest.study")), ("a, a\nout, a".into(), STUDY.into()));
}

#[test]
fn a_stop_is_never_taken_for_a_verdict() {
    let folder = Folder::new();
    fs::create_dir(folder.0.join("endless")).unwrap();
    ["endless/1.bnet", "endless/2.bnet"].iter().for_each(|name| folder.write(name, endless_model()));
    for model in ["endless", "endless/1.bnet --vary-inputs", "endless/1.bnet --spare out=1"] {
        folder.run(&format!("reprogram {model} -m out=1 --only a,g,h --timeout 0.3")).ends(3, &["INCOMPLETE"]);
        assert_eq!(
            folder.run(&format!("check {model} -m out=1 -p g=1,h=1 --timeout 0.3")).ends(3, &["INCOMPLETE"]),
            ""
        );
    }
}

#[test]
fn an_input_with_levels_takes_each_of_them() {
    let model = "<gxl><graph><node id='dose' maxvalue='2' input='true'/>\
                 <node id='out' maxvalue='1'><value val='1'><exp str='dose'/></value></node>\
                 <edge id='dose:out' from='dose' to='out' minvalue='2'/></graph></gxl>";
    let folder = Folder::new().with("dose.ginml", model);
    let told =
        folder.run("check dose.ginml --vary-inputs -m out=0 --at-least 60% --explain").ends(0, &["1 input", "2 of 3"]);
    assert!(
        told.contains("dose_b2=0:\nThe marker holds.") && told.contains("dose_b2=1:\nThe marker does not"),
        "{told}"
    );
    folder.run("check dose.ginml --vary-inputs -m out=0 --set dose=1").ends(0, &["1 of 1"]);
    for half in ["--set dose_b1=1", "--reachable-from dose_b1=1"] {
        folder.run(&format!("check dose.ginml --vary-inputs -m out=0 {half}")).ends(2, &["`dose_b2` has no value"]);
    }
}

#[test]
fn options_that_would_do_nothing_are_named() {
    let folder = Folder::new().with("m.bnet", "g, a\na, !a & b").with("e.jsonl", "{\"g\":\"a\"}\n");
    folder.run("check e.jsonl --from sbml -m g=0").ends(2, &["--from", "JSON Lines"]);
    folder.run("reprogram m.bnet -m g=1 --spare g=0 --spare-set g=1").ends(0, &["--spare-set fixes `g` against"]);
    let answers =
        folder.run("reprogram m.bnet --no-cycles --set b=1 --spare g=0 --allow-marker").ends(0, &["2 minimal"]);
    assert_eq!(answers, "a=0\ng=0, a=1\n");
}
