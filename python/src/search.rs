//! A question with many answers, which Python fetches a batch at a time.
//!
//! No exception can lose an answer. A batch that Ctrl-C interrupts stays with the search until the next fetch, and a
//! finished batch goes straight into the caller's list, with no Python code in between.

use std::{
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyBytes, PyList, PyTuple},
};
use trapline_cegar::{Count, Families, MinimalTrapSpaces, Networks, Perturbations, Stats, Status, Stop};

use crate::{
    job::{Job, broken},
    model::{Names, Network},
    study::{Conflict, Optimum},
};

/// A batch ends with the first answer that comes later than this.
const BATCH_TIME: Duration = Duration::from_millis(20);

pub enum Answer {
    /// A perturbation has four big-endian bytes an atom, and a trap space one of `0`, `1` and `*` a component.
    Packed(Vec<u8>),
    /// Each slot is packed as a perturbation is.
    Family(Vec<Vec<u8>>),
    Network(trapline_network::Network),
    /// A perturbation or a family, and the number of networks of an ensemble in which it works.
    Tallied(Box<Answer>, String),
}

impl Answer {
    fn tallied(self, works_in: Option<&Count>) -> Answer {
        match works_in {
            Some(count) => Answer::Tallied(Box::new(self), count.to_string()),
            None => self,
        }
    }

    fn into_python(self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match self {
            Answer::Packed(bytes) => PyBytes::new(py, &bytes).into_py_any(py),
            Answer::Family(slots) => PyTuple::new(py, slots.iter().map(|slot| PyBytes::new(py, slot)))?.into_py_any(py),
            Answer::Network(network) => Network(network).into_py_any(py),
            Answer::Tallied(answer, works_in) => Tallied { packed: answer.into_python(py)?, works_in }.into_py_any(py),
        }
    }
}

#[pyclass(frozen, get_all, module = "trapline._native")]
pub struct Tallied {
    packed: Py<PyAny>,
    works_in: String,
}

/// What the libraries' iterators have in common.
pub trait Answers: Send {
    fn answer(&mut self) -> Option<Answer>;
    /// Counts all answers, in decimal, if none has been taken.
    fn total(&mut self) -> String;
    fn outcome(&self) -> (Status, Stats);

    /// For perturbations: the size up to which all are found, and how many of those found have not been taken.
    fn extent(&self) -> (Option<usize>, Option<usize>) {
        (None, None)
    }

    /// For perturbations: false once it is shown that a larger bound on their size gives no more.
    fn may_grow(&self) -> bool {
        true
    }

    /// A synthesis has more to say than its answers.
    fn synthesis(&self) -> Option<&Networks> {
        None
    }
}

impl Answers for Perturbations {
    fn answer(&mut self) -> Option<Answer> {
        self.next().map(|clamps| Answer::Packed(packed(&clamps)).tallied(clamps.works_in()))
    }

    fn total(&mut self) -> String {
        self.count_rest().to_string()
    }

    fn outcome(&self) -> (Status, Stats) {
        (self.status(), self.stats())
    }

    fn extent(&self) -> (Option<usize>, Option<usize>) {
        (self.complete_up_to(), Some(self.buffered()))
    }

    fn may_grow(&self) -> bool {
        self.larger_may_exist()
    }
}

impl Answers for Families {
    fn answer(&mut self) -> Option<Answer> {
        let family = self.next()?;
        Some(Answer::Family(family.slots().iter().map(|slot| packed(slot)).collect()).tallied(family.works_in()))
    }

    fn total(&mut self) -> String {
        self.count().to_string()
    }

    fn outcome(&self) -> (Status, Stats) {
        (self.status(), self.stats())
    }

    fn extent(&self) -> (Option<usize>, Option<usize>) {
        (self.complete_up_to(), Some(self.buffered()))
    }

    fn may_grow(&self) -> bool {
        self.larger_may_exist()
    }
}

fn packed(atoms: &[trapline_network::Atom]) -> Vec<u8> {
    atoms.iter().flat_map(|atom| (atom.index() as u32).to_be_bytes()).collect()
}

impl Answers for MinimalTrapSpaces {
    fn answer(&mut self) -> Option<Answer> {
        Some(Answer::Packed(self.next()?.to_string().into_bytes()))
    }

    fn total(&mut self) -> String {
        self.count_rest().to_string()
    }

    fn outcome(&self) -> (Status, Stats) {
        (self.status(), self.stats())
    }
}

impl Answers for Networks {
    fn answer(&mut self) -> Option<Answer> {
        self.next().map(Answer::Network)
    }

    fn total(&mut self) -> String {
        self.count_all().to_string()
    }

    fn outcome(&self) -> (Status, Stats) {
        (self.status(), self.stats())
    }

    fn synthesis(&self) -> Option<&Networks> {
        Some(self)
    }
}

type Fetch = Job<(Box<dyn Answers>, Vec<Answer>)>;

/// The iterator is either here or with the job.
#[derive(Default)]
struct Slot {
    idle: Option<Box<dyn Answers>>,
    job: Option<Fetch>,
}

/// The mutex is never locked: it only makes the class `Sync`.
#[pyclass(module = "trapline._native")]
pub struct Search(Mutex<Slot>);

type Counters = Vec<(String, u64)>;

impl Search {
    pub fn new(answers: impl Answers + 'static) -> Self {
        Search(Mutex::new(Slot { idle: Some(Box::new(answers)), job: None }))
    }

    fn slot(&mut self) -> &mut Slot {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn idle(&mut self) -> PyResult<&dyn Answers> {
        self.slot().idle.as_deref().ok_or_else(broken)
    }
}

#[pymethods]
impl Search {
    /// Appends up to `most` answers to `kept`. After an exception the work goes on, unless the caller cancels it.
    fn fetch(&mut self, kept: &Bound<'_, PyList>, most: usize) -> PyResult<()> {
        let (py, slot) = (kept.py(), self.slot());
        if let Some(mut answers) = slot.idle.take() {
            slot.job = Some(Job::start(move || {
                let batch = batch(&mut *answers, most);
                (answers, batch)
            })?);
        }
        let (answers, batch) = slot.job.as_mut().ok_or_else(broken)?.wait(py)?;
        slot.job = None;
        for answer in batch {
            kept.append(answer.into_python(py)?)?;
        }
        slot.idle = Some(answers);
        Ok(())
    }

    /// Counts the answers of a search from which none has been fetched.
    fn count(&mut self, py: Python<'_>) -> PyResult<String> {
        let mut answers = self.slot().idle.take().ok_or_else(broken)?;
        let (total, answers) = Job::start(move || (answers.total(), answers))?.wait(py)?;
        self.slot().idle = Some(answers);
        Ok(total)
    }

    /// The status, the size up to which all is found, how many answers wait to be fetched, and the counters.
    fn state(&mut self) -> PyResult<(&'static str, Option<usize>, usize, Counters)> {
        let answers = self.idle()?;
        let ((status, stats), (complete_up_to, waiting)) = (answers.outcome(), answers.extent());
        let status = match status {
            Status::Complete => "complete",
            Status::Stopped(stop) => cause(stop),
            _ => "running",
        };
        Ok((status, complete_up_to, waiting.unwrap_or(0), counters(&stats)))
    }

    fn larger_may_exist(&mut self) -> PyResult<bool> {
        Ok(self.idle()?.may_grow())
    }

    fn counter_examples(&mut self) -> PyResult<Vec<String>> {
        let examples = self.idle()?.synthesis().into_iter().flat_map(Networks::counter_examples);
        Ok(examples.map(|example| example.to_string()).collect())
    }

    fn optimum(&mut self) -> PyResult<Option<Optimum>> {
        Ok(self.idle()?.synthesis().and_then(Networks::optimum).map(Optimum::of))
    }

    /// The conflict of a synthesis that has shown that no network fits its study.
    fn conflict(&mut self, py: Python<'_>, names: &Names) -> PyResult<Option<Conflict>> {
        let answers = self.slot().idle.take().ok_or_else(broken)?;
        let (conflict, answers) =
            Job::start(move || (answers.synthesis().and_then(Networks::conflict), answers))?.wait(py)?;
        self.slot().idle = Some(answers);
        Ok(conflict.map(|conflict| Conflict::of(&conflict, &names.0)))
    }
}

/// A size of perturbations is handed over before the next is searched.
fn batch(answers: &mut dyn Answers, most: usize) -> Vec<Answer> {
    let (mut batch, started) = (Vec::new(), Instant::now());
    while batch.len() < most
        && let Some(answer) = answers.answer()
    {
        batch.push(answer);
        if answers.extent().1.map_or_else(|| started.elapsed() > BATCH_TIME, |waiting| waiting == 0) {
            break;
        }
    }
    batch
}

pub fn cause(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "timeout",
        Stop::Memory => "max_memory",
        _ => "cancelled",
    }
}

pub fn counters(stats: &Stats) -> Counters {
    stats.counters().map(|(name, value)| (name.to_owned(), value)).collect()
}
