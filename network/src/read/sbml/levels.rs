//! Levels as Boolean formulas.
//!
//! A species with levels `0..=m` has `m` consecutive components, and its level is the number of leading ones among
//! them. So every Boolean state stands for a level, as in the conversion of bioLQM.

use std::ops::Range;

use super::document::Transition;
use super::math::{Level, Math, Relation};
use crate::formula::Term;
use crate::{Atom, Component, Formula, limits};

/// Writing out the levels would make too large a model.
pub(super) struct TooLarge;

pub(super) struct Levels {
    /// The components of each species.
    pub components: Vec<Range<usize>>,
    /// How many more terms may be made.
    budget: usize,
}

pub(super) fn variable(index: usize) -> Formula {
    Formula::atom(Atom::new(Component::new(index), true))
}

impl Levels {
    /// `written` is the length of the file, which no Boolean model's formulas exceed.
    pub fn new(components: Vec<Range<usize>>, written: usize) -> Self {
        Self { components, budget: limits::EXPANDED_TERMS + written }
    }

    pub fn charge(&mut self, formula: Formula) -> Result<Formula, TooLarge> {
        self.budget = self.budget.checked_sub(formula.terms.len()).ok_or(TooLarge)?;
        Ok(formula)
    }

    /// The condition of each function term that has one, with its level.
    pub fn conditions(&mut self, transition: &Transition<'_>) -> Result<Vec<(u32, Formula)>, TooLarge> {
        let given = transition.terms.iter().filter(|term| !term.condition.is_empty());
        given.map(|term| Ok((term.level, self.condition(&term.condition)?))).collect()
    }

    fn condition(&mut self, condition: &[Math<'_>]) -> Result<Formula, TooLarge> {
        let mut terms = smallvec::SmallVec::new();
        for math in condition {
            match math {
                Math::Logic(term) => terms.push(*term),
                Math::Compare(left, relation, right) => {
                    terms.extend_from_slice(&self.charge(self.comparison(left, *relation, right))?.terms);
                }
            }
        }
        Ok(Formula { terms })
    }

    fn comparison(&self, left: &Level<'_>, relation: Relation, right: &Level<'_>) -> Formula {
        match (left, right) {
            (&Level::Species(species), &Level::Number(number)) => self.against(species, relation, number as usize),
            (Level::Number(_), Level::Species(_)) => self.comparison(right, relation.mirrored(), left),
            (&Level::Species(first), &Level::Species(second)) => {
                Formula::any((0..=self.components[second].len()).map(|level| {
                    Formula::all([self.between(second, level, level + 1), self.against(first, relation, level)])
                }))
            }
            (Level::Number(a), Level::Number(b)) => {
                Formula::constant(relation.less && a < b || relation.equal && a == b || relation.greater && a > b)
            }
            (Level::Name(..), _) | (_, Level::Name(..)) => unreachable!("the document has looked up every name"),
        }
    }

    fn against(&self, species: usize, relation: Relation, number: usize) -> Formula {
        let above = number.saturating_add(1);
        match relation {
            Relation { less: true, equal: false, greater: true } => {
                let mut equal = self.between(species, number, above);
                if equal.terms.last() == Some(&Term::Not) {
                    equal.terms.pop();
                    return equal;
                }
                !equal
            }
            Relation { less, equal, greater } => {
                let from = if less {
                    0
                } else if equal {
                    number
                } else {
                    above
                };
                self.between(
                    species,
                    from,
                    if greater {
                        usize::MAX
                    } else if equal {
                        above
                    } else {
                        number
                    },
                )
            }
        }
    }

    /// `from <= level < to`.
    fn between(&self, species: usize, from: usize, to: usize) -> Formula {
        let components = &self.components[species];
        if from >= to || from > components.len() {
            return Formula::constant(false);
        }
        let reached = components.clone().take(from).map(variable);
        let passed =
            (to <= components.len()).then(|| !Formula::all(components.clone().take(to).skip(from).map(variable)));
        Formula::all(reached.chain(passed))
    }
}

/// Where a transition gives `level` or more. If several of its terms hold, the highest counts.
pub(super) fn reaches(conditions: &[(u32, Formula)], default: u32, level: u32) -> Formula {
    let those = |high: bool| conditions.iter().filter(move |term| (term.0 >= level) == high).map(|term| term.1.clone());
    match (default >= level, those(false).next()) {
        (false, _) => Formula::any(those(true)),
        (true, None) => Formula::constant(true),
        (true, Some(_)) => Formula::any(those(true).chain([!Formula::any(those(false))])),
    }
}

/// The rule of one of a species' components, given where the species is called to that component's level or higher:
/// the species moves by one level at a time.
pub(super) fn stepwise(components: &Range<usize>, own: usize, called: Formula) -> Formula {
    let held = (own + 1 < components.end).then(|| Formula::all([variable(own), variable(own + 1)]));
    let raised = Formula::any([called].into_iter().chain(held));
    Formula::all([raised].into_iter().chain((components.start..own).map(variable)))
}
