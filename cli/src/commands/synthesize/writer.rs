//! Writes synthesized networks: as model files, as lines of a list, or as the files of a folder.

use std::{
    fs,
    path::{Path, PathBuf},
};

use trapline_cegar::{Networks, Optimize, Optimum, Status};
use trapline_network::{Format, Names, Network, write_network};

use super::Args;
use crate::{
    context::Context,
    exit::Failure,
    output::{Sink, Style, Written, csv_header, escape, rules_object, rules_of},
};

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Model(Format),
    Json,
    Csv,
}

enum Target {
    Sink(Sink),
    Folder(Folder),
}

/// A folder that gets a `.bnet` file for each network. If this run made it and wrote nothing, it goes again.
struct Folder {
    path: PathBuf,
    /// Of the numbers in the files' names, so that they sort in their order.
    digits: usize,
    is_new: bool,
}

impl Folder {
    fn open(path: &Path, most: u64) -> Result<Folder, Failure> {
        let (is_new, failed) = (!path.exists(), |error| Failure::writing(Some(path), error));
        fs::create_dir_all(path).map_err(failed)?;
        // Old networks would be overwritten, or else be taken for a part of the new ones.
        let is_visible = |entry: &fs::DirEntry| !entry.file_name().to_string_lossy().starts_with('.');
        if fs::read_dir(path).map_err(failed)?.flatten().any(|entry| is_visible(&entry)) {
            return Err(Failure::in_option("-o", format!("{} is not empty; name a new folder", path.display())));
        }
        Ok(Folder { path: path.to_owned(), digits: most.to_string().len(), is_new })
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.is_new {
            // This fails, as it should, unless the folder is empty.
            let _ = fs::remove_dir(&self.path);
        }
    }
}

pub struct Writer<'a> {
    args: &'a Args,
    context: &'a Context,
    /// Those of the graph. A selection of genes has fewer.
    names: &'a Names,
    layout: Layout,
    target: Target,
    written: u64,
}

impl<'a> Writer<'a> {
    /// One network is a model file, and a list is JSON Lines, unless the user says otherwise.
    pub fn open(args: &'a Args, names: &'a Names, context: &'a Context) -> Result<Self, Failure> {
        let path = args.output.output.as_deref();
        let is_folder = |path: &&Path| path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        if let Some(folder) = path.filter(is_folder) {
            if args.list.count || args.output.style() != Style::Text {
                return Err(Failure::in_option("-o", "a folder gets .bnet files; name a file for anything else"));
            }
            let target = Target::Folder(Folder::open(folder, args.most().unwrap_or(1))?);
            return Ok(Writer { args, context, names, layout: Layout::Model(Format::Bnet), target, written: 0 });
        }
        let file_format = path.and_then(Format::from_path);
        let layout = match (args.output.asked_style(), file_format) {
            (Some(Style::Csv), _) => Layout::Csv,
            (Some(Style::Jsonl), _) => Layout::Json,
            (None, None) if args.most().is_some() => Layout::Json,
            (_, format) => Layout::Model(format.unwrap_or(Format::Bnet)),
        };
        if layout == Layout::Model(Format::Sif) && !args.list.count {
            return Err(Failure::in_option("-o", "a .sif file cannot hold rules; write .bnet, .aeon or .sbml"));
        }
        let is_model_file = file_format.is_some_and(|format| layout == Layout::Model(format));
        if is_model_file && args.most() > Some(1) && !args.list.count {
            let advice = "a model file holds one network; write a list to a .jsonl or .csv file, or to a FOLDER/";
            return Err(Failure::in_option("-o", advice));
        }
        let own = path.and_then(|path| path.extension()?.to_str()).map(str::to_ascii_lowercase);
        let written = match layout {
            Layout::Model(_) if is_model_file => {
                Written { name: "a model", extensions: &[own.as_deref().unwrap_or_default()] }
            }
            Layout::Model(_) => Written { name: "a .bnet model", extensions: &[] },
            Layout::Json => Written::JSON_LINES,
            Layout::Csv => Written::CSV,
        };
        args.study.spare(path)?;
        let target = Target::Sink(args.output.open_for(written, context, &args.model.model)?);
        Ok(Writer { args, context, names, layout, target, written: 0 })
    }

    pub fn write(&mut self, network: &Network, optimum: Option<&Optimum>) -> Result<(), Failure> {
        let text = self.spell(network, optimum)?;
        self.written += 1;
        match &mut self.target {
            Target::Sink(sink) => {
                let is_next_model = self.written > 1 && matches!(self.layout, Layout::Model(_));
                sink.text(if is_next_model { "\n" } else { "" })?;
                sink.text(&text)?;
                sink.flush()
            }
            Target::Folder(Folder { path, digits, .. }) => {
                let path = path.join(format!("network-{:0digits$}.bnet", self.written, digits = *digits));
                fs::write(&path, text).map_err(|error| Failure::writing(Some(&path), error))
            }
        }
    }

    /// Ends the output, with the `count` if that was asked for.
    pub fn finish(self, count: &str, status: Status) -> Result<(), Failure> {
        let Target::Sink(mut sink) = self.target else { return Ok(()) };
        if self.args.list.count {
            sink.text(&format!("{count}\n"))?;
        }
        sink.finish_after(status, self.context)
    }

    fn spell(&self, network: &Network, optimum: Option<&Optimum>) -> Result<String, Failure> {
        let format = if let Layout::Model(format) = self.layout { format } else { Format::Bnet };
        let (text, notes) = write_network(network, format).map_err(|error| Failure::Usage(error.to_string()))?;
        notes.iter().filter(|_| self.written == 0).for_each(|note| self.context.note(note));
        // Each rule is written as in a .bnet file, so a name that such a file cannot hold is replaced here too.
        let rules = rules_of(&text);
        Ok(match self.layout {
            Layout::Model(_) => text.clone(),
            Layout::Json => {
                let rules = rules_object(&text);
                match self.args.optimize().zip(optimum) {
                    Some((optimize, optimum)) => format!("{{\"rules\":{rules},{}}}\n", self.figures(optimize, optimum)),
                    None => rules + "\n",
                }
            }
            Layout::Csv => {
                let columns = rules.clone().map(|(name, _)| name);
                let header = if self.written == 0 { csv_header(network.names(), columns) } else { String::new() };
                header + &rules.map(|(_, rule)| escape::csv(rule)).collect::<Vec<_>>().join(",") + "\n"
            }
        })
    }

    /// The members of an optimisation's JSON line that follow its rules. One that was stopped also has its bounds.
    fn figures(&self, optimize: Optimize, optimum: &Optimum) -> String {
        let Optimum { cost, lower_bound, idle, most_idle, .. } = *optimum;
        let (figures, bounds) = match optimize {
            Optimize::SelectGenes => (
                format!("\"kept\":{},\"idle\":{idle}", self.names.len() - cost),
                format!("\"kept_at_most\":{},\"idle_at_most\":{most_idle}", self.names.len() - lower_bound),
            ),
            Optimize::Relax => {
                let forgotten = optimum.forgotten.iter().map(|(observation, atom)| {
                    format!("[{},{}]", escape::json(observation), escape::json(self.names.get(atom.component())))
                });
                let forgotten = forgotten.collect::<Vec<_>>().join(",");
                (format!("\"forgotten\":[{forgotten}]"), format!("\"forgotten_at_least\":{lower_bound}"))
            }
            _ => (format!("\"edges\":{cost}"), format!("\"edges_at_least\":{lower_bound}")),
        };
        if optimum.is_proved() { figures } else { format!("{figures},\"optimal\":false,{bounds}") }
    }
}

fn json_object<'a>(members: impl Iterator<Item = (&'a str, impl std::fmt::Display)>) -> String {
    let members: Vec<String> = members.map(|(name, value)| format!("{}:{value}", escape::json(name))).collect();
    format!("{{{}}}", members.join(","))
}

pub fn write_counter_examples(
    networks: &Networks,
    names: &Names,
    mut sink: Sink,
    context: &Context,
) -> Result<(), Failure> {
    for example in networks.counter_examples() {
        let values = example.atoms().map(|atom| (names.get(atom.component()), u8::from(atom.value())));
        sink.text(&(json_object(values) + "\n"))?;
    }
    sink.finish_after(networks.status(), context)
}
