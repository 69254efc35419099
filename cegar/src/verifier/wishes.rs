//! Decisions that follow a list of preferences.

use trapline_solver::{Assignment, Brancher, Decision, Lit};

/// Tries its literals in order, and then lets the solver choose.
pub(super) struct Wishes {
    lits: Vec<Lit>,
    /// The literals before this one are assigned.
    next: usize,
}

impl Wishes {
    pub fn new(lits: Vec<Lit>) -> Self {
        Wishes { lits, next: 0 }
    }
}

impl Brancher for Wishes {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        if undone {
            self.next = 0;
        }
        self.next += self.lits[self.next..].iter().take_while(|&&lit| assignment.value(lit).is_some()).count();
        self.lits.get(self.next).map_or(Decision::Defer, |&lit| Decision::Try(lit))
    }
}
