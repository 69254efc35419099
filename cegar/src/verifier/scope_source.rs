//! Only the minimal trap spaces inside TS(z) count, where clamps override the source `z`.
//!
//! Such a trap space holds the atoms that TS(z) fixes. Conversely, a trap space whose atoms are all *possible* from
//! `z` joins with TS(z), so one of its minimal trap spaces is in scope. A derivation of those atoms stays valid until
//! a clamp opposes one of its own, so it extends a certificate just as a support does.
//!
//! A partial source stands for all its completions. The smallest trap space around it gives the premises, and a trap
//! space that is found under them must still be matched with one completion.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::{Lit, Solver};

use super::{Failure, scope_completions::Completions};
use crate::{Stop, basis::Basis, closure::Closure};

pub(super) struct Source {
    /// The atoms that the user gave.
    given: Vec<Node>,
    constants: Vec<Node>,
    /// The completion in hand: an atom for each other component, upstream first.
    pub rest: Vec<Node>,
    /// `None` if the source is whole.
    pub completions: Option<Completions>,
    clamps: Vec<Node>,
    /// By node: whether it is one of `clamps`.
    is_clamp: Vec<bool>,
    /// By node: whether it is in the trap space being certified.
    is_wanted: Vec<bool>,
    pub possible: Closure,
    basis: Basis,
}

impl Source {
    pub fn new(solver: &mut Solver, circuit: &Circuit, space: &TrapSpaceVars, given: &[Node]) -> Self {
        let mut is_given = vec![false; circuit.atom_count() / 2];
        given.iter().for_each(|atom| is_given[atom.signal()] = true);
        let rest: Vec<Node> = circuit.atoms().filter(|atom| !atom.value() && !is_given[atom.signal()]).collect();
        Source {
            given: given.to_vec(),
            constants: Closure::constants(circuit).collect(),
            completions: (!rest.is_empty()).then(|| Completions::new(solver, circuit, space, given, &rest)),
            rest,
            clamps: Vec::new(),
            is_clamp: vec![false; circuit.node_count()],
            is_wanted: vec![false; circuit.node_count()],
            possible: Closure::new(circuit),
            basis: Basis::new(circuit),
        }
    }

    /// Takes up a candidate, and adds to `premises` what holds of every minimal trap space in its scope.
    pub fn begin(&mut self, circuit: &Circuit, space: &TrapSpaceVars, clamps: &[Node], premises: &mut Vec<Lit>) {
        self.clamps.drain(..).for_each(|clamp| self.is_clamp[clamp.index()] = false);
        self.clamps.extend_from_slice(clamps);
        clamps.iter().for_each(|clamp| self.is_clamp[clamp.index()] = true);
        self.saturate(circuit, true);
        if let Some(completions) = &self.completions {
            premises.extend(completions.premises(clamps));
        }
        premises.extend(self.fixed_atoms(circuit).map(|atom| space.lit(atom)));
    }

    /// Works out what is possible from the completion in hand, or else from the `whole_subcube`.
    ///
    /// Each seed comes only after all that earlier ones give, so derivations need few clamps and few atoms of `rest`.
    pub fn saturate(&mut self, circuit: &Circuit, whole_subcube: bool) {
        let is_barred = |node: Node| self.is_clamp[node.dual().index()];
        self.possible.clear();
        let given = self.given.iter().chain(&self.constants);
        given.filter(|&&atom| !is_barred(atom)).for_each(|&atom| self.possible.seed(atom));
        self.possible.spread(circuit, is_barred);
        let opposites = self.rest.iter().filter(|_| whole_subcube).map(|atom| atom.dual());
        for atom in self.clamps.iter().chain(&self.rest).copied().chain(opposites).filter(|&atom| !is_barred(atom)) {
            self.possible.seed(atom);
            self.possible.spread(circuit, is_barred);
        }
    }

    /// The atoms of the trap space that was last saturated.
    pub fn fixed_atoms<'a>(&'a self, circuit: &Circuit) -> impl Iterator<Item = Node> + use<'a> {
        circuit.atoms().filter(|atom| !self.possible.contains(atom.dual()))
    }

    /// Whether some completion reaches the trap space of `failure`. If so, makes it a failure within the scope. If
    /// not, the verifier will not find that trap space again.
    pub fn certify(
        &mut self,
        solver: &mut Solver,
        circuit: &Circuit,
        space: &TrapSpaceVars,
        failure: &mut Failure,
    ) -> Result<bool, Stop> {
        if self.completions.is_some() && !self.complete(solver, circuit, space, &failure.trap_space)? {
            return Ok(false);
        }
        let needs = failure.needs.clone();
        let goals = failure.trap_space.iter().copied();
        let derivation = self.basis.derive(circuit, &self.possible, goals, |node| needs.contains(&node));
        for &atom in derivation.iter().filter(|&&node| circuit.is_atom(node) && !needs.contains(&node)) {
            let is_overriding = self.is_clamp[atom.index()] && self.possible.is_seed(atom);
            if is_overriding && !self.given.contains(&atom) {
                failure.needs.push(atom);
            } else if space.switch(atom.dual()).is_some() {
                failure.breaks.push(atom.dual());
            }
        }
        failure.trap_space.extend(self.fixed_atoms(circuit));
        failure.trap_space.sort_unstable();
        failure.trap_space.dedup();
        self.write_start(failure);
        Ok(true)
    }

    /// Looks for a completion from which `atoms` are possible, and saturates it. Most often they are their own.
    fn complete(
        &mut self,
        solver: &mut Solver,
        circuit: &Circuit,
        space: &TrapSpaceVars,
        atoms: &[Node],
    ) -> Result<bool, Stop> {
        atoms.iter().for_each(|atom| self.is_wanted[atom.index()] = true);
        self.rest.iter_mut().filter(|atom| self.is_wanted[atom.dual().index()]).for_each(|atom| *atom = atom.dual());
        atoms.iter().for_each(|atom| self.is_wanted[atom.index()] = false);
        self.saturate(circuit, false);
        if atoms.iter().all(|&atom| self.possible.contains(atom)) {
            return Ok(true);
        }
        let completions = self.completions.as_mut().expect("the source is partial");
        let found = completions.reach(solver, space, &self.clamps, atoms, &mut self.rest)?;
        if found {
            self.saturate(circuit, false);
        }
        Ok(found)
    }

    /// The places in `rest` of the atoms that make the possible `atoms` so.
    pub fn seeds_of(&mut self, circuit: &Circuit, atoms: &[Node]) -> Vec<usize> {
        let is_clamp = |node: Node| self.is_clamp[node.index()];
        let derivation = self.basis.derive(circuit, &self.possible, atoms.iter().copied(), is_clamp);
        let seeds = derivation.iter().filter(|&&node| self.possible.is_seed(node) && !is_clamp(node));
        seeds.filter_map(|seed| self.rest.binary_search(seed).ok()).collect()
    }

    /// Records the completion in hand, with the clamps in place, as the source of `failure`.
    pub fn write_start(&self, failure: &mut Failure) {
        let start = self.given.iter().chain(&self.rest);
        failure.source.clear();
        failure.source.extend(start.map(|&atom| if self.is_clamp[atom.dual().index()] { atom.dual() } else { atom }));
    }
}
