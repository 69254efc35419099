//! Has the outside checker `dratify` judge the proof of every unsatisfiable formula in the data folder's `cnf`.
//!
//! Usage: `check-proofs TRAPLINE`, with the path of the program. The checker must accept each proof, and reject it
//! when it is offered for a formula that has a model. It must also reject proofs that have lost their first half,
//! though some formulas are so easy that the rest still refutes them.

use std::{fs, process::Command};

const UNSATISFIABLE: i32 = 20;

/// The lists of literals, each ended by 0, in the checker's codes, and whether each is a deletion.
fn steps(text: &str) -> Vec<(bool, Vec<u32>)> {
    let (mut steps, mut step) = (Vec::new(), (false, Vec::new()));
    for word in text.lines().filter(|line| !line.starts_with(['c', 'p'])).flat_map(str::split_whitespace) {
        match word.parse::<i32>() {
            Ok(0) => steps.push(std::mem::take(&mut step)),
            Ok(lit) => step.1.push(2 * (lit.unsigned_abs() - 1) + u32::from(lit < 0)),
            Err(_) => step.0 = true,
        }
    }
    steps
}

fn main() {
    let program = std::env::args().nth(1).expect("usage: check-proofs TRAPLINE");
    let proof_path = std::env::temp_dir().join(format!("trapline-{}.drat", std::process::id()));
    let (mut checked, mut halves_rejected) = (0, 0);
    for entry in trapline_benches::data_folder().join("cnf").read_dir().expect("a folder of formulas") {
        let path = entry.expect("a readable folder").path();
        let solved = Command::new(&program).arg("sat").arg(&path).arg("--proof").arg(&proof_path).output();
        if solved.expect("a program").status.code() != Some(UNSATISFIABLE) {
            continue;
        }
        let [formula, proof] = [&path, &proof_path].map(|path| steps(&fs::read_to_string(path).expect("a text file")));
        let mut clauses: Vec<Vec<u32>> = formula.into_iter().map(|step| step.1).collect();
        let vars = clauses.iter().flatten().map(|code| code / 2 + 1).max().unwrap_or(0);
        let refutes = |clauses: &[Vec<u32>], proof: &[(bool, Vec<u32>)]| {
            let result = dratify::Checker::new(vars, clauses, false, true).check(proof);
            result.ok && result.reached_empty
        };
        assert!(refutes(&clauses, &proof), "the proof of {} was rejected", path.display());
        halves_rejected += usize::from(!refutes(&clauses, &proof[proof.len() / 2..]));
        // The clauses with a positive literal are all true together.
        clauses.retain(|clause| clause.iter().any(|code| code % 2 == 0));
        assert!(!refutes(&clauses, &proof), "the proof of {} was accepted for a satisfiable formula", path.display());
        checked += 1;
    }
    assert!(halves_rejected > 0, "no damaged proof was rejected");
    fs::remove_file(proof_path).expect("the last proof");
    println!("{checked} proofs accepted, and each rejected for a satisfiable part of its formula");
    println!("{halves_rejected} of them rejected without their first half");
}
