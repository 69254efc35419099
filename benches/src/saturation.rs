//! TS(x) for a variable x, stated in two ways on the same solver: by the saturation propagator, and by the unrolled
//! CNF of Riva and others (2023), which has `2n(n+1)` variables.

use trapline_solver::{Definitions, Error, Lit, Outcome, Region, Solver};

/// A number that looks random and depends on its arguments alone: the finaliser of SplitMix64.
pub fn scramble(a: usize, b: usize) -> usize {
    let x = ((a as u64) << 32 | b as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)]
        .into_iter()
        .fold(x, |x: u64, (shift, factor)| (x ^ x >> shift).wrapping_mul(factor)) as usize
}

/// A random network, in which each rule is the AND or the OR of three literals.
pub struct Rules {
    len: usize,
}

/// A way to state TS(x).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// By the saturation propagator.
    Propagator,
    /// By `n` rounds of clauses.
    Unrolled,
}

impl Rules {
    /// The network of `len` components.
    pub fn new(len: usize) -> Rules {
        Rules { len }
    }

    /// When the rule can give the value of `atom`, which is `2 * component + value`: whether it takes all or any of
    /// three other atoms to be allowed, and those atoms.
    fn gate(&self, atom: usize) -> (bool, [usize; 3]) {
        let (component, value) = (atom / 2, atom % 2);
        (scramble(component, 0) % 2 == value, [1, 2, 3].map(|i| (scramble(component, i) % (2 * self.len)) ^ value))
    }

    /// The `turn`th random configuration, as atoms.
    fn configuration(&self, turn: usize) -> impl Iterator<Item = usize> {
        (0..self.len).map(move |component| 2 * component + scramble(component, 4 + turn) % 2)
    }

    /// The atoms that TS(x) allows, for the `turn`th configuration, worked out with no solver.
    pub fn saturate(&self, turn: usize) -> Vec<bool> {
        let mut allowed = vec![false; 2 * self.len];
        self.configuration(turn).for_each(|atom| allowed[atom] = true);
        loop {
            let grows = |atom: usize| match self.gate(atom) {
                (true, inputs) => allowed[atom] || inputs.iter().all(|&input| allowed[input]),
                (false, inputs) => allowed[atom] || inputs.iter().any(|&input| allowed[input]),
            };
            let next: Vec<bool> = (0..allowed.len()).map(grows).collect();
            if next == allowed {
                return allowed;
            }
            allowed = next;
        }
    }
}

/// A solver that knows TS(x).
pub struct Encoded<'a> {
    rules: &'a Rules,
    /// The solver.
    pub solver: Solver,
    /// By atom: that x has it.
    x: Vec<Lit>,
    /// By atom: that TS(x) allows it.
    allowed: Vec<Lit>,
}

impl<'a> Encoded<'a> {
    /// States TS(x) of `rules` on a new solver.
    pub fn new(rules: &'a Rules, encoding: Encoding) -> Result<Encoded<'a>, Error> {
        let mut solver = Solver::new();
        let x: Vec<Lit> =
            (0..rules.len).map(|_| solver.new_var()).flat_map(|var| [var.negative(), var.positive()]).collect();
        let allowed = match encoding {
            Encoding::Propagator => by_propagator(&mut solver, rules, &x)?,
            Encoding::Unrolled => (0..rules.len).try_fold(x.clone(), |last, _| one_round(&mut solver, rules, &last))?,
        };
        Ok(Encoded { rules, solver, x, allowed })
    }

    /// The same as [`Rules::saturate`], by one call that assumes x.
    pub fn saturate(&mut self, turn: usize) -> Option<Vec<bool>> {
        let x: Vec<Lit> = self.rules.configuration(turn).map(|atom| self.x[atom]).collect();
        let Ok(Outcome::Sat(model)) = self.solver.solve(&x) else { return None };
        Some(self.allowed.iter().map(|&lit| model.is_true(lit)).collect())
    }
}

fn by_propagator(solver: &mut Solver, rules: &Rules, x: &[Lit]) -> Result<Vec<Lit>, Error> {
    let allowed: Vec<Lit> = x.iter().map(|_| solver.new_var().positive()).collect();
    let mut definitions = Definitions::new();
    for (atom, &head) in allowed.iter().enumerate() {
        let (takes_all, inputs) = rules.gate(atom);
        let inputs = inputs.map(|input| definitions.lit(allowed[input]));
        let ways =
            [definitions.lit(x[atom]), if takes_all { definitions.all(inputs) } else { definitions.any(inputs) }];
        let body = definitions.any(ways);
        definitions.define(head, body);
    }
    solver.add_propagator(Region::BASE, definitions.build().expect("each atom is defined once"))?;
    Ok(allowed)
}

fn one_round(solver: &mut Solver, rules: &Rules, last: &[Lit]) -> Result<Vec<Lit>, Error> {
    let next: Vec<Lit> = last.iter().map(|_| solver.new_var().positive()).collect();
    for (atom, (&was, &is)) in last.iter().zip(&next).enumerate() {
        let (takes_all, inputs) = rules.gate(atom);
        let [a, b, c] = inputs.map(|input| last[input]);
        solver.add_clause(&[!was, is])?;
        if takes_all {
            solver.add_clause(&[!a, !b, !c, is])?;
            [a, b, c].into_iter().try_for_each(|input| solver.add_clause(&[!is, was, input]))?;
        } else {
            solver.add_clause(&[!is, was, a, b, c])?;
            [a, b, c].into_iter().try_for_each(|input| solver.add_clause(&[!input, is]))?;
        }
    }
    Ok(next)
}
