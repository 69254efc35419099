//! Writes the abstraction's clauses, and decides by them.
//!
//! Nearly every clause is a *demand*: once its triggers hold, one of its options must. With all variables false
//! nothing is demanded. So the brancher meets the demands that the trail has raised, each by its first open option,
//! and leaves the rest false. Models then say little more than they must, however large the graph.

use trapline_solver::{Assignment, Brancher, Decision, Error, Lit, Region, Solver};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Demand {
    /// The next demand with the same trigger.
    next: u32,
    other_trigger: Lit,
    options: (u32, u32),
}

/// The region of the abstraction, and its demands by trigger.
#[derive(Debug)]
pub(super) struct Sheet {
    pub region: Region,
    /// True at level 0. It stands for constants.
    pub truth: Lit,
    /// Assumed by each call. Without it nothing is demanded, so the shared solver is never contradicted.
    pub active: Lit,
    first: Vec<u32>,
    demands: Vec<Demand>,
    options: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Sheet {
    pub fn new(solver: &mut Solver) -> Result<Sheet, Error> {
        let region = solver.new_region();
        let (truth, active) = (solver.new_var_in(region)?.positive(), solver.new_var_in(region)?.positive());
        solver.add_clause(&[truth])?;
        Ok(Sheet { region, truth, active, first: vec![], demands: vec![], options: vec![], clause: vec![] })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.first[..]) + size_of_val(&self.demands[..]) + size_of_val(&self.options[..])
    }

    pub fn brancher(&self) -> Supply<'_> {
        Supply { sheet: self, next: 0, conflicts: 0 }
    }
}

pub(super) struct Writer<'a> {
    pub solver: &'a mut Solver,
    pub sheet: &'a mut Sheet,
}

impl Writer<'_> {
    pub fn constant(&self, value: bool) -> Lit {
        if value { self.sheet.truth } else { !self.sheet.truth }
    }

    pub fn fresh(&mut self) -> Result<Lit, Error> {
        Ok(self.solver.new_var_in(self.sheet.region)?.positive())
    }

    pub fn fresh_many(&mut self, count: usize) -> Result<Vec<Lit>, Error> {
        (0..count).map(|_| self.fresh()).collect()
    }

    pub fn clause(&mut self, lits: &[Lit]) -> Result<(), Error> {
        self.solver.add_clause(lits)
    }

    /// A literal that implies both.
    pub fn both(&mut self, a: Lit, b: Lit) -> Result<Lit, Error> {
        let truth = self.sheet.truth;
        if a == truth || a == b || b == !truth {
            return Ok(b);
        }
        if b == truth || a == !truth {
            return Ok(a);
        }
        if a == !b {
            return Ok(!truth);
        }
        let both = self.fresh()?;
        self.clause(&[!both, a])?;
        self.clause(&[!both, b])?;
        Ok(both)
    }

    /// Adds "`trigger` implies one of `options`". Put the most promising first.
    pub fn demand(&mut self, trigger: Lit, options: impl IntoIterator<Item = Lit>) -> Result<(), Error> {
        self.demand_of_both([trigger, self.sheet.truth], options)
    }

    /// The same with two triggers.
    pub fn demand_of_both(&mut self, triggers: [Lit; 2], options: impl IntoIterator<Item = Lit>) -> Result<(), Error> {
        let Sheet { truth, first, demands, options: stored, clause, .. } = &mut *self.sheet;
        clause.clear();
        clause.extend(options.into_iter().filter(|&option| option != !*truth));
        if clause.contains(truth) || triggers.contains(&!*truth) {
            return Ok(());
        }
        if clause.len() > 1 {
            let options = (stored.len() as u32, (stored.len() + clause.len()) as u32);
            stored.extend_from_slice(clause);
            for [trigger, other_trigger] in [triggers, [triggers[1], triggers[0]]] {
                if trigger != *truth {
                    first.resize(first.len().max(trigger.index() + 1), END);
                    let next = std::mem::replace(&mut first[trigger.index()], demands.len() as u32);
                    demands.push(Demand { next, other_trigger, options });
                }
            }
        }
        clause.extend(triggers.map(|trigger| !trigger));
        self.solver.add_clause(clause)
    }
}

/// After this many conflicts in one call, the solver's activities know better.
const PATIENCE: u32 = 100;

/// Meets the demands in the order of the trail.
pub(super) struct Supply<'a> {
    sheet: &'a Sheet,
    /// The demands of the literals before this place on the trail are met.
    next: usize,
    conflicts: u32,
}

impl Brancher for Supply<'_> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        if undone {
            self.next = 0;
            self.conflicts += 1;
        }
        if self.conflicts > PATIENCE {
            return Decision::Defer;
        }
        while let Some(trigger) = assignment.lits().get(self.next) {
            let mut at = self.sheet.first.get(trigger.index()).copied().unwrap_or(END);
            while let Some(&Demand { next, other_trigger, options: (start, end) }) = self.sheet.demands.get(at as usize)
            {
                let options = &self.sheet.options[start as usize..end as usize];
                if assignment.is_true(other_trigger)
                    && !options.iter().any(|&option| assignment.is_true(option))
                    && let Some(&option) = options.iter().find(|&&option| assignment.value(option).is_none())
                {
                    return Decision::Try(option);
                }
                at = next;
            }
            self.next += 1;
        }
        Decision::Defer
    }
}
