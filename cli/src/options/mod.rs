//! Groups of options that several commands share. Each turns its raw text into checked values.
//!
//! A group's struct has a plain comment: clap would take a doc comment for the description of the command.

mod clamps;
mod goal;
mod limits;
mod lists;
mod model;
mod output;
mod rules;
mod settings;
mod study;
mod subject;

use std::collections::BTreeSet;

use trapline_network::{Atom, Names};

pub use self::{
    clamps::{Candidates, ClampArgs, MethodArg, PerturbArg},
    goal::{Goal, GoalArgs, Scope, ScopeArgs},
    limits::LimitArgs,
    lists::{read_list, read_value},
    model::{Model, ModelArgs, Models, Named},
    output::{ListArgs, OutputArgs},
    rules::RuleArgs,
    settings::{Setting, settings},
    study::StudyArgs,
    subject::{Asked, SubjectArgs},
};
use crate::exit::Failure;

/// Reads all values of a repeatable option as one assignment, in the order given.
pub fn assignment(option: &str, texts: &[impl AsRef<str>], names: &Names) -> Result<Vec<Atom>, Failure> {
    let (mut atoms, mut seen) = (read_list(option, texts, names, Names::parse_assignment)?, BTreeSet::new());
    names.check_consistent(&atoms).map_err(|error| Failure::in_option(option, error))?;
    atoms.retain(|&atom| seen.insert(atom));
    Ok(atoms)
}
