//! What a counter-example to a universal statement teaches.
//!
//! A counter-example is one configuration of one candidate, and a lesson about just that configuration would be dodged
//! by the least change. So the lesson is about a configuration that *follows* the search's choices. It is the
//! counter-example, moved into the trap space around the origin, and then updated once by the unknown rules, regulators
//! first. In any network that is within reach of the origin, and in the candidate it is still a counter-example.

use trapline_network::{Atom, Claim, Component, Ending, Origin, Statement, Subspace};
use trapline_solver::{Error, Lit, Solver};

use super::{
    States,
    cubes::{Cube, Cubes, point_of},
};
use crate::Domain;

impl Domain {
    /// Refines the domain by a configuration `example` that breaks the universal `statement` in a candidate.
    ///
    /// If the statement begins with `from any`, `source` is the configuration from which the example is within reach.
    /// `order` has the components with the candidate's regulators first, as far as its cycles allow.
    pub fn refine_study(
        &mut self,
        solver: &mut Solver,
        statement: &Statement,
        (example, source): (&Subspace, Option<&Subspace>),
        order: &[Component],
    ) -> Result<(), Error> {
        let Claim::Every(origin, ending) = &statement.claim else { return Ok(()) };
        let values = self.values(example);
        let source = source.map(|source| self.values(source)).unwrap_or_default();
        let (mut cubes, states) = self.cubes(solver, statement.mutant);
        let around = match *origin {
            Origin::Anywhere => None,
            Origin::Configuration(one) => Some(states.enclosure(&mut cubes, one)?),
            Origin::Observation(observation) => {
                let start = agreeing(&cubes, states, observation, &source);
                Some(cubes.trap_space(&start, None)?)
            }
        };
        let mut point = constant_point(&cubes, &values);
        for atom in cubes.unclamped().into_iter().filter(|atom| values[atom.signal()] == atom.value()) {
            if let Some(barred) = around.as_ref().map(|around| around[atom.dual().index()]) {
                (point[atom.index()], point[atom.dual().index()]) = (!barred, barred);
            }
        }
        for on in order.iter().filter_map(|&component| cubes.frame.circuit.node(Atom::new(component, true))) {
            if cubes.clamps[on.signal()].is_none() {
                cubes.update(on, &mut point)?;
            }
        }

        let options = match ending {
            Ending::FixedPointsMatch(observations) => {
                [cubes.moves(&point)?, matches(&mut cubes, states, observations, &point)?].concat()
            }
            Ending::AttractorsMatch(observations) => {
                let possible = cubes.saturation(&point)?;
                let good = cubes.trap_space(&possible, None)?;
                matches(&mut cubes, states, observations, &good)?
            }
            Ending::NoCycles => {
                let possible = cubes.saturation(&point)?;
                let ones = cubes.clamps.iter().map(|clamp| match *clamp {
                    Some(value) => Ok(cubes.writer.constant(value)),
                    None => cubes.writer.fresh(),
                });
                let end = point_of(ones.collect::<Result<Vec<_>, _>>()?);
                end.iter().zip(possible).try_for_each(|(&atom, possible)| cubes.writer.clause(&[!atom, possible]))?;
                return cubes.require_fixed(&end);
            }
        };
        cubes.one_of(options)
    }
}

/// The configuration with `values`, by signal, and the clamps in place.
fn constant_point(cubes: &Cubes<'_>, values: &[bool]) -> Cube {
    point_of(cubes.clamps.iter().zip(values).map(|(clamp, &value)| cubes.writer.constant(clamp.unwrap_or(value))))
}

/// The same, with the values of `observation` wherever they are not forgotten.
fn agreeing(cubes: &Cubes<'_>, states: &States, observation: usize, values: &[bool]) -> Cube {
    let mut point = constant_point(cubes, values);
    for (atom, holds) in states.observed(cubes, observation) {
        if values[atom.signal()] != atom.value() {
            (point[atom.index()], point[atom.dual().index()]) = (holds, !holds);
        }
    }
    point
}

/// For each of `observations`, a literal that implies that `cube` fixes all its values.
fn matches(cubes: &mut Cubes<'_>, states: &States, observations: &[usize], cube: &[Lit]) -> Result<Vec<Lit>, Error> {
    let mut options = Vec::new();
    for &observation in observations {
        let matches = cubes.writer.fresh()?;
        for (atom, holds) in states.observed(cubes, observation) {
            cubes.writer.clause(&[!matches, !holds, cube[atom.index()]])?;
        }
        options.push(matches);
    }
    Ok(options)
}
