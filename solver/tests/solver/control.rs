//! What steers or stops a call, and what stays between calls.

use std::time::Instant;

use trapline_solver::{Lit, Outcome, Region, Solver, Stop};

/// One pigeon too many, unless the returned literal is false.
fn crowded(holes: usize) -> (Solver, Lit) {
    let mut solver = Solver::new();
    let all_sit = solver.new_var().positive();
    let sits: Vec<Vec<Lit>> = (0..=holes).map(|_| (0..holes).map(|_| solver.new_var().positive()).collect()).collect();
    for (index, pigeon) in sits.iter().enumerate() {
        solver.add_clause(&[pigeon, &[!all_sit][..]].concat()).unwrap();
        for (&a, &b) in sits[..index].iter().flat_map(|other| pigeon.iter().zip(other)) {
            solver.add_clause(&[!a, !b]).unwrap();
        }
    }
    (solver, all_sit)
}

fn stop_of(outcome: Outcome<'_>) -> Option<Stop> {
    if let Outcome::Stopped(stop) = outcome { Some(stop) } else { None }
}

#[test]
fn a_solver_on_another_thread_is_interrupted() {
    let (mut solver, all_sit) = crowded(20);
    let interrupt = solver.interrupt();
    let thread = std::thread::spawn(move || stop_of(solver.solve(&[all_sit]).unwrap()));
    interrupt.raise();
    assert_eq!(thread.join().unwrap(), Some(Stop::Interrupted));
}

#[test]
fn budgets_and_deadlines_stop_a_hard_call() {
    let (mut solver, all_sit) = crowded(20);
    assert_eq!(stop_of(solver.call().assume(&[all_sit]).conflict_budget(100).solve().unwrap()), Some(Stop::Budget));
    assert!((100..120).contains(&solver.stats().conflicts));
    assert_eq!(stop_of(solver.call().assume(&[all_sit]).propagation_budget(999).solve().unwrap()), Some(Stop::Budget));
    solver.set_deadline(Some(Instant::now()));
    assert_eq!(stop_of(solver.solve(&[all_sit]).unwrap()), Some(Stop::Deadline));
    assert!(matches!(solver.solve(&[!all_sit]), Ok(Outcome::Sat(_))));
}

#[test]
fn a_later_call_uses_what_an_earlier_one_learned() {
    let (mut solver, all_sit) = crowded(6);
    while stop_of(solver.call().assume(&[all_sit]).conflict_budget(20).solve().unwrap()).is_some() {}
    assert!(solver.stats().calls > 2 && solver.stats().learned_reused > 0);
}

#[test]
fn a_shared_prefix_is_propagated_once() {
    let mut solver = Solver::new();
    let chain: Vec<Lit> = (0..100).map(|_| solver.new_var().positive()).collect();
    let (other, switch) = (solver.new_var().positive(), solver.new_switch());
    chain.windows(2).for_each(|link| solver.add_clause(&[!link[0], link[1]]).unwrap());
    assert!(matches!(solver.solve(&[chain[0], other]), Ok(Outcome::Sat(_))));
    let before = solver.stats().propagations;
    solver.add_clause_unless(&[other, chain[5], !chain[7]], &[switch]).unwrap();
    assert!(matches!(solver.call().switch_on(&[switch]).assume(&[chain[0], !other]).solve(), Ok(Outcome::Sat(_))));
    assert_eq!(solver.stats().propagations - before, 1);
}

#[test]
fn a_suggested_phase_yields_to_the_last_value_and_a_fixed_one_does_not() {
    let mut solver = Solver::new();
    let lits @ [suggested, fixed] = [(); 2].map(|()| solver.new_var().positive());
    let values = |solver: &mut Solver, assumed: &[Lit]| match solver.solve(assumed) {
        Ok(Outcome::Sat(model)) => lits.map(|lit| model.is_true(lit)),
        other => panic!("{other:?}"),
    };
    values(&mut solver, &[!suggested, !fixed]);
    solver.suggest_phase(suggested).unwrap();
    solver.fix_phase(fixed).unwrap();
    assert_eq!(values(&mut solver, &[]), [true, true]);
    values(&mut solver, &[!suggested, !fixed]);
    assert_eq!(values(&mut solver, &[]), [false, true]);
}

#[test]
fn recycling_bounds_the_variables() {
    let mut solver = Solver::new();
    for _ in 0..100 {
        let region = solver.new_region();
        let lits = [(); 3].map(|()| solver.new_var_in(region).unwrap().positive());
        solver.add_clause(&lits).unwrap();
        solver.retire(region).unwrap();
        solver.recycle_retired();
    }
    assert_eq!(solver.var_count(), 3);
}

#[test]
fn forgetting_drops_learned_clauses_and_lemmas_of_any_length() {
    let (mut solver, all_sit) = crowded(8);
    let [a, b, c, d] = [(); 4].map(|()| solver.new_var().positive());
    solver.add_lemma(&[a, b]).unwrap();
    solver.add_lemma(&[a, c, d]).unwrap();
    solver.add_clause(&[b, c]).unwrap();
    assert_eq!(stop_of(solver.call().assume(&[all_sit]).conflict_budget(50).solve().unwrap()), Some(Stop::Budget));
    let has_model = |solver: &mut Solver, lits: &[Lit]| {
        matches!(solver.call().premises(&[!all_sit]).assume(lits).solve().unwrap(), Outcome::Sat(_))
    };
    assert!(!has_model(&mut solver, &[!a, !b]) && !has_model(&mut solver, &[!a, !c, !d]));
    assert!(solver.stats().learned_kept > 50);

    solver.forget_learned();
    assert_eq!(solver.stats().learned_kept, 0);
    assert!(has_model(&mut solver, &[!a, !b]) && has_model(&mut solver, &[!a, !c, !d]));
    assert!(!has_model(&mut solver, &[!b, !c]));
}

#[test]
fn shared_clauses_wait_in_a_bounded_buffer() {
    let (mut solver, all_sit) = crowded(12);
    let search = |solver: &mut Solver, conflicts| {
        stop_of(solver.call().assume(&[all_sit]).conflict_budget(conflicts).solve().unwrap());
        solver.take_shared().len()
    };
    assert_eq!(search(&mut solver, 10), 0);
    solver.share_learned(Region::BASE, usize::MAX).unwrap();
    assert_eq!(search(&mut solver, 4200), 4096);
    assert!((11..40).contains(&search(&mut solver, 10)));
}

#[test]
fn a_resumed_call_keeps_the_decisions_that_a_new_clause_leaves() {
    let mut solver = Solver::new();
    let lits: Vec<_> = (0..100).map(|_| solver.new_var().positive()).collect();
    lits.iter().for_each(|&lit| solver.fix_phase(lit).unwrap());
    let decisions = |solver: &mut Solver, resume| {
        let before = solver.stats().decisions;
        let Ok(Outcome::Sat(model)) = solver.call().resume(resume).solve() else { panic!("there is a model") };
        (lits.iter().filter(|&&lit| model.is_true(lit)).count(), solver.stats().decisions - before)
    };
    assert_eq!(decisions(&mut solver, false), (100, 100));
    solver.add_clause(&[!lits[97], !lits[99]]).unwrap();
    assert_eq!(decisions(&mut solver, true), (99, 2));
    assert_eq!(decisions(&mut solver, false), (99, 99));
}
