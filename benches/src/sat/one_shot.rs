//! Formulas that are solved once: the files of the data folder, random 3-SAT, and the pigeonhole principle.

use std::path::Path;

use trapline_solver::{Lit, dimacs::Cnf};

use super::{Job, Random, Workload};

/// The files of `data/cnf` as one workload, then the generated formulas.
pub fn one_shot_workloads(data: &Path) -> Vec<Workload> {
    let workload = |name: &str, formulas: Vec<Vec<Vec<i32>>>| Workload {
        name: name.into(),
        jobs: formulas.into_iter().map(|clauses| Job { clauses, calls: vec![Vec::new()] }).collect(),
    };
    vec![
        workload("cnf files", files(&data.join("cnf"))),
        workload("3-SAT 200 x20", (0..20).map(|seed| random_3_sat(200, seed)).collect()),
        workload("3-SAT 250 x6", (0..6).map(|seed| random_3_sat(250, seed)).collect()),
        workload("pigeonhole 8", vec![pigeonhole(8)]),
        workload("pigeonhole 9", vec![pigeonhole(9)]),
    ]
}

fn files(folder: &Path) -> Vec<Vec<Vec<i32>>> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "cnf"));
    paths.sort();
    let number = |lit: &Lit| (lit.var().index() as i32 + 1) * if lit.is_positive() { 1 } else { -1 };
    let read = |path| {
        let cnf = Cnf::parse(&std::fs::read(path).expect("a readable file")).expect("DIMACS");
        cnf.clauses().map(|clause| clause.iter().map(number).collect()).collect()
    };
    paths.iter().map(read).collect()
}

/// At 4.26 clauses a variable, where about half of the formulas have a model.
fn random_3_sat(vars: usize, seed: u64) -> Vec<Vec<i32>> {
    let mut random = Random(seed);
    let clause = |_| random.distinct(3, vars).iter().map(|&var| (var as i32 + 1) * [1, -1][random.below(2)]).collect();
    (0..vars * 426 / 100).map(clause).collect()
}

/// One pigeon more than `holes`.
fn pigeonhole(holes: i32) -> Vec<Vec<i32>> {
    let sits = |pigeon: i32, hole: i32| pigeon * holes + hole + 1;
    let mut clauses: Vec<Vec<i32>> = (0..=holes).map(|p| (0..holes).map(|hole| sits(p, hole)).collect()).collect();
    for hole in 0..holes {
        for pigeon in 0..=holes {
            clauses.extend((0..pigeon).map(|other| vec![-sits(other, hole), -sits(pigeon, hole)]));
        }
    }
    clauses
}
