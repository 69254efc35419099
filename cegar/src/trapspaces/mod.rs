//! Lists the minimal trap spaces, in memory that does not grow with their number.
//!
//! **A model is maximal.** The solver decides every variable true, so whatever a model leaves false is implied by the
//! clauses, the assumptions and literals that are true in it. No other model under those assumptions has more atoms.
//! Every clause holds of each minimal trap space that is still to be listed, and a clause that excludes a listed one
//! is positive, so it holds of a trap space only if it holds of those inside. With no negative assumption, a model is
//! therefore a minimal trap space that is new.
//!
//! **The walk.** The decisions of a model determine it. The next call keeps all but the last and assumes that one
//! false, as a depth-first search would, so no clause is needed to keep an answer from coming twice.
//!
//! **Refused nodes.** A node that is assumed false is harmless once its dual is true, as always happens for an input.
//! If it is left free, a second call asks whether the model extends. If it does, a lemma rules it out.

mod patterns;

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::{Atom, Component, Network, Subspace};
use trapline_solver::{Assignment, Lit, Solver};

use self::patterns::Patterns;
use crate::{
    Error, Limits, Stats, Status, Stop,
    closure::Closure,
    error::{check_assignment, check_known, valid},
    limits::{Budget, solve},
    loops::loop_lemma,
    support::Support,
};

/// This many of the first answers are also excluded by a clause. With few answers, that ends the walk in one call.
const BLOCKED_ANSWERS: u64 = 16;

/// Lists the minimal trap spaces of a network.
///
/// ```
/// use trapline_cegar::{Status, TrapSpaces};
/// use trapline_network::Network;
///
/// let network = Network::from_bnet("a, !b\nb, !a\nc, a & !c")?;
/// let mut answers = TrapSpaces::new(&network).run()?;
/// let mut spaces: Vec<String> = answers.by_ref().map(|space| space.to_string()).collect();
/// assert_eq!(answers.status(), Status::Complete);
/// spaces.sort();
/// assert_eq!(spaces, ["010", "10*"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct TrapSpaces {
    network: Network,
    clamps: Vec<Atom>,
    fixed_points: bool,
    shown: Option<Vec<Component>>,
    limits: Limits,
}

impl TrapSpaces {
    /// Asks for all minimal trap spaces of `network`.
    pub fn new(network: &Network) -> Self {
        TrapSpaces {
            network: network.clone(),
            clamps: Vec::new(),
            fixed_points: false,
            shown: None,
            limits: Limits::new(),
        }
    }

    /// Replaces these components' rules by constants first. A later call replaces the whole list.
    pub fn perturb(mut self, clamps: &[Atom]) -> Self {
        self.clamps = clamps.to_vec();
        self
    }

    /// Lists only those that fix every component.
    pub fn fixed_points(mut self, only: bool) -> Self {
        self.fixed_points = only;
        self
    }

    /// Lists instead the different patterns that they have on these components, each once. An answer leaves all other
    /// components free. The work follows the number of patterns, however many trap spaces share one.
    pub fn show(mut self, components: &[Component]) -> Self {
        self.shown = Some(components.to_vec());
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Checks the question, and returns its answers, which are searched for as they are read.
    pub fn run(self) -> Result<MinimalTrapSpaces, Error> {
        let budget = self.limits.start();
        check_assignment("perturbation", &self.clamps, self.network.names())?;
        let ons: Option<Vec<Atom>> =
            self.shown.as_ref().map(|shown| shown.iter().map(|&c| Atom::new(c, true)).collect());
        check_known("list to show", ons.as_deref().unwrap_or_default(), self.network.len())?;
        let network = self.network.with_constants(&self.clamps);
        // Whether a trap space is a fixed point depends on all components, but its pattern only on those upstream.
        let circuit = match &self.shown {
            Some(shown) if !self.fixed_points => Circuit::new(&network, shown),
            _ => whole_circuit(&network),
        };
        let patterns = ons.map(|ons| Patterns::new(ons.into_iter().filter_map(|on| circuit.node(on)).collect()));
        let mut solver = budget.solver();
        let space = valid(TrapSpaceVars::new(&mut solver, &circuit, []));
        for on in circuit.atoms().filter(|atom| self.fixed_points && atom.value()) {
            valid(solver.add_clause(&[space.lit(on), space.lit(on.dual())]));
        }
        let status = Status::Running;
        Ok(MinimalTrapSpaces {
            circuit,
            solver,
            space,
            budget,
            path: Vec::new(),
            patterns,
            status,
            found: 0,
            lemmas: 0,
        })
    }
}

/// The smallest trap space that holds `subspace`: the configurations that the most permissive semantics can reach.
///
/// ```
/// use trapline_cegar::smallest_trap_space;
/// use trapline_network::{Network, Subspace};
///
/// let network = Network::from_bnet("a, a\nb, a\nc, !a")?;
/// let start = Subspace::from_atoms(3, network.names().parse_assignment("a=1,b=0,c=0")?);
/// assert_eq!(smallest_trap_space(&network, &start)?.to_string(), "1*0");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn smallest_trap_space(network: &Network, subspace: &Subspace) -> Result<Subspace, Error> {
    if subspace.len() != network.len() {
        return Err(Error::Incompatible("the subspace and the network differ in their number of components"));
    }
    check_assignment("subspace", &Vec::from_iter(subspace.atoms()), network.names())?;
    Ok(saturate(network, &Subspace::from_atoms(network.len(), network.names().with_implied(subspace.atoms()))))
}

/// The same, for a subspace of the right length.
pub(crate) fn saturate(network: &Network, subspace: &Subspace) -> Subspace {
    let circuit = whole_circuit(network);
    let mut possible = Closure::new(&circuit);
    let allowed = circuit.atoms().filter(|&atom| !subspace.contains(circuit.atom(atom.dual())));
    allowed.chain(Closure::constants(&circuit)).for_each(|atom| possible.seed(atom));
    possible.spread(&circuit, |_| false);
    let fixed = circuit.atoms().filter(|atom| !possible.contains(atom.dual()));
    Subspace::from_atoms(network.len(), fixed.map(|atom| circuit.atom(atom)))
}

/// The circuit of every component.
pub(crate) fn whole_circuit(network: &Network) -> Circuit {
    Circuit::new(network, &network.components().collect::<Vec<Component>>())
}

/// The answers of [`TrapSpaces::run`], in an order that depends on the network alone.
///
/// When the iterator ends, [`status`](Self::status) says whether that was all.
#[must_use = "nothing is searched until the answers are asked for"]
pub struct MinimalTrapSpaces {
    circuit: Circuit,
    solver: Solver,
    space: TrapSpaceVars,
    budget: Budget,
    /// The branch in hand. A negative literal stands for a node whose positive side is finished.
    path: Vec<Lit>,
    /// The walk over patterns, which takes the place of `path` if they are asked for.
    patterns: Option<Patterns>,
    status: Status,
    found: u64,
    lemmas: u64,
}

impl MinimalTrapSpaces {
    /// Whether the search goes on, has given every answer, or was stopped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Counts the remaining answers, which takes less time than listing them.
    pub fn count_rest(&mut self) -> u64 {
        std::iter::from_fn(|| self.step(false)).fold(0, |count, _| count + 1)
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        stats.add_solver(&self.solver);
        stats.add("loop lemmas", self.lemmas);
        stats
    }

    /// Finds one more answer. Its atoms may be left out unless they are `wanted`.
    fn step(&mut self, wanted: bool) -> Option<Vec<Node>> {
        while self.status == Status::Running {
            match self.visit(wanted) {
                Ok(None) => {}
                Ok(answer) => return answer,
                Err(stop) => self.status = Status::Stopped(stop),
            }
        }
        None
    }

    /// Makes one call on the branch in hand. Moves on if it gives an answer or there is none.
    fn visit(&mut self, wanted: bool) -> Result<Option<Vec<Node>>, Stop> {
        if let Some(mut patterns) = self.patterns.take() {
            let pattern = patterns.visit(self);
            self.patterns = Some(patterns);
            return pattern;
        }
        self.budget.check_with(&self.solver)?;
        let (circuit, space, depth) = (&self.circuit, &self.space, self.path.len());
        let model = match solve(self.solver.call().regions(space.regions()).assume(&self.path))? {
            Ok(model) => model,
            Err(refutation) => {
                let core = valid(refutation.core()).lits();
                self.path.truncate(self.path.iter().rposition(|lit| core.contains(lit)).map_or(0, |last| last + 1));
                self.turn();
                return Ok(None);
            }
        };
        let mut refused = self.path.iter().filter_map(|&lit| space.node(!lit));
        let is_doubtful = refused.any(|node| !model.is_true(space.lit(node.dual())));
        let is_blocked = self.found < BLOCKED_ANSWERS;
        let atoms = if wanted || is_doubtful || is_blocked { fixed_atoms(circuit, space, model) } else { Vec::new() };
        push_decisions(model, &mut self.path);
        if is_doubtful {
            let holds = holding(circuit, space, model);
            if let Some(smaller) = self.extend(&atoms, &holds)? {
                // It takes a refused node, so it has been listed.
                self.block(&smaller);
                self.path.truncate(depth);
                return Ok(None);
            }
        }
        if is_blocked {
            self.block(&atoms);
        }
        self.found += 1;
        self.turn();
        Ok(Some(atoms))
    }

    /// Goes to the next branch: the last decision that has had only its positive side is refused.
    fn turn(&mut self) {
        match self.path.iter().rposition(|lit| lit.is_positive()) {
            Some(last) => {
                self.path.truncate(last + 1);
                self.path[last] = !self.path[last];
            }
            None => self.status = Status::Complete,
        }
    }

    /// Excludes a listed answer. Any other minimal trap space contradicts it, or the two would join into a smaller.
    fn block(&mut self, atoms: &[Node]) {
        let opposites: Vec<Lit> = atoms.iter().map(|atom| self.space.lit(atom.dual())).collect();
        valid(self.solver.add_lemma(&opposites));
    }

    /// The atoms of a smaller trap space inside that of `atoms`, in which the nodes of `holds` hold. If there is one, a
    /// lemma rules out all trap spaces that extend in the same way.
    fn extend(&mut self, atoms: &[Node], holds: &[bool]) -> Result<Option<Vec<Node>>, Stop> {
        let (circuit, space) = (&self.circuit, &self.space);
        let given: Vec<Lit> = atoms.iter().map(|&atom| space.lit(atom)).collect();
        let model = solve(self.solver.call().regions(space.regions()).assume(&given))?;
        let model = model.expect("the last model is still one");
        let smaller = fixed_atoms(circuit, space, model);
        let Some(&gained) = smaller.iter().find(|atom| !holds[atom.index()]) else { return Ok(None) };
        let is_given = |node: &Node| holds[node.index()];
        let cost = |_, input| model.is_true(space.lit(input)).then(|| usize::from(!is_given(&input)));
        let mut support = Support::new(circuit);
        let members = support.find(circuit, [gained], |node| is_given(&node), cost).members().iter().copied();
        let lemma = loop_lemma(circuit, space, members.clone().filter(|n| !is_given(n)), members.filter(is_given));
        valid(self.solver.add_lemma(&lemma));
        self.lemmas += 1;
        Ok(Some(smaller))
    }
}

fn fixed_atoms(circuit: &Circuit, space: &TrapSpaceVars, model: Assignment<'_>) -> Vec<Node> {
    circuit.atoms().filter(|&atom| model.is_true(space.lit(atom))).collect()
}

/// By node: whether it holds in `model`.
fn holding(circuit: &Circuit, space: &TrapSpaceVars, model: Assignment<'_>) -> Vec<bool> {
    circuit.nodes().map(|node| model.is_true(space.lit(node))).collect()
}

/// Extends `path`, which are the assumptions of `model`, with its decisions.
fn push_decisions(model: Assignment<'_>, path: &mut Vec<Lit>) {
    let lits = model.lits();
    let mut start = 0;
    loop {
        start += lits[start..].partition_point(|lit| model.level(lit.var()) <= Some(path.len()));
        let Some(&decision) = lits.get(start) else { return };
        path.push(decision);
    }
}

impl Iterator for MinimalTrapSpaces {
    type Item = Subspace;

    fn next(&mut self) -> Option<Subspace> {
        let atoms = self.step(true)?.into_iter().map(|atom| self.circuit.atom(atom));
        Some(Subspace::from_atoms(self.circuit.network().len(), atoms))
    }
}

impl std::iter::FusedIterator for MinimalTrapSpaces {}

impl std::fmt::Debug for MinimalTrapSpaces {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MinimalTrapSpaces").field("status", &self.status).finish_non_exhaustive()
    }
}
