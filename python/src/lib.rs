//! The module `trapline._native`: the libraries' calls, with atoms as their indices. What users see is written in
//! Python on top of it, and `_native.pyi` gives its types.

mod job;
mod model;
mod question;
mod search;
mod study;
mod subject;
mod treatment;

use std::{
    ffi::OsString,
    fmt::Display,
    io::{self, Write},
    panic,
};

use pyo3::prelude::*;
use trapline_network::Atom;

pyo3::import_exception!(trapline._errors, InputError);

/// The exit code of a Rust program that panics. Python's own would be 1, which `check` uses for an answer.
const PANICKED: u8 = 101;

fn refuse(error: impl Display) -> PyErr {
    InputError::new_err(error.to_string())
}

fn atoms(indices: &[usize]) -> Vec<Atom> {
    indices.iter().copied().map(Atom::from_index).collect()
}

/// Runs the `trapline` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, args: Vec<OsString>) -> u8 {
    py.detach(|| {
        let code = panic::catch_unwind(|| trapline::run(args)).unwrap_or(PANICKED);
        // No Rust runtime does this at exit. The command has reported any failure to write its results.
        let _ = io::stdout().flush();
        code
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_class::<model::Graph>()?;
    module.add_class::<model::Names>()?;
    module.add_class::<model::Network>()?;
    module.add_class::<question::Cancel>()?;
    module.add_class::<question::Property>()?;
    module.add_class::<search::Search>()?;
    module.add_class::<search::Tallied>()?;
    module.add_class::<study::Study>()?;
    module.add_class::<subject::Ensemble>()?;
    module.add_class::<subject::Subject>()?;
    module.add_function(wrap_pyfunction!(study::check_study, module)?)?;
    module.add_function(wrap_pyfunction!(model::settings_beside, module)?)?;
    module.add_function(wrap_pyfunction!(treatment::draw, module)?)?;
    module.add_function(wrap_pyfunction!(treatment::effects, module)?)?;
    module.add_function(wrap_pyfunction!(question::around, module)?)?;
    module.add_function(wrap_pyfunction!(question::check, module)?)?;
    module.add_function(wrap_pyfunction!(question::reprogram, module)?)?;
    module.add_function(wrap_pyfunction!(question::synthesize, module)?)?;
    module.add_function(wrap_pyfunction!(question::trap_spaces, module)?)
}
