//! Optimisation by cores: as many wishes as can hold together.
//!
//! The method is OLL (Andres, Kaufmann, Matheis and Schaub 2012). It assumes every wish. A core shows that one of its
//! wishes must fail, which raises the lower bound by one. The wishes of the core then give way to a single one, that no
//! second of them fails. If that turns up in a core too, it gives way to the wish that no third fails, and so on. Once
//! the wishes can all hold, every model of them is optimal.
//!
//! It uses nothing but the solver's public interface.

use crate::{Assignment, Brancher, Decision, Error, Lit, Outcome, Refutation, Solver, Stop};

/// The conflicts that a call may take if it only makes a core smaller or stronger.
const SIDE_CONFLICTS: u64 = 200;
/// Such a call also gives up after this many decisions in a row without a conflict. The variables of the last conflicts
/// are decided first, so by then it is most likely on its way to a model, which is dear in a large formula.
const QUIET_DECISIONS: usize = 100;

/// A set of wishes of which as few as possible should fail.
///
/// Clauses and propagators may be added to the solver at any time, since the lower bound stays true. So constraints
/// that are added lazily fit in: tighten, look for a model of the [`wishes`](Self::wishes), and tighten again if the
/// constraints that this brought have left none. Its calls ask about all regions.
///
/// ```
/// use trapline_solver::{Objective, Outcome, Solver, Tightened};
///
/// let mut solver = Solver::new();
/// let [a, b, c] = [(); 3].map(|()| solver.new_var().positive());
/// solver.add_clause(&[!a, !b])?;
/// solver.add_clause(&[!a, !c])?;
///
/// let mut objective = Objective::new([a, b, c]);
/// assert_eq!(objective.tighten(&mut solver, None)?, Tightened::Optimal);
/// assert_eq!(objective.lower_bound(), 1);
/// assert!(matches!(solver.solve(&objective.wishes())?, Outcome::Sat(model) if model.is_false(a)));
/// # Ok::<(), trapline_solver::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Objective {
    wishes: Vec<Wish>,
    /// Cores whose wishes are dropped, and whose successor is not made yet. Waiting until the other wishes can hold
    /// keeps the next cores apart from these, and so small (Berg and Järvisalo 2017).
    pending: Vec<Vec<Lit>>,
    sums: Vec<Sum>,
    lower_bound: usize,
    has_probed: bool,
}

/// How [`Objective::tighten`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tightened {
    /// The lower bound is the optimum, and the models of the objective's wishes are those that reach it.
    Optimal,
    /// The formula has no model at all.
    Unsat,
    /// A call gave up. The lower bound holds, and tightening can go on from here.
    Stopped(Stop),
}

#[derive(Clone, Copy, Debug)]
struct Wish {
    lit: Lit,
    /// If the wish is that at most so many literals of a sum are true: that sum and that number.
    bounds: Option<(usize, usize)>,
}

/// A node of a totalizer (Bailleux and Boufkhad 2003), which grows as higher bounds are asked for.
#[derive(Clone, Debug)]
struct Sum {
    halves: Option<[usize; 2]>,
    len: usize,
    /// `over[k]` is implied if more than `k` of the literals are true.
    over: Vec<Lit>,
}

/// Ends a call, as if it had a model, once it has taken `most` decisions in a row without a conflict.
struct Glance {
    most: usize,
    taken: usize,
}

impl Brancher for Glance {
    fn decide(&mut self, _: Assignment<'_>, undone: bool) -> Decision {
        self.taken = if undone { 0 } else { self.taken + 1 };
        if self.taken < self.most { Decision::Defer } else { Decision::Accept }
    }
}

/// The sorted core of a refutation.
fn core_of(refutation: Refutation<'_>) -> Result<Vec<Lit>, Error> {
    let mut core = refutation.core()?.lits().to_vec();
    core.sort_unstable();
    core.dedup();
    Ok(core)
}

/// A core of `wishes`, if one is quickly found.
fn quick_core(solver: &mut Solver, wishes: &[Lit]) -> Result<Option<Vec<Lit>>, Error> {
    let mut glance = Glance { most: QUIET_DECISIONS, taken: 0 };
    match solver.call().assume(wishes).conflict_budget(SIDE_CONFLICTS).brancher(&mut glance).solve()? {
        Outcome::Unsat(refutation) => core_of(refutation).map(Some),
        Outcome::Sat(_) | Outcome::Stopped(_) => Ok(None),
    }
}

impl Objective {
    /// Each of `wishes` that is false costs 1. A repeated one costs that each time.
    pub fn new(wishes: impl IntoIterator<Item = Lit>) -> Objective {
        let wishes = wishes.into_iter().map(|lit| Wish { lit, bounds: None }).collect();
        Objective { wishes, pending: Vec::new(), sums: Vec::new(), lower_bound: 0, has_probed: false }
    }

    /// In every model, at least this many of the first wishes fail.
    pub fn lower_bound(&self) -> usize {
        self.lower_bound
    }

    /// The wishes that are left. After [`Tightened::Optimal`], assume them to get an optimal model, or add them as
    /// unit clauses to keep the optimum while another objective is pursued.
    pub fn wishes(&self) -> Vec<Lit> {
        self.wishes.iter().map(|wish| wish.lit).collect()
    }

    /// Raises the lower bound until it is the optimum, or until about `conflicts` conflicts are spent.
    pub fn tighten(&mut self, solver: &mut Solver, conflicts: Option<u64>) -> Result<Tightened, Error> {
        let end = solver.stats().conflicts.saturating_add(conflicts.unwrap_or(u64::MAX));
        if !std::mem::replace(&mut self.has_probed, true) {
            self.merge_rivals(solver)?;
        }
        loop {
            let Some(left) = end.checked_sub(solver.stats().conflicts) else {
                return Ok(Tightened::Stopped(Stop::Budget));
            };
            match solver.call().assume(&self.wishes()).conflict_budget(left).solve()? {
                Outcome::Stopped(stop) => return Ok(Tightened::Stopped(stop)),
                Outcome::Sat(_) if self.pending.is_empty() => return Ok(Tightened::Optimal),
                Outcome::Sat(_) => {
                    std::mem::take(&mut self.pending).iter().try_for_each(|core| self.succeed(solver, core))?;
                }
                Outcome::Unsat(refutation) => {
                    let core = core_of(refutation)?;
                    let core = Objective::shrink(solver, &core)?;
                    if core.is_empty() {
                        return Ok(Tightened::Unsat);
                    }
                    self.give_up(solver, core)?;
                }
            }
        }
    }

    /// A part of `core`, a set of assumptions with no model, that has none either. Each literal that stays is either
    /// needed, or could not be shown needless within a small budget.
    pub fn shrink(solver: &mut Solver, core: &[Lit]) -> Result<Vec<Lit>, Error> {
        let (mut core, mut needed) = (core.to_vec(), 0);
        while needed < core.len() && core.len() > 1 {
            // The needed literals come first, so that they stay on the trail.
            let last = core.len() - 1;
            if let Some(smaller) = quick_core(solver, &core[..last])? {
                needed = core[..needed].iter().filter(|lit| smaller.binary_search(lit).is_ok()).count();
                core.retain(|lit| smaller.binary_search(lit).is_ok());
            } else {
                core[needed..].rotate_right(1);
                needed += 1;
            }
        }
        Ok(core)
    }

    /// Counts a core, and drops its wishes.
    fn give_up(&mut self, solver: &mut Solver, core: Vec<Lit>) -> Result<(), Error> {
        self.lower_bound += 1;
        solver.add_clause(&core.iter().map(|&lit| !lit).collect::<Vec<_>>())?;
        for &lit in &core {
            let place = self.wishes.iter().position(|wish| wish.lit == lit).expect("a core holds only wishes");
            if let Some((sum, most)) = self.wishes.remove(place).bounds {
                let next = self.at_most(solver, sum, most + 1)?;
                self.wishes.extend(next);
            }
        }
        if core.len() > 1 {
            self.pending.push(core);
        }
        Ok(())
    }

    /// Adds the wish that only one literal of `core` fails. If that alone is soon refuted, the bound rises at once.
    fn succeed(&mut self, solver: &mut Solver, core: &[Lit]) -> Result<(), Error> {
        let (sum, mut most) = (self.add_sum(core), 1);
        while let Some(wish) = self.at_most(solver, sum, most)? {
            if quick_core(solver, &[wish.lit])?.is_none() {
                self.wishes.push(wish);
                break;
            }
            (self.lower_bound, most) = (self.lower_bound + 1, most + 1);
        }
        Ok(())
    }

    /// The sum of the failures among `wishes`.
    fn add_sum(&mut self, wishes: &[Lit]) -> usize {
        let sum = match *wishes {
            [only] => Sum { halves: None, len: 1, over: vec![!only] },
            _ => {
                let (left, right) = wishes.split_at(wishes.len() / 2);
                Sum { halves: Some([self.add_sum(left), self.add_sum(right)]), len: wishes.len(), over: Vec::new() }
            }
        };
        self.sums.push(sum);
        self.sums.len() - 1
    }

    /// The wish that `sum` is at most `most`, unless it always is.
    fn at_most(&mut self, solver: &mut Solver, sum: usize, most: usize) -> Result<Option<Wish>, Error> {
        let Sum { halves, len, .. } = self.sums[sum];
        while let Some(halves) = halves.filter(|_| self.sums[sum].over.len() < len.min(most + 1)) {
            let bound = self.sums[sum].over.len();
            halves.into_iter().try_for_each(|half| self.at_most(solver, half, bound).map(drop))?;
            let over = solver.new_var().positive();
            let [left, right] = halves.map(|half| &self.sums[half].over);
            for in_left in (0..=bound + 1).filter(|&count| count <= left.len() && bound + 1 - count <= right.len()) {
                let at_least = |half: &[Lit], count: usize| count.checked_sub(1).map(|below| !half[below]);
                let clause = [at_least(left, in_left), at_least(right, bound + 1 - in_left), Some(over)];
                solver.add_clause(&clause.into_iter().flatten().collect::<Vec<_>>())?;
            }
            self.sums[sum].over.push(over);
        }
        Ok(self.sums[sum].over.get(most).map(|&over| Wish { lit: !over, bounds: Some((sum, most)) }))
    }

    /// Finds by propagation groups of wishes of which at most one can hold. All but one of a group are given up at
    /// once, which would otherwise take a core each, and the group becomes the one wish that some member holds.
    fn merge_rivals(&mut self, solver: &mut Solver) -> Result<(), Error> {
        let lits = self.wishes();
        let mut places: Vec<(Lit, usize)> = lits.iter().copied().zip(0..).collect();
        places.sort_unstable();
        let (mut rivals, mut is_gone) = (vec![Vec::new(); lits.len()], vec![false; lits.len()]);
        for (place, &lit) in lits.iter().enumerate() {
            match solver.call().assume(&[lit]).brancher(&mut Glance { most: 0, taken: 0 }).solve()? {
                Outcome::Sat(trail) => {
                    for &implied in trail.lits().iter().rev().take_while(|lit| trail.level(lit.var()) > Some(0)) {
                        if let Ok(at) = places.binary_search_by_key(&!implied, |wish| wish.0) {
                            rivals[place].push(places[at].1);
                            rivals[places[at].1].push(place);
                        }
                    }
                }
                Outcome::Unsat(_) => is_gone[place] = true,
                Outcome::Stopped(_) => return Ok(()),
            }
        }
        self.lower_bound += is_gone.iter().filter(|&&is_gone| is_gone).count();
        for list in &mut rivals {
            list.sort_unstable();
            list.dedup();
        }
        let mut order: Vec<usize> = (0..lits.len()).collect();
        order.sort_by_key(|&place| rivals[place].len());
        let mut merged = Vec::new();
        for first in order {
            let mut others: Vec<usize> = rivals[first].iter().copied().filter(|&other| !is_gone[other]).collect();
            if is_gone[first] || others.is_empty() {
                continue;
            }
            others.sort_by_key(|&place| rivals[place].len());
            let mut group = vec![first];
            for other in others {
                if group.iter().all(|member| rivals[other].binary_search(member).is_ok()) {
                    group.push(other);
                }
            }
            let some = solver.new_var().positive();
            solver.add_clause(&group.iter().map(|&member| lits[member]).chain([!some]).collect::<Vec<_>>())?;
            group.iter().for_each(|&member| is_gone[member] = true);
            self.lower_bound += group.len() - 1;
            merged.push(Wish { lit: some, bounds: None });
        }
        let mut is_gone = is_gone.into_iter();
        self.wishes.retain(|_| is_gone.next() == Some(false));
        self.wishes.extend(merged);
        Ok(())
    }
}
