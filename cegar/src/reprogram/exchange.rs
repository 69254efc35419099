//! Passes certificates and loop lemmas between threads, so that each is found once. Missing some costs only time.

use std::sync::{Mutex, PoisonError};

use super::{
    engine::Engine,
    nogoods::{Nogood, Origin},
};
use crate::verifier::Lemma;

/// A board is wiped when it holds this many bytes.
const MOST_BYTES: usize = 2 << 20;

struct Board<T> {
    /// How many notices have been wiped.
    wiped: usize,
    notices: Vec<T>,
    bytes: usize,
}

impl<T> Default for Board<T> {
    fn default() -> Self {
        Board { wiped: 0, notices: Vec::new(), bytes: 0 }
    }
}

impl<T> Board<T> {
    fn since(&self, read: usize) -> &[T] {
        &self.notices[read.saturating_sub(self.wiped)..]
    }

    /// Returns how many notices there have been.
    fn post(&mut self, notices: impl Iterator<Item = T>, bytes: impl Fn(&T) -> usize) -> usize {
        if self.bytes > MOST_BYTES {
            *self = Board { wiped: self.wiped + self.notices.len(), ..Board::default() };
        }
        self.notices.extend(notices.inspect(|notice| self.bytes += size_of::<T>() + bytes(notice)));
        self.wiped + self.notices.len()
    }
}

#[derive(Default)]
pub(super) struct Exchange(Mutex<(Board<Nogood>, Board<Lemma>)>);

/// How far one thread has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark {
    nogoods_read: usize,
    lemmas_read: usize,
    /// How many nogoods its own store had been given at the last trade.
    posted: u64,
}

impl Exchange {
    /// Posts what `engine` has found since the last time, and gives it what other threads have posted.
    pub fn trade(&self, engine: &mut Engine, bookmark: &mut Bookmark) {
        let (nogoods, lemmas) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let own = &mut engine.nogoods;
        let fresh = own.since(bookmark.posted);
        nogoods.since(bookmark.nogoods_read).iter().for_each(|nogood| own.add(nogood));
        let fresh = fresh.filter(|&id| own.origin(id) == Origin::Verifier).map(|id| own.get(id));
        bookmark.nogoods_read = nogoods.post(fresh, |new| size_of_val(&*new.needs) + size_of_val(&*new.breaks));
        bookmark.posted = own.added();

        let own = engine.verifier.lemmas();
        lemmas.since(bookmark.lemmas_read).iter().for_each(|lemma| own.adopt(&mut engine.solver, lemma));
        bookmark.lemmas_read = lemmas.post(own.take_fresh(), |lemma| size_of_val(&**lemma));
    }
}
