//! Boolean networks: a name and a rule for each component.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::compile::Compiler;
use crate::error::quote;
use crate::formula::Term;
use crate::{Atom, Component, Formula, Names, ReadError, Rule, read};

/// A rule as written and as compiled.
#[derive(Debug)]
pub(crate) struct Definition {
    pub formula: Formula,
    pub rule: Rule,
    pub regulators: SmallVec<[Component; 4]>,
    /// False for an input that the file gives no rule.
    pub written: bool,
}

impl Definition {
    /// Compiles the rule of the component `name`, or says why that is impossible.
    pub fn new(name: &str, formula: Formula, compiler: &mut Compiler) -> Result<Arc<Self>, String> {
        let Ok(rule) = compiler.compile(&formula) else {
            return Err(format!(
                "the rule of {} is too complex: its decision diagram (BDD) passes the limit of 2,000,000 nodes; \
                 split the rule over several components",
                quote(name)
            ));
        };
        Ok(Self::compiled(formula, rule, true))
    }

    /// Compiles a formula that a caller made, which must stay within the first `len` components.
    pub fn over(len: usize, name: &str, formula: Formula, compiler: &mut Compiler) -> Result<Arc<Self>, ReadError> {
        if formula.components().last().is_some_and(|last| last.index() >= len) {
            return Err(ReadError::new(format!("the rule of {} reads a component of another model", quote(name))));
        }
        Self::new(name, formula, compiler).map_err(ReadError::new)
    }

    /// The rule of an input that keeps its value.
    pub fn input(component: Component) -> Arc<Self> {
        let atom = Atom::new(component, true);
        Self::compiled(Formula::atom(atom), Rule::of_atom(atom), false)
    }

    pub fn constant(value: bool) -> Arc<Self> {
        Self::compiled(Formula::constant(value), Rule::Constant(value), true)
    }

    /// The rule of `part` under which a constant part [carries the others along](Network::with_linked_parts).
    pub fn linked(
        self: &Arc<Self>,
        names: &Names,
        part: Component,
        compiler: &mut Compiler,
    ) -> Result<Arc<Self>, ReadError> {
        let (parts, own) = (names.part_range(part), part.index());
        if parts.len() == 1 {
            return Ok(Arc::clone(self));
        }
        let on = |part| Formula::atom(Atom::new(Component::new(part), true));
        let supported = Formula::all([self.formula.clone()].into_iter().chain((parts.start..own).map(on)));
        let linked = Formula::any([supported].into_iter().chain((own + 1..parts.end).take(1).map(on)));
        Definition::new(names.get(part), linked, compiler).map_err(ReadError::new)
    }

    /// The same rule in a network that has each component at its place in `places`.
    pub fn renumbered(&self, places: &[Component]) -> Arc<Self> {
        let mut formula = self.formula.clone();
        for term in &mut formula.terms {
            if let Term::Variable(component) = term {
                *component = places[component.index()];
            }
        }
        Self::compiled(formula, self.rule.renumbered(places), self.written)
    }

    pub fn compiled(formula: Formula, rule: Rule, written: bool) -> Arc<Self> {
        Arc::new(Self { formula, regulators: rule.regulators(), rule, written })
    }
}

/// A Boolean network. Components are in the order of the file, with undeclared inputs last. A clone shares the rules.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) names: Arc<Names>,
    pub(crate) definitions: Arc<Vec<Arc<Definition>>>,
}

impl Network {
    pub(crate) fn new(names: impl Into<Arc<Names>>, definitions: Vec<Arc<Definition>>) -> Self {
        Self { names: names.into(), definitions: Arc::new(definitions) }
    }

    /// Reads the text of a `.bnet` file. [`read_network`](crate::read_network) also gives the notes.
    pub fn from_bnet(text: &str) -> Result<Self, ReadError> {
        read::bnet::read(text.trim_start_matches('\u{feff}'), &mut Vec::new())
    }

    /// Makes a network of names and rules in the syntax of `.bnet`. A name with no rule is an input.
    pub fn from_rules(rules: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Self, ReadError> {
        let owned: Vec<_> = rules.into_iter().collect();
        let mut draft = read::rules::Draft::new(None);
        owned.iter().try_for_each(|(name, rule)| draft.add(name.as_ref().trim(), rule.as_ref()))?;
        draft.finish(&mut Vec::new())
    }

    /// The number of components.
    pub fn len(&self) -> usize {
        self.definitions.len()
    }

    /// Whether there is no component.
    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty()
    }

    /// All components, in order.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component> + DoubleEndedIterator + Clone + use<> {
        self.names.components()
    }

    /// The names, for look-up and for reading options.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The name of a component.
    #[inline]
    pub fn name(&self, component: Component) -> &str {
        self.names.get(component)
    }

    /// The compiled rule of a component.
    #[inline]
    pub fn rule(&self, component: Component) -> &Rule {
        &self.definitions[component.index()].rule
    }

    /// The rule of a component as it was written.
    pub fn formula(&self, component: Component) -> &Formula {
        &self.definitions[component.index()].formula
    }

    /// The components that the compiled rule reads, in order.
    #[inline]
    pub fn regulators(&self, component: Component) -> &[Component] {
        &self.definitions[component.index()].regulators
    }

    /// The components that keep their value, whether their rule says so or they have none.
    pub fn inputs(&self) -> impl Iterator<Item = Component> + '_ {
        self.components().filter(|&component| {
            self.regulators(component) == [component]
                && matches!(self.rule(component), Rule::Unate(unate) if unate.atoms().all(Atom::value))
        })
    }

    /// The components that no rule reads.
    pub fn outputs(&self) -> impl Iterator<Item = Component> + use<> {
        let mut read = FixedBitSet::with_capacity(self.len());
        read.extend(self.definitions.iter().flat_map(|definition| &definition.regulators).map(|c| c.index()));
        self.components().filter(move |component| !read.contains(component.index()))
    }

    /// These components and all their ancestors, in order.
    pub fn cone(&self, components: impl IntoIterator<Item = Component>) -> Vec<Component> {
        ancestors(self.len(), components, |component| self.regulators(component).iter().copied())
    }

    /// The network in which each atom's component has the atom's value as its rule. So do the other parts of a
    /// multi-valued species, where the atom [implies](Names::implied) their value.
    #[must_use]
    pub fn with_constants(&self, atoms: &[Atom]) -> Self {
        let mut network = self.clone();
        for atom in atoms.iter().flat_map(|&atom| self.names.implied(atom)) {
            Arc::make_mut(&mut network.definitions)[atom.component().index()] = Definition::constant(atom.value());
        }
        network
    }

    /// The same network with rules under which one constant part carries the other parts of its species along.
    ///
    /// Each part becomes true where the next higher part is, and false where that and some lower part are not. This
    /// changes no rule on the configurations that are levels. Making a single part constant then gives the minimal trap
    /// spaces that [`with_constants`](Self::with_constants) gives, so a search can treat it as any other clamp.
    #[doc(hidden)]
    pub fn with_linked_parts(&self) -> Result<Self, ReadError> {
        let (mut network, mut compiler) = (self.clone(), Compiler::default());
        for part in self.names.species().flat_map(|(_, parts)| parts) {
            Arc::make_mut(&mut network.definitions)[part] =
                self.definitions[part].linked(&self.names, Component::new(part), &mut compiler)?;
        }
        Ok(network)
    }

    /// The network in which each of these components has the formula as its rule. If that changes a part of a
    /// multi-valued species, the result is a plain Boolean network, without levels.
    pub fn with_rules(&self, rules: impl IntoIterator<Item = (Component, Formula)>) -> Result<Self, ReadError> {
        let (mut network, mut compiler) = (self.clone(), Compiler::default());
        let definitions = Arc::make_mut(&mut network.definitions);
        for (component, formula) in rules {
            let foreign = || ReadError::new("a rule is given for a component of another model");
            let definition = definitions.get_mut(component.index()).ok_or_else(foreign)?;
            if definition.formula != formula || !definition.written {
                *definition = Definition::over(self.len(), self.name(component), formula, &mut compiler)?;
                if network.names.parts(component).len() > 1 {
                    Arc::make_mut(&mut network.names).forget_levels();
                }
            }
        }
        Ok(network)
    }

    /// The network with one more, last, component whose rule is the formula; and that component.
    #[doc(hidden)]
    pub fn with_phenotype(&self, formula: &Formula) -> Result<(Self, Component), ReadError> {
        let mut network = self.clone();
        let name = self.names.unused("phenotype");
        let definition = Definition::over(self.len(), &name, formula.clone(), &mut Compiler::default())?;
        Arc::make_mut(&mut network.definitions).push(definition);
        let component = Arc::make_mut(&mut network.names).push(&name);
        Ok((network, component))
    }
}

/// The given components and all from which a path leads to them, in order.
pub(crate) fn ancestors<I: Iterator<Item = Component>>(
    len: usize,
    components: impl IntoIterator<Item = Component>,
    regulators: impl Fn(Component) -> I,
) -> Vec<Component> {
    let mut seen = FixedBitSet::with_capacity(len);
    let mut open: Vec<_> = components.into_iter().filter(|component| !seen.put(component.index())).collect();
    while let Some(component) = open.pop() {
        open.extend(regulators(component).filter(|regulator| !seen.put(regulator.index())));
    }
    seen.ones().map(Component::new).collect()
}
