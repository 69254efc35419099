//! The CDCL loop.
//!
//! The first levels of a call are its *steps*: one a premise, then one for the switched unit clauses, then one an
//! assumption. `Solver::steps` lists the steps that are on the trail and free of conflict, so the next call keeps
//! the ones that it shares.

use crate::{
    Decision, Error, Lit, Solver, Stop, Switch,
    analyze::Cause,
    call::Request,
    clauses::Kind,
    propagate::Violated,
    switches::Unit,
    trail::{FALSE, OPEN, Reason},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Assume(Lit),
    Units,
}

pub(crate) enum Ending {
    Sat,
    /// There is a model, which is the kept one.
    Repaired,
    Unsat(Cause),
    Stopped(Stop),
}

/// The steps of one call.
struct Plan<'a> {
    premises: &'a [Lit],
    assumptions: &'a [Lit],
    /// The level of the last premise, or of the unit clauses. The search stays at or above it.
    floor: usize,
}

impl Plan<'_> {
    #[inline]
    fn step(&self, index: usize) -> Option<Step> {
        match index.checked_sub(self.floor) {
            Some(rest) => self.assumptions.get(rest).copied().map(Step::Assume),
            None => Some(self.premises.get(index).copied().map_or(Step::Units, Step::Assume)),
        }
    }
}

impl Solver {
    pub(crate) fn search(&mut self, mut request: Request<'_>) -> Result<Ending, Error> {
        let plan = self.begin_call(&request)?;
        let start = self.stats.conflicts;
        let conflict_limit = start.saturating_add(request.conflicts.unwrap_or(u64::MAX));
        let propagation_limit = self.stats.propagations.saturating_add(request.propagations.unwrap_or(u64::MAX));
        let is_plain = request.regions.is_none()
            && request.brancher.is_none()
            && self.host.is_empty()
            && !self.switches.any_made()
            && !self.fixes_phases;
        let mut undone = true;
        while !self.contradicted {
            if let Err(violated) = self.propagate() {
                undone = true;
                if let Some(cause) = self.resolve(violated, &plan)? {
                    return Ok(Ending::Unsat(cause));
                }
                if self.stats.conflicts - start > self.config.easy_conflicts {
                    self.order.use_heap(&self.regions.active, &self.trail);
                }
                continue;
            }
            if let Some(step) = plan.step(self.trail.level() as usize) {
                match self.take_step(step) {
                    Ok(()) => continue,
                    Err(cause) => return Ok(Ending::Unsat(cause)),
                }
            }
            if self.interrupt.is_raised() {
                return Ok(Ending::Stopped(Stop::Interrupted));
            }
            if self.stats.conflicts > conflict_limit || self.stats.propagations > propagation_limit {
                return Ok(Ending::Stopped(Stop::Budget));
            }
            if undone {
                if self.stats.conflicts > start && self.deadline.is_some_and(|end| std::time::Instant::now() >= end) {
                    return Ok(Ending::Stopped(Stop::Deadline));
                }
                if self.proof.as_ref().is_some_and(|proof| proof.has_failed()) {
                    return Ok(Ending::Stopped(Stop::ProofFailed));
                }
                if self.restarts.take_due(self.config.restart_interval) {
                    self.stats.restarts += 1;
                    self.backtrack((plan.floor + plan.assumptions.len()) as u32);
                    continue;
                }
                self.reduce_if_due();
            }
            let was_undone = std::mem::take(&mut undone);
            let lit =
                match request.brancher.as_mut().map_or(Decision::Defer, |b| b.decide(self.trail.view(), was_undone)) {
                    Decision::Try(lit) if self.is_asked_about(lit) && self.trail.value(lit) == OPEN => lit,
                    Decision::Try(lit) => return Err(Error::BadDecision(lit)),
                    Decision::Accept => return Ok(Ending::Sat),
                    Decision::Defer if self.focus.is_on() => {
                        self.set_focus(&[]);
                        undone = true;
                        continue;
                    }
                    Decision::Defer if is_plain && self.repair.is_ready() && !self.order.uses_heap() => {
                        let Some(lit) = self.repair.decide(&self.trail, was_undone) else {
                            self.stats.repaired += 1;
                            return Ok(Ending::Repaired);
                        };
                        lit
                    }
                    Decision::Defer => match self.order.pick(&self.regions, &self.trail) {
                        Some(lit) => lit,
                        None => {
                            if is_plain {
                                self.keep_model();
                            }
                            return Ok(Ending::Sat);
                        }
                    },
                };
            self.stats.decisions += 1;
            self.trail.open_level();
            self.trail.assign(lit, Reason::None);
        }
        Ok(Ending::Unsat(Cause::Formula))
    }

    #[inline]
    fn is_asked_about(&self, lit: Lit) -> bool {
        self.trail.vars.get(lit.var().index()).is_some_and(|data| self.regions.is_active(data.region))
    }

    /// Checks the request, and undoes the part of the trail that it does not share with the last one.
    fn begin_call<'a>(&mut self, request: &Request<'a>) -> Result<Plan<'a>, Error> {
        self.check_fault()?;
        self.check_switches(request.switches)?;
        if !self.regions.are_active(request.regions) {
            request.regions.unwrap_or_default().iter().try_for_each(|&region| self.check_region(region))?;
            self.backtrack(0);
            self.regions.activate(request.regions);
        }
        if !self.focus.is(request.focus) {
            request.focus.iter().try_for_each(|var| self.check_lits(&[var.positive()]))?;
            self.set_focus(request.focus);
        }
        let (premises, assumptions) = (request.premises, request.assumptions);
        if let Some(&lit) = premises.iter().chain(assumptions).find(|&&lit| !self.is_asked_about(lit)) {
            self.check_lits(&[lit])?;
            return Err(Error::OutsideRegions(lit));
        }
        let plan = Plan { premises, assumptions, floor: premises.len() + usize::from(self.switches.any_made()) };
        let shared = self.steps.iter().enumerate().take_while(|&(i, &step)| plan.step(i) == Some(step)).count();
        self.order.begin_call(request.brancher.is_some());
        let is_same =
            shared == self.steps.len() && plan.step(shared).is_none() && self.switches.are_on(request.switches);
        if !(request.resumes && is_same) {
            self.backtrack(shared as u32);
        }
        let keep = self.trail.level().min(self.switches.set(request.switches, &self.trail, &self.clauses));
        self.backtrack(keep);
        self.restarts.begin_call();
        if !self.contradicted {
            self.sweep_if_due();
            self.reduce_if_due();
        }
        self.first_of_call = self.clauses.end();
        self.stats.calls += 1;
        self.stats.assumptions_reused += u64::from(keep);
        Ok(plan)
    }

    #[inline]
    fn take_step(&mut self, step: Step) -> Result<(), Cause> {
        match step {
            Step::Assume(lit) => {
                let value = self.trail.value(lit);
                if value == FALSE {
                    return Err(Cause::Assumption(lit));
                }
                self.trail.open_level();
                if value == OPEN {
                    self.trail.assign(lit, Reason::None);
                }
            }
            Step::Units => {
                self.trail.open_level();
                self.assert_units().map_err(Cause::Conflict)?;
            }
        }
        self.steps.push(step);
        Ok(())
    }

    /// Learns from a conflict and jumps back, or returns why the call has no model.
    fn resolve(&mut self, violated: Violated, plan: &Plan<'_>) -> Result<Option<Cause>, Error> {
        self.check_fault()?;
        self.stats.conflicts += 1;
        // A propagator may notice a conflict some levels late.
        let level = self.level_of(violated);
        self.backtrack(level);
        if level == 0 {
            self.contradict();
            return Ok(Some(Cause::Formula));
        }
        if level as usize <= plan.floor {
            self.steps.truncate(level as usize - 1);
            return Ok(Some(Cause::Conflict(violated)));
        }
        if self.catch_up(violated, plan.floor as u32) {
            return Ok(None);
        }
        let lbd = self.analyze(violated);
        self.check_fault()?;
        self.restarts.learned(lbd);
        self.learn(lbd, plan.floor as u32);
        Ok(None)
    }

    /// Stores the clause that analysis found, jumps back, and asserts its first literal.
    fn learn(&mut self, lbd: u32, floor: u32) {
        let lits = &mut self.analysis.lits;
        let mut level = 0;
        if let Some(highest) = (1..lits.len()).max_by_key(|&i| self.trail.data(lits[i]).level) {
            lits.swap(1, highest);
            level = self.trail.data(lits[1]).level;
        }
        let is_fact = lits.len() == 1 && self.analysis.switches.is_empty();
        let level = if is_fact { 0 } else { level.max(floor) };
        self.backtrack(level);
        self.stats.learned += 1;
        self.stats.learned_kept += 1;
        let (lits, switches) = (&self.analysis.lits[..], &self.analysis.switches[..]);
        if let Some(proof) = &mut self.proof {
            proof.add(lits);
        }
        if switches.is_empty() {
            self.shared.offer(lits, &self.trail);
        }
        let reason = match (lits, switches) {
            ([_], []) => Reason::None,
            (&[a, b], []) if self.is_asked_about(a) && self.is_asked_about(b) => {
                self.watches.add_binary(a, b, Switch::NONE, true);
                Reason::Binary(b, Switch::NONE)
            }
            _ => {
                let clause = self.clauses.add(lits, switches, Kind::Learned, lbd);
                self.clauses.set_grace(clause, u32::from(!self.order.uses_heap()));
                if !switches.is_empty() {
                    self.reductions.switched.push(clause);
                }
                match *lits {
                    [a, b, ..] => self.watches.add_long(a, b, clause),
                    _ => self.switches.units.push(Unit { lit: lits[0], reason: Reason::Long(clause) }),
                }
                Reason::Long(clause)
            }
        };
        self.trail.assign(lits[0], reason);
    }
}
