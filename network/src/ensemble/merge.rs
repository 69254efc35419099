//! Writes many networks of an ensemble as one, so that one call of the solver can speak of them all.
//!
//! The merged network has further inputs, its *selectors*. A rule that differs among the members becomes an Or over
//! all their terms, each joined with the selector that says whether the member has that term:
//!
//! ```text
//! first:   x, a & b           merged:  x, a & b | s & c
//! second:  x, a & b | c                s is 0 in the first, and 1 in the second
//! ```
//!
//! An input keeps its value in every trap space. So the minimal trap spaces in which the selectors have a member's
//! values are those of that member. Inputs that vary are their own selectors.
//!
//! Every call pays for the size of the merged network. Members that have little in common would make that grow with
//! their number, and the whole cost with its square. So the list is cut into *blocks*, each of which is merged alone.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ahash::AHashMap;
use fixedbitset::FixedBitSet;

use super::Ensemble;
use super::terms::{Term, append, terms};
use crate::compile::Compiler;
use crate::network::{Definition, ancestors};
use crate::{Atom, Component, Connective, Formula, Names, Network, Operand, ReadError, Rule, Unate};

/// A block of `n` networks may be `GROWTH + sqrt(n / SHARING)` times as large as their average, and `n` has a bound.
const GROWTH: usize = 2;
const SHARING: usize = 8;
const LONGEST_BLOCK: usize = 4096;

/// A block of an ensemble as one network.
#[derive(Clone, Debug)]
pub struct Merged {
    /// The places of its members.
    pub members: Range<usize>,
    /// The ensemble's components with [linked parts](Network::with_linked_parts), and then the selectors. Only its
    /// compiled rules count, and their gates may read both values of a component.
    pub network: Network,
    /// Each selector, with the members in which it is 1, counted from the first.
    pub selectors: Vec<(Component, FixedBitSet)>,
}

/// The distinct rules of one component, taken apart.
struct Variants {
    component: Component,
    /// Each with the places of its parts.
    rules: Vec<(Arc<Definition>, Vec<usize>)>,
    parts: Vec<Part>,
}

enum Part {
    Term(Term),
    Whole(Arc<Definition>),
}

impl Ensemble {
    /// These components and all that can affect them in any network, in order, with all parts of each species.
    #[doc(hidden)]
    pub fn cone(&self, components: impl IntoIterator<Item = Component>) -> Vec<Component> {
        ancestors(self.names.len(), components, |component| {
            let rules = self.rules[component.index()].definitions.iter();
            rules.flat_map(|rule| rule.regulators.iter().copied()).chain(self.names.parts(component))
        })
    }

    /// The ensemble as a few networks. Only the components of a [`cone`](Self::cone) keep their rules.
    #[doc(hidden)]
    pub fn merged(&self, cone: &[Component]) -> Result<Vec<Merged>, ReadError> {
        let mut compiler = Compiler::default();
        let variants = cone.iter().map(|&component| self.variants(component, &mut compiler));
        let variants = variants.collect::<Result<Vec<_>, _>>()?;
        Ok(self.blocks(&variants).into_iter().map(|members| self.merge(&variants, members)).collect())
    }

    fn variants(&self, component: Component, compiler: &mut Compiler) -> Result<Variants, ReadError> {
        let (mut rules, mut parts, mut places) = (Vec::new(), Vec::new(), AHashMap::<Term, usize>::default());
        for own in &self.rules[component.index()].definitions {
            let rule = match self.varied.binary_search(&component) {
                Ok(_) => Definition::input(component),
                Err(_) => own.linked(&self.names, component, compiler)?,
            };
            let mut add = |part| {
                parts.push(part);
                parts.len() - 1
            };
            let own = match terms(&rule.rule) {
                Some(terms) => {
                    let place = |term| *places.entry(term).or_insert_with_key(|term| add(Part::Term(term.clone())));
                    terms.into_iter().map(place).collect()
                }
                None => vec![add(Part::Whole(Arc::clone(&rule)))],
            };
            rules.push((rule, own));
        }
        Ok(Variants { component, rules, parts })
    }

    /// The parts of a component's rule in one network. Nothing reads a component that it lacks, so that has none.
    fn parts_in<'a>(&self, index: usize, variants: &'a Variants) -> &'a [usize] {
        self.choice(index, variants.component).map_or(&[], |choice| &variants.rules[choice].1)
    }

    fn blocks(&self, variants: &[Variants]) -> Vec<Range<usize>> {
        // By part: the last network so far that has it.
        let mut last_uses: Vec<Vec<Option<usize>>> = variants.iter().map(|own| vec![None; own.parts.len()]).collect();
        let (mut blocks, mut start, mut merged, mut sum) = (Vec::new(), 0, 0, 0);
        for index in 0..self.len() {
            let (mut own, mut fresh) = (0, 0);
            for (variants, last_uses) in variants.iter().zip(&mut last_uses) {
                for &part in self.parts_in(index, variants) {
                    let size = variants.parts[part].size();
                    own += size;
                    fresh += if last_uses[part].replace(index) < Some(start) { size } else { 0 };
                }
            }
            (merged, sum) = (merged + fresh, sum + own);
            let len = index + 1 - start;
            if merged * len > (GROWTH + (len / SHARING).isqrt()) * sum || len > LONGEST_BLOCK {
                blocks.push(start..index);
                (start, merged, sum) = (index, own, own);
            }
        }
        blocks.push(start..self.len());
        blocks
    }

    fn merge(&self, variants: &[Variants], members: Range<usize>) -> Merged {
        let mut selectors =
            Selectors { names: Names::clone(&self.names), list: Vec::new(), places: AHashMap::default() };
        let mut definitions = vec![Definition::constant(false); self.names.len()];
        for variants in variants {
            let choice = |index| self.choice(index, variants.component);
            let shared =
                choice(members.start).filter(|&first| members.clone().all(|index| choice(index) == Some(first)));
            definitions[variants.component.index()] = shared.map_or_else(
                || {
                    let mut holders = BTreeMap::new();
                    for (place, index) in members.clone().enumerate() {
                        for &part in self.parts_in(index, variants) {
                            holders
                                .entry(part)
                                .or_insert_with(|| FixedBitSet::with_capacity(members.len()))
                                .insert(place);
                        }
                    }
                    let rule =
                        selectors.rule(holders.into_iter().map(|(part, holders)| (&variants.parts[part], holders)));
                    Definition::compiled(Formula::constant(false), rule, false)
                },
                |choice| Arc::clone(&variants.rules[choice].0),
            );
        }
        definitions.extend(selectors.list.iter().map(|selector| Definition::input(selector.0)));
        Merged { members, network: Network::new(selectors.names, definitions), selectors: selectors.list }
    }
}

impl Part {
    /// About what it costs the solver.
    fn size(&self) -> usize {
        match self {
            Part::Term(term) => 2 + term.len(),
            Part::Whole(whole) => match &whole.rule {
                Rule::Constant(_) => 1,
                Rule::Unate(unate) => unate.size() + 2 * unate.gates().len(),
                Rule::Bdd(bdd) => 12 * bdd.nodes().len(),
            },
        }
    }
}

struct Selectors {
    names: Names,
    list: Vec<(Component, FixedBitSet)>,
    places: AHashMap<FixedBitSet, Component>,
}

impl Selectors {
    /// The rule that has each part in the networks that come with it.
    fn rule<'a>(&mut self, parts: impl Iterator<Item = (&'a Part, FixedBitSet)>) -> Rule {
        let mut circuit = Unate::empty();
        let mut ways = Vec::new();
        for (part, holders) in parts {
            let mut operands = match part {
                Part::Term(term) => term.iter().copied().map(Operand::Atom).collect(),
                Part::Whole(whole) => vec![append(&mut circuit, &whole.rule)],
            };
            operands.extend(self.atom_for(holders).map(Operand::Atom));
            ways.push(match operands[..] {
                [] => return Rule::Constant(true),
                [only] => only,
                _ => Operand::Gate(circuit.push(Connective::And, operands)),
            });
        }
        if ways.is_empty() {
            return Rule::Constant(false);
        }
        circuit.push(Connective::Or, ways);
        Rule::Unate(circuit)
    }

    /// The atom that holds in just these networks, unless they are all.
    fn atom_for(&mut self, mut holders: FixedBitSet) -> Option<Atom> {
        if holders.is_full() {
            return None;
        }
        // A set and its complement share a selector.
        let value = !holders.contains(0);
        if !value {
            holders.toggle_range(..);
        }
        let selector = self.places.entry(holders).or_insert_with_key(|holders| {
            let name = self.names.unused(&format!("selector {}", self.list.len()));
            let selector = self.names.push(&name);
            self.list.push((selector, holders.clone()));
            selector
        });
        Some(Atom::new(*selector, value))
    }
}
