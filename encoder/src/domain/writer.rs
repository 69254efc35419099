//! Writes the abstraction's clauses.
//!
//! Nearly every clause is a *demand*: once its trigger holds, one of its options must. With all variables false nothing
//! is demanded, and that is the solver's first guess, so models say little more than they must.

use trapline_solver::{Error, Lit, Region, Solver};

/// The region of the abstraction.
#[derive(Debug)]
pub(super) struct Sheet {
    pub region: Region,
    /// True at level 0. It stands for constants.
    pub truth: Lit,
    /// Assumed by each call. Without it nothing is demanded, so the shared solver is never contradicted.
    pub active: Lit,
    clause: Vec<Lit>,
}

impl Sheet {
    pub fn new(solver: &mut Solver) -> Result<Sheet, Error> {
        let region = solver.new_region();
        let (truth, active) = (solver.new_var_in(region)?.positive(), solver.new_var_in(region)?.positive());
        solver.add_clause(&[truth])?;
        Ok(Sheet { region, truth, active, clause: Vec::new() })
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

    /// Adds "`trigger` implies one of `options`".
    pub fn demand(&mut self, trigger: Lit, options: impl IntoIterator<Item = Lit>) -> Result<(), Error> {
        self.demand_of_both([trigger; 2], options)
    }

    /// The same with two triggers.
    pub fn demand_of_both(&mut self, triggers: [Lit; 2], options: impl IntoIterator<Item = Lit>) -> Result<(), Error> {
        let clause = &mut self.sheet.clause;
        clause.clear();
        clause.extend(options.into_iter().chain(triggers.map(|trigger| !trigger)));
        add_long_clause(self.solver, self.sheet.region, clause)
    }
}

/// The solver may read a whole clause each time that one of its literals fails.
const LONGEST: usize = 512;

/// Adds `clause`, in pieces that variables of `region` join if it is very long. The buffer is used up.
pub(super) fn add_long_clause(solver: &mut Solver, region: Region, clause: &mut Vec<Lit>) -> Result<(), Error> {
    while clause.len() > LONGEST {
        for piece in std::mem::take(clause).chunks(LONGEST) {
            let joint = solver.new_var_in(region)?.positive();
            solver.add_clause(&[piece, &[!joint]].concat())?;
            clause.push(joint);
        }
    }
    solver.add_clause(clause)
}
