//! Passes certificates between threads, so that each is found once. Missing some costs only time.

use std::sync::{Mutex, PoisonError};

use super::{certificates::Certificates, clamps::Clamp};

/// The board is wiped when it holds this many words of breaks.
const MOST_WORDS: usize = 1 << 18;

/// A certificate's needs and breaks.
type Notice = (Box<[Clamp]>, Box<[u64]>);

#[derive(Default)]
struct Board {
    /// How many notices have been wiped.
    wiped: usize,
    notices: Vec<Notice>,
}

#[derive(Default)]
pub(super) struct Exchange(Mutex<Board>);

/// How far one thread has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark {
    /// In the notices of the board.
    read: usize,
    /// In its own certificates.
    pub posted: usize,
}

impl Exchange {
    /// Posts the certificates that are new in `own`, and appends to it those that other threads have posted.
    pub fn trade(&self, own: &mut Certificates, bookmark: &mut Bookmark) {
        let mut board = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fresh = bookmark.posted as u32..own.len() as u32;
        for (needs, breaks) in &board.notices[bookmark.read.saturating_sub(board.wiped)..] {
            own.add_copy(needs, breaks);
        }
        if board.notices.first().is_some_and(|(_, breaks)| board.notices.len() * breaks.len() > MOST_WORDS) {
            board.wiped += std::mem::take(&mut board.notices).len();
        }
        board.notices.extend(fresh.map(|certificate| (own.needs(certificate).into(), own.breaks(certificate).into())));
        *bookmark = Bookmark { read: board.wiped + board.notices.len(), posted: own.len() };
    }
}
