//! Takes the answers of a reprogramming question, singly or in families, and knows how far those taken are complete.

use trapline_cegar::{Count, Families, Family, Perturbation, Perturbations, Progress, Stats, Status, Stop};

/// The iterators that give answers, each as one line of output.
pub trait Source: Iterator {
    /// The number of clamps in the answers of a line.
    fn size_of(line: &Self::Item) -> usize;
    /// The number of answers in a line, unless it is always one.
    fn count_of(line: &Self::Item) -> Option<Count>;
    fn status(&self) -> Status;
    fn buffered(&self) -> usize;
    fn complete_up_to(&self) -> Option<usize>;
    fn larger_may_exist(&self) -> bool;
    fn progress(&self) -> Progress;
    fn stats(&self) -> Stats;
}

/// Passes on the methods that both iterators have.
macro_rules! shared_methods {
    ($($method:ident -> $result:ty),+) => {$(
        fn $method(&self) -> $result {
            self.$method()
        }
    )+};
    () => {
        shared_methods!(status -> Status, buffered -> usize, complete_up_to -> Option<usize>);
        shared_methods!(larger_may_exist -> bool, progress -> Progress, stats -> Stats);
    };
}

impl Source for Perturbations {
    fn size_of(answer: &Perturbation) -> usize {
        answer.len()
    }

    fn count_of(_: &Perturbation) -> Option<Count> {
        None
    }

    shared_methods!();
}

impl Source for Families {
    fn size_of(family: &Family) -> usize {
        family.slots().len()
    }

    fn count_of(family: &Family) -> Option<Count> {
        Some(family.count())
    }

    shared_methods!();
}

pub struct Listing<'a, S = Perturbations> {
    answers: &'a mut S,
    /// The number of lines.
    taken: u64,
    /// The number of answers, if they were counted or came in families.
    total: Option<Count>,
    last_size: usize,
    stopped: Option<Stop>,
}

impl Listing<'_> {
    /// Counts all answers without listing them. None may have been taken.
    pub fn count_all(&mut self) {
        self.total = Some(self.answers.count_rest());
    }

    /// The families of the size that the last answer has.
    pub fn families_in_hand(&mut self) -> Vec<Family> {
        self.answers.buffered_families()
    }
}

impl<'a, S: Source> Listing<'a, S> {
    pub fn new(answers: &'a mut S) -> Self {
        Listing { answers, taken: 0, total: None, last_size: 0, stopped: None }
    }

    #[inline]
    pub fn next(&mut self) -> Option<S::Item> {
        if self.stopped.is_some() {
            return None;
        }
        let line = self.answers.next()?;
        (self.taken, self.last_size) = (self.taken + 1, S::size_of(&line));
        if let Some(count) = S::count_of(&line) {
            *self.total.get_or_insert_with(|| 0.into()) += count;
        }
        Some(line)
    }

    pub fn source(&self) -> &S {
        self.answers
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
