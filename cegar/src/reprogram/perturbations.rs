//! The answers to a reprogramming question, found a size at a time as they are asked for.

use std::time::Duration;

use smallvec::SmallVec;
use trapline_network::Atom;

use super::{
    family::{Families, Family},
    grouping::group,
    listing::Listing,
    products::Found,
    question::{Progress, Question},
    scheduler::Scheduler,
};
use crate::{Count, Limits, Stats, Status, Stop, limits::Budget};

/// The most answers that are still given after a timeout or a cancel. Equivalent clamps can make a moment's search
/// stand for more answers than a disk holds, and the iterator must end nevertheless.
const OVERTIME_ANSWERS: u64 = 10_000_000;
/// After a stop, the answers that were found may still take this long to be grouped.
const GROUPING_OVERTIME: Duration = Duration::from_secs(1);
const ANSWERS_BETWEEN_CHECKS: u64 = 4096;

/// A set of clamps, sorted by component.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Perturbation(pub(super) SmallVec<[Atom; 8]>, pub(super) Option<Count>);

impl Perturbation {
    /// For an ensemble: the number of its networks in which the perturbation works.
    pub fn works_in(&self) -> Option<&Count> {
        self.1.as_ref()
    }
}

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
    scheduler: Scheduler,
    listing: Listing,
    /// Whether the families behind `listing` are those of [`group`].
    is_grouped: bool,
    larger_may_exist: bool,
    /// Every smaller size is finished.
    next_size: usize,
    found: u64,
    given: u64,
    /// Why, and at which count of answers given, the listing must end.
    overtime: Option<(Stop, u64)>,
    ending: Option<Result<(), Stop>>,
}

impl Perturbations {
    pub(super) fn new(question: Question, scheduler: Scheduler) -> Self {
        Perturbations {
            question,
            scheduler,
            listing: Listing::empty(),
            is_grouped: false,
            larger_may_exist: true,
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

    /// For an ensemble: the number of its networks.
    pub fn networks(&self) -> Option<&Count> {
        self.question.quorum.as_ref().map(|quorum| &quorum.networks)
    }

    /// How many answers [`next`](Iterator::next) gives without searching.
    pub fn buffered(&self) -> usize {
        usize::try_from(self.listing.left()).unwrap_or(usize::MAX)
    }

    /// Counts the remaining answers, which takes less time and memory than listing them.
    pub fn count_rest(&mut self) -> Count {
        let mut count = std::mem::replace(&mut self.listing, Listing::empty()).count_left();
        while let Some(found) = self.search_next_size(false) {
            count += found.count;
        }
        Count(count)
    }

    /// False once the search has shown that no answer has more clamps than it allowed, so that a larger
    /// [`max_size`](super::Reprogram::max_size) would give no more. True says only that it does not know.
    pub fn larger_may_exist(&self) -> bool {
        self.larger_may_exist
    }

    /// Gives the answers in families, which takes far less time and room than listing them. If some answers of a size
    /// have been taken already, the families begin with the whole of that size.
    ///
    /// ```
    /// use trapline_cegar::{Property, Reprogram};
    /// use trapline_network::Network;
    ///
    /// let network = Network::from_bnet("growth, (a & b) | (c & d & e)")?;
    /// let marker = network.names().parse_assignment("growth=0")?;
    /// let families: Vec<_> = Reprogram::new(&network, Property::marker(&marker)).run()?.families().collect();
    ///
    /// // One of a=0 and b=0, with one of c=0, d=0 and e=0.
    /// assert_eq!(families.len(), 1);
    /// assert_eq!(families[0].slots().iter().map(Vec::len).collect::<Vec<_>>(), [2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn families(mut self) -> Families {
        let waiting = if self.listing.left() > 0 { self.buffered_families() } else { Vec::new() }.into_iter();
        self.listing = Listing::empty();
        Families { answers: self, waiting }
    }

    /// The families of all answers that have the size of the last one given. The iterator stays where it is.
    pub fn buffered_families(&mut self) -> Vec<Family> {
        let (found, question) = (self.listing.products(), &self.question);
        if self.is_grouped {
            return Family::all_of(found, question);
        }
        let group = |budget: &Budget| group(found, question.clamps.len(), budget, question.bytes());
        let grouped = group(&question.budget).or_else(|stop| {
            let overtime = Limits::new().timeout(GROUPING_OVERTIME).max_memory(question.budget.max_memory);
            group(&overtime.start()).map_err(|_| stop)
        });
        // The search's own families are right too. They are only more, and not the same in every run.
        if let Err(stop) = grouped {
            self.ending = Some(Err(stop));
        }
        Family::all_of(grouped.as_ref().unwrap_or(found), question)
    }

    /// A handle for watching the search from another thread.
    pub fn progress(&self) -> Progress {
        self.question.progress.clone()
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = self.scheduler.stats();
        self.question.further.iter().for_each(|further| further.add_stats(&mut stats));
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
        let searched = self.scheduler.search(&self.question, &mut found);
        self.found = self.found.saturating_add(found.about());
        self.question.progress.set(size, self.found);
        self.next_size += usize::from(searched.is_ok());
        (self.larger_may_exist, self.is_grouped) = (searched != Ok(false), false);
        self.ending = match searched {
            Ok(true) if !is_last => self.remember(&mut found).err().map(Err),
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
            self.next_size = std::mem::replace(&mut self.listing, Listing::empty()).products().size();
            self.ending = Some(Err(stop));
        }
    }

    /// Keeps the answers of a finished size for the test of minimality, in as few families as it can.
    fn remember(&mut self, found: &mut Found) -> Result<(), Stop> {
        let question = &mut self.question;
        match group(&found.products, question.clamps.len(), &question.budget, question.bytes()) {
            Ok(grouped) => (found.products, self.is_grouped) = (grouped, true),
            // The search's own families serve too, only more slowly.
            Err(Stop::Memory) => {}
            Err(stop) => return Err(stop),
        }
        question.smaller.push(found.products.clone());
        question.budget.check_memory(question.bytes())
    }

    /// The families of the next size.
    pub(super) fn next_families(&mut self) -> Option<Vec<Family>> {
        self.listing = Listing::unlisted(self.search_next_size(true)?);
        Some(self.buffered_families())
    }
}

impl Iterator for Perturbations {
    type Item = Perturbation;

    fn next(&mut self) -> Option<Perturbation> {
        loop {
            self.mind_overtime();
            if let Some((atoms, family)) = self.listing.next(&self.question.clamps) {
                self.given += 1;
                return Some(Perturbation(atoms, self.question.works_in(self.listing.products().failing(family))));
            }
            self.listing = Listing::empty();
            self.listing = Listing::new(self.search_next_size(true)?);
        }
    }
}

impl std::iter::FusedIterator for Perturbations {}

impl std::fmt::Debug for Perturbations {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Perturbations").field("status", &self.status()).finish_non_exhaustive()
    }
}
