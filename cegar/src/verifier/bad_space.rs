//! Looks for a trap space within which no minimal one is good. The cheapest question comes first.
//!
//! 1. **Wrong value.** Is there a trap space with the opposite of a marker atom? All minimal ones inside it are bad.
//! 2. **Left free.** Take any trap space that leaves a marker component free, and ask for an *extension*: a trap space
//!    inside it that fixes the component. If there is none, the first one is bad. If there is one, the first was not
//!    minimal. The extension then shows a loop, whose lemma rules the first out, and the search goes on.

use trapline_encoder::{Circuit, Node};
use trapline_solver::Solver;

use super::{
    Context, Failure, Lemmas,
    explore::{Explorer, FreePart},
    failure::Blame,
    guided::justify,
    relax::Relaxer,
    short_loops::ShortLoops,
};
use crate::{
    Stats, Stop,
    error::valid,
    limits::Budget,
    loops::{StrongParts, loop_lemma},
    support::Support,
    thresholds::UNAIMED_ROUNDS,
};

pub(super) struct BadSpaces {
    explorer: Explorer,
    extender: Extender,
    relaxer: Relaxer,
    short_loops: ShortLoops,
    pub lemmas: Lemmas,
    /// Whether the last free part had an extension. The next is likely to go the same way.
    expects_extension: bool,
    budget: Budget,
    wrong_values: u64,
    left_free: u64,
    aimed_rounds: u64,
}

impl BadSpaces {
    pub fn new(circuit: &Circuit, budget: Budget) -> Self {
        BadSpaces {
            explorer: Explorer::new(circuit),
            extender: Extender { support: Support::new(circuit), parts: StrongParts::new(circuit) },
            relaxer: Relaxer::new(circuit),
            short_loops: ShortLoops::new(circuit.node_count()),
            lemmas: Lemmas::default(),
            expects_extension: true,
            budget,
            wrong_values: 0,
            left_free: 0,
            aimed_rounds: 0,
        }
    }

    pub fn find(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        siblings: &[Node],
    ) -> Result<Option<Failure>, Stop> {
        let problem = context.problem;
        for atom in &problem.marker {
            let (wrong, is_leaf) = ([context.lit(atom.dual())], |node| context.needs_clamp(node));
            if let Ok(support) = justify(solver, context, &wrong, &mut self.extender.support, is_leaf)? {
                self.wrong_values += 1;
                return Ok(Some(Failure::of(context, support, Vec::new())));
            }
        }
        // A marker's component can now be fixed to one value only. A pivot may take either.
        let goals = problem.marker.iter().map(|&atom| (atom, 1)).chain(problem.pivots.iter().map(|&on| (on, 2)));
        for (atom, values) in goals {
            if let Some(failure) = self.left_free(solver, context, &[atom, atom.dual()][..values], siblings)? {
                self.left_free += 1;
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    /// Looks for a trap space with no extension that holds any of `goals`, which are atoms of one component.
    fn left_free(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        goals: &[Node],
        siblings: &[Node],
    ) -> Result<Option<Failure>, Stop> {
        let (whole, mut is_aimed, mut rounds) = (context.without_scope(), UNAIMED_ROUNDS == 0, 0);
        let can_relax = goals.len() == 1 && !context.clamps.is_empty();
        while let Some(free) = self.explorer.explore(solver, context, goals[0], is_aimed)? {
            self.aimed_rounds += u64::from(is_aimed);
            let relaxes_first = can_relax && !self.expects_extension;
            if relaxes_first
                && let Some(failure) = self.relaxer.refute(solver, whole, &free.support, goals[0], siblings)?
            {
                return Ok(Some(failure));
            }
            let failure = self.extender.extend(solver, whole, free, goals, &mut self.lemmas)?;
            self.expects_extension = failure.is_none();
            if failure.is_some() && can_relax && !relaxes_first {
                return Ok(self.relaxer.refute(solver, whole, &free.support, goals[0], siblings)?.or(failure));
            } else if failure.is_some() {
                return Ok(failure);
            }
            if is_aimed {
                self.short_loops.learn(solver, context, free, &mut self.lemmas);
            }
            rounds += 1;
            is_aimed |= rounds == UNAIMED_ROUNDS;
            self.budget.check_with(solver)?;
        }
        Ok(None)
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("failed by a wrong value", self.wrong_values);
        stats.add("failed by a free component", self.left_free);
        self.relaxer.add_stats(stats);
        self.lemmas.add_stats(stats);
        stats.add("lemmas of short loops", self.short_loops.found);
        stats.add("rounds aimed at negative loops", self.aimed_rounds);
    }
}

struct Extender {
    support: Support,
    parts: StrongParts,
}

impl Extender {
    /// Looks for a trap space that holds the border of `free` and one of `goals`. If there is one, it learns a lemma
    /// for each of its loops. If there is none, that is a failure.
    fn extend(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        free: &FreePart,
        goals: &[Node],
        lemmas: &mut Lemmas,
    ) -> Result<Option<Failure>, Stop> {
        let (circuit, mut blame, mut assumed) = (context.circuit, Blame::default(), context.lits(&free.border));
        for &goal in goals {
            assumed.truncate(free.border.len());
            assumed.push(context.lit(goal));
            let extension = match justify(solver, context, &assumed, &mut self.support, |n| free.on_border.contains(n))?
            {
                Ok(extension) => extension,
                Err(refutation) => {
                    blame.add(context, valid(refutation.core()), goals);
                    continue;
                }
            };
            let inputs = |node| extension.inputs(circuit, node);
            let learn = |part: &[Node]| {
                if part.len() > 1 || inputs(part[0]).contains(&part[0]) {
                    let mut members = part.to_vec();
                    members.sort_unstable();
                    let given = part.iter().flat_map(|&member| inputs(member)).copied();
                    let given = given.filter(|input| members.binary_search(input).is_err());
                    lemmas.add(solver, loop_lemma(circuit, context.space, part.iter().copied(), given));
                }
            };
            self.parts.for_each([goal], inputs, |node| extension.is_leaf(node), learn);
            return Ok(None);
        }
        Ok(Some(blame.into_failure(context, &free.support, &mut self.support)))
    }
}
