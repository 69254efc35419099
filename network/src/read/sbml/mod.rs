//! SBML-qual: species with levels and transitions between them, turned into Boolean components and rules.

mod document;
mod levels;
mod math;
mod xml;

use std::sync::Arc;

use document::{Document, Transition};
use levels::{Levels, TooLarge, reaches, stepwise, variable};
use math::{Level, Math};

use crate::compile::Compiler;
use crate::error::{list, quote};
use crate::network::Definition;
use crate::{Component, Formula, Names, Network, Note, ReadError, Rule, limits};

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let document = Document::read(text)?;
    let highest = highest_levels(&document)?;
    let (names, components) = name_components(&document, &highest)?;
    let mut translation = Translation {
        document: &document,
        names: &names,
        levels: Levels::new(components, text.len()),
        compiler: Compiler::default(),
        definitions: Vec::with_capacity(names.len()),
        overlapping: Vec::new(),
    };
    (0..document.species.len()).try_for_each(|species| translation.define(species))?;

    let mut note = |chosen: &dyn Fn(usize) -> bool, what: &str| {
        let ids =
            list((0..highest.len()).filter(|&species| chosen(species)).map(|species| quote(id(&document, species))));
        notes.extend((!ids.is_empty()).then(|| Note(format!("{what}: {ids}"))));
    };
    let species = &document.species;
    let transition = |index: usize| species[index].transition.map(|transition| &document.transitions[transition]);
    note(
        &|index| highest[index] > 1,
        "each multi-valued species `x` becomes `x_b1`, `x_b2`, ..., where `x_bi` means level i or more",
    );
    note(
        &|index| translation.overlapping.binary_search(&index).is_ok(),
        "where terms of several levels hold, the highest is taken",
    );
    note(
        &|index| transition(index).is_some_and(|set| set.terms.iter().any(|term| term.condition.is_empty())),
        "function terms with no condition are passed over",
    );
    note(
        &|index| species[index].constant && transition(index).is_some(),
        "the transitions of constant species are passed over",
    );
    note(
        &|index| species[index].has_initial_level && setter(&document, index).is_none(),
        "the initial levels of inputs are passed over (to hold an input at a value, set it)",
    );
    let definitions = translation.definitions;
    Ok(Network::new(names, definitions))
}

fn id<'a>(document: &'a Document<'_>, species: usize) -> &'a str {
    document.ids.get(Component::new(species))
}

/// The transition that gives a species its rule; an input has none.
fn setter<'d, 'a>(document: &'d Document<'a>, species: usize) -> Option<&'d Transition<'a>> {
    let species = &document.species[species];
    species.transition.filter(|_| !species.constant).map(|transition| &document.transitions[transition])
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
            return Some(species.max_level.unwrap_or(asked[index]))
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

/// The names of all components, and the components of each species.
fn name_components(
    document: &Document<'_>,
    highest: &[u32],
) -> Result<(Names, Vec<std::ops::Range<usize>>), ReadError> {
    let (mut names, mut components) = (Names::default(), Vec::new());
    for (index, species) in document.species.iter().enumerate() {
        let start = names.len();
        for level in 1..=highest[index].max(1) {
            let suffix = if highest[index] > 1 { format!("_b{level}") } else { String::new() };
            let mut name = format!("{}{suffix}", id(document, index));
            while !suffix.is_empty() && (document.ids.lookup(&name).is_some() || names.lookup(&name).is_some()) {
                name.push('_');
            }
            let component = names.intern(&name).map_err(|why| species.element.error(why))?;
            if let Some(shown) = &species.name {
                names.set_display_name(component, format!("{shown}{suffix}"));
            }
        }
        if highest[index] > 1 {
            names.add_species(id(document, index), species.name.as_deref(), start..names.len());
        }
        components.push(start..names.len());
    }
    Ok((names, components))
}

struct Translation<'d, 'a> {
    document: &'d Document<'a>,
    names: &'d Names,
    levels: Levels,
    compiler: Compiler,
    definitions: Vec<Arc<Definition>>,
    /// The species for which terms of different levels can hold at once.
    overlapping: Vec<usize>,
}

impl Translation<'_, '_> {
    /// Adds the rules of a species' components.
    fn define(&mut self, index: usize) -> Result<(), ReadError> {
        let species = &self.document.species[index];
        let transition = setter(self.document, index);
        let place = transition.map_or(species.element, |transition| transition.element);
        let too_large = |TooLarge| {
            place.error("written out for each level, the rules pass the limit of 10,000,000 added names and operators")
        };
        let conditions =
            transition.map(|set| self.levels.conditions(set)).transpose().map_err(too_large)?.unwrap_or_default();
        if self.overlap(&conditions).map_err(too_large)? {
            self.overlapping.push(index);
        }
        let components = self.levels.components[index].clone();
        for (own, level) in components.clone().zip(1..) {
            let formula = match transition {
                Some(set) => stepwise(&components, own, reaches(&conditions, set.default.unwrap_or(0), level)),
                None if species.max_level == Some(0) => Formula::constant(false),
                None if level == 1 => {
                    self.definitions.push(Definition::input(Component::new(own)));
                    continue;
                }
                None => Formula::all((components.start..=own).map(variable)),
            };
            let formula = self.levels.charge(formula).map_err(too_large)?;
            let definition = Definition::new(self.names.get(Component::new(own)), formula, &mut self.compiler);
            self.definitions.push(definition.map_err(|why| place.error(why))?);
        }
        Ok(())
    }

    /// Whether terms of different levels may hold at once.
    fn overlap(&mut self, conditions: &[(u32, Formula)]) -> Result<bool, TooLarge> {
        let mut levels: Vec<_> = conditions.iter().map(|term| term.0).collect();
        levels.sort_unstable();
        levels.dedup();
        for &level in levels.iter().skip(1) {
            let those =
                |high: bool| conditions.iter().filter(move |term| (term.0 >= level) == high).map(|term| term.1.clone());
            let both = self.levels.charge(Formula::all([Formula::any(those(true)), Formula::any(those(false))]))?;
            if !matches!(self.compiler.compile(&both), Ok(Rule::Constant(false))) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
