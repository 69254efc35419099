//! What the rule of one component may be, and a rule that was chosen.

use trapline_network::{Atom, Component, Formula, Regulation, Sign};

/// The unate rules among which one component's is to be chosen.
#[derive(Clone, Debug)]
pub struct RuleSpace {
    pub(super) target: Component,
    pub(super) edges: Vec<Regulation>,
    pub(super) may_be_constant: bool,
    pub(super) max_clauses: Option<usize>,
    /// The target keeps its value unless a selection of genes leaves it out.
    pub(super) is_input: bool,
}

impl RuleSpace {
    /// The rules of `target` that keep to the signs of `edges`, and in which the essential ones have an effect.
    ///
    /// `nonconstant` rules out the constants, if there is an edge. `max_clauses` bounds the terms of a rule's
    /// disjunctive normal form, to one at least.
    pub fn new(target: Component, edges: Vec<Regulation>, nonconstant: bool, max_clauses: Option<usize>) -> Self {
        let may_be_constant = !edges.iter().any(|edge| edge.essential || nonconstant);
        RuleSpace { target, edges, may_be_constant, max_clauses: max_clauses.map(|most| most.max(1)), is_input: false }
    }

    /// The rule of an input that keeps its value, and that [`Leeway::Genes`](super::Leeway::Genes) may leave out.
    pub fn of_input(target: Component) -> Self {
        let edges = vec![Regulation { source: target, sign: Some(Sign::Positive), essential: false }];
        RuleSpace { is_input: true, ..RuleSpace::new(target, edges, false, None) }
    }

    /// The component whose rule it is.
    pub fn target(&self) -> Component {
        self.target
    }

    /// The regulators that may act with either sign.
    pub fn unsigned(&self) -> impl Iterator<Item = Component> {
        self.edges.iter().filter(|edge| edge.sign.is_none()).map(|edge| edge.source)
    }

    /// Whether [`plain_rule`](Self::plain_rule) is the only one, which needs no search.
    pub fn is_settled(&self) -> bool {
        !self.may_be_constant && matches!(self.edges[..], [Regulation { sign: Some(_), .. }])
    }

    /// A rule that reads every edge: some activator and no inhibitor. Under a bound on clauses, it takes all the
    /// activators. Unsigned edges activate, and with no edge the rule is 0.
    pub fn plain_rule(&self) -> ChosenRule {
        let atoms = self.edges.iter().map(|edge| Atom::new(edge.source, edge.sign != Some(Sign::Negative)));
        if self.edges.is_empty() {
            return ChosenRule { value: true, terms: Vec::new() };
        }
        if self.max_clauses.is_some() {
            return ChosenRule { value: true, terms: vec![atoms.collect()] };
        }
        let (activators_off, inhibitors_on): (Vec<_>, _) = atoms.map(Atom::opposite).partition(|atom| !atom.value());
        let inhibited = inhibitors_on.into_iter().map(|atom| vec![atom]);
        let terms = Some(activators_off).filter(|term| !term.is_empty()).into_iter().chain(inhibited).collect();
        ChosenRule { value: false, terms }
    }
}

/// A unate rule in disjunctive or conjunctive normal form, with nothing redundant.
///
/// Under a study it is always disjunctive and sorted, so that two rules are equal exactly if they are as functions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ChosenRule {
    /// The rule has this value exactly where all the atoms of some term hold.
    pub(super) value: bool,
    pub(super) terms: Vec<Vec<Atom>>,
}

impl ChosenRule {
    /// The rule as it is printed: negations stand only before names.
    pub fn formula(&self) -> Formula {
        let terms = self.terms.iter().map(|term| term.iter().copied());
        if self.value {
            Formula::any(terms.map(|term| Formula::all(term.map(Formula::atom))))
        } else {
            Formula::all(terms.map(|term| Formula::any(term.map(Atom::opposite).map(Formula::atom))))
        }
    }

    /// About how many bytes it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.terms.iter().map(|term| size_of_val(term) + size_of_val(&term[..]) + 16).sum::<usize>()
    }
}
