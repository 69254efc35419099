//! `trapline sat`.

use crate::support::Folder;

/// One pigeon more than `holes`.
fn pigeonhole(holes: usize) -> String {
    let sits = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
    let mut clauses: Vec<String> =
        (0..=holes).map(|pigeon| (0..holes).map(|hole| format!("{} ", sits(pigeon, hole))).collect()).collect();
    for (pigeon, hole) in (0..=holes).flat_map(|pigeon| (0..holes).map(move |hole| (pigeon, hole))) {
        clauses.extend((0..pigeon).map(|other| format!("-{} -{} ", sits(other, hole), sits(pigeon, hole))));
    }
    format!("p cnf {} {}\n{}0\n", holes * (holes + 1), clauses.len(), clauses.join("0\n"))
}

#[test]
fn a_model_is_printed_as_in_the_competition() {
    let out = Folder::new().run_on_input("sat -", "p cnf 2 2\n1 2 0\n-1 0\n").ends(10, &[]);
    assert_eq!(out.split_whitespace().collect::<Vec<_>>(), ["s", "SATISFIABLE", "v", "-1", "2", "0"]);
}

#[test]
fn a_proof_ends_in_the_empty_clause() {
    let folder = Folder::new().with("f.cnf", pigeonhole(3));
    assert_eq!(folder.run("sat f.cnf --proof f.drat").ends(20, &[]), "s UNSATISFIABLE\n");
    assert_eq!(folder.read("f.drat").lines().last(), Some("0"));
}

#[test]
fn a_stopped_run_is_undecided_and_keeps_the_old_proof() {
    let folder = Folder::new().with("f.cnf", pigeonhole(20)).with("f.drat", "old");
    for limit in ["--timeout 0.05", "--max-memory 1K"] {
        let out = folder.run(&format!("sat f.cnf --proof f.drat {limit}")).ends(3, &["UNDECIDED"]);
        assert_eq!((out.as_str(), folder.read("f.drat").as_str()), ("s UNKNOWN\n", "old"));
    }
}

#[test]
fn a_malformed_file_gets_its_line() {
    Folder::new().with("f.cnf", "p cnf 2 2\n1 2 0\n1 x 0\n").run("sat f.cnf").refused(&["f.cnf", "line 3"]);
}

#[test]
fn a_huge_declared_count_is_not_allocated() {
    let out = Folder::new().run_on_input("sat -", "p cnf 2000000000 1\n1999999999 0\n").ends(10, &[]);
    assert!(out.contains("v 1999999999"), "{out}");
}
