//! The quantified formula, by expansion of its outer blocks and by an outside solver.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{Error, Property, Reprogram};
use trapline_network::Network;
use trapline_solver::{Lit, Outcome, Solver};

use crate::{
    oracle::Fix,
    random::{Model, atoms, below},
    scopes::{Case, Kind},
};

/// Small questions: the case, the bound, the allowed clamps, and the text.
fn questions(count: usize) -> impl Iterator<Item = (Case, usize, Vec<Fix>, String)> {
    let mut g = Gen::from_size_and_seed(100, 25);
    let cases = std::iter::repeat_with(move || (Case::arbitrary(&mut g), below(&mut g, 3)));
    cases.filter(|(Case { model: Model(rules), .. }, _)| rules.len() <= 4).take(count).map(|(case, max_size)| {
        let case = Case { kind: Kind::TrapSpaces, source: None, ..case };
        let network = case.model.network();
        let question = Reprogram::new(&network, case.property(&network)).max_size(max_size);
        let text = question.exclude(&atoms(&case.fixes)).qdimacs().unwrap().to_string();
        let allowed = case.allowed(false);
        (case, max_size, allowed, text)
    })
}

fn has_answer(case: &Case, max_size: usize, allowed: &[Fix]) -> bool {
    let table = case.model.table();
    !crate::oracle::minimal_perturbations(allowed, max_size, |clamps| case.works(&table, clamps)).is_empty()
}

/// The numbers of a line, without its closing 0.
fn numbers(line: &str) -> Vec<i64> {
    line.strip_suffix(" 0").unwrap().split(' ').map(|word| word.parse().unwrap()).collect()
}

#[test]
fn the_outer_assignments_that_satisfy_it_are_the_perturbations_that_work() {
    let mut verdicts = [0; 2];
    for (case, max_size, allowed, text) in questions(400) {
        let after = |prefix: &'static str| text.lines().filter_map(move |line| line.strip_prefix(prefix));
        let header: Vec<usize> = after("p cnf ").flat_map(|line| line.split(' ')).map(|n| n.parse().unwrap()).collect();
        let prefix = text.lines().filter(|line| line.starts_with(['e', 'a'])).flat_map(|line| numbers(&line[2..]));
        assert!(prefix.eq(1..=header[0] as i64));

        let mut solver = Solver::new();
        let vars: Vec<_> = (0..=header[0]).map(|_| solver.new_var()).collect();
        let lit = |number: i64| vars[number.unsigned_abs() as usize].lit(number > 0);
        let clauses: Vec<&str> = text.lines().filter(|line| !line.starts_with(['c', 'p', 'e', 'a'])).collect();
        assert_eq!(clauses.len(), header[1]);
        for clause in clauses {
            solver.add_clause(&numbers(clause).into_iter().map(lit).collect::<Vec<_>>()).unwrap();
        }
        let clamps: Vec<(i64, Fix)> = after("c clamp ")
            .map(|line| line.split([' ', 'x', '=']).filter_map(|word| word.parse().ok()).collect::<Vec<usize>>())
            .map(|words| (words[0] as i64, (words[1], words[2] == 1)))
            .collect();
        let universal: Vec<i64> = after("a ").flat_map(numbers).collect();
        let signed = |numbers: &[i64], bits: u32| -> Vec<Lit> {
            numbers.iter().enumerate().map(|(i, &n)| lit(if bits >> i & 1 == 1 { n } else { -n })).collect()
        };

        let (table, mut is_true) = (case.model.table(), false);
        for chosen in 0..1_u32 << clamps.len() {
            let outer = signed(&clamps.iter().map(|clamp| clamp.0).collect::<Vec<_>>(), chosen);
            let holds = (0..1 << universal.len())
                .all(|x| matches!(solver.solve(&[outer.clone(), signed(&universal, x)].concat()), Ok(Outcome::Sat(_))));
            let set: Vec<Fix> = (0..clamps.len()).filter(|i| chosen >> i & 1 == 1).map(|i| clamps[i].1).collect();
            let is_legal = set.len() <= max_size && set.iter().all(|&(i, value)| !set.contains(&(i, !value)));
            assert_eq!(holds, is_legal && case.works(&table, &set), "{case:?} {set:?}");
            is_true |= holds;
        }
        assert_eq!(is_true, has_answer(&case, max_size, &allowed), "{case:?}");
        verdicts[usize::from(is_true)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
#[ignore = "needs depqbf; .ci/run runs it"]
fn depqbf_gives_the_right_truth_value() {
    let mut verdicts = [0; 2];
    for (case, max_size, allowed, text) in questions(200) {
        let mut depqbf = Command::new("depqbf").stdin(Stdio::piped()).stdout(Stdio::null()).spawn().expect("depqbf");
        depqbf.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        let is_true = has_answer(&case, max_size, &allowed);
        assert_eq!(depqbf.wait().unwrap().code(), Some(if is_true { 10 } else { 20 }), "{case:?}");
        verdicts[usize::from(is_true)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 25), "{verdicts:?}");
}

#[test]
fn scopes_and_formulas_that_no_solver_could_number_are_refused() {
    let chain: String = (1..30_000).map(|i| format!("x{}, x{i}\n", i - 1)).collect();
    let (network, marker) = (Network::from_bnet(&chain).unwrap(), Property::marker(&atoms(&[(0, true)])));
    assert!(matches!(Reprogram::new(&network, marker.clone()).qdimacs(), Err(Error::FormulaTooLarge { .. })));
    assert!(matches!(Reprogram::new(&network, marker.fixed_points()).qdimacs(), Err(Error::Incompatible(_))));
}
