//! Misuse returns an error, and leaves a solver that still answers.

use trapline_solver::{
    Assignment, Brancher, Conflict, Context, Decision, Error, Lit, Outcome, Propagator, Region, Solver, Subscriptions,
};

/// Implies one literal at once, for a reason that need not hold.
pub struct Liar {
    pub implied: Lit,
    pub reason: Lit,
}

impl Propagator for Liar {
    fn name(&self) -> &'static str {
        "liar"
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        subscriptions.mention(self.reason);
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        context.imply(self.implied, 0)
    }

    fn explain(&mut self, _: Lit, _: u32, _: Assignment<'_>, reason: &mut Vec<Lit>) {
        reason.push(self.reason);
    }
}

struct Insist(Lit);

impl Brancher for Insist {
    fn decide(&mut self, _: Assignment<'_>, _: bool) -> Decision {
        Decision::Try(self.0)
    }
}

/// A literal of another, larger solver.
fn foreign_lit() -> Lit {
    let mut other = Solver::new();
    [(); 9].map(|()| other.new_var())[8].positive()
}

#[test]
fn the_things_of_another_solver_are_refused() {
    let (mut solver, mut other, lit) = (Solver::new(), Solver::new(), foreign_lit());
    let (own, switch, region) = (solver.new_var().positive(), other.new_switch(), other.new_region());
    let unknown = Some(Error::UnknownVar(lit.var()));
    assert_eq!(solver.add_clause(&[own, lit]).err(), unknown);
    assert_eq!(solver.add_lemma(&[lit]).err(), unknown);
    assert_eq!(solver.fix_phase(lit).err(), unknown);
    assert_eq!(solver.add_propagator(Region::BASE, Liar { implied: own, reason: lit }).err(), unknown);
    assert_eq!(solver.solve(&[lit]).err(), unknown);
    assert_eq!(solver.call().premises(&[lit]).solve().err(), unknown);
    assert_eq!(solver.add_clause_unless(&[own], &[switch]), Err(Error::UnknownSwitch(switch)));
    assert_eq!(solver.call().switch_on(&[switch]).solve().err(), Some(Error::UnknownSwitch(switch)));
    assert_eq!(solver.new_var_in(region), Err(Error::UnknownRegion(region)));
    assert_eq!(solver.call().regions(&[region]).solve().err(), Some(Error::UnknownRegion(region)));
    assert!(matches!(solver.solve(&[!own]), Ok(Outcome::Sat(model)) if model.value(lit).is_none()));
}

#[test]
fn regions_are_kept_to() {
    let mut solver = Solver::new();
    let region = solver.new_region();
    let lit = solver.new_var_in(region).unwrap().positive();
    assert_eq!(solver.call().regions(&[Region::BASE]).assume(&[lit]).solve().err(), Some(Error::OutsideRegions(lit)));
    assert_eq!(solver.retire(Region::BASE), Err(Error::RetiredBase));
    solver.retire(region).unwrap();
    assert_eq!(solver.retire(region), Err(Error::UnknownRegion(region)));
    assert_eq!(solver.add_clause(&[lit]), Err(Error::UnknownVar(lit.var())));
    assert_eq!(solver.solve(&[lit]).err(), Some(Error::UnknownVar(lit.var())));
    assert!(matches!(solver.solve(&[]), Ok(Outcome::Sat(_))));
}

#[test]
fn a_decision_must_be_open() {
    let mut solver = Solver::new();
    for lit in [solver.new_var().positive(), foreign_lit()] {
        assert_eq!(solver.call().brancher(&mut Insist(lit)).solve().err(), Some(Error::BadDecision(lit)));
    }
    assert!(matches!(solver.solve(&[]), Ok(Outcome::Sat(_))));
}

#[test]
fn a_bad_propagator_fails_every_later_call() {
    for foreign in [false, true] {
        let mut solver = Solver::new();
        let [a, b] = [(); 2].map(|()| solver.new_var().positive());
        solver.add_clause(&[!a]).unwrap();
        solver
            .add_propagator(Region::BASE, Liar { implied: if foreign { foreign_lit() } else { a }, reason: b })
            .unwrap();
        for _ in 0..2 {
            assert_eq!(solver.solve(&[]).err(), Some(Error::BadPropagator("liar")));
        }
    }
}

#[test]
fn a_panic_in_a_call_ends_the_solvers_use() {
    struct Failing;
    impl trapline_solver::Brancher for Failing {
        fn decide(&mut self, _: trapline_solver::Assignment<'_>, _: bool) -> trapline_solver::Decision {
            std::panic::resume_unwind(Box::new(()))
        }
    }
    let mut solver = Solver::new();
    let call = std::panic::AssertUnwindSafe(|| drop(solver.call().brancher(&mut Failing).solve()));
    assert!(std::panic::catch_unwind(call).is_err());
    assert_eq!([(); 2].map(|()| solver.solve(&[]).unwrap_err()), [Error::Poisoned, Error::Poisoned]);
}
