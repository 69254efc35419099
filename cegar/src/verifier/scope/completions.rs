//! The completions of a partial source, as a region of the solver.
//!
//! Each atom has a variable for "the start has it" and one for "it is possible", which the saturation propagator
//! keeps founded. Atoms that no completion makes possible together become a clause over the verifier's trap space. The
//! clause names the clamps that it rests on, so it serves later candidates too.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Definitions, Lit, Region, Solver, Term};

use super::{Context, levels::implied};
use crate::{Stop, error::valid, limits::solve};

pub(super) struct Completions {
    pub region: Region,
    /// By atom.
    starts: Vec<Lit>,
    /// By atom.
    possible: Vec<Lit>,
    /// The clampable atoms that the source contradicts. The start has them only if they are clamped.
    overriding: Vec<Node>,
    /// In the verifier's region, like `clamped`: the call asks only about trap spaces in scope.
    in_scope: Lit,
    /// By atom: the candidate has this clamp.
    clamped: Vec<Lit>,
}

impl Completions {
    /// `rest` has an atom of each component that is not `given`.
    pub fn new(solver: &mut Solver, circuit: &Circuit, space: &TrapSpaceVars, given: &[Node], rest: &[Node]) -> Self {
        let region = solver.new_region();
        let mut new_lits =
            |region| -> Vec<Lit> { circuit.atoms().map(|_| valid(solver.new_var_in(region)).positive()).collect() };
        let (starts, possible, clamped) = (new_lits(region), new_lits(region), new_lits(space.regions()[0]));
        let in_scope = valid(solver.new_var_in(space.regions()[0])).positive();
        // Where they are not premises, these must never be the reason for leaving an atom out.
        clamped.iter().chain([&in_scope]).for_each(|&lit| valid(solver.fix_phase(!lit)));

        let (overriding, never): (Vec<Node>, Vec<Node>) =
            given.iter().map(|atom| atom.dual()).partition(|&atom| space.switch(atom).is_some());
        given.iter().for_each(|atom| valid(solver.add_clause(&[starts[atom.index()]])));
        never.iter().for_each(|atom| valid(solver.add_clause(&[!starts[atom.index()]])));
        rest.iter().for_each(|atom| valid(solver.add_clause(&[!starts[atom.index()], !starts[atom.dual().index()]])));
        for atom in rest.iter().flat_map(|&atom| [atom, atom.dual()]) {
            implied(circuit, atom)
                .for_each(|other| valid(solver.add_clause(&[!starts[atom.index()], starts[other.index()]])));
        }

        let mut definitions = Definitions::new();
        let mut terms: Vec<Term> = possible.iter().map(|&lit| definitions.lit(lit)).collect();
        let body = |definitions: &mut Definitions, terms: &[Term], node| {
            let (connective, inputs) = circuit.gate(node);
            let inputs = inputs.iter().map(|input| terms[input.index()]);
            if connective == Connective::And { definitions.all(inputs) } else { definitions.any(inputs) }
        };
        for gate in circuit.nodes().skip(circuit.atom_count()) {
            terms.push(body(&mut definitions, &terms, gate));
        }
        for atom in circuit.atoms() {
            let ways = [definitions.lit(starts[atom.index()]), body(&mut definitions, &terms, atom)];
            let either = definitions.any(ways);
            definitions.define(possible[atom.index()], either);
        }
        valid(solver.add_propagator(region, definitions.build_founded().expect("each atom is defined once")));
        Completions { region, starts, possible, overriding, in_scope, clamped }
    }

    /// The premises under which the clauses that [`reach`](Self::reach) has added bind.
    pub fn premises(&self, clamps: &[Node]) -> impl Iterator<Item = Lit> {
        clamps.iter().map(|clamp| self.clamped[clamp.index()]).chain([self.in_scope])
    }

    /// Turns `rest` into a completion from which `atoms` are possible under `clamps`, or else excludes them.
    pub fn reach(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        atoms: &[Node],
        rest: &mut [Node],
    ) -> Result<bool, Stop> {
        let Context { circuit, space, clamps, .. } = context;
        let unclamped = self.overriding.iter().filter(|atom| !clamps.contains(atom));
        let absent = |atom: &Node| !self.starts[atom.index()];
        let barred =
            |&clamp: &Node| implied(circuit, clamp).chain([clamp]).map(|atom| !self.possible[atom.dual().index()]);
        let wanted = |atom: &Node| self.possible[atom.index()];
        let assumptions: Vec<Lit> = unclamped
            .clone()
            .map(absent)
            .chain(clamps.iter().flat_map(barred))
            .chain(atoms.iter().map(wanted))
            .collect();
        let mut core = match solve(solver.call().regions(&[self.region]).assume(&assumptions))? {
            Ok(model) => {
                let flipped = rest.iter_mut().filter(|atom| model.is_true(self.starts[atom.dual().index()]));
                flipped.for_each(|atom| *atom = atom.dual());
                return Ok(true);
            }
            Err(refutation) => valid(refutation.core()).lits().to_vec(),
        };
        core.sort_unstable();
        let is_blamed = |lit| core.binary_search(&lit).is_ok();
        let needed =
            clamps.iter().filter(|clamp| barred(clamp).any(is_blamed)).map(|clamp| self.clamped[clamp.index()]);
        let unreachable = atoms.iter().filter(|atom| is_blamed(wanted(atom))).map(|&atom| space.lit(atom));
        let clause: Vec<Lit> = needed.chain(unreachable).chain([self.in_scope]).map(|lit| !lit).collect();
        let unless = unclamped.filter(|atom| is_blamed(absent(atom))).filter_map(|&atom| space.switch(atom));
        valid(solver.add_clause_unless(&clause, &unless.collect::<Vec<_>>()));
        Ok(false)
    }
}
