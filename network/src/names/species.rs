//! Multi-valued species, and the Boolean components that stand for their levels.
//!
//! A species `x` with the levels `0..=m` has `m` consecutive components, its *parts* `x_b1` to `x_bm`. Part `i` means
//! "level `i` or more". So a part at 1 implies that the lower parts are 1, and a part at 0 that the higher ones are 0.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{NameError, Names};
use crate::{Atom, Component};

#[derive(Clone, Debug)]
pub(super) struct Species {
    pub name: String,
    pub display_name: Option<String>,
    /// Two or more.
    pub parts: Range<usize>,
}

impl Names {
    /// Whether some components are the parts of a multi-valued species.
    pub fn has_levels(&self) -> bool {
        !self.species.is_empty()
    }

    /// The parts of the species that a component belongs to, from the lowest level to the highest. For a component that
    /// is Boolean in its file, that is the component alone.
    pub fn parts(&self, component: Component) -> impl ExactSizeIterator<Item = Component> + Clone + use<> {
        self.part_range(component).map(Component::new)
    }

    /// The atom and the atoms that it implies, in order: `x_b2=1` implies `x_b1=1`, and `x_b1=0` implies `x_b2=0`.
    /// Two clamps leave a species no level exactly if one implies the opposite of the other.
    pub fn implied(&self, atom: Atom) -> impl Iterator<Item = Atom> + Clone + use<> {
        let (parts, own) = (self.part_range(atom.component()), atom.component().index());
        let implied = if atom.value() { parts.start..own + 1 } else { own..parts.end };
        implied.map(move |part| Atom::new(Component::new(part), atom.value()))
    }

    /// The atoms and all that they imply, sorted. Where two disagree the later wins, so a source followed by clamps
    /// gives the source with the clamps in place.
    pub fn with_implied(&self, atoms: impl IntoIterator<Item = Atom>) -> Vec<Atom> {
        let mut by_component = BTreeMap::new();
        by_component.extend(atoms.into_iter().flat_map(|atom| self.implied(atom)).map(|atom| (atom.component(), atom)));
        by_component.into_values().collect()
    }

    /// Refuses atoms that cannot hold together: both values of a component, or parts that leave a species no level.
    pub fn check_consistent(&self, atoms: &[Atom]) -> Result<(), NameError> {
        let mut sorted = atoms.to_vec();
        sorted.sort_unstable();
        // In this order, the ones of a species must come before its zeros.
        let clashes = |pair: &&[Atom]| {
            !pair[0].value()
                && pair[1].value()
                && self.part_range(pair[0].component()).contains(&pair[1].component().index())
        };
        let Some(pair) = sorted.windows(2).find(clashes) else { return Ok(()) };
        let [off, on] = [pair[0], pair[1]].map(|atom| self.get(atom.component()).to_owned());
        Err(match self.species_of(pair[0].component()) {
            Some(species) => NameError::NoLevel { species: species.name.clone(), off, on },
            None => NameError::Contradiction(off),
        })
    }

    /// The name of each multi-valued species, with its parts.
    pub(crate) fn species(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.species.iter().map(|species| (&*species.name, species.parts.clone()))
    }

    /// Records a species, whose parts come after those of all earlier ones.
    pub(crate) fn add_species(&mut self, name: &str, display_name: Option<&str>, parts: Range<usize>) {
        self.species_by_name.insert(name.to_owned(), self.species.len());
        self.species.push(Species { name: name.to_owned(), display_name: display_name.map(str::to_owned), parts });
    }

    /// Adds the components of `other` that are new, and returns the place of each of its components. If the two split
    /// some component's species differently, nothing is added, and the error is that name.
    pub(crate) fn unite<'a>(&mut self, other: &'a Names) -> Result<Vec<Component>, &'a str> {
        for component in other.components() {
            let name = other.species_of(component).map_or(other.id(component), |species| &species.name);
            let is_alike = match self.lookup(other.id(component)) {
                Some(own) => self.parts(own).map(|p| self.id(p)).eq(other.parts(component).map(|p| other.id(p))),
                None => self.lookup(name).is_none() && !self.species_by_name.contains_key(name),
            };
            if !is_alike {
                return Err(name);
            }
        }
        let place = |component: Component| {
            self.lookup(other.id(component)).unwrap_or_else(|| {
                let own = self.push(other.id(component));
                other.display_name(component).inspect(|shown| self.set_display_name(own, (*shown).to_owned()));
                if let Some(species) = other.species_of(component).filter(|s| s.parts.start == component.index()) {
                    let parts = own.index()..own.index() + species.parts.len();
                    self.add_species(&species.name, species.display_name.as_deref(), parts);
                }
                own
            })
        };
        Ok(other.components().map(place).collect())
    }

    /// Makes every part an ordinary component. Rules that no reader made need not keep the parts in order.
    pub(crate) fn forget_levels(&mut self) {
        self.species.clear();
        self.species_by_name.clear();
    }

    pub(crate) fn part_range(&self, component: Component) -> Range<usize> {
        self.species_of(component).map_or(component.index()..component.index() + 1, |species| species.parts.clone())
    }

    fn species_of(&self, component: Component) -> Option<&Species> {
        let after = self.species.partition_point(|species| species.parts.end <= component.index());
        self.species.get(after).filter(|species| species.parts.contains(&component.index()))
    }

    /// The species with this name, or else the only one with this display name, unless a component goes by it.
    pub(super) fn find_species(&self, name: &str) -> Result<Option<&Species>, NameError> {
        if !self.has_levels() || self.lookup(name).is_some() || self.display_names.values().any(|shown| shown == name) {
            return Ok(None);
        }
        if let Some(&index) = self.species_by_name.get(name) {
            return Ok(Some(&self.species[index]));
        }
        let mut shown = self.species.iter().filter(|species| species.display_name.as_deref() == Some(name));
        let ids: Vec<_> = shown.clone().map(|species| species.name.clone()).collect();
        if ids.len() > 1 { Err(NameError::Ambiguous { name: name.to_owned(), ids }) } else { Ok(shown.next()) }
    }
}
