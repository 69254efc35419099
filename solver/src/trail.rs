//! The assignment, in the order in which it was made.
//!
//! Levels never decrease along the trail, and every literal of a reason stands before the literal that it implies.

use crate::{Lit, Region, Switch, Var, clauses::ClauseRef, repair::KeptModel};

pub(crate) const TRUE: i8 = 1;
pub(crate) const FALSE: i8 = -1;
pub(crate) const OPEN: i8 = 0;

/// Why a literal is on the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A decision, an assumption, or a fact of level 0.
    None,
    /// A binary clause: its other literal, which is false, and its switch.
    Binary(Lit, Switch),
    /// A stored clause that begins with the implied literal.
    Long(ClauseRef),
    /// A propagator, which has not been asked for its reason yet.
    Lazy { propagator: u32, tag: u32 },
}

#[derive(Clone, Copy)]
pub(crate) struct VarData {
    pub level: u32,
    pub position: u32,
    pub region: Region,
}

#[derive(Default)]
pub(crate) struct Trail {
    /// By literal.
    pub values: Vec<i8>,
    pub vars: Vec<VarData>,
    /// By variable: the value that it last had, or that the user suggested.
    pub phases: Vec<bool>,
    pub lits: Vec<Lit>,
    /// By position in `lits`, with room for every variable.
    pub reasons: Vec<Reason>,
    /// Where each level above 0 begins.
    pub starts: Vec<u32>,
    /// The literals before this one have been propagated over the clauses.
    pub head: usize,
}

impl Trail {
    pub fn add_var(&mut self, region: Region) -> Var {
        assert!(self.vars.len() <= i32::MAX as usize, "a solver holds at most 2^31 variables");
        let var = Var(self.vars.len() as u32);
        self.phases.push(false);
        self.values.extend([OPEN; 2]);
        self.vars.push(VarData { level: 0, position: 0, region });
        self.reasons.push(Reason::None);
        var
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    /// # Safety
    /// The variable of `lit` must have been added.
    #[inline(always)]
    pub unsafe fn value_unchecked(&self, lit: Lit) -> i8 {
        // SAFETY: `values` has two entries a variable, and never shrinks.
        unsafe { *self.values.get_unchecked(lit.index()) }
    }

    #[inline]
    pub fn data(&self, lit: Lit) -> &VarData {
        &self.vars[lit.var().index()]
    }

    /// Why the variable of `lit`, which is assigned, has its value.
    #[inline]
    pub fn reason(&self, lit: Lit) -> Reason {
        self.reasons[self.data(lit).position as usize]
    }

    /// The literal's value if it was given at level 0, else `OPEN`.
    #[inline]
    pub fn root_value(&self, lit: Lit) -> i8 {
        let value = self.value(lit);
        if value != OPEN && self.data(lit).level == 0 { value } else { OPEN }
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    /// The literals of level 0.
    pub fn facts(&self) -> &[Lit] {
        &self.lits[..self.starts.first().map_or(self.lits.len(), |&start| start as usize)]
    }

    #[inline]
    pub fn open_level(&mut self) {
        self.starts.push(self.lits.len() as u32);
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        assert_eq!(self.value(lit), OPEN);
        // SAFETY: just checked.
        unsafe { self.assign_unchecked(lit, reason, self.level()) }
    }

    /// # Safety
    /// The variable of `lit` must have been added, and be open.
    #[inline(always)]
    pub unsafe fn assign_unchecked(&mut self, lit: Lit, reason: Reason, level: u32) {
        debug_assert_eq!((self.value(lit), level), (OPEN, self.level()));
        // SAFETY: `vars` and `reasons` have one entry a variable, `values` has two, and none of them ever shrinks.
        // The variable is open, so the trail is shorter than `reasons`.
        let data = unsafe {
            *self.values.get_unchecked_mut(lit.index()) = TRUE;
            *self.values.get_unchecked_mut((!lit).index()) = FALSE;
            *self.reasons.get_unchecked_mut(self.lits.len()) = reason;
            self.vars.get_unchecked_mut(lit.var().index())
        };
        (data.level, data.position) = (level, self.lits.len() as u32);
        self.lits.push(lit);
    }

    /// Unassigns all but the first `keep` literals, and saves their values as phases.
    #[inline]
    pub fn truncate(&mut self, keep: usize) {
        for lit in &self.lits[keep..] {
            let var = lit.var().index();
            // SAFETY: the trail holds only variables that have been added.
            unsafe {
                self.values.get_unchecked_mut(2 * var..2 * var + 2).copy_from_slice(&[OPEN; 2]);
                *self.phases.get_unchecked_mut(var) = lit.is_positive();
            }
        }
        self.lits.truncate(keep);
        self.head = self.head.min(keep);
    }

    pub fn view(&self) -> Assignment<'_> {
        Assignment { trail: self, values: &self.values, before: u32::MAX, kept: None }
    }

    /// A model that extends the trail.
    pub fn view_of<'a>(&'a self, model: &'a KeptModel) -> Assignment<'a> {
        Assignment { values: &model.values, kept: Some(model), ..self.view() }
    }

    /// The assignment as it was when the trail had `position` literals.
    pub fn view_before(&self, position: u32) -> Assignment<'_> {
        Assignment { before: position, ..self.view() }
    }
}

/// A read-only view of the solver's assignment: a model, or the state that a propagator or brancher sees.
///
/// A literal that the solver does not know is unassigned.
#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    trail: &'a Trail,
    values: &'a [i8],
    before: u32,
    kept: Option<&'a KeptModel>,
}

impl<'a> Assignment<'a> {
    /// Whether `lit` is assigned and true.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values.get(lit.index()) == Some(&TRUE)
            && (self.before == u32::MAX || self.trail.data(lit).position < self.before)
    }

    /// Whether `lit` is assigned and false.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }

    /// The value of `lit`, if it has one.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        if self.is_true(lit) { Some(true) } else { self.is_false(lit).then_some(false) }
    }

    /// The true literals. A propagator or brancher sees them oldest first; a model's may be in any order.
    #[inline]
    pub fn lits(&self) -> &'a [Lit] {
        self.kept.map_or(&self.trail.lits[..self.trail.lits.len().min(self.before as usize)], |model| &model.lits)
    }

    /// Where `var` stands in [`lits`](Self::lits), if it is assigned.
    #[inline]
    pub fn position(&self, var: Var) -> Option<usize> {
        self.value(var.positive())?;
        Some(self.kept.map_or(self.trail.vars[var.index()].position, |model| model.places[var.index()]) as usize)
    }

    /// The decision level at which `var` was assigned, if it is. Level 0 holds what is true in every call.
    #[inline]
    pub fn level(&self, var: Var) -> Option<usize> {
        self.value(var.positive())?;
        let is_on_trail = self.trail.value(var.positive()) != OPEN;
        Some(if is_on_trail { self.trail.vars[var.index()].level } else { self.trail.level() + 1 } as usize)
    }
}

impl std::fmt::Debug for Assignment<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.lits()).finish()
    }
}
