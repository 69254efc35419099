//! The loop of Riva and others (2023), and its baselines: the abstraction proposes, and the verifier refines it.
//!
//! Both run on one solver. A change of sides empties its trail, so candidates are drawn in batches, which grow while
//! they all work. A drawn candidate is blocked only for the search in hand; all else that is added holds for good.

use trapline_encoder::{Abstraction, Node};
use trapline_solver::{Cardinality, Lit, Outcome, Solver};

use super::{
    Method, bits, branch::Branch, bridge::Bridge, clamps::Clamp, engine::Engine, nogoods::Origin, products::Found,
    question::Question,
};
use crate::{Stats, Stop, error::valid, problem::Problem, verifier::BadSpace};

const LARGEST_BATCH: usize = 64;
/// The tree gets no learned clause that is longer than this.
const LONGEST_SHARED: usize = 64;
/// A long call comes back after this many propagations, so that memory is looked after.
const LONGEST_CALL: u64 = 1 << 22;

/// How a step came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ended {
    /// The next step for the same size and branch goes on from here.
    Paused,
    Finished {
        larger_may_exist: bool,
    },
}

/// The search for one size in one branch.
struct Run {
    size: usize,
    branch: Branch,
    /// What holds for this search alone depends on this literal.
    lit: Lit,
    premises: Vec<Lit>,
}

pub(super) struct Refinement {
    /// [`Method::Auto`] refines as [`Method::Cegar2`] does.
    method: Method,
    /// Whether it and the tree learn from each other.
    shares: bool,
    abstraction: Abstraction,
    bridge: Bridge,
    /// How many nogoods the engine had been given when the loop last looked.
    seen: u64,
    /// By component: the value that counter-examples take where they have the choice.
    adverse: Vec<Node>,
    run: Option<Run>,
    batch_size: usize,
    refinements: u64,
    imported: u64,
    pub exported: u64,
}

impl Refinement {
    /// Adds the abstraction to the engine's solver.
    pub fn new(engine: &mut Engine, question: &Question, method: Method) -> Self {
        let (solver, problem, nodes) = (&mut engine.solver, &question.problem, question.clamps.nodes());
        let mut abstraction =
            valid(Abstraction::new(solver, &problem.circuit, &problem.marker, nodes, question.max_size));
        if problem.needs_good_trap_space() && method != Method::Complementary {
            valid(abstraction.require_good(solver, &problem.circuit));
        }
        let shares = method == Method::Auto && !question.ablation.shares_nothing;
        if shares {
            valid(solver.share_learned(abstraction.regions()[0], LONGEST_SHARED));
        }
        Refinement {
            method,
            shares,
            bridge: Bridge::new(solver, &abstraction, &question.clamps),
            abstraction,
            seen: 0,
            adverse: adverse_atoms(problem),
            run: None,
            batch_size: 1,
            refinements: 0,
            imported: 0,
            exported: 0,
        }
    }

    /// Draws one batch of candidates from `branch` with about `work` at most, and adds those that work to `found`.
    ///
    /// Sizes begin at 1, and must not fall from one step to the next. A paused search may be left for another.
    pub fn step(
        &mut self,
        question: &Question,
        engine: &mut Engine,
        branch: &Branch,
        found: &mut Found,
        work: u64,
    ) -> Result<Ended, Stop> {
        let size = found.size();
        if size > question.clamps.len() {
            return Ok(Ended::Finished { larger_may_exist: false });
        }
        self.import(engine);
        let run = match self.run.take() {
            Some(run) if run.size == size && run.branch == *branch => run,
            left => self.begin(&mut engine.solver, left, size, branch),
        };
        let mut batch = Vec::new();
        let ended = self.draw(question, &mut engine.solver, &run, work, &mut batch)?;
        self.judge(question, engine, batch, found)?;
        self.export(question, engine, size);
        self.seen = engine.nogoods.added();
        match ended {
            Ended::Paused => self.run = Some(run),
            Ended::Finished { .. } => valid(engine.solver.add_clause(&[!run.lit])),
        }
        Ok(ended)
    }

    /// Adds the engine's new nogoods as clauses. The solver may forget those of the tree's certificates.
    fn import(&mut self, engine: &mut Engine) {
        let Engine { solver, nogoods, .. } = engine;
        for id in nogoods.since(self.seen) {
            let mut clause = || self.bridge.clause(solver, &self.abstraction, nogoods, id);
            match nogoods.origin(id) {
                Origin::SmallerAnswers => {
                    let clause = clause();
                    valid(solver.add_clause(&clause));
                }
                Origin::Verifier if self.shares => {
                    let clause = clause();
                    valid(solver.add_lemma(&clause));
                    self.imported += 1;
                }
                _ => {}
            }
        }
    }

    /// Gives the tree what the solver has learned about clamps alone, and is true of the answers of `size`.
    fn export(&mut self, question: &Question, engine: &mut Engine, size: usize) {
        let premises: Vec<Lit> =
            self.abstraction.at_most(size).into_iter().chain([self.abstraction.active()]).collect();
        for nogood in engine.solver.take_shared().iter().filter_map(|clause| self.bridge.nogood(clause, &premises)) {
            engine.learn(question, &nogood);
            self.exported += 1;
        }
    }

    fn begin(&mut self, solver: &mut Solver, left: Option<Run>, size: usize, branch: &Branch) -> Run {
        if let Some(left) = left {
            valid(solver.add_clause(&[!left.lit]));
        }
        let (region, lits) = (self.abstraction.regions()[0], &self.bridge.lits);
        let lit = valid(solver.new_var_in(region)).positive();
        if self.method == Method::Cegar0 {
            // It blocks a failed candidate with its supersets, so it must draw none that is too small.
            let absent = Cardinality::new(lits.iter().map(|&lit| !lit)).expect("each clamp has its own variable");
            valid(solver.add_propagator(region, absent.at_most_if(lit, lits.len() - size)));
        }
        for slot in &branch.slots {
            valid(solver.add_clause(&slot.iter().map(|clamp| lits[clamp.index()]).chain([!lit]).collect::<Vec<_>>()));
        }
        let mut premises = vec![self.abstraction.active()];
        premises.extend(self.abstraction.at_most(size).into_iter().chain([lit]));
        let banned = (0..).map(Clamp).zip(lits).filter(|(clamp, _)| !bits::contains(&branch.allowed, *clamp));
        premises.extend(banned.map(|(_, &lit)| !lit));
        Run { size, branch: branch.clone(), lit, premises }
    }

    /// Fills `batch` with candidates.
    fn draw(
        &self,
        question: &Question,
        solver: &mut Solver,
        run: &Run,
        work: u64,
        batch: &mut Vec<Vec<Clamp>>,
    ) -> Result<Ended, Stop> {
        let (lits, end) = (&self.bridge.lits, solver.stats().propagations + work.min(LONGEST_CALL));
        while batch.len() < self.batch_size {
            question.budget.check()?;
            let left = end.saturating_sub(solver.stats().propagations);
            let call = solver.call().regions(self.abstraction.regions()).premises(&run.premises);
            let candidate: Vec<Clamp> = match valid(call.propagation_budget(left).solve()) {
                Outcome::Sat(model) => {
                    (0..).map(Clamp).zip(lits).filter(|(_, lit)| model.is_true(**lit)).map(|(c, _)| c).collect()
                }
                Outcome::Unsat(refutation) => {
                    let core = valid(refutation.core()).lits();
                    let of_size = |lit: &Lit| *lit == run.lit || Some(*lit) == self.abstraction.at_most(run.size);
                    return Ok(Ended::Finished { larger_may_exist: core.iter().any(of_size) });
                }
                Outcome::Stopped(trapline_solver::Stop::Budget) => break,
                Outcome::Stopped(stop) => return Err(Stop::of(stop)),
            };
            let blocked: Vec<Lit> = candidate.iter().map(|clamp| !lits[clamp.index()]).chain([!run.lit]).collect();
            batch.push(candidate);
            if blocked.len() <= run.size {
                // It is too small, so it fails, and only a refinement can rule it out without its supersets.
                break;
            }
            valid(solver.add_clause(&blocked));
        }
        Ok(Ended::Paused)
    }

    /// Verifies the batch, and refines the abstraction by its first failure.
    fn judge(
        &mut self,
        question: &Question,
        engine: &mut Engine,
        batch: Vec<Vec<Clamp>>,
        found: &mut Found,
    ) -> Result<(), Stop> {
        // The copies of the network know nothing of scopes.
        let is_by_certificate =
            self.method == Method::Complementary || (!question.problem.is_plain() && self.method != Method::Cegar0);
        let mut has_failed = false;
        for candidate in batch {
            let Some(failure) =
                engine.verify(question, &candidate.iter().map(|&clamp| [clamp][..].into()).collect::<Vec<_>>())?
            else {
                assert_eq!(candidate.len(), found.size(), "the smaller answers are all known");
                found.add(candidate.iter().map(std::slice::from_ref), 0, &question.clamps);
                continue;
            };
            if is_by_certificate {
                let Engine { solver, nogoods, .. } = engine;
                let clause = self.bridge.clause(solver, &self.abstraction, nogoods, nogoods.len() - 1);
                valid(solver.add_clause(&clause));
            } else if self.method != Method::Cegar0 {
                if has_failed {
                    continue;
                }
                self.refine(question, engine, &failure.bad_space.expect("the question is plain"))?;
            }
            self.refinements += 1;
            has_failed = true;
        }
        self.batch_size = if has_failed { self.batch_size.div_ceil(4) } else { LARGEST_BATCH.min(2 * self.batch_size) };
        Ok(())
    }

    /// Adds a copy of the network for a counter-example inside `bad`.
    fn refine(&mut self, question: &Question, engine: &mut Engine, bad: &BadSpace) -> Result<(), Stop> {
        let (solver, problem) = (&mut engine.solver, &question.problem);
        let mut x = self.adverse.clone();
        let wrong = problem.marker.iter().map(|atom| atom.dual());
        let trap_space = engine.verifier.counter_example(solver, problem, bad, &self.adverse)?;
        wrong.chain(trap_space).for_each(|atom| x[atom.signal()] = atom);
        if question.ablation.forgets {
            solver.forget_learned();
        }
        valid(match self.method {
            Method::Cegar1 => self.abstraction.require_not_minimal(solver, &problem.circuit, &x),
            _ => self.abstraction.require_good_within(solver, &problem.circuit, &x),
        });
        Ok(())
    }

    /// How many copies of the network the abstraction has.
    pub fn copies(&self) -> u64 {
        self.abstraction.regions().len() as u64 - 1
    }

    /// Takes the abstraction out of `solver`.
    pub fn retire(self, solver: &mut Solver) {
        self.abstraction.regions().iter().for_each(|&region| valid(solver.retire(region)));
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("refinements", self.refinements);
        stats.add("certificates given to the abstraction", self.imported);
        stats.add("clauses given to the tree", self.exported);
    }
}

/// For each component, in the circuit's order, the atom that helps the marker less. A counter-example made of such
/// atoms is far from every good trap space, and so rules out much.
///
/// Help is a flow from the marker up through the gates, which fades a little at each atom.
fn adverse_atoms(problem: &Problem) -> Vec<Node> {
    const SWEEPS: usize = 8;
    const FADING: f64 = 0.9;
    let circuit = &problem.circuit;
    let (mut help, mut flow) = (vec![0.0; circuit.node_count()], vec![0.0; circuit.node_count()]);
    problem.marker.iter().for_each(|atom| flow[atom.index()] = 1.0);
    let ons = circuit.atoms().filter(|atom| atom.value());
    for on in (0..SWEEPS).flat_map(|_| ons.clone().rev()) {
        for node in [on, on.dual()].into_iter().chain(circuit.inner_gates(on).rev()) {
            let (amount, inputs) = (std::mem::take(&mut flow[node.index()]), circuit.gate(node).1);
            help[node.index()] += amount;
            let passed = if circuit.is_atom(node) { FADING * amount } else { amount };
            inputs.iter().for_each(|input| flow[input.index()] += passed / inputs.len() as f64);
        }
    }
    ons.map(|on| if help[on.index()] < help[on.dual().index()] { on } else { on.dual() }).collect()
}
