//! Runs the propagators: tells them of the trail, schedules them, and turns their reasons into clauses.
//!
//! Each propagator has been notified of exactly its subscribed literals among the first `head` of the trail.

use std::collections::VecDeque;

use crate::{
    Assignment, Context, Error, Lit, Propagator, PropagatorStats, Region, Solver, Subscriptions, Var,
    clauses::{ClauseRef, Kind},
    propagator::{Failure, held},
    trail::{Reason, Trail},
};

struct Slot {
    /// `None` once retired.
    propagator: Option<Box<dyn Propagator>>,
    name: &'static str,
    region: Region,
    /// Every region in which it has a variable, sorted.
    touches: Vec<Region>,
    cost: usize,
    stats: usize,
    scheduled: bool,
}

#[derive(Default)]
pub(crate) struct Host {
    slots: Vec<Slot>,
    /// The slots of retired propagators.
    vacant: Vec<u32>,
    /// By literal, up to the last one that has any: propagators and their tags.
    subscribers: Vec<Vec<(u32, u32)>>,
    head: usize,
    /// By cost.
    scheduled: [VecDeque<u32>; 3],
    pub stats: Vec<PropagatorStats>,
    buffer: Vec<Lit>,
}

impl Host {
    pub fn is_empty(&self) -> bool {
        self.slots.len() == self.vacant.len()
    }

    pub fn bytes(&self) -> usize {
        let propagators = self.slots.iter().filter_map(|slot| slot.propagator.as_deref());
        propagators.map(|propagator| size_of_val(propagator) + propagator.memory()).sum::<usize>()
            + held(&self.slots)
            + held(&self.subscribers)
            + self.subscribers.iter().map(held).sum::<usize>()
    }

    /// Takes in a propagator. The trail is at level 0.
    pub fn add(&mut self, mut propagator: Box<dyn Propagator>, wants: Subscriptions, region: Region, trail: &Trail) {
        self.notify(trail);
        let id = self.vacant.pop().unwrap_or(self.slots.len() as u32);
        let (name, cost) = (propagator.name(), propagator.cost() as usize);
        let mut already = Vec::new();
        for &(lit, tag) in &wants.watched {
            if self.subscribers.len() <= lit.index() {
                self.subscribers.resize_with(lit.index() + 1, Vec::new);
            }
            self.subscribers[lit.index()].push((id, tag));
            if trail.view().is_true(lit) {
                already.push((lit, tag));
            }
        }
        already.sort_by_key(|&(lit, _)| trail.data(lit).position);
        for (lit, tag) in already {
            propagator.notify(lit, tag);
        }
        let lits = wants.watched.iter().map(|&(lit, _)| lit).chain(wants.mentioned);
        let mut touches: Vec<Region> = lits.map(|lit| trail.data(lit).region).chain([region]).collect();
        touches.sort_unstable();
        touches.dedup();
        touches.shrink_to_fit();
        let stats = self.stats.iter().position(|stats| stats.name == name).unwrap_or_else(|| {
            self.stats.push(PropagatorStats { name, ..PropagatorStats::default() });
            self.stats.len() - 1
        });
        let slot = Slot { propagator: Some(propagator), name, region, touches, cost, stats, scheduled: true };
        match self.slots.get_mut(id as usize) {
            Some(vacant) => *vacant = slot,
            None => self.slots.push(slot),
        }
        self.scheduled[cost].push_back(id);
        self.head = trail.lits.len();
    }

    pub fn notify(&mut self, trail: &Trail) {
        for &lit in &trail.lits[self.head..] {
            for &(id, tag) in self.subscribers.get(lit.index()).into_iter().flatten() {
                let slot = &mut self.slots[id as usize];
                if slot.propagator.as_mut().is_some_and(|p| p.notify(lit, tag)) && !slot.scheduled {
                    slot.scheduled = true;
                    self.scheduled[slot.cost].push_back(id);
                }
            }
        }
        self.head = trail.lits.len();
    }

    /// Undoes the notifications of all but the first `keep` literals of the trail.
    #[inline]
    pub fn undo(&mut self, trail: &Trail, keep: usize) {
        if self.head > keep {
            for &lit in trail.lits[keep..self.head].iter().rev() {
                for &(id, tag) in self.subscribers.get(lit.index()).into_iter().flatten().rev() {
                    if let Some(propagator) = &mut self.slots[id as usize].propagator {
                        propagator.undo(lit, tag);
                    }
                }
            }
            self.head = keep;
        }
    }

    /// Drops the propagators that touch `region`. The others have been notified of the whole trail, which is at
    /// level 0 and will have `trail_len` literals.
    pub fn retire(&mut self, region: Region, vars: &[Var], trail_len: usize) {
        let vacant = self.vacant.len();
        for (slot, id) in self.slots.iter_mut().zip(0..).filter(|(slot, _)| slot.touches.contains(&region)) {
            (slot.propagator, slot.touches) = (None, Vec::new());
            self.vacant.push(id);
        }
        if self.vacant.len() > vacant {
            for queue in &mut self.scheduled {
                queue.retain(|&id| self.slots[id as usize].propagator.is_some());
            }
            for list in &mut self.subscribers {
                list.retain(|&(id, _)| self.slots[id as usize].propagator.is_some());
            }
        }
        for lit in vars.iter().flat_map(|var| [var.positive(), var.negative()]) {
            self.subscribers.get_mut(lit.index()).map(std::mem::take);
        }
        self.head = trail_len;
    }
}

impl Solver {
    /// Runs scheduled propagators until one implies something or fails. Returns the clause of a conflict.
    pub(crate) fn run_propagators(&mut self) -> Option<ClauseRef> {
        self.host.notify(&self.trail);
        let assigned = self.trail.lits.len();
        while self.trail.lits.len() == assigned {
            let id = self.host.scheduled.iter_mut().find_map(VecDeque::pop_front)?;
            let slot = &mut self.host.slots[id as usize];
            slot.scheduled = false;
            let wanted = self.trail.level() == 0 || self.regions.is_active(slot.region);
            let Some(propagator) = slot.propagator.as_mut().filter(|_| wanted) else { continue };
            let named = &mut self.host.buffer;
            let mut context =
                Context { trail: &mut self.trail, regions: &self.regions, propagator: id, failure: None, named };
            let returned = propagator.propagate(&mut context);
            let failure = context.failure.or(returned.err().map(|_| Failure::UnknownLit));
            let stats = &mut self.host.stats[slot.stats];
            stats.runs += 1;
            stats.implications += (self.trail.lits.len() - assigned) as u64;
            if let Some(failure) = failure {
                stats.conflicts += 1;
                // The run was cut short, and the level that backtracking returns to may still owe implications.
                slot.scheduled = true;
                self.host.scheduled[slot.cost].push_back(id);
                return Some(match failure {
                    Failure::Implied(lit, tag) => self.explanation(id, lit, tag, u32::MAX),
                    Failure::Named => self.store_explanation(id, None, u32::MAX),
                    Failure::UnknownLit => {
                        self.fault = Some(Error::BadPropagator(slot.name));
                        self.clauses.add(&[], &[], Kind::Explanation, 0)
                    }
                });
            }
        }
        None
    }

    /// The reason of the true literal `lit`, with a lazy one made into a clause.
    #[inline]
    pub(crate) fn reason(&mut self, lit: Lit) -> Reason {
        let (position, reason) = (self.trail.data(lit).position, self.trail.reason(lit));
        let Reason::Lazy { propagator, tag } = reason else { return reason };
        let reason = Reason::Long(self.explanation(propagator, lit, tag, position));
        self.trail.reasons[position as usize] = reason;
        reason
    }

    fn explanation(&mut self, id: u32, lit: Lit, tag: u32, position: u32) -> ClauseRef {
        let slot = &mut self.host.slots[id as usize];
        self.host.stats[slot.stats].reasons += 1;
        self.host.buffer.clear();
        if let Some(propagator) = &mut slot.propagator {
            propagator.explain(lit, tag, self.trail.view_before(position), &mut self.host.buffer);
        }
        self.store_explanation(id, Some(lit), position)
    }

    /// Stores the clause "the buffer's literals imply `implied`", having checked that they held before `position`.
    fn store_explanation(&mut self, id: u32, implied: Option<Lit>, position: u32) -> ClauseRef {
        let before: Assignment<'_> = self.trail.view_before(position);
        let lits = &mut self.host.buffer;
        if !lits.iter().all(|&lit| before.is_true(lit)) {
            self.fault = Some(Error::BadPropagator(self.host.slots[id as usize].name));
            lits.clear();
        }
        lits.iter_mut().for_each(|lit| *lit = !*lit);
        lits.splice(0..0, implied);
        self.clauses.add(lits, &[], Kind::Explanation, 0)
    }
}
