//! Species with levels as Boolean components and rules, for SBML-qual and GINsim alike.
//!
//! A species with the levels `0..=m` has `m` consecutive components, its parts, and its level is the number of leading
//! ones among them. So every Boolean state stands for a level, as in the conversion of bioLQM.

use std::ops::Range;
use std::sync::Arc;

use crate::compile::Compiler;
use crate::error::{list_note, quote};
use crate::network::Definition;
use crate::{Atom, Component, Formula, Names, Network, Note, Rule, limits};

/// A network in the making. Species are known by their positions, and are added, and then given rules, in that order.
/// An error is a message, to which the reader adds the place.
pub(super) struct Levels<'a> {
    ids: &'a Names,
    names: Names,
    parts: Vec<Range<usize>>,
    definitions: Vec<Arc<Definition>>,
    compiler: Compiler,
    /// How many more terms may be made.
    budget: usize,
}

fn variable(index: usize) -> Formula {
    Formula::atom(Atom::new(Component::new(index), true))
}

impl<'a> Levels<'a> {
    /// `written` is the length of the file, which no Boolean model's formulas exceed.
    pub fn new(ids: &'a Names, written: usize) -> Self {
        let (names, compiler, budget) = (Names::default(), Compiler::default(), limits::EXPANDED_TERMS + written);
        Self { ids, names, parts: Vec::new(), definitions: Vec::new(), compiler, budget }
    }

    /// Names the parts of the next species.
    pub fn add(&mut self, highest: u32, display_name: Option<&str>) -> Result<(), String> {
        let (id, start) = (self.ids.id(Component::new(self.parts.len())), self.names.len());
        for level in 1..=highest.max(1) {
            let suffix = if highest > 1 { format!("_b{level}") } else { String::new() };
            let mut name = format!("{id}{suffix}");
            while highest > 1 && (self.ids.lookup(&name).is_some() || self.names.lookup(&name).is_some()) {
                name.push('_');
            }
            let part = self.names.intern(&name)?;
            if let Some(shown) = display_name {
                self.names.set_display_name(part, format!("{shown}{suffix}"));
            }
        }
        if highest > 1 {
            self.names.add_species(id, display_name, start..self.names.len());
        }
        self.parts.push(start..self.names.len());
        Ok(())
    }

    pub fn parts(&self, species: usize) -> impl ExactSizeIterator<Item = Component> + Clone + use<> {
        self.parts[species].clone().map(Component::new)
    }

    /// The atoms of a species at one level.
    pub fn atoms(&self, species: usize, level: u32) -> impl Iterator<Item = Atom> + use<> {
        self.parts(species).zip(1..).map(move |(part, own)| Atom::new(part, own <= level))
    }

    /// Counts a formula against the limit on what writing out levels may add.
    pub fn charge(&mut self, formula: Formula) -> Result<Formula, String> {
        self.spend(formula.terms.len()).map(|()| formula)
    }

    pub fn spend(&mut self, terms: usize) -> Result<(), String> {
        let message = "written out for each level, the rules pass the limit of 10,000,000 added names and operators";
        self.budget = self.budget.checked_sub(terms).ok_or(message)?;
        Ok(())
    }

    /// `from <= level < to`.
    pub fn between(&self, species: usize, from: usize, to: usize) -> Formula {
        let parts = &self.parts[species];
        if from >= to || from > parts.len() {
            return Formula::constant(false);
        }
        let reached = parts.clone().take(from).map(variable);
        let passed = (to <= parts.len()).then(|| !Formula::all(parts.clone().take(to).skip(from).map(variable)));
        Formula::all(reached.chain(passed))
    }

    /// Gives a species its rules. `called(i)` says where it is called to level `i` or higher, and it moves there by one
    /// level at a time.
    pub fn define(&mut self, species: usize, called: impl Fn(u32) -> Formula) -> Result<(), String> {
        let parts = self.parts[species].clone();
        for (own, level) in parts.clone().zip(1..) {
            let held = (own + 1 < parts.end).then(|| Formula::all([variable(own), variable(own + 1)]));
            let raised = Formula::any([called(level)].into_iter().chain(held));
            self.push(Formula::all([raised].into_iter().chain((parts.start..own).map(variable))))?;
        }
        Ok(())
    }

    /// Lets a species keep its level.
    pub fn define_input(&mut self, species: usize) -> Result<(), String> {
        let Range { start, end } = self.parts[species];
        self.definitions.push(Definition::input(Component::new(start)));
        (start + 1..end).try_for_each(|own| self.push(Formula::all((start..=own).map(variable))))
    }

    fn push(&mut self, formula: Formula) -> Result<(), String> {
        let (formula, part) = (self.charge(formula)?, Component::new(self.definitions.len()));
        self.definitions.push(Definition::new(self.names.id(part), formula, &mut self.compiler)?);
        Ok(())
    }

    /// Whether conditions of different levels may hold at once.
    pub fn overlap(&mut self, conditions: &[(u32, Formula)]) -> Result<bool, String> {
        let mut levels: Vec<_> = conditions.iter().map(|term| term.0).collect();
        levels.sort_unstable();
        levels.dedup();
        for &level in levels.iter().skip(1) {
            let both = [true, false].map(|high| Formula::any(beside(conditions, level, high)));
            let both = self.charge(Formula::all(both))?;
            if !matches!(self.compiler.compile(&both), Ok(Rule::Constant(false))) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A note that lists these species, if there are any.
    pub fn note(&self, what: &str, species: impl IntoIterator<Item = usize>) -> Option<Note> {
        list_note(what, species.into_iter().map(|species| quote(self.ids.id(Component::new(species)))))
    }

    /// The note that explains the names of the parts, if there are any.
    pub fn parts_note(&self) -> Option<Note> {
        self.note(
            "each multi-valued species `x` becomes `x_b1`, `x_b2`, ..., where `x_bi` means level i or more, and options \
             also take a level such as `x=2`",
            (0..self.parts.len()).filter(|&species| self.parts[species].len() > 1),
        )
    }

    pub fn finish(self) -> Network {
        Network::new(self.names, self.definitions)
    }
}

/// The conditions for `level` or more if `high`, and else those for less.
pub(super) fn beside(conditions: &[(u32, Formula)], level: u32, high: bool) -> impl Iterator<Item = Formula> {
    conditions.iter().filter(move |term| (term.0 >= level) == high).map(|term| term.1.clone())
}
