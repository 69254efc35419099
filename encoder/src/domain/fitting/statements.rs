//! The statements of a study that speak of single configurations.
//!
//! `x` reaches `y` if a saturation from `x` holds `y`, and each component that was freed can come back to its value in
//! `y` there. It does not if `y` lies outside a trap space around `x` in which some components are *locked*. A lock is
//! on a component on which the two agree, and needs a proof that it could never come back: its rule is constantly the
//! other value on a second such trap space, with fewer locks. Those need a third, and so on. The locks of the last
//! trap space are taken on trust, and another is added only when a model makes use of that.

use trapline_network::{Claim, Study};
use trapline_solver::{Error, Lit};

use super::{
    States,
    cubes::{Cube, Cubes},
};

/// A statement `x -/> y` in which `y` need not be a fixed point.
#[derive(Debug)]
pub(super) struct Avoidance {
    pub mutant: usize,
    from: usize,
    /// By atom: the locks that have no proof yet.
    pub locks: Cube,
    /// Implied by each of them.
    pub is_trusting: Lit,
}

impl Avoidance {
    /// Locks that each imply their atom's literal in all of `bounds`.
    fn new(cubes: &mut Cubes<'_>, mutant: usize, from: usize, bounds: &[&[Lit]]) -> Result<Avoidance, Error> {
        let (never, is_trusting) = (!cubes.truth(), cubes.writer.fresh()?);
        let mut locks = vec![never; bounds[0].len()];
        for atom in cubes.unclamped() {
            // A lock on a component that nothing reads would keep nothing else in place.
            let is_read = [atom, atom.dual()].iter().any(|&atom| !cubes.frame.circuit.readers(atom).is_empty());
            if is_read && bounds.iter().all(|bound| bound[atom.index()] != never) {
                let lock = cubes.writer.fresh()?;
                cubes.writer.solver.fix_phase(!lock)?;
                let mut implied = bounds.iter().map(|bound| bound[atom.index()]).chain([is_trusting]);
                implied.try_for_each(|lit| cubes.writer.clause(&[!lock, lit]))?;
                locks[atom.index()] = lock;
            }
        }
        Ok(Avoidance { mutant, from, locks, is_trusting })
    }

    /// Demands a proof of the locks. It has fewer locks of its own, so there are never more rounds than components.
    pub fn deepen(&mut self, cubes: &mut Cubes<'_>, states: &States) -> Result<(), Error> {
        let next = Avoidance::new(cubes, self.mutant, self.from, &[&self.locks])?;
        let fence = cubes.trap_space(&states.points[self.from], Some(&next.locks))?;
        let mut dropped = Vec::new();
        for atom in cubes.unclamped() {
            cubes.require(self.locks[atom.index()], atom.dual(), &fence)?;
            dropped.push(cubes.writer.both(self.locks[atom.index()], !next.locks[atom.index()])?);
        }
        cubes.writer.demand(next.is_trusting, dropped)?;
        *self = next;
        Ok(())
    }
}

/// Writes the statements one by one, with what they share.
pub(super) struct Statements {
    /// By configuration: the study says that it is a fixed point.
    is_fixed: Vec<bool>,
    /// By configuration: those that the study says it reaches.
    successors: Vec<Vec<usize>>,
    /// By configuration: the saturation that serves all its arrows into fixed points.
    shared: Vec<Option<Cube>>,
    /// Each saturation, with the configuration that it starts from.
    pub saturations: Vec<(usize, Cube)>,
    pub avoidances: Vec<Avoidance>,
}

impl Statements {
    pub fn new(study: &Study) -> Statements {
        let len = study.configurations.len();
        let (mut is_fixed, mut successors) = (vec![false; len], vec![Vec::new(); len]);
        for statement in &study.statements {
            match statement.claim {
                Claim::Fixed(one) => is_fixed[one] = true,
                Claim::Reaches(from, to) => successors[from].push(to),
                _ => {}
            }
        }
        Statements { is_fixed, successors, shared: vec![None; len], saturations: Vec::new(), avoidances: Vec::new() }
    }

    pub fn add(
        &mut self,
        cubes: &mut Cubes<'_>,
        states: &mut States,
        mutant: usize,
        claim: &Claim,
    ) -> Result<(), Error> {
        match *claim {
            Claim::Fixed(one) => cubes.require_fixed(&states.points[one]),
            Claim::Stable(one) => {
                let around = states.enclosure(cubes, one)?;
                let observed = states.observed(cubes, states.observation_of[one]);
                observed.into_iter().try_for_each(|(atom, holds)| cubes.writer.clause(&[!holds, around[atom.index()]]))
            }
            Claim::Distinct(ref all) => {
                let mut pairs = all.iter().enumerate().flat_map(|(at, &a)| all[..at].iter().map(move |&b| (a, b)));
                pairs.try_for_each(|(a, b)| {
                    let differences = cubes.clashes(&states.points[a], &states.points[b])?;
                    cubes.one_of(differences)
                })
            }
            Claim::Reaches(from, to) => self.add_reach(cubes, states, from, to),
            // Reaching is transitive, which the solver would take very long to find out.
            Claim::DoesNotReach(from, to) if self.is_said_to_reach(from, to) => cubes.one_of([]),
            Claim::DoesNotReach(from, to) => {
                // On any subcube that holds a fixed point, each rule can give its value there. So nothing gets locked.
                let fence = if self.is_fixed[to] {
                    states.enclosure(cubes, from)?
                } else {
                    let avoidance = Avoidance::new(cubes, mutant, from, &[&states.points[from], &states.points[to]])?;
                    let fence = cubes.trap_space(&states.points[from], Some(&avoidance.locks))?;
                    self.avoidances.push(avoidance);
                    fence
                };
                let outside = cubes.clashes(&fence, &states.points[to])?;
                cubes.one_of(outside)
            }
            Claim::Every(..) => Ok(()),
        }
    }

    fn add_reach(&mut self, cubes: &mut Cubes<'_>, states: &States, from: usize, to: usize) -> Result<(), Error> {
        let (start, end) = (&states.points[from], &states.points[to]);
        let possible = match self.shared[from].clone().filter(|_| self.is_fixed[to]) {
            Some(possible) => possible,
            None => {
                let possible = cubes.saturation(start)?;
                self.saturations.push((from, possible.clone()));
                possible
            }
        };
        for atom in cubes.unclamped() {
            let at = atom.index();
            cubes.writer.clause(&[!end[at], possible[at]])?;
            let left = [start[at], end[at], possible[atom.dual().index()]];
            if !self.is_fixed[to] && !left.contains(&!cubes.truth()) {
                let comes_back = if left[..2] == [cubes.truth(); 2] { left[2] } else { cubes.writer.fresh()? };
                cubes.writer.clause(&[!left[0], !left[1], !left[2], comes_back])?;
                cubes.require(comes_back, atom, &possible)?;
            }
        }
        if self.is_fixed[to] {
            self.shared[from] = Some(possible);
        }
        Ok(())
    }

    /// Whether a chain of the study's arrows, perhaps of none, leads from one configuration to the other.
    fn is_said_to_reach(&self, from: usize, to: usize) -> bool {
        let (mut met, mut open) = (vec![false; self.successors.len()], vec![from]);
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut met[next], true) {
                open.extend(&self.successors[next]);
            }
        }
        met[to]
    }
}
