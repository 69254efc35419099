//! The solver's state, and the methods that build a formula.

use crate::{
    Call, Config, Error, Interrupt, Lit, Outcome, Proof, Propagator, PropagatorStats, Region, Stats, Subscriptions,
    Switch, Var,
    analyze::Analysis,
    call::Request,
    clauses::{ClauseRef, Clauses, Kind},
    focus::Focus,
    host::Host,
    order::Order,
    propagate::Batch,
    reduce::Reductions,
    regions::Regions,
    repair::Repair,
    restart::Restarts,
    search::Step,
    share::Shared,
    switches::{Switches, Unit},
    trail::{FALSE, OPEN, Reason, TRUE, Trail, VarData},
    watches::Watches,
};

/// Logs an event for the benchmarks. Without the feature `record` it compiles to nothing.
macro_rules! log {
    ($solver:ident, $($event:tt)+) => {
        #[cfg(feature = "record")]
        $solver.log.push(|| crate::record::Event::$($event)+);
    };
}

/// An incremental SAT solver. Clauses, propagators and regions can be added between any two calls.
pub struct Solver {
    pub(crate) config: Config,
    pub(crate) trail: Trail,
    pub(crate) clauses: Clauses,
    pub(crate) watches: Watches,
    pub(crate) order: Order,
    pub(crate) regions: Regions,
    pub(crate) focus: Focus,
    pub(crate) switches: Switches,
    pub(crate) host: Host,
    pub(crate) analysis: Analysis,
    pub(crate) restarts: Restarts,
    pub(crate) reductions: Reductions,
    pub(crate) repair: Repair,
    /// Some phase has been fixed, which a repaired model would not heed.
    pub(crate) fixes_phases: bool,
    pub(crate) steps: Vec<Step>,
    pub(crate) batch: Batch,
    pub(crate) shared: Shared,
    pub(crate) stats: Stats,
    pub(crate) interrupt: Interrupt,
    pub(crate) deadline: Option<std::time::Instant>,
    /// The clauses before this one are older than the call in hand.
    pub(crate) first_of_call: ClauseRef,
    /// The formula has no model, whatever is assumed.
    pub(crate) contradicted: bool,
    pub(crate) fault: Option<Error>,
    /// Still set after a call if that call has panicked.
    in_call: bool,
    pub(crate) proof: Option<Box<Proof>>,
    retired_vars: Vec<Var>,
    recycled_vars: Vec<Var>,
    scratch: Vec<Lit>,
    #[cfg(feature = "record")]
    pub(crate) log: crate::record::Log,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver").field("vars", &self.var_count()).field("stats", &self.stats).finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver with no variables.
    pub fn new() -> Self {
        Self::with_config(Config::default())
    }

    /// A solver with no variables and the given schedules.
    pub fn with_config(config: Config) -> Self {
        Solver {
            config,
            trail: Trail::default(),
            clauses: Clauses::default(),
            watches: Watches::default(),
            order: Order::default(),
            regions: Regions::default(),
            focus: Focus::default(),
            switches: Switches::default(),
            host: Host::default(),
            analysis: Analysis::default(),
            restarts: Restarts::default(),
            reductions: Reductions::default(),
            repair: Repair::default(),
            fixes_phases: false,
            steps: Vec::new(),
            batch: Batch::default(),
            shared: Shared::default(),
            stats: Stats::default(),
            interrupt: Interrupt::new(),
            deadline: None,
            first_of_call: ClauseRef(0),
            contradicted: false,
            fault: None,
            in_call: false,
            proof: None,
            retired_vars: Vec::new(),
            recycled_vars: Vec::new(),
            scratch: Vec::new(),
            #[cfg(feature = "record")]
            log: crate::record::Log::new(),
        }
    }

    /// A solver that writes a DRAT proof. Once a call finds no model and an empty core, the proof refutes the clauses
    /// and lemmas added so far. Switched clauses, propagators and retiring are refused with [`Error::Unprovable`].
    pub fn with_proof(config: Config, proof: Proof) -> Self {
        Solver { proof: Some(Box::new(proof)), ..Self::with_config(config) }
    }

    /// Flushes and drops the proof, if there is one. Returns the first error that writing it met.
    pub fn finish_proof(&mut self) -> std::io::Result<()> {
        self.proof.take().map_or(Ok(()), |proof| proof.finish())
    }

    /// A new variable of [`Region::BASE`]. Until conflicts say otherwise, older variables are decided first.
    pub fn new_var(&mut self) -> Var {
        self.make_var(Region::BASE)
    }

    /// A new variable of `region`.
    pub fn new_var_in(&mut self, region: Region) -> Result<Var, Error> {
        self.check_region(region)?;
        Ok(self.make_var(region))
    }

    fn make_var(&mut self, region: Region) -> Var {
        self.repair.formula_changed(self.stats.propagations);
        let var = self.recycled_vars.pop().unwrap_or_else(|| {
            self.watches.add_var();
            self.analysis.add_var();
            self.focus.add_var();
            self.trail.add_var(region)
        });
        self.trail.vars[var.index()].region = region;
        self.trail.phases[var.index()] = false;
        self.order.add_var(var, region);
        log!(self, NewVar(var, region));
        var
    }

    /// One more than the highest number of a variable.
    pub fn var_count(&self) -> usize {
        self.trail.vars.len()
    }

    /// A new, empty region.
    pub fn new_region(&mut self) -> Region {
        log!(self, NewRegion);
        self.order.add_region();
        self.regions.add()
    }

    /// Drops the variables of `region`, with every clause and propagator that mentions one.
    ///
    /// What the solver has learned from them about other variables may stay. To leave no trace, let the region only
    /// define its own variables, or make its constraints depend on a literal of the region that calls assume.
    /// This reads the whole formula, so retire in batches where regions are small and many.
    pub fn retire(&mut self, region: Region) -> Result<(), Error> {
        self.check_region(region)?;
        if region == Region::BASE {
            return Err(Error::RetiredBase);
        }
        self.check_no_proof()?;
        self.repair.formula_changed(self.stats.propagations);
        log!(self, Retire(region));
        self.shared.retire(region);
        let vars = self.remove_region(region);
        self.retired_vars.extend(vars);
        self.check_fault()
    }

    /// Lets new variables take the numbers of those retired so far, so that a long run of short-lived regions needs
    /// bounded memory. The use of such a retired variable is then no longer caught.
    pub fn recycle_retired(&mut self) {
        log!(self, RecycleRetired);
        self.recycled_vars.append(&mut self.retired_vars);
        self.recycled_vars.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// A new switch. See [`add_clause_unless`](Self::add_clause_unless).
    pub fn new_switch(&mut self) -> Switch {
        log!(self, NewSwitch);
        self.switches.add()
    }

    /// Adds the clause "one of `lits` is true".
    pub fn add_clause(&mut self, lits: &[Lit]) -> Result<(), Error> {
        self.add(lits, &[], Kind::Given)
    }

    /// Adds a clause that binds except in the calls that turn on one of `switches`.
    ///
    /// This has the effect of selector literals that every call assumes false unless it says otherwise, but a switch
    /// that stays off costs a call nothing.
    pub fn add_clause_unless(&mut self, lits: &[Lit], switches: &[Switch]) -> Result<(), Error> {
        self.check_switches(switches)?;
        if !switches.is_empty() {
            self.check_no_proof()?;
        }
        self.add(lits, switches, Kind::Given)
    }

    /// Adds a clause that the solver may forget once it has long been idle, like one that it learned itself.
    pub fn add_lemma(&mut self, lits: &[Lit]) -> Result<(), Error> {
        self.add(lits, &[], Kind::Lemma)
    }

    /// Forgets every learned clause and lemma, and undoes the trail. Single literals that are known to hold stay.
    pub fn forget_learned(&mut self) {
        log!(self, ForgetLearned);
        self.remove_learned();
    }

    fn add(&mut self, given: &[Lit], switches: &[Switch], kind: Kind) -> Result<(), Error> {
        self.check_lits(given)?;
        log!(self, AddClause { lits: given.to_vec(), switches: switches.to_vec(), is_lemma: kind == Kind::Lemma });
        if self.contradicted {
            return Ok(());
        }
        self.repair.formula_changed(self.stats.propagations);
        let mut lits = std::mem::take(&mut self.scratch);
        lits.clear();
        lits.extend(given.iter().filter(|&&lit| self.trail.root_value(lit) != FALSE));
        lits.sort_unstable();
        lits.dedup();
        let satisfied = lits.iter().any(|&lit| self.trail.root_value(lit) == TRUE)
            || lits.windows(2).any(|pair| pair[0] == !pair[1]);
        if !satisfied {
            if lits.is_empty() && !switches.is_empty() {
                // A false literal stays, so that the clause is retired with it.
                lits.extend(given.first());
            }
            if let Some(proof) = self.proof.as_mut().filter(|_| (1..given.len()).contains(&lits.len())) {
                proof.add(&lits);
            }
            self.attach(&mut lits, switches, kind);
        }
        self.scratch = lits;
        Ok(())
    }

    /// Stores a simplified clause. It undoes only the levels at which the clause would have implied something.
    fn attach(&mut self, lits: &mut [Lit], switches: &[Switch], kind: Kind) {
        match (&*lits, switches) {
            ([], []) => return self.contradict(),
            (&[lit], []) => {
                self.backtrack(0);
                return self.trail.assign(lit, Reason::None);
            }
            ([] | [_], _) => {
                let kept = self.steps.iter().take_while(|&&step| step != Step::Units).count();
                self.backtrack(kept as u32);
                let clause = self.clauses.add(lits, switches, kind, 1);
                return match lits.first() {
                    Some(&lit) => self.switches.units.push(Unit { lit, reason: Reason::Long(clause) }),
                    None => self.switches.empty.push(clause),
                };
            }
            _ => {}
        }
        if self.trail.level() > 0 {
            let false_at =
                |lit: Lit| if self.trail.value(lit) == FALSE { self.trail.data(lit).level } else { u32::MAX };
            for watch in 0..2 {
                let best = (watch..lits.len()).max_by_key(|&i| false_at(lits[i])).unwrap_or(watch);
                lits.swap(watch, best);
            }
            let level = false_at(lits[1]);
            if self.trail.value(lits[0]) != TRUE || self.trail.data(lits[0]).level > level {
                self.backtrack(level - 1);
            }
        }
        self.regions.link(lits.iter().map(|&lit| self.trail.data(lit).region));
        debug_assert!(self.trail.root_value(lits[0]) == OPEN && self.trail.root_value(lits[1]) == OPEN);
        if kind == Kind::Lemma {
            self.stats.learned += 1;
            self.stats.learned_kept += 1;
        }
        if lits.len() == 2 && switches.len() <= 1 {
            let switch = switches.first().copied().unwrap_or(Switch::NONE);
            self.watches.add_binary(lits[0], lits[1], switch, kind == Kind::Lemma);
        } else {
            let clause = self.clauses.add(lits, switches, kind, lits.len() as u32);
            self.watches.add_long(lits[0], lits[1], clause);
        }
    }

    /// Records that the clauses have no model.
    pub(crate) fn contradict(&mut self) {
        if let Some(proof) = self.proof.as_mut().filter(|_| !self.contradicted) {
            proof.add(&[]);
        }
        self.contradicted = true;
    }

    /// Adds a propagator, which binds in the calls that ask about `region`. This undoes the trail.
    pub fn add_propagator(&mut self, region: Region, mut propagator: impl Propagator + 'static) -> Result<(), Error> {
        self.check_region(region)?;
        self.check_no_proof()?;
        let mut wants = Subscriptions::default();
        propagator.subscribe(&mut wants);
        self.check_lits(&wants.mentioned)?;
        wants.watched.iter().try_for_each(|&(lit, _)| self.check_lits(&[lit]))?;
        log!(self, AddPropagator(propagator.name()));
        self.backtrack(0);
        let lits = wants.watched.iter().map(|(lit, _)| lit).chain(&wants.mentioned);
        self.regions.link(lits.map(|&lit| self.trail.data(lit).region).chain([region]));
        self.host.add(Box::new(propagator), wants, region, &self.trail);
        Ok(())
    }

    /// Makes `lit` the first guess for its variable. After that the solver guesses the value that it last had.
    pub fn suggest_phase(&mut self, lit: Lit) -> Result<(), Error> {
        self.set_phase(lit, false)
    }

    /// Makes `lit` the guess for its variable from now on.
    pub fn fix_phase(&mut self, lit: Lit) -> Result<(), Error> {
        self.set_phase(lit, true)
    }

    fn set_phase(&mut self, lit: Lit, pinned: bool) -> Result<(), Error> {
        self.check_lits(&[lit])?;
        self.repair.formula_changed(self.stats.propagations);
        log!(self, SetPhase { lit, fixed: pinned });
        self.fixes_phases |= pinned;
        // Undoing the variable later would save its value over the suggestion.
        if !pinned && self.trail.value(lit) == FALSE && self.trail.data(lit).level > 0 {
            self.backtrack(self.trail.data(lit).level - 1);
        }
        self.trail.phases[lit.var().index()] = lit.is_positive();
        self.order.fix_phase(lit.var(), pinned.then_some(lit.is_positive()));
        Ok(())
    }

    /// Looks for a model of the whole formula in which `assumptions` hold.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Outcome<'_>, Error> {
        self.call().assume(assumptions).solve()
    }

    /// Begins a call with more to it than assumptions: budgets, regions, switches or a brancher.
    #[inline]
    pub fn call<'a>(&mut self) -> Call<'_, 'a> {
        Call { solver: self, request: Request::default() }
    }

    /// The flag that stops this solver.
    pub fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }

    /// Makes the solver heed `interrupt` in place of its own flag, so that one flag can stop several solvers.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.interrupt = interrupt;
    }

    /// Stops every call that still meets conflicts at `deadline`. A call with no conflict never reads the clock.
    pub fn set_deadline(&mut self, deadline: Option<std::time::Instant>) {
        self.deadline = deadline;
    }

    /// The work done so far.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The work of the propagators, by name.
    pub fn propagator_stats(&self) -> &[PropagatorStats] {
        &self.host.stats
    }

    /// About how many bytes the variables, clauses and propagators take.
    pub fn memory(&self) -> usize {
        const OTHER_TABLES: usize = 64;
        self.clauses.bytes()
            + self.watches.bytes()
            + self.repair.bytes()
            + self.host.bytes()
            + self.var_count() * (size_of::<VarData>() + OTHER_TABLES)
    }

    pub(crate) fn check_lits(&self, lits: &[Lit]) -> Result<(), Error> {
        let live = |lit: &&Lit| self.trail.vars.get(lit.var().index()).is_some_and(|v| self.regions.is_live(v.region));
        lits.iter().find(|lit| !live(lit)).map_or(Ok(()), |lit| Err(Error::UnknownVar(lit.var())))
    }

    pub(crate) fn check_switches(&self, switches: &[Switch]) -> Result<(), Error> {
        switches.iter().find(|&&s| !self.switches.knows(s)).map_or(Ok(()), |&s| Err(Error::UnknownSwitch(s)))
    }

    pub(crate) fn check_region(&self, region: Region) -> Result<(), Error> {
        if self.regions.is_live(region) { Ok(()) } else { Err(Error::UnknownRegion(region)) }
    }

    fn check_no_proof(&self) -> Result<(), Error> {
        if self.proof.is_some() { Err(Error::Unprovable) } else { Ok(()) }
    }

    /// Does `work`, which runs the user's code, unless earlier work has panicked.
    #[inline]
    pub(crate) fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Error> {
        if std::mem::replace(&mut self.in_call, true) {
            return Err(Error::Poisoned);
        }
        let result = work(self);
        self.in_call = false;
        Ok(result)
    }

    #[inline]
    pub(crate) fn check_fault(&self) -> Result<(), Error> {
        self.fault.clone().map_or(Ok(()), Err)
    }
}
