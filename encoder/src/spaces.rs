//! One trap space of a circuit, under clamps that each call chooses.
//!
//! Each node has a variable that is tied to its gate in both directions. "An atom needs its gate" makes the set a
//! trap space. "A gate that holds fixes its atom" is true of every *minimal* trap space, and lets propagation percolate.
//! A clamp is a switch that lifts the first for its own atom and the second for the opposite one; a call turns it on
//! and assumes the atom.

use trapline_network::Connective;
use trapline_solver::{Error, Lit, Region, Solver, Switch};

use crate::{Circuit, Node};

/// The variables of a trap space, in a region of their own.
///
/// The solver's own decisions make these variables true. Whatever a model leaves false then follows from what it
/// makes true, so a whole model is a minimal trap space, provided that no assumption or added clause excludes one
/// in favour of a larger subcube.
#[derive(Clone, Debug)]
pub struct TrapSpaceVars {
    region: [Region; 1],
    lits: Vec<Lit>,
    /// By variable, from that of the first node.
    nodes: Vec<Node>,
    first_var: usize,
    switches: Vec<Option<Switch>>,
    /// By switch, from the first.
    clamps: Vec<Node>,
    first_switch: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// The node holds only if its gate does.
    NeedsGate,
    /// The node holds if its gate does.
    FollowsGate,
}

/// Leaves it to the solver which one of some clamps is present, from [`TrapSpaceVars::add_choice`].
#[derive(Clone, Debug)]
pub struct Choice {
    /// A call assumes this, and turns on the switches of all the clamps.
    pub active: Lit,
    /// By clamp: it is the one that is present.
    pub chosen: Vec<Lit>,
}

impl TrapSpaceVars {
    /// Adds the constraints to `solver`, with a switch for each atom of `clampable`.
    pub fn new(
        solver: &mut Solver,
        circuit: &Circuit,
        clampable: impl IntoIterator<Item = Node>,
    ) -> Result<TrapSpaceVars, Error> {
        let region = solver.new_region();
        let lits = circuit.nodes().map(|_| Ok(solver.new_var_in(region)?.positive())).collect::<Result<Vec<_>, _>>()?;
        let first_var = lits.iter().map(|lit| lit.var().index()).min().unwrap_or(0);
        let mut nodes = vec![Node::new(0); solver.var_count() - first_var];
        for (node, &lit) in circuit.nodes().zip(&lits) {
            nodes[lit.var().index() - first_var] = node;
            solver.fix_phase(lit)?;
        }
        let clamps: Vec<Node> = clampable.into_iter().collect();
        let mut switches = vec![None; circuit.atom_count()];
        for clamp in &clamps {
            switches[clamp.index()] = Some(solver.new_switch());
        }
        let first_switch = switches.iter().flatten().map(|switch| switch.index()).min().unwrap_or(0);
        let vars = TrapSpaceVars { region: [region], lits, nodes, first_var, switches, clamps, first_switch };

        let mut clause = Vec::new();
        for node in circuit.nodes() {
            let (own, opposite) = (vars.switch(node), vars.switch(node.dual()));
            vars.tie(circuit, node, Way::NeedsGate, &mut clause, |lits| {
                solver.add_clause_unless(lits, own.as_slice())
            })?;
            vars.tie(circuit, node, Way::FollowsGate, &mut clause, |lits| {
                solver.add_clause_unless(lits, opposite.as_slice())
            })?;
        }
        for on in circuit.atoms().filter(|atom| atom.value()) {
            let (on_lit, off_lit) = (vars.lit(on), vars.lit(on.dual()));
            solver.add_clause(&[!on_lit, !off_lit])?;
            // An input keeps either value, so no minimal trap space leaves it free.
            if circuit.is_input(on) {
                solver.add_clause(&[on_lit, off_lit])?;
            }
        }
        Ok(vars)
    }

    /// Adds a choice of exactly one of `clamps`, with its variables in `region`.
    ///
    /// The switches lift the rules of all these clamps, so the choice has its own copy of each, which binds unless that
    /// clamp is chosen. Each clause with a node has two literals of the choice. Its watches come to rest on those, so it costs
    /// other calls nothing.
    pub fn add_choice(
        &self,
        solver: &mut Solver,
        region: Region,
        circuit: &Circuit,
        clamps: &[Node],
    ) -> Result<Choice, Error> {
        let new_lit = |solver: &mut Solver| {
            let lit = solver.new_var_in(region)?.positive();
            solver.fix_phase(!lit).map(|()| lit)
        };
        let (active, mut chosen, mut clause) = (new_lit(solver)?, Vec::new(), Vec::new());
        // At most one is chosen: a sequential counter (Sinz 2005), in which this says that an earlier one is.
        let mut any_earlier: Option<Lit> = None;
        for (place, &clamp) in clamps.iter().enumerate() {
            let own = new_lit(solver)?;
            chosen.push(own);
            solver.add_clause(&[!own, !active, self.lit(clamp)])?;
            for (node, way) in [(clamp, Way::NeedsGate), (clamp.dual(), Way::FollowsGate)] {
                self.tie(circuit, node, way, &mut clause, |lits| {
                    lits.extend([own, !active]);
                    solver.add_clause(lits)
                })?;
            }
            any_earlier.map_or(Ok(()), |earlier| solver.add_clause(&[!earlier, !own]))?;
            any_earlier = match any_earlier.filter(|_| place + 1 < clamps.len()) {
                None => Some(own),
                Some(earlier) => {
                    let any = new_lit(solver)?;
                    solver.add_clause(&[!earlier, any])?;
                    solver.add_clause(&[!own, any])?;
                    Some(any)
                }
            };
        }
        solver.add_clause(&[&chosen[..], &[!active]].concat())?;
        Ok(Choice { active, chosen })
    }

    /// Gives `add` the clauses that tie `node` to its gate in one direction. `clause` is working memory.
    fn tie(
        &self,
        circuit: &Circuit,
        node: Node,
        way: Way,
        clause: &mut Vec<Lit>,
        mut add: impl FnMut(&mut Vec<Lit>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (connective, inputs) = circuit.gate(node);
        let signed = |node: Node| if way == Way::NeedsGate { self.lit(node) } else { !self.lit(node) };
        let mut add_for = |inputs: &[Node]| {
            clause.clear();
            clause.extend([!signed(node)].into_iter().chain(inputs.iter().copied().map(signed)));
            add(clause)
        };
        if (connective == Connective::And) == (way == Way::NeedsGate) {
            inputs.chunks(1).try_for_each(add_for)
        } else {
            add_for(inputs)
        }
    }

    /// The region of the variables, as a call takes it.
    #[inline]
    pub fn regions(&self) -> &[Region] {
        &self.region
    }

    /// The literal that says `node` holds.
    #[inline]
    pub fn lit(&self, node: Node) -> Lit {
        self.lits[node.index()]
    }

    /// The node that `lit` says to hold, if it is such a literal.
    #[inline]
    pub fn node(&self, lit: Lit) -> Option<Node> {
        let node = *self.nodes.get(lit.var().index().checked_sub(self.first_var)?)?;
        (self.lits.get(node.index()) == Some(&lit)).then_some(node)
    }

    /// The switch that clamps `node`, if it can be clamped.
    #[inline]
    pub fn switch(&self, node: Node) -> Option<Switch> {
        self.switches.get(node.index()).copied().flatten()
    }

    /// The atom that `switch` clamps, if it is one of this trap space's.
    #[inline]
    pub fn clamp(&self, switch: Switch) -> Option<Node> {
        self.clamps.get(switch.index().checked_sub(self.first_switch)?).copied()
    }
}
