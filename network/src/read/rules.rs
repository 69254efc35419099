//! From targets and rule texts to a network: what the text formats and rules given by a program have in common.

use std::cell::RefCell;
use std::sync::Arc;

use ahash::AHashMap;

use crate::compile::Compiler;
use crate::error::{line_number, list_note, offset_in, quote};
use crate::formula::{Parser, Scope, Term, is_name_char, keyword_constant};
use crate::network::Definition;
use crate::{Component, Formula, Names, Network, Note, ReadError, Rule, limits};

/// Refuses a name that no file could give a component: an empty one, or one with control characters.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    if name.is_empty() {
        Err("a component's name is missing".to_owned())
    } else if crate::printable(name).len() != name.len() {
        Err(format!("the name {} holds a control character; remove it", quote(name)))
    } else {
        Ok(())
    }
}

/// Refuses a name that a formula could not mention.
pub(crate) fn check_formula_name(name: &str) -> Result<(), String> {
    if let Some(bad) = name.chars().find(|&c| !is_name_char(c)) {
        let bad = if bad == ' ' { "a space".to_owned() } else { quote(bad.encode_utf8(&mut [0; 4])) };
        Err(format!("the name {} holds {bad}; use only letters, digits and `_ . : - / +`", quote(name)))
    } else if name.is_empty() {
        check_name(name)
    } else if keyword_constant(name).is_some() || !name.contains(|c: char| c.is_alphanumeric() || c == '_') {
        Err(format!("{} cannot be a name, because a rule would read it as a constant or an operator", quote(name)))
    } else {
        Ok(())
    }
}

/// Names to which the rules may add inputs.
struct WithInputs<'a> {
    names: &'a mut Names,
    /// How many of them have a rule.
    declared: usize,
}

impl Scope for WithInputs<'_> {
    #[inline]
    fn known(&self, name: &str) -> Option<Component> {
        self.names.lookup(name)
    }

    fn unknown(&mut self, name: &str) -> Result<Component, String> {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_declared =
            |part: &str| self.names.lookup(part).is_some_and(|component| component.index() < self.declared);
        let is_operand = |part: &str| part.starts_with(char::is_alphanumeric) || is_declared(part);
        let advice = if name.contains('+') && name.split('+').all(is_operand) {
            "could be a formula; for \"or\" write `|` or put spaces around `+`"
        } else if name.starts_with('-') || name.split(['-', '.', '/']).all(is_declared) {
            "could be a formula; the operators are `!`, `&` and `|`"
        } else if name.split_once('.').map_or(name.len() == 1 && is_number(name), |(a, b)| is_number(a) && is_number(b))
        {
            "looks like a number; the only constants are 0 and 1"
        } else if name.rsplit_once(':').is_some_and(|(base, level)| is_number(level) && is_declared(base)) {
            "looks like a level; open a multi-valued model as .zginml or SBML-qual"
        } else {
            return self.names.intern(name);
        };
        Err(format!("{} has no rule and {advice}. If it is an input, give it a rule that is its own name", quote(name)))
    }
}

/// The rules that have been compiled for an ensemble. Its networks share most of them, and compiling is most of reading.
#[derive(Default)]
pub(crate) struct Known(RefCell<AHashMap<Formula, Arc<Definition>>>);

impl Known {
    fn definition(&self, name: &str, formula: Formula, compiler: &mut Compiler) -> Result<Arc<Definition>, String> {
        let mut known = self.0.borrow_mut();
        if let Some(definition) = known.get(&formula) {
            return Ok(Arc::clone(definition));
        }
        let definition = Definition::new(name, formula.clone(), compiler)?;
        known.insert(formula, Arc::clone(&definition));
        Ok(definition)
    }
}

/// Targets and rule texts. Rules are parsed only once all targets are known, so that inputs come last.
pub(crate) struct Draft<'a> {
    /// The text of which the targets and rules are slices, if they come from a file.
    file: Option<&'a str>,
    names: Names,
    /// The first target and rule of each component.
    rules: Vec<(&'a str, &'a str)>,
    /// Further rules that are written differently, and must turn out to say the same.
    repeats: Vec<(Component, &'a str, &'a str)>,
    known: Option<&'a Known>,
}

/// The names, of which those with a rule come first, and for each of those its definition and its texts.
pub(crate) struct Compiled<'a> {
    pub names: Names,
    pub definitions: Vec<Arc<Definition>>,
    pub rules: Vec<(&'a str, &'a str)>,
}

impl<'a> Draft<'a> {
    pub fn new(file: Option<&'a str>) -> Self {
        Self { file, names: Names::default(), rules: Vec::new(), repeats: Vec::new(), known: None }
    }

    /// Takes compiled rules from `known`, and adds its own to them.
    pub fn reusing(self, known: Option<&'a Known>) -> Self {
        Self { known, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn add(&mut self, target: &'a str, rule: &'a str) -> Result<(), ReadError> {
        let component = self.declare(target)?;
        match self.rules.get(component.index()) {
            None => self.rules.push((target, rule)),
            Some(&(_, first)) if first == rule => {}
            Some(_) if self.repeats.len() < limits::COMPONENTS => self.repeats.push((component, target, rule)),
            Some(_) => return Err(self.two_rules(component, target)),
        }
        Ok(())
    }

    /// The component of this name. A new one has no rule, so all rules must have been added before.
    pub fn declare(&mut self, name: &'a str) -> Result<Component, ReadError> {
        check_formula_name(name).and_then(|()| self.names.intern(name)).map_err(|why| self.error(name, why))
    }

    pub fn compile(mut self, notes: &mut Vec<Note>) -> Result<Compiled<'a>, ReadError> {
        let (mut parser, mut compiler) = (Parser::new(self.file.unwrap_or_default()), Compiler::default());
        let (mut definitions, mut shortened) = (Vec::with_capacity(self.rules.len()), Vec::new());
        for index in 0..self.rules.len() {
            let (target, rule) = self.rules[index];
            let formula = self.parse(&mut parser, target, rule)?;
            shortened.extend(parser.dropped_an_argument().then_some(target));
            let definition = match self.known {
                Some(known) => known.definition(target, formula, &mut compiler),
                None => Definition::new(target, formula, &mut compiler),
            };
            definitions.push(definition.map_err(|why| self.error(target, why))?);
        }
        for (component, target, rule) in std::mem::take(&mut self.repeats) {
            let mut same = self.parse(&mut parser, target, rule)?;
            same.terms.extend_from_slice(&definitions[component.index()].formula.terms);
            same.terms.push(Term::Iff);
            if !matches!(compiler.compile(&same), Ok(Rule::Constant(true))) {
                return Err(self.two_rules(component, target));
            }
        }
        let what = "as in BoolNet, `maj` and the sums count a repeated argument once, in the rules of";
        notes.extend(list_note(what, shortened.into_iter().map(quote)));
        Ok(Compiled { names: self.names, definitions, rules: self.rules })
    }

    /// The network in which each name without a rule is an input.
    pub fn finish(self, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
        if self.is_empty() {
            return Err(ReadError::new("there is no rule; a model has one rule a line, such as `A, B & !C`"));
        }
        let Compiled { names, mut definitions, .. } = self.compile(notes)?;
        definitions.extend(names.components().skip(definitions.len()).map(Definition::input));
        Ok(Network::new(names, definitions))
    }

    fn parse(&mut self, parser: &mut Parser<'a>, target: &str, rule: &'a str) -> Result<Formula, ReadError> {
        let scope = &mut WithInputs { names: &mut self.names, declared: self.rules.len() };
        match self.file {
            Some(_) => parser.parse(rule, scope),
            None => Parser::new(rule)
                .parse(rule, scope)
                .map_err(|error| error.within(format!("the rule of {}", quote(target)))),
        }
    }

    fn two_rules(&self, component: Component, second: &str) -> ReadError {
        let lines = self.file.map_or(String::new(), |text| {
            let [first, second] =
                [self.rules[component.index()].0, second].map(|part| line_number(text, offset_in(text, part)));
            format!(", on lines {first} and {second}")
        });
        self.error(
            second,
            format!("{} has two different rules{lines}; keep one, or join them with `|` or `&`", quote(second)),
        )
    }

    fn error(&self, part: &str, message: String) -> ReadError {
        match self.file {
            Some(text) => ReadError::at(text, part, message),
            None => ReadError::new(message),
        }
    }
}
