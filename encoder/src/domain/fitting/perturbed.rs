//! The unknown network under a perturbation, with a trap space that shows how it fails.
//!
//! The clamps are literals, so one copy serves every perturbation, and the solver may choose a member of a family.
//!
//! A trap space with a wrong value is a failure as it stands. The other ways to fail say that something does *not* exist
//! inside the trap space, so the solver only guesses those, and a wrong guess comes back as a lesson. Like the lessons of
//! a study, it speaks of a configuration that follows the search: the counter-example, moved into the trap space and
//! then updated once. It is true of every trap space that fails in that way, whatever the clamps.

use trapline_network::{Atom, Component, Subspace};
use trapline_solver::{Assignment, Cardinality, Error, Lit, Region, Solver};

use super::cubes::{Cube, Cubes, point_of};
use crate::{Circuit, Domain, Node, domain::writer::Writer};

/// A way in which a trap space shows that a perturbation fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It holds the opposite of a marker atom.
    WrongValue,
    /// It is a fixed point that does so.
    WrongFixedPoint,
    /// It is minimal, and leaves a component free that the goal must fix.
    LeftFree,
    /// It holds the source, or every configuration if there is none, and no fixed point.
    NoFixedPoint,
}

/// What can matter to a goal, in any network of a domain.
#[derive(Clone, Debug)]
pub struct Relevant {
    /// The components that can affect it, sorted.
    pub cone: Vec<Component>,
    /// If it is about cycles or fixed points: some of them that cut every negative loop. A minimal trap space that fixes
    /// these is a fixed point.
    pub pivots: Vec<Component>,
}

#[derive(Debug)]
pub(super) struct Perturbed {
    /// By signal of a component: a constant if it cannot affect the goal. The copy leaves those out, as if clamped.
    left_out: Vec<Option<bool>>,
    /// An atom of each pivot.
    pivots: Vec<Node>,
    /// By atom: the perturbation has this clamp.
    clamps: Cube,
    /// The trap space.
    fixed: Cube,
    /// Each fault that may be asked for, with the literal that does so.
    faults: Vec<(Fault, Lit)>,
    /// The region of the constraints that choose from the family in hand.
    family: Option<Region>,
}

impl Perturbed {
    /// The atoms that the trap space fixes in `model`, and the clamps among them.
    pub fn read(&self, circuit: &Circuit, model: Assignment<'_>) -> [Vec<Atom>; 2] {
        [&self.fixed, &self.clamps].map(|cube| {
            circuit.atoms().filter(|atom| model.is_true(cube[atom.index()])).map(|atom| circuit.atom(atom)).collect()
        })
    }

    fn lit(&self, fault: Fault) -> Lit {
        self.faults.iter().find(|own| own.0 == fault).expect("the copy was made for this fault").1
    }

    /// The trap space as the atoms that hold somewhere on it.
    fn possible(&self, circuit: &Circuit) -> Cube {
        circuit.atoms().map(|atom| !self.fixed[atom.dual().index()]).collect()
    }

    /// The configuration that has the clamps, else the atoms of `source`, and else any values.
    fn start(&self, cubes: &mut Cubes<'_>, source: &[Node]) -> Result<Cube, Error> {
        let mut start = point_of(vec![!cubes.truth(); self.left_out.len()]);
        for on in cubes.unclamped().into_iter().filter(|atom| atom.value()) {
            let given = [on.dual(), on].into_iter().find(|atom| source.binary_search(atom).is_ok());
            let value = match given {
                Some(atom) => cubes.writer.constant(atom.value()),
                None => cubes.writer.fresh()?,
            };
            (start[on.index()], start[on.dual().index()]) = (value, !value);
            self.overrule(cubes, on, &mut start)?;
        }
        Ok(start)
    }

    /// Puts a clamp on the component of the atom `on`, if there is one, into the configuration `point`.
    fn overrule(&self, cubes: &mut Cubes<'_>, on: Node, point: &mut [Lit]) -> Result<(), Error> {
        let is_off = cubes.all([point[on.dual().index()], !self.clamps[on.index()]].into_iter().collect())?;
        let value = cubes.all([!is_off, !self.clamps[on.dual().index()]].into_iter().collect())?;
        (point[on.index()], point[on.dual().index()]) = (value, !value);
        Ok(())
    }

    /// The configuration `point` after its components have been updated in `order`.
    fn updated(&self, cubes: &mut Cubes<'_>, mut point: Cube, order: &[Component]) -> Result<Cube, Error> {
        for on in order.iter().filter_map(|&component| cubes.frame.circuit.node(Atom::new(component, true))) {
            if self.left_out[on.signal()].is_none() {
                cubes.update(on, &mut point)?;
                self.overrule(cubes, on, &mut point)?;
            }
        }
        Ok(point)
    }

    /// Some atoms that are possible from the configuration `start`, which has the clamps.
    fn saturation(&self, cubes: &mut Cubes<'_>, start: &[Lit]) -> Result<Cube, Error> {
        let possible = cubes.saturation(start)?;
        for atom in cubes.unclamped() {
            cubes.writer.clause(&[!possible[atom.index()], !self.clamps[atom.dual().index()]])?;
        }
        Ok(possible)
    }

    /// Where `trigger` holds, the trap space leaves a component of `goals` free, and no free component's rule is
    /// constant on it. That much of being minimal is cheap to say at once.
    fn require_free(&self, cubes: &mut Cubes<'_>, trigger: Lit, goals: &[Node]) -> Result<(), Error> {
        let (possible, mut free) = (self.possible(&cubes.frame.circuit), vec![!cubes.truth(); self.left_out.len()]);
        for on in cubes.unclamped().into_iter().filter(|atom| atom.value()) {
            let is_free =
                cubes.all([trigger, possible[on.index()], possible[on.dual().index()]].into_iter().collect())?;
            [on, on.dual()].into_iter().try_for_each(|atom| cubes.require(is_free, atom, &possible))?;
            free[on.signal()] = is_free;
        }
        cubes.writer.demand(trigger, goals.iter().map(|atom| free[atom.signal()]))
    }
}

impl Domain {
    /// Adds the perturbed copy to a domain that has been [`fit`](Self::fit), if only to an empty study.
    ///
    /// `clampable` has atoms of the cone. With a sorted `source`, only what is within reach of a completion counts.
    pub fn perturb(
        &mut self,
        solver: &mut Solver,
        Relevant { cone, pivots }: &Relevant,
        clampable: &[Atom],
        source: Option<&[Node]>,
        faults: &[Fault],
    ) -> Result<(), Error> {
        let (circuit, never) = (&self.frame.circuit, !self.sheet.truth);
        let mut left_out = vec![Some(false); circuit.atom_count() / 2];
        cone.iter().filter_map(|&c| circuit.node(Atom::new(c, true))).for_each(|on| left_out[on.signal()] = None);
        let is_inside = |atom: Node| if left_out[atom.signal()].is_none() { !never } else { never };
        let inside: Cube = circuit.atoms().map(is_inside).collect();
        let pivots = pivots.iter().filter_map(|&pivot| circuit.node(Atom::new(pivot, true))).collect();
        let marker = self.marker.clone();

        let mut cubes = self.cubes_without(solver, &left_out);
        let (circuit, mut clamps) = (&cubes.frame.circuit, vec![never; inside.len()]);
        for clamp in clampable.iter().filter_map(|&atom| circuit.node(atom)) {
            clamps[clamp.index()] = cubes.writer.fresh()?;
        }
        let fixed = cubes.trap_space(&inside, Some(&clamps))?;
        clamps.iter().zip(&fixed).try_for_each(|(&clamp, &atom)| cubes.writer.clause(&[!clamp, atom]))?;
        let faults = faults.iter().map(|&fault| Ok((fault, cubes.writer.fresh()?))).collect::<Result<_, _>>()?;
        let copy = Perturbed { left_out: left_out.clone(), pivots, clamps, fixed, faults, family: None };

        let start = source.map(|source| copy.start(&mut cubes, source)).transpose()?;
        let (is_reached, atoms) = (cubes.writer.fresh()?, cubes.unclamped());
        if let Some(start) = &start {
            let possible = copy.saturation(&mut cubes, start)?;
            require_subset(&mut cubes, is_reached, &copy.fixed, &possible)?;
        }
        let fixes = |atom: Node| copy.fixed[atom.index()];
        for &(fault, asked) in &copy.faults {
            match fault {
                Fault::WrongValue | Fault::WrongFixedPoint => {
                    cubes.writer.demand(asked, marker.iter().map(|atom| fixes(atom.dual())))?;
                    let mut whole = atoms.iter().filter(|atom| atom.value() && fault == Fault::WrongFixedPoint);
                    whole.try_for_each(|&on| cubes.writer.demand(asked, [on, on.dual()].map(fixes)))?;
                }
                Fault::LeftFree => copy.require_free(&mut cubes, asked, &[&marker[..], &copy.pivots].concat())?,
                Fault::NoFixedPoint => {
                    require_subset(&mut cubes, asked, &copy.fixed, start.as_ref().unwrap_or(&copy.clamps))?;
                }
            }
            cubes.writer.clause(&[!asked, is_reached])?;
        }
        self.fitting.as_deref_mut().expect("there is a study").perturbed = Some(copy);
        Ok(())
    }

    /// The assumptions under which a proposal seems to have `fault` under one clamp from each slot of `family`. They
    /// take the place of the last ones.
    pub fn ask_for(&mut self, solver: &mut Solver, fault: Fault, family: &[Vec<Atom>]) -> Result<Vec<Lit>, Error> {
        let copy = self.fitting.as_deref_mut().and_then(|fitting| fitting.perturbed.as_mut()).expect(PERTURBED);
        if let Some(region) = copy.family.take() {
            solver.retire(region)?;
            solver.recycle_retired();
        }
        let (mut absent, never) = (copy.clamps.clone(), !self.sheet.truth);
        let mut assumptions: Vec<Lit> =
            copy.faults.iter().map(|&(own, asked)| if own == fault { asked } else { !asked }).collect();
        for slot in family {
            let nodes = slot.iter().map(|&atom| self.frame.circuit.node(atom).expect("a clamp is in the cone"));
            let clamps: Vec<Lit> = nodes.map(|node| std::mem::replace(&mut absent[node.index()], never)).collect();
            if let [only] = clamps[..] {
                assumptions.push(only);
                continue;
            }
            let region = *copy.family.get_or_insert_with(|| solver.new_region());
            let chooses = solver.new_var_in(region)?.positive();
            solver.add_clause(&[&clamps[..], &[!chooses]].concat())?;
            let count = Cardinality::new(clamps).expect("a slot has each clamp once");
            solver.add_propagator(region, count.at_most_if(chooses, 1))?;
            assumptions.push(chooses);
        }
        assumptions.extend(absent.into_iter().filter(|&clamp| clamp != never).map(|clamp| !clamp));
        Ok(assumptions)
    }

    /// Refines the domain by a configuration `example` that shows a candidate's trap space not to have `fault`: it is
    /// a fixed point, or lies in a smaller trap space. Components that it leaves free count as 0.
    ///
    /// `order` has the components with the candidate's regulators first, as far as its cycles allow.
    pub fn refine_fault(
        &mut self,
        solver: &mut Solver,
        fault: Fault,
        example: &Subspace,
        order: &[Component],
    ) -> Result<(), Error> {
        let values = self.values(example);
        let copy = self.fitting.as_deref_mut().and_then(|fitting| fitting.perturbed.take()).expect(PERTURBED);
        let mut cubes = self.cubes_without(solver, &copy.left_out);
        let within = copy.possible(&cubes.frame.circuit);
        let held = cubes.frame.circuit.atoms().filter(|atom| values[atom.signal()] == atom.value());
        let moved = point_of(held.map(|atom| if atom.value() { within[atom.index()] } else { !within[atom.index()] }));
        let point = copy.updated(&mut cubes, moved, order)?;
        let (possible, truth) = (copy.saturation(&mut cubes, &point)?, cubes.truth());
        // Nothing leaves a trap space. The solver would have to learn that atom by atom.
        require_subset(&mut cubes, truth, &possible, &within)?;
        if fault == Fault::NoFixedPoint {
            // The smallest trap space around the configuration holds a fixed point unless it frees a pivot.
            let frees =
                copy.pivots.iter().map(|on| cubes.writer.both(possible[on.index()], possible[on.dual().index()]));
            let frees = frees.collect::<Result<Vec<_>, _>>()?;
            cubes.writer.demand(copy.lit(fault), frees)?;
        } else {
            // A minimal trap space is the smallest one around each of its configurations.
            require_subset(&mut cubes, copy.lit(fault), &within, &possible)?;
        }
        self.fitting.as_deref_mut().expect("there is a study").perturbed = Some(copy);
        Ok(())
    }

    /// The writer of subcubes that passes over the components that are `left_out`.
    fn cubes_without<'a>(&'a mut self, solver: &'a mut Solver, left_out: &'a [Option<bool>]) -> Cubes<'a> {
        let shared = &mut self.fitting.as_deref_mut().expect("there is a study").shared;
        let writer = Writer { solver, sheet: &mut self.sheet };
        Cubes { writer, frame: &self.frame, rules: &mut self.rules, shared, clamps: left_out }
    }
}

/// Where `trigger` holds, `all` has each atom that `some` has.
fn require_subset(cubes: &mut Cubes<'_>, trigger: Lit, some: &[Lit], all: &[Lit]) -> Result<(), Error> {
    let mut atoms = cubes.unclamped().into_iter().map(Node::index);
    atoms.try_for_each(|atom| cubes.writer.clause(&[!trigger, !some[atom], all[atom]]))
}

const PERTURBED: &str = "the domain has its perturbed copy";
