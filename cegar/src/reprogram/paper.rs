//! The loop of Riva and others (2023), and its baselines: the abstraction proposes, and the verifier refines it.
//!
//! Both run on one solver. A change of sides empties its trail, so candidates are drawn in batches, which grow while
//! they all work. A drawn candidate is blocked only for the search in hand; all else that is added holds for good.

use trapline_encoder::{Abstraction, Node};
use trapline_solver::{Cardinality, Lit, Outcome, Solver};

use super::{
    Method,
    answers::Found,
    bits,
    clamps::Clamp,
    question::{Branch, Engine, Holder, Question},
    subsets::Path,
};
use crate::{Stop, error::valid, problem::Problem, verifier::BadSpace};

const LARGEST_BATCH: usize = 64;
/// A long call comes back after this many propagations, so that memory is looked after.
const LONGEST_CALL: u64 = 1 << 22;
/// Up to this many answers of a size are blocked before the next size. Any others are blocked when they are met.
const BLOCKED_AHEAD: usize = 1 << 16;

/// How a search came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ended {
    /// Its budget ran out. Asked for the same size and branch, it goes on.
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

pub(super) struct Paper {
    method: Method,
    abstraction: Abstraction,
    /// By clamp.
    lits: Vec<Lit>,
    /// By component: the value that counter-examples take where they have the choice.
    adverse: Vec<Node>,
    run: Option<Run>,
    batch: Vec<Vec<Clamp>>,
    batch_size: usize,
    /// Answers of the size in hand.
    answers: Vec<Vec<Clamp>>,
    path: Path,
    refinements: u64,
}

impl Paper {
    /// Adds the abstraction to the engine's solver.
    pub fn new(engine: &mut Engine, question: &Question, method: Method) -> Paper {
        let (solver, problem, nodes) = (&mut engine.solver, &question.problem, question.clamps.nodes());
        let mut abstraction =
            valid(Abstraction::new(solver, &problem.circuit, &problem.marker, nodes, question.max_size));
        if problem.needs_good_trap_space() && method != Method::Complementary {
            valid(abstraction.require_good(solver, &problem.circuit));
        }
        Paper {
            method,
            lits: nodes.iter().filter_map(|&node| abstraction.clamp(node)).collect(),
            adverse: adverse_atoms(problem),
            abstraction,
            run: None,
            batch: Vec::new(),
            batch_size: 1,
            answers: Vec::new(),
            path: Path::new(bits::words_for(nodes.len())),
            refinements: 0,
        }
    }

    /// Adds to `found` the answers of its size in `branch`. It pauses after about `turn` propagations, and after
    /// each refinement while memory is short.
    ///
    /// Sizes begin at 1, and must not fall from one search to the next. A paused search may be left for another.
    pub fn search(
        &mut self,
        engine: &mut Engine,
        question: &Question,
        branch: &Branch,
        found: &mut Found,
        turn: u64,
    ) -> Result<Ended, Stop> {
        let size = found.size();
        if size > self.lits.len() {
            return Ok(Ended::Finished { larger_may_exist: false });
        }
        let run = match self.run.take() {
            Some(run) if run.size == size && run.branch == *branch => run,
            left => self.begin(&mut engine.solver, left, size, branch),
        };
        let end = engine.solver.stats().propagations.saturating_add(turn);
        let ended = loop {
            let ended = self.draw(&mut engine.solver, question, &run, end)?;
            self.judge(engine, question, found)?;
            engine.account(question, Holder::Paper, found.bytes() + self.bytes())?;
            if ended != Ended::Paused || engine.solver.stats().propagations >= end || question.is_crowded() {
                break ended;
            }
        };
        match ended {
            Ended::Paused => self.run = Some(run),
            Ended::Finished { .. } => valid(engine.solver.add_clause(&[!run.lit])),
        }
        Ok(ended)
    }

    fn begin(&mut self, solver: &mut Solver, left: Option<Run>, size: usize, branch: &Branch) -> Run {
        if let Some(left) = left {
            valid(solver.add_clause(&[!left.lit]));
        }
        if self.answers.first().is_some_and(|answer| answer.len() < size) {
            let answers = std::mem::take(&mut self.answers);
            self.rule_out(solver, answers.into_iter());
        }
        let region = self.abstraction.regions()[0];
        let lit = valid(solver.new_var_in(region)).positive();
        if self.method == Method::Cegar0 {
            // It blocks a failed candidate with its supersets, so it must draw none that is too small.
            let absent = Cardinality::new(self.lits.iter().map(|&lit| !lit)).expect("each clamp has its own variable");
            valid(solver.add_propagator(region, absent.at_most_if(lit, self.lits.len() - size)));
        }
        let mut premises = vec![self.abstraction.active()];
        premises.extend(self.abstraction.at_most(size).into_iter().chain([lit]));
        premises.extend(branch.taken.iter().map(|clamp| self.lits[clamp.index()]));
        let banned = (0..).map(Clamp).zip(&self.lits).filter(|(clamp, _)| !bits::contains(&branch.allowed, *clamp));
        premises.extend(banned.filter(|(clamp, _)| !branch.taken.contains(clamp)).map(|(_, &lit)| !lit));
        Run { size, branch: branch.clone(), lit, premises }
    }

    /// Takes in answers of finished sizes that it has not found itself.
    pub fn rule_out(&self, solver: &mut Solver, answers: impl Iterator<Item = Vec<Clamp>>) {
        answers.for_each(|answer| self.block(solver, &answer, None));
    }

    /// Rules out `clamps` and their supersets, for good or while `during` is true.
    fn block(&self, solver: &mut Solver, clamps: &[Clamp], during: Option<Lit>) {
        let clause: Vec<Lit> =
            clamps.iter().map(|clamp| self.lits[clamp.index()]).chain(during).map(|lit| !lit).collect();
        valid(solver.add_clause(&clause));
    }

    /// Fills the batch with candidates that hold no smaller answer.
    fn draw(&mut self, solver: &mut Solver, question: &Question, run: &Run, end: u64) -> Result<Ended, Stop> {
        self.batch.clear();
        while self.batch.len() < self.batch_size {
            question.budget.check()?;
            let budget = end.saturating_sub(solver.stats().propagations).min(LONGEST_CALL);
            let call = solver.call().regions(self.abstraction.regions()).premises(&run.premises);
            let candidate: Vec<Clamp> = match valid(call.propagation_budget(budget).solve()) {
                Outcome::Sat(model) => {
                    (0..).map(Clamp).zip(&self.lits).filter(|(_, lit)| model.is_true(**lit)).map(|(c, _)| c).collect()
                }
                Outcome::Unsat(refutation) => {
                    let core = valid(refutation.core()).lits();
                    let of_size = |lit: &Lit| *lit == run.lit || Some(*lit) == self.abstraction.at_most(run.size);
                    return Ok(Ended::Finished { larger_may_exist: core.iter().any(of_size) });
                }
                Outcome::Stopped(trapline_solver::Stop::Budget) => break,
                Outcome::Stopped(stop) => return Err(Stop::of(stop)),
            };
            if let Some(smaller) = question.smaller.within(&candidate, &mut self.path) {
                self.block(solver, &smaller, None);
            } else if candidate.len() < run.size {
                // It fails, and only a refinement can rule it out without its supersets.
                self.batch.push(candidate);
                break;
            } else {
                self.block(solver, &candidate, Some(run.lit));
                self.batch.push(candidate);
            }
        }
        Ok(Ended::Paused)
    }

    /// Verifies the batch, and refines the abstraction by its first failure.
    fn judge(&mut self, engine: &mut Engine, question: &Question, found: &mut Found) -> Result<(), Stop> {
        let mut failed = false;
        for candidate in std::mem::take(&mut self.batch) {
            let Some(failure) = engine.verify(question, &candidate, &[])? else {
                assert_eq!(candidate.len(), found.size(), "the smaller answers are all known");
                found.add(&candidate, &question.clamps);
                question.progress.add(question.clamps.weight(&candidate));
                if self.answers.len() < BLOCKED_AHEAD {
                    self.answers.push(candidate);
                }
                continue;
            };
            let method = if question.problem.is_plain() || self.method == Method::Cegar0 {
                self.method
            } else {
                Method::Complementary
            };
            if method == Method::Complementary {
                let lit = |&node: &Node| self.abstraction.clamp(node);
                let (needs, breaks) = (
                    failure.certificate.needs.iter().filter_map(lit),
                    failure.certificate.breaks.iter().filter_map(lit),
                );
                let clause: Vec<Lit> = needs.chain([self.abstraction.active()]).map(|lit| !lit).chain(breaks).collect();
                valid(engine.solver.add_clause(&clause));
            }
            match method {
                Method::Cegar0 | Method::Complementary => self.refinements += 1,
                _ if failed => {}
                _ => self.refine(engine, question, &failure.bad_space.expect("the question is plain"))?,
            }
            failed = true;
        }
        self.batch_size = if failed { self.batch_size.div_ceil(4) } else { LARGEST_BATCH.min(2 * self.batch_size) };
        Ok(())
    }

    /// Adds a copy of the network for a counter-example inside `bad`.
    fn refine(&mut self, engine: &mut Engine, question: &Question, bad: &BadSpace) -> Result<(), Stop> {
        let (solver, problem) = (&mut engine.solver, &question.problem);
        let mut x = self.adverse.clone();
        let wrong = problem.marker.iter().map(|atom| atom.dual());
        let trap_space = engine.verifier.counter_example(solver, problem, bad, &self.adverse)?;
        wrong.chain(trap_space).for_each(|atom| x[atom.signal()] = atom);
        self.refinements += 1;
        valid(match self.method {
            Method::Cegar1 => self.abstraction.require_not_minimal(solver, &problem.circuit, &x),
            _ => self.abstraction.require_good_within(solver, &problem.circuit, &x),
        });
        Ok(())
    }

    /// About what the loop holds beyond the solver.
    fn bytes(&self) -> usize {
        self.answers.first().map_or(0, |answer| self.answers.len() * (size_of_val(answer) + size_of_val(&**answer)))
    }

    /// Takes the abstraction out of `solver`.
    pub fn retire(self, solver: &mut Solver) {
        self.abstraction.regions().iter().for_each(|&region| valid(solver.retire(region)));
    }

    pub fn refinements(&self) -> u64 {
        self.refinements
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
