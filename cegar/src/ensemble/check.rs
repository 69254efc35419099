//! In how many networks of an ensemble does one perturbation work, and where does it fail?

use trapline_encoder::Node;
use trapline_network::{Atom, Ensemble};
use trapline_solver::Solver;

use super::{Share, Sweep, pose, sweep::without_selectors};
use crate::{
    Count, Error, Limits, Property, Stats, Stop, error::check_assignment, problem::Problem, verifier::Verifier,
};

/// Checks one perturbation in all networks of an ensemble.
///
/// ```
/// use trapline_cegar::{CheckEnsemble, Member, Property};
/// use trapline_network::{Ensemble, Network};
///
/// let mut ensemble = Ensemble::default();
/// ensemble.push("first", &Network::from_bnet("growth, a & b")?)?;
/// ensemble.push("second", &Network::from_bnet("growth, a | b")?)?;
/// let atoms = |text| ensemble.names().parse_assignment(text);
/// let check = CheckEnsemble::new(&ensemble, Property::marker(&atoms("growth=0")?));
/// let tally = check.perturb(&atoms("a=0")?).at_least("50%".parse()?).run()?;
/// assert_eq!((tally.is_met, tally.works_in), (Ok(true), Some(1.into())));
/// assert_eq!(tally.failures, [Member::Network(1)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckEnsemble {
    ensemble: Ensemble,
    property: Property,
    clamps: Vec<Atom>,
    share: Share,
    limits: Limits,
}

/// The answer to a [`CheckEnsemble`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tally {
    /// Whether the perturbation works in the share that was asked for, unless a limit stopped the search.
    pub is_met: Result<bool, Stop>,
    /// In how many networks it works. That is unknown after a stop, and where it fails in some of more settings than
    /// are counted.
    pub works_in: Option<Count>,
    /// How many networks there are.
    pub of: Count,
    /// Where it fails, in order. The list is whole if `works_in` is known. Settings may overlap.
    pub failures: Vec<Member>,
    /// The work that it took.
    pub stats: Stats,
}

/// A part of an ensemble. A [`Check`](crate::Check) of it shows what goes wrong there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    /// The network at this place.
    Network(usize),
    /// The networks with these values of some varied inputs, whatever the others are.
    Setting(Vec<Atom>),
}

impl CheckEnsemble {
    /// Asks in which networks of `ensemble` the `property` holds.
    pub fn new(ensemble: &Ensemble, property: Property) -> Self {
        let ensemble = ensemble.clone();
        CheckEnsemble { ensemble, property, clamps: Vec::new(), share: Share::ALL, limits: Limits::new() }
    }

    /// Replaces these components' rules by constants first, in each network that has them.
    pub fn perturb(mut self, clamps: &[Atom]) -> Self {
        self.clamps = clamps.to_vec();
        self
    }

    /// Sets the share of the networks that is enough. By default it is all.
    pub fn at_least(mut self, share: Share) -> Self {
        self.share = share;
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Answers the question.
    pub fn run(self) -> Result<Tally, Error> {
        let (budget, names, varied) = (self.limits.start(), self.ensemble.names(), self.ensemble.varied_inputs());
        check_assignment("perturbation", &self.clamps, names)?;
        if let Some(clamp) = self.clamps.iter().find(|clamp| varied.contains(&clamp.component())) {
            return Err(Error::VariedInput { name: names.get(clamp.component()).to_owned() });
        }
        let mut property = self.property;
        property.override_source(&self.clamps, names)?;
        let (problem, quorum) =
            pose(&self.ensemble.with_constants(&self.clamps), &property, self.share, true, &budget)?;

        let mut solver = budget.solver();
        let mut verifier = Verifier::new(&mut solver, &problem, &[], budget);
        let mut failures = Vec::new();
        let failing = find_failures(&mut solver, &mut verifier, &problem, !varied.is_empty(), &mut failures);
        failures.sort_unstable();
        failures.dedup();
        let mut stats = Stats::default();
        stats.add_solver(&solver);
        verifier.add_stats(&mut stats);
        Ok(Tally {
            is_met: failing.map(|failing| failing.is_some_and(|failing| failing <= quorum.may_fail)),
            works_in: failing.ok().flatten().map(|failing| quorum.works_in(failing as u32)),
            of: quorum.networks,
            failures,
            stats,
        })
    }
}

/// Returns how many entries of the roster fail. With no roster it ends at the first failure, and returns `None`.
fn find_failures(
    solver: &mut Solver,
    verifier: &mut Verifier,
    problem: &Problem,
    has_settings: bool,
    failures: &mut Vec<Member>,
) -> Result<Option<usize>, Stop> {
    let setting_of = |nodes: &[Node]| {
        let mut atoms: Vec<Atom> = nodes.iter().map(|&node| problem.circuit.atom(node)).collect();
        atoms.sort_unstable();
        Member::Setting(atoms)
    };
    let Some(roster) = &problem.roster else {
        let Some(failure) = verifier.verify(solver, problem, &[])? else { return Ok(Some(0)) };
        failures.push(setting_of(&without_selectors(problem, failure.certificate).1));
        return Ok(None);
    };
    let (mut sweep, mut working) = (Sweep::new(roster, roster.all()), roster.all());
    while let Some(loss) = sweep.next(solver, verifier, problem, &[])? {
        if has_settings {
            failures.push(setting_of(&loss.setting));
        } else {
            failures.extend(loss.networks.intersection(&working).map(Member::Network));
        }
        working.difference_with(&loss.networks);
    }
    Ok(Some(working.count_zeroes(..)))
}
