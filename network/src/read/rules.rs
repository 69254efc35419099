//! From targets and rule texts to a network: what `.bnet`, BooleanNet and rules given by a program have in common.

use std::sync::Arc;

use ahash::AHashMap;

use crate::compile::Compiler;
use crate::error::{line_number, list, offset_in, quote};
use crate::formula::{Parser, Scope, is_name_char, keyword_constant};
use crate::network::Definition;
use crate::{Component, Formula, Names, Network, Note, ReadError};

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
pub(crate) struct WithInputs<'a> {
    pub names: &'a mut Names,
}

impl Scope for WithInputs<'_> {
    #[inline]
    fn known(&self, name: &str) -> Option<Component> {
        self.names.lookup(name)
    }

    fn unknown(&mut self, name: &str) -> Result<Component, String> {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let advice = if name.contains('+') && !name.split('+').any(str::is_empty) {
            "could be a formula; for \"or\" write `|` or put spaces around `+`"
        } else if name.starts_with('-') {
            "could be a formula; for \"not\" write `!`"
        } else if name.split_once('.').is_some_and(|(whole, fraction)| is_number(whole) && is_number(fraction)) {
            "looks like a number; the only constants are 0 and 1"
        } else if name.rsplit_once(':').is_some_and(|(base, level)| is_number(level) && self.known(base).is_some()) {
            "looks like a level; export a multi-valued model as SBML-qual"
        } else {
            return self.names.intern(name);
        };
        Err(format!("{} has no rule and {advice}. If it is an input, give it a rule that is its own name", quote(name)))
    }
}

/// Makes a network of `(target, rule)` pairs, which are slices of `file` if there is one.
pub(crate) fn assemble(
    file: Option<&str>,
    rules: &[(&str, &str)],
    notes: &mut Vec<Note>,
) -> Result<Network, ReadError> {
    let fault = |part: &str, message: String| match file {
        Some(text) => ReadError::at(text, part, message),
        None => ReadError::new(message),
    };
    if rules.is_empty() {
        return Err(ReadError::new("there is no rule; a model has one rule a line, such as `A, B & !C`"));
    }
    let mut names = Names::default();
    let mut targets = Vec::with_capacity(rules.len());
    for &(target, _) in rules {
        targets.push(check_formula_name(target).and_then(|()| names.intern(target)).map_err(|why| fault(target, why))?);
    }
    let declared = names.len();
    let (mut parser, mut compiler) = (Parser::new(file.unwrap_or_default()), Compiler::default());
    let mut definitions: Vec<Arc<Definition>> = Vec::with_capacity(declared);
    for (&(target, rule), &component) in rules.iter().zip(&targets) {
        let scope = &mut WithInputs { names: &mut names };
        let formula = match file {
            Some(_) => parser.parse(rule, scope)?,
            None => {
                Parser::new(rule).parse(rule, scope).map_err(|e| e.within(format!("the rule of {}", quote(target))))?
            }
        };
        match definitions.get(component.index()) {
            None => {
                definitions.push(Definition::new(target, formula, &mut compiler).map_err(|why| fault(target, why))?)
            }
            Some(first) if same_function(&first.formula, &formula, &mut compiler) => {}
            Some(_) => {
                let first = rules.iter().find(|(other, _)| *other == target).map_or(target, |(first, _)| first);
                return Err(fault(target, two_rules(file, first, target)));
            }
        }
    }
    definitions.extend(names.components().skip(declared).map(Definition::input));
    let network = Network::new(names, definitions);
    notes.extend(inputs_note(&network));
    Ok(network)
}

/// Whether two rules for one target say the same. Rules too complex to compare count as different.
pub(crate) fn same_function(first: &Formula, second: &Formula, compiler: &mut Compiler) -> bool {
    first == second || {
        let mut both = first.clone();
        both.terms.extend_from_slice(&second.terms);
        both.terms.push(crate::formula::Term::Iff);
        matches!(compiler.compile(&both), Ok(crate::Rule::Constant(true)))
    }
}

/// The message for a target that is named at `first` and again at `second`.
pub(crate) fn two_rules(file: Option<&str>, first: &str, second: &str) -> String {
    let lines = file.map_or(String::new(), |text| {
        let [first, second] = [first, second].map(|part| line_number(text, offset_in(text, part)));
        format!(", on lines {first} and {second}")
    });
    format!("{} has two different rules{lines}; keep one, or join them with `|` or `&`", quote(first))
}

/// Lists the components that have no rule, and points out those that may be a declared name in the wrong case.
pub(crate) fn inputs_note(network: &Network) -> Option<Note> {
    let (declared, inputs): (Vec<_>, Vec<_>) =
        network.components().partition(|c| network.definitions[c.index()].written);
    let shown = list(inputs.iter().map(|&input| quote(network.name(input))));
    let mut note = match inputs.len() {
        0 => return None,
        1 => format!("{shown} has no rule, so it is an input that keeps its value"),
        count => format!("{count} names have no rule, so they are inputs that keep their values: {shown}"),
    };
    let mut buffer = String::new();
    let mut folded = |component: Component| {
        buffer.clear();
        buffer.push_str(network.name(component));
        if buffer.is_ascii() {
            buffer.make_ascii_lowercase()
        } else {
            buffer = buffer.to_lowercase()
        }
        crate::names::hash(&buffer)
    };
    let by_folded: AHashMap<_, _> = declared.iter().map(|&component| (folded(component), component)).collect();
    let slips = list(inputs.iter().filter_map(|&input| {
        let other = *by_folded.get(&folded(input))?;
        Some(format!("{} differs from {} only in case", quote(network.name(input)), quote(network.name(other))))
    }));
    if !slips.is_empty() {
        note += &format!(". Check the spelling: {slips}");
    }
    Some(Note(note))
}
