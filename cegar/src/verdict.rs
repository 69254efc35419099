//! The verifier's answer for one network, in the user's terms: with a counter-example over all components.

use trapline_encoder::{Node, TrapSpaceVars};
use trapline_network::{Atom, Component, Network, Subspace};
use trapline_solver::Solver;

use crate::{
    Property, Stats, Stop,
    error::valid,
    limits::{Budget, solve},
    problem::Problem,
    trapspaces::{saturate, whole_circuit},
    verifier::Verifier,
};

/// Whether a property holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// It does.
    Holds,
    /// It does not.
    Fails(CounterExample),
    /// The search gave up before it knew.
    Stopped(Stop),
}

/// What breaks a property.
#[derive(Clone, Debug)]
pub struct CounterExample {
    trap_space: Option<Subspace>,
    source: Option<Subspace>,
    breach: Breach,
}

impl CounterExample {
    /// A minimal trap space of the whole, perturbed network. There is none to show for [`Breach::NoFixedPoint`].
    pub fn trap_space(&self) -> Option<&Subspace> {
        self.trap_space.as_ref()
    }

    /// If the property has a source: a configuration from which the trap space is reachable, or no fixed point is. It
    /// is the source with the clamps in place, and with values for the components that the source leaves out.
    pub fn source(&self) -> Option<&Subspace> {
        self.source.as_ref()
    }

    /// What is wrong with it.
    pub fn breach(&self) -> &Breach {
        &self.breach
    }
}

/// The way in which a property is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Breach {
    /// The trap space fixes the opposite of this marker atom.
    WrongValue(Atom),
    /// The trap space leaves the component of this marker atom free.
    LeftFree(Atom),
    /// The phenotype's formula is false somewhere in the trap space.
    Phenotype,
    /// The trap space is no fixed point: it leaves this component free.
    Cycle(Component),
    /// A fixed point is demanded, and there is none.
    NoFixedPoint,
}

/// Decides `problem`, which is `property` on `network`, with no clamp.
pub(crate) fn decide(network: &Network, property: &Property, problem: &Problem, budget: &Budget) -> (Verdict, Stats) {
    let mut solver = budget.solver();
    let mut verifier = Verifier::new(&mut solver, problem, &[], budget.clone());
    let verdict = judge(network, property, problem, &mut solver, &mut verifier).unwrap_or_else(Verdict::Stopped);
    let mut stats = Stats::default();
    stats.add_solver(&solver);
    verifier.add_stats(&mut stats);
    (verdict, stats)
}

fn judge(
    network: &Network,
    property: &Property,
    problem: &Problem,
    solver: &mut Solver,
    verifier: &mut Verifier,
) -> Result<Verdict, Stop> {
    let Some(failure) = verifier.verify(solver, problem, &[])? else { return Ok(Verdict::Holds) };
    // The circuit has only the components that matter, and perhaps one more for the phenotype.
    let atom_of =
        |&node: &Node| Some(problem.circuit.atom(node)).filter(|atom| Some(atom.component()) != problem.phenotype);
    let source = property.source.as_ref().map(|given| {
        let zeros = network.components().map(|component| Atom::new(component, false));
        let chosen = given.iter().copied().chain(failure.source.iter().filter_map(atom_of));
        Subspace::from_atoms(network.len(), zeros.chain(chosen))
    });
    let Some(bad) = &failure.bad_space else {
        return Ok(Verdict::Fails(CounterExample { trap_space: None, source, breach: Breach::NoFixedPoint }));
    };
    let mut nodes = verifier.counter_example(solver, problem, bad, &[])?;
    nodes.sort_unstable();
    let mut atoms: Vec<Atom> = nodes.iter().filter_map(atom_of).collect();
    source.iter().for_each(|source| atoms.extend(saturate(network, source).atoms()));
    let trap_space = extend(network, &atoms, solver)?;

    let unmet = problem.marker.iter().filter(|node| nodes.binary_search(node).is_err());
    let breaches = unmet.map(|node| match atom_of(node) {
        None => Breach::Phenotype,
        Some(atom) if trap_space.contains(atom.opposite()) => Breach::WrongValue(atom),
        Some(atom) => Breach::LeftFree(atom),
    });
    let breach = breaches.min_by_key(|breach| !matches!(breach, Breach::WrongValue(_)));
    let free = || network.components().find(|&component| trap_space.get(component).is_none()).map(Breach::Cycle);
    let breach = breach.or_else(free).expect("a counter-example misses the goal");
    Ok(Verdict::Fails(CounterExample { trap_space: Some(trap_space), source, breach }))
}

/// A minimal trap space of the whole network that holds the trap space `atoms`.
fn extend(network: &Network, atoms: &[Atom], solver: &mut Solver) -> Result<Subspace, Stop> {
    let circuit = whole_circuit(network);
    let space = valid(TrapSpaceVars::new(solver, &circuit, []));
    let given: Vec<_> = atoms.iter().filter_map(|&atom| circuit.node(atom)).map(|node| space.lit(node)).collect();
    let model = solve(solver.call().regions(space.regions()).premises(&given))?;
    let model = model.expect("every trap space holds a minimal one");
    let fixed = circuit.atoms().filter(|&node| model.is_true(space.lit(node)));
    Ok(Subspace::from_atoms(network.len(), fixed.map(|node| circuit.atom(node))))
}
