//! Translates between the tree's nogoods and clauses over the abstraction's clamp variables.

use ahash::AHashMap;
use trapline_encoder::Abstraction;
use trapline_solver::{Lit, Solver};

use super::{
    bits,
    clamps::{Clamp, Clamps},
    nogoods::{Id, Nogood, Nogoods, Origin},
    products::Slot,
};
use crate::error::valid;

pub(super) struct Bridge {
    /// By clamp: the perturbation holds it.
    pub lits: Vec<Lit>,
    /// For each need of several clamps: a literal that each of them implies.
    of_sets: AHashMap<Slot, Lit>,
    /// Each of these literals, with the clamps of which it says that the perturbation holds one.
    meanings: AHashMap<Lit, Slot>,
}

impl Bridge {
    pub fn new(solver: &mut Solver, abstraction: &Abstraction, clamps: &Clamps) -> Self {
        let lits: Vec<Lit> = clamps.nodes().iter().filter_map(|&node| abstraction.clamp(node)).collect();
        for (clamp, &lit) in (0..).map(Clamp).zip(&lits) {
            // The abstraction knows of opposite values, but not of levels.
            let is_new = |other: &&Clamp| **other < clamp && clamps.node(**other) != clamps.node(clamp).dual();
            clamps
                .conflicts(clamp)
                .iter()
                .filter(is_new)
                .for_each(|c| valid(solver.add_clause(&[!lit, !lits[c.index()]])));
        }
        let meanings = lits.iter().zip(0..).map(|(&lit, clamp)| (lit, Slot::from_elem(Clamp(clamp), 1))).collect();
        Bridge { lits, of_sets: AHashMap::default(), meanings }
    }

    /// The clause of a nogood.
    pub fn clause(&mut self, solver: &mut Solver, abstraction: &Abstraction, nogoods: &Nogoods, id: Id) -> Vec<Lit> {
        let mut clause = vec![!abstraction.active()];
        clause.extend(nogoods.needs(id).iter().map(|&need| !self.holds_any(solver, abstraction, nogoods.set(need))));
        clause.extend(bits::members(nogoods.breaks(id)).map(|clamp| self.lits[clamp.index()]));
        clause
    }

    /// The nogood of a clause, given that the literals of `premises` hold. `None` if it speaks of more than clamps.
    pub fn nogood(&self, clause: &[Lit], premises: &[Lit]) -> Option<Nogood> {
        let (mut needs, mut breaks) = (Vec::new(), vec![0; bits::words_for(self.lits.len())]);
        for &lit in clause.iter().filter(|&&lit| !premises.contains(&!lit)) {
            match self.meanings.get(&lit) {
                Some(set) => set.iter().for_each(|&clamp| bits::insert(&mut breaks, clamp)),
                None => needs.push(self.meanings.get(&!lit)?.clone()),
            }
        }
        Some(Nogood { needs, breaks, origin: Origin::Abstraction })
    }

    fn holds_any(&mut self, solver: &mut Solver, abstraction: &Abstraction, set: &[Clamp]) -> Lit {
        if let [only] = set {
            return self.lits[only.index()];
        }
        *self.of_sets.entry(set.into()).or_insert_with(|| {
            let any = valid(solver.new_var_in(abstraction.regions()[0])).positive();
            valid(solver.fix_phase(!any));
            set.iter().for_each(|clamp| valid(solver.add_clause(&[!self.lits[clamp.index()], any])));
            self.meanings.insert(any, set.into());
            any
        })
    }
}
