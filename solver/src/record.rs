//! Records what solvers are asked, so that a benchmark can put the same calls to other solvers.
//!
//! This module exists only with the feature `record`. It serves the project's own benchmarks, and may change in any
//! release.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Assignment, Brancher, Decision, Error, Lit, Region, Solver, Switch, Var, call::Request, search::Ending};

/// One use of a solver. Each is named after the method of [`Solver`] that it stands for.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Event {
    NewVar(Var, Region),
    NewRegion,
    NewSwitch,
    AddClause { lits: Vec<Lit>, switches: Vec<Switch>, is_lemma: bool },
    AddPropagator(&'static str),
    SetPhase { lit: Lit, fixed: bool },
    Retire(Region),
    RecycleRetired,
    ForgetLearned,
    Call(Box<RecordedCall>),
}

/// What a call asked, and how it went. The first fields are those of [`Call`](crate::Call).
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct RecordedCall {
    pub regions: Option<Vec<Region>>,
    pub switches: Vec<Switch>,
    pub premises: Vec<Lit>,
    pub assumptions: Vec<Lit>,
    pub focus: Vec<Var>,
    pub resumes: bool,
    pub conflict_budget: Option<u64>,
    pub propagation_budget: Option<u64>,
    /// All that the brancher answered, in order, if there was one.
    pub decisions: Option<Vec<Decision>>,
    /// Whether the call found a model, or `None` if it gave up.
    pub verdict: Option<bool>,
    /// Whether the caller then asked for the core.
    pub wants_core: bool,
}

/// The logs of the solvers that have been dropped, while a recording runs.
static FINISHED: Mutex<Option<Vec<Vec<Event>>>> = Mutex::new(None);

fn finished() -> MutexGuard<'static, Option<Vec<Vec<Event>>>> {
    FINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`, and returns the events of each solver that any thread made and dropped meanwhile.
pub fn record(work: impl FnOnce()) -> Vec<Vec<Event>> {
    *finished() = Some(Vec::new());
    work();
    finished().take().unwrap_or_default()
}

/// The events of one solver, if it was made during a recording.
pub(crate) struct Log(Option<Vec<Event>>);

impl Log {
    pub fn new() -> Self {
        Log(finished().as_ref().map(|_| Vec::new()))
    }

    pub fn push(&mut self, event: impl FnOnce() -> Event) {
        if let Some(events) = &mut self.0 {
            events.push(event());
        }
    }

    pub fn note_core(&mut self) {
        if let Some([.., Event::Call(call)]) = self.0.as_deref_mut() {
            call.wants_core = true;
        }
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        if let (Some(events), Some(logs)) = (self.0.take(), finished().as_mut()) {
            logs.push(events);
        }
    }
}

/// Passes on the decisions of a brancher, and keeps a copy.
struct Listener<'a> {
    brancher: &'a mut dyn Brancher,
    decisions: Vec<Decision>,
}

impl Brancher for Listener<'_> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        let decision = self.brancher.decide(assignment, undone);
        self.decisions.push(decision);
        decision
    }
}

impl Solver {
    /// Searches, and logs the call if this solver is being recorded.
    pub(crate) fn search_logged(&mut self, request: Request<'_>) -> Result<Ending, Error> {
        if self.log.0.is_none() {
            return self.search(request);
        }
        let mut listener = request.brancher.map(|brancher| Listener { brancher, decisions: Vec::new() });
        let brancher = listener.as_mut().map(|listener| listener as &mut dyn Brancher);
        let ending = self.search(Request { brancher, ..request })?;
        let call = RecordedCall {
            regions: request.regions.map(<[Region]>::to_vec),
            switches: request.switches.to_vec(),
            premises: request.premises.to_vec(),
            assumptions: request.assumptions.to_vec(),
            focus: request.focus.to_vec(),
            resumes: request.resumes,
            conflict_budget: request.conflicts,
            propagation_budget: request.propagations,
            decisions: listener.map(|listener| listener.decisions),
            verdict: match ending {
                Ending::Sat | Ending::Repaired => Some(true),
                Ending::Unsat(_) => Some(false),
                Ending::Stopped(_) => None,
            },
            wants_core: false,
        };
        self.log.push(|| Event::Call(Box::new(call)));
        Ok(ending)
    }
}
