//! DRAT proofs (Wetzler, Heule and Hunt 2014), in the text format.
//!
//! Every clause that is written follows from the earlier ones by unit propagation. The facts of level 0 are written
//! before any deletion, since their reasons may be among the deleted clauses.

use std::io::{self, BufWriter, Write};

use crate::Lit;

/// Where [`Solver::with_proof`](crate::Solver::with_proof) writes its DRAT proof.
pub struct Proof {
    out: BufWriter<Box<dyn Write + Send>>,
    numbers: Vec<u32>,
    /// The first one. Nothing is written after it.
    error: Option<io::Error>,
    facts_written: usize,
}

impl Proof {
    /// A proof that goes to `out`, through a buffer. Variable 0 is written as 1, and so on.
    pub fn new(out: impl Write + Send + 'static) -> Self {
        Proof { out: BufWriter::new(Box::new(out)), numbers: Vec::new(), error: None, facts_written: 0 }
    }

    /// Writes variable `i` as `numbers[i]`, which rise. Later variables count on from the last.
    pub(crate) fn numbered(self, numbers: Vec<u32>) -> Self {
        Proof { numbers, ..self }
    }

    pub(crate) fn add(&mut self, lits: &[Lit]) {
        self.line("", lits.iter().copied());
    }

    pub(crate) fn delete(&mut self, lits: impl Iterator<Item = Lit>) {
        self.line("d ", lits);
    }

    /// Writes those of `facts`, the whole of level 0, that are new.
    pub(crate) fn add_facts(&mut self, facts: &[Lit]) {
        facts[self.facts_written..].iter().for_each(|&fact| self.add(&[fact]));
        self.facts_written = facts.len();
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.error.map_or_else(|| self.out.flush(), Err)
    }

    fn line(&mut self, prefix: &str, lits: impl Iterator<Item = Lit>) {
        if !self.has_failed() {
            self.error = self.write_line(prefix, lits).err();
        }
    }

    fn write_line(&mut self, prefix: &str, lits: impl Iterator<Item = Lit>) -> io::Result<()> {
        self.out.write_all(prefix.as_bytes())?;
        for lit in lits {
            let index = lit.var().index();
            let number = match self.numbers.get(index) {
                Some(&number) => number as usize,
                None => self.numbers.last().map_or(0, |&last| last as usize) + index - self.numbers.len() + 1,
            };
            write!(self.out, "{}{number} ", if lit.is_positive() { "" } else { "-" })?;
        }
        self.out.write_all(b"0\n")
    }
}

impl std::fmt::Debug for Proof {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Proof").finish_non_exhaustive()
    }
}
