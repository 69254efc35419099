//! Only fixed points count: the verifier's trap space is made to fix every component.
//!
//! A certificate need not keep a whole fixed point. A trap space that fixes the pivots has only fixed points as its
//! minimal trap spaces, so the support of the pivots stands for it.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Assignment, Core, Lit, Solver};

use super::{
    Context, Failure,
    levels::implied,
    source::{Source, Start},
};
use crate::{
    Stop,
    error::valid,
    limits::{Budget, solve},
    problem::Problem,
    support::Support,
    verifier::failure::Blame,
};

pub(super) struct FixedPoints {
    support: Support,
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
        FixedPoints { support: Support::new(circuit), is_point, is_good_point }
    }

    /// Looks for a fixed point that contradicts the marker.
    pub fn find_bad(&mut self, solver: &mut Solver, context: Context<'_>) -> Result<Option<Failure>, Stop> {
        for wrong in context.problem.marker.iter().map(|atom| atom.dual()) {
            if let Ok(model) = solve(context.call(solver).assume(&[self.is_point, context.lit(wrong)]))? {
                return Ok(Some(Failure::of(context, self.support_of(context, model, Some(wrong)), Vec::new())));
            }
        }
        Ok(None)
    }

    /// A support of `goal` and the pivots in the fixed point `model`. It leans on a clamp only where it must.
    fn support_of(&mut self, context: Context<'_>, model: Assignment<'_>, goal: Option<Node>) -> &Support {
        let circuit = context.circuit;
        let holds = |node: Node| model.is_true(context.lit(node));
        let is_forced = |node: Node| {
            context.is_clamp(node)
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
        let pivots = context.problem.pivots.iter().map(|&on| if holds(on) { on } else { on.dual() });
        self.support.find(circuit, goal.into_iter().chain(pivots), is_forced, cost)
    }

    /// The failure that there is no good fixed point, or none within reach of some completion of the source.
    ///
    /// Each fixed point that it finds covers the completions that share the atoms from which it is derived.
    pub fn find_lack(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        source: Option<&mut Source>,
        budget: &Budget,
    ) -> Result<Option<Failure>, Stop> {
        let source = match source {
            Some(source) if source.is_partial() => source,
            whole => {
                let Err(refutation) = solve(context.call(solver).assume(&self.is_good_point))? else { return Ok(None) };
                let start = whole.map(|source| source.start(context));
                return Ok(Some(self.lack(context, valid(refutation.core()), start.as_ref())));
            }
        };
        let mut uncovered: Option<Uncovered> = None;
        loop {
            let mut start = source.start(context);
            let mut premises = context.lits(context.clamps);
            premises.extend(start.fixed_atoms().map(|atom| context.lit(atom)));
            let model = match solve(context.given(&premises).call(solver).assume(&self.is_good_point))? {
                Ok(model) => model,
                Err(refutation) => return Ok(Some(self.lack(context, valid(refutation.core()), Some(&start)))),
            };
            let atoms: Vec<Node> = self.support_of(context, model, None).atoms(context.circuit).collect();
            let seeds = start.seeds_of(&atoms);
            let uncovered =
                uncovered.get_or_insert_with(|| Uncovered::new(budget, context.circuit, &source.completion));
            if !uncovered.move_on(budget, &seeds, &mut source.completion)? {
                return Ok(None);
            }
        }
    }

    /// The failure that `core` shows. Its atoms stay fixed around the `start` as long as their support does.
    fn lack(&mut self, context: Context<'_>, core: Core<'_>, start: Option<&Start<'_>>) -> Failure {
        let mut blame = Blame::default();
        blame.add(context, core, &context.problem.marker);
        let is_clamp = |node| context.is_clamp(node);
        let cost = |_, input| start.is_some_and(|start| start.is_fixed(input)).then(|| usize::from(is_clamp(input)));
        // A part may be fixed only because a clamp on another part overrides its start, which no rule shows.
        let moves_others = |&&clamp: &&Node| start.is_some() && implied(context.circuit, clamp).next().is_some();
        blame.nodes.extend(context.clamps.iter().filter(moves_others));
        let support = self.support.find(context.circuit, blame.nodes, is_clamp, cost);
        let source = start.map_or(Vec::new(), Start::configuration);
        Failure { bad_space: None, source, ..Failure::of(context, support, blame.breaks) }
    }
}

/// The completions from which no fixed point is known yet. They concern one candidate, so they get a scratch solver.
struct Uncovered {
    solver: Solver,
    /// By place in the completion: its component starts at 1.
    values: Vec<Lit>,
}

impl Uncovered {
    fn new(budget: &Budget, circuit: &Circuit, rest: &[Node]) -> Self {
        let mut solver = budget.solver();
        let values: Vec<Lit> = rest.iter().map(|_| solver.new_var().positive()).collect();
        let place = |atom: Node| rest.binary_search_by_key(&atom.signal(), |own| own.signal()).ok();
        for (&atom, &is_on) in rest.iter().zip(&values) {
            let lower = implied(circuit, if atom.value() { atom } else { atom.dual() }).filter_map(place);
            lower.for_each(|lower| valid(solver.add_clause(&[!is_on, values[lower]])));
        }
        Uncovered { values, solver }
    }

    /// Covers the completions that agree with `rest` at `places`, and turns it into another. Returns false at the end.
    fn move_on(&mut self, budget: &Budget, places: &[usize], rest: &mut [Node]) -> Result<bool, Stop> {
        budget.check()?;
        if budget.max_memory != usize::MAX {
            budget.check_memory(self.solver.memory())?;
        }
        let differs = |&place: &usize| self.values[place].var().lit(!rest[place].value());
        valid(self.solver.add_clause(&places.iter().map(differs).collect::<Vec<_>>()));
        let Ok(model) = solve(self.solver.call())? else { return Ok(false) };
        let flipped = rest.iter_mut().zip(&self.values).filter(|(atom, on)| atom.value() != model.is_true(**on));
        flipped.for_each(|(atom, _)| *atom = atom.dual());
        Ok(true)
    }
}
