//! Studies: reading one, checking a network against it, and what a synthesis says besides its networks.

use std::path::PathBuf;

use pyo3::prelude::*;
use trapline_cegar::{self as cegar, CheckStudy, Fit};
use trapline_network::{self as network, Atom, Note, Observations, ReadError};

use crate::{
    job::aside,
    model::{Names, Network},
    question::{Bounds, Cancel, Property},
    search::{cause, counters},
};

#[pyclass(frozen, module = "trapline._native")]
pub struct Study(pub network::Study);

/// A file's content and its name.
type File = (Vec<u8>, PathBuf);

#[pymethods]
impl Study {
    #[staticmethod]
    fn read(py: Python<'_>, names: &Names, study: File, table: Option<File>) -> PyResult<(Self, Vec<String>)> {
        let names = names.0.clone();
        aside(py, move || {
            let table = table.map(|(bytes, path)| network::read_observations(&bytes, Some(&path), &names));
            let (table, notes) = table.transpose()?.unwrap_or((Observations::default(), Vec::new()));
            let (study, more) = network::read_study(&study.0, Some(&study.1), &names, &table)?;
            Ok::<_, ReadError>((Study(study), notes.iter().chain(&more).map(Note::to_string).collect()))
        })
    }
}

/// Observed values, each as the name of its observation and an atom.
fn values(values: &[(String, Atom)]) -> Vec<(String, usize)> {
    values.iter().map(|(observation, atom)| (observation.clone(), atom.index())).collect()
}

/// `_native.Conflict`.
#[derive(IntoPyObject)]
pub struct Conflict {
    statements: Vec<(usize, String)>,
    includes_goal: bool,
    values: Vec<(String, usize)>,
    text: String,
    stop: Option<&'static str>,
}

impl Conflict {
    pub fn of(conflict: &cegar::Conflict, names: &network::Names) -> Conflict {
        Conflict {
            statements: conflict.statements.iter().map(|statement| (statement.line(), statement.to_string())).collect(),
            includes_goal: conflict.includes_property,
            values: values(&conflict.values),
            text: conflict.describe(names),
            stop: conflict.stopped.map(cause),
        }
    }
}

/// `_native.Optimum`.
#[derive(IntoPyObject)]
pub struct Optimum {
    cost: usize,
    lower_bound: usize,
    left_out: Vec<usize>,
    idle: usize,
    most_idle: usize,
    forgotten: Vec<(String, usize)>,
}

impl Optimum {
    pub fn of(optimum: &cegar::Optimum) -> Optimum {
        let cegar::Optimum { cost, lower_bound, idle, most_idle, .. } = *optimum;
        let left_out = optimum.left_out.iter().map(|component| component.index()).collect();
        Optimum { cost, lower_bound, left_out, idle, most_idle, forgotten: values(&optimum.forgotten) }
    }
}

/// `_native.Fitted`.
#[derive(Default, IntoPyObject)]
pub struct Fitted {
    configurations: Vec<(String, String)>,
    conflict: Option<Conflict>,
    stop: Option<&'static str>,
    stats: Vec<(String, u64)>,
}

#[pyfunction]
pub fn check_study(
    py: Python<'_>,
    network: &Network,
    study: &Study,
    property: &Property,
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<Fitted> {
    let question = CheckStudy::new(&network.0, &study.0).property(property.0.clone()).limits(bounds.limits(cancel));
    let (fit, stats) = aside(py, || question.run()).inspect_err(|_| cancel.cancel())?;
    let mut fitted = Fitted { stats: counters(&stats), ..Fitted::default() };
    match fit {
        Fit::Fits(all) => fitted.configurations = all.into_iter().map(|(name, one)| (name, one.to_string())).collect(),
        Fit::Conflict(conflict) => fitted.conflict = Some(Conflict::of(&conflict, network.0.names())),
        Fit::Stopped(stop) => fitted.stop = Some(cause(stop)),
        other => unreachable!("the verdict {other:?} has no fields"),
    }
    Ok(fitted)
}
