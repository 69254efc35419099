//! The questions. Python has checked the arguments' types and ranges, and has turned names into atoms.

use std::time::{Duration, Instant};

use pyo3::{prelude::*, types::PyDict};
use trapline_cegar::{
    self as cegar, Breach, Check, Checked, Inputs, Limits, Method, Optimize, Perturbations, Regulators, Reprogram,
    Synthesize, TrapSpaces, Verdict,
};
use trapline_network::{Component, Subspace};

use crate::{
    atoms,
    job::{Job, aside},
    model::{Graph, Names, Network},
    refuse,
    search::{Search, cause, counters},
    study::Study,
};

#[pyclass(frozen, module = "trapline._native")]
#[derive(Clone)]
pub struct Cancel(cegar::Cancel);

#[pymethods]
impl Cancel {
    #[new]
    fn new() -> Self {
        Cancel(cegar::Cancel::new())
    }

    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// `trapline._options.Goal`.
#[derive(FromPyObject)]
struct Goal {
    marker: Vec<usize>,
    phenotype: Option<String>,
    no_cycles: bool,
    fixed_points: bool,
    allow_no_fixed_point: bool,
    source: Option<Vec<usize>>,
}

#[pyclass(frozen, module = "trapline._native")]
pub struct Property(pub cegar::Property);

#[pymethods]
impl Property {
    #[new]
    fn new(names: &Names, goal: Goal) -> PyResult<Self> {
        let formula = goal.phenotype.map(|text| names.0.parse_formula(&text)).transpose().map_err(refuse)?;
        let mut property =
            formula.map_or_else(|| cegar::Property::marker(&atoms(&goal.marker)), cegar::Property::phenotype);
        let switches = [
            goal.no_cycles.then_some(cegar::Property::no_cycles as fn(_) -> _),
            goal.fixed_points.then_some(cegar::Property::fixed_points),
            goal.allow_no_fixed_point.then_some(cegar::Property::allow_no_fixed_point),
        ];
        for switch in switches.into_iter().flatten() {
            property = switch(property);
        }
        Ok(Property(goal.source.iter().fold(property, |property, source| property.reachable_from(&atoms(source)))))
    }
}

/// `trapline._options.Bounds`.
#[derive(Clone, Copy, FromPyObject)]
pub struct Bounds {
    timeout: Option<f64>,
    max_memory: Option<usize>,
}

impl Bounds {
    /// What is left of them for a further search.
    pub fn left_since(self, started: Instant) -> Bounds {
        Bounds { timeout: self.timeout.map(|seconds| (seconds - started.elapsed().as_secs_f64()).max(0.0)), ..self }
    }

    pub fn limits(self, cancel: &Cancel) -> Limits {
        let timeout = self.timeout.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        let limits = timeout.into_iter().fold(Limits::new().cancel(cancel.0.clone()), Limits::timeout);
        self.max_memory.into_iter().fold(limits, Limits::max_memory)
    }
}

/// `trapline._options.Candidates`.
#[derive(FromPyObject)]
pub struct Candidates {
    max_size: usize,
    exclude: Vec<usize>,
    only: Option<Vec<usize>>,
    allow_marker: bool,
    method: String,
    threads: usize,
    part: (usize, usize),
    group: bool,
}

impl Candidates {
    pub fn run(&self, py: Python<'_>, question: Reprogram, bounds: Bounds, cancel: &Cancel) -> PyResult<Perturbations> {
        let question = question
            .max_size(self.max_size)
            .exclude(&atoms(&self.exclude))
            .allow_marker(self.allow_marker)
            .method(method(&self.method)?)
            .threads(self.threads)
            .part(self.part.0, self.part.1)
            .limits(bounds.limits(cancel));
        let question = self.only.iter().fold(question, |question, only| question.only(&atoms(only)));
        // For every network that fits, starting is a search already, and Ctrl-C must end it.
        let started = Job::start(|| question.run())?.wait(py).inspect_err(|_| cancel.cancel())?;
        started.map_err(refuse)
    }

    pub fn search(&self, answers: Perturbations) -> Search {
        if self.group { Search::new(answers.families()) } else { Search::new(answers) }
    }
}

#[pyfunction]
pub fn reprogram(
    py: Python<'_>,
    network: &Network,
    property: &Property,
    candidates: Candidates,
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<Search> {
    let answers = candidates.run(py, Reprogram::new(&network.0, property.0.clone()), bounds, cancel)?;
    Ok(candidates.search(answers))
}

#[pyfunction]
pub fn trap_spaces(
    py: Python<'_>,
    network: &Network,
    fixed_points: bool,
    shown: Option<Vec<usize>>,
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<Search> {
    let question = TrapSpaces::new(&network.0).fixed_points(fixed_points).limits(bounds.limits(cancel));
    let shown = shown.map(|shown| Vec::from_iter(shown.into_iter().map(Component::new)));
    let question = shown.iter().fold(question, |question, shown| question.show(shown));
    aside(py, || question.run()).map(Search::new)
}

#[pyfunction]
pub fn around(py: Python<'_>, network: &Network, start: Vec<usize>) -> String {
    let start = Subspace::from_atoms(network.0.len(), network.0.names().with_implied(atoms(&start)));
    py.detach(|| cegar::smallest_trap_space(&network.0, &start).expect("it has the right length").to_string())
}

/// `trapline._options.Domain`.
#[derive(FromPyObject)]
pub struct Domain {
    regulators: String,
    inputs: String,
    max_clauses: Option<usize>,
    method: String,
    optimize: Option<String>,
    sample: Option<usize>,
    seed: u64,
    threads: usize,
}

impl Domain {
    /// What tells a synthesis which networks count.
    pub fn describe<'a>(&'a self, study: Option<&'a Study>) -> PyResult<impl Fn(Synthesize) -> Synthesize + 'a> {
        let demands = [
            ("essential", Regulators::Essential),
            ("nonconstant", Regulators::Nonconstant),
            ("optional", Regulators::Optional),
        ];
        let regulators = choose("regulators", &self.regulators, &demands)?;
        let inputs = choose("inputs", &self.inputs, &[("constant", Inputs::Constant), ("keep", Inputs::Keep)])?;
        Ok(move |question: Synthesize| {
            let question = question.regulators(regulators).inputs(inputs);
            let question = self.max_clauses.into_iter().fold(question, Synthesize::max_clauses);
            study.into_iter().fold(question, |question, study| question.study(&study.0))
        })
    }
}

#[pyfunction]
pub fn synthesize(
    py: Python<'_>,
    graph: &Graph,
    property: &Property,
    study: Option<&Study>,
    domain: Domain,
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<Search> {
    let question = domain.describe(study)?(Synthesize::new(&graph.0, property.0.clone()));
    let question = question.method(method(&domain.method)?).limits(bounds.limits(cancel));
    let aims =
        [("select_genes", Optimize::SelectGenes), ("fewest_edges", Optimize::FewestEdges), ("relax", Optimize::Relax)];
    let optimize = domain.optimize.map(|name| choose("optimize", &name, &aims)).transpose()?;
    let question = optimize.into_iter().fold(question.threads(domain.threads), Synthesize::optimize);
    let question = domain.sample.into_iter().fold(question, |question, size| question.sample(size, domain.seed));
    aside(py, || question.run()).map(Search::new)
}

/// Gives the fields of `_native.Checked`. To have an explanation, pass its noun and whether cycles are forbidden.
#[pyfunction]
pub fn check<'py>(
    py: Python<'py>,
    network: &Network,
    property: &Property,
    clamps: Vec<usize>,
    explain: Option<(String, bool)>,
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<Bound<'py, PyDict>> {
    let question = Check::new(&network.0, property.0.clone()).perturb(&atoms(&clamps)).explain(explain.is_some());
    let question = question.limits(bounds.limits(cancel));
    let checked = aside(py, || question.run()).inspect_err(|_| cancel.cancel())?;
    checked_fields(py, &checked, network.0.names(), explain)
}

pub fn checked_fields<'py>(
    py: Python<'py>,
    checked: &Checked,
    names: &trapline_network::Names,
    explain: Option<(String, bool)>,
) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("holds", matches!(checked.verdict, Verdict::Holds))?;
    fields.set_item("stats", counters(&checked.stats))?;
    if let Verdict::Stopped(stop) = checked.verdict {
        fields.set_item("stop", cause(stop))?;
    }
    if let Verdict::Fails(example) = &checked.verdict {
        let breach = match *example.breach() {
            Breach::WrongValue(atom) => ("wrong-value", Some(atom.component().index())),
            Breach::LeftFree(atom) => ("left-free", Some(atom.component().index())),
            Breach::Cycle(component) => ("cycle", Some(component.index())),
            Breach::NoFixedPoint => ("no-fixed-point", None),
            _ => ("phenotype", None),
        };
        fields.set_item("breach", breach)?;
        fields.set_item("trap_space", example.trap_space().map(Subspace::to_string))?;
        fields.set_item("source", example.source().map(Subspace::to_string))?;
    }
    match trapline::Reasons::of(checked).zip(explain) {
        Some((Ok(why), (noun, no_cycles))) => {
            fields.set_item("reasons", (why.text(names, &noun, no_cycles), why.json(names)))?;
        }
        Some((Err(stop), _)) => fields.set_item("stop", cause(stop))?,
        None => {}
    }
    Ok(fields)
}

fn method(name: &str) -> PyResult<Method> {
    let methods = [
        ("auto", Method::Auto),
        ("certificates", Method::Certificates),
        ("cegar2", Method::Cegar2),
        ("cegar1", Method::Cegar1),
        ("cegar0", Method::Cegar0),
        ("complementary", Method::Complementary),
    ];
    choose("method", name, &methods)
}

fn choose<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(known, _)| *known == name).map(|&(_, value)| value).ok_or_else(|| {
        let known: Vec<_> = choices.iter().map(|&(known, _)| known).collect();
        refuse(format!("{option}: invalid value {name:?}; the possible values are {}", known.join(", ")))
    })
}
