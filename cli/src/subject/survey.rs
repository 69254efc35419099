//! One perturbation in all networks of a subject: whether it works, where it fails, and single networks that show how.
//!
//! A counter-example or an explanation is always about one network, and says which.

use trapline_cegar::{
    Check, CheckEnsemble, CheckEveryNetwork, Checked, Count, Error, Limits, Member, Reason, Share, Stats, Status, Stop,
    Verdict,
};
use trapline_network::{Atom, Component, Ensemble, Names, Network, printable};

use super::{Demand, Domain, Kind, Subject};
use crate::{
    context::grouped,
    output::{Reasons, assignment_text, percent},
};

/// How much a survey is to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// A network in which the perturbation fails, if there is one.
    Failure,
    /// Also one in which it works, and the reasons in both.
    Reasons,
    /// The same for an answer that is known to work in every network, which saves checking them all again.
    ReasonsOfSuccess,
}

/// What one perturbation does.
pub struct Survey {
    /// Whether it works in enough of the networks.
    pub works: Result<bool, Stop>,
    /// In how many it works. That is unknown if it fails in some of more settings than are counted.
    pub works_in: Option<Count>,
    /// How many there are, if they are counted.
    pub of: Option<Count>,
    /// Where it fails. For an ensemble the list is whole if `works_in` is known.
    pub failures: Vec<Place>,
    /// Those that have the verdict of the whole come first.
    pub examples: Vec<Example>,
    /// What cut the examples or their reasons short.
    pub cut: Option<Stop>,
    /// The work of each step.
    pub stats: Vec<Stats>,
}

/// Which of a subject's networks is meant.
#[derive(Clone)]
pub enum Place {
    /// The subject is a single model.
    Only,
    /// A network of a folder or a file, by its label.
    Listed(String),
    /// The settings in which some varied inputs have these values.
    Setting(Vec<Atom>),
    /// The cell with the constants of `--set`.
    Mutant,
    /// The cell that is to be spared.
    Healthy,
    /// A network that a synthesis has found, with no constant in place.
    Found(Network),
}

/// The check of one network.
pub struct Example {
    /// Which network it is.
    pub place: Place,
    /// It has the constants of the demand, and all components of the subject.
    pub network: Network,
    /// The components that it really has.
    pub components: Vec<Component>,
    /// What it had to meet.
    pub demand: Demand,
    /// The clamps on its components.
    pub clamps: Vec<Atom>,
    /// It has a verdict.
    pub checked: Checked,
}

impl Place {
    /// What it is called, as it follows "in".
    pub fn text(&self, names: &Names) -> String {
        match self {
            Place::Only => "the model".to_owned(),
            Place::Listed(label) => printable(label).into_owned(),
            Place::Setting(atoms) if atoms.is_empty() => "every setting".to_owned(),
            Place::Setting(atoms) => format!("every setting with {}", assignment_text(names, atoms)),
            Place::Mutant => "the mutant cell".to_owned(),
            Place::Healthy => "the healthy cell".to_owned(),
            Place::Found(_) => "one network that fits".to_owned(),
        }
    }

    /// The same for an example. One that fails does so in a single fate, and so in a single setting.
    fn text_of_example(&self, names: &Names, holds: bool) -> String {
        let text = self.text(names);
        if matches!(self, Place::Setting(_)) && !holds { text.replacen("every", "a", 1) } else { text }
    }
}

impl Example {
    /// Whether the perturbation works here.
    pub fn holds(&self) -> bool {
        matches!(self.checked.verdict, Verdict::Holds)
    }

    /// Why, if that was asked for and found.
    pub fn reasons(&self) -> Option<Reasons<'_>> {
        Reasons::of(&self.checked)?.ok()
    }

    /// What its network is called, as it follows "in".
    pub fn place_text(&self, names: &Names) -> String {
        self.place.text_of_example(names, self.holds())
    }
}

impl Subject {
    /// Checks `clamps`. That takes several searches, and each asks `limits` for what is left.
    pub fn survey(&self, clamps: &[Atom], depth: Depth, limits: &dyn Fn() -> Limits) -> Result<Survey, Error> {
        let (works_in, of, failures, examples, cut, stats) = Default::default();
        let survey = Survey { works: Ok(true), works_in, of, failures, examples, cut, stats };
        let mut surveyor = Surveyor { demand: &self.demand, clamps, depth, limits, survey };
        match &self.kind {
            Kind::One(network) => surveyor.cells(&[(Place::Only, network, &self.demand)])?,
            Kind::Cells(mutant, healthy) => {
                surveyor.cells(&[(Place::Mutant, mutant, &self.demand), (Place::Healthy, &healthy.0, &healthy.1)])?
            }
            Kind::Listed(ensemble, share) => surveyor.listed(ensemble, share)?,
            Kind::Settings(ensemble, share) => surveyor.settings(ensemble, share)?,
            Kind::Domain(domain) => surveyor.domain(domain)?,
        }
        let mut survey = surveyor.survey;
        survey.examples.sort_by_key(|example| Ok(example.holds()) != survey.works);
        Ok(survey)
    }

    /// The verdict of a survey as a part of a sentence, such as "the marker holds in 3 of 4 networks (75%)". `noun` is
    /// what the goal is called.
    pub fn verdict(&self, survey: &Survey, noun: &str) -> String {
        let works = survey.works == Ok(true);
        let verdict = match (&self.kind, &survey.works_in, &survey.of) {
            (Kind::One(_), ..) => (if works { "holds" } else { "fails" }).to_owned(),
            (_, Some(works_in), Some(of)) => {
                format!("holds in {} of {} ({})", grouped(works_in), self.counted(of), percent(works_in, of))
            }
            (_, None, Some(of)) => format!("fails in some of the {}", self.counted(of)),
            (Kind::Cells(..), ..) if works => "holds in the mutant cell, and the healthy cell is spared".to_owned(),
            (Kind::Cells(..), ..) => {
                let cells: Vec<_> = survey.failures.iter().map(|cell| cell.text(self.names())).collect();
                return format!("the treatment fails in {}", cells.join(" and in "));
            }
            _ if works => "holds in every network that fits".to_owned(),
            _ => "fails in some network that fits".to_owned(),
        };
        format!("the {noun} {verdict}")
    }
}

struct Surveyor<'a> {
    demand: &'a Demand,
    clamps: &'a [Atom],
    depth: Depth,
    limits: &'a dyn Fn() -> Limits,
    survey: Survey,
}

impl Surveyor<'_> {
    /// All must work.
    fn cells(&mut self, cells: &[(Place, &Network, &Demand)]) -> Result<(), Error> {
        for (place, network, demand) in cells {
            self.check(place.clone(), network, demand, |_| true)?;
        }
        let Survey { works, failures, examples, cut, .. } = &mut self.survey;
        failures.extend(examples.iter().filter(|example| !example.holds()).map(|example| example.place.clone()));
        *works = match *cut {
            Some(stop) if failures.is_empty() && examples.len() < cells.len() => Err(stop),
            _ => Ok(failures.is_empty()),
        };
        Ok(())
    }

    fn listed(&mut self, ensemble: &Ensemble, share: &Share) -> Result<(), Error> {
        let Some(failures) = self.tally(ensemble, share)? else { return Ok(()) };
        let index = |member: &Member| if let Member::Network(index) = member { Some(*index) } else { None };
        let failing: Vec<usize> = failures.iter().filter_map(index).collect();
        let place = |index: usize| Place::Listed(ensemble.label(index).to_owned());
        self.survey.failures = failing.iter().copied().map(place).collect();
        let working =
            (0..ensemble.len()).find(|index| self.depth != Depth::Failure && failing.binary_search(index).is_err());
        for &index in failing.first().into_iter().chain(&working) {
            self.check(place(index), &ensemble.network(index), self.demand, |part| ensemble.has(index, part))?;
        }
        Ok(())
    }

    fn settings(&mut self, ensemble: &Ensemble, share: &Share) -> Result<(), Error> {
        let Some(failures) = self.tally(ensemble, share)? else { return Ok(()) };
        // With no input to vary, the one network stands for the one setting.
        let atoms = |member| if let Member::Setting(atoms) = member { atoms } else { Vec::new() };
        let failing: Vec<Vec<Atom>> = failures.into_iter().map(atoms).collect();
        self.survey.failures = failing.iter().cloned().map(Place::Setting).collect();
        let seeks_working = self.depth != Depth::Failure && (failing.is_empty() || self.survey.works_in.is_some());
        let working =
            seeks_working.then(|| avoiding(ensemble.names(), Vec::new(), &Vec::from_iter(&failing))).flatten();
        for setting in failing.first().into_iter().chain(&working) {
            self.check(Place::Setting(setting.clone()), &ensemble.network(0), self.demand, |_| true)?;
        }
        Ok(())
    }

    /// Where the clamps fail, unless the count was stopped.
    fn tally(&mut self, ensemble: &Ensemble, share: &Share) -> Result<Option<Vec<Member>>, Error> {
        if self.depth == Depth::ReasonsOfSuccess {
            return Ok(Some(Vec::new()));
        }
        let check = CheckEnsemble::new(ensemble, self.demand.property.clone()).perturb(self.clamps);
        let tally = check.at_least(*share).limits((self.limits)()).run()?;
        (self.survey.works, self.survey.works_in, self.survey.of) = (tally.is_met, tally.works_in, Some(tally.of));
        self.survey.stats.push(tally.stats);
        Ok(tally.is_met.is_ok().then_some(tally.failures))
    }

    fn domain(&mut self, domain: &Domain) -> Result<(), Error> {
        let mut found = None;
        if self.depth != Depth::ReasonsOfSuccess {
            let clamps = domain.graph.names().with_implied(self.demand.set.iter().chain(self.clamps).copied());
            let checked = CheckEveryNetwork::new(&domain.asked).perturb(&clamps).limits((self.limits)()).run()?;
            self.survey.stats.push(checked.stats);
            self.survey.works = match checked.verdict {
                Verdict::Stopped(stop) => Err(stop),
                verdict => Ok(matches!(verdict, Verdict::Holds)),
            };
            found = checked.network;
            self.survey.failures.extend(found.clone().map(Place::Found));
        }
        if self.survey.works == Ok(true) && self.depth != Depth::Failure {
            found = match domain.first.get() {
                Some(first) => Some(first.clone()),
                None => {
                    let mut networks = domain.any.clone().limits((self.limits)()).run()?;
                    let first = networks.next().map(|first| domain.first.get_or_init(|| first).clone());
                    if let (None, Status::Stopped(stop)) = (&first, networks.status()) {
                        self.survey.cut = Some(stop);
                    }
                    first
                }
            };
        }
        let Some(found) = found else { return Ok(()) };
        let network = found.with_constants(&self.demand.set);
        self.check(Place::Found(found), &network, self.demand, |_| true)
    }

    /// Adds the example of a network that `has` some of the subject's components.
    fn check(
        &mut self,
        place: Place,
        network: &Network,
        demand: &Demand,
        has: impl Fn(Component) -> bool,
    ) -> Result<(), Error> {
        let clamps: Vec<Atom> = self.clamps.iter().copied().filter(|clamp| has(clamp.component())).collect();
        // Inputs get their values as clamps do, which overrides a source too, but the reasons call them inputs.
        let setting =
            if let Place::Setting(atoms) = &place { network.names().with_implied(atoms.clone()) } else { Vec::new() };
        let check = Check::new(network, demand.property.clone()).perturb(&[&clamps[..], &setting].concat());
        let mut checked = check.explain(self.depth != Depth::Failure).limits((self.limits)()).run()?;
        let steps = checked.explanation.iter_mut().flatten().flat_map(|why| &mut why.steps);
        let steps = steps.chain(checked.escape.iter_mut().flatten().flat_map(|how| &mut how.steps));
        for step in steps.filter(|step| step.reason == Reason::Clamp && step.atoms.iter().all(|a| setting.contains(a)))
        {
            step.reason = Reason::Input;
        }

        self.survey.stats.push(checked.stats.clone());
        if let Verdict::Stopped(stop) = checked.verdict {
            self.survey.cut = Some(stop);
            return Ok(());
        }
        self.survey.cut = self.survey.cut.or(Reasons::of(&checked).and_then(Result::err));
        let (components, demand) = (network.components().filter(|&part| has(part)).collect(), demand.clone());
        self.survey.examples.push(Example { place, network: network.clone(), components, demand, clamps, checked });
        Ok(())
    }
}

/// Adds values to `chosen` until it contradicts each of the `failing` settings, if that can be done.
fn avoiding(names: &Names, chosen: Vec<Atom>, failing: &[&Vec<Atom>]) -> Option<Vec<Atom>> {
    let is_open = |setting: &&Vec<Atom>| !setting.iter().any(|atom| chosen.contains(&atom.opposite()));
    let open: Vec<&Vec<Atom>> = failing.iter().copied().filter(is_open).collect();
    let missing =
        |setting: &Vec<Atom>| setting.iter().copied().filter(|atom| !chosen.contains(atom)).collect::<Vec<_>>();
    let Some(nearest) = open.iter().map(|setting| missing(setting)).min_by_key(Vec::len) else { return Some(chosen) };
    let next = *nearest.first()?;
    let with = |atom: Atom| avoiding(names, names.with_implied(chosen.iter().copied().chain([atom])), &open);
    with(next.opposite()).or_else(|| with(next))
}
