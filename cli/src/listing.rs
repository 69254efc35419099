//! Takes the answers of a reprogramming question one by one, and knows how far those taken are complete.

use trapline_cegar::{Count, Perturbation, Perturbations, Status, Stop};

pub struct Listing<'a> {
    answers: &'a mut Perturbations,
    taken: u64,
    /// Of all answers, if they were counted in place of being taken.
    total: Option<Count>,
    last_size: usize,
    stopped: Option<Stop>,
}

impl<'a> Listing<'a> {
    pub fn new(answers: &'a mut Perturbations) -> Self {
        Listing { answers, taken: 0, total: None, last_size: 0, stopped: None }
    }

    #[inline]
    pub fn next(&mut self) -> Option<Perturbation> {
        if self.stopped.is_some() {
            return None;
        }
        let clamps = self.answers.next()?;
        (self.taken, self.last_size) = (self.taken + 1, clamps.len());
        Some(clamps)
    }

    /// Counts all answers without listing them. None may have been taken.
    pub fn count_all(&mut self) {
        self.total = Some(self.answers.count_rest());
    }

    /// Gives no more answers.
    pub fn stop(&mut self, stop: Stop) {
        self.stopped = Some(stop);
    }

    /// Whether [`next`](Self::next) has to search.
    pub fn must_search(&self) -> bool {
        self.answers.buffered() == 0 && self.answers.status() == Status::Running
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// The answers taken or counted.
    pub fn count(&self) -> Count {
        self.total.clone().unwrap_or_else(|| self.taken.into())
    }

    /// `Running` if more could be taken.
    pub fn status(&self) -> Status {
        match (self.answers.status(), self.stopped) {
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
}
