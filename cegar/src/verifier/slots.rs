//! Lets one call of the solver speak for a whole family of perturbations.
//!
//! The call leaves it to the solver which clamp of each slot is present. A model then names one member and a trap space
//! of it, and a refutation holds for all members. What the solver learns on the way speaks of atoms in the middle of the
//! network, which the clamps of a slot have in common. So the proof grows with the sum of the slots, not their product.

use ahash::AHashMap;
use trapline_encoder::{Choice, Circuit, Node, TrapSpaceVars};
use trapline_solver::{Region, Solver};

use crate::{error::valid, thresholds::KEPT_CHOICES};

/// The constraints of the slots that have been asked about lately.
pub(super) struct Slots {
    /// That of the trap space, and that of the choices.
    regions: [Region; 2],
    choices: AHashMap<Vec<Node>, Choice>,
    /// How many clamps the choices have.
    clamps: usize,
}

impl Slots {
    pub fn new(solver: &mut Solver, space: &TrapSpaceVars) -> Self {
        Slots { regions: [space.regions()[0], solver.new_region()], choices: AHashMap::default(), clamps: 0 }
    }

    /// The regions that the verifier's calls ask about.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// Makes sure that each slot of `family` with several clamps has its choice.
    pub fn prepare(&mut self, solver: &mut Solver, circuit: &Circuit, space: &TrapSpaceVars, family: &[Vec<Node>]) {
        // Dropping them reads the whole formula, so it waits until they are about as large as that.
        if self.clamps > KEPT_CHOICES + circuit.node_count() / 4 {
            valid(solver.retire(self.regions[1]));
            solver.recycle_retired();
            *self = Slots::new(solver, space);
        }
        for slot in family.iter().filter(|slot| slot.len() > 1) {
            if !self.choices.contains_key(slot) {
                self.choices.insert(slot.clone(), valid(space.add_choice(solver, self.regions[1], circuit, slot)));
                self.clamps += slot.len();
            }
        }
    }

    /// Notes that the region of the choices has got further variables, which are dropped along with them.
    pub fn count(&mut self, variables: usize) {
        self.clamps += variables;
    }

    /// The choice of a slot that has been prepared, unless it has just one clamp.
    pub fn choice(&self, slot: &[Node]) -> Option<&Choice> {
        (slot.len() > 1).then(|| &self.choices[slot])
    }
}
