//! The abstraction of synthesis: the networks of a domain that no counter-example has ruled out.
//!
//! It has no variables for whole rules. A refinement looks at each rule in a few places only, and the solver chooses
//! just those, as labelled sets of regulators (`rule`). A model is completed to a candidate that leans toward the good
//! trap spaces (`complete`).
//!
//! A study adds its statements as more such sets (`fitting`).

mod choice;
mod complete;
mod copies;
mod dice;
mod fitting;
mod frame;
mod meeting;
mod probe;
mod rule;
mod writer;

use trapline_network::{Atom, Component, Subspace};
use trapline_solver::{Assignment, Error, Lit, Outcome, Solver, Stop};

pub use self::{
    choice::{ChosenRule, RuleSpace},
    fitting::{Fault, Leeway, Relevant, Witness},
};
use self::{
    copies::{Freed, Needs, Space, Start},
    fitting::Fitting,
    frame::Frame,
    probe::{Point, Probes},
    rule::{Conjunctions, Flaw, OpenRule, Style},
    writer::{Sheet, Writer},
};
use crate::{Circuit, Node};

/// The networks that have some rules given, and the others from [`RuleSpace`]s.
///
/// Its constraints bind only in its own calls, so it can share its solver with a verifier.
#[derive(Debug)]
pub struct Domain {
    frame: Frame,
    sheet: Sheet,
    rules: Vec<OpenRule>,
    conjunctions: Conjunctions,
    marker: Vec<Node>,
    all_fixed: bool,
    /// Each trap space that was asked for, with the saturation that must reach it.
    copies: Vec<(Space, Option<Freed>)>,
    probes: Probes,
    /// What a study has added.
    fitting: Option<Box<Fitting>>,
}

/// The result of [`Domain::propose`].
#[derive(Debug)]
pub enum Proposal {
    /// A network that meets every refinement.
    Candidate(Box<Candidate>),
    /// The solver's model was no network of the domain. Constraints against it were added, so ask again.
    Tightened,
    /// No network is left.
    Exhausted,
    /// The solver gave up.
    Stopped(Stop),
}

/// A network that a [`Domain`] proposes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// One for each of the domain's spaces, in their order.
    pub rules: Vec<ChosenRule>,
    /// The value toward which each component of the circuit leans. The most telling counter-examples oppose it.
    pub lean: Vec<Atom>,
    /// Under a study: how the network meets the statements that are not universal.
    pub witness: Witness,
    difference: Option<(Point, bool)>,
}

/// What a counter-example teaches. Each holds of every network that is a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lesson<'a> {
    /// The smallest trap space around it holds a good one.
    ReachesGoal,
    /// It holds one that has the marker and fixes these components, which the goal must ask for. This is far less to
    /// encode than a whole fixed point.
    Settles(&'a [Component]),
    /// It lies in no minimal trap space that is not good.
    NotMinimal,
}

impl Domain {
    /// The networks with the rules of `circuit`, but for the targets of `spaces`. There, the circuit must read every
    /// edge of the space, or not have the target at all.
    pub fn new(solver: &mut Solver, circuit: Circuit, spaces: Vec<RuleSpace>) -> Result<Domain, Error> {
        let frame = Frame::new(circuit, &spaces);
        let mut sheet = Sheet::new(solver)?;
        let mut writer = Writer { solver, sheet: &mut sheet };
        let rules = spaces.into_iter().map(|space| OpenRule::new(&mut writer, space)).collect::<Result<_, _>>()?;
        let (conjunctions, marker, copies, probes) = Default::default();
        Ok(Domain { frame, sheet, rules, conjunctions, marker, all_fixed: false, copies, probes, fitting: None })
    }

    /// Calls a trap space good if it holds `marker` and, with `all_fixed`, is a fixed point. Set this before refining.
    #[must_use]
    pub fn with_goal(mut self, marker: Vec<Node>, all_fixed: bool) -> Domain {
        (self.marker, self.all_fixed) = (marker, all_fixed);
        self
    }

    /// Keeps the networks that have a good trap space.
    pub fn require_good_trap_space(&mut self, solver: &mut Solver) -> Result<(), Error> {
        let space = self.good_space(solver, self.sheet.active, Lesson::ReachesGoal, |_| true)?;
        self.copies.push((space, None));
        Ok(())
    }

    /// A trap space of `allowed` atoms that, where `good` holds, meets as much of the goal as `lesson` asks.
    fn good_space(
        &mut self,
        solver: &mut Solver,
        good: Lit,
        lesson: Lesson<'_>,
        allowed: impl Fn(Node) -> bool,
    ) -> Result<Space, Error> {
        let (circuit, mut writer) = (&self.frame.circuit, Writer { solver, sheet: &mut self.sheet });
        let fixed: Vec<Node> = match lesson {
            Lesson::Settles(components) => {
                components.iter().filter_map(|&c| circuit.node(Atom::new(c, true))).collect()
            }
            _ => circuit.atoms().filter(|atom| self.all_fixed && atom.value()).collect(),
        };
        let roots = match self.marker.iter().find(|&&atom| !allowed(atom)) {
            _ if lesson == Lesson::NotMinimal => circuit.atoms().collect(),
            Some(&barred) => vec![barred],
            None => self.marker.iter().copied().chain(fixed.iter().flat_map(|&on| [on, on.dual()])).collect(),
        };
        let mut space = Space::new(&mut writer, &self.frame, &mut self.rules, roots, allowed)?;
        space.is_good = lesson != Lesson::NotMinimal;
        self.marker.iter().try_for_each(|atom| writer.demand(good, [space.lits[atom.index()]]))?;
        fixed.iter().try_for_each(|&on| writer.demand(good, [on.dual(), on].map(|atom| space.lits[atom.index()])))?;
        Ok(space)
    }

    /// An atom for each component upstream of `goals`: that of `fixed`, else the one that favours the nearest
    /// component downstream.
    pub fn backing(&self, goals: &[Atom], fixed: &[Atom]) -> Vec<Atom> {
        let circuit = &self.frame.circuit;
        let nodes = |atoms: &[Atom]| atoms.iter().filter_map(|&atom| circuit.node(atom)).collect::<Vec<_>>();
        let mut votes = vec![0; circuit.atom_count() / 2];
        nodes(fixed).into_iter().for_each(|atom| votes[atom.signal()] = if atom.value() { 1 } else { -1 });
        let values = self.frame.spread(&self.rules, &nodes(goals), &votes);
        circuit
            .atoms()
            .filter(|atom| values[atom.signal()] == Some(atom.value()))
            .map(|atom| circuit.atom(atom))
            .collect()
    }

    /// Whether the graph alone keeps an atom of the marker out of reach from `configuration`, whatever the rules.
    pub fn is_hopeless(&self, configuration: &Subspace) -> bool {
        let start = Start::new(&self.frame, &self.rules, &self.values(configuration));
        self.marker.iter().any(|atom| !start.possible[atom.index()])
    }

    /// Keeps the networks in which the configuration `example` obeys `lesson`, or cannot be reached from the
    /// configuration `source`. Components of the circuit that they leave free count as 0.
    pub fn refine(
        &mut self,
        solver: &mut Solver,
        lesson: Lesson<'_>,
        example: &Subspace,
        source: Option<&Subspace>,
    ) -> Result<(), Error> {
        let start = self.values(example);
        let applies = match source.map(|source| self.values(source)) {
            Some(source) if source != start => self.unless_unreachable(solver, &source, &start)?,
            _ => self.sheet.active,
        };
        let is_held = |atom: &Node| start[atom.signal()] == atom.value();
        let good = match lesson {
            Lesson::ReachesGoal | Lesson::Settles(_) => applies,
            Lesson::NotMinimal if self.marker.iter().all(is_held) => solver.new_var_in(self.sheet.region)?.positive(),
            Lesson::NotMinimal => !self.sheet.truth,
        };
        let around = Start::new(&self.frame, &self.rules, &start);
        let space = self.good_space(solver, good, lesson, |atom| around.possible[atom.index()])?;

        // The trap space meets the one around the example if each of its atoms holds there or is freed.
        let (frame, mut writer) = (&self.frame, Writer { solver, sheet: &mut self.sheet });
        let never = writer.constant(false);
        let held = || frame.circuit.atoms().filter(is_held);
        let opposed = || held().filter(|atom| space.lits[atom.dual().index()] != never);
        let freed = Freed::new(&mut writer, frame, &mut self.rules, &around, opposed())?;
        opposed().try_for_each(|atom| writer.demand(space.lits[atom.dual().index()], [freed.lost[atom.index()]]))?;
        if lesson == Lesson::NotMinimal {
            // Their intersection is smaller if it fixes a component that was freed.
            let smaller = frame.circuit.atoms().map(|atom| {
                let held = if is_held(&atom) { atom } else { atom.dual() };
                writer.both(space.lits[atom.index()], freed.lost[held.index()])
            });
            let smaller = smaller.collect::<Result<Vec<_>, _>>()?;
            writer.demand(applies, smaller.into_iter().chain([good]))?;
        }
        self.copies.push((space, Some(freed)));
        Ok(())
    }

    /// A literal that holds unless some trap space has the configuration `source` and lacks `example`.
    fn unless_unreachable(&mut self, solver: &mut Solver, source: &[bool], example: &[bool]) -> Result<Lit, Error> {
        let mut writer = Writer { solver, sheet: &mut self.sheet };
        let in_source = |atom: Node| source[atom.signal()] == atom.value();
        let apart = |&atom: &Node| in_source(atom) && example[atom.signal()] != atom.value();
        let roots = self.frame.circuit.atoms().filter(apart).collect();
        let fence = Space::new(&mut writer, &self.frame, &mut self.rules, roots, in_source)?;
        let applies = writer.fresh()?;
        let fenced_off = fence.roots.iter().map(|atom| fence.lits[atom.index()]);
        writer.demand(writer.sheet.active, std::iter::once(applies).chain(fenced_off))?;
        self.copies.push((fence, None));
        Ok(applies)
    }

    /// By signal of a component, its value.
    fn values(&self, configuration: &Subspace) -> Vec<bool> {
        let circuit = &self.frame.circuit;
        circuit.atoms().filter(|atom| atom.value()).map(|on| configuration.contains(circuit.atom(on))).collect()
    }

    /// Makes later proposals differ from `known` as functions. It takes the place of the last such network.
    pub fn exclude(&mut self, solver: &mut Solver, known: &[ChosenRule]) -> Result<(), Error> {
        self.probes.exclude(&mut Writer { solver, sheet: &mut self.sheet }, &mut self.rules, known)
    }

    /// Two literals that split the domain, if a network was excluded when `candidate` was proposed. The first keeps
    /// the part with the candidate, and the second the part with the excluded network.
    pub fn split(&mut self, solver: &mut Solver, candidate: &Candidate) -> Result<Option<[Lit; 2]>, Error> {
        let Some((point, value)) = candidate.difference.clone() else { return Ok(None) };
        let values = self.probes.values(&mut Writer { solver, sheet: &mut self.sheet }, &mut self.rules, point)?;
        Ok(Some([value, !value].map(|value| values[usize::from(value)])))
    }

    /// Looks for a network in the `part` of the domain that literals from [`split`](Self::split) describe. It gives
    /// up after about so many `conflicts`.
    pub fn propose(&mut self, solver: &mut Solver, part: &[Lit], conflicts: u64) -> Result<Proposal, Error> {
        let (mut regions, mut assumptions) = (vec![self.sheet.region], vec![self.sheet.active]);
        assumptions.extend(part);
        regions.extend(self.probes.exclusion.map(|(region, _)| region));
        assumptions.extend(self.probes.exclusion.map(|(_, on)| on));
        self.settle(solver)?;
        let mut guide = self.fitting.as_deref().map(Fitting::guide);
        let call = solver.call().assume(&assumptions).conflict_budget(conflicts);
        // A study's domain has regions of its own, and an objective may add variables. Nothing else is in its solver now.
        let call = match &mut guide {
            Some(guide) => call.brancher(guide),
            None => call.regions(&regions),
        };
        let read = match call.solve()? {
            Outcome::Sat(model) => {
                let shallow = self.fitting.as_deref().map(|fitting| fitting.too_shallow(model)).unwrap_or_default();
                if !shallow.is_empty() {
                    return self.deepen(solver, &shallow).map(|()| Proposal::Tightened);
                }
                self.read(model)
            }
            Outcome::Unsat(_) => return Ok(Proposal::Exhausted),
            Outcome::Stopped(stop) => return Ok(Proposal::Stopped(stop)),
        };
        let flaws = match read {
            Ok(candidate) => return Ok(Proposal::Candidate(Box::new(candidate))),
            Err(flaws) => flaws,
        };
        let mut writer = Writer { solver, sheet: &mut self.sheet };
        for (rule, flaw) in flaws {
            self.rules[rule].mend(&mut writer, &mut self.conjunctions, flaw)?;
        }
        Ok(Proposal::Tightened)
    }

    fn read(&self, model: Assignment<'_>) -> Result<Candidate, Vec<(usize, Flaw)>> {
        let (frame, circuit) = (&self.frame, &self.frame.circuit);
        let mut needs = Needs { sets: vec![Vec::new(); self.rules.len()], votes: vec![0; circuit.atom_count() / 2] };
        for (space, freed) in &self.copies {
            let fixed = space.read(frame, &self.rules, model, &mut needs);
            if let Some(freed) = freed {
                let atoms = fixed.into_iter().filter(|&node| circuit.is_atom(node));
                let roots =
                    atoms.flat_map(|atom| [atom.dual(), atom].into_iter().take(if space.is_good { 1 } else { 2 }));
                freed.read(frame, &self.rules, (model, self.sheet.truth), roots, &mut needs);
            }
        }
        let leans = frame.spread(&self.rules, &self.marker, &needs.votes).into_iter().zip(&needs.votes);
        let leans: Vec<bool> = leans.map(|(lean, &vote)| lean.unwrap_or(vote > 0)).collect();
        let (mut rules, mut flaws, mut found) = (Vec::with_capacity(self.rules.len()), Vec::new(), Vec::new());
        for (index, (rule, needed)) in self.rules.iter().zip(&needs.sets).enumerate() {
            let lean = circuit.node(Atom::new(rule.space.target, true)).is_some_and(|on| leans[on.signal()]);
            let style = self.fitting.as_ref().map_or(Style::Leaning(lean), |fitting| fitting.style(index));
            rules.extend(rule.complete(model, needed, style, &mut found));
            flaws.extend(found.drain(..).map(|flaw| (index, flaw)));
        }
        if rules.len() < self.rules.len() {
            return Err(flaws);
        }
        let lean = circuit.atoms().filter(|atom| leans[atom.signal()] == atom.value()).map(|atom| circuit.atom(atom));
        let witness = self.fitting.as_ref().map(|fitting| fitting.witness(circuit, model)).unwrap_or_default();
        Ok(Candidate { rules, lean: lean.collect(), witness, difference: self.probes.difference(model) })
    }

    /// About how many bytes it takes outside the solver.
    pub fn bytes(&self) -> usize {
        // A copy has a literal and a set for each node, and a saturation propagator some dozen words.
        let copies = self.copies.len() * self.frame.circuit.node_count() * 100;
        self.rules.iter().map(OpenRule::bytes).sum::<usize>()
            + self.conjunctions.len() * 16
            + copies
            + self.fitting.as_ref().map_or(0, |fitting| fitting.bytes())
    }
}
