//! Does a network, with some clamps, have a property? If not, why not?

use trapline_encoder::{Node, TrapSpaceVars};
use trapline_network::{Atom, Component, Network, Subspace};
use trapline_solver::{Outcome, Solver};

use crate::{
    Error, Explanation, Limits, Property, Stats, Stop,
    error::{check_assignment, valid},
    explain::explain,
    limits::Budget,
    problem::Problem,
    trapspaces::{saturate, whole_circuit},
    verifier::Verifier,
};

/// Checks one perturbation.
///
/// ```
/// use trapline_cegar::{Check, Property, Verdict};
/// use trapline_network::Network;
///
/// let network = Network::from_bnet("a, !b\nb, !a")?;
/// let marker = Property::marker(&network.names().parse_assignment("a=1")?);
/// assert!(matches!(Check::new(&network, marker.clone()).run()?.verdict, Verdict::Fails(_)));
///
/// let clamps = network.names().parse_assignment("b=0")?;
/// assert!(matches!(Check::new(&network, marker).perturb(&clamps).run()?.verdict, Verdict::Holds));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Check {
    network: Network,
    property: Property,
    clamps: Vec<Atom>,
    explains: bool,
    limits: Limits,
}

/// The answer to a [`Check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Whether the property holds.
    pub verdict: Verdict,
    /// If it holds and [`Check::explain`] asked for it: why, unless a limit stopped the search for that.
    pub explanation: Option<Result<Explanation, Stop>>,
    /// The work that the verdict took.
    pub stats: Stats,
}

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

impl Check {
    /// Asks whether `network` has `property`.
    pub fn new(network: &Network, property: Property) -> Self {
        Check { network: network.clone(), property, clamps: Vec::new(), explains: false, limits: Limits::new() }
    }

    /// Replaces these components' rules by constants first. A later call replaces the whole list.
    pub fn perturb(mut self, clamps: &[Atom]) -> Self {
        self.clamps = clamps.to_vec();
        self
    }

    /// Also asks why the property holds, if it does. That may take several more searches.
    ///
    /// ```
    /// use trapline_cegar::{Check, Property, Reason};
    /// use trapline_network::Network;
    ///
    /// let network = Network::from_bnet("a, !b\nb, !a")?;
    /// let atoms = |text| network.names().parse_assignment(text);
    /// let check = Check::new(&network, Property::marker(&atoms("a=1")?)).perturb(&atoms("b=0")?);
    /// let checked = check.explain(true).run()?;
    /// let Some(Ok(explanation)) = checked.explanation else { unreachable!() };
    /// assert_eq!(explanation.steps[0].reason, Reason::Clamp);
    /// assert_eq!((&explanation.steps[1].atoms, &explanation.steps[1].given), (&atoms("a=1")?, &atoms("b=0")?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(mut self, explain: bool) -> Self {
        self.explains = explain;
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Answers the question.
    pub fn run(self) -> Result<Checked, Error> {
        let budget = self.limits.start();
        check_assignment("perturbation", &self.clamps, self.network.names())?;
        let network = self.network.with_constants(&self.clamps);
        let mut property = self.property;
        if let Some(source) = &mut property.source {
            check_assignment("source", source, network.names())?;
            *source = Subspace::from_atoms(network.len(), source.iter().chain(&self.clamps).copied()).atoms().collect();
        }
        let problem = Problem::new(&network, &property, &budget)?;
        let mut checked = decide(&network, &property, &problem, &budget);
        if self.explains && matches!(checked.verdict, Verdict::Holds) {
            checked.explanation = Some(explain(&problem, &property, &self.clamps, &budget));
        }
        Ok(checked)
    }
}

/// Decides `problem`, which is `property` on `network`, with no clamp.
pub(crate) fn decide(network: &Network, property: &Property, problem: &Problem, budget: &Budget) -> Checked {
    let mut solver = budget.solver();
    let mut verifier = Verifier::new(&mut solver, problem, &[], budget.clone());
    let verdict = judge(network, property, problem, &mut solver, &mut verifier).unwrap_or_else(Verdict::Stopped);
    let mut stats = Stats::default();
    stats.add_solver(&solver);
    verifier.add_stats(&mut stats);
    Checked { verdict, explanation: None, stats }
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
    if failure.lacks_fixed_point {
        return Ok(Verdict::Fails(CounterExample { trap_space: None, source, breach: Breach::NoFixedPoint }));
    }
    let mut nodes = verifier.counter_example(solver, problem)?;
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
    match valid(solver.call().regions(space.regions()).premises(&given).solve()) {
        Outcome::Sat(model) => {
            let fixed = circuit.atoms().filter(|&node| model.is_true(space.lit(node)));
            Ok(Subspace::from_atoms(network.len(), fixed.map(|node| circuit.atom(node))))
        }
        Outcome::Unsat(_) => unreachable!("every trap space holds a minimal one"),
        Outcome::Stopped(stop) => Err(Stop::of(stop)),
    }
}
