//! The verifier: is there a minimal trap space that is not good, under these clamps?
//!
//! It asks the cheapest question first. Propagation percolates the clamps. One call a marker atom looks for a trap
//! space with the *wrong value*. Then it looks for a trap space that *leaves a component free* and has no extension
//! that fixes it, and learns loop lemmas from each extension that it does find.

mod aim;
mod branchers;
mod left_free;
mod lemmas;
mod loops;
mod marks;
mod relax;
mod scope;
mod scope_completions;
mod scope_fixed;
mod scope_source;
mod short_loops;
mod support;
mod wishes;

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_solver::{Call, Core, Lit, Outcome, Solver, Switch};

pub(crate) use self::lemmas::Lemma;
use self::{
    aim::Aim,
    branchers::{FreePart, Guided, Justify},
    lemmas::Lemmas,
    loops::Loops,
    marks::Marks,
    relax::Relaxation,
    scope::Scope,
    short_loops::ShortLoops,
    support::{Support, Terrain},
};
use crate::{Stats, Stop, error::valid, limits::Budget, problem::Problem};

/// Why a perturbation fails, as a certificate: so does every other that holds all of `needs` and none of `breaks`.
#[derive(Default)]
pub(crate) struct Failure {
    /// Clamps of the perturbation.
    pub needs: Vec<Node>,
    /// Clampable atoms outside it, perhaps with repeats.
    pub breaks: Vec<Node>,
    /// A trap space within which no minimal one is good.
    pub trap_space: Vec<Node>,
    /// If the question has a source: a completion of it, with the clamps in place, from which the failure shows.
    pub source: Vec<Node>,
    /// The failure is that there is no good fixed point, and `trap_space` means nothing.
    pub lacks_fixed_point: bool,
}

/// The clamps in hand, in the forms that calls need.
struct Candidate {
    nodes: Vec<Node>,
    clamps: Marks,
    /// The clamps that a support must lean on. A clamped input supports itself, and so does without its clamp.
    leaves: Marks,
    /// The clamps, then the scope's premises.
    premises: Vec<Lit>,
    switches: Vec<Switch>,
}

impl Candidate {
    fn call<'s, 'a>(&'a self, solver: &'s mut Solver, space: &'a TrapSpaceVars) -> Call<'s, 'a> {
        self.search(solver, space).premises(&self.premises[..self.switches.len()])
    }

    /// A call that looks only within the scope. Its core is no certificate.
    fn search<'s, 'a>(&'a self, solver: &'s mut Solver, space: &'a TrapSpaceVars) -> Call<'s, 'a> {
        solver.call().regions(space.regions()).switch_on(&self.switches).premises(&self.premises)
    }
}

#[derive(Default)]
struct Counts {
    candidates: u64,
    wrong_values: u64,
    left_free: u64,
    lemmas: u64,
    short_lemmas: u64,
    relaxed: u64,
    widened: u64,
    aimed: u64,
}

pub(crate) struct Verifier {
    terrain: Terrain,
    scope: Option<Box<Scope>>,
    budget: Budget,
    candidate: Candidate,
    /// Of the trap space that may turn out bad.
    support: Support,
    free: FreePart,
    extension: Support,
    loops: Loops,
    short_loops: ShortLoops,
    lemmas: Lemmas,
    /// Whether the last trap space with a free component could be extended. The next is likely to go the same way.
    expects_loop: bool,
    /// Made when a candidate first takes many lemmas.
    aim: Option<Aim>,
    relaxation: Relaxation,
    assumptions: Vec<Lit>,
    /// The nodes of `support` that a failure rests on.
    blamed: Support,
    failure: Failure,
    counts: Counts,
}

impl Verifier {
    /// About the size of its own tables: some twenty words by node.
    pub const BYTES_A_NODE: usize = 80;

    /// Adds the verifier's region to `solver`. Candidates may hold the atoms of `clampable`.
    pub fn new(solver: &mut Solver, problem: &Problem, clampable: &[Node], budget: Budget) -> Self {
        let circuit = &problem.circuit;
        let nodes = circuit.node_count();
        let space = valid(TrapSpaceVars::new(solver, circuit, clampable.iter().copied()));
        Verifier {
            scope: Scope::new(solver, problem, &space),
            terrain: Terrain::new(circuit, space),
            budget,
            candidate: Candidate {
                nodes: Vec::new(),
                clamps: Marks::new(nodes),
                leaves: Marks::new(nodes),
                premises: Vec::new(),
                switches: Vec::new(),
            },
            support: Support::new(nodes),
            free: FreePart::new(nodes),
            extension: Support::new(nodes),
            loops: Loops::new(nodes),
            short_loops: ShortLoops::new(nodes),
            lemmas: Lemmas::default(),
            expects_loop: true,
            aim: None,
            relaxation: Relaxation::new(nodes),
            assumptions: Vec::new(),
            blamed: Support::new(nodes),
            failure: Failure::default(),
            counts: Counts::default(),
        }
    }

    /// Returns `None` if the perturbation works. Put first the clamps that the next one will share.
    pub fn verify(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        clamps: &[Node],
    ) -> Result<Option<&Failure>, Stop> {
        self.budget.check()?;
        self.counts.candidates += 1;
        self.relaxation.forget();
        let (candidate, space) = (&mut self.candidate, &self.terrain.space);
        clamps.clone_into(&mut candidate.nodes);
        candidate.clamps.clear();
        candidate.leaves.clear();
        candidate.premises.clear();
        candidate.switches.clear();
        for &clamp in clamps {
            candidate.clamps.insert(clamp);
            if !problem.circuit.is_input(clamp) {
                candidate.leaves.insert(clamp);
            }
            candidate.premises.push(space.lit(clamp));
            candidate.switches.push(space.switch(clamp).expect("candidates hold only clampable atoms"));
        }
        let fails = if self.scope.is_some() {
            self.fails_in_scope(solver, problem, clamps)
        } else {
            self.fails(solver, problem)
        };
        Ok(fails?.then_some(&self.failure))
    }

    fn fails(&mut self, solver: &mut Solver, problem: &Problem) -> Result<bool, Stop> {
        let circuit = &problem.circuit;
        for &atom in &problem.marker {
            if self.can_fix(solver, circuit, atom.dual())? {
                return Ok(true);
            }
        }
        for &atom in &problem.marker {
            if self.can_leave_free(solver, circuit, atom, &[atom])? {
                return Ok(true);
            }
        }
        for &on in &problem.pivots {
            if self.can_leave_free(solver, circuit, on, &[on, on.dual()])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some trap space fixes `atom`. If so, that is the failure.
    fn can_fix(&mut self, solver: &mut Solver, circuit: &Circuit, atom: Node) -> Result<bool, Stop> {
        let (terrain, candidate) = (&self.terrain, &self.candidate);
        let is_leaf = |node| candidate.leaves.contains(node);
        let mut justify = Guided::by(Justify { circuit, terrain, support: &mut self.support, goal: atom, is_leaf });
        let goal = [terrain.space.lit(atom)];
        match valid(candidate.search(solver, &terrain.space).assume(&goal).brancher(&mut justify).solve()) {
            Outcome::Sat(model) => justify.finish(model),
            Outcome::Unsat(_) => return Ok(false),
            Outcome::Stopped(stop) => return Err(Stop::of(stop)),
        }
        self.counts.wrong_values += 1;
        self.begin_failure();
        self.blamed.add(atom);
        self.write_failure(circuit);
        Ok(true)
    }

    fn begin_failure(&mut self) {
        self.failure.breaks.clear();
        self.blamed.clear();
    }

    /// Adds to the failure what a refutation of `goal` rests on. Its other assumptions are members of the support.
    fn blame(&mut self, core: Core<'_>, goal: Node) {
        let space = &self.terrain.space;
        let nodes = core.lits().iter().filter_map(|&lit| space.node(lit));
        nodes.filter(|&node| node != goal).for_each(|node| self.blamed.add(node));
        self.failure.breaks.extend(core.switches().iter().filter_map(|&switch| space.clamp(switch)));
    }

    /// Completes the failure with all that the blamed nodes lean on.
    fn write_failure(&mut self, circuit: &Circuit) {
        let failure = &mut self.failure;
        failure.needs.clear();
        failure.trap_space.clear();
        let mut next = 0;
        while let Some(&node) = self.blamed.members.get(next) {
            next += 1;
            if circuit.is_atom(node) {
                failure.trap_space.push(node);
            }
            if self.candidate.leaves.contains(node) {
                failure.needs.push(node);
                continue;
            }
            if self.terrain.space.switch(node.dual()).is_some() {
                failure.breaks.push(node.dual());
            }
            self.support.inputs(circuit, node).iter().for_each(|&input| self.blamed.add(input));
        }
    }

    /// The atoms of a minimal trap space that is not good, under the perturbation that has just failed.
    pub fn counter_example(&mut self, solver: &mut Solver, problem: &Problem) -> Result<Vec<Node>, Stop> {
        self.counter_example_with(solver, problem, &[])
    }

    /// The same, holding each of `wishes` in turn where it can.
    pub fn counter_example_with(
        &mut self,
        solver: &mut Solver,
        problem: &Problem,
        wishes: &[Node],
    ) -> Result<Vec<Node>, Stop> {
        let space = &self.terrain.space;
        self.assumptions.clear();
        self.assumptions.extend(self.failure.trap_space.iter().map(|&atom| space.lit(atom)));
        let mut wishes = wishes::Wishes::new(wishes.iter().map(|&atom| space.lit(atom)).collect());
        match valid(self.candidate.call(solver, space).assume(&self.assumptions).brancher(&mut wishes).solve()) {
            Outcome::Sat(model) => Ok(problem.circuit.atoms().filter(|&atom| model.is_true(space.lit(atom))).collect()),
            Outcome::Unsat(_) => unreachable!("every trap space holds a minimal one"),
            Outcome::Stopped(stop) => Err(Stop::of(stop)),
        }
    }

    pub fn lemmas(&mut self) -> &mut Lemmas {
        &mut self.lemmas
    }

    /// Takes the verifier's variables out of `solver`, with all that was learned about them.
    pub fn retire(self, solver: &mut Solver) {
        let completions = self.scope.and_then(|scope| scope.source?.completions).map(|completions| completions.region);
        self.terrain.space.regions().iter().chain(&completions).for_each(|&region| valid(solver.retire(region)));
        solver.recycle_retired();
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("candidates verified", self.counts.candidates);
        stats.add("failed by a wrong value", self.counts.wrong_values);
        stats.add("failed by a free component", self.counts.left_free);
        stats.add("failed with optional clamps", self.counts.relaxed);
        stats.add("failed by a sibling's reason", self.counts.widened);
        stats.add("loop lemmas", self.counts.lemmas);
        stats.add("lemmas of short loops", self.counts.short_lemmas);
        stats.add("lemmas from other threads", self.lemmas.adopted);
        stats.add("rounds aimed at negative loops", self.counts.aimed);
    }
}
