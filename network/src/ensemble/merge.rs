//! Writes a whole ensemble as one network, so that one search can speak of all its members.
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

use std::sync::Arc;

use ahash::AHashMap;
use fixedbitset::FixedBitSet;

use super::Ensemble;
use super::terms::{Term, append, terms};
use crate::compile::Compiler;
use crate::network::Definition;
use crate::{Atom, Component, Connective, Formula, Names, Network, Operand, ReadError, Rule, Unate};

/// An ensemble as one network.
#[derive(Clone, Debug)]
pub struct Merged {
    /// The ensemble's components with [linked parts](Network::with_linked_parts), and then the selectors. Only its
    /// compiled rules count, and their gates may read both values of a component.
    pub network: Network,
    /// Each selector, with the listed networks in which it is 1.
    pub selectors: Vec<(Component, FixedBitSet)>,
}

impl Ensemble {
    /// The ensemble as one network.
    #[doc(hidden)]
    pub fn merged(&self) -> Result<Merged, ReadError> {
        let mut selectors =
            Selectors { names: Names::clone(&self.names), list: Vec::new(), places: AHashMap::default() };
        let (mut definitions, mut compiler) = (Vec::new(), Compiler::default());
        for (component, rules) in self.names.components().zip(self.rules.iter()) {
            if self.varied.binary_search(&component).is_ok() {
                definitions.push(Definition::input(component));
                continue;
            }
            let linked = rules.definitions.iter().map(|own| own.linked(&self.names, component, &mut compiler));
            let linked = linked.collect::<Result<Vec<_>, _>>()?;
            // Nothing reads a component in a network that lacks it, so there it is left with no term.
            let mut users = vec![Vec::new(); linked.len()];
            (0..self.len())
                .for_each(|index| self.choice(index, component).into_iter().for_each(|c| users[c].push(index)));
            definitions.push(match &linked[..] {
                [only] if users[0].len() == self.len() => Arc::clone(only),
                _ => {
                    Definition::compiled(Formula::constant(false), selectors.merge(&linked, &users, self.len()), false)
                }
            });
        }
        definitions.extend(selectors.list.iter().map(|selector| Definition::input(selector.0)));
        Ok(Merged { network: Network::new(selectors.names, definitions), selectors: selectors.list })
    }
}

struct Selectors {
    names: Names,
    list: Vec<(Component, FixedBitSet)>,
    places: AHashMap<FixedBitSet, Component>,
}

impl Selectors {
    /// The rule that is each of `rules` in the networks that are its `users`, out of `len`.
    fn merge(&mut self, rules: &[Arc<Definition>], users: &[Vec<usize>], len: usize) -> Rule {
        let mut circuit = Unate::empty();
        let mut parts: Vec<(Vec<Operand>, FixedBitSet)> = Vec::new();
        let mut places: AHashMap<Term, usize> = AHashMap::default();
        for (rule, users) in rules.iter().zip(users) {
            let mut new_part = |operands| {
                parts.push((operands, FixedBitSet::with_capacity(len)));
                parts.len() - 1
            };
            let own: Vec<usize> = match terms(&rule.rule) {
                Some(terms) => {
                    let operands = |term: &Term| term.iter().copied().map(Operand::Atom).collect();
                    terms
                        .into_iter()
                        .map(|term| *places.entry(term).or_insert_with_key(|t| new_part(operands(t))))
                        .collect()
                }
                None => vec![new_part(vec![append(&mut circuit, &rule.rule)])],
            };
            own.into_iter().for_each(|part| users.iter().for_each(|&user| parts[part].1.insert(user)));
        }

        let mut ways = Vec::new();
        for (mut operands, holders) in parts {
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
