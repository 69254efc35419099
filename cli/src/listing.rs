//! Takes the answers of a reprogramming question one by one, and knows how far those taken are complete.

use std::time::Instant;

use trapline_cegar::{Perturbation, Perturbations, Status, Stop};

use crate::signals;

/// The most answers that are still listed after a timeout or a signal. Equivalent clamps can make a moment's search
/// stand for more answers than a disk holds, and the run must end nevertheless.
const OVERTIME_ANSWERS: u64 = 10_000_000;
const ANSWERS_BETWEEN_CHECKS: u64 = 4096;

pub struct Listing<'a> {
    answers: &'a mut Perturbations,
    deadline: Option<Instant>,
    count: u64,
    last_size: usize,
    /// Why, and at which count, the listing must end.
    end: Option<(Stop, u64)>,
}

impl<'a> Listing<'a> {
    pub fn new(answers: &'a mut Perturbations, deadline: Option<Instant>) -> Self {
        Listing { answers, deadline, count: 0, last_size: 0, end: None }
    }

    #[inline]
    pub fn next(&mut self) -> Option<Perturbation> {
        if self.count.is_multiple_of(ANSWERS_BETWEEN_CHECKS) && self.end.is_none() {
            let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
            let stop = signals::caught().map(|_| Stop::Cancelled).or(is_late.then_some(Stop::Timeout));
            self.end = stop.map(|stop| (stop, self.count + OVERTIME_ANSWERS));
        }
        if self.cut().is_some() {
            return None;
        }
        let clamps = self.answers.next()?;
        (self.count, self.last_size) = (self.count + 1, clamps.len());
        Some(clamps)
    }

    /// Takes the rest without listing it.
    pub fn count_rest(&mut self) {
        self.count = self.count.saturating_add(self.answers.count_rest());
    }

    /// Gives no more answers.
    pub fn stop(&mut self, stop: Stop) {
        self.end = Some((stop, self.count));
    }

    /// Whether [`next`](Self::next) has to search.
    pub fn must_search(&self) -> bool {
        self.answers.buffered() == 0 && self.answers.status() == Status::Running
    }

    /// The answers taken.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// `Running` if more could be taken.
    pub fn status(&self) -> Status {
        match (self.answers.status(), self.cut()) {
            (Status::Complete, _) => Status::Complete,
            (_, Some(stop)) => Status::Stopped(stop),
            _ if self.answers.buffered() > 0 => Status::Running,
            (status, None) => status,
        }
    }

    /// Every answer of this size or less has been taken.
    pub fn complete_up_to(&self) -> Option<usize> {
        if self.answers.buffered() > 0 { self.last_size.checked_sub(1) } else { self.answers.complete_up_to() }
    }

    /// Whether only the empty perturbation was tried.
    pub fn ended_at_zero(&self) -> bool {
        self.answers.progress().size() == 0
    }

    fn cut(&self) -> Option<Stop> {
        self.end.filter(|&(_, last)| self.count >= last).map(|(stop, _)| stop)
    }
}
