//! Looks for a trap space within which no minimal one is good.
//!
//! It takes each goal in turn, and asks for a trap space that lacks it. There are two kinds.
//!
//! - **Wrong value.** The trap space has the opposite atom. So have all minimal ones inside it.
//! - **Left free.** The trap space leaves the component free. Then it asks for an *extension*: a trap space inside it
//!   that has the goal. If there is none, the first one is bad. If there is one, the first was not minimal. The
//!   extension then shows a loop, whose lemma rules the first out, and another *round* begins.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::{Solver, Var};

use super::{
    Context, Failure, Lemmas,
    context::Clamped,
    explore::{Explored, Explorer, FreePart},
    failure::{Blame, Certifier},
    guided::justify,
    relax::Relaxer,
};
use crate::{Stats, Stop, error::valid, limits::Budget, support::Support, thresholds::ROUNDS_BY_SOLVER};

pub(super) struct BadSpaces {
    explorer: Explorer,
    /// Working memory for the member of a family that a model has chosen, for a focus, and for an extension.
    member: Clamped,
    focus: Vec<Var>,
    extension: Support,
    relaxer: Relaxer,
    certifier: Certifier,
    pub lemmas: Lemmas,
    /// Whether the last free part had an extension. The next is likely to go the same way.
    expects_extension: bool,
    /// The place of the goal that the last failure lacked. It is tried first.
    failed_last: usize,
    budget: Budget,
    wrong_values: u64,
    left_free: u64,
    rounds: [u64; 2],
}

impl BadSpaces {
    pub fn new(circuit: &Circuit, space: &TrapSpaceVars, budget: Budget) -> Self {
        BadSpaces {
            explorer: Explorer::new(circuit),
            member: Clamped::new(circuit, space),
            focus: Vec::new(),
            extension: Support::new(circuit),
            relaxer: Relaxer::new(circuit),
            certifier: Certifier::new(circuit),
            lemmas: Lemmas::new(circuit),
            expects_extension: true,
            failed_last: 0,
            budget,
            wrong_values: 0,
            left_free: 0,
            rounds: [0; 2],
        }
    }

    pub fn find(&mut self, solver: &mut Solver, context: Context<'_>) -> Result<Option<Failure>, Stop> {
        let problem = context.problem;
        // A wrong value of any atom makes a plainer counter-example than a free component. Only a check, which has
        // no clamps here, shows one, so a search is spared these calls.
        for &atom in problem.marker.iter().skip(1).filter(|_| context.clamps.is_empty()) {
            let wrong = [context.lit(atom.dual())];
            if let Explored::Space(part, model) = self.explorer.explore(solver, context, (atom, &wrong), false)? {
                self.wrong_values += 1;
                return Ok(Some(self.certifier.wrong_value(context.member(model, &mut self.member), part)));
            }
        }
        // A marker's component must be fixed to one value. A pivot may take either.
        let goals = problem.marker.iter().map(|&atom| (atom, 1)).chain(problem.pivots.iter().map(|&on| (on, 2)));
        let (goals, first) = (goals.enumerate(), self.failed_last);
        for (place, (atom, values)) in goals.clone().skip(first).chain(goals.take(first)) {
            if let Some(failure) = self.lacking(solver, context, &[atom, atom.dual()][..values])? {
                self.failed_last = place;
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    /// Looks for a trap space with no extension that holds any of `goals`, which are atoms of one component.
    fn lacking(&mut self, solver: &mut Solver, context: Context<'_>, goals: &[Node]) -> Result<Option<Failure>, Stop> {
        let (goal, can_relax) = (goals[0], goals.len() == 1 && !context.clamps.is_empty());
        let assumptions = &[goal, goal.dual()].map(|atom| !context.lit(atom))[..goals.len()];
        for round in 0.. {
            let (part, member) =
                match self.explorer.explore(solver, context, (goal, assumptions), round >= ROUNDS_BY_SOLVER)? {
                    Explored::Nothing => break,
                    Explored::Loops(support) => {
                        self.lemmas.learn(solver, context, support);
                        self.rounds[1] += 1;
                        self.budget.check_with(solver)?;
                        continue;
                    }
                    Explored::Space(part, model) => (part, context.member(model, &mut self.member)),
                };
            if part.on_border.contains(goal.dual()) {
                self.wrong_values += 1;
                return Ok(Some(self.certifier.wrong_value(member, part)));
            }
            part.focus(member, &mut self.focus);
            let member = member.focused_on(&self.focus);
            // The relaxed question gives the better certificate, and the plain one the lemmas.
            let mut relax = |solver: &mut Solver| self.relaxer.refute(solver, member, &part.support, goal);
            let relaxes_first = can_relax && !self.expects_extension;
            let mut blame = if relaxes_first { relax(solver)? } else { None };
            if blame.is_none() {
                blame = extend(solver, member, part, goals, &mut self.extension)?;
                if blame.is_some() && can_relax && !relaxes_first {
                    blame = relax(solver)?.or(blame);
                }
            }
            self.expects_extension = blame.is_none();
            if let Some(blame) = blame {
                self.left_free += 1;
                let failure = self.certifier.certify(member, blame, &part.support);
                self.explorer.reward();
                return Ok(Some(failure));
            }
            self.lemmas.learn(solver, context, &self.extension);
            self.explorer.loops.remember(context.circuit, &self.extension);
            self.rounds[0] += 1;
            self.budget.check_with(solver)?;
        }
        Ok(None)
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("failed by a wrong value", self.wrong_values);
        stats.add("failed by a free component", self.left_free);
        self.relaxer.add_stats(stats);
        self.certifier.add_stats(stats);
        stats.add("rounds ended by an extension", self.rounds[0]);
        stats.add("rounds ended by a near loop", self.rounds[1]);
        self.lemmas.add_stats(stats);
    }
}

/// Looks for a trap space that holds the border of `part` and one of `goals`, and leaves the goal's support in
/// `extension`. If there is none, it returns what the refutations rest on.
fn extend(
    solver: &mut Solver,
    context: Context<'_>,
    part: &FreePart,
    goals: &[Node],
    extension: &mut Support,
) -> Result<Option<Blame>, Stop> {
    // Loops near the marker have fewer variants than those far upstream, so their lemmas rule out more.
    let context = context.leaning_by(&part.distances);
    let (mut blame, mut assumed) = (Blame::default(), context.lits(&part.border));
    for &goal in goals {
        assumed.truncate(part.border.len());
        assumed.push(context.lit(goal));
        match justify(solver, context, &assumed, extension, |node| part.on_border.contains(node))? {
            Ok(_) => return Ok(None),
            Err(refutation) => blame.add(context, valid(refutation.core()), goals),
        }
    }
    Ok(Some(blame))
}
