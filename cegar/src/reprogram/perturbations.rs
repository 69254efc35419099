//! The answers to a reprogramming question, found a size at a time as they are asked for.

use smallvec::SmallVec;
use trapline_network::Atom;

use super::{
    answers::{Found, Listing},
    question::{Progress, Question},
    team::Team,
};
use crate::{Count, Stats, Status, Stop};

/// The most answers that are still given after a timeout or a cancel. Equivalent clamps can make a moment's search
/// stand for more answers than a disk holds, and the iterator must end nevertheless.
const OVERTIME_ANSWERS: u64 = 10_000_000;
const ANSWERS_BETWEEN_CHECKS: u64 = 4096;

/// A set of clamps, sorted by component.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Perturbation(SmallVec<[Atom; 8]>);

impl std::ops::Deref for Perturbation {
    type Target = [Atom];

    fn deref(&self) -> &[Atom] {
        &self.0
    }
}

/// The minimal perturbations that work, by rising size, from [`Reprogram::run`](super::Reprogram::run).
///
/// A size is searched in full when its first answer is asked for. Its order depends on the question alone, not on the
/// method or the threads. When the iterator ends, [`status`](Self::status) says whether that was all.
///
/// After a timeout or a cancel it still gives what has been found, but no more than ten million answers.
#[must_use = "nothing is searched until the answers are asked for"]
pub struct Perturbations {
    question: Question,
    team: Team,
    listing: Listing,
    /// Every smaller size is finished.
    next_size: usize,
    found: u64,
    given: u64,
    /// Why, and at which count of answers given, the listing must end.
    overtime: Option<(Stop, u64)>,
    ending: Option<Result<(), Stop>>,
}

impl Perturbations {
    pub(super) fn new(question: Question, team: Team) -> Self {
        Perturbations {
            question,
            team,
            listing: Listing::default(),
            next_size: 0,
            found: 0,
            given: 0,
            overtime: None,
            ending: None,
        }
    }

    /// Whether the search goes on, has given every answer, or was stopped.
    pub fn status(&self) -> Status {
        match self.ending {
            Some(Err(stop)) => Status::Stopped(stop),
            Some(Ok(())) if self.listing.left() == 0 => Status::Complete,
            _ => Status::Running,
        }
    }

    /// The largest size up to which every answer has been found, though perhaps not given out yet.
    pub fn complete_up_to(&self) -> Option<usize> {
        if self.ending == Some(Ok(())) { Some(self.question.max_size) } else { self.next_size.checked_sub(1) }
    }

    /// How many answers [`next`](Iterator::next) gives without searching.
    pub fn buffered(&self) -> usize {
        usize::try_from(self.listing.left()).unwrap_or(usize::MAX)
    }

    /// Counts the remaining answers, which takes less time and memory than listing them.
    pub fn count_rest(&mut self) -> Count {
        let mut count = std::mem::take(&mut self.listing).count_left();
        while let Some(found) = self.search_next_size(false) {
            count += found.count();
        }
        Count(count)
    }

    /// A handle for watching the search from another thread.
    pub fn progress(&self) -> Progress {
        self.question.progress.clone()
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = self.team.stats();
        stats.add("clamps merged into others", self.question.clamps.merged() as u64);
        stats
    }

    fn search_next_size(&mut self, lists: bool) -> Option<Found> {
        if self.ending.is_some() {
            return None;
        }
        let size = self.next_size;
        let is_last = size >= self.question.max_size;
        self.question.progress.set(size, self.found);
        let mut found = Found::new(size, lists || !is_last);
        let searched = self.team.search(&self.question, &mut found);
        self.found = self.found.saturating_add(found.weight());
        self.question.progress.set(size, self.found);
        self.next_size += usize::from(searched.is_ok());
        self.ending = match searched {
            Ok(true) if !is_last => self.remember(&found).err().map(Err),
            Ok(_) => Some(Ok(())),
            Err(stop) => Some(Err(stop)),
        };
        let is_anothers = self.question.part.0 > 0 && (size == 0 || !is_last);
        Some(if is_anothers { found.like() } else { found })
    }

    /// Drops the rest of the size in hand once the overtime is used up.
    #[inline]
    fn mind_overtime(&mut self) {
        if self.given.is_multiple_of(ANSWERS_BETWEEN_CHECKS) && self.overtime.is_none() {
            self.overtime = self.question.budget.check().err().map(|stop| (stop, self.given + OVERTIME_ANSWERS));
        }
        if let Some((stop, _)) = self.overtime.filter(|&(_, last)| self.given >= last && self.listing.left() > 0) {
            self.next_size = std::mem::take(&mut self.listing).size();
            self.ending = Some(Err(stop));
        }
    }

    fn remember(&mut self, found: &Found) -> Result<(), Stop> {
        let question = &mut self.question;
        for (index, answer) in found.iter().enumerate() {
            question.smaller.add(answer);
            if index % 1024 == 1023 {
                question.budget.check()?;
                question.budget.check_memory(question.bytes())?;
            }
        }
        Ok(())
    }
}

impl Iterator for Perturbations {
    type Item = Perturbation;

    fn next(&mut self) -> Option<Perturbation> {
        loop {
            self.mind_overtime();
            if let Some(atoms) = self.listing.next(&self.question.clamps) {
                self.given += 1;
                return Some(Perturbation(atoms));
            }
            self.listing = Listing::default();
            let found = self.search_next_size(true)?;
            self.listing = Listing::new(found, &self.question.clamps);
        }
    }
}

impl std::iter::FusedIterator for Perturbations {}

impl std::fmt::Debug for Perturbations {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Perturbations").field("status", &self.status()).finish_non_exhaustive()
    }
}
