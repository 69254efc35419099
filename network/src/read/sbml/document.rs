//! The species and transitions of an SBML-qual file, with every name looked up.

use std::borrow::Cow;

use ahash::AHashMap;

use super::math::{self, Level, Math};
use super::xml::{Cursor, Element};
use crate::error::{line_number, offset_in, quote};
use crate::read::GINSIM;
use crate::read::rules::check_name;
use crate::{Names, ReadError};

pub(super) struct Species<'a> {
    pub element: Element<'a>,
    pub name: Option<Cow<'a, str>>,
    pub max_level: Option<u32>,
    pub constant: bool,
    pub has_initial_level: bool,
    /// The transition that sets it, if one with a term does.
    pub transition: Option<usize>,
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
        let mut cursor = Cursor::new(text.trim_start_matches('\u{feff}'));
        let root =
            cursor.child()?.ok_or_else(|| ReadError::new("there is no XML element, so no species and no rule"))?;
        match root.name {
            "sbml" => {}
            "gxl" => return Err(ReadError::new(GINSIM)),
            other => return Err(root.error(format!("this is not SBML: it opens with {}, not `sbml`", quote(other)))),
        }
        let mut document = Self::default();
        walk(
            &mut cursor,
            &["model", "listOfQualitativeSpecies", "listOfTransitions"],
            |cursor, element| match element.name {
                "qualitativeSpecies" => document.add_species(element).and_then(|()| cursor.skip()),
                "transition" => Transition::read(cursor, element).map(|read| document.transitions.push(read)),
                _ => cursor.skip(),
            },
        )?;
        if let Some(second) = cursor.child()? {
            return Err(second.error("this follows the end of `sbml`; keep one model in a file"));
        }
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
            constant: element
                .attribute("constant")?
                .is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true")),
            has_initial_level: element.attribute("initialLevel")?.is_some(),
            transition: None,
        });
        Ok(())
    }

    /// Gives a transition to its outputs, and looks up the names in its conditions. The id of an input stands for its
    /// threshold, and that of an output for its level.
    fn link(&mut self, text: &'a str, index: usize) -> Result<(), ReadError> {
        let Self { ids, species, transitions } = self;
        let undeclared = |id: &str| format!("no species has the id {}; declare it, or mend the id", quote(id));
        let transition = &transitions[index];
        let has_term = transition.default.is_some() || !transition.terms.is_empty();
        if has_term && transition.outputs.is_empty() {
            return Err(transition.element.error("this transition has no output; name the species that it sets"));
        }
        for output in &transition.outputs {
            let id = output.required("qualitativeSpecies")?;
            let target = ids.lookup(&id).ok_or_else(|| output.error(undeclared(&id)))?;
            if let Some(first) = has_term.then(|| species[target.index()].transition.replace(index)).flatten()
                && first != index
            {
                let [first, second] =
                    [first, index].map(|t| line_number(text, offset_in(text, transitions[t].element.name)));
                let id = quote(&id);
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
        for math in transitions[index].terms.iter_mut().flat_map(|term| &mut term.condition) {
            let Math::Compare(left, _, right) = math else { continue };
            for side in [left, right] {
                let Level::Name(name, place) = &*side else { continue };
                *side = match (ids.lookup(name), constants.get(name.as_str())) {
                    (Some(species), _) => Level::Species(species.index()),
                    (None, Some((element, attribute))) => Level::Number(required_level(*element, attribute)?),
                    (None, None) => return Err(ReadError::at(text, place, undeclared(name))),
                };
            }
        }
        Ok(())
    }
}

impl<'a> Transition<'a> {
    fn read(cursor: &mut Cursor<'a>, element: Element<'a>) -> Result<Self, ReadError> {
        let mut transition =
            Self { element, default: None, terms: Vec::new(), inputs: Vec::new(), outputs: Vec::new() };
        walk(cursor, &["listOfInputs", "listOfOutputs", "listOfFunctionTerms"], |cursor, element| {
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
                    let level = required_level(element, "resultLevel")?;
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
        let mut term = Self { element, level: required_level(element, "resultLevel")?, condition: Vec::new() };
        walk(cursor, &[], |cursor, child| match child.name {
            "math" if term.condition.is_empty() => math::read(cursor, child).map(|read| term.condition = read),
            "notes" | "annotation" => cursor.skip(),
            _ => Err(child.error("a function term holds one `math` element, with its condition inside")),
        })?;
        Ok(term)
    }
}

fn required_level(element: Element<'_>, name: &str) -> Result<u32, ReadError> {
    element.required(name)?;
    Ok(element.level(name)?.unwrap_or_default())
}

/// Reads the rest of the current element. It looks inside `containers`, and hands any other child to `visit`, which
/// must leave that child.
fn walk<'a>(
    cursor: &mut Cursor<'a>,
    containers: &[&str],
    mut visit: impl FnMut(&mut Cursor<'a>, Element<'a>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let mut open = 1;
    while open > 0 {
        match cursor.child()? {
            Some(element) if containers.contains(&element.name) => open += 1,
            Some(element) => visit(cursor, element)?,
            None => open -= 1,
        }
    }
    Ok(())
}
