//! The question as a page states it.

use std::path::Path;

use trapline_cegar::Count;
use trapline_network::{Atom, Format, Names, printable};

use crate::{
    options::{Asked, Candidates, Setting, settings},
    output::{assignment_text, escape},
};

pub struct Question<'a> {
    pub path: &'a Path,
    pub asked: &'a Asked,
    /// How many there are, if they are counted.
    pub networks: Option<&'a Count>,
    /// A check has none.
    pub candidates: Option<&'a Candidates>,
}

impl Question<'_> {
    pub(super) fn file_name(&self) -> String {
        let file = Some(self.path.file_name().unwrap_or(self.path.as_os_str())).filter(|&name| name != "-");
        printable(&file.map_or("standard input".into(), |name| name.to_string_lossy())).into_owned()
    }

    pub(super) fn goal_text(&self, names: &Names) -> String {
        match &self.asked.goal.phenotype {
            Some(formula) => printable(&formula.display(names).to_string()).into_owned(),
            None if self.asked.goal.has_target() => assignment_text(names, &self.asked.goal.marker),
            None if self.asked.goal.scope.no_cycles => "no cyclic attractor".to_owned(),
            None => "a fixed point".to_owned(),
        }
    }

    /// Each option with its value, as the command line takes them.
    pub(super) fn options(&self, names: &Names) -> Vec<[String; 2]> {
        self.spelled(names, self.candidates)
    }

    /// The command that checks a treatment for this goal, up to its `--perturb`.
    pub(super) fn check_command(&self) -> String {
        // A formula can be typed only with ids.
        let names = &self.asked.model.value.names().with_ids();
        let mut options = match &self.asked.goal.phenotype {
            Some(_) => vec![["--phenotype".to_owned(), self.goal_text(names)]],
            None if self.asked.goal.has_target() => vec![["--marker".to_owned(), self.goal_text(names)]],
            None => Vec::new(),
        };
        options.extend(self.spelled(names, None));
        if !self.path.is_dir() && Format::from_path(self.path).is_some_and(|format| format != self.asked.model.format) {
            options.push(["--from".to_owned(), self.asked.model.format.to_string()]);
        }
        let path = printable(&self.path.to_string_lossy()).into_owned();
        let words = [path].into_iter().chain(options.into_iter().flatten()).filter(|word| !word.is_empty());
        words.fold("trapline check".to_owned(), |command, word| format!("{command} {}", shell_word(&word)))
    }

    fn spelled(&self, names: &Names, candidates: Option<&Candidates>) -> Vec<[String; 2]> {
        let Asked { model, goal, settings: own, .. } = self.asked;
        spelled(names, [settings(model, candidates, &goal.scope), own.clone()].concat())
    }
}

fn spelled(names: &Names, settings: Vec<(&str, Setting)>) -> Vec<[String; 2]> {
    let item = |atoms: &[Atom]| match atoms {
        [one, _] => escape::name(names.get(one.component())).into_owned(),
        _ => assignment_text(names, atoms),
    };
    let list = |atoms: &[Atom]| atoms.chunk_by(|a, b| a.component() == b.component()).map(item).collect::<Vec<_>>();
    let text = |setting: &Setting| match setting {
        Setting::Flag => String::new(),
        Setting::Number(number) => number.to_string(),
        Setting::Text(text) => text.clone(),
        Setting::Assignment(atoms) => list(atoms).join(", "),
        Setting::Clamps(atoms) => {
            let has_all = |value: &bool| atoms.iter().filter(|atom| atom.value() == *value).count() == names.len();
            let wild: Vec<bool> = [false, true].into_iter().filter(has_all).collect();
            let rest: Vec<Atom> = atoms.iter().copied().filter(|atom| !wild.contains(&atom.value())).collect();
            wild.iter().map(|&value| format!("*={}", u8::from(value))).chain(list(&rest)).collect::<Vec<_>>().join(", ")
        }
    };
    settings.iter().map(|(option, setting)| [format!("--{option}"), text(setting)]).collect()
}

/// The word as a POSIX shell reads it back.
fn shell_word(word: &str) -> String {
    let is_bare = word.chars().all(|c| c.is_alphanumeric() || "_-=./:+".contains(c));
    if is_bare { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
