//! A propagator that keeps the selectors at the values of some network of the ensemble.
//!
//! Its state is a stack of ever smaller sets of networks: those that agree with the literals so far. A literal that
//! takes no network away leaves no trace. A selector on which the top set agrees is implied.

use std::sync::{Arc, Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use trapline_solver::{Assignment, Conflict, Context, Lit, Propagator, Region, Solver, Subscriptions};

use crate::error::valid;

/// The tag of a trigger. That of a selector's literal is its place in `values`.
const TRIGGER: u32 = u32::MAX;

pub(crate) struct Membership {
    /// The two values of each selector, side by side: a literal, and the networks in which it holds.
    values: Vec<(Lit, FixedBitSet)>,
    restriction: Option<Restriction>,
    /// The guard and the networks of the restriction in force.
    guarded: Option<(Lit, FixedBitSet)>,
    /// The tag of each literal that has taken networks away.
    tags: Vec<u32>,
    /// The networks before any of these, and after each. Further entries only keep their memory.
    sets: Vec<FixedBitSet>,
}

/// Narrows the networks for the calls that assume a *guard*.
///
/// What the solver learns from the narrower set has the guard in it. So a guard serves for as long as the set only
/// shrinks, and any other set gets a new one. A propagator cannot watch a literal that is made later, so a call also
/// assumes a *trigger*, on which the propagator reads the set. Two triggers take turns, since the solver keeps the
/// premises that a call shares with the one before.
#[derive(Clone)]
pub(crate) struct Restriction {
    triggers: [Lit; 2],
    /// The region of the latest guard.
    region: Option<Region>,
    latest: Arc<Mutex<Option<(Lit, FixedBitSet)>>>,
}

impl Restriction {
    pub fn new(solver: &mut Solver, region: Region) -> Self {
        Restriction { triggers: [(); 2].map(|()| new_lit(solver, region)), region: None, latest: Arc::default() }
    }

    /// The premises that allow only `networks`, in place of all earlier ones. A new guard goes in `region`.
    pub fn premises(&mut self, solver: &mut Solver, region: Region, networks: &FixedBitSet) -> [Lit; 2] {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let is_alive = self.region.replace(region) == Some(region);
        let kept = latest.take().filter(|(_, wider)| is_alive && networks.is_subset(wider));
        let guard = kept.map_or_else(|| new_lit(solver, region), |(guard, _)| guard);
        *latest = Some((guard, networks.clone()));
        self.triggers.reverse();
        [guard, self.triggers[0]]
    }
}

/// A literal that the solver never makes true of its own accord.
fn new_lit(solver: &mut Solver, region: Region) -> Lit {
    let lit = valid(solver.new_var_in(region)).positive();
    valid(solver.fix_phase(!lit));
    lit
}

impl Membership {
    /// Allows `networks`. `values` has both values of each selector, side by side.
    pub fn new(networks: FixedBitSet, values: Vec<(Lit, FixedBitSet)>, restriction: Option<Restriction>) -> Self {
        Membership { values, restriction, guarded: None, tags: Vec::new(), sets: vec![networks] }
    }

    /// Pushes on `reason` a few true literals that leave none of `networks`. The last that is needed is taken first.
    fn rule_out(&self, mut networks: FixedBitSet, reason: &mut Vec<Lit>) {
        let mut depth = self.tags.len();
        loop {
            depth = self.sets[..depth].partition_point(|left| !left.is_disjoint(&networks));
            let Some(&tag) = self.tags[..depth].last() else { return };
            let (lit, holders) = self.values.get(tag as usize).or(self.guarded.as_ref()).expect("a tag is known");
            reason.push(*lit);
            networks.intersect_with(holders);
        }
    }
}

impl Propagator for Membership {
    fn name(&self) -> &'static str {
        "membership"
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        self.values.iter().enumerate().for_each(|(tag, value)| subscriptions.watch(value.0, tag as u32));
        self.restriction.iter().flat_map(|own| own.triggers).for_each(|trigger| subscriptions.watch(trigger, TRIGGER));
    }

    fn notify(&mut self, _: Lit, tag: u32) -> bool {
        if let Some(restriction) = self.restriction.as_ref().filter(|_| tag == TRIGGER) {
            self.guarded.clone_from(&restriction.latest.lock().unwrap_or_else(PoisonError::into_inner));
        }
        let (_, holders) = self.values.get(tag as usize).or(self.guarded.as_ref()).expect("a trigger has its guard");
        let depth = self.tags.len();
        if self.sets[depth].is_subset(holders) {
            return false;
        }
        self.sets.resize_with(self.sets.len().max(depth + 2), FixedBitSet::new);
        let [before, after] = self.sets.get_disjoint_mut([depth, depth + 1]).expect("there is room");
        after.clone_from(before);
        after.intersect_with(holders);
        self.tags.push(tag);
        true
    }

    fn undo(&mut self, _: Lit, tag: u32) {
        self.tags.pop_if(|last| *last == tag);
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let left = &self.sets[self.tags.len()];
        if left.is_clear() {
            let mut reason = Vec::new();
            self.rule_out(self.sets[0].clone(), &mut reason);
            return Err(context.conflict(reason));
        }
        for (tag, (lit, _)) in self.values.iter().enumerate() {
            if context.assignment().value(*lit).is_none() && left.is_disjoint(&self.values[tag ^ 1].1) {
                context.imply(*lit, tag as u32)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, _: Lit, tag: u32, _: Assignment<'_>, reason: &mut Vec<Lit>) {
        self.rule_out(self.values[tag as usize ^ 1].1.clone(), reason);
    }

    fn memory(&self) -> usize {
        (self.values.len() + self.sets.len()) * size_of_val(self.sets[0].as_slice())
    }
}
