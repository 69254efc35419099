//! Display names in place of ids, for output that people read.
//!
//! A component's *label* is its display name, if [`Names::find`] leads from that back to the component. Otherwise the
//! id is added in brackets, as in `ERK (S_7)`. So labels are distinct, and each is accepted wherever a name is.

use std::{collections::BTreeMap, sync::Arc};

use super::Names;
use crate::{Component, InfluenceGraph, Network};

impl Names {
    /// The same components, for which [`get`](Self::get) gives the display name where there is one. If that could mean
    /// another component too, the id is added, as in `ERK (S_7)`. Ids and these names are all still found.
    #[must_use]
    pub fn with_display_names(&self) -> Names {
        let mut uses = BTreeMap::<&str, usize>::new();
        self.display_names.values().for_each(|shown| *uses.entry(shown).or_default() += 1);
        let label = |(&component, shown): (&Component, &String)| {
            let is_free =
                |name: &str, own_uses| self.lookup(name).is_none() && uses.get(name).copied().unwrap_or(0) == own_uses;
            let label = match shown.trim() {
                "" => None,
                _ if is_free(shown, 1) => Some(shown.clone()),
                _ => Some(format!("{shown} ({})", self.id(component)))
                    .filter(|label| is_free(label, 0) && self.find_with_id(label) == Some(component)),
            };
            Some((component, label?))
        };
        Names { labels: self.display_names.iter().filter_map(label).collect(), ..self.clone() }
    }

    /// The same components, for which [`get`](Self::get) gives the ids again.
    #[doc(hidden)]
    #[must_use]
    pub fn with_ids(&self) -> Names {
        Names { labels: BTreeMap::new(), ..self.clone() }
    }

    /// Whether [`get`](Self::get) gives a display name for some component.
    #[doc(hidden)]
    pub fn shows_display_names(&self) -> bool {
        !self.labels.is_empty()
    }

    /// The component that is written as its display name and then its id in brackets.
    pub(super) fn find_with_id(&self, label: &str) -> Option<Component> {
        let (shown, id) = label.strip_suffix(')')?.rsplit_once(" (")?;
        self.lookup(id).filter(|&component| self.display_name(component) == Some(shown))
    }
}

impl Network {
    /// The same network, which goes by its [display names](Names::with_display_names).
    #[must_use]
    pub fn with_display_names(&self) -> Network {
        Network { names: Arc::new(self.names.with_display_names()), ..self.clone() }
    }
}

impl InfluenceGraph {
    /// The same graph, which goes by its [display names](Names::with_display_names).
    #[must_use]
    pub fn with_display_names(&self) -> InfluenceGraph {
        let mut graph = self.clone();
        graph.names = Arc::new(self.names.with_display_names());
        graph
    }
}
