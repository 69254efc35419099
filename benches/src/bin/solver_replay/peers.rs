//! batsat and CaDiCaL behind one trait.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    hint::black_box,
};

use batsat::{BasicSolver, SolverInterface, lbool};
// The crate builds and links CaDiCaL, but its wrapper cannot set single options, so the C functions are called below.
use cadical as _;

use crate::encoding::{Knob, Setup};

/// An incremental solver. Literals are DIMACS numbers.
pub trait Peer {
    /// Where tuning starts.
    const FIRST_GUESS: &[Knob];
    /// Its knobs besides those of the encoding.
    const KNOBS: &[Knob];

    fn new(setup: &Setup) -> Self;
    fn new_var(&mut self) -> i32;
    fn add_clause(&mut self, lits: &[i32]);
    /// Makes `lit` the guess for its variable, as far as the solver allows.
    fn fix_phase(&mut self, lit: i32);
    /// Whether there is a model. The model is not read.
    fn solve(&mut self, assumptions: &[i32], wants_core: bool) -> bool;
}

/// batsat takes a phase only with a new variable, so variables are made when they are first used.
pub struct Batsat {
    solver: BasicSolver,
    phases: Vec<lbool>,
    vars: Vec<batsat::Var>,
    lits: Vec<batsat::Lit>,
}

impl Batsat {
    fn translate(&mut self, numbers: &[i32]) {
        let fresh = &self.phases[self.vars.len()..];
        self.vars.extend(fresh.iter().map(|&phase| self.solver.new_var(phase, true)));
        self.lits.clear();
        self.lits.extend(numbers.iter().map(|&n| batsat::Lit::new(self.vars[n.unsigned_abs() as usize - 1], n > 0)));
    }
}

impl Peer for Batsat {
    const FIRST_GUESS: &[Knob] = &[Knob::Rebuild];
    const KNOBS: &[Knob] = &[];

    fn new(_: &Setup) -> Self {
        Batsat { solver: BasicSolver::default(), phases: Vec::new(), vars: Vec::new(), lits: Vec::new() }
    }

    fn new_var(&mut self) -> i32 {
        self.phases.push(lbool::UNDEF);
        self.phases.len() as i32
    }

    fn add_clause(&mut self, lits: &[i32]) {
        self.translate(lits);
        self.solver.add_clause_reuse(&mut self.lits);
    }

    fn fix_phase(&mut self, lit: i32) {
        self.phases[lit.unsigned_abs() as usize - 1] = lbool::new(lit > 0);
    }

    /// batsat works out the core whether it is wanted or not.
    fn solve(&mut self, assumptions: &[i32], _: bool) -> bool {
        self.translate(assumptions);
        self.solver.solve_limited(&self.lits) == lbool::TRUE
    }
}

unsafe extern "C" {
    safe fn ccadical_init() -> *mut c_void;
    fn ccadical_release(solver: *mut c_void);
    fn ccadical_configure(solver: *mut c_void, name: *const c_char) -> c_int;
    fn ccadical_set_option(solver: *mut c_void, name: *const c_char, value: c_int);
    fn ccadical_add(solver: *mut c_void, lit: c_int);
    fn ccadical_assume(solver: *mut c_void, lit: c_int);
    fn ccadical_solve(solver: *mut c_void) -> c_int;
    fn ccadical_failed(solver: *mut c_void, lit: c_int) -> c_int;
}

/// Each `unsafe` block below passes `solver`, which is live from `new` to `drop`, and strings that end in a zero.
pub struct Cadical {
    solver: *mut c_void,
    vars: i32,
}

impl Peer for Cadical {
    const FIRST_GUESS: &[Knob] = &[Knob::Rebuild, Knob::Groups, Knob::Plain];
    const KNOBS: &[Knob] = &[Knob::Plain, Knob::FreshTrail, Knob::QueueOnly];

    fn new(setup: &Setup) -> Self {
        const OPTIONS: [(Knob, &CStr, c_int); 4] = [
            (Knob::FixedPhases, c"forcephase", 1),
            (Knob::FreshTrail, c"ilb", 0),
            (Knob::FreshTrail, c"ilbassumptions", 0),
            (Knob::QueueOnly, c"stabilize", 0),
        ];
        let solver = ccadical_init();
        if setup.contains(&Knob::Plain) {
            assert_ne!(unsafe { ccadical_configure(solver, c"plain".as_ptr()) }, 0);
        }
        for (_, name, value) in OPTIONS.iter().filter(|(knob, ..)| setup.contains(knob)) {
            unsafe { ccadical_set_option(solver, name.as_ptr(), *value) };
        }
        Cadical { solver, vars: 0 }
    }

    fn new_var(&mut self) -> i32 {
        self.vars += 1;
        self.vars
    }

    fn add_clause(&mut self, lits: &[i32]) {
        lits.iter().chain(&[0]).for_each(|&lit| unsafe { ccadical_add(self.solver, lit) });
    }

    /// The C interface has one phase for all variables. It is true, which is what the verifier asks for its nodes.
    fn fix_phase(&mut self, _: i32) {}

    fn solve(&mut self, assumptions: &[i32], wants_core: bool) -> bool {
        const SATISFIABLE: c_int = 10;
        assumptions.iter().for_each(|&lit| unsafe { ccadical_assume(self.solver, lit) });
        let has_model = unsafe { ccadical_solve(self.solver) } == SATISFIABLE;
        if wants_core && !has_model {
            black_box(assumptions.iter().filter(|&&lit| unsafe { ccadical_failed(self.solver, lit) } != 0).count());
        }
        has_model
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        unsafe { ccadical_release(self.solver) };
    }
}
