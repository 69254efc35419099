//! What `-o` does to files, links, pipes and devices.

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::{Folder, GATE, inputs_model};

const ASK: &str = "reprogram gate.bnet --marker out=1 -k 1";

#[test]
fn an_existing_file_is_replaced_with_its_permissions() {
    let folder = Folder::new().with("out.jsonl", "a much longer old content");
    fs::set_permissions(folder.0.join("out.jsonl"), fs::Permissions::from_mode(0o640)).unwrap();
    assert_eq!(folder.run(&format!("{ASK} -o out.jsonl")).ok(), "");
    assert_eq!(folder.read("out.jsonl"), "{\"a\":1}\n");
    assert_eq!(folder.0.join("out.jsonl").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.files(), ["gate.bnet", "out.jsonl"]);
}

#[test]
fn a_failed_run_leaves_no_trace() {
    let folder = Folder::new().with("old.txt", "old").with("ten.bnet", inputs_model(10));
    for file in ["old.txt", "new.txt"] {
        folder.run(&format!("{ASK} --exclude z -o {file}")).refused(&["`z`"]);
        folder.run(&format!("{ASK} -o {file} --report no/page.html")).refused(&["no/page.html"]);
        folder.run(&format!("{ASK} -o {file} --report ./{file}")).refused(&["another file"]);
        // A limit on the size of files stands in for a full disk.
        let script = format!("trap '' XFSZ; ulimit -f 1; trapline trapspaces ten.bnet -o {file}");
        folder.shell(&script).refused(&["cannot write", file]);
    }
    folder.run(&format!("{ASK} -o .")).refused(&["cannot write"]);
    assert_eq!(folder.read("old.txt"), "old");
    assert_eq!(folder.files(), ["gate.bnet", "old.txt", "ten.bnet"]);
}

#[test]
fn the_model_is_never_overwritten() {
    let folder = Folder::new();
    folder.shell("ln -s gate.bnet soft && ln gate.bnet hard").ok();
    for option in ["-o gate.bnet", "-o ./soft", "-o hard", "--report gate.bnet"] {
        folder.run(&format!("{ASK} {option}")).refused(&["another file"]);
    }
    folder.shell("trapline trapspaces - -o gate.bnet < gate.bnet").refused(&["another file"]);
    assert_eq!(folder.read("gate.bnet"), GATE);
}

#[test]
fn links_stay_links() {
    let folder = Folder::new().with("old.txt", "old");
    folder.shell("ln -s old.txt to-old && ln -s new.txt to-new").ok();
    for (link, file) in [("to-old", "old.txt"), ("to-new", "new.txt")] {
        folder.run(&format!("{ASK} -o {link}")).ok();
        assert!(folder.0.join(link).is_symlink());
        assert_eq!(folder.read(file), "a=1\n");
    }
}

#[test]
fn pipes_and_devices_are_written_to() {
    let folder = Folder::new();
    assert_eq!(folder.run(&format!("{ASK} -o /dev/stdout")).ok(), "a=1\n");
    assert_eq!(folder.run(&format!("{ASK} -o -")).ok(), "a=1\n");
    let script = format!("(echo before; trapline {ASK} -o /dev/stdout; echo after) > log; cat log");
    assert_eq!(folder.shell(&script).ok(), "before\na=1\nafter\n");
    let script = format!("mkfifo pipe; trapline {ASK} -o pipe & cat pipe; wait $! && test -p pipe");
    assert_eq!(folder.shell(&script).ok(), "a=1\n");
    let script = "cat gate.bnet > pipe & trapline reprogram pipe --marker out=1 -k 1";
    assert_eq!(folder.shell(script).ok(), "a=1\n");
}

#[test]
fn an_extension_that_promises_another_format_gets_a_note() {
    let folder = Folder::new().with("markers.txt", "out=1");
    let ask = "reprogram gate.bnet -m out=1";
    let cases: [(&str, &[&str]); 8] = [
        (&format!("{ask} -o x.xlsx"), &["x.xlsx is written as plain text, not as .xlsx", "--format"]),
        (&format!("{ask} -o x.TSV --format csv"), &["x.TSV is written as CSV", "--format"]),
        (&format!("{ask} --report x.pdf"), &["x.pdf is written as a web page"]),
        ("trapspaces gate.bnet -o x.csv --format jsonl", &["x.csv is written as JSON Lines"]),
        ("synthesize gate.bnet -m out=1 -o x.xlsx", &["x.xlsx is written as a .bnet model"]),
        ("info gate.bnet -o x.png --format dot", &["x.png is written as a graph for Graphviz"]),
        ("convert gate.bnet x.sbml --to bnet", &["x.sbml is written as bnet"]),
        ("batch gate.bnet --markers markers.txt -o y.tsv", &["y.tsv is written as JSON Lines"]),
    ];
    for (words, note) in cases {
        folder.run(words).ends(0, note);
    }
    for options in ["-o x.csv --report x.html", "-o x.txt --format csv", "-o x.out", "-o x.jsonl"] {
        assert!(!folder.run(&format!("{ask} {options}")).err.contains("note"), "{options}");
    }
    assert!(!folder.run("synthesize gate.bnet -m out=1 -o y.sbml").err.contains("note"));
}
