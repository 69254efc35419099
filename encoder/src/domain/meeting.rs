//! The propagator that makes each set labelled 1 meet each set labelled 0 of the same rule.
//!
//! As clauses, that takes a variable for each pair of sets and each regulator. Here a set is one machine word, with a
//! bit for each member that is not false, and a pair is tested by one AND. When two sets that bind have one regulator
//! left in common, it is a member of both and has an effect. When they have none, one of them does not bind.
//!
//! The words follow the notifications, and backtracking restores them bit by bit. A set is *dirty* from the moment
//! that it binds or loses a member until its pairs have been tested. A dirty set that is left over from a conflict is
//! only tested in vain.

use std::ops::Range;

use trapline_solver::{Assignment, Conflict, Context, Cost, Lit, Propagator, Subscriptions};

/// The most regulators that a word has room for.
pub(super) const WIDEST: usize = 64;

pub(super) struct Meeting {
    truth: Lit,
    rules: Vec<Rule>,
    sets: Vec<Set>,
    /// By set: its members that are not false.
    words: Vec<u64>,
    /// Every literal that the propagator can imply. A slot's number is the tag of its notifications and implications.
    slots: Vec<Slot>,
    dirty: Vec<u32>,
}

struct Rule {
    width: usize,
    /// The slot of its first regulator's effect.
    effects: usize,
    /// The regulators whose effect is not false.
    word: u64,
    /// By label.
    sets: [Range<usize>; 2],
    /// By label: the sets that bind, in the order of the trail.
    binding: [Vec<u32>; 2],
}

struct Set {
    rule: u32,
    label: bool,
    binds: bool,
    is_dirty: bool,
    /// The slot of the literal that makes it bind. Those of its members follow.
    slot: usize,
}

struct Slot {
    lit: Lit,
    role: Role,
    /// The pair of sets for which it was last implied.
    cause: [u32; 2],
}

#[derive(Clone, Copy)]
enum Role {
    Binds { set: u32 },
    Member { set: u32, regulator: u8 },
    Effect { rule: u32, regulator: u8 },
}

impl Meeting {
    /// `truth` is a literal that always holds.
    pub fn new(truth: Lit) -> Meeting {
        let (rules, sets, words, slots, dirty) = Default::default();
        Meeting { truth, rules, sets, words, slots, dirty }
    }

    /// Adds a rule's sets, each as its label, the literal that makes it bind, and its members.
    pub fn add_rule<'a>(&mut self, effects: &[Lit], sets: impl Iterator<Item = (bool, Lit, &'a [Lit])> + Clone) {
        if sets.clone().next().is_none() {
            return;
        }
        let (rule, first_effect) = (self.rules.len() as u32, self.slots.len());
        let word = self.add_slots(effects, |regulator| Role::Effect { rule, regulator });
        let sets = [false, true].map(|label| {
            let first = self.sets.len();
            for (_, binds, members) in sets.clone().filter(|set| set.0 == label) {
                let set = self.sets.len() as u32;
                self.sets.push(Set { rule, label, binds: false, is_dirty: false, slot: self.slots.len() });
                self.add_slots(&[binds], |_| Role::Binds { set });
                let word = self.add_slots(members, |regulator| Role::Member { set, regulator });
                self.words.push(word);
            }
            first..self.sets.len()
        });
        self.rules.push(Rule { width: effects.len(), effects: first_effect, word, sets, binding: Default::default() });
    }

    /// Returns the word of those that are not constantly false.
    fn add_slots(&mut self, lits: &[Lit], role: impl Fn(u8) -> Role) -> u64 {
        self.slots.extend(lits.iter().zip(0..).map(|(&lit, at)| Slot { lit, role: role(at), cause: [0; 2] }));
        lits.iter().rev().fold(0, |word, &lit| word << 1 | u64::from(lit != !self.truth))
    }

    /// Tests the pairs of `set`: all of them if it binds, and else those with a set that does.
    fn test(&mut self, context: &mut Context<'_>, set: usize) -> Result<(), Conflict> {
        let Meeting { rules, sets, words, slots, .. } = self;
        let Set { rule, label, binds, slot, .. } = sets[set];
        let (rule, opposite) = (&rules[rule as usize], usize::from(!label));
        let word = words[set] & rule.word;
        if context.assignment().is_false(slots[slot].lit) {
            return Ok(());
        }
        let mut imply = |slot: usize, value: bool, other: usize| {
            let lit = if value { slots[slot].lit } else { !slots[slot].lit };
            if context.assignment().is_true(lit) {
                return Ok(());
            }
            slots[slot].cause = [set as u32, other as u32];
            context.imply(lit, slot as u32)
        };
        if !binds {
            let apart = rule.binding[opposite].iter().find(|&&other| word & words[other as usize] == 0);
            return apart.map_or(Ok(()), |&other| imply(slot, false, other as usize));
        }
        for other in rule.sets[opposite].clone() {
            let common = word & words[other];
            if common == 0 {
                imply(sets[other].slot, false, other)?;
            } else if common.is_power_of_two() && sets[other].binds {
                let regulator = common.trailing_zeros() as usize;
                let firsts = [slot + 1, sets[other].slot + 1, rule.effects];
                firsts.into_iter().try_for_each(|first| imply(first + regulator, true, other))?;
            }
        }
        Ok(())
    }
}

fn soil(sets: &mut [Set], dirty: &mut Vec<u32>, set: u32) {
    if !std::mem::replace(&mut sets[set as usize].is_dirty, true) {
        dirty.push(set);
    }
}

impl Propagator for Meeting {
    fn name(&self) -> &'static str {
        "meeting"
    }

    fn cost(&self) -> Cost {
        Cost::Medium
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        subscriptions.mention(self.truth);
        for (slot, tag) in self.slots.iter().zip(0..) {
            match slot.role {
                Role::Binds { .. } => subscriptions.watch(slot.lit, tag),
                _ if slot.lit.var() == self.truth.var() => {}
                _ => subscriptions.watch(!slot.lit, tag),
            }
        }
    }

    fn notify(&mut self, _: Lit, tag: u32) -> bool {
        match self.slots[tag as usize].role {
            Role::Binds { set } => {
                let Set { rule, label, binds, .. } = &mut self.sets[set as usize];
                *binds = true;
                self.rules[*rule as usize].binding[usize::from(*label)].push(set);
                soil(&mut self.sets, &mut self.dirty, set);
            }
            Role::Member { set, regulator } => {
                self.words[set as usize] &= !(1 << regulator);
                if self.rules[self.sets[set as usize].rule as usize].word >> regulator & 1 == 1 {
                    soil(&mut self.sets, &mut self.dirty, set);
                }
            }
            Role::Effect { rule, regulator } => {
                let rule = &mut self.rules[rule as usize];
                rule.word &= !(1 << regulator);
                for &set in rule.binding.iter().flatten().filter(|&&set| self.words[set as usize] >> regulator & 1 == 1)
                {
                    soil(&mut self.sets, &mut self.dirty, set);
                }
            }
        }
        !self.dirty.is_empty()
    }

    fn undo(&mut self, _: Lit, tag: u32) {
        match self.slots[tag as usize].role {
            Role::Binds { set } => {
                let Set { rule, label, binds, .. } = &mut self.sets[set as usize];
                *binds = false;
                self.rules[*rule as usize].binding[usize::from(*label)].pop();
            }
            Role::Member { set, regulator } => self.words[set as usize] |= 1 << regulator,
            Role::Effect { rule, regulator } => self.rules[rule as usize].word |= 1 << regulator,
        }
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        while let Some(set) = self.dirty.pop() {
            self.sets[set as usize].is_dirty = false;
            self.test(context, set as usize)?;
        }
        Ok(())
    }

    /// The sets bind, and each other regulator is missing from one of them or has no effect. Of several false
    /// literals that say so, the oldest makes the best reason.
    fn explain(&mut self, _: Lit, tag: u32, before: Assignment<'_>, reason: &mut Vec<Lit>) {
        let Slot { role, cause, .. } = self.slots[tag as usize];
        let [a, b] = cause.map(|set| &self.sets[set as usize]);
        let rule = &self.rules[a.rule as usize];
        reason.extend([a.slot, b.slot].into_iter().filter(|&slot| slot != tag as usize).map(|s| self.slots[s].lit));
        let implied = match role {
            Role::Member { regulator, .. } | Role::Effect { regulator, .. } => Some(usize::from(regulator)),
            Role::Binds { .. } => None,
        };
        for regulator in (0..rule.width).filter(|&regulator| Some(regulator) != implied) {
            let lits = [rule.effects, a.slot + 1, b.slot + 1].map(|first| !self.slots[first + regulator].lit);
            let oldest = lits.into_iter().filter(|&lit| before.is_true(lit)).min_by_key(|lit| before.level(lit.var()));
            reason.push(oldest.expect("the sets did not meet in this regulator"));
        }
    }

    fn memory(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.sets[..]) + size_of_val(&self.words[..])
    }
}
