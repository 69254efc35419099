//! `--report`: one self-contained page about the answers of a reprogramming question.
//!
//! The page is fixed text around one block of JSON. Its script puts names into the document as text only.

use std::path::Path;

use serde_json::{Value, json};
use trapline_cegar::Status;
use trapline_network::{Atom, Component, InfluenceGraph, Network, Sign, printable};

use crate::{
    context::Context,
    exit::Failure,
    options::{Candidates, Goal, Model, Setting, settings},
    output::{Sink, assignment_text, escape},
};

/// The most answers in the table. The charts count all.
const MAX_ROWS: u64 = 250_000;

/// Gathers answers, which must come by rising size.
pub struct Report {
    sink: Sink,
    /// The clamps of the first answers, one answer after another.
    rows: Vec<Atom>,
    answers: u64,
    by_size: Vec<u64>,
    by_atom: Vec<u64>,
}

/// The question, and how its search ended.
pub struct Subject<'a> {
    pub path: &'a Path,
    pub model: &'a Model<Network>,
    pub goal: &'a Goal,
    pub candidates: &'a Candidates,
    pub complete: bool,
    pub complete_up_to: Option<usize>,
    pub closing_line: &'a str,
}

impl Report {
    pub fn new(sink: Sink, network: &Network) -> Report {
        Report { sink, rows: Vec::new(), answers: 0, by_size: Vec::new(), by_atom: vec![0; 2 * network.len()] }
    }

    pub fn add(&mut self, clamps: &[Atom]) {
        self.by_size.resize(clamps.len() + 1, 0);
        self.by_size[clamps.len()] += 1;
        clamps.iter().for_each(|clamp| self.by_atom[clamp.index()] += 1);
        self.answers += 1;
        if self.answers <= MAX_ROWS {
            self.rows.extend_from_slice(clamps);
        }
    }

    pub fn write(mut self, subject: &Subject, status: Status, context: &Context) -> Result<(), Failure> {
        // With `<` escaped, no name can end the block or open a comment in it.
        let data = self.data(subject).to_string().replace('<', "\\u003c");
        let script = [include_str!("cone.js"), include_str!("page.js")].concat();
        let page = include_str!("page.html").replace("/* style */", include_str!("page.css"));
        self.sink.text(&page.replace("/* script */", &script).replace("/* data */", &data))?;
        self.sink.finish_after(status, context)
    }

    /// The page numbers the components that it shows from 0; a clamp is twice that number, plus its value.
    fn data(&self, subject: &Subject) -> Value {
        let (network, targets) = (&subject.model.value, subject.goal.components());
        let (names, graph) = (network.names(), InfluenceGraph::of(network));
        // Questions about the whole network have answers outside the marker's cone.
        let clamped = (0..self.by_atom.len()).filter(|&atom| self.by_atom[atom] > 0).map(Atom::from_index);
        let shown = match subject.goal.has_target() {
            true => network.cone(targets.iter().copied().chain(clamped.map(Atom::component))),
            false => network.components().collect(),
        };
        let mut number = vec![0; network.len()];
        shown.iter().enumerate().for_each(|(position, component)| number[component.index()] = position);
        let clamp = |atom: &Atom| 2 * number[atom.component().index()] + usize::from(atom.value());
        let component = |&component: &Component| {
            let edges = graph.regulations(component).iter().map(|edge| {
                let sign = edge.sign.map_or(0, |sign| if sign == Sign::Positive { 1 } else { -1 });
                json!([number[edge.source.index()], sign])
            });
            json!({
                "name": escape::name(names.get(component)),
                "label": names.display_name(component).map(printable),
                "regulators": edges.collect::<Value>(),
                "uses": ([false, true].map(|value| self.by_atom[Atom::new(component, value).index()])),
            })
        };
        let goal = match &subject.goal.phenotype {
            Some(formula) => printable(&formula.display(names).to_string()).into_owned(),
            None if subject.goal.has_target() => assignment_text(names, &subject.goal.marker),
            None if subject.goal.scope.no_cycles => "no cyclic attractor".to_owned(),
            None => "a fixed point".to_owned(),
        };
        let file = subject.path.file_name().filter(|&name| name != "-");
        json!({
            "version": env!("CARGO_PKG_VERSION"),
            "model": printable(&file.map_or("standard input".into(), |name| name.to_string_lossy())),
            "modelSize": network.len(),
            "goal": goal,
            "options": options(subject),
            "maxSize": subject.candidates.max_size.min(shown.len()),
            "complete": subject.complete,
            "completeUpTo": subject.complete_up_to,
            "closingLine": subject.closing_line,
            "components": shown.iter().map(component).collect::<Value>(),
            "targets": targets.iter().map(|target| number[target.index()]).collect::<Value>(),
            "bySize": self.by_size,
            "rowCount": self.answers.min(MAX_ROWS),
            "rows": self.rows.iter().map(clamp).collect::<Value>(),
        })
    }
}

/// Each option with its value, as the command line takes them.
fn options(subject: &Subject) -> Vec<[String; 2]> {
    let names = subject.model.value.names();
    let item = |atoms: &[Atom]| match atoms {
        [one, _] => escape::name(names.get(one.component())).into_owned(),
        _ => assignment_text(names, atoms),
    };
    let text = |setting: &Setting| match setting {
        Setting::Flag => String::new(),
        Setting::Number(number) => number.to_string(),
        Setting::Assignment(atoms) | Setting::Clamps(atoms) => {
            atoms.chunk_by(|a, b| a.component() == b.component()).map(item).collect::<Vec<_>>().join(", ")
        }
    };
    let settings = settings(subject.model, subject.candidates, &subject.goal.scope);
    settings.iter().map(|(option, setting)| [format!("--{option}"), text(setting)]).collect()
}
