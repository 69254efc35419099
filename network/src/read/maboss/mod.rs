//! MaBoSS's `.bnd`: nodes with a rate of rising and a rate of falling, which may use the `$` parameters of a `.cfg`.
//!
//! The rule of a node is "it can rise" where it is 0, and "it cannot fall" where it is 1. The asynchronous transitions
//! of that rule are exactly those to which MaBoSS gives a positive rate.

mod conditions;
mod expression;
mod settings;
mod tokens;
mod value;

use std::path::Path;
use std::sync::Arc;

use ahash::AHashMap;
use conditions::Condition;
use expression::{Operation, Step};
use settings::Settings;
use tokens::{Tokens, is_name};
use value::{Evaluator, Value};

use super::{Rules, decode_text};
use crate::compile::Compiler;
use crate::error::{list_note, quote};
use crate::formula::keyword_constant;
use crate::network::Definition;
use crate::{Atom, Component, Names, Network, Note, ReadError, Rule, limits};

const LOGIC: &str = "logic";
const RATES: [&str; 2] = ["rate_up", "rate_down"];

/// Whether the text opens with `node NAME {`.
pub(super) fn opens_with_node(text: &str) -> bool {
    let opening = |mut tokens: Tokens<'_>| {
        Ok::<_, ReadError>(tokens.take()?.eq_ignore_ascii_case("node") && is_name(tokens.take()?) && tokens.next == "{")
    };
    Tokens::new(text).and_then(opening).unwrap_or(false)
}

/// `cfg` is the name and the content of the `.cfg` file, if there is one.
pub(super) fn read(text: &str, cfg: Option<(&Path, &[u8])>, notes: &mut Vec<Note>) -> Result<Rules, ReadError> {
    let in_cfg = |error: ReadError| error.in_file(cfg.map(|cfg| cfg.0));
    let cfg_text = decode_text(cfg.map_or(&[], |cfg| cfg.1)).map_err(in_cfg)?;
    let settings = Settings::read(&cfg_text).map_err(in_cfg)?;
    let (names, nodes) = parse(text, notes)?;

    let budget = limits::EXPANDED_TERMS + 4 * text.len();
    let (compiler, unknown) = (Compiler::default(), Vec::new());
    let mut translation = Translation { text, names: &names, settings: &settings, compiler, budget, unknown };
    let definitions = names.components().zip(&nodes).map(|(own, node)| translation.define(own, node));
    let definitions = definitions.collect::<Result<_, _>>()?;

    let cfg_name = cfg.map(|(path, _)| quote(&path.file_name().unwrap_or_default().to_string_lossy()));
    let lack = cfg_name.as_ref().map_or_else(
        || "no .cfg file of the same name stands beside the model, so these rates are taken to be positive".to_owned(),
        |name| format!("{name} gives these rates no value, so they are taken to be positive"),
    );
    let mut seen = ahash::AHashSet::new();
    notes.extend(cfg_name.map(|name| Note(format!("parameters and initial values are read from {name}"))));
    notes.extend(list_note(&lack, translation.unknown.into_iter().filter(|&name| seen.insert(name)).map(quote)));
    let mut strangers: Vec<_> = settings.initial.keys().filter(|node| names.lookup(node).is_none()).collect();
    strangers.sort_unstable();
    notes.extend(list_note(
        "these have an initial value, but are no nodes",
        strangers.into_iter().map(|node| quote(node)),
    ));
    let stated = names.components().filter_map(|node| Some(Atom::new(node, *settings.initial.get(names.id(node))?)));
    Ok(Rules { stated: stated.collect(), ..Network::new(names, definitions).into() })
}

struct Node<'a> {
    name: &'a str,
    /// The place of each attribute's name, and its expression.
    attributes: AHashMap<&'a str, (&'a str, Vec<Step<'a>>)>,
}

/// Reads each `node A { logic = B; }`, or its short form `A: B;`.
fn parse<'a>(text: &'a str, notes: &mut Vec<Note>) -> Result<(Names, Vec<Node<'a>>), ReadError> {
    let (mut tokens, mut names, mut nodes) = (Tokens::new(text)?, Names::default(), Vec::new());
    let (mut repeated, mut miscased) = (Vec::new(), Vec::new());
    while !tokens.next.is_empty() {
        let first = tokens.name("a node, as in `node A { logic = B & !C; }`")?;
        let mut node = Node { name: first, attributes: AHashMap::new() };
        if tokens.eat(":")? {
            node.attributes.insert(LOGIC, (first, expression::parse(&mut tokens)?));
        } else if first.eq_ignore_ascii_case("node") {
            node.name = tokens.name("the name of a node")?;
            tokens.expect("{")?;
            while !tokens.eat("}")? {
                let attribute = tokens.name("an attribute such as `logic = B & !C;`, or `}`")?;
                tokens.expect("=")?;
                let shown = || format!("{} of {}", quote(attribute), quote(node.name));
                if tokens.next.starts_with('"') && !is_meant(attribute, str::eq) {
                    tokens.take()?;
                } else if node.attributes.insert(attribute, (attribute, expression::parse(&mut tokens)?)).is_some() {
                    repeated.push(shown());
                } else if is_meant(attribute, str::eq_ignore_ascii_case) && !is_meant(attribute, str::eq) {
                    miscased.push(shown());
                }
                tokens.expect(";")?;
            }
        } else if ["division", "death"].iter().any(|word| first.eq_ignore_ascii_case(word)) {
            let message = "PopMaBoSS's populations of cells are not supported; remove `division` and `death`";
            return Err(tokens.error(first, message));
        } else {
            return Err(tokens.error(first, "expected a node, as in `node A { logic = B & !C; }`"));
        }
        tokens.eat(";")?;
        if names.intern(node.name).map_err(|why| tokens.error(node.name, why))?.index() < nodes.len() {
            return Err(tokens.error(node.name, format!("the node {} is declared twice; keep one", quote(node.name))));
        }
        nodes.push(node);
    }
    if nodes.is_empty() {
        return Err(ReadError::new("there is no node, so no rule; write one as `node A { logic = B & !C; }`"));
    }
    notes.extend(list_note("as in MaBoSS, the last of two attributes of one name counts", repeated.into_iter()));
    let what = "as in MaBoSS, only `logic`, `rate_up` and `rate_down` in lower case make a rule, so these do not";
    notes.extend(list_note(what, miscased.into_iter()));
    Ok((names, nodes))
}

/// Whether an attribute is one of the three to which MaBoSS gives a meaning.
fn is_meant(attribute: &str, equal: fn(&str, &str) -> bool) -> bool {
    RATES.into_iter().chain([LOGIC]).any(|word| equal(attribute, word))
}

struct Translation<'s, 'a> {
    text: &'a str,
    names: &'s Names,
    settings: &'s Settings<'s>,
    compiler: Compiler,
    /// How many more terms the formulas may have.
    budget: usize,
    /// Each use of a parameter that has no value.
    unknown: Vec<&'a str>,
}

impl<'a> Translation<'_, 'a> {
    fn define(&mut self, own: Component, node: &Node<'a>) -> Result<Arc<Definition>, ReadError> {
        if !node.attributes.keys().any(|attribute| is_meant(attribute, str::eq)) {
            return Ok(Definition::input(own));
        }
        let (mut evaluator, mut values) = (Evaluator::new(self.text), AHashMap::new());
        let is_on = evaluator.conditions.node(own);
        let is_off = evaluator.conditions.not(is_on);
        let mut moves = [Condition::NEVER; 2];
        for ((rate, moves), from) in RATES.into_iter().zip(&mut moves).zip([is_off, is_on]) {
            if let Some(&(place, _)) = node.attributes.get(rate) {
                let value = self.attribute(node, place, rate, &mut evaluator, &mut values)?;
                let (positive, invalid) = evaluator.sign(&value, place)?;
                let invalid = evaluator.conditions.and(from, invalid);
                if invalid != Condition::NEVER && self.compile(node, &evaluator, invalid)?.rule != Rule::Constant(false)
                {
                    let message =
                        format!("this rate of {} can be negative, or 0 divided by 0; mend it", quote(node.name));
                    return Err(ReadError::at(self.text, place, message));
                }
                *moves = positive;
            } else if let Some(&(place, _)) = node.attributes.get(LOGIC) {
                let value = self.attribute(node, place, LOGIC, &mut evaluator, &mut values)?;
                let holds = evaluator.holds(&value, place)?;
                *moves = if from == is_off { holds } else { evaluator.conditions.not(holds) };
            }
        }
        let stays = evaluator.conditions.not(moves[1]);
        let rule = evaluator.conditions.choice(is_on, stays, moves[0]);
        self.compile(node, &evaluator, rule)
    }

    fn compile(
        &mut self,
        node: &Node<'a>,
        evaluator: &Evaluator<'a>,
        rule: Condition,
    ) -> Result<Arc<Definition>, ReadError> {
        let too_long = "written out as rules, the rates pass the limit of 10,000,000 added names and operators";
        let formula = evaluator.conditions.formula(rule, &mut self.budget).ok_or_else(|| too_long.to_owned());
        let definition = formula.and_then(|formula| Definition::new(node.name, formula, &mut self.compiler));
        definition.map_err(|why| ReadError::at(self.text, node.name, why))
    }

    /// The value of an attribute, after those that it refers to. In `values`, `None` marks one that is in the works.
    fn attribute(
        &mut self,
        node: &Node<'a>,
        place: &'a str,
        wanted: &'a str,
        evaluator: &mut Evaluator<'a>,
        values: &mut AHashMap<&'a str, Option<Value<'a>>>,
    ) -> Result<Value<'a>, ReadError> {
        // Each attribute comes up twice: first to have its references put above it, and then to be worked out.
        let mut open = vec![(wanted, place, false)];
        while let Some((name, place, is_ready)) = open.pop() {
            let fault = |what: &str| ReadError::at(self.text, place, format!("{} {what}", quote(&format!("@{name}"))));
            let (_, steps) = node.attributes.get(name).ok_or_else(|| fault("is no expression of this node; add it"))?;
            match values.get(name) {
                Some(Some(_)) => {}
                Some(None) if !is_ready => return Err(fault("is defined by itself; break the circle")),
                Some(None) => {
                    let value = evaluator.evaluate(steps, |evaluator, step| match step {
                        (Operation::Attribute, name) => Ok(values[name].clone().expect("it was worked out first")),
                        (Operation::Parameter, name) => Ok(self.parameter(name)),
                        (_, name) => self.node(name, evaluator),
                    })?;
                    values.insert(name, Some(value));
                }
                None => {
                    values.insert(name, None);
                    open.push((name, place, true));
                    open.extend(
                        steps.iter().filter(|step| step.0 == Operation::Attribute).map(|step| (step.1, step.1, false)),
                    );
                }
            }
        }
        Ok(values[wanted].clone().expect("it was worked out last"))
    }

    fn parameter(&mut self, name: &'a str) -> Value<'a> {
        let known = self.settings.parameters.get(name);
        self.unknown.extend(known.is_none().then_some(name));
        known.map_or_else(|| Value::unknown(name), |&number| Value::number(number))
    }

    fn node(&self, name: &'a str, evaluator: &mut Evaluator<'a>) -> Result<Value<'a>, ReadError> {
        let is_on = match (self.names.lookup(name), keyword_constant(name)) {
            (Some(node), _) => evaluator.conditions.node(node),
            (None, Some(holds)) => Condition::constant(holds),
            (None, None) => {
                let message =
                    format!("{} is not declared; for an input, add `node NAME {{}}` with that name", quote(name));
                return Err(ReadError::at(self.text, name, message));
            }
        };
        Ok(evaluator.truth(is_on))
    }
}
