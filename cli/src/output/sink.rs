//! Where results are written: standard output or a file, through one buffer.
//!
//! A file that exists keeps its content until [`Sink::finish`]: the results go to a file beside it, which then takes
//! its place. A new file is written directly, so that it can be watched as it grows. Dropping an unfinished sink
//! removes what it made. Pipes and devices are simply written to.
//!
//! The results of a run that was stopped take the file's place too, but the old content is then kept beside it.

use std::{
    ffi::OsString,
    fs::{self, File, OpenOptions},
    io::{self, Seek, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use same_file::Handle;
use trapline_cegar::Status;
use trapline_network::is_ensemble_member;

use super::reader;
use crate::{context::Context, exit::Failure};

const BUFFER_BYTES: usize = 64 << 10;
/// A shorter run is spared the thread that watches the reader.
const UNWATCHED_TIME: Duration = Duration::from_millis(5);

/// Buffered output.
pub struct Sink {
    buffer: Vec<u8>,
    /// `None` is standard output.
    file: Option<File>,
    path: Option<PathBuf>,
    draft: Option<Draft>,
    outlives_reader: bool,
}

/// A file that this run made, and that goes if the run fails.
struct Draft {
    path: PathBuf,
    /// The file that it is to replace.
    original: Option<PathBuf>,
}

impl Sink {
    pub fn standard_output() -> Sink {
        Sink { buffer: Vec::new(), file: None, path: None, draft: None, outlives_reader: false }
    }

    /// Opens the file, or standard output for `None` and `-`. Refuses to overwrite the `input`.
    pub fn open(path: Option<&Path>, input: &Path) -> Result<Sink, Failure> {
        let mut sink = Sink::standard_output();
        if let Some(path) = path.filter(|&path| path != Path::new("-")) {
            Sink::spare(input, path)?;
            sink.path = Some(path.to_owned());
            sink.attach(path).map_err(|error| Failure::writing(Some(path), error))?;
        }
        Ok(sink)
    }

    /// Fails if `output` is, by whatever name, the file `input`, for which `-` is standard input. If that is the
    /// folder of an ensemble, the output must neither replace one of its models nor pass for one later.
    pub fn spare(input: &Path, output: &Path) -> Result<(), Failure> {
        if let Ok(entries) = fs::read_dir(input) {
            let parent = output.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
            if is_ensemble_member(output) && same_file::is_same_file(parent, input).unwrap_or(false) {
                let (output, input) = (output.display(), input.display());
                return Err(Failure::Usage(format!(
                    "{output} would be read as a network of {input}; write it elsewhere"
                )));
            }
            let members = entries.flatten().map(|entry| entry.path()).take_while(|_| output.exists());
            return members.filter(|path| is_ensemble_member(path)).try_for_each(|path| Sink::spare(&path, output));
        }
        let input = if input == Path::new("-") { Handle::stdin().ok() } else { identity(input) };
        if input.is_some() && input == identity(output) {
            let message = format!("{} is already read or written by this run; write to another file", output.display());
            return Err(Failure::Usage(message));
        }
        Ok(())
    }

    /// Whether the path names a pipe, a device or an open descriptor, which can be neither read back nor replaced.
    pub fn is_stream(path: &Path) -> bool {
        let is_descriptor = ["/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|prefix| path.starts_with(prefix));
        is_descriptor || names_standard_output(path) || path.metadata().is_ok_and(|file| !file.is_file())
    }

    /// The file, as the user named it.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_standard_output(&self) -> bool {
        self.file.is_none()
    }

    fn attach(&mut self, path: &Path) -> io::Result<()> {
        let existing = match fs::metadata(path) {
            Ok(existing) => existing,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                self.file = Some(OpenOptions::new().append(true).create(true).open(path)?);
                self.draft = Some(Draft { path: fs::canonicalize(path)?, original: None });
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        if names_standard_output(path) {
            return Ok(());
        }
        // This also finds out, before any work is done, whether the file may be written.
        self.file = Some(OpenOptions::new().append(true).open(path)?);
        if !Sink::is_stream(path) {
            let original = fs::canonicalize(path)?;
            let folder = original.parent().unwrap_or(&original);
            let (file, path) = create_draft(folder).or_else(|_| create_draft(&std::env::temp_dir()))?;
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(existing.permissions());
            (self.file, self.draft) = (Some(file), Some(Draft { path, original: Some(original) }));
        }
        Ok(())
    }

    /// Lets the run go on when the reader closes the pipe, because it has more to give than this output.
    pub fn outlive_reader(&mut self) {
        self.outlives_reader = true;
    }

    /// Writes text as it is.
    pub fn text(&mut self, text: &str) -> Result<(), Failure> {
        self.buffer.extend_from_slice(text.as_bytes());
        self.spill()
    }

    /// Writes what `fill` appends, and ends the line.
    #[inline]
    pub fn line(&mut self, fill: impl FnOnce(&mut Vec<u8>)) -> Result<(), Failure> {
        fill(&mut self.buffer);
        self.buffer.push(b'\n');
        self.spill()
    }

    #[inline]
    fn spill(&mut self) -> Result<(), Failure> {
        if self.buffer.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let written = match &mut self.file {
            Some(file) => file.write_all(&self.buffer),
            None => io::stdout().write_all(&self.buffer).and_then(|()| io::stdout().flush()),
        };
        self.buffer.clear();
        match written.map_err(|error| Failure::writing(self.path.as_deref(), error)) {
            Err(Failure::ClosedPipe) if self.outlives_reader => Ok(()),
            result => result,
        }
    }

    /// Flushes, and sees to it that the search is cancelled if the reader closes the pipe meanwhile.
    pub fn flush_before_search(&mut self, context: &Context) -> Result<(), Failure> {
        if self.is_standard_output() && !self.outlives_reader && context.started.elapsed() > UNWATCHED_TIME {
            reader::watch();
        }
        self.flush()
    }

    /// Finishes the results of a search that ended with `status`. If it was stopped, they may be worth less than what
    /// the file held before, so that is kept.
    pub fn finish_after(mut self, status: Status, context: &Context) -> Result<(), Failure> {
        self.flush()?;
        if let (Status::Stopped(_), Some(path), Some(Draft { original: Some(original), .. })) =
            (status, &self.path, &self.draft)
            && original.metadata().is_ok_and(|old| old.len() > 0)
        {
            let previous = keep_previous(original, path).map_err(|error| {
                let path = path.display();
                Failure::Usage(format!("the run was stopped, and {path} is left as it was: cannot copy it: {error}"))
            })?;
            context.kept_previous(path, &previous);
        }
        self.finish()
    }

    /// Writes the rest, and puts the file in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        if reader::is_gone() {
            return Err(Failure::ClosedPipe);
        }
        self.flush()?;
        if let (Some(Draft { path, original: Some(original) }), Some(file)) = (&self.draft, &mut self.file) {
            // A draft in another folder, or one for a file that is mounted singly, can only be copied.
            let replaced = file.sync_data().and_then(|()| {
                if path.parent() == original.parent() && fs::rename(path, original).is_ok() {
                    return Ok(());
                }
                file.rewind()?;
                io::copy(file, &mut File::create(original)?)?;
                fs::remove_file(path)
            });
            replaced.map_err(|error| Failure::writing(self.path.as_deref(), error))?;
        }
        self.draft = None;
        Ok(())
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        self.file = None;
        if let Some(draft) = &self.draft {
            let _ = fs::remove_file(&draft.path);
        }
    }
}

/// What tells a regular file from all others. Anything else is left alone, as opening a pipe may block.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

fn names_standard_output(path: &Path) -> bool {
    let is_redirected_there = || identity(path).is_some_and(|file| Handle::stdout().is_ok_and(|output| output == file));
    path == Path::new("-") || path == Path::new("/dev/stdout") || is_redirected_there()
}

/// Copies `original`, which the user knows as `path`, to `NAME.previous.EXT`, and returns that. If an earlier stop has
/// taken the name, the next is `NAME.previous-2.EXT`, so that stopping twice loses nothing either.
fn keep_previous(original: &Path, path: &Path) -> io::Result<PathBuf> {
    let mut old = File::open(original)?;
    let mut attempt = 1_u32;
    let (mut copy, previous) = loop {
        let mut extension =
            OsString::from(if attempt == 1 { "previous".into() } else { format!("previous-{attempt}") });
        extension.extend(path.extension().into_iter().flat_map(|own| [".".as_ref(), own]));
        let previous = path.with_extension(extension);
        match File::create_new(&previous) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            created => break (created?, previous),
        }
    };
    // Some file systems have no permissions or times to keep.
    let metadata = old.metadata()?;
    let _ = copy.set_permissions(metadata.permissions());
    io::copy(&mut old, &mut copy).and_then(|_| copy.sync_data()).inspect_err(|_| drop(fs::remove_file(&previous)))?;
    let _ = metadata.modified().and_then(|time| copy.set_modified(time));
    Ok(previous)
}

fn create_draft(folder: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0_u32;
    loop {
        let path = folder.join(format!("trapline-{}-{attempt}.partial", std::process::id()));
        match OpenOptions::new().read(true).write(true).create_new(true).open(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            opened => return Ok((opened?, path)),
        }
    }
}
