//! BooleanNet: `A* = B and not C`, perhaps after a rank such as `1:`, and initial values such as `A = True`.

use super::rules::Draft;
use super::text::{lines, trim};
use crate::error::{list, quote};
use crate::formula::{is_name_char, keyword_constant};
use crate::{Network, Note, ReadError};

pub(crate) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let (mut draft, mut initialised, mut ranked) = (Draft::new(Some(text)), Vec::new(), false);
    for line in lines(text) {
        if let Some((target, rule)) = split_rule(line) {
            let unranked = without_rank(target);
            ranked |= unranked.len() < target.len();
            draft.add(unranked, rule)?;
        } else if let Some(names) = split_initial_value(line) {
            initialised.extend(names.split('=').map(trim));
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
    if !initialised.is_empty() {
        let names = list(initialised.iter().map(|name| quote(name)));
        notes.push(Note(format!("the initial values of {names} are passed over; to hold an input at a value, set it")));
    }
    let network = draft.finish()?;
    if network.names().lookup("Random").is_some_and(|random| !network.definitions[random.index()].written) {
        let mut words = lines(text).filter_map(split_rule).flat_map(|(_, rule)| rule.split(|c| !is_name_char(c)));
        let message = "a rule with `Random` is probabilistic, which is not supported; use an input in its place";
        return Err(ReadError::at(text, words.find(|word| *word == "Random").unwrap_or(text), message));
    }
    Ok(network)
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
