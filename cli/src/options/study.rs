//! The options for a study and its table of observations.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use trapline_network::{Names, Observations, Study, load_observations, load_study};

use crate::{context::Context, exit::Failure, output::Sink};

#[derive(clap::Args)]
#[command(next_help_heading = "Question")]
pub struct StudyArgs {
    /// A file of statements that must hold, such as 'Stem -> Red' and 'fixed Red', about observed cell states
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    study: Option<PathBuf>,

    /// The cell states that the study names: a table of 0, 1 and NA, with the components as rows or as columns
    #[arg(long, value_name = "TABLE", value_hint = ValueHint::FilePath, requires = "study")]
    observations: Option<PathBuf>,
}

impl StudyArgs {
    pub fn is_given(&self) -> bool {
        self.study.is_some()
    }

    /// Reads the files, and prints the readers' notes.
    pub fn load(&self, context: &Context, names: &Names) -> Result<Option<Study>, Failure> {
        let Some(path) = &self.study else { return Ok(None) };
        let table = self.observations.as_ref().map(|path| load_observations(path, names)).transpose()?;
        let (table, notes) = table.unwrap_or((Observations::default(), Vec::new()));
        notes.iter().for_each(|note| context.note(note));
        let (study, notes) = load_study(path, names, &table)?;
        notes.iter().for_each(|note| context.note(note));
        Ok(Some(study))
    }

    /// The options that were given, by their long names.
    pub fn files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let options = [("study", &self.study), ("observations", &self.observations)];
        options.into_iter().filter_map(|(option, path)| Some((option, path.as_deref()?)))
    }

    /// Fails if `output` is one of the files.
    pub fn spare(&self, output: Option<&Path>) -> Result<(), Failure> {
        let Some(output) = output else { return Ok(()) };
        self.files().try_for_each(|(_, input)| Sink::spare(input, output))
    }
}
