//! One unknown rule, as the labelled sets of regulators at which the abstraction looks at it.
//!
//! Some unate rule fits the sets exactly when each one labelled 1 meets each one labelled 0. That, the effect of an
//! essential regulator, and the bound on clauses are all left out until a model breaks them: [`OpenRule::complete`]
//! either finds a rule for a model, or says which constraint to add.
//!
//! A study looks at each rule in so many places that nearly every model would break some pair. There the sets are made
//! to meet from the start: by a truth table if the rule is narrow, and else by the propagator of `meeting`.

use ahash::AHashMap;
use fixedbitset::FixedBitSet as Set;
use trapline_network::{Atom, Sign};
use trapline_solver::{Assignment, Error, Lit};

use super::{
    ChosenRule, RuleSpace,
    complete::{Cover, Sketch},
    dice::Dice,
    meeting::{self, Meeting},
    writer::Writer,
};

/// A rule with at most this many regulators gets a truth table, which makes all its sets meet.
const TABLE_WIDTH: usize = 4;

/// A rule that is drawn by chance has at most this many terms, unless its sets ask for more.
const DRAWN_TERMS: usize = 16;

/// Which of the rules that fit a model is taken.
#[derive(Clone, Copy, Debug)]
pub(super) enum Style {
    /// The one that has this value nearly as often as can be.
    Leaning(bool),
    /// A disjunctive normal form with few regulators and few terms.
    Simple,
    /// A disjunctive normal form that these dice choose.
    Drawn(Dice),
}

/// A labelled set of one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SetId(u32);

#[derive(Clone, Copy, Debug)]
struct Labelled {
    label: bool,
    /// The set binds the rule only where this holds.
    binds: Lit,
}

/// A constraint that a model breaks.
#[derive(Clone, Copy, Debug)]
pub(super) enum Flaw {
    /// These sets, labelled 0 and 1, do not meet.
    Apart([SetId; 2]),
    /// This essential regulator has no effect.
    Idle(usize),
    /// The rule has too many clauses.
    Long(usize),
    /// This set, labelled 1, holds no slot.
    Uncovered(SetId),
}

#[derive(Debug)]
pub(super) struct OpenRule {
    pub space: RuleSpace,
    /// By regulator: it activates.
    pub signs: Vec<Lit>,
    essential: Set,
    /// By regulator: it may have an effect. Sets must meet in such a regulator.
    pub effects: Vec<Lit>,
    sets: Vec<Labelled>,
    /// By set, then by regulator: it is a member.
    members: Vec<Lit>,
    /// The sets that belong to no trap space or saturation, and count in every model in which they bind.
    standing: Vec<SetId>,
    /// By the regulators that favour 1: the rule is 1.
    table: Vec<Lit>,
    /// The terms of a disjunctive normal form, as sets labelled 1.
    slots: Vec<SetId>,
    /// Under a study: each set before this one holds a slot, if it is labelled 1.
    covered: usize,
}

/// The literals that imply two others, kept so that rules with a common regulator share them.
pub(super) type Conjunctions = AHashMap<[Lit; 2], Lit>;

impl OpenRule {
    pub fn new(writer: &mut Writer<'_>, space: RuleSpace) -> Result<OpenRule, Error> {
        let mut signs = Vec::with_capacity(space.edges.len());
        let mut essential = Set::with_capacity(space.edges.len());
        for (regulator, edge) in space.edges.iter().enumerate() {
            signs.push(match edge.sign {
                Some(sign) => writer.constant(sign == Sign::Positive),
                None => !writer.fresh()?,
            });
            essential.set(regulator, edge.essential);
        }
        let (sets, members, standing, table, slots) = Default::default();
        let effects = vec![writer.constant(true); signs.len()];
        Ok(OpenRule { space, signs, essential, effects, sets, members, standing, table, slots, covered: 0 })
    }

    /// Readies the rule for a study, once its [`effects`](Self::effects) are set and before it has any set.
    pub fn prepare_for_study(&mut self, writer: &mut Writer<'_>) -> Result<(), Error> {
        if self.width() <= TABLE_WIDTH {
            self.add_table(writer)?;
        }
        self.require_both_values(writer, writer.constant(!self.space.may_be_constant))
    }

    /// Where `binds` holds, the rule is no constant: it has each value where all its regulators favour that.
    pub fn require_both_values(&mut self, writer: &mut Writer<'_>, binds: Lit) -> Result<(), Error> {
        let all = vec![writer.constant(true); self.width()];
        let can_bind = binds != writer.constant(false);
        for label in [false, true].into_iter().filter(|_| can_bind) {
            let set = self.add_set(writer, label, binds, &all)?;
            self.keep(set);
        }
        Ok(())
    }

    /// How many sets the propagator must keep meeting.
    pub fn sets_to_meet(&self) -> usize {
        if self.table.is_empty() && self.width() <= meeting::WIDEST { self.sets.len() } else { 0 }
    }

    /// Hands those sets to the propagator.
    pub fn enter(&self, meeting: &mut Meeting) {
        let sets = self.sets[..self.sets_to_meet()].iter().zip(0..);
        meeting.add_rule(&self.effects, sets.map(|(set, id)| (set.label, set.binds, self.members(SetId(id)))));
    }

    /// If the rule has slots, makes each new set labelled 1 hold one, without waiting for a model in which it does not.
    pub fn cover_new_sets(&mut self, writer: &mut Writer<'_>) -> Result<(), Error> {
        while !self.slots.is_empty() && self.covered < self.sets.len() {
            let set = SetId(self.covered as u32);
            if self.sets[self.covered].label && !self.slots.contains(&set) {
                self.require_slot(writer, set)?;
            }
            self.covered += 1;
        }
        Ok(())
    }

    pub fn width(&self) -> usize {
        self.signs.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.members[..]) + size_of_val(&self.sets[..])
    }

    /// The literal that says a regulator favours `label` when it has `value`.
    pub fn favours(&self, regulator: usize, value: bool, label: bool) -> Lit {
        if value == label { self.signs[regulator] } else { !self.signs[regulator] }
    }

    pub fn members(&self, set: SetId) -> &[Lit] {
        &self.members[set.0 as usize * self.width()..][..self.width()]
    }

    /// Adds the set of the regulators that are fixed in favour of `label`. `fixed` gives a regulator's literals for
    /// being fixed to 0 and to 1.
    pub fn add_subcube(
        &mut self,
        writer: &mut Writer<'_>,
        label: bool,
        binds: Lit,
        fixed: impl Fn(usize) -> [Lit; 2],
    ) -> Result<SetId, Error> {
        for regulator in 0..self.width() {
            let (rails, by_one) = (fixed(regulator), self.favours(regulator, true, label));
            self.members.push(if self.space.edges[regulator].sign.is_some() {
                rails[usize::from(by_one == writer.constant(true))]
            } else {
                let member = writer.fresh()?;
                writer.clause(&[!member, by_one, rails[0]])?;
                writer.clause(&[!member, !by_one, rails[1]])?;
                member
            });
        }
        self.close_set(writer, label, binds)
    }

    pub fn add_set(
        &mut self,
        writer: &mut Writer<'_>,
        label: bool,
        binds: Lit,
        members: &[Lit],
    ) -> Result<SetId, Error> {
        self.members.extend_from_slice(members);
        self.close_set(writer, label, binds)
    }

    fn close_set(&mut self, writer: &mut Writer<'_>, label: bool, binds: Lit) -> Result<SetId, Error> {
        let set = SetId(self.sets.len() as u32);
        self.sets.push(Labelled { label, binds });
        if !self.space.may_be_constant {
            writer.demand(binds, self.members(set).iter().copied())?;
        }
        self.tie_to_table(writer, set)?;
        Ok(set)
    }

    /// Makes `set` count in every model in which it binds.
    pub fn keep(&mut self, set: SetId) {
        self.standing.push(set);
    }

    fn tie_to_table(&self, writer: &mut Writer<'_>, set: SetId) -> Result<(), Error> {
        let Labelled { label, binds } = self.sets[set.0 as usize];
        for (point, &is_one) in self.table.iter().enumerate() {
            // Where the rule has the other value, some member does not favour the label.
            let members = self.members(set).iter().enumerate();
            let against = members.filter(|&(regulator, _)| (point >> regulator & 1 == 1) != label);
            writer.demand_of_both([binds, if label { !is_one } else { is_one }], against.map(|(_, &member)| member))?;
        }
        Ok(())
    }

    /// A rule that fits the `needed` and the standing sets of `model`. If it finds none, it adds to `flaws`.
    pub fn complete(
        &self,
        model: Assignment<'_>,
        needed: &[SetId],
        style: Style,
        flaws: &mut Vec<Flaw>,
    ) -> Option<ChosenRule> {
        let standing = self.standing.iter().filter(|set| model.is_true(self.sets[set.0 as usize].binds));
        let true_among = |lits: &[Lit]| {
            let mut set = Set::with_capacity(lits.len());
            lits.iter().enumerate().for_each(|(at, &lit)| set.set(at, model.is_true(lit)));
            set
        };
        let allowed = true_among(&self.effects);
        let mut sketch = Sketch { sets: Default::default(), essential: &self.essential, allowed };
        let mut ids: [Vec<SetId>; 2] = Default::default();
        for &set in needed.iter().chain(standing) {
            let mut members = true_among(self.members(set));
            members.intersect_with(&sketch.allowed);
            let label = usize::from(self.sets[set.0 as usize].label);
            sketch.sets[label].push(members);
            ids[label].push(set);
        }
        let labelled = |label: usize| ids[label].iter().copied().zip(&sketch.sets[label]);
        let may_be_apart = matches!(style, Style::Leaning(_)) || self.width() > meeting::WIDEST;
        for (zero, members) in labelled(0).filter(|_| may_be_apart) {
            let apart = labelled(1).filter(|(_, others)| others.is_disjoint(members));
            flaws.extend(apart.map(|(one, _)| Flaw::Apart([zero, one])));
        }
        if !flaws.is_empty() {
            return None;
        }
        let mut cover = match (self.space.max_clauses, style) {
            (Some(limit), _) if !self.slots.is_empty() => self.of_slots(&sketch, &ids[1], limit),
            (Some(limit), Style::Leaning(lean)) => self.without_slots(&sketch, lean, limit),
            (None, Style::Leaning(lean)) => {
                sketch.leaning(lean).or_else(|idle| sketch.leaning(!lean).map_err(|_| idle)).map_err(idle_flaws)
            }
            (limit, _) => self.disjunctive(sketch, style, limit.unwrap_or(usize::MAX)),
        };
        if let (Ok(cover), Style::Simple | Style::Drawn(_)) = (&mut cover, style) {
            cover.terms.sort_by(|a, b| a.ones().cmp(b.ones()));
        }
        let cover = cover.map_err(|found| *flaws = found).ok()?;
        let atom = |at: usize| Atom::new(self.space.edges[at].source, model.is_true(self.signs[at]) == cover.value);
        let terms = cover.terms.iter().map(|term| term.ones().map(atom).collect()).collect();
        Some(ChosenRule { value: cover.value, terms })
    }

    /// The rule that `style` asks for under a study.
    fn disjunctive(&self, mut sketch: Sketch<'_>, style: Style, limit: usize) -> Result<Cover, Vec<Flaw>> {
        sketch.simplify();
        if let Style::Drawn(mut dice) = style {
            let draw = |_| sketch.drawn(&mut dice).ok()?.within(limit.min(DRAWN_TERMS), self.width());
            if let Some(cover) = (0..4).find_map(draw) {
                return Ok(cover);
            }
        } else {
            sketch.thin_out();
        }
        let short = sketch.few_terms().ok().filter(|cover| cover.terms.len() <= limit);
        short.map_or_else(|| self.without_slots(&sketch, false, limit), Ok)
    }

    fn without_slots(&self, sketch: &Sketch<'_>, lean: bool, limit: usize) -> Result<Cover, Vec<Flaw>> {
        let fitting = |cover: Result<Cover, Set>| cover.ok()?.within(limit, self.width());
        if let Some(cover) = fitting(sketch.leaning(lean)) {
            return Ok(cover);
        }
        let short = sketch.few_terms();
        let flaws = short.clone().map_or_else(idle_flaws, |_| vec![Flaw::Long(limit)]);
        fitting(short).or_else(|| fitting(sketch.leaning(!lean))).ok_or(flaws)
    }

    /// `ones` are the sketch's sets labelled 1, the slots in use among them.
    fn of_slots(&self, sketch: &Sketch<'_>, ones: &[SetId], limit: usize) -> Result<Cover, Vec<Flaw>> {
        let ones = || ones.iter().zip(&sketch.sets[1]);
        let terms: Vec<Set> =
            ones().filter(|(set, _)| self.slots.contains(set)).map(|(_, term)| term.clone()).collect();
        let uncovered = ones().filter(|(_, members)| !terms.iter().any(|term| term.is_subset(members)));
        let flaws: Vec<Flaw> = uncovered.map(|(&set, _)| Flaw::Uncovered(set)).collect();
        if !flaws.is_empty() {
            return Err(flaws);
        }
        let mut cover = sketch.cover(true, terms).map_err(idle_flaws)?;
        if cover.terms.len() <= limit {
            return Ok(cover);
        }
        // The term too many is that of the idle regulators.
        cover.terms.pop();
        let mut idle = self.essential.clone();
        cover.terms.iter().for_each(|term| idle.difference_with(term));
        Err(idle_flaws(idle))
    }

    /// Adds the constraint that a model broke.
    pub fn mend(&mut self, writer: &mut Writer<'_>, conjunctions: &mut Conjunctions, flaw: Flaw) -> Result<(), Error> {
        match flaw {
            Flaw::Apart(_) if self.width() <= TABLE_WIDTH => self.add_table(writer),
            Flaw::Apart(sets) => {
                let mut options = Vec::with_capacity(self.width());
                for ((&a, &b), &effect) in self.members(sets[0]).iter().zip(self.members(sets[1])).zip(&self.effects) {
                    let key = [a.min(b), a.max(b)];
                    let both = conjunctions.get(&key).map_or_else(|| writer.both(a, b), |&both| Ok(both))?;
                    conjunctions.insert(key, both);
                    options.push(writer.both(both, effect)?);
                }
                writer.demand_of_both(sets.map(|set| self.sets[set.0 as usize].binds), options)
            }
            Flaw::Idle(regulator) => {
                // Two points that differ in this regulator alone, and have different values.
                let others = writer.fresh_many(self.width())?;
                for label in [false, true] {
                    let mut members: Vec<Lit> = others.iter().map(|&up| if label { up } else { !up }).collect();
                    members[regulator] = writer.constant(true);
                    let set = self.add_set(writer, label, writer.sheet.active, &members)?;
                    self.keep(set);
                }
                Ok(())
            }
            Flaw::Long(limit) => self.add_slots(writer, limit),
            Flaw::Uncovered(set) => self.require_slot(writer, set),
        }
    }

    /// Makes `set`, which is labelled 1, hold a slot where it binds.
    fn require_slot(&self, writer: &mut Writer<'_>, set: SetId) -> Result<(), Error> {
        let holds = writer.fresh_many(self.slots.len())?;
        for (&slot, &holds) in self.slots.iter().zip(&holds) {
            writer.clause(&[!holds, self.sets[slot.0 as usize].binds])?;
            for (&in_slot, &in_set) in self.members(slot).iter().zip(self.members(set)) {
                writer.clause(&[!holds, !in_slot, in_set])?;
            }
        }
        writer.demand(self.sets[set.0 as usize].binds, holds)
    }

    fn add_table(&mut self, writer: &mut Writer<'_>) -> Result<(), Error> {
        if !self.table.is_empty() {
            return Ok(());
        }
        self.table = writer.fresh_many(1 << self.width())?;
        for point in 0..self.table.len() {
            for regulator in (0..self.width()).filter(|regulator| point >> regulator & 1 == 0) {
                let (low, high) = (self.table[point], self.table[point | 1 << regulator]);
                writer.clause(&[!low, high])?;
                writer.clause(&[self.effects[regulator], low, !high])?;
            }
        }
        (0..self.sets.len() as u32).try_for_each(|set| self.tie_to_table(writer, SetId(set)))
    }

    fn add_slots(&mut self, writer: &mut Writer<'_>, count: usize) -> Result<(), Error> {
        let used = writer.fresh_many(count)?;
        used.windows(2).try_for_each(|pair| writer.clause(&[pair[0], !pair[1]]))?;
        for used in used {
            let members = writer.fresh_many(self.width())?;
            let slot = self.add_set(writer, true, used, &members)?;
            self.keep(slot);
            self.slots.push(slot);
        }
        Ok(())
    }
}

/// One witness at a time: it often gives the other idle regulators an effect too.
fn idle_flaws(idle: Set) -> Vec<Flaw> {
    idle.minimum().map(Flaw::Idle).into_iter().collect()
}
