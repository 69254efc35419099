//! The DIMACS reader.

use trapline_solver::dimacs::{Cnf, Fault};

use crate::{
    dimacs_body::{self, numbered},
    sequence::choices::Choices,
};

#[test]
fn layouts_of_one_formula_read_alike() {
    for text in [
        "p cnf 3 2\n1 -3 0\n2 0\n",
        "c first\n\n  p  cnf\t3 2 \r\n1 -3 0 2 0",
        "c\rp cnf 3 2\r1\rc between 9 0\r-3\r0\r+2 0 c after\r",
        "p cnf 3 2\n1 -3 0\n2 0\n%\n0\n",
    ] {
        assert_eq!(numbered(&Cnf::parse(text.as_bytes()).unwrap()), [vec![1, -3], vec![2]], "{text:?}");
    }
}

#[test]
fn a_fault_has_its_place_and_cause() {
    for (text, line, column, fault) in [
        ("", 1, 1, Fault::NoHeader),
        ("c no header\n1 2 0\n", 2, 1, Fault::NoHeader),
        ("p wcnf 2 1\n", 1, 3, Fault::BadHeader),
        ("p cnf 2\n1 0\n", 1, 7, Fault::BadHeader),
        ("p cnf -2 1\n", 1, 7, Fault::BadHeader),
        ("p cnf 2147483648 0\n", 1, 7, Fault::TooManyVars),
        ("p cnf 2 1\r\n\r\n1 x\x1b 0\n", 3, 3, Fault::BadLiteral("x\\x1b".into())),
        ("p cnf 2 1\n1 - 2 0\n", 2, 3, Fault::BadLiteral("-".into())),
        ("p cnf 2 1\n1 -3 0\n", 2, 3, Fault::UndeclaredVar("-3".into(), 2)),
        ("p cnf 2 1\n18446744073709551617 0\n", 2, 1, Fault::UndeclaredVar("18446744073709551617".into(), 2)),
        ("p cnf 2 1\n1 0\n2 0\n", 3, 1, Fault::ExtraClause(1)),
        ("p cnf 2 3\n1 0\n", 2, 3, Fault::MissingClauses(1, 3)),
        ("p cnf 2 1\n1 2\n", 2, 3, Fault::UnendedClause),
    ] {
        let error = Cnf::parse(text.as_bytes()).unwrap_err();
        assert_eq!((error.line, error.column, error.fault), (line, column, fault), "{text:?}");
    }
}

#[test]
fn huge_numbers_take_no_memory() {
    let cnf = Cnf::parse(b"p cnf 2147483647 1\n-2147483647 5 0\n").unwrap();
    assert_eq!(numbered(&cnf), [[-2147483647, 5]]);
    assert!(cnf.solver(None).memory() < 2000);
    assert!(Cnf::parse(b"p cnf 1 99999999999999\n").is_err());
}

#[test]
fn damaged_texts_are_read_or_refused() {
    let mut choices = Choices::new(0, &[]);
    let mut read = 0;
    for _ in 0..5000 {
        let mut text = b"c a formula\np cnf 900 4\n1 -2 0\n2 3 -77 0\n-1 0 900\n-3 0\n".to_vec();
        for _ in 0..=choices.below(3) {
            let at = choices.below(text.len());
            let put: Vec<u8> = (0..choices.below(3)).map(|_| choices.pick(b"0123456789 -\n\rcp%\xff\0")).collect();
            text.splice(at..at + choices.below(2), put);
        }
        read += u32::from(dimacs_body::run(&text));
    }
    assert!((500..4500).contains(&read), "{read}");
}
