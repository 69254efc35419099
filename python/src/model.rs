//! Networks, influence graphs and their names.

use std::path::PathBuf;

use pyo3::{prelude::*, pybacked::PyBackedBytes, types::PyBytes};
use trapline_network::{self as network, Atom, Component, InfluenceGraph, Loaded, ModelFile, Note, ReadError, Sign};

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

    fn shows_display_names(&self) -> bool {
        self.0.shows_display_names()
    }

    fn assignment(&self, text: &str) -> PyResult<Vec<usize>> {
        trapline::read_value(text, &self.0, network::Names::parse_assignment).map(indices).map_err(refuse)
    }

    fn clamps(&self, text: &str) -> PyResult<Vec<usize>> {
        trapline::read_value(text, &self.0, network::Names::parse_clamps).map(indices).map_err(refuse)
    }

    fn with_implied(&self, given: Vec<usize>) -> Vec<usize> {
        indices(self.0.with_implied(atoms(&given)))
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
    fn read(py: Python<'_>, file: File) -> PyResult<Read<Self>> {
        file.read(py, |file| file.network(), |network, held| Network(network.with_constants(held)))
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

    fn with_display_names(&self) -> Self {
        Network(self.0.with_display_names())
    }

    fn with_constants(&self, constants: Vec<usize>) -> Self {
        Network(self.0.with_constants(&atoms(&constants)))
    }

    /// These components, those that can influence them, and all parts of any species among them.
    fn cone(&self, components: Vec<usize>) -> Vec<usize> {
        let cone = self.0.cone(components.into_iter().map(Component::new));
        cone.into_iter().flat_map(|component| self.0.names().parts(component)).map(Component::index).collect()
    }

    fn write(&self, py: Python<'_>, format: &str, plain_names: bool) -> PyResult<(String, Vec<String>)> {
        let (network, format) = (self.0.clone(), format.parse().map_err(refuse)?);
        let write = if plain_names { network::write_network_with_plain_names } else { network::write_network };
        aside(py, move || write(&network, format)).map(|(text, notes)| (text, texts(&notes)))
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
    fn read(py: Python<'_>, file: File) -> PyResult<Read<Self>> {
        file.read(py, |file| file.graph(), |graph, held| Graph(graph.with_constants(held)))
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

    fn with_display_names(&self) -> Self {
        Graph(self.0.with_display_names())
    }

    fn with_constants(&self, constants: Vec<usize>) -> Self {
        Graph(self.0.with_constants(&atoms(&constants)))
    }
}

/// `trapline._network.File`.
#[derive(FromPyObject)]
struct File {
    content: PyBackedBytes,
    path: PathBuf,
    format: Option<String>,
    settings: Option<(PathBuf, PyBackedBytes)>,
    hold_inputs: bool,
}

/// A network, a graph or an ensemble, the notes on it, and the atoms of the inputs that it holds.
pub type Read<T> = (T, Vec<String>, Vec<usize>);

impl File {
    fn read<T: Send + 'static, W>(
        self,
        py: Python<'_>,
        parse: fn(ModelFile<'_>) -> Result<Loaded<T>, ReadError>,
        hold: fn(&T, &[Atom]) -> W,
    ) -> PyResult<Read<W>> {
        let format = self.format.as_deref().map(str::parse).transpose().map_err(refuse)?;
        let File { content, path, settings, hold_inputs, .. } = self;
        let (content, settings) = (content.to_vec(), settings.map(|(path, content)| (path, content.to_vec())));
        let loaded = aside(py, move || {
            let settings = settings.as_ref().map(|(path, content)| (path.as_path(), content.as_slice()));
            parse(ModelFile { bytes: &content, name: Some(&path), format, settings })
        })?;
        with_held_inputs(&loaded, hold_inputs, hold)
    }
}

/// What was read, in which `hold` makes the inputs constants if they are to be held.
pub fn with_held_inputs<T, W>(loaded: &Loaded<T>, hold_inputs: bool, hold: fn(&T, &[Atom]) -> W) -> PyResult<Read<W>> {
    let held = if hold_inputs { loaded.levels_to_hold() } else { Ok(&[][..]) };
    let held = held.map_err(|error| refuse(format!("hold_inputs: {error}")))?;
    let mut notes = texts(&loaded.notes_given(held));
    let in_vain = "hold_inputs holds nothing, since the file states the level of no input";
    notes.extend((hold_inputs && held.is_empty()).then(|| in_vain.to_owned()));
    Ok((hold(&loaded.value, held), notes, indices(held.to_vec())))
}

/// The name and the content of MaBoSS's `.cfg` file, if one stands beside the model.
#[pyfunction]
pub fn settings_beside<'py>(
    py: Python<'py>,
    model: PathBuf,
    format: Option<&str>,
) -> PyResult<Option<(String, Bound<'py, PyBytes>)>> {
    let found = network::load_settings(&model, format.map(str::parse).transpose().map_err(refuse)?).map_err(refuse)?;
    Ok(found.map(|(path, content)| (path.to_string_lossy().into_owned(), PyBytes::new(py, &content))))
}

fn texts(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}

pub fn indices(atoms: Vec<Atom>) -> Vec<usize> {
    atoms.into_iter().map(Atom::index).collect()
}
