//! The conditions of function terms as Boolean formulas over the parts of the species.

use super::document::Transition;
use super::math::{Level, Math, Relation};
use crate::Formula;
use crate::formula::Term;
use crate::read::levels::{Levels, beside};

/// The condition of each function term that has one, with its level.
pub(super) fn conditions(transition: &Transition<'_>, levels: &mut Levels<'_>) -> Result<Vec<(u32, Formula)>, String> {
    let given = transition.terms.iter().filter(|term| !term.condition.is_empty());
    given.map(|term| Ok((term.level, condition(&term.condition, levels)?))).collect()
}

/// Where a transition gives `level` or more. If several of its terms hold, the highest counts.
pub(super) fn reaches(conditions: &[(u32, Formula)], default: u32, level: u32) -> Formula {
    let those = |high| beside(conditions, level, high);
    match (default >= level, those(false).next()) {
        (false, _) => Formula::any(those(true)),
        (true, None) => Formula::constant(true),
        (true, Some(_)) => Formula::any(those(true).chain([!Formula::any(those(false))])),
    }
}

fn condition(condition: &[Math<'_>], levels: &mut Levels<'_>) -> Result<Formula, String> {
    let mut terms = smallvec::SmallVec::new();
    for math in condition {
        match math {
            Math::Logic(term) => terms.push(*term),
            Math::Compare(left, relation, right) => {
                terms.extend_from_slice(&levels.charge(comparison(left, *relation, right, levels))?.terms);
            }
            Math::Alone(_) => unreachable!("the document has made it a comparison"),
        }
    }
    Ok(Formula { terms })
}

fn comparison(left: &Level<'_>, relation: Relation, right: &Level<'_>, levels: &Levels<'_>) -> Formula {
    match (left, right) {
        (&Level::Species(species), &Level::Number(number)) => against(species, relation, number as usize, levels),
        (Level::Number(_), Level::Species(_)) => comparison(right, relation.mirrored(), left, levels),
        (&Level::Species(first), &Level::Species(second)) => {
            Formula::any((0..=levels.parts(second).len()).map(|level| {
                Formula::all([levels.between(second, level, level + 1), against(first, relation, level, levels)])
            }))
        }
        (Level::Number(a), Level::Number(b)) => {
            Formula::constant(relation.less && a < b || relation.equal && a == b || relation.greater && a > b)
        }
        (Level::Name(..), _) | (_, Level::Name(..)) => unreachable!("the document has looked up every name"),
    }
}

fn against(species: usize, relation: Relation, number: usize, levels: &Levels<'_>) -> Formula {
    let above = number.saturating_add(1);
    let Relation { less, equal, greater } = relation;
    if less && greater {
        let mut same = levels.between(species, number, above);
        if same.terms.last() != Some(&Term::Not) {
            return !same;
        }
        same.terms.pop();
        return same;
    }
    let (from, to) = if equal { (number, above) } else { (above, number) };
    levels.between(species, if less { 0 } else { from }, if greater { usize::MAX } else { to })
}
