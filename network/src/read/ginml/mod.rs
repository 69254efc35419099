//! GINsim's `.ginml` and `.zginml`: nodes with levels, edges with thresholds, and the level that each set of active
//! edges calls a node to.
//!
//! A *parameter* gives the level for one exact set of active edges, and a *formula* for many. As in GINsim, the base
//! value is the parameter of the empty set, the first parameter for a set counts, and it counts before any formula.

pub(super) mod archive;
mod document;

use ahash::AHashSet;
use document::{Document, Edge};

use super::levels::{Levels, beside};
use super::xml::Element;
use crate::error::quote;
use crate::formula::{Parser, Scope, Term};
use crate::{Component, Formula, Network, Note, ReadError};

pub(super) fn read(text: &str, notes: &mut Vec<Note>) -> Result<Network, ReadError> {
    let document = Document::read(text)?;
    let mut levels = Levels::new(&document.ids, text.len());
    for node in &document.nodes {
        levels.add(node.highest, node.name.as_deref()).map_err(|why| node.element.error(why))?;
    }
    let (mut overridden, mut silent, mut overlapping) = (Vec::new(), Vec::new(), Vec::new());
    for (target, node) in document.nodes.iter().enumerate() {
        let at_node = |why| node.element.error(why);
        let has_rule = node.base > 0 || !node.parameters.is_empty() || !node.formulas.is_empty();
        if node.is_input && node.highest > 0 {
            overridden.extend(has_rule.then_some(target));
            levels.define_input(target).map_err(at_node)?;
            continue;
        }
        silent.extend((!has_rule).then_some(target));
        let parameters = parameters(&document, target, &mut levels)?;
        let mut formulas = Vec::new();
        for &(level, element) in &node.formulas {
            formulas.extend(formula(&document, target, element, &mut levels)?.map(|formula| (level, formula)));
        }
        overlapping.extend(levels.overlap(&formulas).map_err(at_node)?.then_some(target));
        levels.define(target, |level| reaches(&parameters, &formulas, level)).map_err(at_node)?;
    }
    notes.extend(levels.parts_note());
    for (what, nodes) in [
        ("where formulas of several levels hold, the highest is taken", &overlapping),
        ("the rules of nodes that are marked as inputs are passed over", &overridden),
        ("as in GINsim, a node with no parameter and no formula is 0, unless it is marked as an input", &silent),
        (
            "as in GINsim, edges into these nodes are active up to the next threshold, whatever their `maxvalue`",
            &document.odd_ranges,
        ),
    ] {
        notes.extend(levels.note(what, nodes.iter().copied()));
    }
    Ok(levels.finish())
}

/// Where a node is called to `level` or higher.
fn reaches(parameters: &[(u32, Formula)], formulas: &[(u32, Formula)], level: u32) -> Formula {
    let by_formula = beside(formulas, level, true).next().map(|_| {
        let unless = beside(parameters, level, false).map(|lower| !lower);
        Formula::all([Formula::any(beside(formulas, level, true))].into_iter().chain(unless))
    });
    Formula::any(beside(parameters, level, true).chain(by_formula))
}

/// The level of each parameter of a node, and where exactly its edges are active. No two of these hold at once.
fn parameters(
    document: &Document<'_>,
    target: usize,
    levels: &mut Levels<'_>,
) -> Result<Vec<(u32, Formula)>, ReadError> {
    let node = &document.nodes[target];
    let (mut conditions, mut seen) = (Vec::new(), AHashSet::new());
    // The element of a node has no `idActiveInteractions`, so it stands for the empty set.
    let base = (node.base > 0).then_some((node.base, node.element));
    for (level, element) in base.into_iter().chain(node.parameters.iter().copied()) {
        let mut active = Vec::new();
        for id in element.attribute("idActiveInteractions")?.unwrap_or_default().split_whitespace() {
            let unknown =
                || element.error(format!("no edge into this node has the id {}; mend the parameter", quote(id)));
            active.push(document.edge(target, id).map(|edge| (edge.source, edge.threshold)).ok_or_else(unknown)?);
        }
        active.sort_unstable();
        active.dedup();
        if active.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(element.error("this parameter lists two edges from one node, which are never active together"));
        }
        if !seen.insert(active.clone()) {
            continue;
        }
        let condition = Formula::all(node.thresholds.iter().map(|(&source, thresholds)| {
            match active.binary_search_by_key(&source, |edge| edge.0).map(|place| active[place].1) {
                Ok(threshold) => {
                    levels.between(source, threshold as usize, document.end_of(target, Edge { source, threshold }))
                }
                Err(_) => levels.between(source, 0, thresholds[0] as usize),
            }
        }));
        conditions.push((level, levels.charge(condition).map_err(|why| element.error(why))?));
    }
    Ok(conditions)
}

/// The formula of an `exp` element over the parts of the regulators, unless it is empty.
fn formula(
    document: &Document<'_>,
    target: usize,
    element: Element<'_>,
    levels: &mut Levels<'_>,
) -> Result<Option<Formula>, ReadError> {
    let Some(written) = element.attribute("str")? else { return Ok(None) };
    // Old files write the second edge from `x` as `x#2`, and a name in a formula cannot hold that sign.
    let text = written.replace('#', BY_NUMBER);
    let mut operands = Operands { document, target, ranges: Vec::new() };
    let parsed = Parser::new(&text).parse(&text, &mut operands);
    let parsed =
        parsed.map_err(|error| element.error(format!("in the formula {}: {}", quote(&written), error.message())))?;
    let mut terms = smallvec::SmallVec::new();
    for term in parsed.terms {
        let Term::Variable(operand) = term else {
            terms.push(term);
            continue;
        };
        let (source, from, to) = operands.ranges[operand.index()];
        terms.extend(levels.charge(levels.between(source, from, to)).map_err(|why| element.error(why))?.terms);
    }
    Ok(Some(Formula { terms }))
}

const BY_NUMBER: &str = ":/";

/// Numbers the operands of a formula as they come.
struct Operands<'d, 'a> {
    document: &'d Document<'a>,
    target: usize,
    /// For each: the regulator, its first level at which the operand holds, and the first above at which it does not.
    ranges: Vec<(usize, usize, usize)>,
}

impl Scope for Operands<'_, '_> {
    fn known(&self, _: &str) -> Option<Component> {
        None
    }

    fn unknown(&mut self, operand: &str) -> Result<Component, String> {
        let Self { document, target, .. } = *self;
        let (id, choice) = match operand.rsplit_once(':') {
            Some((id, choice)) if document.ids.lookup(operand).is_none() => (id, Some(choice)),
            _ => (operand, None),
        };
        let source = document.ids.lookup(id).ok_or_else(|| format!("no node has the id {}", quote(id)))?.index();
        let thresholds = document.nodes[target].thresholds.get(&source);
        let thresholds = thresholds.ok_or_else(|| format!("no edge leads from {} to this node; add one", quote(id)))?;
        self.ranges.push(match choice {
            None => (source, thresholds[0] as usize, usize::MAX),
            Some(choice) => {
                let threshold = match choice.strip_prefix('/') {
                    Some(number) => {
                        number.parse::<usize>().ok().and_then(|number| thresholds.get(number.checked_sub(1)?))
                    }
                    None => thresholds.iter().find(|&&threshold| choice.parse() == Ok(threshold)),
                };
                let missing = || format!("no edge from {} to this node has that threshold", quote(id));
                let &threshold = threshold.ok_or_else(missing)?;
                (source, threshold as usize, document.end_of(target, Edge { source, threshold }))
            }
        });
        Ok(Component::new(self.ranges.len() - 1))
    }
}
