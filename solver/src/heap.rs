//! Variable activities (VSIDS), and a binary heap that gives the most active variable.

use crate::Var;

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;

pub(crate) struct Heap {
    activity: Vec<f64>,
    increment: f64,
    vars: Vec<Var>,
    slots: Vec<u32>,
}

impl Default for Heap {
    fn default() -> Self {
        Heap { activity: Vec::new(), increment: 1.0, vars: Vec::new(), slots: Vec::new() }
    }
}

impl Heap {
    /// Makes `var`, which is new or recycled, a variable with no activity.
    pub fn reset_var(&mut self, var: Var) {
        if var.index() == self.slots.len() {
            self.activity.push(0.0);
            self.slots.push(ABSENT);
        }
        self.activity[var.index()] = 0.0;
    }

    pub fn clear(&mut self) {
        for var in self.vars.drain(..) {
            self.slots[var.index()] = ABSENT;
        }
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.slots[var.index()] == ABSENT {
            self.vars.push(var);
            self.sift_up(self.vars.len() - 1);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let top = *self.vars.first()?;
        self.vars.swap_remove(0);
        self.slots[top.index()] = ABSENT;
        if !self.vars.is_empty() {
            self.sift_down(0);
        }
        Some(top)
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        let slot = self.slots[var.index()];
        if slot != ABSENT {
            self.sift_up(slot as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    fn activity_at(&self, slot: usize) -> f64 {
        self.activity[self.vars[slot].index()]
    }

    fn place(&mut self, var: Var, slot: usize) {
        self.vars[slot] = var;
        self.slots[var.index()] = slot as u32;
    }

    fn sift_up(&mut self, mut slot: usize) {
        let (var, activity) = (self.vars[slot], self.activity_at(slot));
        while slot > 0 && self.activity_at((slot - 1) / 2) < activity {
            self.place(self.vars[(slot - 1) / 2], slot);
            slot = (slot - 1) / 2;
        }
        self.place(var, slot);
    }

    fn sift_down(&mut self, mut slot: usize) {
        let (var, activity) = (self.vars[slot], self.activity_at(slot));
        while 2 * slot + 1 < self.vars.len() {
            let mut child = 2 * slot + 1;
            if child + 1 < self.vars.len() && self.activity_at(child + 1) > self.activity_at(child) {
                child += 1;
            }
            if self.activity_at(child) <= activity {
                break;
            }
            self.place(self.vars[child], slot);
            slot = child;
        }
        self.place(var, slot);
    }
}
