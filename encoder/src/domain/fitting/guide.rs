//! The first decisions of a study's calls, and the chance that spreads a sample.

use trapline_solver::{Assignment, Brancher, Decision, Error, Lit, Solver};

use super::Fitting;
use crate::{
    Domain,
    domain::{dice::Dice, probe::values_at, writer::Writer},
};

/// After this many conflicts in one call, the solver decides by its own lights. Wishes are only a taste, and to prove
/// that one of them cannot be had may be far harder than to find a model.
const PATIENCE: usize = 300;

/// The most places at which a draw wishes for a rule's value.
const PLACES: usize = 4;

/// Tries literals in their order, while they are open.
pub(in crate::domain) struct Guide<'a> {
    /// These come first, however long it takes.
    firm: Vec<Lit>,
    wishes: [&'a [Lit]; 2],
    next: usize,
    patience: usize,
}

impl Brancher for Guide<'_> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        if undone {
            (self.next, self.patience) = (0, self.patience.saturating_sub(1));
        }
        let [first, second] = if self.patience > 0 { self.wishes } else { [&[]; 2].map(|none| &none[..]) };
        for &lit in self.firm.iter().chain(first).chain(second).skip(self.next) {
            self.next += 1;
            if assignment.value(lit).is_none() {
                return Decision::Try(lit);
            }
        }
        Decision::Defer
    }
}

impl Fitting {
    pub(in crate::domain) fn guide(&self) -> Guide<'_> {
        let firm = self.avoidances.iter().map(|avoidance| !avoidance.is_trusting).collect();
        Guide { firm, wishes: [&self.preferred, &self.tastes], next: 0, patience: PATIENCE }
    }
}

impl Domain {
    /// Makes a study's proposals hold these literals where they easily can, the first ones foremost.
    pub fn prefer(&mut self, lits: Vec<Lit>) {
        self.fitting.as_mut().expect("there is a study").preferred = lits;
    }

    /// Makes a study's proposals try to turn the edges off in another order for each `seed`, rule by rule.
    pub fn shuffle_edges(&mut self, seed: u64) {
        let (mut dice, truth) = (Dice(seed), self.sheet.truth);
        let mut groups: Vec<Vec<Lit>> = self.rules.iter().map(|rule| rule.effects.clone()).collect();
        groups.iter_mut().for_each(|group| dice.shuffle(group));
        dice.shuffle(&mut groups);
        let off = groups.into_iter().flatten().filter(|&effect| effect != truth).map(|effect| !effect);
        self.fitting.as_mut().expect("there is a study").tastes = off.collect();
    }

    /// Makes a study's proposals follow chance: the throw of the dice that `key` stands for.
    ///
    /// A draw wishes for edges to be on or off, and for each rule's value at a few places. Each step of `caution` halves
    /// the edges that it wishes on, since networks with few edges have few attractors, and pass the verifier sooner.
    pub fn draw(&mut self, solver: &mut Solver, key: [u64; 3], caution: u32) -> Result<(), Error> {
        let fitting = self.fitting.as_deref_mut().expect("there is a study");
        let mut writer = Writer { solver, sheet: &mut self.sheet };
        for rule in &mut self.rules[fitting.places.len()..] {
            let mut places = Vec::new();
            for _ in 0..rule.width().clamp(1, PLACES) {
                let inputs = writer.fresh_many(rule.width())?;
                places.push((values_at(&mut writer, rule, &inputs)?, inputs));
            }
            fitting.places.push(places);
        }

        let mut dice = key.into_iter().fold(Dice(caution.into()), Dice::branch);
        let either = |dice: &mut Dice, lit: Lit| if dice.coin() { lit } else { !lit };
        let (mut settings, mut edges, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (rule, places) in self.rules.iter().zip(&fitting.places) {
            let on_in_four = 2 + dice.below(3);
            for (&effect, &sign) in rule.effects.iter().zip(&rule.signs) {
                edges.push(if dice.below(4 << caution.min(16)) < on_in_four { effect } else { !effect });
                values.push(either(&mut dice, sign));
            }
            for (value, inputs) in places {
                settings.extend(inputs.iter().map(|&input| either(&mut dice, input)));
                values.push(value[dice.below(2)]);
            }
        }
        dice.shuffle(&mut edges);
        dice.shuffle(&mut values);
        let ones = fitting.states.points.iter().flat_map(|point| point.iter().step_by(2));
        let mut unknowns: Vec<Lit> = ones.map(|&lit| either(&mut dice, lit)).collect();
        dice.shuffle(&mut unknowns);
        fitting.tastes = [settings, edges, values, unknowns].concat();
        fitting.tastes.retain(|lit| lit.var() != self.sheet.truth.var());
        fitting.dice = Some(dice);
        Ok(())
    }
}
