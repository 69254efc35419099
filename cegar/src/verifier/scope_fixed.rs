//! Only fixed points count: the verifier's trap space is made to fix every component.
//!
//! A certificate need not keep a whole fixed point. A trap space that fixes the pivots has only fixed points as its
//! minimal trap spaces, so the support of the pivots stands for it.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Assignment, Lit, Outcome, Solver};

use super::{Candidate, Failure, scope_source::Source};
use crate::{Stop, basis::Basis, error::valid, limits::Budget, problem::Problem};

pub(super) struct FixedPoints {
    basis: Basis,
    /// Calls assume this. Were it a fact, a network with no fixed point would refute the solver's other regions too.
    is_point: Lit,
    /// That literal, and the marker's.
    is_good_point: Vec<Lit>,
}

impl FixedPoints {
    pub fn new(solver: &mut Solver, problem: &Problem, space: &TrapSpaceVars) -> Self {
        let circuit = &problem.circuit;
        let is_point = valid(solver.new_var_in(space.regions()[0])).positive();
        valid(solver.fix_phase(!is_point));
        for on in circuit.nodes().filter(|node| node.value()) {
            valid(solver.add_clause(&[space.lit(on), space.lit(on.dual()), !is_point]));
        }
        let is_good_point = [is_point].into_iter().chain(problem.marker.iter().map(|&atom| space.lit(atom))).collect();
        FixedPoints { basis: Basis::new(circuit), is_point, is_good_point }
    }

    /// Whether some fixed point contradicts the marker. If so, that is the failure.
    pub fn find_bad(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        space: &TrapSpaceVars,
        candidate: &Candidate,
        failure: &mut Failure,
    ) -> Result<bool, Stop> {
        for wrong in problem.marker.iter().map(|atom| atom.dual()) {
            match valid(candidate.search(solver, space).assume(&[self.is_point, space.lit(wrong)]).solve()) {
                Outcome::Sat(model) => {
                    self.write_support(problem, space, candidate, model, Some(wrong), failure);
                    return Ok(true);
                }
                Outcome::Unsat(_) => {}
                Outcome::Stopped(stop) => return Err(Stop::of(stop)),
            }
        }
        Ok(false)
    }

    /// Writes the certificate that there is a fixed point with `goal`, given the one in `model`.
    fn write_support(
        &mut self,
        problem: &Problem,
        space: &TrapSpaceVars,
        candidate: &Candidate,
        model: Assignment<'_>,
        goal: Option<Node>,
        failure: &mut Failure,
    ) {
        let circuit = &problem.circuit;
        let holds = |node: Node| model.is_true(space.lit(node));
        let is_forced = |node: Node| {
            candidate.clamps.contains(node)
                && match circuit.gate(node) {
                    (Connective::And, inputs) => !inputs.iter().all(|&input| holds(input)),
                    (Connective::Or, inputs) => !inputs.iter().any(|&input| holds(input)),
                }
        };
        let cost = |_, input: Node| {
            holds(input).then(|| match circuit.gate(input) {
                _ if is_forced(input) => usize::MAX,
                (Connective::And, inputs) => inputs.len(),
                (Connective::Or, _) => 1,
            })
        };
        let pivots = problem.pivots.iter().map(|&on| if holds(on) { on } else { on.dual() });
        let support = self.basis.find(circuit, goal.into_iter().chain(pivots), is_forced, cost);
        failure.breaks.clear();
        write_atoms(circuit, space, support, is_forced, failure);
    }

    /// Whether there is no good fixed point, or none within reach of some completion of the source. If so, that is
    /// the failure. Each one found covers the completions that share the atoms from which it is derived.
    #[expect(clippy::too_many_arguments, reason = "they are the parts of the verifier, borrowed apart")]
    pub fn are_lacking(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        space: &TrapSpaceVars,
        candidate: &mut Candidate,
        source: &mut Option<Source>,
        failure: &mut Failure,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let circuit = &problem.circuit;
        let mut uncovered: Option<Uncovered> = None;
        loop {
            if let Some(source) = source.as_mut().filter(|source| source.completions.is_some()) {
                source.saturate(circuit, false);
                candidate.premises.truncate(candidate.switches.len());
                candidate.premises.extend(source.fixed_atoms(circuit).map(|atom| space.lit(atom)));
            }
            let model = match valid(candidate.search(solver, space).assume(&self.is_good_point).solve()) {
                Outcome::Sat(model) => model,
                Outcome::Unsat(refutation) => {
                    let core = valid(refutation.core());
                    failure.breaks.clear();
                    failure.breaks.extend(core.switches().iter().filter_map(|&switch| space.clamp(switch)));
                    // The atoms of the core stay fixed around the source as long as their support does.
                    let is_clamp = |node| candidate.clamps.contains(node);
                    let is_fixed = |node: Node| source.as_ref().is_some_and(|s| !s.possible.contains(node.dual()));
                    let cost = |_, input| is_fixed(input).then(|| usize::from(is_clamp(input)));
                    let blamed = core
                        .lits()
                        .iter()
                        .filter(|lit| !self.is_good_point.contains(lit))
                        .filter_map(|&lit| space.node(lit));
                    write_atoms(circuit, space, self.basis.find(circuit, blamed, is_clamp, cost), is_clamp, failure);
                    source.iter().for_each(|source| source.write_start(failure));
                    return Ok(true);
                }
                Outcome::Stopped(stop) => return Err(Stop::of(stop)),
            };
            let Some(source) = source.as_mut().filter(|source| source.completions.is_some()) else { return Ok(false) };
            self.write_support(problem, space, candidate, model, None, failure);
            let seeds = source.seeds_of(circuit, &failure.trap_space);
            let uncovered = uncovered.get_or_insert_with(|| Uncovered::new(budget, source.rest.len()));
            if !uncovered.move_on(budget, &seeds, &mut source.rest)? {
                return Ok(false);
            }
        }
    }
}

/// Makes the atoms of `support` the trap space of `failure`, with the clamps that it needs and those that break it.
fn write_atoms(
    circuit: &Circuit,
    space: &TrapSpaceVars,
    support: &[Node],
    is_needed: impl Fn(Node) -> bool,
    failure: &mut Failure,
) {
    failure.needs.clear();
    failure.trap_space.clear();
    for &atom in support.iter().filter(|&&node| circuit.is_atom(node)) {
        failure.trap_space.push(atom);
        if is_needed(atom) {
            failure.needs.push(atom);
        } else if space.switch(atom.dual()).is_some() {
            failure.breaks.push(atom.dual());
        }
    }
}

/// The completions from which no fixed point is known yet. They concern one candidate, so they get a scratch solver.
struct Uncovered {
    solver: Solver,
    /// By place in the completion: its component starts at 1.
    values: Vec<Lit>,
}

impl Uncovered {
    fn new(budget: &Budget, len: usize) -> Self {
        let mut solver = budget.solver();
        Uncovered { values: (0..len).map(|_| solver.new_var().positive()).collect(), solver }
    }

    /// Covers the completions that agree with `rest` at `places`, and turns it into another. Returns false at the end.
    fn move_on(&mut self, budget: &Budget, places: &[usize], rest: &mut [Node]) -> Result<bool, Stop> {
        budget.check()?;
        if budget.max_memory != usize::MAX {
            budget.check_memory(self.solver.memory())?;
        }
        let differs = |&place: &usize| self.values[place].var().lit(!rest[place].value());
        valid(self.solver.add_clause(&places.iter().map(differs).collect::<Vec<_>>()));
        match valid(self.solver.solve(&[])) {
            Outcome::Sat(model) => {
                let flipped =
                    rest.iter_mut().zip(&self.values).filter(|(atom, on)| atom.value() != model.is_true(**on));
                flipped.for_each(|(atom, _)| *atom = atom.dual());
                Ok(true)
            }
            Outcome::Unsat(_) => Ok(false),
            Outcome::Stopped(stop) => Err(Stop::of(stop)),
        }
    }
}
