//! A study as constraints on the domain.
//!
//! Each configuration that the study names has a literal for each component, which is a constant where it was observed.
//! The statements about single configurations are written at once (`statements`), from a few kinds of subcube
//! (`cubes`). The universal ones are left to the verifier, and come back as lessons (`universal`).
//!
//! The same subcubes can ask for a network in which a perturbation fails (`perturbed`).

mod cubes;
mod guide;
mod perturbed;
mod statements;
mod universal;

use trapline_network::{Atom, Component, Study, Subspace};
use trapline_solver::{Assignment, Error, Lit, Region, Solver};

pub use self::perturbed::{Fault, Relevant};
use self::{
    cubes::{Cube, Cubes, Shared, point_of},
    perturbed::Perturbed,
    statements::{Avoidance, Statements},
};
use super::{Domain, dice::Dice, meeting::Meeting, rule::Style, writer::Writer};
use crate::{Circuit, Node};

/// What the search may give up so that a network fits a study.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Leeway {
    /// Nothing.
    None,
    /// Observed values, each in all statements.
    Values,
    /// Components, with their edges and observed values, but for these and those with a given rule. One that is left
    /// out stays in the candidates as a constant that no rule reads.
    Genes(Vec<Component>),
}

/// How a candidate meets the statements of a study that are not universal.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Witness {
    /// By configuration of the study. One that no statement names has no components.
    pub configurations: Vec<Subspace>,
    /// The observed values that do not count, each after its observation's place in the study, sorted.
    pub forgotten: Vec<(usize, Atom)>,
    /// Sorted.
    pub left_out: Vec<Component>,
    /// At least this many components are idle.
    pub idle: usize,
    /// If the domain has a perturbed copy: the atoms of its trap space.
    pub trap_space: Vec<Atom>,
    /// Those of them that are clamps.
    pub clamps: Vec<Atom>,
}

/// The observations and the configurations of a study.
#[derive(Debug, Default)]
struct States {
    /// By observation: its values, each with the literal under which it counts.
    observations: Vec<Vec<(Node, Lit)>>,
    /// By configuration.
    observation_of: Vec<usize>,
    /// By configuration. It is empty if no statement names it.
    points: Vec<Cube>,
    /// By configuration: a trap space around it. The smallest would do for all statements, so they share one.
    enclosures: Vec<Option<Cube>>,
}

impl States {
    /// The values of an observation that the clamps do not override.
    fn observed(&self, cubes: &Cubes<'_>, observation: usize) -> Vec<(Node, Lit)> {
        self.observations[observation]
            .iter()
            .copied()
            .filter(|(atom, _)| cubes.clamps[atom.signal()].is_none())
            .collect()
    }

    fn enclosure(&mut self, cubes: &mut Cubes<'_>, configuration: usize) -> Result<Cube, Error> {
        if self.enclosures[configuration].is_none() {
            self.enclosures[configuration] = Some(cubes.trap_space(&self.points[configuration], None)?);
        }
        Ok(self.enclosures[configuration].clone().unwrap_or_default())
    }
}

#[derive(Debug, Default)]
pub(super) struct Fitting {
    /// The number of the study's components. The circuit may have one more, for a phenotype.
    len: usize,
    states: States,
    shared: Shared,
    /// By mutant, then by signal of a component.
    clamps: Vec<Vec<Option<bool>>>,
    avoidances: Vec<Avoidance>,
    /// By signal of a component: it is not left out.
    kept: Vec<Lit>,
    /// For each component that can be idle: it is.
    idle: Vec<Lit>,
    /// The region of the propagator that makes sets meet, and the number of sets that it knows.
    meeting: Option<(Region, usize)>,
    /// What calls try first: the caller's wishes, then the domain's own.
    preferred: Vec<Lit>,
    tastes: Vec<Lit>,
    /// In a sample, by open rule: the places at which a draw may set its value, as in a probe.
    places: Vec<Vec<([Lit; 2], Vec<Lit>)>>,
    dice: Option<Dice>,
    perturbed: Option<Perturbed>,
}

impl Fitting {
    pub fn style(&self, rule: usize) -> Style {
        self.dice.map_or(Style::Simple, |dice| Style::Drawn(dice.branch(rule as u64)))
    }

    /// The statements `x -/> y` that `model` meets by a lock with no proof.
    pub fn too_shallow(&self, model: Assignment<'_>) -> Vec<usize> {
        let is_shallow = |&at: &usize| self.avoidances[at].locks.iter().any(|&lock| model.is_true(lock));
        (0..self.avoidances.len()).filter(is_shallow).collect()
    }

    pub fn witness(&self, circuit: &Circuit, model: Assignment<'_>) -> Witness {
        let configuration = |point: &Cube| {
            let atoms = circuit.atoms().zip(point).filter(|(_, lit)| model.is_true(**lit));
            let atoms = atoms.map(|(atom, _)| circuit.atom(atom)).filter(|atom| atom.component().index() < self.len);
            Subspace::from_atoms(if point.is_empty() { 0 } else { self.len }, atoms)
        };
        let left_out = circuit.atoms().filter(|atom| atom.value() && model.is_false(self.kept[atom.signal()]));
        let mut left_out: Vec<Component> = left_out.map(|on| circuit.atom(on).component()).collect();
        left_out.sort_unstable();
        let forgotten = self.values(circuit).filter(|value| model.is_false(value.1));
        let [trap_space, clamps] = self.perturbed.as_ref().map(|copy| copy.read(circuit, model)).unwrap_or_default();
        Witness {
            configurations: self.states.points.iter().map(configuration).collect(),
            forgotten: forgotten.map(|value| value.0).collect(),
            left_out,
            idle: self.idle.iter().filter(|&&idle| model.is_true(idle)).count(),
            trap_space,
            clamps,
        }
    }

    fn values<'a>(&'a self, circuit: &'a Circuit) -> impl Iterator<Item = ((usize, Atom), Lit)> + 'a {
        let observations = self.states.observations.iter().enumerate();
        observations
            .flat_map(|(at, values)| values.iter().map(move |&(atom, holds)| (at, atom, holds)))
            .map(|(observation, atom, holds)| ((observation, circuit.atom(atom)), holds))
    }

    pub fn bytes(&self) -> usize {
        self.shared.bytes() + 2 * self.states.points.iter().map(|point| size_of_val(&point[..])).sum::<usize>()
    }
}

impl Domain {
    /// Keeps the networks that meet the statements of `study` that are not universal. Call it first, on a circuit that
    /// has all the components. The solver then serves others only between a proposal and the next constraint.
    ///
    /// With `switches_edges`, each edge that need not have an effect gets a literal, which calls try to turn off.
    pub fn fit(
        &mut self,
        solver: &mut Solver,
        study: &Study,
        leeway: &Leeway,
        switches_edges: bool,
    ) -> Result<(), Error> {
        solver.add_clause(&[self.sheet.active])?;
        let circuit = &self.frame.circuit;
        let clamps = |atoms: &Vec<Atom>| {
            let is_phenotype = |on: Node| circuit.atom(on).component().index() >= study.len;
            let mut clamps: Vec<_> = circuit.atoms().step_by(2).map(|off| is_phenotype(off).then_some(false)).collect();
            atoms
                .iter()
                .filter_map(|&atom| circuit.node(atom))
                .for_each(|atom| clamps[atom.signal()] = Some(atom.value()));
            clamps
        };
        let (len, clamps) = (study.len, study.mutants.iter().map(clamps).collect());
        self.fitting = Some(Box::new(Fitting { len, clamps, shared: Shared::new(&self.frame), ..Fitting::default() }));
        self.add_switches(solver, leeway, switches_edges)?;
        self.add_states(solver, study, leeway)?;

        let mut statements = Statements::new(study);
        for statement in &study.statements {
            let (mut cubes, states) = self.cubes(solver, statement.mutant);
            statements.add(&mut cubes, states, statement.mutant, &statement.claim)?;
        }
        let fitting = self.fitting.as_deref_mut().expect("it was just made");
        // No saturation leaves a trap space around its start. The solver would have to learn that atom by atom.
        for (from, possible) in &statements.saturations {
            let Some(around) = &fitting.states.enclosures[*from] else { continue };
            let mut atoms = self.frame.circuit.atoms();
            atoms.try_for_each(|atom| solver.add_clause(&[!possible[atom.index()], !around[atom.dual().index()]]))?;
        }
        fitting.avoidances = statements.avoidances;
        Ok(())
    }

    /// Makes the literals that keep components and that let edges have an effect.
    fn add_switches(&mut self, solver: &mut Solver, leeway: &Leeway, switches_edges: bool) -> Result<(), Error> {
        let (fitting, frame) = (self.fitting.as_deref_mut().expect("there is a study"), &self.frame);
        let mut writer = Writer { solver, sheet: &mut self.sheet };
        for on in frame.circuit.atoms().filter(|atom| atom.value()) {
            let component = frame.circuit.atom(on).component();
            let may_go =
                frame.open(on).is_some() && matches!(leeway, Leeway::Genes(stay) if !stay.contains(&component));
            fitting.kept.push(if may_go { !writer.fresh()? } else { writer.constant(true) });
        }
        for on in frame.circuit.atoms().filter(|atom| atom.value()) {
            let Some(index) = frame.open(on) else { continue };
            let rule = &mut self.rules[index];
            for (at, source) in frame.sources[index].iter().enumerate() {
                rule.effects[at] = fitting.kept[source.signal()];
                if switches_edges && !rule.space.edges[at].essential {
                    let effect = writer.fresh()?;
                    writer.solver.fix_phase(!effect)?;
                    writer.clause(&[!effect, rule.effects[at]])?;
                    fitting.tastes.push(!effect);
                    rule.effects[at] = effect;
                }
            }
            rule.prepare_for_study(&mut writer)?;
            if rule.space.is_input {
                rule.require_both_values(&mut writer, fitting.kept[on.signal()])?;
            }
        }
        Ok(())
    }

    /// Makes the observations and the configurations that the statements name.
    fn add_states(&mut self, solver: &mut Solver, study: &Study, leeway: &Leeway) -> Result<(), Error> {
        let (fitting, circuit) = (self.fitting.as_deref_mut().expect("there is a study"), &self.frame.circuit);
        let (mut writer, states) = (Writer { solver, sheet: &mut self.sheet }, &mut fitting.states);
        let (truth, mut votes) = (writer.constant(true), vec![0; fitting.kept.len()]);
        for (_, atoms) in &study.observations {
            let mut values = Vec::new();
            for atom in atoms.iter().filter_map(|&atom| circuit.node(atom)) {
                votes[atom.signal()] += if atom.value() { 1 } else { -1 };
                values.push((
                    atom,
                    if *leeway == Leeway::Values { !writer.fresh()? } else { fitting.kept[atom.signal()] },
                ));
            }
            values.iter().try_for_each(|&(_, holds)| writer.solver.fix_phase(holds))?;
            states.observations.push(values);
        }
        // A component that is left out rests at the value that it is observed with most, in every configuration.
        let rests: Vec<Node> = circuit.atoms().filter(|atom| (votes[atom.signal()] > 0) == atom.value()).collect();

        states.observation_of = study.configurations.iter().map(|one| one.observation).collect();
        (states.points, states.enclosures) = study.configurations.iter().map(|_| (Vec::new(), None)).unzip();
        for one in study.statements.iter().flat_map(|statement| statement.claim.configurations()) {
            if !states.points[one].is_empty() {
                continue;
            }
            let mut observed = vec![None; rests.len()];
            states.observations[states.observation_of[one]]
                .iter()
                .for_each(|value| observed[value.0.signal()] = Some(*value));
            let mut ones = Vec::with_capacity(rests.len());
            for (signal, rest) in rests.iter().enumerate() {
                let kept = fitting.kept[signal];
                let at_rest = match (fitting.clamps[study.configurations[one].mutant][signal], observed[signal]) {
                    (Some(value), _) => writer.constant(value == rest.value()),
                    (_, Some((atom, holds))) if holds == kept => {
                        if atom == *rest {
                            truth
                        } else {
                            !kept
                        }
                    }
                    (_, value) => {
                        let at_rest = !writer.fresh()?;
                        let (atom, holds) = value.unwrap_or((*rest, !kept));
                        writer.clause(&[!holds, if atom == *rest { at_rest } else { !at_rest }])?;
                        at_rest
                    }
                };
                ones.push(if rest.value() { at_rest } else { !at_rest });
            }
            states.points[one] = point_of(ones);
        }
        if matches!(leeway, Leeway::Genes(_)) { self.add_constants(solver, &rests) } else { Ok(()) }
    }

    /// Gives a component that is left out the constant of its atom in `rests`, and makes the literals for being idle.
    fn add_constants(&mut self, solver: &mut Solver, rests: &[Node]) -> Result<(), Error> {
        let fitting = self.fitting.as_deref().expect("there is a study");
        let is_unopposed =
            |atom: Node| fitting.clamps.iter().all(|clamps| clamps[atom.signal()] != Some(!atom.value()));
        let unopposed: Vec<bool> = self.frame.circuit.atoms().map(is_unopposed).collect();
        let (kept, mut idle) = (fitting.kept.clone(), Vec::new());
        let (mut cubes, states) = self.cubes(solver, 0);
        let (truth, free) = (cubes.truth(), vec![!cubes.truth(); unopposed.len()]);
        for &rest in rests {
            let kept = kept[rest.signal()];
            cubes.require(!kept, rest, &free)?;
            let mut ways = Vec::new();
            for atom in [rest, rest.dual()].into_iter().filter(|_| cubes.clamps[rest.signal()].is_none()) {
                let needed = || states.points.iter().filter_map(|point| point.get(atom.index()).copied());
                if unopposed[atom.index()] && needed().all(|lit| lit != !truth && lit != !kept) {
                    let way = cubes.writer.fresh()?;
                    needed().chain([kept]).try_for_each(|lit| cubes.writer.clause(&[!way, lit]))?;
                    cubes.require(way, atom, &free)?;
                    ways.push(way);
                }
            }
            if let [_, _] = ways[..] {
                let either = cubes.writer.fresh()?;
                cubes.writer.demand(either, std::mem::replace(&mut ways, vec![either]))?;
            }
            idle.extend(ways);
        }
        self.fitting.as_deref_mut().expect("there is a study").idle = idle;
        Ok(())
    }

    /// The writer of subcubes for one mutant, and the study's states.
    fn cubes<'a>(&'a mut self, solver: &'a mut Solver, mutant: usize) -> (Cubes<'a>, &'a mut States) {
        let Fitting { states, shared, clamps, .. } = self.fitting.as_deref_mut().expect("there is a study");
        let (writer, clamps) = (Writer { solver, sheet: &mut self.sheet }, &clamps[mutant]);
        (Cubes { writer, frame: &self.frame, rules: &mut self.rules, shared, clamps }, states)
    }

    /// Adds a round to each of these statements `x -/> y`.
    pub(super) fn deepen(&mut self, solver: &mut Solver, shallow: &[usize]) -> Result<(), Error> {
        let mut avoidances = std::mem::take(&mut self.fitting.as_deref_mut().expect("there is a study").avoidances);
        for &at in shallow {
            let (mut cubes, states) = self.cubes(solver, avoidances[at].mutant);
            avoidances[at].deepen(&mut cubes, states)?;
        }
        self.fitting.as_deref_mut().expect("there is a study").avoidances = avoidances;
        Ok(())
    }

    /// Under a study, ties the newest labelled sets to the others. A proposal does this itself; call it before asking
    /// the solver anything directly.
    pub fn settle(&mut self, solver: &mut Solver) -> Result<(), Error> {
        let Some(fitting) = self.fitting.as_deref_mut() else { return Ok(()) };
        let mut writer = Writer { solver, sheet: &mut self.sheet };
        self.rules.iter_mut().try_for_each(|rule| rule.cover_new_sets(&mut writer))?;
        let sets = self.rules.iter().map(|rule| rule.sets_to_meet()).sum();
        if fitting.meeting.map_or(0, |(_, known)| known) < sets {
            // A propagator cannot take on literals, so a new one replaces it. That costs about as much as one model.
            fitting.meeting.take().into_iter().try_for_each(|(region, _)| solver.retire(region))?;
            let (region, mut meeting) = (solver.new_region(), Meeting::new(self.sheet.truth));
            self.rules.iter().for_each(|rule| rule.enter(&mut meeting));
            solver.add_propagator(region, meeting)?;
            fitting.meeting = Some((region, sets));
        }
        Ok(())
    }

    /// Under a study: for each edge into an open rule, the literal that says it has no effect.
    pub fn edges_off(&self) -> Vec<Lit> {
        self.rules.iter().flat_map(|rule| &rule.effects).map(|&effect| !effect).collect()
    }

    /// Under a study: each observed value, after its observation's place, with the literal under which it counts.
    pub fn observed_values(&self) -> Vec<((usize, Atom), Lit)> {
        self.fitting.iter().flat_map(|fitting| fitting.values(&self.frame.circuit)).collect()
    }

    /// Under [`Leeway::Genes`]: the literals that keep components, and those that make components idle.
    pub fn genes(&self) -> [Vec<Lit>; 2] {
        self.fitting.as_ref().map(|fitting| [fitting.kept.clone(), fitting.idle.clone()]).unwrap_or_default()
    }
}
