//! Checks each native propagator against a slow twin that keeps no state.
//!
//! A case is a few propagators and random clauses, under calls that share assumptions, with tiny restart and
//! reduction intervals. After each run, every literal that the propagator has on the trail is explained anew, and the
//! twin must agree. At each fixed point, the twin must find nothing to add.

mod bdd;
mod cardinality;
mod saturation;

use std::sync::Arc;

use quickcheck::{Arbitrary, Gen, QuickCheck};

use crate::{
    Assignment, Brancher, Config, Conflict, Context, Decision, Lit, Outcome, Propagator, Region, Solver, Subscriptions,
    Var, propagator::Failure, trail::Reason,
};

/// A constraint, read straight from its definition.
trait Twin: Send + Sync + 'static {
    /// What must follow from the true literals `known`. `None` stands for a violation.
    fn consequences(&self, known: &[Lit]) -> Option<Vec<Lit>>;

    fn refutes(&self, known: &[Lit]) -> bool {
        self.consequences(known).is_none_or(|lits| lits.iter().any(|&lit| known.contains(&!lit)))
    }
}

struct Dice {
    source: Gen,
    vars: usize,
}

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        *self.source.choose(&(0..bound).collect::<Vec<_>>()).expect("a positive bound")
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn lit(&mut self) -> Lit {
        Var(self.below(self.vars) as u32).lit(self.one_in(2))
    }

    fn lits(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.lit()).collect()
    }
}

struct Audited<P> {
    inner: P,
    twin: Arc<dyn Twin>,
}

impl<P: Propagator> Propagator for Audited<P> {
    fn name(&self) -> &'static str {
        self.inner.name()
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        self.inner.subscribe(subscriptions);
    }

    fn notify(&mut self, lit: Lit, tag: u32) -> bool {
        self.inner.notify(lit, tag)
    }

    fn undo(&mut self, lit: Lit, tag: u32) {
        self.inner.undo(lit, tag);
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let outcome = self.inner.propagate(context);
        for (position, &lit) in (0..).zip(context.assignment().lits()) {
            if let Reason::Lazy { propagator, tag } = context.trail.reason(lit)
                && propagator == context.propagator
            {
                self.explain(lit, tag, context.trail.view_before(position), &mut Vec::new());
            }
        }
        assert!(!matches!(context.failure, Some(Failure::Named)) || self.twin.refutes(context.named));
        outcome
    }

    fn explain(&mut self, lit: Lit, tag: u32, before: Assignment<'_>, reason: &mut Vec<Lit>) {
        self.inner.explain(lit, tag, before, reason);
        assert!(reason.iter().all(|&lit| before.is_true(lit)), "{reason:?} did not hold before {lit:?}");
        assert!(self.twin.refutes(&[&reason[..], &[!lit]].concat()), "{reason:?} does not imply {lit:?}");
    }
}

/// Looks at each fixed point, and takes some decisions at random.
struct Inspector<'a> {
    twins: &'a [Arc<dyn Twin>],
    dice: &'a mut Dice,
}

impl Brancher for Inspector<'_> {
    fn decide(&mut self, assignment: Assignment<'_>, _: bool) -> Decision {
        for twin in self.twins {
            let lits = twin.consequences(assignment.lits()).expect("a violation went unnoticed");
            assert!(lits.iter().all(|&lit| assignment.is_true(lit)), "{assignment:?} lacks some of {lits:?}");
        }
        let lit = self.dice.lit();
        if assignment.value(lit).is_none() { Decision::Try(lit) } else { Decision::Defer }
    }
}

#[derive(Clone, Debug)]
struct Seed(u64);

impl Arbitrary for Seed {
    fn arbitrary(source: &mut Gen) -> Seed {
        Seed((0..4).fold(0, |seed, _| seed << 16 | u64::from(u16::arbitrary(source))))
    }
}

/// A kind of constraint that can be drawn at random.
trait Drawn: Twin + Sized {
    fn draw(dice: &mut Dice) -> Self;
    fn propagator(&self) -> impl Propagator + 'static;
}

/// Runs one case, and returns its solver.
fn run_case<T: Drawn>(Seed(seed): Seed) -> Solver {
    let mut dice = Dice { source: Gen::from_size_and_seed(100, seed), vars: 0 };
    dice.vars = 4 + dice.below(36);
    let easy_conflicts = dice.below(4) as u64;
    let mut solver =
        Solver::with_config(Config { restart_interval: 1, reduce_interval: 2, easy_conflicts, ..Config::default() });
    (0..dice.vars).for_each(|_| _ = solver.new_var());
    let (mut twins, mut assumptions) = (Vec::<Arc<dyn Twin>>::new(), Vec::new());
    for call in 0..16 {
        if call == 0 || dice.one_in(16) {
            let twin = Arc::new(T::draw(&mut dice));
            solver.add_propagator(Region::BASE, Audited { inner: twin.propagator(), twin: twin.clone() }).unwrap();
            twins.push(twin);
        }
        for _ in 0..dice.below(if call == 0 { 4 * dice.vars } else { dice.vars / 6 + 2 }) {
            let len = if dice.one_in(100) { 1 } else { 3 + dice.below(2) };
            solver.add_clause(&dice.lits(len)).unwrap();
        }
        assumptions.truncate(dice.below(assumptions.len() + 1));
        let more = dice.below(4);
        assumptions.extend(dice.lits(more));
        let (premises, rest) = assumptions.split_at(dice.below(assumptions.len().min(2) + 1));
        let mut inspector = Inspector { twins: &twins, dice: &mut dice };
        if let Outcome::Unsat(refutation) =
            solver.call().premises(premises).assume(rest).brancher(&mut inspector).solve().unwrap()
        {
            refutation.core().unwrap();
        }
    }
    solver
}

/// Runs `cases` seeded cases. `TRAPLINE_TEST_SCALE` multiplies their number.
fn check<T: Drawn>(cases: u64) {
    let cases = cases * std::env::var("TRAPLINE_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    let property: fn(Seed) = |seed| drop(run_case::<T>(seed));
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(cases).max_tests(cases).quickcheck(property);

    let solvers: Vec<Solver> = (0..100).map(|seed| run_case::<T>(Seed(seed))).collect();
    let total = |count: fn(&Solver) -> u64| solvers.iter().map(count).sum::<u64>();
    let reached = [
        total(|solver| solver.propagator_stats()[0].implications),
        total(|solver| solver.propagator_stats()[0].conflicts),
        total(|solver| solver.stats().assumptions_reused),
        total(|solver| solver.stats().learned - solver.stats().learned_kept),
    ];
    assert!(reached.iter().all(|&count| count >= 10), "the cases are too easy to test much: {reached:?}");
}
