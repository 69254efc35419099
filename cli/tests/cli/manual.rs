//! Runs the `console` blocks of the manual, and compares what a terminal would show.
//!
//! The commands of a page run in order, in a folder with a copy of `examples/`. In the expected output, a line `...`
//! stands for any number of lines. Commands that are not to be run, such as those that install, go in `sh` blocks.

use std::fs;

use crate::support::{Folder, repository};

const PROGRAMS: [&str; 10] = ["trapline", "cat", "cut", "echo", "grep", "head", "printf", "sort", "tail", "wc"];

/// Each command with the lines that follow it.
fn sessions(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut sessions: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| !line.starts_with("```")) {
            match (line.strip_prefix("$ "), sessions.last_mut()) {
                (Some(command), _) => sessions.push((command.to_owned(), Vec::new())),
                (None, Some((command, _))) if command.ends_with('\\') => *command += &format!("\n{line}"),
                (None, Some((_, output))) => output.push(line),
                (None, None) => panic!("a console block opens with `$ `, not with {line}"),
            }
        }
    }
    sessions
}

fn fits(expected: &[&str], shown: &[&str]) -> bool {
    match expected {
        [] => shown.is_empty(),
        ["...", rest @ ..] => (0..=shown.len()).any(|skipped| fits(rest, &shown[skipped..])),
        [first, rest @ ..] => shown.first() == Some(first) && fits(rest, &shown[1..]),
    }
}

fn run_page(name: &str) {
    let folder = Folder::new();
    fs::create_dir(folder.0.join("examples")).unwrap();
    for entry in fs::read_dir(repository().join("examples")).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), folder.0.join("examples").join(entry.file_name())).unwrap();
        }
    }
    let page = fs::read_to_string(repository().join(name)).unwrap();
    let sessions = sessions(&page);
    assert!(!sessions.is_empty(), "{name} has no console block");
    for (command, expected) in sessions {
        let through_cargo = command.strip_prefix("cargo run ").and_then(|rest| rest.split_once("-- "));
        let command = through_cargo.map_or(command.clone(), |(_, words)| format!("trapline {words}"));
        assert!(PROGRAMS.contains(&command.split(' ').next().unwrap()), "{name}: `{command}` belongs in an sh block");
        let shown = folder.shell(&format!("exec 2>&1; {command}")).out;
        assert!(fits(&expected, &shown.lines().collect::<Vec<_>>()), "{name}: `{command}` shows\n{shown}");
    }
}

#[test]
fn tutorial() {
    run_page("docs/tutorial.md");
}

#[test]
fn tasks() {
    run_page("docs/tasks.md");
}

#[test]
fn commands() {
    run_page("docs/commands.md");
}

#[test]
fn batch() {
    run_page("docs/batch.md");
}

#[test]
fn readme() {
    run_page("README.md");
}

#[test]
fn questions() {
    run_page("docs/questions.md");
}

#[test]
fn synthesis() {
    run_page("docs/synthesis.md");
}

#[test]
fn inference() {
    run_page("docs/inference.md");
}

#[test]
fn ensembles() {
    run_page("docs/ensembles.md");
}

#[test]
fn dots_skip_lines_and_nothing_else_does() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "c"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a"], &["a", "b"]));
}
