//! General certificates for a component that is left free.
//!
//! The plain refutation of "the marker atom can be fixed" leans on whatever the clamps have percolated, so its
//! certificate needs them all and covers little else. Here the clamps are made *optional* instead: their switches are
//! on, but their atoms are not assumed, and of the trap space only the part that does without them is. If the atom
//! still cannot be fixed, every subset of the clamps fails, and the certificate needs none. A clamp is put back only
//! when a model shows that it stands in the way.
//!
//! The certificate is then *widened*: the other clamps of the family are made optional too, which takes them off its breaks.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Lit, Solver, Switch};

use super::{Context, failure::Blame, guided::justify};
use crate::{Stats, Stop, error::valid, marks::Marks, support::Support};

/// A set of the candidate's clamps, by place. Those from the 64th on share a bit, which costs only generality.
type ClampBits = u64;

/// Working memory and counters.
pub(super) struct Relaxer {
    is_given: Marks,
    extension: Support,
    relaxed: u64,
    widened: u64,
}

/// One weakened form of the question whether `goal` can be fixed within a trap space.
struct Relaxation<'a> {
    context: Context<'a>,
    goal: Node,
    /// The atoms that are assumed.
    premises: Vec<Lit>,
    /// The optional clamps.
    switches: Vec<Switch>,
    /// The nodes that are assumed, and the optional clamps.
    is_given: &'a mut Marks,
}

impl Relaxer {
    pub fn new(circuit: &Circuit) -> Self {
        Relaxer { is_given: Marks::new(circuit.node_count()), extension: Support::new(circuit), relaxed: 0, widened: 0 }
    }

    /// Tries to refute `goal` within as little of the trap space `found` as it can.
    pub fn refute(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        found: &Support,
        goal: Node,
    ) -> Result<Option<Blame>, Stop> {
        let (switches, is_given) = (context.switches.to_vec(), &mut self.is_given);
        let mut relaxation = Relaxation { context, goal, premises: Vec::new(), switches, is_given };
        let leans = leans_on_clamps(context, found);
        let mut kept: ClampBits = 0;
        let mut blame = loop {
            relaxation.assume(leans.iter().filter(|(_, bits)| bits & !kept == 0).map(|&(node, _)| node));
            let extension = match relaxation.refute(solver, &mut self.extension)? {
                Ok(blame) => break blame,
                Err(extension) => extension,
            };
            let in_the_way = leans.iter().filter(|(node, bits)| bits & !kept != 0 && extension.contains(node.dual()));
            match in_the_way.map(|(_, bits)| bits & !kept).min_by_key(|bits| bits.count_ones()) {
                Some(bits) => kept |= bits,
                None => return Ok(None),
            }
        };
        self.relaxed += 1;

        // Each try is a call, so the first miss ends it.
        for &sibling in context.family.iter().rev().flatten() {
            if !relaxation.is_given.contains(sibling.dual()) && blame.breaks.contains(&sibling) {
                relaxation.switches.extend(context.space.switch(sibling));
                relaxation.is_given.insert(sibling);
                let Ok(wider) = relaxation.refute(solver, &mut self.extension)? else { break };
                blame = wider;
                self.widened += 1;
            }
        }
        Ok(Some(blame))
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("failed with optional clamps", self.relaxed);
        stats.add("failed by a sibling's reason", self.widened);
    }
}

impl Relaxation<'_> {
    /// Assumes `nodes`, in place of what was assumed before. Those downstream come first, so that cores name them.
    fn assume(&mut self, nodes: impl Iterator<Item = Node>) {
        self.premises.clear();
        self.is_given.clear();
        for node in nodes {
            self.is_given.insert(node);
            self.premises.extend(self.context.circuit.is_atom(node).then(|| self.context.lit(node)));
        }
        self.context.clamps.iter().for_each(|&clamp| _ = self.is_given.insert(clamp));
    }

    /// Returns what a refutation of the goal rests on, and otherwise a support of the goal.
    fn refute<'u>(&self, solver: &mut Solver, support: &'u mut Support) -> Result<Result<Blame, &'u Support>, Stop> {
        let (mut context, goal) = (self.context.given(&self.premises), [self.context.lit(self.goal)]);
        context.switches = &self.switches;
        let Err(refutation) = justify(solver, context, &goal, support, |node| self.is_given.contains(node))? else {
            return Ok(Err(support));
        };
        let mut blame = Blame::default();
        blame.add(context, valid(refutation.core()), &[self.goal]);
        Ok(Ok(blame))
    }
}

/// Each member of `found`, and then each clamp outside it, with the clamps that it leans on, directly or not.
fn leans_on_clamps(context: Context<'_>, found: &Support) -> Vec<(Node, ClampBits)> {
    let mut leans: Vec<(Node, ClampBits)> = found.members().iter().map(|&member| (member, 0)).collect();
    for (place, &clamp) in context.clamps.iter().enumerate() {
        let bit = u64::from(context.needs_clamp(clamp)) << place.min(63);
        match found.place(clamp) {
            Some(at) => leans[at].1 = bit,
            None => leans.push((clamp, bit)),
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (at, &member) in found.members().iter().enumerate().rev() {
            let inputs = found.inputs(context.circuit, member).iter().filter_map(|&input| found.place(input));
            let bits = inputs.fold(leans[at].1, |bits, input| bits | leans[input].1);
            changed |= std::mem::replace(&mut leans[at].1, bits) != bits;
        }
    }
    leans
}
