//! Questions about an ensemble of networks.
//!
//! Each *block* of similar members is merged into one network with further inputs, the *selectors*, whose values say
//! which member is meant. One verifier then serves the block, with all that it learns. The [`Roster`] has each member's
//! values, and [`Membership`] holds the solver to them. Inputs that vary are their own selectors and take all values
//! together, so they need a roster only where their settings must be counted.

mod check;
mod membership;
mod roster;
mod share;
mod sweep;

use std::sync::Arc;

use num_bigint::BigUint;
use trapline_network::{Atom, Component, Ensemble, Merged};

pub use self::{
    check::{CheckEnsemble, Member, Tally},
    share::Share,
};
pub(crate) use self::{
    membership::{Membership, Restriction},
    roster::Roster,
    sweep::Sweep,
};
use crate::{Count, Error, Property, error::check_assignment, limits::Budget, problem::Problem};

/// The most settings of inputs that are counted. Inputs that cannot affect the goal do not add to them.
const MOST_SETTINGS: usize = 1 << 16;

/// In how many networks a perturbation must work.
pub(crate) struct Quorum {
    pub networks: Count,
    /// The problem of each block, in order. Their circuits have the same components, but for the selectors.
    pub blocks: Vec<Arc<Problem>>,
    /// How many networks each entry of a roster stands for.
    weight: BigUint,
    /// How many entries may fail.
    pub may_fail: usize,
}

impl Quorum {
    /// The number of networks that are left if so many entries fail.
    pub fn works_in(&self, failing: u32) -> Count {
        Count(&self.networks.0 - &self.weight * failing)
    }
}

/// Poses `property` for all networks at once. If it `counts`, there is a roster unless the settings are too many.
pub(crate) fn pose(
    ensemble: &Ensemble,
    property: &Property,
    share: Share,
    counts: bool,
    budget: &Budget,
) -> Result<Quorum, Error> {
    check_goal(ensemble, property)?;
    let (names, varied) = (ensemble.names(), ensemble.varied_inputs());
    let mut property = property.clone();
    if let Some(source) = &mut property.source {
        // An input's setting overrides the source, as a clamp does.
        *source = names.with_implied(source.iter().copied());
        source.retain(|atom| varied.binary_search(&atom.component()).is_err());
    }
    let is_about_all = property.no_cycles || property.fixed_points;
    let cone = if is_about_all { names.components().collect() } else { ensemble.cone(property.components()) };
    let merged = ensemble.merged(&cone).map_err(|error| Error::Phenotype(error.to_string()))?;
    let covered = if merged.len() > 1 { &cone[..] } else { &[] };

    let species: Vec<&[Component]> = varied.chunk_by(|&a, &b| names.parts(a).any(|part| part == b)).collect();
    let networks = species.iter().map(|parts| parts.len() + 1).product::<BigUint>() * ensemble.len();
    let (mut blocks, mut entries) = (Vec::new(), 0);
    for Merged { members, network, selectors } in merged {
        let mut problem = Problem::covering(&network, &property, covered, budget)?;
        let circuit = &problem.circuit;
        let node = |selector: &Component| circuit.node(Atom::new(*selector, false));
        problem.selectors = varied.iter().chain(selectors.iter().map(|own| &own.0)).filter_map(node).collect();
        problem.selectors.sort_unstable();
        let mut species = species.clone();
        species.retain(|parts| parts.iter().any(|part| node(part).is_some()));
        let settings = species.iter().map(|parts| parts.len() + 1).fold(1, usize::saturating_mul);
        problem.roster = if varied.is_empty() {
            Some(Roster::new(circuit, members.len(), selectors))
        } else if settings <= MOST_SETTINGS {
            (counts || share != Share::ALL).then(|| Roster::of_settings(circuit, settings, &species))
        } else if share == Share::ALL {
            None
        } else {
            return Err(Error::TooManySettings { inputs: species.len(), most: MOST_SETTINGS });
        };
        entries += problem.roster.as_ref().map_or(1, Roster::len);
        blocks.push(Arc::new(problem));
    }
    let (weight, may_fail) = (&networks / entries, entries - share.of(entries));
    Ok(Quorum { networks: Count(networks), blocks, weight, may_fail })
}

/// Checks the property against the ensemble's own components, since the merged network has more.
fn check_goal(ensemble: &Ensemble, property: &Property) -> Result<(), Error> {
    let names = ensemble.names();
    if ensemble.is_empty() {
        return Err(Error::Incompatible("the ensemble has no network"));
    }
    check_assignment("marker", &property.marker, names)?;
    check_assignment("source", property.source.as_deref().unwrap_or_default(), names)?;
    for component in property.components() {
        if component.index() >= names.len() {
            return Err(Error::UnknownComponent { list: "phenotype", index: component.index() });
        } else if let Some(index) = (0..ensemble.len()).find(|&index| !ensemble.has(index, component)) {
            let (name, network) = (names.get(component).to_owned(), ensemble.label(index).to_owned());
            return Err(Error::Lacking { name, network });
        }
    }
    Ok(())
}
