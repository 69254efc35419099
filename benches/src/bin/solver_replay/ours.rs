//! Replays recorded events on our own solver. A new solver numbers its variables, switches and regions as the recorded
//! one did, so the events need no translation.

use std::hint::black_box;

use trapline_solver::{
    Assignment, Brancher, Decision, Error, Outcome, Solver,
    record::{Event, RecordedCall},
};

/// How much of the recorded run a replay makes use of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// All of it. The solver is deterministic, so it does the same work again.
    AsCalled,
    /// Only what the peers get: no brancher, no lemma forgotten, and no call that gave up.
    WholeModels,
}

/// Gives the decisions that a brancher gave.
struct Script<'a>(std::slice::Iter<'a, Decision>);

impl Brancher for Script<'_> {
    fn decide(&mut self, _: Assignment<'_>, _: bool) -> Decision {
        *self.0.next().expect("the replay asks for no more decisions than the recorded run")
    }
}

/// Whether each call has a model. Calls that gave up in the recorded run are left out of the list.
pub fn replay(events: &[Event], task: Task) -> Vec<bool> {
    let (mut solver, mut verdicts) = (Solver::new(), Vec::new());
    for event in events {
        verdicts.extend(apply(&mut solver, event, task).expect("the recorded solver took this event"));
    }
    verdicts
}

fn apply(solver: &mut Solver, event: &Event, task: Task) -> Result<Option<bool>, Error> {
    match event {
        Event::NewVar(var, region) => assert_eq!(solver.new_var_in(*region)?, *var),
        Event::NewRegion => _ = solver.new_region(),
        Event::NewSwitch => _ = solver.new_switch(),
        Event::AddClause { lits, is_lemma: true, .. } if task == Task::AsCalled => solver.add_lemma(lits)?,
        Event::AddClause { lits, switches, .. } => solver.add_clause_unless(lits, switches)?,
        Event::AddPropagator(name) => panic!("the run used the propagator {name:?}, which a recording cannot hold"),
        Event::SetPhase { lit, fixed: true } => solver.fix_phase(*lit)?,
        Event::SetPhase { lit, fixed: false } => solver.suggest_phase(*lit)?,
        Event::Retire(region) => solver.retire(*region)?,
        Event::RecycleRetired => solver.recycle_retired(),
        Event::ForgetLearned if task == Task::AsCalled => solver.forget_learned(),
        Event::ForgetLearned => {}
        Event::Call(call) if task == Task::WholeModels && call.verdict.is_none() => {}
        Event::Call(call) => return solve(solver, call, task),
    }
    Ok(None)
}

fn solve(solver: &mut Solver, recorded: &RecordedCall, task: Task) -> Result<Option<bool>, Error> {
    let mut script = recorded.decisions.as_ref().map(|decisions| Script(decisions.iter()));
    let mut call = solver.call().switch_on(&recorded.switches).premises(&recorded.premises);
    if let Some(regions) = &recorded.regions {
        call = call.regions(regions);
    }
    if task == Task::AsCalled {
        call = call.resume(recorded.resumes).conflict_budget(recorded.conflict_budget.unwrap_or(u64::MAX));
        call = call.propagation_budget(recorded.propagation_budget.unwrap_or(u64::MAX));
        if let Some(script) = &mut script {
            call = call.brancher(script).focus(&recorded.focus);
        }
    }
    Ok(match call.assume(&recorded.assumptions).solve()? {
        Outcome::Sat(_) => Some(true),
        Outcome::Unsat(refutation) => {
            if recorded.wants_core {
                black_box(refutation.core()?);
            }
            Some(false)
        }
        Outcome::Stopped(_) => None,
    })
}
