//! A random sequence of solver calls, with every answer checked. This is also the body of a fuzz target.
//!
//! Each call differs little from the last, so that much of the trail is reused.

pub mod choices;
mod formula;
mod mocks;
mod reference;

use choices::Choices;
use formula::{Formula, Source};
use mocks::{HiddenClauses, RandomBrancher};
use trapline_solver::{Assignment, Config, Lit, Outcome, Region, Solver, Stats, Stop, Switch};

/// How many calls ended in each way, and the solver's own counters.
#[derive(Debug, Default)]
pub struct Tally {
    pub models: u64,
    pub cores: u64,
    pub switched_cores: u64,
    pub stops: u64,
    /// Not calls, but the learned clauses that were shared.
    pub shared: u64,
    pub stats: Stats,
}

/// Runs the sequence that `seed` and `bytes` choose. Panics at a wrong answer.
pub fn run(seed: u64, bytes: &[u8]) -> Tally {
    let mut choices = Choices::new(seed, bytes);
    let mut config = Config::default();
    config.restart_interval = choices.pick(&[1, 1, 2, 50]);
    config.reduce_interval = choices.pick(&[1, 1, 3, 1000]);
    config.repair_delay = choices.pick(&[0, 0, 1]);
    config.sweep_interval = choices.pick(&[0, 0, 2, 40]);
    config.easy_conflicts = choices.pick(&[0, 1, 3, 40]);
    let mut run = Run {
        solver: Solver::with_config(config),
        formula: Formula::default(),
        regions: vec![Region::BASE],
        switches: Vec::new(),
        question: Question::default(),
        sharing: None,
        tally: Tally::default(),
        short_clauses: choices.pick(&[2, 6, 40]),
        choices,
    };
    run.begin();
    for _ in 0..run.choices.pick(&[20, 40, 80]) {
        if !run.step() {
            break;
        }
    }
    Tally { stats: run.solver.stats().clone(), ..run.tally }
}

#[derive(Default)]
struct Question {
    regions: Option<Vec<Region>>,
    switches: Vec<Switch>,
    premises: Vec<Lit>,
    assumptions: Vec<Lit>,
}

struct Run<'a> {
    solver: Solver,
    formula: Formula,
    regions: Vec<Region>,
    switches: Vec<Switch>,
    question: Question,
    /// The region and the greatest length of the learned clauses that were last asked for.
    sharing: Option<(Region, usize)>,
    tally: Tally,
    /// One clause in this many has under three literals.
    short_clauses: usize,
    choices: Choices<'a>,
}

impl Run<'_> {
    fn begin(&mut self) {
        self.add_var(Region::BASE);
        (0..self.choices.below(3)).for_each(|_| self.regions.push(self.solver.new_region()));
        (0..self.choices.pick(&[0, 1, 3, 8])).for_each(|_| self.switches.push(self.solver.new_switch()));
        let vars = self.choices.pick(&[3, 6, 10, 14, 20, 30]);
        for _ in 0..vars {
            let region = self.choices.pick(&self.regions);
            self.add_var(region);
        }
        let most = if self.short_clauses > 10 { 4 } else { 2 };
        if self.choices.one_in(2) {
            (0..vars * (most - self.choices.below(2))).for_each(|_| self.add_clause());
        } else {
            (0..vars.min(16)).for_each(|_| self.add_parity());
        }
    }

    /// Returns whether there is any point in going on.
    fn step(&mut self) -> bool {
        match self.choices.below(42) {
            0..22 => {
                let goes_on = self.call();
                self.check_shared();
                return goes_on;
            }
            22..29 => self.add_clause(),
            29 => self.add_parity(),
            30 => {
                let lits = self.clause();
                self.solver.add_lemma(&lits).unwrap();
                self.formula.add(&lits, &[], Source::Lemma);
            }
            31..34 => self.add_propagator(),
            34 => self.switches.push(self.solver.new_switch()),
            35 => {
                let region = self.solver.new_region();
                self.regions.push(region);
                (0..self.choices.below(6)).for_each(|_| self.add_var(region));
            }
            36 => {
                let region = self.choices.pick(&self.regions);
                self.add_var(region);
            }
            37 => self.retire(),
            38 => {
                self.solver.forget_learned();
            }
            39 => {
                let wanted = (self.choices.pick(&self.regions), self.choices.pick(&[1, 2, 3, 30]));
                self.solver.share_learned(wanted.0, wanted.1).unwrap();
                self.sharing = Some(wanted);
            }
            _ => {
                let lit = self.lit();
                if self.choices.one_in(2) { self.solver.fix_phase(lit) } else { self.solver.suggest_phase(lit) }
                    .unwrap();
            }
        }
        true
    }

    fn add_var(&mut self, region: Region) {
        if self.formula.has_room() {
            self.formula.add_var(self.solver.new_var_in(region).unwrap(), region);
        }
    }

    fn lit(&mut self) -> Lit {
        self.choices.pick(&self.formula.vars).0.lit(self.choices.one_in(2))
    }

    fn clause(&mut self) -> Vec<Lit> {
        let lens: &[usize] = if self.choices.one_in(self.short_clauses) { &[2, 2, 2, 2, 1] } else { &[3, 3, 3, 3, 5] };
        (0..self.choices.pick(lens)).map(|_| self.lit()).collect()
    }

    fn some_switches(&mut self) -> Vec<Switch> {
        let count = if self.switches.is_empty() { 0 } else { self.choices.pick(&[0, 0, 1, 1, 1, 2, 3]) };
        (0..count).map(|_| self.choices.pick(&self.switches)).collect()
    }

    fn add_clause(&mut self) {
        let switches = self.some_switches();
        let lits = if !switches.is_empty() && self.choices.one_in(250) { Vec::new() } else { self.clause() };
        self.add(&lits, &switches);
    }

    /// Parity constraints propagate late, so even a few variables give many conflicts.
    fn add_parity(&mut self) {
        let (lits, switches) = ([(); 4].map(|()| self.lit()), self.some_switches());
        for signs in (0..16u8).filter(|signs| signs.count_ones() % 2 == 0) {
            self.add(&[0, 1, 2, 3].map(|i| if signs >> i & 1 == 1 { !lits[i] } else { lits[i] }), &switches);
        }
    }

    fn add(&mut self, lits: &[Lit], switches: &[Switch]) {
        self.solver.add_clause_unless(lits, switches).unwrap();
        self.formula.add(lits, switches, Source::Clause);
    }

    fn add_propagator(&mut self) {
        let mut clauses: Vec<Vec<Lit>> = (0..=self.choices.below(5)).map(|_| self.clause()).collect();
        for clause in &mut clauses {
            clause.sort_unstable();
            clause.dedup();
        }
        let region = self.choices.pick(&self.regions);
        let source = Source::Propagator(region, self.formula.set_of(clauses.iter().flatten()).vars());
        clauses.iter().for_each(|clause| self.formula.add(clause, &[], source));
        self.solver.add_propagator(region, HiddenClauses::new(clauses, &mut self.choices)).unwrap();
    }

    fn retire(&mut self) {
        let region = self.choices.pick(&self.regions);
        if region != Region::BASE {
            self.solver.retire(region).unwrap();
            self.formula.retire(region);
            self.regions.retain(|&other| other != region);
            self.question.regions.iter_mut().for_each(|regions| regions.retain(|&other| other != region));
            let live = |lit: &Lit| self.formula.vars.iter().any(|&(var, _)| var == lit.var());
            self.question.premises.retain(live);
            self.question.assumptions.retain(live);
        }
        if self.choices.one_in(2) {
            self.solver.recycle_retired();
        }
    }

    /// Each shared clause is one that was asked for, and follows from the formula with every switch on.
    fn check_shared(&mut self) {
        for clause in self.solver.take_shared() {
            let (region, max_len) = self.sharing.expect("nothing is shared unasked");
            assert!(clause.len() <= max_len);
            assert!(clause.iter().all(|lit| self.formula.vars.contains(&(lit.var(), region))));
            self.formula.check_core(&clause.iter().map(|&lit| !lit).collect::<Vec<_>>(), &[]);
            self.tally.shared += 1;
        }
    }

    /// Changes the question a little. Returns a literal of each variable that it asks about.
    fn vary_question(&mut self) -> Vec<Lit> {
        let (question, choices) = (&mut self.question, &mut self.choices);
        if choices.one_in(8) {
            let some = choices.one_in(2);
            question.regions = some.then(|| self.regions.iter().copied().filter(|_| !choices.one_in(4)).collect());
        }
        for _ in 0..choices.below(3).min(self.switches.len()) {
            let switch = choices.pick(&self.switches);
            match question.switches.iter().position(|&on| on == switch) {
                Some(at) if !choices.one_in(10) => drop(question.switches.remove(at)),
                _ => question.switches.push(switch),
            }
        }
        let asked = self.formula.lits_in(question.regions.as_ref().unwrap_or(&self.regions));
        for (lits, rarity) in [(&mut question.premises, 3), (&mut question.assumptions, 1)] {
            lits.retain(|lit| asked.contains(&lit.var().positive()));
            if choices.one_in(rarity) && !asked.is_empty() {
                lits.truncate(choices.below(lits.len() + 1));
                lits.extend((0..choices.below(3)).map(|_| choices.pick(&asked).var().lit(choices.one_in(2))));
            }
        }
        asked
    }

    fn call(&mut self) -> bool {
        let lits = self.vary_question();
        let Run { solver, formula, question, choices, tally, .. } = self;
        let asked = formula.set_of(&lits).vars();
        // The same focus must come up often, since a call then keeps the trail of the one before.
        let (is_guided, step) = (choices.one_in(3), choices.below(4));
        let focused = lits.iter().filter(|_| is_guided && step > 1).step_by(step.max(1));
        let focus: Vec<_> = focused.map(|lit| lit.var()).collect();
        let assumed = || question.premises.iter().chain(&question.assumptions);
        let check = |assignment: Assignment<'_>| {
            assert!(assumed().all(|&lit| assignment.is_true(lit)));
            formula.check_propagated(assignment, asked, &question.switches, !focus.is_empty());
        };
        let interrupt = solver.interrupt();
        if choices.one_in(40) {
            interrupt.raise();
        }
        let mut brancher = RandomBrancher {
            lits,
            check: &check,
            interrupt: interrupt.clone(),
            choices: Choices::new(choices.seed(), &[]),
            shown: None,
            accepted: false,
        };
        let mut call =
            solver.call().premises(&question.premises).assume(&question.assumptions).switch_on(&question.switches);
        if let Some(regions) = &question.regions {
            call = call.regions(regions);
        }
        if is_guided {
            call = call.brancher(&mut brancher).focus(&focus);
        }
        call = call.resume(choices.one_in(3));
        let limit = choices.below(16);
        call = match limit {
            0 => call.conflict_budget(choices.below(3) as u64),
            1 => call.propagation_budget(choices.below(20) as u64),
            _ => call,
        };
        match call.solve().unwrap() {
            Outcome::Sat(model) => {
                tally.models += 1;
                check(model);
                if !brancher.accepted {
                    formula.check_whole(model, asked, question.regions.as_ref().unwrap_or(&self.regions));
                }
            }
            Outcome::Unsat(refutation) => {
                let core = refutation.core().unwrap();
                tally.cores += 1;
                tally.switched_cores += u64::from(!core.switches().is_empty());
                assert!(core.lits().iter().all(|lit| assumed().any(|other| other == lit)));
                assert!(core.switches().iter().all(|switch| !question.switches.contains(switch)));
                formula.check_core(core.lits(), core.switches());
                if core.lits().is_empty() && core.switches().is_empty() && choices.one_in(3) {
                    return false;
                }
            }
            Outcome::Stopped(stop) => {
                tally.stops += 1;
                assert!(if interrupt.is_raised() {
                    stop == Stop::Interrupted
                } else {
                    stop == Stop::Budget && limit < 2
                });
            }
        }
        interrupt.clear();
        true
    }
}
