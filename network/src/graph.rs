//! Influence graphs: who may act on whom, with which sign, and the rules that are known already.

use std::sync::Arc;

use crate::compile::Compiler;
use crate::network::{Definition, ancestors};
use crate::read::{aeon, rules::check_name};
use crate::{Atom, Component, Formula, Names, Network, ReadError, Rule};

/// The direction of an influence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// Raising the source never lowers the target's rule.
    Positive,
    /// Raising the source never raises the target's rule.
    Negative,
}

impl Sign {
    pub(crate) fn of(positive: bool) -> Self {
        if positive { Self::Positive } else { Self::Negative }
    }
}

/// An edge into a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Regulation {
    /// The regulator.
    pub source: Component,
    /// `None` if the edge may take either sign.
    pub sign: Option<Sign>,
    /// Whether the regulator must have an effect.
    pub essential: bool,
}

/// A signed influence graph, in which some components may have a given rule.
#[derive(Clone, Debug)]
pub struct InfluenceGraph {
    pub(crate) names: Arc<Names>,
    regulations: Arc<Vec<Vec<Regulation>>>,
    pub(crate) given: Arc<Vec<Option<Arc<Definition>>>>,
}

impl InfluenceGraph {
    /// A graph with no given rule. Edges that repeat a pair are merged: the pair is unsigned if their signs differ,
    /// and essential if one of them is.
    pub(crate) fn new(names: impl Into<Arc<Names>>, edges: impl IntoIterator<Item = (Component, Regulation)>) -> Self {
        let names = names.into();
        let mut regulations = vec![Vec::new(); names.len()];
        edges.into_iter().for_each(|(target, regulation)| regulations[target.index()].push(regulation));
        for incoming in &mut regulations {
            incoming.sort_by_key(|regulation| regulation.source);
            incoming.dedup_by(|repeat, kept| {
                if repeat.source == kept.source {
                    kept.sign = kept.sign.filter(|&sign| repeat.sign == Some(sign));
                    kept.essential |= repeat.essential;
                }
                repeat.source == kept.source
            });
        }
        Self { given: Arc::new(vec![None; names.len()]), regulations: Arc::new(regulations), names }
    }

    /// The influences that a network's rules really have, as functions; no rule is given. A regulator that acts both
    /// ways is unsigned, and a component that had no rule in its file has no regulator.
    pub fn of(network: &Network) -> Self {
        let written = network.components().filter(|target| network.definitions[target.index()].written);
        let edges = written.flat_map(|target| {
            let signs = network.rule(target).signs().into_iter();
            signs.map(move |(source, sign)| (target, Regulation { source, sign, essential: true }))
        });
        Self::new(Arc::clone(&network.names), edges)
    }

    /// Reads the text of an `.aeon` file.
    pub fn from_aeon(text: &str) -> Result<Self, ReadError> {
        aeon::read_graph(text.trim_start_matches('\u{feff}'), &mut Vec::new())
    }

    /// Makes a graph of edges `(source, target, sign, essential)`. Its components are `names`, then any others that
    /// the edges mention. A pair that comes with both signs may take either.
    pub fn from_edges<S: AsRef<str>>(
        names: impl IntoIterator<Item = S>,
        edges: impl IntoIterator<Item = (S, S, Option<Sign>, bool)>,
    ) -> Result<Self, ReadError> {
        let mut table = Names::default();
        let mut intern = |name: S| check_name(name.as_ref()).and_then(|()| table.intern(name.as_ref()));
        names.into_iter().try_for_each(|name| intern(name).map(drop)).map_err(ReadError::new)?;
        let edges = edges.into_iter().map(|(source, target, sign, essential)| {
            let source = intern(source)?;
            Ok((intern(target)?, Regulation { source, sign, essential }))
        });
        let edges = edges.collect::<Result<Vec<_>, String>>().map_err(ReadError::new)?;
        Ok(Self::new(table, edges))
    }

    /// The number of components.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there is no component.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// All components, in order.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component> + DoubleEndedIterator + Clone + use<> {
        self.names.components()
    }

    /// The names, for look-up and for reading options.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The edges into a component, in order of their sources, one for each.
    pub fn regulations(&self, target: Component) -> &[Regulation] {
        &self.regulations[target.index()]
    }

    /// The compiled rule of a component, if it is given. It agrees with the component's edges.
    pub fn given_rule(&self, component: Component) -> Option<&Rule> {
        self.given[component.index()].as_ref().map(|definition| &definition.rule)
    }

    /// The rule of a component as it was written, if it is given.
    pub fn given_formula(&self, component: Component) -> Option<&Formula> {
        self.given[component.index()].as_ref().map(|definition| &definition.formula)
    }

    /// These components and all their ancestors, in order.
    pub fn cone(&self, components: impl IntoIterator<Item = Component>) -> Vec<Component> {
        ancestors(self.len(), components, |target| self.regulations(target).iter().map(|edge| edge.source))
    }

    /// The graph in which each atom's component has no regulator, and the atom's value as its given rule. The
    /// same goes for the atoms that these [imply](Names::implied).
    #[must_use]
    pub fn with_constants(&self, atoms: &[Atom]) -> Self {
        let mut graph = self.clone();
        for atom in atoms.iter().flat_map(|&atom| self.names.implied(atom)) {
            Arc::make_mut(&mut graph.regulations)[atom.component().index()].clear();
            Arc::make_mut(&mut graph.given)[atom.component().index()] = Some(Definition::constant(atom.value()));
        }
        graph
    }

    /// The network with this graph's names and given rules, and `rule(c)` for each other component, asked in order.
    /// The new rules are not compared with the edges. It is a plain Boolean network, without levels.
    pub fn to_network(&self, mut rule: impl FnMut(Component) -> Formula) -> Result<Network, ReadError> {
        let mut compiler = Compiler::default();
        let definitions = self.components().map(|component| match &self.given[component.index()] {
            Some(given) => Ok(Arc::clone(given)),
            None => Definition::over(self.len(), self.names.get(component), rule(component), &mut compiler),
        });
        let mut names = Arc::clone(&self.names);
        if names.has_levels() {
            Arc::make_mut(&mut names).forget_levels();
        }
        Ok(Network::new(names, definitions.collect::<Result<_, _>>()?))
    }
}
