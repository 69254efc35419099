//! Regions: the parts of a formula that calls ask about separately.
//!
//! Above level 0, clauses imply only variables of the active regions. That leaves unit clauses unpropagated, so the
//! set of active regions changes only at level 0.
//!
//! A propagator may still imply a variable outside, and so bring it into a conflict. The clauses that the call in hand
//! has learned therefore ignore the fence: otherwise each restart would lead to the same conflict again.

/// A set of variables, made by [`Solver::new_region`](crate::Solver::new_region), that a call can ask about alone
/// and that can be retired as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region(pub(crate) u32);

impl Region {
    /// The region of [`Solver::new_var`](crate::Solver::new_var).
    pub const BASE: Region = Region(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Active,
    Idle,
    Retired,
}

pub(crate) struct Regions {
    states: Vec<State>,
    /// In the order in which easy calls decide them.
    pub active: Vec<Region>,
    /// Whether `active` holds every region that is not retired.
    whole: bool,
    /// Whether any constraint has spanned two regions. Until one does, propagation cannot leave a region anyway.
    linked: bool,
}

impl Default for Regions {
    fn default() -> Self {
        Regions { states: vec![State::Active], active: vec![Region::BASE], whole: true, linked: false }
    }
}

impl Regions {
    pub fn add(&mut self) -> Region {
        self.states.push(State::Idle);
        self.whole = false;
        Region(self.states.len() as u32 - 1)
    }

    pub fn is_live(&self, region: Region) -> bool {
        self.states.get(region.index()).is_some_and(|&state| state != State::Retired)
    }

    #[inline]
    pub fn is_active(&self, region: Region) -> bool {
        self.states[region.index()] == State::Active
    }

    /// Notes the regions of one constraint.
    pub fn link(&mut self, mut regions: impl Iterator<Item = Region>) {
        self.linked = self.linked || regions.next().is_some_and(|first| regions.any(|other| other != first));
    }

    /// Whether a clause might imply a variable outside the call.
    #[inline]
    pub fn is_fenced(&self) -> bool {
        self.linked && !self.whole
    }

    /// Whether `wanted`, where `None` stands for all, are the active regions already.
    pub fn are_active(&self, wanted: Option<&[Region]>) -> bool {
        wanted.map_or(self.whole, |wanted| wanted == self.active)
    }

    pub fn activate(&mut self, wanted: Option<&[Region]>) {
        for region in self.active.drain(..) {
            self.states[region.index()] = State::Idle;
        }
        let all = (0..if wanted.is_none() { self.states.len() as u32 } else { 0 }).map(Region);
        for region in wanted.unwrap_or_default().iter().copied().chain(all) {
            if self.states[region.index()] == State::Idle {
                self.states[region.index()] = State::Active;
                self.active.push(region);
            }
        }
        self.whole = wanted.is_none();
    }

    pub fn retire(&mut self, region: Region) {
        self.states[region.index()] = State::Retired;
        self.active.retain(|&other| other != region);
    }
}
