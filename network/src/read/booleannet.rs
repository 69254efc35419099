//! Rules with an equals sign. BooleanNet has `A* = B and not C`, perhaps after a rank such as `1:`, and initial values
//! such as `A = True`. Papers and Cell Collective write plain equations, `A = B AND NOT C`, in which `A = 1` is a rule.

use ahash::AHashMap;

use super::Rules;
use super::rules::Draft;
use super::text::{lines, trim};
use crate::error::{list, quote};
use crate::formula::{is_name_char, keyword_constant};
use crate::{Atom, Network, Note, ReadError};

pub(super) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Rules, ReadError> {
    let (mut draft, mut initial, mut ranked) = (Draft::new(Some(text)), Vec::new(), false);
    for line in lines(text) {
        if let Some((target, rule)) = split_rule(line) {
            let unranked = without_rank(target);
            ranked |= unranked.len() < target.len();
            draft.add(unranked, rule)?;
        } else if let Some(names) = split_initial_value(line) {
            let value = keyword_constant(trim(&line[names.len() + 1..]));
            initial.extend(names.split('=').map(|name| (trim(name), value)));
        } else {
            let message =
                "expected a rule with a `*` after its target (`A* = B and not C`) or an initial value (`A = True`)";
            return Err(ReadError::at(text, line, message));
        }
    }
    if ranked {
        notes.push(Note(
            "the ranks before the rules are passed over: trap spaces do not depend on update order".to_owned(),
        ));
    }
    let network = finish(text, draft, split_rule, notes)?;
    // Of two values for one name, the last counts.
    let values: AHashMap<_, _> = initial.iter().copied().collect();
    let stated =
        network.components().filter_map(|own| Some(Atom::new(own, (*values.get(network.name(own))?)?))).collect();
    // The stated values of inputs have a note of their own.
    let inputs: ahash::AHashSet<_> = network.inputs().map(|input| network.name(input)).collect();
    let others = list(initial.iter().filter(|(name, _)| !inputs.contains(name)).map(|(name, _)| quote(name)));
    if !others.is_empty() {
        notes.push(Note(format!("the initial values of {others} are passed over: trap spaces do not depend on them")));
    }
    Ok(Rules { stated, ..network.into() })
}

pub(super) fn read_equations(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let mut draft = Draft::new(Some(text));
    for line in lines(text) {
        let message = "expected a target, `=` and a rule, as in `A = B AND NOT C`";
        let (target, rule) = split_equation(line).ok_or_else(|| ReadError::at(text, line, message))?;
        draft.add(target, rule)?;
    }
    finish(text, draft, split_equation, notes)
}

/// Makes the network, unless a rule has BooleanNet's `Random`.
fn finish(
    text: &str,
    draft: Draft<'_>,
    split: fn(&str) -> Option<(&str, &str)>,
    notes: &mut Vec<Note>,
) -> Result<Network, ReadError> {
    let network = draft.finish(notes)?;
    if network.names().lookup("Random").is_some_and(|random| !network.definitions[random.index()].written) {
        let mut words = lines(text).filter_map(split).flat_map(|(_, rule)| rule.split(|c| !is_name_char(c)));
        let message = "a rule with `Random` is probabilistic, which is not supported; use an input in its place";
        return Err(ReadError::at(text, words.find(|word| *word == "Random").unwrap_or(text), message));
    }
    Ok(network)
}

/// The target and the rule of `A = B AND NOT C`, which may end with a semicolon.
pub(super) fn split_equation(line: &str) -> Option<(&str, &str)> {
    let (target, rule) = line.split_once('=').filter(|(_, rule)| !rule.starts_with('>'))?;
    Some((trim(target), trim(rule.trim_end_matches([';', ',', '\t']))))
        .filter(|(target, _)| !target.contains([',', ';', '<', '\t']))
}

/// The target, with its rank if it has one, and the rule.
pub(super) fn split_rule(line: &str) -> Option<(&str, &str)> {
    let (left, rule) = line.split_once('=')?;
    Some((trim(trim(left).strip_suffix('*')?), trim(rule)))
}

fn without_rank(target: &str) -> &str {
    match target.split_once(':') {
        Some((rank, name)) if trim(rank).parse::<u64>().is_ok() => trim(name),
        _ => target,
    }
}

/// The names to which a line gives `True`, `False`, `Random`, or the triple of a piecewise-linear model.
pub(super) fn split_initial_value(line: &str) -> Option<&str> {
    let (names, value) = line.rsplit_once('=').map(|(names, value)| (names, trim(value)))?;
    let numbers = value.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let is_value = keyword_constant(value).is_some()
        || value.eq_ignore_ascii_case("random")
        || numbers.is_some_and(|numbers| numbers.split(',').all(|number| trim(number).parse::<f64>().is_ok()));
    is_value.then_some(names)
}
