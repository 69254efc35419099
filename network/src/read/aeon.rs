//! `.aeon`: edges such as `a -> b`, and rules such as `$b: a & !c`.

use std::sync::Arc;

use super::rules::{Compiled, Draft};
use super::text::{lines, trim};
use crate::error::{list, quote};
use crate::network::Definition;
use crate::{InfluenceGraph, Network, Note, ReadError, Regulation, Sign};

pub(crate) fn read_graph(text: &str, notes: &mut Vec<Note>) -> Result<InfluenceGraph, ReadError> {
    let file = File::parse(text, notes)?;
    let first = file.contradictions().next();
    match first {
        Some((place, why)) => Err(ReadError::at(text, place, format!("{why}; mend the rule or the edge"))),
        None => Ok(file.graph),
    }
}

pub(crate) fn read_network(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let file = File::parse(text, notes)?;
    let graph = &file.graph;
    let definitions = graph.components().map(|component| match &graph.given[component.index()] {
        Some(given) => Ok(Arc::clone(given)),
        None if graph.regulations(component).is_empty() => Ok(Definition::input(component)),
        None => {
            let name = graph.names.get(component);
            let place = lines(text).filter_map(split_edge).find(|edge| edge.target == name).map_or(text, |e| e.target);
            let rule = quote(&format!("${name}: ..."));
            let message = format!("{} has regulators but no rule; add a line {rule}, or synthesize one", quote(name));
            Err(ReadError::at(text, place, message))
        }
    });
    let network = Network::new(Arc::clone(&graph.names), definitions.collect::<Result<_, _>>()?);
    let contradictions = list(file.contradictions().map(|(_, why)| why));
    if !contradictions.is_empty() {
        notes.push(Note(format!("the rules are used as written, although {contradictions}")));
    }
    Ok(network)
}

pub(super) struct Edge<'a> {
    source: &'a str,
    target: &'a str,
    sign: Option<Sign>,
    essential: bool,
}

/// Splits a line at its arrow.
pub(super) fn split_edge(line: &str) -> Option<Edge<'_>> {
    let at = line.as_bytes().windows(2).position(|pair| matches!(pair, [b'-', b'>' | b'|' | b'?']))?;
    let sign = match line.as_bytes()[at + 1] {
        b'?' => None,
        head => Some(Sign::of(head == b'>')),
    };
    let after = &line[at + 2..];
    let optional = after.strip_prefix('?');
    Some(Edge {
        source: trim(&line[..at]),
        target: trim(optional.unwrap_or(after)),
        sign,
        essential: optional.is_none(),
    })
}

/// The arrow of an edge.
pub(crate) fn arrow(regulation: Regulation) -> String {
    let head = regulation.sign.map_or('?', |sign| if sign == Sign::Positive { '>' } else { '|' });
    format!("-{head}{}", if regulation.essential { "" } else { "?" })
}

/// Splits what follows a `$` into the target and the rule. Names may hold colons too, so a colon beside a space wins.
fn split_rule(line: &str) -> Option<(&str, &str)> {
    let word = line.trim_start();
    let end = word.find(|c| !crate::formula::is_name_char(c)).unwrap_or(word.len());
    let (target, rule) = match word[end..].trim_start().strip_prefix(':') {
        Some(rule) => (&word[..end], rule),
        None if word[..end].ends_with(':') => (&word[..end - 1], &word[end..]),
        None => word.split_once(':')?,
    };
    Some((trim(target), trim(rule)))
}

struct File<'a> {
    graph: InfluenceGraph,
    /// The target and the text of each given rule. Their components are the first of the graph.
    rules: Vec<(&'a str, &'a str)>,
}

impl<'a> File<'a> {
    /// Components with a rule come first, in the order of their rules; then the others, as the edges name them.
    fn parse(text: &'a str, notes: &mut Vec<Note>) -> Result<Self, ReadError> {
        let mut draft = Draft::new(Some(text));
        for line in lines(text).filter_map(|line| line.strip_prefix('$')) {
            let (target, rule) = split_rule(line).ok_or_else(|| {
                ReadError::at(text, line, "a rule needs a colon after its target, as in `$b: a & !c`")
            })?;
            draft.add(target, rule)?;
        }
        let mut edges = Vec::new();
        for line in lines(text).filter(|line| !line.starts_with('$')) {
            let Edge { source, target, sign, essential } = split_edge(line).ok_or_else(|| {
                ReadError::at(text, line, "expected an edge (`a -> b`, `a -| b`, `a -? b`) or a rule (`$b: a & !c`)")
            })?;
            let source = draft.declare(source)?;
            edges.push((draft.declare(target)?, Regulation { source, sign, essential }));
        }
        if draft.is_empty() && edges.is_empty() {
            return Err(ReadError::new("there is no edge and no rule; write lines such as `a -> b` and `$b: a`"));
        }
        let Compiled { names, definitions, rules } = draft.compile(notes)?;
        let mut graph = InfluenceGraph::new(names, edges);
        Arc::make_mut(&mut graph.given).iter_mut().zip(definitions).for_each(|(slot, rule)| *slot = Some(rule));
        Ok(Self { graph, rules })
    }

    /// Each way in which a given rule, as a function, disagrees with the edges into its target.
    fn contradictions(&self) -> impl Iterator<Item = (&'a str, String)> {
        self.graph.components().zip(&self.rules).flat_map(|(target, &(place, _))| {
            let (names, edges) = (self.graph.names(), self.graph.regulations(target));
            let signs = self.graph.given_rule(target).map(crate::Rule::signs).unwrap_or_default();
            let shown = |edge: Regulation| quote(&format!("{} {} {place}", names.get(edge.source), arrow(edge)));
            let mut found = Vec::new();
            for &edge in edges {
                let actual = signs.binary_search_by_key(&edge.source, |sign| sign.0).ok().map(|at| signs[at].1);
                let effect = match actual {
                    None if edge.essential => "has no effect",
                    Some(sign) if edge.sign.is_some() && sign != edge.sign => match sign {
                        Some(Sign::Positive) => "activates",
                        Some(Sign::Negative) => "inhibits",
                        None => "both activates and inhibits",
                    },
                    _ => continue,
                };
                let source = quote(names.get(edge.source));
                found.push(format!(
                    "the rule of {} contradicts the edge {} (in it, {source} {effect})",
                    quote(place),
                    shown(edge)
                ));
            }
            for &(source, sign) in &signs {
                if edges.binary_search_by_key(&source, |edge| edge.source).is_err() {
                    let edge = shown(Regulation { source, sign, essential: true });
                    found.push(format!("the rule of {} needs the edge {edge}, which is missing", quote(place)));
                }
            }
            found.into_iter().map(move |why| (place, why))
        })
    }
}
