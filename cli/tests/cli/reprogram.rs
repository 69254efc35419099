use crate::support::{Folder, GATE, ODD_NAMES, repository, sorted_lines};

const ASK: &str = "reprogram gate.bnet --marker out=1";

#[test]
fn each_format_lists_by_rising_size() {
    let folder = Folder::new();
    assert_eq!(folder.run(ASK).ends(0, &["2 minimal perturbations", "k=3", "is complete"]), "a=1\nb=1, c=0\n");
    assert_eq!(folder.run(&format!("{ASK} --format jsonl")).ok(), "{\"a\":1}\n{\"b\":1,\"c\":0}\n");
    assert_eq!(folder.run(&format!("{ASK} --format csv")).ok(), "size,perturbation\n1,\"a=1\"\n2,\"b=1, c=0\"\n");
    assert_eq!(folder.run(&format!("{ASK} --count --format csv")).ok(), "2\n");
    assert_eq!(folder.run_on_input("reprogram - --marker {\"out\":1} -k 1", GATE).ok(), "a=1\n");
}

#[test]
fn options_narrow_the_clamps() {
    let folder = Folder::new();
    let ask = |options: &str| folder.run(&format!("{ASK} {options}"));
    assert_eq!(ask("--exclude a").ok(), "b=1, c=0\n");
    assert_eq!(ask("--exclude a=0 --exclude c=0").ok(), "a=1\n");
    assert_eq!(ask("--only b --only [\"c\"]").ok(), "b=1, c=0\n");
    assert_eq!(sorted_lines(&ask("--allow-marker -k 1").ok()), ["a=1", "out=1"]);
    assert_eq!(ask("--set a=0,c=0").ok(), "b=1\n");
    assert_eq!(ask("--only out,a").ends(0, &["note:", "--allow-marker"]), "a=1\n");
    assert_eq!(folder.run_with("reprogram gate.bnet --phenotype", &["out | a"]).ok(), "b=1, c=0\n");
}

#[test]
fn none_and_already_are_told_apart() {
    let folder = Folder::new();
    assert_eq!(folder.run(&format!("{ASK} --only b")).ends(0, &["No perturbation", "k=3", "is complete"]), "");
    assert_eq!(folder.run(&format!("{ASK} -k 0")).ends(0, &["No perturbation", "k=0"]), "");
    assert_eq!(folder.run(&format!("{ASK} --set a=1 --format jsonl")).ends(0, &["holds already", "k=3"]), "{}\n");
    let line = folder.run(&format!("{ASK} --set a=1")).ok();
    assert!(line.contains("holds already"));
    folder.run_with("check gate.bnet --marker out=1 --set a=1 --perturb", &[&line]).ok();
}

#[test]
fn a_limit_says_up_to_which_size_the_list_is_whole() {
    let folder = Folder::new();
    assert_eq!(folder.run(&format!("{ASK} --limit 1")).ends(0, &["--limit", "up to size 1"]), "a=1\n");
    folder.run(&format!("{ASK} --limit 1 --allow-marker")).ends(0, &["--limit", "up to size 0"]);
    folder.run(&format!("{ASK} --limit 9")).ends(0, &["is complete"]);
    assert_eq!(folder.run(&format!("{ASK} --limit 1 --count")).ok(), "1\n");
}

#[test]
fn quiet_is_silent_only_about_a_whole_list() {
    let folder = Folder::new().with("input.bnet", "out, a");
    folder.run("reprogram input.bnet --marker out=1").ends(0, &["note:"]);
    assert_eq!(folder.run("reprogram input.bnet --marker out=1 --quiet").err, "");
    folder.run(&format!("{ASK} --quiet --limit 1")).ends(0, &["--limit"]);
    folder.run(&format!("{ASK} --quiet --stats")).ends(0, &["solver calls", "conflicts", "learned clauses kept"]);
}

#[test]
fn methods_and_threads_print_the_same_bytes() {
    let folder = Folder::new();
    let model = repository().join("examples/cell-fate.bnet");
    let ask = |option: &str| {
        folder.run_with(&format!("reprogram --marker Apoptosis=1 -k 2 {option}"), &[model.to_str().unwrap()]).ok()
    };
    let expected = ask("--threads 1");
    assert!(expected.lines().count() > 30);
    for option in ["--threads 3", "--method certificates", "--method cegar2", "--method cegar1", "--method cegar0"] {
        assert_eq!(ask(option), expected, "{option}");
    }
}

#[test]
fn check_takes_back_every_line() {
    let folder = Folder::new().with("odd.bnet", "out, NF-κB | 4E.BP/1:x & !Ca2\nCa2, Ca2");
    for format in ["text", "jsonl"] {
        let lines = folder.run(&format!("reprogram odd.bnet --marker out=1 --format {format}")).ok();
        assert_eq!(lines.lines().count(), 2);
        lines.lines().for_each(|line| _ = folder.run_with("check odd.bnet --marker out=1 --perturb", &[line]).ok());
    }
    assert!(folder.run("reprogram odd.bnet --marker out=1 --format csv").ok().starts_with('\u{feff}'));
}

#[test]
fn mistakes_are_refused_by_name() {
    let folder = Folder::new().with("broken.bnet", "a, b\nb, (a\n");
    for (options, words) in [
        ("", &["--marker", "--phenotype"][..]),
        ("--marker Out=1", &["--marker", "`Out`", "`out`"]),
        ("--marker out=2", &["`out`", "`2`"]),
        ("--marker out=1 --marker out=0", &["both"]),
        ("--marker {}", &["--marker", "empty"]),
        ("--marker out=1 --phenotype out", &["--marker", "--phenotype"]),
        ("--phenotype out&", &["--phenotype"]),
        ("--no-cycles --allow-marker", &["--allow-marker"]),
        ("--marker out=1 --no-cycles --fixed-points", &["--no-cycles", "--fixed-points"]),
        ("--marker out=1 --allow-no-fixed-point", &["--allow-no-fixed-point", "--fixed-points"]),
        ("--marker out=1 --exclude z", &["--exclude", "`z`"]),
        ("--marker out=1 -k -1", &["--max-size"]),
        ("--marker out=1 --timeout -1", &["--timeout", "seconds"]),
        ("--marker out=1 --max-memory lots", &["--max-memory", "500M"]),
        ("--marker out=1 --limit 0", &["--limit"]),
        ("--marker out=1 --report -", &["--report"]),
    ] {
        folder.run(&format!("reprogram gate.bnet {options}")).refused(words);
    }
    folder.run("reprogram broken.bnet --marker a=1").refused(&["broken.bnet, line 2"]);
    folder.run("reprogram missing.bnet --marker a=1").refused(&["missing.bnet"]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new().with("odd.sbml", ODD_NAMES);
    for words in [
        "info odd.sbml",
        "info odd.sbml --format jsonl",
        "info odd.sbml --format csv",
        "info odd.sbml --format dot",
        "reprogram odd.sbml --marker \u{1b}[2J=1",
        "reprogram odd.sbml --marker out=1 -k \u{9b}2J",
        "reprogram odd.sbml --marker out=1 -o \u{1b}[2J/none",
        "reprogram \u{1b}[2J.bnet --marker out=1",
    ] {
        let run = folder.run(words);
        let shown = run.out + &run.err;
        assert!(!shown.is_empty() && !shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    }
}

#[test]
fn a_report_holds_the_answers_and_no_raw_name() {
    let folder = Folder::new().with("odd.sbml", ODD_NAMES);
    assert_eq!(folder.run("reprogram odd.sbml --marker out=1 --count --report page.html").ok(), "1\n");
    let page = folder.read("page.html");
    assert_eq!(page.matches("</script>").count(), 2);
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["families"], serde_json::json!([[[3]]]));
    assert_eq!(data["components"]["1"]["id"], "b");
    assert!(data["accounts"]["3"]["stories"][0]["svg"].as_str().unwrap().contains("&lt;/script&gt;"));
}

const ROUTES: &str = "a, a\nb, b\nc, c\nd, d\ne, e\nf, f\nout, (e | f) & (a | b & c & d)\n";

#[test]
fn each_format_lists_families_and_a_limit_counts_lines() {
    let folder = Folder::new().with("routes.bnet", ROUTES);
    let ask = |options: &str| folder.run(&format!("reprogram routes.bnet --marker out=0 --group {options}"));
    assert_eq!(
        ask("").ends(0, &["4 minimal", "in 2 families; the list is complete"]),
        "a=0, (b=0 | c=0 | d=0)\ne=0, f=0\n"
    );
    assert_eq!(ask("--format csv").ok(), "size,count,family\n2,3,\"a=0, (b=0 | c=0 | d=0)\"\n2,1,\"e=0, f=0\"\n");
    let first = ask("--format jsonl --limit 1").ends(0, &["--limit with 3 minimal", "in 1 family", "up to size 1"]);
    assert_eq!(first.trim_end(), r#"{"one_of_each":[[["a",0]],[["b",0],["c",0],["d",0]]],"count":3}"#);
    assert_eq!([ask("--count").ok(), ask("--count --limit 1").ok()], ["4\n", "3\n"]);
    assert_eq!(ask("--method cegar1 --threads 2").ok(), ask("").ok());

    assert_eq!(ask("--set e=0,f=0").ok(), "(no clamp needed: the marker holds already)\n");
    assert_eq!(ask("--set e=0,f=0 --format jsonl").ok(), "{\"one_of_each\":[],\"count\":1}\n");
    assert_eq!(ask("--set e=0,f=0 --format csv").ok(), "size,count,family\n0,1,\"\"\n");
}

#[test]
fn ten_billion_answers_are_one_family() {
    let folder = Folder::new().with("chains.bnet", crate::support::chains_model());
    let ask = "reprogram chains.bnet --marker out=1 -k 5 --group --format csv";
    let table = folder.run(ask).ends(0, &["10,000,000,000 minimal perturbations", "in 1 family"]);
    assert!(table.starts_with("size,count,family\n5,10000000000,\"(a0=1 | a1=1 | "), "{table}");
}

#[test]
fn none_says_whether_a_larger_bound_can_help() {
    let folder = Folder::new();
    folder.run("reprogram gate.bnet --marker out=0 -k 1").ends(0, &["No perturbation", "A larger -k may help."]);
    folder.run("reprogram gate.bnet --marker out=1 --only *=0 -k 3").ends(0, &["No larger -k can help"]);
    folder.run("reprogram gate.bnet --marker out=1 --only *=0 -k 3 --group").ends(0, &["No larger -k can help"]);
}
