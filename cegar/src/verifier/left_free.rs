//! Is a component free in some minimal trap space?
//!
//! Take any trap space that leaves it free. If no smaller one fixes it, the answer is yes. Otherwise the smaller one
//! shows a loop, whose lemma rules out the first, and the search goes on.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Outcome, Solver};

use super::{
    Verifier,
    aim::Aim,
    branchers::{Explore, Guided, Justify},
};
use crate::{Stop, error::valid, schedule::UNAIMED_ROUNDS};

impl Verifier {
    /// Whether some minimal trap space leaves the component of `atom` free. If so, that is the failure.
    ///
    /// `possible` are the atoms of that component that a trap space may still hold.
    pub(super) fn can_leave_free(
        &mut self,
        solver: &mut Solver,
        circuit: &Circuit,
        atom: Node,
        possible: &[Node],
    ) -> Result<bool, Stop> {
        let mut unaimed = UNAIMED_ROUNDS;
        while self.explore(solver, circuit, atom, unaimed == 0)? {
            if self.is_stuck(solver, circuit, possible)? {
                self.counts.left_free += 1;
                return Ok(true);
            }
            if unaimed == 0 {
                let add = |lemma: &[_]| self.lemmas.add(solver, lemma);
                self.counts.short_lemmas += self.short_loops.learn(add, circuit, &self.terrain.space, &self.free);
            }
            unaimed = unaimed.saturating_sub(1);
            self.budget.check_with(solver)?;
        }
        Ok(false)
    }

    /// Looks for a trap space that leaves the component of `goal` free, and notes its free part and support.
    fn explore(&mut self, solver: &mut Solver, circuit: &Circuit, goal: Node, aimed: bool) -> Result<bool, Stop> {
        let (terrain, candidate) = (&self.terrain, &self.candidate);
        let (free, support, leaves) = (&mut self.free, &mut self.support, &candidate.leaves);
        self.counts.aimed += u64::from(aimed);
        let aim = aimed.then(|| self.aim.get_or_insert_with(|| Aim::new(circuit)).shaken());
        let mut explore = Guided::by(Explore { circuit, terrain, leaves, free, aim, support, goal });
        let unfixed = [goal, goal.dual()].map(|rail| !terrain.space.lit(rail));
        match valid(candidate.search(solver, &terrain.space).assume(&unfixed).brancher(&mut explore).solve()) {
            Outcome::Sat(model) => explore.finish(model),
            Outcome::Unsat(_) => return Ok(false),
            Outcome::Stopped(stop) => return Err(Stop::of(stop)),
        }
        Ok(true)
    }

    /// Whether the explored trap space has no extension with any of `possible`. Writes the failure, or learns lemmas.
    fn is_stuck(&mut self, solver: &mut Solver, circuit: &Circuit, possible: &[Node]) -> Result<bool, Stop> {
        let only_goal = (possible.len() == 1 && !self.candidate.nodes.is_empty()).then(|| possible[0]);
        let (relax_first, relax_last) = if self.expects_loop { (None, only_goal) } else { (only_goal, None) };
        if let Some(goal) = relax_first
            && self.relax(solver, circuit, goal)?
        {
            return Ok(true);
        }
        self.begin_failure();
        for &goal in possible {
            self.expects_loop = self.extend(solver, circuit, goal)?;
            if self.expects_loop {
                return Ok(false);
            }
        }
        self.write_failure(circuit);
        if let Some(goal) = relax_last {
            self.relax(solver, circuit, goal)?;
        }
        Ok(true)
    }

    /// Looks for a trap space that holds `goal` and the border of the free part. Learns its loops if there is one,
    /// and otherwise blames the core.
    fn extend(&mut self, solver: &mut Solver, circuit: &Circuit, goal: Node) -> Result<bool, Stop> {
        let (terrain, free) = (&self.terrain, &self.free);
        let space = &terrain.space;
        self.assumptions.clear();
        self.assumptions.extend(free.border.iter().chain([&goal]).map(|&node| space.lit(node)));
        let is_leaf = |node| free.on_border.contains(node);
        let mut justify = Guided::by(Justify { circuit, terrain, support: &mut self.extension, goal, is_leaf });
        match valid(self.candidate.call(solver, space).assume(&self.assumptions).brancher(&mut justify).solve()) {
            Outcome::Sat(model) => {
                justify.finish(model);
                let add = |lemma: &[_]| self.lemmas.add(solver, lemma);
                self.counts.lemmas += self.loops.learn(add, circuit, space, &self.extension, &free.on_border);
                Ok(true)
            }
            Outcome::Unsat(refutation) => {
                self.blame(valid(refutation.core()), goal);
                Ok(false)
            }
            Outcome::Stopped(stop) => Err(Stop::of(stop)),
        }
    }
}
