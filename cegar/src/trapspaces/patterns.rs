//! Lists the different *patterns* that the minimal trap spaces have on some components: each is 0, 1 or free.
//!
//! The walk is depth first over the shown components. It asks for a minimal trap space that agrees with the last
//! pattern up to some place and differs there, so the work follows the patterns and not the trap spaces.
//!
//! A fixed value is a plain assumption. A free component is harder, as a trap space that leaves it free may have a
//! smaller one inside that fixes it. Loop lemmas settle that in a few rounds as a rule, and the verifier does the rest.

use trapline_encoder::Node;
use trapline_network::{Atom, Component, Subspace};
use trapline_solver::Lit;

use super::{MinimalTrapSpaces, fixed_atoms, holding};
use crate::{Status, Stop, error::valid, fates::Fates, limits::solve, thresholds::PATTERN_ROUNDS};

/// The value of a component in a pattern. `None` is free.
type Value = Option<bool>;

/// Where the walk stands.
pub(super) struct Patterns {
    /// The atom `c=1` of each shown component.
    shown: Vec<Node>,
    /// The last pattern, and by place the values that have not been tried after its beginning.
    places: Vec<(Value, Vec<Value>)>,
    /// By place: whether the verifier has been asked if the component is ever free.
    is_examined: Vec<bool>,
}

impl Patterns {
    pub fn new(shown: Vec<Node>) -> Self {
        Patterns { places: Vec::new(), is_examined: vec![false; shown.len()], shown }
    }

    /// Tries one more beginning. Returns the atoms of a new pattern if there is one with it.
    pub fn visit(&mut self, search: &mut MinimalTrapSpaces) -> Result<Option<Vec<Node>>, Stop> {
        if let Some((value, untried)) = self.places.last_mut() {
            *value = untried.pop().expect("a place with nothing to try has been left");
        }
        let found = self.find(search)?;
        if let Some(atoms) = &found {
            for &on in &self.shown[self.places.len()..] {
                let value = [on.dual(), on].into_iter().find(|atom| atoms.binary_search(atom).is_ok()).map(Node::value);
                let others = [None, Some(true), Some(false)].into_iter().filter(|&other| other != value);
                self.places.push((value, others.collect()));
            }
        }
        let pattern = found.map(|_| self.beginning().0);
        while self.places.pop_if(|(_, untried)| untried.is_empty()).is_some() {}
        if self.places.is_empty() {
            search.status = Status::Complete;
        }
        Ok(pattern)
    }

    /// The atoms that the places so far fix, and the atom `c=1` of each component that they leave free.
    fn beginning(&self) -> (Vec<Node>, Vec<Node>) {
        let (mut fixed, mut free) = (Vec::new(), Vec::new());
        for (&on, (value, _)) in self.shown.iter().zip(&self.places) {
            match value {
                Some(value) => fixed.push(if *value { on } else { on.dual() }),
                None => free.push(on),
            }
        }
        (fixed, free)
    }

    /// The sorted atoms of a minimal trap space whose pattern has the beginning in hand.
    fn find(&mut self, search: &mut MinimalTrapSpaces) -> Result<Option<Vec<Node>>, Stop> {
        let (fixed, free) = self.beginning();
        let refused = free.iter().flat_map(|&on| [on, on.dual()]).map(|atom| !search.space.lit(atom));
        let assumed: Vec<Lit> = fixed.iter().map(|&atom| search.space.lit(atom)).chain(refused).collect();
        let mut rounds = 0;
        loop {
            search.budget.check_with(&search.solver)?;
            let (circuit, space) = (&search.circuit, &search.space);
            let Ok(model) = solve(search.solver.call().regions(space.regions()).assume(&assumed))? else {
                return Ok(None);
            };
            let atoms = fixed_atoms(circuit, space, model);
            if free.is_empty() {
                return Ok(Some(atoms));
            }
            if rounds == PATTERN_ROUNDS {
                break;
            }
            rounds += 1;
            let holds = holding(circuit, space, model);
            if search.extend(&atoms, &holds)?.is_none() {
                return Ok(Some(atoms));
            }
        }
        // What the verifier refutes is kept as a clause. One about a single component spares it the most work.
        let last = self.places.len() - 1;
        if self.places[last].0.is_none() && !std::mem::replace(&mut self.is_examined[last], true) {
            let on = self.shown[last];
            if verify(search, &[], &[on])?.is_none() {
                valid(search.solver.add_clause(&[search.space.lit(on), search.space.lit(on.dual())]));
                return Ok(None);
            }
        }
        verify(search, &fixed, &free)
    }
}

/// Has the verifier look for a minimal trap space with the `fixed` atoms that leaves the components of `free` free.
fn verify(search: &mut MinimalTrapSpaces, fixed: &[Node], free: &[Node]) -> Result<Option<Vec<Node>>, Stop> {
    let circuit = &search.circuit;
    let fixed: Vec<Atom> = fixed.iter().map(|&node| circuit.atom(node)).collect();
    let free: Vec<Component> = free.iter().map(|&node| circuit.atom(node).component()).collect();
    let fate = Fates::new(circuit.network(), &search.budget).matching(&fixed, &free)?;
    Ok(fate.map(|fate: Subspace| circuit.atoms().filter(|&node| fate.contains(circuit.atom(node))).collect()))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{
        TrapSpaces,
        oracle::Cube,
        random::{Model, fixes, for_all},
    };

    /// This build sends every question about a free component to the verifier, which the integration tests seldom reach.
    #[test]
    fn the_verifier_finds_the_same_patterns() {
        fn property(model: Model, mask: u8) {
            let (network, mask) = (model.network(), u32::from(mask));
            let shown: Vec<Component> = network.components().filter(|shown| mask >> shown.index() & 1 == 1).collect();
            let cut = |space: Cube| Cube { fixed: space.fixed & mask, values: space.values & mask };
            let expected: BTreeSet<Cube> = model.table().minimal_trap_spaces().into_iter().map(cut).collect();
            let patterns = TrapSpaces::new(&network).show(&shown).run().unwrap();
            let mut found: Vec<Cube> = patterns.map(|own| Cube::of(&fixes(&Vec::from_iter(own.atoms())))).collect();
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(expected));
        }
        for_all(43, 2000, property as fn(Model, u8));
    }
}
