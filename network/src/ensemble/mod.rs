//! Ensembles: several networks that stand for one uncertain model.

mod merge;
mod terms;

use std::sync::Arc;

use ahash::AHashMap;

pub use self::merge::Merged;
use crate::error::quote;
use crate::network::Definition;
use crate::{Atom, Component, Formula, Names, Network, ReadError};

/// In place of a rule's number: the network lacks the component.
const LACKING: u32 = u32::MAX;

/// A list of networks over the union of their components, or one network under every setting of some inputs.
///
/// ```
/// use trapline_network::{Ensemble, Network};
///
/// let mut ensemble = Ensemble::default();
/// ensemble.push("first", &Network::from_bnet("growth, a")?)?;
/// ensemble.push("second", &Network::from_bnet("growth, a | b")?)?;
/// assert_eq!((ensemble.len(), ensemble.names().len()), (2, 3));
/// assert!(!ensemble.has(0, ensemble.names().find("b")?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Ensemble {
    names: Arc<Names>,
    /// By component: its distinct rules.
    rules: Arc<Vec<Rules>>,
    members: Arc<Vec<Member>>,
    /// Sorted, with all parts of each species.
    varied: Vec<Component>,
}

#[derive(Clone, Debug, Default)]
struct Rules {
    definitions: Vec<Arc<Definition>>,
    places: AHashMap<Formula, u32>,
}

#[derive(Clone, Debug)]
struct Member {
    label: String,
    /// By component: the place of its rule. The list ends at the last component that was known when it was made.
    choices: Vec<u32>,
}

impl Ensemble {
    /// The ensemble with a network for each way to give `inputs` constant values. A part of a multi-valued species
    /// stands for the species, which takes each level. The settings are never listed, so they may be very many.
    pub fn of_inputs(network: &Network, inputs: &[Component]) -> Ensemble {
        let mut varied: Vec<Component> = inputs.iter().flat_map(|&input| network.names.parts(input)).collect();
        varied.sort_unstable();
        varied.dedup();
        let only =
            |definition: &Arc<Definition>| Rules { definitions: vec![Arc::clone(definition)], ..Rules::default() };
        Ensemble {
            names: Arc::clone(&network.names),
            rules: Arc::new(network.definitions.iter().map(only).collect()),
            members: Arc::new(vec![Member { label: String::new(), choices: vec![0; network.len()] }]),
            varied,
        }
    }

    /// Adds a network, which messages call by `label`. Components are matched by their ids.
    ///
    /// It fails, and adds no network, if a species has other levels than in an earlier network, or if the ensemble was
    /// made by [`of_inputs`](Self::of_inputs).
    pub fn push(&mut self, label: impl Into<String>, network: &Network) -> Result<(), ReadError> {
        if !self.varied.is_empty() {
            return Err(ReadError::new("an ensemble of input settings takes no further network"));
        }
        let places = Arc::make_mut(&mut self.names).unite(&network.names).map_err(|name| {
            ReadError::new(format!("{} has other levels here than in an earlier network of the ensemble", quote(name)))
        })?;
        let rules = Arc::make_mut(&mut self.rules);
        rules.resize_with(self.names.len(), Rules::default);
        let is_aligned = places.iter().enumerate().all(|(own, place)| own == place.index());
        let mut choices = vec![LACKING; rules.len()];
        for (definition, place) in network.definitions.iter().zip(&places) {
            let definition = if is_aligned { Arc::clone(definition) } else { definition.renumbered(&places) };
            let Rules { definitions, places } = &mut rules[place.index()];
            choices[place.index()] = places.get(&definition.formula).copied().unwrap_or_else(|| {
                places.insert(definition.formula.clone(), definitions.len() as u32);
                definitions.push(definition);
                definitions.len() as u32 - 1
            });
        }
        Arc::make_mut(&mut self.members).push(Member { label: label.into(), choices });
        Ok(())
    }

    /// The components of all networks, in the order in which they first appear.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The number of networks, with repeats. An ensemble of input settings lists just the one whose inputs vary.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there is no network.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// What the network at this place is called.
    pub fn label(&self, index: usize) -> &str {
        &self.members[index].label
    }

    /// The network at this place, over all components of the ensemble. Those that it lacks are the constant 0.
    pub fn network(&self, index: usize) -> Network {
        let lacking = Definition::constant(false);
        let rule = |component: Component| {
            let own = self.choice(index, component).map(|choice| &self.rules[component.index()].definitions[choice]);
            Arc::clone(own.unwrap_or(&lacking))
        };
        Network::new(Arc::clone(&self.names), self.names.components().map(rule).collect())
    }

    /// Whether the network at this place has the component.
    pub fn has(&self, index: usize, component: Component) -> bool {
        self.choice(index, component).is_some()
    }

    /// The inputs of [`of_inputs`](Self::of_inputs), in order and with all their parts.
    pub fn varied_inputs(&self) -> &[Component] {
        &self.varied
    }

    /// The ensemble with these [constants](Network::with_constants) in each network that has their components. An
    /// input among them no longer varies.
    #[must_use]
    pub fn with_constants(&self, atoms: &[Atom]) -> Ensemble {
        let mut ensemble = self.clone();
        for atom in atoms.iter().flat_map(|&atom| self.names.implied(atom)) {
            let rules = &mut Arc::make_mut(&mut ensemble.rules)[atom.component().index()];
            rules.definitions.fill(Definition::constant(atom.value()));
            rules.places.clear();
            ensemble.varied.retain(|&input| input != atom.component());
        }
        ensemble
    }

    /// The same ensemble, which goes by its [display names](Names::with_display_names).
    #[must_use]
    pub fn with_display_names(&self) -> Ensemble {
        Ensemble { names: Arc::new(self.names.with_display_names()), ..self.clone() }
    }

    fn choice(&self, index: usize, component: Component) -> Option<usize> {
        let choice = self.members[index].choices.get(component.index());
        choice.filter(|&&choice| choice != LACKING).map(|&choice| choice as usize)
    }
}
