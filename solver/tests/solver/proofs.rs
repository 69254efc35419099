//! DRAT proofs, judged by the outside checker `dratify`.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex},
};

use trapline_solver::{Config, Error, Lit, Outcome, Proof, Solver, Stop, dimacs::Cnf};

use crate::{dimacs_body::text_of, sequence::choices::Choices};

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Shared {
    fn lines(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.0.lock().unwrap()).lines().map(String::from).collect()
    }
}

fn refutes(clauses: &[Vec<i64>], proof: &[String]) -> bool {
    let code = |&lit: &i64| 2 * (lit.unsigned_abs() as u32 - 1) + u32::from(lit < 0);
    let step = |line: &String| {
        let lits = line.trim_start_matches('d').split_whitespace().map(|word| word.parse().unwrap());
        (line.starts_with('d'), lits.take_while(|&lit| lit != 0).map(|lit| code(&lit)).collect())
    };
    let vars = clauses.iter().flatten().map(|lit| lit.unsigned_abs() as u32).max().unwrap_or(0);
    let clauses: Vec<Vec<u32>> = clauses.iter().map(|clause| clause.iter().map(code).collect()).collect();
    let result = dratify::Checker::new(vars, &clauses, false, true).check(&proof.iter().map(step).collect::<Vec<_>>());
    result.ok && result.reached_empty
}

/// One pigeon too many. The variables' numbers have gaps.
fn pigeonhole(holes: i64) -> (Cnf, Vec<Vec<i64>>) {
    let sits = |pigeon: i64, hole: i64| 3 * (pigeon * holes + hole) + 2;
    let somewhere = (0..=holes).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect());
    let pairs = (0..=holes).flat_map(|a| (0..a).map(move |b| (a, b)));
    let apart = pairs.flat_map(|(a, b)| (0..holes).map(move |hole| vec![-sits(a, hole), -sits(b, hole)]));
    let clauses: Vec<Vec<i64>> = somewhere.chain(apart).collect();
    (Cnf::parse(text_of(1000, &clauses).as_bytes()).unwrap(), clauses)
}

#[test]
fn a_proof_is_accepted_and_a_damaged_one_is_not() {
    let ((cnf, clauses), out) = (pigeonhole(7), Shared::default());
    let mut solver = cnf.solver(Some(Proof::new(out.clone())));
    assert!(matches!(solver.solve(&[]), Ok(Outcome::Unsat(_))));
    solver.finish_proof().unwrap();
    let proof = out.lines();
    assert!(proof.iter().any(|line| line.starts_with('d')));
    assert!(refutes(&clauses, &proof));
    assert!(!refutes(&clauses, &proof[proof.len() / 2..]));
    assert!(!refutes(&clauses, &[&["2 0".to_string()], &proof[..]].concat()));
    assert!(!refutes(&clauses[1..], &proof));
}

#[test]
fn incremental_runs_end_in_accepted_proofs() {
    for seed in 0..300 {
        let (mut choices, out, mut config) = (Choices::new(seed, &[]), Shared::default(), Config::default());
        (config.reduce_interval, config.restart_interval) = (choices.pick(&[1, 5]), choices.pick(&[1, 3]));
        config.easy_conflicts = choices.pick(&[0, 5]);
        let mut solver = Solver::with_proof(config, Proof::new(out.clone()));
        let vars: Vec<_> = (0..choices.pick(&[5, 30, 80])).map(|_| solver.new_var()).collect();
        let number = |lit: &Lit| (lit.var().index() as i64 + 1) * if lit.is_positive() { 1 } else { -1 };
        let mut clauses = Vec::new();
        loop {
            let len = if choices.one_in(40) { 1 + choices.below(2) } else { 3 };
            let lits: Vec<Lit> = (0..len).map(|_| choices.pick(&vars).lit(choices.one_in(2))).collect();
            if choices.one_in(20) {
                if let Outcome::Unsat(refutation) = solver.solve(&lits[1..]).unwrap()
                    && refutation.core().unwrap().lits().is_empty()
                {
                    break;
                }
            } else {
                solver.add_clause(&lits).unwrap();
                clauses.push(lits.iter().map(number).collect());
            }
        }
        solver.finish_proof().unwrap();
        assert!(refutes(&clauses, &out.lines()), "seed {seed}");
    }
}

#[test]
fn a_full_disk_stops_the_call() {
    let mut solver = pigeonhole(7).0.solver(Some(Proof::new(io::Cursor::new([0; 100]))));
    assert!(matches!(solver.solve(&[]), Ok(Outcome::Stopped(Stop::ProofFailed))));
    assert_eq!(solver.finish_proof().unwrap_err().kind(), io::ErrorKind::WriteZero);
}

#[test]
fn what_a_proof_cannot_express_is_refused() {
    let mut solver = Solver::with_proof(Config::default(), Proof::new(io::sink()));
    let (lit, switch, region) = (solver.new_var().positive(), solver.new_switch(), solver.new_region());
    assert_eq!(solver.add_clause_unless(&[lit], &[switch]), Err(Error::Unprovable));
    assert_eq!(
        solver.add_propagator(region, crate::misuse::Liar { implied: lit, reason: lit }),
        Err(Error::Unprovable)
    );
    assert_eq!(solver.retire(region), Err(Error::Unprovable));
}
