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
    /// Whether the perturbation works in the share that was asked for, unless a limit stopped the search before that
    /// was known.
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
        let quorum = pose(&self.ensemble.with_constants(&self.clamps), &property, self.share, true, &budget)?;

        let (mut found, mut stats) =
            (Failures { has_settings: !varied.is_empty(), ..Failures::default() }, Stats::default());
        let searched = quorum.blocks.iter().try_for_each(|problem| {
            let mut solver = budget.solver();
            let mut verifier = Verifier::new(&mut solver, problem, &[], budget.clone());
            let searched = found.add_block(&mut solver, &mut verifier, problem);
            stats.add_solver(&solver);
            verifier.add_stats(&mut stats);
            searched
        });
        found.members.sort_unstable();
        found.members.dedup();
        let is_counted = searched.is_ok() && !found.has_more;
        Ok(Tally {
            is_met: if found.entries > quorum.may_fail { Ok(false) } else { searched.map(|()| true) },
            works_in: is_counted.then(|| quorum.works_in(found.entries as u32)),
            of: quorum.networks,
            failures: found.members,
            stats,
        })
    }
}

/// Where the perturbation has been found to fail.
#[derive(Default)]
struct Failures {
    has_settings: bool,
    members: Vec<Member>,
    /// How many entries of the rosters those are, and whether there may be more that no roster lists.
    entries: usize,
    has_more: bool,
    /// How many entries the blocks before the one in hand have.
    passed: usize,
}

impl Failures {
    fn add_block(&mut self, solver: &mut Solver, verifier: &mut Verifier, problem: &Problem) -> Result<(), Stop> {
        let setting_of = |nodes: &[Node]| {
            let mut atoms: Vec<Atom> = nodes.iter().map(|&node| problem.circuit.atom(node)).collect();
            atoms.sort_unstable();
            Member::Setting(atoms)
        };
        let Some(roster) = &problem.roster else {
            if let Some(failure) = verifier.verify(solver, problem, &[])? {
                self.members.push(setting_of(&without_selectors(problem, failure.certificate).1));
                (self.entries, self.has_more) = (1, true);
            }
            return Ok(());
        };
        let (mut sweep, mut working) = (Sweep::new(roster, roster.all()), roster.all());
        while let Some(loss) = sweep.next(solver, verifier, problem, &[])? {
            if self.has_settings {
                self.members.push(setting_of(&loss.setting));
            } else {
                self.members.extend(loss.networks.intersection(&working).map(|own| Member::Network(self.passed + own)));
            }
            self.entries += loss.networks.intersection_count(&working);
            working.difference_with(&loss.networks);
        }
        self.passed += roster.len();
        Ok(())
    }
}
