//! The results file. It survives a kill or a full disk at any moment, and several runs may share it.
//!
//! The file changes only under its lock, and only in three ways: a record is appended; an unfinished last line is cut
//! off; or a copy without superseded lines is renamed over it. So no moment of it lacks a record that it once had,
//! unless it has a better one. Whoever takes the lock first reads what others have appended, and starts afresh if the
//! file was replaced.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    fs::{self, File, OpenOptions},
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write},
    ops::Range,
    path::{Path, PathBuf},
};

use same_file::Handle;
use trapline_network::Atom;

use super::record::{Extent, Heading, Reading, Record};
use crate::{
    context::{Context, counted},
    exit::Failure,
};

pub struct Journal<'a> {
    path: PathBuf,
    heading: &'a Heading<'a>,
    file: Handle,
    /// Whether the file system has locks.
    locks: bool,
    /// The file has been read up to here, where a line ends.
    end: u64,
    lines: u64,
    /// The best record of each marker, and its place.
    best: BTreeMap<Vec<Atom>, (Extent, Range<u64>)>,
}

enum Fault {
    Io(io::Error),
    Foreign { line: u64, reason: String },
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Io(error)
    }
}

impl<'a> Journal<'a> {
    /// Reads the file, or makes it. A file that holds anything but records of this batch is refused, and left as it is.
    pub fn open(path: &Path, heading: &'a Heading<'a>, context: &Context) -> Result<Self, Failure> {
        let file = open_file(path).map_err(|error| Failure::writing(Some(path), error))?;
        let locks = file.as_file().lock().and_then(|()| file.as_file().unlock()).is_ok();
        if !locks {
            context.note(format!("{} cannot be locked; do not let two runs write it at once", path.display()));
        }
        let mut journal = Journal { path: path.into(), heading, file, locks, end: 0, lines: 0, best: BTreeMap::new() };
        journal.refresh()?;
        let outdated = journal.best.values().filter(|(extent, _)| !extent.is_current).count();
        if outdated > 0 {
            context.note(format!(
                "{} has {} from a release that let clamps leave a multi-valued species no level; each is done again if \
                 its marker is asked for",
                path.display(),
                counted(outdated as u64, "row")
            ));
        }
        Ok(journal)
    }

    /// Whether the marker had a complete record when the file was last read.
    pub fn is_complete(&self, marker: &[Atom]) -> bool {
        self.best.get(marker).is_some_and(|(extent, _)| extent.complete)
    }

    /// Reads what other runs have written.
    pub fn refresh(&mut self) -> Result<(), Failure> {
        self.locked(|_| Ok(()))
    }

    /// Appends the record, unless the file has one for its marker that is as good.
    pub fn add(&mut self, record: &Record) -> Result<(), Failure> {
        self.locked(|journal| {
            if journal.improves(record.marker, record.extent) {
                let mut file = journal.file.as_file();
                file.seek(SeekFrom::Start(journal.end))?;
                file.write_all(&record.line).inspect_err(|_| _ = file.set_len(journal.end))?;
                journal.count_line(record.line.len(), Some((record.marker.to_vec(), record.extent)));
            }
            Ok(())
        })
    }

    /// Leaves one line a marker, and all of them on the disk.
    pub fn finish(&mut self) -> Result<(), Failure> {
        self.locked(|journal| {
            if journal.lines > journal.best.len() as u64 {
                journal.rewrite()
            } else {
                journal.file.as_file().sync_data()
            }
        })
    }

    fn locked(&mut self, change: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<(), Failure> {
        let result = (|| {
            self.lock()?;
            self.catch_up()?;
            Ok(change(self)?)
        })();
        // The lock goes with the process in any case.
        let _ = self.file.as_file().unlock();
        result.map_err(|fault| match fault {
            Fault::Io(error) => Failure::writing(Some(&self.path), error),
            Fault::Foreign { line, reason } => {
                let path = self.path.display();
                Failure::Usage(format!("line {line} of {path} {reason}; name another file with -o"))
            }
        })
    }

    /// Locks the file that has the path now.
    fn lock(&mut self) -> io::Result<()> {
        loop {
            if self.locks {
                self.file.as_file().lock()?;
            }
            let is_current = Handle::from_path(&self.path).is_ok_and(|current| current == self.file);
            if is_current && self.file.as_file().metadata()?.len() >= self.end {
                return Ok(());
            }
            (self.file, self.end, self.lines) = (open_file(&self.path)?, 0, 0);
            self.best.clear();
        }
    }

    fn catch_up(&mut self) -> Result<(), Fault> {
        let mut reader = BufReader::new(self.file.as_file().try_clone()?);
        reader.seek(SeekFrom::Start(self.end))?;
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 {
            let record = match self.heading.read(&line) {
                Reading::Record(marker, extent) => Some((marker, extent)),
                Reading::Scrap => None,
                Reading::Foreign(reason) => return Err(Fault::Foreign { line: self.lines + 1, reason }),
            };
            if !line.ends_with(b"\n") {
                if record.is_none() {
                    return Ok(self.file.as_file().set_len(self.end)?);
                }
                self.file.as_file().write_all(b"\n")?;
                line.push(b'\n');
            }
            self.count_line(line.len(), record);
            line.clear();
        }
        Ok(())
    }

    fn improves(&self, marker: &[Atom], extent: Extent) -> bool {
        self.best.get(marker).is_none_or(|&(known, _)| known < extent)
    }

    fn count_line(&mut self, bytes: usize, record: Option<(Vec<Atom>, Extent)>) {
        let place = self.end..self.end + bytes as u64;
        (self.end, self.lines) = (place.end, self.lines + 1);
        if let Some((marker, extent)) = record.filter(|(marker, extent)| self.improves(marker, *extent)) {
            self.best.insert(marker, (extent, place));
        }
    }

    /// The copy has a fixed name, so that one left by a kill is taken over by the next run.
    fn rewrite(&self) -> io::Result<()> {
        let original = fs::canonicalize(&self.path)?;
        let name = [".".as_ref(), original.file_name().unwrap_or_default(), ".partial".as_ref()];
        let copy = original.with_file_name(name.into_iter().collect::<OsString>());
        self.copy_best(&copy).and_then(|()| fs::rename(&copy, &original)).inspect_err(|_| _ = fs::remove_file(&copy))
    }

    fn copy_best(&self, path: &Path) -> io::Result<()> {
        let mut places: Vec<_> = self.best.values().map(|(_, place)| place).collect();
        places.sort_unstable_by_key(|place| place.start);
        let (mut file, mut copy) = (self.file.as_file(), File::create(path)?);
        // Some file systems have no permissions to keep.
        let _ = copy.set_permissions(file.metadata()?.permissions());
        for place in places {
            file.seek(SeekFrom::Start(place.start))?;
            io::copy(&mut file.take(place.end - place.start), &mut copy)?;
        }
        copy.sync_data()
    }
}

fn open_file(path: &Path) -> io::Result<Handle> {
    Handle::from_file(OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?)
}
