//! Questions about several networks: ensembles, settings of the inputs, two cells, and all networks that fit.

use std::{path::PathBuf, time::Instant};

use pyo3::{prelude::*, types::PyDict};
use trapline::{Demand, Depth, Kind, Place, Survey};
use trapline_cegar::{Count, Share, Stats};
use trapline_network::{self as network, Component, ReadError};

use crate::{
    atoms,
    job::aside,
    model::{Graph, Names, Network, Read, indices, with_held_inputs},
    question::{Bounds, Cancel, Candidates, Domain, Property, checked_fields},
    refuse,
    search::{Search, cause},
    study::Study,
};

#[pyclass(frozen, module = "trapline._native")]
pub struct Ensemble(network::Ensemble);

#[pymethods]
impl Ensemble {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, format: Option<&str>, hold_inputs: bool) -> PyResult<Read<Self>> {
        let format = format.map(str::parse).transpose().map_err(refuse)?;
        let loaded = aside(py, move || network::load_ensemble(path, format))?;
        with_held_inputs(&loaded, hold_inputs, |ensemble, held| Ensemble(ensemble.with_constants(held)))
    }

    /// Each network comes with its label.
    #[staticmethod]
    fn of(py: Python<'_>, networks: Vec<(String, PyRef<'_, Network>)>) -> PyResult<Self> {
        let networks: Vec<_> = networks.into_iter().map(|(label, network)| (label, network.0.clone())).collect();
        aside(py, move || {
            let mut ensemble = network::Ensemble::default();
            for (label, network) in &networks {
                ensemble.push(label, network).map_err(|error: ReadError| format!("{label}: {error}"))?;
            }
            Ok::<_, String>(Ensemble(ensemble))
        })
    }

    /// Whether the path is a folder or JSON Lines.
    #[staticmethod]
    fn is_at(path: PathBuf) -> bool {
        (path.is_dir() || path.is_file()) && network::is_ensemble(&path, None)
    }

    fn names(&self) -> Names {
        Names(self.0.names().clone())
    }

    fn labels(&self) -> Vec<&str> {
        (0..self.0.len()).map(|index| self.0.label(index)).collect()
    }

    /// The names and the rules of the components that one network has.
    fn rules(&self, index: usize) -> Vec<(&str, String)> {
        let (network, names) = (self.0.network(index), self.0.names());
        let own = names.components().filter(|&component| self.0.has(index, component));
        own.map(|component| (names.get(component), network.formula(component).display(names).to_string())).collect()
    }

    fn with_display_names(&self) -> Self {
        Ensemble(self.0.with_display_names())
    }
}

/// `trapline._several.Demand`.
#[derive(FromPyObject)]
struct Demanded<'py> {
    property: PyRef<'py, Property>,
    targets: Vec<usize>,
    constants: Vec<usize>,
}

impl From<Demanded<'_>> for Demand {
    fn from(demanded: Demanded<'_>) -> Demand {
        let targets = demanded.targets.into_iter().map(Component::new).collect();
        Demand { property: demanded.property.0.clone(), targets, set: atoms(&demanded.constants) }
    }
}

/// The noun for what the goal is about, and whether cycles are forbidden.
type Wording = (String, bool);

#[pyclass(frozen, module = "trapline._native")]
pub struct Subject(trapline::Subject);

#[pymethods]
impl Subject {
    #[staticmethod]
    fn listed(ensemble: &Ensemble, demand: Demanded<'_>, at_least: &str) -> PyResult<Self> {
        let demand = Demand::from(demand);
        Ok(Self::new(Kind::Listed(ensemble.0.with_constants(&demand.set), share(at_least)?), demand))
    }

    /// All inputs vary but those to which the demand's constants or the `source` give a value.
    #[staticmethod]
    fn settings(network: &Network, demand: Demanded<'_>, source: Vec<usize>, at_least: &str) -> PyResult<Self> {
        let demand = Demand::from(demand);
        let network = network.0.with_constants(&demand.set);
        let inputs = network::inputs_to_vary(&network, &[atoms(&source), demand.set.clone()].concat());
        Ok(Self::new(Kind::Settings(network::Ensemble::of_inputs(&network, &inputs), share(at_least)?), demand))
    }

    #[staticmethod]
    fn cells(network: &Network, demand: Demanded<'_>, spared: Demanded<'_>) -> Self {
        let (demand, spared) = (Demand::from(demand), Demand::from(spared));
        let healthy = Box::new((network.0.with_constants(&spared.set), spared));
        Self::new(Kind::Cells(network.0.with_constants(&demand.set), healthy), demand)
    }

    #[staticmethod]
    fn domain(graph: &Graph, demand: Demanded<'_>, study: Option<&Study>, domain: Domain) -> PyResult<Self> {
        let demand = Demand::from(demand);
        Ok(Self::new(Kind::Domain(trapline::Domain::new(&graph.0, &demand, domain.describe(study)?)), demand))
    }

    fn cone(&self) -> Vec<usize> {
        self.0.cone().into_iter().map(Component::index).collect()
    }

    fn varied_inputs(&self) -> Vec<usize> {
        self.0.varied_inputs().iter().map(|input| input.index()).collect()
    }

    /// The search, the number of networks if they are counted, and the words for where an answer must work.
    fn reprogram(
        &self,
        py: Python<'_>,
        candidates: Candidates,
        bounds: Bounds,
        cancel: &Cancel,
    ) -> PyResult<(Search, Option<String>, Option<String>)> {
        let answers = candidates.run(py, self.0.reprogram(), bounds, cancel)?;
        let (of, extent) = (answers.networks().map(Count::to_string), self.0.extent(answers.networks()));
        Ok((candidates.search(answers), of, extent))
    }

    /// Gives the fields of `_native.Surveyed`. `noun` is what the goal is called.
    fn survey<'py>(
        &self,
        py: Python<'py>,
        clamps: Vec<usize>,
        noun: &str,
        explain: Option<Wording>,
        bounds: Bounds,
        cancel: &Cancel,
    ) -> PyResult<Bound<'py, PyDict>> {
        let depth = if explain.is_some() { Depth::Reasons } else { Depth::Failure };
        let (survey, names) = (self.run_survey(py, &clamps, depth, bounds, cancel)?, self.0.names());
        let mut examples = Vec::new();
        for example in survey.examples.iter().filter(|example| explain.is_some() || !example.holds()) {
            let components: Vec<usize> = example.components.iter().map(|component| component.index()).collect();
            let fields = checked_fields(py, &example.checked, names, explain.clone())?;
            examples.push((Located::of(&example.place), example.place_text(names), components, fields));
        }
        let fields = PyDict::new(py);
        fields.set_item("works", survey.works.ok())?;
        fields.set_item("stop", survey.works.err().or(survey.cut).map(cause))?;
        fields.set_item("verdict", self.0.verdict(&survey, noun))?;
        fields.set_item("works_in", survey.works_in.as_ref().map(Count::to_string))?;
        fields.set_item("of", survey.of.as_ref().map(Count::to_string))?;
        fields.set_item("failures", survey.failures.iter().map(Located::of).collect::<Vec<_>>())?;
        fields.set_item("examples", examples)?;
        fields.set_item("stats", survey.stats.iter().flat_map(Stats::counters).collect::<Vec<_>>())?;
        Ok(fields)
    }

    /// For each example that was explained in time: its drawing, and its reasons in words.
    fn draw(
        &self,
        py: Python<'_>,
        clamps: Vec<usize>,
        wording: Wording,
        bounds: Bounds,
        cancel: &Cancel,
    ) -> PyResult<Vec<(String, String)>> {
        let survey = self.run_survey(py, &clamps, Depth::Reasons, bounds, cancel)?;
        let (names, (noun, no_cycles)) = (self.0.names().with_display_names(), wording);
        let told = survey.examples.iter().filter_map(|example| {
            Some((trapline::example_figure(example, &noun)?, example.reasons()?.text(&names, &noun, no_cycles)))
        });
        Ok(told.collect())
    }
}

impl Subject {
    fn new(kind: Kind, demand: Demand) -> Self {
        Subject(trapline::Subject { kind, demand })
    }

    fn run_survey(
        &self,
        py: Python<'_>,
        clamps: &[usize],
        depth: Depth,
        bounds: Bounds,
        cancel: &Cancel,
    ) -> PyResult<Survey> {
        let (subject, clamps, handle, started) = (self.0.clone(), atoms(clamps), cancel.clone(), Instant::now());
        let work = move || subject.survey(&clamps, depth, &|| bounds.left_since(started).limits(&handle));
        aside(py, work).inspect_err(|_| cancel.cancel())
    }
}

/// `_native._Place`.
#[derive(IntoPyObject)]
enum Located {
    Name(String),
    Setting(Vec<usize>),
    Found(Network),
}

impl Located {
    fn of(place: &Place) -> Located {
        match place {
            Place::Only => Located::Name(String::new()),
            Place::Listed(label) => Located::Name(label.clone()),
            Place::Mutant => Located::Name("mutant".to_owned()),
            Place::Healthy => Located::Name("healthy".to_owned()),
            Place::Setting(atoms) => Located::Setting(indices(atoms.clone())),
            Place::Found(network) => Located::Found(Network(network.clone())),
        }
    }
}

fn share(text: &str) -> PyResult<Share> {
    text.parse().map_err(|error| refuse(format!("at_least: {error}")))
}
