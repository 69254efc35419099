//! Passes certificates and loop lemmas between threads, so that each is found once. Missing some costs only time.

use std::sync::{Mutex, PoisonError};

use super::{certificates::Certificates, clamps::Clamp, question::Engine};
use crate::verifier::Lemma;

/// A board is wiped when it holds this many bytes.
const MOST_BYTES: usize = 2 << 20;

/// A certificate's needs and breaks.
type Notice = (Box<[Clamp]>, Box<[u64]>);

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
pub(super) struct Exchange(Mutex<(Board<Notice>, Board<Lemma>)>);

/// How far one thread has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark {
    certificates_read: usize,
    lemmas_read: usize,
    /// In its own certificates.
    pub posted: usize,
}

impl Exchange {
    /// Posts what is new in `own` and in `engine`, and adds to them what other threads have posted.
    pub fn trade(&self, own: &mut Certificates, engine: &mut Engine, bookmark: &mut Bookmark) {
        let (certificates, lemmas) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fresh = bookmark.posted as u32..own.len() as u32;
        certificates.since(bookmark.certificates_read).iter().for_each(|(needs, breaks)| own.add_copy(needs, breaks));
        let fresh = fresh.map(|certificate| (own.needs(certificate).into(), own.breaks(certificate).into()));
        bookmark.certificates_read = certificates.post(fresh, |(n, b)| size_of_val(&**n) + size_of_val(&**b));
        bookmark.posted = own.len();

        let book = engine.verifier.lemmas();
        lemmas.since(bookmark.lemmas_read).iter().for_each(|lemma| book.adopt(&mut engine.solver, lemma));
        bookmark.lemmas_read = lemmas.post(book.take_fresh(), |lemma| size_of_val(&**lemma));
    }
}
