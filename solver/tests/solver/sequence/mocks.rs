//! A propagator and a brancher that do all that their contracts allow, and check the solver's side of them.

use trapline_solver::{
    Assignment, Brancher, Conflict, Context, Cost, Decision, Interrupt, Lit, Propagator, Subscriptions,
};

use super::choices::Choices;

/// Enforces clauses that the solver cannot see. It may put off implications, and conflicts too.
pub struct HiddenClauses {
    clauses: Vec<Vec<Lit>>,
    watched: Vec<Lit>,
    notified: Vec<Lit>,
    /// It acts on a unit or false clause one time in this many, until all its variables are assigned.
    laziness: usize,
    cost: Cost,
    choices: Choices<'static>,
}

impl HiddenClauses {
    pub fn new(clauses: Vec<Vec<Lit>>, choices: &mut Choices<'_>) -> Self {
        let mut watched: Vec<Lit> = clauses.iter().flatten().flat_map(|&lit| [lit, !lit]).collect();
        watched.sort_unstable();
        watched.dedup();
        HiddenClauses {
            clauses,
            watched,
            notified: Vec::new(),
            laziness: choices.pick(&[1, 1, 2, 5, 200]),
            cost: choices.pick(&[Cost::Low, Cost::Medium, Cost::High]),
            choices: Choices::new(choices.seed(), &[]),
        }
    }

    fn has_heard_all(&self) -> bool {
        2 * self.notified.len() == self.watched.len()
    }
}

impl Propagator for HiddenClauses {
    fn name(&self) -> &'static str {
        "hidden clauses"
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        self.watched.iter().zip(0..).for_each(|(&lit, tag)| subscriptions.watch(lit, tag));
    }

    fn notify(&mut self, lit: Lit, tag: u32) -> bool {
        assert_eq!(self.watched[tag as usize], lit);
        self.notified.push(lit);
        self.has_heard_all() || self.choices.one_in(self.laziness)
    }

    fn undo(&mut self, lit: Lit, tag: u32) {
        assert_eq!((self.notified.pop(), self.watched[tag as usize]), (Some(lit), lit));
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let on_trail = context.assignment().lits().iter().filter(|lit| self.watched.binary_search(lit).is_ok());
        assert!(on_trail.eq(&self.notified), "the notifications differ from the trail");
        let laziness = if self.has_heard_all() { 1 } else { self.laziness };
        for (clause, tag) in self.clauses.iter().zip(0..) {
            let assignment = context.assignment();
            let mut open = clause.iter().copied().filter(|&lit| !assignment.is_false(lit));
            match (open.next(), open.next()) {
                (Some(_), Some(_)) => {}
                _ if !self.choices.one_in(laziness) => {}
                (Some(lit), None) => context.imply(lit, tag)?,
                _ if self.choices.one_in(2) => context.imply(self.choices.pick(clause), tag)?,
                _ => return Err(context.conflict(clause.iter().map(|&lit| !lit))),
            }
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, tag: u32, before: Assignment<'_>, reason: &mut Vec<Lit>) {
        assert!(!before.is_true(lit));
        reason.extend(self.clauses[tag as usize].iter().filter(|&&other| other != lit).map(|&other| !other));
    }
}

/// Decides at random, and sometimes accepts early or raises the interrupt.
pub struct RandomBrancher<'a> {
    /// A literal of each variable of the call.
    pub lits: Vec<Lit>,
    /// Checks each assignment that is shown.
    pub check: &'a dyn Fn(Assignment<'_>),
    pub interrupt: Interrupt,
    pub choices: Choices<'static>,
    pub shown: Option<Vec<Lit>>,
    pub accepted: bool,
}

impl Brancher for RandomBrancher<'_> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        (self.check)(assignment);
        assert!(undone || self.shown.as_ref().is_some_and(|shown| assignment.lits().starts_with(shown)));
        self.shown = Some(assignment.lits().to_vec());
        if self.choices.one_in(100) {
            self.interrupt.raise();
        }
        if self.choices.one_in(12) {
            self.accepted = true;
            return Decision::Accept;
        }
        let skipped = self.choices.below(self.lits.len() + 1);
        match self.lits[skipped..].iter().find(|&&lit| assignment.value(lit).is_none()) {
            Some(lit) => Decision::Try(lit.var().lit(self.choices.one_in(2))),
            None => Decision::Defer,
        }
    }
}
