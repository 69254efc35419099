//! The species and transitions of an SBML-qual file, with every name looked up.

use std::borrow::Cow;

use ahash::AHashMap;

use super::math::{self, Level, Math, Relation};
use crate::error::{line_number, offset_in, quote};
use crate::read::rules::check_name;
use crate::read::xml::{Cursor, Element, whole_number};
use crate::{Names, ReadError, Sign};

pub(super) struct Species<'a> {
    pub element: Element<'a>,
    pub name: Option<Cow<'a, str>>,
    pub max_level: Option<u32>,
    pub constant: bool,
    pub initial_level: Option<u32>,
    /// The transition that sets it, if one with a term does.
    pub transition: Option<usize>,
    /// The transitions that give it inputs but no term.
    pub blanks: Vec<usize>,
}

/// An input of a transition that has no term, where nothing else says what it does.
pub(super) struct Influence {
    pub species: usize,
    pub sign: Option<Sign>,
    pub essential: bool,
}

pub(super) struct FunctionTerm<'a> {
    pub element: Element<'a>,
    pub level: u32,
    /// Empty if the file gives no condition.
    pub condition: Vec<Math<'a>>,
}

pub(super) struct Transition<'a> {
    pub element: Element<'a>,
    pub default: Option<u32>,
    pub terms: Vec<FunctionTerm<'a>>,
    /// Filled only if it has no term.
    pub influences: Vec<Influence>,
    inputs: Vec<Element<'a>>,
    outputs: Vec<Element<'a>>,
}

#[derive(Default)]
pub(super) struct Document<'a> {
    /// The id of each species.
    pub ids: Names,
    pub species: Vec<Species<'a>>,
    pub transitions: Vec<Transition<'a>>,
}

impl<'a> Document<'a> {
    pub fn read(text: &'a str) -> Result<Self, ReadError> {
        let (mut cursor, mut document) = (Cursor::new(text), Self::default());
        cursor.root("sbml", "SBML")?;
        cursor.walk(&["model", "listOfQualitativeSpecies", "listOfTransitions"], |cursor, element| {
            match element.name {
                "qualitativeSpecies" => document.add_species(element).and_then(|()| cursor.skip()),
                "transition" => Transition::read(cursor, element).map(|read| document.transitions.push(read)),
                _ => cursor.skip(),
            }
        })?;
        cursor.end("sbml")?;
        if document.species.is_empty() {
            return Err(ReadError::new(
                "this SBML file has no qualitative species, so no rule; a reaction model or map must first be turned \
                 into SBML-qual, for example with CaSQ",
            ));
        }
        (0..document.transitions.len()).try_for_each(|transition| document.link(text, transition))?;
        Ok(document)
    }

    fn add_species(&mut self, element: Element<'a>) -> Result<(), ReadError> {
        let id = element.required("id")?;
        let component = check_name(&id).and_then(|()| self.ids.intern(&id)).map_err(|why| element.error(why))?;
        if component.index() < self.species.len() {
            return Err(element.error(format!("an earlier species has the id {} too; give each its own", quote(&id))));
        }
        self.species.push(Species {
            element,
            name: element.attribute("name")?.filter(|name| *name != id),
            max_level: element.level("maxLevel")?,
            constant: element.flag("constant")?.unwrap_or(false),
            initial_level: element.attribute("initialLevel")?.and_then(|level| whole_number(&level)),
            transition: None,
            blanks: Vec::new(),
        });
        Ok(())
    }

    /// Gives a transition to its outputs, and looks up the names in its conditions. In a comparison, the id of an
    /// input stands for its threshold, and that of an output for its level. Alone, the id of an input says that its
    /// species is at or above the threshold.
    fn link(&mut self, text: &'a str, index: usize) -> Result<(), ReadError> {
        let Self { ids, species, transitions } = self;
        let undeclared = |id: &str| format!("no species has the id {}; declare it, or mend the id", quote(id));
        let species_of = |element: &Element<'a>| {
            let id = element.required("qualitativeSpecies")?;
            ids.lookup(&id).map(|species| species.index()).ok_or_else(|| element.error(undeclared(&id)))
        };
        let transition = &transitions[index];
        let has_term = transition.default.is_some() || !transition.terms.is_empty();
        if has_term && transition.outputs.is_empty() {
            return Err(transition.element.error("this transition has no output; name the species that it sets"));
        }
        for output in &transition.outputs {
            let target = species_of(output)?;
            if !has_term {
                species[target].blanks.extend((!transition.inputs.is_empty()).then_some(index));
            } else if let Some(first) = species[target].transition.replace(index).filter(|&first| first != index) {
                let [first, second] =
                    [first, index].map(|t| line_number(text, offset_in(text, transitions[t].element.name)));
                let id = quote(ids.id(crate::Component::new(target)));
                return Err(
                    output.error(format!("{id} is set by two transitions, on lines {first} and {second}; keep one"))
                );
            }
        }
        let mut constants = AHashMap::new();
        for (elements, attribute) in [(&transition.inputs, "thresholdLevel"), (&transition.outputs, "outputLevel")] {
            for element in elements {
                if let Some(id) = element.attribute("id")? {
                    constants.insert(id, (*element, attribute));
                }
            }
        }
        let inputs = transition.inputs.iter().filter(|_| !has_term && !transition.outputs.is_empty());
        let influences = inputs.map(|input| {
            let sign = match input.attribute("sign")?.as_deref() {
                Some(sign @ ("positive" | "negative")) => Some(Sign::of(sign == "positive")),
                None | Some("dual" | "unknown") => None,
                Some(_) => {
                    return Err(input.error("the sign of an input is `positive`, `negative`, `dual` or `unknown`"));
                }
            };
            // AEON writes this attribute, which SBML-qual itself lacks.
            Ok(Influence { species: species_of(input)?, sign, essential: input.flag("essential")?.unwrap_or(true) })
        });
        transitions[index].influences = influences.collect::<Result<_, _>>()?;
        for math in transitions[index].terms.iter_mut().flat_map(|term| &mut term.condition) {
            if let Math::Alone(level) = math {
                let input = match &*level {
                    Level::Name(name, _) if ids.lookup(name).is_none() => constants.get(name.as_str()),
                    _ => None,
                };
                let (level, least) = match input.filter(|(element, _)| element.name == "input") {
                    Some((input, threshold)) => {
                        (Level::Species(species_of(input)?), input.level(threshold)?.unwrap_or(1))
                    }
                    None => (level.clone(), 1),
                };
                *math = Math::Compare(level, Relation::AT_LEAST, Level::Number(least));
            }
            let Math::Compare(left, _, right) = math else { continue };
            for side in [left, right] {
                let Level::Name(name, place) = &*side else { continue };
                *side = match (ids.lookup(name), constants.get(name.as_str())) {
                    (Some(species), _) => Level::Species(species.index()),
                    (None, Some((element, attribute))) => Level::Number(element.required_level(attribute)?),
                    (None, None) => return Err(ReadError::at(text, place, undeclared(name))),
                };
            }
        }
        Ok(())
    }
}

impl<'a> Transition<'a> {
    /// Whether it is how some tools write a stimulus: no input, and function terms of which none has a condition.
    pub fn is_stimulus(&self) -> bool {
        self.inputs.is_empty() && !self.terms.is_empty() && self.terms.iter().all(|term| term.condition.is_empty())
    }

    fn read(cursor: &mut Cursor<'a>, element: Element<'a>) -> Result<Self, ReadError> {
        let (terms, influences) = (Vec::new(), Vec::new());
        let mut transition =
            Self { element, default: None, terms, influences, inputs: Vec::new(), outputs: Vec::new() };
        cursor.walk(&["listOfInputs", "listOfOutputs", "listOfFunctionTerms"], |cursor, element| {
            match element.name {
                "input" | "output" => {
                    let effect = element.attribute("transitionEffect")?.unwrap_or_default();
                    if effect == "consumption" || effect == "production" {
                        let message = format!("`{effect}` belongs to a Petri net, and only logical models are read");
                        return Err(element.error(message));
                    }
                    if element.name == "input" { &mut transition.inputs } else { &mut transition.outputs }
                        .push(element);
                }
                "defaultTerm" => {
                    let level = element.required_level("resultLevel")?;
                    if transition.default.replace(level).is_some_and(|first| first != level) {
                        return Err(element.error("this transition has two different default terms; keep one"));
                    }
                }
                "functionTerm" => return FunctionTerm::read(cursor, element).map(|term| transition.terms.push(term)),
                _ => {}
            }
            cursor.skip()
        })?;
        Ok(transition)
    }
}

impl<'a> FunctionTerm<'a> {
    fn read(cursor: &mut Cursor<'a>, element: Element<'a>) -> Result<Self, ReadError> {
        let mut term = Self { element, level: element.required_level("resultLevel")?, condition: Vec::new() };
        cursor.walk(&[], |cursor, child| match child.name {
            "math" if term.condition.is_empty() => math::read(cursor, child).map(|read| term.condition = read),
            "notes" | "annotation" => cursor.skip(),
            _ => Err(child.error("a function term holds one `math` element, with its condition inside")),
        })?;
        Ok(term)
    }
}
