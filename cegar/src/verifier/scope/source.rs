//! Only the minimal trap spaces inside TS(z) count: the smallest trap space around the source `z`, which clamps override.
//!
//! Such a trap space holds the atoms that TS(z) fixes. Conversely, a trap space whose atoms are all *possible* from
//! `z` joins with TS(z), so one of its minimal trap spaces is in scope. A derivation of those atoms stays valid until
//! a clamp opposes one of its own, so it extends a certificate just as a support does.
//!
//! A partial source stands for all its completions. The smallest trap space around it gives the premises, and a trap
//! space that is found under them must still be matched with one completion.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::{Lit, Region, Solver};

use super::{
    Context, Failure,
    completions::Completions,
    levels::{implied, is_opposed},
};
use crate::{Stop, closure::Closure, support::Support};

pub(super) struct Source {
    /// The atoms that the user gave.
    given: Vec<Node>,
    constants: Vec<Node>,
    /// An atom for each other component, sorted. Any completion is right to begin with, and the last is a good guess.
    pub completion: Vec<Node>,
    /// `None` if the source is whole.
    completions: Option<Completions>,
    possible: Closure,
    derivation: Support,
}

/// What is possible from one start, under the clamps in hand.
pub(super) struct Start<'a> {
    context: Context<'a>,
    given: &'a [Node],
    completion: &'a [Node],
    possible: &'a Closure,
    derivation: &'a mut Support,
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
            completion: rest,
            possible: Closure::new(circuit),
            derivation: Support::new(circuit),
        }
    }

    pub fn is_partial(&self) -> bool {
        self.completions.is_some()
    }

    pub fn region(&self) -> Option<Region> {
        self.completions.as_ref().map(|completions| completions.region)
    }

    /// The premises of the clamps, and then what holds of every minimal trap space in scope.
    pub fn premises(&mut self, context: Context<'_>) -> Vec<Lit> {
        let mut premises = context.premises.to_vec();
        premises.extend(self.completions.iter().flat_map(|completions| completions.premises(context.clamps)));
        premises.extend(self.saturate(context, true).fixed_atoms().map(|atom| context.lit(atom)));
        premises
    }

    /// The start at the completion in hand.
    pub fn start<'a>(&'a mut self, context: Context<'a>) -> Start<'a> {
        self.saturate(context, false)
    }

    /// Works out what is possible from the completion in hand, or from any completion.
    ///
    /// Each seed comes only after all that earlier ones give, so derivations need few clamps and few completed atoms.
    fn saturate<'a>(&'a mut self, context: Context<'a>, from_any: bool) -> Start<'a> {
        let Source { given, constants, completion, possible, derivation, .. } = self;
        let is_barred = |node: Node| context.is_clamp(node.dual());
        let may_start = |&atom: &Node| !is_overridden(context, atom);
        possible.clear();
        given.iter().chain(&*constants).copied().filter(may_start).for_each(|atom| possible.seed(atom));
        possible.spread(context.circuit, is_barred);
        let opposites = completion.iter().filter(|_| from_any).map(|atom| atom.dual());
        for atom in context.clamps.iter().chain(&*completion).copied().chain(opposites).filter(may_start) {
            possible.seed(atom);
            possible.spread(context.circuit, is_barred);
        }
        Start { context, given, completion, possible, derivation }
    }

    /// Makes `failure` one within the scope, if some completion reaches its trap space. If none does, the verifier
    /// will not find that trap space again.
    pub fn reach(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        failure: Failure,
    ) -> Result<Option<Failure>, Stop> {
        let atoms = &failure.bad_space.as_ref().expect("only a trap space is reached").atoms;
        // Most often the trap space is its own completion.
        for atom in atoms.iter().flat_map(|&atom| implied(context.circuit, atom).chain([atom])) {
            self.completion.binary_search(&atom.dual()).into_iter().for_each(|place| self.completion[place] = atom);
        }
        let start = self.start(context);
        if atoms.iter().all(|&atom| start.possible.contains(atom)) {
            return Ok(Some(start.certify(failure)));
        }
        let completions = self.completions.as_mut().expect("the premises of a whole source are exact");
        let is_reached = completions.reach(solver, context, atoms, &mut self.completion)?;
        Ok(is_reached.then(|| self.start(context).certify(failure)))
    }
}

/// Whether the clamps keep `atom` out of the start.
fn is_overridden(context: Context<'_>, atom: Node) -> bool {
    context.is_clamp(atom.dual()) || is_opposed(context.circuit, context.clamps, atom)
}

impl Start<'_> {
    /// Whether `node` holds throughout the smallest trap space around the start.
    pub fn is_fixed(&self, node: Node) -> bool {
        !self.possible.contains(node.dual())
    }

    pub fn fixed_atoms(&self) -> impl Iterator<Item = Node> {
        self.context.circuit.atoms().filter(|&atom| self.is_fixed(atom))
    }

    /// The start itself, with the clamps in place.
    pub fn configuration(&self) -> Vec<Node> {
        let start = self.given.iter().chain(self.completion);
        start.map(|&atom| if is_overridden(self.context, atom) { atom.dual() } else { atom }).collect()
    }

    /// The places in the completion of the atoms that make the possible `atoms` so.
    pub fn seeds_of(&mut self, atoms: &[Node]) -> Vec<usize> {
        let is_clamp = |node| self.context.is_clamp(node);
        let derivation = self.derivation.derive(self.context.circuit, self.possible, atoms.iter().copied(), is_clamp);
        let seeds = derivation.members().iter().filter(|&&node| self.possible.is_seed(node) && !is_clamp(node));
        seeds.filter_map(|seed| self.completion.binary_search(seed).ok()).collect()
    }

    /// Adds to `failure`, whose atoms are all possible, what makes them so.
    fn certify(self, mut failure: Failure) -> Failure {
        let (context, certificate) = (self.context, &mut failure.certificate);
        let atoms = &mut failure.bad_space.as_mut().expect("only a trap space is reached").atoms;
        let needs = certificate.needs.concat();
        let derivation = self.derivation.derive(context.circuit, self.possible, atoms.clone(), |n| needs.contains(&n));
        for atom in derivation.atoms(context.circuit).filter(|atom| !needs.contains(atom)) {
            let overrides = context.is_clamp(atom) && self.possible.is_seed(atom) && !self.given.contains(&atom);
            certificate.rest_on(context, atom, overrides);
            if self.possible.is_seed(atom) && !overrides {
                implied(context.circuit, atom).for_each(|other| certificate.rest_on(context, other, false));
            }
        }
        atoms.extend(self.fixed_atoms());
        atoms.sort_unstable();
        atoms.dedup();
        Failure { source: self.configuration(), ..failure }
    }
}
