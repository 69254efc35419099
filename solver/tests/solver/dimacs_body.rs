//! What must hold of the DIMACS reader on any bytes. This is also the body of a fuzz target.

use trapline_solver::{Lit, Outcome, dimacs::Cnf};

/// The clauses, in the numbers of the text.
pub fn numbered(cnf: &Cnf) -> Vec<Vec<i64>> {
    let numbers: Vec<i64> = cnf.vars().map(|(_, number)| number.into()).collect();
    let number = |lit: &Lit| numbers[lit.var().index()] * if lit.is_positive() { 1 } else { -1 };
    cnf.clauses().map(|clause| clause.iter().map(number).collect()).collect()
}

pub fn text_of(vars: u32, clauses: &[Vec<i64>]) -> String {
    let line = |clause: &Vec<i64>| clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n";
    format!("p cnf {vars} {}\n{}", clauses.len(), clauses.iter().map(line).collect::<String>())
}

/// An error is short, printable and points into the text. A formula survives being written and read again, and a
/// model satisfies it. Returns whether the bytes were a formula.
pub fn run(bytes: &[u8]) -> bool {
    let cnf = match Cnf::parse(bytes) {
        Ok(cnf) => cnf,
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 200 && !message.contains(char::is_control), "{message}");
            assert!(error.line + error.column <= bytes.len() + 2);
            return false;
        }
    };
    let clauses = numbered(&cnf);
    assert_eq!(numbered(&Cnf::parse(text_of(cnf.declared_vars(), &clauses).as_bytes()).unwrap()), clauses);
    let mut solver = cnf.solver(None);
    assert!(solver.var_count() <= bytes.len());
    if let Outcome::Sat(model) = solver.call().conflict_budget(1000).solve().unwrap() {
        assert!(cnf.clauses().all(|clause| clause.iter().any(|&lit| model.is_true(lit))));
    }
    true
}
