//! Hands learned clauses to the user, who may know a use for them outside the solver.

use crate::{Error, Lit, Region, Solver, trail::Trail};

/// No more than this many clauses wait to be taken.
const MOST_WAITING: usize = 4096;

#[derive(Default)]
pub(crate) struct Shared {
    /// The region whose clauses are wanted, and their greatest length.
    wanted: Option<(Region, usize)>,
    waiting: Vec<Vec<Lit>>,
}

impl Shared {
    /// Keeps a copy of a learned clause with no switch, if it is wanted.
    #[inline]
    pub fn offer(&mut self, lits: &[Lit], trail: &Trail) {
        if let Some((region, max_len)) = self.wanted
            && lits.len() <= max_len
            && self.waiting.len() < MOST_WAITING
            && lits.iter().all(|&lit| trail.data(lit).region == region)
        {
            self.waiting.push(lits.to_vec());
        }
    }

    pub fn retire(&mut self, retired: Region) {
        if self.wanted.is_some_and(|(region, _)| region == retired) {
            *self = Shared::default();
        }
    }
}

impl Solver {
    /// From now on, keeps a copy of each learned clause that has at most `max_len` literals, all of `region`, and that
    /// rests on no switch. Such a clause follows from the clauses, lemmas and propagators added before it was learned.
    ///
    /// This replaces an earlier request, and drops the copies that were not taken. So does retiring the region.
    pub fn share_learned(&mut self, region: Region, max_len: usize) -> Result<(), Error> {
        self.check_region(region)?;
        self.shared = Shared { wanted: Some((region, max_len)), waiting: Vec::new() };
        Ok(())
    }

    /// Takes the copies that [`share_learned`](Self::share_learned) asked for, oldest first. At most 4,096 wait to be
    /// taken; while that many do, no more are made.
    pub fn take_shared(&mut self) -> Vec<Vec<Lit>> {
        std::mem::take(&mut self.shared.waiting)
    }
}
