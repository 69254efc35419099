//! The reference solver: plain backtracking over bit masks, with no code of the real one.

/// A set of literals over up to 64 variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lits {
    pub positive: u64,
    pub negative: u64,
}

impl Lits {
    pub fn vars(self) -> u64 {
        self.positive | self.negative
    }

    pub fn with(self, vars: u64, value: bool) -> Lits {
        match value {
            true => Lits { positive: self.positive | vars, ..self },
            false => Lits { negative: self.negative | vars, ..self },
        }
    }

    pub fn meets(self, other: Lits) -> bool {
        self.positive & other.positive | self.negative & other.negative != 0
    }

    pub fn is_contradictory(self) -> bool {
        self.positive & self.negative != 0
    }
}

/// Whether some model of `clauses` holds all of `assigned`.
pub fn is_satisfiable(clauses: &[Lits], mut assigned: Lits) -> bool {
    if assigned.is_contradictory() {
        return false;
    }
    let (clause, open) = loop {
        let before = assigned;
        let mut shortest: Option<(Lits, u64)> = None;
        for &clause in clauses {
            if clause.meets(assigned) || clause.is_contradictory() {
                continue;
            }
            let open = clause.vars() & !assigned.vars();
            match open.count_ones() {
                0 => return false,
                1 => assigned = assigned.with(open, clause.positive & open != 0),
                len if shortest.is_none_or(|(_, best)| len < best.count_ones()) => shortest = Some((clause, open)),
                _ => {}
            }
        }
        match shortest {
            _ if assigned != before => {}
            Some(found) => break found,
            None => return true,
        }
    };
    let var = 1 << open.trailing_zeros();
    let value = clause.positive & var != 0;
    is_satisfiable(clauses, assigned.with(var, value)) || is_satisfiable(clauses, assigned.with(var, !value))
}
