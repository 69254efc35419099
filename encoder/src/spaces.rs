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
            vars.tie_to_gate(solver, circuit, node, &mut clause)?;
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

    fn tie_to_gate(
        &self,
        solver: &mut Solver,
        circuit: &Circuit,
        node: Node,
        clause: &mut Vec<Lit>,
    ) -> Result<(), Error> {
        let (connective, inputs) = circuit.gate(node);
        // An Or is an And of the negations, with the two directions exchanged.
        let is_and = connective == Connective::And;
        let signed = |node: Node| if is_and { self.lit(node) } else { !self.lit(node) };
        let (own, opposite) = (self.switch(node), self.switch(node.dual()));
        let (lifts_binaries, lifts_long) = if is_and { (own, opposite) } else { (opposite, own) };
        clause.clear();
        clause.push(signed(node));
        for &input in inputs {
            solver.add_clause_unless(&[!signed(node), signed(input)], lifts_binaries.as_slice())?;
            clause.push(!signed(input));
        }
        solver.add_clause_unless(clause, lifts_long.as_slice())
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
