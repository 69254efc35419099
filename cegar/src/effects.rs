//! What else a perturbation changes.

use trapline_network::{Atom, Component, Network, Subspace};

use crate::{Error, Limits, Stats, Stop, error::check_assignment, fates::Fates};

/// Compares what all minimal trap spaces agree on, without and with a perturbation. It does not list them, so it also
/// serves where there are too many.
///
/// ```
/// use trapline_cegar::Effects;
/// use trapline_network::Network;
///
/// let network = Network::from_bnet("a, !b\nb, !a\nc, c")?;
/// let compared = Effects::new(&network, &network.names().parse_assignment("b=0")?).run()?;
/// let changes: Vec<_> = compared.effects.unwrap().iter().map(|effect| (effect.before, effect.after)).collect();
/// assert_eq!(changes, [(None, Some(true)), (None, Some(false))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Effects {
    network: Network,
    clamps: Vec<Atom>,
    limits: Limits,
}

/// The answer to [`Effects`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// The components that differ, clamped ones too, in order; unless a limit stopped the search.
    pub effects: Result<Vec<Effect>, Stop>,
    /// The work that it took.
    pub stats: Stats,
}

/// A component that a perturbation changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effect {
    /// The component.
    pub component: Component,
    /// Its value in all minimal trap spaces without the perturbation. `None` if they differ, or if it oscillates in one.
    pub before: Option<bool>,
    /// The same with the perturbation.
    pub after: Option<bool>,
}

impl Effects {
    /// Asks what `clamps` change in `network`.
    pub fn new(network: &Network, clamps: &[Atom]) -> Self {
        Effects { network: network.clone(), clamps: clamps.to_vec(), limits: Limits::new() }
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Answers the question.
    pub fn run(self) -> Result<Compared, Error> {
        let budget = self.limits.start();
        check_assignment("perturbation", &self.clamps, self.network.names())?;
        let (len, mut stats) = (self.network.len(), Stats::default());
        // The other components, with all that regulates them, have the same rules and so the same fates on both sides.
        let affected = downstream(&self.network, self.network.names().with_implied(self.clamps.iter().copied()));
        let mut shared = |network: &Network| {
            let mut fates = Fates::new(network, &budget);
            let atoms = fates
                .shared(affected.iter().flat_map(|&own| [false, true].map(|value| Atom::new(own, value))).collect());
            fates.stats.counters().for_each(|(name, value)| stats.add(name, value));
            Ok(Subspace::from_atoms(len, atoms?.expect("every network has a minimal trap space")))
        };
        let effects = shared(&self.network).and_then(|before| {
            let after = shared(&self.network.with_constants(&self.clamps))?;
            let effect = |component| Effect { component, before: before.get(component), after: after.get(component) };
            Ok(self.network.components().map(effect).filter(|effect| effect.before != effect.after).collect())
        });
        Ok(Compared { effects, stats })
    }
}

/// The clamped components and all that they regulate, directly or not.
fn downstream(network: &Network, clamps: Vec<Atom>) -> Vec<Component> {
    let mut targets = vec![Vec::new(); network.len()];
    for target in network.components() {
        network.regulators(target).iter().for_each(|source| targets[source.index()].push(target));
    }
    let (mut is_reached, mut open) =
        (vec![false; network.len()], Vec::from_iter(clamps.into_iter().map(Atom::component)));
    while let Some(component) = open.pop() {
        is_reached[component.index()] = true;
        open.append(&mut targets[component.index()]);
    }
    network.components().filter(|component| is_reached[component.index()]).collect()
}
