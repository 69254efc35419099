//! The abstraction of Riva and others (2023): which perturbations may still work, given the counter-examples so far.
//!
//! Each requirement adds one copy of the network, in a region of its own. All copies share the clamp variables. A
//! copy asks for anything only while the literal `active` is true, so it can never contradict the solver that it
//! shares with the verifier.

use fixedbitset::FixedBitSet;
use trapline_network::{Atom, Connective};
use trapline_solver::{Bdd, Branch, Cardinality, Definitions, Diagram, Error, Lit, Region, Solver, Term};

use crate::{Circuit, Node};

/// A rule that is not unate.
#[derive(Clone, Debug)]
struct Branching {
    diagram: Diagram,
    /// By level: the atoms that fix its component to 0 and to 1.
    levels: Vec<[Node; 2]>,
}

impl Branching {
    fn of(circuit: &Circuit, atom: Node) -> Option<Branching> {
        let mut levels: Vec<[Node; 2]> = Vec::new();
        let branches = circuit.diagram(atom)?.nodes()[2..].iter().map(|node| {
            let on = circuit.node(Atom::new(node.component, true)).expect("a circuit holds its regulators");
            if levels.last() != Some(&[on.dual(), on]) {
                levels.push([on.dual(), on]);
            }
            Branch { level: levels.len() as u32 - 1, children: [node.low, node.high] }
        });
        Some(Branching { diagram: Diagram::new(branches).expect("a rule's BDD is ordered"), levels })
    }
}

/// Variables for clamps, and requirements that every working perturbation meets.
///
/// A call asks about [`regions`](Self::regions) and assumes [`active`](Self::active).
#[derive(Clone, Debug)]
pub struct Abstraction {
    /// That of the clamps, then one a copy.
    regions: Vec<Region>,
    active: Lit,
    /// By atom.
    clamps: Vec<Option<Lit>>,
    /// By size.
    bounds: Vec<Lit>,
    marker: Vec<Node>,
    /// The nodes that can help a trap space to hold the marker.
    helpful: FixedBitSet,
    /// By component.
    branchings: Vec<Option<Branching>>,
    /// The region of `require_good`, until a stronger requirement replaces it.
    first_guess: Option<Region>,
}

/// One copy's literals, by node.
type Lits = Vec<Option<Lit>>;

impl Abstraction {
    /// Adds to `solver` a variable for each atom of `clampable`, and a bound for each size up to `max_size`.
    pub fn new(
        solver: &mut Solver,
        circuit: &Circuit,
        marker: &[Node],
        clampable: &[Node],
        max_size: usize,
    ) -> Result<Abstraction, Error> {
        let region = solver.new_region();
        let active = solver.new_var_in(region)?.positive();
        let mut clamps = vec![None; circuit.atom_count()];
        for atom in clampable {
            let clamp = solver.new_var_in(region)?.positive();
            solver.fix_phase(!clamp)?;
            clamps[atom.index()] = Some(clamp);
            if let Some(opposite) = clamps[atom.dual().index()] {
                solver.add_clause(&[!clamp, !opposite])?;
            }
        }
        let mut count = Cardinality::new(clamps.iter().flatten().copied()).expect("each clamp has its own variable");
        let mut bounds = Vec::new();
        for size in 0..=max_size.min(clampable.len()) {
            bounds.push(solver.new_var_in(region)?.positive());
            solver.fix_phase(!bounds[size])?;
            count = count.at_most_if(bounds[size], size);
        }
        solver.add_propagator(region, count)?;

        let branchings = circuit.atoms().filter(|on| on.value()).map(|on| Branching::of(circuit, on)).collect();
        let (regions, marker, helpful) = (vec![region], marker.to_vec(), FixedBitSet::new());
        let mut abstraction =
            Abstraction { regions, active, clamps, bounds, marker, helpful, branchings, first_guess: None };
        abstraction.helpful = abstraction.ancestors(circuit, abstraction.marker.iter().copied());
        Ok(abstraction)
    }

    /// The regions that a call asks about. The first is that of the clamps.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The literal under which the requirements bind.
    pub fn active(&self) -> Lit {
        self.active
    }

    /// The literal that says `atom` is clamped, if it can be.
    #[inline]
    pub fn clamp(&self, atom: Node) -> Option<Lit> {
        self.clamps.get(atom.index()).copied().flatten()
    }

    /// The literal that allows at most `size` clamps, unless that is over the largest size or the number of clamps.
    pub fn at_most(&self, size: usize) -> Option<Lit> {
        self.bounds.get(size).copied()
    }

    /// Requires that there is a good trap space.
    pub fn require_good(&mut self, solver: &mut Solver, circuit: &Circuit) -> Result<(), Error> {
        let region = self.open_region(solver);
        self.first_guess = Some(region);
        self.add_good_space(solver, circuit, region).map(drop)
    }

    /// Requires a good trap space that is consistent with TS(x).
    ///
    /// `x` has one atom for each component, in the circuit's order. Clamps override it.
    pub fn require_good_within(&mut self, solver: &mut Solver, circuit: &Circuit, x: &[Node]) -> Result<(), Error> {
        if let Some(weaker) = self.first_guess.take() {
            self.regions.retain(|&region| region != weaker);
            solver.retire(weaker)?;
        }
        let region = self.open_region(solver);
        let space = self.add_good_space(solver, circuit, region)?;
        let flips = self.add_saturation(solver, circuit, region, &self.helpful, x, false)?;
        for atom in x {
            if let (Some(fixed), Some(flip)) = (space[atom.dual().index()], flips[atom.dual().index()]) {
                solver.add_clause(&[!fixed, flip])?;
            }
        }
        Ok(())
    }

    /// Requires a trap space strictly inside TS(x), unless the clamps override an atom in which `x` breaks the marker.
    ///
    /// `x` is as for [`require_good_within`](Self::require_good_within).
    pub fn require_not_minimal(&mut self, solver: &mut Solver, circuit: &Circuit, x: &[Node]) -> Result<(), Error> {
        let Some(&broken) = self.marker.iter().find(|&&atom| x[atom.signal()] != atom) else { return Ok(()) };
        let (region, all) = (self.open_region(solver), self.ancestors(circuit, circuit.atoms()));
        let space = self.add_space(solver, circuit, region, &all)?;
        let flips = self.add_saturation(solver, circuit, region, &all, x, true)?;
        let mut ways: Vec<Lit> = [!self.active].into_iter().chain(self.clamp(broken)).collect();
        for &atom in x {
            let lit = |copy: &Lits, node: Node| copy[node.index()].expect("every atom is in the copy");
            let (kept, flipped, flip) = (lit(&space, atom), lit(&space, atom.dual()), lit(&flips, atom.dual()));
            // The component is free in TS(x) and fixed in the trap space.
            let narrowed = solver.new_var_in(region)?.positive();
            solver.add_clause(&[!flipped, flip])?;
            solver.add_clause(&[!narrowed, flip])?;
            solver.add_clause(&[!narrowed, kept, flipped])?;
            self.clamp(atom.dual()).map_or(Ok(()), |clamp| solver.add_clause(&[!narrowed, !clamp]))?;
            ways.push(narrowed);
        }
        solver.add_clause(&ways)
    }

    fn open_region(&mut self, solver: &mut Solver) -> Region {
        let region = solver.new_region();
        self.regions.push(region);
        region
    }

    fn branching(&self, circuit: &Circuit, node: Node) -> Option<&Branching> {
        self.branchings.get(node.signal()).filter(|_| circuit.is_atom(node))?.as_ref()
    }

    /// `targets` and all that they read. The gates of a rule that is not unate are passed over for its diagram.
    fn ancestors(&self, circuit: &Circuit, targets: impl Iterator<Item = Node>) -> FixedBitSet {
        let mut met = FixedBitSet::with_capacity(circuit.node_count());
        let mut stack: Vec<Node> = targets.collect();
        while let Some(node) = stack.pop() {
            if !met.put(node.index()) {
                stack.extend(self.branching(circuit, node).map_or(circuit.gate(node).1, |b| b.levels.as_flattened()));
            }
        }
        met
    }

    fn add_good_space(&self, solver: &mut Solver, circuit: &Circuit, region: Region) -> Result<Lits, Error> {
        let space = self.add_space(solver, circuit, region, &self.helpful)?;
        for lit in self.marker.iter().filter_map(|atom| space[atom.index()]) {
            solver.add_clause(&[!self.active, lit])?;
        }
        Ok(space)
    }

    /// A trap space among `nodes`: each node that holds is clamped or has its gate.
    fn add_space(
        &self,
        solver: &mut Solver,
        circuit: &Circuit,
        region: Region,
        nodes: &FixedBitSet,
    ) -> Result<Lits, Error> {
        // A disjunction that one conjunction reads becomes a clause of that reader.
        let is_inline = |node: Node| {
            !circuit.is_atom(node)
                && circuit.gate(node).0 == Connective::Or
                && matches!(*circuit.readers(node), [reader] if circuit.gate(reader).0 == Connective::And)
        };
        let space = new_copy(solver, circuit, region, nodes.ones().map(Node::new).filter(|&node| !is_inline(node)))?;
        let lit = |node: Node| space[node.index()].expect("the nodes hold all that they read");
        let mut clause = Vec::new();
        for node in nodes.ones().map(Node::new).filter(|&node| !is_inline(node)) {
            let mut require = |solver: &mut Solver, one_of: &mut dyn Iterator<Item = Lit>| {
                clause.clear();
                clause.extend([!lit(node)].into_iter().chain(self.clamp(node)).chain(one_of));
                solver.add_clause(&clause)
            };
            match (self.branching(circuit, node), circuit.gate(node)) {
                (Some(Branching { diagram, levels }), _) => {
                    let body = solver.new_var_in(region)?.positive();
                    let atoms: Vec<[Lit; 2]> = levels.iter().map(|atoms| atoms.map(lit)).collect();
                    solver
                        .add_propagator(region, Bdd::new(diagram, node.value(), body, &atoms).expect("all levels"))?;
                    require(solver, &mut [body].into_iter())?;
                }
                (None, (Connective::Or, inputs)) => require(solver, &mut inputs.iter().copied().map(lit))?,
                (None, (Connective::And, inputs)) => {
                    for input in inputs {
                        let one_of =
                            if is_inline(*input) { circuit.gate(*input).1 } else { std::slice::from_ref(input) };
                        require(solver, &mut one_of.iter().copied().map(lit))?;
                    }
                }
            }
            if circuit.is_atom(node) {
                let opposite = space[node.dual().index()].filter(|_| node.value());
                for rival in opposite.into_iter().chain(self.clamp(node.dual())) {
                    solver.add_clause(&[!lit(node), !rival])?;
                }
            }
        }
        Ok(space)
    }

    /// TS(x) under the clamps. For each atom of `nodes` that `x` lacks, a literal says that TS(x) allows its value.
    /// Unless `exact`, such a literal may be false though it could be true.
    ///
    /// On the values that a subcube allows, an atom's gate says that its rule can give that value.
    fn add_saturation(
        &self,
        solver: &mut Solver,
        circuit: &Circuit,
        region: Region,
        nodes: &FixedBitSet,
        x: &[Node],
        exact: bool,
    ) -> Result<Lits, Error> {
        let flipped = || x.iter().map(|atom| atom.dual()).filter(|atom| nodes.contains(atom.index()));
        let flips = new_copy(solver, circuit, region, flipped())?;
        let mut definitions = Definitions::new();
        let not_against = |definitions: &mut Definitions, atom: Node| {
            self.clamp(atom.dual()).map_or(Term::TRUE, |clamp| definitions.lit(!clamp))
        };
        let body = |definitions: &mut Definitions, terms: &[Term], node: Node| {
            let term = |node: Node| terms[node.index()];
            match (self.branching(circuit, node), circuit.gate(node)) {
                (Some(Branching { diagram, levels }), _) => {
                    let allowed: Vec<[Term; 2]> = levels.iter().map(|atoms| atoms.map(term)).collect();
                    definitions.reaches(diagram, node.value(), &allowed)
                }
                (None, (Connective::And, inputs)) => definitions.all(inputs.iter().copied().map(term)),
                (None, (Connective::Or, inputs)) => definitions.any(inputs.iter().copied().map(term)),
            }
        };
        let mut terms = vec![Term::FALSE; circuit.node_count()];
        for node in nodes.ones().map(Node::new) {
            terms[node.index()] = match flips[node.index()] {
                Some(flip) => definitions.lit(flip),
                None if circuit.is_atom(node) => not_against(&mut definitions, node),
                None => body(&mut definitions, &terms, node),
            };
        }
        for (atom, flip) in flipped().filter_map(|atom| Some((atom, flips[atom.index()]?))) {
            let by_rule = [not_against(&mut definitions, atom), body(&mut definitions, &terms, atom)];
            let ways = [definitions.all(by_rule), self.clamp(atom).map_or(Term::FALSE, |clamp| definitions.lit(clamp))];
            let any_way = definitions.any(ways);
            definitions.define(flip, any_way);
        }
        let saturation = if exact { definitions.build() } else { definitions.build_founded() };
        solver.add_propagator(region, saturation.expect("each flip is defined once"))?;
        Ok(flips)
    }
}

fn new_copy(
    solver: &mut Solver,
    circuit: &Circuit,
    region: Region,
    nodes: impl Iterator<Item = Node>,
) -> Result<Lits, Error> {
    let mut copy = vec![None; circuit.node_count()];
    for node in nodes {
        copy[node.index()] = Some(solver.new_var_in(region)?.positive());
    }
    Ok(copy)
}
