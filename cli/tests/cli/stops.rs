//! Runs that would never end by themselves.

use std::{
    io::{BufRead, BufReader},
    process::Child,
};

use crate::support::{Folder, Run, chains_model, endless_model, inputs_model};

const ASK: &str = "reprogram endless.bnet --marker out=1 --only a,g,h";

/// Starts the endless search, and waits for the answer of size 1. That it comes shows that each size is flushed.
fn start_endless(folder: &Folder, options: &str) -> Child {
    let mut child = folder.start(&format!("{ASK} {options}"), &[]);
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "a=1\n");
    child
}

#[test]
fn signals_keep_what_was_found() {
    let folder = Folder::new().with("endless.bnet", endless_model());
    for (signal, code, cause) in [("INT", 130, "Ctrl-C"), ("TERM", 143, "SIGTERM"), ("HUP", 129, "SIGHUP")] {
        let child = start_endless(&folder, "--quiet --report page.html");
        folder.shell(&format!("kill -s {signal} {}", child.id())).ok();
        Run::of(child).ends(code, &["INCOMPLETE", cause, "1 minimal perturbation", "k=3", "up to size 1"]);
        assert!(folder.read("page.html").contains(&format!("INCOMPLETE: stopped by {cause}")));
    }
}

#[test]
fn a_stopped_run_keeps_the_earlier_result() {
    let folder = Folder::new().with("endless.bnet", endless_model());
    for (signal, code) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        let (list, page) = (format!("{signal}.csv"), format!("{signal}.html"));
        folder.write(&list, "old list");
        folder.write(&page, "old page");
        let child = folder.start(&format!("{ASK} -o {list} --report {page}"), &[]);
        let has_answer = |name: &String| name.ends_with(".partial") && folder.read(name).contains("a=1");
        while !folder.files().iter().any(has_answer) {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        folder.shell(&format!("kill -s {signal} {}", child.id())).ok();
        let kept = [format!("{signal}.previous.csv"), format!("{signal}.previous.html")];
        Run::of(child).ends(code, &[&format!("may be. The earlier {list} is kept as {}.", kept[0]), &kept[1]]);
        assert_eq!(kept.map(|name| folder.read(&name)), ["old list", "old page"]);
        assert_eq!(folder.read(&list), "size,perturbation\n1,\"a=1\"\n");
        assert!(folder.read(&page).contains("INCOMPLETE"));
    }
}

#[test]
fn stopping_twice_loses_nothing_and_a_whole_run_keeps_no_copy() {
    let folder = Folder::new().with("many.bnet", inputs_model(80)).with("out", "old");
    run_past_reading(&folder, "trapspaces many.bnet --count -o out").ends(3, &["kept as out.previous."]);
    let first = folder.read("out");
    folder.run("trapspaces many.bnet --max-memory 1k --count -o out").ends(3, &["kept as out.previous-2."]);
    assert_eq!([folder.read("out.previous"), folder.read("out.previous-2")], ["old", &first]);
    folder.run("trapspaces many.bnet --limit 2 -o out").ok();
    folder.run("trapspaces gate.bnet -o out").ok();
    assert_eq!(folder.files(), ["gate.bnet", "many.bnet", "out", "out.previous", "out.previous-2"]);
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let folder = Folder::new().with("endless.bnet", endless_model());
    let wait = "until [ -s list ]; do sleep 0.01; done";
    let run = folder.shell(&format!("trap '' HUP; trapline {ASK} >list & {wait}; kill -s HUP $!; kill $!; wait $!"));
    run.ends(143, &["stopped by SIGTERM"]);
}

/// Runs with ever longer timeouts, until one leaves the time to read the model, however slow the machine is.
fn run_past_reading(folder: &Folder, words: &str) -> Run {
    let mut runs = (0..).map(|doublings| folder.run(&format!("{words} --timeout {}", 0.1 * 2_f64.powi(doublings))));
    runs.find(|run| !run.err.contains("while reading the model")).unwrap()
}

#[test]
fn a_timeout_exits_with_3() {
    let folder = Folder::new().with("endless.bnet", endless_model()).with("many.bnet", inputs_model(80));
    let listed = run_past_reading(&folder, ASK).ends(3, &["INCOMPLETE", "--timeout", "k=3"]);
    assert!("a=1\n".starts_with(&listed));
    run_past_reading(&folder, &format!("{ASK} --count")).ends(3, &["INCOMPLETE"]).trim().parse::<u8>().unwrap();
    run_past_reading(&folder, "trapspaces many.bnet --count").ends(3, &["INCOMPLETE", "may be more"]);

    folder.write("old.txt", "old");
    run_past_reading(&folder, "check endless.bnet --marker out=1 --perturb g=1,h=1 -o old.txt").ends(3, &["may not"]);
    assert_eq!(folder.read("old.txt"), "old");
}

#[test]
fn a_timeout_ends_a_list_too_long_to_write() {
    let folder = Folder::new().with("chains.bnet", chains_model());
    let ask = "reprogram chains.bnet --marker out=1 -k 5 --count";
    assert_eq!(folder.run(ask).ok(), "10000000000\n");
    // With a limit, the answers are taken one by one.
    folder.run(&format!("{ask} --limit 99999999999 --timeout 0.3")).ends(3, &["INCOMPLETE", "--timeout"]);
}

#[test]
fn a_timeout_covers_reading_the_model() {
    let folder = Folder::new();
    let mut child = folder.start("trapspaces - --timeout 0.1", &[]);
    let _never_closed = child.stdin.take();
    Run::of(child).ends(3, &["INCOMPLETE", "reading the model"]);
}

#[test]
fn a_memory_bound_exits_with_3() {
    let folder = Folder::new().with("many.bnet", inputs_model(80));
    folder.run("trapspaces many.bnet --max-memory 1k --count").ends(3, &["INCOMPLETE", "--max-memory"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new().with("many.bnet", inputs_model(80)).with("endless.bnet", endless_model());
    // The first run goes on writing; the second is deep in a search that writes nothing more.
    for mut child in [folder.start("trapspaces many.bnet", &[]), start_endless(&folder, "")] {
        drop(child.stdout.take());
        let run = Run::of(child);
        assert_eq!((run.code, &*run.err), (Some(0), ""));
    }
}

#[test]
fn a_closed_pipe_does_not_change_a_verdict() {
    let folder = Folder::new();
    let mut child = folder.start("check - --marker a=1", &[]);
    drop(child.stdout.take());
    std::io::Write::write_all(child.stdin.as_mut().unwrap(), b"a, 0").unwrap();
    Run::of(child).ends(1, &[]);
}

#[test]
fn a_timeout_covers_compiling_a_small_file() {
    let pairs = |rule: usize| (0..16).map(move |i| format!("(x{i} ^ y{}) & z{i}", (i * (2 * rule + 3)) % 16));
    let rules = (0..300).map(|rule| format!("r{rule}, {}\n", pairs(rule).collect::<Vec<_>>().join(" | ")));
    let folder = Folder::new().with("slow.bnet", rules.collect::<String>());
    folder.run("check slow.bnet --marker r0=1 --timeout 0").ends(3, &["INCOMPLETE", "reading the model"]);
}
