//! Questions about the *fates* of a network, which are the minimal trap spaces that count, answered without listing
//! them.
//!
//! The verifier knows one question: is there a fate that lacks a marker? Others are put to it by adding components
//! that nothing reads. Those change no fate, and in each fate they settle to a summary of it.

use std::collections::{BTreeMap, BTreeSet};

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::{Atom, Component, Formula, Network, Subspace};

use crate::{
    Property, Stats, Stop, Verdict,
    error::valid,
    limits::{Budget, solve},
    problem::Problem,
    verdict::decide,
};

const SMALL_RULE: &str = "a rule that reads each component with one sign compiles";

pub(crate) struct Fates<'a> {
    network: &'a Network,
    /// A property with no goal, which says which minimal trap spaces count.
    scope: Property,
    budget: &'a Budget,
    /// The work of all questions so far.
    pub stats: Stats,
}

impl<'a> Fates<'a> {
    /// All minimal trap spaces count.
    pub fn new(network: &'a Network, budget: &'a Budget) -> Self {
        Fates { network, scope: Property::marker(&[]), budget, stats: Stats::default() }
    }

    /// Only those count at which `property` looks.
    pub fn within(mut self, property: &Property) -> Self {
        self.scope.source = property.source.clone();
        (self.scope.fixed_points, self.scope.allow_no_fixed_point) = (property.fixed_points, property.fixed_points);
        self
    }

    /// Those of `atoms` that every fate has, in the same order. `None` if there is no fate.
    pub fn shared(&mut self, mut atoms: Vec<Atom>) -> Result<Option<Vec<Atom>>, Stop> {
        if self.scope.source.is_none() && !self.scope.fixed_points {
            self.drop_contradicted(&mut atoms)?;
        } else if let Some(fate) = self.outside(&[])? {
            atoms.retain(|&atom| fate.contains(atom));
        } else {
            return Ok(None);
        }
        while !atoms.is_empty()
            && let Some(fate) = self.lacking(self.network, &atoms)?
        {
            atoms.retain(|&atom| fate.contains(atom));
        }
        Ok(Some(atoms))
    }

    /// Drops the atoms of which some fate has the opposite. Most go this way, and one solver serves for all.
    fn drop_contradicted(&mut self, atoms: &mut Vec<Atom>) -> Result<(), Stop> {
        let components: Vec<Component> = atoms.iter().map(|atom| atom.component()).collect();
        let (circuit, mut solver) = (Circuit::new(self.network, &components), self.budget.solver());
        let space = valid(TrapSpaceVars::new(&mut solver, &circuit, []));
        let mut open: Vec<Node> = atoms.iter().filter_map(|&atom| circuit.node(atom)).collect();
        let (mut kept, mut budget) = (BTreeSet::new(), self.budget.clone());
        // Inputs can all be turned over at once, which takes much that is downstream with them.
        let mut asked = Vec::new();
        loop {
            budget.check_with(&solver)?;
            let opposites: Vec<_> = asked.iter().map(|node: &Node| space.lit(node.dual())).collect();
            // The model is a minimal trap space, since the solver makes as much true as it can.
            match solve(solver.call().regions(space.regions()).assume(&opposites))? {
                Ok(model) => {
                    open.retain(|&node| model.is_true(space.lit(node)));
                    kept.retain(|&node| model.is_true(space.lit(node)));
                }
                Err(_) => kept.extend(open.pop()),
            }
            asked = open.iter().copied().filter(|&node| circuit.is_input(node)).collect();
            match open.last() {
                Some(&last) if asked.is_empty() => asked.push(last),
                Some(_) => {}
                None => break,
            }
        }
        self.stats.add_solver(&solver);
        atoms.retain(|&atom| circuit.node(atom).is_some_and(|node| kept.contains(&node)));
        Ok(())
    }

    /// A fate that has none of these sets of atoms in full.
    pub fn outside(&mut self, sets: &[Vec<Atom>]) -> Result<Option<Subspace>, Stop> {
        let (network, has_one) = with_any_of(self.network, sets);
        self.lacking(&network, &[Atom::new(has_one, true)])
    }

    /// A fate that has all these atoms and leaves all these components free. All minimal trap spaces must count.
    pub fn matching(&mut self, atoms: &[Atom], free: &[Component]) -> Result<Option<Subspace>, Stop> {
        // A latch can always be off, and it can stay on exactly where the atoms are fixed.
        let (network, latch) = self.network.with_phenotype(&Formula::constant(false)).expect(SMALL_RULE);
        let rule = Formula::all(atoms.iter().copied().chain([Atom::new(latch, true)]).map(Formula::atom));
        let network = network.with_rules([(latch, rule)]).expect(SMALL_RULE);
        let fixed = free.iter().flat_map(|&component| [false, true].map(|value| vec![Atom::new(component, value)]));
        let misses: Vec<_> = fixed.chain([vec![Atom::new(latch, false)]]).collect();
        let (network, has_one) = with_any_of(&network, &misses);
        self.lacking(&network, &[Atom::new(has_one, true)])
    }

    /// A fate that lacks one of `marker`, which are atoms of `extended`: the network, perhaps with more components.
    fn lacking(&mut self, extended: &Network, marker: &[Atom]) -> Result<Option<Subspace>, Stop> {
        self.budget.check()?;
        let property = Property { marker: marker.to_vec(), ..self.scope.clone() };
        let problem = Problem::new(extended, &property, self.budget).expect("the question was checked");
        let (verdict, stats) = decide(extended, &property, &problem, self.budget);
        stats.counters().for_each(|(name, value)| self.stats.add(name, value));
        let len = self.network.len();
        let cut =
            |fate: &Subspace| Subspace::from_atoms(len, fate.atoms().filter(|atom| atom.component().index() < len));
        match verdict {
            Verdict::Holds => Ok(None),
            Verdict::Fails(example) => Ok(example.trap_space().map(cut)),
            Verdict::Stopped(stop) => Err(stop),
        }
    }
}

/// The network with a further component, which a fate fixes to 1 exactly if it has one of the `sets` in full.
///
/// The rule `x | !x` would be 1 even where `x` oscillates. So where both values occur, the 0 is read from a copy of
/// `x`, which a fate fixes exactly if it fixes `x`.
fn with_any_of(network: &Network, sets: &[Vec<Atom>]) -> (Network, Component) {
    let all: BTreeSet<Atom> = sets.iter().flatten().copied().collect();
    let (mut network, mut stand_ins) = (network.clone(), BTreeMap::new());
    for &off in all.iter().filter(|atom| !atom.value() && all.contains(&atom.opposite())) {
        let copy;
        (network, copy) = network.with_phenotype(&Formula::atom(off.opposite())).expect(SMALL_RULE);
        stand_ins.insert(off, Atom::new(copy, false));
    }
    let read = |atom: &Atom| Formula::atom(*stand_ins.get(atom).unwrap_or(atom));
    let rule = Formula::any(sets.iter().map(|set| Formula::all(set.iter().map(read))));
    network.with_phenotype(&rule).expect(SMALL_RULE)
}
