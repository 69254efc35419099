//! SBML-qual: species with levels and transitions between them, turned into Boolean components and rules.

mod conditions;
mod document;
mod math;

use conditions::{conditions, reaches};
use document::{Document, Transition};
use math::{Level, Math};

use super::levels::Levels;
use super::{Rules, Unknown};
use crate::error::quote;
use crate::{Component, Formula, Note, ReadError, Regulation, limits};

pub(super) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Rules, ReadError> {
    let document = Document::read(text)?;
    let (species, highest) = (&document.species, highest_levels(&document)?);
    let mut levels = Levels::new(&document.ids, text.len());
    for (species, &highest) in species.iter().zip(&highest) {
        levels.add(highest, species.name.as_deref()).map_err(|why| species.element.error(why))?;
    }
    let (mut overlapping, mut unknown, mut stated) = (Vec::new(), Vec::new(), Vec::new());
    for (index, own) in species.iter().enumerate() {
        let transition = setter(&document, index);
        let place = transition.map_or(own.element, |transition| transition.element);
        let overlaps = define(index, transition, highest[index], &mut levels).map_err(|why| place.error(why))?;
        overlapping.extend(overlaps.then_some(index));
        unknown.extend(unknown_rule(&document, index, &mut levels)?);
        let initial = own.initial_level.filter(|&level| level <= highest[index]);
        stated.extend(initial.into_iter().flat_map(|level| levels.atoms(index, level)));
    }

    let all = 0..species.len();
    let has_empty_term = |&index: &usize| {
        setter(&document, index).is_some_and(|set| set.terms.iter().any(|term| term.condition.is_empty()))
    };
    let is_overruled = |&index: &usize| species[index].constant && species[index].transition.is_some();
    let is_too_high = |&index: &usize| species[index].initial_level.is_some_and(|level| level > highest[index]);
    notes.extend(levels.parts_note());
    notes.extend(levels.note("where terms of several levels hold, the highest is taken", overlapping));
    notes.extend(levels.note("function terms with no condition are passed over", all.clone().filter(has_empty_term)));
    notes.extend(levels.note("the transitions of constant species are passed over", all.clone().filter(is_overruled)));
    notes.extend(levels.note("initial levels above the highest level are passed over", all.filter(is_too_high)));
    Ok(Rules { network: levels.finish(), stated, unknown })
}

/// Adds the rules of a species' parts, and says whether terms of different levels can hold at once.
fn define(
    species: usize,
    transition: Option<&Transition<'_>>,
    highest: u32,
    levels: &mut Levels<'_>,
) -> Result<bool, String> {
    match transition {
        Some(transition) => {
            let conditions = conditions(transition, levels)?;
            let overlaps = levels.overlap(&conditions)?;
            levels
                .define(species, |level| reaches(&conditions, transition.default.unwrap_or(0), level))
                .map(|()| overlaps)
        }
        None if highest == 0 => levels.define(species, |_| Formula::constant(false)).map(|()| false),
        None => levels.define_input(species).map(|()| false),
    }
}

/// The edges of a species to which the file gives inputs but no term.
///
/// An input names a whole species, so where either end has levels, no single edge between their parts is essential.
fn unknown_rule(document: &Document<'_>, index: usize, levels: &mut Levels<'_>) -> Result<Option<Unknown>, ReadError> {
    let species = &document.species[index];
    let is_unknown = !species.constant && species.transition.is_none() && species.max_level != Some(0);
    let Some(&first) = species.blanks.first().filter(|_| is_unknown) else { return Ok(None) };
    let (place, targets, mut edges) = (document.transitions[first].element, levels.parts(index), Vec::new());
    for input in species.blanks.iter().flat_map(|&blank| &document.transitions[blank].influences) {
        let sources = levels.parts(input.species);
        let pairs = sources.len() * targets.len();
        levels.spend(pairs).map_err(|why| place.error(why))?;
        let edge = |source| Regulation { source, sign: input.sign, essential: input.essential && pairs == 1 };
        edges.extend(targets.clone().flat_map(|target| sources.clone().map(move |source| (target, edge(source)))));
    }
    let name = quote(id(document, index));
    let message = format!("{name} has regulators but no rule; give its transition a function term, or synthesize one");
    Ok(Some(Unknown { components: targets.collect(), edges, refusal: place.error(message) }))
}

fn id<'a>(document: &'a Document<'_>, species: usize) -> &'a str {
    document.ids.id(Component::new(species))
}

/// The transition that gives a species its rule; an input has none.
fn setter<'d, 'a>(document: &'d Document<'a>, species: usize) -> Option<&'d Transition<'a>> {
    let species = &document.species[species];
    species
        .transition
        .filter(|_| !species.constant)
        .map(|transition| &document.transitions[transition])
        .filter(|set| !set.is_stimulus())
}

/// Each species' `maxLevel`. A missing one is the highest level that its transition gives, or for an input the highest
/// that a condition asks it to reach.
fn highest_levels(document: &Document<'_>) -> Result<Vec<u32>, ReadError> {
    let mut asked = vec![1; document.species.len()];
    for math in document.transitions.iter().flat_map(|transition| &transition.terms).flat_map(|term| &term.condition) {
        let (species, relation, number) = match *math {
            Math::Compare(Level::Species(species), relation, Level::Number(number)) => (species, relation, number),
            Math::Compare(Level::Number(number), relation, Level::Species(species)) => {
                (species, relation.mirrored(), number)
            }
            _ => continue,
        };
        if !relation.less {
            asked[species] = asked[species].max(number.saturating_add(u32::from(!relation.equal)));
        }
    }
    let highest = document.species.iter().enumerate().map(|(index, species)| {
        let id = || quote(id(document, index));
        let Some(transition) = setter(document, index) else {
            let unbounded = || species.element.error(format!("{} is compared with a level above 100, the limit", id()));
            // The empty terms of a stimulus name its levels.
            let terms = species.transition.iter().flat_map(|&transition| &document.transitions[transition].terms);
            let named = terms.filter(|_| !species.constant).map(|term| term.level).fold(asked[index], u32::max);
            return Some(species.max_level.unwrap_or(named))
                .filter(|&level| level <= limits::LEVELS)
                .ok_or_else(unbounded);
        };
        let results = transition.terms.iter().map(|term| (term.level, term.element));
        let (top, element) =
            results.fold((transition.default.unwrap_or(0), transition.element), |a, b| if b.0 > a.0 { b } else { a });
        match species.max_level {
            Some(max) if top > max => {
                Err(element
                    .error(format!("this sets {} to {top}, above its `maxLevel` of {max}; mend one of them", id())))
            }
            max => Ok(max.unwrap_or(top.max(1))),
        }
    });
    highest.collect()
}
