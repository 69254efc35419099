//! The names of components, and look-up by name with advice on near misses.

mod labels;
mod options;
mod species;

use std::collections::BTreeMap;

use hashbrown::HashTable;

use crate::error::{list, quote};
use crate::{Component, limits};

/// The names of the components of a network or an influence graph.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// All names, one after another.
    text: String,
    ends: Vec<u32>,
    table: HashTable<Component>,
    display_names: BTreeMap<Component, String>,
    /// What `get` gives in place of the id. It is empty unless `with_display_names` has filled it.
    labels: BTreeMap<Component, String>,
    /// The multi-valued species, in the order of their parts.
    species: Vec<species::Species>,
    species_by_name: BTreeMap<String, usize>,
}

/// Why a name, an assignment or a list of names was refused. The texts in it are quoted and printable.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// No component has the name.
    #[error("there is no component {}{}", quote(name), suggest(nearest))]
    Unknown {
        /// The name as given.
        name: String,
        /// The most similar names, the best first.
        nearest: Vec<String>,
    },
    /// Several components have the display name.
    #[error("{} is the display name of {}; use one of these ids", quote(name), list(ids.iter().map(|id| quote(id))))]
    Ambiguous {
        /// The name as given.
        name: String,
        /// The names of those components.
        ids: Vec<String>,
    },
    /// A value is not Boolean.
    #[error("{} cannot be {}; a value is 0 or 1 (also true/false, on/off)", quote(name), quote(value))]
    Value {
        /// The component's name.
        name: String,
        /// The value as given.
        value: String,
    },
    /// An assignment names a component without a value.
    #[error("{} has no value; write it as NAME=1 or NAME=0, with commas between components", quote(.0))]
    NoValue(String),
    /// An assignment gives a component both values.
    #[error("{} is given both 0 and 1; keep one", quote(.0))]
    Contradiction(String),
    /// A multi-valued species is given something other than one of its levels.
    #[error("{} {}; give it a level from 0 to {highest}", quote(name), value.as_deref().map_or("has no value".to_owned(), |value| format!("cannot be {}", quote(value))))]
    Level {
        /// The species' name.
        name: String,
        /// The value as given, if there was one.
        value: Option<String>,
        /// Its highest level.
        highest: usize,
    },
    /// An assignment puts a species both below a level and at or above it.
    #[error("{} and {} leave {} no level; keep one", quote(&format!("{off}=0")), quote(&format!("{on}=1")), quote(species))]
    NoLevel {
        /// The species' name.
        species: String,
        /// The part that is given 0.
        off: String,
        /// The same or a higher part, which is given 1.
        on: String,
    },
    /// A list of clamps names a level, which is no single clamp.
    #[error(
        "{} is a level, and this list takes clamps; write {} for all of them, or one such as {}",
        quote(level),
        quote(species),
        quote(clamp)
    )]
    LevelAsClamp {
        /// The entry as given.
        level: String,
        /// The species' name.
        species: String,
        /// The clamp that comes nearest.
        clamp: String,
    },
    /// Brackets or quotes do not match.
    #[error("cannot read {}; write A=1,B=0 or JSON such as {{\"A\":1,\"B\":0}}", quote(.0))]
    Syntax(String),
}

fn suggest(nearest: &[String]) -> String {
    let quoted: Vec<_> = nearest.iter().map(|name| quote(name)).collect();
    match quoted.as_slice() {
        [] => String::new(),
        [only] => format!("; the nearest name is {only}"),
        several => format!("; the nearest names are {}", several.join(", ")),
    }
}

/// A hash that is the same in every run.
#[inline]
pub(crate) fn hash(value: impl std::hash::Hash) -> u64 {
    const STATE: ahash::RandomState = ahash::RandomState::with_seeds(
        0x243f_6a88_85a3_08d3,
        0x1319_8a2e_0370_7344,
        0xa409_3822_299f_31d0,
        0x082e_fa98,
    );
    STATE.hash_one(value)
}

#[inline]
fn slice<'a>(text: &'a str, ends: &[u32], component: Component) -> &'a str {
    let start = component.index().checked_sub(1).map_or(0, |previous| ends[previous]);
    &text[start as usize..ends[component.index()] as usize]
}

impl Names {
    /// The number of components.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no component.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// All components, in order.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component> + DoubleEndedIterator + Clone + use<> {
        (0..self.len()).map(Component::new)
    }

    /// The name of a component. In SBML that is its `id`, except after [`with_display_names`](Self::with_display_names).
    #[inline]
    pub fn get(&self, component: Component) -> &str {
        self.labels.get(&component).map_or_else(|| self.id(component), String::as_str)
    }

    /// The name by which the file's rules know a component.
    #[inline]
    pub fn id(&self, component: Component) -> &str {
        slice(&self.text, &self.ends, component)
    }

    /// The name that the file gives for display, if it differs from the component's own. It may hold any character:
    /// pass it through [`printable`](crate::printable) on its way to a terminal.
    pub fn display_name(&self, component: Component) -> Option<&str> {
        self.display_names.get(&component).map(String::as_str)
    }

    /// The component with this name, or else the only one with this display name. `ERK (S_7)` gives both.
    pub fn find(&self, name: &str) -> Result<Component, NameError> {
        if let Some(component) = self.lookup(name) {
            return Ok(component);
        }
        let shown: Vec<_> = self.display_names.iter().filter(|(_, shown)| *shown == name).map(|(c, _)| *c).collect();
        match shown[..] {
            [only] => Ok(only),
            [] => self
                .find_with_id(name)
                .ok_or_else(|| NameError::Unknown { name: name.to_owned(), nearest: self.nearest(name) }),
            _ => Err(NameError::Ambiguous {
                name: name.to_owned(),
                ids: shown.iter().map(|&component| self.id(component).to_owned()).collect(),
            }),
        }
    }

    /// Up to three names: the levels of a split species, else those that differ only in case, else the close ones,
    /// else the least distant.
    fn nearest(&self, name: &str) -> Vec<String> {
        let levels = (1..=3).map(|level| format!("{name}_b{level}")).take_while(|level| self.lookup(level).is_some());
        if let levels @ [_, ..] = &levels.collect::<Vec<_>>()[..] {
            return levels.to_vec();
        }
        let folded = |text: &str| text.chars().take(64).flat_map(char::to_lowercase).collect::<String>();
        let wanted = folded(name);
        let distance = |candidate: &str| {
            let candidate = folded(candidate);
            let edits = strsim::osa_distance(&wanted, &candidate);
            // `ERK` is nearer to `v_ERK_b1` than to `ELK1`.
            if edits > 1 && wanted.len() > 1 && candidate.contains(&wanted) { (1, edits) } else { (edits, edits) }
        };
        let candidates = self.components().map(|c| self.id(c)).chain(self.display_names.values().map(String::as_str));
        let mut ranked: Vec<_> = candidates.map(|candidate| (distance(candidate), candidate)).collect();
        let best = ranked.iter().map(|((rank, _), _)| *rank).min().unwrap_or(0);
        ranked.retain(|((rank, _), _)| *rank <= best + usize::from(best > 0));
        ranked.sort_unstable();
        ranked.dedup();
        ranked.iter().take(3).map(|(_, candidate)| (*candidate).to_owned()).collect()
    }

    #[inline]
    pub(crate) fn lookup(&self, name: &str) -> Option<Component> {
        self.table.find(hash(name), |&component| self.id(component) == name).copied()
    }

    /// The component of this name, which is added if it is new.
    pub(crate) fn intern(&mut self, name: &str) -> Result<Component, String> {
        match self.lookup(name) {
            Some(component) => Ok(component),
            None if self.len() >= limits::COMPONENTS => {
                Err("there are more than 1,000,000 components, which is the limit".to_owned())
            }
            None => Ok(self.push(name)),
        }
    }

    /// Adds a name that is not there yet.
    pub(crate) fn push(&mut self, name: &str) -> Component {
        let component = Component::new(self.len());
        let Self { text, ends, table, .. } = self;
        text.push_str(name);
        ends.push(text.len() as u32);
        table.insert_unique(hash(name), component, |&other| hash(slice(text, ends, other)));
        component
    }

    pub(crate) fn set_display_name(&mut self, component: Component, name: String) {
        self.display_names.insert(component, name);
    }

    /// `wanted`, or that with the first suffix `_2`, `_3`, ... that makes it new.
    pub(crate) fn unused(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        for suffix in 2.. {
            if self.lookup(&name).is_none() {
                break;
            }
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}
