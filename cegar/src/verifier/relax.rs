//! General certificates for a component left free.
//!
//! The plain refutation of "the marker atom can be fixed" leans on whatever the clamps have percolated, so its
//! certificate needs them all and covers little else. Here the clamps are made *optional* instead: their switches are
//! on, but their atoms are not assumed, and of the trap space only the part that does without them is. If the atom
//! still cannot be fixed, every subset of the clamps fails, and the certificate needs none. A clamp is put back only
//! when a model shows that it stands in the way.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Lit, Outcome, Solver, Switch};

use super::{
    Failure, Verifier,
    branchers::{Guided, Justify},
    marks::Marks,
    support::Support,
};
use crate::{Stop, error::valid, problem::Problem};

/// Widening stops when its misses exceed its hits by this much.
const SPARE_MISSES: i32 = 2;

/// A set of the candidate's clamps, by place. Those from the 64th on share a bit, which costs only generality.
type ClampBits = u64;

pub(super) struct Relaxation {
    /// By member of the support: the clamps that it leans on.
    leans: Vec<ClampBits>,
    /// The atoms of the support that are assumed, as literals and as a set.
    premises: Vec<Lit>,
    assumed: Marks,
    /// The optional clamps, as switches and as a set.
    switches: Vec<Switch>,
    optional: Marks,
    /// The atom that was refuted, if the last failure came about in this way.
    refuted: Option<Node>,
}

impl Relaxation {
    pub fn new(nodes: usize) -> Self {
        let (assumed, optional) = (Marks::new(nodes), Marks::new(nodes));
        Relaxation {
            leans: vec![0; nodes],
            premises: Vec::new(),
            assumed,
            switches: Vec::new(),
            optional,
            refuted: None,
        }
    }

    pub fn forget(&mut self) {
        self.refuted = None;
    }

    fn trace_leans(&mut self, circuit: &Circuit, support: &Support, clamps: &[Node]) {
        support.members.iter().for_each(|member| self.leans[member.index()] = 0);
        for (place, clamp) in clamps.iter().enumerate() {
            self.leans[clamp.index()] = u64::from(!circuit.is_input(*clamp)) << place.min(63);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &node in support.members.iter().rev().filter(|&&node| !self.optional.contains(node)) {
                let bits = support.inputs(circuit, node).iter().fold(0, |bits, input| bits | self.leans[input.index()]);
                changed |= std::mem::replace(&mut self.leans[node.index()], bits) != bits;
            }
        }
    }
}

impl Verifier {
    /// Tries to refute `goal` within as little of the explored trap space as it can. If it does, that is the failure.
    pub(super) fn relax(&mut self, solver: &mut Solver, circuit: &Circuit, goal: Node) -> Result<bool, Stop> {
        let relaxation = &mut self.relaxation;
        relaxation.switches.clone_from(&self.candidate.switches);
        relaxation.optional.clear();
        for &clamp in &self.candidate.nodes {
            relaxation.optional.insert(clamp);
            if circuit.is_input(clamp) { self.support.add_input(clamp) } else { self.support.add(clamp) }
        }
        relaxation.trace_leans(circuit, &self.support, &self.candidate.nodes);
        let mut kept: ClampBits = 0;
        loop {
            let relaxation = &mut self.relaxation;
            relaxation.premises.clear();
            relaxation.assumed.clear();
            for &node in self.support.members.iter().rev().filter(|node| relaxation.leans[node.index()] & !kept == 0) {
                relaxation.assumed.insert(node);
                if circuit.is_atom(node) {
                    relaxation.premises.push(self.terrain.space.lit(node));
                }
            }
            if self.refute(solver, circuit, goal)? {
                self.relaxation.refuted = Some(goal);
                self.counts.relaxed += 1;
                return Ok(true);
            }
            let contradicted =
                self.extension.members.iter().map(|node| node.dual()).filter(|&n| self.support.contains(n));
            let missing = contradicted.map(|node| self.relaxation.leans[node.index()] & !kept);
            match missing.filter(|&bits| bits != 0).min_by_key(|bits| bits.count_ones()) {
                Some(bits) => kept |= bits,
                None => return Ok(false),
            }
        }
    }

    /// Writes the failure if `goal` cannot be fixed in the relaxation. Otherwise `extension` is a support of it.
    fn refute(&mut self, solver: &mut Solver, circuit: &Circuit, goal: Node) -> Result<bool, Stop> {
        let (terrain, relaxation) = (&self.terrain, &self.relaxation);
        let is_leaf = |node| relaxation.optional.contains(node) || relaxation.assumed.contains(node);
        let mut justify = Guided::by(Justify { circuit, terrain, support: &mut self.extension, goal, is_leaf });
        let call = solver.call().regions(terrain.space.regions()).switch_on(&relaxation.switches);
        match valid(
            call.premises(&relaxation.premises).assume(&[terrain.space.lit(goal)]).brancher(&mut justify).solve(),
        ) {
            Outcome::Sat(model) => {
                justify.finish(model);
                Ok(false)
            }
            Outcome::Unsat(refutation) => {
                self.begin_failure();
                self.blame(valid(refutation.core()), goal);
                self.write_failure(circuit);
                Ok(true)
            }
            Outcome::Stopped(stop) => Err(Stop::of(stop)),
        }
    }

    /// Returns the last failure, having taken out of its breaks those of `others` that it can do without.
    ///
    /// Each try is one call, on much the same trail. Each hit saves the verification of a candidate.
    pub fn widen(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        others: impl Iterator<Item = Node>,
    ) -> Result<&Failure, Stop> {
        // A scope has added conditions of its own to the failure, which a new refutation would lose.
        let Some(goal) = self.relaxation.refuted.filter(|_| self.scope.is_none()) else { return Ok(&self.failure) };
        let mut credit = SPARE_MISSES;
        for other in others {
            let relaxation = &mut self.relaxation;
            if relaxation.assumed.contains(other.dual()) || !self.failure.breaks.contains(&other) {
                continue;
            }
            relaxation.switches.extend(self.terrain.space.switch(other));
            relaxation.optional.insert(other);
            if self.refute(solver, &problem.circuit, goal)? {
                self.counts.widened += 1;
                credit += 1;
                continue;
            }
            self.relaxation.switches.pop();
            self.relaxation.optional.remove(other);
            credit -= 1;
            if credit < 0 {
                break;
            }
        }
        Ok(&self.failure)
    }
}
