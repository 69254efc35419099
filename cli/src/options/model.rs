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
    Atom, Format, InfluenceGraph, Loaded, Names, Network, ReadError, load_graph, load_network, read_bytes, read_graph,
    read_network,
};

use crate::{context::Context, exit::Failure};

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

/// What networks and graphs have in common.
trait Named {
    fn names(&self) -> &Names;
    fn with_constants(&self, atoms: &[Atom]) -> Self;
    fn with_display_names(&self) -> Self;
}

macro_rules! named {
    ($($model:ty),*) => {$(
        impl Named for $model {
            fn names(&self) -> &Names {
                self.names()
            }
            fn with_constants(&self, atoms: &[Atom]) -> Self {
                self.with_constants(atoms)
            }
            fn with_display_names(&self) -> Self {
                self.with_display_names()
            }
        }
    )*};
}
named!(Network, InfluenceGraph);

/// A network or a graph, after `--set`.
pub struct Model<T> {
    pub value: T,
    /// The constants of `--set` and `--hold-inputs`, sorted, and with the parts of multi-valued species that they imply.
    pub set: Vec<Atom>,
    pub format: Format,
}

impl ModelArgs {
    /// Reads a network and prints the reader's notes. Gives up at the `deadline`.
    pub fn network(&self, context: &Context, deadline: Option<Instant>) -> Result<Model<Network>, Failure> {
        let loaded = self.read(deadline, |source| Ok(source.network()?))?;
        self.prepare(context, loaded)
    }

    /// The same, with the network as it was before `--set`.
    pub fn network_and_original(&self, context: &Context) -> Result<(Model<Network>, Network), Failure> {
        let loaded = Source::open(&self.model, self.from)?.network()?;
        let original = loaded.value.clone();
        Ok((self.prepare(context, loaded)?, original))
    }

    /// The same for an influence graph, with the rules that an .aeon file gives.
    pub fn graph(&self, context: &Context, deadline: Option<Instant>) -> Result<Model<InfluenceGraph>, Failure> {
        let loaded = self.read(deadline, |source| Ok(source.graph()?))?;
        self.prepare(context, loaded)
    }

    /// Reads an influence graph, and also the network if the file has all its rules.
    pub fn graph_and_network(&self, context: &Context) -> Result<(Model<InfluenceGraph>, Option<Network>), Failure> {
        let source = Source::open(&self.model, self.from)?;
        match source.network() {
            Ok(loaded) => {
                let Model { value, set, format } = self.prepare(context, loaded)?;
                Ok((Model { value: InfluenceGraph::of(&value), set, format }, Some(value)))
            }
            Err(_) => {
                let graph = source.graph()?;
                Ok((self.prepare(context, graph)?, None))
            }
        }
    }

    fn prepare<T: Named>(&self, context: &Context, loaded: Loaded<T>) -> Result<Model<T>, Failure> {
        let names = loaded.value.names();
        let held = if self.hold_inputs { loaded.input_levels() } else { &[] };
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
        let value = if self.names { loaded.value.with_display_names() } else { loaded.value };
        let value = if set.is_empty() { value } else { value.with_constants(&set) };
        Ok(Model { value, set, format: loaded.format })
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
    let label = |quoted: &str| Some(names.get(names.find(quoted).ok().filter(|&found| names.id(found) == quoted)?));
    let pieces =
        note.split('`').enumerate().map(|(at, piece)| (at % 2 == 1).then(|| label(piece)).flatten().unwrap_or(piece));
    pieces.map(trapline_network::printable).collect::<Vec<_>>().join("`")
}

fn offer_display_names(context: &Context, names: &Names) {
    let shown = names.components().filter_map(|component| Some((names.id(component), names.display_name(component)?)));
    let mut shown = shown.filter(|(_, name)| !name.trim().is_empty());
    if let Some((id, name)) = shown.next() {
        let name: String = name.chars().take(60).collect();
        let name = trapline_network::printable(&name);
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

    fn network(&self) -> Result<Loaded<Network>, ReadError> {
        match &self.bytes {
            Some(bytes) => read_network(bytes, Some(&self.path), self.format),
            None => load_network(&self.path, self.format),
        }
    }

    fn graph(&self) -> Result<Loaded<InfluenceGraph>, ReadError> {
        match &self.bytes {
            Some(bytes) => read_graph(bytes, Some(&self.path), self.format),
            None => load_graph(&self.path, self.format),
        }
    }
}
