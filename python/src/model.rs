//! Networks, influence graphs and their names.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use trapline_network::{self as network, Atom, Component, Format, InfluenceGraph, Loaded, Note, ReadError, Sign};

use crate::{atoms, job::aside, refuse};

#[pyclass(frozen, module = "trapline._native")]
pub struct Names(pub network::Names);

#[pymethods]
impl Names {
    fn all(&self) -> Vec<&str> {
        self.0.components().map(|component| self.0.get(component)).collect()
    }

    fn display_names(&self) -> Vec<Option<&str>> {
        self.0.components().map(|component| self.0.display_name(component)).collect()
    }

    fn assignment(&self, text: &str) -> PyResult<Vec<usize>> {
        self.0.parse_assignment(text).map(indices).map_err(refuse)
    }

    fn clamps(&self, text: &str) -> PyResult<Vec<usize>> {
        self.0.parse_clamps(text).map(indices).map_err(refuse)
    }

    fn formula_components(&self, text: &str) -> PyResult<Vec<usize>> {
        let formula = self.0.parse_formula(text).map_err(refuse)?;
        Ok(formula.components().into_iter().map(Component::index).collect())
    }
}

#[pyclass(frozen, module = "trapline._native")]
pub struct Network(pub network::Network);

#[pymethods]
impl Network {
    #[staticmethod]
    fn read(py: Python<'_>, bytes: &[u8], path: PathBuf, format: Option<&str>) -> PyResult<(Self, Vec<String>)> {
        read(py, bytes, path, format, network::read_network).map(|(value, notes)| (Network(value), notes))
    }

    #[staticmethod]
    fn from_rules(py: Python<'_>, rules: Vec<(String, String)>) -> PyResult<Self> {
        aside(py, || network::Network::from_rules(rules)).map(Network)
    }

    /// The rules of a `.bnet` text under other names, which may be such as no rule could spell.
    #[staticmethod]
    fn renamed(py: Python<'_>, bnet: String, names: Vec<String>) -> PyResult<Self> {
        let work = move || {
            let rules = network::Network::from_bnet(&bnet)?;
            InfluenceGraph::from_edges(names, [])?.to_network(|component| rules.formula(component).clone())
        };
        aside(py, work).map(Network)
    }

    fn names(&self) -> Names {
        Names(self.0.names().clone())
    }

    fn rule(&self, component: usize) -> String {
        self.0.formula(Component::new(component)).display(self.0.names()).to_string()
    }

    fn inputs(&self) -> Vec<usize> {
        self.0.inputs().map(Component::index).collect()
    }

    fn outputs(&self) -> Vec<usize> {
        self.0.outputs().map(Component::index).collect()
    }

    fn with_constants(&self, constants: Vec<usize>) -> Self {
        Network(self.0.with_constants(&atoms(&constants)))
    }

    fn write(&self, py: Python<'_>, format: &str) -> PyResult<(String, Vec<String>)> {
        let (network, format) = (self.0.clone(), format.parse().map_err(refuse)?);
        aside(py, move || network::write_network(&network, format)).map(|(text, notes)| (text, texts(&notes)))
    }

    fn graph(&self, py: Python<'_>) -> Graph {
        Graph(py.detach(|| InfluenceGraph::of(&self.0)))
    }
}

#[pyclass(frozen, module = "trapline._native")]
pub struct Graph(pub InfluenceGraph);

#[pymethods]
impl Graph {
    #[staticmethod]
    fn read(py: Python<'_>, bytes: &[u8], path: PathBuf, format: Option<&str>) -> PyResult<(Self, Vec<String>)> {
        read(py, bytes, path, format, network::read_graph).map(|(value, notes)| (Graph(value), notes))
    }

    /// An edge is its source, its target, its sign as 1, -1 or 0, and whether it is essential.
    #[staticmethod]
    fn from_edges(names: Vec<String>, edges: Vec<(String, String, i8, bool)>) -> PyResult<Self> {
        let edges = edges.into_iter().map(|(source, target, sign, essential)| {
            let sign = (sign != 0).then_some(if sign > 0 { Sign::Positive } else { Sign::Negative });
            (source, target, sign, essential)
        });
        InfluenceGraph::from_edges(names, edges).map(Graph).map_err(refuse)
    }

    fn names(&self) -> Names {
        Names(self.0.names().clone())
    }

    fn with_constants(&self, constants: Vec<usize>) -> Self {
        Graph(self.0.with_constants(&atoms(&constants)))
    }
}

type Reader<T> = fn(&[u8], Option<&Path>, Option<Format>) -> Result<Loaded<T>, ReadError>;

fn read<T: Send + 'static>(
    py: Python<'_>,
    bytes: &[u8],
    path: PathBuf,
    format: Option<&str>,
    reader: Reader<T>,
) -> PyResult<(T, Vec<String>)> {
    let (bytes, format) = (bytes.to_vec(), format.map(str::parse).transpose().map_err(refuse)?);
    aside(py, move || reader(&bytes, Some(&path), format)).map(|loaded| (loaded.value, texts(&loaded.notes)))
}

fn texts(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}

fn indices(atoms: Vec<Atom>) -> Vec<usize> {
    atoms.into_iter().map(Atom::index).collect()
}
