//! Only fixed points count: the verifier's trap space is made to fix every component.
//!
//! A certificate need not keep a whole fixed point. A trap space that fixes the pivots has only fixed points as its
//! minimal trap spaces, so the support of the pivots stands for it.

use trapline_encoder::{Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Assignment, Core, Lit, Solver};

use super::{
    Context, Failure,
    levels::implied,
    source::{Source, Start},
    uncovered::Uncovered,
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
            None if !context.problem.selectors.is_empty() => return self.find_network_without(solver, context, budget),
            whole => {
                let Err(refutation) = solve(context.call(solver).assume(&self.is_good_point))? else { return Ok(None) };
                let start = whole.map(|source| source.start(context));
                return Ok(Some(self.lack(context, valid(refutation.core()), start.as_ref())));
            }
        };
        // Any completion will do to begin with, unless its selectors must be those of a network.
        let mut uncovered =
            context.problem.roster.as_ref().map(|_| Uncovered::new(budget, context, &source.completion));
        if let Some(uncovered) = &mut uncovered {
            uncovered.pick(budget, &mut source.completion)?;
        }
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
            let uncovered = uncovered.get_or_insert_with(|| Uncovered::new(budget, context, &source.completion));
            uncovered.cover(&seeds, &source.completion);
            if !uncovered.pick(budget, &mut source.completion)? {
                return Ok(None);
            }
        }
    }

    /// The failure that some network of an ensemble has no good fixed point.
    ///
    /// Each fixed point that it finds covers the networks that share the selectors in its support.
    fn find_network_without(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        budget: &Budget,
    ) -> Result<Option<Failure>, Stop> {
        let mut setting = context.problem.selectors.clone();
        let mut uncovered = Uncovered::new(budget, context, &setting);
        while uncovered.pick(budget, &mut setting)? {
            let premises = context.lits(&[context.clamps, &setting].concat());
            let support = match solve(context.given(&premises).call(solver).assume(&self.is_good_point))? {
                Ok(model) => self.support_of(context, model, None),
                Err(refutation) => return Ok(Some(self.lack(context, valid(refutation.core()), None))),
            };
            let places: Vec<usize> = support.members().iter().filter_map(|n| setting.binary_search(n).ok()).collect();
            uncovered.cover(&places, &setting);
        }
        Ok(None)
    }

    /// The failure that `core` shows. Its atoms stay fixed around the `start` as long as their support does.
    fn lack(&mut self, context: Context<'_>, core: Core<'_>, start: Option<&Start<'_>>) -> Failure {
        let mut blame = Blame::default();
        blame.add(context, core, &context.problem.marker);
        let is_clamp = |node| context.is_clamp(node);
        let is_fixed = |or, input| start.map_or(or == input, |start| start.is_fixed(input));
        let cost = |or, input| is_fixed(or, input).then(|| usize::from(is_clamp(input)));
        // A part may be fixed only because a clamp on another part overrides its start, which no rule shows.
        let moves_others = |&&clamp: &&Node| start.is_some() && implied(context.circuit, clamp).next().is_some();
        blame.nodes.extend(context.clamps.iter().filter(moves_others));
        let support = self.support.find(context.circuit, blame.nodes, is_clamp, cost);
        let source = start.map_or(Vec::new(), Start::configuration);
        Failure { bad_space: None, source, ..Failure::of(context, support, blame.breaks) }
    }
}
