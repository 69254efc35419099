//! The model: where it comes from, in which format, and which of its rules `--set` replaces.

use std::{
    fs::File,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    sync::mpsc::{self, RecvTimeoutError},
    time::Instant,
};

use clap::ValueHint;
use trapline_network::{
    Atom, Component, Ensemble, Format, InfluenceGraph, Loaded, Names, Network, ReadError, is_ensemble, load_ensemble,
    load_graph, load_network, printable, read_bytes, read_ensemble, read_graph, read_network,
};

use crate::{context::Context, exit::Failure, subject::Subject};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The model: .bnet, BooleanNet, .aeon, SBML-qual, GINsim or MaBoSS (a graph may be .sif or a table too), or - for standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub model: PathBuf,

    /// The model's format: bnet, booleannet, equations, aeon, sbml, ginml, bnd or sif [default: by extension and content]
    #[arg(long, value_name = "FORMAT", help_heading = "Model")]
    from: Option<Format>,

    /// Replace rules by constants first, as in 'EGF=1'; these are free of charge and never clamped
    #[arg(long, value_name = "ASSIGNMENT", allow_hyphen_values = true, help_heading = "Model")]
    set: Vec<String>,

    /// Hold each input at the level that the file states, as --set would
    #[arg(long, help_heading = "Model")]
    hold_inputs: bool,

    /// Print the file's display names in place of its ids; options take both
    #[arg(long, help_heading = "Model")]
    names: bool,
}

/// Whatever has components.
pub trait Named {
    fn names(&self) -> &Names;
}

/// What networks, graphs and ensembles have in common.
pub trait Readable: Named {
    fn with_constants(&self, atoms: &[Atom]) -> Self;
    fn with_display_names(&self) -> Self;
}

macro_rules! readable {
    ($($model:ty),*) => {$(
        impl Named for $model {
            fn names(&self) -> &Names {
                self.names()
            }
        }
        impl Readable for $model {
            fn with_constants(&self, atoms: &[Atom]) -> Self {
                self.with_constants(atoms)
            }
            fn with_display_names(&self) -> Self {
                self.with_display_names()
            }
        }
    )*};
}
readable!(Network, InfluenceGraph, Ensemble);

impl Named for Subject {
    fn names(&self) -> &Names {
        self.names()
    }
}

/// What a file held, with the constants that are yet to replace its rules.
pub struct Prepared<T> {
    pub bare: T,
    /// Those of `--hold-inputs` alone.
    pub held: Vec<Atom>,
    /// As in [`Model`].
    pub set: Vec<Atom>,
    pub format: Format,
}

impl<T: Readable> Prepared<T> {
    pub fn with_set(&self) -> T {
        self.bare.with_constants(&self.set)
    }

    fn into_model(self) -> Model<T> {
        Model { value: self.with_set(), set: self.set, format: self.format }
    }
}

/// A single network, or an ensemble.
pub enum Models<One = Prepared<Network>, Many = Prepared<Ensemble>> {
    One(One),
    Many(Many),
}

/// A network, a graph or a subject, after `--set`.
pub struct Model<T> {
    pub value: T,
    /// The constants of `--set` and `--hold-inputs`, sorted, and with the parts of multi-valued species that they imply.
    pub set: Vec<Atom>,
    pub format: Format,
}

impl ModelArgs {
    /// Reads a network and prints the reader's notes. Gives up at the `deadline`.
    pub fn network(&self, context: &Context, deadline: Option<Instant>) -> Result<Model<Network>, Failure> {
        let loaded = self.read(deadline, Source::network)?;
        self.prepare(context, loaded).map(Prepared::into_model)
    }

    /// The same for a command that takes an ensemble too.
    pub fn network_or_ensemble(&self, context: &Context, deadline: Option<Instant>) -> Result<Models, Failure> {
        Ok(match self.read(deadline, Source::network_or_ensemble)? {
            Models::One(loaded) => Models::One(self.prepare(context, loaded)?),
            Models::Many(loaded) => Models::Many(self.prepare(context, loaded)?),
        })
    }

    /// Reads a network, and also gives it as it was before `--set`.
    pub fn network_and_original(&self, context: &Context) -> Result<(Model<Network>, Network), Failure> {
        let loaded = Source::open(&self.model, self.from)?.network()?;
        let original = loaded.value.clone();
        Ok((self.prepare(context, loaded)?.into_model(), original))
    }

    /// Reads an influence graph, with the rules that an .aeon file gives.
    pub fn graph(&self, context: &Context, deadline: Option<Instant>) -> Result<Model<InfluenceGraph>, Failure> {
        self.bare_graph(context, deadline).map(Prepared::into_model)
    }

    /// The same, with `--set` not yet applied.
    pub fn bare_graph(
        &self,
        context: &Context,
        deadline: Option<Instant>,
    ) -> Result<Prepared<InfluenceGraph>, Failure> {
        self.prepare(context, self.read(deadline, Source::graph)?)
    }

    /// Reads an influence graph, and also the network if the file has all its rules.
    pub fn graph_and_network(&self, context: &Context) -> Result<(Model<InfluenceGraph>, Option<Network>), Failure> {
        let source = Source::open(&self.model, self.from)?;
        match source.network() {
            Ok(loaded) => {
                let Model { value, set, format } = self.prepare(context, loaded)?.into_model();
                Ok((Model { value: InfluenceGraph::of(&value), set, format }, Some(value)))
            }
            Err(_) => {
                let graph = source.graph()?;
                Ok((self.prepare(context, graph)?.into_model(), None))
            }
        }
    }

    fn prepare<T: Readable>(&self, context: &Context, loaded: Loaded<T>) -> Result<Prepared<T>, Failure> {
        let names = loaded.value.names();
        let held = if self.hold_inputs { loaded.levels_to_hold() } else { Ok(&[][..]) };
        let held = held.map_err(|error| Failure::in_option("--hold-inputs", error))?.to_vec();
        let given = super::assignment("--set", &self.set, names);
        let set = names.with_implied(held.iter().chain(given.iter().flatten()).copied());
        let labels = self.names.then(|| names.with_display_names());
        for note in loaded.notes_given(&set).iter().map(ToString::to_string) {
            context.note(labels.as_ref().map_or(note.clone(), |labels| relabelled(&note, labels)));
        }
        given?;
        if self.hold_inputs && held.is_empty() {
            context.note("--hold-inputs holds nothing, since the file states the level of no input");
        }
        if !self.names {
            offer_display_names(context, names);
        }
        note_split_species(context, labels.as_ref().unwrap_or(names));
        let bare = if self.names { loaded.value.with_display_names() } else { loaded.value };
        Ok(Prepared { bare, held, set, format: loaded.format })
    }

    /// The readers cannot be interrupted, and even a small file can hold rules that take long to compile. So under a
    /// deadline the read gets a thread, which may be left behind.
    fn read<T: Send + 'static>(
        &self,
        deadline: Option<Instant>,
        parse: fn(&Source) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let (path, format) = (self.model.clone(), self.from);
        let read = move || parse(&Source::open(&path, format)?);
        let Some(deadline) = deadline else { return read() };
        let ((sender, receiver), read_aside) = (mpsc::channel(), read.clone());
        let Ok(reader) = std::thread::Builder::new().spawn(move || drop(sender.send(read_aside()))) else {
            return read();
        };
        match receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(result) => result,
            Err(RecvTimeoutError::Timeout) => Err(Failure::LateModel),
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(reader.join().expect_err("the reader sends unless it panics"))
            }
        }
    }
}

/// A reader's note with display names in place of the ids that it quotes.
fn relabelled(note: &str, names: &Names) -> String {
    let label = |quoted: &str| {
        let (id, value) = quoted.split_at(quoted.rfind('=').unwrap_or(quoted.len()));
        Some(format!("{}{value}", names.get(names.find(id).ok().filter(|&found| names.id(found) == id)?)))
    };
    let piece = |(at, piece): (usize, &str)| {
        printable(&(at % 2 == 1).then(|| label(piece)).flatten().unwrap_or(piece.to_owned())).into_owned()
    };
    note.split('`').enumerate().map(piece).collect::<Vec<_>>().join("`")
}

/// Some files were made Boolean before they were saved. Their names look like those that a species with levels gets here.
fn note_split_species(context: &Context, names: &Names) {
    let ending_in = |suffix: &'static str| {
        let boolean = move |&component: &Component| names.parts(component).len() == 1;
        names
            .components()
            .filter_map(move |c| Some((c, names.get(c).strip_suffix(suffix)?)))
            .filter(move |(c, _)| boolean(c))
    };
    let Some((_, stem)) = ending_in("_b2").next() else { return };
    if ending_in("_b1").any(|(_, other)| other == stem) {
        let stem = printable(stem);
        context.note(format!(
            "`{stem}_b1` and `{stem}_b2` look like levels, but the file has them as separate components, so a clamp on \
             one leaves the other alone; to knock such a gene out, clamp all its components to 0"
        ));
    }
}

fn offer_display_names(context: &Context, names: &Names) {
    let shown = names.components().filter_map(|component| Some((names.id(component), names.display_name(component)?)));
    let mut shown = shown.filter(|(_, name)| !name.trim().is_empty());
    if let Some((id, name)) = shown.next() {
        let name: String = name.chars().take(60).collect();
        let name = printable(&name);
        context.note(format!("the file has display names, such as `{name}` for `{id}`; --names prints them"));
    }
}

/// A model that can be read more than once.
struct Source {
    path: PathBuf,
    format: Option<Format>,
    /// The content, if the path is a stream.
    bytes: Option<Vec<u8>>,
}

impl Source {
    fn open(path: &Path, format: Option<Format>) -> Result<Source, Failure> {
        if path == Path::new("-") {
            if io::stdin().is_terminal() {
                crate::context::say("Reading the model from the terminal; end it with Ctrl-D.");
            }
            let bytes = read_bytes(io::stdin().lock())?;
            return Ok(Source { path: "standard input".into(), format, bytes: Some(bytes) });
        }
        // For a file that cannot be opened, the library has the message.
        let is_stream = path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
        let bytes = is_stream.then(|| File::open(path).ok()).flatten().map(read_bytes).transpose()?;
        Ok(Source { path: path.to_owned(), format, bytes })
    }

    fn network(&self) -> Result<Loaded<Network>, Failure> {
        let read = match &self.bytes {
            Some(bytes) => read_network(bytes, Some(&self.path), self.format),
            None => load_network(&self.path, self.format),
        };
        read.map_err(|error| self.refusal(error))
    }

    fn graph(&self) -> Result<Loaded<InfluenceGraph>, Failure> {
        let read = match &self.bytes {
            Some(bytes) => read_graph(bytes, Some(&self.path), self.format),
            None => load_graph(&self.path, self.format),
        };
        read.map_err(|error| self.refusal(error))
    }

    fn network_or_ensemble(&self) -> Result<Models<Loaded<Network>, Loaded<Ensemble>>, Failure> {
        if !is_ensemble(&self.path, self.bytes.as_deref()) {
            return self.network().map(Models::One);
        } else if self.format.is_some() && !self.path.is_dir() {
            return Err(Failure::in_option("--from", "it names the format of a model, and this is JSON Lines of many"));
        }
        Ok(Models::Many(match &self.bytes {
            Some(bytes) => read_ensemble(bytes, Some(&self.path)),
            None => load_ensemble(&self.path, self.format),
        }?))
    }

    /// Why this is not the one model or graph that is needed.
    fn refusal(&self, error: ReadError) -> Failure {
        if !self.path.is_dir() {
            return error.into();
        }
        Failure::Usage(format!(
            "{} is a folder, and one model is needed here; only `reprogram` and `check` take a folder as an ensemble, \
             and not with --study or --every-network",
            self.path.display()
        ))
    }
}
